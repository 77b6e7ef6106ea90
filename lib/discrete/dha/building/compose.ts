import { InputError } from "../../../support/errors.ts";
import type { Formula } from "../../../maths/expr/parse.ts";
import { Builder, type Link, readCompositionOptions } from "../../../model/builder.ts";
import {
  type Bounds,
  checkUniqueBlocks,
  declareSignal,
  declareVector,
  isVectorOptions,
  type VectorOptions,
  type VectorSize,
} from "../../../model/declarations.ts";
import { Wiring, type WiringCall } from "./wiring.ts";
import { checkDha, Dha } from "../dha.ts";
import { withParameterValues } from "../../../model/parameters.ts";
import { type AffineBuildOptions, type SignalValues, withOverlapRule } from "./affine_builder.ts";
import { readWritten } from "./declarations.ts";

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

/** Wires blocks together. Each call returns a new builder; faults in the wiring show at `build`. */
export class CompositionBuilder<From extends string = string, To extends string = string> extends Builder<WiringCall> {
  readonly #blocks: readonly AnyDha[];

  /**
   * Made by `compose`.
   * @internal
   */
  constructor(name: string, blocks: readonly AnyDha[], last?: Link<WiringCall>) {
    super(name, last);
    this.#blocks = blocks;
  }

  /** @internal */
  protected override continued(last: Link<WiringCall>): CompositionBuilder {
    return new CompositionBuilder(this.block, this.#blocks, last);
  }

  /** A real input of the whole, or a vector of them, which `connect` can feed to several blocks. */
  input<K extends string, V extends Bounds | VectorOptions = Bounds>(
    name: K,
    bounds?: V,
    ...surplus: never[]
  ): CompositionBuilder<From | keyof SignalValues<K, number, V> & string, To> {
    return this.#addInput("input", name, bounds, surplus);
  }

  /** A Boolean input of the whole, or a vector of them, which `connect` can feed to several blocks. */
  boolInput<K extends string, V extends VectorSize | undefined = undefined>(
    name: K,
    ...rest: [vector?: V]
  ): CompositionBuilder<From | keyof SignalValues<K, boolean, V> & string, To> {
    const vector = isVectorOptions(rest[0]) ? rest[0] : undefined;
    return this.#addInput("boolInput", name, vector, vector ? rest.slice(1) : rest);
  }

  #addInput<Next>(
    method: string,
    name: string,
    given: Bounds | VectorOptions | undefined,
    surplus: readonly unknown[],
  ): Next {
    const head = { name, type: method === "input" ? "real" : "boolean", role: "input" } as const;
    const signals = isVectorOptions(given)
      ? declareVector("compose", head, given)
      : [declareSignal("compose", head, given)];
    return this.add(method, name, { call: { kind: "input", signals } }, surplus);
  }

  /** Feeds an output, a state or an input of the whole to the input of a block. Whole vectors too. */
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
    const constraint = readWritten(condition, { item: "constraint" });
    return this.add("constraint", String(condition), { call: { kind: "constraint", constraint } }, surplus);
  }

  /**
   * Checks the wiring and gives a model, which can be a block again. It takes the model's name, or options as on a
   * single block. The default name joins the blocks' with `_`.
   */
  build(nameOrOptions: string | (AffineBuildOptions & { readonly name?: string }) = {}): Dha {
    const { name, params } = readCompositionOptions(nameOrOptions, this.block, "compose", ["overlap"]);
    const options = typeof nameOrOptions === "string" ? {} : nameOrOptions;
    const source = withOverlapRule(new Wiring(name, this.#blocks, this.calls).source(), options);
    return new Dha(withParameterValues({ ...source, warnings: [...source.warnings, ...this.warnings] }, params));
  }
}

function defaultName(blocks: readonly AnyDha[]): string {
  const names = blocks.map(({ name }) => name);
  const joined = names.join("_");
  return joined.length <= 40 ? joined : `${names[0].slice(0, 20)}_and_${names.length - 1}_more`;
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
