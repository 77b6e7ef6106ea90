import assert from "node:assert/strict";
import { compose, continuousPwa, dha, fromJson, pwaModel, toJson, toPwa } from "../../mod.ts";

const A = [[1, 2], [3, 4]];

const inVectors = dha("m").state("x", { size: 2, bounds: [[-9, 9], [-8, 8]] }).input("u", { size: 2, bounds: [-1, 1] })
  .boolInput("on", { size: 2 }).output("y", { size: 2 }).output("total")
  .event("high", "drive >= b").aux("drive", "on ? u : 0")
  .param("A", A).param("b", [0.5, "A_1_2/4"]).param("At", "transpose(A)")
  .mode("any(high)", { x: "A*x + drive" }).mode("!any(high)", { x: ["x2", "-x1"] })
  .always({ y: "max(At*x, 0)", total: "sum(x) + transpose(b)*u" }).constraint("x + u <= 7").build();

const inScalars = dha("m").state("x1", [-9, 9]).state("x2", [-8, 8]).input("u1", [-1, 1]).input("u2", [-1, 1])
  .boolInput("on1").boolInput("on2").output("y1").output("y2").output("total")
  .aux("d1", "on1 ? u1 : 0").aux("d2", "on2 ? u2 : 0")
  .mode("d1 >= 0.5 | d2 >= 0.5", { x1: "x1 + 2*x2 + d1", x2: "3*x1 + 4*x2 + d2" })
  .mode("d1 < 0.5 & d2 < 0.5", { x1: "x2", x2: "-x1" })
  .always({ y1: "max(x1 + 3*x2, 0)", y2: "max(2*x1 + 4*x2, 0)", total: "x1 + x2 + 0.5*u1 + 0.5*u2" })
  .constraint("x1 + u1 <= 7 & x2 + u2 <= 7").build();

Deno.test("a model in vectors is the same model as in scalars, also after saving", () => {
  const boundsOf = ({ states }) => states.map(({ name, lower, upper }) => `${lower} ${name} ${upper}`);
  assert.deepEqual(boundsOf(inVectors), boundsOf(inScalars));
  assert.equal(toPwa(inVectors).regionCount, toPwa(inScalars).regionCount);
  for (const model of [inVectors, fromJson(toJson(inVectors))]) {
    for (const on of [[true, false], [false, true], [false, false]]) {
      const point = { state: { x: [1, -2] }, input: { u: [0.75, 0.25], on } };
      assert.deepEqual(model.step(point), inScalars.step(point));
    }
    assert.throws(() => model.step({ state: [7, 0], input: [1, 0, false, false] }), /x1 \+ u1 <= 7/);
  }
});

Deno.test("withParams() takes a whole matrix, and what is built from it follows", () => {
  const { output } = inVectors.withParams({ A: [[0, 8], [1, 0]] }).step({ state: [1, 2], input: [1, 1, false, false] });
  assert.deepEqual(output, { y1: 2, y2: 8, total: 5.5 });
  assert.throws(() => inVectors.withParams({ A: [1, 2, 3, 4] }), /"A" is 2 by 2, but its value is 4 by 1/);
});

Deno.test("pwaModel and continuousPwa take vectors too", () => {
  const declare = (start) =>
    start("m").state("x", { size: 2 }).param("A", [[0, 1], [0, 0]]).region("true", { x: "A*x" }).build();
  assert.deepEqual(declare(pwaModel).step({ state: [1, 2] }).next, { x1: 2, x2: 0 });
  assert.ok(Math.abs(declare(continuousPwa).simulate({ state: { x1: 1, x2: 2 }, until: 1 }).final.state.x1 - 3) < 1e-9);
});

Deno.test("a composition wires, exports and constrains whole vectors", () => {
  const gain = (name, size) => dha(name).input("u", { size }).output("y", { size }).always({ y: "2*u" }).build();
  const chain = compose(gain("a", 12), gain("b", 12)).input("r", { size: 12 }).connect("r", "a.u").connect("a.y", "b.u")
    .output("b.y", "out").constraint("b.y <= 44").build();
  const r = Array.from({ length: 12 }, (_, i) => i);
  assert.deepEqual(Object.values(chain.step({ input: { r } }).output), r.map((value) => 4 * value));
  assert.throws(() => chain.step({ input: { r: r.with(3, 12) } }), /b\.y4 <= 44/);
  assert.throws(() => compose(gain("a", 2), gain("b", 3)).connect("a.y", "b.u").build(), /2 by 1 and 3 by 1/);
});

Deno.test("a wrong size is refused with both shapes", () => {
  const start = dha("m").state("x", { size: 3 }).input("u", { size: 2 }).param("M", A);
  assert.throws(() => start.always({ x: "M*x" }).build(), /"\*" do not match: 2 by 2 and 3 by 1/);
  assert.throws(() => start.always({ x: "x + u" }).build(), /3 by 1 and 2 by 1/);
  assert.throws(() => start.always({ x: "M*u" }).build(), /"x" is 3 by 1, but its value is 2 by 1/);
  assert.throws(() => start.mode("x >= 0", { x: "x" }).build(), /3 entries. Write all/);
  assert.throws(() => start.state("x").always({ x: "x" }).build(), /declared twice/);
  assert.throws(
    () => start.always({ x: "x" }).build().step({ state: { x: [1, 2] }, input: [0, 0] }),
    /3 by 1, but its value is 2 by 1/,
  );
});

const plain = dha("m").state("x", { size: 2 }).input("u", { size: 2 });

Deno.test("a vector input of a run is a constant list, or a list for each step", () => {
  const model = plain.always({ x: "x + u" }).build();
  const last = (u, steps) => model.simulate({ state: [0, 0], input: { u }, steps }).states.at(-1);
  assert.deepEqual(last([1, 2], 3), { x1: 3, x2: 6 });
  assert.deepEqual(last([[1, 2], [3, 4]]), { x1: 4, x2: 6 });
});

Deno.test("formulas scale entries, raise matrices, and take matrices and bounds that come later", () => {
  const next = (x) =>
    plain.param("A").param("c", [2, 4]).always({ x }).build({ params: { A } }).step({ state: [1, 1], input: [0, 0] })
      .next;
  assert.deepEqual(next("A^2*x"), { x1: 17, x2: 37 });
  assert.deepEqual(next("diag(c)*x + x/c + diag(A)"), { x1: 3.5, x2: 8.25 });
  assert.throws(() => next("x/A"), /divisor is a matrix/);
  assert.throws(() => next("A^-1*x"), /no power of 2 by 2/);
  const bounded = dha("m").state("x", { size: 2, bounds: [0, "2*top"] }).param("top", [1, 3]).always({ x: "x" })
    .build();
  assert.deepEqual(bounded.states.map(({ lower, upper }) => `${lower} ${upper}`), ["0 2", "0 6"]);
});

Deno.test("no other signal is taken for an entry of a vector", () => {
  assert.throws(() => plain.state("x3").build(), /"x3" would be taken for an entry of "x"/);
  assert.throws(() => plain.state("x1", { size: 2 }).build(), /"x1" is declared twice/);
  const pair = compose(plain.always({ x: "x" }).build(), dha("other").state("x3").always({ x3: "x3" }).build());
  assert.throws(() => pair.constraint("sum(x) <= 3").build(), /several blocks/);
  assert.equal(pair.constraint("sum(m.x) <= 3").build().step({ state: [1, 1, 5], input: [0, 0] }).next.x3, 5);
  assert.equal(pair.input("x", { size: 2 }).connect("x", "u").build().inputs.length, 2);
});

Deno.test("a loop of vectors needs a size", () => {
  assert.throws(() => plain.aux("a", "0.5*b + x").aux("b", "a").build(), /declare it with \{ size \}/);
  const loop = plain.aux("a", { size: 2 }).aux("b", "a").always({ a: "0.5*b + x", x: "a" }).build();
  assert.deepEqual(loop.step({ state: [1, 2], input: [0, 0] }).next, { x1: 2, x2: 4 });
});
