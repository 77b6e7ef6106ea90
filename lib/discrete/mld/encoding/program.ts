// A mixed-integer linear program with exact coefficients, while it is being written. Its formulas are `Linear` values
// whose "signals" are columns. A truth value is a formula that is 0 or 1: a constant, a binary, or one minus a binary.

import {
  constantLinear,
  negateLinear,
  scaleLinear,
  signalLinear,
  subtractLinear,
  sumLinear,
} from "../../dha/lowering/algebra.ts";
import type { Linear } from "../../dha/flat.ts";
import { checkpoint } from "../../../support/budget.ts";
import { ModelError } from "../../../support/errors.ts";
import { gcd, lcm } from "../../../maths/numeric/integer.ts";
import { Rational } from "../../../maths/numeric/rational.ts";
import { addScaled, isEmpty, meet, type Range, UNIT_RANGE } from "./range.ts";

export const ZERO: Linear = constantLinear(Rational.ZERO);
export const ONE: Linear = constantLinear(Rational.ONE);

/** What a row of an MLD model stands for. */
export type MldRowKind = "event" | "logic" | "mode" | "switch" | "constraint" | "dynamics" | "cost" | "cut";

/** An unknown. */
export interface Column {
  readonly name: string;
  readonly binary: boolean;
  /** Narrowed as constraints become known. */
  range: Range;
  /** The columns that its value is made from, to find which one lacks a bound. */
  readonly sources?: readonly Linear[];
  /**
   * It differs from `centre` by an amount in `offset`, which keeps ranges from forgetting that the two move together.
   */
  readonly near?: { readonly centre: Linear; readonly offset: Range };
  /** All its values are whole multiples of this. */
  readonly grid?: Rational;
}

/** `value >= 0`, or `value = 0` if it is an equation. */
export interface Row {
  readonly name: string;
  readonly kind: MldRowKind;
  readonly value: Linear;
  readonly equation?: boolean;
  /** Where `active` is 1, the row is a boundary that the model tests exactly, and that `strict` leaves out. */
  readonly edge?: { readonly active: Linear; readonly strict: boolean };
}

/** A big M is needed, and some variable has no bound on the side that matters. */
export class MissingBoundError extends ModelError {}

/** The opposite truth value. */
export function negation(truth: Linear): Linear {
  return subtractLinear(ONE, truth);
}

/** The value of a formula that reads no column. */
export function constantOf({ constant, terms }: Linear): Rational | undefined {
  return terms.length === 0 ? constant : undefined;
}

/** A formula with others in place of its signals. */
export function substitute({ constant, terms }: Linear, valueOf: (signal: number) => Linear): Linear {
  const parts = terms.map(({ signal, coefficient }) => scaleLinear(valueOf(signal), coefficient));
  return sumLinear([constantLinear(constant), ...parts]);
}

/** The value of a formula at exact values of its signals. */
export function valueAt({ constant, terms }: Linear, valueOf: (signal: number) => Rational): Rational {
  return terms.reduce((total, { signal, coefficient }) => total.add(coefficient.mul(valueOf(signal))), constant);
}

/** A grid is kept only if doubles hold its points exactly, and a solver can tell them apart. */
const FINEST_GRID = 10_000n;

export class Program {
  readonly columns: Column[] = [];
  readonly rows: Row[] = [];
  /** Whether some row has been seen to hold nowhere, by exact arithmetic. */
  contradicted = false;
  readonly #model: string;

  constructor(model: string) {
    this.#model = model;
  }

  addBinary(name: string): Linear {
    return signalLinear(this.columns.push({ name, binary: true, range: UNIT_RANGE, grid: Rational.ONE }) - 1);
  }

  addReal(column: Omit<Column, "binary">): Linear {
    if (isEmpty(column.range)) this.contradicted = true;
    return signalLinear(this.columns.push({ ...column, binary: false }) - 1);
  }

  /** Adds a row, unless it is a constant that holds. */
  addRow(row: Row): void {
    checkpoint();
    const constant = constantOf(row.value);
    const strict = row.edge?.strict && constantOf(row.edge.active)?.sign === 1;
    if (constant && (row.equation ? constant.sign === 0 : constant.sign >= Number(Boolean(strict)))) return;
    if (constant) this.contradicted = true;
    this.rows.push(row);
  }

  /** The range of a formula over the ranges of its columns. */
  range(value: Linear): Range {
    const plain = this.#boxRange(value);
    const last = value.terms.length > 1 && value.terms.findLast(({ signal }) => this.columns[signal].near);
    if (!last) return plain;
    const { centre, offset } = this.columns[last.signal].near!;
    const rest = { ...value, terms: value.terms.filter((term) => term !== last) };
    const centred = this.range(sumLinear([rest, scaleLinear(centre, last.coefficient)]));
    return meet(plain, addScaled(centred, last.coefficient, offset));
  }

  /** The same, where each of `conditions` is at least 0. Each is used alone, by the multiple that cancels a term. */
  rangeWhere(value: Linear, conditions: readonly Linear[]): Range {
    let range = this.range(value);
    for (const condition of conditions) {
      for (const { signal, coefficient } of value.terms) {
        const shared = condition.terms.find((term) => term.signal === signal);
        if (!shared) continue;
        const factor = coefficient.div(shared.coefficient);
        const { lower, upper } = this.#boxRange(subtractLinear(value, scaleLinear(condition, factor)));
        const narrower = meet(range, factor.sign > 0 ? { lower } : { upper });
        if (!isEmpty(narrower)) range = narrower;
      }
    }
    return range;
  }

  /** Narrows the real columns of a formula that is known to be at least 0. */
  narrow(value: Linear): void {
    for (const term of value.terms) {
      const column = this.columns[term.signal];
      if (column.binary) continue;
      const { upper } = this.#boxRange({ ...value, terms: value.terms.filter((other) => other !== term) });
      if (!upper) continue;
      const limit = upper.neg().div(term.coefficient);
      const range = meet(column.range, term.coefficient.sign > 0 ? { lower: limit } : { upper: limit });
      if (isEmpty(range)) this.contradicted = true;
      else column.range = range;
    }
  }

  /** A number of which every value of these formulas is a whole multiple, as with counters and timers. */
  gridOf(values: readonly Linear[]): Rational | undefined {
    if (values.some(({ terms }) => terms.some(({ signal }) => !this.columns[signal].grid))) return undefined;
    const steps = values.flatMap(({ constant, terms }) => [
      constant,
      ...terms.map(({ signal, coefficient }) => coefficient.mul(this.columns[signal].grid!)),
    ]);
    const denominator = steps.reduce((common, step) => lcm(common, step.denominator), 1n);
    const numerator = steps.reduce((common, step) => gcd(common, step.numerator), 0n);
    return numerator > 0n && FINEST_GRID % denominator === 0n ? Rational.of(numerator, denominator) : undefined;
  }

  /** The error for a formula that `purpose` needs a lower bound of, with the variable to blame. */
  missingBound(value: Linear, purpose: string): MissingBoundError {
    const { name, side } = this.#blame(value) ?? { name: "a signal of a loop", side: "lower or upper" };
    return new MissingBoundError(`A big M is needed for ${purpose}, but ${name} has no ${side} bound`, {
      place: { block: this.#model },
      hint: "Give it one where it is declared",
    });
  }

  #blame(value: Linear): { name: string; side: string } | undefined {
    for (const { signal, coefficient } of value.terms) {
      const { name, range, sources = [] } = this.columns[signal];
      const side = coefficient.sign > 0 ? "lower" : "upper";
      if (range[side]) continue;
      for (const source of sources) {
        const cause = this.#blame(side === "lower" ? source : negateLinear(source));
        if (cause) return cause;
      }
      return { name, side };
    }
  }

  #boxRange({ constant, terms }: Linear): Range {
    let range: Range = { lower: constant, upper: constant };
    for (const { signal, coefficient } of terms) range = addScaled(range, coefficient, this.columns[signal].range);
    return range;
  }
}
