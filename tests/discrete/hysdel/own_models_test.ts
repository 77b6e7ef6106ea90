// From the text to the regions, on models whose answers are worked out in their comments.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { checkWellPosed, parseHysdel, toHysdel, toPwa } from "../../../mod.ts";

function read(name) {
  const file = fileURLToPath(new URL(`../../../data/hysdel/${name}.hys`, import.meta.url));
  return parseHysdel(readFileSync(file), { file });
}

const CASES = {
  boiler: {
    regions: 9,
    steps: [
      [[50, false, 2, true], [50, true, 2, false]],
      [[50, true, 2, true], [58, true, 2, false]],
      [[60, true, 1, false], [63, false, 1, false]],
      [[90, true, 2, true], [92, false, 1, true]],
    ],
  },
  clipped_loop: { regions: 3, steps: [[[1, 1], [1.5]], [[1, 0], [0.5]], [[4, 1], [3]], [[-8, 0], [-5]]] },
  rooms: {
    regions: 32,
    steps: [[[20, 10, 30, true, false, false], [21, 13, 28, 1]], [[18, 18, 18, false, false, false], [18, 18, 18, 0]]],
  },
  cascade: { regions: 4, steps: [[[3, 0, 1], [3, 1, 0]], [[1, 3, 0], [1, 2.5, 0.5]]] },
};

for (const [name, { regions, steps }] of Object.entries(CASES)) {
  Deno.test(`${name}.hys has the regions and steps that its comments work out`, () => {
    const model = read(name);
    assert.deepEqual(model.warnings, []);
    const pwa = toPwa(model);
    assert.equal(pwa.regionCount, regions);
    assert.equal(checkWellPosed(pwa).wellPosed, true);
    for (const form of [model, pwa, parseHysdel(toHysdel(model, { bigM: 100 }))]) {
      for (const [point, expected] of steps) {
        const { next, output } = form.step({
          state: point.slice(0, model.states.length),
          input: point.slice(model.states.length),
        });
        assert.deepEqual([...Object.values(next), ...Object.values(output)], expected);
      }
    }
  });
}
