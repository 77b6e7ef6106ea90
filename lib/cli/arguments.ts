import { parseArgs } from "node:util";
import { InputError, PolymodeError } from "../support/errors.ts";
import { suggestName } from "../support/suggest.ts";
import { evaluateConstant } from "../maths/expr/constant.ts";
import { parseFormula } from "../maths/expr/parse.ts";
import { WORD } from "../maths/expr/tokenize.ts";
import { normalName } from "../support/text/decode.ts";
import type { Rational } from "../maths/numeric/rational.ts";

/** The words of a command are wrong. Scripts exit with 2 for this, and with 1 for any other fault. */
export class UsageError extends InputError {}

/** One `--flag` of a command. */
export interface Flag {
  /** What it takes, such as `FILE`. A flag without this is a switch. */
  readonly value?: string;
  readonly help: string;
}

/** Flags by name. */
export type Flags = Readonly<Record<string, Flag>>;

/** A scalar, a vector, or a matrix by rows. */
export type FlagValue<Scalar = Rational> = Scalar | boolean | (Scalar | boolean)[] | (Scalar | boolean)[][];

/** A comma starts a new pair only before `name=`, so a value may be `max(1, 2)`. */
const NEXT_PAIR = new RegExp(String.raw`,(?=\s*${WORD}(?:\.${WORD})*\s*=(?!=))`, "u");

/** The checked words of one command. */
export class Arguments {
  readonly files: string[] = [];
  readonly #given = new Map<string, string[]>();

  constructor(words: readonly string[], flags: Flags) {
    const options = Object.fromEntries(
      Object.entries(flags).map((
        [name, { value }],
      ) => [name, { type: value ? "string" as const : "boolean" as const }]),
    );
    for (const token of parseArgs({ args: [...words], options, strict: false, tokens: true }).tokens) {
      if (token.kind === "positional") this.files.push(token.value);
      if (token.kind !== "option") continue;
      const { name, rawName, value } = token;
      if (!Object.hasOwn(flags, name)) {
        const known = Object.keys(flags).map((flag) => `--${flag}`);
        throw new UsageError(`Unknown option ${rawName}`, { hint: suggestName(rawName, known) });
      }
      if (flags[name].value ? value === undefined || value.startsWith("--") : value !== undefined) {
        throw new UsageError(
          flags[name].value ? `${rawName} needs ${flags[name].value} after it` : `${rawName} takes no value`,
        );
      }
      this.#given.set(name, [...this.#given.get(name) ?? [], value ?? ""]);
    }
  }

  /** The one file that the command works on. */
  get file(): string {
    if (this.files.length === 1) return this.files[0];
    const reason = this.files.length === 0 ? "No file is given" : `Expected one file, but got ${this.files.join(", ")}`;
    throw new UsageError(reason, { hint: "See --help" });
  }

  has(name: string): boolean {
    return this.#given.has(name);
  }

  /** Every value of a flag that may be repeated. */
  texts(name: string): readonly string[] {
    return this.#given.get(name) ?? [];
  }

  text(name: string): string | undefined {
    const values = this.texts(name);
    if (values.length > 1) throw new UsageError(`--${name} is given twice`);
    return values[0];
  }

  number(name: string): number | undefined {
    const text = this.text(name);
    if (text === undefined) return undefined;
    const value = constantOf(text, `--${name}`);
    if (typeof value === "boolean") throw new UsageError(`--${name} needs a number, but got ${text}`);
    return value.toNumber();
  }

  /** The texts of `--flag a=1,b=2 --flag c=3`, by name. */
  assignments(name: string): Record<string, string> {
    const found = new Map<string, string>();
    for (const pair of this.texts(name).flatMap((text) => text.split(NEXT_PAIR))) {
      const at = pair.indexOf("=");
      const key = normalName(pair.slice(0, Math.max(at, 0)).trim());
      if (key === "") throw new UsageError(`--${name} takes name=value, but got "${pair}"`);
      if (found.has(key)) throw new UsageError(`--${name} gives "${key}" twice`);
      found.set(key, pair.slice(at + 1).trim());
    }
    return Object.fromEntries(found);
  }

  /** As `assignments`, with each value exact: `0.1`, `1/3`, `true`, the vector `[1,2]` or the matrix `[1,2;3,4]`. */
  exactValues(name: string): Record<string, FlagValue> {
    return this.#constants(name, (value) => value);
  }

  /** As `exactValues`, rounded to doubles. */
  roundedValues(name: string): Record<string, FlagValue<number>> {
    return this.#constants(name, (value) => value.toNumber());
  }

  /** As `roundedValues`, for a flag that takes only scalars. */
  values(name: string): Record<string, number | boolean> {
    const values = this.roundedValues(name);
    const list = Object.keys(values).find((key) => Array.isArray(values[key]));
    if (list === undefined) return values as Record<string, number | boolean>;
    throw new UsageError(`--${name} ${list} must be a single value`, { hint: "Give each entry by its own name" });
  }

  #constants<Scalar>(name: string, convert: (value: Rational) => Scalar): Record<string, FlagValue<Scalar>> {
    const read = (key: string, text: string): FlagValue<Scalar> => {
      const scalar = (entry: string): Scalar | boolean => {
        const value = constantOf(entry, `--${name} ${key}`);
        return typeof value === "boolean" ? value : convert(value);
      };
      if (!text.startsWith("[") || !text.endsWith("]")) return scalar(text);
      const rows = splitEntries(text).map((row) => row.map(scalar));
      return rows.length === 1 || rows.every(({ length }) => length === 1) ? rows.flat() : rows;
    };
    return Object.fromEntries(Object.entries(this.assignments(name)).map(([key, text]) => [key, read(key, text)]));
  }

  /** Refuses flags that mean nothing in this use of the command. */
  refuse(names: readonly string[], context: string): void {
    const given = names.find((name) => this.has(name));
    if (given !== undefined) throw new UsageError(`--${given} does not apply to ${context}`);
  }
}

/** The entries of `[1, max(2, 3); 4, 5]`, by rows. */
export function splitEntries(text: string): string[][] {
  return text.slice(1, -1).split(";").map((row) => {
    const entries: string[] = [];
    let depth = 0;
    for (const part of row.split(",")) {
      entries.push(depth > 0 ? `${entries.pop()},${part}` : part);
      depth += part.split("(").length - part.split(")").length;
    }
    return entries.map((entry) => entry.trim());
  });
}

function constantOf(text: string, item: string): Rational | boolean {
  if (/^(true|false)$/i.test(text)) return text.toLowerCase() === "true";
  try {
    return evaluateConstant(parseFormula(text), new Map(), {});
  } catch (cause) {
    if (!(cause instanceof PolymodeError)) throw cause;
    throw new UsageError(`${item} must be a finite number, true or false, but is "${text}"`, { cause });
  }
}
