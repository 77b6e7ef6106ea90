import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { dha } from "../../lib/discrete/dha/mod.ts";
import { parseHysdel } from "../../lib/discrete/hysdel/mod.ts";
import { toC } from "../../lib/io/mod.ts";
import { mergeRegions } from "../../lib/discrete/analysis/mod.ts";
import { pwaModel, toPwa } from "../../lib/discrete/pwa/mod.ts";
import { withFiles } from "../cli/support.ts";
import { outcome, randomComposition, randomPoint } from "../discrete/pwa/random_models.ts";
import { seeded } from "../random.ts";
import * as models from "./models.ts";
import { execute, testWith } from "./support.ts";

const FLAGS = ["-std=c99", "-pedantic", "-Wall", "-Wextra", "-Wshadow", "-Wconversion", "-Werror"];
const test = (name, fn) => testWith("gcc", ["gcc", "--version"], name, fn);

/** The fields of a struct of the generated code, in order. */
function fieldsOf(source, role) {
  const body = new RegExp(`typedef struct \\{\\n([^\\n]*\\n)+?\\} \\w+_${role};`).exec(source)[0].split("typedef").at(
    -1,
  );
  return [...body.matchAll(/^ {2}(?:double|bool) (\w+);/gm)].map(([, field]) => field);
}

/** A function that steps at each point, in place, and prints the status and the results. */
function driver({ pwa, points }, source, index) {
  const prefix = /int (\w+)_step/.exec(source)[1], [x, y] = ["state", "output"].map((role) => fieldsOf(source, role));
  const u = fieldsOf(source, "input"), given = [...x.map((it) => `x.${it}`), ...u.map((it) => `u.${it}`)];
  const literal = (value) => Number.isNaN(value) ? "NAN" : Number(value).toExponential();
  const rows = points.map((
    { state = {}, input = {} },
  ) => [
    0,
    ...pwa.states.map((it) => state[it.fullName] ?? state[it.name]),
    ...pwa.inputs.map((it) => input[it.fullName] ?? input[it.name]),
  ]);
  return `${source}\nstatic void run${index}(void) {
    static const double points[][${given.length + 1}] = {${rows.map((row) => `{${row.map(literal)}}`).join(",\n")}};
    for (int i = 0; i < ${points.length}; i++) {
      ${prefix}_state x = {0}; ${prefix}_input u = {0}; ${prefix}_output y = {0}; (void)points;
      ${given.map((field, j) => `${field} = points[i][${j + 1}];`).join(" ")}
      printf("%d", ${prefix}_step(&x, &u, &x, &y));
      ${
    [...x.map((it) => `x.${it}`), ...y.map((it) => `y.${it}`)].map((it) => `printf(" %.17g", (double)${it});`).join(" ")
  }
      printf("\\n");
    }
  }`;
}

/** For each case, the status and the results of the compiled code at each of its points. */
async function compiled(cases) {
  const units = cases.map((it, i) => driver(it, toC(it.pwa), i)), calls = cases.map((_, i) => `run${i}();`).join("");
  let rows;
  await withFiles({
    "all.c": `#include <math.h>\n#include <stdio.h>\n${units.join("\n")}\nint main(void) {${calls}}\n`,
  }, (folder) => {
    execute("gcc", ...FLAGS, `${folder}/all.c`, "-o", `${folder}/all`);
    rows = execute(`${folder}/all`).trim().split("\n").map((line) => line.split(" ").map(Number));
  });
  return cases.map(({ points }) => rows.splice(0, points.length));
}

/** Compares with the automaton, which knows neither regions nor doubles. */
async function compare(cases) {
  const answers = await compiled(cases);
  cases.forEach(({ pwa, points }, k) =>
    points.forEach((point, i) => {
      const expected = outcome(pwa.model, point), [status, ...values] = answers[k][i];
      const where = `${pwa.name} at ${JSON.stringify(point)}: ${answers[k][i]}`;
      // On the open edge of the admissible set, and beside a gap in another part, there is more than one right status.
      if (expected === "none") return assert.ok(status !== 0, where);
      if (expected === "many") return assert.equal(status, -2, where);
      if (status === -2) return assert.ok(pwa.regionsAt(point).length > 1, where);
      assert.ok(status >= 0, where);
      [...Object.values(expected.next), ...Object.values(expected.output)].forEach((value, j) =>
        assert.ok(Math.abs(values[j] - value) <= 1e-12 * Math.max(1, Math.abs(value)), where)
      );
    })
  );
  return answers;
}

test("the C code steps as the automaton does, for the car and for random loops at points on their boundaries", () => {
  const random = seeded(3), car = toPwa(parseHysdel(readFileSync(new URL("../../data/car.hys", import.meta.url))));
  const around = ({ witness }) => ({ ...witness, state: { ...witness.state, position: 100 * random() } });
  const cases = [car, mergeRegions(toPwa(car.model.named("merged")))].map((pwa) => ({
    pwa,
    points: car.regions.map(around),
  }));
  for (let seed = 1; seed <= 12; seed++) {
    const model = randomComposition(seed).model.named(`random${seed}`);
    cases.push({ pwa: toPwa(model), points: Array.from({ length: 30 }, () => randomPoint(model, random)) });
  }
  return compare(cases);
});

test("the C code puts decimals on the written side of a boundary, and names what has no result", async () => {
  const edges = dha("edges").input("a").input("b").output("sum").output("third").output("tenth")
    .always({ sum: "a + b == 0.3", third: "a >= 1/3", tenth: "a <= 0.1" }).build();
  const points = [[0.1, 0.2], [0.7, -0.4], [1 / 3, 0], [0.33333333333333337, 0], [0.10000000000000002, 0], [
    0.1,
    0.2000001,
  ]];
  await compare([{ pwa: toPwa(edges), points: points.map(([a, b]) => ({ input: { a, b } })) }]);
  const faults = [[0, 2, -1], [0, 1.5, -1], [0, 3, -1], [0, 2, 0], [0, 2, 0.5], [2, 2, -1], [NaN, 2, -1]];
  const [answers] = await compiled([{
    pwa: toPwa(models.faulty),
    points: faults.map(([a, b, c]) => ({ input: { a, b, c } })),
  }]);
  assert.deepEqual(answers.map(([status]) => status), [0, -1, -2, -2, -1, -1, -3]);
  assert.deepEqual(answers[0], [0, 7, 1, -1]);
});

test("rounding opens no crack where three given regions meet", async () => {
  const [f, g, h] = ["0.3*a + 0.7*b - 0.1", "a/3 - b/7 + 0.9", "0.3*a + 0.7*b - 0.1 + a/3 - b/7 + 0.9"];
  const pwa = pwaModel("fan").input("a").input("b").output("y").region(`${f} >= 0 & ${g} < 0`, { y: "1" })
    .region(`${g} >= 0 & ${h} > 0`, { y: "2" }).region(`${h} <= 0 & ${f} < 0`, { y: "3" })
    .region(`${f} == 0 & ${g} == 0`, { y: "4" }).build();
  const [a, b] = pwa.flatRegions[0].polyhedron.witness(),
    steps = Array.from({ length: 41 }, (_, k) => (k - 20) * 2 ** -51);
  const points = steps.flatMap((da) => steps.map((db) => ({ input: { a: a + da, b: b + db } })));
  const statuses = new Set((await compiled([{ pwa, points }]))[0].map(([status]) => status));
  assert.deepEqual([...statuses].sort(), [0, 1], "every point has a result, and some needed the second walk");
});

test("awkward names and labels, and models with nothing in them, compile", async () => {
  const state = Object.fromEntries(models.awkward.states.map(({ name }) => [name, 0]));
  const [[named]] = await compare([
    { pwa: toPwa(models.awkward), points: [{ state }] },
    { pwa: toPwa(dha("nothing").build()), points: [{}] },
    { pwa: toPwa(dha("never").input("u").constraint("u > u").build()), points: [{ input: { u: 0 } }] },
  ]);
  assert.deepEqual(named, [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 11]);
});

Deno.test("toC refuses an automaton, and a coefficient that no double holds", () => {
  assert.throws(() => toC(models.heater), /Pass toPwa/);
  assert.throws(() => toC(toPwa(dha("m").state("x").always({ x: "1e400*x" }).build())), /too large for a double/);
});
