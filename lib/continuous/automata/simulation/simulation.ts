import { RunBudget } from "../../run/options.ts";
import { EPSILON } from "../../ode/tolerances.ts";
import { type Ending, failedStep, Recorder, workOf } from "../../run/recorder.ts";
import type { Run } from "../../run/run.ts";
import { firstNonFinite, type StepFailure } from "../../ode/stepper.ts";
import type { EventFunction } from "../../run/events/event_function.ts";
import { addReasons, holds } from "../network/condition.ts";
import { neverEmitted, openEvents } from "../network/events.ts";
import { Continuation } from "../zeno/continuation.ts";
import { Enabling } from "./enabling.ts";
import type { Origin } from "./initial.ts";
import { type Limit, Limits } from "../zeno/detection.ts";
import { Halt, Motion } from "./motion.ts";
import { Phases } from "./phases.ts";
import type { Choice } from "./policy.ts";
import type { CompiledJump, CompiledMode, Program } from "./program.ts";
import { Signs, ThresholdEvent } from "./signs.ts";
import { textOf } from "../source.ts";
import type { Start } from "./start.ts";
import { setSwitches, settleSwitches } from "./switches.ts";

const NO_HITS: readonly EventFunction[] = [];
/** The first step after a jump is at most this many times the last gap, so that shrinking flights stay resolved. */
const GAPS_PER_STEP = 30;
/** Events that bring neither time nor a jump are rounding at work, and more than this many will not end. */
const MOST_IDLE_EVENTS = 200;
/** Where the flow ends just short of a surface, as a root does at zero, this share of the way counts as arrival. */
const ARRIVAL = 1e-12;
/** A blow-up, such as a neuron's spike, meets a surface that its last rate would reach within this share of the time. */
const LAST_DASH = 1e-10;

/** Only a plane can be followed below the rounding of the state. */
function isLostInRounding({ slopes, side, isResolved }: EventFunction): boolean {
  return !slopes && side !== 0 && !isResolved;
}

/** One run of an automaton: it takes all the jumps of an instant, flows to the next event, and repeats. */
export class Simulation {
  readonly #start: Start;
  readonly #motion: Motion;
  readonly #signs: Signs;
  readonly #limits: Limits;
  readonly #enabling: Enabling;
  readonly #phases: Phases;
  readonly #recorder: Recorder;
  readonly #budget: RunBudget;
  readonly #continuation: Continuation | undefined;
  readonly #before: Float64Array;
  #nextEvent = 0;
  #idleEvents = 0;
  #lastJump: number;

  constructor(readonly program: Program, start: Start, readonly origin: Origin, choice: Choice | undefined) {
    const { options, inputs } = start, { source, states } = program.network;
    const motion = this.#motion = new Motion(program, inputs, origin.y, options, options.method ?? "auto");
    const variables = {
      state: states,
      input: source.inputs.map((it) => it.name),
      output: source.outputs.map((it) => it.name),
    };
    this.#start = start;
    this.#signs = new Signs(motion);
    this.#limits = new Limits(motion, this.#signs);
    this.#phases = new Phases(program, inputs);
    this.#recorder = new Recorder(source.name, variables, motion.t, motion.y, this.#phases.of(origin.modes));
    this.#budget = new RunBudget(options, states.length);
    if (options.continuePastLimit) {
      this.#continuation = new Continuation(motion, this.#signs, this.#recorder, this.#phases);
    }
    this.#enabling = new Enabling(motion, this.#signs, this.#limits, choice, this.#continuation);
    this.#enabling.closesGuards = options.closeStrictGuards ?? true;
    this.#before = origin.y.slice();
    this.#lastJump = motion.t;
  }

  run(): Run {
    const motion = this.#motion;
    let ending: Ending = { reason: "done" };
    try {
      this.#begin();
      while (this.#settle()) this.#flow();
    } catch (thrown) {
      if (!(thrown instanceof Halt)) throw thrown;
      ending = thrown.ending;
    }
    if (motion.steppers.length > 1) this.#recorder.notes.push("The flow is stiff, so the implicit method took over.");
    return this.#recorder.finish(motion.t, motion.y, ending, workOf(...motion.steppers));
  }

  #begin(): void {
    const motion = this.#motion, signs = this.#signs, { parts } = this.program.network;
    if (this.origin.fault) throw new Halt(this.origin.fault);
    motion.enter(this.origin.modes);
    this.#enterStretch();
    setSwitches(motion, signs);
    if (parts.some(({ system }) => system)) this.#selectFirstModes();
    const outside = motion.locals.find((it) => !parts[it.component].pairs && !holds(it.invariant, signs.closed));
    if (outside) throw new Halt(this.#breach("invalid-start", outside, "The start lies outside"));
    const open = this.#start.events.length === 0 ? openEvents(this.program.network.source) : [];
    if (open.length > 0) this.#recorder.notes.push(neverEmitted(open));
  }

  /** Starts each complementarity system whose mode is not given in one that fits its state, if there is one. */
  #selectFirstModes(): void {
    const motion = this.#motion;
    motion.enter(
      motion.locals.map((it) => this.#start.modes[it.component] < 0 ? this.#enabling.firstMode(it) : it.mode),
    );
    this.#signs.invalidate(true);
    this.#recorder.stretches[0] = { ...this.#recorder.stretches[0], phase: this.#phases.of(motion.modes) };
  }

  /** Moves the inputs to their next smooth stretch, and sets the time that steps must land on. */
  #enterStretch(): void {
    const motion = this.#motion, { inputs, events, options } = this.#start;
    motion.limit = Math.min(inputs.enter(motion.t), events[this.#nextEvent]?.time ?? Infinity, options.until);
    motion.writeInputs(motion.t);
    this.#signs.invalidate(true);
  }

  /** Takes jumps until the state can flow. False at the end of the run. */
  #settle(): boolean {
    const motion = this.#motion, signs = this.#signs, enabling = this.#enabling;
    for (;;) {
      this.#checkEnd();
      const undecided = setSwitches(motion, signs);
      let exits = enabling.now();
      if (exits.length === 0 && this.#start.events[this.#nextEvent]?.time <= motion.t) {
        this.#deliverEvent();
        continue;
      }
      if (exits.length === 0) {
        if (motion.t >= this.#start.options.until) return false;
        const flipping = undecided.length > 0 ? settleSwitches(motion, signs, undecided) : undecided;
        if (flipping.length > 0) {
          this.#reach(this.#limits.nearZeno() ?? this.#limits.chatterOf(flipping));
          continue;
        }
        exits = enabling.next();
      }
      if (exits.length > 0) this.#jump(exits);
      else if (this.#canFlow()) return true;
    }
  }

  #checkEnd(): void {
    const { locals } = this.#motion, { parts } = this.program.network;
    for (const { component, mode } of locals) {
      const { name, modes } = parts[component];
      if (!modes[mode].final) continue;
      throw new Halt({
        reason: "final",
        message: `The final mode ${modes[mode].name} of ${name} is reached`,
        components: [name],
      });
    }
    this.#checkBudget(this.#motion.t, this.#motion.y);
  }

  #checkBudget(t: number, y: Float64Array): void {
    const ending = this.#budget.endingAt(t, this.#motion.stepper.steps, this.#recorder.jumps.length);
    if (!ending) return;
    this.#motion.moveTo(t, y);
    throw new Halt(ending);
  }

  #deliverEvent(): void {
    const { name } = this.#start.events[this.#nextEvent++];
    const exits = name === undefined ? this.#enabling.onAny() : this.#enabling.on(name);
    this.#enterStretch();
    if (exits.length > 0) this.#jump(exits, true);
    else if (!this.#start.options.ignoreUnexpectedEvents) {
      throw new Halt({
        reason: "blocked",
        message: `No jump takes ${name ? `the event ${name}` : "any event"}`,
        involved: name ? [name] : [],
      });
    }
  }

  #canFlow(): boolean {
    for (const local of this.#motion.locals) {
      if (holds(local.invariant, this.#signs.staying)) continue;
      this.#stuck(this.#breach("blocked", local, "No jump is enabled, and the state cannot stay in"));
      return false;
    }
    return true;
  }

  #breach(reason: Ending["reason"], { component, mode }: CompiledMode, what: string): Ending {
    const { name, modes } = this.program.network.parts[component], invariant = textOf(modes[mode].invariant);
    return {
      reason,
      message: `${what} the invariant ${invariant} of ${name}`,
      components: [name],
      involved: [invariant],
    };
  }

  /** One round: the components jump together, each from the state before. */
  #jump(exits: readonly CompiledJump[], isExternal = false): void {
    const motion = this.#motion, limits = this.#limits, before = this.#before;
    const { t, y } = motion, modes = motion.modes.slice();
    const zeno = isExternal ? undefined : this.#enabling.note(exits);
    if (zeno && zeno.time <= this.#start.options.until) return this.#reach(zeno);
    if (motion.inputs.varies) motion.writeInputs(t);
    for (let i = 0; i < y.length; i++) before[i] = y[i];
    for (const exit of exits) {
      exit.reset(t, before, motion.u, y);
      modes[exit.component] = exit.to;
      this.#signs.noteReset(exit.targets, before);
    }
    if (firstNonFinite(y) >= 0) throw this.#failedReset(exits);
    motion.enter(modes);
    this.#signs.invalidate(true);
    this.#enabling.send(exits);
    this.#continuation?.afterJumps(exits, before);
    const cause = exits.length === 1 ? exits[0].cause : exits.map((exit) => exit.cause).join("; ");
    const phase = this.#phases.of(modes, motion.constrain !== undefined);
    this.#recorder.jump(t, before, y, phase, cause, exits.map((exit) => exit.transition));
    this.#shortenStep();
    if (isExternal) return limits.newInstant();
    const livelock = limits.afterRound(this.#enabling.pending);
    if (livelock) this.#reach(limits.nearZeno() ?? livelock);
  }

  #failedReset(exits: readonly CompiledJump[]): Halt {
    const { y } = this.#motion, i = firstNonFinite(y), value = y[i], name = this.program.network.states[i];
    const { component, from, to } = exits.find(({ targets }) => targets.includes(i))!.transition;
    y.set(this.#before);
    const message = `The jump ${from} → ${to} of ${component} resets ${name} to ${value}`;
    return new Halt({
      reason: Number.isNaN(value) ? "nan" : "blow-up",
      message,
      components: [component],
      involved: [name],
    });
  }

  #shortenStep(): void {
    const { t, stepper } = this.#motion, gap = t - this.#lastJump;
    this.#idleEvents = 0;
    if (gap === 0) return;
    stepper.nextStep = Math.min(stepper.nextStep, GAPS_PER_STEP * gap);
    this.#lastJump = t;
  }

  /** Ends the run, unless it only got stuck because rounding ended a Zeno sequence. */
  #stuck(ending: Ending): void {
    const zeno = this.#limits.nearZeno();
    if (!zeno) throw new Halt(ending);
    this.#reach(zeno);
  }

  #reach(limit: Limit): void {
    const motion = this.#motion, time = Math.min(Math.max(limit.time, motion.t), this.#start.options.until);
    this.#recorder.line(motion.t, motion.y, time, limit.state);
    motion.moveTo(time, limit.state);
    if (!this.#continuation) throw new Halt(limit.ending);
    this.#limits.pass(limit);
    this.#enterStretch();
    this.#continuation.pass(limit);
    motion.stepper.nextStep = 0;
    motion.stepper.forgetSwings();
  }

  #watch(): void {
    const signs = this.#signs;
    signs.unwatch();
    for (const { switches, invariant, exits } of this.#motion.locals) {
      const reasons = addReasons(invariant, true, signs.staying, []);
      for (const exit of exits) if (this.#enabling.isUrgent(exit)) addReasons(exit.guard, false, signs.next, reasons);
      for (const threshold of switches) signs.watch(threshold);
      for (const { threshold } of reasons) signs.watch(threshold);
    }
    if (this.#continuation) signs.watched.push(...this.#continuation.hold.margins.map((margin) => margin.watch(1)));
  }

  /** Flows to the next event, breakpoint or the end. */
  #flow(): void {
    const motion = this.#motion;
    this.#watch();
    for (let failure = motion.lookAhead();; failure = motion.step()) {
      if (failure) return this.#failedFlow(failure);
      const { stepper, locator } = motion;
      this.#recorder.step(stepper.lastStep);
      if (locator.find(stepper.lastStep, this.#signs.watched)) {
        return this.#arrive(motion.eventTime(), locator.state, locator.hits);
      }
      if (stepper.t >= motion.limit) return this.#arrive(stepper.t, stepper.y, NO_HITS);
      this.#checkBudget(stepper.t, stepper.y);
    }
  }

  #failedFlow(failure: StepFailure): void {
    const motion = this.#motion, { t, y } = motion.stepper;
    const ahead = failure.reason === "blow-up" ? motion.extrapolate(t, y, LAST_DASH * Math.abs(t)) : y;
    const reached = this.#signs.watched.filter((it) => it.side * it.value(t, ahead) <= ARRIVAL * it.peak && it.isArmed);
    if (reached.length === 0 || t === motion.t) {
      motion.moveTo(t, y);
      return this.#stuck(failedStep(failure, this.program.network.states));
    }
    for (const surface of reached) Object.assign(surface, { heading: -surface.side, hasJumped: false });
    this.#arrive(t, y, reached);
    for (const surface of reached) if (surface instanceof ThresholdEvent) this.#signs.project(surface);
  }

  #arrive(t: number, y: Float64Array, hits: readonly EventFunction[]): void {
    const motion = this.#motion, hasAdvanced = t - motion.t > 2 * EPSILON * Math.abs(t);
    motion.moveTo(t, y);
    this.#signs.arrive(hits);
    if (hasAdvanced) this.#limits.newInstant();
    if (motion.t >= motion.limit) this.#enterStretch();
    this.#continuation?.afterFlow(hits);
    this.#idleEvents = hasAdvanced ? 0 : this.#idleEvents + 1;
    if (this.#idleEvents > MOST_IDLE_EVENTS) {
      return this.#stuck({
        reason: "step-collapse",
        message: "Events follow each other too closely for time to advance",
      });
    }
    const zeno = hits.some(isLostInRounding) && this.#limits.nearZeno(true) || this.#enabling.noteSwitches(hits);
    if (zeno && zeno.time <= this.#start.options.until) this.#reach(zeno);
  }
}
