// Figures of multilinear models.

export { plotCombinationsTried } from "./combinations.ts";
export { type Phase3dPlotOptions, plotPhase3d } from "./phase_3d.ts";
export { plotSparsity } from "./sparsity.ts";
