// An exact partition from cells in doubles. Rounded one by one, cells would leave slivers between them and overlap.
// Cutting space in two again and again cannot, since both halves take the same exact plane.

import { Affine } from "../../../maths/geometry/affine.ts";
import type { Halfspace } from "../../../maths/geometry/halfspace.ts";
import { overCommonDenominator, Rational } from "../../../maths/numeric/rational.ts";
import { checkpoint } from "../../../support/budget.ts";
import { FloatPolyhedron } from "../parametric/float_polyhedron.ts";
import {
  type AffineRow,
  areClose,
  between,
  type Face,
  lengthOf,
  opposite,
  RESOLUTION,
  scaled,
  valueAt,
} from "../parametric/rows.ts";
import { bestCell, distanceOutside, type LawCell, REACH } from "../partition/cell.ts";
import { exactHalfspace, floatFace, type Frame } from "../partition/exact.ts";
import { bestPlane, type Fragment, fragmentOf, splitFragments } from "../partition/search_tree.ts";

/** No cut leaves less than this on either side. It is well above the thickness at which a fragment is dropped. */
const THINNEST = 10 * REACH;
const PLANES_TRIED = 64;

/** A point, exactly and in scaled doubles. */
export interface Anchor {
  readonly exact: readonly Rational[];
  readonly point: readonly number[];
}

/** An exact function with its constant changed, so that it has this value at a point. */
export function pinned(affine: Affine, { exact }: Anchor, value: Rational): Affine {
  const { integers, denominator } = overCommonDenominator(exact);
  return affine.minus(Affine.constant(affine.at([denominator, ...integers]).sub(value))).reduced();
}

/** Gives planes that differ only by rounding one exact form, which passes through any anchor that they come near. */
export class ExactPlanes {
  readonly #known: { row: AffineRow; halfspace: Halfspace }[] = [];
  readonly #frame: Frame;
  readonly #anchors: readonly Anchor[];

  /** `given` are planes that are known exactly. */
  constructor(frame: Frame, anchors: readonly Anchor[], given: readonly Halfspace[]) {
    const { scales } = frame;
    this.#frame = frame;
    this.#anchors = anchors;
    for (const halfspace of given) {
      const row = floatFace(halfspace, scales.length).row.map((entry, j) => entry * (scales[j - 1] ?? 1));
      this.#learn(scaled(row, 1 / lengthOf(row, 1)), halfspace.closure);
    }
  }

  /** The exact half-space of a face. */
  of(face: Face): Halfspace {
    const closed = this.#known.find(({ row }) => areClose(row, face.row))?.halfspace ?? this.#round(face);
    return face.strict ? closed.interior : closed;
  }

  #round(face: Face): Halfspace {
    const anchor = this.#anchors.find(({ point }) => Math.abs(valueAt(face.row, point)) <= THINNEST);
    const rounded = exactHalfspace(face, this.#frame).closure;
    const exact = anchor ? pinned(new Affine([...rounded.row]), anchor, Rational.ZERO).halfspace(false) : rounded;
    this.#learn(face.row, exact);
    return exact;
  }

  #learn(row: AffineRow, halfspace: Halfspace): void {
    this.#known.push({ row, halfspace }, { row: scaled(row, -1), halfspace: halfspace.complement.closure });
  }
}

/** A part of the partition, and the cells whose law may hold on it. */
export interface Tile {
  readonly set: FloatPolyhedron;
  readonly cells: readonly LawCell[];
}

/** What `bisect` needs to know of a law. */
export interface BisectedLaw {
  readonly cells: readonly LawCell[];
  /** Equal for cells that need not be told apart. */
  readonly labels: readonly unknown[];
  /** Whether the cells cover the whole of the set that is cut. */
  readonly fillsSet: boolean;
  /** Whether a tile gets all cells that overlap on it, and not only the cheapest at its centre. */
  readonly overlaps: boolean;
}

function chooseCell(
  { cells }: BisectedLaw,
  fragments: readonly Fragment[],
  point: readonly number[],
  limit: number,
): number {
  return bestCell(cells, fragments.map(({ index }) => index), point, { comparesCosts: true, limit });
}

/** Whether the plane of a face goes with the side that the face bounds. A strict face or a cheaper cell decides. */
function ownsPlane(law: BisectedLaw, fragments: readonly Fragment[], row: AffineRow, onPlane: number[]): boolean {
  const isStrict = (plane: AffineRow): boolean =>
    fragments.some(({ set }) => set.faces.some((face) => face.strict && areClose(face.row, plane)));
  const [above, below] = [row, scaled(row, -1)].map(isStrict);
  if (above !== below) return below;
  const winner = law.cells[chooseCell(law, fragments, onPlane, REACH)];
  return !winner || valueAt(row, winner.set.point) >= 0;
}

/** Cuts a set along the faces of the cells, until one law holds on each part. Parts with no law are left out. */
export function* bisect(
  law: BisectedLaw,
  set: FloatPolyhedron,
  fragments: readonly Fragment[] = law.cells.map((cell, i) => fragmentOf(cell.set, i)),
): Generator<Tile> {
  checkpoint();
  if (fragments.length === 0) return;
  const { cells, labels } = law;
  const isUniform = law.fillsSet && fragments.every(({ index }) => labels[index] === labels[fragments[0].index]);
  const cutting = isUniform ? [] : fragments.flatMap((it) => it.set.faces)
    .filter((face) => set.crosses(face, 2 * THINNEST) && set.crosses(opposite(face), 2 * THINNEST));
  while (cutting.length > 0) {
    const face = bestPlane(fragments, cutting, PLANES_TRIED)!;
    const { row } = face;
    const upper = { row, strict: false };
    const [above, below] = [upper, opposite(upper)].map((side) =>
      FloatPolyhedron.solid([...set.faces, side], set.point, THINNEST)
    );
    cutting.splice(cutting.indexOf(face), 1);
    if (!above || !below) continue;
    const height = valueAt(row, above.point);
    const onPlane = between(above.point, below.point, height / (height - valueAt(row, below.point)));
    const owns = ownsPlane(law, fragments, row, onPlane);
    const sides = splitFragments(fragments, row, false);
    yield* bisect(law, new FloatPolyhedron([...set.faces, { row, strict: !owns }], above.point), sides[0]);
    yield* bisect(
      law,
      new FloatPolyhedron([...set.faces, { ...opposite(upper), strict: owns }], below.point),
      sides[1],
    );
    return;
  }
  const best = cells[chooseCell(law, fragments, set.point, law.fillsSet ? Infinity : REACH)];
  const holding = fragments.filter(({ index }) => distanceOutside(cells[index], set.point, RESOLUTION) < Infinity);
  if (best) yield { set, cells: [best, ...law.overlaps ? holding.map(({ index }) => cells[index]) : []] };
}
