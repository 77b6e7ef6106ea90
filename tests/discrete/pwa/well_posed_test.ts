import assert from "node:assert/strict";
import { compose, dha } from "../../../lib/discrete/dha/mod.ts";
import { AmbiguousSolutionError, NoSolutionError } from "../../../lib/support/errors.ts";
import { checkWellPosed, toPwa } from "../../../lib/discrete/pwa/mod.ts";

const line = dha("S").input("x", [-2, 2]).output("y");

/** The findings of each kind that has any, as text. */
function faults(builder) {
  const { wellPosed, gaps, overlaps, singularLoops } = checkWellPosed(builder.build());
  const found = Object.entries({ gaps, overlaps, singularLoops }).filter(([, list]) => list.length > 0);
  assert.equal(wellPosed, found.length === 0);
  return Object.fromEntries(
    found.map(([kind, list]) => [kind, list.map(({ polyhedron }) => polyhedron.describe(["x"]))]),
  );
}

Deno.test("a = b + 1 wired to b = 2a is solved", () => {
  const add = dha("add").input("u").output("a").always({ a: "u + 1" }).build();
  const twice = dha("twice").input("v").output("b").always({ b: "2*v" }).build();
  const loop = compose(add, twice).connect("a", "v").connect("b", "u").build();
  for (const model of [loop, toPwa(loop)]) assert.deepEqual(model.step({}).output, { a: -1, b: -2 });
  assert.ok(checkWellPosed(loop).wellPosed);
});

Deno.test("overlaps count however thin they are, unless the results agree on them", () => {
  assert.deepEqual(faults(line.mode("x <= 1", { y: "x" }).mode("x >= 0", { y: "-x" })), { overlaps: ["0 <= x <= 1"] });
  assert.deepEqual(faults(line.mode("x <= 0", { y: "0" }).mode("x >= 0", { y: "1" })), { overlaps: ["x = 0"] });
  assert.deepEqual(faults(line.mode("x <= 0", { y: "-x" }).mode("x >= 0", { y: "x" })), {});
  const twins = line.mode("x <= 1", { y: "x" }).mode("x >= 0", { y: "x" });
  assert.deepEqual([faults(twins), toPwa(twins.build()).regionCount], [{}, 3]);
});

Deno.test("the witness of an overlap avoids the point where the results agree", () => {
  const model = line.mode("x <= 1", { y: "x" }).mode("x >= -1", { y: "-x" }).build();
  assert.throws(() => model.step(checkWellPosed(model).overlaps[0].witness), AmbiguousSolutionError);
});

Deno.test("gaps count however thin they are, but not where a constraint excludes them", () => {
  const apart = line.mode("x <= 0", { y: "0" }).mode("x >= 1", { y: "1" }), model = apart.build();
  assert.deepEqual(faults(apart), { gaps: ["0 < x < 1"] });
  assert.throws(() => model.step(checkWellPosed(model).gaps[0].witness), NoSolutionError);
  assert.deepEqual(faults(line.mode("x < 0", { y: "0" }).mode("x > 0", { y: "1" })), { gaps: ["x = 0"] });
  assert.deepEqual(faults(apart.constraint("x <= 0.5")), { gaps: ["0 < x <= 0.5"] });
  assert.deepEqual(faults(apart.constraint("abs(x - 0.5) >= 0.5")), {});
  assert.deepEqual(faults(apart.constraint("y <= 0")), { gaps: ["0 < x < 1"] });
});

Deno.test("a singular loop has no solution, or many that may or may not matter", () => {
  assert.deepEqual(faults(line.aux("v", "v + 1").always({ y: "x" })), { gaps: ["-2 <= x <= 2"] });
  assert.deepEqual(faults(line.aux("v", "v").always({ y: "x + v" })), { singularLoops: ["-2 <= x <= 2"] });
  assert.deepEqual(faults(line.aux("v", "v").aux("w", "v + x").always({ y: "w - v" })), {});
  assert.deepEqual(faults(line.aux("v", "v").constraint("v == 2*x").always({ y: "v" })), {});
  assert.deepEqual(faults(line.aux("v", "v").always({ y: "v >= 0 ? 1 : 0" })), { overlaps: ["-2 <= x <= 2"] });
});

Deno.test("a singular loop has one result where a constraint pinches its solutions to a point", () => {
  const pinched = line.aux("v", "v").constraint("0 <= v <= x").always({ y: "v + 3" });
  assert.deepEqual(faults(pinched), { singularLoops: ["0 < x <= 2"] });
  for (const model of [pinched.build(), toPwa(pinched.build())]) {
    assert.equal(model.step({ input: { x: 0 } }).output.y, 3);
  }
});

Deno.test("Boolean loops have two solutions, none or one", () => {
  assert.deepEqual(faults(line.event("q", "q | x >= 0").always({ y: "q" })), { overlaps: ["-2 <= x < 0"] });
  assert.deepEqual(faults(line.event("q", "!q & x >= 0").always({ y: "q" })), { gaps: ["0 <= x <= 2"] });
  assert.deepEqual(faults(line.event("q", "q | x >= 0").constraint("q").always({ y: "q" })), {});
  assert.deepEqual(faults(line.event("q", "y >= 0").always({ y: "q ? x - 1 : x + 1" })), { gaps: ["-1 <= x < 1"] });
});

Deno.test("a next state outside its bounds is reported apart from the verdict", () => {
  const check = checkWellPosed(dha("S").state("x", [0, 10]).always({ x: "x + 1" }).build());
  assert.deepEqual([check.wellPosed, check.escapes.map(({ polyhedron }) => polyhedron.describe(["x"]))], [true, [
    "9 < x <= 10",
  ]]);
});

Deno.test("a singular loop stays singular when the unknown of an earlier one is fixed", () => {
  // The loop of z fixes w at -1/4, and leaves z itself free.
  const chained = dha("m").output("y").aux("w", "w").aux("z", "z + 2*w + 0.5");
  const loose = checkWellPosed(chained.always({ y: "z" }).build());
  assert.deepEqual([loose.wellPosed, loose.singularLoops.length, loose.pwa.regionCount], [false, 1, 0]);
  const fixed = checkWellPosed(chained.always({ y: "w" }).build());
  assert.deepEqual([fixed.wellPosed, fixed.pwa.step({}).output.y], [true, -0.25]);
});

Deno.test("a witness shows its fault even where no double does", () => {
  const thirds = dha("m").state("x", [0, 1]).mode("3*x < 1", { x: "1" }).mode("3*x > 1", { x: "0" });
  const model = thirds.build(), [{ witness, message }] = checkWellPosed(model).gaps;
  assert.throws(() => model.step(witness), { name: "NoSolutionError" });
  assert.match(message, /at x = 1\/3$/);
  const total = toPwa(thirds.mode("3*x == 1", { x: "0.5" }).build());
  assert.equal(total.step(total.flatRegions[0].witness).next.x, 0.5);
});

Deno.test("an overlap on a boundary is found even if flat regions were dropped", () => {
  const model = line.mode("x <= 0", { y: "0" }).mode("x >= 0", { y: "1" }).build();
  const { wellPosed, overlaps } = checkWellPosed(toPwa(model, { flatRegions: false }));
  assert.deepEqual([wellPosed, overlaps.map(({ polyhedron }) => polyhedron.describe(["x"]))], [false, ["x = 0"]]);
});
