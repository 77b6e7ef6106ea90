// A polyhedron as `A z <= b` in doubles. Rows that doubles cannot hold are rounded outwards, so no point is lost.

import { checkpoint } from "../../../support/budget.ts";
import { scaledToIntegers } from "../../numeric/decimal.ts";
import { abs, quotientToNumber } from "../../numeric/integer.ts";
import { LazyVector, productSign, ROUNDING } from "../../numeric/lazy_vector.ts";
import { Rational } from "../../numeric/rational.ts";
import { roundUp } from "../../numeric/rounding.ts";
import type { Halfspace } from "../halfspace.ts";
import { largest, leadingPowerOfTen, readableDivisor } from "./describe.ts";

const WIDEST_RATIO = 10n ** 300n;
/** A row of an unbounded set is turned by at most about this angle. */
const LARGEST_TILT = 2 ** -30;

/** A row `[b, ...a]` of `a·z <= b`: `exact` over `divisor`, and the nearest doubles. */
interface ScaledRow {
  readonly exact: readonly bigint[];
  readonly divisor: bigint;
  readonly nearest: number[];
  /** Whether those are exact. */
  readonly isExact: boolean;
}

/** Where a non-empty set lies: within `reach` of the origin in each coordinate, plus any sum of the `rays`. */
export interface Extent {
  readonly reach: readonly number[];
  readonly rays: readonly LazyVector[];
}

/** Whether a double stands for the fraction exactly. */
function isExactIn(entry: bigint, divisor: bigint): boolean {
  const nearest = quotientToNumber(entry, divisor);
  if (!Number.isFinite(nearest)) return false;
  const [denominator, numerator] = scaledToIntegers([1, nearest]);
  return numerator * divisor === entry * denominator;
}

/** A row scaled to be readable: so that doubles mean it exactly if they can, and are never infinite. */
export function scaledRow({ row }: Halfspace, dimension: number): ScaledRow {
  checkpoint();
  const exact = Array.from({ length: dimension + 1 }, (_, k) => (k ? -1n : 1n) * (row[k] ?? 0n));
  const scaledBy = (divisor: bigint, isExact: boolean): ScaledRow => ({
    exact,
    divisor,
    isExact,
    nearest: exact.map((entry) => quotientToNumber(entry, divisor)),
  });
  const widest = largest(row) < WIDEST_RATIO ? 0n : leadingPowerOfTen(largest(row)) / WIDEST_RATIO;
  const fits = (divisor: bigint): boolean =>
    widest === 0n || (divisor >= widest && row.every((entry) => entry === 0n || abs(entry) * WIDEST_RATIO >= divisor));
  const divisors = [...new Set([readableDivisor(row), 1n, leadingPowerOfTen(largest(row.slice(1)))])].filter(fits);
  const holding = divisors.find((divisor) => row.every((entry) => isExactIn(entry, divisor)));
  return scaledBy(holding ?? divisors[0] ?? widest, holding !== undefined);
}

/** The normal, turned towards `outward` until no ray leaves through it, if a slight turn does that. */
function tilted(normal: readonly number[], outward: readonly number[], rays: readonly LazyVector[]): readonly number[] {
  const size = Math.max(...normal.map(Math.abs));
  for (let tilt = 0; tilt <= LARGEST_TILT; tilt = 4 * tilt || ROUNDING) {
    const turned = normal.map((a, j) => a + tilt * size * outward[j]);
    const row = LazyVector.ofDecimals([0, ...turned]);
    if (rays.every((ray) => productSign(row, ray) <= 0)) return turned;
  }
  return normal;
}

/**
 * The rows as `[b, ...a]`. `findExtent` is asked only if some normal must be rounded. With no extent, or along a line in
 * the set, no rounding of a normal is outward, and it is the nearest.
 */
export function outwardRows(
  halfspaces: readonly Halfspace[],
  dimension: number,
  findExtent: () => Extent | undefined,
): number[][] {
  const rows = halfspaces.map((halfspace) => scaledRow(halfspace, dimension));
  const isPlain = rows.map(({ exact, divisor, isExact }) =>
    isExact || exact.every((entry, k) => k === 0 || isExactIn(entry, divisor))
  );
  const extent = isPlain.includes(false) ? findExtent() : undefined;
  // The mean of the normals is negative on every ray that is not part of a line.
  const outward = new Array<number>(dimension).fill(0);
  for (const { nearest: [, ...normal] } of extent?.rays.length ? rows : []) {
    const length = Math.hypot(...normal) || 1;
    normal.forEach((a, j) => outward[j] += a / length / rows.length);
  }
  return rows.map(({ exact, divisor, nearest: [bound, ...normal] }, i) => {
    checkpoint();
    if (rows[i].isExact) return rows[i].nearest;
    if (isPlain[i] || !extent) return [roundUp(Rational.of(exact[0], divisor)), ...normal];
    const turned = extent.rays.length > 0 ? tilted(normal, outward, extent.rays) : normal;
    let margin = 2 * ROUNDING * Math.abs(bound);
    turned.forEach((a, j) => {
      if (a === 0 && exact[j + 1] === 0n) return;
      margin += 2 * (Math.abs(a - normal[j]) + ROUNDING * Math.abs(a) + Number.MIN_VALUE) * extent.reach[j];
    });
    return [Number.isFinite(bound + margin) ? bound + margin : bound, ...turned];
  });
}
