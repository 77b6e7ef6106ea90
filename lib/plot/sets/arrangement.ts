import { Budget, WORK_OPTIONS, type WorkOptions } from "../../support/budget.ts";
import { countOf, formatNumber } from "../../support/display/view.ts";
import { showValue } from "../../support/check.ts";
import { InputError, LimitError } from "../../support/errors.ts";
import { listNames } from "../../support/suggest.ts";
import type { Cell } from "../../maths/geometry/cells/cell.ts";
import { type ArrangementData, Cells, enumerateCells } from "../../maths/geometry/cells/cells.ts";
import type { Halfspace } from "../../maths/geometry/halfspace.ts";
import { readVector } from "../../maths/geometry/input.ts";
import { describeRows } from "../../maths/geometry/sets/describe.ts";
import { Polyhedron } from "../../maths/geometry/sets/polyhedron.ts";
import type { Exact } from "../../maths/numeric/rational.ts";
import { Affine, composeHalfspace } from "../../maths/geometry/affine.ts";
import { type Canvas, chart } from "../canvas/chart.ts";
import { pathThrough, type Xy } from "../canvas/drawing.ts";
import { checkFigureOptions, type Figure, framed } from "../canvas/figure.ts";
import { outlineOf, windowOn } from "./outline.ts";
import { COLORS, INK, tint } from "../canvas/palette.ts";
import { between, turn } from "../canvas/planar.ts";
import { type PolyhedraPlotOptions, readAxes } from "./polyhedra.ts";
import { MOST_SHAPES, patchChart, patchesOf } from "./shapes.ts";
import { element, typeset, typesetMarking } from "../canvas/text.ts";
import type { Range } from "../canvas/ticks.ts";

/** What `plotArrangement` takes. In more than two dimensions it draws the slice along `axes`. */
export interface ArrangementPlotOptions extends PolyhedraPlotOptions, WorkOptions {
  /** A point, with all its coordinates, that the slice passes through; by default one inside the domain. */
  readonly at?: readonly Exact[];
}

const MOST_PLANES_NAMED = 12;
const LONGEST_MARKING = 20;
const ARROW = 13;

/** A plane's line across the window, with an arrow to its "+" side near one end. */
interface Line {
  readonly name: string;
  readonly ends: readonly Xy[];
  readonly foot: Xy;
  readonly normal: Xy;
}

function linesOf({ planes, domain, A }: Cells, window: readonly Range[]): Line[] {
  if (window.length < 2 || planes.length > MOST_PLANES_NAMED) return [];
  const chords = planes.map((plane) => outlineOf(domain.intersect([plane.closure, plane.complement.closure]), window));
  const inUnits = ([x, y]: Xy): Xy => [x / (window[0][1] - window[0][0]), y / (window[1][1] - window[1][0])];
  const distance = (point: Xy, [a, b]: Xy[]): number =>
    Math.abs(turn(a, b, point)) / Math.hypot(b[0] - a[0], b[1] - a[1]);
  return chords.flatMap((ends, i) => {
    if (ends.length !== 2) return [];
    const others = chords.filter((other, j) => j !== i && other.length === 2).map((other) => other.map(inUnits));
    const room = (point: Xy): number => Math.min(1, ...others.map((other) => distance(inUnits(point), other)));
    const [foot] = [0.93, 0.07].map((t) => between(ends[0], ends[1], t)).sort((a, b) => room(b) - room(a));
    return [{ name: `H${i + 1}`, ends, foot, normal: [A[i][0], A[i][1]] as const }];
  });
}

function drawLine({ ends, foot, normal }: Line, { toPixels }: Canvas, [[x0, x1], [y0, y1]]: readonly Range[]): string {
  const [[left, bottom], [right, top]] = [toPixels([x0, y0]), toPixels([x1, y1])];
  const [x, y] = toPixels(foot);
  // A normal is stretched inversely to the axes.
  const angle = Math.atan2(normal[1] * (y1 - y0) / (top - bottom), normal[0] * (x1 - x0) / (right - left));
  const at = (
    length: number,
    turn = 0,
  ): Xy => [x + length * Math.cos(angle + turn), y + length * Math.sin(angle + turn)];
  const shafts = pathThrough(ends.map(toPixels)) + pathThrough([[x, y], at(ARROW - 5)]);
  return element("path", { d: shafts, stroke: INK, "stroke-width": 1.4 }) +
    element("path", { d: pathThrough([at(ARROW), at(ARROW - 6, 0.45), at(ARROW - 6, -0.45)], true), fill: INK });
}

function listCells(cells: Cells): Cell[] {
  const found: Cell[] = [];
  for (const cell of cells) {
    if (found.push(cell) <= MOST_SHAPES) continue;
    throw new LimitError(`More than ${countOf(MOST_SHAPES, "cell")} are too many to draw`, {
      hint: "Narrow the window with the options x and y",
    });
  }
  return found;
}

/** The arrangement along the axes, through a point, and the words for that. */
function sliceOf(cells: Cells, names: string[], axes: number[], at: unknown): { slice: Cells; caption: string } {
  const { planes, domain, ambientDimension } = cells;
  if (domain.isEmpty()) throw new InputError("The domain of the arrangement is empty, so there is nothing to draw");
  const point = at === undefined ? domain.exactWitness() : readVector("at", at as Exact[], ambientDimension);
  const coordinates = point.map((value, j) =>
    axes.includes(j) ? Affine.coordinate(axes.indexOf(j)) : Affine.constant(value)
  );
  const restrict = (rows: readonly Halfspace[]): Halfspace[] => rows.map((row) => composeHalfspace(row, coordinates));
  const fixed = point.flatMap((value, j) => axes.includes(j) ? [] : `${names[j]} = ${formatNumber(value.toNumber())}`);
  const slice = new Cells(restrict(planes), new Polyhedron(axes.length, restrict(domain.halfspaces)));
  if (slice.domain.isEmpty()) throw new InputError(`The slice where ${listNames(fixed)} misses the domain`);
  return { slice, caption: fixed.length > 0 ? typeset(`Slice where ${listNames(fixed)}.`) : "" };
}

/** What the signs and the shades mean. */
function keyOf({ planes }: Cells, names: readonly string[]): string {
  const sides = planes.map(({ complement }, i) => `H${i + 1}: ${describeRows([complement], names)}`);
  const signs = `Each sign is + where its inequality holds. In order: ${sides.join("; ")}. `;
  return planes.length === 0
    ? ""
    : `${planes.length <= LONGEST_MARKING ? typeset(signs) : ""}Darker cells have more + signs.`;
}

function drawArrangement(arrangement: Cells | ArrangementData, options: ArrangementPlotOptions): Promise<Figure> {
  const whole = arrangement instanceof Cells ? arrangement : enumerateCells(arrangement);
  const { names, axes } = readAxes(whole.ambientDimension, options);
  const count = whole.planes.length;
  const { slice, caption } = sliceOf(whole, names, axes, options.at);
  const box = windowOn([], axes.length, options).ranges.map((range, j) =>
    [options.x, options.y][j] ? range : [-Infinity, Infinity]
  );
  const cells = listCells(new Cells(slice.planes, slice.domain.intersect(Polyhedron.from({ box }))));
  const { ranges, note } = windowOn(cells.map(({ polyhedron }) => polyhedron), axes.length, options);
  const shapes = cells.map(({ polyhedron, marking }) => ({
    polyhedron,
    color: tint(COLORS.sky, 0.06 + 0.7 * marking.replaceAll("-", "").length / Math.max(count, 1)),
    label: count <= LONGEST_MARKING ? typesetMarking(marking) : undefined,
  }));
  const spec = patchChart(patchesOf(shapes, ranges), axes.map((j) => names[j]), ranges);
  const lines = linesOf(slice, ranges);
  const title = `${countOf(cells.length, "cell")} of ${countOf(count, "hyperplane")}`;
  return chart({
    ...spec,
    ...framed(options, title, [caption, lines.length > 0 ? "Arrows point to the + side." : "", note]),
    key: keyOf(whole, names),
    overlay: (canvas) => spec.overlay!(canvas) + lines.map((line) => drawLine(line, canvas, ranges)).join(""),
    labels: [
      ...spec.labels!,
      ...lines.map(({ name, foot }) => ({ text: name, at: foot, bold: true, halo: false, clearance: ARROW })),
    ],
    avoid: { lines: lines.map(({ ends }) => ends), points: lines.map(({ foot }) => foot), radius: ARROW },
  });
}

/**
 * Draws the cells of a hyperplane arrangement, each labelled by its marking. A cell is darker the more "+" signs it has.
 *
 * @example
 * ```ts
 * import { enumerateCells, plotArrangement } from "@polymode/polymode";
 * import assert from "node:assert/strict";
 *
 * const figure = await plotArrangement(enumerateCells({ A: [[1, 0], [0, 1], [1, 1]], b: [0, 0, 1] }));
 * assert.equal(figure.title, "7 cells of 3 hyperplanes");
 * ```
 */
export async function plotArrangement(
  arrangement: Cells | ArrangementData,
  options: ArrangementPlotOptions = {},
): Promise<Figure> {
  checkFigureOptions("plotArrangement", options, ["names", "axes", "at", "x", "y", ...WORK_OPTIONS]);
  if (!(arrangement instanceof Cells) && !arrangement?.A) {
    throw new InputError(`plotArrangement takes the result of enumerateCells, but got ${showValue(arrangement)}`);
  }
  return await new Budget(options, {}).run(() => drawArrangement(arrangement, options));
}
