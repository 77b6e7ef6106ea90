// A linear complementarity system as exact matrices, and its modes, each of which is solved when it is first needed.

import {
  affineExpr,
  type Expr,
  joinExprs,
  nameExpr,
  numberExpr,
  type Relation,
  substitute,
} from "../../../maths/expr/ast.ts";
import { evaluateConstant } from "../../../maths/expr/constant.ts";
import { formatFormula } from "../../../maths/expr/format.ts";
import { Rational } from "../../../maths/numeric/rational.ts";
import type { Assignment, Located } from "../../../model/source.ts";
import { LimitError, ModelError } from "../../../support/errors.ts";
import { affineRow } from "../network/affine.ts";
import type { ComponentSource, ModeSource, PairSource } from "../source.ts";
import { applyRow, type ExactRow, isZeroRow, reduceRow, type SolvedMode, solveMode, unitRow } from "./algebra.ts";
import { extractForcings, type Forcing, HIGHEST_ORDER } from "./forcing.ts";

/** For each pair, which side is zero: 0 for its variable, and 1 for its partner. */
export type Zeros = readonly number[];

/** A choice of zeros that fixes the variables of the pairs. */
export interface PairMode extends SolvedMode {
  readonly zeros: Zeros;
  /** Its position among the modes that are known. */
  readonly index: number;
  /** Its flow and outputs. The invariant says that no side of a pair is negative. */
  readonly source: ModeSource;
  /** What the invariant says of the state, and of each pair. */
  readonly ties: Expr;
  readonly signs: readonly Expr[];
}

/** Up to this many pairs, all 2^n modes are solved at once, and can be listed. */
export const MOST_LISTED_PAIRS = 8;
/** Each mode is solved in dense exact arithmetic, in more than cubic time. */
const MOST_STATES_AND_INPUTS = 200;

/** The conjunction, without the conditions that are plainly true. */
export function allOf(conditions: readonly Expr[]): Expr {
  return joinExprs("and", conditions.filter((it) => it.kind !== "boolean" || !it.value));
}

/** The matrices of a system. Its point holds the states, the forcings and 1; `z` holds the variables of the pairs. */
export class PairSystem {
  readonly pairs: readonly PairSource[];
  readonly forcings: readonly Forcing[];
  /** Over the point and `z`: the rate of the point, and each pair's variable and partner. */
  readonly rates: readonly ExactRow[];
  readonly sides: readonly (readonly [ExactRow, ExactRow])[];
  readonly restitutions: readonly number[];
  /** The modes that are known so far. */
  readonly modes: PairMode[] = [];
  readonly #solved = new Map<string, PairMode | number[]>();
  /** The point's entries, before its final 1. */
  readonly #entries: readonly Expr[];

  /** `onMode` is told of each new mode. */
  constructor(
    readonly component: ComponentSource,
    params: ReadonlyMap<string, Rational>,
    readonly onMode: (mode: ModeSource) => void,
  ) {
    const { name: block, states, inputs, pairs = [], modes: [{ flow }] } = component;
    if (states.length + inputs.length > MOST_STATES_AND_INPUTS) {
      const count = `${states.length + inputs.length} states and inputs`;
      throw new LimitError(`There are ${count}, but a system may have ${MOST_STATES_AND_INPUTS}`, {
        place: { block },
        hint: "Split it, and compose the parts",
      });
    }
    const { forcings, formulas } = extractForcings(component, [...flow, ...pairs.map((it) => it.partner)], params);
    this.pairs = pairs;
    this.forcings = forcings;
    this.#entries = [...states.map(nameExpr), ...forcings.map(({ expr }) => expr)];
    const size = this.#entries.length + 1;
    const unknowns = [...states, ...pairs.map(({ variable }) => variable)];
    const terms = forcings.filter(({ order }) => order === 0).map(({ expr }) => formatFormula(expr));
    const names = [...unknowns, ...terms];
    const columns = [...this.#entries.map(formatFormula), "", ...unknowns.slice(states.length)];
    const rows = formulas.map((formula) => {
      const row = affineRow(formula, names, params, "Write a non-linear system as an automaton");
      return columns.map((name) => name === "" ? row.at(-1)! : row[names.indexOf(name)] ?? Rational.ZERO);
    });
    const unit = (index: number) => unitRow(size + pairs.length, index);
    const forcingRates = this.forcings.map(({ hasRate }, k) => unit(hasRate ? states.length + k + 1 : -1));
    this.rates = [...rows.slice(0, states.length), ...forcingRates, unit(-1)];
    this.sides = pairs.map((_, k) => [unit(size + k), rows[states.length + k]]);
    this.restitutions = pairs.map((_, k) => this.#restitution(k, params));
  }

  /** Whether all its modes are known from the start. */
  get isListed(): boolean {
    return this.pairs.length <= MOST_LISTED_PAIRS;
  }

  /** Whether any pair has restitution. */
  get isElastic(): boolean {
    return this.restitutions.some((value) => value > 0);
  }

  /** Solves all modes if they are few, and else one to start from. */
  solveFirstModes(): void {
    const { pairs } = this;
    for (let bits = 0; this.isListed && bits < 2 ** pairs.length; bits++) this.mode(pairs.map((_, k) => bits >> k & 1));
    // An equation that depends on others is exchanged for the other side of its pair, which is done at most once.
    const zeros = pairs.map(() => 0);
    while (this.modes.length === 0) {
      const found = this.mode(zeros);
      if (!Array.isArray(found)) return;
      const pair = found.findLast((k) => zeros[k] === 0);
      if (pair === undefined) {
        throw new ModelError("No choice of zeros in the pairs fixes their variables", {
          place: { block: this.component.name },
          hint: "Check that each acts on a partner",
        });
      }
      zeros[pair] = 1;
    }
  }

  /** The mode for a choice of zeros. If that does not fix `z`, it gives the pairs whose equations are dependent. */
  mode(zeros: Zeros): PairMode | number[] {
    const key = zeros.join("");
    if (!this.#solved.has(key)) {
      const solved = solveMode(this.sides.map((sides, k) => sides[zeros[k]]), this.rates, this.component.states.length);
      this.#solved.set(key, Array.isArray(solved) ? solved : this.#add([...zeros], solved));
    }
    return this.#solved.get(key)!;
  }

  /** The mode of a name, if there is one. */
  named(name: string): PairMode | undefined {
    const words = name.split(" & ");
    const zeros = this.pairs.map(({ names }, k) => names.indexOf(words[k]));
    const found = words.length === zeros.length && !zeros.includes(-1) ? this.mode(zeros) : [];
    return Array.isArray(found) ? undefined : found;
  }

  /** The rate of a pair's partner as a function of the point, if the partner is a gap: `z` acts on neither at once. */
  gapRate(pair: number): ExactRow | undefined {
    const gap = this.sides[pair][1];
    const rate = applyRow(gap, this.rates);
    return [gap, rate].every((row) => isZeroRow(row.slice(this.rates.length))) ? rate : undefined;
  }

  /** The condition that a pair's ideal switch is in the position of a mode. */
  position(pair: number, zeros: Zeros): Expr {
    const { expr } = this.pairs[pair].closed!;
    return zeros[pair] === 0 ? expr : { kind: "not", args: [expr] };
  }

  /** Compares a function of the point with zero. The first coefficient is made positive, so that modes share it. */
  compare(row: ExactRow, relation: Extract<Relation, ">" | ">=" | "==">): Expr {
    const lead = row.slice(0, -1).find((entry) => entry.sign !== 0);
    if (!lead) {
      const { sign } = row.at(-1)!;
      return { kind: "boolean", value: sign === 0 ? relation !== ">" : sign > 0 && relation !== "==" };
    }
    const shown = lead.sign < 0 ? row.map((entry) => entry.neg()) : row;
    const args = [this.#formula(shown.with(-1, Rational.ZERO)), numberExpr(shown.at(-1)!.neg())] as const;
    return { kind: "compare", relation: lead.sign < 0 ? relation.replace(">", "<") as Relation : relation, args };
  }

  /** The formula that gives a variable the value of a function of the point. */
  assign(target: string, row: ExactRow): Assignment {
    return { ...this.locate(this.#formula(row)), target };
  }

  /** A derived formula with its text. */
  locate(expr: Expr): Located {
    return { expr, place: { block: this.component.name, formula: formatFormula(expr) } };
  }

  #formula(row: ExactRow): Expr {
    const linear = affineExpr(row.slice(0, -1), this.#entries.map((_, k) => String(k)), row.at(-1)!);
    return substitute(linear, (k) => this.#entries[Number(k)]);
  }

  #add(zeros: Zeros, solved: SolvedMode): PairMode {
    const { pairs, component: { name: block, states, modes: [{ output }] } } = this;
    const name = pairs.map(({ names }, k) => names[zeros[k]]).join(" & ");
    const { constraints, values, rates } = solved;
    const unknown = this.forcings.findIndex(({ order }, k) =>
      order === HIGHEST_ORDER && values.slice(rates.length).some((row) => row[states.length + k].sign !== 0)
    );
    if (unknown >= 0) {
      throw new LimitError(`The flow needs more than ${HIGHEST_ORDER - 1} derivatives of a source`, {
        place: { block, item: `mode ${name}` },
        hint: "Make the source a state, with a flow of its own",
      });
    }
    const during = (row: ExactRow): ExactRow => reduceRow(applyRow(row, values), constraints);
    const signs = pairs.map(({ closed }, k) =>
      closed ? this.position(k, zeros) : this.compare(during(this.sides[k][1 - zeros[k]]), ">=")
    );
    const variables = new Map(pairs.map(({ variable }, k) => [variable, during(this.sides[k][0])]));
    const ties = constraints.map((row) => this.compare(row, "=="));
    const source = {
      name,
      flow: states.map((state, i) => this.assign(state, reduceRow(rates[i], constraints))),
      output: output.map((it) => variables.has(it.target) ? this.assign(it.target, variables.get(it.target)!) : it),
      invariant: this.locate(allOf([...ties, ...signs])),
    };
    const mode = { ...solved, zeros, index: this.modes.length, source, ties: allOf(ties), signs };
    this.modes.push(mode);
    this.onMode(source);
    return mode;
  }

  #restitution(pair: number, params: ReadonlyMap<string, Rational>): number {
    const { restitution } = this.pairs[pair];
    if (!restitution) return 0;
    const { expr, place } = restitution;
    const value = evaluateConstant(expr, params, place).toNumber();
    if (!(value >= 0 && value <= 1)) throw new ModelError(`Expected a number from 0 to 1, but got ${value}`, { place });
    const rate = this.gapRate(pair);
    if (value === 0 || rate && applyRow(rate, this.rates)[this.rates.length + pair].sign > 0) return value;
    throw new ModelError("Restitution needs a gap as the partner, and a force that opens it as the variable", {
      place,
      hint: "The variable must first appear in the second derivative of the partner",
    });
  }
}
