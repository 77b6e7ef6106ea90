import { NameTable } from "../../../model/names.ts";
import { evaluateParameters } from "../../../model/parameters.ts";
import { type Expr, nameExpr, namesIn, numberExpr, substitute } from "../../../maths/expr/ast.ts";
import { CONSTANTS } from "../../../maths/expr/functions.ts";
import type { Rational } from "../../../maths/numeric/rational.ts";
import type { SignalValue } from "../../run/run_types.ts";
import { listSystem } from "../complementarity/listing.ts";
import { PairSystem } from "../complementarity/system.ts";
import { OutputGraph } from "./output_graph.ts";
import { fullName } from "../building/parameters.ts";
import {
  type AutomatonSource,
  type ComponentSource,
  formulasOf,
  type JumpSource,
  type ModeSource,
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
  /** For a complementarity system that is not written out. */
  readonly system?: PairSystem;
}

/** What a component's name stands for: a name of the whole model, or an output of some component. */
type Meaning = Expr | { readonly kind: "output"; readonly component: number; readonly index: number };

function toPart(component: ComponentSource, offset: number, isListed: boolean): Part {
  const params = evaluateParameters(component.parameters);
  if (component.pairs && !isListed) return growingPart(component, offset, params);
  const modeIndex = new Map(component.modes.map(({ name }, k) => [name, k]));
  const exits = component.modes.map((): JumpSource[] => []);
  // Copies, so that a jump identifies its component even where one model stands twice.
  for (const jump of component.jumps) exits[modeIndex.get(jump.from)!].push({ ...jump });
  for (const jumps of exits) jumps.sort((a, b) => (b.priority ?? 0) - (a.priority ?? 0));
  return { ...component, offset, params, modeIndex, exits };
}

/** A complementarity system, which gains modes as runs reach them, and lists no jumps. */
function growingPart(component: ComponentSource, offset: number, params: Part["params"]): Part {
  const modes: ModeSource[] = [];
  const modeIndex = new Map<string, number>();
  const exits: JumpSource[][] = [];
  const system = new PairSystem(component, params, (mode) => {
    modeIndex.set(mode.name, modes.length);
    modes.push(mode);
    exits.push([]);
  });
  system.solveFirstModes();
  const initial = [{ mode: modes[0].name, state: component.initial.flatMap(({ state }) => state) }];
  return { ...component, modes, initial, offset, params, modeIndex, exits, system };
}

/** The modes of a part, or two that read whatever its unknown modes may read. */
function modesForWiring({ system, modes, inputs, pairs = [] }: Part): readonly ModeSource[] {
  if (!system || system.isListed) return modes;
  return [0, 1].map(() => {
    const expr: Expr = { kind: "sum", args: inputs.map(({ name }) => nameExpr(name)) };
    const output = modes[0].output.map((it) =>
      pairs.some(({ variable }) => variable === it.target) ? { ...it, expr } : it
    );
    return { ...modes[0], output };
  });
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
  #listed: Network | undefined;

  /** `isListed` says that the complementarity systems in `source` are written out. */
  constructor(readonly source: AutomatonSource, isListed = false) {
    const parts: Part[] = [];
    let offset = 0;
    for (const component of source.components) {
      parts.push(toPart(component, offset, isListed));
      offset += component.states.length;
    }
    this.parts = parts;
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
    this.#outputs = new OutputGraph(
      source.name,
      parts.map((it) => ({ ...it, modes: modesForWiring(it) })),
      (component, name) => {
        const meaning = this.#meanings[component].get(name);
        return meaning?.kind === "output" ? meaning : undefined;
      },
    );
  }

  /** The same model with each complementarity system written out as modes and jumps. */
  get listed(): Network {
    if (!this.parts.some(({ system }) => system)) return this;
    const { source, parts } = this;
    this.#listed ??= new Network({
      ...source,
      components: parts.map(({ system }, c) => system ? listSystem(system) : source.components[c]),
    }, true);
    return this.#listed;
  }

  /** The components whose modes a component's formulas depend on. */
  contextOf(component: number): readonly number[] {
    // The derivative of a wired input depends on the flows behind it.
    if (this.parts[component].system && this.source.wires.some(({ to }) => to.component === component)) {
      this.#contexts[component] ??= [...this.parts.keys()];
    }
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

  /** The guard of a jump in `modes`, together with the invariant of its target if it needs that. */
  guardOf(component: number, jump: JumpSource, modes: Modes): Expr | undefined {
    const { offset, states, modeIndex, modes: own } = this.parts[component];
    const guard = jump.guard && this.resolve(component, jump.guard.expr, modes);
    const target = modeIndex.get(jump.to)!;
    const { invariant } = own[target];
    if (!jump.needsInvariant || !invariant) return guard;
    const resets = new Map(
      jump.reset.map((
        it,
      ) => [this.states[offset + states.indexOf(it.target)], this.resolve(component, it.expr, modes)]),
    );
    const after = substitute(
      this.resolve(component, invariant.expr, modes.with(component, target)),
      (it) => resets.get(it),
    );
    return guard ? { kind: "and", args: [guard, after] } : after;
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
