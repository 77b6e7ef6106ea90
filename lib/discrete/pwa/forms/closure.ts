// Closing an algebraic loop: solving its equations for the coordinates that stand for its cut signals.

import { eliminate } from "../../../maths/geometry/affine.ts";
import type { Halfspace } from "../../../maths/geometry/halfspace.ts";
import type { CellStack } from "../../../maths/geometry/kernel/cell_stack.ts";
import type { Form } from "./form.ts";
import type { FormTable } from "./form_table.ts";
import { formOf } from "./rules.ts";

/** The solution of a loop's equations. */
export interface Closure {
  /** How many of the added coordinates stay free. None do if the loop is regular. */
  readonly free: number;
  /** What the other coordinates must satisfy for a solution to exist. */
  readonly conditions: readonly Halfspace[];
  /** A form with the solution put in. */
  readonly solved: (form: Form) => Form;
}

const NO_CONDITIONS: readonly Halfspace[] = [];

function singularClosure(equations: readonly Form[], kept: number): Closure {
  const exact = equations.map((equation) => equation.exact);
  const { coordinates, free, conditions } = eliminate(exact, kept, kept + equations.length);
  return {
    free,
    conditions: conditions.flatMap((condition) => [condition.halfspace(false), condition.halfspace(true).complement]),
    solved: (form) => form.width > kept ? formOf(form.exact.compose(coordinates)) : form,
  };
}

/** Solves `equations = 0` for as many coordinates, from `kept` on, by Gaussian elimination from the last. */
export function closureOf(equations: readonly Form[], kept: number, forms: FormTable): Closure {
  const pivots: Form[] = [];
  const pending = equations.slice();
  for (let width = kept + equations.length; width > kept; width--) {
    const size = (equation: Form): number => equation.width === width ? Math.abs(equation.entries[2 * width]) : 0;
    let best = 0;
    for (let i = 1; i < pending.length; i++) {
      if (size(pending[best]) === 0 || size(pending[i]) > size(pending[best])) best = i;
    }
    const pivot = pending[best];
    if (pivot.width < width) return singularClosure(equations, kept);
    pivots.push(pivot);
    pending[best] = pending[pending.length - 1];
    pending.pop();
    for (let i = 0; i < pending.length; i++) pending[i] = forms.substitute(pending[i], pivot);
  }
  const solved = (form: Form): Form => {
    for (const pivot of pivots) form = forms.substitute(form, pivot);
    return form;
  };
  return { free: 0, conditions: NO_CONDITIONS, solved };
}

/**
 * How regular equations, from this one on, meet a convex cell: in its relative interior if it has volume in each of
 * their orthants, and nowhere if it misses a closed one. Otherwise they at most touch it. The cell is restored.
 */
export function meetingOf(cell: CellStack, equations: readonly Form[], from = 0): "inside" | "nowhere" | "unsure" {
  if (from === equations.length) return "inside";
  const { dimension } = cell;
  for (const side of [equations[from].side(false), equations[from].side(true).complement]) {
    if (!cell.push(side)) return "nowhere";
    const meeting = cell.dimension < dimension ? "unsure" : meetingOf(cell, equations, from + 1);
    cell.pop();
    if (meeting !== "inside") return meeting;
  }
  return "inside";
}
