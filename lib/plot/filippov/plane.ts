// What the figures of continuous-time PWA systems share: the plane that they show, and boundaries and runs in it.

import type { Values } from "../../model/values.ts";
import { Trajectory } from "../../discrete/dha/stepping/trajectory.ts";
import { Displayable, formatNumber } from "../../support/display/view.ts";
import { isRecord, showValue } from "../../support/check.ts";
import { InputError } from "../../support/errors.ts";
import { boundariesIn, type FlowBoundaryKind } from "../../continuous/filippov/boundaries.ts";
import { Slice } from "../../continuous/filippov/discretization/sweep.ts";
import type { ContinuousPwa } from "../../continuous/filippov/model.ts";
import { Polyhedron } from "../../maths/geometry/sets/polyhedron.ts";
import { Run } from "../../continuous/run/run.ts";
import type { Axis, Canvas } from "../canvas/chart.ts";
import { pathThrough, type Xy } from "../canvas/drawing.ts";
import type { FigureOptions } from "../canvas/figure.ts";
import { type LegendEntry, type PointSymbol, pointSymbol } from "../canvas/legend.ts";
import { outlineOf } from "../sets/outline.ts";
import { COLORS, INK } from "../canvas/palette.ts";
import { element } from "../canvas/text.ts";

/** Which part of the states and inputs a figure shows. */
export interface FlowPlaneOptions extends FigureOptions {
  /** Values at which states and inputs are held. The others are the axes. */
  readonly at?: Readonly<Record<string, number>>;
  /** Ranges of the axes, in place of their declared bounds. */
  readonly box?: Readonly<Record<string, readonly [number, number]>>;
}

/** Continuous runs and sampled ones to draw, by their labels in the legend. */
export type FlowPlotRuns = Readonly<Record<string, Run | Trajectory<unknown, unknown, unknown>>>;

/** Something drawn over a figure, with its lines for labels to avoid. */
export interface Layer {
  readonly legend: readonly LegendEntry[];
  readonly lines: readonly (readonly Xy[])[];
  draw(canvas: Canvas): string;
}

/** The slice that the options ask for, which must have from `fewest` to two axes. */
export function sliceFor(owner: string, model: ContinuousPwa, options: FlowPlaneOptions, fewest: number): Slice {
  const free = model.variables.filter((name) => !(isRecord(options.at) && Object.hasOwn(options.at, name)));
  checkAxisCount(owner, free, fewest);
  return new Slice(model, options);
}

/** Refuses too many or too few axes. */
export function checkAxisCount(owner: string, names: readonly string[], fewest: number): void {
  if (names.length >= fewest && names.length <= 2) return;
  throw new InputError(`${owner} draws ${fewest === 1 ? "one or two" : "two"} axes, but has ${names.length}`, {
    hint: names.length > 2
      ? `Hold the others, as in { at: { ${names.at(-1)}: 0 } }`
      : "Hold fewer, or use plotRun or plotSampledMap",
  });
}

/** The axes of a chart. With one alone, the other is blank. */
export function axesOf({ axes: [x, y] }: Pick<Slice, "axes">): { x: Axis; y: Axis } {
  return {
    x: { label: x.name, domain: x.range },
    y: y ? { label: y.name, domain: y.range } : { domain: [0, 1], ticks: [] },
  };
}

/** The held values, as a sentence. */
export function heldNote(held: Readonly<Record<string, number>>): string {
  const values = Object.entries(held).map(([name, value]) => `${name} = ${formatNumber(value)}`);
  return values.length > 0 ? `At ${values.join(", ")}.` : "";
}

/** The corners of a set within a slice of two axes. */
export function outlineIn(set: Polyhedron, { axes, columns, base }: Slice): Xy[] {
  const fixed = new Map([...base.entries()].filter(([j]) => !columns.includes(j)));
  return outlineOf(set.slice(fixed), axes.map(({ range }) => range));
}

/** A line through points of the data. */
export function stroke(canvas: Canvas, points: readonly Xy[], color: string, width: number, dash?: string): string {
  const d = pathThrough(points.map((point) => canvas.toPixels(point)));
  return element("path", { d, fill: "none", stroke: color, "stroke-width": width, "stroke-dasharray": dash });
}

/** Markup that ends at the frame. */
export function clipped({ frame: { left, top, right, bottom } }: Canvas, body: string): string {
  const [width, height] = [right - left, bottom - top];
  return element("svg", { x: left, y: top, width, height, viewBox: `${left} ${top} ${width} ${height}` }, body);
}

const BOUNDARY_LOOKS: Readonly<Record<FlowBoundaryKind, LegendEntry>> = {
  transition: { label: "transition set", color: INK, symbol: "line" },
  sliding: { label: "sliding set", color: INK, symbol: "bold" },
  repelling: { label: "repelling set", color: COLORS.purple, symbol: "bold", dash: "6 3" },
  tangent: { label: "tangent flow", color: INK, symbol: "line", dash: "2 2" },
};

/** The boundaries between regions, by their kind. The model has them only within its bounds, so they are found anew. */
export function boundaryLayer(model: ContinuousPwa, slice: Slice): Layer {
  const pieces = boundariesIn(model.system.junctions.partition, new Polyhedron(model.variables.length, []))
    .map(({ kind, polyhedron }) => ({ look: BOUNDARY_LOOKS[kind], line: outlineIn(polyhedron, slice) }))
    .filter(({ line }) => line.length === 2);
  return {
    legend: [...new Set(pieces.map(({ look }) => look))],
    lines: pieces.map(({ line }) => line),
    draw: (canvas) =>
      pieces.map(({ look, line }) => stroke(canvas, line, look.color, look.symbol === "bold" ? 4 : 1.2, look.dash))
        .join(""),
  };
}

const RUN_COLORS = [COLORS.blue, COLORS.vermilion, COLORS.green, COLORS.purple, COLORS.orange];
const SAMPLE_SYMBOLS: readonly PointSymbol[] = ["ring", "diamond", "cross", "dot"];

function pointsOf(run: unknown, names: readonly string[]): Xy[] {
  if (!(run instanceof Run || run instanceof Trajectory)) {
    throw new InputError(`runs must hold results of simulate, but holds ${showValue(run)}`);
  }
  const values: Values[] = run instanceof Run
    ? run.sample().map(({ state, input }) => ({ ...state, ...input } as Values))
    : run.states.map((state, k) => ({ ...state, ...run.inputs[k] ?? run.inputs.at(-1) }));
  const missing = names.find((name) => !Object.hasOwn(values[0], name));
  if (missing !== undefined) throw new InputError(`A run has no state or input "${missing}"`);
  return values.map((point) => [Number(point[names[0]]), Number(point[names[1]])]);
}

/** Continuous runs as lines, and sampled ones as marks joined by dots. */
export function runLayer(runs: FlowPlotRuns | undefined = {}, { axes }: Pick<Slice, "axes">): Layer {
  if (!isRecord(runs) || runs instanceof Displayable) {
    throw new InputError(`runs must be an object of runs by their labels, but is ${showValue(runs)}`, {
      hint: "Write { runs: { solution: run } }",
    });
  }
  let sampled = 0;
  const paths = Object.entries(runs).map(([label, run], k) => ({
    label,
    points: pointsOf(run, axes.map(({ name }) => name)),
    color: RUN_COLORS[k % RUN_COLORS.length],
    symbol: run instanceof Run ? "line" as const : SAMPLE_SYMBOLS[sampled++ % SAMPLE_SYMBOLS.length],
  }));
  const drawPath = (canvas: Canvas, { points, color, symbol }: typeof paths[number]): string =>
    symbol === "line" ? stroke(canvas, points, color, 2) : stroke(canvas, points, color, 1, "2 3") +
      points.map((point) => pointSymbol(symbol, canvas.toPixels(point), color)).join("");
  return {
    legend: paths,
    lines: paths.map(({ points }) => points),
    draw: (canvas) => paths.map((path) => drawPath(canvas, path)).join(""),
  };
}
