import assert from "node:assert/strict";
import { InputError, LimitError, ModelError } from "../../../lib/support/errors.ts";
import { Multilinear, multilinear } from "../../../lib/continuous/multilinear/mod.ts";
import { near } from "../ode/support.ts";
import { seeded } from "../../random.ts";
import { model } from "./support.ts";

const NAMES = { state: "x", input: "u", algebraic: "y", binary: "a b" }, SIGNALS = ["der(x)", "x", "u", "y", "a", "b"];
const BASE = ["der(x) = y", "y = u"];
const at = ([der, x, u, y, a, b]) => ({
  der: { x: der },
  state: { x },
  input: { u },
  algebraic: { y },
  binary: { a, b },
});
const declared = multilinear("m").state("x").input("u").algebraic("y").binary("a").binary("b");

function* randomCases() {
  const random = seeded(5), small = () => Math.round(8 * random() - 4) / 2;
  const formula = (names) => {
    if (names.length === 1) return `(${small()} + ${small()}*${names[0]})`;
    const product = () => {
      const shuffled = names.map((name) => [random(), name]).sort().map(([, name]) => name);
      const cut = 1 + Math.floor(random() * (names.length - 1));
      return `${formula(shuffled.slice(0, cut))}*${formula(shuffled.slice(cut))}`;
    };
    return `(${product()} - ${random() < 0.3 ? product() : small()})`;
  };
  // Values on a coarse grid often make a factor zero.
  for (let trial = 0; trial < 80; trial++) {
    const text = formula(SIGNALS),
      direct = new Function("d", "x", "u", "y", "a", "b", `return ${text.replaceAll("der(x)", "d")}`);
    yield {
      m: model(NAMES, ...BASE, `${text} <= 0`),
      direct,
      v: SIGNALS.map(trial % 2 ? small : () => 4 * random() - 2),
    };
  }
}

Deno.test("Values agree with the formula, and Jacobians with finite differences", () => {
  for (const { m, direct, v } of randomCases()) {
    near(m.evaluate(at(v)).g, [direct(...v)], 1e-9);
    const differences = v.map((value, i) =>
      (direct(...v.with(i, value + 1e-3)) - direct(...v.with(i, value - 1e-3))) / 2e-3
    );
    near(m.jacobian(at(v)).g[0], differences, 1e-7);
  }
});

Deno.test("The Jacobian is exact where factors are zero", () => {
  const m = model(NAMES, ...BASE, "x*(u - 2)*y*(1 - a) <= 0");
  assert.deepEqual(m.jacobian(at([0, 0, 5, 7, false, false])).g, [[0, 21, 0, 0, 0, 0]]);
  assert.deepEqual(m.jacobian(at([0, 0, 2, 7, false, false])).g, [[0, 0, 0, 0, 0, 0]]);
});

Deno.test("The matrices give the same values by (7), and convert back to formulas", () => {
  for (const { m, direct, v } of randomCases()) {
    const matrices = m.toMatrices(), { S, PhiG } = matrices;
    const byFormula = PhiG[0].reduce(
      (sum, phi, k) => sum + S.reduce((p, row, i) => p * (1 - Math.abs(row[k]) + row[k] * v[i]), phi),
      0,
    );
    const back = declared.matrices(matrices).build(), { f, g } = back.toFormulas();
    near(
      [byFormula, back.evaluate(at(v)).g[0], model(NAMES, ...f, ...g).evaluate(at(v)).g[0]],
      Array(3).fill(direct(...v)),
      1e-8,
    );
  }
});

Deno.test("Products of factors stay factored", () => {
  const { S, PhiG } = model(NAMES, ...BASE, "(1 - a)*(3 + x)*(u - 4) <= 0").toMatrices(),
    k = PhiG[0].findIndex(Boolean);
  assert.deepEqual([PhiG[0].filter(Boolean), S.map((row) => row[k])], [[-40], [0, 0.25, -0.2, 0, -0.5, 0]]);
  const z = Array.from({ length: 80 }, (_, i) => `z${i}`), binary = Object.fromEntries(z.map((name) => [name, true]));
  assert.equal(
    model({ binary: z.join(" ") }, `${z.map((name) => `(1 + ${name})`).join("*")} <= 0`).toMatrices().S[0].length,
    1,
  );
  const pairs = model(
    { binary: z.join(" ") },
    `${z.slice(0, 40).map((name, i) => `(${name} + z${i + 40})`).join("*")} <= 0`,
  );
  assert.deepEqual(pairs.evaluate({ binary }).g, [2 ** 40]);
  assert.throws(() => pairs.toMatrices(), LimitError);
});

Deno.test("Logic on binaries is arithmetic", () => {
  const m = model(
    NAMES,
    ...BASE,
    ...["(a & b)", "(a | b)", "(a -> b)", "(a <-> b)", "(!a)", "(a ? x : 2^3/4)"].map((text) => `${text} <= 0`),
  );
  for (const a of [false, true]) {
    for (const b of [false, true]) {
      near(m.evaluate(at([0, 5, 0, 0, a, b])).g, [a && b, a || b, !a || b, a === b, !a, a ? 5 : 2].map(Number), 0);
    }
  }
});

Deno.test("A term that is not multilinear is refused, with the variable that would mend it", () => {
  const refusals = {
    "3e7*x*x": /term 30000000\*x\*x is not multilinear.*\.algebraic\("x_copy"\)\.equation\("x_copy = x"\)/,
    "x^2": /x_copy = x/,
    "(x + u)*(y - x)": /multiplies x by itself/,
    "der(x)*der(x)": /der_x_copy = der\(x\)/,
    "x/(y + 1)": /inverse\*\(y \+ 1\) = 1/,
    "y^-1": /inverse\*y = 1/,
    "sqrt(x)": /root\*root_copy = x/,
    "abs(x)": /\.binary\("above"\)\.inequality\("x\*\(1 - 2\*above\) <= 0"\)/,
    "(x > 1 ? u : y)": /\(x - 1\)\*\(1 - 2\*above\)/,
    "exp(x)": /auxiliary variable w/,
    "der(y)": /der takes the name of a state/,
    "xx*xx": /Unknown name "xx"\. Did you mean "x"/,
    "t": /time-invariant/,
    "(x & a)": /Logic takes binary variables/,
  };
  for (const [term, message] of Object.entries(refusals)) {
    assert.throws(
      () => model(NAMES, ...BASE, `${term} <= 0`),
      (error) => error instanceof ModelError && message.test(error.message),
      term,
    );
  }
});

Deno.test("A singular or higher-index system is refused, naming equations and unknowns", () => {
  const refuses = (message, names, ...formulas) =>
    assert.throws(() => model(names, ...formulas), { name: "ModelError", message });
  const xy = { state: "x", algebraic: "y" };
  refuses(
    /not of index 1: the equation "x = 1" cannot be solved for any derivative.*"der\(x\) = y" for der\(x\), y/,
    xy,
    "der(x) = y",
    "x = 1",
  );
  refuses(/structurally singular: there is no equation for y/, xy, "der(x) = x");
  refuses(
    /structurally singular: the equations "y = 1", "y = x" can be solved for only y/,
    xy,
    "der(x) = y",
    "y = 1",
    "y = x",
  );
  refuses(/no equation for der\(w\)\. Declare w as algebraic/, { state: "x w" }, "der(x) = w", "x + w = 1");
  refuses(
    /"0.1\*y \+ 0.3\*w = x", "y \+ 3\*w = 1" cannot be solved for y, w/,
    { state: "x", algebraic: "y w" },
    "der(x) = y",
    "0.1*y + 0.3*w = x",
    "y + 3*w = 1",
  );
});

Deno.test("Parameters fold exactly, can be replaced, and leave the model as it was", () => {
  const m = multilinear("m").state("constructor").param("k").param("twice", "2*k").equation(
    "der(constructor) = -twice*constructor",
  );
  assert.throws(() => m.build(), /"k" has no value/);
  const built = m.build({ params: { k: 0.5 } }),
    final = (any) => any.simulate({ state: { constructor: 1 }, until: 1 }).final.state.constructor;
  near([built.withParams({ k: 1 }), built, new Multilinear(built.source)].map(final), [-2, -1, -1].map(Math.exp));
  assert.deepEqual(built.params, { k: 0.5, twice: 1 });
  assert.throws(() => built.withParams({ kk: 1 }), InputError);
});

Deno.test("Wrong declarations and options are refused", () => {
  assert.throws(() => declared.equation("x <= 1"), /not an equation/);
  assert.throws(() => declared.inequality("x - 1"), /not an inequality/);
  assert.throws(() => declared.state("x").build(), /"x" is declared twice/);
  assert.throws(() => declared.state("w", [0, 1]), /write bounds as inequalities/);
  assert.throws(
    () => declared.matrices({ S: [[1]], PhiF: [[1]] }).build(),
    /S has 1 rows, but the model has 6 signals/,
  );
  assert.throws(() => declared.matrices({ S: [[2]], PhiF: [[1]] }), /from -1 to 1/);
  assert.throws(() => declared.matrices({ S: [[1]], PhiF: [[1, 2]] }), /Row 1 has 2 entries/);
  assert.throws(() => declared.matrices({ S: [[1]] }), /matrix PhiF: Expected an array of rows/);
  const m = model(NAMES, ...BASE), good = { state: { x: 0 }, input: { u: 1 }, until: 1 };
  for (
    const bad of [
      { state: {} },
      { input: {} },
      { binary: { c: true } },
      { binary: { a: 2 } },
      { algebraic: { y: NaN } },
      { mode: "a" },
      { onSliding: "no" },
      { maxCombinations: 0 },
      { until: NaN },
    ]
  ) {
    assert.throws(() => m.simulate({ ...good, ...bad }), InputError);
  }
  assert.throws(() => m.simulate(), InputError);
  assert.throws(() => m.evaluate({ state: { x: 0 } }), /No value is given for the der x/);
  assert.throws(() => m.successors({ state: { x: 0 }, input: { u: 1 }, search: "some" }), InputError);
});
