// Figures, and the report of a PWA model.

export { type ArrangementPlotOptions, plotArrangement } from "./sets/arrangement.ts";
export { type BlockDiagramOptions, plotBlockDiagram } from "./structure/block_diagram.ts";
export { Figure, type FigureOptions } from "./canvas/figure.ts";
export type { PngOptions } from "./canvas/files/convert.ts";
export type { LegendEntry, PointSymbol } from "./canvas/legend.ts";
export type { DiscreteRun } from "./runs/series.ts";
export type { FigurePreset, PlotMarks, StyleOptions } from "./canvas/look.ts";
export { type ChartAxis, type ChartOptions, FIGURE_COLORS, plotChart } from "./own_chart.ts";
export { type FunctionPlotOptions, plotFunction } from "./regions/function.ts";
export type { GraphOptions } from "./regions/function_graph.ts";
export { plotHeatMap } from "./structure/heat_map.ts";
export type { MatrixPlotOptions } from "./structure/matrix_map.ts";
export type { WindowOptions } from "./sets/outline.ts";
export { type PanelOptions, panels } from "./canvas/panels.ts";
export { type PartitionPlotOptions, plotPartition } from "./regions/partition.ts";
export {
  type DrawableSet,
  type LabelledPolyhedron,
  plotPolyhedra,
  type PolyhedraPlotOptions,
  type SetPlotOptions,
} from "./sets/polyhedra.ts";
export { showProgress } from "./progress.ts";
export { pwaReport, type ReportOptions } from "./report/report.ts";
export type { SliceOptions } from "./regions/slice.ts";
export { plotTrajectory, type TrajectoryPlotOptions } from "./runs/trajectory.ts";
export { plotWellPosedness, type WellPosednessPlotOptions } from "./regions/well_posedness.ts";
