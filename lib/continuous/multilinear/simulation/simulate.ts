import { countOf } from "../../../support/display/view.ts";
import { checkChoice, checkCount } from "../../../support/check.ts";
import { EventLocator } from "../../run/events/locator.ts";
import { ImplicitStepper } from "../../ode/implicit.ts";
import type { Inputs } from "../../run/inputs.ts";
import { checkRunOptions, longestStep, RunBudget, type RunOptions } from "../../run/options.ts";
import { type Ending, failedStep, named, Recorder, workOf } from "../../run/recorder.ts";
import type { Phase } from "../../run/recording.ts";
import type { Run } from "../../run/run.ts";
import { type Accumulation, ZenoDetector } from "../../run/zeno.ts";
import { Arrival } from "../switching/arrival.ts";
import { Boundaries, type InequalityEvent } from "./boundaries.ts";
import { Dae } from "./dae.ts";
import { findInputJump } from "./input_jumps.ts";
import type { Instant } from "../switching/instant.ts";
import { ConsistencyTest } from "../switching/consistency.ts";
import { binariesOf, type MultilinearPoint, POINT_KEYS, readPoint } from "../point.ts";
import { quoteRows } from "../form/solution_order.ts";
import type { Sparsity } from "../form/sparsity.ts";
import { DEFAULT_MOST_COMBINATIONS, labelsOf, modeName, type Outcome, Switcher } from "../switching/switching.ts";
import type { System } from "../system.ts";

/** Options of `simulate` for a multilinear model, beside the point to start from. */
export interface MultilinearRunOptions extends RunOptions {
  /** What to do when the motion starts to slide along a boundary. Default: `continue`, and list it in `run.passed`. */
  readonly onSliding?: "continue" | "stop";
  /** The run stops if one search for a mode tries more combinations than this. Default: 100,000. */
  readonly maxCombinations?: number;
}

/** The inequalities of a Zeno limit are those of its last cycles. So many causes are kept for that. */
const CYCLES_BLAMED = 2, MOST_BLAMED = 96;
/** Inputs are searched for jumps this many steps ahead. */
const LOOKAHEAD = 1.1;

class Simulation {
  readonly #system: System;
  readonly #inputs: Inputs;
  readonly #instant: Instant;
  readonly #dae: Dae;
  readonly #stepper: ImplicitStepper;
  readonly #locator: EventLocator;
  readonly #budget: RunBudget;
  readonly #switcher: Switcher;
  readonly #boundaries: Boundaries;
  readonly #arrival: Arrival;
  readonly #zeno: ZenoDetector;
  readonly #given: ReadonlySet<number>;
  readonly #recentCauses: (readonly number[])[] = [];
  #recorder!: Recorder;
  /** Where the run is, and where the inputs next bend or jump. */
  #t: number;
  readonly #y: Float64Array;
  #breakpoint: number;
  #lastSwitch = -Infinity;

  constructor(sparsity: Sparsity, readonly options: MultilinearPoint & MultilinearRunOptions) {
    this.#t = options.start ?? 0;
    const { instant, inputs, given } = readPoint(sparsity, options, this.#t),
      consistency = new ConsistencyTest(instant);
    [this.#system, this.#inputs, this.#instant, this.#given] = [sparsity.system, inputs, instant, given];
    this.#breakpoint = inputs.enter(this.#t);
    this.#dae = new Dae(this.#system, inputs);
    const size = this.#dae.signals.length;
    this.#y = new Float64Array(size);
    this.#stepper = new ImplicitStepper(size, this.#dae, options);
    this.#stepper.termSizes = (t, y, sizes) => this.#dae.termSizes(t, y, sizes);
    this.#stepper.maxStep = longestStep(options, inputs.isCurved);
    this.#locator = new EventLocator(size, this.#stepper.tolerance);
    this.#budget = new RunBudget(options);
    const poll = () => this.#budget.endingAt(this.#t, this.#stepper.steps, this.#recorder?.jumps.length ?? 0);
    this.#switcher = new Switcher(consistency, options.maxCombinations ?? DEFAULT_MOST_COMBINATIONS, poll);
    this.#boundaries = new Boundaries(this.#dae, consistency, this.#stepper);
    this.#arrival = new Arrival(this.#boundaries);
    this.#zeno = new ZenoDetector(size);
  }

  run(): Run {
    const budget = this.#budget, stepper = this.#stepper;
    let ending = this.#begin();
    while (!ending && this.#t < this.options.until) {
      ending = budget.endingAt(this.#t, stepper.steps, this.#recorder.jumps.length) ?? this.#advance();
    }
    const stats = { ...workOf(stepper), ...this.#switcher.stats };
    return this.#recorder.finish(this.#t, this.#y, ending ?? { reason: "done" }, stats);
  }

  /** Completes the given binaries to a valid mode. If that cannot be, the run starts with a switch. */
  #begin(): Ending | undefined {
    const instant = this.#instant, { source, first, signals, unknowns } = this.#system, given = this.#given;
    const record = (): void => {
      this.#readSolution();
      this.#recorder = new Recorder(source.name, source.variables, this.#t, this.#y, this.#phase());
    };
    const guessAll = (value: number): void => {
      for (const signal of unknowns) if (!given.has(signal)) instant.guess[signal] = value;
      instant.forget();
    };
    // The inequalities may ask for another branch of equations that are not linear.
    const guesses = instant.solvers.every(({ isLinear }) => isLinear) ? [1] : [1, -1];
    const isComplete = signals.every((_, signal) => signal < first.binary || given.has(signal));
    const isValid = !this.#badInput() && guesses.some((guess) => {
      guessAll(guess);
      return isComplete ? this.#switcher.isValid() : !this.#switcher.settle(given).ending;
    });
    if (!isValid) guessAll(1);
    record();
    return isValid ? this.#resume() : this.#switchMode();
  }

  /** Makes one step, and deals with what it meets. */
  #advance(): Ending | undefined {
    const stepper = this.#stepper, locator = this.#locator, { until } = this.options;
    let limit = Math.min(this.#breakpoint, until);
    if (this.#inputs.isCurved) {
      limit = Math.min(limit, this.#t + LOOKAHEAD * Math.min(stepper.nextStep || Infinity, stepper.maxStep));
      const jump = findInputJump(this.#inputs, this.#t, limit);
      if (jump?.before === this.#t) return this.#crossInputJump(jump.after);
      limit = jump?.before ?? Math.min(this.#breakpoint, until);
    }
    const failure = stepper.step(limit);
    if (failure) return this.#stuck(failedStep(failure, this.#dae.signals.map((s) => this.#system.signals[s])));
    this.#recorder.step(stepper.lastStep);
    this.#boundaries.allowForNoise(this.#arrival.peaks);
    const hits = locator.find(stepper.lastStep, this.#boundaries.watched) ? locator.hits as InequalityEvent[] : [];
    this.#t = hits.length > 0 ? locator.time : stepper.t;
    this.#y.set(hits.length > 0 ? locator.state : stepper.y);
    this.#arrival.note(this.#y);
    return this.#t >= until || hits.length === 0 && this.#t < this.#breakpoint ? undefined : this.#meet(hits);
  }

  /** Deals with boundaries that were reached, a breakpoint of the inputs, or both. */
  #meet(hits: readonly InequalityEvent[]): Ending | undefined {
    const broken = hits.filter(({ heading }) => Number.isNaN(heading)).map(({ row }) => row);
    if (broken.length > 0) {
      const message = `The value of ${quoteRows(this.#system, broken)} is not a finite number`;
      return { reason: "nan", message, involved: labelsOf(this.#system, broken) };
    }
    this.#arrival.arrive(this.#t, this.#y, hits.length > 0 ? this.#locator.fraction : 1, hits);
    return this.#enterInputs();
  }

  /** The inputs jump between now and the next double. */
  #crossInputJump(after: number): Ending | undefined {
    this.#arrival.arrive(this.#t, this.#y, this.#stepper.steps > 0 ? 1 : undefined);
    this.#recorder.line(this.#t, this.#y, after, this.#y);
    this.#t = after;
    return after < this.options.until ? this.#enterInputs() : undefined;
  }

  /** Goes on with the values that the inputs have from now on. */
  #enterInputs(): Ending | undefined {
    this.#breakpoint = this.#inputs.enter(this.#t);
    this.#arrival.reload(this.#t, this.#y);
    return this.#switchMode();
  }

  /** Goes on in the nearest valid mode. */
  #switchMode(): Ending | undefined {
    const instant = this.#instant, from = instant.values.slice(), badInput = this.#badInput();
    if (badInput) return badInput;
    const outcome = this.#switcher.settle();
    if (outcome.ending) return this.#stuck(outcome.ending);
    const before = this.#y.slice();
    this.#readSolution();
    if (outcome.failed.length === 0) return this.#resume();
    this.#recordSwitch(from, before, outcome);
    const limit = this.#zeno.record(this.#t, this.#y), gap = this.#t - this.#lastSwitch;
    if (limit && limit.time <= this.options.until) return this.#accumulate(limit);
    if (gap > 0) this.#stepper.nextStep = Math.min(this.#stepper.nextStep, 10 * gap);
    this.#lastSwitch = this.#t;
    return this.#resume();
  }

  #recordSwitch(from: Float64Array, before: Float64Array, { failed }: Outcome): void {
    const { signals, first } = this.#system, { values } = this.#instant;
    const cause = labelsOf(this.#system, failed).join("; ");
    const transitions = signals.flatMap((component, z) =>
      z >= first.binary && from[z] !== values[z]
        ? [{ component, from: String(from[z] === 1), to: String(values[z] === 1), guard: cause }]
        : []
    );
    this.#recorder.jump(this.#t, before, this.#y, this.#phase(), cause, transitions);
    if (this.#recentCauses.push(failed) > MOST_BLAMED) this.#recentCauses.shift();
  }

  /** Restarts the integration from the instant, which is solved and in a valid mode. */
  #resume(): Ending | undefined {
    const { values } = this.#instant, boundaries = this.#boundaries, wasSliding = boundaries.sliding;
    this.#dae.values.set(values);
    this.#stepper.restart(this.#t, this.#y, this.#y.map((_, i) => i < this.#system.first.state ? values[i] : 0));
    this.#arrival.note(this.#y);
    boundaries.watch(this.#t);
    const begun = boundaries.sliding.filter((row) => !wasSliding.includes(row));
    if (begun.length === 0) return undefined;
    const message = `The motion slides along the boundary of ${quoteRows(this.#system, begun)}`;
    const ending: Ending = { reason: "sliding", message, involved: labelsOf(this.#system, begun) };
    if (this.options.onSliding === "stop") return ending;
    this.#recorder.passed.push(this.#recorder.stopAt(this.#t, this.#y, ending));
    return undefined;
  }

  /** Fills the integrated vector from the instant. Unknowns that have no solution are not numbers. */
  #readSolution(): void {
    const instant = this.#instant, isSolved = instant.solveAll(0), { state } = this.#system.first;
    this.#dae.signals.forEach((signal, i) => this.#y[i] = isSolved || i < state ? instant.values[signal] : NaN);
  }

  #badInput(): Ending | undefined {
    const involved = this.#system.source.variables.input.filter((_, i) =>
      !Number.isFinite(this.#inputs.value(i, this.#t))
    );
    if (involved.length === 0) return undefined;
    return { reason: "nan", message: `The input ${involved[0]} is not a finite number`, involved };
  }

  /** Rounding may end a Zeno sequence before its limit is certain. */
  #stuck(ending: Ending): Ending {
    const limit = this.#zeno.limitNear(this.#t);
    return limit && limit.time <= this.options.until ? this.#accumulate(limit) : ending;
  }

  #accumulate({ time, state, period }: Accumulation): Ending {
    const rows = [...new Set(this.#recentCauses.slice(-CYCLES_BLAMED * period).flat())];
    this.#recorder.line(this.#t, this.#y, time, state);
    this.#t = Math.max(this.#t, time);
    this.#y.set(state);
    const message = `Infinitely many switches accumulate on ${quoteRows(this.#system, rows)}. The limit is ` +
      `extrapolated from ${countOf(this.#recorder.jumps.length, "switch", "switches")}`;
    return { reason: "zeno", message, involved: labelsOf(this.#system, rows) };
  }

  #phase(): Phase {
    const system = this.#system, inputs = this.#inputs, { variables } = system.source;
    const { until, start = 0 } = this.options;
    const values = this.#instant.values.slice(0, system.signals.length);
    return {
      mode: modeName(system, values),
      read: (t, y, fromLeft) => ({
        input: named(variables.input, inputs.at(t, fromLeft || t === until && t > start)),
        algebraic: named(variables.algebraic, y, variables.state.length),
        binary: binariesOf(system, values),
      }),
    };
  }
}

/** Simulates a system from a point. */
export function simulateSystem(sparsity: Sparsity, options: MultilinearPoint & MultilinearRunOptions): Run {
  checkRunOptions(options, [...POINT_KEYS, "onSliding", "maxCombinations"]);
  checkChoice("onSliding", options.onSliding, ["continue", "stop"]);
  if (options.maxCombinations !== undefined) checkCount("maxCombinations", options.maxCombinations, 1);
  return new Simulation(sparsity, options).run();
}
