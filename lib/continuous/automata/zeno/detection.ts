// Tells when jumps go on for ever, in shrinking time or in none, and finds the limit that they tend to.

import { dot } from "../../../maths/numeric/float_matrix.ts";
import { HALF_DIGITS, MARGIN, MAX_ROUNDS, NEGLIGIBLE } from "../../ode/tolerances.ts";
import { type Accumulation, ZenoDetector } from "../../run/zeno.ts";
import type { Threshold } from "../network/threshold.ts";
import type { Motion } from "../simulation/motion.ts";
import type { Signs } from "../simulation/signs.ts";
import { type ActiveConstraint, constraintsOf, impactOf } from "./active_constraints.ts";
import type { JumpRecord } from "./jump_record.ts";
import { guardOf, influentialStates, type Limit } from "./limit.ts";
import { gradientOf, isNear, orderOf, projected, unresolvedPart } from "./projection.ts";
import { hiddenTime, isLostBounce, isLostTurn } from "./resolution.ts";

/** With no repetition and no convergence, this many rounds of jumps at one time count as a livelock. */
const MOST_ROUNDS = 100_000;
/** Where a policy has had a choice, a repetition proves nothing until it has come this often. */
const MOST_CHANCES = 1000;
/** A cycle is taken to span at least this many instants, so that it holds a jump that comes only now and then. */
const SHORTEST_CYCLE = 8;

type Point = Pick<Limit, "time" | "state" | "swings" | "noLimit">;

/** Whether a constraint is a sliding mode of higher order, which the state reaches by winding around it. */
function isSpiral(constraint: ActiveConstraint): boolean {
  return !constraint.impact && orderOf(constraint) > 1;
}

/** A surface of a cycle that its flows push into from both sides. */
function pushedSurface(motion: Motion, cycle: readonly JumpRecord[]): Threshold | undefined {
  const { program, t, y } = motion;
  const rate = new Float64Array(y.length);
  return [...new Set(cycle.flatMap(({ surfaces }) => surfaces.map((it) => it.threshold)))].find((threshold) => {
    const drift = program.driftOf(threshold.gap);
    motion.makeRoom();
    const sides = cycle.map(({ modes }) => {
      motion.freeFlow(modes.map((_, c) => program.local(c, modes)), t, y, rate);
      return Math.sign(dot(gradientOf(motion, threshold, t, y), rate) + drift(t, y, motion.u));
    });
    return sides.includes(1) && sides.includes(-1);
  });
}

/** Watches the jumps of a run for Zeno behaviour, component by component, and for livelock. */
export class LimitWatch {
  /** The latest jumps, oldest first, and how many of them belong to the current instant. */
  readonly records: JumpRecord[] = [];
  atInstant = 0;
  hadChoice = false;
  readonly #motion: Motion;
  readonly #signs: Signs;
  /** For each point that this instant has seen: how often, and how many jumps it had had by the last time. */
  readonly #visits = new Map<string, { count: number; jumps: number }>();
  #rounds = 0;
  #influential: number[] | undefined;
  /** The length of the path that the state has jumped along takes the place of time in the search for its limit. */
  #path: { detector: ZenoDetector; length: number; last: Float64Array } | undefined;
  /** How many bounces since the last long gap were too low for doubles to follow, and the last of them. */
  #lostBounces = 0;
  #lastLost: JumpRecord | undefined;

  constructor(motion: Motion, signs: Signs) {
    this.#motion = motion;
    this.#signs = signs;
  }

  /** Starts afresh, because time has passed or an event has come from outside. */
  newInstant(): void {
    if (this.#visits.size > 0) this.#visits.clear();
    if (this.records.length > 2 * MAX_ROUNDS) this.records.splice(0, this.records.length - MAX_ROUNDS);
    this.#rounds = 0;
    this.atInstant = 0;
    this.#path = undefined;
    this.hadChoice = false;
  }

  /** Forgets the way to a limit that the run goes on from. */
  pass({ cycle }: Limit): void {
    for (const { component } of cycle) this.#motion.zenoDetector(component).reset();
    this.#lostBounces = 0;
    this.#lastLost = undefined;
    this.newInstant();
  }

  /** Notes a jump before it takes effect. Gives the Zeno limit that it makes certain, if any. */
  note(record: JumpRecord): Limit | undefined {
    this.records.push(record);
    this.atInstant++;
    const detector = this.#detectorOf(record);
    const found = detector?.record(record.time, this.#motion.y);
    if (this.atInstant === 1 && detector?.crowded === 0) this.#lostBounces = 0;
    if (found && !this.#isPile(record)) return this.#zeno(record.component, found);
    if (record.exit || !detector?.crowded) return undefined;
    // Errors of integration can keep a spiral turning for ever, at a size that the tolerance does not resolve.
    return detector.crowded % MAX_ROUNDS === 0 || isLostTurn(this.#motion, this.#signs, record)
      ? this.#spiralEnd()
      : undefined;
  }

  /** The limit that explains why the run is stuck here, if one does. */
  whyStuck(): Limit | undefined {
    return this.nearZeno() ?? this.#spiralEnd();
  }

  /** The Zeno limit that explains why the run is stuck here, if it is at most `reach` times the longest gap away. */
  nearZeno(reach = MARGIN * HALF_DIGITS): Limit | undefined {
    const motion = this.#motion;
    const hidden = hiddenTime(motion, this.#signs, this.records.slice(-SHORTEST_CYCLE));
    for (const component of new Set(this.records.map((it) => it.component))) {
      const found = motion.zenoDetector(component).limitNear(motion.t, Math.min(NEGLIGIBLE, Math.max(reach, hidden)));
      if (found) return this.#zeno(component, found);
    }
    const lost = this.#lastLost;
    return lost && this.records.slice(-SHORTEST_CYCLE).includes(lost) ? this.#restingAt(lost) : undefined;
  }

  /** Call after each round of `count` jumps, with the events that are still to be delivered. Gives the limit it shows. */
  afterRound(count: number, pending: readonly string[]): Limit | undefined {
    const { records } = this;
    const { t, y, options } = this.#motion;
    for (let k = records.length - count; k < records.length; k++) {
      this.#detectorOf(records[k])?.record(t, y);
      if (!isLostBounce(this.#motion, this.#signs, records[k])) continue;
      this.#lastLost = records[k];
      // A run that must stop at a limit waits, in case a jump of the model ends the bounces.
      if (options.continuePastLimit || ++this.#lostBounces > MAX_ROUNDS) return this.#restingAt(records[k]);
    }
    const livelock = ++this.#rounds > 2 ? this.#livelock(pending) : undefined;
    return livelock && this.#explained(livelock);
  }

  /** The livelock of formulas that switch on surfaces which the flow pushes into from both sides. */
  chatterOf(thresholds: readonly Threshold[]): Limit {
    const { t, modes, locals } = this.#motion;
    const cycle = thresholds.map((threshold) => {
      const component = locals.findIndex(({ switches }) => switches.includes(threshold));
      return { component, time: t, modes, surfaces: [{ threshold, allowed: 0 }] };
    });
    return this.#explained(
      this.#limit({ reason: "livelock", kind: "chatter", surface: thresholds[0] }, cycle, this.#here()),
    );
  }

  /** The bounces of a complementarity system need no watch, since they end by themselves in lasting contact. */
  #detectorOf({ component }: JumpRecord): ZenoDetector | undefined {
    const motion = this.#motion;
    return motion.program.network.parts[component].system?.isElastic ? undefined : motion.zenoDetector(component);
  }

  #livelock(pending: readonly string[]): Limit | undefined {
    const { modes, y, t, program } = this.#motion;
    this.#influential ??= influentialStates(program.network);
    const influential = this.#influential;
    const key = `${modes} ${influential.map((i) => y[i])} ${pending.length} ${pending.slice(0, SHORTEST_CYCLE)}`;
    const visit = this.#visits.get(key);
    if (visit && visit.count >= (this.hadChoice ? MOST_CHANCES : 1)) {
      const cycle = this.records.slice(visit.jumps - this.atInstant);
      const surface = pushedSurface(this.#motion, cycle);
      return this.#limit({ reason: "livelock", kind: surface ? "chatter" : "cycle", surface }, cycle, this.#here());
    }
    this.#visits.set(key, { count: (visit?.count ?? 0) + 1, jumps: this.atInstant });
    this.#path ??= { detector: new ZenoDetector(y.length), length: 0, last: y.slice() };
    const path = this.#path;
    path.length += Math.hypot(...influential.map((i) => y[i] - path.last[i]));
    path.last.set(y);
    const found = path.detector.record(path.length, y);
    if (!found && this.#rounds < MOST_ROUNDS) return undefined;
    const cycle = this.records.slice(-Math.min(this.atInstant, MAX_ROUNDS));
    return found
      ? this.#limit({ reason: "livelock", kind: "converging" }, cycle, { ...found, time: t })
      : this.#limit({ reason: "livelock", kind: "cycle", rounds: MOST_ROUNDS }, cycle, this.#here());
  }

  /** The limit of bounces that are lost in rounding. Its time is extrapolated if they have a pattern. */
  #restingAt(record: JumpRecord): Limit {
    const motion = this.#motion;
    const limit = this.#zeno(record.component, { ...this.#here(), period: 1 }, impactOf(motion.program, record));
    const found = motion.zenoDetector(record.component).limitNear(motion.t);
    if (!found || this.#isPile(record)) return limit;
    const { time, state, noLimit } = found;
    return { ...limit, time, noLimit, state: this.#onSurfaces(limit.constraints, time, state) };
  }

  /**
   * Whether an impact is one of several kinds that alternate. Their times can converge long before their speeds do, and
   * with no pattern, so they are followed until the speeds are lost in rounding.
   */
  #isPile(record: JumpRecord): boolean {
    const own = this.records.slice(-SHORTEST_CYCLE).filter(({ component }) => component === record.component);
    return new Set(own.flatMap((it) => impactOf(this.#motion.program, it)?.zeros[0] ?? [])).size > 1;
  }

  /** The limit of the latest switches, if the state is as near to a new sliding mode of higher order as can be told. */
  #spiralEnd(): Limit | undefined {
    const cycle = this.records.slice(-SHORTEST_CYCLE);
    const limit = this.#limit({ reason: "livelock", kind: "chatter" }, cycle, this.#here());
    const surface = limit.constraints.find((it) => isSpiral(it) && !this.#signs.held.has(it.zeros[0]))?.zeros[0];
    return surface && this.#explained({ ...limit, surface });
  }

  /** A livelock, unless it is only how the tolerance ends a Zeno sequence, as it does on the way to sliding of higher order. */
  #explained(livelock: Limit): Limit {
    const motion = this.#motion;
    const spiral = livelock.constraints.find(isSpiral);
    const reach = spiral ? NEGLIGIBLE : livelock.kind === "chatter" ? MARGIN * unresolvedPart(motion, 2) : undefined;
    const hasTurned = spiral &&
      this.records.some(({ time, surfaces }) =>
        time < motion.t && surfaces.some(({ threshold }) => spiral.zeros.includes(threshold))
      );
    const zeno = this.nearZeno(reach);
    if (zeno && livelock.kind === "converging") return { ...livelock, reason: "zeno", kind: undefined };
    if (zeno && (!spiral || zeno.constraints.some(isSpiral))) return zeno;
    return hasTurned ? { ...livelock, reason: "zeno", kind: undefined } : livelock;
  }

  #zeno(component: number, found: Accumulation, sure?: ActiveConstraint): Limit {
    const times = [...new Set(this.records.filter((it) => it.component === component).map((it) => it.time))];
    const since = times.at(-Math.min(times.length, Math.max(SHORTEST_CYCLE, found.period + 1)))!;
    return this.#limit({ reason: "zeno" }, this.records.filter((it) => it.time >= since), found, sure);
  }

  #onSurfaces(constraints: readonly ActiveConstraint[], time: number, state: Float64Array): Float64Array {
    const moved = projected(this.#motion, constraints, time, state);
    this.#motion.writeInputs(this.#motion.t);
    return moved;
  }

  #here(): Point {
    const { t, y } = this.#motion;
    return { time: t, state: y.slice(), swings: new Float64Array(y.length), noLimit: new Map() };
  }

  /** A limit lies on the surfaces that its jumps happen on, which removes the error of extrapolation across them. */
  #limit(
    what: Pick<Limit, "reason" | "kind" | "surface" | "rounds">,
    cycle: readonly JumpRecord[],
    { time, state, swings, noLimit }: Point,
    sure?: ActiveConstraint,
  ): Limit {
    const motion = this.#motion;
    const constraints = constraintsOf(motion.program, cycle, motion.modes, this.#signs.held).filter((it) =>
      it.zeros[0] === sure?.zeros[0] ||
      !it.zeros.some(({ indices }) => indices.some((i) => noLimit.has(i))) && isNear(motion, it, time, state, swings)
    );
    return {
      ...what,
      time,
      state: this.#onSurfaces(constraints, time, state),
      swings,
      noLimit,
      cycle,
      involved: [...new Set(cycle.map(guardOf))],
      constraints,
    };
  }
}
