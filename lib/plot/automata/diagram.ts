import { type Automaton, checkAutomaton } from "../../continuous/automata/automaton.ts";
import type { Network, Part } from "../../continuous/automata/network/network.ts";
import { type ComponentSource, type JumpSource, type ModeSource, textOf } from "../../continuous/automata/source.ts";
import {
  assignmentLines,
  DERIVED_JUMPS,
  describePair,
  rulesOf,
  shownComponent,
  showsModes,
  sizeOf,
} from "../../continuous/automata/view.ts";
import { checkChoice } from "../../support/check.ts";
import { LimitError } from "../../support/errors.ts";
import { column, type Drawing, shrunk } from "../canvas/drawing.ts";
import { checkFigureOptions, type Figure, figureOf, type FigureOptions, framed } from "../canvas/figure.ts";
import { dotAttributes, renderDot } from "../canvas/graphviz.ts";
import { fillColor, MUTED, tint } from "../canvas/palette.ts";
import { FONT_SIZE, textWidth, typeset } from "../canvas/text.ts";

/** Options of `plotAutomaton`. A diagram shrinks to `width` and `height`, and lists `units` below itself. */
export interface AutomatonPlotOptions extends FigureOptions {
  /** Whether to write flows, invariants, guards and resets. Default: unless a component has more than 16 jumps. */
  readonly details?: boolean;
  /** Which way the layout runs. Default: `right` for small automata, else `down`. */
  readonly direction?: "right" | "down";
}

const MOST_DETAILED = 16;
const MOST_DRAWN = 600;
const LABEL_WIDTH = 190;
/** Where a formula may be broken, best first: between conditions, between the entries of a list, between terms. */
const BREAKS = [/(?<= [|&]) /, /(?<=,) /, /(?<= [+−]) /];

/** A formula in lines. A comparison is broken only if it is far too long for one. */
function brokenLines(formula: string, level = 0): string[] {
  const room = level === 0 ? LABEL_WIDTH : 1.5 * LABEL_WIDTH;
  if (level === BREAKS.length || textWidth(formula) <= room) return [formula];
  const lines: string[] = [];
  for (const piece of formula.split(BREAKS[level])) {
    const joined = `${lines.at(-1)} ${piece}`;
    if (lines.length > 0 && textWidth(joined) <= room) lines[lines.length - 1] = joined;
    else lines.push(...brokenLines(piece, level + 1));
  }
  return lines;
}

/** Graphviz measures with its own font, so spaces keep text clear of lines. */
function padded(line: string): string {
  return `  ${line}  `;
}

function formulaLines(formulas: readonly string[]): string[] {
  return formulas.flatMap((formula) => brokenLines(typeset(formula).replaceAll("==", "="))).map(padded);
}

function box(id: string, lines: readonly string[], isFinal = false): string {
  const look = { shape: "box", style: "rounded,filled", fillcolor: tint(fillColor(0), 0.4) };
  return `${id} ${dotAttributes({ label: lines.join("\n"), ...look, peripheries: isFinal ? 2 : 1 })}`;
}

function modeNode({ name, flow, output, invariant, final }: ModeSource, id: string, hasDetails: boolean): string {
  const formulas = [
    ...assignmentLines(final ? [] : flow, "′ = "),
    ...assignmentLines(output, " = "),
    ...invariant ? [`while ${textOf(invariant)}`] : [],
  ];
  return box(id, [name, ...hasDetails && formulas.length > 0 ? ["", ...formulaLines(formulas)] : []], final);
}

/** All derived jumps have one name, so theirs is left out. */
function jumpLabel(jump: JumpSource, hasDetails: boolean): string {
  const { label, on, guard, entry, reset } = jump;
  const formulas = [...guard ? [textOf(entry ?? guard)] : [], ...assignmentLines(reset, " := ")];
  const names = [entry ? undefined : label, on].flatMap((text) => text ? padded(text) : []);
  return [...names, ...hasDetails ? formulaLines(formulas) : [], ...rulesOf(jump).map(padded)].join("\n");
}

/** One arrow for each jump. Graphviz lets the labels of several loops collide, so those loops pass through theirs. */
function arrows(jumps: readonly JumpSource[], ids: ReadonlyMap<string, string>, hasDetails: boolean): string[] {
  return jumps.map((jump, k) => {
    const label = jumpLabel(jump, hasDetails);
    const [from, to] = [ids.get(jump.from), ids.get(jump.to)];
    const isCrowded = label !== "" && from === to &&
      jumps.some((it) => it !== jump && it.from === jump.from && it.to === jump.to);
    if (!isCrowded) return `${from} -> ${to} ${dotAttributes({ label, color: MUTED })}`;
    return `j${k} ${
      dotAttributes({ label, shape: "box", style: "rounded", color: MUTED, height: 0, fontsize: FONT_SIZE - 1 })
    }; ` +
      `${from} -> j${k} ${dotAttributes({ arrowhead: "none", color: MUTED })}; j${k} -> ${to} ${
        dotAttributes({ color: MUTED })
      }`;
  });
}

function modesAndJumps({ modes, jumps, initial, pairs }: ComponentSource, options: AutomatonPlotOptions): string[] {
  const { details = jumps.length <= MOST_DETAILED } = options;
  const ids = new Map(modes.map(({ name }, k) => [name, `m${k}`]));
  const starts = [...new Set((pairs ? [] : initial).map(({ mode }) => ids.get(mode)))];
  return [
    ...modes.map((mode) => modeNode(mode, ids.get(mode.name)!, details)),
    ...starts.map((id) => `s${id} [shape=point, width=0.08]; s${id} -> ${id}`),
    ...arrows(jumps, ids, details),
  ];
}

/** A complementarity system with too many modes to draw is shown by its equations. */
function equations({ modes: [{ flow }], pairs = [] }: ComponentSource): string[] {
  return [box("m", formulaLines([...assignmentLines(flow, "′ = "), "", ...pairs.map(describePair)]))];
}

function drawPart(part: Part, heading: string, options: AutomatonPlotOptions): Promise<Drawing> {
  const component = shownComponent(part);
  const { direction = component.modes.length <= 3 ? "right" : "down" } = options;
  const layout = { rankdir: direction === "right" ? "LR" : "TB", nodesep: 0.35, ranksep: 0.35 };
  const lines = [
    `graph ${dotAttributes({ ...layout, label: heading, labelloc: "t", labeljust: "l" })}`,
    ...showsModes(part) ? modesAndJumps(component, options) : equations(component),
  ];
  return renderDot(`digraph {\n${lines.join("\n")}\n}`);
}

/** An arrow for each event that one component emits and another takes. */
function eventArrows({ parts }: Network): string[] {
  return parts.flatMap((sender, from) => {
    const emitted = [...new Set(sender.jumps.flatMap(({ emit }) => emit ?? []))];
    return parts.flatMap(({ jumps }, to) => {
      const taken = emitted.filter((event) => to !== from && jumps.some(({ on }) => on === event));
      return taken.length > 0
        ? `c${from} -> c${to} ${dotAttributes({ label: padded(taken.join(", ")), style: "dashed" })}`
        : [];
    });
  });
}

function drawWiring(network: Network): Promise<Drawing> {
  const { parts, source } = network;
  const wires = new Map<string, string[]>();
  const add = (ends: string, label: string) => wires.set(ends, [...wires.get(ends) ?? [], label]);
  for (const { from, to } of source.wires) {
    add(`c${from.component} -> c${to.component}`, from.port === to.port ? to.port : `${from.port} → ${to.port}`);
  }
  source.inputs.forEach(({ name, to }, k) => to.forEach(({ component }) => add(`u${k} -> c${component}`, name)));
  const lines = [
    "rankdir=LR",
    ...parts.map(({ name }, c) => `c${c} ${dotAttributes({ label: name, shape: "box" })}`),
    ...source.inputs.map((_, k) => `u${k} [shape=point, width=0.05]`),
    ...Array.from(wires, ([ends, labels]) => `${ends} ${dotAttributes({ label: padded(labels.join(", ")) })}`),
    ...eventArrows(network),
  ];
  return renderDot(`digraph {\n${lines.join("\n")}\n}`);
}

/**
 * Draws the modes and jumps of an automaton. A composition is drawn as its wiring and then its components; for its
 * product, pass `model.product()`. Dashed wires carry events.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { automaton, plotAutomaton } from "@polymode/polymode";
 *
 * const lamp = automaton("lamp").mode("dark").mode("lit").jump("dark", "lit", { on: "press" }).build();
 * assert.match((await plotAutomaton(lamp)).svg, /press/);
 * ```
 */
export async function plotAutomaton(model: Automaton, options: AutomatonPlotOptions = {}): Promise<Figure> {
  checkAutomaton("plotAutomaton", model);
  checkFigureOptions("plotAutomaton", options, ["details", "direction"]);
  checkChoice("direction", options.direction, ["right", "down"]);
  const { network } = model;
  const { parts, source } = network;
  const count = parts.reduce((sum, it) => sum + (it.system ? 1 : it.modes.length + it.jumps.length), 0);
  if (count > MOST_DRAWN) {
    throw new LimitError(`${model.name} has ${count} modes and jumps, but a diagram can show ${MOST_DRAWN}`, {
      hint: "Draw its parts",
    });
  }
  const drawings = parts.map((part) => drawPart(part, source.isComposition ? `${part.name}:` : "", options));
  const isWired = source.wires.length + source.inputs.length + eventArrows(network).length > 0;
  if (source.isComposition && isWired) drawings.unshift(drawWiring(network));
  const names = new Set(["t", "time", ...parts.flatMap(({ states }) => states), ...Object.keys(model.params)]);
  for (const { name } of [...model.states, ...model.inputs, ...model.outputs]) names.add(name);
  const units = Object.entries(options.units ?? {}).filter(([name]) => names.has(name));
  const key = [
    ...parts.some((part) => part.system && showsModes(part)) ? [DERIVED_JUMPS] : [],
    ...units.length > 0 ? [`Units: ${units.map(([name, unit]) => `${name} in ${unit}`).join(", ")}.`] : [],
  ].join(" ");
  const framing = framed(options, model.name, [`${sizeOf(network)}.`]);
  return await figureOf(shrunk(column(await Promise.all(drawings), 16), framing), { ...framing, key });
}
