// Where to cut a region whose samples no affine function fits well enough.

import { Halfspace } from "../../../maths/geometry/halfspace.ts";
import { dominantAxis } from "../../../maths/numeric/eigenvalues.ts";
import { infinityNorm } from "../../../maths/numeric/float_matrix.ts";
import { overCommonDenominator, Rational } from "../../../maths/numeric/rational.ts";
import { groupBy } from "../../../support/collections.ts";
import { centred, Moments, type Observation } from "./affine_fit.ts";
import type { Partition } from "../partition.ts";
import { type AffineRow, apply } from "../rows.ts";
import { affineMapOf } from "../discretization/transit.ts";
import { NEGLIGIBLE, NOISE } from "../../ode/tolerances.ts";

/** A plane to cut along. The first half is where the row is positive. */
export interface Cut {
  readonly row: AffineRow;
  readonly halfspace: Halfspace;
}

/** How many offsets are tried along each direction, and how many planes of the model lend theirs. */
const OFFSETS = 12;
const MOST_DIRECTIONS = 4;
/** A plane of the model is taken unless another cut leaves this many times less, since kinks lie exactly on it. */
const PREFERENCE = 1.5;
const SETTLING_PREFERENCE = 6;
/** Squares below this, against the rest or against the tolerance, mean that the map is affine there. */
const EXACT = NOISE / NEGLIGIBLE;
/** Digits kept of a plane on which the map bends, and of one that is only fitted. Short numbers keep `toPwa` fast. */
const KINK_DIGITS = 12;
const FITTED_DIGITS = 4;

/** The cut through `anchor`'s level of a row, with a largest slope of 1 and few digits. */
function roundedCut(row: AffineRow, digits: number, anchor?: { point: AffineRow; spread: number }): Cut {
  const largest = row.subarray(1).reduce((most, slope) => Math.max(most, Math.abs(slope)), 0);
  const rounded = row.map((entry) =>
    Math.abs(entry) < NOISE * largest ? 0 : Number((entry / largest).toPrecision(digits))
  );
  if (anchor) {
    const offset = -apply(rounded, anchor.point, 1);
    const wanted = Math.log10(Math.abs(offset) * largest / anchor.spread);
    rounded[0] = Number(offset.toPrecision(Math.min(17, digits + Math.max(0, Math.ceil(wanted) || 0))));
  }
  const { integers } = overCommonDenominator(Array.from(rounded, (entry) => Rational.from(entry)));
  return { row: rounded, halfspace: new Halfspace(integers, false) };
}

/**
 * The planes on which the sampled map is likely to bend or jump: the facets of each region, and the points from which
 * its flow reaches one at the very end of the period.
 */
export function likelyKinks({ cells, n }: Partition, period: number): Cut[] {
  const cuts = cells.flatMap((cell) => {
    const map = affineMapOf(cell, period);
    return cell.facets.flatMap(({ plane: { row }, side }, k) => {
      const earlier = row.map((entry, j) =>
        map.reduce((sum, next, i) => sum + row[i + 1] * next[j], j > 0 && j <= n ? 0 : entry)
      );
      const isPlane = earlier.every(Number.isFinite) && earlier.subarray(1).some((slope) => Math.abs(slope) > 1e-9);
      const own = { row: row.map((entry) => side * entry), halfspace: cell.polyhedron.halfspaces[k] };
      return isPlane ? [own, roundedCut(earlier, KINK_DIGITS)] : [own];
    });
  });
  const unique = new Map<string, Cut>();
  for (const cut of cuts) {
    const key = [cut.halfspace.closure.key, cut.halfspace.complement.closure.key].sort()[0];
    // Of two regions that share a facet, the one that owns it comes through.
    if (!unique.has(key) || unique.get(key)!.halfspace.strict) unique.set(key, cut);
  }
  return [...unique.values()];
}

/** The samples of one region, ready to judge cuts by the squares that two separate fits would leave. */
class Judge {
  readonly local: readonly Observation[];
  readonly restore: (row: AffineRow) => AffineRow;
  readonly #fewest: number;

  constructor(readonly samples: readonly Observation[], fit: readonly AffineRow[]) {
    // Residuals in place of values keep the sums of squares from cancelling.
    const { local, restore } = centred(samples.map(({ point, values }) => (
      { point, values: values.map((value, k) => value - apply(fit[k], point)) }
    )));
    this.local = local;
    this.restore = restore;
    this.#fewest = samples[0].point.length + 1;
  }

  moments(): Moments {
    return new Moments(this.local[0].point.length, this.local[0].values.length);
  }

  /** The sums on both sides of a row. */
  halves(row: AffineRow): Moments[] {
    const halves = [this.moments(), this.moments()];
    this.samples.forEach(({ point }, s) => halves[Number(apply(row, point) > 0)].add(this.local[s]));
    return halves;
  }

  /** Whether samples lie on both sides. */
  separates({ row }: Cut): boolean {
    return [1, -1].every((side) => this.samples.some(({ point }) => side * apply(row, point) > 0));
  }

  /** The cost of a likely kink, marked down, and much further if it settles one half for good. */
  kinkCost(cut: Cut): number {
    if (!this.separates(cut)) return Infinity;
    const halves = this.halves(cut.row);
    const misfits = halves.map((half) => half.misfit());
    const total = misfits[0] + misfits[1];
    const settles = halves.some(({ count }, k) => count > 2 * this.#fewest && misfits[k] <= EXACT * total);
    return total / (settles ? SETTLING_PREFERENCE : PREFERENCE);
  }

  /** The boundaries between homogeneous sets on which the map is affine: there two such functions agree. */
  seams(): Cut[] {
    const groups = [...groupBy(this.samples.keys(), (s) => this.samples[s].set).values()]
      .filter(({ length }) => length > this.#fewest).sort((a, b) => b.length - a.length);
    const fits = groups.map((group) => {
      const moments = this.moments();
      for (const s of group) moments.add(this.local[s]);
      return { rows: moments.solve(), isExact: moments.misfit() < EXACT * group.length };
    });
    const exact = fits.filter(({ isExact }) => isExact);
    return exact.flatMap((first, k) => exact.slice(k + 1).map((second) => this.#widestGap(first.rows, second.rows)))
      .filter((row) => row.some((slope, j) => j > 0 && slope !== 0)).map((row) => roundedCut(row, KINK_DIGITS));
  }

  /** For each value, the direction in which a quadratic through the samples bends most. */
  bends(): AffineRow[] {
    const width = this.local[0].point.length;
    const axes = [...Array(width).keys()].slice(1);
    const pairs = axes.flatMap((i) => axes.slice(i - 1).map((j) => [i, j]));
    const moments = new Moments(width + pairs.length, this.local[0].values.length);
    for (const { point, values } of this.local) {
      moments.add({ point: [...point, ...pairs.map(([i, j]) => point[i] * point[j])], values });
    }
    const terms = moments.solve().slice(width);
    return terms[0].flatMap((_, k) => {
      const hessian = axes.map(() => axes.map(() => 0));
      pairs.forEach(([i, j], at) => (hessian[i - 1][j - 1] += terms[at][k], hessian[j - 1][i - 1] += terms[at][k]));
      return infinityNorm(hessian) > 0 ? [this.restore(Float64Array.of(0, ...dominantAxis(hessian)))] : [];
    });
  }

  /** The best of several parallel cuts. */
  sweep(direction: AffineRow): { cut: Cut; cost: number } | undefined {
    const { samples, local } = this;
    const levels = samples.map(({ point }) => apply(direction, point));
    const order = [...samples.keys()].sort((a, b) => levels[a] - levels[b]);
    const spread = levels[order.at(-1)!] - levels[order[0]];
    const stride = Math.max(this.#fewest, Math.floor(order.length / OFFSETS));
    const last = order.length - this.#fewest;
    const [lower, upper] = [this.moments(), this.moments()];
    const costs = new Map<number, number>();
    order.forEach((s, at) => {
      if (at > 0 && at % stride === 0 && at <= last) costs.set(at, lower.misfit());
      lower.add(local[s]);
    });
    for (let at = order.length - 1; at > 0; at--) {
      upper.add(local[order[at]]);
      if (costs.has(at)) costs.set(at, costs.get(at)! + upper.misfit());
    }
    const [best] = [...costs].sort(([, a], [, b]) => a - b);
    if (!best || !(spread > 0)) return undefined;
    const [before, after] = [best[0] - 1, best[0]].map((at) => samples[order[at]].point);
    const point = before.map((z, j) => (z + after[j]) / 2);
    return { cut: roundedCut(direction, FITTED_DIGITS, { point, spread }), cost: best[1] };
  }

  /** The direction in which the fits on both sides of a cut drift apart most. A kink between them is normal to it. */
  hinge({ row }: Cut): AffineRow {
    const [below, above] = this.halves(row).map((half) => half.solve());
    return this.#widestGap(below, above);
  }

  /** The difference of two fits, in the value where it is steepest. */
  #widestGap(first: readonly number[][], second: readonly number[][]): AffineRow {
    const gaps = first[0].map((_, k) => Float64Array.from(first, (entry, j) => entry[k] - second[j][k]));
    return this.restore(gaps.reduce((widest, gap) => apply(gap, gap, 1) > apply(widest, widest, 1) ? gap : widest));
  }
}

/** The cut after which two affine functions fit best, or nothing if the samples cannot be told apart. */
export function bestCut(
  samples: readonly Observation[],
  fit: readonly AffineRow[],
  kinks: readonly Cut[],
): Cut | undefined {
  const judge = new Judge(samples, fit);
  const width = samples[0].point.length;
  const byCost = (a: { cost: number }, b: { cost: number }): number => a.cost - b.cost;
  const sweeps = (directions: readonly AffineRow[]): { cut: Cut; cost: number }[] =>
    directions.flatMap((direction) => judge.sweep(direction) ?? []).sort(byCost);
  const given = [...kinks, ...judge.seams()].map((cut) => ({ cut, cost: judge.kinkCost(cut) })).filter(({ cost }) =>
    cost < Infinity
  ).sort(byCost);
  const axes = Array.from({ length: width - 1 }, (_, axis) => new Float64Array(width).fill(1, axis + 1, axis + 2));
  const plain = sweeps([...axes, ...judge.bends(), ...given.slice(0, MOST_DIRECTIONS).map(({ cut }) => cut.row)]);
  const turned = sweeps(plain.slice(0, 2).map(({ cut }) => judge.hinge(cut)));
  return [...given, ...plain, ...turned].sort(byCost).find(({ cut }) => judge.separates(cut))?.cut;
}
