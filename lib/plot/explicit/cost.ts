// The optimal cost of an explicit law, as a curve or a surface.

import { functionModel } from "../../control/explicit/exact_model/function_model.ts";
import { ExplicitLaw } from "../../control/explicit/law.ts";
import type { RegionCost } from "../../control/explicit/region.ts";
import { Budget, checkpoint, WORK_OPTIONS } from "../../support/budget.ts";
import { showValue } from "../../support/check.ts";
import { InputError } from "../../support/errors.ts";
import { drawChart } from "../canvas/chart.ts";
import type { Xy } from "../canvas/drawing.ts";
import { facetFigure } from "../canvas/facets.ts";
import { checkFigureOptions, type Figure, framed } from "../canvas/figure.ts";
import { fillColor, lineColor } from "../canvas/palette.ts";
import { between, centroid, isInside, partAbove } from "../canvas/planar.ts";
import { type Range, rangeOf } from "../canvas/ticks.ts";
import type { FunctionPlotOptions } from "../regions/function.ts";
import { graphOf, inDoubles, type Sheet } from "../regions/function_graph.ts";
import { bestDirection, readView, share, type Xyz } from "../three_d/camera.ts";
import { drawSurface } from "../three_d/surface.ts";

/** What `plotCost` takes. */
export interface CostPlotOptions extends Omit<FunctionPlotOptions, "output" | "meets"> {}

/** A part of a region that is small enough to be drawn flat. */
interface Patch {
  readonly outline: readonly Xy[];
  readonly region: number;
  readonly height: (point: Xy) => number;
}

/** A curved cost is drawn flat between the lines of a grid, with this many steps across the window. */
const STEPS_ON_SURFACE = 14;
const STEPS_ON_CURVE = 120;

function valueOf({ quadratic, linear, constant }: RegionCost, point: readonly number[]): number {
  const slope = (i: number): number => quadratic[i].reduce((sum, entry, j) => sum + entry * point[j], linear[i]);
  return point.reduce((sum, value, i) => sum + value * slope(i), constant);
}

/** The parts of a polygon between the lines of the grid across one axis. */
function strips(polygon: readonly Xy[], axis: number, [low, high]: Range): Xy[][] {
  const step = (high - low) / STEPS_ON_SURFACE;
  return Array.from({ length: STEPS_ON_SURFACE }, (_, i) => {
    const above = partAbove(polygon, (point) => point[axis] - low - i * step);
    return partAbove(above, (point) => low + (i + 1) * step - point[axis]);
  }).filter(({ length }) => length > 2);
}

function subdivide(outline: readonly Xy[], window: readonly Range[]): (readonly Xy[])[] {
  if (window.length === 2) return strips(outline, 0, window[0]).flatMap((strip) => strips(strip, 1, window[1]));
  const [from, to = from] = outline;
  const steps = Math.max(1, Math.ceil(STEPS_ON_CURVE * (to[0] - from[0]) / (window[0][1] - window[0][0])));
  return Array.from({ length: steps }, (_, i) => [between(from, to, i / steps), between(from, to, (i + 1) / steps)]);
}

/** Whether another region holds the middle of a patch, and is cheaper there. */
function isHidden({ outline, height }: Patch, regions: readonly Patch[], isLine: boolean): boolean {
  const middle = isLine ? between(outline[0], outline[1], 0.5) : centroid(outline);
  const holds = ({ outline: other }: Patch): boolean =>
    isLine ? other[0][0] < middle[0] && middle[0] < other.at(-1)![0] : isInside(middle, other);
  return regions.some((other) => other.height(middle) < height(middle) && holds(other));
}

function drawCost(given: ExplicitLaw, options: CostPlotOptions): Promise<Figure> {
  const cells = given.data.cells.flatMap((cell) => cell.parts ?? cell).filter(({ isFlat }) => !isFlat);
  const law = new ExplicitLaw({ ...given.data, cells });
  const { section, sheets, window, notes } = graphOf(functionModel(law), options, law.parameters.length === 1);
  const { names, facets } = section;
  const isLine = names.length === 1;
  const coordinates = section.coordinates.map(inDoubles);
  const wholeOf = ({ name, outline }: Sheet): Patch => {
    const region = Number(name) - 1;
    const cost = law.regions[region].cost!;
    return { outline, region, height: (point) => valueOf(cost, coordinates.map((coordinate) => coordinate(point))) };
  };
  const patches = sheets.map((list) => {
    const regions = list.map(wholeOf);
    return regions.flatMap((whole) => {
      checkpoint();
      const parts = law.data.norm === 2 ? subdivide(whole.outline, window) : [whole.outline];
      return parts.map((outline) => ({ ...whole, outline })).filter((it) =>
        !law.overlaps || !isHidden(it, regions, isLine)
      );
    });
  });
  const range = rangeOf(patches.flat().flatMap(({ outline, height }) => outline.map(height)), isLine ? 0.1 : 0);
  const framing = framed(options, `${law.name}: optimal cost`, [...notes, "A colour stands for a region."]);
  if (isLine) {
    return facetFigure(facets, framing, (i, size) =>
      drawChart({
        x: { label: names[0], domain: window[0] },
        y: { label: "cost", domain: options.y ?? range, grid: true },
        marks: (Plot) =>
          patches[i].map(({ outline, height, region }) => {
            const points = outline.map((point) => [point[0], height(point)]);
            return Plot.line(points, { stroke: lineColor(region), strokeWidth: 2.5, clip: true });
          }),
        ...size,
      }));
  }
  const faces = patches.map((list) =>
    list.map(({ outline, height, region }) => ({
      corners: outline.map((it): Xyz => [share(it[0], window[0]), share(it[1], window[1]), share(height(it), range)]),
      color: fillColor(region),
      label: "",
      bold: [],
    }))
  );
  const scene = {
    names: [...names, "cost"],
    ranges: [...window, range],
    ...readView(options.view) ?? bestDirection(faces),
  };
  return facetFigure(facets, framing, (i, size) => drawSurface({ ...scene, faces: faces[i], ...size }));
}

/**
 * Draws the optimal cost of an explicit law: a curve over one parameter, or an oblique view of the surface over two.
 * With more parameters it draws a slice, and says which.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { explicitMpc, linearModel, plotCost } from "@polymode/polymode";
 *
 * const model = linearModel({ A: [[1]], B: [[1]], stateBounds: [[-5, 5]], inputBounds: [[-1, 1]] });
 * const law = await explicitMpc(model, { horizon: 3, norm: 2, stateWeight: 1, inputWeight: 1 });
 * assert.match((await plotCost(law)).title, /optimal cost/);
 * ```
 */
export async function plotCost<S, I, O>(law: ExplicitLaw<S, I, O>, options: CostPlotOptions = {}): Promise<Figure> {
  if (!(law instanceof ExplicitLaw)) {
    throw new InputError(`plotCost takes an explicit law, but got ${showValue(law)}`, {
      hint: "Make one with await explicitMpc(model, options)",
    });
  }
  checkFigureOptions("plotCost", options, ["axes", "at", "x", "y", "view", ...WORK_OPTIONS]);
  return await new Budget(options, {}, law.name).run(() => drawCost(law as unknown as ExplicitLaw, options));
}
