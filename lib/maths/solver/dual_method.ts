// A dense dual active-set method for convex quadratic and linear programs.
//
// The point is always optimal for the constraints that are active, so its cost is a lower bound, and whatever is added
// next starts from it. With a definite cost the steps are those of Goldfarb and Idnani, and along a direction with no
// curvature they are those of the dual simplex method, so a singular cost needs no regularisation. The basis is
// normalised again after each square, as in a square-root filter, so unstable dynamics lose no digits.

import { checkpoint } from "../../support/budget.ts";
import { NO_TERMS, RowStack, type SparseRow, withRoom } from "./row_stack.ts";
import { CURVED, FLAT, Tableau } from "./tableau.ts";

/** `cutoff` means that nothing costs less than the cutoff, and `failed` that the method cycled or overflowed. */
export type QpStatus = "optimal" | "infeasible" | "cutoff" | "unbounded" | "failed";

/** The rounding error of a formula's value, relative to the size of its terms. */
export const ROUNDING = 1e-13;
/** Constraints contradict each other only if they miss by this many rounding errors. */
const CLEAR_MISS = 100;
/** A slope is 0 below this, relative to the size of the formula and the length of the direction. */
const ZERO_SLOPE = 1e-11;
/** The method has cycled after this many steps for each constraint and direction. */
const MOST_STEPS = 20;

/** The work of a step beside its arithmetic, in multiplications: a fixed part, and so many for each variable. */
export const OVERHEAD = 200;
export const PASSES_PER_STEP = 6;

/** Minimises a sum of squares of affine formulas, plus an affine formula, where other such formulas are at least 0. */
export class DualMethod {
  readonly tableau = new Tableau();
  /** The inequalities. */
  readonly rows = new RowStack();
  readonly squares = new RowStack();
  /** The affine terms of the cost. */
  readonly prices = new RowStack();
  /**
   * After `infeasible`: the inequality that cannot be met; else -1. Less `tableau.slopes` times the
   * active ones it is a constant, which makes a Farkas proof.
   */
  blocked = -1;
  /** After a solve: no point costs less, even with the margins taken away. */
  bound = -Infinity;
  /** How far above 0 each inequality is kept. */
  protected margins: Float64Array = new Float64Array(8);
  /** The multipliers account for the prices before this one, and for a fraction of it. */
  protected paid = 0;
  protected paidFraction = 0;
  /** The sum of the squares that nothing can change. */
  protected settled = 0;
  /** The inequalities before this one hold, and nothing can change them. */
  protected firstOpenRow = 0;
  #gradient: Float64Array = new Float64Array(8);

  /** The cost at the present point. */
  get cost(): number {
    const { squares, prices, tableau: { point } } = this;
    let total = this.settled;
    for (let row = 0; row < squares.count; row++) {
      const value = squares.value(row, point);
      total += value * value;
    }
    for (let row = 0; row < prices.count; row++) total += prices.value(row, point);
    return total;
  }

  #dualBound(): number {
    if (this.paid < this.prices.count) return -Infinity;
    const { owners, multipliers, columns, point } = this.tableau;
    let total = this.cost;
    for (let c = 0; c < columns; c++) if (owners[c] >= 0) total -= multipliers[c] * this.rows.value(owners[c], point);
    return total;
  }

  /** Finds the optimum, but stops once it is known to cost at least `cutoff`. */
  solve(cutoff = Infinity): QpStatus {
    const { rows, tableau } = this;
    this.blocked = -1;
    while (this.paid < this.prices.count) {
      if (this.#pay()) this.paid++;
      else if (this.paid < this.prices.count - 1) this.#poolUnpaid();
      else break;
    }
    for (let steps = MOST_STEPS * (rows.count + tableau.columns); steps >= 0; steps--) {
      const bound = this.#dualBound();
      this.bound = bound;
      if (Number.isNaN(bound) || bound === Infinity) break;
      if (bound >= cutoff) return "cutoff";
      const row = this.#mostViolated();
      if (row < 0) return this.paid < this.prices.count ? "unbounded" : "optimal";
      if (!this.enforce(row, false)) return "infeasible";
    }
    return "failed";
  }

  /** At an optimum: the least by which the cost would rise if `factor` times a formula had to be at least 0. */
  penalty(formula: SparseRow, factor: number): number {
    const { rows, tableau } = this;
    const { owners, slopes, columns, point } = tableau;
    const row = rows.push(formula, factor);
    const missing = -rows.value(row, point);
    tableau.differentiate(rows, row);
    rows.count--;
    let gain = 0;
    let step = Infinity;
    for (let c = 0; c < columns; c++) {
      if (owners[c] === CURVED) gain += slopes[c] * slopes[c];
      else if (owners[c] === FLAT ? slopes[c] !== 0 : slopes[c] > 0) step = Math.min(step, this.#ratio(c));
    }
    step = Math.min(step, missing / gain);
    // Whether a formula that nothing moves is truly missed is for a solve to say.
    const isClear = missing > CLEAR_MISS * ROUNDING * rows.size(row, tableau.sizes) && step < Infinity;
    return isClear ? step * (missing - step * gain / 2) : 0;
  }

  /** By how much an inequality is missed beyond rounding, relative to its size. */
  #shortfall(row: number): number {
    const { point, sizes } = this.tableau;
    const missing = this.margins[row] - this.rows.value(row, point);
    return missing > 0 ? missing / this.rows.size(row, sizes) - ROUNDING : 0;
  }

  #mostViolated(): number {
    this.tableau.work += this.rows.starts[this.rows.count] + this.squares.starts[this.squares.count] + OVERHEAD;
    const { starts, indices, values, constants, count } = this.rows;
    const { point } = this.tableau;
    const margins = this.margins;
    let worst = -1;
    let most = 0;
    for (let row = this.firstOpenRow, at = starts[row]; row < count; row++) {
      let value = constants[row];
      for (const end = starts[row + 1]; at < end; at++) value += values[at] * point[indices[at]];
      const shortfall = value < margins[row] ? this.#shortfall(row) : 0;
      if (shortfall <= most) continue;
      worst = row;
      most = shortfall;
    }
    const { frozen } = this.tableau;
    while (worst < 0 && this.firstOpenRow < count && this.rows.isWithin(this.firstOpenRow, frozen)) this.firstOpenRow++;
    return worst;
  }

  /** Raises the multiplier of a constraint until it is met, and makes it active. Says whether that can be done. */
  protected enforce(row: number, isEquation: boolean): boolean {
    const { rows, tableau } = this;
    let sign = isEquation && rows.value(row, tableau.point) > 0 ? -1 : 1;
    let mayTurn = isEquation;
    for (let multiplier = 0;;) {
      checkpoint();
      tableau.work += PASSES_PER_STEP * tableau.variables + OVERHEAD;
      tableau.differentiate(rows, row, sign);
      const missing = this.margins[row] - sign * rows.value(row, tableau.point);
      let column = this.firstToLeave(rows, row, 0);
      const gain = column >= 0 ? 0 : this.#gain(rows, row);
      const toMeet = gain > 0 ? missing / gain : Infinity;
      if (column < 0) column = this.firstToLeave(rows, row, toMeet);
      const step = column < 0 ? toMeet : this.#ratio(column);
      if (!(step < Infinity)) {
        if (!this.#missesByRounding(row, sign, isEquation)) return false;
        if (!mayTurn) return true;
        // An equation that holds already must still be made active, and may be from its other side.
        mayTurn = false;
        sign = -sign;
        continue;
      }
      this.#advance(step, gain);
      multiplier += step;
      if (column < 0) column = tableau.reflect(gain);
      else if (this.#release(column)) continue;
      else this.#swapIn(row, sign, column);
      tableau.owners[column] = row;
      tableau.multipliers[column] = Math.max(multiplier, 0);
      if (isEquation) tableau.removeColumn(column);
      return true;
    }
  }

  /** Brings the next price into the multipliers, as if it were a constraint's. Fails if nothing stops the descent. */
  #pay(): boolean {
    const { prices, rows, tableau } = this;
    for (let steps = MOST_STEPS * (rows.count + tableau.columns); steps >= 0; steps--) {
      checkpoint();
      tableau.differentiate(prices, this.paid, -1);
      const rest = 1 - this.paidFraction;
      const column = this.firstToLeave(prices, this.paid, rest);
      const step = column < 0 ? rest : this.#ratio(column);
      this.#advance(step, this.#gain(prices, this.paid));
      this.paidFraction = column < 0 ? 0 : this.paidFraction + step;
      if (column < 0) return true;
      const sign = Math.sign(tableau.slopes[column]);
      if (this.#release(column)) continue;
      const row = this.#firstToBlock(column, sign);
      if (row < 0) return false;
      this.#swapIn(row, 1, column);
      tableau.owners[column] = row;
      tableau.multipliers[column] = 0;
    }
    return false;
  }

  /**
   * One price may fall for ever where its sum with the later ones does not. So their unpaid parts are cancelled by one
   * more price, and their sum comes last, as the only one to pay.
   */
  #poolUnpaid(): void {
    const { prices } = this;
    const end = prices.count;
    for (const sign of [-1, 1]) {
      prices.push(NO_TERMS);
      for (let row = this.paid; row < end; row++) {
        prices.extendByRow(row, row === this.paid ? sign * (1 - this.paidFraction) : sign);
      }
    }
    this.paid = end + 1;
    this.paidFraction = 0;
  }

  #ratio(column: number): number {
    const { owners, multipliers, slopes } = this.tableau;
    return owners[column] === FLAT ? 0 : multipliers[column] / slopes[column];
  }

  /** A flat direction that changes the formula of `slopes`, or else the first whose multiplier is 0 before `limit`. */
  protected firstToLeave(stack: RowStack, row: number, limit: number): number {
    const { tableau } = this;
    const { owners, slopes, columns } = tableau;
    for (;;) {
      let first = -1;
      let least = limit;
      for (let c = 0; c < columns; c++) {
        if (owners[c] === CURVED || (owners[c] === FLAT ? slopes[c] === 0 : slopes[c] <= 0)) continue;
        const ratio = owners[c] === FLAT ? -1 : this.#ratio(c);
        if (ratio > least || (ratio === least && (first < 0 || Math.abs(slopes[c]) <= Math.abs(slopes[first])))) {
          continue;
        }
        first = c;
        least = ratio;
      }
      if (first < 0 || Math.abs(slopes[first]) > ZERO_SLOPE * tableau.slopeScale(stack, row, first)) return first;
      slopes[first] = 0;
    }
  }

  /** The inequality that is reached first along a direction, or -1. */
  #firstToBlock(column: number, sign: number): number {
    const { rows, tableau } = this;
    tableau.selectColumn(column);
    const { length } = tableau;
    let first = -1;
    let least = Infinity;
    for (let row = 0; row < rows.count; row++) {
      const speed = -sign * rows.slope(row, tableau.direction);
      if (speed <= 0 || speed <= ZERO_SLOPE * length * tableau.movedSize(rows, row)) continue;
      const distance = rows.value(row, tableau.point) / speed;
      if (distance >= least) continue;
      first = row;
      least = distance;
    }
    return first;
  }

  /** How fast the formula of `slopes` rises with its multiplier. Selects the direction in which the point then moves. */
  #gain(stack: RowStack, row: number): number {
    const { owners, slopes, columns } = this.tableau;
    let gain = 0;
    for (let c = 0; c < columns; c++) if (owners[c] === CURVED) gain += slopes[c] * slopes[c];
    if (gain === 0) return 0;
    this.tableau.selectDescent();
    return gain > ZERO_SLOPE * this.tableau.length * this.tableau.movedSize(stack, row) ? gain : 0;
  }

  #advance(step: number, gain: number): void {
    const { owners, multipliers, slopes, columns } = this.tableau;
    if (step === 0) return;
    if (gain > 0) this.tableau.move(step);
    for (let c = 0; c < columns; c++) {
      if (owners[c] >= 0) multipliers[c] = Math.max(0, multipliers[c] - step * slopes[c]);
    }
  }

  /** Makes a constraint inactive, unless the cost has no curvature along its direction. */
  #release(column: number): boolean {
    const { squares, tableau } = this;
    if (tableau.owners[column] === FLAT || squares.count === 0) return false;
    tableau.selectColumn(column);
    const { length } = tableau;
    this.#gradient = withRoom(this.#gradient, tableau.variables).fill(0, 0, tableau.variables);
    let isCurved = false;
    for (let row = 0; row < squares.count; row++) {
      const slope = squares.slope(row, tableau.direction);
      if (slope === 0) continue;
      isCurved ||= Math.abs(slope) > ZERO_SLOPE * length * tableau.movedSize(squares, row);
      squares.addTo(this.#gradient, row, 2 * slope);
    }
    if (!isCurved) return false;
    // A step of Gram and Schmidt in the inner product of the Hessian, which the curved directions have had already.
    tableau.differentiateDense(this.#gradient);
    for (let c = 0; c < tableau.columns; c++) if (tableau.owners[c] < 0) tableau.slopes[c] = 0;
    tableau.pivot(column, 1 / Math.sqrt(tableau.slopes[column]));
    tableau.owners[column] = CURVED;
    return true;
  }

  /** A simplex step: moves along a direction with no curvature until a constraint is met, which takes it over. */
  #swapIn(row: number, sign: number, column: number): void {
    const { rows, tableau } = this;
    tableau.differentiate(rows, row, sign);
    tableau.selectColumn(column);
    tableau.move((this.margins[row] - sign * rows.value(row, tableau.point)) / tableau.slopes[column]);
    tableau.pivot(column, 1 / tableau.slopes[column]);
  }

  /** Judges a constraint that the active ones keep from rising. If it misses only by rounding, it is eased by that. */
  #missesByRounding(row: number, sign: number, isEquation: boolean): boolean {
    const { rows, tableau: { owners, slopes, columns, point, sizes } } = this;
    const value = sign * rows.value(row, point);
    let room = value;
    let margin = Math.max(0, this.margins[row]);
    let size = rows.size(row, sizes);
    for (let c = 0; c < columns; c++) {
      if (owners[c] < 0) continue;
      room -= slopes[c] * rows.value(owners[c], point);
      margin -= slopes[c] * Math.max(0, this.margins[owners[c]]);
      size -= slopes[c] * rows.size(owners[c], sizes);
    }
    const noise = ROUNDING * size;
    if (!isEquation && room > noise && room < margin - noise) return this.#shrinkMargins(row, room / (2 * margin));
    const isMissed = margin > noise ? room < margin - noise : !(room >= -CLEAR_MISS * noise);
    if (isEquation) return !isMissed;
    if (isMissed) this.blocked = row;
    else this.margins[row] = value;
    return !isMissed;
  }

  /** Scales the margins of a blocked inequality and of those that block it, which leave a set thinner than those. */
  #shrinkMargins(row: number, factor: number): true {
    const { rows, tableau } = this;
    this.margins[row] = Math.min(this.margins[row], factor * this.margins[row]);
    for (let c = 0; c < tableau.columns; c++) {
      const owner = tableau.owners[c];
      if (owner < 0 || tableau.slopes[c] === 0) continue;
      this.margins[owner] = Math.min(this.margins[owner], factor * this.margins[owner]);
      tableau.selectColumn(c);
      tableau.move(this.margins[owner] - rows.value(owner, tableau.point));
    }
    return true;
  }
}
