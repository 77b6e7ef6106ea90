import { countOf, formatNumber, type Table, type View } from "../../support/display/view.ts";
import { listNames } from "../../support/suggest.ts";
import { formatFormula } from "../../maths/expr/format.ts";
import type { Network, Part } from "./network/network.ts";
import { countModes } from "./network/product.ts";
import { type PortAddress, textOf } from "./source.ts";
import type { Assignment } from "../../model/source.ts";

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

function tablesOfPart({ modes, jumps }: Part): Table[] {
  const modeRows = modes.map(({ name, flow, output, invariant, final }) => [
    final ? `${name} (final)` : name,
    assignmentLines(flow, "' = ").join(", "),
    assignmentLines(output, " = ").join(", "),
    invariant ? textOf(invariant) : "",
  ]);
  const jumpRows = jumps.map((
    { from, to, on = "", guard, reset },
  ) => [from, to, on, guard ? textOf(guard) : "", assignmentLines(reset, " := ").join(", ")]);
  return [
    ...table("Modes", ["mode", "flow", "output", "invariant"], modeRows),
    ...table("Jumps", ["from", "to", "on", "guard", "reset"], jumpRows),
  ];
}

function tablesOfComposition({ parts, source }: Network): Table[] {
  const port = ({ component, port }: PortAddress): string => `${parts[component].name}.${port}`;
  const rows = parts.map((
    { name, modes, states },
  ) => [name, listNames(modes.map((mode) => mode.name)), listNames(states)]);
  return [
    ...table("Components", ["component", "modes", "states"], rows),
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
  const size = source.isComposition ? countOf(parts.length, "component") : countOf(parts[0].jumps.length, "jump");
  return {
    title: `Automaton ${source.name}: ${countOf(countModes(network), "mode")}, ${size}`,
    notes: lists.filter(([, names]) => names.length > 0).map(([kind, names]) => `${kind}: ${listNames(names)}`),
    tables: source.isComposition ? tablesOfComposition(network) : tablesOfPart(parts[0]),
  };
}
