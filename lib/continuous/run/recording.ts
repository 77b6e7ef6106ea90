// A run as it is stored: the recorder writes it, and `Run` reads it.

import type { DenseOutput } from "../ode/dense_output.ts";
import type { Jump, RunVariables, Sample, Stop } from "./run_types.ts";

/** The discrete side of a run between two jumps. It must not change once it is recorded. */
export interface Phase {
  readonly mode: string;
  /** The values beyond the state, for reading the finished run. `fromLeft` asks for inputs just before `t`. */
  read?(t: number, y: Float64Array, fromLeft: boolean): Partial<Omit<Sample, "time" | "j" | "mode" | "state">>;
}

/** One interval of flow. `first` and `last` are keys of its exact end states in the trajectory. */
export interface Stretch {
  readonly phase: Phase;
  readonly start: number;
  readonly first: number;
  end: number;
  last: number;
}

/** All that is kept of a run. */
export interface Recording {
  readonly name: string;
  readonly variables: RunVariables;
  readonly trajectory: DenseOutput;
  readonly stretches: readonly Stretch[];
  readonly jumps: readonly Jump[];
  /** The times at which an input may have jumped. */
  readonly breakpoints: readonly number[];
  readonly passed: readonly Stop[];
  readonly notes: readonly string[];
}
