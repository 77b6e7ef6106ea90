// Goes the way of a search again from its answers. It solves no linear program, unless a loop on the way is singular.

import { FileFormatError } from "../../../support/errors.ts";
import { type Path, PathBranch, SPLITS, YES } from "../enumeration/path.ts";
import type { Plan } from "../enumeration/plan.ts";
import { groupOf, type Instruction, programOf } from "../enumeration/program.ts";
import { projectLeaf, type SingularLoop } from "../enumeration/singular.ts";
import { closedFaces, type PendingResult, Valuation, type Workspace } from "../enumeration/valuation.ts";
import type { Side } from "../forms/form.ts";
import type { BinaryValue, Leaf } from "../tree.ts";

/** Where a replay stands, apart from the values of the signals. */
interface Stand {
  /** The next instruction, and the next answer. */
  position: number;
  depth: number;
  branch: PathBranch;
  fork: PathBranch | undefined;
  /** The number of coordinates, those of an open loop apart. */
  width: number;
  singular: SingularLoop | undefined;
}

function copyOf({ position, depth, branch, fork, width, singular }: Stand): Stand {
  return { position, depth, branch, fork, width, singular };
}

/** Makes the leaves of one factor from their answers. It is quickest if each starts like the one before. */
export class Replay {
  readonly #plan: Plan;
  readonly #instructions: readonly Instruction[];
  readonly #values: Valuation;
  /** For each answer that is still valid, where to start again if it changes. */
  readonly #restarts: Stand[];
  #valid = 0;
  #path: Path | undefined;
  #makesBranches = true;
  #stand: Stand;
  /** Where the open loop began. Closing it overwrites its signals, so it is always gone through whole. */
  #entry: Stand | undefined;

  constructor(plan: Plan, workspace: Workspace) {
    const { bounds, variables } = plan.factor;
    const branch = new PathBranch(undefined, 0, bounds);
    this.#plan = plan;
    this.#instructions = programOf(plan).all;
    this.#values = new Valuation(plan, workspace);
    this.#stand = { position: 0, depth: 0, branch, fork: undefined, width: variables.length, singular: undefined };
    this.#restarts = [this.#stand];
  }

  /** The leaf at the end of a path, whose `unchanged` answers are those of the last call. */
  leaf(path: Path, dimension: number): Leaf {
    this.#follow(path, true);
    const { branch, fork, width, singular } = this.#stand;
    let leaf = this.#values.leaf(branch, dimension, fork);
    if (singular) leaf = this.#chosen(projectLeaf(this.#plan, leaf, width, singular));
    this.#expect(this.#stand.depth === path.length);
    return leaf;
  }

  /** Only the results of that leaf, which is quicker. Undefined if a singular loop makes them depend on its faces. */
  results(path: Path): PendingResult[] | undefined {
    this.#follow(path, false);
    return this.#stand.singular ? undefined : this.#values.results();
  }

  #follow(path: Path, makesBranches: boolean): void {
    const instructions = this.#instructions;
    const unchanged = makesBranches && !this.#makesBranches ? 0 : Math.min(path.unchanged, this.#valid - 1);
    const stand = copyOf(this.#restarts[Math.max(0, unchanged)]);
    this.#path = path;
    this.#makesBranches = makesBranches;
    this.#stand = stand;
    this.#entry = undefined;
    this.#valid = stand.depth;
    for (; stand.position < instructions.length; stand.position++) this.#execute(instructions[stand.position]);
  }

  #execute(instruction: Instruction): void {
    const values = this.#values;
    const { signal } = instruction;
    switch (instruction.operation) {
      case "real":
        return values.setReal(instruction);
      case "logic":
        return this.#expect(values.setTruth(instruction, instruction.tests[0](values.discrete)));
      case "threshold": {
        const answer = this.#next();
        if (!instruction.isCut) values.discrete[signal] = answer & YES;
        if ((answer & SPLITS) === 0 || !this.#makesBranches) return;
        const side = values.sideOf(instruction);
        return this.#descend([values.discrete[signal] === 1 ? side : side.complement]);
      }
      case "select": {
        const first = values.activeMode(instruction, 0);
        this.#expect(first >= 0);
        const isOnly = values.activeMode(instruction, first + 1) < 0;
        values.discrete[signal] = isOnly ? first : this.#chosen(values.activeModes(instruction));
        return;
      }
      case "binary": {
        const value = this.#next() & YES;
        values.discrete[signal] = value;
        return this.#makesBranches ? this.#descend([], [[signal, value]]) : undefined;
      }
      case "bound":
        if (!instruction.tests[0](values.discrete) || this.#next() !== SPLITS || !this.#makesBranches) return;
        return this.#descend([values.sideOf(instruction)]);
      case "assume":
        values.discrete[signal] = this.#chosen([0, 1]);
        return;
      case "open":
        this.#entry = copyOf(this.#stand);
        this.#stand.fork ??= this.#stand.branch;
        return values.open(instruction, this.#stand.width);
      case "close":
        return this.#close(instruction);
    }
  }

  #close(instruction: Instruction): void {
    const stand = this.#stand;
    const entry = this.#entry!.branch;
    const closure = this.#values.solve(this.#values.equationsOf(instruction), stand.width);
    this.#next();
    this.#values.close(instruction, closure);
    this.#entry = undefined;
    const last = stand.branch;
    if (this.#makesBranches) stand.branch = new PathBranch(entry, stand.depth, () => closedFaces(closure, last, entry));
    stand.width += closure.free;
    if (closure.free > 0) stand.singular = { group: groupOf(instruction), entry: stand.singular?.entry ?? entry };
  }

  #descend(faces: readonly Side[], binaries?: readonly BinaryValue[]): void {
    this.#stand.branch = new PathBranch(this.#stand.branch, this.#stand.depth, faces, binaries);
  }

  #next(restart = this.#entry ?? copyOf(this.#stand)): number {
    const stand = this.#stand;
    this.#expect(stand.depth < this.#path!.length);
    this.#restarts[stand.depth] = restart;
    this.#valid = stand.depth + 1;
    return this.#path!.answers[stand.depth++];
  }

  /** The alternative that was taken among several for the same points. */
  #chosen<T>(alternatives: readonly T[]): T {
    const restart = this.#entry ?? copyOf(this.#stand);
    let k = 0;
    while (this.#next(restart) === YES) k++;
    this.#expect(k < alternatives.length);
    this.#stand.fork ??= this.#stand.branch;
    return alternatives[k];
  }

  /** Only answers that were read from a file can be wrong. */
  #expect(isSound: boolean): void {
    if (isSound) return;
    throw new FileFormatError("The saved regions do not fit the model", {
      place: { block: this.#plan.model.name },
      hint: "Enumerate the model again",
    });
  }
}
