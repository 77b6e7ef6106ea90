import { withParameterValues } from "./parameters.ts";
import { NameTable, withPrefix } from "../../../model/names.ts";
import { InputError, ModelError } from "../../../support/errors.ts";
import { listNames } from "../../../support/suggest.ts";
import { Automaton, checkAutomaton } from "../automaton.ts";
import type { AutomatonSource, PortAddress, PortSource } from "../source.ts";
import { Builder, type CompositionOptions, type Link, readCompositionOptions } from "../../../model/builder.ts";
import { checkUniqueBlocks } from "../../../model/declarations.ts";

type Input = AutomatonSource["inputs"][number] & { readonly block: string };
type Output = AutomatonSource["outputs"][number] & { readonly block: string };

/** @internal */
type Wire = readonly [from: string, to: string];

const qualified = ({ block, name }: Input | Output): string => `${block}.${name}`;

/** Wires automata together. Each call returns a new builder; faults in the wiring show at `build`. */
export class AutomatonComposition extends Builder<Wire> {
  readonly #blocks: readonly Automaton[];

  /**
   * Made by `composeAutomata`.
   * @internal
   */
  constructor(name: string, blocks: readonly Automaton[], last?: Link<Wire>) {
    super(name, last);
    this.#blocks = blocks;
  }

  /** @internal */
  protected override continued(last: Link<Wire>): AutomatonComposition {
    return new AutomatonComposition(this.block, this.#blocks, last);
  }

  get #sharesNames(): boolean {
    return this.timesCalled("wiresOnly") === 0;
  }

  /** Feeds an output to an input, as in `connect("car.speed", "controller.v")`. An unambiguous prefix may be dropped. */
  connect(from: string, to: string, ...surplus: never[]): AutomatonComposition {
    return this.add("connect", `${from} → ${to}`, { call: [from, to] }, surplus);
  }

  /** Lets equal names mean nothing: only `connect` joins ports, and each port keeps its block's name as a prefix. */
  wiresOnly(...surplus: never[]): AutomatonComposition {
    return this.add("wiresOnly", "", {}, surplus);
  }

  /** Checks that the blocks are compatible and gives a model, which can be a block again. It takes a name, or options. */
  build(nameOrOptions: CompositionOptions = {}): Automaton {
    const { name, params } = readCompositionOptions(nameOrOptions, this.block, "composeAutomata");
    const { components, wires, inputs, outputs } = gather(this.#blocks);
    const feeds = this.#explicitFeeds(name, inputs, outputs);
    if (this.#sharesNames) {
      const byName = checkDisjoint(name, outputs);
      for (const input of inputs) {
        if (!feeds.has(input) && byName.has(input.name)) feeds.set(input, byName.get(input.name)!);
      }
    }
    for (const [input, output] of feeds) {
      checkFits(name, output, input);
      for (const to of input.to) wires.push({ from: output.from, to });
    }
    const nameOf = (port: Input | Output): string => this.#sharesNames ? port.name : qualified(port);
    const open = new Map<string, Input>();
    for (const input of inputs.filter((input) => !feeds.has(input))) {
      const twin = open.get(nameOf(input));
      if (twin) [[twin, input], [input, twin]].forEach(([a, b]) => checkFits(name, a, b));
      open.set(nameOf(input), { ...input, to: [...twin?.to ?? [], ...input.to] });
    }
    const table = new NameTable([...open.keys(), ...outputs.map(nameOf)]);
    const source = {
      name,
      warnings: [...this.#blocks.flatMap(({ source }) => source.warnings ?? []), ...this.warnings],
      isComposition: true,
      components,
      wires,
      inputs: Array.from(open, ([full, { values, to }]) => ({ name: table.shortest(full), values, to })),
      outputs: outputs.map((port) => ({ name: table.shortest(nameOf(port)), values: port.values, from: port.from })),
    };
    return new Automaton(withParameterValues(source, params));
  }

  #explicitFeeds(block: string, inputs: readonly Input[], outputs: readonly Output[]): Map<Input, Output> {
    const feeds = new Map<Input, Output>();
    const outputNamed = new Map(outputs.map((port) => [qualified(port), port]));
    const inputNamed = new Map(inputs.map((port) => [qualified(port), port]));
    const sources = new NameTable(outputNamed.keys());
    const targets = new NameTable(inputNamed.keys());
    for (const [from, to] of this.calls) {
      const place = { block, item: `connect ${from} to ${to}` };
      const source = sources.resolve(from, "output", place);
      const target = targets.resolve(to, "input", place);
      const input = inputNamed.get(target)!;
      if (feeds.has(input)) {
        throw new ModelError(`Both ${qualified(feeds.get(input)!)} and ${source} feed ${target}`, {
          place,
          hint: "Remove one wire",
        });
      }
      feeds.set(input, outputNamed.get(source)!);
    }
    return feeds;
  }
}

/** The components, wires and ports of all blocks, in one numbering. */
function gather(blocks: readonly Automaton[]) {
  const components: AutomatonSource["components"][number][] = [];
  const wires: AutomatonSource["wires"][number][] = [];
  const inputs: Input[] = [];
  const outputs: Output[] = [];
  for (const { source, name: block } of blocks) {
    const first = components.length;
    const moved = (it: PortAddress): PortAddress => ({ ...it, component: first + it.component });
    for (const it of source.components) {
      components.push({ ...it, name: source.isComposition ? withPrefix(block, it.name) : block });
    }
    for (const { from, to } of source.wires) wires.push({ from: moved(from), to: moved(to) });
    for (const port of source.inputs) inputs.push({ ...port, block, to: port.to.map(moved) });
    for (const port of source.outputs) outputs.push({ ...port, block, from: moved(port.from) });
  }
  return { components, wires, inputs, outputs };
}

function checkDisjoint(block: string, outputs: readonly Output[]): Map<string, Output> {
  const byName = new Map<string, Output>();
  for (const output of outputs) {
    const other = byName.get(output.name);
    if (other) {
      throw new ModelError(
        `${other.block} and ${output.block} are not compatible: both have the output "${output.name}"`,
        {
          place: { block },
          hint: "Rename one, or call .wiresOnly() and connect the ports yourself",
        },
      );
    }
    byName.set(output.name, output);
  }
  return byName;
}

/** An input must take every value that it can be fed. */
function checkFits(block: string, from: Input | Output, to: Input): void {
  const fits = to.values
    ? from.values?.every((value) => to.values!.includes(value))
    : typeof from.values?.[0] !== "string";
  if (fits) return;
  const range = ({ values }: PortSource): string => values ? listNames(values.map(String)) : "any number";
  throw new ModelError(`${qualified(from)} can be ${range(from)}, but ${qualified(to)} takes ${range(to)}`, {
    place: { block },
    hint: "Declare both with the same values",
  });
}

/**
 * Starts a composition of open automata, as Johansson defines it. An input is fed by the output of the same name, and
 * open inputs of the same name are one input. No two blocks may share an output. Components whose guards hold jump
 * together. The product of the modes is never listed unless you ask for it.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { automaton, composeAutomata } from "@polymode/polymode";
 *
 * const tank = automaton("tank").state("level").output("level").input("inflow")
 *   .mode("open", { flow: { level: "inflow" } }).build();
 * const valve = automaton("valve").input("level").output("inflow")
 *   .mode("on", { output: { inflow: 2 } }).mode("off", { output: { inflow: 0 } })
 *   .jump("on", "off", { guard: "level >= 1" }).initial("on").build();
 * const run = composeAutomata(tank, valve).build().simulate({ state: { level: 0 }, until: 2 });
 * assert.deepEqual(run.final.modes, { tank: "open", valve: "off" });
 * ```
 */
export function composeAutomata(...blocks: readonly Automaton[]): AutomatonComposition {
  if (blocks.length === 0) throw new InputError("composeAutomata needs at least one automaton");
  for (const block of blocks) checkAutomaton("composeAutomata", block);
  checkUniqueBlocks(blocks);
  return new AutomatonComposition(blocks.length > 3 ? "composition" : blocks.map(({ name }) => name).join("_"), blocks);
}
