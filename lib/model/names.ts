import { LimitError, ModelError, type Place, type PolymodeError } from "../support/errors.ts";
import { showValue } from "../support/check.ts";
import { listNames, suggestName } from "../support/suggest.ts";
import { normalName } from "../support/text/decode.ts";

/** Each composition around a block gives its names one more prefix. */
export const MOST_PREFIXES = 200;

/** The name with a block's name before it. */
export function withPrefix(block: string, name: string): string {
  if (name.split(".").length <= MOST_PREFIXES) return `${block}.${name}`;
  throw new LimitError(`Compositions nest more than ${MOST_PREFIXES} levels deep`, {
    place: { block },
    hint: "Compose many blocks in one call, and not one at a time",
  });
}

/** `c`, `b.c` and `a.b.c` for the name `a.b.c`. */
export function suffixesOf(fullName: string): string[] {
  const parts = fullName.split(".");
  return parts.map((_, i) => parts.slice(parts.length - 1 - i).join("."));
}

function isSubsequence(parts: readonly string[], whole: readonly string[]): boolean {
  return whole.reduce((matched, part) => matched + Number(part === parts[matched]), 0) === parts.length;
}

/** Finds dotted names by any unambiguous abbreviation: `y`, `S2.y` or `loop.y` for `loop.S2.y`. */
export class NameTable {
  readonly #fullNames: ReadonlySet<string>;
  readonly #bySuffix = new Map<string, string[]>();

  constructor(fullNames: Iterable<string>) {
    this.#fullNames = new Set(fullNames);
    for (const fullName of this.#fullNames) {
      for (const suffix of suffixesOf(fullName)) {
        if (this.#bySuffix.has(suffix)) this.#bySuffix.get(suffix)!.push(fullName);
        else this.#bySuffix.set(suffix, [fullName]);
      }
    }
  }

  /** The full names that `name` may stand for. */
  matches(given: string): readonly string[] {
    const name = normalName(given);
    if (this.#fullNames.has(name)) return [name];
    const parts = String(name).split(".");
    return this.#bySuffix.get(name) ??
      (this.#bySuffix.get(parts[parts.length - 1]) ?? []).filter((full) => isSubsequence(parts, full.split(".")));
  }

  /** The one full name that `name` stands for. `what` is its kind in the error, such as "state". */
  resolve(name: string, what: string, place: Place, Fault: typeof PolymodeError = ModelError): string {
    const matches = this.matches(name);
    if (matches.length === 1) return matches[0];
    if (matches.length > 1) {
      throw new Fault(`The ${what} "${name}" is ambiguous`, { place, hint: `Write one of ${listNames(matches)}` });
    }
    const known = [...this.#fullNames].map((full) => String(name).includes(".") ? full : this.shortest(full));
    throw new Fault(`Unknown ${what} ${showValue(name)}`, { place, hint: suggestName(String(name), known) });
  }

  /** As `resolve`, for a name given to a model from outside, which may have that model's own name as a prefix. */
  resolveIn(model: string, name: string, what: string, Fault: typeof PolymodeError): string {
    const inner = String(name).startsWith(`${model}.`) ? name.slice(model.length + 1) : name;
    const needsInner = this.matches(name).length === 0 && this.matches(inner).length > 0;
    return this.resolve(needsInner ? inner : name, what, { block: model }, Fault);
  }

  /** Whether `resolveIn` finds one or more full names. */
  hasIn(model: string, name: string): boolean {
    return this.matches(name).length > 0 ||
      name.startsWith(`${model}.`) && this.matches(name.slice(model.length + 1)).length > 0;
  }

  /** Whether `name` stands for this full name and no other. */
  standsFor(name: string, fullName: string): boolean {
    const matches = this.matches(name);
    return matches.length === 1 && matches[0] === fullName;
  }

  /** The name with as many prefixes dropped as leaves it unambiguous. */
  shortest(fullName: string): string {
    return suffixesOf(fullName).find((suffix) => this.#bySuffix.get(suffix)?.length === 1) ?? fullName;
  }
}
