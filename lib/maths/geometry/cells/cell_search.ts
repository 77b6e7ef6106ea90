import { checkpoint } from "../../../support/budget.ts";
import { type Arrangement, FLIP, MINUS, PLUS } from "./arrangement.ts";
import { ExactCell } from "../kernel/exact_cell.ts";
import { Halfspace } from "../halfspace.ts";
import { FloatTableau } from "./float_tableau.ts";
import { IntegerTableau } from "./integer_tableau.ts";
import { MarkingBatch } from "./marking_batch.ts";
import { NEGATIVE, POSITIVE, type Tableau, UNRESOLVED } from "./tableau.ts";

/** One call of `next` does at most this much, so that callers can watch the clock. A BigInt row counts for many. */
const STEPS_PER_CALL = 4096;
const STEPS_PER_EXACT_ROW = 16;
/** In a larger tableau a step takes long, and a call does fewer. */
const ENTRIES_PER_CALL = 2 ** 22;
/** Few splits take this many pivots, except in very many dimensions. */
const LONG_RUN_OF_PIVOTS = 8;

/** In place of a number of pivots: the cone has no point. */
const EMPTY = -1;

/** An open cone, given by a basis and further constraints, with the planes that may still cut it. */
class Cone {
  /** The tableau's rows for the undecided planes. At least one spare row follows them. */
  firstPlane = 0;
  endOfPlanes = 0;
  /** The tableau's rows for the constraints, each positive inside the cone. */
  firstConstraint = 0;
  endOfConstraints = 0;
  determinant = 1;
  /** How many planes of the first basis still need a side. Both sides of each are non-empty. */
  unsplit = 0;
  /** Whether the witness is known to satisfy the constraints. */
  hasWitness = true;
  /** The plane whose far side is being searched, or -1. */
  splitPlane = -1;
  /** The id of the row that owns each column. */
  readonly basis: Int32Array;

  constructor(width: number) {
    this.basis = new Int32Array(width);
  }
}

/**
 * Depth-first search for the cells of an arrangement, in memory that does not grow with their number.
 *
 * A cone is split by its most one-sided plane. The near side keeps the witness and the tableau, and costs nothing.
 * The far side is a child: dual simplex pivots on its constraints alone find a witness or show it empty, and only
 * then are they replayed on the planes. A plane whose entries share one sign is decided for the whole subtree.
 *
 * The splits form a binary tree that depends on the arrangement alone, also if subtrees are left out. Far sides come
 * first. Of a central arrangement only half is searched, and each cell is followed by its mirror image.
 */
export class CellSearch {
  readonly #arrangement: Arrangement;
  readonly #tableau: Tableau;
  /** By id, the side taken of each row that is decided in the present cone. */
  readonly #marks: Uint8Array;
  readonly #batch: MarkingBatch;
  readonly #cones: Cone[];
  /** The columns of the planes in the first basis. */
  readonly #planeColumns: readonly number[];
  /** The first cone's tableau, which costs BigInt work, for `restart` to start from. */
  readonly #start: { data: Float64Array; ids: Int32Array; leans: Int32Array; determinant: number };
  #depth = -1;
  /** The search ends when it leaves this depth. */
  #floor = 0;

  /** Call `seek` to begin. */
  constructor(arrangement: Arrangement) {
    const { basis, others, planeCount, marks } = arrangement;
    this.#arrangement = arrangement;
    this.#marks = new Uint8Array(marks.length + 3);
    this.#marks.set(marks);
    this.#batch = new MarkingBatch(arrangement, this.#marks);
    this.#planeColumns = basis.flatMap((id, j) => id < planeCount ? [j] : []).slice(arrangement.isCentral ? 1 : 0)
      .reverse();
    this.#cones = [new Cone(basis.length)];
    const tableau = new (arrangement.isSmall ? IntegerTableau : FloatTableau)(arrangement, this.#marks);
    this.#tableau = tableau;
    const root = this.#resetRoot();
    tableau.reserve(root.endOfConstraints);
    let plane = root.firstPlane;
    let constraint = root.firstConstraint;
    for (const id of others) {
      const row = id < planeCount ? plane++ : constraint++;
      tableau.ids[row] = id;
      tableau.load(row, PLUS, root.basis);
    }
    const { data, ids, leans, determinant } = tableau;
    this.#start = { data: data.slice(), ids: ids.slice(), leans: leans.slice(), determinant };
  }

  /** Whether the subtree has been searched to its end. */
  get isDone(): boolean {
    return this.#depth < this.#floor;
  }

  /** How many planes may still cut the present cone. */
  get undecided(): number {
    const cone = this.#cones[this.#depth];
    return this.isDone ? 0 : cone.endOfPlanes - cone.firstPlane + cone.unsplit;
  }

  /** Starts afresh, on the whole tree. */
  restart(): void {
    const tableau = this.#tableau;
    const root = this.#resetRoot();
    this.#marks.set(this.#arrangement.marks);
    tableau.data.set(this.#start.data);
    tableau.ids.set(this.#start.ids);
    tableau.leans.set(this.#start.leans);
    root.determinant = this.#start.determinant;
    this.#depth = 0;
    this.#floor = 0;
    this.#findWitnessInPlace(root);
    if (root.unsplit === 0) this.#dropDecided(root);
  }

  /** Searches on to a cone with at most so many undecided planes, and stays within it. False if none is left. */
  enterSubtree(mostUndecided: number): boolean {
    while (!this.isDone) {
      const cone = this.#cones[this.#depth];
      if (cone.splitPlane >= 0 && !this.#takeNearSide(cone)) this.#depth--;
      else if (this.undecided <= mostUndecided) {
        this.#floor = this.#depth;
        return true;
      } else if (cone.unsplit > 0) this.#splitByBasisPlane(cone);
      else this.#split(cone);
    }
    return false;
  }

  /** Leaves out what is left of the subtree that was entered, and returns to the whole tree. */
  leaveSubtree(): void {
    this.#depth = this.#floor - 1;
    this.#floor = 0;
  }

  /** Searches on for a short while, and returns how many cells it found. Their markings are appended to `markings`. */
  next(markings?: string[]): number {
    const tableau = this.#tableau;
    const { exactRows } = tableau;
    const batch = markings && this.#batch;
    const mostSteps = Math.min(STEPS_PER_CALL, ENTRIES_PER_CALL / (this.#marks.length * tableau.width));
    let found = 0;
    for (let steps = 0; !this.isDone; steps++) {
      if (steps + STEPS_PER_EXACT_ROW * (tableau.exactRows - exactRows) > mostSteps) break;
      const cone = this.#cones[this.#depth];
      if (cone.splitPlane >= 0 && !this.#takeNearSide(cone)) this.#depth--;
      else if (cone.unsplit > 0) this.#splitByBasisPlane(cone);
      else if (cone.endOfPlanes > cone.firstPlane && !this.#isCutInTwo(cone)) this.#split(cone);
      else {
        this.#depth--;
        found += this.#record(cone, batch);
        if (batch?.isFull) break;
      }
    }
    if (markings) this.#batch.flush(markings);
    return this.#arrangement.isCentral ? 2 * found : found;
  }

  #resetRoot(): Cone {
    const { basis, others, planeCount } = this.#arrangement;
    const root = this.#cones[0];
    root.basis.set(basis);
    root.firstPlane = this.#tableau.slots;
    root.endOfPlanes = root.firstPlane + others.filter((id) => id < planeCount).length;
    root.firstConstraint = root.endOfPlanes + 1;
    root.endOfConstraints = root.firstPlane + others.length + 1;
    root.unsplit = this.#planeColumns.length;
    root.splitPlane = -1;
    return root;
  }

  /** Records the cell that a cone is, or the two into which its last plane cuts it. Returns how many. */
  #record(cone: Cone, batch: MarkingBatch | undefined): number {
    if (cone.endOfPlanes === cone.firstPlane) {
      batch?.add();
      return 1;
    }
    const plane = this.#tableau.ids[cone.firstPlane];
    this.#marks[plane] = this.#tableau.leans[cone.firstPlane] > 0 ? MINUS : PLUS;
    batch?.add();
    this.#marks[plane] ^= FLIP;
    batch?.add();
    return 2;
  }

  /** Returns whether the near side has any point. */
  #takeNearSide(cone: Cone): boolean {
    this.#marks[cone.splitPlane] ^= FLIP;
    const wasInBasis = cone.unsplit > 0;
    cone.splitPlane = -1;
    if (wasInBasis) {
      if (--cone.unsplit === 0) this.#dropDecided(cone);
      return true;
    }
    return cone.hasWitness || this.#findWitnessInPlace(cone);
  }

  /** A cone with the same basis, and empty room for its rows. */
  #childOf(cone: Cone): Cone {
    const { basis } = cone;
    this.#cones[this.#depth + 1] ??= new Cone(basis.length);
    const child = this.#cones[this.#depth + 1];
    for (let j = 0; j < basis.length; j++) child.basis[j] = basis[j];
    child.firstPlane = cone.endOfConstraints;
    child.firstConstraint = child.firstPlane + cone.endOfPlanes - cone.firstPlane + 1;
    child.endOfConstraints = child.firstConstraint;
    child.determinant = cone.determinant;
    child.endOfPlanes = child.firstPlane;
    child.unsplit = 0;
    child.splitPlane = -1;
    this.#tableau.reserve(child.firstConstraint + cone.endOfConstraints - cone.firstConstraint + 1);
    return child;
  }

  #splitByBasisPlane(cone: Cone): void {
    const tableau = this.#tableau;
    const child = this.#childOf(cone);
    const column = this.#planeColumns[cone.unsplit - 1];
    cone.splitPlane = cone.basis[column];
    this.#marks[cone.splitPlane] = MINUS;
    for (let row = cone.firstConstraint; row < cone.endOfConstraints; row++) {
      tableau.copy(row, child.endOfConstraints++, 1);
    }
    for (let row = cone.firstPlane; row < cone.endOfPlanes; row++) {
      tableau.copy(row, child.endOfPlanes, 1);
      tableau.negateEntry(child.endOfPlanes++, column);
    }
    child.hasWitness = cone.hasWitness;
    child.unsplit = cone.unsplit - 1;
    if (child.unsplit === 0) this.#dropDecided(child);
    this.#depth++;
  }

  /** Whether one plane is left, and is shown with no pivot to cut the cone. That spares two splits in five. */
  #isCutInTwo(cone: Cone): boolean {
    const lean = this.#tableau.leans[cone.firstPlane];
    return cone.endOfPlanes === cone.firstPlane + 1 && cone.hasWitness && lean !== 0 &&
      this.#tableau.reaches(cone.firstPlane, lean > 0 ? -1 : 1, cone.firstConstraint, cone.endOfConstraints);
  }

  #split(cone: Cone): void {
    const tableau = this.#tableau;
    const child = this.#childOf(cone);
    const { leans } = tableau;
    const last = cone.endOfPlanes - 1;
    const spare = cone.firstConstraint - 1;
    let chosen = last;
    let most = Math.abs(leans[last]);
    for (let row = cone.firstPlane; row < last; row++) {
      if (Math.abs(leans[row]) <= most) continue;
      chosen = row;
      most = Math.abs(leans[row]);
    }
    const plane = tableau.ids[chosen];
    const near = leans[chosen] < 0 ? -1 : 1;
    this.#marks[plane] = near > 0 ? MINUS : PLUS;
    tableau.copy(chosen, spare, -near);
    const pivots = this.#findWitness(child, spare, spare, cone.endOfConstraints);
    if (pivots !== EMPTY) tableau.copy(chosen, --cone.firstConstraint, near);
    if (chosen !== last) tableau.copy(last, chosen, 1);
    cone.endOfPlanes = last;
    if (pivots === EMPTY) {
      this.#marks[plane] ^= FLIP;
      return;
    }
    if (most === 0) cone.hasWitness = false;
    cone.splitPlane = plane;
    this.#replay(child, pivots, cone.firstPlane, last);
    this.#depth++;
  }

  /** Returns whether the cone has any point. */
  #findWitnessInPlace(cone: Cone): boolean {
    const { leans } = this.#tableau;
    let worst = cone.firstConstraint;
    for (let row = worst; row < cone.endOfConstraints; row++) if (leans[row] < leans[worst]) worst = row;
    cone.hasWitness = worst === cone.endOfConstraints || leans[worst] > 0;
    if (cone.hasWitness) return true;
    const pivots = this.#findWitness(cone, worst, cone.firstConstraint, cone.endOfConstraints);
    if (pivots === EMPTY) return false;
    if (cone.unsplit === 0) this.#replay(cone, pivots, cone.firstPlane, cone.endOfPlanes);
    else {
      // No plane is decided while some basis rows have no side.
      for (let row = cone.firstPlane; row < cone.endOfPlanes; row++) {
        for (let slot = 0; slot < pivots; slot++) this.#tableau.applyPivot(slot, row, row);
      }
    }
    return true;
  }

  /**
   * Pivots until the witness satisfies the constraints in rows `from` to `to`, of which `violated` is overwritten.
   * Those that are not implied become the cone's. Returns the number of pivots, or `EMPTY`.
   */
  #findWitness(cone: Cone, violated: number, from: number, to: number): number {
    const tableau = this.#tableau;
    const { ids } = tableau;
    const { basis, firstConstraint } = cone;
    tableau.determinant = cone.determinant;
    for (let slot = 0; slot < tableau.slots; slot++) {
      if (slot >= LONG_RUN_OF_PIVOTS) checkpoint();
      let column = tableau.stagePivot(violated, slot);
      if (column < 0) {
        tableau.load(violated, this.#marks[ids[violated]], basis);
        column = tableau.stagePivot(violated, slot);
        if (column < 0) return this.#decideExactly(cone, from, to) ? slot : EMPTY;
      }
      const entering = ids[violated];
      ids[violated] = basis[column];
      basis[column] = entering;
      let end = firstConstraint;
      let lowest = 1;
      for (let row = from; row < to; row++) {
        let lean = tableau.applyPivot(slot, row, end);
        if (lean === UNRESOLVED) lean = tableau.resolve(end, this.#marks[ids[end]], basis);
        if (lean === NEGATIVE) return EMPTY;
        if (lean < lowest) {
          violated = end;
          lowest = lean;
        }
        end += +(lean !== POSITIVE);
      }
      from = firstConstraint;
      to = end;
      cone.endOfConstraints = end;
      cone.determinant = tableau.determinant;
      cone.hasWitness = lowest > 0;
      if (cone.hasWitness) return slot + 1;
    }
    return this.#decideExactly(cone, from, to) ? tableau.slots : EMPTY;
  }

  /** The last resort, when pivots cycle or leave the range of doubles. The cone goes on without a witness. */
  #decideExactly(cone: Cone, from: number, to: number): boolean {
    const tableau = this.#tableau;
    const { rows } = this.#arrangement;
    const sides = [...cone.basis, ...tableau.ids.subarray(from, to)]
      .map((id) => this.#marks[id] === PLUS ? rows[id] : rows[id].complement.interior)
      .map(({ row }) => new Halfspace([0n, ...row], true));
    cone.hasWitness = false;
    cone.endOfConstraints = cone.firstConstraint;
    for (let row = from; row < to; row++) tableau.copy(row, cone.endOfConstraints++, 1);
    tableau.exactRows += sides.length;
    return ExactCell.wholeSpace(tableau.width).intersect(sides) !== undefined;
  }

  /** Gives the cone the planes in rows `from` to `to`, after the staged pivots, apart from those that they decide. */
  #replay(cone: Cone, pivots: number, from: number, to: number): void {
    const tableau = this.#tableau;
    let end = cone.firstPlane;
    for (let row = from; row < to; row++) {
      if (pivots === 0) tableau.copy(row, end, 1);
      let lean = pivots === 0 ? tableau.leans[end] : tableau.applyPivot(0, row, end);
      for (let slot = 1; slot < pivots && Math.abs(lean) !== POSITIVE; slot++) {
        lean = tableau.applyPivot(slot, end, end);
      }
      end += this.#settle(cone, end, lean);
    }
    cone.endOfPlanes = end;
  }

  #dropDecided(cone: Cone): void {
    const tableau = this.#tableau;
    let end = cone.firstPlane;
    for (let row = end; row < cone.endOfPlanes; row++) {
      tableau.copy(row, end, 1);
      end += this.#settle(cone, end, tableau.measure(end));
    }
    cone.endOfPlanes = end;
  }

  /** Marks the row's plane by its lean, and returns 1 if that does not decide it, so that it will be marked again. */
  #settle(cone: Cone, row: number, lean: number): number {
    if (lean === UNRESOLVED) lean = this.#tableau.resolve(row, PLUS, cone.basis);
    this.#marks[this.#tableau.ids[row]] = MINUS + (PLUS - MINUS) * +(lean > 0);
    return +(Math.abs(lean) !== POSITIVE);
  }
}
