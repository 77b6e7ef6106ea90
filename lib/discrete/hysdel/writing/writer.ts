// Lays a flat model out in the blocks and sections of a HYSDEL file.

import { constantLinear, negateLinear } from "../../dha/lowering/algebra.ts";
import {
  type Constraint,
  type Definition,
  type FlatMode,
  type FlatModel,
  type Linear,
  type Logic,
  resultSignals,
  signalsRead,
} from "../../dha/flat.ts";
import type { Port } from "../../../model/ports.ts";
import { ModelError } from "../../../support/errors.ts";
import { Rational } from "../../../maths/numeric/rational.ts";
import { findOverlap } from "./overlap.ts";
import {
  isHysdelName,
  nearestHysdelName,
  spellComment,
  spellInequality,
  spellLinear,
  spellLogic,
  spellNumber,
  UniqueNames,
} from "./spelling.ts";
import { findUnbounded } from "./unbounded.ts";
import type { WorkOptions } from "../../../support/budget.ts";

/** Options of `toHysdel`. */
export interface ToHysdelOptions extends WorkOptions {
  /**
   * The largest size to assume of a switched or compared formula whose range the compiler cannot work out, for want of
   * a bound or because of a loop. By default such a model is refused.
   */
  readonly bigM?: number;
  /** With `"first"`, the first active mode wins where several hold. The default, `"refuse"`, throws instead. */
  readonly overlap?: "refuse" | "first";
}

const INTERFACE = ["STATE", "INPUT", "OUTPUT"] as const;
const IMPLEMENTATION = ["AUX", "AD", "LOGIC", "DA", "LINEAR", "CONTINUOUS", "AUTOMATA", "OUTPUT", "MUST"] as const;

/** The Boolean signal that a definition turns into 1 or 0, if that is all it does. */
function castSignal(definition: Definition): number | undefined {
  if (definition.kind !== "cases" || definition.cases.length !== 1) return undefined;
  const [{ when, value }] = definition.cases;
  const is = ({ constant, terms }: Linear, number: Rational): boolean => terms.length === 0 && constant.equals(number);
  const isCast = is(value, Rational.ONE) && is(definition.otherwise, Rational.ZERO);
  return isCast && when.kind === "signal" ? when.signal : undefined;
}

function braced(keyword: string, lines: readonly string[]): string[] {
  return [`${keyword} {`, ...lines.map((line) => `  ${line}`), "}"];
}

/** Named lists of lines. Empty ones are left out, since the compiler refuses an empty declaration block. */
class Blocks<Keyword extends string> {
  readonly #lines: ReadonlyMap<Keyword, string[]>;

  constructor(keywords: readonly Keyword[]) {
    this.#lines = new Map(keywords.map((keyword) => [keyword, []]));
  }

  add(keyword: Keyword, item: string, comment?: string): void {
    this.#lines.get(keyword)!.push(comment === undefined ? `${item};` : `${item};  ${spellComment(comment)}`);
  }

  lines(): string[] {
    return [...this.#lines].flatMap(([keyword, lines]) => lines.length > 0 ? braced(keyword, lines) : []);
  }
}

class Writer {
  readonly #model: FlatModel;
  readonly #options: ToHysdelOptions;
  readonly #interface = new Blocks(INTERFACE);
  readonly #body = new Blocks(IMPLEMENTATION);
  readonly #table = new UniqueNames();
  readonly #ports = new Map<Port, string>();
  /** The name of each signal, or for a selector the name of each mode. Signals written in place have none. */
  readonly #names = new Map<number, string[]>();
  readonly #notes = new Set<string>();
  readonly #unbounded: (value: Linear) => number | undefined;

  constructor(model: FlatModel, options: ToHysdelOptions) {
    this.#model = model;
    this.#options = options;
    this.#unbounded = findUnbounded(model);
  }

  write(): string {
    const { name, states, inputs, outputs, constraints } = this.#model;
    this.#namePorts();
    const auxiliaries = this.#nameAuxiliaries();
    states.forEach((port) => this.#declare("STATE", port));
    inputs.forEach((port) => this.#declare("INPUT", port));
    outputs.forEach((port) => this.#declare("OUTPUT", port));
    auxiliaries.forEach((signal) => this.#define(signal));
    for (const port of states) this.#assign(port.type === "real" ? "CONTINUOUS" : "AUTOMATA", port, port.next);
    for (const port of outputs) this.#assign("OUTPUT", port, port.signal);
    constraints.forEach((constraint) => this.#constrain(constraint));
    const parts = [...braced("INTERFACE", this.#interface.lines()), ...braced("IMPLEMENTATION", this.#body.lines())];
    return [...[...this.#notes].map(spellComment), ...braced(`SYSTEM ${nearestHysdelName(name)}`, parts), ""].join(
      "\n",
    );
  }

  /** Valid names are claimed first, so that a renamed port never displaces one. */
  #namePorts(): void {
    const { states, inputs, outputs } = this.#model;
    const ports = [...states, ...inputs, ...outputs];
    for (const port of ports) if (isHysdelName(port.name)) this.#ports.set(port, this.#table.claim(port.name));
    for (const port of ports) if (!isHysdelName(port.name)) this.#ports.set(port, this.#table.claim(port.name));
    for (const [port, name] of this.#ports) if (name !== port.name) this.#notes.add(`${port.name} is renamed ${name}.`);
    for (const port of [...states, ...inputs]) this.#names.set(port.signal, [this.#ports.get(port)!]);
  }

  /** Names and returns the signals that need an auxiliary: all but the plain formulas that nothing reads. */
  #nameAuxiliaries(): number[] {
    const { signals, constraints } = this.#model;
    const read = new Set([...signals.map(({ definition }) => definition), ...constraints].flatMap(signalsRead));
    const results = new Set(resultSignals(this.#model));
    return [...signals.entries()].flatMap(([signal, { name, type, definition }]) => {
      const inPlace = ["linear", "logic"].includes(definition.kind) && results.has(signal) && !read.has(signal);
      if (definition.kind === "free" || inPlace) return [];
      const cast = results.has(signal) ? undefined : castSignal(definition);
      if (cast !== undefined && signals[cast].definition.kind === "free") {
        this.#names.set(signal, [`(REAL ${this.#nameOf(cast)})`]);
        return [];
      }
      const wish = /^[\p{L}\p{N}_. ]+\+?$/u.test(name) ? name.replace("+", "_next") : type === "real" ? "z" : "d";
      const names = definition.kind === "selector"
        ? definition.modes.map((mode, i) => this.#auxiliary("BOOL", `${wish}${i + 1}`, mode.name))
        : [this.#auxiliary(type === "real" ? "REAL" : "BOOL", wish)];
      this.#names.set(signal, names);
      return [signal];
    });
  }

  #auxiliary(type: "REAL" | "BOOL", wish: string, comment?: string): string {
    const name = this.#table.claim(wish);
    this.#body.add("AUX", `${type} ${name}`, comment);
    return name;
  }

  readonly #nameOf = (signal: number, mode = 0): string => this.#names.get(signal)![mode];

  #linear(value: Linear): string {
    return spellLinear(value, this.#nameOf);
  }

  #logic(value: Logic): string {
    return spellLogic(value, this.#nameOf);
  }

  #declare(block: typeof INTERFACE[number], port: Port): void {
    const name = this.#ports.get(port)!;
    const { lower, upper } = block === "OUTPUT" ? {} as Partial<Port> : port;
    const range = lower && upper ? ` [${spellNumber(lower)}, ${spellNumber(upper)}]` : "";
    this.#interface.add(block, `${port.type === "real" ? "REAL" : "BOOL"} ${name}${range}`);
    const only = range ? undefined : lower ?? upper;
    if (only) this.#body.add("MUST", `${name} ${lower ? ">=" : "<="} ${spellNumber(only)}`, "its only bound");
  }

  #assign(section: "CONTINUOUS" | "AUTOMATA" | "OUTPUT", port: Port, signal: number): void {
    const { definition } = this.#model.signals[signal];
    let value = this.#names.get(signal)?.[0];
    if (definition.kind === "logic") value ??= this.#logic(definition.value);
    if (definition.kind === "linear") value ??= this.#linear(definition.value);
    this.#body.add(section, `${this.#ports.get(port)} = ${value}`);
  }

  /** The triple that must follow this formula in AD or DA, which is none if the compiler can bound it. */
  #triple(value: Linear): string {
    const cause = this.#unbounded(value);
    const { bigM } = this.#options;
    if (cause === undefined) return "";
    const { name, definition } = this.#model.signals[cause];
    const free = definition.kind === "free";
    const lack = free ? `"${name}" lacks a bound` : `"${name}" is in an algebraic loop`;
    if (bigM === undefined) {
      throw new ModelError(`HYSDEL needs the range of each formula that is compared or switched, but ${lack}`, {
        place: { block: this.#model.name },
        hint: `${free ? "Give it both bounds, or pass" : "Pass"} a size to assume, as in { bigM: 1e4 }`,
      });
    }
    this.#notes.add(`${lack}. The compiler's MLD holds only while formulas with a triple stay within +-${bigM}.`);
    return ` [${-bigM}, ${bigM}, 1e-6]`;
  }

  /** Makes `name` true when `value >= 0`. A triple may only follow `<= 0`. */
  #event(name: string, value: Linear): void {
    const triple = this.#triple(value);
    const comparison = triple
      ? `${this.#linear(negateLinear(value))} <= 0${triple}`
      : spellInequality(value, this.#nameOf);
    this.#body.add("AD", `${name} = ${comparison}`);
  }

  /** A formula for `value > 0`. HYSDEL has no strict comparison, but `-value >= 0` is exactly its opposite. */
  #exceedsZero(wish: string, value: Linear): string {
    const opposite = this.#auxiliary("BOOL", wish);
    this.#event(opposite, negateLinear(value));
    return `~${opposite}`;
  }

  /** DA has two branches, so further cases go to a chain of auxiliaries. */
  #switch(name: string, { cases, otherwise }: Omit<Extract<Definition, { kind: "cases" }>, "kind">): void {
    const branch = (value: Linear): string => this.#linear(value) + this.#triple(value);
    if (cases.length === 0) return this.#body.add("LINEAR", `${name} = ${this.#linear(otherwise)}`);
    const chain = cases.map((_, i) => i === 0 ? name : this.#auxiliary("REAL", `${name}_else${i}`));
    let rest = branch(otherwise);
    let restTriple = this.#triple(otherwise);
    for (const [i, { when, value }] of [...cases.entries()].reverse()) {
      const elseBranch = rest === "0" ? "" : ` ELSE ${rest}`;
      this.#body.add("DA", `${chain[i]} = {IF ${this.#logic(when)} THEN ${branch(value)}${elseBranch}}`);
      restTriple ||= this.#triple(value);
      rest = chain[i] + restTriple;
    }
  }

  #select(names: readonly string[], modes: readonly FlatMode[], block: string): void {
    const ordered = this.#options.overlap === "first";
    const overlap = ordered ? undefined : findOverlap(this.#model, modes);
    if (overlap) {
      throw new ModelError(`The modes "${overlap[0]}" and "${overlap[1]}" overlap, which HYSDEL cannot express`, {
        place: { block },
        hint: 'Make their conditions exclusive, or pass { overlap: "first" } to let the first active mode win',
      });
    }
    if (ordered) this.#notes.add("Where several modes of a block hold, the first one wins.");
    this.#notes.add("One mode of each block MUST hold, so a gap between modes counts as a broken constraint.");
    modes.forEach(({ when }, i) => {
      const earlier = ordered && i > 0 ? `~(${names.slice(0, i).join(" | ")}) & ` : "";
      this.#body.add("LOGIC", `${names[i]} = ${earlier ? `${earlier}(${this.#logic(when)})` : this.#logic(when)}`);
    });
    const count = names.map((name) => `(REAL ${name})`).join(" + ") || "0";
    this.#body.add("MUST", `${count} >= 1`, `exactly one mode of ${block}`);
    this.#body.add("MUST", `${count} <= 1`);
  }

  /** The compiler refuses an item that mentions its own target, so such a loop passes through a copy. */
  #target(signal: number): string {
    const { type, definition } = this.#model.signals[signal];
    const name = this.#nameOf(signal);
    if (!signalsRead(definition).includes(signal)) return name;
    const copy = this.#auxiliary(type === "real" ? "REAL" : "BOOL", `${name}_loop`);
    this.#body.add(type === "real" ? "LINEAR" : "LOGIC", `${name} = ${copy}`);
    return copy;
  }

  #define(signal: number): void {
    const { definition, block } = this.#model.signals[signal];
    if (definition.kind === "selector") {
      return this.#select(this.#names.get(signal)!, definition.modes, block || this.#model.name);
    }
    const name = this.#target(signal);
    if (definition.kind === "linear") this.#body.add("LINEAR", `${name} = ${this.#linear(definition.value)}`);
    else if (definition.kind === "logic") this.#body.add("LOGIC", `${name} = ${this.#logic(definition.value)}`);
    else if (definition.kind === "cases") this.#switch(name, definition);
    else if (definition.kind === "threshold" && !definition.strict) this.#event(name, definition.value);
    else if (definition.kind === "threshold") {
      this.#body.add("LOGIC", `${name} = ${this.#exceedsZero(`not_${name}`, definition.value)}`);
    }
  }

  #constrain(constraint: Constraint): void {
    const must = (item: string): void => this.#body.add("MUST", item, constraint.label);
    if (constraint.kind === "logic") return must(this.#logic(constraint.value));
    const { when, value, strict } = constraint;
    const always = when.kind === "constant" && when.value;
    if (strict) {
      this.#notes.add("A strict constraint is a negated AD item, which the compiler's MLD tightens by MLD_epsilon.");
      const holds = this.#exceedsZero("broken", value);
      return must(always ? holds : `(${this.#logic(when)}) -> ${holds}`);
    }
    if (always) return must(spellInequality(value, this.#nameOf));
    const slack = this.#auxiliary("REAL", "slack");
    this.#switch(slack, { cases: [{ when, value }], otherwise: constantLinear(Rational.ZERO) });
    must(`${slack} >= 0`);
  }
}

/** The text of a HYSDEL 2 file. Comments at its top say what had to be put differently. */
export function writeFlatModel(model: FlatModel, options: ToHysdelOptions): string {
  return new Writer(model, options).write();
}
