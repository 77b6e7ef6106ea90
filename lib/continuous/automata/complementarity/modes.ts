// Writes a linear complementarity system out as an automaton: modes, mode selection and state jumps.

import type { Assignment, Located } from "../../../model/source.ts";
import { LimitError, ModelError } from "../../../support/errors.ts";
import { affineExpr, type Expr, joinExprs, numberExpr, type Relation } from "../../../maths/expr/ast.ts";
import { formatFormula } from "../../../maths/expr/format.ts";
import { Rational } from "../../../maths/numeric/rational.ts";
import { affineRow } from "../network/affine.ts";
import {
  applyRow,
  independentRows,
  isZeroRow,
  reduceRow,
  type Row,
  type SolvedMode,
  solveMode,
  unitRow,
} from "./algebra.ts";
import type { ComponentSource, JumpSource, ModeSource } from "../source.ts";

/** Every mode has a jump to every other, so the work grows as 4 to this power. */
const MOST_PAIRS = 8;
/** Each mode is solved in dense exact arithmetic, in more than cubic time. */
const MOST_STATES_AND_INPUTS = 200;

/** A mode with the conditions under which it goes on, and under which it is the one to jump to. */
interface Candidate {
  readonly mode: ModeSource;
  readonly stays: Expr;
  readonly selected: Expr;
  readonly reset: readonly Assignment[];
}

class Expansion {
  readonly #component: ComponentSource;
  /** The names in the point, before its final 1. */
  readonly #names: readonly string[];
  /** Over the point and the pairs' variables: the rate of the point, and each pair's variable and partner. */
  readonly #rates: readonly Row[];
  readonly #sides: readonly (readonly [Row, Row])[];

  constructor(component: ComponentSource, params: ReadonlyMap<string, Rational>) {
    const { states, inputs, pairs = [], modes: [{ flow }] } = component;
    const names = this.#names = [...states, ...inputs.map(({ name }) => name)], width = names.length + 1 + pairs.length;
    const rowOf = (formula: Located): Row => {
      const row = affineRow(
        formula,
        [...names, ...pairs.map((it) => it.variable)],
        params,
        "Write a non-linear system as an automaton",
      );
      return row.toSpliced(names.length, 0, row.at(-1)!).slice(0, -1);
    };
    this.#component = component;
    this.#rates = [...flow.map(rowOf), ...Array.from({ length: inputs.length + 1 }, () => unitRow(width, -1))];
    this.#sides = pairs.map(({ partner }, k) => [unitRow(width, names.length + 1 + k), rowOf(partner)]);
  }

  /** The mode in which the partner of pair `k` is zero if `zeros[k]` is 1, and its variable if that is 0. */
  candidate(zeros: readonly number[]): Candidate | undefined {
    const { states, pairs = [], modes: [{ output }] } = this.#component;
    const name = pairs.map(({ names }, k) => names[zeros[k]]).join(" & ");
    const solved = solveMode(this.#sides.map((sides, k) => sides[zeros[k]]), this.#rates, states.length);
    if (!solved) return undefined;
    const { constraints, values, rates, projection } = solved, during = (row: Row): Row => reduceRow(row, constraints);
    this.#checkConstraints(name, constraints);
    const signs = pairs.map(({ closed }, k): [Expr, Expr] => {
      if (!closed) return this.#signConditions(this.#sides[k][1 - zeros[k]], solved);
      const position: Expr = zeros[k] === 0 ? closed.expr : { kind: "not", args: [closed.expr] };
      return [position, position];
    });
    const stays = all([...constraints.map((row) => this.#compare(row, "==")), ...signs.map(([stays]) => stays)]);
    const variables = new Map(pairs.map(({ variable }, k) => [variable, during(values[rates.length + k])]));
    const mode = {
      name,
      flow: states.map((state, i) => this.#assign(state, during(rates[i]))),
      output: output.map((it) => variables.has(it.target) ? this.#assign(it.target, variables.get(it.target)!) : it),
      invariant: this.#located(stays),
    };
    const reset = states.flatMap((state, i) =>
      projection[i].every((entry, k) => entry.equals(values[i][k])) ? [] : [this.#assign(state, projection[i])]
    );
    return { mode, stays, selected: all(signs.map(([, selected]) => selected)), reset };
  }

  /** That a signal starts out not negative: as the mode flows, and when it is entered with whatever impulse that takes. */
  #signConditions(signal: Row, { constraints, values, rates, projection, impulses }: SolvedMode): [Expr, Expr] {
    const derivatives = [applyRow(signal, values)];
    while (derivatives.length < rates.length) derivatives.push(applyRow(derivatives.at(-1)!, rates));
    const entering = [
      ...impulses.map((it) => applyRow(signal, it)),
      ...derivatives.map((row) => applyRow(row, projection)),
    ];
    return [this.#leadsUp(independentRows(derivatives, constraints)), this.#leadsUp(independentRows(entering))];
  }

  /** That the first of the rows that is not zero is positive. */
  #leadsUp([first, ...rest]: readonly Row[]): Expr {
    if (!first || isZeroRow(first.slice(0, -1))) return { kind: "boolean", value: !first || first.at(-1)!.sign > 0 };
    const later = this.#leadsUp(rest);
    if (later.kind === "boolean") return this.#compare(first, later.value ? ">=" : ">");
    return joinExprs("or", [this.#compare(first, ">"), joinExprs("and", [this.#compare(first, "=="), later])]);
  }

  /** With a positive first coefficient, so that all modes share the threshold. */
  #compare(row: Row, relation: Relation): Expr {
    const isFlipped = row.find((entry) => entry.sign !== 0)!.sign < 0,
      shown = isFlipped ? row.map((entry) => entry.neg()) : row;
    const args = [affineExpr(shown.slice(0, -1), this.#names, Rational.ZERO), numberExpr(shown.at(-1)!.neg())] as const;
    return { kind: "compare", relation: isFlipped ? relation.replace(">", "<") as Relation : relation, args };
  }

  #checkConstraints(mode: string, constraints: readonly Row[]): void {
    const { name, states, inputs } = this.#component;
    const input = inputs.find(({ values }, k) =>
      !values && constraints.some((row) => row[states.length + k].sign !== 0)
    );
    if (!input) return;
    throw new ModelError(
      `The state is tied to the input ${input.name}, so the flow needs the derivative of that input`,
      {
        place: { block: name, item: `mode ${mode}` },
        hint: "Make it a parameter if it is constant, or else a state with its derivative as the input",
      },
    );
  }

  #assign(target: string, row: Row): Assignment {
    return { ...this.#located(affineExpr(row.slice(0, -1), this.#names, row.at(-1)!)), target };
  }

  #located(expr: Expr): Located {
    return { expr, place: { block: this.#component.name, formula: formatFormula(expr) } };
  }
}

function all(conditions: readonly Expr[]): Expr {
  return joinExprs("and", conditions.filter((it) => it.kind !== "boolean" || !it.value));
}

/** The automaton of a complementarity system. It jumps when its mode cannot go on, to a mode that can be entered. */
export function expandPairs(component: ComponentSource, params: ReadonlyMap<string, Rational>): ComponentSource {
  const { name: block, pairs = [], initial } = component, place = { block };
  const checkSize = (count: number, what: string, most: number): void => {
    if (count <= most) return;
    throw new LimitError(`There are ${count} ${what}, but a system may have ${most}`, {
      place,
      hint: "Split it, and compose the parts",
    });
  };
  checkSize(pairs.length, "pairs", MOST_PAIRS);
  checkSize(component.states.length + component.inputs.length, "states and inputs", MOST_STATES_AND_INPUTS);
  const expansion = new Expansion(component, params);
  const choices = Array.from({ length: 2 ** pairs.length }, (_, bits) => pairs.map((_, k) => bits >> k & 1));
  const candidates = choices.flatMap((zeros) => expansion.candidate(zeros) ?? []);
  if (candidates.length === 0) {
    throw new ModelError("No choice of zeros in the pairs fixes their variables", {
      place,
      hint: "Check that each acts on a partner",
    });
  }
  const entries = candidates.map(({ selected }) => formatFormula(selected));
  const jumps = candidates.flatMap((from) =>
    candidates.flatMap((to, k): JumpSource[] => {
      if (from === to && to.reset.length === 0) return [];
      const expr = joinExprs("and", [{ kind: "not", args: [from.stays] }, to.selected]);
      const guard = { expr, place: { block, formula: `!(${from.mode.invariant!.place.formula}) & (${entries[k]})` } };
      return [{ from: from.mode.name, to: to.mode.name, guard, reset: to.reset, label: "mode selection" }];
    })
  );
  const state = initial.flatMap((it) => it.state), modes = candidates.map(({ mode }) => mode);
  return {
    ...component,
    modes,
    jumps,
    initial: modes.map(({ name, invariant }) => ({ mode: name, state, where: invariant })),
  };
}
