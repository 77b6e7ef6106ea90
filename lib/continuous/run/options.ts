import { Budget, WORK_OPTIONS, type WorkOptions } from "../../support/budget.ts";
import { countOf } from "../../support/display/view.ts";
import { checkCount, checkLongWork, checkOptions, checkPositive, showValue } from "../../support/check.ts";
import { InputError } from "../../support/errors.ts";
import type { Ending } from "./recorder.ts";
import type { RunProgress } from "./run_types.ts";
import type { Accuracy } from "../ode/stepper.ts";

/** The options that `simulate` takes for every continuous-time model. */
export interface RunOptions extends Accuracy, WorkOptions<RunProgress> {
  /** The time to simulate to. */
  readonly until: number;
  /** The time to start at. Default: 0. */
  readonly start?: number;
  /** The run stops after this many jumps. Default: one million, or fewer for a large automaton. */
  readonly maxJumps?: number;
  /** The run stops after this many steps. Default: five million, or fewer for a large automaton. */
  readonly maxSteps?: number;
}

const POSITIVE = ["tolerance", "absoluteTolerance", "maxStep"] as const;
const KEYS = ["until", "start", "maxJumps", "maxSteps", ...WORK_OPTIONS, ...POSITIVE];
const STEPS_PER_CLOCK_READING = 16;
/** A flow that depends on time is looked at in this many steps at least, so that a short pulse is seen. */
const FEWEST_DRIVEN_STEPS = 200;

/** Checks the shared options, and refuses keys that are neither shared nor among the class's `own`. */
export function checkRunOptions(options: RunOptions, own: readonly string[]): void {
  checkOptions("simulate", options, [...own, ...KEYS]);
  const { until, start = 0, tolerance } = options;
  if (!Number.isFinite(start)) throw new InputError(`start must be a finite time, but is ${showValue(start)}`);
  if (!Number.isFinite(until) || until < start) {
    throw new InputError(`until must be a finite time from ${start} on, but is ${showValue(until)}`);
  }
  for (const key of POSITIVE) if (options[key] !== undefined) checkPositive(key, options[key]);
  for (const key of ["maxJumps", "maxSteps"] as const) if (options[key] !== undefined) checkCount(key, options[key], 1);
  if (tolerance !== undefined && !(tolerance >= 1e-14 && tolerance <= 1e-2)) {
    throw new InputError(`tolerance must lie between 1e-14 and 0.01, but is ${tolerance}`);
  }
  checkLongWork(options);
}

/** The longest step of a run. `isDriven` says that the flow depends on time, directly or through a curved input. */
export function longestStep({ maxStep, until, start = 0 }: RunOptions, isDriven: boolean): number {
  return maxStep ?? (isDriven && until > start ? (until - start) / FEWEST_DRIVEN_STEPS : Infinity);
}

/** The budget of a run, which also limits its jumps and steps. A run does not throw at a limit: it ends. */
export class RunBudget extends Budget<Omit<{ -readonly [K in keyof RunProgress]: RunProgress[K] }, "seconds">> {
  readonly #maxJumps: number;
  readonly #maxSteps: number;
  #calls = 0;

  /** A run keeps every step and jump, so the default limits fall as the `size` of the state grows. */
  constructor(options: RunOptions, size = 1) {
    super(options, { time: options.start ?? 0, until: options.until, jumps: 0, steps: 0 });
    this.#maxJumps = options.maxJumps ?? Math.min(1e6, Math.ceil(5e6 / size));
    this.#maxSteps = options.maxSteps ?? Math.min(5e6, Math.ceil(2.5e7 / size));
  }

  /** Call before each step. Gives an ending if the run must stop. */
  endingAt(time: number, steps: number, jumps: number): Ending | undefined {
    if (jumps >= this.#maxJumps) return exhausted(countOf(jumps, "jump"), "maxJumps");
    if (steps >= this.#maxSteps) return exhausted(countOf(steps, "step"), "maxSteps");
    if (this.#calls++ % STEPS_PER_CLOCK_READING !== 0) return undefined;
    Object.assign(this.counts, { time, steps, jumps });
    if (this.#calls === 1) this.report();
    const interruption = this.poll();
    if (interruption === "aborted") return { reason: "aborted", message: this.describe(interruption) };
    return interruption && { ...exhausted(`${this.timeLimit} s`, "timeLimit"), cause: interruption };
  }
}

function exhausted(amount: string, option: string): Ending {
  return { reason: "limit", message: `The run reached its limit of ${amount}. Raise ${option} to go further` };
}
