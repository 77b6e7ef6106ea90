// The tokens of a HYSDEL file, with its warnings and the limit on its work.

import { showValue } from "../../../support/check.ts";
import { LimitError, ParseError, type Place } from "../../../support/errors.ts";
import { WORD } from "../../../maths/expr/tokenize.ts";
import { normalName } from "../../../support/text/decode.ts";
import { checkpoint } from "../../../support/budget.ts";
import { nearestName } from "../../../support/suggest.ts";

/** A piece of a HYSDEL file, with its line and column from 1. */
export interface Token {
  readonly kind: "number" | "name" | "keyword" | "symbol" | "end";
  readonly text: string;
  readonly line: number;
  readonly column: number;
  readonly followsBlank: boolean;
  readonly precedesBlank: boolean;
}

/** A warning, with the place where it first applied and all where it did. */
interface Warning {
  readonly message: string;
  readonly place: Place;
  /** Each as `line:column`. Text may be read more than once. */
  readonly positions: Set<string>;
  /** Whether it only says that HYSDEL 2 lacks a construct. */
  readonly isBeyond: boolean;
}

/** Counts the work on a file and its modules, since loops and matrices can make much of a short text. */
export interface Work {
  done: number;
}

/** The most tokens read and entries made. The longest plain file stays below it. */
const MOST_WORK = 10_000_000;

/** The functions of HYSDEL 2. */
export const HYSDEL_FUNCTIONS: readonly string[] = ["exp", "sqrt", "sin", "cos", "log"];

/** The sections of IMPLEMENTATION. */
export const SECTIONS: readonly string[] = [
  "AUX",
  "AD",
  "DA",
  "LOGIC",
  "LINEAR",
  "CONTINUOUS",
  "AUTOMATA",
  "OUTPUT",
  "MUST",
];

/** The words that cannot be names. */
export const KEYWORDS: ReadonlySet<string> = new Set([
  ..."SYSTEM INTERFACE IMPLEMENTATION STATE INPUT OUTPUT PARAMETER AUX AD DA LOGIC LINEAR CONTINUOUS".split(" "),
  ..."AUTOMATA MUST REAL BOOL IF THEN ELSE TRUE FALSE".split(" "),
  ...HYSDEL_FUNCTIONS,
]);

const TOKEN = new RegExp(
  String.raw`((?:\d+(?:\.(?![*/^'])\d*)?|\.\d+)(?:[eE][-+]?\d+)?)|(${WORD}(?:\.${WORD})*)|` +
    String.raw`<->|->|<-|<=|>=|==|[!~]=|&&|\|\||\.[*/^']|[^]`,
  "uy",
);

const SPELLINGS: ReadonlyMap<string, string> = new Map(
  Object.entries({ "&&": "&", "||": "|", "!": "~", "~=": "!=", "≤": "<=", "≥": ">=", "×": "*", "·": "*", ".'": "'" }),
);

/** Reads tokens one at a time, since what follows the last brace need not be HYSDEL, and collects warnings. */
export class Scanner {
  readonly #text: string;
  readonly #file: string | undefined;
  readonly #warnings = new Map<string, Warning>();
  readonly #work: Work;
  #words: Set<string> | undefined;
  #isVersion3 = false;
  #offset = 0;
  #line = 1;
  #lineStart = 0;
  #next: Token | undefined;
  #previous: Token | undefined;

  constructor(text: string, file: string | undefined, work: Work) {
    this.#work = work;
    this.#text = text;
    this.#file = file;
  }

  /** The token that `take` will return. */
  get next(): Token {
    return this.#next ??= this.#scan();
  }

  /** The token that was taken last. */
  get previous(): Token {
    return this.#previous!;
  }

  /** Each distinct warning. What HYSDEL 2 would refuse is of no interest in a file that is plainly HYSDEL 3. */
  get warnings(): Warning[] {
    return [...this.#warnings.values()].filter(({ isBeyond }) => !(isBeyond && this.#isVersion3));
  }

  /** Every word of the file outside its comments. */
  get words(): ReadonlySet<string> {
    return this.#words ??= new Set(
      this.#text.replace(/\/\*[^]*?(?:\*\/|$)|(?:\/\/|%).*/g, " ").match(new RegExp(WORD, "gu")),
    );
  }

  /** Whether the file has shown a construct that only HYSDEL 3 has. */
  get isVersion3(): boolean {
    return this.#isVersion3;
  }

  /** Notes a construct that only HYSDEL 3 has. */
  useVersion3(): void {
    this.#isVersion3 = true;
  }

  /** Counts some work against the limit. */
  spend(amount: number): void {
    checkpoint();
    this.#work.done += Math.max(0, amount);
    if (this.#work.done <= MOST_WORK) return;
    const most = MOST_WORK.toLocaleString("en-US");
    const reason = `With its loops, matrices and modules written out, the model has more than ${most} symbols`;
    throw new LimitError(reason, { place: this.place(this.#position) });
  }

  /** A function that returns to this point of the text. */
  mark(): () => void {
    const saved = [this.#offset, this.#line, this.#lineStart, this.#next, this.#previous] as const;
    return () => [this.#offset, this.#line, this.#lineStart, this.#next, this.#previous] = saved;
  }

  /** Takes the brackets that open next, with all inside. Gives the symbols that stand directly in them. */
  skipBrackets(): Set<string> {
    const symbols = new Set<string>();
    let depth = 0;
    do {
      const { kind, text } = this.take();
      if (kind === "end") break;
      if (depth === 1 && kind === "symbol") symbols.add(text);
      depth += Number("([{".includes(text)) - Number(")]}".includes(text));
    } while (depth > 0);
    return symbols;
  }

  /** The symbols that stand directly in the brackets that open next. It takes nothing. */
  symbolsInBrackets(): Set<string> {
    const goBack = this.mark();
    const symbols = this.skipBrackets();
    goBack();
    return symbols;
  }

  /** Takes a name. */
  name(): Token {
    const { kind, text } = this.next;
    if (kind === "name") return this.take();
    const hint = SECTIONS.includes(text) ? 'Check for a missing "}" before it' : `"${text}" is a reserved word`;
    return this.failExpecting("a name", kind === "keyword" ? hint : undefined);
  }

  /** Reads items between braces, and returns how many there were. */
  braced(readItem: (index: number) => void): number {
    let count = 0;
    this.expect("{");
    while (!this.accept("}")) {
      const stray = this.accept(";");
      if (stray) this.warnBeyond("A semicolon that ends no item", stray);
      else readItem(count++);
    }
    return count;
  }

  take(): Token {
    this.#previous = this.next;
    this.#next = undefined;
    return this.#previous;
  }

  /** Takes the next token if it has this text. */
  accept(text: string): Token | undefined {
    return this.next.text === text ? this.take() : undefined;
  }

  expect(text: string, hint?: string): Token {
    return this.accept(text) ?? this.failExpecting([text], hint);
  }

  /** Takes a semicolon. A missing one is reported where it belongs, not on the line after. */
  endItem(): void {
    if (this.accept(";")) return;
    const { next, previous: last } = this;
    if (next.line > last.line || next.text === "}") {
      this.fail(`Expected ";" after "${last.text}"`, "End each item with a semicolon", last);
    }
    const startsOperand = next.kind === "name" || next.kind === "number" || next.text === "(";
    const decimalComma = next.text === "," && last.kind === "number";
    this.failExpecting(
      [";"],
      startsOperand
        ? "An operator, a comma or a semicolon is missing before it"
        : decimalComma
        ? "Write decimals with a point"
        : undefined,
    );
  }

  place({ line, column }: Pick<Token, "line" | "column">): Place {
    return this.#file === undefined ? { line, column } : { file: this.#file, line, column };
  }

  warn(message: string, token: Pick<Token, "line" | "column">, isBeyond: boolean = false): void {
    const warning = this.#warnings.get(message) ??
      { message, place: this.place(token), positions: new Set(), isBeyond };
    warning.positions.add(`${token.line}:${token.column}`);
    this.#warnings.set(message, warning);
  }

  /** Notes a construct that we read although the compiler does not. */
  warnBeyond(construct: string, token: Pick<Token, "line" | "column">): void {
    this.warn(`${construct} is read here, but the HYSDEL 2 compiler refuses it`, token, true);
  }

  fail(reason: string, hint?: string, token: Pick<Token, "line" | "column"> = this.next): never {
    throw new ParseError(reason, { place: this.place(token), hint });
  }

  /** Fails at the next token, given the tokens that could stand there or a description of them. */
  failExpecting(wanted: readonly string[] | string, hint?: string): never {
    const { kind, text } = this.next;
    const what = typeof wanted === "string" ? wanted : wanted.map((token) => `"${token}"`).join(" or ");
    if (kind === "end") this.fail(`Expected ${what}, but the file ends`, hint ?? "Check that it is complete");
    const words = typeof wanted === "string" ? [] : wanted.filter((token) => KEYWORDS.has(token));
    const nearest = kind === "name" ? nearestName(text, words) : undefined;
    return this.fail(`Expected ${what}, but found ${showValue(text)}`, nearest ? `Did you mean "${nearest}"?` : hint);
  }

  /** Warns if anything but comments and a semicolon is left. */
  finish(): void {
    while (this.#skipBlanks() && this.#text[this.#offset] === ";") this.#offset++;
    if (this.#offset < this.#text.length && !this.#text.startsWith("/*", this.#offset)) {
      this.warn("The text after the last brace of the SYSTEM is ignored", this.#position);
    }
  }

  get #position(): Pick<Token, "line" | "column"> {
    return { line: this.#line, column: this.#offset - this.#lineStart + 1 };
  }

  #moveTo(end: number): void {
    for (; this.#offset < end; this.#offset++) {
      if (this.#text[this.#offset] === "\n") [this.#line, this.#lineStart] = [this.#line + 1, this.#offset + 1];
    }
  }

  /** Moves past spaces and comments. Returns false at a comment that is never closed. */
  #skipBlanks(): boolean {
    const text = this.#text;
    for (;;) {
      const offset = this.#offset;
      if (offset < text.length && " \n\t\f\v".includes(text[offset])) this.#moveTo(offset + 1);
      else if (text.startsWith("/*", offset)) {
        const close = text.indexOf("*/", offset + 2);
        if (close < 0) return false;
        this.#moveTo(close + 2);
      } else if (text.startsWith("//", offset) || text[offset] === "%") {
        this.warnBeyond(`A comment that starts with "${text[offset] === "%" ? "%" : "//"}"`, this.#position);
        const lineEnd = text.indexOf("\n", offset);
        this.#moveTo(lineEnd < 0 ? text.length : lineEnd);
      } else return true;
    }
  }

  #scan(): Token {
    this.spend(1);
    const before = this.#offset;
    if (!this.#skipBlanks()) this.fail("This comment is never closed", 'End it with "*/"', this.#position);
    const { line, column } = this.#position;
    const followsBlank = this.#offset > before;
    TOKEN.lastIndex = this.#offset;
    const match = TOKEN.exec(this.#text);
    if (!match) return { kind: "end", text: "", line, column, followsBlank, precedesBlank: true };
    this.#offset = TOKEN.lastIndex;
    const [text, number, word] = match;
    const kind = number ? "number" : !word ? "symbol" : KEYWORDS.has(word) ? "keyword" : "name";
    return {
      kind,
      text: SPELLINGS.get(text) ?? normalName(text),
      line,
      column,
      followsBlank,
      precedesBlank: /\s/.test(this.#text[this.#offset] ?? " "),
    };
  }
}
