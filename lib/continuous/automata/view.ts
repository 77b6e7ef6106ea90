// What an automaton shows of itself in tables, and the words that diagrams share with those.

import { countOf, formatNumber, type Table, type View } from "../../support/display/view.ts";
import { listNames } from "../../support/suggest.ts";
import { formatFormula } from "../../maths/expr/format.ts";
import { listSystem } from "./complementarity/listing.ts";
import type { Network, Part } from "./network/network.ts";
import { countModes } from "./network/product.ts";
import { type ComponentSource, type JumpSource, type PairSource, type PortAddress, textOf } from "./source.ts";
import type { Assignment } from "../../model/source.ts";

const MOST_SHOWN_MODES = 8;

/** Assignments as lines such as `x' = v`. Outputs that only pass on a state are left out. */
export function assignmentLines(assignments: readonly Assignment[], sign: string): string[] {
  const shown = assignments.filter(({ target, expr }) =>
    sign !== " = " || expr.kind !== "name" || expr.name !== target
  );
  return shown.map(({ target, expr, place }) => `${target}${sign}${place.formula ?? formatFormula(expr)}`);
}

/** The table without its columns that are empty throughout. */
function table(caption: string, columns: readonly string[], rows: readonly (readonly string[])[]): Table[] {
  const isFilled = (_: string, k: number): boolean => rows.some((row) => row[k] !== "");
  return rows.length === 0
    ? []
    : [{ caption, columns: columns.filter(isFilled), rows: rows.map((row) => row.filter(isFilled)) }];
}

/** What a jump does beyond its guard and reset, in words. */
export function rulesOf({ emit = [], urgent, needsInvariant }: JumpSource): string[] {
  return [
    ...urgent === false ? ["when the invariant ends"] : [],
    ...needsInvariant ? ["only into the invariant"] : [],
    ...emit.length > 0 ? [`emit ${emit.join(", ")}`] : [],
  ];
}

/** A pair as the literature writes it. */
export function describePair({ variable, partner, closed, restitution }: PairSource): string {
  if (closed) return `${variable} = 0 while ${textOf(closed)}, else ${textOf(partner)} = 0`;
  return `0 ≤ ${variable} ⊥ ${textOf(partner)} ≥ 0${restitution ? `, restitution ${textOf(restitution)}` : ""}`;
}

/** How to read the modes and jumps that are derived from pairs. */
export const DERIVED_JUMPS = "A derived mode is left when its invariant fails, for a mode whose guard holds. " +
  "lex(a, b, …) is the first entry that is not zero.";

/** Whether a system has so few modes that the jumps from each to each are worth showing. */
export function showsModes({ system }: Part): boolean {
  return !system || system.isListed && system.modes.length <= MOST_SHOWN_MODES;
}

/** A component as displays show it. */
export function shownComponent(part: Part): ComponentSource {
  return !part.system ? part : showsModes(part) ? listSystem(part.system) : part.system.component;
}

function tablesOfPart(part: Part): Table[] {
  const { modes, jumps, pairs = [] } = shownComponent(part);
  const modeRows = modes.map(({ name, flow, output, invariant, final }) => [
    final ? `${name} (final)` : name,
    assignmentLines(flow, "' = ").join(", "),
    assignmentLines(output, " = ").join(", "),
    invariant ? textOf(invariant) : "",
  ]);
  const jumpRows = jumps.map((jump) => {
    const { from, to, on = "", entry, guard, reset } = jump;
    const resets = assignmentLines(reset, " := ").join(", ");
    return [from, to, on, guard ? textOf(entry ?? guard) : "", resets, rulesOf(jump).join("; ")];
  });
  const flowRows = modes[0].flow.map((it) => assignmentLines([it], "' = "));
  return [
    ...table("Pairs", ["pair"], pairs.map((pair) => [describePair(pair)])),
    ...showsModes(part)
      ? table("Modes", ["mode", "flow", "output", "invariant"], modeRows)
      : table("Flow", ["flow"], flowRows),
    ...table("Jumps", ["from", "to", "on", "guard", "reset", "also"], jumpRows),
  ];
}

/** The numbers of modes and of jumps, pairs or components. */
export function sizeOf(network: Network): string {
  const { source, parts: [first, ...others] } = network;
  const modes = countOf(countModes(network), "mode");
  if (source.isComposition) return `${modes}, ${countOf(others.length + 1, "component")}`;
  if (showsModes(first)) return `${modes}, ${countOf(shownComponent(first).jumps.length, "jump")}`;
  return `${first.system!.isListed ? "" : "up to "}${modes}, ${countOf(first.pairs!.length, "pair")}`;
}

function tablesOfComposition({ parts, source }: Network): Table[] {
  const port = ({ component, port }: PortAddress): string => `${parts[component].name}.${port}`;
  const rows = parts.map((part) => [
    part.name,
    showsModes(part) ? listNames(part.modes.map(({ name }) => name)) : countOf(part.pairs!.length, "pair"),
    listNames(part.states),
    listNames([...new Set(part.jumps.flatMap(({ emit }) => emit ?? []))]),
    listNames([...new Set(part.jumps.flatMap(({ on }) => on ?? []))]),
  ]);
  return [
    ...table("Components", ["component", "modes", "states", "emits", "waits for"], rows),
    ...table("Wires", ["from", "to"], source.wires.map(({ from, to }) => [port(from), port(to)])),
  ];
}

/** What an automaton shows of itself. */
export function viewOfNetwork(network: Network): View {
  const { source, states, params, parts } = network;
  const lists = Object.entries({
    States: states,
    Inputs: source.inputs.map(({ name }) => name),
    Outputs: source.outputs.map(({ name }) => name),
    Parameters: Array.from(params, ([name, value]) => `${name} = ${formatNumber(value.toNumber())}`),
  });
  const notes = lists.filter(([, names]) => names.length > 0).map(([kind, names]) => `${kind}: ${listNames(names)}`);
  const isDerived = !source.isComposition && parts[0].system && showsModes(parts[0]);
  return {
    title: `Automaton ${source.name}: ${sizeOf(network)}`,
    notes: isDerived ? [...notes, DERIVED_JUMPS] : notes,
    tables: source.isComposition ? tablesOfComposition(network) : tablesOfPart(parts[0]),
  };
}
