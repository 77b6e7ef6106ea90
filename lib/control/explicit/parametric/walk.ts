// The walk from region to region of a multiparametric program. It is also the check of the cover: a facet is left
// only when it is known to lie on the boundary of the feasible set, or wholly against other regions.

import { seededRandom } from "../../../maths/numeric/random.ts";
import { Basis, toggled } from "./basis.ts";
import { FloatPolyhedron, largestBall, rowsBroken } from "./float_polyhedron.ts";
import {
  addMultiple,
  type AffineRow,
  areClose,
  type Face,
  lengthOf,
  onPlanes,
  raised,
  RESOLUTION,
  ROUNDING,
  scaled,
  valueAt,
} from "./rows.ts";
import { crossFacet, deadEnd, type PathEnd } from "./pivoting.ts";

/** A facet of a critical region. */
export interface Facet extends Face {
  strict: boolean;
  /** Whether it lies on the boundary of the feasible set. */
  isOuter: boolean;
  /** The constraint whose basic value it is, or -1 for a face of the domain. */
  readonly constraint: number;
  /** A region on its other side. */
  beyond: CriticalRegion | undefined;
}

/** The parameters at which one basis is optimal. */
export interface CriticalRegion {
  readonly set: FloatPolyhedron<Facet>;
  /** The constraints that hold with equality throughout, active or not. They determine the decisions. */
  readonly tightKey: string;
  readonly decisions: readonly AffineRow[];
  readonly inwardShift: readonly number[];
}

/** What the check of the cover found. The walk adds to it. */
export interface Cover {
  /** How many facets were followed. */
  facets: number;
  /** Points on facets behind which neither a region nor the boundary was found. */
  readonly holes: (readonly number[])[];
}

/** Whether a path through a facet has shown that nothing is feasible beyond it. If so, the facet is marked. */
function isMarkedOuter(facet: Facet, end: PathEnd): boolean {
  if (end.kind !== "infeasible") return false;
  facet.isOuter = true;
  facet.strict = end.strict;
  return true;
}

class Walk {
  readonly regions = new Map<string, CriticalRegion>();
  readonly #pending: { region: CriticalRegion; basis: Basis }[] = [];
  readonly #domain: readonly Facet[];
  readonly #cover: Cover;
  readonly #random = seededRandom(2);

  constructor(domain: readonly Face[], cover: Cover) {
    // Of equal faces the last stays, and that must be a strict one if there is any.
    this.#domain = domain.toSorted((a, b) => Number(a.strict) - Number(b.strict))
      .map(({ row, strict }) => ({ row, strict, isOuter: true, constraint: -1, beyond: undefined }));
    this.#cover = cover;
  }

  /** The region of a basis, which is new or known, unless it holds no ball of this radius. */
  visit(basis: Basis, near: readonly number[], radius = ROUNDING): CriticalRegion | undefined {
    const key = basis.active.join();
    if (this.regions.has(key)) return this.regions.get(key);
    const faces: Facet[] = [];
    const tight = [...basis.active];
    for (let constraint = 0; constraint < basis.values.length; constraint++) {
      const value = basis.values[constraint];
      const length = lengthOf(value, 1);
      if (length > 0) {
        faces.push({ row: scaled(value, 1 / length), strict: false, isOuter: false, constraint, beyond: undefined });
      } else if ((value[0] || basis.perturbations[constraint]) < 0) return undefined;
      else if (value[0] === 0 && !tight.includes(constraint)) tight.push(constraint);
    }
    const set = FloatPolyhedron.solid([...faces, ...this.#domain], near, radius)?.minimal();
    if (!set) return undefined;
    const tightKey = tight.sort((a, b) => a - b).join();
    const region = { set, tightKey, decisions: basis.decisions, inwardShift: basis.inwardShift(tight) };
    this.regions.set(key, region);
    this.#pending.push({ region, basis });
    return region;
  }

  *run(): Generator<void> {
    for (let next = this.#pending.pop(); next; next = this.#pending.pop()) {
      const { region: { set }, basis } = next;
      for (const facet of set.faces) {
        this.#cover.facets++;
        if (facet.isOuter) continue;
        this.#settle(basis, set, facet);
        // A strict constraint has no margin until it is active, so the plane goes with the region beyond.
        if (basis.conditions.constraints[facet.constraint].strict && !basis.active.includes(facet.constraint)) {
          const reversed = scaled(facet.row, -1);
          facet.strict = !facet.beyond?.set.faces.some(({ row, strict }) => strict && areClose(row, reversed));
        }
      }
      yield;
    }
  }

  /** Finds what lies beyond a facet. If only one pivot leads on, the two bases share the whole facet. */
  #settle(basis: Basis, set: FloatPolyhedron<Facet>, facet: Facet): void {
    const active = toggled(basis.active, facet.constraint);
    facet.beyond = this.regions.get(active.join());
    if (facet.beyond) return;
    const { isDiagonal, falls } = basis.pivotColumn(facet.constraint);
    const partners: number[] = [];
    for (let i = 0; i < falls.length; i++) if (falls[i] > 0) partners.push(i);
    if (!isDiagonal && partners.length === 0 && isMarkedOuter(facet, deadEnd(basis, facet.constraint, falls))) return;
    const pivots = isDiagonal ? [active] : partners.map((partner) => toggled(active, partner));
    const known = pivots.map((pivot) => this.regions.get(pivot.join()));
    if (pivots.length === 1 && !known[0]) {
      const next = Basis.of(basis.conditions, pivots[0]);
      known[0] = next && this.visit(next, set.point, RESOLUTION);
    }
    // Each point of the facet lies in the region of one pivot, so it is covered if all those regions are known.
    if (known.length > 0 && known.every((region) => region)) facet.beyond = known[0];
    else this.#coverFacet(basis, set, facet, known.filter((region) => region !== undefined));
  }

  /** The region beyond a point on a facet, and whether it shares the whole facet. `known` are likely ones. */
  #cross(
    basis: Basis,
    facet: Facet,
    point: readonly number[],
    known: readonly CriticalRegion[],
  ): [CriticalRegion?, boolean?] {
    const holds = ({ set }: CriticalRegion): boolean =>
      set.faces.every(({ row }) => valueAt(row, point) > -2 * RESOLUTION);
    const likely = known.find(holds);
    if (likely) return [likely, false];
    const end = crossFacet(basis, facet.row, point);
    if (isMarkedOuter(facet, end) || end.kind !== "optimal") return [];
    const region = this.visit(end.basis, point);
    return region && holds(region) ? [region, end.keepsSolution] : [];
  }

  /** Crosses a facet, takes away the part that the region beyond covers, and crosses again in what is left. */
  #coverFacet(basis: Basis, set: FloatPolyhedron<Facet>, facet: Facet, known: readonly CriticalRegion[]): void {
    const plane = facet.row;
    const normal = plane.slice(1);
    const project = (point: readonly number[]): number[] => addMultiple(point, -valueAt(plane, point), normal);
    const rows = set.faces.filter((other) => other !== facet).map(({ row }) => onPlanes(row, [plane]));
    const parts = [{ rows, ball: largestBall(rows, set.point) }].filter(({ ball }) => ball.radius > ROUNDING);
    for (let part = parts.pop(); part; part = parts.pop()) {
      const { center, radius } = part.ball;
      // A centre often lies where several regions meet, and a random point never does.
      const offset = center.map(() => (this.#random() - 0.5) / Math.sqrt(center.length));
      const point = project(addMultiple(center, radius, offset));
      const [beyond, sharesFacet] = this.#cross(basis, facet, point, known);
      if (facet.isOuter) return;
      if (!beyond) {
        if (radius > RESOLUTION) this.#cover.holes.push(point);
        continue;
      }
      facet.beyond = beyond;
      if (sharesFacet && radius > RESOLUTION) return;
      const inside = [...part.rows];
      const borders = beyond.set.faces.map(({ row }) => onPlanes(row, [plane]));
      for (const border of rowsBroken(borders, part.rows, center)) {
        const rest = [...inside, raised(scaled(border, -1), -2 * RESOLUTION)];
        const ball = largestBall(rest, point);
        if (ball.radius <= RESOLUTION) continue;
        parts.push({ rows: rest, ball });
        inside.push(border);
      }
    }
  }
}

/** All critical regions within a domain, from a basis that is optimal at `start`. Yields once for each. */
export function* walkRegions(
  first: { readonly basis: Basis; readonly start: readonly number[] },
  domain: readonly Face[],
  cover: Cover,
): Generator<void, CriticalRegion[]> {
  const walk = new Walk(domain, cover);
  if (!walk.visit(first.basis, first.start)) cover.holes.push(first.start);
  yield* walk.run();
  return [...walk.regions.values()];
}
