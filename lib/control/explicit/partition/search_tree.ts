// A binary search tree over polyhedra, after Tøndel, Johansen and Bemporad, "Evaluation of piecewise affine control via
// binary search tree". Its leaves hold short lists, since telling the last few regions apart would take most nodes.

import { checkpoint } from "../../../support/budget.ts";
import { depthOf, FloatPolyhedron } from "../parametric/float_polyhedron.ts";
import { type AffineRow, between, opposite, raised, RESOLUTION, valueAt } from "../parametric/rows.ts";
import type { RegionFace } from "../parametric/program.ts";
import { REACH } from "./cell.ts";
import { evenlySpread } from "../../../support/collections.ts";

/** A leaf lists the polyhedra that may hold a point. A fork sends it `above` if `plane` is at least 0 there. */
export type SearchNode =
  | { readonly candidates: readonly number[] }
  | { readonly plane: AffineRow; readonly above: SearchNode; readonly below: SearchNode };

/** The part of a polyhedron that lies within a node. */
export interface Fragment {
  readonly index: number;
  readonly set: FloatPolyhedron<RegionFace>;
  /** Points of it that span it roughly. */
  readonly samples: readonly (readonly number[])[];
}

/** How far a tree is grown. */
export interface TreeEffort {
  /** A list of this many polyhedra is not split. */
  readonly leafSize: number;
  /** The lists together are at most this many times as long as the list of all polyhedra. */
  readonly mostRepeats: number;
  /** How many planes are tried at a fork. */
  readonly planesTried: number;
}

/** Beyond a sharp corner, a point can be within `REACH` of every face and yet much further from the polyhedron. */
const BOX_MARGIN = 1000 * REACH;
/** A plane is judged by this many fragments at most. */
const FRAGMENTS_SAMPLED = 32;

/** A whole polyhedron as a fragment. */
export function fragmentOf(set: FloatPolyhedron<RegionFace>, index: number): Fragment {
  return { index, set, samples: set.extent.points };
}

/** The face that seems to leave the fewest fragments on its fuller side, judged by samples. */
export function bestPlane(
  fragments: readonly Fragment[],
  faces: readonly RegionFace[],
  planesTried: number,
): RegionFace | undefined {
  const judges = evenlySpread(fragments, FRAGMENTS_SAMPLED);
  let best: RegionFace | undefined;
  let least = Infinity;
  for (const face of evenlySpread(faces, planesTried)) {
    let above = 0;
    let below = 0;
    for (const { samples } of judges) {
      let sides = 0;
      for (let k = 0; k < samples.length && sides < 3; k++) {
        const value = valueAt(face.row, samples[k]);
        sides |= value > RESOLUTION ? 1 : value < -RESOLUTION ? 2 : 0;
      }
      above += sides & 1;
      below += sides >> 1;
    }
    const score = above * above + below * below;
    if (score >= least) continue;
    best = face;
    least = score;
  }
  return best;
}

/** A point of a fragment at which a row is above `least`, if there is one. */
function pointAbove({ set, samples }: Fragment, row: AffineRow, least: number): readonly number[] | undefined {
  const sample = samples.find((point) => valueAt(row, point) > least);
  if (sample) return sample;
  const { value, point } = set.maximize(row, least);
  return value > least ? point : undefined;
}

/** The part of a fragment on one side of a face, given a point on that side. */
function clip(fragment: Fragment, face: RegionFace, inside: readonly number[]): Fragment {
  const height = valueAt(face.row, inside);
  const samples = fragment.samples.map((point) => {
    const value = valueAt(face.row, point);
    return value >= 0 ? point : between(inside, point, height / (height - value));
  });
  return { index: fragment.index, set: new FloatPolyhedron([...fragment.set.faces, face], inside), samples };
}

/** The fragments on each side of a plane. With `keepsTouching`, those that only touch it from below are above too. */
export function splitFragments(
  fragments: readonly Fragment[],
  row: AffineRow,
  keepsTouching: boolean,
): [Fragment[], Fragment[]] {
  const upper = { row, strict: false, isOuter: true };
  const lower = { ...opposite(upper), isOuter: true };
  const above: Fragment[] = [];
  const below: Fragment[] = [];
  for (const fragment of fragments) {
    checkpoint();
    const low = pointAbove(fragment, lower.row, RESOLUTION);
    const high = low && pointAbove(fragment, row, RESOLUTION);
    if (!low) above.push(fragment);
    else if (!high) {
      below.push(fragment);
      if (keepsTouching && pointAbove(fragment, row, -REACH)) above.push(fragment);
    } else {
      above.push(clip(fragment, upper, high));
      below.push(clip(fragment, lower, low));
    }
  }
  return [above, below];
}

/**
 * A tree over some polyhedra. Where a law may jump, a point on a border needs all the polyhedra that touch it, and
 * `keepsTouching` lists them.
 */
export function buildTree(
  sets: readonly FloatPolyhedron<RegionFace>[],
  { leafSize, mostRepeats, planesTried }: TreeEffort,
  keepsTouching: boolean,
): SearchNode {
  const grow = (fragments: readonly Fragment[], repeats: number): SearchNode => {
    const leaf = { candidates: fragments.map(({ index }) => index) };
    if (fragments.length <= leafSize) return leaf;
    const faces = evenlySpread(fragments, planesTried).flatMap(({ set }) =>
      set.faces.filter(({ isOuter }) => !isOuter)
    );
    const face = bestPlane(fragments, faces, planesTried);
    if (!face) return leaf;
    const sides = splitFragments(fragments, face.row, keepsTouching);
    const growth = (sides[0].length + sides[1].length) / fragments.length;
    if (repeats * growth > mostRepeats || sides.some(({ length }) => length === fragments.length)) return leaf;
    const [above, below] = sides.map((side) => grow(side, repeats * growth));
    return { plane: raised(face.row, keepsTouching ? RESOLUTION : 0), above, below };
  };
  // The widest come first in each list, since most points lie in them.
  const widths = sets.map(({ faces, point }) => depthOf(faces.map(({ row }) => row), point));
  return grow(sets.map(fragmentOf).sort((a, b) => widths[b.index] - widths[a.index]), 1);
}

/** Finds the few polyhedra that may hold a point: by a tree, and then by their bounding boxes. */
export class RegionIndex {
  readonly #root: SearchNode;
  /** The least and the greatest value of each coordinate of each polyhedron. One array is much quicker to scan. */
  readonly #boxes: Float64Array;

  constructor(root: SearchNode, sets: readonly FloatPolyhedron[]) {
    this.#root = root;
    this.#boxes = new Float64Array(sets.length * 2 * (sets[0]?.point.length ?? 0));
    let at = 0;
    for (const { extent: { lower, upper } } of sets) {
      for (let j = 0; j < lower.length; j++) {
        this.#boxes[at++] = lower[j] - BOX_MARGIN;
        this.#boxes[at++] = upper[j] + BOX_MARGIN;
      }
    }
  }

  candidatesAt(point: readonly number[]): number[] {
    let node = this.#root;
    while ("plane" in node) node = valueAt(node.plane, point) >= 0 ? node.above : node.below;
    const boxes = this.#boxes;
    return node.candidates.filter((index) => {
      for (let j = 0, at = 2 * index * point.length; j < point.length; j++, at += 2) {
        if (point[j] < boxes[at] || point[j] > boxes[at + 1]) return false;
      }
      return true;
    });
  }
}
