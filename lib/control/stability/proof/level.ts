// The level below which a Lyapunov function keeps runs inside the domain: its least value on the states that leave.

import { Affine } from "../../../maths/geometry/affine.ts";
import type { Polyhedron } from "../../../maths/geometry/sets/polyhedron.ts";
import { homogeneousPoint, Rational } from "../../../maths/numeric/rational.ts";
import { quotientToNumber } from "../../../maths/numeric/integer.ts";
import { roundDown } from "../../../maths/numeric/rounding.ts";
import { solveQp } from "../../../maths/solver/qp.ts";
import { maximiseMargin } from "../../../maths/solver/sdp/sdp.ts";
import type { Cell } from "../cells.ts";
import { QuadraticForm } from "./form.ts";
import { affineValue, distanceOf, generatorsOf, normalised, positivityTest } from "./positivity.ts";
import { unitBounds } from "./program.ts";
import type { Certificate } from "./search.ts";

const RELATIVE_GAP = 1e-3;

/** A proved lower bound, close to the infimum, on a convex quadratic over a part of a cell: by its Lagrangian. */
function leastConvex(form: QuadraticForm, cell: Cell, part: Polyhedron): Rational | undefined {
  const n = form.dimension;
  const distance = distanceOf(cell, part);
  const faces = part.halfspaces.map(({ row }) => normalised(row, distance));
  const entryOf = ({ row, denominator }: Affine, j: number): number => quotientToNumber(row[j] ?? 0n, denominator);
  const [[constant, ...slopes], ...rest] = form.toDoubles();
  // The program is for half the function, less its constant.
  const { status, cost, active, multipliers } = solveQp({
    H: rest.map((row) => row.slice(1)),
    f: slopes,
    A: faces.map((face) => slopes.map((_, j) => -entryOf(face, j + 1))),
    b: faces.map((face) => entryOf(face, 0)),
  }, { sizes: slopes.map(() => distance.toNumber()) });
  const least = 2 * cost + constant;
  if (status !== "optimal" || !(least > 0 && least < Infinity)) return undefined;
  const level = Rational.from((least * (1 - RELATIVE_GAP)).toPrecision(4));
  const prices = active.filter((i) => multipliers[i] > 0).map((i) =>
    [Rational.from(multipliers[i].toPrecision(8)), QuadraticForm.product(faces[i], new Affine([-2n]), n)] as const
  );
  return QuadraticForm.sum([[Rational.ONE, form.plus(level.neg())], ...prices]).isDefiniteFrom(0) ? level : undefined;
}

/** As `leastConvex`, for any positive quadratic: by the S-procedure, which costs far more. */
function* leastQuadratic(form: QuadraticForm, cell: Cell, part: Polyhedron): Generator<void, Rational | undefined> {
  const test = positivityTest(2, cell, part);
  const [{ size, read, slacks }] = test.blocks;
  // The program is for the function over `unit`, so that its entries are about 1.
  const unit = Rational.from(Math.hypot(...read(form.toDoubles())).toPrecision(2));
  const scaled = QuadraticForm.sum([[Rational.ONE.div(unit), form]]);
  const ceiling = scaled.at(homogeneousPoint(part.exactWitness())).toNumber();
  const matrix = read(QuadraticForm.round(form.dimension, Rational.from(-ceiling), Rational.ZERO).toDoubles());
  const inequality = { size, slacks, constant: read(scaled.toDoubles()), terms: [{ variable: 0, matrix }] };
  const solution = yield* maximiseMargin(1, [inequality, ...unitBounds(0)], RELATIVE_GAP);
  if (!solution) return undefined;
  const level = Rational.from((solution.values[0] * ceiling * (1 - RELATIVE_GAP)).toPrecision(4));
  return test.proves(scaled.plus(level.neg()), Rational.ZERO, solution.multipliers) ? level.mul(unit) : undefined;
}

/** A number such that no state with a lower value leaves the domain in one step. No such state may be central. */
export function* safeLevel({ graph, degree, forms, margin }: Certificate): Generator<void, number> {
  let level = Infinity;
  for (const [i, cell] of graph.cells.entries()) {
    for (const part of graph.escapesFrom(cell)) {
      const bounds = degree === 1
        ? generatorsOf(part).filter(([w]) => w > 0n).map((v) => affineValue(forms[i], v).div(Rational.of(v[0])))
        : [
          leastConvex(forms[i], cell, part) ?? (yield* leastQuadratic(forms[i], cell, part)) ??
            roughBound(margin, cell, part),
        ];
      level = bounds.reduce((least, bound) => Math.min(least, roundDown(bound)), level);
      yield;
    }
  }
  return shortBelow(level);
}

/** A number of four digits or fewer that is just below or at a positive one, so that it can be shown as it is. */
function shortBelow(value: number): number {
  const near = Number(value.toPrecision(4));
  return near <= value ? near : Number((value * 0.999).toPrecision(4));
}

/** What the certificate itself says of the function, since `distanceOf` is below twice the true distance in each norm. */
function roughBound(margin: Rational, cell: Cell, part: Polyhedron): Rational {
  const half = distanceOf(cell, part).div(Rational.of(2n));
  return part.closure().contains(cell.map.map(() => 0)) ? Rational.ZERO : margin.mul(half).mul(half);
}
