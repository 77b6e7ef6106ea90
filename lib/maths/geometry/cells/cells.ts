import { Budget, checkLimit, checkpoint, WORK_OPTIONS, type WorkOptions } from "../../../support/budget.ts";
import { countOf, Displayable, formatNumber, type View } from "../../../support/display/view.ts";
import { checkLongWork, checkOptions, showValue } from "../../../support/check.ts";
import { InputError } from "../../../support/errors.ts";
import type { Exact } from "../../numeric/rational.ts";
import { buckBound } from "./buck.ts";
import { Cell } from "./cell.ts";
import type { Halfspace } from "../halfspace.ts";
import { checkedDimension, dimensionOf, type PolyhedronData, readBox, readRows } from "../input.ts";
import { type CellProblem, searchOf } from "./jobs.ts";
import { scaledRow } from "../sets/matrices.ts";
import { checkSameSpace, Polyhedron } from "../sets/polyhedron.ts";

const MOST_CELLS_SHOWN = 32;
const MOST_CELLS_COUNTED_FOR_SHOW = 100_000;
const SECONDS_FOR_SHOW = 2;

/** The hyperplanes `A z = b` and where to look for their cells. Numbers mean their shortest decimal. */
export interface ArrangementData {
  /** One row of coefficients for each plane. */
  readonly A: readonly (readonly Exact[])[];
  /** The right-hand sides. */
  readonly b: readonly Exact[];
  /** `[low, high]` for each coordinate. An end may be infinite. */
  readonly box?: readonly (readonly Exact[])[] | null;
  /** Any polyhedron, also an unbounded or a flat one. With a box, both apply. The whole space by default. */
  readonly domain?: Polyhedron | PolyhedronData | null;
}

/** How far a pass over the cells has got. */
export interface CellProgress {
  /** Cells found so far. */
  readonly cells: number;
  /** Time since the pass began. */
  readonly seconds: number;
}

/** Limits and reports. They apply anew to each pass over the cells. */
export interface CellOptions extends WorkOptions<CellProgress> {
  /** If there are more cells, a `LimitError` follows the first so many. No limit by default. */
  readonly maxCells?: number;
}

/** The keys of `CellOptions`. */
export const CELL_OPTIONS: readonly string[] = [...WORK_OPTIONS, "maxCells"];

/** Ends a pass that has found one cell too many. */
export function stopAtMaxCells(budget: Budget<{ cells: number }>, maxCells: number): never {
  return budget.stop(
    `There are more cells than maxCells = ${maxCells}`,
    "Raise maxCells, or narrow the domain",
    "maxCells",
  );
}

/** The cells of an arrangement. Nothing is stored: each pass searches afresh and gives the same order. */
export class Cells extends Displayable implements Iterable<Cell> {
  /** The "-" side of each plane. */
  readonly planes: readonly Halfspace[];
  /** The domain, cut to the box. */
  readonly domain: Polyhedron;
  readonly #options: CellOptions;
  #count: number | undefined;

  /** Use `enumerateCells`, which checks its input. */
  constructor(planes: readonly Halfspace[], domain: Polyhedron, options: CellOptions = {}) {
    super();
    this.planes = planes;
    this.domain = domain;
    this.#options = options;
  }

  /** The number of coordinates. */
  get ambientDimension(): number {
    return this.domain.ambientDimension;
  }

  /** The matrix of the planes `A z = b`. Each row is a positive multiple of the one given. */
  get A(): number[][] {
    return this.planes.map((plane) => scaledRow(plane, this.ambientDimension).nearest.slice(1));
  }

  /** The right-hand sides that go with `A`. */
  get b(): number[] {
    return this.planes.map((plane) => scaledRow(plane, this.ambientDimension).nearest[0]);
  }

  /** The planes and the domain as exact plain data, which can cross threads and machines. */
  get problem(): CellProblem {
    const keys = (halfspaces: readonly Halfspace[]): string[] => halfspaces.map(({ key }) => key);
    return { dimension: this.ambientDimension, planes: keys(this.planes), domain: keys(this.domain.halfspaces) };
  }

  /** Streams the cells. */
  *[Symbol.iterator](): Generator<Cell, void> {
    for (const batch of this.#batches(true)) {
      for (let i = 0; i < batch.length; i++) yield new Cell(batch[i], this.planes, this.domain);
    }
  }

  /** The number of cells. */
  count(): number {
    if (this.#count === undefined) { for (const _ of this.#batches(false)); }
    return this.#count!;
  }

  /** The part of the domain that has this marking. Its polyhedron is flat or empty if it is no cell. */
  cell(marking: string): Cell {
    if (typeof marking !== "string" || marking.length !== this.planes.length || /[^+-]/.test(marking)) {
      throw new InputError(
        `Expected a marking of ${countOf(this.planes.length, "sign")}, but got ${showValue(marking)}`,
      );
    }
    return new Cell(marking, this.planes, this.domain);
  }

  /** The count, unless that takes long, and the first cells. */
  view(): View {
    const markings: string[] = [];
    let found = 0;
    const isDone = new Budget({ timeLimit: SECONDS_FOR_SHOW }, {}).attempt(() => {
      const search = searchOf(this.planes, this.domain);
      const enough = this.#count === undefined ? MOST_CELLS_COUNTED_FOR_SHOW : MOST_CELLS_SHOWN;
      for (search?.restart(); search && !search.isDone && found < enough; checkpoint()) {
        found += search.next(found < MOST_CELLS_SHOWN ? markings : undefined);
      }
      return !search || search.isDone;
    });
    const total = isDone ? found : this.#count;
    const cells = total === undefined ? `At least ${countOf(found, "cell")}` : countOf(total, "cell");
    const bound = buckBound(this.planes.length, Math.max(this.domain.dimension, 0));
    const rows = markings.slice(0, MOST_CELLS_SHOWN)
      .map((marking) => [marking, `(${this.cell(marking).witness.join(", ")})`]);
    return {
      title: `${cells} of ${countOf(this.planes.length, "hyperplane")} in R^${this.ambientDimension}`,
      notes: [`Domain: ${this.domain.describe()}.`, `Buck's bound: ${formatNumber(bound)}.`],
      tables: [{ columns: ["marking", "witness"], rows, total: total ?? rows.length }],
    };
  }

  /** One pass, under the limits. The batches are empty unless markings are wanted. */
  #batches(wantsMarkings: boolean): Iterable<readonly string[]> {
    const budget = new Budget(this.#options, { cells: 0 });
    return budget.iterate(this.#search(wantsMarkings, budget));
  }

  *#search(wantsMarkings: boolean, budget: Budget<{ cells: number }>): Generator<readonly string[], void> {
    const { maxCells = Infinity } = this.#options;
    const { counts } = budget;
    const search = searchOf(this.planes, this.domain);
    for (search?.restart(); search && !search.isDone;) {
      budget.check();
      const batch: string[] = [];
      const found = search.next(wantsMarkings ? batch : undefined);
      const room = maxCells - counts.cells;
      counts.cells += Math.min(found, room);
      yield found > room ? batch.slice(0, room) : batch;
      if (found > room) stopAtMaxCells(budget, maxCells);
    }
    this.#count = counts.cells;
    budget.report();
  }
}

/**
 * The cells into which the hyperplanes `A z = b` cut a domain: the sign patterns that hold on a part of it of full
 * dimension. Exact, and streamed in memory that does not grow with their number.
 *
 * @example
 * ```ts
 * import { enumerateCells } from "@polymode/polymode";
 * import assert from "node:assert/strict";
 *
 * // Three lines through the point (0.1, 0.2).
 * const cells = enumerateCells({ A: [[1, 0], [0, 1], [1, 1]], b: [0.1, 0.2, 0.3] });
 * assert.equal(cells.count(), 6);
 * for (const { witness, polyhedron } of cells) assert.ok(polyhedron.contains(witness));
 * ```
 */
export function enumerateCells(data: ArrangementData, options: CellOptions = {}): Cells {
  // An arrangement file also says what it is, and may be passed as it stands.
  checkOptions("enumerateCells", data, ["A", "b", "box", "domain", "name", "cells", "why"]);
  checkOptions("enumerateCells", options, CELL_OPTIONS);
  checkLimit("maxCells", options.maxCells);
  checkLongWork(options);
  const { A, b, box } = data;
  if (A === undefined) throw new InputError("enumerateCells needs the planes A z = b, as { A, b }");
  const given = data.domain instanceof Polyhedron
    ? data.domain
    : data.domain
    ? Polyhedron.from(data.domain)
    : undefined;
  const dimension = checkedDimension(
    given && !box && A?.length === 0 ? given.ambientDimension : dimensionOf({ A, box }),
  );
  const planes = readRows(["A", "b"], A, b, dimension);
  const bounds = new Polyhedron(dimension, readBox(box, dimension));
  return new Cells(planes, given ? checkSameSpace(bounds, given).intersect(bounds) : bounds, { ...options });
}
