// The simplex method for a few dozen inequalities in a few coordinates. It keeps a feasible point, and for each
// coordinate an edge: a direction that leaves one tight row and keeps the others, or that may be followed both ways.

import { checkpoint } from "../../../support/budget.ts";
import { type AffineRow, lengthOf, ROUNDING, unitVector } from "./rows.ts";

const FREE = -1;

class Simplex {
  #dimension = 0;
  #count = 0;
  /** The normals one after another, and likewise the edges. */
  #normals = new Float64Array(0);
  #edges = new Float64Array(0);
  #constants = new Float64Array(0);
  /** The value of each row at the point, and how fast it rises along the edge that is being followed. */
  #slacks = new Float64Array(0);
  #rates = new Float64Array(0);
  #isAside = new Uint8Array(0);
  #isTight = new Uint8Array(0);
  #point = new Float64Array(0);
  /** The row that each edge leaves, or `FREE`. */
  #leaves = new Int32Array(0);

  /** Starts from a point that meets the rows. If it has one more coordinate, that is taken off each row. */
  load(rows: readonly AffineRow[], point: readonly number[]): void {
    const d = point.length;
    this.#dimension = d;
    this.#count = rows.length;
    if (rows.length > this.#slacks.length || d > this.#point.length) this.#grow();
    const normals = this.#normals;
    const constants = this.#constants;
    this.#isAside.fill(0, 0, rows.length);
    for (let i = 0; i < rows.length; i++) {
      const row = rows[i];
      constants[i] = row[0];
      for (let k = 1; k < row.length; k++) normals[i * d + k - 1] = row[k];
      if (row.length === d) normals[i * d + d - 1] = -1;
    }
    this.restart(point);
  }

  /** Goes to a point that meets the rows. */
  restart(point: readonly number[]): void {
    const d = this.#dimension;
    for (let j = 0; j < d; j++) {
      this.#point[j] = point[j];
      this.#leaves[j] = FREE;
      for (let k = 0; k < d; k++) this.#edges[j * d + k] = Number(j === k);
    }
    this.#multiply(this.#point, 0, this.#slacks);
    for (let i = 0; i < this.#count; i++) {
      this.#slacks[i] += this.#constants[i];
      this.#isTight[i] = 0;
    }
  }

  /** Ignores a row, or heeds it again. Call `restart` next. */
  setAside(row: number, isAside: boolean): void {
    this.#isAside[row] = Number(isAside);
  }

  point(): number[] {
    const point = unitVector(this.#dimension, -1);
    for (let k = 0; k < point.length; k++) point[k] = this.#point[k];
    return point;
  }

  /** The greatest value of `goal`, or the first that is found above `enough`. With no greatest it stops above 0. */
  climb(goal: AffineRow, enough = Infinity): number {
    const least = ROUNDING * lengthOf(goal, 1);
    for (let pivots = 0;; pivots++) {
      let value = goal[0];
      for (let k = 0; k < this.#dimension; k++) value += goal[k + 1] * this.#point[k];
      if (value > enough) return value;
      // The steepest edge can cycle at a degenerate vertex, and Bland's rule cannot.
      const byIndex = pivots > this.#count;
      if (byIndex) checkpoint();
      const edge = this.#risingEdge(goal, least, byIndex);
      if (edge < 0) return value;
      const row = this.#blockingRow(edge, byIndex);
      if (row < 0) {
        this.#move(edge, 1 + Math.max(0, -value) / this.#slope(goal, edge));
        this.restart(this.point());
        return Infinity;
      }
      this.#move(edge, Math.max(0, this.#slacks[row]) / -this.#rates[row]);
      this.#pivot(edge, row);
    }
  }

  #grow(): void {
    const count = Math.max(2 * this.#count, this.#slacks.length);
    const d = Math.max(this.#dimension, this.#point.length);
    this.#normals = new Float64Array(count * d);
    this.#edges = new Float64Array(d * d);
    this.#constants = new Float64Array(count);
    this.#slacks = new Float64Array(count);
    this.#rates = new Float64Array(count);
    this.#isAside = new Uint8Array(count);
    this.#isTight = new Uint8Array(count);
    this.#point = new Float64Array(d);
    this.#leaves = new Int32Array(d);
  }

  /** Writes the product of each normal with the `j`th of some vectors. */
  #multiply(vectors: Float64Array, j: number, products: Float64Array): void {
    const d = this.#dimension;
    const count = this.#count;
    const normals = this.#normals;
    for (let i = 0; i < count; i++) {
      let sum = 0;
      for (let k = 0; k < d; k++) sum += normals[i * d + k] * vectors[j * d + k];
      products[i] = sum;
    }
  }

  /** The product of the `i`th vector in one array and the `j`th in another. */
  #dot(first: Float64Array, i: number, second: Float64Array, j: number): number {
    const d = this.#dimension;
    let sum = 0;
    for (let k = 0; k < d; k++) sum += first[i * d + k] * second[j * d + k];
    return sum;
  }

  #slope(goal: AffineRow, edge: number): number {
    const d = this.#dimension;
    let sum = 0;
    for (let k = 0; k < d; k++) sum += goal[k + 1] * this.#edges[edge * d + k];
    return sum;
  }

  #scaleEdge(edge: number, factor: number): void {
    const d = this.#dimension;
    for (let k = 0; k < d; k++) this.#edges[edge * d + k] *= factor;
  }

  #risingEdge(goal: AffineRow, least: number, byIndex: boolean): number {
    const leaves = this.#leaves;
    let best = -1;
    let steepest = 0;
    for (let j = 0; j < this.#dimension; j++) {
      let slope = this.#slope(goal, j);
      if (leaves[j] === FREE && slope < 0) {
        this.#scaleEdge(j, -1);
        slope = -slope;
      }
      if (slope <= least || (best >= 0 && (byIndex ? leaves[j] > leaves[best] : slope <= steepest))) continue;
      best = j;
      steepest = slope;
    }
    return best;
  }

  /** The first row in the way. Of rows that are met together, the one that is met most squarely is the best pivot. */
  #blockingRow(edge: number, byIndex: boolean): number {
    const rates = this.#rates;
    let best = -1;
    let nearest = Infinity;
    this.#multiply(this.#edges, edge, rates);
    for (let i = 0; i < this.#count; i++) {
      if (rates[i] >= -ROUNDING || this.#isAside[i] || this.#isTight[i]) continue;
      const distance = (this.#slacks[i] > 0 ? this.#slacks[i] : 0) / -rates[i];
      if (distance > nearest + ROUNDING / 10) continue;
      if (distance >= nearest - ROUNDING / 10 && (byIndex || rates[i] >= rates[best])) continue;
      best = i;
      nearest = distance;
    }
    return best;
  }

  #move(edge: number, step: number): void {
    const d = this.#dimension;
    for (let k = 0; k < d; k++) this.#point[k] += step * this.#edges[edge * d + k];
    for (let i = 0; i < this.#count; i++) this.#slacks[i] += step * this.#rates[i];
  }

  #pivot(edge: number, row: number): void {
    const d = this.#dimension;
    const edges = this.#edges;
    for (let j = 0; j < d; j++) {
      const factor = j === edge ? 0 : this.#dot(this.#normals, row, edges, j) / -this.#rates[row];
      if (factor === 0) continue;
      for (let k = 0; k < d; k++) edges[j * d + k] += factor * edges[edge * d + k];
      this.#scaleEdge(j, 1 / Math.sqrt(this.#dot(edges, j, edges, j)));
    }
    this.#scaleEdge(edge, -1);
    if (this.#leaves[edge] !== FREE) this.#isTight[this.#leaves[edge]] = 0;
    this.#leaves[edge] = row;
    this.#isTight[row] = 1;
  }
}

/** The one workspace, which each question loads afresh. Allocating would take longer than solving. */
export const simplex: Simplex = new Simplex();
