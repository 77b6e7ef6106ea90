// Mode enumeration: Algorithms 4.1 and 4.6 of Geyer, Torrisi and Morari as one depth-first search over signals. Each real
// signal is an affine function of the coordinates, each threshold splits the cell, and each constraint trims it.
//
// A loop adds its real cut signals as coordinates, and closing it substitutes them away. A singular loop leaves some
// free; the search then goes on in that larger space, and the leaf projects them out.

import { realVariables } from "../../dha/flat.ts";
import { backtrack, type Choices } from "../../dha/stepping/backtrack.ts";
import { blockOfSelector } from "../../dha/stepping/mode_names.ts";
import { type Group, loopPath } from "../../dha/lowering/schedule.ts";
import { CellStack } from "../../../maths/geometry/kernel/cell_stack.ts";
import type { Face } from "../../../maths/geometry/kernel/face.ts";
import type { Halfspace } from "../../../maths/geometry/halfspace.ts";
import { cellOf, uncovered } from "../../../maths/geometry/sets/overlay.ts";
import { checkpoint } from "../../../support/budget.ts";
import { type Side, toEntry } from "../forms/form.ts";
import { Ranges } from "../forms/ranges.ts";
import type { Leaf, LeafKind } from "../tree.ts";
import { PartitionEvidence } from "../well_posedness/unique_loops.ts";
import { Path, PathBranch, SPLITS, YES } from "./path.ts";
import type { Plan } from "./plan.ts";
import { groupOf, type Instruction, programOf } from "./program.ts";
import { Relevance } from "./relevance.ts";
import { projectLeaf, shadowOf, type SingularLoop } from "./singular.ts";
import { Twins } from "./twins.ts";
import { closedFaces, Valuation, type Workspace } from "./valuation.ts";

/** The state of the search where a loop was opened. */
interface OpenLoop {
  readonly cell: CellStack;
  readonly branch: PathBranch;
  /** Where it has a solution, in the space of `cell`. Collected only when gaps are wanted. */
  readonly solvable: (readonly Halfspace[])[];
}

/** What a search yields: only the kind of each leaf, whose answers are then in `path`; whole leaves; or gaps too. */
export type Goal = "paths" | "leaves" | "gaps";

const NO_FACES: readonly Face[] = [];

/** The search of one factor. After a run to the end, it can be run again. */
export class Search<Found extends LeafKind = Leaf> {
  /** Cells of a lower dimension are dropped. It may be raised while the search runs. */
  leastDimension: number;
  /** The answers that lead to where it stands. */
  readonly path = new Path();
  /** After a whole run that dropped no cell, this may show that there is no gap and no overlap. */
  readonly evidence = new PartitionEvidence();

  readonly #plan: Plan;
  readonly #instructions: readonly Instruction[];
  /** What is left out of `#instructions`. Undefined if whole leaves are wanted. */
  readonly #skipped: readonly Instruction[] | undefined;
  readonly #values: Valuation;
  /** It learns nothing of the coordinates that a loop adds, since the next loop uses them again. */
  readonly #ranges = new Ranges();
  readonly #relevance: Relevance | undefined;
  /** The augmented space of each loop. It is kept, since the next cell that opens the loop starts alike. */
  readonly #augmented = new Map<Instruction, CellStack>();
  #cell: CellStack;
  #branch: PathBranch;
  #loop: OpenLoop | undefined;
  #fork: PathBranch | undefined;
  #singular: SingularLoop | undefined;
  #gapReason: string | undefined;
  /** The leaves below a choice that may give the same region twice. */
  #twins: Twins | undefined;

  constructor(plan: Plan, workspace: Workspace, goal: Goal, leastDimension = 0) {
    const { variables, bounds } = plan.factor;
    const { all, deciding, rest } = programOf(plan);
    this.leastDimension = leastDimension;
    this.#plan = plan;
    this.#instructions = goal === "paths" ? deciding : all;
    this.#skipped = goal === "paths" ? rest : undefined;
    this.#values = new Valuation(plan, workspace);
    this.#relevance = goal === "gaps" ? new Relevance(plan) : undefined;
    this.#branch = new PathBranch(undefined, 0, bounds);
    this.#cell = cellOf(variables.length, bounds);
    for (const position of variables) {
      const { signal, lower, upper } = realVariables(plan.model)[position];
      if (lower) this.#ranges.raise(workspace.reals[signal], 1, toEntry(lower.numerator, lower.denominator), -1);
      if (upper) this.#ranges.raise(workspace.reals[signal], -1, -toEntry(upper.numerator, upper.denominator), -1);
    }
  }

  /** How many positions `perform` has. */
  get length(): number {
    return this.#instructions.length;
  }

  /** Whether it stands below a choice whose alternatives may give the same region twice. */
  get mayGiveTwins(): boolean {
    return this.#twins !== undefined;
  }

  /** Yields each leaf, and undefined at each dead end. A caller may wrap `perform`, to leave out alternatives. */
  *run(perform = (position: number): Choices => this.perform(position)): Generator<Found | undefined> {
    this.path.length = 0;
    this.#ranges.forgetFrom(0);
    for (const complete of backtrack(this.length, perform)) {
      if (!complete) yield undefined;
      else if (this.#singular) yield* this.#projections();
      else if (this.#skipped && !this.#twins) yield { dimension: this.#cell.dimension, fault: undefined } as Found;
      else yield this.#ifWanted(this.#leaf());
    }
  }

  /** Does the instruction at this position. */
  perform(position: number): Choices {
    const instruction = this.#instructions[position];
    return this.#gapReason !== undefined && !this.#countsInGap(instruction) || this.#execute(instruction);
  }

  #execute(instruction: Instruction): Choices {
    const values = this.#values;
    switch (instruction.operation) {
      case "real":
        values.setReal(instruction);
        return true;
      case "logic":
        return values.setTruth(instruction, instruction.tests[0](values.discrete));
      case "threshold":
        return this.#decide(instruction);
      case "select":
        return this.#select(instruction);
      case "binary":
        return this.#bothValues(instruction.signal);
      case "require":
        return instruction.tests[0](values.discrete);
      case "bound":
        return !instruction.tests[0](values.discrete) || this.#enter(values.sideOf(instruction));
      case "assume": {
        // Two values of a threshold are two truth patterns, but two solutions of a logic loop may be one region.
        const { signal } = instruction;
        return this.#choose(signal, [0, 1], this.#plan.model.signals[signal].definition.kind !== "threshold");
      }
      case "open":
        return this.#open(instruction);
      case "close":
        return this.#close(instruction);
    }
  }

  #countsInGap({ operation, task }: Instruction): boolean {
    // Below a fork, another branch may fill the gap for some values of the binaries, so each must be looked at.
    if (this.#fork && operation === "binary") return true;
    if (this.#relevance!.counts(task)) return true;
    if (task.kind === "signal") this.#values.discrete[task.signal] = -1;
    return false;
  }

  /** Gives the answer at this depth, by which `side` holds from there on. */
  #answer(depth: number, answer: number, side?: Side): void {
    this.path.set(depth, answer);
    this.#ranges.forgetFrom(depth);
    if (side && side.form.width <= this.#plan.factor.variables.length) this.#ranges.note(side, depth);
  }

  #decide(threshold: Instruction): Choices {
    const values = this.#values;
    const side = values.sideOf(threshold);
    if (threshold.isCut) return this.#enter(values.discrete[threshold.signal] === 1 ? side : side.complement);
    const isTrue = this.#ranges.imply(side);
    if (isTrue || this.#ranges.imply(side.complement)) {
      this.#answer(this.path.length, isTrue ? YES : 0);
      return values.setTruth(threshold, isTrue);
    }
    const found = this.#cell.split(side);
    if (found === "both") return this.#bothSides(threshold.signal, side);
    this.#answer(this.path.length, found === "inside" ? YES : 0, found === "inside" ? side : side.complement);
    return values.setTruth(threshold, found === "inside");
  }

  *#bothValues(signal: number): Generator<void> {
    const parent = this.#branch;
    const depth = this.path.length;
    for (let value = 0; value <= 1; value++) {
      this.#values.discrete[signal] = value;
      this.#answer(depth, SPLITS | value);
      this.#branch = new PathBranch(parent, depth + 1, NO_FACES, [[signal, value]]);
      if (this.#cell.dimension >= this.leastDimension) yield;
    }
    this.#branch = parent;
  }

  /** Visits the false side of a threshold, which is pushed already, and then the true side. */
  *#bothSides(signal: number, side: Side): Generator<void> {
    const parent = this.#branch;
    const cell = this.#cell;
    const depth = this.path.length;
    for (let truth = 0; truth <= 1; truth++) {
      if (truth === 1) cell.flip(side);
      this.#values.discrete[signal] = truth;
      const face = truth === 1 ? side : side.complement;
      this.#answer(depth, SPLITS | truth, face);
      this.#branch = new PathBranch(parent, depth + 1, [face]);
      if (cell.dimension >= this.leastDimension) yield;
    }
    cell.pop();
    this.#branch = parent;
  }

  #enter(side: Side): Choices {
    const cuts = !this.#ranges.imply(side) && this.#cell.meets(side.complement);
    if (cuts) return this.#descend(this.#cell, this.#branch, [side], side);
    this.#answer(this.path.length, 0, side);
    return true;
  }

  /** Goes on inside `cell` cut down by `faces`, as a child of `parent`, if that is not empty. */
  *#descend(cell: CellStack, parent: PathBranch, faces: readonly Face[], side?: Side): Generator<void> {
    const outerCell = this.#cell;
    const outerBranch = this.#branch;
    let pushed = 0;
    while (pushed < faces.length && cell.push(faces[pushed])) pushed++;
    if (pushed === faces.length && cell.dimension >= this.leastDimension) {
      this.#answer(this.path.length, SPLITS, side);
      this.#cell = cell;
      this.#branch = new PathBranch(parent, this.path.length, faces);
      yield;
      this.#cell = outerCell;
      this.#branch = outerBranch;
    }
    for (; pushed > 0; pushed--) cell.pop();
  }

  #select(selector: Instruction): Choices {
    const values = this.#values;
    const first = values.activeMode(selector, 0);
    values.discrete[selector.signal] = first;
    if (first >= 0 && values.activeMode(selector, first + 1) < 0) return true;
    this.evidence.oneModeEverywhere = false;
    if (first >= 0) return this.#choose(selector.signal, values.activeModes(selector), true);
    // Inside a loop this only means that the assumed values solve nothing.
    const group = groupOf(selector);
    if (group.cuts.length > 0 || !this.#relevance) return false;
    return this.#gap(group, `no mode of ${blockOfSelector(this.#plan.model, selector.signal)} is active`);
  }

  /** Tries several values of a signal for the same points. */
  *#choose(signal: number, values: readonly number[], mayRepeat: boolean): Generator<void> {
    const fork = this.#fork;
    const twins = this.#twins;
    const depth = this.path.length;
    this.#fork ??= this.#branch;
    if (mayRepeat) this.#twins ??= new Twins(this.#plan);
    for (let k = 0; k < values.length; k++) {
      this.#values.discrete[signal] = values[k];
      this.path.choose(depth, k);
      this.#ranges.forgetFrom(depth);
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

  /** The present cell in a space with so many coordinates, on the stack that is kept for this instruction. */
  #widened(instruction: Instruction, branch: PathBranch, width: number): CellStack {
    let cell = this.#augmented.get(instruction);
    if (cell?.ambientDimension !== width) {
      cell = new CellStack(width);
      this.#augmented.set(instruction, cell);
    }
    cell.startFrom(branch.facesUpTo().reverse());
    return cell;
  }

  *#open(instruction: Instruction): Generator<void> {
    const depth = this.path.length;
    const loop: OpenLoop = { cell: this.#cell, branch: this.#branch, solvable: [] };
    const { cell, branch } = loop;
    const outer = this.#loop;
    const fork = this.#fork;
    const group = groupOf(instruction);
    this.#values.open(instruction, cell.ambientDimension);
    this.evidence.open(group);
    this.#loop = loop;
    this.#fork ??= branch;
    this.#cell = this.#widened(instruction, branch, cell.ambientDimension + instruction.cuts.length);
    yield;
    this.#cell = cell;
    this.#fork = fork;
    this.#loop = outer;
    for (const hole of this.#relevance ? uncovered(cell, loop.solvable, checkpoint) : []) {
      this.path.length = depth;
      for (const _ of this.#descend(cell, branch, hole)) {
        yield* this.#gap(group, `the algebraic loop ${loopPath(this.#plan.model, group)} has no solution`);
      }
    }
  }

  /** Imposes `v = returned v`: cases (i) and (ii) of the paper's section 4.2.2. */
  *#close(instruction: Instruction): Generator<void> {
    const { cell: outerCell, branch: entry, solvable } = this.#loop!;
    const values = this.#values;
    const singular = this.#singular;
    const kept = outerCell.ambientDimension;
    const equations = values.equationsOf(instruction);
    const closure = values.solve(equations, kept);
    const { free } = closure;
    this.evidence.close(groupOf(instruction), equations, kept);
    const cell = free > 0 ? this.#widened(instruction, entry, kept + free) : outerCell;
    for (const _ of this.#descend(cell, entry, closedFaces(closure, this.#branch, entry))) {
      const augmented = values.close(instruction, closure);
      if (this.#relevance) {
        const { halfspaces } = this.#branch;
        solvable.push(free > 0 ? shadowOf(halfspaces, kept + free, kept).halfspaces : halfspaces);
      }
      if (free > 0) this.#singular = { group: groupOf(instruction), entry: singular?.entry ?? entry };
      yield;
      this.#singular = singular;
      values.reopen(instruction, augmented);
    }
  }

  #leaf(): Leaf {
    for (const instruction of this.#skipped ?? []) this.#execute(instruction);
    return this.#values.leaf(this.#branch, this.#cell.dimension, this.#fork, this.#gapReason);
  }

  *#projections(): Generator<Found | undefined> {
    const depth = this.path.length;
    const leaves = projectLeaf(this.#plan, this.#leaf(), this.#cell.ambientDimension, this.#singular!);
    for (const [k, leaf] of leaves.entries()) {
      this.path.choose(depth, k);
      yield this.#ifWanted(leaf);
    }
  }

  #ifWanted(leaf: Leaf): Found | undefined {
    return leaf.dimension >= this.leastDimension && !this.#twins?.hasSeen(leaf) ? leaf as LeafKind as Found : undefined;
  }
}
