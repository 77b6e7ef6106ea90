import assert from "node:assert/strict";
import example from "../../../data/sliding_example.ts";
import { InputError, ModelError } from "../../../lib/support/errors.ts";
import { continuousPwa } from "../../../lib/continuous/filippov/mod.ts";
import { Polyhedron } from "../../../lib/maths/geometry/mod.ts";
import { Rational } from "../../../lib/maths/numeric/rational.ts";
import { near, relay, system } from "./support.ts";

const summary = (sets) => sets.map(({ kind, regions }) => `${kind} ${regions}`).sort();

Deno.test("the paper's boundaries are one transition set and one sliding set", () => {
  assert.deepEqual(summary(example.boundaries), ["sliding 2,3", "transition 1,2"]);
  assert.deepEqual(example.slidingSets[0].polyhedron.vertices().sort(), [[2.5, -2], [3.5, 2]]);
  assert.deepEqual([example.gaps, example.overlaps], [[], []]);
});

Deno.test("with the offset (4, 4) sliding covers x1 < 3.12 of one boundary and x1 > 71/49 of the other", () => {
  const [first, second] = ["1,2", "2,3"].map((pair) =>
    example.withParams({ offset: 4 }).slidingSets.find(({ regions }) => regions.join() === pair).polyhedron
  );
  assert.ok(first.range([1, 0]).min.equals(Rational.of(71n, 49n)));
  assert.equal(second.range([1, 0]).max.toString(), "3.12");
  assert.ok(!second.contains([3.12, 0.48]));
});

Deno.test("a boundary is split into disjoint sets that cover it, over states and inputs", () => {
  const model = system(["x", "y"], [["x < 0", "y + u", 0], ["x > 0", "y - u", 0]], ["u"]);
  for (const y of [-2, -1, 0, 1, 2]) {
    for (const u of [-1, 0, 1]) {
      const [a, b] = [y + u, y - u],
        holders = model.boundaries.filter(({ polyhedron }) => polyhedron.contains([0, y, u]));
      const crossing = a > 0 ? "transition 1,2" : "transition 2,1";
      assert.deepEqual(summary(holders), [
        a * b === 0 ? "tangent 1,2" : a * b > 0 ? crossing : a > 0 ? "sliding 1,2" : "repelling 1,2",
      ]);
    }
  }
  assert.deepEqual([model.transitionSets.length, model.slidingSets.length, model.repellingSets.length], [2, 1, 1]);
});

Deno.test("at a T-junction one region has a boundary with each neighbour, and a corner is none", () => {
  const tee = system(["x", "y"], [["y > 0", 1, -1], ["y < 0 & x < 0", 1, 1], ["y < 0 & x > 0", 1, -1]]);
  assert.deepEqual(summary(tee.boundaries), ["sliding 1,2", "transition 1,3", "transition 2,3"]);
  assert.deepEqual(system(["x", "y"], [["x < 0 & y < 0", 1, 1], ["x > 0 & y > 0", -1, -1]]).boundaries, []);
});

Deno.test("gaps and overlaps come with witnesses, and a shared boundary is neither", () => {
  const line = (left, right) =>
    continuousPwa("m").state("x", [-2, 2]).region(left, { x: "1" }).region(right, { x: "-1" }).build();
  const [gap] = line("x <= 0", "x >= 1").gaps, [overlap] = line("x <= 1", "x >= 0").overlaps;
  for (const { polyhedron, witness } of [gap, overlap]) {
    assert.equal(polyhedron.describe(["x"]), "0 < x < 1");
    assert.ok(witness.state.x > 0 && witness.state.x < 1);
  }
  assert.deepEqual([line("x <= 0", "x >= 0").warnings, relay.warnings], [[], []]);
  assert.equal(line("x < 0", "x > 1e-30").gaps.length, 1);
  assert.match(String(line("x < 0", "x == 0")), /no region holds[^]*Region 2 has no interior/);
});

Deno.test("matrices, polyhedra and formulas give the same model", () => {
  const start = continuousPwa("m").state("x").state("y").input("u");
  const written = start.region("x + u <= 1", { x: "y", y: "-2*x + 3*u + 4" }).build();
  const given = start.region(Polyhedron.from({ A: [[1, 0, 1]], b: [1] }), {
    A: [[0, 1], [-2, 0]],
    B: [[0], [3]],
    f: [0, 4],
  }).build();
  for (const { regions: [{ A, B, f, polyhedron }] } of [written, given]) {
    assert.deepEqual({ A, B, f }, { A: [[0, 1], [-2, 0]], B: [[0], [3]], f: [0, 4] });
    assert.equal(polyhedron.describe(["x", "y", "u"]), "x + u <= 1");
  }
});

Deno.test("parameters move regions and flows, and leave the first model as it was", () => {
  const model = continuousPwa("m").state("constructor").param("level", 1).param("speed", "2*level")
    .region("constructor < level", { constructor: "speed" }).region("constructor > level", { constructor: "-1" })
    .build();
  const endOf = (m) => m.simulate({ state: { constructor: 0 }, until: 1 }).final.state.constructor;
  near([endOf(model.withParams({ level: 3 })), endOf(model)], [3, 1]);
});

Deno.test("a wrong model is refused with its place", () => {
  const start = continuousPwa("m").state("x").state("y");
  const refused = (build, message, kind = ModelError) =>
    assert.throws(build, (error) => error instanceof kind && message.test(error.message));
  for (const x of ["x*y", "sin(x)", "x^2", "1/x"]) {
    refused(() => start.region("x < 0", { x, y: 0 }).build(), /region 1.*not affine/);
  }
  refused(() => start.region("x*x < 1", { x: 0, y: 0 }).build(), /not affine/);
  refused(() => start.region("x < 0", { x: 1 }).build(), /"y" has no flow/);
  refused(() => start.region("x < 0", { x: 1, y: "z" }).build(), /Unknown name "z"/);
  refused(() => start.region("x < 0", { A: [[1]] }).build(), /A must be 2 by 2/);
  refused(() => start.region(Polyhedron.from({ box: [[0, 1]] }), {}), /1 coordinates/);
  refused(() => start.always({ x: "abs(x)", y: 0 }).region("y < 0", {}).region("y > 0", {}, "1.1").build(), /"1.1"/);
  refused(() => continuousPwa("m").build(), /no state/);
  refused(() => relay.withParams({ k: 1 }), /parameter/, InputError);
});
