import assert from "node:assert/strict";
import { cli, withFiles } from "./support.ts";

const hysdel = (inputs, next) =>
  `SYSTEM m { INTERFACE { STATE { REAL x [-5, 5]; } ${inputs} } IMPLEMENTATION { CONTINUOUS { x = ${next}; } } }`;
const FILES = {
  "open.hys": hysdel("INPUT { REAL u [-1, 1]; }", "2*x + u"),
  "noisy.hys": hysdel("INPUT { REAL w [-1, 1]; }", "0.5*x + w"),
  "closed.hys": hysdel("", "0.5*x + 1"),
};

/** Runs a command on one of the files. The words are split at spaces. */
const withCommands = (work) =>
  withFiles(FILES, (folder) =>
    work(async (line) => {
      const [command, file, ...words] = line.replace("FOLDER", folder).split(" ");
      const result = await cli(command, `${folder}/${file}.hys`, ...words);
      return { ...result, json: words.includes("--json") ? JSON.parse(result.out) : undefined };
    }, folder));

Deno.test("cli reach goes both ways, and cli safety gives its verdict as the exit code", () =>
  withCommands(async (run) => {
    assert.match((await run("reach open --initial x==0 --steps 2")).out, /2 +1 +-3 to 3/);
    const { json } = await run("reach noisy --target abs(x)<=2 --disturbances w --steps 1 --json");
    assert.deepEqual(json.sets[1].pieces[0].polyhedron.b, [2, 2]);
    assert.equal((await run("safety open --initial x==0 --unsafe x>3 --steps 2")).code, 0);
    const unsafe = await run("safety open --initial x==0 --unsafe x>=3 --steps 2 --json");
    assert.deepEqual([unsafe.code, unsafe.json.counterExample.input], [1, [{ u: 1 }, { u: 1 }]]);
    for (
      const line of [
        "reach open --steps 1",
        "reach open --initial x==0",
        "reach open --initial x==0 --target x==0 --steps 1",
      ]
    ) {
      assert.equal((await run(line)).code, 2);
    }
  }));

Deno.test("cli invariant says when its set is only an outer bound", () =>
  withCommands(async (run, folder) => {
    const outer = await run("invariant open --max-iterations 2");
    assert.equal(outer.code, 1);
    assert.match(outer.out, /^Not invariant[^]*-2 <= x <= 2/);
    assert.match((await run("invariant open --digits 3 --plot FOLDER/set.svg")).out, /-1 <= x <= 1/);
    assert.match(await Deno.readTextFile(`${folder}/set.svg`), /invariant set/);
    assert.ok(
      (await run("invariant noisy --minimal --tolerance 0.1 --json")).json.set.pieces[0].polyhedron.b.every((b) =>
        b > 2 && b <= 2.1
      ),
    );
    assert.equal((await run("invariant noisy --tolerance 0.1")).code, 2);
  }));

Deno.test("cli stability prints the proof, the witness or the reason", () =>
  withCommands(async (run) => {
    const stable = await run("stability closed --json");
    assert.deepEqual([stable.code, stable.json.equilibrium, stable.json.lyapunov.kind], [0, { x: 2 }, "quadratic"]);
    assert.equal((await run("stability closed --equilibrium x=1/3 --json")).json.witness.kind, "not-an-equilibrium");
    const open = await run("stability open");
    assert.deepEqual([open.code, /has the input u/.test(open.out)], [1, true]);
  }));
