// The search for a mode, Fig. 3 of Warnecke and Lichtenberg: one sub-problem at a time, nearest combinations first.

import { checkpoint } from "../../../support/budget.ts";
import { countOf } from "../../../support/display/view.ts";
import { LimitError } from "../../../support/errors.ts";
import { ascending } from "../../../maths/graph/block_triangular.ts";
import { reachable } from "../../../maths/graph/components.ts";
import { type ConsistencyTest, passes } from "./consistency.ts";
import type { Sparsity } from "../form/sparsity.ts";

/** After this many combinations of one sub-problem, a descent is tried before the rest. */
const DESCENT_AFTER = 1024;

/** The subsets of one size among the items from `from` on. */
function* subsetsOfSize(items: readonly number[], size: number, from: number): Generator<number[]> {
  if (size === 0) return yield [];
  for (let k = from; k + size <= items.length; k++) {
    for (const rest of subsetsOfSize(items, size - 1, k + 1)) yield [items[k], ...rest];
  }
}

/** All subsets, smallest first. */
function* subsets(items: readonly number[]): Generator<number[]> {
  for (let size = 0; size <= items.length; size++) yield* subsetsOfSize(items, size, 0);
}

/** The sub-problems of a backtracking search, and the checks that are due once so many of them are chosen. */
interface Agenda {
  readonly choices: readonly (readonly number[])[];
  readonly due: readonly (readonly number[])[];
  levelsRead(row: number, order: number): number[];
}

/** One search, from the mode that the consistency test's instant is in. It changes that mode in place. */
export class ModeSearch {
  /** How many combinations have been tried. */
  tried = 0;
  /** Binaries that may not change. */
  fixed: ReadonlySet<number> = new Set();
  /** The sub-problems in which a check has failed. */
  readonly touched = new Set<number>();
  readonly #sparsity: Sparsity;
  readonly #origin: Float64Array;

  constructor(readonly consistency: ConsistencyTest, readonly mostTried: number) {
    this.#sparsity = consistency.instant.sparsity;
    this.#origin = consistency.instant.values.slice();
  }

  /** The rows that fail in the present mode. */
  failures(): number[] {
    const rows: number[] = [];
    this.#sparsity.subProblems.forEach(({ checks }, p) => {
      for (const row of checks) {
        if (passes(this.consistency.verdict(row))) continue;
        rows.push(row);
        this.touched.add(p);
      }
    });
    return rows;
  }

  /** The touched sub-problems and all that use their results. */
  affected(): number[] {
    return ascending(reachable(this.#sparsity.users, this.touched));
  }

  /** Moves to a valid mode within the affected sub-problems. If there is none, the mode stays. */
  settle(): boolean {
    if (this.#sweep()) return true;
    this.restore();
    return !this.modes(this.affected()).next().done;
  }

  /** Moves to a valid mode, wherever it differs. */
  settleAnywhere(): boolean {
    return !this.modes([...this.#sparsity.subProblems.keys()]).next().done;
  }

  /** Returns to the first mode. */
  restore(): void {
    const { first, signals } = this.#sparsity.system;
    const { instant } = this.consistency;
    instant.values.set(this.#origin.subarray(first.binary, signals.length), first.binary);
    instant.forget();
  }

  /** Visits every valid mode that differs from the first only in these sub-problems. */
  *modes(subProblems: readonly number[]): Generator<void> {
    const sparsity = this.#sparsity;
    const choices = subProblems.map((p) => this.#free(p)).filter(({ length }) => length > 0);
    const levelOf = new Map(choices.flatMap((binaries, level) => binaries.map((binary) => [binary, level])));
    const levelsRead = (row: number, order: number): number[] =>
      sparsity.binariesRead(row, order).flatMap((binary) => levelOf.get(binary) ?? []);
    const due = Array.from({ length: choices.length + 1 }, (): number[] => []);
    for (const row of sparsity.subProblems.flatMap(({ checks }) => checks)) {
      due[Math.max(-1, ...levelsRead(row, 0)) + 1].push(row);
    }
    yield* this.#backtrack({ choices, due, levelsRead }, 0, []);
  }

  #free(subProblem: number): number[] {
    return this.#sparsity.subProblems[subProblem].binaries.filter((binary) => !this.fixed.has(binary));
  }

  #choose(binaries: readonly number[], flipped: readonly number[]): void {
    const { instant } = this.consistency;
    for (const binary of binaries) instant.values[binary] = this.#origin[binary];
    for (const binary of flipped) instant.values[binary] = 1 - this.#origin[binary];
    instant.forget();
    checkpoint();
    if (flipped.length === 0 || ++this.tried <= this.mostTried) return;
    throw new LimitError(`The search for a mode reached its limit of ${countOf(this.mostTried, "combination")}`, {
      hint: "Raise maxCombinations to go further",
      limit: "maxCombinations",
      reached: { combinations: this.mostTried },
    });
  }

  #failing(subProblem: number): number[] {
    return this.#sparsity.subProblems[subProblem].checks.filter((row) => !passes(this.consistency.verdict(row)));
  }

  /**
   * Moves each failing sub-problem on to its next valid combination, until none fails. No combination is tried twice,
   * so the work is a sum over the sub-problems and not a product. False if one runs out of combinations.
   */
  #sweep(): boolean {
    const cursors = new Map<number, Generator<void>>();
    for (let isQuiet = false; !isQuiet;) {
      isQuiet = true;
      for (const [p, { checks }] of this.#sparsity.subProblems.entries()) {
        while (!checks.every((row) => passes(this.consistency.verdict(row)))) {
          isQuiet = false;
          this.touched.add(p);
          if (!cursors.has(p)) cursors.set(p, this.#combinations(p));
          if (cursors.get(p)!.next().done) return false;
        }
      }
    }
    return true;
  }

  /** The other combinations of a sub-problem, by Hamming distance. Ties go to binaries in the failing rows. */
  *#combinations(subProblem: number): Generator<void> {
    const named = new Set(this.#failing(subProblem).flatMap((row) => this.#sparsity.system.tape.mentions[row]));
    const binaries = this.#free(subProblem).sort((a, b) => Number(named.has(b)) - Number(named.has(a)));
    let count = 0;
    for (const flipped of subsets(binaries)) {
      if (flipped.length > 0) yield this.#choose(binaries, flipped);
      if (++count === DESCENT_AFTER) yield this.#descend(subProblem, binaries);
    }
  }

  /** Flips one binary after another while fewer checks fail, for a large sub-problem in which many must change. */
  #descend(subProblem: number, binaries: readonly number[]): void {
    let flipped: number[] = [];
    this.#choose(binaries, flipped);
    for (let fewest = this.#failing(subProblem).length, before = Infinity; fewest > 0 && fewest < before;) {
      before = fewest;
      for (const binary of binaries) {
        const trial = flipped.includes(binary) ? flipped.filter((other) => other !== binary) : [...flipped, binary];
        this.#choose(binaries, trial);
        const count = this.#failing(subProblem).length;
        if (count < fewest) [fewest, flipped] = [count, trial];
      }
    }
    this.#choose(binaries, flipped);
  }

  /**
   * Chooses the sub-problems from `level` on. A check waits while its derivative reads binaries that are still open.
   * Returns the levels that are to blame for having no more modes, so that the others are skipped on the way back.
   */
  *#backtrack(agenda: Agenda, level: number, waiting: readonly number[]): Generator<void, Set<number>> {
    const stillWaiting: number[] = [];
    for (const row of [...agenda.due[level], ...waiting]) {
      const verdict = this.consistency.verdict(row);
      const levels = agenda.levelsRead(row, verdict.order);
      if (levels.some((other) => other >= level)) stillWaiting.push(row);
      else if (!passes(verdict)) return new Set(levels);
    }
    if (level === agenda.choices.length) {
      yield;
      return new Set(agenda.choices.keys());
    }
    const binaries = agenda.choices[level];
    let blamed = new Set<number>();
    for (const flipped of subsets(binaries)) {
      this.#choose(binaries, flipped);
      const culprits = yield* this.#backtrack(agenda, level + 1, stillWaiting);
      const isInvolved = culprits.delete(level);
      blamed = isInvolved ? new Set([...blamed, ...culprits]) : culprits;
      if (!isInvolved) break;
    }
    this.#choose(binaries, []);
    return blamed;
  }
}
