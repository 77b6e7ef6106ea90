// Questions about a discrete-time model: merged regions, mode sequences, reachable sets, safety and invariant sets.

export { unroll } from "./unroll.ts";
export type { AnalysisOptions, AnalysisProgress, DiscreteModel } from "./arguments.ts";
export type { CounterExample } from "./safety/counter_example.ts";
export type { RunExit } from "./reach/exits.ts";
export { type MergedPwa, type MergeOptions, mergeRegions } from "./merging/merge.ts";
export {
  type BackwardOptions,
  backwardReach,
  type ForwardOptions,
  forwardReach,
  type ReachableSets,
} from "./reach/reach.ts";
export type { NamedBox, SetDescription } from "./sets/read_set.ts";
export { checkSafety, type Safety, type SafetyOptions } from "./safety/safety.ts";
export { type ModeSequence, type ModeSequences, modeSequences, type SequenceOptions } from "./reach/sequences.ts";
export type { DisturbanceOptions } from "./reach/disturbances.ts";
export { type InvariantOptions, type InvariantSet, invariantSet } from "./invariance/invariant_set.ts";
export {
  type MinimalInvariantOptions,
  type MinimalInvariantSet,
  minimalInvariantSet,
} from "./invariance/minimal_set.ts";
export type { ReachOptions, SetAnalysisOptions } from "./reach/set_dynamics.ts";
export type { StatePiece, StateSet } from "./sets/state_set.ts";
export {
  type RegionTransition,
  type TransitionGraph,
  transitionGraph,
  type TransitionOptions,
} from "./reach/transition_graph.ts";
