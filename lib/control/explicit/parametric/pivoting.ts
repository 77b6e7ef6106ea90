// From one optimal basis to another, by following the solution along a line (parametric principal pivoting).

import { Basis, toggled } from "./basis.ts";
import type { Conditions } from "./conditions.ts";
import { type AffineRow, lengthOf, RESOLUTION, slopeAlong, valueAt } from "./rows.ts";

/** Where a path ends. `lost` means that rounding has made it go round in a circle. */
export type PathEnd =
  | { readonly kind: "optimal"; readonly basis: Basis; readonly keepsSolution: boolean }
  | { readonly kind: "infeasible"; readonly strict: boolean }
  | { readonly kind: "unbounded" | "lost" };

/** A line on which each basic value is `finite + δ (start + t speed)`, for an infinitesimal δ and a rising t. */
interface Line {
  /** The basic value to the order that matters, or nothing if it is positive and δ cannot change that. */
  at(basis: Basis, index: number): { start: number; speed: number; endsNegative: boolean } | undefined;
  finite(basis: Basis, index: number): number;
}

/** A path that takes this many pivots for each constraint is going round in a circle. */
const MOST_PIVOTS_PER_CONSTRAINT = 20;

/** The constraint whose basic value is the first to turn negative, and when. */
function firstToVanish(basis: Basis, line: Line): { index: number; time: number } | undefined {
  let first: { index: number; time: number } | undefined;
  for (let index = 0; index < basis.values.length; index++) {
    const motion = line.at(basis, index);
    if (!motion?.endsNegative) continue;
    const time = motion.speed < 0 ? motion.start / -motion.speed : -Infinity;
    if (!first || time < first.time) first = { index, time };
  }
  return first;
}

/** The ratio test: the basic value that is the first to fall to zero, or -1. */
function firstToFall(basis: Basis, line: Line, time: number, falls: readonly number[]): number {
  let best = -1;
  let least = [Infinity, Infinity];
  falls.forEach((speed, index) => {
    if (speed <= 0) return;
    const motion = line.at(basis, index);
    const finite = motion ? 0 : line.finite(basis, index) / speed;
    const small = (motion ? motion.start + time * motion.speed : basis.perturbations[index]) / speed;
    const isTie = finite === least[0] || Math.abs(finite - least[0]) < RESOLUTION * finite;
    if (best >= 0 && (isTie ? !(small < least[1]) : finite > least[0])) return;
    best = index;
    least = [finite, small];
  });
  return best;
}

/** The end of a path on which a basic value turns negative, and nothing can take its place. */
export function deadEnd({ active, conditions }: Basis, index: number, falls: readonly number[]): PathEnd {
  if (active.includes(index)) return { kind: "unbounded" };
  // The constraints that moved add up to a contradiction, which is strict if one of them is.
  const strict = conditions.constraints.some((it, i) => it.strict && (i === index || falls[i] !== 0));
  return { kind: "infeasible", strict };
}

function follow(start: Basis | undefined, line: Line): PathEnd {
  let basis = start;
  let keepsSolution = true;
  for (let pivots = 0; basis && pivots <= MOST_PIVOTS_PER_CONSTRAINT * basis.values.length; pivots++) {
    const first = firstToVanish(basis, line);
    if (!first) return { kind: "optimal", basis, keepsSolution };
    const { isDiagonal, falls } = basis.pivotColumn(first.index);
    let active = toggled(basis.active, first.index);
    if (!isDiagonal) {
      const partner = firstToFall(basis, line, first.time, falls);
      if (partner < 0) return deadEnd(basis, first.index, falls);
      keepsSolution &&= line.at(basis, partner) !== undefined;
      active = toggled(active, partner);
    }
    basis = Basis.of(basis.conditions, active);
  }
  return { kind: "lost" };
}

/** The optimal basis at a point, found by letting the perturbation fall from infinity to zero (Lemke's method). */
export function solveAt(conditions: Conditions, point: readonly number[]): PathEnd {
  return follow(Basis.of(conditions, conditions.firstActive), {
    at({ values, perturbations }, i) {
      const start = valueAt(values[i], point);
      return { start, speed: -perturbations[i], endsNegative: start < -RESOLUTION * lengthOf(values[i], 1) };
    },
    finite: () => 0,
  });
}

/**
 * The optimal basis just beyond a point on a facet of a basis. Regions thinner than `RESOLUTION` are stepped over.
 * `keepsSolution` says that no decision or multiplier jumped, and then the two regions share the whole facet.
 */
export function crossFacet(basis: Basis, facet: AffineRow, point: readonly number[]): PathEnd {
  const outwards = facet.slice(1).map((entry) => -entry);
  return follow(basis, {
    at({ values, perturbations }, i) {
      const least = RESOLUTION * lengthOf(values[i], 1);
      if (valueAt(values[i], point) > least) return undefined;
      const speed = slopeAlong(values[i], outwards);
      return { start: perturbations[i], speed, endsNegative: speed < -least };
    },
    finite: ({ values }, i) => valueAt(values[i], point),
  });
}
