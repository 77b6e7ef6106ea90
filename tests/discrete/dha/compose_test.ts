import assert from "node:assert/strict";
import { compose, dha, topology } from "../../../lib/discrete/dha/mod.ts";
import { ModelError } from "../../../lib/support/errors.ts";
import feedback from "../../../data/example_4_10.ts";

const gain = dha("gain").input("u").output("y").param("k", 2).always({ y: "k*u" }).build();
const store = dha("store").state("x").input("u", [-5, 5]).output("y").always({ x: "x + u", y: "x" }).build();
const [a, b] = [gain.named("A"), gain.named("B")];

Deno.test("blocks in parallel keep their inputs, and share one on request", () => {
  assert.deepEqual(compose(a, b).build().step({ input: { "A.u": 1, "B.u": 2 } }).output, { "A.y": 2, "B.y": 4 });
  const shared = compose(a, b).input("r").connect("r", "A.u").connect("r", "B.u").output("B.y", "second").output("A.y")
    .build();
  const { output } = shared.withParams({ "B.k": 3 }).step({ input: { r: 1 } });
  assert.deepEqual(Object.entries(output), [["second", 3], ["y", 2]]);
  assert.equal(output["A.y"], 2);
});

Deno.test("a composition nests, and its names may be shortened", () => {
  const four = compose(a, b).connect("A.y", "B.u").output("B.y").build("four");
  const loop = compose(four, store).connect("store.y", "four.u").connect("four.B.y", "store.u").output("store.y")
    .build();
  assert.deepEqual(loop.step({ state: { x: 1 } }), { next: { x: 5 }, output: { y: 1 } });
  assert.deepEqual(topology(loop).loops, []);
  assert.deepEqual(topology(loop).order, ["four", "store"]);
  assert.throws(() => loop.step({ state: { "store.x": 2 } }), /the bound store.u <= 5 is broken/);
});

Deno.test("a constraint may span blocks", () => {
  const model = compose(a, b).constraint("A.y + B.y <= A.k").build();
  assert.equal(model.step({ input: { "A.u": 0.5, "B.u": 0.5 } }).output["A.y"], 1);
  assert.throws(() => model.step({ input: { "A.u": 1, "B.u": 0.5 } }), /A.y \+ B.y <= A.k/);
});

Deno.test("wrong wiring is refused", () => {
  const flag = dha("flag").boolInput("on").boolOutput("off").always({ off: "!on" }).build();
  const faults = [
    [() => compose(a, b).connect("A.y", "B.u").connect("B.y", "B.u"), /"B.u" is wired twice: "A.y" feeds it/],
    [() => compose(a, flag).connect("A.y", "on"), /"A.y" is real, but "flag.on" is Boolean/],
    [() => compose(a, b).connect("A.u", "B.u"), /"A.u" is an input/],
    [() => compose(a, b).connect("A.y", "B.y"), /"B.y" is not an input/],
    [() => compose(a, b).connect("y", "B.u"), /ambiguous. Write one of A.y, B.y/],
    [() => compose(a, flag).connect("flag.of", "flag.on"), /Did you mean "flag.off"/],
    [() => compose(a, a), /Two blocks are named "A".*named/],
  ];
  for (const [wire, message] of faults) {
    assert.throws(
      () => wire().build(),
      (error) => error instanceof ModelError && message.test(error.message),
      String(message),
    );
  }
  assert.throws(() => compose(dha("S")), /Call .build\(\) first/);
});

Deno.test("topology gives the matrices and the feedback arc of Example 4.10", () => {
  const found = topology(feedback);
  assert.deepEqual(found.feedbackArcs.map(({ from, to }) => [from, to]), [["S2.y2", "S1.u1"]]);
  assert.deepEqual([found.order, found.adjacencyMatrix()], [["S1", "S2"], [[0, 1], [1, 0]]]);
  assert.deepEqual([found.connectionMatrix("S1", "S2"), found.connectionMatrix("S1", "S1")], [[[1]], [[0]]]);
  assert.deepEqual(topology(feedback, { cutAt: ["u2"] }).order, ["S2", "S1"]);
});

Deno.test("40 blocks whose modes overlap harmlessly step at once", () => {
  const fold = dha("fold").input("u").output("y").mode("u <= 0", { y: "-u" }).mode("u >= 0", { y: "u" }).build();
  let chain = compose(...Array.from({ length: 40 }, (_, i) => fold.named(`F${i}`))).output("F39.y");
  for (let i = 1; i < 40; i++) chain = chain.connect(`F${i - 1}.y`, `F${i}.u`);
  assert.deepEqual(chain.build().step({ input: { u: 0 } }).output, { y: 0 });
});

Deno.test("a name may have the model's own prefix, and results answer to any name that fits one of them", () => {
  const block = dha("A").state("x").param("k", 2).always({ x: "k*x" }).build();
  assert.equal(block.withParams({ "A.k": 3 }).step({ state: { "A.x": 1 } }).next.x, 3);
  assert.throws(() => block.withParams({ k: 3, "A.k": 4 }), /"k" is given twice/);
  const watched = compose(block).output("A.x").build({ name: "watched", params: { k: 5 } });
  const { next, output } = watched.step({ state: { x: 1 } });
  assert.deepEqual([watched.name, next.x, next["A.x"], output.x], ["watched", 5, 5, 1]);
  assert.throws(() => compose(block, block.named("B")).output("A.x").output("B.x").build(), /cannot be named "x"/);
});
