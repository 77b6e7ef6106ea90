import { showValue } from "../../support/check.ts";
import { InputError } from "../../support/errors.ts";
import type { Run } from "../../continuous/run/run.ts";
import type { Sample } from "../../continuous/run/run_types.ts";
import { pathThrough, type Xy } from "../canvas/drawing.ts";
import { checkFigureOptions, Figure, type FigureOptions, framed, withUnit } from "../canvas/figure.ts";
import { type LegendEntry, pointSymbol } from "../canvas/legend.ts";
import { COLORS, FAINT, INK, MUTED } from "../canvas/palette.ts";
import { checkRun, readerOf, simplified, summaryOf } from "../runs/common.ts";
import { element, svgText, textWidth, truncate } from "../canvas/text.ts";
import { formatTick, type Range, rangeOf, ticksIn } from "../canvas/ticks.ts";

/** Options of `plotPhase3d`. */
export interface Phase3dPlotOptions extends FigureOptions {
  /** The variables along the width, the depth and the height. Default: the first three states. */
  readonly axes?: readonly [string, string, string];
}

/** A point of the unit cube. */
type Xyz = readonly number[];
type Project = (point: Xyz) => Xy;

const FONT = 11, TICKS = 4, MOST_SWITCHES = 2000, WIDEST_NAME = 90, UNDER = 42, OVER = 22;
/** The shares of the picture's width and height that the depth takes. */
const DEPTH = [0.3, 0.26];
const SHADOW = "#c9ced4";

function polyline(points: readonly Xy[], stroke: string, width = 1): string {
  const look = { fill: "none", stroke, "stroke-width": width, "stroke-linejoin": "round" };
  return points.length > 1 ? element("path", { d: pathThrough(simplified(points)), ...look }) : "";
}

/** For each axis: the edge that carries its ticks, the corners that its grid lines turn at, and where its labels go. */
const EDGES = [
  { corners: [[0, 0, 0], [0, 1, 0], [0, 1, 1]], offset: [0, 12], anchor: "middle" },
  { corners: [[1, 0, 0], [0, 0, 0], [0, 0, 1]], offset: [12, 4], anchor: "start" },
  { corners: [[0, 0, 0], [0, 1, 0], [1, 1, 0]], offset: [-6, 0], anchor: "end" },
] as const;

function drawAxis(project: Project, axis: number, [low, high]: Range): { grid: string; labels: string } {
  const { corners, offset, anchor } = EDGES[axis], ticks = ticksIn([low, high], TICKS);
  const across = (share: number): Xy[] =>
    corners.map((corner) => project(corner.map((c, k) => k === axis ? share : c)));
  const lines = ticks.map((tick) => across((tick - low) / (high - low)));
  return {
    grid: [...lines, across(0), across(1)].map((line) => polyline(line, FAINT)).join(""),
    labels: polyline([across(0)[0], across(1)[0]], MUTED) +
      lines.map(([[x, y]], k) => svgText(x + offset[0], y + offset[1], formatTick(ticks[k]), { size: FONT, anchor }))
        .join(""),
  };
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
// deno-lint-ignore require-await -- Like every plot, it reports a fault as a rejection.
export async function plotPhase3d(run: Run, options: Phase3dPlotOptions = {}): Promise<Figure> {
  checkRun("plotPhase3d", run);
  checkFigureOptions("plotPhase3d", options, ["axes"]);
  const { axes = run.variables.state.slice(0, 3), width = 600, height = 460 } = options;
  if (!Array.isArray(axes) || axes.length !== 3) {
    throw new InputError(`plotPhase3d needs three variables, but has ${showValue(axes)}`, {
      hint: 'Name them in "axes", or use plotPhase for two',
    });
  }
  const readers = axes.map((name) => readerOf(run, name)),
    names = axes.map((name) => withUnit(truncate(name, WIDEST_NAME), options.units));
  const valuesAt = (sample: Sample): Xyz => readers.map((read) => Number(read(sample)));
  const values = run.sample().map(valuesAt).filter((point) => point.every(Number.isFinite));
  const ranges = [0, 1, 2].map((k) => rangeOf(values.map((point) => point[k]), 0.06));
  const room = (k: number): number =>
    Math.max(...ticksIn(ranges[k], TICKS).map((t) => textWidth(formatTick(t), FONT))) + 14;
  const left = Math.max(room(2), textWidth(names[2]) + 6),
    wide = Math.max(40, width - left - room(1)),
    tall = height - UNDER - OVER;
  const project: Project = ([x, y, z]) => [
    left + wide * ((1 - DEPTH[0]) * x + DEPTH[0] * y),
    OVER + tall * (1 - (1 - DEPTH[1]) * z - DEPTH[1] * y),
  ];
  const inCube = (point: Xyz): Xyz => point.map((value, k) => (value - ranges[k][0]) / (ranges[k][1] - ranges[k][0]));
  const path = values.map(inCube), drawn = ranges.map((range, axis) => drawAxis(project, axis, range));
  const switches = run.jumps.slice(0, MOST_SWITCHES).map(({ time, j }) => inCube(valuesAt(run.at(time, j + 1))));
  const [front, side, top] = [[0.5, 0, 0], [1, 0.4, 0], [0, 0, 1]].map(project);
  const body = [
    ...drawn.map(({ grid }) => grid),
    polyline(path.map(([x, y]) => project([x, y, 0])), SHADOW),
    polyline(path.map(project), COLORS.blue, 1.4),
    ...switches.map((point) => pointSymbol("dot", project(point), INK, 2.5)),
    ...path.slice(0, 1).map((point) => pointSymbol("diamond", project(point), COLORS.vermilion, 4.5)),
    ...drawn.map(({ labels }) => labels),
    svgText(front[0], front[1] + 30, names[0], { anchor: "middle" }),
    svgText(Math.min(side[0] + room(1) + 12, width - textWidth(names[1])), side[1] + 24, names[1]),
    svgText(top[0] - 6, top[1] - 16, names[2], { anchor: "end" }),
  ].join("");
  const switchLabel = run.jumps.length > MOST_SWITCHES ? `first ${MOST_SWITCHES} switches` : "switch";
  const legend: LegendEntry[] = [
    { label: "start", color: COLORS.vermilion, symbol: "diamond" },
    ...switches.length > 0 ? [{ label: switchLabel, color: INK, symbol: "dot" as const }] : [],
    { label: "shadow", color: SHADOW, symbol: "line" },
  ];
  return new Figure({ body, width, height }, {
    ...framed(options, `${run.name}: phase space`, [summaryOf(run)]),
    legend,
  });
}
