import assert from "node:assert/strict";
import { cli, ROOT, withFiles } from "./support.ts";

const hysdel = (declarations, implementation) =>
  `SYSTEM m { INTERFACE { ${declarations} } IMPLEMENTATION { ${implementation} } }`;

const MODELS = {
  "sum.hys": hysdel("STATE { REAL x; } INPUT { REAL u; }", "CONTINUOUS { x = x + u; }"),
  "vector.hys": hysdel(
    "PARAMETER { REAL A(2, 2); } STATE { REAL x(2); } INPUT { REAL u(2), w; }",
    "CONTINUOUS { x = A*x + u + w; }",
  ),
  "marks.hys": hysdel("STATE { REAL a, ताप, é; }", "CONTINUOUS { a = a + ताप + é; ताप = 0; é = 0; }"),
  "flow.ts": `import { continuousPwa } from "${new URL("../../mod.ts", import.meta.url)}";
    export default continuousPwa("m").state("x", { size: 2 }).input("u", { size: 2 }).always({ x: "u" }).build();`,
};

/** Runs `work` with a function that simulates one of the models, under a table of inputs if one is given. */
function withModels(work) {
  return withFiles(MODELS, (folder) =>
    work(async (model, flags, table) => {
      if (table !== undefined) await Deno.writeTextFile(`${folder}/in.csv`, table);
      const inputs = table === undefined ? [] : ["--inputs", `${folder}/in.csv`];
      return await cli("simulate", `${folder}/${model}`, ...flags.split(" "), ...inputs);
    }));
}

const inputsOf = ({ out }) => JSON.parse(out).inputs.map(({ u }) => u);

Deno.test("simulate --inputs uses a column of times with --period, and warns of it without", () =>
  withModels(async (simulate) => {
    const table = "t,U,note\n0,1,start\n5,2,\n10,3,\n";
    const plain = await simulate("sum.hys", "--state x=0 --json", table);
    assert.deepEqual(inputsOf(plain), [1, 2, 3]);
    assert.match(plain.err, /in.csv:3: The column "t" does not count the steps/);
    const timed = await simulate("sum.hys", "--state x=0 --json --period 2.5", table);
    assert.deepEqual([inputsOf(timed), timed.err], [[1, 1, 2, 2, 3], ""]);
  }));

Deno.test("simulate --inputs refuses what it could misread, and --decimal settles a comma", () =>
  withModels(async (simulate) => {
    for (
      const [flags, table, code, message] of [
        ["", "u\n1\n\n3\n", 1, /in.csv:3: The row is empty/],
        ["", "u\n", 1, /in.csv:1: .*no values/],
        ["", "u\n1,234\n", 1, /decimal/],
        [" --period 2", "u\n1\n", 1, /no column of times/],
        [" --period 2", undefined, 2, /--period does not apply/],
        [" --decimal ,", undefined, 2, /--decimal does not apply/],
      ]
    ) {
      const result = await simulate("sum.hys", `--state x=0${flags}`, table);
      assert.equal(result.code, code);
      assert.match(result.err, message);
    }
    assert.deepEqual(inputsOf(await simulate("sum.hys", "--state x=0 --json --decimal ,", "u\n1,234\n")), [1.234]);
  }));

Deno.test("simulate reads its own CSV back as the same run, in both kinds of time", () =>
  withModels(async (simulate) => {
    const { out } = await simulate("sum.hys", "--state x=0 --csv -", "u\n0.1\n0.2\n");
    assert.deepEqual(await simulate("sum.hys", "--state x=0 --csv -", out), { code: 0, out, err: "" });

    const flags = "--state x=[0,1] --until 2";
    const first = await simulate("flow.ts", `${flags} --input u=[t,max(1,2)] --period 0.5 --csv -`);
    const { x1, x2 } = JSON.parse((await simulate("flow.ts", `${flags} --json`, first.out)).out).final.state;
    assert.ok(Math.hypot(x1 - 2, x2 - 5) < 1e-9);
  }));

Deno.test("flags take vectors, matrices and names of any script, and --input goes before a column", () =>
  withModels(async (simulate) => {
    const flags = "--param A=[1,2;3,4] --state x=[1,1] --input u=[10,20] --json";
    const { out } = await simulate("vector.hys", flags, "k,w,u1\n0,1,99\n");
    assert.deepEqual(JSON.parse(out).states.at(-1), { x1: 14, x2: 28 });
    const marks = await simulate("marks.hys", "--state a=1,ताप=2,e\u0301=4 --steps 1 --json");
    assert.equal(JSON.parse(marks.out).states[1].a, 7);
    assert.deepEqual(inputsOf(await simulate("sum.hys", "--state x=0 --input u=5 --json", "k,u\n0,1\n1,2\n")), [5, 5]);
  }));

Deno.test("scripts find a module beside its file, set its parameters, and name one that is missing", async () => {
  const cascade = await Deno.readTextFile(`${ROOT}data/hysdel/cascade.hys`);
  const weir = hysdel(
    "PARAMETER { REAL rate = 0.5; } STATE { REAL h; } INPUT { REAL inflow; } OUTPUT { REAL outflow; }",
    "CONTINUOUS { h = h + inflow - rate*h; } OUTPUT { outflow = rate*h; }",
  );
  const flags = "--state upper.h=8,lower.h=4 --input upper.inflow=1 --param upper.rate=0.75 --steps 1 --json".split(
    " ",
  );
  await withFiles({ "cascade.hys": cascade, "weir.hys": weir }, async (folder) => {
    const { out } = await cli("simulate", `${folder}/cascade.hys`, ...flags);
    assert.deepEqual(JSON.parse(out).states[1], { "upper.h": 3, "lower.h": 9 });
    await Deno.remove(`${folder}/weir.hys`);
    assert.match((await cli("simulate", `${folder}/cascade.hys`, ...flags)).err, /cascade.hys:4.*not found.*weir.hys/);
  });
});
