import { abs } from "../../numeric/integer.ts";
import { Rational } from "../../numeric/rational.ts";
import { Halfspace } from "../halfspace.ts";

/** The boundary plane of a half-space, on which its last variable is a function of the others. */
export class Boundary {
  static readonly #known = new WeakMap<Halfspace, Boundary>();
  readonly #row: readonly bigint[];
  readonly #restricted = new WeakMap<Halfspace, Halfspace>();

  private constructor(row: readonly bigint[]) {
    this.#row = row;
  }

  /** The boundary of a half-space that is not constant. */
  static of(halfspace: Halfspace): Boundary {
    if (!Boundary.#known.has(halfspace)) Boundary.#known.set(halfspace, new Boundary(halfspace.row));
    return Boundary.#known.get(halfspace)!;
  }

  /** A row without the last variable that has the same sign everywhere on the plane. */
  substitute(row: readonly bigint[]): readonly bigint[] {
    const plane = this.#row;
    const last = plane.length - 1;
    if (!row[last]) return row;
    const scale = abs(plane[last]);
    const factor = plane[last] > 0n ? row[last] : -row[last];
    return row.map((entry, i) => plane[i] ? entry * scale - plane[i] * factor : entry * scale);
  }

  /** `substitute` for a half-space. The result is cached, so that what is learnt about it is kept. */
  restrict(halfspace: Halfspace): Halfspace {
    if (!halfspace.row[this.#row.length - 1]) return halfspace;
    let restricted = this.#restricted.get(halfspace);
    if (!restricted) {
      restricted = new Halfspace(this.substitute(halfspace.row), halfspace.strict);
      this.#restricted.set(halfspace, restricted);
    }
    return restricted;
  }

  /** The point moved onto the plane along the last variable. */
  lift(point: readonly Rational[]): Rational[] {
    const plane = this.#row;
    const last = plane.length - 1;
    let rest = Rational.of(plane[0]);
    for (let k = 1; k < last; k++) if (plane[k]) rest = rest.add(point[k - 1].mul(Rational.of(plane[k])));
    return point.with(last - 1, rest.div(Rational.of(-plane[last])));
  }
}
