import assert from "node:assert/strict";
import { dha, ModelError } from "../../mod.ts";

Deno.test("an error in an imported module arrives as itself", async () => {
  const code = `import { dha } from "${new URL(
    "../../mod.ts",
    import.meta.url,
  )}"; dha("m").state("x").always({ x: "y" }).build();`;
  await assert.rejects(import(`data:text/javascript,${encodeURIComponent(code)}`), ModelError);
});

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
