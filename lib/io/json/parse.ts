// JSON as people save it. `JSON.parse` would round long numbers, keep the last of two equal keys and name no line.

import { showValue } from "../../support/check.ts";
import { FileFormatError, LimitError, type Place, PolymodeError } from "../../support/errors.ts";
import { Rational } from "../../maths/numeric/rational.ts";
import { decodeText, MAX_TEXT_SIZE, plainCharacters, type TextSource } from "../../support/text/decode.ts";
import { checkpoint } from "../../support/budget.ts";
import { checkHeap, checkHeapFor } from "../../support/heap.ts";
import { checkJsonContents, MOST_DIGITS, MOST_LEVELS, TOO_DEEP, TOO_LONG } from "./limits.ts";

/** A parsed value. A number that may not survive as a double is a `Rational`. */
export type Json = null | boolean | number | Rational | string | readonly Json[] | JsonObject;

/** An object. A key whose value is undefined is not written. */
export interface JsonObject {
  readonly [key: string]: Json | undefined;
}

/** A double gives back any decimal this short, if it has no exponent. */
const LONGEST_PLAIN_NUMBER = 15;

const NUMBER = /^-?(0|[1-9]\d*)(\.\d+)?([eE][-+]?\d+)?$/;
const WORD = /[^\s,:[\]{}"]+/y;
const STRING_STOP = /["\\\n]/g;
/** Python and MATLAB can write the last two, and an unbounded box needs them. */
const LITERALS = new Map<string, Json>([
  ["true", true],
  ["false", false],
  ["null", null],
  ["Infinity", Infinity],
  ["-Infinity", -Infinity],
]);

const HINTS: readonly (readonly [RegExp, string])[] = [
  [/^(\/[/*]|#|%)/, "JSON has no comments"],
  [/^['“”‘’„]/, 'Use straight double quotes, as in "name"'],
  [/^SYSTEM\b/, "This looks like HYSDEL: read it with parseHysdel, or name the file .hys"],
  [/^[-+.\d]/, "Write a number as 0.5, -2 or 1e-3, and a fraction in quotes"],
];

class Parser {
  readonly #text: string;
  readonly #file: string | undefined;
  readonly #path: (string | number)[] = [];
  #offset = 0;

  constructor(text: string, file: string | undefined) {
    this.#text = text;
    this.#file = file;
  }

  parse(): Json {
    if (this.#peek() === undefined) throw new FileFormatError("The file is empty", { place: { file: this.#file } });
    const value = this.#value();
    return this.#peek() === undefined ? value : this.#expected("the end of the file");
  }

  #place(): Place {
    const text = this.#text;
    const item = pathText(this.#path);
    let line = 1;
    let start = 0;
    for (let end = text.indexOf("\n"); end >= 0 && end < this.#offset; end = text.indexOf("\n", start)) {
      line++;
      start = end + 1;
    }
    return { file: this.#file, line, column: this.#offset - start + 1, item: item || undefined };
  }

  #fail(reason: string, hint?: string, Fault: typeof FileFormatError = FileFormatError): never {
    throw new Fault(reason, { place: this.#place(), hint });
  }

  #expected(what: string): never {
    const rest = plainCharacters(this.#text.slice(this.#offset, this.#offset + 20)).split("\n")[0];
    if (this.#offset >= this.#text.length) this.#fail(`Expected ${what}, but the file ends`, "It was cut short");
    const hint = HINTS.find(([start]) => start.test(rest))?.[1];
    return this.#fail(`This is not valid JSON: expected ${what}, but found ${showValue(rest)}`, hint);
  }

  /** The next character that is no kind of space. */
  #peek(): string | undefined {
    for (; this.#offset < this.#text.length; this.#offset++) {
      const character = this.#text[this.#offset];
      if (character === " " || character === "\n" || character === "\t") continue;
      if (character < "\x7f" || plainCharacters(character).trim() !== "") return character;
    }
  }

  #accept(symbol: string): boolean {
    const found = this.#peek() === symbol;
    if (found) this.#offset++;
    return found;
  }

  #value(): Json {
    checkpoint();
    checkHeap();
    if (this.#path.length > MOST_LEVELS) {
      this.#path.length = 1;
      this.#fail(TOO_DEEP, undefined, LimitError);
    }
    if (this.#accept("{")) return this.#object();
    if (this.#accept("[")) return this.#array();
    return this.#peek() === '"' ? this.#string() : this.#word();
  }

  #members(close: string, read: () => void): void {
    if (this.#accept(close)) return;
    do {
      if (this.#peek() === close) this.#fail(`This is not valid JSON: a comma stands before "${close}"`, "Remove it");
      read();
    } while (this.#accept(","));
    if (!this.#accept(close)) this.#expected(`"," or "${close}"`);
  }

  #within(key: string | number): Json {
    this.#path.push(key);
    const value = this.#value();
    this.#path.pop();
    return value;
  }

  #array(): Json {
    const items: Json[] = [];
    this.#members("]", () => items.push(this.#within(items.length)));
    // A grown array keeps room for many more, which adds up over millions of short ones.
    return items.slice();
  }

  #object(): Json {
    const object: Record<string, Json> = {};
    this.#members("}", () => {
      const key = this.#peek() === '"' ? this.#string() : this.#expected("a key in double quotes");
      if (key === "__proto__") this.#fail('The key "__proto__" is reserved');
      if (Object.hasOwn(object, key)) this.#fail(`The key ${showValue(key)} is given twice`, "Remove one");
      if (!this.#accept(":")) this.#expected('":"');
      object[key] = this.#within(key);
    });
    return object;
  }

  #string(): string {
    const text = this.#text;
    const start = this.#offset;
    STRING_STOP.lastIndex = start + 1;
    let stop = STRING_STOP.exec(text);
    for (; stop?.[0] === "\\"; stop = STRING_STOP.exec(text)) STRING_STOP.lastIndex++;
    if (!stop) this.#fail("The file ends inside a string", "It was cut short");
    if (stop[0] === "\n") this.#fail("This string is not closed on its line");
    try {
      const value = JSON.parse(text.slice(start, stop.index + 1).replaceAll("\t", "\\t"));
      this.#offset = stop.index + 1;
      return value;
    } catch {
      return this.#fail("This string holds a control character or an unknown escape", "Write a backslash as \\\\");
    }
  }

  #word(): Json {
    WORD.lastIndex = this.#offset;
    const written = WORD.exec(this.#text)?.[0] ?? "";
    if (written.length > MOST_DIGITS) {
      this.#fail(TOO_LONG, undefined, LimitError);
    }
    const word = NUMBER.test(written) ? written : plainCharacters(written);
    const value = NUMBER.test(word) ? this.#number(word) : LITERALS.get(word);
    if (value === undefined) this.#expected("a value");
    this.#offset += written.length;
    return value;
  }

  #number(word: string): number | Rational {
    const double = Number(word);
    if (word.length <= LONGEST_PLAIN_NUMBER && !/e/i.test(word) || String(double) === word) return double;
    try {
      return Rational.from(word);
    } catch (error) {
      if (error instanceof PolymodeError) this.#fail(error.reason, undefined, LimitError);
      throw error;
    }
  }
}

/** A path as messages print it: `signals[2].formula`. */
export function pathText(path: readonly (string | number)[]): string {
  const step = (key: string | number): string =>
    typeof key === "string" && /^[\p{L}\p{N}_]{1,60}$/u.test(key) ? `.${key}` : `[${showValue(key)}]`;
  return path.map(step).join("").replace(/^\./, "");
}

/** The value of a JSON file in any common encoding. Numbers mean exactly what is written. */
export function parseJson(contents: TextSource, file?: string): Json {
  const source = contents instanceof ArrayBuffer ? new Uint8Array(contents) : contents;
  if ((typeof source === "string" || source instanceof Uint8Array) && source.length <= MAX_TEXT_SIZE) {
    checkJsonContents(source, file);
    checkHeapFor(source.length);
  }
  return new Parser(decodeText(source, { file }), file).parse();
}
