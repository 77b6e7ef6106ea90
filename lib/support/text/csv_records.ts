// Splits delimited text into records. The only file that knows csv-parse.

import { CsvError, parse } from "npm:csv-parse@7.0.3/sync";
import { FileFormatError, LimitError } from "../errors.ts";

/** Stands for the delimiter of a single column. Decoded text never holds it. */
export const NO_DELIMITER = "\0";

/** A row that is not empty, without the empty cells at its end. */
export interface CsvRecord {
  readonly cells: readonly string[];
  /** The line on which it ends, from 1. */
  readonly line: number;
  /** The first of the empty rows just above it, if there are any. */
  readonly emptyLineBefore?: number;
}

const MOST_CELLS = 1_000_000;
const LONGEST_LINE = 2_000_000;

/** Refuses a table that would not fit in memory with ease. */
export function checkCellCount(cells: number, file: string | undefined): void {
  if (cells <= MOST_CELLS) return;
  throw new LimitError(`The table has more than ${MOST_CELLS} cells`, {
    place: { file },
    hint: "Split it, or remove the columns that are not needed",
    reached: { cells },
  });
}

/** Refuses a very long line, or too many lines, before the parser takes memory for them. */
export function checkLines(text: string, file: string | undefined): void {
  let filledLines = 0;
  for (let start = 0, line = 1; start < text.length; line++) {
    const end = text.indexOf("\n", start) + 1 || text.length;
    if (text[start] !== "\n") checkCellCount(++filledLines, file);
    if (end - start > LONGEST_LINE) {
      throw new LimitError(`The line has more than ${LONGEST_LINE} characters`, {
        place: { file, line },
        hint: "Put each signal in a column, and each step or time in a row",
      });
    }
    start = end;
  }
}

/** The rows of a text, or of its first `most` lines. */
export function splitRecords(text: string, delimiter: string, file?: string, most?: number): CsvRecord[] {
  const records: CsvRecord[] = [];
  let cellCount = 0;
  let lastLine = 0;
  const keep = (row: string[], { lines }: { lines: number }): null => {
    cellCount += row.length;
    checkCellCount(cellCount, file);
    const cells = row.map((cell) => cell.trim());
    while (cells.at(-1) === "") cells.pop();
    // In a single column, a quoted empty cell is a missing value and not an empty row.
    if (cells.length === 0 && !(delimiter === NO_DELIMITER && row[0] === "")) return null;
    const firstLine = lines - row.reduce((breaks, cell) => breaks + cell.split("\n").length - 1, 0);
    records.push({ cells, line: lines, ...firstLine > lastLine + 1 && { emptyLineBefore: lastLine + 1 } });
    lastLine = lines;
    return null;
  };
  try {
    parse(text, {
      delimiter,
      record_delimiter: "\n",
      relax_column_count: true,
      relax_quotes: true,
      skip_empty_lines: true,
      ltrim: delimiter !== "\t",
      to_line: most ?? -1,
      on_record: keep,
    });
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    if (most !== undefined) return records;
    throw new FileFormatError("A quotation mark on this line or a later one is misplaced or never closed", {
      place: { file, line: (records.at(-1)?.line ?? 0) + 1 },
      hint: 'Close it, and write a quotation mark inside a cell as ""',
      cause: error,
    });
  }
  return records;
}
