// The controller's own formulas, lowered into the model so that every solver sees one list of signals.

import { linearKey, signalLinear } from "../../../discrete/dha/lowering/algebra.ts";
import type { Dha } from "../../../discrete/dha/dha.ts";
import type { Constraint, Definition, FlatModel, Linear, Logic, Signal } from "../../../discrete/dha/flat.ts";
import { lower } from "../../../discrete/dha/lowering/lower.ts";
import { dependencies } from "../../../discrete/dha/lowering/schedule.ts";
import type { DhaSource } from "../../../discrete/dha/source.ts";
import { substitute } from "../../../discrete/mld/encoding/program.ts";
import { type Expr, nameExpr, numberExpr, substitute as rename } from "../../../maths/expr/ast.ts";
import { CONSTANTS } from "../../../maths/expr/functions.ts";
import { reachable, reversed } from "../../../maths/graph/components.ts";
import type { Rational } from "../../../maths/numeric/rational.ts";
import { arrayOfNames, type FormulaArray } from "../../../model/arrays.ts";
import { expandFormula, findEntries, parseArrayFormula } from "../../../model/vectors.ts";
import { NameTable } from "../../../model/names.ts";
import { evaluateParameters } from "../../../model/parameters.ts";
import type { Port } from "../../../model/ports.ts";
import type { Located, SourceSignal } from "../../../model/source.ts";
import { formatNumber } from "../../../support/display/view.ts";
import { InputError, type Place } from "../../../support/errors.ts";

/** The states, inputs and outputs. */
function portsOf({ states, inputs, outputs }: FlatModel): Port[] {
  return [...states, ...inputs, ...outputs];
}

/** Moves formulas from one list of signals to another. */
class Renumbering {
  readonly #to: readonly number[];

  constructor(to: readonly number[]) {
    this.#to = to;
  }

  linear(value: Linear): Linear {
    return substitute(value, (signal) => signalLinear(this.#to[signal]));
  }

  logic(logic: Logic): Logic {
    if ("signal" in logic) return { ...logic, signal: this.#to[logic.signal] };
    return "args" in logic ? { ...logic, args: logic.args.map((arg) => this.logic(arg)) } as Logic : logic;
  }

  definition(definition: Definition): Definition {
    if (definition.kind === "logic") return { ...definition, value: this.logic(definition.value) };
    if ("value" in definition) return { ...definition, value: this.linear(definition.value) };
    if (definition.kind !== "cases") return definition;
    const cases = definition.cases.map(({ when, value }) => ({ when: this.logic(when), value: this.linear(value) }));
    return { kind: "cases", cases, otherwise: this.linear(definition.otherwise) };
  }

  constraint(constraint: Constraint): Constraint {
    return constraint.kind === "logic"
      ? { ...constraint, value: this.logic(constraint.value) }
      : { ...constraint, when: this.logic(constraint.when), value: this.linear(constraint.value) };
  }
}

function eventKey(definition: Definition): string | undefined {
  return definition.kind === "threshold" ? `${definition.strict} ${linearKey(definition.value)}` : undefined;
}

/** Reads names and formulas over a model's signals, and collects the signals that they add. */
export class Formulas {
  readonly model: Dha;
  /** The model's signals, and then those that formulas have added. */
  readonly signals: Signal[];
  readonly #params: ReadonlyMap<string, Rational>;
  readonly #byFullName: ReadonlyMap<string, number>;
  readonly #portNames: ReadonlyMap<string, string>;
  readonly #names: ReadonlyMap<number, string>;
  /** Ports and parameters come first, so that no inner signal makes their short names ambiguous. */
  readonly #outer: NameTable;
  readonly #all: NameTable;
  readonly #events: Map<string | undefined, number>;
  readonly #moved: ReadonlySet<number>;

  constructor(model: Dha) {
    const { flat } = model;
    const ports = portsOf(flat);
    const inputs = flat.inputs.map(({ signal }) => signal);
    this.model = model;
    this.signals = [...flat.signals];
    this.#params = evaluateParameters(model.source.parameters);
    this.#byFullName = new Map(flat.signals.flatMap(({ name, role }, i) => role === "derived" ? [] : [[name, i]]));
    this.#portNames = new Map(ports.map(({ name, fullName }) => [name, fullName]));
    this.#names = new Map(ports.map(({ name, signal }) => [signal, name]));
    this.#outer = new NameTable([...ports.map(({ fullName }) => fullName), ...this.#params.keys()]);
    this.#all = new NameTable([...this.#byFullName.keys(), ...this.#params.keys()]);
    this.#events = new Map(flat.signals.map(({ definition }, signal) => [eventKey(definition), signal]));
    this.#events.delete(undefined);
    this.#moved = new Set([...inputs, ...reachable(reversed(dependencies(flat)), inputs)]);
  }

  /** Whether one of the model's own signals is an input, or depends on one. */
  isMoved(signal: number): boolean {
    return this.#moved.has(signal);
  }

  /** A signal under the name that results give it. */
  nameOf(signal: number): string {
    return this.#names.get(signal) ?? this.#all.shortest(this.signals[signal].name);
  }

  /** Whether a name stands for some signal or parameter. */
  has(name: string): boolean {
    return this.#all.hasIn(this.model.name, name);
  }

  /** Adds a signal that is neither a state nor an input, and has no definition. */
  addFree(name: string, type: Signal["type"]): number {
    return this.signals.push({ name, type, role: "derived", block: "", definition: { kind: "free" } }) - 1;
  }

  /** A formula for people, with its numbers rounded. */
  describe({ constant, terms }: Linear): string {
    const parts = terms.map(({ signal, coefficient }) =>
      `${formatNumber(coefficient.toNumber())}*${this.nameOf(signal)}`
    );
    const sum = [...parts, ...constant.sign === 0 ? [] : [formatNumber(constant.toNumber())]].join(" + ");
    return sum.replace(/(?<=^-?| -?)1\*/g, "").replaceAll("+ -", "- ");
  }

  /** The signal that a key of an option names. */
  signalNamed(name: string, option: string): number {
    const own = `${this.model.name}.`;
    const inner = name.startsWith(own) && this.#all.matches(name).length === 0 ? name.slice(own.length) : name;
    const signal = this.#byFullName.get(this.#fullName(inner, "signal", { block: option }));
    if (signal !== undefined) return signal;
    throw new InputError(`"${name}" is a parameter, not a signal`, { place: { block: option } });
  }

  /** Parses a formula into one for each entry of its vectors, with signals under their full names and parameters as values. */
  parse(formula: string, option: string): Located[] {
    const place = { block: option, formula };
    const arrayNamed = (name: string): FormulaArray | undefined => {
      const found = this.has(name) ? undefined : findEntries(name, (entry) => this.has(entry));
      return found && arrayOfNames(found.names, found);
    };
    return expandFormula(parseArrayFormula(formula, { block: option }), arrayNamed, place).entries.map((entry) => {
      const expr = rename(entry, (name) => {
        if (CONSTANTS.has(name) && !this.has(name)) return undefined;
        const full = this.#fullName(name, "name", place);
        return this.#params.has(full) ? numberExpr(this.#params.get(full)!) : nameExpr(full);
      });
      return { expr, place };
    });
  }

  /** An affine formula, with Booleans as 0 or 1. */
  affine(definition: Located): Linear {
    const { place } = definition;
    const reads = this.signalsIn(definition.expr);
    const row: SourceSignal = { name: "weighted row", type: "real", role: "auxiliary", definition, place };
    const lowered = this.#lower(reads, { signals: [row] }, "real").signals[reads.length].definition;
    if (lowered.kind !== "linear" || lowered.value.terms.some(({ signal }) => signal >= reads.length)) {
      throw new InputError("A weight needs an affine formula", { place, hint: "Make it an output of the model" });
    }
    return new Renumbering(reads).linear(lowered.value);
  }

  /** The constraints that a condition makes. An event that the model has already is shared with it. */
  constraints(condition: Located): Constraint[] {
    const to = this.signalsIn(condition.expr);
    const { signals, constraints } = this.#lower(to, { constraints: [condition] });
    const renumbering = new Renumbering(to);
    for (const signal of signals.slice(to.length)) {
      const definition = renumbering.definition(signal.definition);
      const key = eventKey(definition);
      to.push(this.#events.get(key) ?? this.signals.push({ ...signal, definition }) - 1);
      if (key !== undefined) this.#events.set(key, to.at(-1)!);
    }
    return constraints.map((constraint) => renumbering.constraint(constraint));
  }

  /** The signals that a parsed formula names. */
  signalsIn(expr: Expr): number[] {
    const found = new Set<number>();
    rename(expr, (name) => void (this.#byFullName.has(name) && found.add(this.#byFullName.get(name)!)));
    return [...found];
  }

  #fullName(name: string, what: string, place: Place): string {
    const table = this.#outer.matches(name).length > 0 ? this.#outer : this.#all;
    return this.#portNames.get(name) ?? table.resolve(name, what, place, InputError);
  }

  /** Lowers parts of a model whose inputs are some of these signals. */
  #lower(reads: readonly number[], parts: Partial<DhaSource>, asType?: "real"): FlatModel {
    const inputs = reads.map((signal): SourceSignal => {
      const { name, type } = this.signals[signal];
      return { name, type: asType ?? (type === "real" ? "real" : "boolean"), role: "input", place: {} };
    });
    const empty = { name: this.model.name, parameters: [], selectors: [], constraints: [], blocks: [], warnings: [] };
    return lower({ ...empty, ...parts, signals: [...inputs, ...parts.signals ?? []] }, new Map());
  }
}
