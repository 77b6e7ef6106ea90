// A tree of cuts as an automaton. With an event for each cut, `toPwa` would split every leaf by all the other cuts.
// So each level of the tree has one event, on a signal that the earlier events switch to the right cut.

import { Dha } from "../../../discrete/dha/dha.ts";
import type { SourceMode } from "../../../discrete/dha/source.ts";
import type { Located, SourceSignal } from "../../../model/source.ts";
import { affineExpr, type Expr, joinExprs, nameExpr, numberExpr } from "../../../maths/expr/ast.ts";
import { Rational } from "../../../maths/numeric/rational.ts";
import { abs } from "../../../maths/numeric/integer.ts";
import type { Cut } from "./cuts.ts";
import type { Patch } from "./patches.ts";
import type { AffineRow } from "../rows.ts";
import type { PwaSystem } from "../simulation/simulate.ts";

/** The half of a cut that keeps the plane itself, and a function that is at least zero just there. */
function closedSide({ halfspace }: Cut, names: readonly string[]): { half: number; value: Expr } {
  const { row } = halfspace.strict ? halfspace.complement : halfspace;
  const largest = row.slice(1).reduce((most, entry) => abs(entry) > most ? abs(entry) : most, 1n);
  const [constant, ...slopes] = row.map((entry) => Rational.of(entry, largest));
  return { half: halfspace.strict ? 1 : 0, value: affineExpr(slopes, names, constant) };
}

/** A prefix that none of the names starts with. */
function freePrefix(wanted: string, names: readonly string[]): string {
  return names.some((name) => name.startsWith(wanted)) ? freePrefix(`${wanted}_`, names) : wanted;
}

/** The automaton with a mode for each leaf in `formulas`, whose rows give the next states and then the outputs. */
export function dhaFromPatches(
  { name, variables: { state, input, output } }: PwaSystem,
  box: readonly (readonly [number, number])[],
  root: Patch,
  formulas: ReadonlyMap<Patch, readonly AffineRow[]>,
): Dha {
  const names = [...state, ...input];
  const targets = [...state, ...output];
  const place = { block: name };
  const at = (expr: Expr): Located => ({ expr, place });
  const prefix = freePrefix("side", [...names, ...output]);
  const eventName = (depth: number): string => `${prefix}${depth + 1}`;
  /** The function that decides at a depth. Below a leaf it is constant, and then splits nothing. */
  const decider = ({ split, depth }: Patch, wanted: number): Expr | undefined => {
    if (!split) return undefined;
    const { half, value } = closedSide(split.cut, names);
    if (depth === wanted) return value;
    const [inside, outside] = [half, 1 - half].map((k) => decider(split.halves[k], wanted));
    const unused = numberExpr(-1);
    return inside || outside
      ? { kind: "conditional", args: [nameExpr(eventName(depth)), inside ?? unused, outside ?? unused] }
      : undefined;
  };
  const events: SourceSignal[] = [];
  for (let value; (value = decider(root, events.length));) {
    const definition = at({ kind: "compare", relation: ">=", args: [value, numberExpr(0)] });
    events.push({ name: eventName(events.length), type: "boolean", role: "auxiliary", definition, place });
  }
  const modes: SourceMode[] = [];
  const collect = (patch: Patch, path: readonly Expr[]): void => {
    const { split, depth } = patch;
    const event = nameExpr(eventName(depth));
    const rows = formulas.get(patch);
    split?.halves.forEach((half, k) =>
      collect(half, [...path, k === closedSide(split.cut, names).half ? event : { kind: "not", args: [event] }])
    );
    if (!rows) return;
    const assignments = rows.map((row, k) => {
      const [constant, ...slopes] = Array.from(row, (entry) => Rational.from(entry));
      return { ...at(affineExpr(slopes, names, constant)), target: targets[k] };
    });
    modes.push({ name: String(modes.length + 1), condition: at(joinExprs("and", path)), assignments });
  };
  collect(root, []);
  const ports = [...names, ...output].map((port, j): SourceSignal => ({
    name: port,
    type: "real",
    role: j < state.length ? "state" : j < names.length ? "input" : "output",
    place,
    ...box[j] && { lower: numberExpr(box[j][0]), upper: numberExpr(box[j][1]) },
  }));
  const selectors = [{ block: name, modes }];
  return new Dha({
    name,
    parameters: [],
    signals: [...ports, ...events],
    selectors,
    constraints: [],
    blocks: [],
    warnings: [],
  });
}
