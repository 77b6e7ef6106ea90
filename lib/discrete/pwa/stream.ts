// Counting and streaming regions, which store none.

import type { AnyDha } from "../dha/building/compose.ts";
import { checkDha } from "../dha/dha.ts";
import { checkOptions } from "../../support/check.ts";
import { Enumerator, finish, PWA_OPTIONS, type PwaOptions } from "./enumeration/enumerator.ts";
import type { Plan } from "./enumeration/plan.ts";
import { productOf } from "./product.ts";
import type { RegionCounts } from "./pwa.ts";
import { Region } from "./region.ts";
import type { Leaf, LeafCounts } from "./tree.ts";

/** A factor with up to this many leaves is searched once. A larger one is searched again each time it turns over. */
const MOST_LEAVES_REMEMBERED = 1024;

/** The counts of a model, from those of its factors. */
export function combineCounts(factors: readonly LeafCounts[]): RegionCounts {
  const regions = productOf(factors.map(({ full }) => full));
  const determinate = productOf(factors.map(({ full, flat }) => full + flat));
  const all = productOf(factors.map(({ full, flat, singular }) => full + flat + singular));
  return { regions, flatRegions: determinate - regions, singularRegions: all - determinate };
}

/**
 * Counts the regions of an automaton without storing any.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { countRegions, dha } from "@polymode/polymode";
 *
 * const model = dha("sign").input("u").event("up", "u >= 0").event("down", "u <= 0").build();
 * assert.deepEqual(countRegions(model), { regions: 2n, flatRegions: 1n, singularRegions: 0n });
 * ```
 */
export function countRegions(model: AnyDha, options: PwaOptions = {}): RegionCounts {
  checkDha("countRegions", model);
  checkOptions("countRegions", options, PWA_OPTIONS);
  const enumerator = new Enumerator(model.flat, options);
  const { budget } = enumerator;
  const counts = combineCounts(enumerator.plans.map((plan) => enumerator.count(plan)));
  budget.setTotal(Number(counts.regions));
  budget.report();
  return counts;
}

/** The regions of one factor, which can be gone through again and again. */
function repeatable(enumerator: Enumerator, plan: Plan, dimension: number): () => Iterator<Leaf> {
  let remembered: Leaf[] | undefined;
  function* search(): Generator<Leaf> {
    let seen: Leaf[] | undefined = [];
    for (const leaf of enumerator.searchLeaves(plan, dimension).run()) {
      enumerator.budget.tick();
      if (!leaf || leaf.fault) continue;
      if (seen && seen.push(leaf) > MOST_LEAVES_REMEMBERED) seen = undefined;
      yield leaf;
    }
    remembered = seen;
  }
  return () => remembered?.values() ?? search();
}

function* stream(model: AnyDha, enumerator: Enumerator): Generator<Region> {
  const { plans, budget } = enumerator;
  const dimensions = plans.map((plan) => finish(enumerator.findDimension(plan)));
  const dimension = dimensions.reduce((total, part) => total + part, 0);
  const layout = { model: model.flat, factors: plans.map(({ factor }) => factor), dimension };
  const restart = plans.map((plan, i) => repeatable(enumerator, plan, dimensions[i]));
  const wheels = restart.map((start) => start());
  const leaves: Leaf[] = wheels.map((wheel) => wheel.next().value);
  // An odometer: the last factor turns fastest, and one that runs out starts again and carries to the one before it.
  for (let turning = leaves.every(Boolean) ? 0 : -1; turning >= 0;) {
    const region = new Region(layout, [...leaves]);
    if (!region.flat) {
      budget.checkRegions(budget.counts.regions + 1);
      budget.counts.regions++;
    }
    yield region;
    for (turning = wheels.length - 1; turning >= 0; turning--) {
      leaves[turning] = wheels[turning].next().value;
      if (leaves[turning]) break;
      if (turning === 0) continue;
      wheels[turning] = restart[turning]();
      leaves[turning] = wheels[turning].next().value;
    }
  }
  budget.report();
}

/**
 * Yields the regions of an automaton one by one, in memory that does not grow with their number. Flat regions come
 * among the others, with `flat` set. Singular sets have no dynamics and are left out; `countRegions` counts them.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { dha, streamRegions } from "@polymode/polymode";
 *
 * const model = dha("fold").input("u").output("y").always({ y: "abs(u)" }).build();
 * assert.deepEqual([...streamRegions(model)].map((region) => region.D), [[[-1]], [[1]]]);
 * ```
 */
export function streamRegions(model: AnyDha, options: PwaOptions = {}): Generator<Region> {
  checkDha("streamRegions", model);
  checkOptions("streamRegions", options, PWA_OPTIONS);
  const enumerator = new Enumerator(model.flat, options);
  return enumerator.budget.iterate(stream(model, enumerator));
}
