import assert from "node:assert/strict";
import { checkStability, dha, Rational } from "../../../mod.ts";
import { solveAt } from "../../../lib/discrete/dha/stepping/step.ts";
import { solveMatrices } from "../../../lib/maths/numeric/float_matrix.ts";
import { casesOf, modelOf } from "../../discrete/analysis/cases.ts";
import { grid, pick, range } from "../../discrete/analysis/models.ts";
import { seeded } from "../../random.ts";

const scalar = (x, bounds?) => dha("m").state("x", bounds).always({ x }).build();
const plane = (modes, bounds?) => modelOf({ states: [{ name: "x1", bounds }, { name: "x2", bounds }], modes });

/** V from the published matrices, for an equilibrium at the origin. */
function valueOf({ pieces }, x) {
  const y = [...x.map((entry) => Rational.from(entry).toNumber()), 1];
  const values = pieces.filter(({ polyhedron }) => polyhedron.contains(x))
    .map(({ P }) => P.reduce((sum, row, i) => sum + y[i] * row.reduce((part, entry, j) => part + entry * y[j], 0), 0));
  return values.length > 0 ? Math.max(...values) : Infinity;
}

/** Checks the claims of a stable verdict at some states, by stepping the automaton. */
function assertCertified(model, { lyapunov, domain, level }, points) {
  for (const x of points.filter((point) => domain.contains(point))) {
    const next = solveAt(model.flat, x.map(Rational.from)).results;
    const floor = 0.999 * lyapunov.margin * Math.hypot(...x) ** (lyapunov.kind === "piecewise-affine" ? 1 : 2);
    const value = valueOf(lyapunov, x);
    assert.ok(value >= floor && Math.abs(value - lyapunov.at(x)) <= 1e-9 * value);
    assert.ok(domain.contains(next) ? value - valueOf(lyapunov, next) >= floor : value >= level, `at ${x}`);
  }
}

const POINTS = grid({ x1: range(-10, 10, 2.5), x2: range(-10, 10, 1.25) }).map(Object.values);

for (const { name, model, problem: { equilibrium }, answers } of casesOf("stability_")) {
  Deno.test(`checkStability settles ${name}`, async () => {
    const result = await checkStability(model, { equilibrium });
    assert.equal(result.boundsInvariant, answers.boundsInvariant);
    if (answers.verdict !== "exponentially stable") {
      const kind = { "unstable": "growing-ray", "not an equilibrium": "not-an-equilibrium" }[answers.verdict];
      assert.deepEqual([result.status, result.witness.kind], ["unstable", kind ?? "periodic-orbit"]);
      if (answers.witness) assert.ok(Math.abs(result.witness.growth - answers.witness.growthPerPeriod) < 1e-9);
      if (!kind) assert.match(result.verdict, /at best marginally stable/);
      return;
    }
    assert.equal(result.lyapunov.kind, answers.commonQuadratic.exists ? "quadratic" : "piecewise-quadratic");
    assertCertified(model, result, POINTS);
    assertCertified(model, await checkStability(model, { equilibrium, method: "piecewise-affine" }), POINTS);
  });
}

Deno.test("no system that keeps or raises a norm is called stable", async () => {
  const random = seeded(5);
  const turns = [[0.6, 0.8], [0.28, -0.96], [-0.8, 0.6], [0.352, 0.936], [0, 1], [1, 0]];
  for (let trial = 0; trial < 6; trial++) {
    // Each mode is a rotation of (x1 + shear x2, x2), times a gain.
    const shear = pick(random, [0, 2, -30]);
    const gain = ["1", "(1 + 1e-15)", "0.99"][trial % 3];
    const turn = () => {
      const [c, s] = pick(random, turns);
      const x2 = `${gain}*((${s})*(x1 + (${shear})*x2) + (${c})*x2)`;
      return { x1: `${gain}*((${c})*(x1 + (${shear})*x2) - (${s})*x2) - (${shear})*${x2}`, x2 };
    };
    const guard = pick(random, ["x1 > 0", "x1 >= x2", "x2 < 1"]);
    const bounds = trial % 2 ? [-5, 5] : undefined;
    const model = dha("m").state("x1", bounds).state("x2", bounds).mode(guard, turn()).mode(`!(${guard})`, turn());
    const { status } = await checkStability(model.build(), { maxRefinements: 1 });
    assert.equal(status === "stable", gain === "0.99");
  }
});

Deno.test("on random switched systems, each verdict is borne out by simulation", async () => {
  const random = seeded(8);
  const matrix = () => [0, 1].map(() => [0, 1].map(() => Math.round(22 * random() - 11) / 10));
  const statuses = new Set();
  for (let trial = 0; trial < 8; trial++) {
    const f = trial % 2 ? [Math.round(4 * random() - 2), Math.round(4 * random() - 2)] : undefined;
    const modes = [{ when: "x1 < 0" }, { when: "0 <= x1 < 2" }, { when: "x1 >= 2", f }];
    const model = plane(modes.map((mode) => ({ ...mode, A: matrix() })), [-10, 10]);
    const result = await checkStability(model, { equilibrium: [0, 0], maxRefinements: 2 });
    statuses.add(result.witness?.kind ?? result.status);
    if (result.stable) assertCertified(model, result, POINTS);
    if (!result.witness) continue;
    const { states } = model.simulate({ state: result.witness.state, steps: result.witness.steps, exact: true });
    const [first, last] = [states[0], states.at(-1)].map((state) => Math.hypot(...Object.values(state)));
    assert.ok(first > 0 && last >= first);
  }
  assert.ok(["stable", "growing-ray", "periodic-orbit"].every((status) => statuses.has(status)), [...statuses].join());
});

Deno.test("each kind of witness is found", async () => {
  const witnessOf = async (model) => (await checkStability(model, { equilibrium: model.states.map(() => 0) })).witness;
  assert.equal((await witnessOf(scalar("x/2 + 1e-30"))).kind, "not-an-equilibrium");
  assert.equal((await witnessOf(scalar("x > 0 ? 1 - x/2 : x/2"))).kind, "jump");
  // The other equilibrium repels, so no simulation would find it.
  assert.ok((await witnessOf(scalar("x < 1 ? x/2 : 4*x - 4"))).state.x.equals(Rational.of(4n, 3n)));
  assert.equal((await witnessOf(scalar("x > 1 ? -2 : x < -1 ? 2 : x/2"))).steps, 2);
  assert.equal((await witnessOf(scalar("-1.5*x", [-1, 1]))).growth, 2.25);
  assert.equal((await witnessOf(plane([{ when: "true", A: [[0.7, -0.8], [0.8, 0.7]] }]))).kind, "growing-function");
});

Deno.test("the verdict turns on which side of a guard is closed", async () => {
  assert.equal((await checkStability(scalar("x >= 1 ? (x + 1)/2 : x/2", [-3, 3]))).status, "unstable");
  // Here runs from above 1 tend to 1, which no orbit shows and no Lyapunov function allows.
  const open = await checkStability(scalar("x > 1 ? (x + 1)/2 : x/2", [-3, 3]));
  assert.equal(open.status, "unknown");
  assert.match(String(open), /Tried: a piecewise affine function/);
  assert.ok((await checkStability(scalar("x > 1 ? (x + 1)/2 : x/2", [-3, 3]), { within: "x <= 1" })).stable);
});

Deno.test("leaving the domain is never taken for convergence", async () => {
  assert.match((await checkStability(scalar("-2*x", [0, 1]))).verdict, /unknown: states as close .* leave the domain/);
  const result = await checkStability(scalar("x <= 2 ? x/2 : x + 9", [0, 5]));
  assert.deepEqual([result.stable, result.boundsInvariant], [true, false]);
  assert.deepEqual([0, 0.01, 2.1, 6].map((x) => result.attracts({ x })), [true, true, false, false]);
});

Deno.test("a proof allows for every result of an overlap, and no witness passes through one", async () => {
  const forked = (gain) => dha("m").state("x").mode("true", { x: "x/2" }).mode("x >= 0", { x: `${gain}*x` }).build();
  assert.deepEqual([(await checkStability(forked(0.9))).status, (await checkStability(forked(2))).status], [
    "stable",
    "unknown",
  ]);
});

Deno.test("the equilibrium may be anywhere, and may fix Boolean states", async () => {
  const shifted = scalar("x/4 + 0.25");
  assert.deepEqual((await checkStability(shifted)).equilibrium, { x: 1 / 3 });
  assert.ok((await checkStability(shifted, { equilibrium: { x: 1 / 3 } })).stable);
  assert.match(
    String(await checkStability(shifted, { equilibrium: { x: 0.33 } })),
    /no equilibrium[^]*does stay at \(x = 1\/3\)/,
  );
  assert.match((await checkStability(scalar("x/2", [1, 2]))).verdict, /lies outside the bounds/);

  const switching = (on) => dha("m").state("x", [-1, 1]).boolState("on").always({ x: "on ? 1.5*x : x/2", on }).build();
  assert.ok((await checkStability(switching("!on"))).stable);
  assert.equal((await checkStability(switching("!on"), { equilibrium: { x: 0, on: false } })).status, "unstable");
  assert.ok((await checkStability(switching("false"), { equilibrium: [0, false] })).stable);
  assert.equal((await checkStability(switching("on"), { equilibrium: { x: 0, on: false } })).status, "unstable");
  const latch = dha("m").boolState("a").boolState("b").always({ a: "b", b: "false" }).build();
  assert.ok((await checkStability(latch, { equilibrium: { a: false, b: false } })).stable);
});

Deno.test("badly scaled and slow linear models are proved stable", async () => {
  for (const A of [[[0.5, 1e6], [0, 0.5]], [[0, 5e5], [-1e-6, 0]], [[0.99999, 0.001], [0, 0.999]], [[0, 1], [0, 0]]]) {
    assert.equal((await checkStability(plane([{ when: "true", A }], [-1, 1]))).lyapunov?.kind, "quadratic", String(A));
  }
});

Deno.test("a model with inputs is told so, and wrong options are refused", async () => {
  const open = await checkStability(dha("m").state("x").input("u").always({ x: "u" }).build());
  assert.match(open.verdict, /unknown: the model has the input u/);
  const refused = [[{ method: "quadratc" }, /Did you mean/], [{ equilibrium: { y: 0 } }, /"y"/], [
    { steps: 1 },
    /no option/,
  ]];
  for (const [options, message] of refused) await assert.rejects(checkStability(scalar("x/2"), options), { message });
});

Deno.test("a linear model with 20 states is settled either way, with the level that its bounds allow", async () => {
  // The eigenvalues of this circulant matrix are gain (1 + ω) / 2, for the roots of unity ω.
  const ring = (gain) => {
    const names = Array.from({ length: 20 }, (_, i) => `x${i}`);
    const next = names.map((name, i) => [name, `${gain / 2}*(${name} + ${names.at(i - 1)})`]);
    return names.reduce((builder, name) => builder.state(name), dha("ring")).always(Object.fromEntries(next)).build();
  };
  const { growth, steps } = (await checkStability(ring(1.01))).witness;
  assert.ok(Math.abs(growth - 1.01 ** steps) < 1e-9);
  const { lyapunov, level } = await checkStability(ring(0.99), { within: "x0 <= 1" });
  // A state leaves if x0 <= 1 and 0.495 (x0 + x19) > 1. With Q that block of P⁻¹, V is least at the corner c: c' Q⁻¹ c.
  const P = lyapunov.pieces[0].P.slice(0, 20).map((row) => row.slice(0, 20));
  const columns = solveMatrices(P, P.map((_, i) => [Number(i === 0), Number(i === 19)]));
  const corner = [1, 1 / 0.495 - 1];
  const [[first], [last]] = solveMatrices([columns[0], columns[19]], corner.map((entry) => [entry]));
  const least = corner[0] * first + corner[1] * last;
  assert.ok(0.997 * least < level && level <= least);
});
