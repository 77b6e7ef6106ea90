// As released in 0.1.0, and kept as an oracle: linear programs alone, with no vertices.
import { CellStack } from "../../../../lib/maths/geometry/kernel/cell_stack.ts";
import { type Halfspace, NOWHERE } from "../../../../lib/maths/geometry/halfspace.ts";

/** Pushes all the half-spaces, or none if that leaves no point. */
export function pushAll(stack: CellStack, halfspaces: readonly Halfspace[]): boolean {
  const depth = stack.depth;
  if (halfspaces.every((halfspace) => stack.push(halfspace))) return true;
  popTo(stack, depth);
  return false;
}

/** Pops until `depth` pushes are left. */
export function popTo(stack: CellStack, depth: number): void {
  while (stack.depth > depth) stack.pop();
}

/** A stack that holds the intersection, or `undefined` if that is empty. */
export function stackOf(dimension: number, halfspaces: readonly Halfspace[]): CellStack | undefined {
  const stack = new CellStack(dimension);
  return pushAll(stack, halfspaces) ? stack : undefined;
}

/** Whether the half-space holds on the stack's whole set. */
export function implies(stack: CellStack, halfspace: Halfspace): boolean {
  if (!stack.push(halfspace.complement)) return true;
  stack.pop();
  return false;
}

/** Those rows that neither the stack nor the other kept rows imply. Halving takes n log n pushes instead of n². */
function neededRows(stack: CellStack, rows: readonly Halfspace[]): Halfspace[] {
  const open = rows.filter((row) => !implies(stack, row));
  if (open.length <= 1) return open;
  const given = (assumed: readonly Halfspace[], tested: readonly Halfspace[]): Halfspace[] => {
    const depth = stack.depth;
    pushAll(stack, assumed);
    const needed = neededRows(stack, tested);
    popTo(stack, depth);
    return needed;
  };
  const early = open.slice(0, open.length >> 1), late = given(early, open.slice(early.length));
  return [...given(late, early), ...late];
}

/** Pairs of opposite rows that cut out the affine hull of the set in `whole`. They are left pushed on `hull`. */
function hullEqualities(whole: CellStack, rows: readonly Halfspace[], hull: CellStack): Halfspace[] {
  const equalities: Halfspace[] = [];
  for (const halfspace of rows) {
    if (hull.dimension === whole.dimension) break;
    if (!whole.vanishes(halfspace.row) || hull.vanishes(halfspace.row)) continue;
    const pair = [halfspace, halfspace.complement.closure];
    pushAll(hull, pair);
    equalities.push(...pair);
  }
  return equalities;
}

/** The same point set with no redundant row. A flat set starts with its equalities, as pairs of opposite rows. */
export function withoutRedundancy(dimension: number, halfspaces: readonly Halfspace[]): Halfspace[] {
  const rows = [...new Map(halfspaces.map((halfspace) => [halfspace.key, halfspace])).values()];
  const whole = stackOf(dimension, rows);
  if (!whole) return [NOWHERE];
  const hull = new CellStack(dimension);
  return [...hullEqualities(whole, rows, hull), ...neededRows(hull, rows)];
}
