// The figure that only explicit laws have. `plotPartition` and `plotFunction` take them too.

export { type CostPlotOptions, plotCost } from "./cost.ts";
