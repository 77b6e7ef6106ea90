// Figures of controllers and closed loops.

export { type ClosedLoopPlotOptions, plotClosedLoop } from "./closed_loop.ts";
export { type CubeCut, type CubePlotOptions, plotCutCube } from "./cube.ts";
