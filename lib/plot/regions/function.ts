import { Budget, WORK_OPTIONS } from "../../support/budget.ts";
import { showValue } from "../../support/check.ts";
import { InputError } from "../../support/errors.ts";
import { suggestName } from "../../support/suggest.ts";
import { Rational } from "../../maths/numeric/rational.ts";
import { Affine } from "../../maths/geometry/affine.ts";
import type { ExplicitLaw } from "../../control/explicit/law.ts";
import type { Pwa } from "../../discrete/pwa/pwa.ts";
import { pwaToDraw } from "../explicit/as_pwa.ts";
import { bestDirection, readView, share, type Xyz } from "../three_d/camera.ts";
import { type ChartSpec, drawChart } from "../canvas/chart.ts";
import type { Xy } from "../canvas/drawing.ts";
import { facetFigure } from "../canvas/facets.ts";
import { checkFigureOptions, type Figure, framed } from "../canvas/figure.ts";
import { cornerValues, type Graph, graphOf, type GraphOptions, inDoubles, type Sheet } from "./function_graph.ts";
import { type LegendEntry, pointSymbol } from "../canvas/legend.ts";
import { intervalOf, outlineOf } from "../sets/outline.ts";
import { distinctLineColor, INK, MUTED } from "../canvas/palette.ts";
import { between } from "../canvas/planar.ts";
import { colourGroups, type Colouring } from "./region_style.ts";
import { drawSurface, type Face } from "../three_d/surface.ts";
import { typeset } from "../canvas/text.ts";
import { type Range, rangeOf } from "../canvas/ticks.ts";

/** What `plotFunction` takes. */
export interface FunctionPlotOptions extends GraphOptions {
  /** Marks where the function equals this number, or the variable on this axis. */
  readonly meets?: number | string;
  /** The direction from which a function of two variables is seen, in degrees. By default one that hides little. */
  readonly view?: { readonly azimuth?: number; readonly elevation?: number };
}

const MOST_PIECES_MARKED = 60;

function readLevel(meets: unknown, names: readonly string[]): Affine | undefined {
  if (meets === undefined) return undefined;
  if (Number.isFinite(meets)) return Affine.constant(Rational.from(meets as number));
  if (names.includes(meets as string)) return Affine.coordinate(names.indexOf(meets as string));
  throw new InputError(`meets must be a number or the name of an axis, but is ${showValue(meets)}`, {
    hint: suggestName(String(meets), names),
  });
}

/** Segments, with a full dot at each end that belongs to its region and a ring at each that does not. */
function lineChart(
  graph: Graph,
  sheets: readonly Sheet[],
  { colorOf, tagOf }: Colouring,
  range: Range,
  level?: Affine,
): ChartSpec {
  const { name, section: { names }, window: [domain] } = graph;
  const lift = (value: Affine, x: number): Xy => [x, inDoubles(value)([x, 0])];
  const segments = sheets.map(({ value, outline }) => outline.map(([x]) => lift(value, x)));
  const marked = sheets.length > MOST_PIECES_MARKED ? [] : sheets;
  const ends = marked.flatMap((sheet, i) =>
    intervalOf(sheet.polyhedron, domain)!.map(({ kind }, j) => ({ kind, at: segments[i][j], color: colorOf(sheet) }))
  ).filter(({ at: [, y] }) => range[0] <= y && y <= range[1]);
  const guide = level ? domain.map((x) => lift(level, x)) : [];
  return {
    x: { label: names[0], domain },
    y: { label: name, domain: range, grid: true },
    marks: (Plot) => [
      Plot.line(guide, { stroke: MUTED, strokeWidth: 1, strokeDasharray: "5 4", clip: true }),
      ...segments.map((segment, i) => Plot.line(segment, { stroke: colorOf(sheets[i]), strokeWidth: 2.5, clip: true })),
    ],
    // Full dots last: where the function is continuous, one covers the ring of its neighbour.
    overlay: ({ toPixels }) =>
      (["open", "closed"] as const).flatMap((wanted) => ends.filter(({ kind }) => kind === wanted))
        .map(({ kind, at, color }) => pointSymbol(kind === "open" ? "ring" : "dot", toPixels(at), color, 4.5)).join(""),
    labels: marked.map(({ name }, i) => ({
      text: `${name} ${tagOf(sheets[i])}`.trim(),
      at: between(segments[i][0], segments[i][1], 0.5),
    })),
    avoid: { lines: [...segments, guide], points: ends.map(({ at }) => at) },
  };
}

function faceOf(sheet: Sheet, { colorOf, tagOf }: Colouring, [xs, ys, zs]: readonly Range[], level?: Affine): Face {
  const height = inDoubles(sheet.value);
  const lift = (point: Xy): Xyz => [share(point[0], xs), share(point[1], ys), share(height(point), zs)];
  const above = level && sheet.value.minus(level).halfspace(false);
  const crossing = above
    ? outlineOf(sheet.polyhedron.closure().intersect([above, above.complement.closure]), [xs, ys])
    : [];
  return {
    corners: sheet.outline.map(lift),
    bold: crossing.map(lift),
    color: colorOf(sheet),
    label: `${sheet.name} ${tagOf(sheet)}`.trim(),
  };
}

function drawFunction(pwa: Pwa, options: FunctionPlotOptions): Promise<Figure> {
  const graph = graphOf(pwa, options, true);
  const { name, section: { names, facets }, sheets, window } = graph;
  const level = readLevel(options.meets, names);
  const view = readView(options.view);
  const isLine = names.length === 1;
  const isLabelled = !isLine || sheets.every(({ length }) => length <= MOST_PIECES_MARKED);
  const listing = {
    palette: isLine ? distinctLineColor : undefined,
    isComplete: options.legend === true,
    isNumbered: isLabelled,
    mayTag: isLabelled && options.legend !== false,
  };
  const colouring = colourGroups(sheets.flat(), ({ value }) => value.key, ({ formula }) => formula, listing);
  const legend: LegendEntry[] = colouring.legend.map((entry) => ({ ...entry, symbol: isLine ? "line" : "area" }));
  if (level) {
    const look = isLine
      ? { color: MUTED, symbol: "line", dash: "5 4" } as const
      : { color: INK, symbol: "bold" } as const;
    legend.push({ label: typeset(`${name} = ${options.meets}`), ...look });
  }
  const range = isLine && options.y ? options.y : rangeOf(cornerValues(graph), isLine ? 0.1 : 0);
  const framing = { ...framed(options, `${pwa.name}: ${name}`, graph.notes), legend, key: colouring.key };
  if (isLine) {
    const spec = (i: number): ChartSpec => lineChart(graph, sheets[i], colouring, range, level);
    return facetFigure(facets, framing, (i, size) => drawChart({ ...spec(i), ...size }));
  }
  const ranges = [...window, range];
  const faces = sheets.map((list) => list.map((sheet) => faceOf(sheet, colouring, ranges, level)));
  const scene = { names: [...names, name], ranges, ...view ?? bestDirection(faces) };
  return facetFigure(facets, framing, (i, size) => drawSurface({ ...scene, faces: faces[i], ...size }));
}

/**
 * Draws one output or next state of a PWA model, or one input of an explicit law.
 * Against one variable it is a graph whose open ends are rings; against
 * two it is an oblique view of the surface. With more real states and inputs it draws a slice, and says which.
 *
 * @example
 * ```ts
 * import { dha, plotFunction, toPwa } from "@polymode/polymode";
 * import assert from "node:assert/strict";
 *
 * const model = dha("fold").input("u", [-1, 1]).output("y").always({ y: "abs(u)" }).build();
 * const figure = await plotFunction(toPwa(model));
 * assert.match(figure.svg, /y = −u/);
 * ```
 */
export async function plotFunction<S, I, O>(
  model: Pwa<S, I, O> | ExplicitLaw<S, I, O>,
  options: FunctionPlotOptions = {},
): Promise<Figure> {
  checkFigureOptions("plotFunction", options, ["output", "axes", "at", "x", "y", "meets", "view", ...WORK_OPTIONS]);
  return await new Budget(options, {}, model?.name).run(() => drawFunction(pwaToDraw("plotFunction", model), options));
}
