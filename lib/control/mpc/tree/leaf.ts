// From a path on which everything is decided to a plan that the model follows.

import { QpSnapshot } from "../../../maths/solver/active_set.ts";
import { ROUNDING } from "../../../maths/solver/dual_method.ts";
import { largestOf } from "../problem/sizes.ts";
import { BOUND_TOLERANCE, type Incumbent, unboundedCost } from "../replay/incumbent.ts";
import { FEWEST_DIGITS, PUSH_GROWTH, realise, type RoughPlan } from "../replay/realise.ts";
import { MARGIN } from "./job_writer.ts";
import type { Path } from "./path.ts";

function isRound({ inputs }: RoughPlan): boolean {
  const largest = largestOf(inputs.map(largestOf));
  const isShort = (value: number): boolean =>
    Math.abs(Number(value.toPrecision(FEWEST_DIGITS)) - value) <= ROUNDING * largest;
  return inputs.every((row) => row.every(isShort));
}

/** The optimum of a leaf, and then the same kept ever further from the boundaries that a replay tests. */
function* roughPlans(path: Path, firstStep: number): Generator<RoughPlan> {
  const { qp, spare } = path.workspace;
  const { rows, tableau } = qp;
  const leave = (chosen: readonly number[], push: number): boolean => {
    const snapshot = spare.pop() ?? new QpSnapshot();
    qp.save(snapshot);
    for (const row of chosen) qp.addStricter(row, push * rows.size(row, tableau.sizes));
    const isPossible = qp.solve() === "optimal";
    if (!isPossible) qp.restore(snapshot);
    spare.push(snapshot);
    return isPossible;
  };
  // On a boundary, only round numbers have a fair chance to be met exactly, and only they are worth the try.
  const optimum = path.roughPlan(firstStep);
  let isWaiting = !isRound(optimum);
  if (!isWaiting) yield optimum;
  for (let push = MARGIN; push < BOUND_TOLERANCE; push *= PUSH_GROWTH) {
    const tight = path.writer.tested.filter((row) =>
      2 * rows.value(row, tableau.point) < push * rows.size(row, tableau.sizes)
    );
    // Some may be the two sides of an equation.
    const hasMoved = tight.length > 0 && (leave(tight, push) || tight.filter((row) => leave([row], push)).length > 0);
    if (hasMoved) yield path.roughPlan(firstStep);
    if (isWaiting) yield optimum;
    isWaiting = false;
  }
}

/** Replays a leaf from `firstStep` on, before which it cost `spent`. Gives the reason if no plan has its cost. */
export function acceptLeaf(found: Incumbent, path: Path, firstStep = 0, spent = 0): string | undefined {
  if (path.qp.bound === -Infinity) throw unboundedCost();
  const cost = path.qp.cost - spent;
  const { plan, failure } = realise(
    found.task,
    roughPlans(path, firstStep),
    (replayed) => found.realises(replayed, cost),
  );
  found.keep(plan);
  return plan && found.realises(plan, cost) ? undefined : failure;
}
