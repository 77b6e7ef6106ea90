import type { AnyDha } from "../../discrete/dha/building/compose.ts";
import { checkDha, type Dha } from "../../discrete/dha/dha.ts";
import { type Signal, signalsRead } from "../../discrete/dha/flat.ts";
import { blockOf } from "../../discrete/dha/lowering/lower.ts";
import { NameTable } from "../../model/names.ts";
import { dependencies, type LoopOptions, schedule } from "../../discrete/dha/lowering/schedule.ts";
import { topology } from "../../discrete/dha/building/topology.ts";
import { countOf } from "../../support/display/view.ts";
import { checkChoice } from "../../support/check.ts";
import { LimitError } from "../../support/errors.ts";
import { reachable } from "../../maths/graph/components.ts";
import { groupBy } from "../../support/collections.ts";
import { shrunk } from "../canvas/drawing.ts";
import { checkFigureOptions, type Figure, figureOf, type FigureOptions, framed } from "../canvas/figure.ts";
import { dotAttributes, renderDot } from "../canvas/graphviz.ts";
import type { LegendEntry } from "../canvas/legend.ts";
import { COLORS, fillColor, INK, MUTED, tint } from "../canvas/palette.ts";
import { wrap } from "../canvas/text.ts";

/** What `plotBlockDiagram` takes. The diagram is shrunk, if need be, to fit `width` and `height`. */
export interface BlockDiagramOptions extends FigureOptions, LoopOptions {
  /** A node for each block, or for each named signal. By default blocks, unless there is one with few signals. */
  readonly detail?: "blocks" | "signals";
}

interface Node {
  readonly id: string;
  readonly label: string;
  readonly kind: keyof typeof NODES;
  readonly isConstrained?: boolean;
}

interface Edge {
  readonly from: string;
  readonly to: string;
  readonly label?: string;
  readonly kind: keyof typeof EDGES;
}

interface Diagram {
  readonly nodes: readonly Node[];
  readonly edges: readonly Edge[];
}

const box = (fillcolor: string, style = "filled") => ({
  shape: "box",
  style,
  fillcolor,
  height: 0.3,
  width: 0.5,
  margin: "0.1,0.04",
});
const NODES = {
  "block": { ...box(tint(COLORS.sky, 0.25), "filled,rounded"), height: 0.7, width: 0.9, margin: "0.18,0.1" },
  "port": { shape: "plaintext", height: 0.2, width: 0.2, margin: 0.04, fillcolor: "#ffffff" },
  "state": box(fillColor(0)),
  "input": box(fillColor(1)),
  "output": box(fillColor(2)),
  "event or mode": box(fillColor(3), "filled,rounded"),
  "auxiliary": box("#ffffff"),
};
const EDGES = {
  "direct": { color: INK },
  "from states alone": { color: MUTED, style: "dashed" },
  "feedback arc": { color: COLORS.vermilion, penwidth: 2.5 },
};
const MOST_SIGNALS_BY_DEFAULT = 48;
const MOST_NODES = 400;
const MOST_NAMES = 12;

function listed(names: readonly string[]): string[] {
  return names.length > MOST_NAMES
    ? [...names.slice(0, MOST_NAMES - 1), `and ${names.length - MOST_NAMES + 1} more`]
    : [...names];
}

function blockDiagram(model: Dha, options: LoopOptions): Diagram {
  const { order, wires, feedbackArcs } = topology(model, options);
  const { source, flat } = model;
  const local = (name: string): string => source.blocks.length > 0 ? name.slice(name.indexOf(".") + 1) : name;
  const nodes = order.map((name): Node => {
    const states = flat.states.filter(({ fullName }) => blockOf(source, fullName) === name).map(({ fullName }) =>
      local(fullName)
    );
    const lines = states.length > 0 ? wrap(`state: ${listed(states).join(", ")}`, 150) : [];
    return { id: `block ${name}`, label: [name, ...lines].join("\n"), kind: "block" };
  });
  const kindOf = (wire: typeof wires[0]): Edge["kind"] =>
    feedbackArcs.includes(wire) ? "feedback arc" : wire.delayed ? "from states alone" : "direct";
  const inner = groupBy(
    wires.filter(({ fromBlock }) => fromBlock),
    (wire) => [wire.fromBlock, wire.toBlock, kindOf(wire)].join(),
  );
  const edges = [...inner.values()].map((group): Edge => ({
    from: `block ${group[0].fromBlock}`,
    to: `block ${group[0].toBlock}`,
    label: listed(group.map(({ from, to }) => [...new Set([from, to].map(local))].join(" → "))).join("\n"),
    kind: kindOf(group[0]),
  }));
  for (const side of ["inputs", "outputs"] as const) {
    // A port with a name of its own belongs to the blocks that it is wired to.
    const blocksOf = (fullName: string, signal: number): string[] =>
      blockOf(source, fullName)
        ? [blockOf(source, fullName)]
        : side === "inputs"
        ? [...new Set(wires.filter(({ from }) => from === fullName).map(({ toBlock }) => toBlock))]
        : dependencies(flat)[signal].map((read) => flat.signals[read].block).filter(Boolean);
    for (const [key, ports] of groupBy(flat[side], ({ fullName, signal }) => blocksOf(fullName, signal).join())) {
      const id = `${side} ${key}`;
      nodes.push({ id, label: listed(ports.map(({ name }) => name)).join("\n"), kind: "port" });
      for (const block of key.split(",").filter(Boolean).map((name) => `block ${name}`)) {
        edges.push(
          side === "inputs" ? { from: id, to: block, kind: "direct" } : { from: block, to: id, kind: "direct" },
        );
      }
    }
  }
  return { nodes, edges };
}

function signalDiagram({ flat }: Dha, options: LoopOptions): Diagram {
  const reads = dependencies(flat);
  const loops = schedule(flat, options);
  const { signals, states } = flat;
  const names = new NameTable(signals.filter(({ role }) => role !== "derived").map(({ name }) => name));
  const isShown = (i: number): boolean => signals[i].role !== "derived" || signals[i].type === "mode";
  const kindOf = ({ role, type }: Signal): Node["kind"] =>
    role === "state" || role === "input" || role === "output" ? role : type === "real" ? "auxiliary" : "event or mode";
  const shown = [...signals.keys()].filter(isShown);
  const feeders = (starts: readonly number[]): number[] =>
    [...reachable(reads, starts, (i) => !isShown(i))].filter(isShown);
  const constrained = feeders(flat.constraints.flatMap(signalsRead));
  const isArc = (from: number, to: number): boolean =>
    loops.some(({ cuts, signals }) => cuts.includes(to) && signals.includes(from));
  return {
    nodes: [
      ...shown.map((i) => ({
        id: `${i}`,
        label: names.shortest(signals[i].name),
        kind: kindOf(signals[i]),
        isConstrained: constrained.includes(i),
      })),
      ...states.map(({ name }): Node => ({ id: `${name}+`, label: `${name}+`, kind: "state" })),
    ],
    edges: [
      ...shown.flatMap((to) =>
        feeders(reads[to]).map((from): Edge => ({
          from: `${from}`,
          to: `${to}`,
          kind: isArc(from, to) ? "feedback arc" : "direct",
        }))
      ),
      ...states.flatMap(({ name, next }) =>
        feeders([next]).map((from): Edge => ({ from: `${from}`, to: `${name}+`, kind: "direct" }))
      ),
    ],
  };
}

/** The statements of one edge. Its label is a node in the line, since Graphviz lets edges run through their own labels. */
function edgeStatements({ label, kind }: Edge, from: number, to: number, runsBack: boolean, id: number): string[] {
  const [first, last] = runsBack ? [to, from] : [from, to];
  const look = EDGES[kind];
  const line = (tail: number | string, head: number | string, hasArrow: boolean): string =>
    `${tail} -> ${head} ${dotAttributes({ ...look, dir: !hasArrow ? "none" : runsBack ? "back" : "forward" })}`;
  if (label === undefined) return [line(first, last, true)];
  const text = dotAttributes({ label, ...NODES.port, fontsize: 11, fontcolor: look.color });
  return [`wire${id} ${text}`, line(first, `wire${id}`, runsBack), line(`wire${id}`, last, !runsBack)];
}

function toDot({ nodes, edges }: Diagram, spacing: string): string {
  const index = new Map(nodes.map(({ id }, i) => [id, i]));
  const lines = edges.flatMap((edge, id) => {
    const [from, to] = [index.get(edge.from)!, index.get(edge.to)!];
    // An edge against the computational order is laid out reversed, so that the nodes stand in that order.
    const runsBack = edge.kind === "feedback arc" || (edge.kind === "from states alone" && from > to);
    return edgeStatements(edge, from, to, runsBack, id);
  });
  const boxes = nodes.map(({ label, kind, isConstrained }, i) =>
    `${i} ${dotAttributes({ label, ...NODES[kind], peripheries: isConstrained ? 2 : undefined })}`
  );
  return `digraph { rankdir=LR; ${spacing}\n${[...boxes, ...lines].join("\n")}\n}`;
}

function legendOf({ nodes, edges }: Diagram): LegendEntry[] {
  const areas = [...new Set(nodes.map(({ kind }) => kind))].filter((kind) => kind !== "block" && kind !== "port");
  const lines = [...new Set(edges.map(({ kind }) => kind))].filter((kind) => kind !== "direct");
  return [
    ...areas.map((label) => ({ label, color: NODES[label].fillcolor })),
    ...lines.map((label): LegendEntry => ({
      label,
      color: EDGES[label].color,
      ...label === "feedback arc" ? { symbol: "bold" } : { symbol: "line", dash: "5 2" },
    })),
  ];
}

/**
 * Draws the blocks of a composition and their wires, with the feedback arcs picked out. For a single block, such as a
 * HYSDEL model, it draws which signal is worked out from which.
 *
 * @example
 * ```ts
 * import { compose, dha, plotBlockDiagram } from "@polymode/polymode";
 * import assert from "node:assert/strict";
 *
 * const gain = dha("gain").input("u").output("y").always({ y: "0.5*u + 1" }).build();
 * const loop = compose(gain.named("A"), gain.named("B")).connect("A.y", "B.u").connect("B.y", "A.u").build();
 * assert.match((await plotBlockDiagram(loop)).svg, /feedback arc/);
 * ```
 */
export async function plotBlockDiagram(automaton: AnyDha, options: BlockDiagramOptions = {}): Promise<Figure> {
  const model: unknown = automaton;
  checkDha("plotBlockDiagram", model);
  checkFigureOptions("plotBlockDiagram", options, ["detail", "cutAt"]);
  checkChoice("detail", options.detail, ["blocks", "signals"]);
  const { blocks, signals } = model.source;
  const isSmall = blocks.length === 0 && signals.length <= MOST_SIGNALS_BY_DEFAULT;
  const { detail = isSmall ? "signals" : "blocks", cutAt } = options;
  const diagram = (detail === "blocks" ? blockDiagram : signalDiagram)(model, { cutAt });
  if (diagram.nodes.length > MOST_NODES) {
    throw new LimitError(`A diagram of ${countOf(diagram.nodes.length, "node")} is too large to draw`, {
      place: { block: model.name },
      hint: "Draw one of its blocks",
    });
  }
  const drawing = await renderDot(
    toDot(diagram, detail === "blocks" ? "nodesep=0.3; ranksep=0.3" : "nodesep=0.14; ranksep=0.5"),
  );
  const title = `${model.name}: ${detail === "blocks" ? "block diagram" : "signal flow"}`;
  const note = diagram.nodes.some(({ isConstrained }) => isConstrained)
    ? "A signal with a double border is constrained."
    : "";
  const framing = framed(options, title, [note]);
  return await figureOf(shrunk(drawing, framing), { ...framing, legend: legendOf(diagram) });
}
