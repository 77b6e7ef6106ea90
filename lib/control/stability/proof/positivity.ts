// Sufficient tests that a function is positive on a polyhedron. Each is written twice: in doubles as matrix
// inequalities, for the solver to propose a function, and in fractions, to prove what was proposed.

import { Affine } from "../../../maths/geometry/affine.ts";
import { dot } from "../../../maths/geometry/halfspace.ts";
import type { Polyhedron } from "../../../maths/geometry/sets/polyhedron.ts";
import { abs, bitLength, quotientToNumber } from "../../../maths/numeric/integer.ts";
import { applyMatrix, type FloatMatrix } from "../../../maths/numeric/float_matrix.ts";
import { homogeneousPoint, overCommonDenominator, Rational } from "../../../maths/numeric/rational.ts";
import { checkpoint } from "../../../support/budget.ts";
import { type Cell, tangentCone, touchesOrigin } from "../cells.ts";
import { powerOfTwoNear } from "../equilibrium.ts";
import { QuadraticForm } from "./form.ts";

/** Multipliers are rounded to whole multiples of 2^-MULTIPLIER_BITS, which keeps the common denominator short. */
const MULTIPLIER_BITS = 64;

/** The degree of a Lyapunov function's pieces. */
export type Degree = 1 | 2;

/** One matrix inequality of a test. */
export interface TestBlock {
  readonly size: number;
  /** What a function, as a matrix over (1, z), adds to the block. */
  read(matrix: FloatMatrix): number[];
  readonly slacks: readonly number[][];
}

/** A test that a function is at least `margin |z|^degree` on a set, and away from the equilibrium also above zero. */
export interface PositivityTest {
  /** Each must be at least the margin times the identity. */
  readonly blocks: readonly TestBlock[];
  /** Whether the function passes, exactly, given the solver's multipliers for each block. */
  proves(form: QuadraticForm, margin: Rational, multipliers: readonly (readonly number[])[]): boolean;
}

/** About the distance of a part of a cell from the equilibrium, as a power of two; 1 if only Booleans set it apart. */
export function distanceOf(cell: Cell, part: Polyhedron = cell.polyhedron): Rational {
  const byBox = cell.polyhedron.boundingBox().map(([low, high]) => Math.max(low, -high));
  const byFaces = part.halfspaces.filter(({ row }) => row[0] < 0n)
    .map(({ row: [constant, ...slopes] }) => quotientToNumber(-constant, slopes.reduce((sum, a) => sum + abs(a), 0n)));
  const distance = Math.max(0, ...byBox, ...byFaces);
  return distance > 0 && distance < Infinity ? powerOfTwoNear(distance) : Rational.ONE;
}

/** The test for a part of a cell. Where that touches the equilibrium, the function must be homogeneous. */
export function positivityTest(degree: Degree, cell: Cell, part: Polyhedron): PositivityTest {
  checkpoint();
  const isCone = cell.isCentral && touchesOrigin(part);
  const set = (isCone ? tangentCone(part) : part).minimal();
  const distance = isCone ? undefined : distanceOf(cell, part);
  return degree === 2 ? sProcedure(set, distance) : generatorTest(set, distance);
}

/** A face scaled by a power of two, so that its entries over `(distance, z)` are about 1. */
export function normalised(row: readonly bigint[], distance: Rational): Affine {
  const shift = bitLength(distance.numerator) - bitLength(distance.denominator);
  const bits = Math.max(...row.map((entry, i) => entry === 0n ? -Infinity : bitLength(entry) - (i === 0 ? shift : 0)));
  return bits >= 0 ? new Affine([...row], 1n << BigInt(bits)) : new Affine(row.map((entry) => entry << BigInt(-bits)));
}

/**
 * The S-procedure: the function less non-negative multiples of products of two faces is positive definite. Without a
 * `distance` the set is a cone, and the constant plays no part.
 */
function sProcedure(set: Polyhedron, distance: Rational | undefined): PositivityTest {
  const n = set.ambientDimension;
  const first = distance ? 0 : 1;
  const rows = [...distance ? [[1n]] : [], ...set.halfspaces.map(({ row }) => row)];
  const faces = rows.map((row) => normalised(row, distance ?? Rational.ONE));
  const pairs = faces.flatMap((_, a) => faces.slice(0, a).map((_, b) => [a, b]));
  const scales = Array.from({ length: n + 1 }, (_, i) => i === 0 && distance ? distance.toNumber() : 1);
  const read = (matrix: FloatMatrix): number[] =>
    matrix.slice(first).flatMap((row, i) => row.slice(first).map((x, j) => x / scales[first + i] / scales[first + j]));
  const floats = faces.map(({ row, denominator }) => scales.map((_, i) => quotientToNumber(row[i] ?? 0n, denominator)));
  const slacks = pairs.map(([a, b]) => read(floats[a].map((x) => floats[b].map((y) => x * y))));
  return {
    blocks: [{ size: n + 1 - first, read, slacks }],
    proves(form, margin, [multipliers]) {
      const floor = QuadraticForm.round(n, distance?.mul(distance).mul(margin) ?? Rational.ZERO, margin);
      const weights = multipliers.map((u) => BigInt(Math.round(Math.max(0, u) * 2 ** MULTIPLIER_BITS)));
      // The products of one face with all earlier ones are one product with their weighted sum.
      const products = faces.map((face, a) => {
        const start = a * (a - 1) / 2;
        const partner = Affine.combine([0n, ...weights.slice(start, start + a)], faces, 1n << BigInt(MULTIPLIER_BITS));
        return QuadraticForm.product(face, partner, n);
      });
      return [floor, ...products].reduce((rest, term) => rest.minus(term), form).isDefiniteFrom(first);
    },
  };
}

/** The vertices `(w, w z)` and the rays `(0, r)` of a set. */
export function generatorsOf(set: Polyhedron): bigint[][] {
  const { vertices, rays } = set.exactGenerators();
  return [...vertices.map(homogeneousPoint), ...rays.map((ray) => [0n, ...overCommonDenominator(ray).integers])];
}

/** An affine function at a generator: `w` times its value at a vertex, or its slope along a ray. */
export function affineValue({ entries: [top], denominator }: QuadraticForm, generator: readonly bigint[]): Rational {
  return Rational.of(2n * dot(top, generator) - top[0] * generator[0], denominator);
}

/** `w distance + |w z|₁` for a generator `(w, w z)`. */
export function sizeOf([w, ...z]: readonly bigint[], distance: Rational): Rational {
  return Rational.of(z.reduce((sum, entry) => sum + abs(entry), 0n)).add(distance.mul(Rational.of(w)));
}

/** An affine function is above a convex one on a polyhedron if it is at each vertex and along each ray. */
function generatorTest(set: Polyhedron, distance: Rational = Rational.ZERO): PositivityTest {
  const generators = generatorsOf(set).map((generator) => ({ generator, size: sizeOf(generator, distance) }));
  const blocks = generators.filter(({ size }) => size.sign > 0).map(({ generator, size }): TestBlock => {
    const unit = generator.map((entry, i) =>
      quotientToNumber((i > 0 ? 2n : 1n) * entry * size.denominator, size.numerator)
    );
    return { size: 1, read: ([top]) => applyMatrix([top], unit), slacks: [] };
  });
  return {
    blocks,
    proves: (form, margin) =>
      generators.every(({ generator, size }) => affineValue(form, generator).compare(margin.mul(size)) >= 0),
  };
}

/**
 * A lower bound on a function less `margin (distance^degree + |z|^degree)` over a polytope. A quadratic is a convex
 * combination of the values of its bilinear form at pairs of vertices.
 */
export function lowerBound(
  degree: Degree,
  form: QuadraticForm,
  set: Polyhedron,
  margin: Rational,
  distance: Rational,
): Rational {
  const vertices = generatorsOf(set);
  const least = (values: Rational[]): Rational => values.reduce((a, b) => a.compare(b) <= 0 ? a : b);
  if (degree === 1) {
    return least(vertices.map((v) => affineValue(form, v).sub(margin.mul(sizeOf(v, distance))).div(Rational.of(v[0]))));
  }
  const rest = form.minus(QuadraticForm.round(form.dimension, distance.mul(distance).mul(margin), margin));
  // Fractions are compared as they stand, since reducing each would cost more than all else.
  let lowest: [top: bigint, bottom: bigint] = [1n, 0n];
  vertices.forEach((a, i) => {
    checkpoint();
    const image = rest.apply(a);
    for (const b of vertices.slice(i)) {
      const top = dot(image, b);
      const bottom = a[0] * b[0];
      if (top * lowest[1] < lowest[0] * bottom) lowest = [top, bottom];
    }
  });
  return Rational.of(lowest[0], lowest[1] * rest.denominator);
}
