import { type FlatModel, realVariables } from "../../dha/flat.ts";
import { countOf } from "../../../support/display/view.ts";
import { Halfspace } from "../../../maths/geometry/halfspace.ts";
import { Polyhedron } from "../../../maths/geometry/sets/polyhedron.ts";
import { abs } from "../../../maths/numeric/integer.ts";
import { overCommonDenominator, Rational } from "../../../maths/numeric/rational.ts";
import { eachOf, passingLeaves } from "../storage/stored_part.ts";
import { cellOf, within } from "../../../maths/geometry/sets/overlay.ts";
import { kindOf, type Leaf, type Part } from "../tree.ts";

/** A region is a sliver if moving its faces inwards by one part in this many empties it. */
const PARTS = 10n ** 10n;

/** A warning about the regions of a part that are about as thin as rounding errors, if it has any. */
export function sliverWarnings(model: FlatModel, part: Part): string[] {
  const { factor, dimension } = part;
  const all = realVariables(model);
  const ports = factor.variables.map((position) => all[position]);
  const width = ports.length;
  // A face is measured against its own offset, and against one unit of each variable, or its range if that is less.
  const ranges = ports.map(({ lower, upper }) => lower && upper ? upper.sub(lower) : Rational.ONE);
  const { integers: scales, denominator } = overCommonDenominator(
    [Rational.ONE, ...ranges.map((range) => range.compare(Rational.ONE) < 0 ? range : Rational.ONE)],
  );
  const movedFaces = new WeakMap<Halfspace, Halfspace>();
  const space = cellOf(width, []);
  const moveInwards = (face: Halfspace): Halfspace => {
    if (!movedFaces.has(face)) {
      const margin = face.row.reduce((total, entry, j) => total + abs(entry) * scales[j], 0n);
      movedFaces.set(
        face,
        new Halfspace(face.row.map((entry, j) => entry * denominator * PARTS - (j === 0 ? margin : 0n)), false),
      );
    }
    return movedFaces.get(face)!;
  };
  const isSliver = ({ branch }: Leaf): boolean => {
    // Deep faces tend to imply shallow ones, which the stack then drops.
    const faces = branch.path().reverse();
    const moved = dimension === width
      ? faces.map(moveInwards)
      : within(space, faces, () => faces.map((face) => space.vanishes(face.row) ? face : moveInwards(face)))!;
    return !within(space, moved, () => true);
  };
  let first: Leaf | undefined;
  let count = 0;
  for (const leaf of eachOf(passingLeaves(part))) {
    if (kindOf(leaf, dimension) !== "full" || !isSliver(leaf)) continue;
    first ??= leaf;
    count++;
  }
  if (!first) return [];
  const example = new Polyhedron(width, first.branch.path()).describe(ports.map(({ name }) => name));
  return [
    `${countOf(count, "region is a sliver", "regions are slivers")}, such as ${example}. ` +
    "Thresholds that should coincide may differ by rounding: write their constants as formulas, which are exact",
  ];
}
