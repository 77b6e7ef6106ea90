// One problem for a controller: a measured state, and what counts at each step from there.

import { byName, nameList, readValues, resolvePort, type Values, withoutRounding } from "../../../model/values.ts";
import type { Port } from "../../../model/ports.ts";
import { spreadValues } from "../../../model/vectors.ts";
import { checkCount, isList, isRecord } from "../../../support/check.ts";
import type { Design } from "../design.ts";
import type { MpcSituation } from "../options.ts";
import { entriesOf } from "../problem/by_step.ts";
import { asDouble, ExactSignals, type Value } from "../problem/exact_signals.ts";
import type { Stage } from "../problem/stages.ts";

export interface Task {
  readonly design: Design;
  /** The present step. */
  readonly step: number;
  readonly start: readonly Value[];
  /** Each input at the step before, where it is known. */
  readonly previous: readonly (Value | undefined)[];
  /** The steps 0 to N. */
  readonly stages: readonly Stage[];
  /** Set if it lacks some steps or requirements of the controller, so that the bounds of the states may not hold. */
  readonly isPartial?: boolean;
}

/** Some of the inputs by name, or all as a list. */
function readPrevious({ model: { flat }, formulas }: Design, given: unknown): (Value | undefined)[] {
  if (given === undefined) return flat.inputs.map(() => undefined);
  const what = "previous input";
  const named = isList(given) ? nameList(flat.inputs.map(({ fullName }) => fullName), given, what) : given;
  const entries = spreadValues(
    Object.fromEntries(entriesOf("previousInput", named)),
    (name) => formulas.has(name),
    what,
    {},
  );
  const fullNames = entries.map(([name]) => resolvePort(flat, flat.inputs, name, "input"));
  const ports = flat.inputs.filter(({ fullName }) => fullNames.includes(fullName));
  const values = readValues(flat, ports, Object.fromEntries(entries), what).map(withoutRounding);
  return flat.inputs.map((port) => values[ports.indexOf(port)]);
}

/** The measured state. Doubles under the plain names, or in a list, need no detour through fractions. */
function readState({ model: { flat } }: Design, given: unknown): Value[] {
  const { states } = flat;
  const values = Array.isArray(given) ? given : isRecord(given) ? states.map(({ name }) => given[name]) : [];
  const isPlain = values.length === states.length && Object.keys(given ?? [0]).length === states.length &&
    states.every(({ type }, i) => type === "real" ? Number.isFinite(values[i]) : typeof values[i] === "boolean");
  return isPlain && states.length > 0
    ? values.map((value) => value === 0 ? 0 : value)
    : readValues(flat, states, given, "state").map(withoutRounding);
}

/** Values by the names of their ports, rounded to doubles. */
export function named(ports: readonly Port[], values: readonly Value[]): Values {
  return byName(ports, (i) => typeof values[i] === "object" ? asDouble(values[i]) : values[i] as number | boolean);
}

/** Reads the arguments of a solve. */
export function readTask(design: Design, state: unknown, situation: MpcSituation): Task {
  const { flat } = design.model;
  const { step = 0 } = situation;
  checkCount("step", step);
  const start = readState(design, state);
  const previous = readPrevious(design, situation.previousInput);
  const knowsPrevious = previous.map((value) => value !== undefined);
  const stages = design.stages.at({ ...situation, step, knowsPrevious, measured: named(flat.states, start) });
  return { design, step, start, previous, stages };
}

/** Whether some step has a linear cost, so that a plan may cost less than 0. */
export function hasPrices({ stages }: Task): boolean {
  return stages.some(({ price }) => price.terms.length > 0);
}

/** The labels of the model's conditions on states that the measured state breaks. `known` are signals at that state. */
export function startViolations({ design, start }: Task, known?: ExactSignals): string[] {
  const signals = known ?? new ExactSignals(design.open, design.free, start);
  return design.requirements
    .filter(({ ofModel, timing, constraint }) => ofModel && timing === "state" && signals.excess(constraint))
    .map(({ constraint }) => constraint.label);
}
