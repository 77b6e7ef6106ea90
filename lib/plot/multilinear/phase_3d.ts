import { showValue } from "../../support/check.ts";
import { InputError } from "../../support/errors.ts";
import type { Run } from "../../continuous/run/run.ts";
import type { Sample } from "../../continuous/run/run_types.ts";
import { pathThrough, type Xy } from "../canvas/drawing.ts";
import { checkFigureOptions, type Figure, figureOf, type FigureOptions, framed } from "../canvas/figure.ts";
import { type LegendEntry, pointSymbol } from "../canvas/legend.ts";
import { COLORS, INK } from "../canvas/palette.ts";
import { checkRun, readerOf, simplified, summaryOf } from "../runs/common.ts";
import { element } from "../canvas/text.ts";
import { rangeOf } from "../canvas/ticks.ts";
import { readView, share, USUAL_VIEW, type Xyz } from "../three_d/camera.ts";
import { drawScene } from "../three_d/scene.ts";

/** Options of `plotPhase3d`. */
export interface Phase3dPlotOptions extends FigureOptions {
  /** The variables along the width, the depth and the height. Default: the first three states. */
  readonly axes?: readonly [string, string, string];
  /** The direction from which the run is seen, in degrees. Default: azimuth -35 and elevation 28. */
  readonly view?: { readonly azimuth?: number; readonly elevation?: number };
}

const MOST_SWITCHES = 2000;
const SHADOW = "#c9ced4";

function polyline(points: readonly Xy[], stroke: string, width = 1): string {
  const look = { fill: "none", stroke, "stroke-width": width, "stroke-linejoin": "round" };
  return points.length > 1 ? element("path", { d: pathThrough(simplified(points)), ...look }) : "";
}

/**
 * Draws a run in the space of three variables, with a dot at each switch and a shadow on the floor.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { multilinear, plotPhase3d } from "@polymode/polymode";
 *
 * const helix = multilinear("helix").state("a").state("b").state("c")
 *   .equation("der(a) = -b").equation("der(b) = a").equation("der(c) = 1").build();
 * const figure = await plotPhase3d(helix.simulate({ state: { a: 1, b: 0, c: 0 }, until: 10 }));
 * assert.equal(figure.title, "helix: phase space");
 * ```
 */
export async function plotPhase3d(run: Run, options: Phase3dPlotOptions = {}): Promise<Figure> {
  checkRun("plotPhase3d", run);
  checkFigureOptions("plotPhase3d", options, ["axes", "view"]);
  const { axes = run.variables.state.slice(0, 3) } = options;
  if (!Array.isArray(axes) || axes.length !== 3) {
    throw new InputError(`plotPhase3d needs three variables, but has ${showValue(axes)}`, {
      hint: 'Name them in "axes", or use plotPhase for two',
    });
  }
  const readers = axes.map((name) => readerOf(run, name));
  const valuesAt = (sample: Sample): number[] => readers.map((read) => Number(read(sample)));
  const values = run.sample().map(valuesAt).filter((point) => point.every(Number.isFinite));
  const ranges = [0, 1, 2].map((k) => rangeOf(values.map((point) => point[k]), 0.06));
  const inCube = ([x, y, z]: readonly number[]): Xyz => [share(x, ranges[0]), share(y, ranges[1]), share(z, ranges[2])];
  const path = values.map(inCube);
  const switches = run.jumps.slice(0, MOST_SWITCHES).map(({ time, j }) => inCube(valuesAt(run.at(time, j + 1))));
  const framing = framed(options, `${run.name}: phase space`, [summaryOf(run)]);
  const scene = { ...framing, names: axes, ranges, ...readView(options.view) ?? USUAL_VIEW };
  const drawing = drawScene(scene, ({ toPixels }) =>
    [
      polyline(path.map(([x, y]) => toPixels([x, y, 0])), SHADOW),
      polyline(path.map(toPixels), COLORS.blue, 1.4),
      ...switches.map((point) => pointSymbol("dot", toPixels(point), INK, 2.5)),
      ...path.slice(0, 1).map((point) => pointSymbol("diamond", toPixels(point), COLORS.vermilion, 4.5)),
    ].join(""));
  const switchLabel = run.jumps.length > MOST_SWITCHES ? `first ${MOST_SWITCHES} switches` : "switch";
  const legend: LegendEntry[] = [
    { label: "start", color: COLORS.vermilion, symbol: "diamond" },
    ...switches.length > 0 ? [{ label: switchLabel, color: INK, symbol: "dot" as const }] : [],
    { label: "shadow", color: SHADOW, symbol: "line" },
  ];
  return await figureOf(drawing, { ...framing, legend });
}
