// Mode selection: finds the mode in which a complementarity system goes on from a point. A mode fits if the side of each
// pair that it leaves free starts out not negative: by its first impulse that is not zero, or else its first derivative.

import { checkpoint } from "../../../support/budget.ts";
import { applyRow } from "./algebra.ts";
import { type FloatRow, floatRow, type Point, scaledProduct } from "./point.ts";
import { MOST_LISTED_PAIRS, type PairMode, type PairSystem, type Zeros } from "./system.ts";

/** The free side of a pair in a mode. */
interface FreeSide {
  readonly impulses: readonly FloatRow[];
  /** Its derivatives as functions of the point before the jump. They are added as they are needed. */
  readonly derivatives: FloatRow[];
  /** The last of them, as a function of the point after the jump. */
  last: FloatRow;
}

/** A mode in doubles. */
export class FloatMode {
  readonly #constraints: readonly FloatRow[];
  readonly #rates: readonly FloatRow[];
  readonly #projection: readonly FloatRow[];
  readonly #impulses: readonly FloatRow[];
  /** There is none for an ideal switch, whose sides may have any sign. */
  readonly #sides: readonly (FreeSide | undefined)[];

  constructor(system: PairSystem, readonly mode: PairMode) {
    const { zeros, constraints, values, rates, projection, impulses } = mode;
    this.#constraints = constraints.map(floatRow);
    this.#rates = rates.map(floatRow);
    this.#projection = projection.map(floatRow);
    this.#impulses = (impulses.at(-1) ?? []).slice(rates.length).map(floatRow);
    this.#sides = system.pairs.map(({ closed }, k) => {
      if (closed) return undefined;
      const signal = system.sides[k][1 - zeros[k]];
      const value = applyRow(signal, values);
      return {
        impulses: impulses.map((impulse) => floatRow(applyRow(signal, impulse))),
        derivatives: [floatRow(applyRow(value, projection))],
        last: floatRow(value),
      };
    });
  }

  /** The pairs whose free side would start out negative. */
  violations(point: Point): number[] {
    return this.#sides.flatMap((side, k) => side && this.#leadingSign(side, point) < 0 ? [k] : []);
  }

  /** Whether no pair's free side would. */
  fits(point: Point): boolean {
    return this.#sides.every((side) => !side || this.#leadingSign(side, point) >= 0);
  }

  /** Whether entering it moves the state. */
  needsJump(point: Point): boolean {
    return this.#constraints.some((row) => point.sign(row) !== 0);
  }

  /** The states after the jump into it. */
  project(point: Point): Float64Array {
    const states = point.states.slice();
    // What the rounding of large states leaves in a small one would count as a sign.
    for (const i of this.mode.moved) states[i] = point.sign(this.#projection[i]) && point.value(this.#projection[i]);
    return states;
  }

  /** The impulse of a pair's variable in that jump. */
  impulse(pair: number, point: Point): number {
    const row = this.#impulses[pair];
    return row && point.sign(row) !== 0 ? point.value(row) : 0;
  }

  /** By the theorem of Cayley and Hamilton, a signal is zero for good if as many derivatives are as there are entries. */
  #leadingSign(side: FreeSide, point: Point): number {
    for (const row of side.impulses) if (point.sign(row) !== 0) return point.sign(row);
    for (let order = 0; order < this.#rates.length; order++) {
      if (order === side.derivatives.length) {
        if (side.last.sizes.every((size) => size === 0)) break;
        side.last = scaledProduct(side.last, this.#rates);
        side.derivatives.push(scaledProduct(side.last, this.#projection));
      }
      const sign = point.sign(side.derivatives[order]);
      if (sign !== 0) return sign;
    }
    return 0;
  }
}

const floatModes = new WeakMap<PairMode, FloatMode>();

/** A mode in doubles, which all runs share. */
export function inDoubles(system: PairSystem, mode: PairMode): FloatMode {
  if (!floatModes.has(mode)) floatModes.set(mode, new FloatMode(system, mode));
  return floatModes.get(mode)!;
}

/** The zeros with some pairs turned to their other side. */
export function flipped(zeros: Zeros, pairs: readonly number[]): Zeros {
  return zeros.map((zero, k) => pairs.includes(k) ? 1 - zero : zero);
}

/**
 * The modes that fit at a point, with the ideal switches as in `start`. If the modes are listed it gives all, in order.
 * Else it pivots from `start`: it turns the pairs that fail, all at once and then one by one as in Murty's method, and
 * goes on from the mode with the fewest failures. `suspects` are turned where no pair fails.
 */
export function* fittingModes(
  system: PairSystem,
  point: Point,
  start: Zeros,
  suspects: readonly number[] = [],
): Generator<FloatMode> {
  const isFree = (pair: number): boolean => !system.pairs[pair].closed;
  if (system.isListed) {
    for (const mode of system.modes) {
      const isPositioned = mode.zeros.every((zero, k) => isFree(k) || zero === start[k]);
      if (isPositioned && inDoubles(system, mode).fits(point)) yield inDoubles(system, mode);
    }
    return;
  }
  const open = [{ zeros: start, failures: 0 }];
  const tried = new Set<string>();
  while (open.length > 0 && tried.size < 2 ** MOST_LISTED_PAIRS + start.length) {
    checkpoint();
    const fewest = Math.min(...open.map(({ failures }) => failures));
    const [{ zeros }] = open.splice(open.findLastIndex(({ failures }) => failures === fewest), 1);
    if (tried.has(zeros.join(""))) continue;
    tried.add(zeros.join(""));
    const found = system.mode(zeros);
    const isSolved = !Array.isArray(found);
    const failing = isSolved ? inDoubles(system, found).violations(point) : found.filter(isFree);
    if (isSolved && failing.length === 0) yield inDoubles(system, found);
    const pairs = failing.length > 0 ? failing : suspects;
    const failures = isSolved ? failing.length : fewest + 1;
    for (const pair of pairs.toReversed()) open.push({ zeros: flipped(zeros, [pair]), failures });
    if (isSolved) open.push({ zeros: flipped(zeros, pairs), failures });
  }
}
