import { checkOptions, showValue } from "../check.ts";
import { FileFormatError, InputError } from "../errors.ts";
import { listNames, nearestName } from "../suggest.ts";
import { checkCellCount, checkLines, type CsvRecord, NO_DELIMITER, splitRecords } from "./csv_records.ts";
import { detectDecimalMark, isNumeric, isValue, readValue } from "./csv_values.ts";
import { decodeText, normalName, plainCharacters, type TextSource } from "./decode.ts";

/** Options of `readCsv`. */
export interface CsvOptions {
  /** The file's name, for messages. */
  readonly file?: string;
  /** The columns that must be there, matched in any case. Other columns may then hold anything. The default is all. */
  readonly columns?: readonly string[];
  /** Further columns to read if they are there. */
  readonly optionalColumns?: readonly string[];
  /** Names that other columns may have, so that none is taken for a wanted one in another case. */
  readonly otherColumns?: readonly string[];
  /** The columns that may hold any text. A cell that is no number is then given as it is. */
  readonly textColumns?: readonly string[];
  /** Whether an empty cell leaves its key out of the row. By default it is an error. */
  readonly allowEmpty?: boolean;
  /** The decimal mark. By default it is detected, and a file that leaves it open is refused. */
  readonly decimal?: "." | ",";
}

/** A table of numbers and truth values. */
export interface CsvTable<Value = number | boolean | string> {
  /** The columns that were read, spelt as the options spell them. */
  readonly columns: readonly string[];
  /** All the headers, in order, and their line. */
  readonly headers: readonly string[];
  readonly headerLine: number;
  /** The lines of the empty rows between two others. */
  readonly emptyLines: readonly number[];
  /** The headers of the columns that were not asked for. */
  readonly ignored: readonly string[];
  /** One record for each row, by column. */
  readonly rows: readonly Readonly<Record<string, Value>>[];
  /** The line of each row, for messages. */
  readonly lines: readonly number[];
}

/** The most bytes of a table. */
export const MAX_CSV_SIZE: number = 32 * 2 ** 20;
const SAMPLED_LINES = 60;
const LONGEST_HEADER_SHOWN = 60;
const SEPARATOR_LINE = /^"?sep=([^\n"])"?[^\S\n]*[,;]*$/im;

/** A spreadsheet runs a cell that starts like this as a formula, unless an apostrophe comes first. */
const FORMULA_START = /^'*[=+\-@\t\r]/;

/** A comma comes last, because the other delimiters leave it free to mark decimals. */
function detectDelimiter(text: string, file: string | undefined): string {
  const splits = (delimiter: string): boolean => {
    const records = splitRecords(text, delimiter, file, SAMPLED_LINES);
    const data = records.filter(({ cells }) => cells.some(isValue));
    if (data.length > 0) return data.some(({ cells }) => cells.length > 1 && !cells[0].endsWith(","));
    return records.length > 0 && records.every(({ cells }) => cells.length > 1 && !cells[0].includes(","));
  };
  return [";", "\t", "|"].find(splits) ?? ",";
}

/** What a header is called, without the apostrophe that `writeCsv`, or the `#` that NumPy, may put before it. */
function headerName(cell: string): string {
  const name = cell.startsWith("'") && FORMULA_START.test(cell) ? cell.slice(1) : cell.replace(/^# +/, "");
  return normalName(name);
}

/** Finds the columns that a name may stand for: those spelt exactly so, or else the unclaimed ones in another case. */
function columnFinder(headers: readonly string[], wanted: ReadonlySet<string>): (name: string) => number[] {
  const exact = new Map<string, number[]>();
  const folded = new Map<string, number[]>();
  headers.forEach((header, i) => {
    const [groups, key] = wanted.has(header) ? [exact, header] : [folded, header.toLowerCase()];
    if (groups.has(key)) groups.get(key)!.push(i);
    else groups.set(key, [i]);
  });
  return (name) => exact.get(name) ?? folded.get(name.toLowerCase()) ?? [];
}

/** The header is the row above the data that names the most columns. The rows above it are a title. */
function findHeader(records: readonly CsvRecord[], wanted: ReadonlySet<string>): CsvRecord | undefined {
  const folded = new Set([...wanted].map((name) => name.toLowerCase()));
  let best: CsvRecord | undefined;
  let bestScore = 0;
  for (const record of records.slice(0, SAMPLED_LINES)) {
    const names = record.cells.filter(Boolean).map(headerName);
    const asked = names.filter((name) => folded.has(name.toLowerCase())).length;
    if (names.every(isValue) && (best || asked === 0)) break;
    if (asked === 0 && names.some(isNumeric)) continue;
    // Between rows of one width, single words are more like names than phrases are.
    const score = asked * record.cells.length + names.length + (names.some((name) => name.includes(" ")) ? 0 : 0.5);
    if (score > bestScore) [best, bestScore] = [record, score];
  }
  return best;
}

/** The position of each column to read, by name. */
function chooseColumns(
  { cells, line }: CsvRecord,
  { file, columns, optionalColumns, otherColumns = [] }: CsvOptions,
): Map<string, number> {
  const headers = cells.map(headerName);
  const place = { file, line };
  const wanted = new Set(columns || optionalColumns ? [...columns ?? [], ...optionalColumns ?? []] : headers);
  wanted.delete("");
  const chosen = new Map<string, number>();
  const taken = new Set<number>();
  const columnsNamed = columnFinder(headers, new Set([...wanted, ...otherColumns]));
  for (const name of wanted) {
    const found = columnsNamed(name);
    if (found.length > 1 || taken.has(found[0])) {
      throw new FileFormatError(`The headers do not tell which column is ${showValue(name)}`, {
        place,
        hint: "Give each column a name of its own, in the case that the model uses",
      });
    }
    if (found.length === 1) {
      chosen.set(name, found[0]);
      taken.add(found[0]);
    } else if (columns?.includes(name)) {
      const nearest = nearestName(name, headers.filter(Boolean));
      const shown = headers.filter(Boolean).map((header) => header.slice(0, LONGEST_HEADER_SHOWN));
      const hint = nearest ? `Did you mean "${nearest}"?` : `The headers are ${listNames(shown)}`;
      throw new FileFormatError(`No column is named ${showValue(name)}`, { place, hint });
    }
  }
  return chosen;
}

/** The header and the rows below it. */
function readRecords(
  source: TextSource,
  options: CsvOptions,
): { delimiter: string; header: CsvRecord; rows: CsvRecord[] } {
  const { file, columns = [], optionalColumns = [] } = options;
  const decoded = plainCharacters(decodeText(source, { file, maxSize: MAX_CSV_SIZE }));
  checkLines(decoded, file);
  const stated = SEPARATOR_LINE.exec(decoded.slice(0, 200));
  const text = stated ? decoded.replace(stated[0], "") : decoded;
  let delimiter = stated?.[1] ?? detectDelimiter(text, file);
  let records = splitRecords(text, delimiter, file);
  const header = findHeader(records, new Set([...columns, ...optionalColumns]));
  if (!header) {
    throw new FileFormatError(records.length === 0 ? "The file is empty" : "The table has no header", {
      place: { file, line: records[0]?.line },
      hint: "Put a row with the names of the columns above the values",
    });
  }
  if (!stated && delimiter === "," && header.cells.length === 1 && !/, *$/m.test(text)) {
    // A single column needs no delimiter, so its commas belong to its numbers.
    [delimiter, records] = [NO_DELIMITER, splitRecords(text, NO_DELIMITER, file)];
  }
  const rows = records.filter(({ cells, line }) => line > header.line && !cells[0]?.startsWith("# "));
  return { delimiter, header, rows };
}

/**
 * Reads a table of numbers and truth values by its header, as spreadsheets in any country save it: with commas,
 * semicolons or tabs, decimal commas, a `sep=` line, title rows and empty rows. What could be read in two ways is
 * refused, with its line, its value and the fix.
 */
export function readCsv(
  source: TextSource,
  options?: CsvOptions & { textColumns?: undefined },
): CsvTable<number | boolean>;
export function readCsv(source: TextSource, options: CsvOptions): CsvTable;
export function readCsv(source: TextSource, options: CsvOptions = {}): CsvTable {
  checkOptions("readCsv", options, [
    "file",
    "columns",
    "optionalColumns",
    "otherColumns",
    "textColumns",
    "allowEmpty",
    "decimal",
  ]);
  const { file, allowEmpty = false, decimal, textColumns = [] } = options;
  if (decimal !== undefined && decimal !== "." && decimal !== ",") {
    throw new InputError(`The option decimal must be "." or ",", but is ${showValue(decimal)}`);
  }
  const { delimiter, header, rows: body } = readRecords(source, options);
  checkCellCount(header.cells.length * (body.length + 1), file);
  const chosen = [...chooseColumns(header, options)];
  const table = body.map(({ cells, line }) => {
    if (cells.length > header.cells.length) {
      throw new FileFormatError(`The row has ${cells.length} cells, but the header has ${header.cells.length}`, {
        place: { file, line },
        hint: delimiter === "," ? "With decimal commas, part the columns by semicolons" : "Name every column",
      });
    }
    return chosen.map(([name, i]) => ({ name, text: cells[i] ?? "", line, file }))
      .filter(({ text }) => text !== "" || !allowEmpty);
  });
  const mark = decimal ?? detectDecimalMark(table.flat(), delimiter === ";" ? undefined : ".");
  const valueOf = (cell: typeof table[number][number]): number | boolean | string =>
    textColumns.includes(cell.name) && !isNumeric(cell.text) ? cell.text : readValue(cell, mark);
  const read = new Set(chosen.map(([, i]) => i));
  return {
    columns: chosen.map(([name]) => name),
    ignored: header.cells.filter((cell, i) => cell !== "" && !read.has(i)).map(headerName),
    rows: table.map((cells) => Object.fromEntries(cells.map((cell) => [cell.name, valueOf(cell)]))),
    lines: body.map(({ line }) => line),
    headers: header.cells.map(headerName),
    headerLine: header.line,
    emptyLines: body.slice(1).flatMap(({ emptyLineBefore }) => emptyLineBefore ?? []),
  };
}

function writeCell(value: number | boolean | string | undefined): string {
  if (typeof value !== "string") return String(value ?? "");
  const text = FORMULA_START.test(value) ? `'${value}` : value;
  return /[",;|\t\r\n]|^\s|\s$/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

/**
 * Writes a table with commas and decimal points. Numbers keep every digit, `undefined` is an empty cell, and text that
 * a spreadsheet would run as a formula gets an apostrophe before it.
 */
export function writeCsv(
  columns: readonly string[],
  rows: Iterable<readonly (number | boolean | string | undefined)[]>,
): string {
  return [columns, ...rows].map((row, index) => {
    if (row.length === columns.length) return `${row.map(writeCell).join(",") || '""'}\n`;
    throw new InputError(`Row ${index} has ${row.length} cells, but there are ${columns.length} columns`);
  }).join("");
}
