// The mode logic of an automaton: all the jumps of one instant, and what the next flow must look out for.

import { Halt, type ModeLogic } from "../../run/engine.ts";
import { checkStart, type Ending, Recorder } from "../../run/recorder.ts";
import { NEGLIGIBLE } from "../../ode/tolerances.ts";
import type { Run } from "../../run/run.ts";
import { firstNonFinite } from "../../ode/vectors.ts";
import type { EventFunction } from "../../run/events/event_function.ts";
import { addReasons, holds } from "../network/condition.ts";
import { neverEmitted, openEvents } from "../network/events.ts";
import { enterLayers, withLostDirection } from "../zeno/boundary_layer.ts";
import { Continuation } from "../zeno/continuation.ts";
import { Enabling } from "./enabling.ts";
import type { Origin } from "./initial.ts";
import { LimitWatch } from "../zeno/detection.ts";
import { endingOf, type Limit } from "../zeno/limit.ts";
import { Motion } from "./motion.ts";
import { Phases } from "./phases.ts";
import type { Choice } from "./policy.ts";
import type { CompiledJump, CompiledMode, Program } from "./program.ts";
import { Signs } from "./signs.ts";
import { textOf } from "../source.ts";
import type { Start } from "./start.ts";
import { setResetSwitches, setSwitches, settleSwitches } from "./switches.ts";

/** Only a plane can be followed below the rounding of the state. */
function isLostInRounding({ slopes, side, isResolved }: EventFunction): boolean {
  return !slopes && side !== 0 && !isResolved;
}

/** One run of an automaton: it takes all the jumps of an instant, flows to the next event, and repeats. */
export class Simulation implements ModeLogic {
  readonly #start: Start;
  readonly #motion: Motion;
  readonly #signs: Signs;
  readonly #limits: LimitWatch;
  readonly #enabling: Enabling;
  readonly #phases: Phases;
  readonly #recorder: Recorder;
  readonly #continuation: Continuation | undefined;
  readonly #before: Float64Array;
  #nextEvent = 0;

  constructor(readonly program: Program, start: Start, readonly origin: Origin, choice: Choice | undefined) {
    const { options, inputs } = start, { source, states } = program.network;
    const motion = this.#motion = new Motion(program, inputs, origin.y, options);
    const variables = {
      state: states,
      input: source.inputs.map((it) => it.name),
      output: source.outputs.map((it) => it.name),
    };
    this.#start = start;
    this.#signs = new Signs(motion);
    this.#limits = new LimitWatch(motion, this.#signs);
    this.#phases = new Phases(motion);
    this.#recorder = new Recorder(source.name, variables, motion.t, motion.y, this.#phases.of(origin.modes));
    if (options.continuePastLimit) {
      this.#continuation = new Continuation(motion, this.#signs, this.#recorder, this.#phases);
    }
    this.#enabling = new Enabling(motion, this.#signs, this.#limits, choice, this.#continuation);
    this.#enabling.closesGuards = options.closeStrictGuards ?? true;
    this.#before = origin.y.slice();
  }

  get recorder(): Recorder {
    return this.#recorder;
  }

  get jumpCount(): number {
    return this.#recorder.jumps.length;
  }

  run(): Run {
    const motion = this.#motion;
    const ending = motion.run(this);
    return checkStart(
      this.#recorder.finish(motion.t, motion.y, ending, motion.integrator),
      motion.options.onInvalidStart,
    );
  }

  begin(): void {
    const motion = this.#motion, signs = this.#signs, { parts } = this.program.network;
    if (this.origin.fault) throw new Halt(this.origin.fault);
    motion.enter(this.origin.modes);
    this.#enterStretch();
    setSwitches(motion, signs);
    if (this.#continuation) enterLayers(motion, this.#recorder);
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
    const motion = this.#motion, { events } = this.#start;
    motion.enterInputs(events[this.#nextEvent]?.time ?? Infinity);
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
          this.#reach(this.#limits.chatterOf(flipping));
          continue;
        }
        if (this.#continuation?.review()) continue;
        exits = enabling.next();
        // These jumps have read the switches on their far sides, and their resets must do so too.
        if (exits.length > 0 && undecided.length > 0) signs.pass(undecided);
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
    this.#motion.checkLimits(this.jumpCount);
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
      const why = local.pairs.length > 0 ? "No choice of zeros in the pairs gives a solution" : "No jump is enabled";
      this.#motion.stuck(this, this.#breach("blocked", local, `${why}, and the state cannot stay in`));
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
    const passed = this.#passSurfaces(exits);
    for (const exit of exits) setResetSwitches(motion, this.#signs, exit.resetSwitches);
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
    const phase = this.#phases.of(modes, this.#continuation?.active);
    const after = passed?.map((value, i) => y[i] === before[i] ? value : y[i]);
    this.#recorder.jump(t, passed ?? before, after ?? y, phase, cause, exits.map((exit) => exit.transition));
    motion.noteJump();
    if (isExternal) return limits.newInstant();
    const limit = limits.afterRound(exits.length, this.#enabling.pending);
    if (limit) this.#reach(limit);
  }

  /**
   * Takes the state across the surfaces of guards that hold only beyond them. Gives the state to record, which
   * satisfies those guards as they are written, unless an invariant ends here.
   */
  #passSurfaces(exits: readonly CompiledJump[]): Float64Array | undefined {
    const signs = this.#signs;
    const strict = exits.filter(({ guard }) => !holds(guard, signs.now));
    if (strict.length === 0) return undefined;
    const tests = strict.flatMap(({ guard }) => addReasons(guard, true, signs.next, []))
      .filter(({ threshold }) => signs.signNow(threshold) === 0);
    const mayStay = this.#motion.locals.every(({ invariant }) => holds(invariant, signs.staying));
    signs.pass(tests.map(({ threshold }) => threshold));
    return mayStay ? signs.passedState(tests) : undefined;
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

  passNearbyLimit(ending: Ending): boolean {
    const zeno = this.#limits.whyStuck();
    if (zeno) {
      this.#reach(zeno);
      return true;
    }
    if (ending.reason !== "step-collapse" && ending.reason !== "nan") return false;
    if (!this.#continuation) throw new Halt(withLostDirection(this.#motion, ending));
    this.#signs.invalidate(false);
    this.#motion.stepper.nextStep = 0;
    return enterLayers(this.#motion, this.#recorder);
  }

  #reach(limit: Limit): void {
    const motion = this.#motion;
    // The last bounces are too low to matter, and a leap over them could pass through another contact.
    const isRest = this.#continuation && limit.constraints.length > 0 &&
      limit.constraints.every(({ impact }) => impact);
    motion.leap(this, isRest && limit.time > motion.t ? { time: motion.t, state: motion.y } : limit);
    if (!this.#continuation) throw new Halt(endingOf(this.program.network, limit));
    this.#limits.pass(limit);
    this.#enterStretch();
    this.#continuation.pass(limit);
  }

  watch(): readonly EventFunction[] | undefined {
    if (!this.#settle()) return undefined;
    const signs = this.#signs;
    signs.unwatch();
    for (const { switches, invariant, exits } of this.#motion.locals) {
      const reasons = addReasons(invariant, true, signs.staying, []);
      for (const exit of exits) if (this.#enabling.isUrgent(exit)) addReasons(exit.guard, false, signs.next, reasons);
      for (const threshold of switches) signs.watch(threshold);
      for (const { threshold } of reasons) signs.watch(threshold);
    }
    if (this.#continuation) signs.watched.push(...this.#continuation.events.map((event) => event.watch(1)));
    return signs.watched;
  }

  afterStep(): void {
    if (this.#continuation) enterLayers(this.#motion, this.#recorder);
  }

  land(hits: readonly EventFunction[]): void {
    this.#enabling.removeDrift();
    this.#signs.arrive(hits);
    this.#continuation?.afterFlow(hits);
    if (this.#motion.hasAdvanced) this.#limits.newInstant();
  }

  react(hits: readonly EventFunction[], hasNewInputs: boolean): void {
    if (hasNewInputs) this.#enterStretch();
    const cusps = this.#continuation?.cuspsAmong(hits);
    if (cusps?.length) return this.#reach(this.#limits.chatterOf(cusps));
    const zeno = hits.some(isLostInRounding) && this.#limits.nearZeno(NEGLIGIBLE) || this.#enabling.noteSwitches(hits);
    if (zeno && zeno.time <= this.#start.options.until) this.#reach(zeno);
  }
}
