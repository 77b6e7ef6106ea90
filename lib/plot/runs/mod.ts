// Figures of continuous-time runs.

export { type HybridTimeOptions, plotHybridTime } from "./hybrid_time.ts";
export { type PhasePlotOptions, plotPhase } from "./phase_plot.ts";
export { plotRun, type RunPlotOptions } from "./time_plot.ts";
