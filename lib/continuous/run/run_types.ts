// The public types of a run: its stop, its jumps and its samples.

import type { CommonStop } from "../../model/stop.ts";

/** The value of a variable: a number, a truth value, or a symbol of a discrete variable. */
export type SignalValue = number | boolean | string;

/** Why a run ended. */
export type StopReason =
  /** It reached `until`. */
  | "done"
  /** It entered a final mode. */
  | "final"
  /** Infinitely many jumps accumulate at a later time. */
  | "zeno"
  /** Infinitely many jumps follow one another while no time passes. */
  | "livelock"
  /** It can neither flow nor jump. */
  | "blocked"
  /** The start lies outside the invariant, and no jump is enabled. */
  | "invalid-start"
  /** It would slide along a switching surface, and this model class does not. */
  | "sliding"
  /** More than one motion is possible. */
  | "not-unique"
  /** No value of the binary variables agrees with the equations. */
  | "no-consistent-mode"
  /** A formula is not a number. */
  | "nan"
  /** The state grows without bound. */
  | "blow-up"
  /** The steps became too short for time to advance. */
  | "step-collapse"
  /** It reached `maxJumps`, `maxSteps` or `timeLimit`. */
  | "limit"
  /** Its `signal` was aborted. */
  | "aborted";

/** Why, when and where a run ended. */
export interface Stop extends CommonStop {
  /** The kind of ending. */
  readonly reason: StopReason;
  /** When it ended. For Zeno behaviour, the extrapolated limit of the jump times. */
  readonly time: number;
  /** The mode that it ended in. */
  readonly mode: string;
  /** The state that it ended in. For Zeno behaviour and a livelock that converges, the extrapolated limit. */
  readonly state: Readonly<Record<string, number>>;
  /** The cause, as a sentence. */
  readonly message: string;
  /** The components at fault. */
  readonly components?: readonly string[];
  /** The guards, invariants, inequalities or variables at fault. */
  readonly involved?: readonly string[];
  /** The states that have no limit at a Zeno point, and why. For these `state` holds the last value that was computed. */
  readonly noLimit?: Readonly<Record<string, "diverges" | "oscillates">>;
  /** For a livelock: the jumps flip across a surface that the flows push into, converge to a state, or just repeat. */
  readonly kind?: "chatter" | "converging" | "cycle";
}

/** The values of all variables at one point of hybrid time. A group that the model lacks is empty. */
export interface Sample {
  /** The time. */
  readonly time: number;
  /** How many jumps came before. */
  readonly j: number;
  /** The mode. That of a composition lists the mode of each component. */
  readonly mode: string;
  /** The mode of each component of an automaton, by its name. */
  readonly modes: Readonly<Record<string, string>>;
  /** The continuous state. */
  readonly state: Readonly<Record<string, number>>;
  /** The inputs. */
  readonly input: Readonly<Record<string, SignalValue>>;
  /** The outputs. */
  readonly output: Readonly<Record<string, SignalValue>>;
  /** The algebraic variables. */
  readonly algebraic: Readonly<Record<string, number>>;
  /** The binary variables. */
  readonly binary: Readonly<Record<string, boolean>>;
}

/** The part that one component takes in a jump. */
export interface Transition {
  /** The component. */
  readonly component: string;
  /** The mode that it leaves. */
  readonly from: string;
  /** The mode that it enters. */
  readonly to: string;
  /** The guard or inequality that was met. */
  readonly guard: string;
  /** The jump's name, if it has one. */
  readonly label?: string;
  /** In a complementarity system: the impulse of each pair's variable that has one. */
  readonly impulses?: Readonly<Record<string, number>>;
}

/** A change of mode or state in no time. */
export interface Jump {
  /** When it happened. */
  readonly time: number;
  /** How many jumps came before. */
  readonly j: number;
  /** The mode before. */
  readonly from: string;
  /** The mode after. */
  readonly to: string;
  /** What caused it. */
  readonly cause: string;
  /** The state just before. */
  readonly before: Readonly<Record<string, number>>;
  /** The state just after. */
  readonly after: Readonly<Record<string, number>>;
  /** The components of an automaton that jumped together. */
  readonly transitions: readonly Transition[];
  /** The impulses of all of those, if there are any. A name that two components use gets the component as a prefix. */
  readonly impulses?: Readonly<Record<string, number>>;
}

/** The time between two jumps, which may have no length. */
export interface FlowInterval {
  /** How many jumps came before. */
  readonly j: number;
  /** When it starts. */
  readonly start: number;
  /** When it ends. */
  readonly end: number;
  /** The mode throughout. */
  readonly mode: string;
}

/** The names of a run's variables, by group. */
export interface RunVariables {
  /** The continuous state. */
  readonly state: readonly string[];
  /** The inputs. */
  readonly input: readonly string[];
  /** The outputs. */
  readonly output: readonly string[];
  /** The algebraic variables. */
  readonly algebraic: readonly string[];
  /** The binary variables. */
  readonly binary: readonly string[];
}

/** Which points of a run to read. With none of these, the points follow the integrator's steps, fit for plotting. */
export interface SampleOptions {
  /** The spacing of a grid from the start. The end of the run is always the last point. */
  readonly period?: number;
  /** The times themselves. */
  readonly times?: readonly number[];
  /**
   * Whether to add the points just before and after each instant with jumps. Modes in between last no time and get no
   * point; `jumps` and `at(time, j)` show them. Default: only without `period` and `times`.
   */
  readonly jumps?: boolean;
}

/** What a simulation has reached, as `onProgress` is told. */
export interface RunProgress {
  /** The time spent computing. */
  readonly seconds: number;
  /** The simulated time. */
  readonly time: number;
  /** The time to reach. */
  readonly until: number;
  /** Jumps so far. */
  readonly jumps: number;
  /** Steps so far. */
  readonly steps: number;
}
