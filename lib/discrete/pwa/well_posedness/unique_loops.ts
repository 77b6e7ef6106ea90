// A proof that a loop has exactly one solution at every point, which spares comparing its regions. If the mismatch
// `returned v - v` is continuous, and its Jacobians in v all lie in one convex set of regular matrices, it is a bijection
// in v. The set used here: strictly dominant diagonals with fixed signs. With one cut that is a slope of fixed sign.

import { activeFormula, type FlatModel, type Linear, logicHolds } from "../../dha/flat.ts";
import { dependencies, type Group } from "../../dha/lowering/schedule.ts";
import { backtrack, type Choices } from "../../dha/stepping/backtrack.ts";
import { CellStack } from "../../../maths/geometry/kernel/cell_stack.ts";
import type { Halfspace } from "../../../maths/geometry/halfspace.ts";
import { reachable } from "../../../maths/graph/components.ts";
import { abs } from "../../../maths/numeric/integer.ts";
import { Affine } from "../../../maths/geometry/affine.ts";
import { FormulaCache } from "../enumeration/formula_cache.ts";
import { within } from "../../../maths/geometry/sets/overlay.ts";
import type { Plan } from "../enumeration/plan.ts";

/** The pieces of one signal are compared in pairs, so beyond these sizes the proof is given up. */
const MOST_PIECES = 128, MOST_DISCRETE_SIGNALS = 16;

/** The signs of the diagonal of the equations' Jacobian in the coordinates from `kept` on, if it is strictly dominant. */
function dominantSigns(equations: readonly Affine[], kept: number): string | undefined {
  let signs = "";
  for (const [i, { row }] of equations.entries()) {
    const diagonal = row[kept + 1 + i] ?? 0n;
    if (2n * abs(diagonal) <= row.slice(kept + 1).reduce((total, entry) => total + abs(entry), 0n)) return undefined;
    signs += diagonal > 0n ? "+" : "-";
  }
  return signs;
}

/** Whether a switching signal of a loop is continuous in the real signals that it and its thresholds read. */
function isContinuous(model: FlatModel, group: Group, target: number): boolean {
  const { definition } = model.signals[target];
  if (definition.kind !== "cases") return true;
  const members = new Set(group.signals), reads = dependencies(model);
  const isLookedInto = (signal: number): boolean =>
    members.has(signal) && model.signals[signal].definition.kind !== "cases" && !group.cuts.includes(signal);
  const involved = reachable(reads, reads[target], isLookedInto),
    given = [...involved].filter((signal) => !isLookedInto(signal));
  const isReal = (signal: number): boolean => model.signals[signal].type === "real";
  if ([...involved].filter((signal) => !isReal(signal)).length > MOST_DISCRETE_SIGNALS) return false;

  const reals: Affine[] = [], discrete: number[] = [], formulas = new FormulaCache(), faces: Halfspace[] = [];
  const coordinates = given.filter(isReal), chosen = given.filter((signal) => !isReal(signal));
  coordinates.forEach((signal, j) => reals[signal] = Affine.coordinate(j));
  const cell = new CellStack(coordinates.length),
    valueOf = (formula: Linear): Affine => formulas.evaluate(formula, reals);
  function* branch(signal: number, count: number, side?: Halfspace): Generator<void> {
    for (discrete[signal] = 0; discrete[signal] < count; discrete[signal]++) {
      const face = side && (discrete[signal] === 1 ? side : side.complement);
      if (!face) yield;
      else if (cell.push(face)) {
        faces.push(face.closure);
        yield;
        faces.pop();
        cell.pop();
      }
    }
  }
  function perform(signal: number): Choices {
    const { definition } = model.signals[signal];
    if (!isLookedInto(signal)) return branch(signal, definition.kind === "selector" ? definition.modes.length : 2);
    if (definition.kind === "threshold") {
      return branch(signal, 2, valueOf(definition.value).halfspace(definition.strict));
    }
    if (definition.kind === "linear") reals[signal] = valueOf(definition.value);
    if (definition.kind === "logic") discrete[signal] = Number(logicHolds(definition.value, discrete));
    if (definition.kind === "selector") {
      discrete[signal] = definition.modes.findIndex(({ when }) => logicHolds(when, discrete));
    }
    return definition.kind !== "selector" || discrete[signal] >= 0;
  }

  const order = [...chosen, ...group.signals.filter((signal) => involved.has(signal) && isLookedInto(signal))];
  const pieces: { outside: string; faces: Halfspace[]; value: Affine }[] = [],
    space = new CellStack(coordinates.length);
  for (const complete of backtrack(order.length, (position) => perform(order[position]))) {
    if (!complete) continue;
    const value = valueOf(activeFormula(definition, discrete)),
      outside = chosen.map((signal) => discrete[signal]).join();
    const jumps = pieces.some((other) =>
      other.outside === outside &&
      within(space, [...faces, ...other.faces], () => !space.vanishes(value.minus(other.value).row))
    );
    if (jumps || pieces.push({ outside, faces: [...faces], value }) > MOST_PIECES) return false;
  }
  return true;
}

/** What some searches of one factor have seen, as plain data that can cross threads. */
export interface Evidence {
  readonly oneModeEverywhere: boolean;
  /** For each loop that was opened, by its first signal: its `dominantSigns`, or null if they are not fixed. */
  readonly loops: readonly (readonly [signal: number, signs: string | null])[];
}

/** Gathers what a search sees of its modes and loops, to tell afterwards whether it has one solution everywhere. */
export class PartitionEvidence {
  /** Whether each selector had exactly one active mode in each cell. */
  oneModeEverywhere = true;
  /** The signs are "" until the loop is first closed. */
  readonly #signs = new Map<number, string | null>();

  /** Notes that a loop was opened. */
  open(group: Group): void {
    this.#note(group.signals[0], "");
  }

  /** Notes the equations that close a loop in one cell of its augmented space. */
  close({ signals: [first] }: Group, equations: readonly Affine[], kept: number): void {
    if (this.#signs.get(first) !== null) this.#note(first, dominantSigns(equations, kept) ?? null);
  }

  /** All that has been noted. */
  get data(): Evidence {
    return { oneModeEverywhere: this.oneModeEverywhere, loops: [...this.#signs] };
  }

  /** Adds what another search of the same factor has seen. */
  absorb({ oneModeEverywhere, loops }: Evidence): void {
    this.oneModeEverywhere &&= oneModeEverywhere;
    for (const [signal, signs] of loops) this.#note(signal, signs);
  }

  /** Whether there is no gap and no overlap. Valid once every cell has been seen. */
  provesPartition({ model, tasks }: Plan): boolean {
    const loops = tasks.flatMap((task) =>
      task.kind === "open" && this.#signs.has(task.group.signals[0]) ? [task.group] : []
    );
    return this.oneModeEverywhere &&
      loops.every((group) =>
        this.#signs.get(group.signals[0])?.length === group.cuts.length &&
        group.signals.every((signal) => isContinuous(model, group, signal))
      );
  }

  #note(signal: number, signs: string | null): void {
    const known = this.#signs.get(signal);
    if (known === undefined || known === "") this.#signs.set(signal, signs);
    else if (signs !== "" && signs !== known) this.#signs.set(signal, null);
  }
}
