// What a plan must or should meet: the model's bounds and constraints, and the controller's own.

import { signalLinear } from "../../../discrete/dha/lowering/algebra.ts";
import { readSetAsFormula } from "../../../discrete/analysis/sets/read_set.ts";
import { type Constraint, type FlatModel, type Linear, signalsRead } from "../../../discrete/dha/flat.ts";
import { dependencies } from "../../../discrete/dha/lowering/schedule.ts";
import { boundConstraints, type OpenModel } from "../../../discrete/mld/encoding/open_model.ts";
import { substitute } from "../../../discrete/mld/encoding/program.ts";
import { reachable } from "../../../maths/graph/components.ts";
import type { Located } from "../../../model/source.ts";
import { resolvePort } from "../../../model/values.ts";
import { isRecord, showValue } from "../../../support/check.ts";
import { countOf } from "../../../support/display/view.ts";
import { InputError } from "../../../support/errors.ts";
import type { MpcOptions } from "../options.ts";
import { checkPrice, entriesOf } from "./by_step.ts";
import type { Formulas } from "./formulas.ts";

/** One condition on a plan. */
export interface Requirement {
  readonly constraint: Constraint;
  /** `input` holds at steps 0 to N - 1, `state` at 1 to N, and `terminal` at N. */
  readonly timing: "input" | "state" | "terminal";
  /** Whether it is the model's, and so must hold exactly. */
  readonly ofModel: boolean;
  /** The price of a unit of violation, if it is soft. */
  readonly penalty?: number;
  /** Describes the set of which it is a part, if it was given as one. */
  readonly set?: string;
}

/** Whether a requirement applies at one of the steps 0 to N. */
export function appliesAt({ timing }: Requirement, step: number, horizon: number): boolean {
  return timing === "input" ? step < horizon : timing === "state" ? step > 0 : step === horizon;
}

/** The formula of a constraint that is an inequality with no condition. */
export function plainFormula(constraint: Constraint): Linear | undefined {
  const isPlain = constraint.kind === "inequality" && constraint.when.kind === "constant";
  return isPlain && constraint.when.value ? constraint.value : undefined;
}

/** A formula in terms of states alone, if only linear definitions lie between. */
function overStates(model: FlatModel, value: Linear): Linear | undefined {
  const reads = value.terms.map(({ signal }) => signal);
  const cone = [...reads, ...reachable(dependencies(model), reads)].map((signal) => model.signals[signal]);
  if (!cone.every(({ role, definition }) => role === "state" || definition.kind === "linear")) return;
  const forms = new Map<number, Linear>();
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
    const plain = plainFormula(constraint);
    const value = plain && overStates(model, plain);
    return value
      ? { constraint: { ...constraint, value } as Constraint, timing: "state", ofModel: true }
      : { constraint, timing: "input", ofModel: true };
  });
  const bounds = model.states.flatMap((state, i) =>
    boundConstraints(state).map((constraint): Requirement => (
      { constraint, timing: "state", ofModel: true, penalty: prices[i] }
    ))
  );
  return [...constraints, ...bounds];
}

/** The model's own signals on which a constraint depends, through those that formulas have added. */
function modelSignalsIn(formulas: Formulas, item: Parameters<typeof signalsRead>[0]): number[] {
  const count = formulas.model.flat.signals.length;
  return signalsRead(item).flatMap((signal) =>
    signal < count ? [signal] : modelSignalsIn(formulas, formulas.signals[signal].definition)
  );
}

function requirementsOf(formulas: Formulas, condition: Located, penalty?: number): Requirement[] {
  const { place } = condition;
  const isTerminal = place.block === "terminalSet";
  return formulas.constraints(condition).map((constraint): Requirement => {
    const moved = modelSignalsIn(formulas, constraint).find((signal) => formulas.isMoved(signal));
    if (isTerminal && moved !== undefined) {
      const name = formulas.nameOf(moved);
      throw new InputError(`"${name}" is an input or depends on one, and step N has no input`, { place });
    }
    const timing = isTerminal ? "terminal" : moved === undefined ? "state" : "input";
    return { constraint, timing, penalty, ofModel: false };
  });
}

/** The requirements of a formula, a set, or a list of these that must all hold. */
export function readConditions(
  formulas: Formulas,
  option: "constraints" | "terminalSet",
  given: unknown = [],
): Requirement[] {
  return [given].flat().flatMap((item) => {
    if (typeof item === "string") {
      return formulas.parse(item, option).flatMap((entry) => requirementsOf(formulas, entry));
    }
    const place = { block: option };
    if (!isRecord(item)) throw new InputError(`Expected a formula or a set, but got ${showValue(item)}`, { place });
    const expr = readSetAsFormula(formulas.model, option === "terminalSet" ? "states" : option, option, item);
    const set = expr.kind === "or"
      ? `a union of ${countOf(expr.args.length, "piece")} (${option})`
      : `a set with ${countOf(expr.kind === "and" ? expr.args.length : 1, "face")} (${option})`;
    // The exact rows of a set are too long to read.
    return requirementsOf(formulas, { expr, place }).map(({ constraint, ...rest }) => {
      const face = constraint.kind === "inequality" && plainFormula(constraint) &&
        `"${formulas.describe(constraint.value)} ${constraint.strict ? ">" : ">="} 0"`;
      return { ...rest, set, constraint: { ...constraint, label: face ? `the face ${face} (${option})` : set } };
    });
  });
}

/** The requirements of `softConstraints`. */
export function readSoftConditions(formulas: Formulas, given: unknown = {}): Requirement[] {
  return entriesOf("softConstraints", given).flatMap(([formula, penalty]) => {
    checkPrice(`The price of "${formula}"`, penalty);
    return formulas.parse(formula, "softConstraints").flatMap((entry) => requirementsOf(formulas, entry, penalty));
  });
}
