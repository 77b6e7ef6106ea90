import { showValue } from "../../../support/check.ts";
import { ParseError, type Place } from "../../../support/errors.ts";
import { suggestName } from "../../../support/suggest.ts";

/** A piece of a HYSDEL file, with its line and column from 1. */
export interface Token {
  readonly kind: "number" | "name" | "keyword" | "symbol" | "end";
  readonly text: string;
  readonly line: number;
  readonly column: number;
}

/** The functions of HYSDEL 2. */
export const HYSDEL_FUNCTIONS: readonly string[] = ["exp", "sqrt", "sin", "cos", "log"];

/** The words that cannot be names. */
export const KEYWORDS: ReadonlySet<string> = new Set([
  ..."SYSTEM INTERFACE IMPLEMENTATION STATE INPUT OUTPUT PARAMETER AUX AD DA LOGIC LINEAR CONTINUOUS".split(" "),
  ..."AUTOMATA MUST REAL BOOL IF THEN ELSE TRUE FALSE".split(" "),
  ...HYSDEL_FUNCTIONS,
]);

const TOKEN = new RegExp(
  String.raw`((?:\d+(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d+)?)|([\p{L}_][\p{L}\p{N}_]*)|` +
    String.raw`<->|->|<-|<=|>=|==|[!~]=|&&|\|\||\.[*/^]|[^]`,
  "uy",
);

const SPELLINGS: ReadonlyMap<string, string> = new Map(
  Object.entries({ "&&": "&", "||": "|", "!": "~", "~=": "!=", "≤": "<=", "≥": ">=", "×": "*", "·": "*" }),
);

/** Tokens that only HYSDEL 3 has a use for, and the construct that each starts. */
const HYSDEL_3_TOKENS: ReadonlyMap<string, string> = new Map(Object.entries({
  "MODULE": "A MODULE block",
  "INDEX": "An INDEX declaration",
  "FOR": "A FOR loop",
  ".*": 'The element-wise operator ".*"',
  "./": 'The element-wise operator "./"',
  ".^": 'The element-wise operator ".^"',
  "'": "A transposed matrix",
  ":": "A range with a colon",
}));

/** Reads tokens one at a time, since what follows the last brace need not be HYSDEL, and collects warnings. */
export class Scanner {
  readonly #text: string;
  readonly #file: string | undefined;
  readonly #warnings = new Map<string, { place: Place; count: number }>();
  #offset = 0;
  #line = 1;
  #lineStart = 0;
  #next: Token | undefined;
  #previous: Token | undefined;

  constructor(text: string, file: string | undefined) {
    this.#text = text;
    this.#file = file;
  }

  /** The token that `take` will return. */
  get next(): Token {
    return this.#next ??= this.#scan();
  }

  /** Each distinct warning, with the place where it first applied and how often it did. */
  get warnings(): ReadonlyMap<string, { readonly place: Place; readonly count: number }> {
    return this.#warnings;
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
    const { next } = this, last = this.#previous!;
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

  warn(message: string, token: Pick<Token, "line" | "column">): void {
    const known = this.#warnings.get(message);
    if (known) known.count++;
    else this.#warnings.set(message, { place: this.place(token), count: 1 });
  }

  /** Notes a construct that we read although the compiler does not. */
  warnBeyond(construct: string, token: Pick<Token, "line" | "column">): void {
    this.warn(`${construct} is read here, but the HYSDEL 2 compiler refuses it`, token);
  }

  fail(reason: string, hint?: string, token: Pick<Token, "line" | "column"> = this.next): never {
    throw new ParseError(reason, { place: this.place(token), hint });
  }

  failHysdel3(construct: string, token: Token = this.next): never {
    return this.fail(
      `${construct} belongs to HYSDEL 3, and only HYSDEL 2 is read`,
      "Write the model with scalars only, or build it with dha() and compose()",
      token,
    );
  }

  /** Fails if the token starts a construct of HYSDEL 3. */
  refuseHysdel3(token: Token): void {
    const construct = HYSDEL_3_TOKENS.get(token.text);
    if (construct) this.failHysdel3(construct, token);
  }

  /** Fails at the next token, given the tokens that could stand there or a description of them. */
  failExpecting(wanted: readonly string[] | string, hint?: string): never {
    const { kind, text } = this.next;
    this.refuseHysdel3(this.next);
    const what = typeof wanted === "string" ? wanted : wanted.map((token) => `"${token}"`).join(" or ");
    if (kind === "end") this.fail(`Expected ${what}, but the file ends`, hint ?? "Check that it is complete");
    const words = typeof wanted === "string" ? [] : wanted.filter((token) => KEYWORDS.has(token));
    const nearest = kind === "name" ? suggestName(text, words) : "";
    return this.fail(`Expected ${what}, but found ${showValue(text)}`, nearest.startsWith("Did") ? nearest : hint);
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
    if (!this.#skipBlanks()) this.fail("This comment is never closed", 'End it with "*/"', this.#position);
    const { line, column } = this.#position;
    TOKEN.lastIndex = this.#offset;
    const match = TOKEN.exec(this.#text);
    if (!match) return { kind: "end", text: "", line, column };
    this.#offset = TOKEN.lastIndex;
    const [text, number, word] = match;
    const kind = number ? "number" : !word ? "symbol" : KEYWORDS.has(word) ? "keyword" : "name";
    return { kind, text: SPELLINGS.get(text) ?? text, line, column };
  }
}
