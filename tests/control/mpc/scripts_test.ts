import assert from "node:assert/strict";
import { cli, withFiles } from "../../cli/support.ts";

const PROBLEM = "mpc data/rotation.ts --horizon 3 --norm inf --state-weight x1=1,x2=1 --input-weight u=1".split(" ");

Deno.test("cli mld prints the inequalities, or the matrices as JSON", async () => {
  assert.match((await cli("mld", "data/rotation.ts")).out, /MLD model rotation: 1 binary.*x1 >= 0 true/s);
  const { nx, nd, E2, ne } = JSON.parse((await cli("mld", "data/rotation.ts", "--cuts", "symbolic", "--json")).out);
  assert.deepEqual([nx, nd, E2.length], [2, 1, ne]);
  const loop = await cli("mld", "data/example_4_10.ts");
  assert.equal(loop.code, 1);
  assert.match(loop.err, /well-posed.*for example at/);
});

Deno.test("cli mpc solves, explains infeasibility and refuses wrong words", async () => {
  const { status, cost } = JSON.parse((await cli(...PROBLEM, "--state", "x1=4,x2=0", "--json")).out);
  assert.deepEqual([status, cost.toFixed(9)], ["optimal", "8.588306326"]);
  const far = await cli(...PROBLEM, "--state", "x1=100,x2=100");
  assert.equal(far.code, 1);
  assert.match(far.err, /x2 <= 10 at step 1 is missed by 98.28/);
  assert.equal((await cli("mpc", "data/rotation.ts")).code, 2);
});

Deno.test("cli mpc runs the closed loop on references from a file, and exports the problem", () =>
  withFiles({ "targets.csv": "u\n0.25\n0.5\n" }, async (folder) => {
    const start = ["--state", "x1=4,x2=0"],
      tracking = ["--input-weight", "u=1", "--references", `${folder}/targets.csv`];
    const { out } = await cli(
      "mpc",
      "data/rotation.ts",
      "--horizon",
      "2",
      ...start,
      ...tracking,
      "--steps",
      "3",
      "--csv",
      "-",
    );
    assert.deepEqual(out.trim().split(/\r?\n/).map((line) => line.split(",")[3]), ["u", "0.25", "0.5", "0.5", ""]);
    assert.equal((await cli(...PROBLEM, ...start, "--lp", `${folder}/p.lp`, "--mps", `${folder}/p.mps`)).code, 0);
    assert.match(await Deno.readTextFile(`${folder}/p.lp`), /^Minimize/);
    assert.match(await Deno.readTextFile(`${folder}/p.mps`), /ENDATA/);
  }));
