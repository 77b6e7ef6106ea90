// Applies the calls of a composition to the signals of its blocks.

import { arrayOfNames, mismatch } from "../../../model/arrays.ts";
import { type ArrayLookup, entryNames, findEntries } from "../../../model/vectors.ts";
import { listNames } from "../../../support/suggest.ts";
import { normalName } from "../../../support/text/decode.ts";
import { entriesOf, type Written } from "./declarations.ts";
import { ModelError, type Place } from "../../../support/errors.ts";
import { nameExpr, substitute } from "../../../maths/expr/ast.ts";
import { CONSTANTS } from "../../../maths/expr/functions.ts";
import { checkName } from "../../../maths/expr/tokenize.ts";
import { NameTable } from "../../../model/names.ts";
import { asBlock } from "./rename.ts";
import type { DhaSource } from "../source.ts";
import type { SourceSignal } from "../../../model/source.ts";

/**
 * One call on a composition.
 * @internal
 */
export type WiringCall =
  | { readonly kind: "input"; readonly signals: readonly SourceSignal[] }
  | { readonly kind: "connect"; readonly from: string; readonly to: string }
  | { readonly kind: "output"; readonly port: string; readonly name: string | undefined }
  | { readonly kind: "constraint"; readonly constraint: Written };

/** Applies the calls of a composition to the signals of its blocks. */
export class Wiring {
  readonly #name: string;
  readonly #blocks: readonly DhaSource[];
  readonly #calls: readonly WiringCall[];
  readonly #signals = new Map<string, SourceSignal>();
  readonly #sources: NameTable;
  readonly #targets: NameTable;

  constructor(name: string, blocks: readonly { readonly source: DhaSource }[], calls: readonly WiringCall[]) {
    this.#name = name;
    this.#blocks = blocks.map(({ source }) => asBlock(source));
    this.#calls = calls;
    const own = calls.flatMap((call) => call.kind === "input" ? call.signals : []);
    const inner = this.#blocks.flatMap(({ signals }) => signals);
    for (const signal of [...own, ...inner]) this.#declare(signal);
    this.#sources = new NameTable([
      ...own.map(({ name }) => name),
      ...namesOf(inner, "output"),
      ...namesOf(inner, "state"),
    ]);
    this.#targets = new NameTable(namesOf(inner, "input"));
  }

  source(): DhaSource {
    for (const call of this.#calls) if (call.kind === "connect") this.#connectAll(call.from, call.to);
    const parameters = this.#blocks.flatMap(({ parameters }) => parameters);
    const everything = new NameTable([...this.#signals.keys(), ...parameters.map(({ name }) => name)]);
    const lookup: ArrayLookup = (name) => {
      const entries = entriesIn(everything, name);
      return entries && arrayOfNames(entries.names, entries);
    };
    const written = this.#calls.flatMap((call) => call.kind === "constraint" ? entriesOf(call.constraint, lookup) : []);
    const constraints = written.map((constraint) => {
      const place = { ...constraint.place, block: this.#name };
      const resolved = (name: string): string =>
        CONSTANTS.has(name) && everything.matches(name).length === 0 ? name : everything.resolve(name, "name", place);
      return { expr: substitute(constraint.expr, (name) => nameExpr(resolved(name))), place };
    });
    this.#export();
    return {
      name: this.#name,
      parameters,
      signals: [...this.#signals.values()],
      selectors: this.#blocks.flatMap(({ selectors }) => selectors),
      constraints: [...this.#blocks.flatMap(({ constraints }) => constraints), ...constraints],
      blocks: this.#blocks.map(({ name, signals }) => (
        { name, inputs: namesOf(signals, "input"), outputs: namesOf(signals, "output") }
      )),
      warnings: this.#blocks.flatMap(({ warnings }) => warnings),
    };
  }

  #declare(signal: SourceSignal): void {
    // A signal named `pi` would capture the constant in the blocks' formulas.
    if (this.#signals.has(signal.name) || CONSTANTS.has(signal.name)) {
      throw new ModelError(`The name "${signal.name}" is taken`, { place: signal.place, hint: "Choose another" });
    }
    this.#signals.set(signal.name, signal);
  }

  #find(name: string, end: "start" | "end", place: Place): SourceSignal {
    const [right, wrong] = end === "start" ? [this.#sources, this.#targets] : [this.#targets, this.#sources];
    if (right.matches(name).length === 0 && wrong.matches(name).length > 0) {
      throw new ModelError(`"${name}" is ${end === "start" ? "an input" : "not an input"} of a block`, {
        place,
        hint: "A wire goes from an output to an input. To feed several blocks from outside, declare .input(name) first",
      });
    }
    return this.#signals.get(right.resolve(name, end === "start" ? "output" : "input", place))!;
  }

  #connectAll(from: string, to: string): void {
    const sources = entriesIn(this.#sources, from)?.names ?? [from];
    const targets = entriesIn(this.#targets, to)?.names ?? [to];
    if (sources.length !== targets.length) {
      const place = { block: this.#name, item: `connect ${from} to ${to}` };
      // An unknown name is the better message.
      this.#find(sources[0], "start", place);
      this.#find(targets[0], "end", place);
      throw mismatch("the wire", { rows: sources.length, columns: 1 }, { rows: targets.length, columns: 1 }, place);
    }
    sources.forEach((source, k) => this.#connect(source, targets[k]));
  }

  #connect(from: string, to: string): void {
    const place = { block: this.#name, item: `connect ${from} to ${to}` };
    const source = this.#find(from, "start", place);
    const target = this.#find(to, "end", place);
    if (target.definition) {
      throw new ModelError(
        `The input "${target.name}" is wired twice: "${target.definition.place.formula}" feeds it already`,
        {
          place,
          hint: "Remove one wire, or add the two signals in a block",
        },
      );
    }
    if (source.type !== target.type) {
      const typeOf = ({ name, type }: SourceSignal): string => `"${name}" is ${type === "real" ? "real" : "Boolean"}`;
      throw new ModelError(`${typeOf(source)}, but ${typeOf(target)}`, {
        place,
        hint: "Declare both with the same type: an event makes a Boolean of a real, and b ? 1 : 0 a real of a Boolean",
      });
    }
    const definition = { expr: nameExpr(source.name), place: { ...place, formula: source.name } };
    this.#signals.set(target.name, { ...target, role: "wire", definition });
  }

  #export(): void {
    const calls = this.#calls.filter((call) => call.kind === "output");
    if (calls.length === 0) return;
    const chosen = calls.flatMap(({ port, name }) => {
      const place = { block: this.#name, item: `output ${port}` };
      const vector = entriesIn(this.#sources, port);
      const names = vector && name !== undefined ? entryNames(name, vector) : [name];
      return (vector?.names ?? [port]).map((entry, k) => ({
        signal: this.#find(entry, "start", place),
        name: names[k],
        place,
      }));
    });
    for (const signal of this.#signals.values()) {
      if (signal.role === "output") this.#signals.set(signal.name, { ...signal, role: "auxiliary" });
    }
    for (const { signal, name, place } of chosen) {
      if (name === undefined && signal.role === "output") {
        // Setting it anew puts the outputs in the order of the calls.
        this.#signals.delete(signal.name);
        this.#signals.set(signal.name, signal);
        continue;
      }
      const alias = normalName(name) ?? signal.name.slice(signal.name.lastIndexOf(".") + 1);
      if (this.#signals.has(alias) || (typeof alias === "string" && alias.includes("."))) {
        throw new ModelError(`The output cannot be named "${alias}"`, {
          place,
          hint: 'Call .output(port, "name") once for each output, with a name that is not taken and has no dot',
        });
      }
      checkName(alias, place);
      this.#declare({
        name: alias,
        type: signal.type,
        role: "output",
        place,
        definition: { expr: nameExpr(signal.name), place },
      });
    }
  }
}

/** The entries of the vector or matrix that a name stands for, unless a scalar has that name. They share one block. */
function entriesIn(table: NameTable, name: string): ReturnType<typeof findEntries> {
  const has = (entry: string): boolean => table.matches(entry).length > 0;
  if (has(name)) return undefined;
  const found = findEntries(name, (entry) => table.standsFor(entry, normalName(entry))) ?? findEntries(name, has);
  const blockOf = (fullName: string): string => fullName.slice(0, fullName.lastIndexOf(".") + 1);
  const blocks = new Set(found?.names.map((entry) => blockOf(table.matches(entry)[0])));
  if (blocks.size <= 1) return found;
  throw new ModelError(`"${name}" is ambiguous, since its entries ${listNames(found!.names)} are in several blocks`, {
    hint: "Write the name of the block before it",
  });
}

function namesOf(signals: readonly SourceSignal[], wanted: SourceSignal["role"]): string[] {
  return signals.filter(({ role }) => role === wanted).map(({ name }) => name);
}
