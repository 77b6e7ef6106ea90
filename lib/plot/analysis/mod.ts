// Figures of reachable sets, safety, invariant sets, stability and mode graphs.

export { plotModeSequences, plotTransitionGraph, type TransitionPlotOptions } from "./graphs.ts";
export { plotStability, type StabilityPlotOptions } from "./stability.ts";
export { plotInvariantSet, plotReach, plotSafety, type ReachPlotOptions } from "./reach.ts";
