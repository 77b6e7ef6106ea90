// Section 4 of Warnecke and Lichtenberg: what depends on what, and the sub-problems that follow from it.

import { ascending, type Part, transposed } from "../../../maths/graph/block_triangular.ts";
import { reachable, reversed, strongComponents, weakComponents } from "../../../maths/graph/components.ts";
import { maximumMatching, UNMATCHED } from "../../../maths/graph/matching.ts";
import { range, type System } from "../system.ts";

/** Rows that are solved together for their unknowns, the `columns`, once earlier sub-problems are solved. */
export interface SubProblem extends Part {
  /** Its binary unknowns, as signals. */
  readonly binaries: readonly number[];
  /**
   * The rows that a choice of those must satisfy: its inequalities and conditions, and the first equation of each
   * block for which it is the last choice, since that block must be solvable.
   */
  readonly checks: readonly number[];
  /** The number of its sub-set. */
  readonly subSet: number;
}

/** The dependencies of a system, and its sub-problems in block lower triangular order. */
export class Sparsity {
  readonly subProblems: readonly SubProblem[];
  /** For each sub-problem, those that use its unknowns. */
  readonly users: readonly (readonly number[])[];
  /** The inequalities and conditions. */
  readonly constraints: readonly number[];
  /** The block of each unknown derivative or algebraic variable, or -1 for other signals. */
  readonly blockOfSignal: Int32Array;
  /** The block of each equation, or -1 for other rows. */
  readonly blockOfRow: Int32Array;
  readonly #blockNeeds: number[][];
  readonly #cones: (number[] | undefined)[] = [];
  readonly #binariesRead = new Map<string, number[]>();

  constructor(readonly system: System) {
    const { rows, blocks, signals } = system;
    this.constraints = [...rows.keys()].filter((row) => rows[row].role !== "equation");
    this.blockOfSignal = new Int32Array(signals.length).fill(-1);
    this.blockOfRow = new Int32Array(rows.length).fill(-1);
    blocks.forEach((block, b) => {
      for (const signal of block.columns) this.blockOfSignal[signal] = b;
      for (const row of block.rows) this.blockOfRow[row] = b;
    });
    this.#blockNeeds = blocks.map((block) => this.#blocksIn(block.rows));
    const graph = this.#needs();
    const components = strongComponents(graph, this.#roots());
    const componentOf = new Int32Array(graph.length);
    const subSetOf = new Int32Array(components.length);
    components.forEach((nodes, c) => nodes.forEach((node) => componentOf[node] = c));
    const needs = components.map((nodes) => [...new Set(nodes.flatMap((n) => graph[n].map((m) => componentOf[m])))]);
    weakComponents(needs).forEach((members, s) => members.forEach((c) => subSetOf[c] = s));
    this.users = reversed(needs);
    this.subProblems = this.#describe(components, componentOf, subSetOf);
  }

  /** The blocks that must be solved, in this order, before a row has a value. That of an equation is among them. */
  cone(row: number): readonly number[] {
    return this.#cones[row] ??= ascending(reachable(this.#blockNeeds, this.#blocksIn([row])));
  }

  /** The binaries on which a row's derivatives up to `order` can depend. */
  binariesRead(row: number, order: number): readonly number[] {
    const key = `${row} ${order}`;
    const known = this.#binariesRead.get(key);
    if (known) return known;
    const { tape, blocks, first } = this.system;
    const read = new Set<number>();
    for (let k = 0, roots = [row]; k <= order && roots.length > 0; k++) {
      const cone = [...reachable(this.#blockNeeds, this.#blocksIn(roots))].flatMap((b) => blocks[b].rows);
      const found = [...new Set([...roots, ...cone].flatMap((r) => tape.mentions[r]))].filter((s) => !read.has(s));
      for (const signal of found) read.add(signal);
      roots = found.filter((s) => s >= first.state && s < first.input)
        .map((state) => blocks[this.blockOfSignal[state - first.state]].rows[0]);
    }
    const binaries = ascending([...read].filter((signal) => signal >= first.binary));
    this.#binariesRead.set(key, binaries);
    return binaries;
  }

  #blocksIn(rows: readonly number[]): number[] {
    const blocks = rows.flatMap((row) => this.system.tape.mentions[row].map((signal) => this.blockOfSignal[signal]));
    return [...new Set(blocks)].filter((block) => block >= 0);
  }

  // The nodes of the graph of needs are the signals and then the rows.

  #roots(): number[] {
    const { first, signals, unknowns } = this.system;
    return [...range(first.binary, signals.length), ...unknowns, ...this.constraints.map((r) => signals.length + r)];
  }

  /** A row needs its unknowns, and an unknown needs the rows that decide it. */
  #needs(): number[][] {
    const { first, signals, tape, blocks } = this.system;
    const { constraints } = this;
    const offset = signals.length;
    const graph = [
      ...signals.map((): number[] => []),
      ...tape.mentions.map((mentions) => mentions.filter((s) => s >= first.binary || this.blockOfSignal[s] >= 0)),
    ];
    for (const { rows, columns } of blocks) columns.forEach((signal, j) => graph[signal].push(offset + rows[j]));
    // Constraints that read few binaries are matched first, which keeps the blocks small.
    const pattern = constraints.map((row) => this.binariesRead(row, 0));
    const order = [...pattern.keys()].sort((a, b) => pattern[a].length - pattern[b].length);
    const { rowOf, columnOf } = maximumMatching(pattern, offset, order);
    const readers = transposed(pattern, offset);
    for (const binary of range(first.binary, offset)) {
      const deciders = rowOf[binary] === UNMATCHED ? readers[binary] : [rowOf[binary]];
      graph[binary].push(...deciders.map((k) => offset + constraints[k]));
    }
    // A constraint that is left over joins the last binary that it reads.
    const rank = new Int32Array(graph.length);
    strongComponents(graph, this.#roots()).forEach((nodes, c) => nodes.forEach((node) => rank[node] = c));
    pattern.forEach((read, k) => {
      if (columnOf[k] !== UNMATCHED || read.length === 0) return;
      graph[read.reduce((a, b) => rank[b] > rank[a] ? b : a)].push(offset + constraints[k]);
    });
    return graph;
  }

  #describe(components: readonly number[][], componentOf: Int32Array, subSetOf: Int32Array): SubProblem[] {
    const { first, signals, tape, blocks } = this.system;
    const offset = signals.length;
    const uses = transposed(tape.mentions, offset);
    const checks = components.map((): number[] => []);
    for (const row of this.constraints) checks[componentOf[offset + row]].push(row);
    // The last sub-problem that chooses a binary of a block, or of one that it needs. Those come before it.
    const last = new Int32Array(blocks.length).fill(-1);
    blocks.forEach(({ rows }, b) => {
      for (const needed of this.#blockNeeds[b]) last[b] = Math.max(last[b], last[needed]);
      for (const signal of rows.flatMap((row) => tape.mentions[row])) {
        if (signal >= first.binary) last[b] = Math.max(last[b], componentOf[signal]);
      }
      checks[last[b] < 0 ? componentOf[offset + rows[0]] : last[b]].push(rows[0]);
    });
    return components.map((nodes, c) => ({
      rows: nodes.filter((node) => node >= offset).map((node) => node - offset),
      columns: nodes.filter((node) => node < offset).sort((a, b) => uses[a].length - uses[b].length),
      binaries: nodes.filter((node) => node >= first.binary && node < offset),
      checks: checks[c],
      subSet: subSetOf[c],
    }));
  }
}
