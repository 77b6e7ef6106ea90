// The points on the borders of a hybrid law. Bisection gives each plane wholly to one side, but the law may give a part
// of it to the other side, to a flat cell, or to none. These flat sets are put right here, exactly.

import type { Halfspace } from "../../../maths/geometry/halfspace.ts";
import type { Polyhedron } from "../../../maths/geometry/sets/polyhedron.ts";
import { combineMatrices } from "../../../maths/numeric/float_matrix.ts";
import { checkpoint } from "../../../support/budget.ts";
import { FloatPolyhedron } from "../parametric/float_polyhedron.ts";
import { areClose, type Face, opposite, RESOLUTION, scaled, translated } from "../parametric/rows.ts";
import type { LawCell } from "../partition/cell.ts";
import type { Frame } from "../partition/exact.ts";
import { noiseIn, pairValues, whereDearer } from "../partition/overlaps.ts";
import type { ExactPlanes } from "./bisection.ts";

/** An exact set on which the law of a cell holds. */
export interface Patch {
  readonly polyhedron: Polyhedron;
  /** The same set in doubles, or a larger one. */
  readonly outline: FloatPolyhedron;
  readonly cell: LawCell;
}

/** What the borders depend on, beside the patches. */
export interface BorderSetting {
  readonly planes: ExactPlanes;
  readonly frame: Frame;
  /** The faces of the feasible sets of all sequences of modes. The cost jumps only there. */
  readonly jumps: readonly Face[];
  hasSameResults(first: LawCell, second: LawCell): boolean;
}

/** A patch without the points on the strict faces of its cell. A face that would also cut off a sliver is passed over. */
function withoutStrictFaces(patch: Patch, planes: ExactPlanes): Patch {
  const { polyhedron, outline, cell } = patch;
  const touches = (halfspace: Halfspace): boolean => polyhedron.intersect([halfspace.closure.complement]).isEmpty();
  const faces = cell.set.faces.filter((face) => face.strict && outline.crosses(face, -RESOLUTION));
  return { ...patch, polyhedron: polyhedron.intersect(faces.map((face) => planes.of(face)).filter(touches)) };
}

/** The parts of a tile's boundary that the bisection gave away, where the cost may jump or a neighbour lost points. */
function cededParts(tile: Patch, lost: readonly Patch[], { planes, jumps }: BorderSetting): Patch[] {
  const { outline } = tile;
  const closed = withoutStrictFaces({ ...tile, polyhedron: tile.polyhedron.closure() }, planes);
  const facets = outline.faces.filter((face) => face.strict && jumps.some(({ row }) => areClose(row, face.row)));
  return [
    ...facets.map((face) => ({
      polyhedron: closed.polyhedron.intersect([planes.of(opposite(face))]),
      outline: new FloatPolyhedron([...outline.faces, opposite(face)], outline.maximize(opposite(face).row).point),
    })),
    ...lost.filter((it) => it.outline.mayMeet(outline, -RESOLUTION))
      .map((it) => ({ ...it, polyhedron: closed.polyhedron.intersect(it.polyhedron) })),
  ].filter(({ polyhedron }) => !polyhedron.isEmpty()).map((part) => ({ ...part, cell: tile.cell }));
}

/** The parts of a shared set that a newcomer and its holder each give up. If their border is curved, both keep it. */
function contest(
  shared: Polyhedron,
  newcomer: LawCell,
  holder: LawCell,
  { planes, frame, hasSameResults }: BorderSetting,
): { newcomerLoses?: Polyhedron; holderLoses?: Polyhedron } {
  if (hasSameResults(newcomer, holder)) return { newcomerLoses: shared };
  const { scales, origin } = frame;
  const { vertices, rays } = shared.closure().generators();
  const generators = [
    ...vertices.map((vertex) => [1, ...vertex.map((value, j) => value / scales[j] - origin[j])]),
    ...rays.map((ray) => [0, ...ray.map((value, j) => value / scales[j])]),
  ];
  const excess = pairValues(combineMatrices([1, -1], [newcomer.cost, holder.cost]), generators);
  const noise = noiseIn(newcomer.cost, holder.cost);
  if (excess.every((value) => value >= -noise)) return { newcomerLoses: shared };
  if (excess.every((value) => value <= noise)) return { holderLoses: shared };
  const [face] = [whereDearer(newcomer, holder, true)].flat().filter((it) => typeof it !== "string");
  if (!face) return {};
  const dearer = planes.of({ ...face, row: translated(face.row, scaled(origin, -1)) });
  return { newcomerLoses: shared.intersect([dearer]), holderLoses: shared.intersect([dearer.complement]) };
}

/** The patches with each point on a border given to the cheapest cell that holds it, and whether some overlap there. */
export function settleBorders(
  tiles: readonly Patch[],
  flats: readonly Patch[],
  setting: BorderSetting,
): { patches: Patch[]; overlaps: boolean } {
  const without = (patch: Patch, holes: readonly Polyhedron[]): Patch[] =>
    holes.length === 0 ? [patch] : patch.polyhedron.subtract(holes).map((polyhedron) => ({ ...patch, polyhedron }));
  let patches = tiles.map((tile) => withoutStrictFaces(tile, setting.planes));
  const lost = tiles.flatMap((tile, i) => without(tile, [patches[i].polyhedron]));
  let overlaps = false;
  for (const flat of [...tiles.flatMap((tile) => cededParts(tile, lost, setting)), ...flats]) {
    checkpoint();
    const holes: Polyhedron[] = [];
    patches = patches.flatMap((patch) => {
      if (!patch.outline.mayMeet(flat.outline, -RESOLUTION)) return [patch];
      const shared = patch.polyhedron.intersect(flat.polyhedron);
      if (shared.isEmpty()) return [patch];
      const { newcomerLoses, holderLoses } = contest(shared, flat.cell, patch.cell, setting);
      overlaps ||= !newcomerLoses && !holderLoses;
      if (newcomerLoses) holes.push(newcomerLoses);
      return without(patch, holderLoses ? [holderLoses] : []);
    });
    patches.push(...without(flat, holes));
  }
  return { patches, overlaps };
}
