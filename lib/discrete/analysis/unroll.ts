// The N-step model, made by copying the source once for each step.

import type { AnyDha } from "../dha/building/compose.ts";
import { checkDha, Dha } from "../dha/dha.ts";
import { mapNames } from "../dha/building/rename.ts";
import type { DhaSource } from "../dha/source.ts";
import type { SourceSignal } from "../../model/source.ts";
import { checkCount } from "../../support/check.ts";
import { LimitError } from "../../support/errors.ts";
import { Pwa } from "../pwa/pwa.ts";

const MOST_SIGNALS = 1_000_000;

/** The full name that a signal or parameter of a model has at one step of its unrolled model. */
export type StepNames = (fullName: string, step: number) => string;

function lastPart(name: string): string {
  return name.slice(name.lastIndexOf(".") + 1);
}

/**
 * How `unroll` names things: `u` becomes `u_0`, `u_1`, …, or `u__0`, `u__1`, … if one is taken. Parameters, and
 * states at step 0, keep their names. Last parts are compared, so that every port keeps its abbreviation.
 */
function stepNames({ parameters, signals }: DhaSource, steps: number): StepNames {
  const states = signals.filter(({ role }) => role === "state"), stateNames = new Set(states.map(({ name }) => name));
  const taken = new Set([...parameters, ...states].map(({ name }) => lastPart(name)));
  const separators = new Map<string, string>(), signalNames = new Set(signals.map(({ name }) => name));
  const isPerStepPort = ({ role }: SourceSignal): boolean => role === "input" || role === "output";
  for (const { name } of [...signals.filter(isPerStepPort), ...signals]) {
    const stem = lastPart(name);
    if (separators.has(stem)) continue;
    const copies = (separator: string): string[] => Array.from({ length: steps }, (_, k) => `${stem}${separator}${k}`);
    let separator = "_";
    while (copies(separator).some((copy) => taken.has(copy))) separator += "_";
    separators.set(stem, separator);
    for (const copy of copies(separator)) taken.add(copy);
  }
  return (name, step) =>
    !signalNames.has(name) || (step === 0 && stateNames.has(name))
      ? name
      : `${name}${separators.get(lastPart(name))}${step}`;
}

/** The source at one step. Its updates define the states of the next step, or update the true states if it is last. */
function copyAt(source: DhaSource, nameAt: StepNames, step: number, isLast: boolean): DhaSource {
  // Messages quote a formula as it was written if the place has it; here they should show the step's own names.
  const copy = mapNames(source, (name) => nameAt(name, step), ({ formula: _, ...place }) => place);
  const updated = new Map(
    source.signals.filter(({ role }) => role === "state")
      .map(({ name }) => [nameAt(name, step), isLast ? name : nameAt(name, step + 1)]),
  );
  const target = (name: string): string => updated.get(name) ?? name;
  return {
    ...copy,
    signals: copy.signals.map((signal) => (
      { ...signal, name: target(signal.name), role: signal.role === "state" && !isLast ? "auxiliary" : signal.role }
    )),
    selectors: copy.selectors.map(({ block, modes }) => ({
      block: `${block}_${step}`,
      modes: modes.map((mode) => (
        { ...mode, assignments: mode.assignments.map((value) => ({ ...value, target: target(value.target) })) }
      )),
    })),
  };
}

/**
 * The automaton whose one step is `steps` steps of a model. It has the same states and parameters, and each input and
 * output once for each step, in order of time: `u_0`, `u_1`, …. Constraints hold at every step, and the bounds of the
 * states in between become constraints. A PWA model is unrolled through the automaton that it came from.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { dha, unroll } from "@polymode/polymode";
 *
 * const model = dha("fold").state("x").input("u").always({ x: "abs(x) + u" }).build();
 * assert.equal(unroll(model, 2).step({ state: { x: -1 }, input: { u_0: -4, u_1: 2 } }).next.x, 5);
 * ```
 */
export function unroll(model: AnyDha | Pwa<unknown, unknown, unknown>, steps: number): Dha {
  const automaton: unknown = model instanceof Pwa ? model.model : model;
  checkDha("unroll", automaton);
  checkCount("The number of steps", steps, 1);
  const { source, flat } = automaton, signals = Math.max(1, flat.signals.length) * steps;
  if (signals > MOST_SIGNALS) {
    throw new LimitError(`${steps} steps would make ${signals} signals, and at most ${MOST_SIGNALS} are allowed`, {
      place: { block: source.name },
      hint: "Unroll fewer steps, or use simulate",
      reached: { signals },
    });
  }
  const nameAt = stepNames(source, steps);
  const copies = Array.from({ length: steps }, (_, step) => copyAt(source, nameAt, step, step === steps - 1));
  const all = copies.flatMap(({ signals }) => signals), isState = ({ role }: SourceSignal): boolean => role === "state";
  return new Dha({
    ...source,
    name: `${source.name}_x${steps}`,
    signals: [...all.filter(isState), ...all.filter((signal) => !isState(signal))],
    selectors: copies.flatMap(({ selectors }) => selectors),
    constraints: copies.flatMap(({ constraints }) => constraints),
    blocks: [],
  });
}
