// A gearbox is often written as one switch for each gear, `F_i = gear_i ? R_i*torque : 0`, with a constraint that at
// most one gear is engaged. Big-M rows for each switch alone let a relaxation take the full torque in every gear at
// once. The disjunctive form splits the torque among the gears instead, and two rows for each shared factor say the
// same.

import { linearKey, scaleLinear, signalLinear, subtractLinear, sumLinear } from "../../dha/lowering/algebra.ts";
import type { Linear } from "../../dha/flat.ts";
import { Rational } from "../../../maths/numeric/rational.ts";
import { negation, type Program, type Row } from "./program.ts";

/** The binaries of a row that says that at most one of them is 1, or else none. */
function exclusiveIn({ value: { constant, terms } }: Row, program: Program): number[] {
  const isExclusion = constant.sign > 0 &&
    terms.every(({ signal, coefficient }) => program.columns[signal].binary && coefficient.neg().equals(constant));
  return isExclusion ? terms.map(({ signal }) => signal) : [];
}

/** Formulas that are known to equal a binary times a factor. */
export class Products {
  readonly #byFactor = new Map<string, { factor: Linear; byBinary: Map<number, Linear> }>();

  /** Records that `product = binary * factor`. */
  note(binary: Linear, factor: Linear, product: Linear): void {
    if (binary.terms.length !== 1 || binary.constant.sign !== 0) return;
    const scale = Rational.ONE.div(factor.terms[0].coefficient);
    const unit = scaleLinear(factor, scale);
    const key = linearKey(unit);
    if (!this.#byFactor.has(key)) this.#byFactor.set(key, { factor: unit, byBinary: new Map() });
    this.#byFactor.get(key)!.byBinary.set(binary.terms[0].signal, scaleLinear(product, scale));
  }

  /** For each exclusion among the rows: what the products leave of a factor is its share for when no binary is 1. */
  join(program: Program, rows: readonly Row[], suffix: string): void {
    for (const exclusive of rows.map((row) => exclusiveIn(row, program))) {
      for (const { factor, byBinary } of exclusive.length > 1 ? this.#byFactor.values() : []) {
        const binaries = exclusive.filter((binary) => byBinary.has(binary));
        if (binaries.length < 2) continue;
        const rest = subtractLinear(factor, sumLinear(binaries.map((binary) => byBinary.get(binary)!)));
        const none = negation(sumLinear(binaries.map(signalLinear)));
        const { lower, upper } = program.range(factor);
        const add = (value: Linear): void => program.addRow({ name: `shares${suffix}`, kind: "switch", value });
        if (lower) add(subtractLinear(rest, scaleLinear(none, lower)));
        if (upper) add(subtractLinear(scaleLinear(none, upper), rest));
      }
    }
  }
}
