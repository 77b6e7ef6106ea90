import { InputError, ModelError, type Place } from "../../../support/errors.ts";
import { nameExpr, substitute } from "../../../maths/expr/ast.ts";
import { CONSTANTS } from "../../../maths/expr/functions.ts";
import type { Formula } from "../../../maths/expr/parse.ts";
import { checkName } from "../../../maths/expr/tokenize.ts";
import { Builder, type CompositionOptions, type Link, readCompositionOptions } from "../../../model/builder.ts";
import { type Bounds, checkUniqueBlocks, declareSignal, locate } from "../../../model/declarations.ts";
import { checkDha, Dha } from "../dha.ts";
import { NameTable } from "../../../model/names.ts";
import { withParameterValues } from "../../../model/parameters.ts";
import { asBlock } from "./rename.ts";
import type { DhaSource } from "../source.ts";
import type { Located, SourceSignal } from "../../../model/source.ts";

/** A model with any states, inputs and outputs. */
export type AnyDha = Dha<unknown, unknown, unknown>;

/** The keys of `V`, each with and without the prefix `Name`. */
export type PortNames<V, Name extends string> = (keyof V & string) | `${Name}.${keyof V & string}`;

/** The names that a wire may start from: the outputs and states of the blocks. */
export type SourcePorts<Block> = Block extends Dha<infer S, infer _I, infer O, infer N> ? PortNames<S & O, N> : never;

/** The names that a wire may end at: the inputs of the blocks. */
export type TargetPorts<Block> = Block extends Dha<infer _S, infer I, infer _O, infer N> ? PortNames<I, N> : never;

/** A name that is written out must be one of `Known`. One that is computed is checked only at run time. */
export type KnownName<Name extends string, Known> = Record<never, never> extends Record<Name, 1> ? Name
  : Name extends Known ? Name
  : Known;

type Call =
  | { readonly kind: "input"; readonly signal: SourceSignal }
  | { readonly kind: "connect"; readonly from: string; readonly to: string }
  | { readonly kind: "output"; readonly port: string; readonly name: string | undefined }
  | { readonly kind: "constraint"; readonly constraint: Located };

/** Wires blocks together. Each call returns a new builder; faults in the wiring show at `build`. */
export class CompositionBuilder<From extends string = string, To extends string = string> extends Builder<Call> {
  readonly #blocks: readonly AnyDha[];

  /**
   * Made by `compose`.
   * @internal
   */
  constructor(name: string, blocks: readonly AnyDha[], last?: Link<Call>) {
    super(name, last);
    this.#blocks = blocks;
  }

  /** @internal */
  protected override continued(last: Link<Call>): CompositionBuilder {
    return new CompositionBuilder(this.block, this.#blocks, last);
  }

  /** A real input of the whole, which `connect` can feed to several blocks. */
  input<K extends string>(name: K, bounds?: Bounds, ...surplus: never[]): CompositionBuilder<From | K, To> {
    const signal = declareSignal("compose", { name, type: "real", role: "input" }, bounds);
    return this.add("input", name, { call: { kind: "input", signal } }, surplus);
  }

  /** A Boolean input of the whole, which `connect` can feed to several blocks. */
  boolInput<K extends string>(name: K, ...surplus: never[]): CompositionBuilder<From | K, To> {
    const signal = declareSignal("compose", { name, type: "boolean", role: "input" });
    return this.add("boolInput", name, { call: { kind: "input", signal } }, surplus);
  }

  /** Feeds an output, a state or an input of the whole to the input of a block. Unconnected inputs stay inputs. */
  connect<F extends string, T extends string>(
    from: KnownName<F, From>,
    to: KnownName<T, To>,
    ...surplus: never[]
  ): CompositionBuilder<From, To> {
    return this.add("connect", `${from} → ${to}`, { call: { kind: "connect", from, to } }, surplus);
  }

  /** Makes an output or a state an output of the whole, under `name` if given. With no such call, all outputs are. */
  output<F extends string>(port: KnownName<F, From>, name?: string, ...surplus: never[]): CompositionBuilder<From, To> {
    return this.add("output", String(port), { call: { kind: "output", port, name } }, surplus);
  }

  /** A condition on signals of any of the blocks. */
  constraint(condition: Formula, ...surplus: never[]): CompositionBuilder<From, To> {
    const constraint = locate(condition, { item: "constraint" });
    return this.add("constraint", String(condition), { call: { kind: "constraint", constraint } }, surplus);
  }

  /**
   * Checks the wiring and gives a model, which can be a block again. It takes the model's name, or options as on a
   * single block. The default name joins the blocks' with `_`.
   */
  build(nameOrOptions: CompositionOptions = {}): Dha {
    const { name, params } = readCompositionOptions(nameOrOptions, this.block, "compose");
    const source = new Wiring(name, this.#blocks, this.calls).source();
    return new Dha(withParameterValues({ ...source, warnings: [...source.warnings, ...this.warnings] }, params));
  }
}

function defaultName(blocks: readonly AnyDha[]): string {
  const names = blocks.map(({ name }) => name), joined = names.join("_");
  return joined.length <= 40 ? joined : `${names[0].slice(0, 20)}_and_${names.length - 1}_more`;
}

/** Applies the calls of a composition to the signals of its blocks. */
class Wiring {
  readonly #name: string;
  readonly #blocks: readonly DhaSource[];
  readonly #calls: readonly Call[];
  readonly #signals = new Map<string, SourceSignal>();
  readonly #sources: NameTable;
  readonly #targets: NameTable;

  constructor(name: string, blocks: readonly AnyDha[], calls: readonly Call[]) {
    this.#name = name;
    this.#blocks = blocks.map(({ source }) => asBlock(source));
    this.#calls = calls;
    const own = calls.flatMap((call) => call.kind === "input" ? [call.signal] : []);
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
    for (const call of this.#calls) if (call.kind === "connect") this.#connect(call.from, call.to);
    const parameters = this.#blocks.flatMap(({ parameters }) => parameters);
    const everything = new NameTable([...this.#signals.keys(), ...parameters.map(({ name }) => name)]);
    const constraints = this.#calls.filter((call) => call.kind === "constraint").map(({ constraint }) => {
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

  #connect(from: string, to: string): void {
    const place = { block: this.#name, item: `connect ${from} to ${to}` };
    const source = this.#find(from, "start", place), target = this.#find(to, "end", place);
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
    const chosen = calls.map(({ port, name }) => {
      const place = { block: this.#name, item: `output ${port}` };
      return { signal: this.#find(port, "start", place), name, place };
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
      const alias = name ?? signal.name.slice(signal.name.lastIndexOf(".") + 1);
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

function namesOf(signals: readonly SourceSignal[], wanted: SourceSignal["role"]): string[] {
  return signals.filter(({ role }) => role === wanted).map(({ name }) => name);
}

/**
 * Starts a composition: in parallel, in cascade or with feedback, algebraic loops included. Each name gets its block's
 * name as a prefix, which may be dropped where that is unambiguous.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { compose, dha } from "@polymode/polymode";
 *
 * const add = dha("add").input("u").output("a").always({ a: "u + 1" }).build();
 * const twice = dha("twice").input("v").output("b").always({ b: "2*v" }).build();
 * const loop = compose(add, twice).connect("add.a", "twice.v").connect("b", "u").build();
 * assert.deepEqual(loop.step({}).output, { a: -1, b: -2 });
 * ```
 */
export function compose<Blocks extends readonly AnyDha[]>(
  ...blocks: Blocks
): CompositionBuilder<SourcePorts<Blocks[number]>, TargetPorts<Blocks[number]>> {
  if (blocks.length === 0) throw new InputError("compose needs at least one block");
  for (const block of blocks) checkDha("compose", block);
  checkUniqueBlocks(blocks);
  return new CompositionBuilder(defaultName(blocks), blocks);
}
