import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { ExplicitLaw, explicitMpc, FileFormatError, fromJson, toC, toJson } from "../../../mod.ts";
import { testWith } from "../../io/support.ts";
import { randomProblem } from "./random_problems.ts";
import { borderBetween, randomValues } from "./support.ts";

const FLAGS = ["-std=c99", "-pedantic", "-Wall", "-Wextra", "-Wshadow", "-Wconversion", "-Werror"];

/** Laws of each kind, with points inside, on borders and outside, as the values of their parameters. */
const SUBJECTS = await Promise.all(
  [[1, "linear", 2], [1, "switched", 2], [8, "boolean", 1], [6, "tracking", Infinity]].map(
    async ([seed, kind, norm]) => {
      const { model, options, signalsOf, random } = randomProblem(seed, kind, norm);
      const whole = await explicitMpc(model, options);
      const law = kind === "boolean" ? whole.merge() : whole;
      const points = Array.from({ length: 36 }, (_, i) => {
        const [state, other, signals] = [
          randomValues(model.states, random),
          randomValues(model.states, random),
          signalsOf(random),
        ];
        const moved = i % 3 === 0
          ? { ...state, x1: 2 * state.x1 }
          : i % 3 === 1 && borderBetween(law, state, other, signals);
        return [moved || state, signals];
      });
      return { law, points };
    },
  ),
);

Deno.test("a saved law opens with the same values and the same closed loop", () => {
  for (const { law, points } of SUBJECTS) {
    const text = toJson(law);
    const opened = fromJson(text);
    assert.ok(opened instanceof ExplicitLaw);
    for (const point of points) assert.deepEqual(opened.evaluate(...point), law.evaluate(...point));
    assert.equal(toJson(opened), text);
  }
  const [{ law }] = SUBJECTS;
  assert.equal(String(fromJson(toJson(law)).closedLoop()), String(law.closedLoop()));
  assert.throws(() => fromJson(toJson(law).replace(/"horizon": \d/, '"horizon": 9')), FileFormatError);
  assert.throws(() => fromJson(toJson(law).replace('"point": [', '"point": [1, ')), /point: Expected a list of/);
});

/** C that prints the status and the inputs at each point. */
function callsOf({ law, points }) {
  const prefix = `${law.name}_mpc`;
  return points.map(([state, signals]) => {
    const values = law.parameters.map(({ kind, signal }) => Number((signals[kind] ?? state)[signal]));
    const prints = law.model.inputs.map(({ name }) => `printf(" %.17g", (double)u.${name});`).join(" ");
    return `{ ${prefix}_parameters p = {${values}}; ${prefix}_input u = {0};
      printf("%d", ${prefix}_control(&p, &u)); ${prints} printf("\\n"); }`;
  }).join("\n");
}

testWith("gcc", ["gcc", "--version"], "the compiled C gives what the law gives", () => {
  const folder = Deno.makeTempDirSync();
  try {
    const main = `#include <stdio.h>\nint main(void) {\n${SUBJECTS.map(callsOf).join("\n")}\nreturn 0; }\n`;
    const flags = [...FLAGS, "-o", `${folder}/laws`, "-x", "c", "-"];
    const built = spawnSync("gcc", flags, {
      input: SUBJECTS.map(({ law }) => toC(law)).join("") + main,
      encoding: "utf8",
    });
    assert.equal(built.stderr, "");
    const lines = spawnSync(`${folder}/laws`, { encoding: "utf8" }).stdout.split("\n");
    for (const { law, points } of SUBJECTS) {
      for (const point of points) {
        const [status, ...inputs] = lines.shift().split(" ").map(Number);
        const { input } = law.evaluate(...point);
        assert.equal(status, input ? 0 : -1);
        Object.values(input ?? {}).forEach((u, i) => assert.ok(Math.abs(u - inputs[i]) < 1e-9, JSON.stringify(point)));
      }
    }
  } finally {
    Deno.removeSync(folder, { recursive: true });
  }
});
