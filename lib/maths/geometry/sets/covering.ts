// Questions about polyhedra that overlap freely, as reachable sets do. Splitting space along their faces, which suits
// regions (overlay.ts), never takes those apart.

import { checkpoint } from "../../../support/budget.ts";
import { homogeneousPoint } from "../../numeric/rational.ts";
import type { Halfspace } from "../halfspace.ts";
import type { CellStack } from "../kernel/cell_stack.ts";
import { within } from "./overlay.ts";
import { popTo } from "./redundancy.ts";

type Rows = readonly Halfspace[];

function meeting(cell: CellStack, covers: readonly Rows[]): Rows[] {
  return covers.filter((rows) => {
    checkpoint();
    return within(cell, rows, () => true);
  });
}

/** Narrows the cell to each part outside a cover that meets it, one for each row, until `inspect` gives a result. */
function searchBeyond<T>(cell: CellStack, cover: Rows, inspect: (rows: Rows) => T | undefined): T | undefined {
  const { depth } = cell;
  const inside: Halfspace[] = [];
  let result: T | undefined;
  for (const row of cover) {
    checkpoint();
    if (!cell.push(row.complement)) continue;
    result = inspect([...inside, row.complement]);
    cell.pop();
    if (result !== undefined) break;
    cell.push(row);
    inside.push(row);
  }
  popTo(cell, depth);
  return result;
}

/** Calls `visit` on disjoint parts that make up what the covers leave of the cell, with the rows that cut each out. */
export function visitOutside(cell: CellStack, covers: readonly Rows[], path: Rows, visit: (rows: Rows) => void): void {
  const others = meeting(cell, covers);
  // Covers often come in order, and then the middle one halves the rest.
  const [cover] = others.splice(others.length >> 1, 1);
  if (cover) searchBeyond(cell, cover, (rows) => void visitOutside(cell, others, [...path, ...rows], visit));
  else visit(path);
}

/** A cover that takes a part of the highest dimension from the cell. A flatter one would split it to little purpose. */
function widest(cell: CellStack, covers: readonly Rows[]): Rows | undefined {
  let best = covers.at(0);
  let highest = 0;
  for (const rows of covers.length > 1 ? covers : []) {
    checkpoint();
    const dimension = within(cell, rows, () => cell.dimension) ?? -1;
    if (dimension === cell.dimension) return rows;
    if (dimension > highest) [best, highest] = [rows, dimension];
  }
  return best;
}

/** The rows that cut some part out of the cell that none of the covers meets, if there is such a part. */
export function findOutside(cell: CellStack, covers: readonly Rows[]): Rows | undefined {
  const point = homogeneousPoint(cell.witness());
  const cover = widest(cell, covers.filter((rows) => rows.every((row) => row.holdsAt(point))));
  if (!cover) return covers.map((rows) => rows.find((row) => !row.holdsAt(point))!.complement);
  const others = meeting(cell, covers.filter((rows) => rows !== cover));
  return searchBeyond(cell, cover, (rows) => {
    const hole = findOutside(cell, others);
    return hole && [...rows, ...hole];
  });
}
