import { type FlatModel, realVariables } from "../dha/flat.ts";
import type { Port } from "../../model/ports.ts";
import { chosenMode, discreteSignals, type Labelled, modeLabel } from "../dha/stepping/mode_names.ts";
import { nameWitness, type Point, resultName } from "../dha/stepping/point.ts";
import type { ExactValue } from "../../model/values.ts";
import { Displayable, formatNumber, type View } from "../../support/display/view.ts";
import { checkHeap } from "../../support/heap.ts";
import { Halfspace } from "../../maths/geometry/halfspace.ts";
import { Polyhedron } from "../../maths/geometry/sets/polyhedron.ts";
import type { Rational } from "../../maths/numeric/rational.ts";
import { Affine, embedRow } from "../../maths/geometry/affine.ts";
import type { Factor } from "./enumeration/factor.ts";
import { dynamicsKey, facesOf, type Leaf, type Result } from "./tree.ts";

/** What the regions of one model share. */
export interface Layout {
  readonly model: FlatModel;
  readonly factors: readonly Factor[];
  /** The dimension of the admissible set. */
  readonly dimension: number;
}

/** Whether a factor's coordinates are the first of the model's, so that its rows serve as they are. */
function comesFirst({ variables }: Factor): boolean {
  return variables.length === 0 || variables[variables.length - 1] === variables.length - 1;
}

/** Half-spaces over a factor's coordinates, as half-spaces over the model's. */
export function embedHalfspaces(factor: Factor, halfspaces: readonly Halfspace[]): readonly Halfspace[] {
  if (comesFirst(factor)) return halfspaces;
  return halfspaces.map(({ row, strict }) => new Halfspace(embedRow(row, factor.variables), strict, true));
}

/** The discrete value of every signal of the model, from one leaf of each factor; -1 where there is none. */
export function discreteValues({ model, factors }: Layout, leaves: readonly Leaf[]): Int32Array {
  const values = new Int32Array(model.signals.length).fill(-1);
  leaves.forEach(({ discrete }, i) => factors[i].discrete.forEach((signal, j) => values[signal] = discrete[j]));
  return values;
}

/** The states and then the inputs, from real coordinates and the discrete values. An open binary is false. */
export function pointFrom(
  model: FlatModel,
  coordinates: readonly Rational[],
  discrete: ArrayLike<number>,
): ExactValue[] {
  let next = 0;
  return [...model.states, ...model.inputs].map(({ type, signal }) =>
    type === "real" ? coordinates[next++] : discrete[signal] === 1
  );
}

/** The truth of those signals that have a value, by name. */
export function truthsOf(signals: readonly Labelled[], discrete: ArrayLike<number>): Record<string, boolean> {
  const known = signals.filter(({ signal }) => discrete[signal] >= 0);
  return Object.fromEntries(known.map(({ name, signal }) => [name, discrete[signal] === 1]));
}

/** The names of a factor's coordinates. */
export function coordinateNames(model: FlatModel, { variables }: Pick<Factor, "variables">): string[] {
  const ports = realVariables(model);
  return variables.map((position) => ports[position].name);
}

/** A set of states and inputs in words, from a polyhedron in each of some factors: `gear1, !gear2, 0 <= x < 4`. */
export function describePieces(
  model: FlatModel,
  binaries: Record<string, boolean>,
  pieces: readonly { factor: Pick<Factor, "variables">; polyhedron: Polyhedron }[],
): string {
  const truths = Object.entries(binaries).map(([name, value]) => value ? name : `!${name}`);
  const sets = pieces.filter(({ polyhedron }) => polyhedron.minimal().halfspaces.length > 0)
    .map(({ factor, polyhedron }) => polyhedron.describe(coordinateNames(model, factor)));
  return [...truths, ...sets].join(", ") || "everywhere";
}

/** The set of one leaf of each factor, in the factors' own coordinates, where work on it is cheap. */
export function piecesOf({ factors }: Layout, leaves: readonly Leaf[]): { factor: Factor; polyhedron: Polyhedron }[] {
  return factors.map((factor, i) => ({
    factor,
    polyhedron: new Polyhedron(factor.variables.length, facesOf(leaves[i])),
  }));
}

/** A point inside the set of one leaf of each factor. */
export function exactWitnessOf(layout: Layout, leaves: readonly Leaf[]): Rational[] {
  const point: Rational[] = [];
  for (const { factor, polyhedron } of piecesOf(layout, leaves)) {
    polyhedron.exactWitness().forEach((value, j) => point[factor.variables[j]] = value);
  }
  return point;
}

/** A result as a formula for people, to six digits. */
export function describeResult(result: Result, names: readonly string[]): string {
  if (typeof result === "boolean") return String(result);
  const terms = [...result.row.keys()].map((j) => (j + 1) % result.row.length).filter((column) =>
    result.row[column] !== 0n
  );
  return terms.map((column, i) => {
    const value = result.coefficient(column).toNumber();
    const size = formatNumber(Math.abs(value));
    const sign = value < 0 ? (i === 0 ? "-" : " - ") : (i === 0 ? "" : " + ");
    return sign + (column === 0 ? size : size === "1" ? names[column - 1] : `${size}*${names[column - 1]}`);
  }).join("") || "0";
}

/** One value of the Boolean states and inputs with one truth pattern of the events, and the set where they hold. */
export class RegionSet extends Displayable {
  /** @internal */
  readonly layout: Layout;
  /**
   * One leaf of each factor.
   * @internal
   */
  readonly leaves: readonly Leaf[];
  #polyhedron: Polyhedron | undefined;

  /** @internal */
  constructor(layout: Layout, leaves: readonly Leaf[]) {
    super();
    this.layout = layout;
    this.leaves = leaves;
  }

  /**
   * Each Boolean signal as 0 or 1 and each selector as its mode, by position in the flat model; -1 where there is none.
   * @internal
   */
  get discrete(): Int32Array {
    return discreteValues(this.layout, this.leaves);
  }

  /** The set, over the real states and then the real inputs. `polyhedron.minimal()` drops redundant rows. */
  get polyhedron(): Polyhedron {
    const { model, factors } = this.layout;
    if (this.#polyhedron) return this.#polyhedron;
    checkHeap(model.signals.length);
    const names = realVariables(model).map(({ name }) => name);
    const halfspaces: Halfspace[] = [];
    factors.forEach((factor, i) => {
      for (const halfspace of embedHalfspaces(factor, facesOf(this.leaves[i]))) halfspaces.push(halfspace);
    });
    this.#polyhedron = new Polyhedron(names.length, halfspaces, names);
    return this.#polyhedron;
  }

  /** The dimension of the polyhedron. */
  get dimension(): number {
    return this.leaves.reduce((total, { dimension }) => total + dimension, 0);
  }

  /** Whether it has a lower dimension than the admissible set. */
  get flat(): boolean {
    return this.dimension < this.layout.dimension;
  }

  /** The values of the Boolean states and inputs. */
  get binaries(): Record<string, boolean> {
    return truthsOf(discreteSignals(this.layout.model).binaries, this.discrete);
  }

  /** The truth of each event. A comparison with no name of its own is named by its formula. */
  get events(): Record<string, boolean> {
    return truthsOf(discreteSignals(this.layout.model).events, this.discrete);
  }

  /** A sign for each threshold in order of declaration: `+` true, `-` false, `*` if it has no single value here. */
  get marking(): string {
    const { discrete } = this;
    return discreteSignals(this.layout.model).thresholds.map(({ signal }) => "*-+"[discrete[signal] + 1]).join("");
  }

  /** The name of the active mode, for each block that declares modes. */
  get modes(): Record<string, string> {
    const { model } = this.layout;
    const { discrete } = this;
    const known = discreteSignals(model).selectors.filter(({ signal }) => discrete[signal] >= 0);
    return Object.fromEntries(known.map(({ name, signal }) => [name, chosenMode(model, signal, discrete).name]));
  }

  /** The modes in a few words, as trajectories show them. */
  get label(): string {
    return modeLabel(this.layout.model, this.discrete);
  }

  /** A point inside, as `step` takes it: short decimals where it can be, else a `Rational` such as 1/3. */
  get witness(): Required<Point> {
    const { model } = this.layout;
    return nameWitness(model, pointFrom(model, exactWitnessOf(this.layout, this.leaves), this.discrete));
  }

  /** The set in words, such as `on, 0 <= x < 4`. */
  describe(): string {
    return describePieces(this.layout.model, this.binaries, piecesOf(this.layout, this.leaves));
  }

  /** The set as plain data, with the polyhedron as `A z <= b` in doubles. */
  toJSON(): Record<string, unknown> {
    const { binaries, events, modes, marking, flat, witness } = this;
    const { A, b, strict } = this.polyhedron.minimal();
    return { binaries, events, modes, marking, flat, witness, polyhedron: { A, b, strict } };
  }

  /** The set in words. */
  override view(): View {
    return {
      title: `${this.flat ? "Flat region" : "Region"} ${this.describe()}`,
      notes: this.leaves.flatMap(({ fault }) => fault ? [`Here ${fault.reason}`] : []),
    };
  }
}

/** A region with its dynamics: `x+ = A x + B u + f` and `y = C x + D u + g` over the real states, inputs and outputs. */
export class Region extends RegionSet {
  #results: Result[] | undefined;

  /**
   * The exact next states and then outputs, over the coordinates of the polyhedron.
   * @internal
   */
  get results(): readonly Result[] {
    if (this.#results) return this.#results;
    checkHeap(this.layout.model.signals.length);
    const all: Result[] = [];
    this.layout.factors.forEach((factor, i) =>
      this.leaves[i].results.forEach((result, j) => {
        all[factor.results[j]] = typeof result === "boolean" || comesFirst(factor)
          ? result
          : new Affine(embedRow(result.row, factor.variables), result.denominator);
      })
    );
    this.#results = all;
    return all;
  }

  #resultsFor(side: "states" | "outputs"): readonly Result[] {
    const count = this.layout.model.states.length;
    return side === "states" ? this.results.slice(0, count) : this.results.slice(count);
  }

  #matrix(side: "states" | "outputs", block: "states" | "inputs" | "constant"): number[][] {
    const { model } = this.layout;
    const n = model.states.filter(({ type }) => type === "real").length;
    const m = realVariables(model).length - n;
    const [first, length] = { constant: [0, 1], states: [1, n], inputs: [1 + n, m] }[block];
    return this.#resultsFor(side).filter((result) => typeof result !== "boolean").map(({ nearest }) => {
      const row = nearest.slice(first, first + length);
      while (row.length < length) row.push(0);
      return row;
    });
  }

  #truths(side: "states" | "outputs"): Record<string, boolean> {
    const ports: readonly Port[] = this.layout.model[side];
    return Object.fromEntries(
      this.#resultsFor(side).flatMap((result, i) => typeof result === "boolean" ? [[ports[i].name, result]] : []),
    );
  }

  /** States to next states. */
  get A(): number[][] {
    return this.#matrix("states", "states");
  }

  /** Inputs to next states. */
  get B(): number[][] {
    return this.#matrix("states", "inputs");
  }

  /** Offset of the next states. */
  get f(): number[] {
    return this.#matrix("states", "constant").flat();
  }

  /** States to outputs. */
  get C(): number[][] {
    return this.#matrix("outputs", "states");
  }

  /** Inputs to outputs. */
  get D(): number[][] {
    return this.#matrix("outputs", "inputs");
  }

  /** Offset of the outputs. */
  get g(): number[] {
    return this.#matrix("outputs", "constant").flat();
  }

  /** The next value of each Boolean state. */
  get boolNext(): Record<string, boolean> {
    return this.#truths("states");
  }

  /** The value of each Boolean output. */
  get boolOutput(): Record<string, boolean> {
    return this.#truths("outputs");
  }

  /** The dynamics for people to read, to six digits: `{ "x+": "0.5*x + u", y: "x" }`. */
  get formulas(): Record<string, string> {
    const { model, factors } = this.layout;
    const entries: [string, string][] = [];
    factors.forEach((factor, i) => {
      const names = coordinateNames(model, factor);
      factor.results.forEach((position, j) => {
        entries[position] = [resultName(model, position), describeResult(this.leaves[i].results[j], names)];
      });
    });
    return Object.fromEntries(entries);
  }

  /** Text that two regions of one model share exactly when their dynamics are equal, Boolean parts included. */
  get dynamicsKey(): string {
    return this.leaves.map(({ results }) => dynamicsKey(results)).join("|");
  }

  /** The set and the matrices as plain data. */
  override toJSON(): Record<string, unknown> {
    const { A, B, f, C, D, g, boolNext, boolOutput } = this;
    return { ...super.toJSON(), A, B, f, C, D, g, boolNext, boolOutput };
  }

  /** The set and the dynamics in words. */
  override view(): View {
    return { ...super.view(), notes: Object.entries(this.formulas).map((sides) => sides.join(" = ")) };
  }
}
