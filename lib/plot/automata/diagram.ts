import { type Automaton, checkAutomaton } from "../../continuous/automata/automaton.ts";
import type { Network } from "../../continuous/automata/network/network.ts";
import { type ComponentSource, type JumpSource, type ModeSource, textOf } from "../../continuous/automata/source.ts";

import { assignmentLines } from "../../continuous/automata/view.ts";
import { countOf } from "../../support/display/view.ts";
import { checkChoice } from "../../support/check.ts";
import { LimitError } from "../../support/errors.ts";
import { column, type Drawing, shrunk } from "../canvas/drawing.ts";
import { checkFigureOptions, type Figure, figureOf, type FigureOptions, framed } from "../canvas/figure.ts";
import { dotAttributes, renderDot } from "../canvas/graphviz.ts";
import { fillColor, MUTED, tint } from "../canvas/palette.ts";
import { typeset, wrap } from "../canvas/text.ts";

/** Options of `plotAutomaton`. */
export interface AutomatonPlotOptions extends Pick<FigureOptions, "title" | "subtitle"> {
  /** Whether to write flows, invariants, guards and resets. Default: unless a component has more than 16 jumps. */
  readonly details?: boolean;
  /** Which way the layout runs. Default: `right` for small automata, else `down`. */
  readonly direction?: "right" | "down";
}

const MOST_DETAILED = 16, MOST_DRAWN = 600, LABEL_WIDTH = 190;

/** Graphviz measures with its own font, so spaces keep text clear of lines. */
function formulaLines(formulas: readonly string[]): string[] {
  return formulas.flatMap((formula) => wrap(typeset(formula), LABEL_WIDTH)).map((line) => `  ${line}  `);
}

function modeNode({ name, flow, output, invariant, final }: ModeSource, id: string, hasDetails: boolean): string {
  const formulas = [
    ...assignmentLines(final ? [] : flow, "′ = "),
    ...assignmentLines(output, " = "),
    ...invariant ? [`while ${textOf(invariant)}`] : [],
  ];
  const details = hasDetails && formulas.length > 0 ? ["", ...formulaLines(formulas)] : [];
  const look = {
    shape: "box",
    style: "rounded,filled",
    fillcolor: tint(fillColor(0), 0.4),
    peripheries: final ? 2 : 1,
  };
  return `${id} ${dotAttributes({ label: [name, ...details].join("\n"), ...look })}`;
}

/** A guard that the library worked out is long, and its label says more. */
function jumpLabel({ label, on, guard, reset }: JumpSource, hasDetails: boolean, showsGuard: boolean): string {
  const formulas = hasDetails ? [...guard && showsGuard ? [textOf(guard)] : [], ...assignmentLines(reset, " := ")] : [];
  return [
    ...[showsGuard ? label : undefined, on].flatMap((text) => text ? `  ${text}  ` : []),
    ...formulaLines(formulas),
  ].join("\n");
}

function drawComponent(component: ComponentSource, heading: string, options: AutomatonPlotOptions): Promise<Drawing> {
  const { modes, jumps, initial, pairs } = component, { details = jumps.length <= MOST_DETAILED } = options;
  const { direction = modes.length <= 3 ? "right" : "down" } = options,
    ids = new Map(modes.map(({ name }, k) => [name, `m${k}`]));
  // Parallel jumps share an arrow, since Graphviz lets the labels of several loops collide.
  const arrows = new Map<string, string[]>();
  for (const jump of jumps) {
    const key = `${ids.get(jump.from)} -> ${ids.get(jump.to)}`;
    arrows.set(key, [...arrows.get(key) ?? [], jumpLabel(jump, details, !pairs)].filter(Boolean));
  }
  const starts = [...new Set((pairs ? [] : initial).map(({ mode }) => ids.get(mode)))];
  return renderDot(`digraph {\n${
    [
      `graph ${
        dotAttributes({
          rankdir: direction === "right" ? "LR" : "TB",
          nodesep: 0.35,
          ranksep: 0.35,
          label: heading,
          labelloc: "t",
          labeljust: "l",
        })
      }`,
      ...modes.map((mode) => modeNode(mode, ids.get(mode.name)!, details)),
      ...starts.map((id) => `s${id} [shape=point, width=0.08]; s${id} -> ${id}`),
      ...Array.from(arrows, ([ends, labels]) =>
        `${ends} ${dotAttributes({ label: labels.join("\nor\n"), color: MUTED })}`),
    ].join("\n")
  }\n}`);
}

function drawWiring({ parts, source }: Network): Promise<Drawing> {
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
    ...Array.from(wires, ([ends, labels]) => `${ends} ${dotAttributes({ label: `  ${labels.join(", ")}  ` })}`),
  ];
  return renderDot(`digraph {\n${lines.join("\n")}\n}`);
}

/**
 * Draws the modes and jumps of an automaton. A composition is drawn as its wiring and then its components; for its
 * product, pass `model.product()`.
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
  const { network } = model,
    { parts, source } = network,
    count = parts.reduce((sum, it) => sum + it.modes.length + it.jumps.length, 0);
  if (count > MOST_DRAWN) {
    throw new LimitError(`${model.name} has ${count} modes and jumps, but a diagram can show ${MOST_DRAWN}`, {
      hint: "Draw its parts",
    });
  }
  const drawings = parts.map((part) => drawComponent(part, source.isComposition ? `${part.name}:` : "", options));
  if (source.isComposition && source.wires.length + source.inputs.length > 0) drawings.unshift(drawWiring(network));
  const size = source.isComposition ? countOf(parts.length, "component") : countOf(parts[0].jumps.length, "jump");
  const framing = framed(options, model.name, [`${countOf(model.modeCount, "mode")}, ${size}.`]);
  return await figureOf(shrunk(column(await Promise.all(drawings), 16), framing), framing);
}
