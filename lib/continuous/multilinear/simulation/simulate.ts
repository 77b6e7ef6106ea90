// The mode logic of a multilinear model: which binaries follow at each event.

import { countOf } from "../../../support/display/view.ts";
import { checkChoice, checkCount } from "../../../support/check.ts";
import { Engine, Halt, type ModeLogic } from "../../run/engine.ts";
import type { EventFunction } from "../../run/events/event_function.ts";
import type { Dynamics } from "../../ode/integrator.ts";
import type { Inputs } from "../../run/inputs.ts";
import { checkRunOptions, type RunOptions } from "../../run/options.ts";
import { checkStart, type Ending, named, Recorder } from "../../run/recorder.ts";
import type { Phase } from "../../run/recording.ts";
import type { Run } from "../../run/run.ts";
import { type Accumulation, describeLimit } from "../../run/zeno.ts";
import { Handover } from "../switching/handover.ts";
import { Boundaries, type InequalityEvent } from "./boundaries.ts";
import { Dae } from "./dae.ts";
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

class Simulation implements ModeLogic {
  recorder: Recorder | undefined;
  readonly #system: System;
  readonly #inputs: Inputs;
  readonly #instant: Instant;
  readonly #dae: Dae;
  readonly #engine: Engine;
  readonly #switcher: Switcher;
  readonly #boundaries: Boundaries;
  readonly #handover: Handover;
  readonly #given: ReadonlySet<number>;
  /** The number of the last switch that each row caused. */
  readonly #lastCaused = new Map<number, number>();

  constructor(sparsity: Sparsity, readonly options: MultilinearPoint & MultilinearRunOptions) {
    const { system } = sparsity;
    const { instant, inputs, given } = readPoint(sparsity, options, options);
    const consistency = new ConsistencyTest(instant);
    const dae = new Dae(system, inputs);
    [this.#system, this.#inputs, this.#instant, this.#given, this.#dae] = [system, inputs, instant, given, dae];
    const dynamics: Dynamics = {
      names: dae.signals.map((signal) => system.signals[signal]),
      stateCount: system.first.state,
      flow: (t, y, rate) => this.#explicitFlow(t, y, rate),
      implicit: dae,
      termSizes: (t, y, sizes) => options.method === "explicit" || dae.termSizes(t, y, sizes),
    };
    const y = Float64Array.from(dae.signals, (signal, i) => i < system.first.state ? instant.values[signal] : 0);
    this.#engine = new Engine(dynamics, inputs, y, options);
    this.#switcher = new Switcher(
      consistency,
      options.maxCombinations ?? DEFAULT_MOST_COMBINATIONS,
      options.continuePastLimit ?? false,
    );
    this.#boundaries = new Boundaries(dae, consistency, this.#engine);
    this.#handover = new Handover(this.#boundaries);
  }

  get jumpCount(): number {
    return this.recorder?.jumps.length ?? 0;
  }

  run(): Run {
    const engine = this.#engine;
    const ending = engine.run(this);
    return (this.recorder ?? this.#open()).finish(engine.t, engine.y, ending, engine.integrator, this.#switcher.stats);
  }

  /** Completes the given binaries to a valid mode. If that cannot be, the run starts with a switch. */
  begin(): void {
    const instant = this.#instant;
    const { first, signals, unknowns } = this.#system;
    const given = this.#given;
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
    this.#open();
    if (isValid) this.#resume();
    else this.#switchMode();
  }

  watch(): readonly EventFunction[] | undefined {
    return this.#engine.t < this.options.until ? this.#boundaries.watched : undefined;
  }

  beforeSearch(): void {
    this.#boundaries.allowForNoise();
  }

  land(hits: readonly InequalityEvent[]): void {
    if (this.#engine.t >= this.options.until) return;
    const broken = hits.filter(({ heading }) => Number.isNaN(heading)).map(({ row }) => row);
    if (broken.length === 0) return this.#handover.arrive(hits);
    const message = `The value of ${quoteRows(this.#system, broken)} is not a finite number`;
    throw new Halt({ reason: "nan", message, involved: labelsOf(this.#system, broken) });
  }

  react(_: readonly EventFunction[], hasNewInputs: boolean): void {
    const { t, y } = this.#engine;
    if (t >= this.options.until) return;
    if (hasNewInputs) this.#handover.reload(t, y);
    this.#switchMode();
  }

  passNearbyLimit(): boolean {
    const limit = this.#engine.zenoDetector().limitNear(this.#engine.t);
    if (!limit || limit.time > this.options.until) return false;
    this.#accumulate(limit);
    return true;
  }

  #open(): Recorder {
    const { source } = this.#system;
    this.#readSolution();
    this.recorder = new Recorder(source.name, source.variables, this.#engine.t, this.#engine.y, this.#phase());
    return this.recorder;
  }

  /** For the explicit method: the equations solved for the rates of the states, and differentiated for all others. */
  #explicitFlow(t: number, y: Float64Array, rate: Float64Array): void {
    const instant = this.#instant;
    const { signals } = this.#dae;
    const { state } = this.#system.first;
    signals.forEach((signal, i) => instant.guess[signal] = y[i]);
    instant.rateOffsets.fill(0);
    instant.moveTo(t, y);
    if (!instant.solveAll(signals.length > state ? 1 : 0)) rate.fill(NaN);
    else signals.forEach((signal, i) => rate[i] = i < state ? instant.values[i] : instant.series.values[1][signal]);
  }

  /** Goes on in the nearest valid mode. */
  #switchMode(): void {
    const engine = this.#engine;
    const from = this.#instant.values.slice();
    const badInput = this.#badInput();
    if (badInput) throw new Halt(badInput);
    const outcome = this.#switcher.settle();
    if (outcome.ending) return engine.stuck(this, outcome.ending);
    const before = engine.y.slice();
    this.#readSolution();
    if (outcome.failed.length === 0) return this.#resume();
    this.#recordSwitch(from, before, outcome);
    const limit = engine.zenoDetector().record(engine.t, engine.y);
    if (limit && limit.time <= this.options.until) return this.#accumulate(limit);
    engine.noteJump();
    this.#resume();
  }

  #recordSwitch(from: Float64Array, before: Float64Array, { failed }: Outcome): void {
    const { signals, first } = this.#system;
    const { values } = this.#instant;
    const cause = labelsOf(this.#system, failed).join("; ");
    const transitions = signals.flatMap((component, z) =>
      z >= first.binary && from[z] !== values[z]
        ? [{ component, from: String(from[z] === 1), to: String(values[z] === 1), guard: cause }]
        : []
    );
    this.recorder!.jump(this.#engine.t, before, this.#engine.y, this.#phase(), cause, transitions);
    for (const row of failed) this.#lastCaused.set(row, this.jumpCount);
  }

  /** Restarts the integration from the instant, which is solved and in a valid mode. */
  #resume(): void {
    const { values } = this.#instant;
    const boundaries = this.#boundaries;
    const wasSliding = boundaries.sliding;
    this.#dae.enter(values);
    this.#engine.invalidate();
    boundaries.watch(this.#engine.t);
    const begun = boundaries.sliding.filter((row) => !wasSliding.includes(row));
    if (begun.length === 0) return;
    const message = `The motion slides along the boundary of ${quoteRows(this.#system, begun)}`;
    const ending: Ending = { reason: "sliding", message, involved: labelsOf(this.#system, begun) };
    if (this.options.onSliding === "stop") throw new Halt(ending);
    this.recorder!.passed.push(this.recorder!.stopAt(this.#engine.t, this.#engine.y, ending));
  }

  /** Fills the integrated vector from the instant. Unknowns that have no solution are not numbers. */
  #readSolution(): void {
    const instant = this.#instant;
    const isSolved = instant.solveAll(0);
    const { state } = this.#system.first;
    this.#dae.signals.forEach((signal, i) => this.#engine.y[i] = isSolved || i < state ? instant.values[signal] : NaN);
  }

  #badInput(): Ending | undefined {
    const involved = this.#system.source.variables.input.filter((_, i) =>
      !Number.isFinite(this.#inputs.value(i, this.#engine.t))
    );
    if (involved.length === 0) return undefined;
    return { reason: "nan", message: `The input ${involved[0]} is not a finite number`, involved };
  }

  /** Goes to a Zeno limit, and on from there if that is asked for and some mode is consistent at the limit. */
  #accumulate(limit: Accumulation): void {
    const engine = this.#engine;
    const recorder = this.recorder!;
    // The inequalities to blame are those of the last two cycles.
    const rows = [...this.#lastCaused].flatMap(([row, at]) => at > this.jumpCount - 2 * limit.period ? [row] : []);
    const { text, ...failures } = describeLimit(this.#system.source.variables.state, limit);
    const message = `Infinitely many switches accumulate on ${quoteRows(this.#system, rows)}, and ${text}. The limit ` +
      `is extrapolated from ${countOf(this.jumpCount, "switch", "switches")}`;
    const ending: Ending = { reason: "zeno", message, involved: labelsOf(this.#system, rows), ...failures };
    engine.leap(this, limit);
    if (!this.options.continuePastLimit || ending.noLimit) throw new Halt(ending);
    engine.zenoDetector().reset();
    engine.enterInputs();
    this.#handover.reload(engine.t, engine.y);
    if (this.#switcher.settle().ending) {
      throw new Halt({ ...ending, message: `${message}. No mode leads on from there` });
    }
    const before = engine.y.slice();
    recorder.passed.push(recorder.stopAt(engine.t, before, ending));
    this.#readSolution();
    recorder.jump(engine.t, before, engine.y, this.#phase(), "limit of the Zeno behaviour");
    this.#resume();
  }

  #phase(): Phase {
    const system = this.#system;
    const inputs = this.#inputs;
    const { variables } = system.source;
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
  return checkStart(new Simulation(sparsity, options).run(), options.onInvalidStart);
}
