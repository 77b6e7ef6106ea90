// From the ways in which users write a set to pieces.

import { Dha } from "../../dha/dha.ts";
import type { Port } from "../../../model/ports.ts";
import { NameTable } from "../../../model/names.ts";
import { resolvePort } from "../../../model/values.ts";
import { isRecord, showValue } from "../../../support/check.ts";
import { InputError, type Place } from "../../../support/errors.ts";
import { listNames } from "../../../support/suggest.ts";
import { type Expr, joinExprs, nameExpr, numberExpr, type Relation, substitute } from "../../../maths/expr/ast.ts";
import { CONSTANTS } from "../../../maths/expr/functions.ts";
import { parseFormula } from "../../../maths/expr/parse.ts";
import { Halfspace } from "../../../maths/geometry/halfspace.ts";
import { Polyhedron } from "../../../maths/geometry/sets/polyhedron.ts";
import { Rational } from "../../../maths/numeric/rational.ts";
import { embedRow } from "../../../maths/geometry/affine.ts";
import { embedHalfspaces } from "../../pwa/region.ts";
import { toPwa } from "../../pwa/to_pwa.ts";
import type { AnalysisBudget } from "../arguments.ts";
import { type Piece, tidy, truthsFrom } from "./pieces.ts";
import { countReal } from "../reach/region_finder.ts";
import { StateSet } from "./state_set.ts";

/** By name, a value or a closed interval, whose ends may be infinite. What is left out may take any value. */
export type NamedBox = Readonly<Record<string, number | boolean | Rational | readonly (number | Rational)[]>>;

/**
 * A set of states or inputs: a formula such as `"x1 >= 4 & on"`, a box such as `{ x1: [0, 1], on: true }`, a polyhedron
 * over the real ones, a set from an earlier result, or a list of these for their union.
 */
export type SetDescription = string | NamedBox | Polyhedron | StateSet | readonly SetDescription[];

function isNumber(value: unknown): value is number | Rational {
  return value instanceof Rational || Number.isFinite(value);
}

/** Reads one option. Its pieces are over the states, and over the inputs too if `side` says so. */
class SetReader {
  readonly #model: Dha;
  readonly #side: "states" | "inputs";
  readonly #ports: readonly Port[];
  readonly #place: Place;
  readonly #budget: AnalysisBudget;

  constructor(model: Dha, side: "states" | "inputs", option: string, budget: AnalysisBudget) {
    this.#model = model;
    this.#side = side;
    this.#ports = side === "states" ? model.states : [...model.states, ...model.inputs];
    this.#place = { block: model.name, item: option };
    this.#budget = budget;
  }

  read(set: unknown): Piece[] {
    if (Array.isArray(set)) return set.flatMap((item) => this.read(item));
    if (typeof set === "string") return this.#piecesOf(this.#resolve(set), { ...this.#place, formula: set });
    if (set instanceof Polyhedron) return this.#polyhedron(set);
    if (set instanceof StateSet) return this.#stateSet(set);
    if (isRecord(set) && [Object.prototype, null].includes(Object.getPrototypeOf(set))) {
      const conditions = Object.entries(set).flatMap(([name, value]) => this.#conditions(name, value));
      return this.#piecesOf(joinExprs("and", conditions), this.#place);
    }
    throw this.#fault(
      `Expected a set, but got ${showValue(set)}`,
      'Write a formula such as "x >= 4 & on", a box such as { x: [0, 1] }, or a Polyhedron',
    );
  }

  #fault(reason: string, hint?: string): InputError {
    return new InputError(reason, { place: this.#place, hint });
  }

  /** The formula with each name in full. */
  #resolve(formula: string): Expr {
    const { signals, parameters } = this.#model.source, place = { ...this.#place, formula };
    const names = new NameTable([...this.#ports.map(({ fullName }) => fullName), ...parameters.map((p) => p.name)]);
    return substitute(parseFormula(formula, place), (name) => {
      if (names.matches(name).length === 0) {
        if (CONSTANTS.has(name)) return undefined;
        if (new NameTable(signals.map((signal) => signal.name)).matches(name).length > 0) {
          const allowed = this.#side === "states" ? "states" : "states, inputs";
          throw this.#fault(`"${name}" cannot stand in this set`, `Write it with ${allowed} and parameters`);
        }
      }
      return nameExpr(names.resolve(name, "name", place, InputError));
    });
  }

  /** One entry of a box as conditions. */
  #conditions(name: string, value: unknown): Expr[] {
    const what = this.#side === "states" ? "state" : "input",
      full = resolvePort(this.#model.flat, this.#ports, name, what);
    const variable = nameExpr(full);
    if (this.#ports.find(({ fullName }) => fullName === full)!.type === "boolean") {
      if ([true, false, 0, 1].includes(value as number)) return [value ? variable : { kind: "not", args: [variable] }];
      throw this.#fault(`"${name}" must be true or false, but is ${showValue(value)}`);
    }
    const ends: unknown[] = Array.isArray(value) ? value : [value, value], [low, high] = ends;
    if (ends.length !== 2 || !(isNumber(low) || low === -Infinity) || !(isNumber(high) || high === Infinity)) {
      throw this.#fault(`"${name}" must be a number or an interval [low, high], but is ${showValue(value)}`);
    }
    if (isNumber(low) && isNumber(high) && Rational.from(low).compare(Rational.from(high)) > 0) {
      throw this.#fault(`The interval of "${name}" is reversed`, "Write the lower end first");
    }
    const compare = (relation: Relation, end: unknown): Expr[] =>
      isNumber(end) ? [{ kind: "compare", relation, args: [variable, numberExpr(end)] }] : [];
    return [...compare(">=", low), ...compare("<=", high)];
  }

  #polyhedron(set: Polyhedron): Piece[] {
    const own = this.#model[this.#side].filter(({ type }) => type === "real"), width = countReal(this.#ports);
    if (set.ambientDimension !== own.length) {
      throw this.#fault(
        `Expected a polyhedron in R^${own.length}, but got R^${set.ambientDimension}`,
        `Its coordinates are the real ${this.#side}: ${listNames(own.map(({ name }) => name)) || "none"}`,
      );
    }
    const positions = own.map((_, j) => width - own.length + j);
    const faces = set.halfspaces.map(({ row, strict }) => new Halfspace(embedRow(row, positions), strict));
    return set.isEmpty() ? [] : [{ truths: new Map(), polyhedron: new Polyhedron(width, faces) }];
  }

  #stateSet({ model, pieces }: StateSet): Piece[] {
    const { states } = this.#model, key = (ports: readonly Port[]): string => ports.map((p) => [p.name, p.type]).join();
    if (key(model.states) !== key(states)) {
      throw this.#fault(`The set belongs to ${model.name}, which has other states`);
    }
    return pieces.map(({ binaries, polyhedron }) => ({
      truths: truthsFrom(binaries, states),
      polyhedron: new Polyhedron(countReal(this.#ports), polyhedron.halfspaces),
    }));
  }

  /** The regions of a model that has the ports as its inputs and the condition as its one constraint. */
  #piecesOf(expr: Expr, place: Place): Piece[] {
    const ports = this.#ports, width = countReal(ports);
    const { parts } = toPwa(
      new Dha({
        ...this.#model.source,
        signals: ports.map(({ fullName: name, type }) => ({ name, type, role: "input", place })),
        constraints: [{ expr, place }],
        selectors: [],
      }),
      { timeLimit: this.#budget.timeLimit },
    );
    let pieces: Piece[] = [{ truths: new Map(), polyhedron: new Polyhedron(width, []) }];
    for (const { factor, leaves } of parts.filter(({ factor }) => factor.constraints.length > 0)) {
      this.#budget.allow(pieces.length * leaves.length, "piece");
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

/** The pieces of the set that the user gave as `option`: over the states, or over the states and then the inputs. */
export function readSet(
  model: Dha,
  side: "states" | "inputs",
  option: string,
  set: unknown,
  budget: AnalysisBudget,
): Piece[] {
  return tidy(new SetReader(model, side, option, budget).read(set), budget.tick);
}
