import { showValue } from "../../support/check.ts";
import { ModelError, ParseError, type Place } from "../../support/errors.ts";
import { normalName } from "../../support/text/decode.ts";

/** A piece of a formula, with its column from 1. */
export interface Token {
  readonly kind: "number" | "name" | "symbol" | "end";
  readonly text: string;
  readonly column: number;
}

/** The pattern of a name. Many scripts write their vowels and accents as marks after a letter. */
export const WORD: string = String.raw`[\p{L}_][\p{L}\p{M}\p{N}_]*`;
const PLAIN_NAME = new RegExp(`^${WORD}$`, "u");
const TOKEN = new RegExp(
  String.raw`(\s+)|((?:\d+\.?\d*|\.\d+)(?:[eE][-+−]?\d+)?)|(${WORD}(?:\.${WORD})*)|` +
    String.raw`(<->|->|<=|>=|==|!=|~=|&&|\|\||\*\*|[-+*/^()<>=!~&|?:,−≤≥≠×·])`,
  "uy",
);

/** Other ways in which people type an operator. */
const SPELLINGS: ReadonlyMap<string, string> = new Map(Object.entries({
  "&&": "&",
  "||": "|",
  "~": "!",
  "~=": "!=",
  "=": "==",
  "**": "^",
  "−": "-",
  "≤": "<=",
  "≥": ">=",
  "≠": "!=",
  "×": "*",
  "·": "*",
}));

/** HYSDEL has `a <- b`, which here would silently compare `a` with `-b`. */
export const BACKWARD_ARROW_HINT = 'For an implication write "b -> a", and for a comparison "a < -b"';

/** Splits a formula into tokens. The last one has the kind `end`. */
export function tokenize(text: string, place: Place): Token[] {
  const tokens: Token[] = [];
  for (let offset = 0; offset < text.length; offset = TOKEN.lastIndex) {
    TOKEN.lastIndex = offset;
    const match = TOKEN.exec(text), column = offset + 1;
    if (!match) {
      throw new ParseError(`Unexpected character "${String.fromCodePoint(text.codePointAt(offset)!)}"`, {
        place: { ...place, column },
      });
    }
    const [, , number, name, symbol] = match;
    if (number) tokens.push({ kind: "number", text: number.replace("−", "-"), column });
    else if (name) tokens.push({ kind: "name", text: normalName(name), column });
    else if (symbol === "<" && /^-\s/.test(text.slice(offset + 1, offset + 3))) {
      throw new ParseError('"<-" is not an operator', { place: { ...place, column }, hint: BACKWARD_ARROW_HINT });
    } else if (symbol) tokens.push({ kind: "symbol", text: SPELLINGS.get(symbol) ?? symbol, column });
  }
  tokens.push({ kind: "end", text: "", column: text.length + 1 });
  return tokens;
}

/** Refuses a name that a formula could not mention, or that cannot be the key of a plain object. */
export function checkName(name: unknown, place: Place): asserts name is string {
  if (typeof name !== "string" || !PLAIN_NAME.test(name)) {
    throw new ModelError(`${showValue(name)} is not a valid name`, {
      place,
      hint: "Use letters, digits and underscores, and do not start with a digit",
    });
  }
  if (["true", "false", "__proto__"].includes(name)) {
    throw new ModelError(`The name "${name}" is reserved`, { place, hint: "Choose another" });
  }
}
