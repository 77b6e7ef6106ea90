import { Budget, checkpoint, WORK_OPTIONS, type WorkOptions } from "../../support/budget.ts";
import type { Values } from "../../model/values.ts";
import { Trajectory } from "../../discrete/dha/stepping/trajectory.ts";
import { markingKey } from "../../discrete/dha/stepping/marking_key.ts";
import { countOf } from "../../support/display/view.ts";
import { checkChoice, showValue } from "../../support/check.ts";
import { InputError } from "../../support/errors.ts";
import type { ExplicitLaw } from "../../control/explicit/law.ts";
import type { Pwa } from "../../discrete/pwa/pwa.ts";
import { pwaToDraw } from "../explicit/as_pwa.ts";
import type { Region } from "../../discrete/pwa/region.ts";
import { type ChartSpec, drawChart } from "../canvas/chart.ts";
import type { Xy } from "../canvas/drawing.ts";
import { facetFigure } from "../canvas/facets.ts";
import { checkFigureOptions, type Figure, framed } from "../canvas/figure.ts";
import { type LegendEntry, pointSymbol } from "../canvas/legend.ts";
import { windowOn } from "../sets/outline.ts";
import { INK, tint } from "../canvas/palette.ts";
import {
  colourDynamics,
  colourGroups,
  type Colouring,
  mayOverlap,
  numberAndMarking,
  tooltipOf,
} from "./region_style.ts";
import { allPieces, type Piece, sectionOf } from "./section.ts";
import { laneCount, MOST_LABELS, patchChart, patchesOf, type Shape, TRANSLUCENCY } from "../sets/shapes.ts";
import type { SliceOptions } from "./slice.ts";
import { typeset, typesetMarking } from "../canvas/text.ts";

/** What `plotPartition` takes. */
export interface PartitionPlotOptions extends SliceOptions, WorkOptions {
  /** What a colour stands for, or a function that names the group of a region. By default the dynamics. */
  readonly colorBy?: "region" | "dynamics" | "mode" | ((region: Region) => string);
  /** What is written on a region. By default its number, with its marking if there is room. */
  readonly label?: "number" | "marking" | "mode" | "none" | ((region: Region) => string);
  /**
   * By default the SVG of up to 400 regions has a tooltip on each, which a browser shows. `true` gives them to any
   * number, and adds a Vega-Lite version, which JupyterLab and VS Code need to show them. `false` gives none.
   */
  readonly tooltips?: boolean;
  /** A run to draw over the regions, projected on the two axes. */
  readonly trajectory?: Trajectory<unknown, unknown, unknown>;
}

const MOST_STEPS_DOTTED = 200;
const MOST_STEPS_AVOIDED = 1000;
const MOST_MARKINGS = 24;

function colouringOf(pieces: readonly Piece[], options: PartitionPlotOptions): Colouring {
  const { colorBy = "dynamics", legend, label = "number" } = options;
  if (colorBy === "region") return colourGroups(pieces, ({ name }) => name);
  const isLabelled = label !== "none" && pieces.length <= MOST_LABELS;
  const listing = {
    isComplete: legend === true,
    isNumbered: isLabelled && label === "number",
    mayTag: isLabelled && legend !== false,
  };
  if (colorBy === "dynamics") return colourDynamics(pieces, listing);
  const group = ({ region }: Piece): string => colorBy === "mode" ? region.label : String(colorBy(region));
  return colourGroups(pieces, group, group, listing);
}

function shapeOf(piece: Piece, colouring: Colouring, { label, tooltips }: PartitionPlotOptions): Shape {
  checkpoint();
  const { region, polyhedron, name } = piece;
  const tag = colouring.tagOf(piece);
  const text = typeof label === "function"
    ? String(label(region))
    : label === undefined
    ? numberAndMarking(piece)
    : { number: name, marking: typesetMarking(region.marking), mode: region.label, none: "" }[label];
  return {
    polyhedron,
    color: colouring.colorOf(piece),
    label: [text, tag].filter(Boolean).join("\n"),
    short: label === undefined || label === "number" ? `${name} ${tag}`.trim() : undefined,
    tooltip: tooltips ? tooltipOf(piece) : undefined,
  };
}

/** The points of a run along the axes. */
function pathOf(run: unknown, names: readonly string[]): Xy[] {
  if (run === undefined) return [];
  if (!(run instanceof Trajectory)) {
    throw new InputError(`trajectory must be the result of simulate, but is ${showValue(run)}`);
  }
  const known = [...run.ports.states, ...run.ports.inputs].map(({ name }) => name);
  if (names.length < 2 || names.some((name) => !known.includes(name))) {
    throw new InputError("A trajectory needs two axes that are among its states and inputs", {
      hint: "For a run against time, use plotTrajectory",
    });
  }
  return run.states.map((state: Values, k) => names.map((name) => Number({ ...state, ...run.inputs[k] }[name])))
    .filter((point) => point.every(Number.isFinite)).map(([x, y]) => [x, y]);
}

function withPath(spec: ChartSpec, path: readonly Xy[]): ChartSpec {
  if (path.length === 0) return spec;
  const [[x0, x1], [y0, y1]] = [spec.x.domain!, spec.y.domain!];
  const [x, y] = path[0];
  return {
    ...spec,
    marks: (Plot) => [
      Plot.line(path, { stroke: INK, strokeWidth: 1.5, clip: true }),
      Plot.dot(path.length <= MOST_STEPS_DOTTED ? path : [], { r: 2, fill: INK, clip: true }),
    ],
    overlay: (canvas) =>
      spec.overlay!(canvas) +
      (x0 <= x && x <= x1 && y0 <= y && y <= y1 ? pointSymbol("ring", canvas.toPixels(path[0]), INK, 5) : ""),
    avoid: { ...spec.avoid, lines: [...spec.avoid!.lines!, path.slice(0, MOST_STEPS_AVOIDED)] },
  };
}

function drawPartition(pwa: Pwa, options: PartitionPlotOptions): Promise<Figure> {
  const section = sectionOf(pwa, options);
  const { names, facets, caption, bounds } = section;
  const pieces = allPieces(pwa, section);
  const path = pathOf(options.trajectory, names);
  const { ranges, note } = windowOn(pieces.map(({ polyhedron }) => polyhedron), names.length, options, path, bounds);
  const isInWindow = ({ polyhedron }: Piece): boolean => patchesOf([{ polyhedron, color: INK }], ranges).length > 0;
  const visible = options.x || options.y || note ? pieces.filter(isInWindow) : pieces;
  const colouring = colouringOf(visible.length > 0 ? visible : pieces, options);
  const translucent = names.length === 2 && facets.some((facet) => mayOverlap(facet.pieces));
  const { label = facets.length > 1 || pieces.length > MOST_MARKINGS ? "number" : undefined } = options;
  const { tooltips = pieces.length <= MOST_LABELS } = options;
  const patches = facets.map((facet) =>
    patchesOf(facet.pieces.map((piece) => ({ ...shapeOf(piece, colouring, { label, tooltips }), translucent })), ranges)
  );
  const shown = new Set(pieces.filter(({ region }) => !region.flat).map(({ name }) => name)).size;
  const total = pwa.exactCounts.regions;
  const share = shown < total ? `${shown.toLocaleString("en-US")} of ` : "";
  const legend: LegendEntry[] = colouring.legend.map((entry) => (
    { ...entry, color: tint(entry.color, translucent ? TRANSLUCENCY : 1) }
  ));
  if (path.length > 0) {
    legend.push({ label: "run", color: INK, symbol: "line" }, { label: "start", color: INK, symbol: "ring" });
  }
  const hasSigns = label === "marking" ||
    (label === undefined && pieces.some((it) => numberAndMarking(it) !== it.name));
  const key = [hasSigns ? typeset(markingKey(pwa.model.flat)).replace(/(\(\d+\)) /g, "$1\u00a0") : "", colouring.key]
    .filter(Boolean).join("\n");
  const notes = [caption, note, translucent ? "Some regions overlap." : ""];
  const framing = framed(options, `${pwa.name}: ${share}${countOf(total, "region")}`, notes);
  return facetFigure(facets, { ...framing, legend, key, interactive: options.tooltips }, (i, size) => {
    const spec = patchChart(patches[i], names, ranges, laneCount(patches.flat()));
    return drawChart({ ...withPath(spec, path), ...size });
  });
}

/**
 * Draws the regions of a PWA model or an explicit law on a line or in the plane, numbered as in its table. With more real states and
 * inputs it draws a slice, and says which. Regions that overlap on a line are stacked; flat ones are bold lines or dots.
 *
 * @example
 * ```ts
 * import { dha, plotPartition, toPwa } from "@polymode/polymode";
 * import assert from "node:assert/strict";
 *
 * const model = dha("fold").state("x", [-1, 1]).input("u", [-1, 1]).always({ x: "abs(x + u)" }).build();
 * const figure = await plotPartition(toPwa(model));
 * assert.equal(figure.title, "fold: 2 regions");
 * ```
 */
export async function plotPartition<S, I, O>(
  model: Pwa<S, I, O> | ExplicitLaw<S, I, O>,
  options: PartitionPlotOptions = {},
): Promise<Figure> {
  checkFigureOptions("plotPartition", options, [
    "axes",
    "at",
    "x",
    "y",
    "colorBy",
    "label",
    "tooltips",
    "trajectory",
    ...WORK_OPTIONS,
  ]);
  if (typeof options.colorBy !== "function") checkChoice("colorBy", options.colorBy, ["region", "dynamics", "mode"]);
  if (typeof options.label !== "function") checkChoice("label", options.label, ["number", "marking", "mode", "none"]);
  checkChoice("tooltips", options.tooltips, [true, false]);
  return await new Budget(options, {}, model?.name).run(() =>
    drawPartition(pwaToDraw("plotPartition", model), options)
  );
}
