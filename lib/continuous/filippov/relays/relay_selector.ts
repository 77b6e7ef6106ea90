// The motion of a relay system from a point. That is a complementarity problem with one solution, which Murty's rule
// finds: change the first relay whose condition fails, and test again.

import { checkpoint } from "../../../support/budget.ts";
import type { Facet, Plane } from "../partition.ts";
import { orthonormal, projectOnto, signAt } from "../rows.ts";
import { type Arrival, type Decision, type MotionSelector, NOT_A_NUMBER, SLACKS } from "../simulation/decide.ts";
import { type DirectionTest, type FeasibleDirection, testDirection } from "../simulation/feasible_direction.ts";
import type { Intersection } from "../simulation/junction.ts";
import type { Motion } from "../simulation/motion.ts";
import type { PhasePoint } from "../simulation/point.ts";
import type { RelayForm } from "./relay_form.ts";
import { RelayMotion, type Saturation } from "./relay_motion.ts";

/** So many motions are kept for later events and runs. */
const MAX_KEPT = 4096;

/** Chooses the motions of a relay system. */
export class RelaySelector implements MotionSelector {
  readonly isUnique = true;
  readonly partition: MotionSelector["partition"];
  readonly #motions = new Map<string, RelayMotion>();

  constructor(readonly form: RelayForm, n: number) {
    this.partition = { n, width: form.rows[0].length, planes: form.relays.map(({ plane }) => plane) };
  }

  at(position: PhasePoint, met: readonly Plane[] = []): Intersection {
    const planes = this.partition.planes.filter((plane) => met.includes(plane) || signAt(plane.row, position) === 0);
    return { planes, surface: orthonormal(planes.map(({ row }) => row), 1, position.n + 1) };
  }

  decide(position: PhasePoint, { horizon, met, ended = [] }: Arrival): Decision {
    const junction = this.at(position, met);
    const { planes } = junction;
    if (!position.point.every(Number.isFinite)) return { junction, ending: NOT_A_NUMBER };
    projectOnto(junction.surface, position.point, position.n);
    const sides = this.partition.planes.map((plane) => planes.includes(plane) ? 0 : signAt(plane.row, position));
    for (const slack of SLACKS) {
      const direction = this.#pivot(sides, position, { planes, slack, horizon }, ended);
      if (direction) return { junction, direction };
    }
    const message = "Rounding hides which relays slide from here. Change the start or the parameters slightly";
    return { junction, ending: { reason: "step-collapse", message } };
  }

  #pivot(
    first: readonly number[],
    position: PhasePoint,
    test: DirectionTest,
    ended: readonly Motion[],
  ): FeasibleDirection | undefined {
    const tried = new Set<RelayMotion>();
    for (let motion = this.#motionOf(first); !tried.has(motion);) {
      checkpoint();
      tried.add(motion);
      const { direction, broken } = testDirection(motion, position, test);
      if (direction && !ended.includes(motion)) return direction;
      // A motion that the integration has seen end does so by the condition that is nearest to zero.
      const cause = broken as Facet | Saturation | undefined ??
        motion.conditions.toSorted((a, b) => a.value(position) - b.value(position)).at(0);
      if (!cause) return direction;
      motion = this.#motionOf(
        "plane" in cause ? motion.sides.with(cause.plane.id, 0) : motion.sides.with(cause.relay, cause.side),
      );
    }
    return undefined;
  }

  #motionOf(sides: readonly number[]): RelayMotion {
    const key = sides.join();
    if (!this.#motions.has(key)) {
      if (this.#motions.size >= MAX_KEPT) this.#motions.clear();
      this.#motions.set(key, new RelayMotion(this.form, this.partition.n, sides));
    }
    return this.#motions.get(key)!;
  }
}
