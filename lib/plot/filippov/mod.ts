// Figures of continuous-time PWA systems and their discretisation.

export { type FlowPlotOptions, plotFlow } from "./flow.ts";
export type { FlowPlaneOptions, FlowPlotRuns } from "./plane.ts";
export { plotSampledMap, type SampledMapPlotOptions } from "./sampled_map.ts";
export { type HomogeneousSetPlotOptions, plotHomogeneousSets } from "./sets.ts";
export { plotSamplingError, type SamplingErrorPlotOptions } from "./sampling_error.ts";
