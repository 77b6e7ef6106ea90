// The cases of data/control. The benchmark checks the horizons that are too long for this file.
import assert from "node:assert/strict";
import { assertHorizon, assertNear, CASES, lawOf } from "./support.ts";

const MOST_REGIONS = 60;

for (const [name, { answers }] of Object.entries(CASES)) {
  Deno.test(`the law of ${name} has the known regions, volumes, costs and inputs`, async () => {
    for (const known of answers.byHorizon ?? []) {
      if ((known.regions ?? known.valuePieces) <= MOST_REGIONS) assertHorizon(await lawOf(name, known.horizon), known);
    }
    const law = await lawOf(name);
    for (const { x0, feasible, cost, u0 } of answers.starts) {
      const value = law.evaluate(x0);
      assert.equal(value.status, feasible ? "optimal" : "infeasible", String(x0));
      if (feasible) assertNear(value.cost, cost, 1e-9, String(x0));
      u0?.forEach((u, i) => assertNear(Object.values(value.input)[i], u, 1e-8, String(x0)));
    }
    if (answers.regionsOverAllSequences) assert.equal(law.regions.length, answers.regionsOverAllSequences);
  });
}
