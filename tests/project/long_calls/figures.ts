import {
  continuousPwa,
  dha,
  discretize,
  plotArrangement,
  plotFunction,
  plotHeatMap,
  plotPartition,
  plotSampledMap,
  plotSamplingError,
  plotWellPosedness,
  pwaReport,
  toPwa,
} from "../../../mod.ts";

let grid;

/** 90 by 90 regions in a plane, from two small independent parts. */
function gridModel() {
  let model = dha("grid").state("x", [0, 90]).state("y", [0, 90]);
  for (let i = 1; i < 90; i++) model = model.event(`a${i}`, `x >= ${i}`).event(`b${i}`, `y >= ${i}`);
  return grid ??= toPwa(model.always({ x: "x", y: "y" }).build());
}

const onGrid = (plot) => () => {
  const pwa = gridModel();
  return (limits) => plot(pwa, limits);
};

const relay = continuousPwa("relay").state("x", [-1, 1]).region("x < 0", { x: "1" }).region("x > 0", { x: "-1" })
  .build();

export const LONG = {
  plotPartition: onGrid(plotPartition),
  plotFunction: onGrid((pwa, limits) => plotFunction(pwa, { axes: ["x", "y"], ...limits })),
  plotHeatMap: onGrid(plotHeatMap),
  plotWellPosedness: onGrid(plotWellPosedness),
  pwaReport: onGrid(pwaReport),
  plotArrangement: () => {
    const angles = Array.from({ length: 40 }, (_, i) => i);
    return (limits) => plotArrangement({ A: angles.map((i) => [1, i]), b: angles.map((i) => i * i) }, limits);
  },
  plotSampledMap: () => (limits) => plotSampledMap(discretize(relay, { period: 0.4 }), { resolution: 1e6, ...limits }),
  plotSamplingError: () => (limits) =>
    plotSamplingError(relay, { state: { x: 1 }, until: 1, periods: [1e-6, 1e-7], ...limits }),
};

export const QUICK = [
  "panels",
  "plotAutomaton",
  "plotBlockDiagram",
  "plotChart",
  "plotClosedLoop",
  "plotCutCube",
  "plotCombinationsTried",
  "plotFlow",
  "plotHomogeneousSets",
  "plotHybridTime",
  "plotPhase",
  "plotPhase3d",
  "plotRun",
  "plotSparsity",
  "plotTrajectory",
  "showProgress",
];
