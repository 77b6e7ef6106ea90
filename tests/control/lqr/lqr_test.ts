import assert from "node:assert/strict";
import { dha, InputError, linearModel, lqr } from "../../../mod.ts";
import { seeded } from "../../random.ts";

const close = (found, expected, tolerance = 1e-10) =>
  found.flat().forEach((value, i) =>
    assert.ok(Math.abs(value - expected.flat()[i]) <= tolerance, `${found} for ${expected}`)
  );

Deno.test("lqr() gives the cost that SciPy finds for a double integrator", () => {
  const model = linearModel({ A: [[1, 1], [0, 1]], B: [1, 0.5], stateBounds: [-5, 5], inputBounds: [-1, 1] });
  close(lqr(model, { stateWeight: 1, inputWeight: [[1]] }).P, [[1.80846616389, 0.231041851018], [
    0.231041851018,
    2.64887322103,
  ]]);
});

Deno.test("lqr() takes a free input, and an unstable mode with no weight", () => {
  close(lqr(2, 1, 1, 0).K, [2]);
  // The cheapest way to stability mirrors the pole: 2 becomes 1/2.
  close(lqr(2, 1, 0, 1).closedLoop, [0.5]);
  close(lqr(2, 1e-9, 0, 1).closedLoop, [0.5]);
});

Deno.test("the cost of a run under lqr() is x'Px, and no other gain is cheaper", () => {
  const random = seeded(5);
  const matrix = (rows, columns) =>
    Array.from({ length: rows }, () => Array.from({ length: columns }, () => 2 * random() - 1));
  const dot = (a, b) => a.reduce((total, entry, i) => total + entry * b[i], 0);
  for (let n = 2; n <= 8; n++) {
    const [A, B, [start]] = [matrix(n, n), matrix(n, 2), matrix(1, n)];
    const costOf = (K) => {
      let [x, cost] = [start, 0];
      for (let k = 0; k < 2000; k++) {
        const u = K.map((row) => -dot(row, x));
        cost += dot(x, x) + 3 * dot(u, u);
        x = A.map((row, i) => dot(row, x) + dot(B[i], u));
      }
      return cost;
    };
    const { K, P } = lqr(A, B, 1, 3);
    close([costOf(K) / dot(start, P.map((row) => dot(row, start)))], [1]);
    assert.ok(costOf(K.map((row) => row.map((entry) => entry + 1e-3 * (random() - 0.5)))) > costOf(K));
  }
});

Deno.test("lqr() names what stands in its way", () => {
  const I = [[1, 0], [0, 1]];
  const switched = dha("m").state("x").input("u").mode("x >= 0", { x: "x + u" }).mode("x < 0", { x: "u" }).build();
  for (
    const [call, message] of [
      [() => lqr(I, [1, 0], 1, 1), /No feedback makes/],
      [() => lqr(1, 1, 0, 1), /unit circle/],
      [() => lqr(I, I, [[1, 2], [0, 1]], 1), /not symmetric: entry \(1, 2\)/],
      [() => lqr(I, I, [[1, 2], [2, 1]], 1), /entry \(1, 2\), 2, is too large/],
      [() => lqr(I, I, 1, [1, NaN]), /Entry \(2, 2\) of R is NaN/],
      [() => lqr(I, I, [[1]], 1), /Q must be 2 by 2, but is 1 by 1/],
      [() => lqr(switched, { stateWeight: 1, inputWeight: 1 }), /2 different dynamics/],
    ]
  ) {
    assert.throws(
      call,
      (error) => error instanceof InputError && message.test(error.message) || assert.fail(error.message),
    );
  }
});

Deno.test("linearModel() samples an oscillator as its closed form does", () => {
  const model = linearModel({ A: [[0, 1], [-1, 0]], B: [0, 1], C: [1, 0], D: 2, period: 0.3, states: ["p", "v"] });
  const { next, output } = model.step({ state: [1, 0], input: [3] });
  close([next.p, next.v, output.y1], [3 - 2 * Math.cos(0.3), 2 * Math.sin(0.3), 7], 1e-15);
  assert.throws(() => linearModel({ A: [[1, 0], [0, 1]], B: [1, 2, 3] }), /B must be 2 by 1, but is 3 by 1/);
  assert.throws(() => linearModel({ A: 1, stateBounds: [[0, 1], [0, 1]] }), /2 pairs of bounds for 1 entry/);
  assert.deepEqual(linearModel({ A: 0.5 }).step({ state: [2] }).next, { x1: 1 });
});

Deno.test("lqr() takes whole vectors, and ignores no argument", () => {
  const model = linearModel({ A: [[1, 0], [0, 0]], B: [1, 0] });
  const golden = (1 + Math.sqrt(5)) / 2;
  const regulator = lqr(model, { stateWeight: { x: [1, 3] }, inputWeight: { u: 1 } });
  close(regulator.P, [[golden, 0], [0, 3]]);
  close([regulator.input({ x: [1, 5] }).u1], [-1 / golden]);
  assert.throws(() => lqr(1, 1, 1, 1, 0.5), /no cross weight/);
  assert.throws(() => lqr(model, { stateWeight: 1, inputWeight: 1 }, 1), InputError);
  assert.throws(() => lqr(1, 1, 1, 1, { signal: AbortSignal.abort() }), { name: /Abort|Limit/ });
});

Deno.test("linearModel() takes [] for no matrix, and says when sampling overflows", () => {
  assert.deepEqual(linearModel({ A: 2, B: [], C: [], D: [] }).step({ state: [1] }), { next: { x1: 2 }, output: {} });
  assert.throws(() => linearModel({ A: 1000, B: 1, period: 10 }), /shorter period/);
});
