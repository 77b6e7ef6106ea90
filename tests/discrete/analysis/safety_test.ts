import assert from "node:assert/strict";
import { cart, NEAR_REST } from "../../../data/cart.ts";
import { readInitial } from "../../../lib/discrete/analysis/reach/reach.ts";
import { analyse } from "../../../lib/discrete/analysis/reach/set_dynamics.ts";
import { searchSequences } from "../../../lib/discrete/analysis/safety/sequence_search.ts";
import { searchSets } from "../../../lib/discrete/analysis/safety/set_search.ts";
import { backwardReach, checkSafety, dha, linearModel, toPwa } from "../../../mod.ts";
import { seeded } from "../../random.ts";
import { randomSystem, threshold } from "./models.ts";

/** What one search finds alone. */
function alone(search, model, { initial, unsafe, steps }) {
  return analyse("test", model, {}, [], (dynamics) => {
    const { pieces } = readInitial(dynamics, initial);
    const work = search({ dynamics, initial: pieces, unsafe: dynamics.readStates("unsafe", unsafe), steps });
    let step = work.next();
    while (!step.done) step = work.next();
    const { firstHit, confirmed, exits, warnings } = step.value;
    const ends = exits.map(({ kind, step }) => `${kind} ${step}`).sort();
    return { firstHit, steps: confirmed?.counterExample.steps, ends, warnings };
  });
}

Deno.test("the search along sequences agrees with the search by sets", () => {
  const random = seeded(3);
  const free = dha("m").state("x").state("y").boolState("on").input("u", [0, 2]);
  const illPosed = [
    free.mode("u >= 0", { x: "x + u", y: "y", on: "on" }).mode("u >= 1", { x: "x - u", y: "y", on: "on" }).build(),
    dha("m").state("x").state("y").boolState("on").input("u", [0, 1]).mode("x + u < 2", {
      x: "x + u",
      y: "y",
      on: "on",
    }).build(),
  ];
  const hits = new Set();
  for (const model of [...illPosed, ...Array.from({ length: 7 }, () => randomSystem(random))]) {
    const pwa = toPwa(model);
    const problem = {
      initial: "0 <= x < 1 & -1 < y <= 0 & !on",
      unsafe: `${threshold(random)} & abs(x) > 2`,
      steps: 3,
    };
    const found = alone(searchSequences, pwa, problem);
    assert.deepEqual(found, alone(searchSets, pwa, problem));
    hits.add(found.firstHit);
  }
  assert.ok(hits.size >= 3);
});

Deno.test("the cart is safe for 20 steps, exactly up to its furthest position", () => {
  // The furthest position is the sum of the magnitudes in the first rows of A^20 and of each A^k B: 2.7517 or so.
  const step = ([p, a, v, w]) => [p, a + 0.5 * v + w, v + 0.05 * p, w + 0.05 * a];
  let row = [1, 0, 0, 0];
  let furthest = 0;
  for (let k = 0; k < 20; k++, row = step(row)) furthest += 0.05 * Math.abs(row[2] + row[3]);
  furthest += 0.1 * row.reduce((sum, entry) => sum + Math.abs(entry));
  const check = (limit) => checkSafety(cart(1, false), { initial: NEAR_REST, unsafe: `p >= ${limit}`, steps: 20 });
  assert.deepEqual([check(5).status, check(furthest + 1e-9).status], ["safe", "safe"]);
  const { counterExample, trajectory } = check(furthest - 1e-3);
  assert.equal(counterExample.steps, 20);
  assert.ok(trajectory.states[20].p >= furthest - 1e-3);
});

Deno.test("the cart's backward sets have the facets that Qhull finds", () => {
  const { sets } = backwardReach(cart(100, true), { target: NEAR_REST, steps: 6 });
  assert.deepEqual(sets.slice(1).map(({ pieces }) => pieces[0].polyhedron.b.length), [8, 16, 30, 62, 120, 212]);
  assert.throws(() => backwardReach(cart(100, true), { target: NEAR_REST, steps: 6, maxFacets: 20 }), {
    limit: "maxFacets",
    message: /2 steps/,
  });
});

Deno.test("safety for ever is proved in twelve dimensions, and sets are found on request", () => {
  const A = Array.from(
    { length: 12 },
    (_, i) => Array.from({ length: 12 }, (_, j) => (j - i + 12) % 12 < 2 ? 0.6 - 0.3 * (i !== j) : 0),
  );
  const B = A.map((_, i) => [0.01 * (i % 3), 0.01 * (i % 4), 0.01 * (i % 5)]);
  const model = linearModel({ A, B, inputBounds: [[-1, 1], [-1, 1], [-1, 1]] });
  const initial = Object.fromEntries(model.states.map(({ name }) => [name, [-1, 1]]));
  const result = checkSafety(model, { initial, unsafe: "x1 > 1", steps: 1e9 });
  assert.ok(result.forever);
  assert.deepEqual(result.sets.map((set) => set.range("x3")), [[-1, 1]]);
});

Deno.test("safety for ever is found where the verdict needed no sets, as for a long delay line", () => {
  const A = Array.from({ length: 12 }, (_, i) => Array.from({ length: 12 }, (_, j) => Number(j === i - 1)));
  const model = linearModel({ A, B: A.map((_, i) => [Number(i === 0)]), inputBounds: [[-1, 1]] });
  const initial = Object.fromEntries(model.states.map(({ name }) => [name, 0]));
  const check = (steps) => checkSafety(model, { initial, unsafe: "x12 > 1", steps });
  assert.match(check(13).verdict, /safe for ever: no new state is reached after step 12/);
  assert.deepEqual([check(12).safe, check(12).forever], [true, false]);
});
