import assert from "node:assert/strict";
import { dha } from "../../mod.ts";

Deno.test("an error's stack shows the user's frames and none of ours, however deep it was raised", () => {
  const formula = `${"abs(".repeat(8)}x*x${")".repeat(8)}`;
  const buildModel = () => dha("m").state("x").always({ x: formula }).build();
  assert.throws(buildModel, ({ stack, message }) => {
    const [headline, first] = stack.split("\n");
    assert.equal(headline, `ModelError: ${message}`);
    assert.match(first, /buildModel .*stack_test\.ts/);
    return !stack.includes(new URL("../../lib/", import.meta.url).href);
  });
});
