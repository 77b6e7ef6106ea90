// The values of a factor's signals on one way through its plan. A search and a replay both work them out here.

import type { Face } from "../../../maths/geometry/kernel/face.ts";
import { type Closure, closureOf } from "../forms/closure.ts";
import type { Form, Side } from "../forms/form.ts";
import { FormTable } from "../forms/form_table.ts";
import { type Branch, Leaf, type Result } from "../tree.ts";
import type { PathBranch } from "./path.ts";
import type { Plan } from "./plan.ts";
import type { Instruction } from "./program.ts";

/** The values of all signals. Factors share none, so their searches can share one workspace. */
export class Workspace {
  readonly reals: Form[];
  readonly discrete: Int32Array;
  /** What the loop feeds back to each real cut signal. */
  readonly returned: Form[];

  constructor(signalCount: number) {
    this.reals = new Array(signalCount);
    this.discrete = new Int32Array(signalCount);
    this.returned = new Array(signalCount);
  }
}

/** A result that need not have been worked out exactly yet. */
export type PendingResult = Form | boolean;

/** The result itself. */
export function settled(result: PendingResult): Result {
  return typeof result === "boolean" ? result : result.exact;
}

/** A leaf whose results are worked out exactly only when they are read. */
class FoundLeaf extends Leaf {
  readonly #values: readonly PendingResult[];
  #results: readonly Result[] | undefined;

  constructor(
    readonly branch: Branch,
    readonly dimension: number,
    readonly discrete: readonly number[],
    values: readonly PendingResult[],
    readonly fork: Branch | undefined,
    readonly fault: Leaf["fault"],
  ) {
    super();
    this.#values = values;
  }

  get results(): readonly Result[] {
    return this.#results ??= this.#values.map(settled);
  }
}

/**
 * The faces of a closed loop, from those between its `entry` and its `last` branch. The deepest come first: most cells
 * of the augmented space hold no solution, and their last faces show that soonest.
 */
export function closedFaces({ conditions, solved }: Closure, last: PathBranch, entry: PathBranch): Face[] {
  const faces = (last.facesUpTo(entry) as Side[]).map((side): Face => side.of(solved(side.form)));
  return conditions.length > 0 ? [...conditions, ...faces] : faces;
}

/** Sets and reads the signals of one factor in a workspace. */
export class Valuation {
  readonly reals: Form[];
  readonly discrete: Int32Array;
  readonly #returned: Form[];
  readonly #plan: Plan;
  readonly #forms: FormTable;
  readonly #isRealResult: readonly boolean[];

  constructor(plan: Plan, { reals, discrete, returned }: Workspace) {
    const { model, factor, tasks } = plan;
    this.reals = reals;
    this.discrete = discrete;
    this.#returned = returned;
    this.#plan = plan;
    this.#forms = new FormTable(tasks.length);
    this.#isRealResult = factor.resultSignals.map((signal) => model.signals[signal].type === "real");
    factor.variableSignals.forEach((signal, j) => this.reals[signal] = this.#forms.coordinate(j));
  }

  /** Works out a real signal. */
  setReal({ signal, isCut, tests, formulas }: Instruction): void {
    let active = 0;
    while (active < tests.length && !tests[active](this.discrete)) active++;
    (isCut ? this.#returned : this.reals)[signal] = this.#forms.evaluate(formulas[active], this.reals);
  }

  /** Sets a Boolean signal, or says whether a cut one was assumed rightly. */
  setTruth({ signal, isCut }: Instruction, truth: boolean): boolean {
    if (!isCut) this.discrete[signal] = truth ? 1 : 0;
    return this.discrete[signal] === (truth ? 1 : 0);
  }

  /** Where a threshold is true, or a bound is met. */
  sideOf({ formulas, strict }: Instruction): Side {
    return this.#forms.evaluate(formulas[0], this.reals).side(strict);
  }

  /** The first active mode of a selector from `from` on, or -1. */
  activeMode({ tests }: Instruction, from: number): number {
    for (let mode = from; mode < tests.length; mode++) if (tests[mode](this.discrete)) return mode;
    return -1;
  }

  /** All active modes of a selector. */
  activeModes({ tests }: Instruction): number[] {
    return [...tests.keys()].filter((mode) => tests[mode](this.discrete));
  }

  /** Makes the real cut signals of a loop further coordinates, after the first `kept`. */
  open({ cuts }: Instruction, kept: number): void {
    for (let i = 0; i < cuts.length; i++) this.reals[cuts[i]] = this.#forms.coordinate(kept + i);
  }

  /** The functions `returned v - v`, which are zero where the loop is closed. */
  equationsOf({ cuts }: Instruction): Form[] {
    return cuts.map((signal) => this.#forms.difference(this.#returned[signal], this.reals[signal]));
  }

  /** Solves a loop's equations. */
  solve(equations: readonly Form[], kept: number): Closure {
    return closureOf(equations, kept, this.#forms);
  }

  /** Puts the solution into the loop's signals that are read after it. Gives their values before, for `reopen`. */
  close({ exports }: Instruction, { solved }: Closure): Form[] {
    const before = exports.map((signal) => this.reals[signal]);
    for (let i = 0; i < exports.length; i++) this.reals[exports[i]] = solved(before[i]);
    return before;
  }

  /** Undoes `close`. */
  reopen({ exports }: Instruction, before: readonly Form[]): void {
    for (let i = 0; i < exports.length; i++) this.reals[exports[i]] = before[i];
  }

  /** The present next states and outputs. */
  results(): PendingResult[] {
    const { resultSignals } = this.#plan.factor;
    const results = new Array<PendingResult>(resultSignals.length);
    for (let i = 0; i < results.length; i++) {
      results[i] = this.#isRealResult[i] ? this.reals[resultSignals[i]] : this.discrete[resultSignals[i]] === 1;
    }
    return results;
  }

  /** The leaf with the present values. A gap has no results. */
  leaf(branch: Branch, dimension: number, fork: Branch | undefined, gapReason?: string): Leaf {
    const pattern = this.#plan.factor.discrete.map((signal) => this.discrete[signal]);
    return gapReason === undefined
      ? new FoundLeaf(branch, dimension, pattern, this.results(), fork, undefined)
      : new FoundLeaf(branch, dimension, pattern, [], fork, { kind: "gap", reason: gapReason });
  }
}
