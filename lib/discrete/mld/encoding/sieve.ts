// Finds in doubles the few regions in which a formula may be least or greatest. Only those need exact arithmetic.

import type { Linear } from "../../dha/flat.ts";

/** A region on which every signal is affine. */
export interface Sampled {
  /** The values of a signal at the vertices. There are none if the vertices are unknown, or do not span the region. */
  atVertices(signal: number): readonly number[];
}

/** One signal at the vertices of all regions, one region after another, and its largest size in each region. */
interface Column {
  readonly values: Float64Array;
  readonly sizes: Float64Array;
}

/** Far above the rounding error of a sum, relative to the size of its terms. */
const ESTIMATE_ERROR = 1e-10;
/** With fewer regions, their vertices cost more than they save. */
const FEWEST_REGIONS = 16;

function addScaled(target: Float64Array, factor: number, source: Float64Array): void {
  for (let i = 0; i < target.length; i++) target[i] += factor * source[i];
}

export class Sieve<Region extends Sampled> {
  readonly all: readonly Region[];
  readonly #columns = new Map<number, Column>();
  /** Where the vertices of each region start in a column, and where the last ones end. */
  readonly #starts = [0];
  /** The estimates of the last formula: at each vertex, and for each region its ends and their error. */
  #values = new Float64Array();
  readonly #least: Float64Array;
  readonly #most: Float64Array;
  readonly #errors: Float64Array;

  constructor(regions: readonly Region[]) {
    this.all = regions;
    this.#least = new Float64Array(regions.length);
    this.#most = new Float64Array(regions.length);
    this.#errors = new Float64Array(regions.length);
  }

  /** Those of the chosen regions in which a formula that has terms may have its least or its greatest value. */
  contenders(formula: Linear, isChosen: (region: Region) => boolean): Region[] {
    const { all } = this;
    if (all.length < FEWEST_REGIONS) return all.filter(isChosen);
    this.#estimate(formula);
    const least = this.#least;
    const most = this.#most;
    const errors = this.#errors;
    let low = Infinity;
    let high = -Infinity;
    for (let i = 0; i < all.length; i++) {
      const isRecord = least[i] + errors[i] < low || most[i] - errors[i] > high;
      if (!isRecord || !isChosen(all[i])) continue;
      low = Math.min(low, least[i] + errors[i]);
      high = Math.max(high, most[i] - errors[i]);
    }
    return all.filter((region, i) => (least[i] - errors[i] <= low || most[i] + errors[i] >= high) && isChosen(region));
  }

  #estimate({ terms }: Linear): void {
    const columns = terms.map(({ signal }) => this.#column(signal));
    const starts = this.#starts;
    const values = this.#values.fill(0);
    const errors = this.#errors.fill(0);
    terms.forEach(({ coefficient }, j) => {
      const factor = coefficient.toNumber();
      addScaled(values, factor, columns[j].values);
      addScaled(errors, ESTIMATE_ERROR * Math.abs(factor), columns[j].sizes);
    });
    for (let i = 0; i < errors.length; i++) {
      let least = Infinity;
      let most = -Infinity;
      for (let at = starts[i]; at < starts[i + 1]; at++) {
        least = Math.min(least, values[at]);
        most = Math.max(most, values[at]);
      }
      const isKnown = Number.isFinite(least + most + errors[i]);
      this.#least[i] = isKnown ? least : 0;
      this.#most[i] = isKnown ? most : 0;
      if (!isKnown) errors[i] = Infinity;
    }
  }

  #column(signal: number): Column {
    const known = this.#columns.get(signal);
    if (known) return known;
    const byRegion = this.all.map((region) => region.atVertices(signal));
    const column = {
      values: Float64Array.from(byRegion.flat()),
      sizes: Float64Array.from(byRegion, (values) => Math.max(0, ...values.map(Math.abs))),
    };
    if (this.#columns.size === 0) {
      for (const { length } of byRegion) this.#starts.push(this.#starts.at(-1)! + length);
      this.#values = new Float64Array(column.values.length);
    }
    this.#columns.set(signal, column);
    return column;
  }
}
