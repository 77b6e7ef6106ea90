// Stacks of half-spaces, and the removal of redundant rows.

import { checkpoint } from "../../../support/budget.ts";
import { LazyVector, roughProduct, sureSign } from "../../numeric/lazy_vector.ts";
import { equalityOf, type Halfspace, vectorOf } from "../halfspace.ts";
import { CellStack } from "../kernel/cell_stack.ts";
import { describeByRows, EMPTY, isListingCheaper, type MinimalRows } from "./conversion/description.ts";

/** Up to this many rows, halving is quicker than Clarkson's method. */
const MOST_ROWS_HALVED = 16;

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
  const early = open.slice(0, open.length >> 1);
  const late = given(early, open.slice(early.length));
  return [...given(late, early), ...late];
}

/** Pairs of opposite rows that cut out the affine hull of the set in `whole`. They are left pushed on `hull`. */
function hullEqualities(whole: CellStack, rows: readonly Halfspace[], hull: CellStack): Halfspace[] {
  const equalities: Halfspace[] = [];
  for (const halfspace of rows) {
    if (hull.dimension === whole.dimension) break;
    if (!whole.vanishes(halfspace.row) || hull.vanishes(halfspace.row)) continue;
    const pair = equalityOf(halfspace);
    pushAll(hull, pair);
    equalities.push(...pair);
  }
  return equalities;
}

/** The row that a ray from `centre` to `target` crosses first, and whether a point is found that breaks it alone. */
function firstCrossed(
  vectors: readonly LazyVector[],
  centre: Float64Array,
  target: Float64Array,
): { index: number; isProved: boolean } {
  const pointAt = (t: number): LazyVector =>
    LazyVector.ofDecimals(
      Array.from(centre, (x, j) => j === 0 ? 1 : (1 - t) * x / centre[0] + t * target[j] / target[0]),
    );
  const from = pointAt(0);
  const to = pointAt(1);
  let index = -1;
  let first = 1;
  let second = 1;
  vectors.forEach((vector, i) => {
    const slack = roughProduct(vector, from);
    const t = slack / (slack - roughProduct(vector, to));
    if (t > 0 && t < first) [index, first, second] = [i, t, first];
    else if (t > 0 && t < second) second = t;
  });
  const beyond = pointAt((first + second) / 2);
  return { index, isProved: vectors.every((vector, i) => sureSign(vector, beyond) === (i === index ? -1 : 1)) };
}

/**
 * Clarkson's method. Each row is tested against the few that are kept. If they do not imply it, a ray from the interior
 * point `centre` shows a row to keep. The rare row that doubles cannot prove to be needed is tested again at the end.
 */
function clarkson(dimension: number, rows: readonly Halfspace[], centre: Float64Array): Halfspace[] {
  const vectors = rows.map((row) => vectorOf(row, dimension + 1));
  const stack = new CellStack(dimension);
  const isProved = new Map<Halfspace, boolean>();
  for (const row of rows) {
    while (!isProved.has(row) && stack.push(row.complement)) {
      checkpoint();
      const target = stack.floatWitness();
      stack.pop();
      const crossed = target && firstCrossed(vectors, centre, target);
      const isNew = crossed !== undefined && crossed.index >= 0 && !isProved.has(rows[crossed.index]);
      const kept = isNew ? rows[crossed.index] : row;
      isProved.set(kept, isNew && crossed.isProved);
      stack.push(kept);
    }
  }
  const needed = rows.filter((row) => isProved.get(row) === true);
  const doubtful = rows.filter((row) => isProved.get(row) === false);
  const confirmed = new Set(doubtful.length > 0 ? neededRows(stackOf(dimension, needed)!, doubtful) : []);
  return rows.filter((row) => isProved.get(row) || confirmed.has(row));
}

/** The same points with no redundant row: from the vertices if there are many rows in few dimensions, else by linear programs. */
export function minimalRows(dimension: number, halfspaces: readonly Halfspace[]): MinimalRows {
  if (isListingCheaper(dimension, halfspaces.length, "tests")) return describeByRows(dimension, halfspaces);
  const rows = [...new Map(halfspaces.map((halfspace) => [halfspace.key, halfspace])).values()];
  const whole = stackOf(dimension, rows);
  if (!whole) return EMPTY;
  const centre = rows.length > MOST_ROWS_HALVED ? whole.floatWitness() : undefined;
  if (centre) return { halfspaces: clarkson(dimension, rows, centre), dimension };
  const hull = new CellStack(dimension);
  return { halfspaces: [...hullEqualities(whole, rows, hull), ...neededRows(hull, rows)], dimension: whole.dimension };
}
