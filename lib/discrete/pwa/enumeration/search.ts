// Mode enumeration: Algorithms 4.1 and 4.6 of Geyer, Torrisi and Morari as one depth-first search over signals. Each real
// signal is an affine function of the coordinates, each threshold splits the cell, and each constraint trims it.
//
// A loop adds its real cut signals as coordinates, and closing it substitutes them away. A singular loop leaves some
// free; the search then goes on in that larger space, and the leaf projects them out.

import { backtrack, type Choices } from "../../dha/stepping/backtrack.ts";
import { activeFormula, type Constraint, type FlatMode, type Linear, logicHolds } from "../../dha/flat.ts";
import { blockOfSelector } from "../../dha/stepping/mode_names.ts";
import { type Group, loopPath } from "../../dha/lowering/schedule.ts";
import type { CellStack } from "../../../maths/geometry/kernel/cell_stack.ts";
import type { Halfspace } from "../../../maths/geometry/halfspace.ts";
import { Affine, composeHalfspace, eliminate } from "../../../maths/geometry/affine.ts";
import { FormulaCache } from "./formula_cache.ts";
import { cellOf, meets, uncovered } from "../../../maths/geometry/sets/overlay.ts";
import type { Plan, Task } from "./plan.ts";
import { Relevance } from "./relevance.ts";
import { projectLeaf, shadowOf, type SingularLoop } from "./singular.ts";
import { Branch, dynamicsKey, type Leaf, type Result } from "../tree.ts";
import { PartitionEvidence } from "../well_posedness/unique_loops.ts";

type SignalTask = Extract<Task, { kind: "signal" }>;

/** The values of all signals. Factors share none, so their searches can share one workspace. */
export class Workspace {
  readonly reals: Affine[];
  readonly discrete: Int32Array;
  /** What the loop feeds back to each real cut signal. */
  readonly returned: Affine[];

  constructor(signalCount: number) {
    this.reals = new Array(signalCount);
    this.discrete = new Int32Array(signalCount);
    this.returned = new Array(signalCount);
  }
}

/** The state of the search where a loop was opened. */
interface OpenLoop {
  readonly cell: CellStack;
  readonly branch: Branch;
  readonly realCuts: readonly number[];
  /** Where it has a solution, in the space of `cell`. Collected only when gaps are wanted. */
  readonly solvable: (readonly Halfspace[])[];
}

/** What a search looks for. */
export interface SearchOptions {
  /** Whether gaps are leaves too, and not dead ends. */
  readonly gaps: boolean;
  /** Cells of a lower dimension are dropped. */
  readonly leastDimension: number;
  /** Called often during work that yields nothing. It may throw. */
  readonly tick: () => void;
}

/** The search of one factor. After a run to the end, it can be run again. */
export class Search {
  readonly root: Branch;
  /** May be raised while the search runs. */
  leastDimension: number;
  /** After a whole run that dropped no cell, this may show that there is no gap and no overlap. */
  readonly evidence = new PartitionEvidence();

  readonly #plan: Plan;
  readonly #width: number;
  readonly #values: Workspace;
  readonly #formulas = new FormulaCache();
  readonly #relevance: Relevance | undefined;
  readonly #tick: () => void;
  #cell: CellStack;
  #branch: Branch;
  #loop: OpenLoop | undefined;
  #fork: Branch | undefined;
  #singular: SingularLoop | undefined;
  #gapReason: string | undefined;
  /** The leaves below a choice that may give the same region twice. */
  #twins: Set<string> | undefined;

  constructor(plan: Plan, values: Workspace, { gaps, leastDimension, tick }: SearchOptions) {
    const { variableSignals, bounds } = plan.factor;
    this.#plan = plan;
    this.#width = variableSignals.length;
    this.#values = values;
    this.#relevance = gaps ? new Relevance(plan) : undefined;
    this.#tick = tick;
    this.leastDimension = leastDimension;
    this.root = this.#branch = new Branch(undefined, bounds);
    this.#cell = cellOf(this.#width, bounds);
    variableSignals.forEach((signal, j) => values.reals[signal] = Affine.coordinate(j));
  }

  /** Where in the tree it stands. */
  get branch(): Branch {
    return this.#branch;
  }

  /** Whether it stands below a choice whose alternatives may give the same region twice. */
  get mayGiveTwins(): boolean {
    return this.#twins !== undefined;
  }

  /** Yields each leaf, and undefined at each dead end. A caller may wrap `perform`, to leave out alternatives. */
  *run(perform = (position: number): Choices => this.perform(position)): Generator<Leaf | undefined> {
    for (const complete of backtrack(this.#plan.tasks.length, perform)) {
      if (!complete || !this.#singular) {
        yield complete ? this.#ifWanted(this.#leaf()) : undefined;
        continue;
      }
      const leaves = projectLeaf(this.#plan, this.#leaf(), this.#cell.ambientDimension, this.#singular);
      for (const leaf of leaves) yield this.#ifWanted(leaf);
    }
  }

  /** Does the task at this position of the plan. */
  perform(position: number): Choices {
    const task = this.#plan.tasks[position];
    if (this.#gapReason !== undefined && !this.#countsInGap(task)) return true;
    switch (task.kind) {
      case "signal":
        return this.#define(task);
      case "constrain":
        return this.#constrain(task.constraint);
      case "lookahead":
        return task.lookahead.mayHold(task.known, this.#values.discrete);
      case "assume":
        // Two values of a threshold are two truth patterns, but two solutions of a logic loop may be one region.
        return this.#choose(task.signal, [0, 1], this.#plan.model.signals[task.signal].definition.kind !== "threshold");
      case "open":
        return this.#open(task.group);
      case "close":
        return this.#close(task.group);
    }
  }

  #countsInGap(task: Task): boolean {
    // Below a fork, another branch may fill the gap for some values of the binaries, so each must be looked at.
    if (this.#fork && task.kind === "signal" && task.definition.kind === "free") return true;
    if (this.#relevance!.counts(task)) return true;
    if (task.kind === "signal") this.#values.discrete[task.signal] = -1;
    return false;
  }

  #evaluate(formula: Linear): Affine {
    return this.#formulas.evaluate(formula, this.#values.reals);
  }

  #define(task: SignalTask): Choices {
    const { signal, definition, isCut } = task, { reals, returned, discrete } = this.#values;
    switch (definition.kind) {
      case "free":
        return this.#bothValues(signal);
      case "linear":
      case "cases":
        (isCut ? returned : reals)[signal] = this.#evaluate(activeFormula(definition, discrete));
        return true;
      case "logic":
        return this.#setTruth(task, logicHolds(definition.value, discrete));
      case "threshold": {
        const value = this.#evaluate(definition.value), { strict } = definition;
        if (value.isConstant) return this.#setTruth(task, strict ? value.row[0] > 0n : value.row[0] >= 0n);
        const side = value.halfspace(strict);
        if (isCut) return this.#enter(discrete[signal] === 1 ? side : side.complement);
        if (!meets(this.#cell, side)) return this.#setTruth(task, false);
        return this.#cell.push(side.complement) ? this.#bothSides(signal, side) : this.#setTruth(task, true);
      }
      case "selector":
        return this.#select(task, definition.modes);
    }
  }

  /** Sets a Boolean signal, or says whether a cut one was assumed rightly. */
  #setTruth({ signal, isCut }: SignalTask, truth: boolean): boolean {
    if (!isCut) this.#values.discrete[signal] = Number(truth);
    return this.#values.discrete[signal] === Number(truth);
  }

  *#bothValues(signal: number): Generator<void> {
    const parent = this.#branch;
    for (const value of [0, 1]) {
      this.#values.discrete[signal] = value;
      this.#branch = new Branch(parent, [], [[signal, value]]);
      if (this.#cell.dimension >= this.leastDimension) yield;
    }
    this.#branch = parent;
  }

  /** Visits the false side of a threshold, which is pushed already, and then the true side. */
  *#bothSides(signal: number, side: Halfspace): Generator<void> {
    const parent = this.#branch, cell = this.#cell;
    for (let truth = 0; truth <= 1; truth++) {
      if (truth === 1) cell.push(side);
      this.#values.discrete[signal] = truth;
      this.#branch = new Branch(parent, [truth === 1 ? side : side.complement]);
      if (cell.dimension >= this.leastDimension) yield;
      cell.pop();
    }
    this.#branch = parent;
  }

  #constrain(constraint: Constraint): Choices {
    if (constraint.kind === "logic") return logicHolds(constraint.value, this.#values.discrete);
    if (!logicHolds(constraint.when, this.#values.discrete)) return true;
    return this.#enter(this.#evaluate(constraint.value).halfspace(constraint.strict));
  }

  #enter(halfspace: Halfspace): Choices {
    return meets(this.#cell, halfspace.complement) ? this.#descend(this.#cell, this.#branch, [halfspace]) : true;
  }

  /** Goes on inside `cell` cut down by `halfspaces`, as a child of `parent`, if that is not empty. */
  *#descend(cell: CellStack, parent: Branch, halfspaces: Iterable<Halfspace>): Generator<void> {
    const outerCell = this.#cell, outerBranch = this.#branch, depth = cell.depth, pushed: Halfspace[] = [];
    let feasible = true;
    for (const halfspace of halfspaces) {
      if (!(feasible = cell.push(halfspace))) break;
      pushed.push(halfspace);
    }
    if (feasible && cell.dimension >= this.leastDimension) {
      this.#cell = cell;
      this.#branch = new Branch(parent, pushed);
      yield;
      this.#cell = outerCell;
      this.#branch = outerBranch;
    }
    while (cell.depth > depth) cell.pop();
  }

  #select({ signal, group }: SignalTask, modes: readonly FlatMode[]): Choices {
    const { discrete } = this.#values, active: number[] = [];
    for (let mode = 0; mode < modes.length; mode++) if (logicHolds(modes[mode].when, discrete)) active.push(mode);
    if (active.length !== 1) this.evidence.oneModeEverywhere = false;
    if (active.length > 1) return this.#choose(signal, active, true);
    discrete[signal] = active[0] ?? -1;
    if (active.length === 1) return true;
    // Inside a loop this only means that the assumed values solve nothing.
    if (group.cuts.length > 0 || !this.#relevance) return false;
    return this.#gap(group, `no mode of ${blockOfSelector(this.#plan.model, signal)} is active`);
  }

  /** Tries several values of a signal for the same points. */
  *#choose(signal: number, values: readonly number[], mayRepeat: boolean): Generator<void> {
    const fork = this.#fork, twins = this.#twins;
    this.#fork ??= this.#branch;
    if (mayRepeat) this.#twins ??= new Set();
    for (const value of values) {
      this.#values.discrete[signal] = value;
      yield;
    }
    this.#fork = fork;
    this.#twins = twins;
  }

  *#gap(group: Group, reason: string): Generator<void> {
    const outer = this.#gapReason;
    this.#gapReason ??= reason;
    this.#relevance!.fail(group.signals);
    yield;
    this.#relevance!.recover();
    this.#gapReason = outer;
  }

  *#open(group: Group): Generator<void> {
    const { model } = this.#plan, cell = this.#cell, branch = this.#branch, fork = this.#fork, outer = this.#loop;
    const realCuts = group.cuts.filter((signal) => model.signals[signal].type === "real");
    realCuts.forEach((signal, i) => this.#values.reals[signal] = Affine.coordinate(cell.ambientDimension + i));
    const loop = this.#loop = { cell, branch, realCuts, solvable: [] };
    this.evidence.open(group);
    this.#fork ??= branch;
    this.#cell = cellOf(cell.ambientDimension + realCuts.length, branch.path());
    yield;
    this.#cell = cell;
    this.#fork = fork;
    this.#loop = outer;
    for (const hole of this.#relevance ? uncovered(cell, loop.solvable, this.#tick) : []) {
      for (const _ of this.#descend(cell, branch, hole)) {
        yield* this.#gap(group, `the algebraic loop ${loopPath(model, group)} has no solution`);
      }
    }
  }

  /** Imposes `v = returned v`: cases (i) and (ii) of the paper's section 4.2.2. */
  *#close(group: Group): Generator<void> {
    const { cell: outerCell, branch: entry, realCuts, solvable } = this.#loop!, { reals, returned } = this.#values;
    const kept = outerCell.ambientDimension, inner = this.#branch.path(entry), singular = this.#singular;
    const equations = realCuts.map((signal) => returned[signal].minus(reals[signal]));
    this.evidence.close(group, equations, kept);
    const { coordinates, free, conditions } = eliminate(equations, kept, kept + realCuts.length);
    // Lazy, and deepest first: most cells of the augmented space hold no solution, and their last faces show it soonest.
    function* closed(): Generator<Halfspace> {
      for (const condition of conditions) yield* [condition.halfspace(false), condition.halfspace(true).complement];
      for (const face of inner.reverse()) yield face.row.length > kept + 1 ? composeHalfspace(face, coordinates) : face;
    }
    const signals = group.signals.filter((signal) => this.#plan.model.signals[signal].type === "real");
    for (const _ of this.#descend(free > 0 ? cellOf(kept + free, entry.path()) : outerCell, entry, closed())) {
      const augmented = signals.map((signal) => reals[signal]), { halfspaces } = this.#branch;
      signals.forEach((signal, i) => reals[signal] = augmented[i].compose(coordinates));
      if (this.#relevance) solvable.push(free > 0 ? shadowOf(halfspaces, kept + free, kept).halfspaces : halfspaces);
      if (free > 0) this.#singular = { group, entry: singular?.entry ?? entry };
      yield;
      this.#singular = singular;
      signals.forEach((signal, i) => reals[signal] = augmented[i]);
    }
  }

  #leaf(): Leaf {
    const { model, factor } = this.#plan, { reals, discrete } = this.#values, reason = this.#gapReason;
    const result = (signal: number): Result =>
      model.signals[signal].type === "real" ? reals[signal] : discrete[signal] === 1;
    return {
      branch: this.#branch,
      dimension: this.#cell.dimension,
      discrete: factor.discrete.map((signal) => discrete[signal]),
      results: reason === undefined ? factor.resultSignals.map(result) : [],
      fork: this.#fork,
      fault: reason === undefined ? undefined : { kind: "gap", reason },
    };
  }

  #ifWanted(leaf: Leaf): Leaf | undefined {
    return leaf.dimension >= this.leastDimension && !this.#isTwin(leaf) ? leaf : undefined;
  }

  /** Whether an earlier leaf had the same binaries, thresholds, set and dynamics, and so was the same region. */
  #isTwin(leaf: Leaf): boolean {
    if (!this.#twins || leaf.fault) return false;
    const { model, factor } = this.#plan;
    const pattern = leaf.discrete.filter((_, i) =>
      ["free", "threshold"].includes(model.signals[factor.discrete[i]].definition.kind)
    );
    const key = `${pattern} ${dynamicsKey(leaf.results)} ${
      leaf.branch.path(leaf.fork).map(({ key }) => key).join(";")
    }`;
    return this.#twins.size === this.#twins.add(key).size;
  }
}
