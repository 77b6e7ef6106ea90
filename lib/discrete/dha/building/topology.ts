import { Displayable, type View } from "../../../support/display/view.ts";
import { checkOptions } from "../../../support/check.ts";
import { InputError } from "../../../support/errors.ts";
import { suggestName } from "../../../support/suggest.ts";
import { type Digraph, isCyclic, reachable, reversed, strongComponents } from "../../../maths/graph/components.ts";
import { forwardOrder } from "../../../maths/graph/feedback.ts";
import type { AnyDha } from "./compose.ts";
import { checkDha } from "../dha.ts";
import { blockOf } from "../lowering/lower.ts";
import { dependencies, type LoopOptions, loopPath, schedule } from "../lowering/schedule.ts";
import type { SourceBlock } from "../source.ts";

/** A connection into the input of a block. */
export interface Wire {
  /** The full name of the output, state or input of the whole that it starts from. */
  readonly from: string;
  /** The full name of the input that it feeds. */
  readonly to: string;
  /** The block that it starts from, or "" for an input of the whole. */
  readonly fromBlock: string;
  /** The block that it feeds. */
  readonly toBlock: string;
  /** Whether its value depends on states alone, so that it can close no algebraic loop. */
  readonly delayed: boolean;
}

/** How the outermost blocks of a composition are connected. A single block is a composition of one. */
export class Topology extends Displayable {
  /** The blocks and their ports, as they were given. */
  readonly blocks: readonly SourceBlock[];
  /** The inputs of the whole, by full name. */
  readonly inputs: readonly string[];
  /** The connections between the outermost blocks. */
  readonly wires: readonly Wire[];
  /** The wires that are cut to open algebraic loops. */
  readonly feedbackArcs: readonly Wire[];
  /** One path round each algebraic loop, loops inside blocks included. */
  readonly loops: readonly string[];
  /** The computational order: each block comes after those that feed it, feedback arcs and delayed wires aside. */
  readonly order: readonly string[];

  /** Made by `topology`. */
  constructor({ source, flat }: AnyDha, options: LoopOptions) {
    super();
    const names = (ports: readonly { fullName: string }[]): string[] => ports.map(({ fullName }) => fullName);
    this.inputs = names(flat.inputs);
    this.blocks = source.blocks.length > 0
      ? source.blocks
      : [{ name: source.name, inputs: this.inputs, outputs: names(flat.outputs) }];
    const blockInputs = new Set(this.blocks.flatMap(({ inputs }) => inputs));
    const fedThrough = reachable(
      reversed(dependencies(flat)),
      flat.signals.flatMap(({ name, role }, signal) => role === "input" || blockInputs.has(name) ? [signal] : []),
    );
    this.wires = flat.signals.flatMap(({ name: to, role, block: toBlock }, signal) => {
      if (role !== "wire" || !blockInputs.has(to)) return [];
      const [start] = dependencies(flat)[signal];
      const from = flat.signals[start].name;
      return [{ from, to, fromBlock: blockOf(source, from), toBlock, delayed: !fedThrough.has(start) }];
    });
    const loops = schedule(flat, options).filter(({ cuts }) => cuts.length > 0);
    const cut = new Set(loops.flatMap(({ cuts }) => cuts).map((signal) => flat.signals[signal].name));
    this.feedbackArcs = this.wires.filter(({ to }) => cut.has(to));
    this.loops = loops.map((loop) => loopPath(flat, loop));
    const forward = this.wires.filter(({ to }) => !cut.has(to));
    const all = this.#graph(forward);
    const cyclic = strongComponents(all).some((component) => isCyclic(all, component));
    this.order = forwardOrder(cyclic ? this.#graph(forward.filter(({ delayed }) => !delayed)) : all)
      .map((i) => this.blocks[i].name);
  }

  #graph(wires: readonly Wire[]): Digraph {
    const position = new Map(this.blocks.map(({ name }, i) => [name, i]));
    const targets = this.blocks.map(() => new Set<number>());
    for (const { fromBlock, toBlock } of wires) targets[position.get(fromBlock)!]?.add(position.get(toBlock)!);
    return targets.map((set) => [...set]);
  }

  #block(name: string): SourceBlock {
    const block = this.blocks.find((block) => block.name === name);
    if (block) return block;
    throw new InputError(`Unknown block "${name}"`, { hint: suggestName(String(name), this.order) });
  }

  /** The matrix W, with 1 where the row's block feeds the column's. Default order: the blocks as they were given. */
  adjacencyMatrix(order: readonly string[] = this.blocks.map(({ name }) => name)): number[][] {
    const graph = this.#graph(this.wires);
    const positions = order.map((name) => this.blocks.indexOf(this.#block(name)));
    return positions.map((from) => positions.map((to) => Number(graph[from].includes(to))));
  }

  /** The matrix L of a pair of blocks: a row for each input of `to`, and a column for each output of `from`. */
  connectionMatrix(from: string, to: string): number[][] {
    return this.#feeds(this.#block(from).outputs, to);
  }

  /** The matrix L of one block: a row for each of its inputs, and a column for each input of the whole. */
  inputMatrix(to: string): number[][] {
    return this.#feeds(this.inputs, to);
  }

  #feeds(sources: readonly string[], block: string): number[][] {
    return this.#block(block).inputs.map((input) => {
      const feeder = this.wires.find(({ to }) => to === input)?.from ?? input;
      return sources.map((name) => Number(name === feeder));
    });
  }

  /** The order, the adjacency matrix in that order, and the wires. */
  override view(): View {
    const kind = (wire: Wire): string =>
      this.feedbackArcs.includes(wire) ? "feedback arc" : wire.delayed ? "delayed" : "direct";
    return {
      title: `Computational order: ${this.order.join(", ")}`,
      notes: this.loops.length > 0 ? this.loops.map((path) => `Algebraic loop: ${path}`) : ["No algebraic loop"],
      tables: [
        {
          columns: ["W", ...this.order],
          rows: this.adjacencyMatrix(this.order).map((row, i) => [this.order[i], ...row]),
        },
        { columns: ["from", "to", "kind"], rows: this.wires.map((wire) => [wire.from, wire.to, kind(wire)]) },
      ],
    };
  }
}

/**
 * The computational order, adjacency and connection matrices, and feedback arcs of a composition.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { compose, dha, topology } from "@polymode/polymode";
 *
 * const gain = dha("gain").input("u").output("y").always({ y: "2*u" }).build();
 * const chain = compose(gain.named("B"), gain.named("A")).connect("A.y", "B.u").build();
 * assert.deepEqual(topology(chain).order, ["A", "B"]);
 * ```
 */
export function topology(model: AnyDha, options: LoopOptions = {}): Topology {
  checkDha("topology", model);
  checkOptions("topology", options, ["cutAt"]);
  return new Topology(model, options);
}
