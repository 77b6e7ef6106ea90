// What a plan must or should meet: the model's bounds and constraints, and the controller's own.

import { signalLinear } from "../../../discrete/dha/lowering/algebra.ts";
import type { Dha } from "../../../discrete/dha/dha.ts";
import { type Constraint, type FlatModel, type Linear, signalsRead } from "../../../discrete/dha/flat.ts";
import type { Port } from "../../../model/ports.ts";
import { lower } from "../../../discrete/dha/lowering/lower.ts";
import { NameTable } from "../../../model/names.ts";
import { evaluateParameters } from "../../../model/parameters.ts";
import { resolvePort } from "../../../model/values.ts";
import { dependencies } from "../../../discrete/dha/lowering/schedule.ts";
import type { DhaSource } from "../../../discrete/dha/source.ts";
import type { SourceSignal } from "../../../model/source.ts";
import { isRecord, showValue } from "../../../support/check.ts";
import { InputError, type Place } from "../../../support/errors.ts";
import {
  affineExpr,
  type Expr,
  joinExprs,
  nameExpr,
  numberExpr,
  substitute as rename,
} from "../../../maths/expr/ast.ts";
import { CONSTANTS } from "../../../maths/expr/functions.ts";
import { parseFormula } from "../../../maths/expr/parse.ts";
import { Polyhedron } from "../../../maths/geometry/sets/polyhedron.ts";
import { reachable, reversed } from "../../../maths/graph/components.ts";
import { boundConstraints, type OpenModel } from "../../../discrete/mld/encoding/open_model.ts";
import { substitute } from "../../../discrete/mld/encoding/program.ts";
import { Rational } from "../../../maths/numeric/rational.ts";
import type { MpcOptions } from "../options.ts";

/** One condition on a plan. */
export interface Requirement {
  readonly constraint: Constraint;
  /** `input` holds at steps 0 to N - 1, `state` at 1 to N, and `terminal` at N. */
  readonly timing: "input" | "state" | "terminal";
  /** Whether it is the model's, and so must hold exactly. */
  readonly ofModel: boolean;
  /** Whether its signals are those of the controller's rules. Otherwise they are the model's. */
  readonly inRules?: boolean;
  /** The price of a unit of violation, if it is soft. */
  readonly penalty?: number;
}

/** The states, inputs and outputs, in the order in which the controller's formulas number them. */
export function portsOf({ states, inputs, outputs }: FlatModel): Port[] {
  return [...states, ...inputs, ...outputs];
}

/** Parses one of the controller's formulas, with each port under its full name and each parameter as its value. */
export function readFormula({ flat, source }: Dha, text: unknown, place: Place): Expr {
  if (typeof text !== "string") throw new InputError(`Expected a formula, but got ${showValue(text)}`, { place });
  const params = evaluateParameters(source.parameters);
  const names = new NameTable([...portsOf(flat).map(({ fullName }) => fullName), ...params.keys()]);
  const byName = new Map(portsOf(flat).map(({ name, fullName }) => [name, fullName]));
  return rename(parseFormula(text, place), (name) => {
    if (CONSTANTS.has(name) && names.matches(name).length === 0) return undefined;
    const full = byName.get(name) ?? names.resolve(name, "name", { ...place, formula: text }, InputError);
    return params.has(full) ? numberExpr(params.get(full)!) : nameExpr(full);
  });
}

/** A model whose inputs are the ports of another, in which the controller's formulas are lowered. */
export function sourceOverPorts(model: FlatModel, parts: Partial<DhaSource>, allReal = false): DhaSource {
  const ports = portsOf(model).map(({ fullName, type }): SourceSignal => (
    { name: fullName, type: allReal ? "real" : type, role: "input", place: {} }
  ));
  const empty = { parameters: [], selectors: [], constraints: [], blocks: [], warnings: [] };
  return { name: model.name, ...empty, ...parts, signals: [...ports, ...parts.signals ?? []] };
}

/** Refuses anything but a finite number that is not negative. */
export function checkPrice(what: string, value: unknown): asserts value is number {
  if (Number.isFinite(value) && (value as number) >= 0) return;
  throw new InputError(`${what} must be a finite number of at least 0, but is ${showValue(value)}`);
}

/** The entries of an option that is an object. */
export function entriesOf(option: string, given: unknown): [string, unknown][] {
  if (isRecord(given)) return Object.entries(given);
  throw new InputError(`${option} takes an object of numbers by name or formula, but got ${showValue(given)}`);
}

/** A formula in terms of states alone, if only linear definitions lie between. */
function overStates(model: FlatModel, value: Linear): Linear | undefined {
  const states = new Set(model.states.map(({ signal }) => signal)), forms = new Map<number, Linear>();
  const reads = value.terms.map(({ signal }) => signal), cone = [...reads, ...reachable(dependencies(model), reads)];
  if (!cone.every((signal) => states.has(signal) || model.signals[signal].definition.kind === "linear")) return;
  const expand = (signal: number): Linear => {
    const { definition } = model.signals[signal];
    if (definition.kind !== "linear") return signalLinear(signal);
    if (!forms.has(signal)) forms.set(signal, substitute(definition.value, expand));
    return forms.get(signal)!;
  };
  const result = substitute(value, expand);
  return result.terms.length > 0 ? result : undefined;
}

/** The price of each state's bounds, if they are soft. */
export function softBoundPrices(model: FlatModel, softBounds: MpcOptions["softBounds"] = {}): (number | undefined)[] {
  const entries = typeof softBounds === "number"
    ? model.states.map(({ fullName }) => [fullName, softBounds] as const)
    : entriesOf("softBounds", softBounds);
  const prices = new Map(entries.map(([name, price]) => {
    checkPrice(`softBounds of "${name}"`, price);
    return [resolvePort(model, model.states, name, "state"), price];
  }));
  return model.states.map(({ fullName }) => prices.get(fullName));
}

/**
 * The model's own requirements, one for each of its constraints and then its state bounds. An inequality over states
 * alone is a bound in all but name, so it too leaves the measured state alone and holds at the last.
 */
export function modelRequirements(model: OpenModel, prices: readonly (number | undefined)[]): Requirement[] {
  const constraints = model.constraints.map((constraint): Requirement => {
    const isPlain = constraint.kind === "inequality" && constraint.when.kind === "constant" && constraint.when.value;
    const value = isPlain && overStates(model, constraint.value);
    return value
      ? { constraint: { ...constraint, value }, timing: "state", ofModel: true }
      : { constraint, timing: "input", ofModel: true };
  });
  const bounds = model.states.flatMap((state, i) =>
    boundConstraints(state).map((constraint): Requirement => (
      { constraint, timing: "state", ofModel: true, penalty: prices[i] }
    ))
  );
  return [...constraints, ...bounds];
}

function setAsFormula(model: FlatModel, set: Polyhedron): Expr {
  const names = model.states.filter(({ type }) => type === "real").map(({ fullName }) => fullName);
  if (set.ambientDimension !== names.length) {
    throw new InputError(`terminalSet is in R^${set.ambientDimension}, but the model has ${names.length} real states`);
  }
  const sides = set.halfspaces.map(({ row: [constant = 0n, ...slopes], strict }): Expr => {
    const size = slopes.reduce((most, slope) => slope > most ? slope : -slope > most ? -slope : most, 1n);
    const side = affineExpr(slopes.map((slope) => Rational.of(slope, size)), names, Rational.of(constant, size));
    return { kind: "compare", relation: strict ? ">" : ">=", args: [side, numberExpr(0)] };
  });
  return joinExprs("and", sides);
}

interface Rule {
  readonly expr: Expr;
  readonly place: Place;
  readonly penalty?: number;
}

function readRules(model: Dha, { constraints = [], softConstraints = {}, terminalSet = [] }: MpcOptions): Rule[] {
  const read = (block: string, formula: unknown): Rule => (
    { expr: readFormula(model, formula, { block }), place: { block, formula: formula as string } }
  );
  const terminal = terminalSet instanceof Polyhedron
    ? [{ expr: setAsFormula(model.flat, terminalSet), place: { block: "terminalSet" } }]
    : [terminalSet].flat().map((formula) => read("terminalSet", formula));
  const soft = entriesOf("softConstraints", softConstraints).map(([formula, penalty]) => {
    checkPrice(`The price of "${formula}"`, penalty);
    return { ...read("softConstraints", formula), penalty };
  });
  return [...[constraints].flat().map((formula) => read("constraints", formula)), ...soft, ...terminal];
}

/** The controller's formulas as a flat model over the ports, and the requirements that they make. */
export function controllerRequirements(
  model: Dha,
  open: OpenModel,
  options: MpcOptions,
): { rules: FlatModel; requirements: Requirement[] } {
  const given = readRules(model, options), ports = portsOf(model.flat);
  const lowered = (constraints: Rule[]): FlatModel => lower(sourceOverPorts(model.flat, { constraints }), new Map());
  const rules = lowered(given), origins = given.flatMap((rule) => lowered([rule]).constraints.map(() => rule));
  const inputs = open.inputs.map(({ signal }) => signal);
  const moved = new Set([...inputs, ...reachable(reversed(dependencies(open)), inputs)]);
  const requirements = rules.constraints.map((constraint, i): Requirement => {
    const { place, penalty } = origins[i], reads = signalsRead(constraint);
    const mover = [...reads, ...reachable(dependencies(rules), reads)].find((s) =>
      ports[s] && moved.has(ports[s].signal)
    );
    if (place.block === "terminalSet" && mover !== undefined) {
      throw new InputError(`"${ports[mover].name}" is an input or depends on one, and step N has no input`, { place });
    }
    const timing = place.block === "terminalSet" ? "terminal" : mover === undefined ? "state" : "input";
    const common = { timing, penalty, ofModel: false } as const;
    if (constraint.kind === "logic" || constraint.when.kind !== "constant" || reads.some((signal) => !ports[signal])) {
      return { ...common, constraint, inRules: true };
    }
    const value = substitute(constraint.value, (port) => signalLinear(ports[port].signal));
    return { ...common, constraint: { ...constraint, value } };
  });
  return { rules, requirements };
}
