// What can be said exactly about a partition: its gaps, its overlaps, and what the flows do at each shared boundary.

import type { Halfspace } from "../../maths/geometry/halfspace.ts";
import { Polyhedron } from "../../maths/geometry/sets/polyhedron.ts";
import { mergeConvex } from "../../maths/geometry/sets/joining.ts";
import type { Affine } from "../../maths/geometry/affine.ts";
import { cellOf, uncovered } from "../../maths/geometry/sets/overlay.ts";
import { groupBy } from "../../support/collections.ts";
import { type FlowCell, type Partition, type Plane, rateAlong, zerosOf } from "./partition.ts";

/**
 * What the two flows at a boundary do while the inputs are held: both cross it, both push into it, both lead away
 * from it, or at least one is tangent to it.
 */
export type FlowBoundaryKind = "transition" | "sliding" | "repelling" | "tangent";

/** A convex set of states and inputs, and the regions that it concerns. */
export interface LabelledSet<Kind> {
  readonly kind: Kind;
  readonly regions: readonly string[];
  readonly polyhedron: Polyhedron;
}

function merged<Kind>(sets: readonly LabelledSet<Kind>[]): LabelledSet<Kind>[] {
  return [...groupBy(sets, ({ kind, regions }) => JSON.stringify([kind, regions])).values()].flatMap((alike) =>
    mergeConvex(alike.map(({ polyhedron }) => polyhedron)).map((polyhedron) => ({
      ...alike[0],
      polyhedron: polyhedron.minimal(),
    }))
  );
}

function closedFaces({ polyhedron }: FlowCell): readonly Halfspace[] {
  return polyhedron.halfspaces.map(({ closure }) => closure);
}

/** The parts of the domain that lie neither in a region nor on its boundary. */
export function gapsIn({ cells }: Partition, domain: Polyhedron): LabelledSet<"gap">[] {
  const holes = uncovered(cellOf(domain.ambientDimension, domain.halfspaces), cells.map(closedFaces));
  return merged(holes.map((faces) => ({ kind: "gap", regions: [], polyhedron: domain.intersect(faces) })));
}

/** The parts of the domain that lie inside two regions with different flows. */
export function overlapsIn(partition: Partition, domain: Polyhedron): LabelledSet<"overlap">[] {
  return merged(
    partition.cells.flatMap((cell) =>
      partition.rivalsOf(cell).filter(({ id }) => id > cell.id).map((rival) => ({
        kind: "overlap",
        regions: [cell.name, rival.name],
        polyhedron: domain.intersect([...closedFaces(cell), ...closedFaces(rival)].map(({ interior }) => interior)),
      }))
    ),
  );
}

/** Splits the facet between the cells below and above a plane by the signs of their normal velocities. */
function splitFacet(
  facet: Polyhedron,
  plane: Plane,
  below: FlowCell,
  above: FlowCell,
): LabelledSet<FlowBoundaryKind>[] {
  const signsOf = (form: Affine): Record<"up" | "down" | "level", Halfspace[]> => (
    { up: [form.halfspace(true)], down: [form.halfspace(false).complement], level: zerosOf(form) }
  );
  const [lower, upper] = [below, above].map((cell) => signsOf(rateAlong(plane.exact, cell)));
  const inOrder = below.id < above.id ? [below, above] : [above, below];
  const cases: [FlowBoundaryKind, FlowCell[], Halfspace[]][] = [
    ["transition", [below, above], [...lower.up, ...upper.up]],
    ["transition", [above, below], [...lower.down, ...upper.down]],
    ["sliding", inOrder, [...lower.up, ...upper.down]],
    ["repelling", inOrder, [...lower.down, ...upper.up]],
    ["tangent", inOrder, lower.level],
    ["tangent", inOrder, [...lower.up, ...upper.level]],
    ["tangent", inOrder, [...lower.down, ...upper.level]],
  ];
  return cases.map(([kind, cells, faces]) => (
    { kind, regions: cells.map(({ name }) => name), polyhedron: facet.intersect(faces) }
  ));
}

/** Every boundary that two regions share inside the domain, in pieces of one kind each. */
export function boundariesIn({ cells }: Partition, domain: Polyhedron): LabelledSet<FlowBoundaryKind>[] {
  const facets = cells.flatMap((cell) => cell.facets.map((facet) => ({ ...facet, cell })));
  return merged([...groupBy(facets, ({ plane }) => plane)].flatMap(([plane, along]) => {
    const [lower, upper] = [-1, 1].map((wanted) => along.filter(({ side }) => side === wanted).map(({ cell }) => cell));
    return lower.flatMap((below) =>
      upper.filter(({ name }) => name !== below.name).flatMap((above) => {
        const facet = new Polyhedron(domain.ambientDimension, [...closedFaces(below), ...closedFaces(above)]);
        if (facet.dimension < domain.ambientDimension - 1) return [];
        return splitFacet(facet.intersect(domain), plane, below, above);
      })
    );
  }));
}
