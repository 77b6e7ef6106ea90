import assert from "node:assert/strict";
import { cli, withFiles } from "../../cli/support.ts";

const PROBLEM = "explicit data/rotation.ts --horizon 2 --norm inf --state-weight 1 --input-weight 1".split(" ");

Deno.test("cli explicit writes a law, its C code and its closed loop, and evaluates the saved law", () =>
  withFiles({}, async (folder) => {
    const [law, source, loop] = ["law.json", "law.c", "loop.json"].map((file) => `${folder}/${file}`);
    const { code, out } = await cli(...PROBLEM, "--merge", "--out", law, "--c", source, "--closed-loop", loop);
    assert.equal(code, 0);
    assert.match(out, /Explicit law for rotation: \d+ regions[^]*cover the feasible set/);
    assert.match(await Deno.readTextFile(source), /at most \d+ floating-point operations/);
    assert.match((await cli("stability", loop)).out, /asymptotically stable/);
    // MPT3's test_empccontroller_02 has this cost.
    assert.match((await cli("explicit", law, "--state", "x1=-5,x2=5")).out, /cost = 10.4641016151/);
    assert.equal((await cli("explicit", law, "--state", "x1=50,x2=0")).code, 1);
    assert.match((await cli("explicit", law, "--horizon", "3")).err, /--horizon does not apply to a saved law/);
  }));

Deno.test("cli explicit takes references as parameters, and stops at --max-regions", async () => {
  const tracking = "explicit data/rotation.ts --horizon 1 --norm 2 --input-weight 1 --track u=[-2,2]".split(" ");
  const { input, cost } = JSON.parse((await cli(...tracking, "--state", "x1=0,x2=0,u_reference=1.5", "--json")).out);
  assert.deepEqual([input.u, cost.toFixed(9)], [1, "0.250000000"]);
  assert.equal((await cli(...tracking, "--state", "x1=0,x2=0")).code, 2);
  assert.match((await cli(...PROBLEM, "--max-regions", "3")).err, /more than 3 regions/);
});
