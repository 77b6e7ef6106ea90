import assert from "node:assert/strict";
import { compileScalar, scopeOf } from "../../../lib/maths/expr/compile.ts";
import { derivative } from "../../../lib/maths/expr/derivative.ts";
import { FUNCTIONS } from "../../../lib/maths/expr/functions.ts";
import { compileRange } from "../../../lib/maths/expr/interval.ts";
import { parseFormula } from "../../../lib/maths/expr/parse.ts";
import { seeded } from "../../random.ts";
import { near } from "./support.ts";

const scope = scopeOf({ constants: new Map([["k", -2]]) });
const FORMULAS = [
  ...Array.from(FUNCTIONS, ([name, { arity }]) => `${name}(t^2${arity[0] > 1 ? ", 1 - t" : ""})`),
  "t^t / (k - t)",
  "(t - 0.5)^3 * (t - 0.4)^2 * t^k",
  "t > 0.5 ? sin(20*t) : -cos(30*t)",
];

Deno.test("compiled formulas keep the meaning of signs, powers and logic", () => {
  const value = (text) => compileScalar(parseFormula(text), scope)(3);
  assert.deepEqual(
    ["-t^2", "k^2", "2^-1", "1 - -k", "(t > 1) + (t > 2)", "t < 1 -> false", "t > 1 <-> t > 4"].map(value),
    [-9, 4, 0.5, -1, 2, 1, 0],
  );
});

Deno.test("derivatives agree with differences, and ranges hold the values", () => {
  const random = seeded(3);
  for (const expr of FORMULAS.map((text) => parseFormula(text))) {
    const [value, slope] = [expr, derivative(expr, "t")].map((it) => compileScalar(it, scope));
    const range = compileRange(expr, (name) => (box) => name === "t" ? box.time : [-2, -2]);
    for (let trial = 0; trial < 20; trial++) {
      const t = 0.2 + 0.6 * random(), [lower, upper] = range({ time: [t - 0.15 * random(), t + 0.15 * random()] });
      near(slope(t), (value(t + 1e-6) - value(t - 1e-6)) / 2e-6, 1e-7);
      assert.ok(lower <= value(t) && value(t) <= upper);
    }
  }
});
