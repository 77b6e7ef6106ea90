// The figure of a stability check: the level sets of its Lyapunov function, or the run of its witness.

import { Stability } from "../../control/stability/stability.ts";
import { agree, polyhedraAt, truthsFrom } from "../../discrete/analysis/sets/pieces.ts";
import type { Polyhedron } from "../../maths/geometry/sets/polyhedron.ts";
import { applyMatrix } from "../../maths/numeric/float_matrix.ts";
import { type Exact, Rational } from "../../maths/numeric/rational.ts";
import { Budget, checkpoint, WORK_OPTIONS, type WorkOptions } from "../../support/budget.ts";
import { showValue } from "../../support/check.ts";
import { formatNumber } from "../../support/display/view.ts";
import { InputError } from "../../support/errors.ts";
import { chart, type ChartSpec } from "../canvas/chart.ts";
import { pathThrough, type Xy } from "../canvas/drawing.ts";
import { checkFigureOptions, type Figure, framed } from "../canvas/figure.ts";
import { type LegendEntry, pointSymbol } from "../canvas/legend.ts";
import { COLORS, FAINT, INK, MUTED, tint } from "../canvas/palette.ts";
import { isInside } from "../canvas/planar.ts";
import { element } from "../canvas/text.ts";
import { type Range, rangeOf } from "../canvas/ticks.ts";
import { readFixed } from "../regions/slice.ts";
import { intervalOf, outlineOf, windowOn, type WindowOptions } from "../sets/outline.ts";
import { patchChart, patchesOf } from "../sets/shapes.ts";
import { readAxes, withRun } from "./reach.ts";
import { partsBelow } from "./sublevel.ts";

/** What `plotStability` takes. */
export interface StabilityPlotOptions extends WindowOptions, WorkOptions {
  /** Two real states for level sets, or one for the graph of the function; by default the first two. */
  readonly axes?: readonly string[];
  /** Values of the other states. By default they are at the equilibrium, and a free Boolean state is false. */
  readonly at?: Readonly<Record<string, Exact | boolean>>;
}

/** A part of the slice, and the function on it. */
interface Tile {
  readonly polyhedron: Polyhedron;
  readonly value: (point: readonly number[]) => number;
}

/** A chart before its frame. */
type Picture = ChartSpec & { readonly legend: readonly LegendEntry[] };

const BANDS = 7;
const SAMPLES_PER_AXIS = 32;

/** The parts of the domain in the slice, each with the one quadratic that holds there. */
function tilesOf(
  result: Stability,
  axes: readonly number[],
  fixed: ReadonlyMap<number, Exact>,
  truths: ReadonlyMap<number, boolean>,
): Tile[] {
  const { domain, lyapunov, pwa } = result;
  const centre = domain!.variables.map((name) => Number(result.equilibrium![name]));
  const order = axes.map((axis) => axes.filter((other) => other < axis).length);
  const common = lyapunov?.kind === "quadratic" ? lyapunov.pieces[0].P : [];
  const pieces = lyapunov && lyapunov.kind !== "quadratic"
    ? lyapunov.pieces.filter(({ binaries }) => agree(truthsFrom(binaries, pwa.states), truths))
    : polyhedraAt(domain!.parts, truths).map((polyhedron) => ({ polyhedron, P: common }));
  return pieces.map(({ polyhedron, P }): Tile => ({
    polyhedron: polyhedron.slice(fixed).project(order),
    value(point) {
      const e = [...centre.map((x, j) => (point[axes.indexOf(j)] ?? Rational.from(fixed.get(j)!).toNumber()) - x), 1];
      return applyMatrix(P, e).reduce((sum, entry, j) => sum + entry * e[j], 0);
    },
  })).filter(({ polyhedron }) => !polyhedron.isEmpty());
}

/** Round levels whose sets grow evenly in width. The proved level takes the place of the nearest. */
function levelsOf(areas: readonly (Tile & { outline: Xy[] })[], [xs, ys]: readonly Range[], proved: number): number[] {
  const along = ([low, high]: Range): number[] =>
    Array.from({ length: SAMPLES_PER_AXIS }, (_, i) => low + (high - low) * (i + 0.5) / SAMPLES_PER_AXIS);
  const values = along(xs).flatMap((x) => along(ys).map((y): Xy => [x, y])).flatMap((point) => {
    checkpoint();
    return areas.find(({ outline }) => isInside(point, outline))?.value(point) ?? [];
  }).sort((a, b) => a - b);
  const levels = Array.from(
    { length: BANDS },
    (_, k) => values[Math.floor(values.length * ((k + 1) / (BANDS + 1)) ** 2)],
  )
    .filter((value) => value > 0).map((value) => Number(value.toPrecision(2)));
  const nearest = levels.toSorted((a, b) => Math.abs(a - proved) - Math.abs(b - proved))[0];
  const all = proved < Infinity ? [proved, ...levels.filter((level) => level !== nearest)] : levels;
  return [...new Set(all)].sort((a, b) => a - b);
}

function levelSets(
  tiles: readonly Tile[],
  names: readonly string[],
  ranges: readonly Range[],
  proved: number,
): Picture {
  const areas = tiles.map((tile) => ({ ...tile, outline: outlineOf(tile.polyhedron, ranges) }))
    .filter(({ outline }) => outline.length > 2);
  const bands = [...levelsOf(areas, ranges, proved), Infinity].map((level, k, levels) => ({
    label: level < Infinity ? `V < ${formatNumber(level, 4)}` : k > 0 ? "higher" : "domain",
    color: tint(level <= proved ? COLORS.green : COLORS.grey, 0.9 - 0.75 * k / Math.max(1, levels.length - 1)),
    parts: areas.flatMap(({ outline, value }) => {
      checkpoint();
      return level < Infinity ? partsBelow(outline, (point) => value(point) - level) : [outline];
    }),
  }));
  const trace = (parts: readonly Xy[][], toPixels: (point: Xy) => Xy): string =>
    parts.map((part) => pathThrough(part.map(toPixels), true)).join("");
  return {
    ...patchChart([], names, ranges),
    // The stroke closes the seams between the parts of a band.
    underlay: ({ toPixels }) =>
      bands.toReversed().map(({ parts, color }) =>
        element("path", { d: trace(parts, toPixels), fill: color, stroke: color, "stroke-width": 0.5 })
      ).join("") +
      element("path", { d: trace(bands.at(-1)!.parts, toPixels), fill: "none", stroke: MUTED, "stroke-width": 0.5 }),
    legend: bands.map(({ label, color }) => ({ label, color })),
  };
}

function graphOf(tiles: readonly Tile[], name: string, range: Range, proved: number, heights?: Range): Picture {
  const curves = tiles.flatMap(({ polyhedron, value }) => {
    const [from, to] = intervalOf(polyhedron, range)?.map(({ at }) => at) ?? [];
    const xs = Array.from({ length: SAMPLES_PER_AXIS + 1 }, (_, i) => from + (to - from) * i / SAMPLES_PER_AXIS);
    return from === undefined ? [] : [xs.map((x): Xy => [x, value([x])])];
  });
  const limit = proved < Infinity ? [range.map((x): Xy => [x, proved])] : [];
  return {
    x: { label: name, domain: range },
    y: { label: "V", domain: heights ?? rangeOf([0, ...curves.flat().map(([, y]) => y)], 0.03) },
    marks: (Plot) => [
      ...curves.map((curve) => Plot.line(curve, { stroke: COLORS.blue, strokeWidth: 2, clip: true })),
      ...limit.map((line) => Plot.line(line, { stroke: COLORS.green, clip: true })),
    ],
    legend: limit.map(() => ({ label: `V = ${formatNumber(proved, 4)}`, color: COLORS.green, symbol: "line" })),
  };
}

function drawStability(result: Stability, options: StabilityPlotOptions): Promise<Figure> {
  const { pwa, domain, equilibrium = {}, lyapunov, level = Infinity, trajectory } = result;
  if (!domain) throw new InputError(`There is nothing to draw. ${result.verdict}`);
  const axes = readAxes(pwa, options.axes);
  const names = axes.map((j) => domain.variables[j]);
  const { reals, binaries } = readFixed(pwa, options.at);
  if (axes.some((axis) => reals.has(axis))) throw new InputError("A state cannot be both in axes and in at");
  const others = [...domain.variables.entries()].filter(([j]) => !axes.includes(j));
  const fixed = new Map(others.map(([j, name]) => [j, reals.get(j) ?? Rational.from(Number(equilibrium[name]))]));
  const booleans = pwa.states.filter(({ type }) => type === "boolean");
  const truths = new Map(
    booleans.map(({ name, signal }) => [signal, binaries.get(signal) ?? equilibrium[name] === true]),
  );
  const tiles = tilesOf(result, axes, fixed, truths);
  const centre = names.map((name) => Number(equilibrium[name]));
  const run = (trajectory?.states ?? []).map((state) => names.map((name) => Number(state[name])));
  const { ranges, note } = windowOn(tiles.map(({ polyhedron }) => polyhedron), axes.length, options, [centre, ...run]);
  const inPlane = (point: readonly number[]): Xy => [point[0], point[1] ?? 0];
  const picture: Picture = !lyapunov
    ? {
      ...withRun(
        patchChart(patchesOf(tiles.map((tile) => ({ ...tile, color: FAINT })), ranges), names, ranges),
        run.map(inPlane),
      ),
      legend: [
        { label: "domain", color: FAINT },
        ...trajectory ? [{ label: "witness", color: INK, symbol: "line" } as const] : [],
      ],
    }
    : axes.length === 2
    ? levelSets(tiles, names, ranges, level)
    : graphOf(tiles, names[0], ranges[0], level, options.y);
  const slice = [
    ...others.map(([j, name]) => `${name} = ${formatNumber(fixed.get(j)!.toNumber())}`),
    ...booleans.map(({ name, signal }) => `${name} = ${truths.get(signal)}`),
  ];
  const stays = axes.length === 2 ? "Runs from the green sets" : "Runs from below the green line";
  return chart({
    ...picture,
    overlay: (canvas) =>
      (picture.overlay?.(canvas) ?? "") + pointSymbol("cross", canvas.toPixels(inPlane(centre)), COLORS.vermilion, 5),
    ...framed(options, result.verdict, [
      slice.length > 0 ? `At ${slice.join(", ")}.` : "",
      level < Infinity ? `${stays} are proved to stay in the domain.` : "",
      note,
    ]),
    legend: [...picture.legend, { label: "equilibrium", color: COLORS.vermilion, symbol: "cross" }],
  });
}

/**
 * Draws the level sets of a Lyapunov function over its pieces, in a slice through the equilibrium. Without a Lyapunov
 * function it draws the domain, and the run of the witness if there is one.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { checkStability, dha, plotStability } from "@polymode/polymode";
 *
 * const model = dha("m").state("x", [-1, 1]).state("y", [-1, 1]).always({ x: "y", y: "-abs(x)/2" }).build();
 * assert.match((await plotStability(await checkStability(model))).title, /asymptotically stable/);
 * ```
 */
export async function plotStability(result: Stability, options: StabilityPlotOptions = {}): Promise<Figure> {
  if (!(result instanceof Stability)) {
    throw new InputError(`plotStability takes the result of checkStability, but got ${showValue(result)}`, {
      hint: (result as unknown) instanceof Promise ? "Put await before checkStability" : undefined,
    });
  }
  checkFigureOptions("plotStability", options, ["axes", "at", "x", "y", ...WORK_OPTIONS]);
  return await new Budget(options, {}, result.pwa.name).run(() => drawStability(result, options));
}
