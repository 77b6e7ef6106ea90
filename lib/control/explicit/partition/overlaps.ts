// The solutions for several sequences of modes overlap. Each cell gives up the part on which another is cheaper.

import { applyMatrix, combineMatrices, type FloatMatrix, identityMatrix } from "../../../maths/numeric/float_matrix.ts";
import { definiteBlock } from "../../../maths/solver/semidefinite.ts";
import { checkpoint } from "../../../support/budget.ts";
import { facesOfEquations } from "../parametric/affine_hull.ts";
import { FloatPolyhedron } from "../parametric/float_polyhedron.ts";
import { groupByNumbers } from "../parametric/grouping.ts";
import { addMultiple, type Face, lengthOf, raised, RESOLUTION, scaled, valueAt } from "../parametric/rows.ts";
import { costAt, type LawCell } from "./cell.ts";
import { exactPolyhedron } from "./exact.ts";

/** The solution for one sequence of modes. Its cells tile a convex set, on which the cost is convex. */
export interface SequenceLaw {
  readonly cells: readonly LawCell[];
  /** The faces of that set. */
  readonly boundary: readonly Face[];
}

/** A convex set on which a cell loses to the cells of one other sequence. Their cost is the greatest of `costs`. */
interface Loss {
  readonly faces: readonly Face[];
  readonly costs: readonly FloatMatrix[];
  /** Faces whose strict ones mark the points of the set that the rival does not hold. */
  readonly limits: readonly Face[];
}

/** How much of the difference of two costs may be rounding. */
export function noiseIn(first: FloatMatrix, second: FloatMatrix): number {
  let size = 0;
  for (let i = 0; i < first.length; i++) size = Math.max(size, lengthOf(first[i]), lengthOf(second[i]));
  return RESOLUTION / 10 * size;
}

/**
 * The faces of the set where a cell loses to a rival: none if it loses everywhere, `wins` if nowhere, and `curved` if
 * their costs differ by more than an affine function.
 */
export function whereDearer(
  { cost }: LawCell,
  { cost: other }: LawCell,
  losesTies: boolean,
): Face[] | "wins" | "curved" {
  const noise = noiseIn(cost, other);
  for (let i = 1; i < cost.length; i++) {
    for (let j = 1; j <= i; j++) if (Math.abs(cost[i][j] - other[i][j]) > noise) return "curved";
  }
  const first = addMultiple(cost[0], -1, other[0]);
  const slope = 2 * lengthOf(first, 1);
  if (slope > noise) return [{ row: raised(scaled(first, 2 / slope), -first[0] / slope), strict: false }];
  return first[0] > noise || (losesTies && first[0] >= -noise) ? [] : "wins";
}

/** The values of a form on all pairs of some vectors. At a mixture of the vectors, it is a mixture of these. */
export function pairValues(form: FloatMatrix, vectors: FloatMatrix): number[] {
  return vectors.flatMap((vector, i) => applyMatrix(vectors.slice(i), applyMatrix(form, vector)));
}

/** Whether a cell is shown to cost no less than a rival on a set. False also if that is true but hard to show. */
function isDearerOn(set: FloatPolyhedron, cell: LawCell, rival: LawCell): boolean {
  const excess = cell.cost.map((row, i) => addMultiple(row, -1, rival.cost[i]));
  const noise = noiseIn(cell.cost, rival.cost);
  if (costAt(excess, set.point) <= 0) return false;
  if (definiteBlock(combineMatrices([1, noise], [excess, identityMatrix(excess.length)])) === excess.length) {
    return true;
  }
  const { lower, upper, points } = set.extent;
  if (![...lower, ...upper].every(Number.isFinite) || points.some((it) => costAt(excess, it) < -noise)) return false;
  const closure = exactPolyhedron(set.minimal().faces, { scales: set.point.map(() => 1), origin: scaled(set.point, 0) })
    .closure();
  const vertices = closure.exactVertices().map((vertex) => [1, ...vertex.map((it) => it.toNumber())]);
  return pairValues(excess, vertices).every((value) => value >= -noise);
}

/** The faces of a set on which a cell is shown to lose to a rival, if there is one. */
export function whereBeaten(cell: LawCell, rival: LawCell, losesTies: boolean): readonly Face[] | undefined {
  const verdict = whereDearer(cell, rival, losesTies);
  if (typeof verdict !== "string") return [...rival.set.faces, ...verdict];
  const shared = verdict === "curved" && intersection(cell, rival);
  return shared && isDearerOn(shared, cell, rival) ? rival.set.faces : undefined;
}

/** The sets on which a cell loses to the cells of another sequence. */
function lossesOf(cell: LawCell, rivals: SequenceLaw, losesTies: boolean, isLinear: boolean): Loss[] {
  checkpoint();
  const near = rivals.cells.filter((rival) => !rival.isFlat && rival.set.mayMeet(cell.set, RESOLUTION));
  if (!isLinear) {
    return near.flatMap((rival) => {
      const faces = whereBeaten(cell, rival, losesTies);
      return faces ? [{ faces, costs: [rival.cost], limits: faces }] : [];
    });
  }
  // A convex piecewise affine cost is the greatest of its pieces, so the cell must lose to all of them at once.
  const faces = [...rivals.boundary];
  for (const rival of near) {
    const verdict = whereDearer(cell, rival, losesTies);
    if (typeof verdict === "string" || cell.set.missesByBox(verdict)) return [];
    faces.push(...verdict);
  }
  const limits = near.flatMap(({ set }) => set.faces);
  return near.length > 0 ? [{ faces, costs: near.map(({ cost }) => cost), limits }] : [];
}

/** The loss to the cheapest rival at a point, if there is any. */
function worstLossAt(losses: readonly Loss[], point: readonly number[]): Loss | undefined {
  let worst: Loss | undefined;
  let least = Infinity;
  for (const loss of losses) {
    if (!loss.faces.every(({ row }) => valueAt(row, point) > 0)) continue;
    const cost = Math.max(...loss.costs.map((form) => costAt(form, point)));
    if (cost >= least) continue;
    worst = loss;
    least = cost;
  }
  return worst;
}

/**
 * What is left of a set. Only rivals that are the cheapest somewhere cut it, since the others would only break it into
 * more pieces. `taken` collects their limits.
 */
function remainder(set: FloatPolyhedron, all: readonly Loss[], taken: Face[]): FloatPolyhedron[] {
  const losses = all.filter(({ faces }) => !set.missesByBox(faces));
  let worst = worstLossAt(losses, set.point);
  while (!worst && losses.length > 0) {
    const shared = FloatPolyhedron.solid([...set.faces, ...losses.at(-1)!.faces], set.point);
    if (shared) worst = worstLossAt(losses, shared.point);
    else losses.pop();
  }
  if (!worst) return [set];
  taken.push(...worst.limits);
  const rest = losses.filter((loss) => loss !== worst);
  return set.subtract(worst.faces).flatMap((part) => remainder(part, rest, taken));
}

function intersection(first: LawCell, second: LawCell): FloatPolyhedron | undefined {
  return FloatPolyhedron.solid([...first.set.faces, ...second.set.faces], first.set.point);
}

/** The flat parts of a cell on the planes of those faces that are strict. A rival with such a face leaves them. */
export function partsOnStrictFaces(cell: LawCell, faces: readonly Face[]): LawCell[] {
  const planes = groupByNumbers(faces.filter(({ strict }) => strict), ({ row }) => row, RESOLUTION);
  return planes.flatMap(([{ row }]) => {
    const set = FloatPolyhedron.nonEmpty([...cell.set.faces, ...facesOfEquations([row])], cell.set.point);
    return set ? [{ ...cell, set, isFlat: true }] : [];
  });
}

/** The parts of a cell of `laws[own]` on which no other sequence is known to be cheaper. The first wins a tie. */
export function cheapestParts(cell: LawCell, laws: readonly SequenceLaw[], own: number, isLinear: boolean): LawCell[] {
  if (cell.isFlat) return [cell];
  const losses = laws.flatMap((law, other) => other === own ? [] : lossesOf(cell, law, other < own, isLinear));
  const taken: Face[] = [];
  const parts = remainder(cell.set, losses, taken);
  return [...parts.map((set) => ({ ...cell, set })), ...partsOnStrictFaces(cell, taken)];
}

/** The cells that share a set with an interior with another, since neither is known to be the cheaper throughout. */
export function overlappingCells(cells: readonly LawCell[]): Set<LawCell> {
  const found = new Set<LawCell>();
  cells.forEach((cell, i) => {
    checkpoint();
    for (const other of cells.slice(0, i)) {
      if ((found.has(cell) && found.has(other)) || !other.set.mayMeet(cell.set, RESOLUTION)) continue;
      if (whereDearer(cell, other, true) === "curved" && intersection(cell, other)) found.add(cell).add(other);
    }
  });
  return found;
}
