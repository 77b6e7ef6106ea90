import assert from "node:assert/strict";
import { dha } from "../../../lib/discrete/dha/mod.ts";

const scalar = dha("m").state("x").input("u");
const nextX = (builder, x, u) => builder.build().step({ state: { x }, input: { u } }).next.x;

Deno.test("a mode takes the matrices that it leaves out from always", () => {
  const switched = scalar.always({ B: [[1]] }).always({ f: [100] })
    .mode("x >= 0", { A: [[2]] }).mode("x < 0", { A: [[-3]], f: [0] });
  assert.deepEqual([nextX(switched, 1, 10), nextX(switched, -1, 10)], [112, 13]);
  assert.throws(() => scalar.always({ B: [[1]] }).always({ B: [[2]] }).build(), /B is given twice/);
});

Deno.test("a matrix may be a number, a plain list or a typed array, and may hold parameters", () => {
  assert.equal(nextX(scalar.always({ A: 0.5, B: -1, f: undefined }), 4, 1), 1);
  assert.equal(nextX(scalar.always({ A: [Float64Array.of(2)], f: Float64Array.of(1) }), 4, 1), 9);
  const cart = dha("cart").state("p").state("v").input("u").output("y").param("T", 1);
  const model = cart.always({ A: [[1, "T"], [0, 1]], B: ["T^2/2", "T"], C: [1, 0], g: ["-T"] }).build();
  assert.deepEqual(
    model.withParams({ T: 0.1 }).step({ state: { p: 1, v: 2 }, input: { u: 10 } }),
    { next: { p: 1.25, v: 3 }, output: { y: 0.9 } },
  );
  assert.throws(() => cart.always({ A: [1, 0, 0, 1], y: "p" }).build(), /A must be 2 by 2/);
  assert.equal(dha("m").state("f").always({ f: 3 }).build().step({ state: { f: 0 } }).next.f, 3);
});
