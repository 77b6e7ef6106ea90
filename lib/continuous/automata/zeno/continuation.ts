import type { Recorder } from "../../run/recorder.ts";
import type { EventFunction } from "../../run/events/event_function.ts";
import { type Contact, contactsOf } from "./active_constraints.ts";
import { Hold } from "./constrained_motion.ts";
import type { Limit } from "./detection.ts";
import { Halt } from "../../run/engine.ts";
import type { Motion } from "../simulation/motion.ts";
import type { Phases } from "../simulation/phases.ts";
import type { CompiledJump } from "../simulation/program.ts";
import type { Signs } from "../simulation/signs.ts";

/** A force or share within this of zero is zero. */
const SLIGHT = 1e-10;
/** A limit may need several contacts, found one by one; more tries than this at one time lead nowhere. */
const MOST_TRIES = 50;

/** Takes a run past its limits, and lets go of each contact when its force or share of time runs out. */
export class Continuation {
  readonly hold: Hold;
  readonly #motion: Motion;
  readonly #signs: Signs;
  readonly #recorder: Recorder;
  readonly #phases: Phases;
  /** The first limit at the latest time that had one, and what has been tried there. */
  #first: Limit | undefined;
  readonly #tried = new Set<string>();

  constructor(motion: Motion, signs: Signs, recorder: Recorder, phases: Phases) {
    this.hold = new Hold(motion, signs);
    this.#motion = motion;
    this.#signs = signs;
    this.#recorder = recorder;
    this.#phases = phases;
  }

  /** Whether a contact stands in for a jump. */
  replaces({ source }: CompiledJump): boolean {
    return this.hold.contacts.some(({ jumps }) => jumps.has(source));
  }

  /** Goes on from a limit that the run has been moved to, or halts there if no motion follows. */
  pass(limit: Limit): void {
    const motion = this.#motion, recorder = this.#recorder, { hold } = this, before = motion.y.slice();
    if (!this.#first || limit.time > this.#first.time + 1e-12 * Math.abs(limit.time)) {
      this.#first = limit;
      this.#tried.clear();
      recorder.passed.push(recorder.stopAt(limit.time, limit.state, limit.ending));
    }
    const added = contactsOf(motion.program, limit.cycle, motion.modes).filter((it) => hold.isAtHand(it));
    const key = `${limit.ending.kind} ${limit.ending.involved!.toSorted()} ${hold.contacts.length}`;
    const isStuck = added.length === 0 && limit.ending.kind !== "converging" && limit.ending.reason !== "zeno";
    if (isStuck || this.#tried.has(key) || this.#tried.add(key).size > MOST_TRIES) throw this.#giveUp();
    motion.enter(motion.modes.map((mode, c) => added.find(({ modes }) => modes.has(c))?.modes.get(c) ?? mode));
    hold.project([...hold.contacts, ...added]);
    // Only a cycle shows that the flow presses on the surface; after any other limit it may be free to go.
    const isPressed = limit.ending.reason === "livelock" && limit.ending.kind !== "converging";
    this.#keep([...hold.contacts, ...added], (contact) => added.includes(contact) && !isPressed ? SLIGHT : -SLIGHT);
    this.#record(before, `limit of the ${limit.ending.reason === "zeno" ? "Zeno behaviour" : "livelock"}`);
  }

  /** Drops the contacts that a round of jumps has disturbed. Call it with the new modes and state in place. */
  afterJumps(exits: readonly CompiledJump[], before: Float64Array): void {
    const { y } = this.#motion;
    const isDisturbed = ({ components, zeros }: Contact): boolean =>
      exits.some(({ component, source }) => components.has(component) && source.from !== source.to) ||
      zeros.some(({ indices }) => indices.some((i) => y[i] !== before[i]));
    if (this.hold.contacts.length > 0) this.#keep(this.hold.contacts.filter((it) => !isDisturbed(it)), () => -SLIGHT);
  }

  /** Drops the contacts whose margins were met, or are negative after a change of input. */
  afterFlow(hits: readonly EventFunction[]): void {
    const motion = this.#motion, { hold } = this, { contacts, margins } = hold, before = motion.y.slice();
    if (contacts.length === 0) return;
    hold.project(contacts);
    const ended = contacts.filter((it, k) =>
      hits.includes(margins[k]) || !(hold.margin(it, motion.t, motion.y) >= -SLIGHT)
    );
    if (ended.length === 0) return;
    const chosen = new Map(ended.flatMap((contact) => [...hold.strongest(contact)?.modes ?? []]));
    motion.enter(motion.modes.map((mode, c) => chosen.get(c) ?? mode));
    this.#keep(contacts.filter((contact) => !ended.includes(contact)), () => -SLIGHT);
    this.#record(before, "release");
  }

  /** Sets the contacts, and drops the weakest until each has the margin that it needs. */
  #keep(contacts: readonly Contact[], needed: (contact: Contact) => number): void {
    const { hold } = this, { t, y } = this.#motion;
    hold.set(contacts);
    const excess = contacts.map((contact) => (hold.margin(contact, t, y) - needed(contact)) || -1);
    const weakest = excess.indexOf(Math.min(...excess));
    if (excess[weakest] < 0) this.#keep(contacts.toSpliced(weakest, 1), needed);
  }

  #record(before: Float64Array, cause: string): void {
    const { t, y, modes } = this.#motion;
    this.#signs.invalidate(true);
    this.#recorder.jump(t, before, y, this.#phases.of(modes, this.hold.contacts.length > 0), cause);
  }

  #giveUp(): Halt {
    const { ending } = this.#first!;
    this.#recorder.passed.pop();
    const message = `${
      ending.message!.replace(/\. Add hysteresis.*$/, "")
    }. No mixture of these jumps and flows gives a motion from there`;
    return new Halt({ ...ending, message });
  }
}
