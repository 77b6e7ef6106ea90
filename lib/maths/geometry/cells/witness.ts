// Points inside a polyhedron that people can read: central, and in short decimals.

import { abs, bitLength } from "../../numeric/integer.ts";
import { overCommonDenominator, Rational } from "../../numeric/rational.ts";
import { dot, Halfspace } from "../halfspace.ts";
import { Optimizer } from "../sets/measures/optimizer.ts";
import { sliceRows } from "../sets/projection.ts";

const HALF = Rational.of(1n, 2n);
const EIGHTH = Rational.of(1n, 8n);

/** Whether the number is the shortest decimal of a double, and so means the same after rounding. */
export function survives(value: Rational): boolean {
  const rounded = value.toNumber();
  return Number.isFinite(rounded) && Rational.from(rounded).equals(value);
}

function powerOfTen(exponent: number): Rational {
  return exponent >= 0 ? Rational.of(10n ** BigInt(exponent)) : Rational.of(1n, 10n ** BigInt(-exponent));
}

/** The shortest decimal within `radius` of `centre`. */
function shortDecimalNear(centre: Rational, radius: Rational): Rational {
  if (radius.sign === 0) return centre;
  const bits = bitLength(radius.numerator) - bitLength(radius.denominator);
  for (let exponent = Math.ceil((bits + 2) * Math.log10(2));; exponent--) {
    const step = powerOfTen(exponent);
    const rounded = Rational.of(centre.div(step).add(HALF).floor()).mul(step);
    if (rounded.sub(centre).abs().compare(radius) <= 0) return rounded;
  }
}

/** A short decimal well inside an interval, whose ends may be missing. */
function wellInside(low: Rational | undefined, high: Rational | undefined): Rational {
  if (low && high) return shortDecimalNear(low.add(high).mul(HALF), high.sub(low).mul(EIGHTH));
  if (high) return wellInside(high.neg(), undefined).neg();
  if (!low || low.compare(Rational.ONE.neg()) <= 0) return Rational.ZERO;
  const relative = low.mul(EIGHTH);
  const margin = relative.compare(Rational.ONE) > 0 ? relative : Rational.ONE;
  return shortDecimalNear(low.add(margin), margin.mul(HALF));
}

/** The coordinates in groups that no row joins. */
export function independentGroups(dimension: number, halfspaces: readonly Halfspace[]): number[][] {
  const groupOf = Array.from({ length: dimension }, (_, i) => [i]);
  for (const { row } of halfspaces) {
    const target = groupOf[row.length - 2];
    for (let k = 1; k < row.length; k++) {
      if (row[k] === 0n || groupOf[k - 1] === target) continue;
      for (const i of groupOf[k - 1]) {
        target.push(i);
        groupOf[i] = target;
      }
    }
  }
  return [...new Set(groupOf)].map((group) => group.sort((a, b) => a - b));
}

/** Fixes one coordinate after another near the middle of what the earlier ones leave of its range. */
function fixInTurn(dimension: number, halfspaces: readonly Halfspace[]): Rational[] {
  const point: Rational[] = [];
  for (let rows = halfspaces; point.length < dimension;) {
    const program = new Optimizer(dimension - point.length, rows);
    const value = wellInside(program.minimum([0n, 1n]), program.maximum([0n, 1n]));
    rows = sliceRows(rows, new Map([[0, value]]));
    point.push(value);
  }
  return point;
}

/** Axes that span the whole integer lattice, chosen by Euclid's algorithm so that each equality fixes one of them. */
function latticeAxes(dimension: number, equalities: readonly Halfspace[]): bigint[][] {
  const fixed: bigint[][] = [];
  let free = Array.from({ length: dimension }, (_, i) => new Array<bigint>(dimension + 1).fill(0n).with(i + 1, 1n));
  for (const { row } of equalities) {
    for (;;) {
      const crossing = free.filter((axis) => dot(row, axis) !== 0n);
      if (crossing.length === 0) break;
      const least = crossing.reduce((best, axis) => abs(dot(row, axis)) < abs(dot(row, best)) ? axis : best);
      if (crossing.length === 1) fixed.push(...free.splice(free.indexOf(least), 1));
      free = free.map((axis) => {
        const times = axis === least ? 0n : dot(row, axis) / dot(row, least);
        return axis.map((entry, k) => entry - times * least[k]);
      });
    }
  }
  return [...fixed, ...free];
}

/** As `fixInTurn`. On a flat set that can leave a coordinate such as 1/3; along lattice axes decimals stay decimals. */
function decimalPoint(dimension: number, halfspaces: readonly Halfspace[]): Rational[] {
  const point = fixInTurn(dimension, halfspaces);
  if (point.every(survives)) return point;
  const { integers, denominator } = overCommonDenominator(point);
  const equalities = halfspaces.filter(({ row }) => dot(row, [denominator, ...integers]) === 0n);
  if (equalities.length === 0) return point;
  const axes = latticeAxes(dimension, equalities);
  const turned = halfspaces.map(({ row }) => new Halfspace([row[0], ...axes.map((axis) => dot(row, axis))], false));
  const steps = overCommonDenominator(fixInTurn(dimension, turned));
  const other = point.map((_, i) =>
    Rational.of(dot(steps.integers, axes.map((axis) => axis[i + 1])), steps.denominator)
  );
  return other.every(survives) ? other : point;
}

/** A point in the relative interior of a non-empty polyhedron, fairly central and in short decimals where it can be. */
export function readableWitness(dimension: number, halfspaces: readonly Halfspace[]): Rational[] {
  const point = new Array<Rational>(dimension);
  for (const group of independentGroups(dimension, halfspaces)) {
    const rows = halfspaces.filter(({ row }) => group.includes(row.length - 2))
      .map(({ row }) => new Halfspace([row[0], ...group.map((i) => row[i + 1] ?? 0n)], false));
    decimalPoint(group.length, rows).forEach((value, at) => point[group[at]] = value);
  }
  return point;
}
