// Filippov's sliding motions: the convex combinations of neighbouring flows that keep to a surface.

import { EPSILON, MARGIN, NEGLIGIBLE, NOISE } from "../../ode/tolerances.ts";
import { leastWeights } from "./simplex.ts";
import { Motion, type MotionParts, type SlidingCondition } from "./motion.ts";
import { type AffineRow, apply, orthonormal, projectOnto, remainder, termSize } from "../rows.ts";
import type { PhasePoint } from "./point.ts";

/** A function that sliding keeps at zero, and the rate at which each flow alone would change it. */
export interface Equation {
  readonly row: AffineRow;
  readonly rates: readonly AffineRow[];
}

/** The rate of an equation under flow `k`, with the motion of the inputs. */
function rateOf({ row, rates }: Equation, k: number, { point, inputRates }: PhasePoint): number {
  return apply(rates[k], point) + apply(row, inputRates);
}

function rateSize({ row, rates }: Equation, k: number, { sizes, inputRates }: PhasePoint): number {
  return termSize(rates[k], sizes) + Math.abs(apply(row, inputRates));
}

function mean(values: readonly number[]): number {
  return values.reduce((sum, value) => sum + value, 0) / values.length;
}

/** The equations at one point: each flow's effect beyond the mean, over the largest such effect. */
interface Balance {
  readonly rows: Float64Array[];
  /** What the effects must add up to. */
  readonly target: number[];
  /** The largest effect on each equation, or Infinity if the flows are alike in it. */
  readonly spreads: number[];
}

/** Sliding on any number of surfaces, among any number of flows. It lasts while some weights are all positive. */
export class Sliding extends Motion {
  /** Room for `(0, x', u')`. */
  readonly #direction: AffineRow;

  constructor(parts: MotionParts, readonly equations: readonly Equation[]) {
    super(parts);
    this.#direction = equations[0].row.slice();
    this.conditions = [{ value: (position) => this.#margin(position), size: (position) => this.#marginSize(position) }];
  }

  /** Of all the weights that keep to the surface, those whose smallest is largest. */
  override weights(position: PhasePoint): readonly number[] {
    const excess = this.#excess(position) ?? this.cells.map(() => 0);
    const least = 1 / excess.length - mean(excess);
    return excess.map((value) => least + value);
  }

  override velocity(position: PhasePoint, out: Float64Array): void {
    const { cells } = this;
    const weights = this.weights(position);
    for (let i = 0; i < position.n; i++) {
      // Measured from the first flow, so that a derivative which all flows share keeps every digit.
      const first = out[i] = apply(cells[0].flow[i], position.point);
      for (let k = 1; k < cells.length; k++) out[i] += weights[k] * (apply(cells[k].flow[i], position.point) - first);
    }
    // The weights keep to the surface only up to rounding.
    const direction = this.#direction;
    direction.set(position.inputRates);
    direction.set(out, 1);
    projectOnto(this.surface, direction, position.n);
    for (let i = 0; i < position.n; i++) out[i] = direction[i + 1];
  }

  /** Keeping to the surface passes rounding on among the states that it involves. */
  override velocitySize(position: PhasePoint, i: number): number {
    let size = super.velocitySize(position, i);
    for (const unit of this.surface) {
      if (unit[i + 1] === 0) continue;
      for (let j = 0; j < position.n; j++) {
        size += Math.abs(unit[i + 1] * unit[j + 1]) * super.velocitySize(position, j);
      }
    }
    return size;
  }

  /** The mixture of the flows' matrices, plus the change of weights that keeps each of its columns on the surface. */
  override jacobian(position: PhasePoint): number[][] {
    const { cells, equations } = this;
    const weights = this.weights(position);
    const { rows, spreads } = this.#balance(position);
    const deviations = this.#deviations(position);
    const states = [...deviations.keys()];
    const columns = states.map((j) => {
      const mixed = states.map((i) => apply(weights, cells.map(({ matrix }) => matrix[i][j])));
      const target = equations.map(({ row }, e) => -apply(mixed, row.subarray(1)) / spreads[e]);
      const change = leastWeights(rows, target, cells.length);
      return change ? mixed.map((entry, i) => entry + apply(change, deviations[i])) : mixed;
    });
    return states.map((i) => columns.map((column) => column[i]));
  }

  override isDetermined(position: PhasePoint): boolean {
    const effects = orthonormal(this.#balance(position).rows, 0, this.cells.length);
    return this.#deviations(position).every((row, i) =>
      Math.hypot(...remainder(row, effects)) <= NOISE / NEGLIGIBLE * this.velocitySize(position, i)
    );
  }

  /** For each state, how far each flow's derivative lies from their mean. */
  #deviations({ n, point }: PhasePoint): Float64Array[] {
    return Array.from({ length: n }, (_, i) => {
      const rates = this.cells.map(({ flow }) => apply(flow[i], point));
      const centre = mean(rates);
      return Float64Array.from(rates, (rate) => rate - centre);
    });
  }

  #balance(position: PhasePoint): Balance {
    const balance: Balance = { rows: [], target: [], spreads: [] };
    for (const equation of this.equations) {
      const rates = this.cells.map((_, k) => rateOf(equation, k, position));
      const centre = mean(rates);
      const widest = Math.max(...rates.map((rate) => Math.abs(rate - centre)));
      const noise = NOISE * rateSize(equation, 0, position);
      const spread = widest > noise ? widest : Infinity;
      balance.rows.push(Float64Array.from(rates, (rate) => (rate - centre) / spread));
      balance.target.push(widest > noise ? -centre / spread : Number(Math.abs(centre) > noise));
      balance.spreads.push(spread);
    }
    return balance;
  }

  /** How far each weight lies above the smallest. */
  #excess(position: PhasePoint): number[] | undefined {
    const { rows, target } = this.#balance(position);
    return leastWeights(rows, target, this.cells.length);
  }

  /** The smallest weight, times their number. */
  #margin(position: PhasePoint): number {
    return this.#excess(position)?.reduce((rest, value) => rest - value, 1) ?? -1;
  }

  #marginSize(position: PhasePoint): number {
    const { spreads } = this.#balance(position);
    return this.equations.reduce((sum, equation, e) => sum + rateSize(equation, 0, position) / spreads[e], MARGIN);
  }
}

/** Sliding between two flows on one equation, where weights and conditions have a closed form. */
export class PairSliding extends Sliding {
  /** The first flow raises the equation if `push` is 1, and the second lowers it; for -1 it is the other way round. */
  constructor(parts: MotionParts, equation: Equation, push: number) {
    super(parts, [equation]);
    const moves = equation.row.some((entry, j) => entry !== 0 && j > parts.cells[0].flow.length);
    this.conditions = [push, -push].map((sign, k): SlidingCondition => ({
      value: (position) => sign * rateOf(equation, k, position),
      size: (position) => rateSize(equation, k, position),
      row: equation.rates[k].map((entry) => sign * entry),
      readsInputRates: moves,
    }));
  }

  override weights(position: PhasePoint): readonly number[] {
    const [equation] = this.equations;
    const first = rateOf(equation, 0, position);
    const second = rateOf(equation, 1, position);
    if (Math.abs(first - second) <= EPSILON * rateSize(equation, 0, position)) return [0.5, 0.5];
    return [second / (second - first), first / (first - second)];
  }

  override isDetermined(): boolean {
    return true;
  }
}
