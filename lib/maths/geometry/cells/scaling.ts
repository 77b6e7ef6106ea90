// Changes of scale and coordinates that let the cell search work in small integers, or with balanced doubles.

import { checkpoint } from "../../../support/budget.ts";
import { bitLength, content } from "../../numeric/integer.ts";
import { overCommonDenominator, Rational } from "../../numeric/rational.ts";
import type { ExactBasis } from "../kernel/exact_basis.ts";
import { Halfspace } from "../halfspace.ts";

/** A pivot subtracts two products of two minors, and the result must stay below 2^53. */
const LARGEST_MINOR = 2 ** 26 - 1;

function norm({ row }: Halfspace): number {
  return Math.sqrt(row.reduce((sum, entry) => sum + Number(entry) ** 2, 0));
}

/** Whether Hadamard's bound keeps every minor of up to `width` rows small enough for exact pivots in doubles. */
export function fitsDoubles(rows: readonly Halfspace[], width: number): boolean {
  const largest = Float64Array.from(rows, norm).sort().slice(-width);
  return largest.reduce((product, size) => product * size, 1) < LARGEST_MINOR;
}

/** Scales a row's coordinates by the columns' units. A column that has no unit yet gets the one that makes it ±1. */
function inUnits(values: readonly bigint[], units: (Rational | undefined)[]): Halfspace {
  const known = values.map((value, j) => units[j]?.mul(Rational.of(value)) ?? Rational.ZERO);
  const { integers, denominator } = overCommonDenominator(known);
  const common = content(integers) || 1n;
  values.forEach((value, j) => {
    if (value === 0n || units[j]) return;
    units[j] = Rational.of(common, denominator * value).abs();
    integers[j] = value > 0n ? common : -common;
  });
  return new Halfspace(integers, true);
}

/**
 * The same arrangement in the coordinates of its own basis, if that makes it small. This undoes any affine change of
 * coordinates, so that units, decimal offsets and rotations do not cost a structured arrangement its integers.
 */
export function smallEquivalent(
  rows: readonly Halfspace[],
  exact: ExactBasis,
  basis: readonly number[],
  others: readonly number[],
): Halfspace[] | undefined {
  const small = [...rows];
  const units = basis.map((): Rational | undefined => undefined);
  basis.forEach((id, j) => small[id] = new Halfspace([...new Array<bigint>(j).fill(0n), 1n], true));
  // Units spread along shared columns. A row waits for a unit in one of its columns, until no other row is ready.
  const waitingFor = basis.map((): number[] => []);
  const coordinates = new Map<number, readonly bigint[]>();
  const settle = (first: number): boolean => {
    const ready = [first];
    for (const id of ready) {
      const values = coordinates.get(id);
      if (!values) continue;
      coordinates.delete(id);
      small[id] = inUnits(values, units);
      if (norm(small[id]) >= LARGEST_MINOR) return false;
      values.forEach((value, j) => value !== 0n && waitingFor[j].splice(0).forEach((other) => ready.push(other)));
    }
    return true;
  };
  for (const id of others) {
    const values = exact.values(rows[id].row);
    coordinates.set(id, values);
    if (id === others[0] || values.some((value, j) => value !== 0n && units[j])) {
      if (!settle(id)) return undefined;
    } else values.forEach((value, j) => value !== 0n && waitingFor[j].push(id));
  }
  return others.every(settle) && fitsDoubles(others.map((id) => small[id]), basis.length) ? small : undefined;
}

function mean(values: readonly number[]): number {
  const present = values.filter(Number.isFinite);
  return present.reduce((sum, value) => sum + value, 0) / (present.length || 1);
}

/** For each row, the power of two that is its size once the columns have been balanced. It only guides the search. */
export function balancedExponents(rows: readonly Halfspace[], width: number): number[] {
  const logarithm = (entry = 0n): number => {
    const size = Math.abs(Number(entry));
    return size === Infinity ? bitLength(entry) : Math.log2(size);
  };
  const sizes = rows.map(({ row }) => {
    checkpoint();
    return Array.from({ length: width }, (_, j) => logarithm(row[j]));
  });
  let columns = new Array<number>(width).fill(0);
  for (let round = 0; round < 2; round++) {
    const means = sizes.map((row) => mean(row.map((size, j) => size - columns[j])));
    columns = columns.map((_, j) => mean(sizes.map((row, i) => row[j] - means[i])));
  }
  return sizes.map((row) => Math.round(Math.max(...row.map((size, j) => size - columns[j]))));
}
