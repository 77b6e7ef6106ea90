// The one reader of sets: from each way in which users write a set to pieces.

import { Dha } from "../../dha/dha.ts";
import type { Port } from "../../../model/ports.ts";
import { NameTable } from "../../../model/names.ts";
import { resolvePort } from "../../../model/values.ts";
import { isRecord, showValue } from "../../../support/check.ts";
import { InputError, LimitError, type Place } from "../../../support/errors.ts";
import { listNames } from "../../../support/suggest.ts";
import { affineExpr, type Expr, joinExprs, nameExpr, numberExpr, substitute } from "../../../maths/expr/ast.ts";
import { CONSTANTS } from "../../../maths/expr/functions.ts";
import { parseFormula } from "../../../maths/expr/parse.ts";
import { Halfspace } from "../../../maths/geometry/halfspace.ts";
import { PolyUnion } from "../../../maths/geometry/sets/poly_union.ts";
import { Polyhedron } from "../../../maths/geometry/sets/polyhedron.ts";
import { abs } from "../../../maths/numeric/integer.ts";
import { countOf } from "../../../support/display/view.ts";
import { Rational } from "../../../maths/numeric/rational.ts";
import { Affine, embedRow } from "../../../maths/geometry/affine.ts";
import { embedHalfspaces } from "../../pwa/region.ts";
import { toPwa } from "../../pwa/to_pwa.ts";
import { checkpoint } from "../../../support/budget.ts";
import { type SetPiece, tidy, truthsFrom, widened } from "./pieces.ts";
import { StateSet } from "./state_set.ts";

/** By name, a value or a closed interval, whose ends may be infinite. What is left out may take any value. */
export type NamedBox = Readonly<Record<string, number | boolean | Rational | readonly (number | Rational)[]>>;

/**
 * A set of states or inputs: a formula such as `"x1 >= 4 & on"`, a box such as `{ x1: [0, 1], on: true }`, a polyhedron
 * or a union of polyhedra over the real ones, a set from an earlier result, or a list of these for their union.
 */
export type SetDescription = string | NamedBox | Polyhedron | PolyUnion | StateSet | readonly SetDescription[];

function isNumber(value: unknown): value is number | Rational {
  return value instanceof Rational || Number.isFinite(value);
}

/**
 * What a set ranges over. `states`: the states alone. `inputs` and `constraints`: the states and then the inputs. They
 * differ in a polyhedron that lacks some coordinates, which is over the inputs or over the states.
 */
export type SetScope = "states" | "inputs" | "constraints";

/** A formula whose independent parts multiply out to more pieces is refused. */
const MOST_PIECES = 200_000;

function portsOf(model: Dha, scope: SetScope): readonly Port[] {
  return scope === "states" ? model.states : [...model.states, ...model.inputs];
}

/** Reads one option. */
class SetReader {
  readonly #model: Dha;
  readonly #scope: SetScope;
  readonly #ports: readonly Port[];
  readonly #reals: readonly Port[];
  readonly #place: Place;

  constructor(model: Dha, scope: SetScope, option: string) {
    this.#model = model;
    this.#scope = scope;
    this.#ports = portsOf(model, scope);
    this.#reals = this.#ports.filter(({ type }) => type === "real");
    this.#place = { block: model.name, item: option };
  }

  /** The pieces, some of which may be empty. */
  read(set: unknown): SetPiece[] {
    checkpoint();
    if (Array.isArray(set)) return set.flatMap((item) => this.read(item));
    if (typeof set === "string") return this.#formula(set);
    if (set instanceof Polyhedron) return this.#polyhedra(set.ambientDimension, [set]);
    if (set instanceof PolyUnion) return this.#polyhedra(set.ambientDimension, set.pieces);
    if (set instanceof StateSet) return this.#stateSet(set);
    if (isRecord(set) && [Object.prototype, null].includes(Object.getPrototypeOf(set))) return [this.#box(set)];
    throw this.#fault(
      `Expected a set, but got ${showValue(set)}`,
      isRecord(set) && set.set instanceof StateSet
        ? "Pass its .set"
        : 'Write a formula such as "x >= 4 & on", a box such as { x: [0, 1] }, a Polyhedron or a PolyUnion',
    );
  }

  #fault(reason: string, hint?: string): InputError {
    return new InputError(reason, { place: this.#place, hint });
  }

  #box(box: Record<string, unknown>): SetPiece {
    const what = { states: "state", inputs: "input", constraints: "state or input" }[this.#scope];
    const truths = new Map<number, boolean>();
    const faces: Halfspace[] = [];
    const named = new Set<Port>();
    for (const [name, value] of Object.entries(box)) {
      const fullName = resolvePort(this.#model.flat, this.#ports, name, what);
      const port = this.#ports.find((port) => port.fullName === fullName)!;
      if (named.has(port)) throw this.#fault(`The ${what} "${fullName}" is given twice`);
      named.add(port);
      if (port.type === "real") faces.push(...this.#interval(name, this.#reals.indexOf(port), value));
      else if ([true, false, 0, 1].includes(value as number)) truths.set(port.signal, Boolean(value));
      else throw this.#fault(`"${name}" must be true or false, but is ${showValue(value)}`);
    }
    return { truths, polyhedron: new Polyhedron(this.#reals.length, faces) };
  }

  #interval(name: string, coordinate: number, value: unknown): Halfspace[] {
    const ends: unknown[] = Array.isArray(value) ? value : [value, value];
    const [low, high] = ends;
    if (ends.length !== 2 || !(isNumber(low) || low === -Infinity) || !(isNumber(high) || high === Infinity)) {
      throw this.#fault(`"${name}" must be a number or an interval [low, high], but is ${showValue(value)}`);
    }
    if (isNumber(low) && isNumber(high) && Rational.from(low).compare(Rational.from(high)) > 0) {
      throw this.#fault(`The interval of "${name}" is reversed`, "Write the lower end first");
    }
    const excess = (end: number | Rational): Affine =>
      Affine.coordinate(coordinate).minus(Affine.constant(Rational.from(end)));
    return [
      ...isNumber(low) ? [excess(low).halfspace(false)] : [],
      ...isNumber(high) ? [excess(high).halfspace(true).complement] : [],
    ];
  }

  #polyhedra(dimension: number, polyhedra: readonly Polyhedron[]): SetPiece[] {
    const side = this.#scope === "inputs" ? "inputs" : "states";
    const own = this.#model[side].filter(({ type }) => type === "real");
    const width = this.#reals.length;
    if (dimension !== own.length && dimension !== width) {
      const wider = width > own.length ? `; or, in R^${width}, the real states and then the real inputs` : "";
      throw this.#fault(
        `Expected a polyhedron in R^${own.length}, but got R^${dimension}`,
        `Its coordinates are the real ${side}: ${listNames(own.map(({ name }) => name)) || "none"}${wider}`,
      );
    }
    const first = side === "inputs" ? width - dimension : 0;
    const positions = Array.from({ length: dimension }, (_, j) => first + j);
    const embed = ({ halfspaces }: Polyhedron): Polyhedron =>
      new Polyhedron(width, halfspaces.map(({ row, strict }) => new Halfspace(embedRow(row, positions), strict)));
    this.#checkOrder(polyhedra[0]?.names, this.#reals.slice(first, first + dimension));
    return polyhedra.map((set) => ({
      truths: new Map(),
      polyhedron: dimension === width ? set.withNames(undefined) : embed(set),
    }));
  }

  /** Coordinates go by position, so a set that has the model's names in other places is a slip. */
  #checkOrder(names: readonly string[] | undefined, ports: readonly Port[]): void {
    const misplaced = names?.find((name, j) => name !== ports[j].name && this.#reals.some((it) => it.name === name));
    if (misplaced === undefined) return;
    throw this.#fault(
      `The set has its coordinate "${misplaced}" in the wrong place`,
      `Its coordinates must be ${listNames(ports.map(({ name }) => name))}, in that order`,
    );
  }

  #stateSet({ model, pieces }: StateSet): SetPiece[] {
    const { states } = this.#model;
    const key = (ports: readonly Port[]): string => ports.map(({ name, type }) => [name, type]).join();
    if (key(model.states) !== key(states)) {
      throw this.#fault(
        `The set belongs to ${model.name}, which has other states`,
        "To match real states by position, pass its .toPolyUnion()",
      );
    }
    return pieces.map(({ binaries, polyhedron }) => ({
      truths: truthsFrom(binaries, states),
      polyhedron: widened(polyhedron, this.#reals.length),
    }));
  }

  /** The formula with each name in full. */
  #resolve(formula: string, place: Place): Expr {
    const { signals, parameters } = this.#model.source;
    const names = new NameTable([...this.#ports.map(({ fullName }) => fullName), ...parameters.map((p) => p.name)]);
    return substitute(parseFormula(formula, place), (name) => {
      if (names.matches(name).length === 0) {
        if (CONSTANTS.has(name)) return undefined;
        if (new NameTable(signals.map((signal) => signal.name)).matches(name).length > 0) {
          const allowed = this.#scope === "states" ? "states" : "states, inputs";
          throw this.#fault(`"${name}" cannot stand in this set`, `Write it with ${allowed} and parameters`);
        }
      }
      return nameExpr(names.resolve(name, "name", place, InputError));
    });
  }

  /** The regions of a model that has the ports as its inputs and the formula as its one constraint. */
  #formula(formula: string): SetPiece[] {
    const ports = this.#ports;
    const place = { ...this.#place, formula };
    const { parts } = toPwa(
      new Dha({
        ...this.#model.source,
        signals: ports.map(({ fullName: name, type }) => ({ name, type, role: "input", place })),
        constraints: [{ expr: this.#resolve(formula, place), place }],
        selectors: [],
      }),
    );
    let pieces: SetPiece[] = [{ truths: new Map(), polyhedron: new Polyhedron(this.#reals.length, []) }];
    for (const { factor, leaves } of parts.filter(({ factor }) => factor.constraints.length > 0)) {
      if (pieces.length * leaves.length > MOST_PIECES) {
        throw new LimitError(`The set has more than ${countOf(MOST_PIECES, "piece")}`, { place });
      }
      pieces = pieces.flatMap(({ truths, polyhedron }) =>
        leaves.map(({ branch, discrete }) => ({
          truths: new Map([
            ...truths,
            ...factor.binaries.map((port, i) => [ports[port].signal, discrete[i] === 1] as const),
          ]),
          polyhedron: polyhedron.intersect(embedHalfspaces(factor, branch.path())),
        }))
      );
    }
    return pieces;
  }
}

/** The pieces of the set that the user gave as `option`. None is empty, and none has a redundant row. */
export function readSet(model: Dha, scope: SetScope, option: string, set: unknown): SetPiece[] {
  return tidy(new SetReader(model, scope, option).read(set).filter(({ polyhedron }) => !polyhedron.isEmpty()));
}

function faceAsFormula({ row: [constant = 0n, ...slopes], strict }: Halfspace, names: readonly string[]): Expr {
  const size = slopes.reduce((most, slope) => abs(slope) > most ? abs(slope) : most, 1n);
  const side = affineExpr(slopes.map((slope) => Rational.of(slope, size)), names, Rational.of(constant, size));
  return { kind: "compare", relation: strict ? ">" : ">=", args: [side, numberExpr(0)] };
}

/** The set that the user gave as `option`, as a formula over full names: a disjunction of conjunctions. */
export function readSetAsFormula(model: Dha, scope: SetScope, option: string, set: unknown): Expr {
  const ports = portsOf(model, scope);
  const names = ports.filter(({ type }) => type === "real").map(({ fullName }) => fullName);
  const conjunctions = readSet(model, scope, option, set).map(({ truths, polyhedron }) => {
    const literals = ports.filter(({ signal }) => truths.has(signal)).map(({ fullName, signal }): Expr =>
      truths.get(signal) ? nameExpr(fullName) : { kind: "not", args: [nameExpr(fullName)] }
    );
    return joinExprs("and", [...literals, ...polyhedron.halfspaces.map((face) => faceAsFormula(face, names))]);
  });
  return joinExprs("or", conjunctions);
}
