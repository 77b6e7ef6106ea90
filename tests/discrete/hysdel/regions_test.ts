import assert from "node:assert/strict";
import { parseHysdel, toHysdel } from "../../../lib/discrete/hysdel/mod.ts";
import { toPwa } from "../../../lib/discrete/pwa/mod.ts";
import { assertSamples, referenceModels, referenceTest } from "./shared_cases.ts";
import { CAR } from "./sources.ts";

Deno.test("the car has the paper's 30 regions and 6 dynamics, also after toHysdel", () => {
  const car = parseHysdel(CAR);
  for (const pwa of [toPwa(car), toPwa(parseHysdel(toHysdel(car)))]) {
    assert.deepEqual([pwa.regions.length, pwa.dynamicsCount], [30, 6]);
  }
});

referenceTest("the PWA form of each real model has the counts of hys2pwa, and steps as the compiler's model", () => {
  for (const reference of referenceModels()) {
    const { file, model, regions, dynamics } = reference, pwa = toPwa(model);
    if (regions !== null) assert.deepEqual([pwa.regions.length, pwa.dynamicsCount], [regions, dynamics], file);
    assertSamples(pwa, reference);
  }
});
