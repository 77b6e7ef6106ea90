// Writes a complementarity system out as an automaton with all its guards, for diagrams and products. Runs do without.

import { type Expr, joinExprs, someNode } from "../../../maths/expr/ast.ts";
import { BINDING } from "../../../maths/expr/format.ts";
import type { Assignment, Located } from "../../../model/source.ts";
import { checkpoint } from "../../../support/budget.ts";
import { LimitError, ModelError } from "../../../support/errors.ts";
import { type ComponentSource, formulasOf, type JumpSource, type ModeSource, textOf } from "../source.ts";
import { applyRow, type ExactRow, independentRows, isZeroRow } from "./algebra.ts";
import { isDerivative } from "./forcing.ts";
import { allOf, MOST_LISTED_PAIRS, type PairMode, type PairSystem } from "./system.ts";

/** The label of the jumps between the modes of a complementarity system. */
export const SELECTION = "mode selection";

/** A mode, with the condition under which it is the one to jump to, and the state jump into it. */
interface ListedMode {
  readonly mode: ModeSource;
  readonly entry: Located;
  readonly reset: readonly Assignment[];
}

/** That the first of the rows that is not zero is positive. */
function leadsUp(system: PairSystem, [first, ...rest]: readonly ExactRow[]): Expr {
  if (!first) return { kind: "boolean", value: true };
  if (isZeroRow(first.slice(0, -1))) return system.compare(first, ">");
  const later = leadsUp(system, rest);
  if (later.kind === "boolean") return system.compare(first, later.value ? ">=" : ">");
  return joinExprs("or", [system.compare(first, ">"), joinExprs("and", [system.compare(first, "=="), later])]);
}

/** The same with a short text: `lex(a, b, c) >= 0`. */
function lexicographic(system: PairSystem, rows: readonly ExactRow[]): Located {
  const located = system.locate(leadsUp(system, rows));
  if (located.expr.kind !== "or") return located;
  const entries = rows.map((row) => system.assign("", row).place.formula);
  return { ...located, place: { ...located.place, formula: `lex(${entries.join(", ")}) >= 0` } };
}

function bracketed(condition: Located): Located {
  if (BINDING[condition.expr.kind] >= BINDING.and) return condition;
  return { ...condition, place: { ...condition.place, formula: `(${textOf(condition)})` } };
}

function joined(system: PairSystem, conditions: readonly Located[]): Located {
  const located = system.locate(allOf(conditions.map(({ expr }) => expr)));
  const texts = conditions.map(textOf);
  return {
    ...located,
    place: { ...located.place, formula: texts.filter((it) => it !== "true").join(" & ") || "true" },
  };
}

/** That a signal starts out not negative: as the mode flows, and when it is entered with whatever impulse that takes. */
function signConditions(system: PairSystem, signal: ExactRow, mode: PairMode): [stays: Located, enters: Located] {
  const { constraints, values, rates, projection, impulses } = mode;
  // The trend of an input is left to the run, which sees where the flow goes.
  const frozen = rates.map((row, i) => i < system.component.states.length ? row : rates.at(-1)!);
  const derivatives = [applyRow(signal, values)];
  while (derivatives.length <= system.component.states.length) derivatives.push(applyRow(derivatives.at(-1)!, frozen));
  const entering = [
    ...impulses.map((it) => applyRow(signal, it)),
    ...derivatives.map((row) => applyRow(row, projection)),
  ];
  return [
    lexicographic(system, independentRows(derivatives, constraints)),
    lexicographic(system, independentRows(entering)),
  ];
}

function listMode(system: PairSystem, mode: PairMode): ListedMode {
  checkpoint();
  const { zeros, constraints, projection, moved } = mode;
  const signs = system.pairs.map(({ closed }, k) =>
    closed
      ? [0, 1].map(() => bracketed(system.locate(system.position(k, zeros))))
      : signConditions(system, system.sides[k][1 - zeros[k]], mode)
  );
  const stays = [
    ...constraints.map((row) => system.locate(system.compare(row, "=="))),
    ...signs.map(([stays]) => stays),
  ];
  return {
    mode: { ...mode.source, invariant: joined(system, stays) },
    entry: joined(system, signs.map(([, enters]) => enters)),
    reset: moved.map((i) => system.assign(system.component.states[i], projection[i])),
  };
}

/** The automaton of a system. It jumps when its mode cannot go on, to a mode that can be entered. */
export function listSystem(system: PairSystem): ComponentSource {
  const { component, pairs } = system;
  const block = component.name;
  if (!system.isListed) {
    throw new LimitError(`There are ${pairs.length} pairs, but modes are listed for at most ${MOST_LISTED_PAIRS}`, {
      place: { block },
      hint: "Simulate the system as it is, which lists nothing",
    });
  }
  const listed = system.modes.map((mode) => listMode(system, mode));
  const jumps = listed.flatMap(({ mode: from }) =>
    listed.flatMap(({ mode: to, entry, reset }): JumpSource[] => {
      if (from === to && reset.length === 0) return [];
      const expr = joinExprs("and", [{ kind: "not", args: [from.invariant!.expr] }, entry.expr]);
      const guard = {
        expr,
        place: { block, formula: `!(${from.invariant!.place.formula}) & (${entry.place.formula})` },
      };
      return [{ from: from.name, to: to.name, guard, entry, reset, label: SELECTION }];
    })
  );
  const state = component.initial.flatMap((it) => it.state);
  const modes = listed.map(({ mode }) => mode);
  const initial = modes.map(({ name, invariant }) => ({ mode: name, state, where: invariant }));
  return { ...component, modes, jumps, initial };
}

/** Refuses a listed system whose modes and jumps leave a part of its motion out. */
export function checkComplete(system: PairSystem, listed: ComponentSource): void {
  const needsDerivative = formulasOf(listed).some(({ expr }) => someNode(expr, isDerivative));
  if (!needsDerivative && !system.isElastic) return;
  const what = needsDerivative ? "the derivative of a source" : "restitution at several contacts at once";
  throw new ModelError(`An explicit automaton cannot express ${what}`, {
    place: { block: listed.name },
    hint: "Simulate the system as it is",
  });
}
