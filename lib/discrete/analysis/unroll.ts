// The N-step model, made by copying the source once for each step.

import type { AnyDha } from "../dha/building/compose.ts";
import { checkDha, Dha } from "../dha/dha.ts";
import { type Expr, nameExpr } from "../../maths/expr/ast.ts";
import { Budget, checkpoint, WORK_OPTIONS, type WorkOptions } from "../../support/budget.ts";
import type { DhaSource } from "../dha/source.ts";
import type { Assignment, Located, SourceSignal } from "../../model/source.ts";
import { checkCount, checkOptions } from "../../support/check.ts";
import { LimitError, type Place } from "../../support/errors.ts";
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
  const states = signals.filter(({ role }) => role === "state");
  const stateNames = new Set(states.map(({ name }) => name));
  const fixed = new Set([...parameters, ...states].map(({ name }) => lastPart(name)));
  // A copy is a start that ends in `_`, and then a step. Two copies are equal only if their starts are.
  const taken = new Set([...fixed].flatMap((name) => {
    const [, start, step] = /^(.*_)(0|[1-9]\d*)$/.exec(name) ?? [];
    return Number(step) < steps ? [start] : [];
  }));
  const separators = new Map<string, string>();
  const signalNames = new Set(signals.map(({ name }) => name));
  const isPerStepPort = ({ role }: SourceSignal): boolean => role === "input" || role === "output";
  for (const { name } of [...signals.filter(isPerStepPort), ...signals]) {
    const stem = lastPart(name);
    if (separators.has(stem)) continue;
    let separator = "_";
    while (taken.has(stem + separator)) separator += "_";
    separators.set(stem, separator);
    taken.add(stem + separator);
  }
  return (name, step) =>
    !signalNames.has(name) || (step === 0 && stateNames.has(name))
      ? name
      : `${name}${separators.get(lastPart(name))}${step}`;
}

/** A function that works out its value for each argument once. */
function remembered<Key, Value>(make: (key: Key) => Value): (key: Key) => Value {
  const known = new Map<Key, Value>();
  return (key) => {
    if (!known.has(key)) known.set(key, make(key));
    return known.get(key)!;
  };
}

/** Makes the source of each step. The copies share their places, and every formula that reads no signal. */
class StepCopier {
  readonly #source: DhaSource;
  readonly #steps: number;
  readonly #nameAt: StepNames;
  readonly #signals: ReadonlySet<string>;
  readonly #states: ReadonlySet<string>;
  /** Messages quote a formula as it was written if the place has it; here they should show the step's own names. */
  readonly #placeOf = remembered(({ formula: _, ...place }: Place): Place => place);

  constructor(source: DhaSource, steps: number) {
    this.#source = source;
    this.#steps = steps;
    this.#nameAt = stepNames(source, steps);
    this.#signals = new Set(source.signals.map(({ name }) => name));
    this.#states = new Set(source.signals.filter(({ role }) => role === "state").map(({ name }) => name));
  }

  /** Its updates define the states of the next step, or update the true states if it is last. */
  copyAt(step: number): Pick<DhaSource, "signals" | "selectors" | "constraints"> {
    const { signals, selectors, constraints } = this.#source;
    const isLast = step === this.#steps - 1;
    const read = remembered((name: string) => this.#signals.has(name) ? nameExpr(this.#nameAt(name, step)) : undefined);
    const target = remembered((name: string) =>
      this.#nameAt(name, !this.#states.has(name) ? step : isLast ? 0 : step + 1)
    );
    const located = ({ expr, place }: Located): Located => ({ expr: renamed(expr, read), place: this.#placeOf(place) });
    const assigned = (assignment: Assignment): Assignment => {
      const { expr, place } = located(assignment);
      return { expr, place, target: target(assignment.target) };
    };
    return {
      signals: signals.map(({ name, type, role, lower, upper, definition, place }) => ({
        name: target(name),
        type,
        role: role === "state" && !isLast ? "auxiliary" : role,
        lower,
        upper,
        definition: definition && located(definition),
        place: this.#placeOf(place),
      })),
      selectors: selectors.map(({ block, modes }) => ({
        block: `${block}_${step}`,
        modes: modes.map(({ name, condition, assignments }) => (
          { name, condition: located(condition), assignments: assignments.map(assigned) }
        )),
      })),
      constraints: constraints.map(located),
    };
  }
}

/** The formula with some names replaced. Parts that have none of them are shared with it. */
function renamed(expr: Expr, replacement: (name: string) => Expr | undefined): Expr {
  if (expr.kind === "name") return replacement(expr.name) ?? expr;
  if (!("args" in expr)) return expr;
  const args = expr.args.map((arg) => renamed(arg, replacement));
  return args.every((arg, i) => arg === expr.args[i]) ? expr : { ...expr, args } as Expr;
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
export function unroll(model: AnyDha | Pwa<unknown, unknown, unknown>, steps: number, options: WorkOptions = {}): Dha {
  const automaton: unknown = model instanceof Pwa ? model.model : model;
  checkDha("unroll", automaton);
  checkCount("The number of steps", steps, 1);
  checkOptions("unroll", options, WORK_OPTIONS);
  const { source, flat } = automaton;
  const signals = Math.max(1, flat.signals.length) * steps;
  if (signals > MOST_SIGNALS) {
    throw new LimitError(`${steps} steps would make ${signals} signals, and at most ${MOST_SIGNALS} are allowed`, {
      place: { block: source.name },
      hint: "Unroll fewer steps, or use simulate",
      reached: { signals },
    });
  }
  return new Budget(options, {}, source.name).run(() => new Dha(unrolledSource(source, steps)));
}

function unrolledSource(source: DhaSource, steps: number): DhaSource {
  const copier = new StepCopier(source, steps);
  const copies = Array.from({ length: steps }, (_, step) => {
    checkpoint();
    return copier.copyAt(step);
  });
  const all = copies.flatMap(({ signals }) => signals);
  const isState = ({ role }: SourceSignal): boolean => role === "state";
  return {
    ...source,
    name: `${source.name}_x${steps}`,
    signals: [...all.filter(isState), ...all.filter((signal) => !isState(signal))],
    selectors: copies.flatMap(({ selectors }) => selectors),
    constraints: copies.flatMap(({ constraints }) => constraints),
    blocks: [],
  };
}
