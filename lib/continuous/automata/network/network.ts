import { NameTable } from "../../../model/names.ts";
import { evaluateParameters } from "../../../model/parameters.ts";
import { type Expr, nameExpr, namesIn, numberExpr, substitute } from "../../../maths/expr/ast.ts";
import { CONSTANTS } from "../../../maths/expr/functions.ts";
import type { Rational } from "../../../maths/numeric/rational.ts";
import type { SignalValue } from "../../run/run_types.ts";
import { expandPairs } from "../complementarity/modes.ts";
import { OutputGraph } from "./output_graph.ts";
import { fullName } from "../building/parameters.ts";
import {
  type AutomatonSource,
  type ComponentSource,
  formulasOf,
  type JumpSource,
  type PortSource,
  symbolsOf,
} from "../source.ts";

/** The time in resolved formulas, where `t` may be a state. */
export const TIME = "$t";

/** The mode of each component, by position. */
export type Modes = readonly number[];

/** A component in its place in the model. */
export interface Part extends ComponentSource {
  /** The position of its first state among all states. */
  readonly offset: number;
  readonly params: ReadonlyMap<string, Rational>;
  readonly modeIndex: ReadonlyMap<string, number>;
  /** The jumps out of each mode, in order of priority. */
  readonly exits: readonly (readonly JumpSource[])[];
}

/** What a component's name stands for: a name of the whole model, or an output of some component. */
type Meaning = Expr | { readonly kind: "output"; readonly component: number; readonly index: number };

function toPart(written: ComponentSource, offset: number): Part {
  const params = evaluateParameters(written.parameters),
    component = written.pairs ? expandPairs(written, params) : written;
  const modeIndex = new Map(component.modes.map(({ name }, k) => [name, k]));
  const exits = component.modes.map((): JumpSource[] => []);
  // Copies, so that a jump identifies its component even where one model stands twice.
  for (const jump of component.jumps) exits[modeIndex.get(jump.from)!].push({ ...jump });
  for (const jumps of exits) jumps.sort((a, b) => (b.priority ?? 0) - (a.priority ?? 0));
  return { ...component, offset, params, modeIndex, exits };
}

/** The components of a model with their names resolved. It never lists the combinations of their modes. */
export class Network {
  readonly parts: readonly Part[];
  /** The states by their shortest unambiguous names, and by their full names. */
  readonly states: readonly string[];
  readonly fullStates: readonly string[];
  readonly params: Map<string, Rational> = new Map();
  /** The number that stands for each value of a discrete port that is a name. */
  readonly symbols: ReadonlyMap<string, number>;
  readonly #outputs: OutputGraph;
  readonly #contexts: (readonly number[] | undefined)[] = [];
  readonly #mentioned: readonly ReadonlySet<string>[];
  readonly #meanings: Map<string, Meaning>[];

  constructor(readonly source: AutomatonSource) {
    let offset = 0;
    const parts = this.parts = source.components.map((it) =>
      toPart(it, (offset += it.states.length) - it.states.length)
    );
    this.symbols = new Map([...new Set(parts.flatMap(symbolsOf))].map((name, k) => [name, k]));
    this.#mentioned = source.components.map((it) => new Set(formulasOf(it).flatMap(({ expr }) => [...namesIn(expr)])));
    const shorten = this.#shortener();
    this.fullStates = parts.flatMap((part) => part.states.map((name) => fullName(source, part, name)));
    this.states = this.fullStates.map(shorten);
    this.#meanings = parts.map((part, component) => {
      const meanings = new Map<string, Meaning>([["t", nameExpr(TIME)]]);
      for (const [name, value] of CONSTANTS) meanings.set(name, numberExpr(value));
      for (const name of symbolsOf(part)) meanings.set(name, nameExpr(name));
      part.outputs.forEach(({ name }, index) => meanings.set(name, { kind: "output", component, index }));
      for (const name of [...part.states, ...part.params.keys()]) {
        meanings.set(name, nameExpr(shorten(fullName(source, part, name))));
      }
      for (const { name } of part.parameters) {
        this.params.set(shorten(fullName(source, part, name)), part.params.get(name)!);
      }
      return meanings;
    });
    for (const { name, to } of source.inputs) {
      for (const { component, port } of to) this.#meanings[component].set(port, nameExpr(name));
    }
    for (const { from, to } of source.wires) {
      this.#meanings[to.component].set(to.port, this.#meanings[from.component].get(from.port)!);
    }
    this.#outputs = new OutputGraph(source.name, parts, (component, name) => {
      const meaning = this.#meanings[component].get(name);
      return meaning?.kind === "output" ? meaning : undefined;
    });
  }

  /** The components whose modes a component's formulas depend on, itself first. */
  contextOf(component: number): readonly number[] {
    return this.#contexts[component] ??= this.#outputs.switchingBehind(component, this.#mentioned[component]);
  }

  /** A component's formula over the model's states, inputs and parameters, with outputs as they are in `modes`. */
  resolve(component: number, expr: Expr, modes: Modes): Expr {
    this.#outputs.checkExpansion();
    return substitute(expr, (name) => {
      const meaning = this.#meanings[component].get(name)!;
      if (meaning.kind !== "output") return meaning;
      const { output } = this.parts[meaning.component].modes[modes[meaning.component]];
      return this.resolve(meaning.component, output[meaning.index].expr, modes);
    });
  }

  /** The name of a combination of modes. */
  label(modes: Modes): string {
    return modes.map((mode, c) => this.parts[c].modes[mode].name).join(", ");
  }

  /** The number for a value of a discrete port, if the port takes that value. */
  encode({ values = [] }: PortSource, value: unknown): number | undefined {
    if (typeof value === "string") return values.includes(value) ? this.symbols.get(value) : undefined;
    const isNumeric = typeof value === "number" || typeof value === "boolean";
    return isNumeric && values.some((known) => typeof known !== "string" && Number(known) === Number(value))
      ? Number(value)
      : undefined;
  }

  /** The value of a port for a number. */
  decode(port: PortSource, number: number): SignalValue {
    return port.values?.find((value) => this.encode(port, value) === number) ?? number;
  }

  /** Drops prefixes as far as no other variable, port or symbol gets the same name. */
  #shortener(): (full: string) => string {
    const { source, parts } = this;
    if (!source.isComposition) return (full) => full;
    const table = new NameTable(
      parts.flatMap((it) => [...it.states, ...it.params.keys()].map((name) => fullName(source, it, name))),
    );
    const taken = new Set([...source.inputs.map(({ name }) => name), ...this.symbols.keys(), ...CONSTANTS.keys()]);
    for (const { name, from } of source.outputs) if (!parts[from.component].states.includes(from.port)) taken.add(name);
    if (parts.some((part, c) => this.#mentioned[c].has("t") && !part.states.includes("t"))) taken.add("t");
    return (full) => taken.has(table.shortest(full)) ? full : table.shortest(full);
  }
}
