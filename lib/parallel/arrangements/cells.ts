import { countOf, Displayable, type View } from "../../support/display/view.ts";
import { checkOptions } from "../../support/check.ts";
import { Cell } from "../../maths/geometry/cells/cell.ts";
import {
  type ArrangementData,
  CELL_OPTIONS,
  type CellOptions,
  Cells,
  enumerateCells,
  stopAtMaxCells,
} from "../../maths/geometry/cells/cells.ts";
import { planCells } from "./cell_jobs.ts";
import { type CellBatch, cellWork, markingsIn } from "./cell_work.ts";
import { jobCountFor, runJobs } from "../threads/pool.ts";
import { checkThreadOptions, threadCount, type ThreadOptions } from "../threads/options.ts";
import { Budget, checkLimit } from "../../support/budget.ts";

/** Options of `enumerateCellsAsync`. They apply anew to each pass, which waits for a promise from `onProgress`. */
export interface AsyncCellOptions extends CellOptions, ThreadOptions {}

/** Counts the cells that pass, and ends them with a `LimitError` after the first `maxCells`. */
export async function* limitCells<Item extends { readonly batch: CellBatch }>(
  outputs: AsyncIterable<Item>,
  budget: Budget<{ cells: number }>,
  maxCells = Infinity,
): AsyncGenerator<Item, void> {
  for await (const output of outputs) {
    const { cells, signs } = output.batch;
    const room = Math.min(cells, maxCells - budget.counts.cells);
    budget.counts.cells += room;
    if (room === cells && cells > 0) yield output;
    if (room === cells) continue;
    if (room > 0) yield { ...output, batch: { cells: room, signs: signs?.slice(0, signs.length / cells * room) } };
    stopAtMaxCells(budget, maxCells);
  }
  await budget.report();
}

/** The cells of an arrangement, found on several threads. Each pass searches afresh, in the order of `Cells`. */
export class AsyncCells extends Displayable implements AsyncIterable<Cell> {
  /** The same cells for plain, blocking use, with no limits. It has the planes, the domain and `cell(marking)`. */
  readonly sync: Cells;
  readonly #options: AsyncCellOptions;
  #count: number | undefined;

  /** Use `enumerateCellsAsync`, which checks its input. */
  constructor(cells: Cells, options: AsyncCellOptions) {
    super();
    this.sync = cells;
    this.#options = options;
  }

  /** Streams the cells. The threads wait for a slow reader, and end when the loop is left. */
  async *[Symbol.asyncIterator](): AsyncGenerator<Cell, void> {
    const { planes, domain } = this.sync;
    const { signal } = this.#options;
    for await (const markings of this.markings()) {
      for (const marking of markings) {
        signal?.throwIfAborted();
        yield new Cell(marking, planes, domain);
      }
    }
  }

  /** Streams the markings in batches, which is faster than awaiting each cell. */
  async *markings(): AsyncGenerator<string[], void> {
    for await (const { batch } of this.#pass(true)) yield markingsIn(batch);
  }

  /** The number of cells. */
  async count(): Promise<number> {
    if (this.#count === undefined) { for await (const _ of this.#pass(false)); }
    return this.#count!;
  }

  /** The count, if it is known or quick to find, and the first cells. */
  view(): View {
    const view = this.sync.view();
    const total = this.#count;
    if (total === undefined) return view;
    const { planes, ambientDimension } = this.sync;
    const title = `${countOf(total, "cell")} of ${countOf(planes.length, "hyperplane")} in R^${ambientDimension}`;
    return { ...view, title, tables: view.tables?.map((table) => ({ ...table, total })) };
  }

  async *#pass(lists: boolean): AsyncGenerator<{ batch: CellBatch }, void> {
    const budget = new Budget(this.#options, { cells: 0 });
    const threads = await threadCount(this.#options);
    const plan = await budget.finish(planCells(this.sync, { jobs: jobCountFor(threads) }));
    const work = budget.run(() => cellWork(this.sync, lists, plan));
    const outputs = runJobs(work, { threads, inOrder: lists }, budget);
    yield* limitCells(outputs, budget, this.#options.maxCells);
    this.#count = budget.counts.cells;
  }
}

/**
 * As `enumerateCells`, on several threads and without blocking the event loop. The cells and their order are the same
 * for any number of workers, and a stream takes memory that does not grow with their number.
 *
 * @example
 * ```ts
 * import { enumerateCellsAsync } from "@polymode/polymode";
 * import assert from "node:assert/strict";
 *
 * const cells = enumerateCellsAsync({ A: [[1, 0], [0, 1], [1, 1]], b: [0, 0, 1] }, { workers: 2 });
 * assert.equal(await cells.count(), 7);
 * for await (const { witness, polyhedron } of cells) assert.ok(polyhedron.contains(witness));
 * ```
 */
export function enumerateCellsAsync(data: ArrangementData | Cells, options: AsyncCellOptions = {}): AsyncCells {
  checkOptions("enumerateCellsAsync", options, [...CELL_OPTIONS, "workers"]);
  checkThreadOptions(options);
  checkLimit("maxCells", options.maxCells);
  const { planes, domain } = data instanceof Cells ? data : enumerateCells(data);
  return new AsyncCells(new Cells(planes, domain), { ...options });
}
