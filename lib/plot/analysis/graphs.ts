// Figures of which region or mode can follow which.

import { realVariables } from "../../discrete/dha/flat.ts";
import { countOf } from "../../support/display/view.ts";
import { checkChoice, showValue } from "../../support/check.ts";
import { InputError, LimitError } from "../../support/errors.ts";
import { Polyhedron } from "../../maths/geometry/sets/polyhedron.ts";
import { ModeSequences } from "../../discrete/analysis/reach/sequences.ts";
import { TransitionGraph } from "../../discrete/analysis/reach/transition_graph.ts";
import { embedHalfspaces, type Region } from "../../discrete/pwa/region.ts";
import { groupBy } from "../../support/collections.ts";
import { checkFigureOptions, type Figure, figureOf, type FigureOptions, framed } from "../canvas/figure.ts";
import { dotAttributes, renderDot } from "../canvas/graphviz.ts";
import type { LegendEntry } from "../canvas/legend.ts";
import { COLORS, fillColor, INK, MUTED } from "../canvas/palette.ts";
import { truncate, typeset, wrap } from "../canvas/text.ts";

/** What `plotTransitionGraph` takes. */
export interface TransitionPlotOptions extends FigureOptions {
  /** What a node shows under its number. By default its mode if there are at most 16 regions, else nothing. */
  readonly label?: "number" | "mode" | "where";
}

/** Beyond this many arcs a layout takes minutes, and nobody can read it. */
const MOST_ARCS = 600;
const MOST_NODES_LABELLED = 16;
const LABEL_WIDTH = 130;
const POINTS_PER_INCH = 72;
const FLAT_DASH = "5 2";

function checkSize(arcs: number, hint: string): void {
  if (arcs <= MOST_ARCS) return;
  throw new LimitError(`${countOf(arcs, "arc")} are too many to draw; at most ${MOST_ARCS} are`, {
    hint,
    reached: { arcs },
  });
}

/** A graph from left to right, shrunk to the width and height in the options. */
function digraph(statements: readonly string[], { width = 900, height = 10_000 }: FigureOptions): string {
  const size = `${width / POINTS_PER_INCH},${height / POINTS_PER_INCH}`;
  return [
    "digraph {",
    `graph ${dotAttributes({ rankdir: "LR", nodesep: 0.14, ranksep: 0.4, size })}`,
    `node ${dotAttributes({ shape: "box", style: "rounded,filled", height: 0.3, width: 0.4, margin: "0.08,0.04" })}`,
    ...statements,
    "}",
  ].join("\n");
}

/** A colour for each distinct text, in order of first appearance. */
function paletteOf(texts: readonly string[]): Map<string, string> {
  return new Map([...new Set(texts)].map((text, i) => [text, fillColor(i)]));
}

/** The key to the first colours of modes. */
function keyOf(colors: ReadonlyMap<string, string>): LegendEntry[] {
  return [...colors].slice(0, MOST_NODES_LABELLED).map(([mode, color]) => ({ label: `mode ${mode}`, color }));
}

/** The binaries and faces of a region, one a line, without the declared bounds. */
function conditionsOf({ layout: { model, factors }, binaries, polyhedron }: Region): string {
  const bounds = new Set(factors.flatMap((factor) => embedHalfspaces(factor, factor.bounds)).map(({ key }) => key));
  const faces = polyhedron.minimal().halfspaces.filter(({ key }) => !bounds.has(key));
  const names = realVariables(model).map(({ name }) => name);
  const reals = faces.length > 0 ? new Polyhedron(names.length, faces).describe(names).split(", ") : [];
  return typeset([...Object.entries(binaries).map(([name, value]) => value ? name : `!${name}`), ...reals].join("\n"));
}

function nodeLabel(region: Region, index: number, label: TransitionPlotOptions["label"]): string {
  const text = label === "mode" ? region.label : label === "where" ? conditionsOf(region) : "";
  return [`${index + 1}${region.flat ? " (flat)" : ""}`, ...text ? wrap(text, LABEL_WIDTH) : []].join("\n");
}

/**
 * Draws which region can follow which. Regions are numbered as in the model's table and coloured by their mode; an arc
 * that only a boundary takes is dashed.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { dha, plotTransitionGraph, transitionGraph } from "@polymode/polymode";
 *
 * const counter = dha("counter").state("x", [0, 10]).event("high", "x >= 5").always({ x: "x + 1" }).build();
 * assert.match((await plotTransitionGraph(transitionGraph(counter))).svg, />outside</);
 * ```
 */
export async function plotTransitionGraph(
  graph: TransitionGraph,
  options: TransitionPlotOptions = {},
): Promise<Figure> {
  if (!(graph instanceof TransitionGraph)) {
    throw new InputError(`plotTransitionGraph takes the result of transitionGraph, but got ${showValue(graph)}`);
  }
  checkFigureOptions("plotTransitionGraph", options, ["label"]);
  checkChoice("label", options.label, ["number", "mode", "where"]);
  const { regions, transitions, exits } = graph;
  const colors = paletteOf(regions.map(({ label }) => label));
  const { label = regions.length <= MOST_NODES_LABELLED ? "mode" : "number" } = options;
  checkSize(transitions.length + exits.length, "Merge the regions first, or read the graph's table");
  const leaving = { color: COLORS.vermilion };
  const statements = [
    ...regions.map((region, i) =>
      `r${i} ${dotAttributes({ label: nodeLabel(region, i, label), fillcolor: colors.get(region.label) })}`
    ),
    ...transitions.map(({ from, to, flat }) =>
      `r${from} -> r${to} ${dotAttributes({ style: flat ? "dashed" : "solid" })}`
    ),
    ...exits.length > 0 ? [`outside ${dotAttributes({ ...leaving, fillcolor: "white" })}`] : [],
    ...exits.map((from) => `r${from} -> outside ${dotAttributes(leaving)}`),
  ];
  const legend: LegendEntry[] = [
    ...colors.size > 1 ? keyOf(colors) : [],
    ...transitions.some(({ flat }) => flat)
      ? [{ label: "only from a boundary", color: INK, symbol: "line", dash: FLAT_DASH } as const]
      : [],
    ...exits.length > 0 ? [{ label: "to a state in no region", ...leaving, symbol: "line" } as const] : [],
  ];
  return await figureOf(await renderDot(digraph(statements, options)), {
    ...framed(options, graph.view().title),
    legend,
  });
}

/**
 * Draws the feasible sequences of mode labels as a tree, with one level for each step.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { dha, modeSequences, plotModeSequences } from "@polymode/polymode";
 *
 * const drain = dha("drain").state("x", [0, 8]).mode("x < 4", { x: "x" }, "low").mode("x >= 4", { x: "x/2" }, "high");
 * const figure = await plotModeSequences(modeSequences(drain.build(), 2));
 * assert.equal(figure.title, "drain: 3 sequences of modes over 2 steps");
 * ```
 */
export async function plotModeSequences(result: ModeSequences, options: FigureOptions = {}): Promise<Figure> {
  if (!(result instanceof ModeSequences)) {
    throw new InputError(`plotModeSequences takes the result of modeSequences, but got ${showValue(result)}`);
  }
  checkFigureOptions("plotModeSequences", options);
  const { pwa, steps, distinctModes } = result;
  const colors = paletteOf(pwa.regions.concat(pwa.flatRegions).map((r) => r.label));
  const statements = [`n0 ${dotAttributes({ shape: "point", width: 0.06, height: 0.06, fillcolor: INK })}`];
  let nodes = 0;
  const grow = (parent: number, sequences: readonly string[][], step: number): void => {
    for (const [mode, group] of step < steps ? groupBy(sequences, (modes) => modes[step]) : []) {
      nodes++;
      const node = nodes;
      const label = truncate(mode, 2 * LABEL_WIDTH);
      statements.push(`n${node} ${dotAttributes({ label, fillcolor: colors.get(mode) })}`);
      statements.push(`n${parent} -> n${node} ${dotAttributes({ color: MUTED })}`);
      grow(node, group, step + 1);
    }
  };
  grow(0, distinctModes, 0);
  checkSize(nodes, "Take fewer steps, or read the table of sequences");
  const title = `${pwa.name}: ${countOf(distinctModes.length, "sequence")} of modes over ${countOf(steps, "step")}`;
  return await figureOf(
    await renderDot(digraph(statements, options)),
    framed(options, title, ["Time runs to the right."]),
  );
}
