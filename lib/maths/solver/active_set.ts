// A quadratic or linear program that is written a piece at a time, and can be cut back to an earlier stage.

import { DualMethod, OVERHEAD, PASSES_PER_STEP } from "./dual_method.ts";
import { NO_TERMS, type SparseRow, withRoom } from "./row_stack.ts";
import { CURVED, FLAT, type Scale, Tableau } from "./tableau.ts";

/** A program at some point of its growth, from `save`. */
export class QpSnapshot {
  readonly tableau = new Tableau();
  rows = 0;
  squares = 0;
  prices = 0;
  paid = 0;
  paidFraction = 0;
  settled = 0;
  firstOpenRow = 0;
}

const EMPTY = new QpSnapshot();

/** Each piece that is added leaves the point optimal for the constraints that are active. */
export class ActiveSetQp extends DualMethod {
  /** Forgets everything, and keeps the memory. */
  clear(): void {
    this.restore(EMPTY);
  }

  save(into: QpSnapshot): void {
    this.tableau.work += this.tableau.bytes / Float64Array.BYTES_PER_ELEMENT + OVERHEAD;
    into.tableau.copy(this.tableau);
    into.rows = this.rows.count;
    into.squares = this.squares.count;
    into.prices = this.prices.count;
    into.settled = this.settled;
    into.firstOpenRow = this.firstOpenRow;
    into.paid = this.paid;
    into.paidFraction = this.paidFraction;
  }

  /** Goes back to an earlier stage of the present program. */
  restore(from: QpSnapshot): void {
    this.tableau.copy(from.tableau);
    this.rows.count = from.rows;
    this.squares.count = from.squares;
    this.prices.count = from.prices;
    this.settled = from.settled;
    this.firstOpenRow = from.firstOpenRow;
    this.paid = from.paid;
    this.paidFraction = from.paidFraction;
  }

  /** Adds an unknown. It keeps this value until the cost or a constraint moves it. */
  addVariable(value: number, scale: Scale): number {
    const variable = this.tableau.addVariable(value, scale);
    this.tableau.addColumn(1, FLAT);
    return variable;
  }

  /** Adds a variable that never moves. */
  addConstant(value: number, scale: Scale): number {
    return this.tableau.addVariable(value, scale);
  }

  /** Adds a variable that always equals a formula. */
  addDefined(formula: SparseRow, scale: Scale): number {
    const { rows, tableau } = this;
    const row = rows.push(formula);
    tableau.differentiate(rows, row);
    rows.count--;
    return tableau.addVariable(rows.value(row, tableau.point), scale, true);
  }

  /** Adds an unknown that is at least 0, and costs `price` a unit. */
  addSlack(price: number, scale: Scale): number {
    const variable = this.tableau.addVariable(0, scale);
    const row = this.addBound(variable, 1, 0);
    const isPaidUp = this.paid === this.prices.count;
    this.tableau.addColumn(1, row, isPaidUp ? price : 0);
    this.prices.push(NO_TERMS);
    this.prices.extend(variable, price);
    if (isPaidUp) this.paid++;
    return variable;
  }

  /** Keeps `factor` times a formula at least `margin` above 0, from the next solve on. Gives its number. */
  addInequality(formula: SparseRow, factor = 1, margin = 0): number {
    const row = this.rows.push(formula, factor);
    if (row >= this.margins.length) this.margins = withRoom(this.margins, row + 1);
    this.margins[row] = margin;
    return row;
  }

  /** Keeps a variable above a value if `sign` is 1, or below it if that is -1. */
  addBound(variable: number, sign: number, value: number): number {
    const row = this.addInequality(NO_TERMS);
    this.rows.extend(variable, sign);
    this.rows.constants[row] = -sign * value;
    return row;
  }

  /** Adds an inequality again, with a wider margin. */
  addStricter(row: number, margin: number): void {
    this.addInequality(NO_TERMS, 1, margin);
    this.rows.extendByRow(row);
  }

  /** Makes a formula equal to a variable, or else to 0. Says whether the active constraints allow that. */
  addEquation(formula: SparseRow, variable?: number): boolean {
    const row = this.addInequality(formula);
    if (variable !== undefined) this.rows.extend(variable, -1);
    const holds = this.enforce(row, true);
    this.rows.count--;
    return holds;
  }

  /** Says that equations have fixed every unknown among the first `count` variables, slacks apart. */
  freeze(count: number): void {
    const mayHaveSlacks = this.prices.count > 0;
    if (!mayHaveSlacks) this.tableau.freeze(count);
  }

  /** Adds the square of a formula to the cost. */
  addSquare(formula: SparseRow): void {
    const { squares, tableau } = this;
    const row = squares.push(formula);
    const residual = squares.value(row, tableau.point);
    if (!tableau.differentiate(squares, row)) {
      squares.count--;
      this.settled += residual * residual;
      return;
    }
    tableau.work += PASSES_PER_STEP * tableau.variables + OVERHEAD;
    const flat = this.firstToLeave(squares, row, 0);
    if (flat >= 0) return tableau.bend(flat, residual);
    if (tableau.absorb(residual)) return;
    // Some constraint must leave. For a moment the square is that of a new unknown, which an equation ties to the formula.
    squares.count--;
    const scale = { size: squares.size(row, tableau.sizes), unit: squares.size(row, tableau.units) };
    const variable = tableau.addVariable(0, scale);
    tableau.addColumn(Math.SQRT1_2, CURVED);
    squares.push(NO_TERMS);
    squares.extend(variable, 1);
    this.addEquation(formula, variable);
    tableau.variables--;
    squares.count--;
    squares.push(formula);
  }

  /** Adds a formula to the cost, from the next solve on. */
  addPrice(formula: SparseRow): void {
    this.prices.push(formula);
  }
}
