// Tells when jumps go on for ever, in shrinking time or in none, and says how.

import { formatNumber } from "../../../support/display/view.ts";
import { namesIn } from "../../../maths/expr/ast.ts";
import { EPSILON } from "../../ode/tolerances.ts";
import type { Ending } from "../../run/recorder.ts";
import { type Accumulation, NEAR_SHARE, ZenoDetector } from "../../run/zeno.ts";
import type { Test } from "../network/condition.ts";
import type { Motion } from "../simulation/motion.ts";
import type { Modes, Network } from "../network/network.ts";
import type { CompiledJump } from "../simulation/program.ts";
import { describeThreshold, type Signs } from "../simulation/signs.ts";
import { formulasOf } from "../source.ts";
import type { Threshold } from "../network/threshold.ts";

/** A jump of one component, or with no exit a switch of its formulas, and the surfaces that it happened on. */
export interface Firing {
  readonly component: number;
  readonly time: number;
  readonly exit?: CompiledJump;
  /** The modes, and for a jump the state, just before. */
  readonly modes: Modes;
  readonly state?: readonly number[];
  readonly surfaces: readonly Pick<Test, "threshold" | "allowed">[];
}

/** A point that the run cannot pass by jumps alone, and the firings that repeat on the way to it. */
export interface Limit {
  readonly ending: Ending;
  readonly time: number;
  readonly state: Float64Array;
  readonly cycle: readonly Firing[];
}

/** With no repetition and no convergence, this many rounds of jumps at one time count as a livelock. */
const MOST_ROUNDS = 100_000;
/** Where a policy has had a choice, a repetition proves nothing until it has come this often. */
const MOST_CHANCES = 1000;
/** A run that gets stuck earlier than this share of its longest gap before a limit is stuck in earnest. */
const STUCK_SHARE = 1e-7;
/** The flights that rounding swallows add up to this many times the first of them, at a restitution of 0.99. */
const LOST_FLIGHTS = 300;
const KEPT_FIRINGS = 256, LATEST_FIRINGS = 8, QUIET_ROUNDS = 2;

/** The states that can affect a jump or a flow. Others, such as counters, do not keep a cycle from being one. */
function influentialStates({ parts, source }: Network): number[] {
  return parts.flatMap((part, c) => {
    const read = new Set<string>();
    for (const formula of formulasOf(source.components[c])) {
      for (const name of namesIn(formula.expr)) if (!("target" in formula && formula.target === name)) read.add(name);
    }
    for (const { name } of part.outputs) read.add(name);
    return part.states.flatMap((name, k) => read.has(name) ? [part.offset + k] : []);
  });
}

/** Watches the firings of a run for Zeno behaviour, component by component, and for livelock. */
export class Limits {
  /** The latest firings, oldest first, and how many of them belong to the current instant. */
  readonly firings: Firing[] = [];
  atInstant = 0;
  hadChoice = false;
  readonly #motion: Motion;
  readonly #signs: Signs;
  readonly #detectors: ZenoDetector[] = [];
  /** For each point that this instant has seen: how often, and how many firings it had had by the last time. */
  readonly #visits = new Map<string, { count: number; firings: number }>();
  #rounds = 0;
  #influential: number[] | undefined;
  /** The length of the path that the state has jumped along takes the place of time in the search for its limit. */
  #path: { detector: ZenoDetector; length: number; last: Float64Array } | undefined;

  constructor(motion: Motion, signs: Signs) {
    this.#motion = motion;
    this.#signs = signs;
  }

  /** Starts afresh, because time has passed or an event has come from outside. */
  newInstant(): void {
    if (this.#rounds > QUIET_ROUNDS) this.#visits.clear();
    if (this.firings.length > 2 * KEPT_FIRINGS) this.firings.splice(0, this.firings.length - KEPT_FIRINGS);
    this.#rounds = this.atInstant = 0;
    this.#path = undefined;
    this.hadChoice = false;
  }

  /** Forgets the way to a limit that the run goes on from. */
  pass({ cycle }: Limit): void {
    for (const { component } of cycle) this.#detectors[component]?.reset();
    this.newInstant();
  }

  /** Notes a firing before it takes effect. Gives the Zeno limit that it makes certain, if any. */
  note(firing: Firing): Limit | undefined {
    const { y } = this.#motion,
      detector = this.#detectors[firing.component] ??= this.#motion.zenoDetector(firing.component);
    this.firings.push(firing);
    this.atInstant++;
    // The bounces of a complementarity system end by themselves, in lasting contact.
    if (this.#motion.program.network.parts[firing.component].system?.isElastic) return undefined;
    const found = detector.record(firing.time, y);
    return found && this.#zeno(firing.component, found);
  }

  /** The Zeno limit that explains why the run is stuck here. It may be further off if rounding is known to be at work. */
  nearZeno(isRounding = false): Limit | undefined {
    const share = isRounding ? NEAR_SHARE : Math.min(NEAR_SHARE, Math.max(STUCK_SHARE, this.#unresolvedShare()));
    const limits = this.#detectors.map((it) => it.limitNear(this.#motion.t, share)), c = limits.findIndex(Boolean);
    return c < 0 ? undefined : this.#zeno(c, limits[c]!);
  }

  /** Call after each round of jumps. Gives the livelock that it proves, if any. */
  afterRound(pending: readonly string[]): Limit | undefined {
    if (++this.#rounds <= QUIET_ROUNDS) return undefined;
    const { modes, y, program } = this.#motion, influential = this.#influential ??= influentialStates(program.network);
    const key = `${modes} ${influential.map((i) => y[i])} ${pending.slice(0, 100)}`, visit = this.#visits.get(key);
    if (visit && visit.count >= (this.hadChoice ? MOST_CHANCES : 1)) {
      return this.#cycle(this.firings.slice(visit.firings - this.atInstant));
    }
    this.#visits.set(key, { count: (visit?.count ?? 0) + 1, firings: this.atInstant });
    const path = this.#path ??= { detector: new ZenoDetector(y.length), length: 0, last: y.slice() };
    path.length += Math.hypot(...influential.map((i) => y[i] - path.last[i]));
    path.last.set(y);
    const limit = path.detector.record(path.length, y);
    if (!limit && this.#rounds < MOST_ROUNDS) return undefined;
    const cycle = this.firings.slice(-Math.min(this.atInstant, Math.max(24, limit?.period ?? 0)));
    if (!limit) return this.#livelock("cycle", cycle, `${MOST_ROUNDS} rounds of jumps have let no time pass`);
    const what = `Infinitely many jumps let no time pass, and the state tends to ${this.#show(limit.state)}`;
    return { ...this.#livelock("converging", cycle, what), state: limit.state };
  }

  /** The livelock of formulas that switch on surfaces which the flow pushes into from both sides. */
  chatterOf(thresholds: readonly Threshold[]): Limit {
    const { t, modes, locals } = this.#motion;
    const cycle = thresholds.map((threshold) => {
      const component = locals.findIndex(({ switches }) => switches.includes(threshold));
      return { component, time: t, modes, surfaces: [{ threshold, allowed: 0 }] };
    });
    return this.#chatter(cycle, thresholds[0]);
  }

  /**
   * The share of the longest gap that the rounding of the latest surfaces can hide. A flight lasts as the root of its
   * height, so a floor at 100 swallows bounces that are still far from the limit.
   */
  #unresolvedShare(): number {
    const { y } = this.#motion;
    const shares = this.firings.slice(-LATEST_FIRINGS).flatMap(({ surfaces }) => surfaces).map(({ threshold }) => {
      const { gradient, peak } = this.#signs.eventOf(threshold);
      const size = threshold.indices.reduce((sum, i, k) => sum + Math.abs(gradient[k] * y[i]), 0);
      return peak > 0 ? LOST_FLIGHTS * Math.sqrt(EPSILON * size / peak) : 0;
    });
    return Math.max(0, ...shares);
  }

  #zeno(component: number, { time, state, period }: Accumulation): Limit {
    const times = [...new Set(this.firings.filter((it) => it.component === component).map((it) => it.time))];
    const since = times.at(-Math.min(times.length, Math.max(8, period + 1)))!;
    const cycle = this.firings.filter((it) => it.time >= since);
    const what = `Zeno behaviour: infinitely many jumps accumulate, and the state tends to ${this.#show(state)}`;
    return { ending: { reason: "zeno", ...this.#blame(cycle, what) }, time, state, cycle };
  }

  #cycle(cycle: readonly Firing[]): Limit {
    const { program, t, y } = this.#motion, rate = new Float64Array(y.length);
    const pushed = cycle.flatMap(({ surfaces }) => surfaces).find(({ threshold }) => {
      const gauge = this.#signs.eventOf(threshold);
      this.#signs.measure(gauge);
      const sides = cycle.map(({ modes }) => {
        this.#motion.freeFlow(modes.map((_, c) => program.local(c, modes)), t, y, rate);
        return Math.sign(this.#signs.rateOf(gauge, rate));
      });
      return sides.includes(1) && sides.includes(-1);
    });
    return pushed
      ? this.#chatter(cycle, pushed.threshold)
      : this.#livelock("cycle", cycle, "The jumps enable one another for ever, and no time passes");
  }

  #chatter(cycle: readonly Firing[], threshold: Threshold): Limit {
    const surface = `${describeThreshold(threshold)} = 0`;
    const what = `The system chatters: the flows on both sides of ${surface} push into it, and no time passes`;
    return this.#livelock("chatter", cycle, what, ". Add hysteresis, or set continuePastLimit to slide along it");
  }

  #livelock(kind: Ending["kind"], cycle: readonly Firing[], what: string, hint = ""): Limit {
    const { t, y } = this.#motion, blame = this.#blame(cycle, `Livelock. ${what}`);
    return {
      ending: { reason: "livelock", kind, ...blame, message: blame.message + hint },
      time: t,
      state: y.slice(),
      cycle,
    };
  }

  #blame(cycle: readonly Firing[], what: string): { message: string; components: string[]; involved: string[] } {
    const { parts } = this.#motion.program.network, unique = (texts: string[]): string[] => [...new Set(texts)];
    const guardOf = ({ exit, surfaces }: Firing): string =>
      exit?.transition.guard ?? `${describeThreshold(surfaces[0].threshold)} = 0`;
    const lines = unique(cycle.map((firing) => {
      const { exit, component } = firing;
      const edge = exit ? `${exit.source.from} → ${exit.source.to}` : "a formula switches";
      return `${parts[component].name}: ${edge} on ${guardOf(firing)}`;
    }));
    return {
      message: `${what} (${lines.slice(0, 8).join("; ")}${lines.length > 8 ? "; …" : ""})`,
      components: unique(cycle.map(({ component }) => parts[component].name)),
      involved: unique(cycle.map(guardOf)),
    };
  }

  #show(state: Float64Array): string {
    const { states } = this.#motion.program.network;
    const values = states.slice(0, 8).map((name, i) => `${name} = ${formatNumber(state[i], 8)}`);
    return values.join(", ") + (states.length > 8 ? ", …" : "");
  }
}
