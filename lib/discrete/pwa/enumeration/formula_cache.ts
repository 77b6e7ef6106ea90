import type { Linear } from "../../dha/flat.ts";
import { overCommonDenominator } from "../../../maths/numeric/rational.ts";
import { Affine } from "../../../maths/geometry/affine.ts";

/** Bounds the memory of a search that streams. */
const MOST_ENTRIES = 4096;

/** A trie whose path is the values that a formula reads. */
interface Entry {
  value: Affine | undefined;
  next: Map<Affine, Entry> | undefined;
}

interface Compiled {
  readonly weights: readonly bigint[];
  readonly divisor: bigint;
  readonly isCopy: boolean;
  root: Entry;
}

/**
 * Evaluates linear formulas on affine values. Most branches of a search meet the same values again, and get the same
 * object back, along with the half-space and key that are cached on it.
 */
export class FormulaCache {
  readonly #compiled = new Map<Linear, Compiled>();
  #entries = 0;

  evaluate(formula: Linear, reals: readonly Affine[]): Affine {
    const compiled = this.#compiled.get(formula) ?? this.#compile(formula), { terms } = formula;
    if (compiled.isCopy) return reals[terms[0].signal];
    if (this.#entries > MOST_ENTRIES + 4 * this.#compiled.size) this.#forget();
    let entry = compiled.root;
    for (const { signal } of terms) {
      let next = (entry.next ??= new Map()).get(reals[signal]);
      if (!next) entry.next.set(reals[signal], next = { value: undefined, next: undefined });
      entry = next;
    }
    if (!entry.value) {
      entry.value = Affine.combine(compiled.weights, terms.map(({ signal }) => reals[signal]), compiled.divisor);
      this.#entries++;
    }
    return entry.value;
  }

  #compile(formula: Linear): Compiled {
    const { integers, denominator } = overCommonDenominator([
      formula.constant,
      ...formula.terms.map((term) => term.coefficient),
    ]);
    const isCopy = integers.length === 2 && integers[0] === 0n && integers[1] === denominator;
    const compiled = { weights: integers, divisor: denominator, isCopy, root: { value: undefined, next: undefined } };
    this.#compiled.set(formula, compiled);
    return compiled;
  }

  #forget(): void {
    for (const compiled of this.#compiled.values()) compiled.root = { value: undefined, next: undefined };
    this.#entries = 0;
  }
}
