import { reachable, strongComponents } from "./components.ts";
import { maximumMatching, type Pattern, UNMATCHED } from "./matching.ts";

/** Some rows and columns of a pattern. */
export interface Part {
  readonly rows: readonly number[];
  readonly columns: readonly number[];
}

/** A pattern in three parts, which do not depend on the matching that found them. */
export interface Decomposition {
  /** More rows than columns: these rows mention no other column. */
  readonly overdetermined: Part;
  /** The square rest, as irreducible blocks. Each mentions only earlier blocks and the overdetermined part. */
  readonly blocks: readonly Part[];
  /** More columns than rows: these columns appear in no other row. */
  readonly underdetermined: Part;
}

/** The numbers in rising order. */
export function ascending(numbers: Iterable<number>): number[] {
  return [...numbers].sort((a, b) => a - b);
}

/** For each column, the rows in which it has an entry. */
export function transposed(pattern: Pattern, columns: number): number[][] {
  const result = Array.from({ length: columns }, (): number[] => []);
  pattern.forEach((entries, row) => entries.forEach((column) => result[column].push(row)));
  return result;
}

/** What alternating paths reach from the unmatched rows. */
function surplus(pattern: Pattern, columnOf: Int32Array, rowOf: Int32Array): Part {
  const next = pattern.map((entries) => entries.map((column) => rowOf[column]));
  const rows = ascending(reachable(next, [...pattern.keys()].filter((row) => columnOf[row] === UNMATCHED)));
  return { rows, columns: ascending(new Set(rows.flatMap((row) => pattern[row]))) };
}

/** The decomposition of Dulmage and Mendelsohn, whose square part is in block lower triangular order. */
export function dulmageMendelsohn(pattern: Pattern, columns: number): Decomposition {
  const { columnOf, rowOf } = maximumMatching(pattern, columns);
  const overdetermined = surplus(pattern, columnOf, rowOf),
    spare = surplus(transposed(pattern, columns), rowOf, columnOf);
  const outside = new Set([...overdetermined.columns, ...spare.rows]), isSquare = (j: number) => !outside.has(j);
  const needs = Array.from(rowOf, (row, column) => isSquare(column) ? pattern[row].filter(isSquare) : []);
  const blocks = strongComponents(needs, [...needs.keys()].filter(isSquare))
    .map((block) => ({ rows: block.map((column) => rowOf[column]), columns: block }));
  return { overdetermined, blocks, underdetermined: { rows: spare.columns, columns: spare.rows } };
}
