// A proof that a loop has exactly one solution at every point, which spares comparing its regions. If the mismatch
// `returned v - v` is continuous, and its Jacobians in v all lie in one convex set of regular matrices, it is a bijection
// in v. The set used here: strictly dominant diagonals with fixed signs. With one cut that is a slope of fixed sign.

import { activeFormula, type FlatModel, type Linear, logicHolds } from "../../dha/flat.ts";
import { dependencies, type Group } from "../../dha/lowering/schedule.ts";
import { backtrack, type Choices } from "../../dha/stepping/backtrack.ts";
import { CellStack } from "../../../maths/geometry/kernel/cell_stack.ts";
import type { Halfspace } from "../../../maths/geometry/halfspace.ts";
import { reachable } from "../../../maths/graph/components.ts";
import { abs, sign } from "../../../maths/numeric/integer.ts";
import { Affine } from "../../../maths/geometry/affine.ts";
import type { Form } from "../forms/form.ts";
import { overCommonDenominator } from "../../../maths/numeric/rational.ts";
import { within } from "../../../maths/geometry/sets/overlay.ts";
import type { Plan } from "../enumeration/plan.ts";

/** The pieces of one signal are compared in pairs, so beyond these sizes the proof is given up. */
const MOST_PIECES = 128;
const MOST_DISCRETE_SIGNALS = 16;

/** Far above the errors of a form's entries, and of summing them. */
const CLEAR_MARGIN = 2 ** -30;

/** The sign of an equation's slope in one column, if that outweighs its other slopes from `kept` on. Otherwise 0. */
function dominantSign(equation: Form, kept: number, column: number): number {
  const { entries } = equation;
  const diagonal = entries[2 * column] ?? 0;
  let total = 0;
  for (let at = 2 * (kept + 1); at < entries.length; at += 2) total += Math.abs(entries[at]);
  const excess = 2 * Math.abs(diagonal) - total;
  if (Math.abs(excess) > CLEAR_MARGIN * total) return excess > 0 ? Math.sign(diagonal) : 0;
  const { row } = equation.exact;
  const exactTotal = row.slice(kept + 1).reduce((sum, entry) => sum + abs(entry), 0n);
  return 2n * abs(row[column] ?? 0n) > exactTotal ? sign(row[column]) : 0;
}

/** The signs of the diagonal of the equations' Jacobian in the coordinates from `kept` on, if it is strictly dominant. */
function dominantSigns(equations: readonly Form[], kept: number): string | undefined {
  let signs = "";
  for (let i = 0; i < equations.length; i++) {
    const direction = dominantSign(equations[i], kept, kept + 1 + i);
    if (direction === 0) return undefined;
    signs += direction > 0 ? "+" : "-";
  }
  return signs;
}

/** Whether a switching signal of a loop is continuous in the real signals that it and its thresholds read. */
function isContinuous(model: FlatModel, group: Group, target: number): boolean {
  const { definition } = model.signals[target];
  if (definition.kind !== "cases") return true;
  const members = new Set(group.signals);
  const reads = dependencies(model);
  const isLookedInto = (signal: number): boolean =>
    members.has(signal) && model.signals[signal].definition.kind !== "cases" && !group.cuts.includes(signal);
  const involved = reachable(reads, reads[target], isLookedInto);
  const given = [...involved].filter((signal) => !isLookedInto(signal));
  const isReal = (signal: number): boolean => model.signals[signal].type === "real";
  if ([...involved].filter((signal) => !isReal(signal)).length > MOST_DISCRETE_SIGNALS) return false;

  const reals: Affine[] = [];
  const discrete: number[] = [];
  const faces: Halfspace[] = [];
  const coordinates = given.filter(isReal);
  const chosen = given.filter((signal) => !isReal(signal));
  coordinates.forEach((signal, j) => reals[signal] = Affine.coordinate(j));
  const cell = new CellStack(coordinates.length);
  const valueOf = ({ constant, terms }: Linear): Affine => {
    const { integers, denominator } = overCommonDenominator([constant, ...terms.map((term) => term.coefficient)]);
    return Affine.combine(integers, terms.map(({ signal }) => reals[signal]), denominator);
  };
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
  const pieces: { outside: string; faces: Halfspace[]; value: Affine }[] = [];
  const space = new CellStack(coordinates.length);
  for (const complete of backtrack(order.length, (position) => perform(order[position]))) {
    if (!complete) continue;
    const value = valueOf(activeFormula(definition, discrete));
    const outside = chosen.map((signal) => discrete[signal]).join();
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
  close({ signals: [first] }: Group, equations: readonly Form[], kept: number): void {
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
    // Shards of another version may number the signals otherwise.
    return this.oneModeEverywhere && loops.length === this.#signs.size &&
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
