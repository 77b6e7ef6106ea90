// Collects the steps and jumps of a simulation, and makes its `Run`.

import type { Integrator } from "../ode/integrator.ts";
import { NoSolutionError } from "../../support/errors.ts";
import { formatNumber } from "../../support/display/view.ts";
import { StepPolynomial } from "../ode/step_polynomial.ts";
import { createRun, type Run } from "./run.ts";
import type { Jump, RunVariables, Stop, StopReason, Transition } from "./run_types.ts";
import type { StepFailure } from "../ode/stepper.ts";
import { DenseOutput } from "../ode/dense_output.ts";
import type { StopCause } from "../../model/stop.ts";
import type { Phase, Recording, Stretch } from "./recording.ts";

/** What each reason comes to in the words that all model classes share. */
const CAUSES: Readonly<Record<StopReason, StopCause>> = {
  done: "done",
  final: "done",
  zeno: "zeno",
  livelock: "zeno",
  sliding: "zeno",
  blocked: "no-solution",
  "invalid-start": "no-solution",
  "no-consistent-mode": "no-solution",
  "not-unique": "ambiguous",
  nan: "numerical",
  "blow-up": "numerical",
  "step-collapse": "numerical",
  limit: "count-limit",
  aborted: "aborted",
};

/** A stop as a simulator gives it. The recorder adds the time, the mode and the state. */
export type Ending =
  & Pick<Stop, "reason" | "components" | "involved" | "kind" | "noLimit">
  & Partial<Pick<Stop, "message" | "cause">>;

/** Values by name. */
export function named<Value>(names: readonly string[], values: ArrayLike<Value>, offset = 0): Record<string, Value> {
  const record: Record<string, Value> = {};
  for (let i = 0; i < names.length; i++) record[names[i]] = values[offset + i];
  return record;
}

const NO_TRANSITIONS: readonly Transition[] = [];

function hasImpulses({ impulses }: Transition): boolean {
  return impulses !== undefined;
}

function impulsesOf(transitions: readonly Transition[]): Record<string, number> {
  const all = transitions.flatMap(({ component, impulses = {} }) =>
    Object.entries(impulses).map(([name, value]) => ({ component, name, value }))
  );
  const isShared = (name: string): boolean => all.filter((it) => it.name === name).length > 1;
  return Object.fromEntries(
    all.map(({ component, name, value }) => [isShared(name) ? `${component}.${name}` : name, value]),
  );
}

/** Collects a run while it is simulated. The integrated vector holds the states, and then anything else. */
export class Recorder implements Recording {
  readonly variables: RunVariables;
  readonly trajectory: DenseOutput;
  readonly stretches: Stretch[] = [];
  readonly jumps: Jump[] = [];
  readonly breakpoints: number[] = [];
  /** Limits that the run went on from, and sentences to show with it. */
  readonly passed: Stop[] = [];
  readonly notes: string[] = [];

  /** Starts a run at time `t` in the state `y`. */
  constructor(readonly name: string, variables: Partial<RunVariables>, t: number, y: Float64Array, phase: Phase) {
    this.variables = { state: [], input: [], output: [], algebraic: [], binary: [], ...variables };
    this.trajectory = new DenseOutput(y.length);
    this.#open(t, y, phase);
  }

  /** Adds a step. It counts until the next step, jump or end, so a step that an event cuts short is added whole. */
  step(step: StepPolynomial): void {
    this.trajectory.add(step);
  }

  /** Adds a straight line, such as the last stretch to a Zeno limit. */
  line(start: number, from: Float64Array, end: number, to: Float64Array): void {
    if (!(end > start)) return;
    const step = Object.assign(new StepPolynomial(from.length, 1), { start, end });
    from.forEach((value, i) => step.coefficients.set([value, to[i] - value], 2 * i));
    this.step(step);
  }

  /** Adds a jump at time `t` into a new phase. */
  jump(
    t: number,
    before: Float64Array,
    after: Float64Array,
    phase: Phase,
    cause: string,
    transitions: readonly Transition[] = NO_TRANSITIONS,
  ): void {
    const from = this.#close(t, before).phase.mode;
    const { state } = this.variables;
    this.#open(t, after, phase);
    const j = this.jumps.length;
    const jump = {
      time: t,
      j,
      from,
      to: phase.mode,
      cause,
      before: named(state, before),
      after: named(state, after),
      transitions,
    };
    this.jumps.push(transitions.some(hasImpulses) ? { ...jump, impulses: impulsesOf(transitions) } : jump);
  }

  /** Completes an ending with its time, the current mode and the state. */
  stopAt(t: number, y: Float64Array, ending: Ending): Stop {
    const { mode } = this.stretches[this.stretches.length - 1].phase;
    const { reason, message = "The run reached its end" } = ending;
    const where = `At t = ${formatNumber(t, 10)} in mode ${mode.length > 80 ? `${mode.slice(0, 80)}…` : mode}`;
    const state = named(this.variables.state, y);
    return {
      ...ending,
      reason,
      cause: ending.cause ?? CAUSES[reason],
      time: t,
      mode,
      state,
      message: `${where}: ${message.replace(/^(?!Zeno)./, (letter) => letter.toLowerCase())}`,
    };
  }

  /** Ends the run. `stats` are counts of work beyond the integrator's. */
  finish(
    t: number,
    y: Float64Array,
    ending: Ending,
    integrator: Integrator,
    stats: Readonly<Record<string, number>> = {},
  ): Run {
    if (integrator.hasSwitched) this.notes.push("The flow is stiff, so the implicit method took over.");
    this.#close(t, y);
    return createRun(this, this.stopAt(t, y, ending), { ...integrator.work, ...stats });
  }

  #open(t: number, y: Float64Array, phase: Phase): void {
    const first = this.trajectory.store(y);
    this.stretches.push({ phase, start: t, first, end: t, last: first });
  }

  #close(t: number, y: Float64Array): Stretch {
    const stretch = this.stretches[this.stretches.length - 1];
    stretch.end = t;
    stretch.last = this.trajectory.store(y);
    return stretch;
  }
}

/** The run as it is, unless it never left a start outside the domain and `onInvalidStart` asks for an error. */
export function checkStart(run: Run, onInvalidStart: "stop" | "throw" | undefined): Run {
  const { reason, time, message } = run.stop;
  const isInvalid = reason === "invalid-start" || reason === "no-consistent-mode" && time === run.start;
  if (isInvalid && onInvalidStart === "throw") throw new NoSolutionError(message, { place: { block: run.name } });
  return run;
}

/** The ending for a step that failed, where `names` are those of the integrated vector. */
export function failedStep({ reason, component }: StepFailure, names: readonly string[]): Ending {
  const name = names[component] ?? "the state";
  const message = {
    "nan":
      `The equation of ${name} does not give a finite number. Look for a division by zero, or a root or logarithm of a negative value`,
    "blow-up": `The size of ${name} grows without bound`,
    "step-collapse":
      `The steps became too short for time to advance, because ${name} changes too abruptly. It may blow up, or the equations may be singular here`,
  }[reason];
  return { reason, message, involved: component < 0 ? [] : [name] };
}
