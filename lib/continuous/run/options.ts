// The options and the limits that all continuous-time runs share.

import { Budget, WORK_OPTIONS, type WorkOptions } from "../../support/budget.ts";
import { countOf } from "../../support/display/view.ts";
import {
  checkChoice,
  checkCount,
  checkLongWork,
  checkOptions,
  checkPositive,
  isList,
  isRecord,
  showValue,
} from "../../support/check.ts";
import { InputError } from "../../support/errors.ts";
import type { Ending } from "./recorder.ts";
import type { RunProgress } from "./run_types.ts";
import type { IntegrationMethod } from "../ode/integrator.ts";
import { NameTable } from "../../model/names.ts";
import { nameList } from "../../model/values.ts";

/** How accurately to integrate. */
export interface Accuracy {
  /**
   * The error allowed in a step, relative to each variable's size, or to its range if that is far smaller. Near an event a
   * loose tolerance is tightened. Default: 1e-12; 1e-10 once a flow proves stiff; 1e-9 for a multilinear model.
   */
  readonly tolerance?: number;
  /**
   * The error that is always allowed: one for all variables, some by name, or a list for the states. Default: it
   * follows the largest size that each variable has had.
   */
  readonly absoluteTolerance?: number | Readonly<Record<string, number>> | readonly number[];
  /** The longest step. Default: no limit, or a 200th of the run if the flow depends on time. */
  readonly maxStep?: number;
}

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
  /**
   * The integrator. Default: `auto`, which turns from the explicit to the implicit one if the flow proves stiff. For a
   * multilinear model it is the implicit one throughout.
   */
  readonly method?: IntegrationMethod;
  /**
   * Whether to go on from a Zeno limit or a livelock where a motion follows from it. It is then listed in `run.passed`.
   * Default: true for `continuousPwa`, and else false.
   */
  readonly continuePastLimit?: boolean;
  /**
   * What a start outside the model's domain gives: a run that ends at once with the cause `no-solution`, or a
   * `NoSolutionError`. Default: `throw` for `continuousPwa`, and else `stop`.
   */
  readonly onInvalidStart?: "stop" | "throw";
}

const POSITIVE = ["tolerance", "maxStep"] as const;
const CHOICES = {
  method: ["auto", "explicit", "implicit"],
  continuePastLimit: [true, false],
  onInvalidStart: ["stop", "throw"],
} as const;
const CHOICE_KEYS = Object.keys(CHOICES) as (keyof typeof CHOICES)[];
const KEYS = [
  "until",
  "start",
  "maxJumps",
  "maxSteps",
  "absoluteTolerance",
  ...CHOICE_KEYS,
  ...WORK_OPTIONS,
  ...POSITIVE,
];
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
  for (const key of CHOICE_KEYS) checkChoice<unknown>(key, options[key], CHOICES[key]);
  checkLongWork(options);
}

/** The absolute tolerance of each of `names`, or NaN where none is given. A list covers the first `stateCount`. */
export function readAbsoluteTolerances(
  given: unknown,
  names: readonly string[],
  stateCount = names.length,
): Float64Array | undefined {
  if (given === undefined) return undefined;
  const byName = isList(given) ? nameList(names.slice(0, stateCount), given, "absoluteTolerance") : given;
  if (!isRecord(byName)) {
    checkPositive("absoluteTolerance", byName);
    return new Float64Array(names.length).fill(byName);
  }
  const table = new NameTable(names);
  const tolerances = new Float64Array(names.length).fill(NaN);
  for (const [name, value] of Object.entries(byName)) {
    const index = names.indexOf(table.resolve(name, "variable", { item: "absoluteTolerance" }, InputError));
    checkPositive(`The absoluteTolerance of ${name}`, value);
    tolerances[index] = value;
  }
  return tolerances;
}

/** The longest step of a run. `isDriven` says that the flow depends on time, directly or through a curved input. */
export function longestStep({ maxStep, until, start = 0 }: RunOptions, isDriven: boolean): number {
  return maxStep ?? (isDriven && until > start ? (until - start) / FEWEST_DRIVEN_STEPS : Infinity);
}

/** The budget of a run, which also limits its jumps and steps. A run does not throw at a limit: it ends. */
export class RunBudget extends Budget<Omit<{ -readonly [K in keyof RunProgress]: RunProgress[K] }, "seconds">> {
  readonly #maxJumps: number;
  readonly #maxSteps: number;
  #hasReported = false;

  /** A run keeps every step and jump, so the default limits fall as the `size` of the state grows. */
  constructor(options: RunOptions, size = 1) {
    super(options, { time: options.start ?? 0, until: options.until, jumps: 0, steps: 0 });
    this.#maxJumps = options.maxJumps ?? Math.min(1e6, Math.ceil(5e6 / size));
    this.#maxSteps = options.maxSteps ?? Math.min(5e6, Math.ceil(2.5e7 / size));
  }

  /** Call before each step, inside `attempt`. Gives an ending at a limit on counts, and throws at any other. */
  endingAt(time: number, steps: number, jumps: number): Ending | undefined {
    if (jumps >= this.#maxJumps) return exhausted(countOf(jumps, "jump"), "maxJumps");
    if (steps >= this.#maxSteps) return exhausted(countOf(steps, "step"), "maxSteps");
    this.counts.time = time;
    this.counts.steps = steps;
    this.counts.jumps = jumps;
    if (!this.#hasReported) this.report();
    this.#hasReported = true;
    this.tick();
    return undefined;
  }

  /** The ending of a run that this budget has interrupted. */
  get ending(): Ending {
    if (this.signal?.aborted) return { reason: "aborted", message: this.describe("aborted") };
    return { ...exhausted(`${this.timeLimit} s`, "timeLimit"), cause: "time-limit" };
  }
}

function exhausted(amount: string, option: string): Ending {
  return { reason: "limit", message: `The run reached its limit of ${amount}. Raise ${option} to go further` };
}
