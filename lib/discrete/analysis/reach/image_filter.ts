// Bounding boxes and vertices rule out most pairs of a region and a set that it might lead into, before any row is
// composed.

import type { Affine } from "../../../maths/geometry/affine.ts";
import { vectorOf } from "../../../maths/geometry/halfspace.ts";
import { describeByRows, isListingCheaper } from "../../../maths/geometry/sets/conversion/description.ts";
import { spanningImages } from "../../../maths/geometry/sets/maps.ts";
import type { Polyhedron } from "../../../maths/geometry/sets/polyhedron.ts";
import { type LazyVector, sureSign } from "../../../maths/numeric/lazy_vector.ts";
import { checkpoint } from "../../../support/budget.ts";

type Box = readonly (readonly [low: number, high: number])[];

/** Rounding keeps order, so boxes that meet still do in doubles. */
function boxOfImage(set: Polyhedron, map: readonly Affine[]): Box {
  return map.map((value) => {
    const slopes = Array.from({ length: set.ambientDimension }, (_, j) => value.coefficient(j + 1));
    const { min, max } = set.range(slopes);
    const offset = value.coefficient(0);
    return [min?.add(offset).toNumber() ?? -Infinity, max?.add(offset).toNumber() ?? Infinity];
  });
}

/** Whether doubles prove that one face of the target has all the vectors on its far side. */
function isBeyondFace(vectors: readonly LazyVector[], { ambientDimension, halfspaces }: Polyhedron): boolean {
  return halfspaces.some((halfspace) => {
    const face = vectorOf(halfspace, ambientDimension + 1);
    return vectors.every((vector) => sureSign(face, vector) < 0);
  });
}

/** Remembers the boxes of non-empty polyhedra and of their images. Each source must always come with the same map. */
export class ImageFilter {
  readonly #images = new WeakMap<Polyhedron, Box>();
  readonly #boxes = new WeakMap<Polyhedron, Box>();
  readonly #spans = new WeakMap<Polyhedron, readonly LazyVector[]>();

  /** Some of the targets, among which are all that the image of the source meets. */
  near(source: Polyhedron, map: readonly Affine[], targets: readonly Polyhedron[]): readonly Polyhedron[] {
    if (targets.length <= 1) return targets;
    checkpoint();
    if (!this.#images.has(source)) this.#images.set(source, boxOfImage(source, map));
    const image = this.#images.get(source)!;
    const near = targets.filter((target) => {
      if (!this.#boxes.has(target)) this.#boxes.set(target, target.boundingBox());
      return this.#boxes.get(target)!.every(([low, high], j) => low <= image[j][1] && image[j][0] <= high);
    });
    const { ambientDimension, halfspaces } = source;
    // Listing the vertices costs about as much as one exact test for each row.
    if (near.length <= halfspaces.length || !isListingCheaper(ambientDimension, halfspaces.length, "elimination")) {
      return near;
    }
    if (!this.#spans.has(source)) {
      this.#spans.set(source, spanningImages(describeByRows(ambientDimension, halfspaces), map));
    }
    return near.filter((target) => !isBeyondFace(this.#spans.get(source)!, target));
  }
}
