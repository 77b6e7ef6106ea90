// Numbers and truth values as spreadsheets write them in different countries.

import { showValue } from "../check.ts";
import { FileFormatError, type Place } from "../errors.ts";

/** The mark between the whole part of a number and its decimals. */
export type DecimalMark = "." | ",";

/** The text of a cell, with its place. */
export interface Cell {
  readonly text: string;
  /** The name of its column. */
  readonly name: string;
  readonly line: number;
  readonly file: string | undefined;
}

function placeOf({ file, line, name }: Cell): Place {
  return { file, line, item: `column ${name}` };
}

const TRUE_WORDS = ["true", "yes", "on", "wahr", "vrai", "verdadero", "verdadeiro", "vero", "waar"];
const FALSE_WORDS = ["false", "no", "off", "falsch", "faux", "falso", "onwaar"];

/** Digits in groups of three, parted by `group`, or not parted at all. */
function numberPattern(point: string, group: string): RegExp {
  const whole = String.raw`(?:\d+|[1-9]\d{0,2}(?:[${group} '’]\d{3})+)`;
  return new RegExp(String.raw`^[-+]?(?:${whole}(?:[${point}]\d*)?|[${point}]\d+)(?:[eE][-+]?\d+)?$`);
}

const NUMBER = { ".": numberPattern(".", ","), ",": numberPattern(",", ".") };
const OTHER_MARK = { ".": ",", ",": "." } as const;

function truthValue(text: string): boolean | undefined {
  const word = text.toLowerCase();
  return TRUE_WORDS.includes(word) ? true : FALSE_WORDS.includes(word) ? false : undefined;
}

/** Whether a cell is a number, in any country's spelling. */
export function isNumeric(text: string): boolean {
  return NUMBER["."].test(text) || NUMBER[","].test(text);
}

/** Whether a cell is a number or a truth value. */
export function isValue(text: string): boolean {
  return isNumeric(text) || truthValue(text) !== undefined;
}

/** The one decimal mark under which a cell is a number, if there is just one. */
function markShownBy(text: string): DecimalMark | undefined {
  const point = NUMBER["."].test(text);
  return point === NUMBER[","].test(text) ? undefined : point ? "." : ",";
}

/**
 * The decimal mark of a table. A cell such as `1,234` reads either way: it is taken as a decimal if other cells use
 * that mark for decimals, or if it is the `usual` one, and as thousands only if other cells plainly group their digits.
 */
export function detectDecimalMark(cells: readonly Cell[], usual: DecimalMark | undefined): DecimalMark {
  const telling = cells.find(({ text }) => markShownBy(text));
  const mark = telling ? markShownBy(telling.text)! : usual;
  const foreign = cells.filter(({ text }) => (mark ? text.includes(OTHER_MARK[mark]) : /[.,]/.test(text)))
    .filter(({ text }) => isNumeric(text));
  const clash = foreign.find(({ text }) => markShownBy(text) && markShownBy(text) !== mark);
  if (clash) {
    throw new FileFormatError(
      `${showValue(clash.text)} has another decimal mark than ${showValue(telling!.text)} on line ${telling!.line}`,
      { place: placeOf(clash), hint: "Use the same mark throughout the file" },
    );
  }
  if (foreign.length === 0 || foreign.some(({ text }) => markShownBy(text))) return mark ?? ".";
  const { text } = foreign[0];
  const place = placeOf(foreign[0]);
  throw new FileFormatError(`${showValue(text)} may mean ${text.replace(",", ".")} or ${text.replace(/[.,]/, "")}`, {
    place,
    hint:
      'Write a fourth decimal or leave out the thousands mark, or set the option decimal (--decimal in a script) to "." or ","',
  });
}

/** The number or truth value in a cell. */
export function readValue(cell: Cell, mark: DecimalMark): number | boolean {
  const { text } = cell;
  const value = NUMBER[mark].test(text)
    ? Number(text.replaceAll(OTHER_MARK[mark], "").replace(/[ '’]/g, "").replace(",", "."))
    : truthValue(text);
  if (typeof value === "boolean" || Number.isFinite(value)) return value!;
  const place = placeOf(cell);
  if (text === "") throw new FileFormatError("The cell is empty", { place, hint: "Fill it in, or remove the row" });
  throw new FileFormatError(`${showValue(text)} is not a finite number, true or false`, {
    place,
    hint: `Write a plain number such as 1${mark}5, with no unit`,
  });
}
