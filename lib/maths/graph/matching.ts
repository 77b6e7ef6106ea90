/** The pattern of a sparse matrix: for each row, the columns in which it has an entry. */
export type Pattern = readonly (readonly number[])[];

/** Pairs of a row and a column that meet in an entry, none used twice. Those left over have `UNMATCHED`. */
export interface Matching {
  readonly columnOf: Int32Array;
  readonly rowOf: Int32Array;
}

export const UNMATCHED = -1;

/**
 * A matching with as many pairs as possible, by shortest augmenting paths. A row that is matched stays matched, so
 * where there is a choice, the rows that come first in `order` win.
 */
export function maximumMatching(pattern: Pattern, columns: number, order: Iterable<number> = pattern.keys()): Matching {
  const columnOf = new Int32Array(pattern.length).fill(UNMATCHED), rowOf = new Int32Array(columns).fill(UNMATCHED);
  const reachedFrom = new Int32Array(columns), reachedFor = new Int32Array(columns).fill(UNMATCHED);
  const freeColumn = (start: number): number => {
    const rows = [start];
    for (const row of rows) {
      for (const column of pattern[row]) {
        if (reachedFor[column] === start) continue;
        reachedFor[column] = start;
        reachedFrom[column] = row;
        if (rowOf[column] === UNMATCHED) return column;
        rows.push(rowOf[column]);
      }
    }
    return UNMATCHED;
  };
  for (const start of order) {
    for (let column = freeColumn(start); column !== UNMATCHED;) {
      const row = rowOf[column] = reachedFrom[column];
      [columnOf[row], column] = [column, columnOf[row]];
    }
  }
  return { columnOf, rowOf };
}
