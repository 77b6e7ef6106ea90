// A tree of cuts through a box, grown until one affine function fits the sampled map on each of its leaves.

import { Polyhedron } from "../../../maths/geometry/sets/polyhedron.ts";
import { errorAt, minimaxFit, type Observation } from "./affine_fit.ts";
import { bestCut, type Cut } from "./cuts.ts";
import { type AffineRow, apply } from "../rows.ts";
import { HALF_DIGITS, MARGIN, NEGLIGIBLE } from "../../ode/tolerances.ts";

/** The sampled map at a point `(1, z)`; nothing where it has no value. */
export type Oracle = (point: AffineRow) => Observation | undefined;

/** A convex part of the box: a leaf with a fit, or cut in two. */
export interface Patch {
  readonly polyhedron: Polyhedron;
  readonly depth: number;
  /** The vertices, as points `(1, z)`. */
  readonly corners: readonly AffineRow[];
  samples: Observation[];
  /** Absent if the map has no value at any sample. */
  fit?: readonly AffineRow[];
  /** The largest error at the samples. */
  error: number;
  split?: { readonly cut: Cut; readonly halves: readonly [Patch, Patch] };
}

/** A leaf must stay this far within the tolerance on its own samples, to leave room for the points between them. */
const HEADROOM = 0.88;
/** Samples in each leaf for each coefficient of a fit, and in the whole box at the start. */
const SAMPLES_PER_COEFFICIENT = 16;
const FIRST_SAMPLES = 600;
/** Samples keep this fraction of the way to the centre clear of the faces, since the map may jump there. */
const INSET = MARGIN * HALF_DIGITS;
/** How many sets of new points a fit must stand, unless its error is negligible. */
const TRIALS = 4;
const DEEPEST = 60;

/** Grows the tree. */
export class PatchTree {
  readonly root: Patch;
  readonly leaves: Patch[];
  readonly #oracle: Oracle;
  readonly #random: () => number;
  readonly #batch: number;

  constructor(readonly box: readonly (readonly [number, number])[], oracle: Oracle, random: () => number) {
    this.#oracle = oracle;
    this.#random = random;
    this.#batch = SAMPLES_PER_COEFFICIENT * (box.length + 1);
    const first = this.#observe(Array.from({ length: FIRST_SAMPLES }, () => this.pointInBox()));
    this.root = this.#patch(Polyhedron.from({ box }), 0, first);
    this.leaves = [this.root];
  }

  /** Cuts the worst leaves until all fit or there are `most`. Small leaves wait, so a jump cannot use up all. */
  grow(kinks: readonly Cut[], most: number): void {
    const urgency = ({ error, depth }: Patch): number => Math.log2(error) - depth / 2;
    const open = this.leaves.filter(({ error }) => error > HEADROOM);
    while (open.length > 0 && this.leaves.length < most) {
      const patch = open.sort((a, b) => urgency(a) - urgency(b)).pop()!;
      const cut = patch.depth < DEEPEST ? bestCut(patch.samples, patch.fit!, kinks) : undefined;
      const halves = cut && this.#halve(patch, cut);
      if (!halves) continue;
      Object.assign(patch, { split: { cut, halves }, samples: [] });
      this.leaves.splice(this.leaves.indexOf(patch), 1, ...halves);
      open.push(...halves.filter(({ error }) => error > HEADROOM));
    }
  }

  /** The leaf that holds a point. */
  leafAt(point: AffineRow): Patch {
    let patch = this.root;
    while (patch.split) patch = patch.split.halves[apply(patch.split.cut.row, point) >= 0 ? 0 : 1];
    return patch;
  }

  /** A point drawn evenly from the box. */
  pointInBox(): AffineRow {
    return Float64Array.of(1, ...this.box.map(([low, high]) => low + (high - low) * this.#random()));
  }

  /** A random mixture of a few corners. Many lie near edges and faces, where the errors of a fit are largest. */
  pointIn(corners: readonly AffineRow[]): AffineRow {
    const point = new Float64Array(corners[0].length);
    const count = 2 + Math.floor(this.#random() * point.length);
    for (let k = 0; k < count; k++) {
      const corner = corners[Math.floor(this.#random() * corners.length)];
      const weight = -Math.log(1 - this.#random()) + INSET;
      for (let j = 0; j < point.length; j++) point[j] += weight * corner[j];
    }
    return point.map((entry) => entry / point[0]);
  }

  #observe(points: readonly AffineRow[]): Observation[] {
    return points.flatMap((point) => this.#oracle(point) ?? []);
  }

  #halve({ polyhedron, depth, samples }: Patch, { row, halfspace }: Cut): [Patch, Patch] | undefined {
    const sets = [halfspace, halfspace.complement].map((side) => polyhedron.intersect([side]));
    if (sets.some(({ dimension }) => dimension < this.box.length)) return undefined;
    const [first, second] = sets.map((set, k) =>
      this.#patch(set.minimal(), depth + 1, samples.filter(({ point }) => (k === 0 ? 1 : -1) * apply(row, point) > 0))
    );
    return [first, second];
  }

  #patch(polyhedron: Polyhedron, depth: number, inherited: readonly Observation[]): Patch {
    const vertices = polyhedron.exactVertices().map((vertex) => [1, ...vertex.map((z) => z.toNumber())]);
    const centre = vertices[0].map((_, j) => vertices.reduce((sum, vertex) => sum + vertex[j], 0) / vertices.length);
    const corners = vertices.map((vertex) => Float64Array.from(vertex, (z, j) => z + INSET * (centre[j] - z)));
    const draw = (count: number): AffineRow[] => Array.from({ length: count }, () => this.pointIn(corners));
    const samples = [
      ...inherited,
      ...this.#observe([...corners, ...draw(Math.max(0, this.#batch - inherited.length))]),
    ];
    const patch: Patch = { polyhedron, depth, corners, samples, error: 0 };
    if (samples.length === 0) return patch;
    refit(patch);
    // A fit that passes is not believed before it has stood new points, and then a hunt near its worst ones.
    for (let trial = 0; trial < (patch.error > NEGLIGIBLE ? TRIALS : 1) && patch.error <= HEADROOM; trial++) {
      const added = this.#observe(trial % 2 === 0 ? draw(this.#batch) : this.#nearWorst(patch));
      samples.push(...added);
      patch.error = Math.max(patch.error, ...added.map((sample) => errorAt(patch.fit!, sample)));
      if (patch.error > HEADROOM) refit(patch);
    }
    return patch;
  }

  /** Points a random part of the way from the samples with the largest errors to a corner. */
  #nearWorst({ samples, fit, corners }: Patch): AffineRow[] {
    const ranked = samples.map((sample) => ({ ...sample, error: errorAt(fit!, sample) })).sort((a, b) =>
      b.error - a.error
    );
    return ranked.slice(0, this.#batch / 2).map(({ point }) => {
      const corner = corners[Math.floor(this.#random() * corners.length)];
      const fraction = this.#random() ** 2;
      return point.map((z, j) => z + fraction * (corner[j] - z));
    });
  }
}

function refit(patch: Patch): void {
  const fit = patch.fit = minimaxFit(patch.samples);
  patch.error = patch.samples.reduce((most, sample) => Math.max(most, errorAt(fit, sample)), 0);
}
