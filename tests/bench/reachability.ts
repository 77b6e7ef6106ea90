// The cart's backward sets and its safety, beside Qhull's time for the same backward sets. That needs python3-scipy.
// Each time is the best of three passes, from the built model to the answer.
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { cart, NEAR_REST } from "../../data/cart.ts";
import { viewToText } from "../../lib/support/display/view.ts";
import { backwardReach, checkSafety } from "../../mod.ts";

const PYTHON = existsSync("/usr/bin/python3") ? "/usr/bin/python3" : "python3";
const peer = spawnSync(PYTHON, [fileURLToPath(new URL("peers/qhull_cart.py", import.meta.url))]);
const qhull = peer.status === 0 ? JSON.parse(String(peer.stdout)) : { seconds: NaN };

function backwards(model) {
  const { sets } = backwardReach(model, { target: NEAR_REST, steps: 10 });
  const facets = sets.slice(1).map(({ pieces }) => pieces[0].polyhedron.halfspaces.length);
  if (qhull.facets) assert.deepEqual(facets, qhull.facets);
  return `${facets.at(-1)} facets`;
}

function safety(model) {
  const { status } = checkSafety(model, { initial: NEAR_REST, unsafe: "p >= 5", steps: 20 });
  assert.equal(status, "safe");
  return status;
}

const rows = [["10 steps back", backwards, cart(100, true), 10], ["safety over 20 steps", safety, cart(1, false), 1]]
  .map(([name, work, model, target]) => {
    const passes = [0, 1, 2].map(() => {
      const began = performance.now();
      return { answer: work(model), seconds: (performance.now() - began) / 1000 };
    });
    const seconds = Math.min(...passes.map((pass) => pass.seconds));
    const ratio = seconds / qhull.seconds;
    const verdict = ratio <= target ? "met" : ratio > target ? "MISSED" : "no baseline";
    return [
      name,
      passes[0].answer,
      ...[seconds, ratio].map((it) => Number(it.toPrecision(3))),
      `${target}, ${verdict}`,
    ];
  });
console.log(viewToText({
  title: `The cart, beside Qhull's ${qhull.seconds.toFixed(2)} s for ten steps back`,
  tables: [{ columns: ["task", "answer", "seconds", "over Qhull", "target"], rows }],
}));
