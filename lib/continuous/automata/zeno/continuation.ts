import { MAX_ROUNDS, NOISE, WIDE_MARGIN } from "../../ode/tolerances.ts";
import { Halt } from "../../run/engine.ts";
import type { EventFunction } from "../../run/events/event_function.ts";
import type { Recorder } from "../../run/recorder.ts";
import { listNames } from "../../../support/suggest.ts";
import type { Threshold } from "../network/threshold.ts";
import type { Motion } from "../simulation/motion.ts";
import type { Phases } from "../simulation/phases.ts";
import type { CompiledJump } from "../simulation/program.ts";
import type { Signs } from "../simulation/signs.ts";
import type { ActiveConstraint } from "./active_constraints.ts";
import { ConstrainedMotion } from "./constrained_motion.ts";
import { endingOf, influentialStates, type Limit } from "./limit.ts";
import { isNear, orderOf } from "./projection.ts";

/** A force or a fraction of time within this of zero is zero. */
const SLIGHT = WIDE_MARGIN * NOISE;

/** Takes a run past its limits, and lets go of each constraint when its force or fraction of time runs out. */
export class Continuation {
  readonly #constrained: ConstrainedMotion;
  readonly #motion: Motion;
  readonly #signs: Signs;
  readonly #recorder: Recorder;
  readonly #phases: Phases;
  /** The first limit at the latest time that had one, and the points that the run has gone on from there. */
  #first: Limit | undefined;
  readonly #tried = new Set<string>();
  /** The contacts that jumps have broken. Those of a pile that have hardly moved since close again with the next. */
  #broken: readonly ActiveConstraint[] = [];

  constructor(motion: Motion, signs: Signs, recorder: Recorder, phases: Phases) {
    this.#constrained = new ConstrainedMotion(motion, signs);
    this.#motion = motion;
    this.#signs = signs;
    this.#recorder = recorder;
    this.#phases = phases;
  }

  /** The functions on whose zeros a constraint ends, or comes to a cusp. */
  get events(): readonly EventFunction[] {
    return [...this.#constrained.margins, ...this.#constrained.cusps.keys()];
  }

  /** The constraints in force. */
  get active(): readonly ActiveConstraint[] {
    return this.#constrained.constraints;
  }

  /** Whether a constraint stands in for a jump. */
  replaces({ source }: CompiledJump): boolean {
    return this.active.some(({ jumps }) => jumps.has(source));
  }

  /** The surfaces whose cusps a flow has come to. */
  cuspsAmong(hits: readonly EventFunction[]): Threshold[] {
    return hits.flatMap((hit) => this.#constrained.cusps.get(hit) ?? []);
  }

  /** Goes on from a limit that the run has been moved to, or halts there if no motion follows. */
  pass(limit: Limit): void {
    const motion = this.#motion;
    const { t, y, program: { network } } = motion;
    const before = y.slice();
    const { constraints, kind, reason, noLimit } = limit;
    if (!this.#first || limit.time > this.#first.time + NOISE * Math.abs(limit.time)) {
      this.#first = limit;
      this.#tried.clear();
      this.#recorder.passed.push(this.#recorder.stopAt(limit.time, limit.state, endingOf(network, limit, "")));
    }
    const lost = influentialStates(network).filter((i) => noLimit.has(i)).map((i) => network.states[i]);
    if (lost.length > 0) throw this.#giveUp(`The run cannot go on without a value for ${listNames(lost)}`);
    const key = `${kind} ${limit.involved.toSorted()} ${this.active.length} ${y}`;
    const isStuck = constraints.length === 0 && kind !== "converging" && reason !== "zeno";
    if (isStuck || this.#tried.has(key) || this.#tried.add(key).size > MAX_ROUNDS * y.length) {
      throw this.#giveUp("No mixture of these jumps and flows gives a motion from there");
    }
    motion.enter(motion.modes.map((mode, c) => constraints.find(({ modes }) => modes.has(c))?.modes.get(c) ?? mode));
    const closing = this.#broken.filter((it) =>
      [...it.modes].every(([c, mode]) => motion.modes[c] === mode) && isNear(motion, it, t, y, limit.swings)
    );
    const all = distinct([...this.active, ...constraints, ...closing]);
    this.#constrained.project(all);
    // Only a cycle shows that the flow presses on the surface; after impacts that converge it may be free to go.
    this.#keep(all, (it) => kind === "converging" && constraints.includes(it) ? SLIGHT : -SLIGHT);
    this.#record(before, `limit of the ${reason === "zeno" ? "Zeno behaviour" : "livelock"}`);
  }

  /** Drops the constraints that a round of jumps has disturbed. Call it with the new modes and state in place. */
  afterJumps(exits: readonly CompiledJump[], before: Float64Array): void {
    if (this.active.length === 0) return;
    const { y } = this.#motion;
    const disturbed = this.active.filter(({ components, zeros }) =>
      exits.some(({ component, source }) => components.has(component) && source.from !== source.to) ||
      zeros.some(({ indices }) => indices.some((i) => y[i] !== before[i]))
    );
    this.#broken = distinct([...disturbed.filter(({ impact }) => impact), ...this.#broken]);
    this.#keep(this.active.filter((it) => !disturbed.includes(it)));
  }

  /** Removes the drift of a flow, while the inputs are still its own, and drops the constraints whose margins it met. */
  afterFlow(hits: readonly EventFunction[]): void {
    if (this.active.length === 0) return;
    this.#constrained.project(this.active);
    const ended = this.active.filter((_, k) => hits.includes(this.#constrained.margins[k]));
    for (const constraint of ended.filter((it) => orderOf(it) > 1)) {
      const sign = this.#constrained.strongest(constraint)?.sign;
      if (sign) this.#signs.release(...sign);
    }
    this.#release(ended);
  }

  /** Drops the constraints that a jump of an input or a formula has broken. True if there were any. */
  review(): boolean {
    if (this.active.length === 0) return false;
    const motion = this.#motion;
    const { t, y } = motion;
    const left = this.active.filter((it) => !isNear(motion, it, t, y));
    const margins = this.active.map((it) => this.#constrained.margin(it, t, y) || 0);
    const least = Math.min(...margins);
    return this.#release(left.length > 0 || least >= -SLIGHT ? left : [this.active[margins.indexOf(least)]]);
  }

  #release(ended: readonly ActiveConstraint[]): boolean {
    if (ended.length === 0) return false;
    const motion = this.#motion;
    const chosen = new Map(ended.flatMap((it) => [...this.#constrained.strongest(it)?.modes ?? []]));
    motion.enter(motion.modes.map((mode, c) => chosen.get(c) ?? mode));
    this.#keep(this.active.filter((it) => !ended.includes(it)));
    this.#record(motion.y, "release");
    return true;
  }

  /** Sets the constraints, and drops the weakest until each has the margin that it needs. */
  #keep(constraints: readonly ActiveConstraint[], needed: (it: ActiveConstraint) => number = () => -SLIGHT): void {
    const { t, y } = this.#motion;
    this.#constrained.set(constraints);
    const excess = constraints.map((it) => (this.#constrained.margin(it, t, y) - needed(it)) || -1);
    const weakest = excess.indexOf(Math.min(...excess));
    if (excess[weakest] < 0) this.#keep(constraints.toSpliced(weakest, 1), needed);
  }

  #record(before: Float64Array, cause: string): void {
    const { t, y, modes } = this.#motion;
    this.#signs.invalidate(true);
    this.#recorder.jump(t, before, y, this.#phases.of(modes, this.active), cause);
  }

  #giveUp(why: string): Halt {
    this.#recorder.passed.pop();
    return new Halt(endingOf(this.#motion.program.network, this.#first!, why));
  }
}

/** The constraints without those that repeat an earlier one. */
function distinct(constraints: readonly ActiveConstraint[]): ActiveConstraint[] {
  const keys = constraints.map(({ zeros, alternatives }) =>
    `${zeros.map(({ slot }) => slot)} ${alternatives.map(({ modes, sign }) => [...modes, sign?.[0].slot])}`
  );
  return constraints.filter((_, k) => keys.indexOf(keys[k]) === k);
}
