// Labels every point of a lattice in any dimension, and evaluates only those near a change of label.

import { combinations } from "../../../maths/numeric/combinations.ts";

/** A box of lattice points, ends included. Neighbouring boxes share the points of their common side. */
interface Box {
  readonly low: readonly number[];
  readonly high: readonly number[];
  halves?: readonly [Box, Box];
  /** The label of all its points, as far as is known. Absent while it waits, and if it is a mixed unit box. */
  label?: number;
  /** Its points that were evaluated, while it is undivided. */
  known?: (readonly number[])[];
}

function holds({ low, high }: Box, point: readonly number[]): boolean {
  return point.every((index, axis) => low[axis] <= index && index <= high[axis]);
}

/**
 * A box is halved while its corners differ in label. It is also halved when a point evaluated for a neighbour shows
 * another label on its side, so that a thin set is followed from wherever it was first met.
 */
export class RefinedLattice {
  /** The unit boxes whose corners differ, by their lowest corner. */
  readonly mixed: (readonly number[])[] = [];
  readonly #root: Box;
  readonly #labels = new Map<number, number>();
  readonly #waiting: Box[];
  readonly #evaluate: (point: readonly number[]) => number;

  /** The lattice has `size` points a side. Boxes wider than `coarsest` are halved whatever their corners say. */
  constructor(
    dimension: number,
    readonly size: number,
    coarsest: number,
    evaluate: (point: readonly number[]) => number,
  ) {
    this.#evaluate = evaluate;
    this.#root = { low: new Array(dimension).fill(0), high: new Array(dimension).fill(size - 1) };
    this.#waiting = [this.#root];
    for (let box; (box = this.#waiting.pop());) this.#examine(box, coarsest);
  }

  /** The label of a lattice point. */
  at(point: readonly number[]): number {
    let box = this.#root;
    while (box.halves) box = box.halves[holds(box.halves[0], point) ? 0 : 1];
    return box.label ?? this.#labels.get(this.#key(point))!;
  }

  /** How many lattice points have each label. */
  counts(): Map<number, number> {
    const counts = new Map<number, number>();
    const last = this.size - 1;
    const add = (label: number, count: number): unknown => counts.set(label, (counts.get(label) ?? 0) + count);
    const visit = ({ low, high, halves, label }: Box): void => {
      // A box counts its lower sides, and its upper ones only at the end of the lattice.
      const ends = high.map((index) => index === last ? index + 1 : index);
      if (halves) halves.forEach(visit);
      else if (label !== undefined) add(label, ends.reduce((volume, end, axis) => volume * (end - low[axis]), 1));
      else {
        const own = [...combinations(low.map((index, axis) => ends[axis] > index + 1 ? [index, index + 1] : [index]))];
        for (const point of own) add(this.at(point), 1);
      }
    };
    visit(this.#root);
    return counts;
  }

  #key(point: readonly number[]): number {
    return point.reduce((key, index) => key * this.size + index, 0);
  }

  #examine(box: Box, coarsest: number): void {
    const width = Math.max(...box.high.map((index, axis) => index - box.low[axis]));
    if (width > coarsest) return this.#halve(box);
    const labels = Array.from(
      combinations(box.low.map((index, axis) => [index, box.high[axis]])),
      (corner) => this.#label(corner),
    );
    if (labels.every((label) => label === labels[0]) && !this.#hasStranger(box, labels[0])) box.label = labels[0];
    else if (width > 1) this.#halve(box);
    else this.mixed.push(box.low);
  }

  #halve(box: Box): void {
    const { low, high } = box;
    const widths = high.map((index, axis) => index - low[axis]);
    const axis = widths.indexOf(Math.max(...widths));
    const middle = low[axis] + (widths[axis] >> 1);
    box.label = undefined;
    box.halves = [{ low, high: high.with(axis, middle) }, { low: low.with(axis, middle), high }];
    for (const half of box.halves) half.known = box.known?.filter((point) => holds(half, point));
    box.known = undefined;
    this.#waiting.push(...box.halves);
  }

  #hasStranger({ known = [] }: Box, label: number): boolean {
    return known.some((point) => this.#labels.get(this.#key(point)) !== label);
  }

  #label(point: readonly number[]): number {
    const key = this.#key(point);
    if (!this.#labels.has(key)) {
      this.#labels.set(key, this.#evaluate(point));
      this.#tell(this.#root, point, this.#labels.get(key)!);
    }
    return this.#labels.get(key)!;
  }

  /** Shows a new point to the undivided boxes that hold it. */
  #tell(box: Box, point: readonly number[], label: number): void {
    if (!holds(box, point)) return;
    if (box.halves) return box.halves.forEach((half) => this.#tell(half, point, label));
    (box.known ??= []).push(point);
    if (box.label !== undefined && box.label !== label) this.#halve(box);
  }
}
