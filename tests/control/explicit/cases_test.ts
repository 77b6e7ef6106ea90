// The cases of data/control, each at its own horizon. The benchmark checks all their horizons.
import assert from "node:assert/strict";
import { assertHorizon, assertNear, CASES, lawOf } from "./support.ts";

const MOST_REGIONS_MEASURED = 60;

for (const [name, { answers }] of Object.entries(CASES)) {
  Deno.test(`the law of ${name} has the known regions, volumes, costs and inputs`, async () => {
    const law = await lawOf(name);
    const known = answers.byHorizon?.find(({ horizon }) => horizon === law.horizon);
    if (known) assertHorizon(law, known, law.regions.length <= MOST_REGIONS_MEASURED);
    for (const { x0, feasible, cost, u0 } of answers.starts) {
      const value = law.evaluate(x0);
      assert.equal(value.status, feasible ? "optimal" : "infeasible", String(x0));
      if (feasible) assertNear(value.cost, cost, 1e-9, String(x0));
      u0?.forEach((u, i) => assertNear(Object.values(value.input)[i], u, 1e-8, String(x0)));
    }
    if (answers.regionsOverAllSequences) assert.equal(law.regions.length, answers.regionsOverAllSequences);
  });
}
