// Mode enumeration: Algorithms 4.1 and 4.6 of Geyer, Torrisi and Morari as one depth-first search over signals. Each real
// signal is an affine function of the coordinates, each threshold splits the cell, and each constraint trims it.
//
// A loop adds its real cut signals as coordinates, and closing it substitutes them away. A singular loop leaves some
// free; the search then goes on in that larger space, and the leaf projects them out.

import { backtrack, type Choices } from "../../dha/stepping/backtrack.ts";
import { blockOfSelector } from "../../dha/stepping/mode_names.ts";
import { type Group, loopPath } from "../../dha/lowering/schedule.ts";
import { CellStack } from "../../../maths/geometry/kernel/cell_stack.ts";
import type { Face } from "../../../maths/geometry/kernel/face.ts";
import type { Halfspace } from "../../../maths/geometry/halfspace.ts";
import { uncovered } from "../../../maths/geometry/sets/overlay.ts";
import { checkpoint } from "../../../support/budget.ts";
import { type Closure, meetingOf } from "../forms/closure.ts";
import type { Form } from "../forms/form.ts";
import type { Leaf, LeafKind } from "../tree.ts";
import { PartitionEvidence } from "../well_posedness/unique_loops.ts";
import { Cursor } from "./cursor.ts";
import { PathBranch, SPLITS } from "./path.ts";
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

/** What a search yields: only the kind of each leaf, whose answers are then in `at.path`; whole leaves; or gaps too. */
export type Goal = "paths" | "leaves" | "gaps";

/** The signs of so many equations take fewer linear programs than the faces of the closed loop. */
const MOST_CUTS_BY_SIGNS = 3;
const NO_FACES: readonly Face[] = [];

/** The search of one factor. After a run to the end, it can be run again. */
export class Search<Found extends LeafKind = Leaf> {
  /** Where it stands. */
  readonly at: Cursor;
  /** After a whole run that dropped no cell, this may show that there is no gap and no overlap. */
  readonly evidence = new PartitionEvidence();

  readonly #plan: Plan;
  readonly #instructions: readonly Instruction[];
  /** What is left out of `#instructions`. Undefined if whole leaves are wanted. */
  readonly #skipped: readonly Instruction[] | undefined;
  /** The last instruction that asks about the cell. */
  readonly #lastQuestion: Instruction | undefined;
  readonly #values: Valuation;
  readonly #relevance: Relevance | undefined;
  /** The augmented space of each loop. It is kept, since the next cell that opens the loop starts alike. */
  readonly #augmented = new Map<Instruction, CellStack>();
  #loop: OpenLoop | undefined;
  #fork: PathBranch | undefined;
  #singular: SingularLoop | undefined;
  #gapReason: string | undefined;
  /** The leaves below a choice that may give the same region twice. */
  #twins: Twins | undefined;

  constructor(plan: Plan, workspace: Workspace, goal: Goal, leastDimension = 0) {
    const { all, deciding, rest } = programOf(plan);
    this.#plan = plan;
    this.#instructions = goal === "paths" ? deciding : all;
    this.#skipped = goal === "paths" ? rest : undefined;
    this.#lastQuestion = all.findLast(({ operation }) => ["threshold", "bound", "close"].includes(operation));
    this.#values = new Valuation(plan, workspace);
    this.#relevance = goal === "gaps" ? new Relevance(plan) : undefined;
    this.at = new Cursor(plan, workspace.reals, leastDimension);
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
    this.at.rewind(0);
    for (const complete of backtrack(this.length, perform)) {
      if (!complete) yield undefined;
      else if (this.#singular) yield* this.#projections();
      else if (this.#skipped && !this.#twins) yield { dimension: this.at.cell.dimension, fault: undefined } as Found;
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
        return !instruction.tests[0](values.discrete) || this.at.enter(values.sideOf(instruction));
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

  #decide(threshold: Instruction): Choices {
    const { discrete } = this.#values;
    const { signal, isCut } = threshold;
    const side = this.#values.sideOf(threshold);
    return isCut
      ? this.at.enter(discrete[signal] === 1 ? side : side.complement)
      : this.at.decide(side, discrete, signal);
  }

  *#bothValues(signal: number): Generator<void> {
    const parent = this.at.branch;
    const depth = this.at.path.length;
    for (let value = 0; value <= 1; value++) {
      this.#values.discrete[signal] = value;
      this.at.answer(depth, SPLITS | value);
      if (!this.#skipped) this.at.branch = new PathBranch(parent, depth + 1, NO_FACES, [[signal, value]]);
      if (this.at.isWanted) yield;
    }
    this.at.branch = parent;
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
    const depth = this.at.path.length;
    this.#fork ??= this.at.branch;
    if (mayRepeat) this.#twins ??= new Twins(this.#plan);
    for (let k = 0; k < values.length; k++) {
      this.#values.discrete[signal] = values[k];
      this.at.rewind(depth);
      this.at.path.choose(depth, k);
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
    const depth = this.at.path.length;
    const loop: OpenLoop = { cell: this.at.cell, branch: this.at.branch, solvable: [] };
    const { cell, branch } = loop;
    const outer = this.#loop;
    const fork = this.#fork;
    const group = groupOf(instruction);
    this.#values.open(instruction, cell.ambientDimension);
    this.evidence.open(group);
    this.#loop = loop;
    this.#fork ??= branch;
    this.at.cell = this.#widened(instruction, branch, cell.ambientDimension + instruction.cuts.length);
    yield;
    this.at.cell = cell;
    this.#fork = fork;
    this.#loop = outer;
    for (const hole of this.#relevance ? uncovered(cell, loop.solvable, checkpoint) : []) {
      this.at.rewind(depth);
      for (const _ of this.at.descend(cell, branch, hole) || []) {
        yield* this.#gap(group, `the algebraic loop ${loopPath(this.#plan.model, group)} has no solution`);
      }
    }
  }

  /** Goes on where the loop is closed, if anywhere. Its faces are not needed for that if no question about them follows. */
  #enterClosed(instruction: Instruction, equations: readonly Form[], closure: Closure): Generator<void> | false {
    const { cell: outerCell, branch: entry } = this.#loop!;
    const last = this.at.branch;
    const isSimple = instruction === this.#lastQuestion && closure.free === 0 &&
      equations.length <= MOST_CUTS_BY_SIGNS &&
      this.at.cell.dimension === outerCell.dimension + equations.length;
    const meeting = isSimple ? meetingOf(this.at.cell, equations) : "unsure";
    if (meeting === "nowhere") return false;
    if (meeting === "inside") return this.at.visit(outerCell, entry, () => closedFaces(closure, last, entry));
    const cell = closure.free > 0
      ? this.#widened(instruction, entry, outerCell.ambientDimension + closure.free)
      : outerCell;
    return this.at.descend(cell, entry, closedFaces(closure, last, entry));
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
    for (const _ of this.#enterClosed(instruction, equations, closure) || []) {
      const augmented = values.close(instruction, closure);
      if (this.#relevance) {
        const { halfspaces } = this.at.branch;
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
    return this.#values.leaf(this.at.branch, this.at.cell.dimension, this.#fork, this.#gapReason);
  }

  *#projections(): Generator<Found | undefined> {
    const depth = this.at.path.length;
    const leaves = projectLeaf(this.#plan, this.#leaf(), this.at.cell.ambientDimension, this.#singular!);
    for (const [k, leaf] of leaves.entries()) {
      this.at.path.choose(depth, k);
      yield this.#ifWanted(leaf);
    }
  }

  #ifWanted(leaf: Leaf): Found | undefined {
    return leaf.dimension >= this.at.leastDimension && !this.#twins?.hasSeen(leaf)
      ? leaf as LeafKind as Found
      : undefined;
  }
}
