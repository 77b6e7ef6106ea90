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

Deno.test("cli mpc reads forecasts and prices from files, and weights as matrices", () =>
  withFiles({
    "battery.hys": "SYSTEM b { INTERFACE { STATE { REAL e [0, 4]; } INPUT { REAL c [-2, 2], load [0, 9]; } " +
      "OUTPUT { REAL buy; } } IMPLEMENTATION { CONTINUOUS { e = e + c; } OUTPUT { buy = load + c; } } }",
    "load.csv": "step,load\n0,2\n1,2\n2,2\n3,2\n",
    "price.csv": "buy\n1\n5\n1\n5\n",
  }, async (folder) => {
    const words = [
      "mpc",
      `${folder}/battery.hys`,
      "--horizon",
      "4",
      "--state",
      "e=0",
      "--forecasts",
      `${folder}/load.csv`,
    ];
    const costOf = async (...more) => JSON.parse((await cli(...words, ...more, "--json")).out).cost;
    assert.equal(await costOf("--linear-costs", `${folder}/price.csv`), 8);
    // Charging at the fastest rate of change gives e = 0, 0.5, 1.5 and 3.
    const rates = ["--input-rate-bounds", "c=[-1,0.5]", "--previous-input", "c=0", "--reference", "e=4"];
    const cost = await costOf("--norm", "2", "--state-weight", "[[2]]", ...rates);
    assert.ok(Math.abs(cost - 2 * (16 + 12.25 + 6.25 + 1)) < 1e-9);
    assert.match((await cli(...words, "--steps", "2")).err, /forecast of "load" has 4 values, and none for step 4/);
  }));
