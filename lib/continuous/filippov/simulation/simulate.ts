// Runs a continuous-time PWA system, and records its Filippov solution.

import { formatNumber } from "../../../support/display/view.ts";
import { NoSolutionError } from "../../../support/errors.ts";
import type { InputSignal } from "../../run/input_signal.ts";
import { Inputs, readVector } from "../../run/inputs.ts";
import { checkRunOptions, type RunOptions } from "../../run/options.ts";
import { type Ending, named, Recorder } from "../../run/recorder.ts";
import type { Phase } from "../../run/recording.ts";
import { type Accumulation, describeLimit } from "../../run/zeno.ts";
import type { Run } from "../../run/run.ts";
import type { MotionSelector } from "./decide.ts";
import type { Junctions } from "./junction.ts";
import type { Motion } from "./motion.ts";
import { heldInputs, PhasePoint } from "./point.ts";
import { type Cause, type Observer, Tracer } from "./tracer.ts";
import type { VectorName } from "../../../model/values.ts";

/** Options of `ContinuousPwa.simulate`. */
export interface ContinuousPwaRunOptions<State = Record<string, number>, Input = Record<string, number>>
  extends RunOptions {
  /** The state to start in, by name or as a list in declared order. */
  readonly state:
    | State
    | { readonly [Name in keyof State]: State[Name] extends VectorName | undefined ? readonly number[] : State[Name] }
    | readonly number[];
  /** Each input over time, by name or as a list in declared order. */
  readonly input?: { readonly [Name in keyof Input]: InputSignal | readonly InputSignal[] } | readonly InputSignal[];
}

/** A model as the numerical methods need it. */
export interface PwaSystem {
  readonly name: string;
  /** All its cells and their junctions. They are listed when they are first asked for. */
  readonly junctions: Junctions;
  readonly selector: MotionSelector;
  readonly variables: Readonly<Record<"state" | "input" | "output", readonly string[]>>;
}

const CAUSES: Readonly<Record<Cause, string>> = {
  start: "start",
  boundary: "reached a boundary",
  exit: "left the sliding set",
  input: "an input changed",
  zeno: "limit of the Zeno behaviour",
};

/** The states and inputs of a point, for a message. */
export function describePhasePoint({ variables: { state, input } }: PwaSystem, { point }: PhasePoint): string {
  return [...state, ...input].map((name, j) => `${name} = ${formatNumber(point[j + 1], 10)}`).join(", ");
}

/** The error for a point that no region holds or touches. */
export function outsideError(system: PwaSystem, position: PhasePoint): NoSolutionError {
  return new NoSolutionError(`The point ${describePhasePoint(system, position)} lies in no region`, {
    place: { block: system.name },
    hint: "Add a region for it. The model's gaps show what is left uncovered",
  });
}

/** Turns what the tracer finds into a run. */
class RunObserver implements Observer {
  recorder: Recorder | undefined;

  constructor(readonly system: PwaSystem, readonly inputs: Inputs, readonly goesOn: boolean) {}

  /** The recorder, which is started in this phase if there is none yet. */
  open(position: PhasePoint, phase: Phase): Recorder {
    return this.recorder ??= new Recorder(
      this.system.name,
      this.system.variables,
      position.time,
      position.state,
      phase,
    );
  }

  /** A phase without a motion has no outputs. */
  phase(mode: string, motion?: Motion): Phase {
    const { inputs, system: { variables, selector: { partition: { n, width } } } } = this;
    const read: Phase["read"] = (t, x, fromLeft) => {
      const values = inputs.at(t, fromLeft);
      const input = named(variables.input, values);
      if (!motion || variables.output.length === 0) return { input };
      inputs.enter(fromLeft ? t - Math.abs(t) * Number.EPSILON : t);
      const position = new PhasePoint(n, width, inputs.varies ? inputs : heldInputs(values), inputs.varies).place(t, x);
      position.point.set(values, n + 1);
      return { input, output: named(variables.output, motion.outputs(position.measure())) };
    };
    return { mode, read };
  }

  enter(motion: Motion, position: PhasePoint, before: Float64Array, cause: Cause): void {
    const phase = this.phase(motion.name, motion);
    if (this.recorder) this.recorder.jump(position.time, before, position.state, phase, CAUSES[cause]);
    else this.open(position, phase);
  }

  accumulate({ time, state }: PhasePoint, limit: Accumulation): Ending | undefined {
    const recorder = this.recorder!;
    const { text, ...failures } = describeLimit(this.system.variables.state, { ...limit, state });
    const ending: Ending = { reason: "zeno", message: `Infinitely many switches accumulate, and ${text}`, ...failures };
    if (!this.goesOn || ending.noLimit) return ending;
    recorder.passed.push(recorder.stopAt(time, state, ending));
    return undefined;
  }
}

/** The Filippov solution from a state, as a run. */
export function simulateSystem(
  system: PwaSystem,
  params: Record<string, number>,
  options: ContinuousPwaRunOptions,
): Run {
  checkRunOptions(options, ["state", "input"]);
  const { selector, variables } = system;
  const { continuePastLimit = true, onInvalidStart = "throw" } = options;
  const state = readVector("state", options.state ?? {}, variables.state);
  const inputs = new Inputs(variables.input, options.input, new Map(Object.entries(params)), options);
  const observer = new RunObserver(system, inputs, continuePastLimit);
  const tracer = new Tracer(selector, variables.state, inputs, state, options, observer);
  const { position, engine } = tracer;
  let ending = tracer.run();
  if (ending.reason === "blocked" && !observer.recorder && !ending.involved) {
    const error = outsideError(system, position);
    if (onInvalidStart === "throw") throw error;
    ending = { reason: "invalid-start", message: error.reason };
  }
  const recorder = observer.open(position, observer.phase(ending.involved?.join(" or ") ?? "none"));
  return recorder.finish(position.time, position.state, ending, engine.integrator);
}
