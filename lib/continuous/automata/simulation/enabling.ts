import { MAX_ROUNDS } from "../../ode/tolerances.ts";
import type { EventFunction } from "../../run/events/event_function.ts";
import { addReasons, holds, type SignsOf, type Test } from "../network/condition.ts";
import type { Threshold } from "../network/threshold.ts";
import type { Continuation } from "../zeno/continuation.ts";
import type { LimitWatch } from "../zeno/detection.ts";
import type { Limit } from "../zeno/limit.ts";
import type { Motion } from "./motion.ts";
import { openEvents } from "../network/events.ts";
import { PairJumps } from "./pair_jumps.ts";
import type { Choice } from "./policy.ts";
import type { CompiledJump, CompiledMode } from "./program.ts";
import type { Signs } from "./signs.ts";
import { ThresholdEvent } from "./threshold_event.ts";

/** Decides which jumps make up the next round: at most one for each component. */
export class Enabling {
  /** Whether a strict guard may be taken at the edge of an invariant. */
  closesGuards = true;
  /** The events that jumps have emitted and that are not delivered yet, oldest first. */
  readonly pending: string[] = [];
  readonly #pairJumps: readonly (PairJumps | undefined)[];
  readonly #motion: Motion;
  readonly #signs: Signs;
  readonly #limits: LimitWatch;
  readonly #choice: Choice | undefined;
  readonly #continuation: Continuation | undefined;

  constructor(
    motion: Motion,
    signs: Signs,
    limits: LimitWatch,
    choice: Choice | undefined,
    continuation: Continuation | undefined,
  ) {
    this.#motion = motion;
    this.#signs = signs;
    this.#limits = limits;
    this.#choice = choice;
    this.#continuation = continuation;
    this.#pairJumps = motion.program.network.parts.map(({ system }) => system && new PairJumps(system, motion));
  }

  /** Whether a jump is taken as soon as its guard holds. */
  isUrgent(exit: CompiledJump): boolean {
    return exit.source.urgent !== false && this.#isSpontaneous(exit);
  }

  /** The mode to start in: for a complementarity system, one that its state fits without a jump. */
  firstMode(local: CompiledMode): number {
    return this.#pairJumps[local.component]?.consistentMode(local, this.#signs.now) ?? local.mode;
  }

  /** After a flow: puts each complementarity system back on the equations of its mode. */
  removeDrift(): void {
    for (const local of this.#motion.locals) this.#pairJumps[local.component]?.removeDrift(local);
  }

  /** Takes note of the events that a round of jumps emits. */
  send(exits: readonly CompiledJump[]): void {
    for (const { source } of exits) if (source.emit) this.pending.push(...source.emit);
  }

  /** The jumps that take the oldest emitted event that any can take, or else those whose guards hold at the current point. */
  now(): CompiledJump[] {
    while (this.pending.length > 0) {
      const takers = this.on(this.pending.shift()!);
      if (takers.length > 0) return takers;
    }
    return this.#choose(this.#holdsNow, this.#signs.closed);
  }

  /** The jumps whose guards hold just after it, and those that were put off but are the only way on. */
  next(): CompiledJump[] {
    return this.#choose(this.#holdsNext, this.#signs.staying);
  }

  /** The jumps that take an event. */
  on(event: string): CompiledJump[] {
    return this.#choose((exit) => exit.source.on === event && holds(exit.guard, this.#signs.now));
  }

  /** The jumps that take one of the events from outside that can be taken, as the policy chooses. */
  onAny(): CompiledJump[] {
    const open = openEvents(this.#motion.program.network.source);
    const possible = this.#motion.locals.flatMap(({ exits }) =>
      exits.filter((it) => open.includes(it.source.on!) && holds(it.guard, this.#signs.now))
    );
    const oneForEach = [...new Map(possible.map((exit) => [exit.source.on, exit])).values()];
    return possible.length === 0 ? [] : this.on(oneForEach[this.#choice?.(oneForEach, this.#motion) ?? 0].source.on!);
  }

  /** Tells the watch for limits of a round that is about to be taken. */
  note(exits: readonly CompiledJump[]): Limit | undefined {
    const { t, modes, y } = this.#motion;
    const signs = this.#signs;
    const state = new Array<number>(y.length);
    for (let i = 0; i < y.length; i++) state[i] = y[i];
    let limit: Limit | undefined;
    for (const exit of exits) {
      const surfaces = this.#edgesOf(exit, holds(exit.guard, signs.now) ? signs.now : signs.next);
      limit = this.#limits.note({ component: exit.component, time: t, exit, modes, state, surfaces }) ?? limit;
    }
    return limit;
  }

  /** Tells it of the switches of formulas among the surfaces that were met. */
  noteSwitches(hits: readonly EventFunction[]): Limit | undefined {
    const { t, modes, locals } = this.#motion;
    let limit: Limit | undefined;
    for (const { component, switches } of locals) {
      if (switches.length === 0) continue;
      for (const hit of hits) {
        if (!(hit instanceof ThresholdEvent && switches.includes(hit.threshold))) continue;
        const surfaces = [{ threshold: hit.threshold, allowed: 0 }];
        limit = this.#limits.note({ component, time: t, modes, surfaces }) ?? limit;
      }
    }
    return limit;
  }

  readonly #holdsNow = (exit: CompiledJump): boolean =>
    this.isUrgent(exit) && holds(exit.guard, this.#signs.now) && !this.#isRepeat(exit);

  readonly #holdsNext = (exit: CompiledJump, { invariant }: CompiledMode): boolean => {
    const signs = this.#signs;
    if (!this.#isSpontaneous(exit)) return false;
    if (exit.source.urgent === false && holds(invariant, signs.staying)) return false;
    if (holds(exit.guard, signs.now)) return holds(exit.guard, signs.next) || !holds(invariant, signs.staying);
    return holds(exit.guard, signs.next) && (this.closesGuards || holds(invariant, signs.staying));
  };

  readonly #isOnSurface = (threshold: Threshold): boolean => threshold.moves && this.#signs.signNow(threshold) === 0;

  readonly #isOnEdge = ({ threshold }: Test): boolean => this.#isOnSurface(threshold);

  /** Whether a jump needs no event, and no constraint stands in for it. */
  #isSpontaneous(exit: CompiledJump): boolean {
    return exit.source.on === undefined && !this.#continuation?.replaces(exit);
  }

  /** A complementarity system jumps if its invariant fails for `signsOf`. */
  #choose(isEnabled: (exit: CompiledJump, local: CompiledMode) => boolean, signsOf?: SignsOf): CompiledJump[] {
    const chosen: CompiledJump[] = [];
    for (const local of this.#motion.locals) {
      let enabled: CompiledJump[] | undefined;
      const pairJumps = this.#pairJumps[local.component];
      // A source that is just switching has no value until the flow has shown to which side it goes.
      const isOpen = pairJumps && signsOf === this.#signs.closed && local.switches.some(this.#isOnSurface);
      if (pairJumps && signsOf && !isOpen && !(holds(local.ties, this.#signs.now) && holds(local.invariant, signsOf))) {
        enabled = pairJumps.from(local, signsOf, this.#choice !== undefined);
      }
      for (const exit of local.exits) {
        if (!isEnabled(exit, local)) continue;
        (enabled ??= []).push(exit);
        if (!this.#choice) break;
      }
      if (!enabled?.length) continue;
      this.#limits.hadChoice ||= enabled.length > 1;
      chosen.push(enabled[enabled.length > 1 ? this.#choice!(enabled, this.#motion) : 0]);
    }
    return chosen;
  }

  /** The comparisons that enable a jump and whose surfaces the state is on. */
  #edgesOf(exit: CompiledJump, signsOf: SignsOf): Test[] {
    return addReasons(exit.guard, true, signsOf, []).filter(this.#isOnEdge);
  }

  /**
   * Whether a jump would use the same crossing a second time: its guard holds on an edge, and it repeats or undoes a
   * jump of this instant although nothing that it reads has changed. It then waits to see where the flow goes.
   */
  #isRepeat(exit: CompiledJump): boolean {
    const { records, atInstant } = this.#limits;
    const { y } = this.#motion;
    const { from, to } = exit.source;
    for (let back = 1; back <= Math.min(atInstant, MAX_ROUNDS); back++) {
      const { exit: taken, state } = records[records.length - back];
      if (
        taken?.component !== exit.component || (from === to ? taken.source !== exit.source : taken.source.from !== to)
      ) continue;
      const isUnchanged = ({ threshold }: Test): boolean => threshold.indices.every((i) => state![i] === y[i]);
      return this.#edgesOf(exit, this.#signs.now).length > 0 &&
        addReasons(exit.guard, true, this.#signs.now, []).every(isUnchanged);
    }
    return false;
  }
}
