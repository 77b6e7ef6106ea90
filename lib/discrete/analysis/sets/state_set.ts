import type { FlatModel } from "../../dha/flat.ts";
import { type GivenValues, readValues, resolvePort } from "../../../model/values.ts";
import { countOf, Displayable, formatNumber, type View } from "../../../support/display/view.ts";
import { groupBy } from "../../../support/collections.ts";
import { isRecord, showValue } from "../../../support/check.ts";
import { InputError } from "../../../support/errors.ts";
import type { Polyhedron } from "../../../maths/geometry/sets/polyhedron.ts";
import { limited, type SetOptions } from "../../../maths/geometry/sets/limits.ts";
import { PolyUnion } from "../../../maths/geometry/sets/poly_union.ts";
import { fixBooleans, holdsPoint, nameTruths, polyhedraAt, type SetPiece, truthsKey } from "./pieces.ts";

/** One convex part of a set of states. */
export interface StatePiece {
  /** The values of the Boolean states. One that is left out may take either value. */
  readonly binaries: Readonly<Record<string, boolean>>;
  /** The values of the real states. */
  readonly polyhedron: Polyhedron;
}

/** A set of states of one model: a union of polyhedra, which may overlap. It is exact, boundaries included. */
export class StateSet extends Displayable {
  /** @internal */
  readonly model: FlatModel;
  /**
   * The pieces, with Boolean states by signal.
   * @internal
   */
  readonly parts: readonly SetPiece[];
  /** Its convex parts. None is empty. */
  readonly pieces: readonly StatePiece[];

  /** @internal */
  constructor(model: FlatModel, parts: readonly SetPiece[]) {
    super();
    this.model = model;
    this.parts = parts;
    this.pieces = parts.map(({ truths, polyhedron }) => ({
      binaries: nameTruths(truths, model.states),
      polyhedron: polyhedron.withNames(this.variables),
    }));
  }

  /** The coordinates of its polyhedra: the real states. */
  get variables(): string[] {
    return this.model.states.filter(({ type }) => type === "real").map(({ name }) => name);
  }

  /** Whether it has no state. */
  isEmpty(): boolean {
    return this.pieces.length === 0;
  }

  /** Whether it holds a state, given by name or as a list. */
  contains(state: GivenValues): boolean {
    const { model } = this;
    return holdsPoint(this.parts, model.states, readValues(model, model.states, state, "state"));
  }

  /** The volume in the real states. With Boolean states, it is the sum over all their values. */
  volume(options?: SetOptions): number {
    return limited("volume", options, () => {
      const booleans = this.model.states.filter(({ type }) => type === "boolean");
      const involved = booleans.filter(({ signal }) => this.parts.some(({ truths }) => truths.has(signal)));
      const groups = groupBy(this.parts.flatMap((piece) => fixBooleans(piece, involved)), truthsKey);
      const volumes = [...groups.values()].map((group) => this.#union(group.map((it) => it.polyhedron)).volume());
      return volumes.reduce((total, volume) => total + volume, 0) * 2 ** (booleans.length - involved.length);
    });
  }

  /** The real states that it holds at some values of Boolean states, and at any value of those that are left out. */
  toPolyUnion(at: Readonly<Record<string, boolean>> = {}): PolyUnion {
    if (!isRecord(at) || Object.values(at).some((value) => typeof value !== "boolean")) {
      throw new InputError(`toPolyUnion takes Boolean states by name, as in { on: true }, but got ${showValue(at)}`);
    }
    const booleans = this.model.states.filter(({ type }) => type === "boolean");
    const signalOf = (name: string): number => {
      const wanted = resolvePort(this.model, booleans, name, "Boolean state");
      return booleans.find(({ fullName }) => fullName === wanted)!.signal;
    };
    const truths = new Map(Object.entries(at).map(([name, value]) => [signalOf(name), value]));
    return this.#union(polyhedraAt(this.parts, truths));
  }

  #union(polyhedra: readonly Polyhedron[]): PolyUnion {
    return PolyUnion.from(polyhedra, { names: this.variables });
  }

  /** The infimum and supremum of a real state, rounded to doubles; infinite if there is none. Throws if it is empty. */
  range(state: string): [number, number] {
    const { model } = this;
    const reals = model.states.filter(({ type }) => type === "real");
    const wanted = resolvePort(model, reals, state, "real state");
    if (this.isEmpty()) throw new InputError("An empty set has no range", { hint: "Ask isEmpty() first" });
    const direction = reals.map(({ fullName }) => Number(fullName === wanted));
    return this.pieces.reduce<[number, number]>(([low, high], { polyhedron }) => {
      const { min, max } = polyhedron.range(direction);
      return [Math.min(low, min?.toNumber() ?? -Infinity), Math.max(high, max?.toNumber() ?? Infinity)];
    }, [Infinity, -Infinity]);
  }

  /** Its size and extent in a line, such as `1 piece with 2 facets; x from 0 to 4`. */
  get summary(): string {
    if (this.isEmpty()) return "empty";
    const facets = this.pieces.reduce((total, { polyhedron }) => total + polyhedron.halfspaces.length, 0);
    const ranges = this.variables.map((name) =>
      `; ${name} from ${this.range(name).map((end) => formatNumber(end)).join(" to ")}`
    );
    return `${countOf(this.pieces.length, "piece")} with ${countOf(facets, "facet")}${ranges.join("")}`;
  }

  /** The set in words, such as `on, 0 <= x < 4 or !on, x = 5`. */
  describe(): string {
    return this.pieces.map((piece) => this.#describe(piece)).join(" or ") || "nowhere";
  }

  #describe({ binaries, polyhedron }: StatePiece): string {
    const truths = Object.entries(binaries).map(([name, value]) => value ? name : `!${name}`);
    const reals = polyhedron.describe(this.variables);
    return truths.length > 0 && reals === "everywhere" ? truths.join(", ") : [...truths, reals].join(", ");
  }

  *#rows(): Generator<string[]> {
    for (const piece of this.pieces) yield [this.#describe(piece)];
  }

  /** The pieces as plain data, with each polyhedron as `A x <= b` in doubles. */
  toJSON(): { variables: string[]; pieces: readonly StatePiece[] } {
    return { variables: this.variables, pieces: this.pieces };
  }

  /** A table of the first pieces. */
  override view(): View {
    const total = this.pieces.length;
    return {
      title: `Set of states of ${this.model.name}: ${total > 0 ? countOf(total, "piece") : "empty"}`,
      tables: total > 0 ? [{ columns: ["where"], rows: this.#rows(), total }] : [],
    };
  }
}
