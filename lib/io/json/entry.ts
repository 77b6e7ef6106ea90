import { MOST_PREFIXES } from "../../model/names.ts";
import { checkpoint } from "../../support/budget.ts";
import { checkHeap } from "../../support/heap.ts";
import { isRecord, showValue } from "../../support/check.ts";
import { describePlace, FileFormatError, LimitError, type Place, PolymodeError } from "../../support/errors.ts";
import { listNames, suggestName } from "../../support/suggest.ts";
import { checkName } from "../../maths/expr/tokenize.ts";
import { Rational } from "../../maths/numeric/rational.ts";
import { plainCharacters } from "../../support/text/decode.ts";
import { type Json, type JsonObject, pathText } from "./parse.ts";
import { MOST_DIGITS, TOO_LONG } from "./limits.ts";

/** Models copy their places freely, and a symbol survives that without showing anywhere. */
const PATH = Symbol("path in the file");

type TracedPlace = Place & { readonly [PATH]?: string };

/** A value in a JSON file that knows its path. Each reader refuses anything else with a `FileFormatError`. */
export class Entry {
  /** Undefined for a key that the file leaves out. */
  readonly value: Json | undefined;
  readonly #file: string | undefined;
  readonly #parent: Entry | undefined;
  readonly #key: string | number | undefined;

  constructor(value: Json | undefined, file: string | undefined, parent?: Entry, key?: string | number) {
    this.value = value;
    this.#file = file;
    this.#parent = parent;
    this.#key = key;
  }

  get #keys(): (string | number)[] {
    return this.#parent ? [...this.#parent.#keys, this.#key!] : [];
  }

  fail(reason: string, hint?: string, Fault: typeof FileFormatError = FileFormatError): never {
    throw new Fault(reason, { place: { file: this.#file, item: pathText(this.#keys) || undefined }, hint });
  }

  #expected(what: string): never {
    const { value } = this;
    const found = value instanceof Rational ? value.toNumber() : value;
    return this.fail(`Expected ${what}, but ${value === undefined ? "it is missing" : `found ${showValue(found)}`}`);
  }

  /** A place for a model, by which `checked` finds this entry again. */
  place(place: Place): Place {
    return { ...place, [PATH]: pathText(this.#keys) } as TracedPlace;
  }

  /** The result of `work`. Whatever a model finds wrong becomes a fault of the file, at the entry to blame. */
  checked<T>(work: () => T): T {
    try {
      return work();
    } catch (cause) {
      if (!(cause instanceof PolymodeError) || cause instanceof FileFormatError) throw cause;
      if (cause instanceof LimitError && (cause.limit === "timeLimit" || cause.place && "file" in cause.place)) {
        throw cause;
      }
      const inner: TracedPlace = cause.place ?? {};
      const { formula, column } = inner;
      const item = inner[PATH] ??
        [pathText(this.#keys), describePlace({ item: inner.item })].filter(Boolean).join(", ");
      const details = { place: { file: this.#file, item, formula, column }, hint: cause.hint, cause };
      throw new (cause instanceof LimitError ? LimitError : FileFormatError)(cause.reason, details);
    }
  }

  /** What `read` makes of it, or undefined if it is left out or null. */
  optional<T>(read: (entry: Entry) => T): T | undefined {
    return this.value === undefined || this.value === null ? undefined : read(this);
  }

  #object(): JsonObject {
    const { value } = this;
    return isRecord(value) && !(value instanceof Rational) ? value as JsonObject : this.#expected("an object");
  }

  /** One field of an object. */
  get(key: string): Entry {
    const object = this.#object();
    return new Entry(Object.hasOwn(object, key) ? object[key] : undefined, this.#file, this, key);
  }

  /** The fields of an object that may have no others. */
  fields<Key extends string>(...keys: readonly Key[]): Record<Key, Entry> {
    const unknown = Object.keys(this.#object()).find((key) => !keys.includes(key as Key));
    if (unknown !== undefined) this.fail(`Unknown key ${showValue(unknown)}`, suggestName(unknown, keys));
    const fields = {} as Record<Key, Entry>;
    for (const key of keys) fields[key] = this.get(key);
    return fields;
  }

  /** The keys and values of an object; none if it is left out. */
  entries(): [string, Entry][] {
    return this.optional(() => Object.keys(this.#object()).map((key): [string, Entry] => [key, this.get(key)])) ?? [];
  }

  /** What `read` makes of each item of a list; none if it is left out. */
  list<T>(read: (item: Entry, index: number) => T): T[] {
    const items = this.value ?? [];
    if (!Array.isArray(items)) this.#expected("a list");
    return items.map((item, i) => {
      checkpoint();
      checkHeap();
      return read(new Entry(item, this.#file, this, i), i);
    });
  }

  /** As `list`, where no two items may have the same name. */
  distinct<T>(read: (item: Entry) => T, nameOf: (item: T) => unknown): T[] {
    const seen = new Set<unknown>();
    return this.list((entry) => {
      const item = read(entry);
      const name = nameOf(item);
      return seen.size < seen.add(name).size ? item : entry.fail(`${showValue(name)} is given twice`);
    });
  }

  text(): string {
    return typeof this.value === "string" && this.value !== "" ? this.value : this.#expected("text");
  }

  /** A name that formulas can mention, with any prefixes. */
  name(): string {
    const name = this.text();
    const parts = name.split(".", MOST_PREFIXES + 2);
    if (parts.length > MOST_PREFIXES + 1) {
      this.fail(`A name has more than ${MOST_PREFIXES} prefixes`, undefined, LimitError);
    }
    this.checked(() => parts.forEach((part) => checkName(part, {})));
    return name;
  }

  choice<Choice extends string>(choices: readonly Choice[]): Choice {
    const choice = this.value as Choice;
    return choices.includes(choice) ? choice : this.#expected(`one of ${listNames(choices)}`);
  }

  /** What a table holds under this text. `what` is its kind in the error. */
  lookUp<T>(table: ReadonlyMap<string, T>, what: string, name: string = this.text()): T {
    return table.get(name) ?? this.fail(`Unknown ${what} ${showValue(name)}`, suggestName(name, table.keys()));
  }

  /** The item of a list at this position, from 0. */
  among<T>(items: readonly T[], what: string): T {
    return items[this.integer(0)] ?? this.fail(`There is no ${what} ${this.value}`);
  }

  /** False if it is left out. */
  flag(): boolean {
    const value = this.value ?? false;
    return typeof value === "boolean" ? value : this.#expected("true or false");
  }

  number(): number {
    const value = this.value instanceof Rational ? this.value.toNumber() : this.value;
    return typeof value === "number" && Number.isFinite(value) ? value : this.#expected("a finite number");
  }

  integer(least: number, most: number = Number.MAX_SAFE_INTEGER): number {
    const value = this.number();
    if (Number.isInteger(value) && value >= least && value <= most) return value;
    return this.#expected(`a whole number from ${least}${most < Number.MAX_SAFE_INTEGER ? ` to ${most}` : ""}`);
  }

  /** A number, or a decimal or a fraction in quotes. */
  exact(): Rational {
    const { value } = this;
    if (typeof value === "string") return this.checked(() => Rational.from(this.maths().trim()));
    return value instanceof Rational ? value : Rational.from(this.number());
  }

  /** A formula as it is spelt, but for the dashes and hidden characters that the formula language does not know. */
  formula(): string {
    this.maths();
    return this.text().replace(/[^\s−]+/g, plainCharacters);
  }

  /** Text that holds numbers or a formula, with plain spaces and minus signs. */
  maths(): string {
    const text = plainCharacters(this.text());
    if (text.length > MOST_DIGITS && text.split(/[^\d.]+/).some(({ length }) => length > MOST_DIGITS)) {
      this.fail(TOO_LONG, undefined, LimitError);
    }
    return text;
  }
}
