import { Displayable, type View } from "../../../support/display/view.ts";
import { floatRowOf, type Halfspace } from "../halfspace.ts";
import { Polyhedron } from "../sets/polyhedron.ts";
import { stackOf } from "../sets/redundancy.ts";

/** A rounded witness keeps at least this fraction of each row's slack. */
const SLACK_KEPT = 0.75;

/** The search's own witness in the fewest digits that leave it well inside, if doubles can hold one. */
function quickWitness({ ambientDimension, halfspaces }: Polyhedron): number[] | undefined {
  const found = stackOf(ambientDimension, halfspaces)?.floatWitness();
  if (!found) return undefined;
  const rows = halfspaces.filter(({ row }) => row.length > 1).map(floatRowOf);
  const point = found.map((entry) => entry / found[0]);
  const probe = point.slice();
  const rounded = point.slice();
  for (let digits = 1; digits <= 15; digits++) {
    for (let i = 0; i < point.length; i++) {
      rounded[i] = Number(point[i].toPrecision(digits));
      probe[i] = point[i] + (rounded[i] - point[i]) / (1 - SLACK_KEPT);
    }
    // The margin of `isPositiveAt` also covers the step from a double to its shortest decimal.
    if (rows.every((row) => row.isPositiveAt(probe, 0) && row.isPositiveAt(rounded, 0))) return [...rounded.slice(1)];
  }
}

/** One cell of an arrangement. Only its marking is worked out in advance. */
export class Cell extends Displayable {
  /** One sign for each plane: "-" where `a·z <= b` and "+" where `a·z > b`. */
  readonly marking: string;
  readonly #planes: readonly Halfspace[];
  readonly #domain: Polyhedron;
  #polyhedron: Polyhedron | undefined;

  /** The part of the domain with this marking. The planes are given by their "-" sides. */
  constructor(marking: string, planes: readonly Halfspace[], domain: Polyhedron) {
    super();
    this.marking = marking;
    this.#planes = planes;
    this.#domain = domain;
  }

  /** The cell: a row for each plane, then the domain's rows. Its `minimal()` drops the redundant ones. */
  get polyhedron(): Polyhedron {
    return this.#polyhedron ??= new Polyhedron(this.#domain.ambientDimension, [
      ...this.#planes.map((plane, i) => this.marking[i] === "-" ? plane : plane.complement),
      ...this.#domain.halfspaces,
    ]);
  }

  /** A point inside, quick to find. `polyhedron.exactWitness()` is more central, and is exact in the thinnest cell. */
  get witness(): number[] {
    return quickWitness(this.polyhedron) ?? this.polyhedron.witness();
  }

  /** Its marking and its inequalities. */
  view(): View {
    return { title: `Cell ${this.marking}`, notes: [this.polyhedron.describe()] };
  }
}
