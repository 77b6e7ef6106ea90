import assert from "node:assert/strict";
import tanks, { start } from "../../../data/three_tanks.ts";
import { LimitError, NoSolutionError } from "../../../lib/support/errors.ts";
import { near } from "../ode/support.ts";
import { seeded } from "../../random.ts";
import { model, times } from "./support.ts";

const modesOf = ({ modes }) => modes.map(({ mode }) => mode);

Deno.test("successors lists the valid modes of the affected sub-problems, or of all", () => {
  const point = { input: start.input, state: { x1: 30, x2: 30, x3: 40 } }, found = tanks.successors(point);
  assert.deepEqual(found.modes.map(({ mode, distance }) => [mode, distance]), [["{z1}", 1], ["{z1, z2}", 2]]);
  assert.equal(found.combinationsTried, 3);
  assert.equal(tanks.successors({ ...point, search: "all" }).modes.length, 32);
  assert.deepEqual(modesOf(tanks.successors(start)), ["{}"]);
  assert.throws(() => tanks.successors({ ...point, search: "all", maxCombinations: 5 }), LimitError);
  assert.match(String(found), /2 valid successors of mode \{\}/);
});

Deno.test("solve gives the total derivatives (24) and (25)", () => {
  const m = model(
    { state: "x", input: "u", algebraic: "y", binary: "z" },
    "der(x) = -x*y",
    "u*y = x + z",
    "der(x)*y + u <= 0",
  );
  const solution = m.solve({
    state: { x: 3 },
    binary: { z: true },
    input: { u: { times: [0, 2], values: [1, 3] } },
    time: 1,
  });
  // y = 2, x' = -6, y' = (x' - y u')/u = -4, x'' = -x' y - x y' = 24.
  near([solution.algebraic.y, solution.der.x, solution.algebraicDer.y, solution.secondDer.x], [2, -6, -4, 24], 1e-13);
  near([solution.inequalities[0].g, solution.inequalities[0].Dg], [-10, 24 * 2 + 24 + 1], 1e-13);
  assert.ok(solution.isValid);
  assert.throws(() => m.solve({ state: { x: 3 }, input: { u: 0 } }), NoSolutionError);
});

Deno.test("The search backtracks when a later sub-problem fails", () => {
  const m = model(
    { state: "x", algebraic: "y", binary: "a b c" },
    "der(x) = 1",
    "(x - 1)*(1 - a)*(1 - b) <= 0",
    "y = 5*a + b",
    "y - 1.5*c - 0.5 <= 0",
    "a*b <= 0",
  );
  assert.deepEqual(m.simulate({ state: { x: 0 }, until: 2 }).jumps.map(({ to }) => to), ["{b, c}"]);
  const singular = model(
    { state: "x", algebraic: "y", binary: "a b" },
    "der(x) = y",
    "(1 - a)*y = 1",
    "(x - 1)*(1 - a)*(1 - b) <= 0",
  );
  assert.deepEqual(singular.simulate({ state: { x: 0 }, until: 2 }).jumps.map(({ to }) => to), ["{b}"]);
});

Deno.test("A binary that only moves the state is found from Dg", () => {
  const run = model({ state: "x", binary: "z" }, "der(x) = 1 - 2*z", "0 <= x <= 1").simulate({
    state: { x: 0.5 },
    until: 3,
  });
  near(times(run), [0.5, 1.5, 2.5]);
});

Deno.test("A cascade with two inequalities for each binary falls into single sub-problems", () => {
  const pair = (y, z) => [`(${y} - 1)*(1 - ${z}) <= 0`, `(1 - ${y})*${z} <= 0`];
  const m = model(
    { state: "x w", algebraic: "y", binary: "b a c" },
    ...pair("y", "b"),
    ...pair("x", "a"),
    ...pair("w", "c"),
    "y = 2*a",
    "der(x) = 1 + b",
    "der(w) = 0",
  );
  const pattern = m.sparsity();
  assert.deepEqual(pattern.subSets.map((members) => members.flatMap((k) => pattern.subProblems[k].unknowns)), [
    ["a", "y", "b", "der(x)"],
    ["c"],
    ["der(w)"],
  ]);
  assert.deepEqual(m.simulate({ state: { x: 0, w: 0 }, until: 2 }).jumps.map(({ to }) => to), ["{b, a}"]);
});

Deno.test("Forty binaries in one sub-problem may change together", () => {
  const z = Array.from({ length: 40 }, (_, i) => `z${i}`);
  const m = model(
    { state: "x", algebraic: "y", binary: z.join(" ") },
    "der(x) = 1",
    `y = x + 0.01*(${z.join(" + ")})`,
    ...z.map((name) => `(y - 1)*(1 - 2*${name}) <= 0`),
  );
  const run = m.simulate({ state: { x: 0 }, until: 2 });
  assert.deepEqual(run.jumps.map(({ transitions }) => transitions.length), [40]);
  assert.equal(m.simulate({ state: { x: 0 }, until: 2, maxCombinations: 100 }).stop.reason, "limit");
});

Deno.test("On random models the search finds exactly the modes that brute force does", () => {
  const random = seeded(11), pick = (list) => list[Math.floor(random() * list.length)], z = ["a", "b", "c", "d", "e"];
  const factor = (name) => pick([name, `(1 - ${name})`, `(1 - 2*${name})`]);
  const sum = () =>
    `${pick([-1, 0, 1])} + ${pick([-2, 2])}*${pick(z)}*${pick(["1", "p"])} + ${pick([-1, 1])}*${pick(z)}`;
  const valueOf = (formula, scope) => new Function(...Object.keys(scope), `return ${formula}`)(...Object.values(scope));
  let stuck = 0;
  for (let trial = 0; trial < 120; trial++) {
    const [dp, dq, y] = [0, 1, 2].map(() => sum().replace("*p", "*2"));
    const gaps = Array.from(
      { length: 3 + trial % 4 },
      () => [pick(["p", "q", "(p - q)", "(q + y)", "(p - y)", "y"]), factor(pick(z))],
    );
    const m = model(
      { state: "p q", algebraic: "y", binary: z.join(" ") },
      `der(p) = ${dp}`,
      `der(q) = ${dq}`,
      `y = ${y}`,
      ...gaps.map((gap) => `${gap.join("*")} <= 0`),
    );
    const valid = Array.from({ length: 32 }, (_, bits) => Object.fromEntries(z.map((name, i) => [name, bits >> i & 1])))
      .filter((mode) => {
        // The motion is linear, so a mode is valid if it holds a moment later.
        const scope = { ...mode, p: valueOf(dp, mode) / 64, q: valueOf(dq, mode) / 64, y: valueOf(y, mode) };
        return gaps.every((gap) => valueOf(gap.join("*"), scope) <= 0);
      }).map((mode) => `{${z.filter((name) => mode[name]).join(", ")}}`);
    const point = { state: { p: 0, q: 0 }, binary: Object.fromEntries(z.map((name) => [name, random() < 0.5])) };
    assert.deepEqual(modesOf(m.successors({ ...point, search: "all" })).sort(), valid.toSorted());
    const { stop } = m.simulate({ ...point, until: 0.01 });
    if (stop.reason === "done") assert.ok(valid.includes(stop.mode));
    else if (stop.reason !== "zeno") {
      assert.deepEqual([stop.reason, valid, ++stuck > 0], ["no-consistent-mode", [], true]);
    }
  }
  assert.ok(stuck > 0 && stuck < 60);
});

Deno.test("A long search heeds the time limit", () => {
  const z = Array.from({ length: 30 }, (_, i) => `z${i}`);
  const hopeless = model({ state: "x", binary: z.join(" ") }, `der(x) = 1 + ${z.join(" + ")}`, "x <= 1");
  const { stop } = hopeless.simulate({ state: { x: 0 }, until: 2, timeLimit: 0.1, maxCombinations: 1e12 });
  assert.match(stop.message, /Raise timeLimit/);
});
