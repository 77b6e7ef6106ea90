// Where a search stands in the space of its factor, and the moves that narrow that down and come back.

import { realVariables } from "../../dha/flat.ts";
import type { Choices } from "../../dha/stepping/backtrack.ts";
import type { CellStack } from "../../../maths/geometry/kernel/cell_stack.ts";
import type { Face } from "../../../maths/geometry/kernel/face.ts";
import { cellOf } from "../../../maths/geometry/sets/overlay.ts";
import { type Form, type Side, toEntry } from "../forms/form.ts";
import { Ranges } from "../forms/ranges.ts";
import { type LazyFaces, Path, PathBranch, SPLITS, YES } from "./path.ts";
import type { Plan } from "./plan.ts";

/** A cell, with the branch and the answers that lead to it. */
export class Cursor {
  /** Cells of a lower dimension are passed over. It may be raised while the search runs. */
  leastDimension: number;
  cell: CellStack;
  branch: PathBranch;
  readonly path = new Path();
  readonly #width: number;
  /** It learns nothing of the coordinates that a loop adds, since the next loop uses them again. */
  readonly #ranges = new Ranges();

  /** `reals` has the coordinates, at the signals of the real states and inputs. */
  constructor({ model, factor }: Plan, reals: readonly Form[], leastDimension: number) {
    this.leastDimension = leastDimension;
    this.#width = factor.variables.length;
    this.cell = cellOf(this.#width, factor.bounds);
    this.branch = new PathBranch(undefined, 0, factor.bounds);
    for (const position of factor.variables) {
      const { signal, lower, upper } = realVariables(model)[position];
      if (lower) this.#ranges.raise(reals[signal], 1, toEntry(lower.numerator, lower.denominator), -1);
      if (upper) this.#ranges.raise(reals[signal], -1, -toEntry(upper.numerator, upper.denominator), -1);
    }
  }

  /** Whether the cell has a dimension that is wanted. */
  get isWanted(): boolean {
    return this.cell.dimension >= this.leastDimension;
  }

  /** Forgets the answers from this depth on, and what was learnt from them. */
  rewind(depth: number): void {
    this.path.length = depth;
    this.#ranges.forgetFrom(depth);
  }

  /** Gives the answer at this depth, by which `side` holds from there on. */
  answer(depth: number, answer: number, side?: Side): void {
    this.path.set(depth, answer);
    this.#ranges.forgetFrom(depth);
    if (side && side.form.width <= this.#width) this.#ranges.note(side, depth);
  }

  /** Sets a threshold to the truth of its side: once if that is the same on the whole cell, or else to each in turn. */
  decide(side: Side, discrete: Int32Array, signal: number): Choices {
    const ranges = this.#ranges;
    const implied = ranges.imply(side) ? "inside" : ranges.imply(side.complement) ? "outside" : undefined;
    const found = implied ?? this.cell.split(side);
    if (found === "both") return this.#bothSides(side, discrete, signal);
    const holds = found === "inside" ? side : side.complement;
    discrete[signal] = found === "inside" ? YES : 0;
    this.answer(this.path.length, discrete[signal], implied ? undefined : holds);
    return true;
  }

  /** Visits the false side of a threshold, which is pushed already, and then the true side. */
  *#bothSides(side: Side, discrete: Int32Array, signal: number): Generator<void> {
    const { cell, branch: parent } = this;
    const depth = this.path.length;
    for (let truth = 0; truth <= 1; truth++) {
      if (truth === 1) cell.flip(side);
      const face = truth === 1 ? side : side.complement;
      discrete[signal] = truth;
      this.answer(depth, SPLITS | truth, face);
      this.branch = new PathBranch(parent, depth + 1, [face]);
      if (this.isWanted) yield;
    }
    cell.pop();
    this.branch = parent;
  }

  /** Goes on where a side holds, if anywhere. */
  enter(side: Side): Choices {
    const cuts = !this.#ranges.imply(side) && this.cell.meets(side.complement);
    if (cuts) return this.descend(this.cell, this.branch, [side], side);
    this.answer(this.path.length, 0, side);
    return true;
  }

  /** Goes on inside `cell` cut down by `faces`, as a child of `parent`. False if that is empty. */
  descend(cell: CellStack, parent: PathBranch, faces: readonly Face[], side?: Side): Generator<void> | false {
    let pushed = 0;
    while (pushed < faces.length && cell.push(faces[pushed])) pushed++;
    if (pushed === faces.length) return this.visit(cell, parent, faces, pushed, side);
    for (; pushed > 0; pushed--) cell.pop();
    return false;
  }

  /** Goes on in a cell as a child of `parent`, and then pops the faces that were pushed. */
  *visit(cell: CellStack, parent: PathBranch, faces: LazyFaces, pushed = 0, side?: Side): Generator<void> {
    const { cell: outerCell, branch: outerBranch } = this;
    if (cell.dimension >= this.leastDimension) {
      this.answer(this.path.length, SPLITS, side);
      this.cell = cell;
      this.branch = new PathBranch(parent, this.path.length, faces);
      yield;
      this.cell = outerCell;
      this.branch = outerBranch;
    }
    for (; pushed > 0; pushed--) cell.pop();
  }
}
