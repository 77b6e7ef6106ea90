import { Halfspace } from "./halfspace.ts";
import { content, gcd, lcm, quotientToNumber } from "../numeric/integer.ts";
import { Rational } from "../numeric/rational.ts";

/** An exact affine function `row · (1, z) / denominator`. Like a half-space, it serves in any larger space. */
export class Affine {
  /** The constant first, with trailing zeros trimmed. Not always in lowest terms, which are costly and seldom needed. */
  readonly row: readonly bigint[];
  /** Positive. */
  readonly denominator: bigint;
  #key: string | undefined;
  #halfspace: Halfspace | undefined;
  #nearest: readonly number[] | undefined;

  /** Takes ownership of `row`. */
  constructor(row: bigint[], denominator: bigint = 1n) {
    while (row.length > 1 && row[row.length - 1] === 0n) row.pop();
    this.row = row;
    this.denominator = denominator;
  }

  /** The coordinate with this index, from 0. */
  static coordinate(index: number): Affine {
    const row = new Array<bigint>(index + 2).fill(0n);
    row[index + 1] = 1n;
    return new Affine(row);
  }

  /** A constant. */
  static constant({ numerator, denominator }: Rational): Affine {
    return new Affine([numerator], denominator);
  }

  /** `(weights[0] + weights[1] parts[0] + weights[2] parts[1] + …) / divisor`. */
  static combine(weights: readonly bigint[], parts: readonly Affine[], divisor: bigint = 1n): Affine {
    let common = 1n;
    let length = 1;
    for (let i = 0; i + 1 < weights.length; i++) {
      if (weights[i + 1] === 0n) continue;
      if (parts[i].denominator !== 1n) common = lcm(common, parts[i].denominator);
      length = Math.max(length, parts[i].row.length);
    }
    const sum = new Array<bigint>(length).fill(0n);
    sum[0] = (weights[0] ?? 0n) * common;
    for (let i = 0; i + 1 < weights.length; i++) {
      if (weights[i + 1] === 0n) continue;
      const { row, denominator } = parts[i];
      const factor = denominator === common ? weights[i + 1] : weights[i + 1] * (common / denominator);
      for (let j = 0; j < row.length; j++) if (row[j] !== 0n) sum[j] += factor * row[j];
    }
    return new Affine(sum, common * divisor);
  }

  /** Whether no coordinate matters. */
  get isConstant(): boolean {
    return this.row.length === 1;
  }

  /** The doubles nearest to the constant and the slopes, as far as `row` goes. */
  get nearest(): readonly number[] {
    return this.#nearest ??= this.row.map((entry) => quotientToNumber(entry, this.denominator));
  }

  /** Text that is the same for two functions exactly when they are equal. */
  get key(): string {
    if (this.#key === undefined) {
      const { row, denominator } = this.reduced();
      this.#key = `${row}/${denominator}`;
    }
    return this.#key;
  }

  /** The same function in lowest terms. */
  reduced(): Affine {
    const divisor = this.denominator === 1n ? 1n : gcd(content(this.row), this.denominator);
    return divisor === 1n ? this : new Affine(this.row.map((entry) => entry / divisor), this.denominator / divisor);
  }

  /** The set where the function is at least 0, or above 0 if strict. */
  halfspace(strict: boolean): Halfspace {
    this.#halfspace ??= new Halfspace(this.row, false);
    return strict ? this.#halfspace.interior : this.#halfspace;
  }

  /** `this - other`. */
  minus(other: Affine): Affine {
    return Affine.combine([0n, 1n, -1n], [this, other]);
  }

  /** The function with each coordinate replaced by the function at its index. */
  compose(coordinates: readonly Affine[]): Affine {
    return Affine.combine(this.row, coordinates, this.denominator);
  }

  /** The constant for column 0, and the slope along coordinate j for column j + 1. */
  coefficient(column: number): Rational {
    return Rational.of(this.row[column] ?? 0n, this.denominator);
  }

  /** The value at a homogeneous integer point `(w, w z)`. */
  at(point: readonly bigint[]): Rational {
    return Rational.of(this.row.reduce((total, entry, j) => total + entry * point[j], 0n), this.denominator * point[0]);
  }
}

/** The half-space with each coordinate replaced by the function at its index. */
export function composeHalfspace({ row, strict }: Halfspace, coordinates: readonly Affine[]): Halfspace {
  return new Halfspace(Affine.combine(row, coordinates).row, strict);
}

/** A row over some coordinates, as a row over all: coordinate j moves to `positions[j]`. Positions ascend. */
export function embedRow(row: readonly bigint[], positions: readonly number[]): bigint[] {
  const embedded = new Array<bigint>(row.length > 1 ? positions[row.length - 2] + 2 : 1).fill(0n);
  row.forEach((entry, j) => embedded[j === 0 ? 0 : positions[j - 1] + 1] = entry);
  return embedded;
}

/** What `eliminate` finds. */
export interface Elimination {
  /** Every old coordinate as a function of the new ones: those that were kept, then the unknowns that stay free. */
  readonly coordinates: readonly Affine[];
  /** The old index of each new coordinate. */
  readonly remaining: readonly number[];
  /** How many unknowns the equations leave free. */
  readonly free: number;
  /** Functions of the kept coordinates that must be zero for the equations to have a solution. */
  readonly conditions: readonly Affine[];
}

/** Solves `equations = 0` for the coordinates from `kept` up to `total`, by Gauss-Jordan elimination. */
export function eliminate(equations: readonly Affine[], kept: number, total: number): Elimination {
  let pending = [...equations];
  const solved = new Map<number, Affine>();
  for (let unknown = kept; unknown < total; unknown++) {
    const column = unknown + 1;
    const pivot = pending.find(({ row }) => row[column]);
    if (!pivot) continue;
    const size = pivot.row[column];
    const direction = size > 0n ? -1n : 1n;
    const value = new Affine(pivot.row.map((entry, j) => j === column ? 0n : direction * entry), -direction * size);
    const replace = (form: Affine): Affine => {
      if (!form.row[column]) return form;
      const rest = new Affine(form.row.map((entry, j) => j === column ? 0n : entry));
      return Affine.combine([0n, 1n, form.row[column]], [rest, value], form.denominator).reduced();
    };
    pending.splice(pending.indexOf(pivot), 1);
    pending = pending.map(replace);
    for (const [other, form] of solved) solved.set(other, replace(form));
    solved.set(unknown, value);
  }
  let next = 0;
  const renumbered = Array.from({ length: total }, (_, j) => Affine.coordinate(solved.has(j) ? 0 : next++));
  return {
    coordinates: renumbered.map((form, j) => solved.get(j)?.compose(renumbered) ?? form),
    remaining: [...renumbered.keys()].filter((j) => !solved.has(j)),
    free: next - kept,
    conditions: pending.filter(({ row }) => row.length > 1 || row[0] !== 0n),
  };
}
