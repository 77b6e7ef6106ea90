// Figures of reachable sets, safety and mode graphs.

export { plotModeSequences, plotTransitionGraph, type TransitionPlotOptions } from "./graphs.ts";
export { plotReach, plotSafety, type ReachPlotOptions } from "./reach.ts";
