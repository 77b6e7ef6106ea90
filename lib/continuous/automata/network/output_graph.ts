// Which outputs of a model read which others, in any mode.

import { LimitError, ModelError } from "../../../support/errors.ts";
import { type Expr, namesIn } from "../../../maths/expr/ast.ts";
import { cycleThrough, type Digraph, isCyclic, reachable, strongComponents } from "../../../maths/graph/components.ts";
import type { ComponentSource } from "../source.ts";

/** Gives the output that a component's name stands for, if it is one. */
type FindOutput = (component: number, name: string) => { component: number; index: number } | undefined;

interface Output {
  readonly component: number;
  readonly fullName: string;
  /** Its distinct formulas over all modes. */
  readonly formulas: readonly Expr[];
}

/** The size of a formula once the outputs in it are written out. */
interface Extent {
  readonly levels: number;
  readonly nodes: number;
}

/** Compiled code holds an output's formula wherever the output is read, so a chain of them can outgrow stack or memory. */
const MOST_LEVELS = 500;
const MOST_NODES = 1_000_000;

/** The outputs of all components in one numbering. A loop among them is refused. */
export class OutputGraph {
  readonly #block: string;
  readonly #find: FindOutput;
  readonly #outputs: Output[] = [];
  /** The number of each component's first output. */
  readonly #firsts: number[] = [];
  readonly #reads: Digraph;
  readonly #tooLarge: Output | undefined;

  constructor(block: string, components: readonly ComponentSource[], find: FindOutput) {
    this.#block = block;
    this.#find = find;
    components.forEach(({ name: prefix, outputs, modes }, component) => {
      this.#firsts.push(this.#outputs.length);
      outputs.forEach(({ name }, index) => {
        const formulas = [...new Set(modes.map(({ output }) => output[index].expr))];
        this.#outputs.push({ component, fullName: `${prefix}.${name}`, formulas });
      });
    });
    this.#reads = this.#outputs.map(({ component, formulas }) =>
      this.#among(component, new Set(formulas.flatMap((expr) => [...namesIn(expr)])))
    );
    this.#tooLarge = this.#findTooLarge(this.#order());
  }

  /** The component, and then those with an output that changes with their mode and that these names depend on. */
  switchingBehind(component: number, names: Iterable<string>): number[] {
    const read = Array.from(reachable(this.#reads, this.#among(component, names)), (k) => this.#outputs[k]);
    return [...new Set([component, ...read.filter((it) => it.formulas.length > 1).map((it) => it.component)])];
  }

  /** Refuses a model whose outputs cannot be written out. It can still be shown, saved and composed. */
  checkExpansion(): void {
    if (!this.#tooLarge) return;
    throw new LimitError(
      `With the outputs that it reads written out, ${this.#tooLarge.fullName} nests more than ${MOST_LEVELS} levels ` +
        `deep or has more than ${MOST_NODES.toLocaleString("en-US")} symbols`,
      { place: { block: this.#block }, hint: "Break the chain of outputs with a state" },
    );
  }

  #among(component: number, names: Iterable<string>): number[] {
    return [...names].flatMap((name) => {
      const found = this.#find(component, name);
      return found ? [this.#firsts[found.component] + found.index] : [];
    });
  }

  /** The outputs, each after those that it reads. */
  #order(): number[] {
    const reads = this.#reads;
    const groups = strongComponents(reads);
    const loop = groups.find((it) => isCyclic(reads, it));
    if (!loop) return groups.flat();
    const path = [...cycleThrough(reads, loop[0]), loop[0]].reverse().map((k) => this.#outputs[k].fullName);
    throw new ModelError(`Outputs depend on each other in no time: ${path.join(" → ")}`, {
      place: { block: this.#block },
      hint: "Break the loop with a state",
    });
  }

  #findTooLarge(order: readonly number[]): Output | undefined {
    const extents = new Map<number, Extent>();
    const measure = (component: number, expr: Expr): Extent => {
      const [read] = expr.kind === "name" ? this.#among(component, [expr.name]) : [];
      const inner = "args" in expr ? expr.args.map((arg) => measure(component, arg)) : [];
      return (read === undefined ? inner : [extents.get(read)!]).reduce(
        (sum, { levels, nodes }) => ({ levels: Math.max(sum.levels, levels + 1), nodes: sum.nodes + nodes }),
        { levels: 0, nodes: 1 },
      );
    };
    for (const k of order) {
      const { component, formulas } = this.#outputs[k];
      const extent = formulas.map((expr) => measure(component, expr))
        .reduce((a, b) => ({ levels: Math.max(a.levels, b.levels), nodes: Math.max(a.nodes, b.nodes) }));
      if (extent.levels > MOST_LEVELS || extent.nodes > MOST_NODES) return this.#outputs[k];
      extents.set(k, extent);
    }
    return undefined;
  }
}
