import assert from "node:assert/strict";
import {
  backwardReach,
  dha,
  forwardReach,
  invariantSet,
  linearModel,
  minimalInvariantSet,
  Polyhedron,
  PolyUnion,
} from "../../../mod.ts";
import { seeded } from "../../random.ts";
import { casesOf } from "./cases.ts";
import { grid, outcome, randomSystem, range } from "./models.ts";

const assertNear = (got, wanted) => assert.ok(Math.abs(got - wanted) <= 1e-8 * wanted, `${got} is not ${wanted}`);
const scalar = (x, w = [-1, 1]) => dha("m").state("x", [-20, 20]).input("w", w).always({ x });

for (const { name, model, inputs, problem, answers } of casesOf("invariant_")) {
  Deno.test(`invariantSet solves ${name}`, () => {
    const { H, h } = problem.constraints ?? {};
    const { set, converged, iterations, iterates, rounded } = invariantSet(model, {
      disturbances: inputs.filter(({ role }) => role === "disturbance").map(({ name }) => name),
      input: H && Polyhedron.from({ A: H, b: h }),
    });
    assert.deepEqual([converged, iterations, rounded], [answers.iterations !== null, answers.iterations ?? 100, false]);
    assert.ok(answers.inside.every((point) => set.contains(point)));
    assert.ok(!answers.outside.some((point) => set.contains(point)));
    answers.areaByIteration?.forEach((area, k) => assertNear(iterates[k].volume(), area));
    if (answers.volume) assertNear(set.volume(), answers.volume);
    if (answers.convex) assert.deepEqual(set.pieces.map(({ polyhedron }) => polyhedron.b.length), [answers.facets]);
  });
}

Deno.test("on whole points, the iterates and robust predecessors are those of the finite game", () => {
  const random = seeded(11);
  const states = grid({ x: range(-3, 3), y: range(-3, 3), on: [false, true] });
  const values = { u: [-1, 0, 1], go: [false, true] };
  const input = "u == -1 | u == 0 | u == 1";
  for (let trial = 0; trial < 4; trial++) {
    const model = randomSystem(random);
    const disturbances = [[], ["u"], ["go"], ["u", "go"]][trial];
    const side = (isDisturbance) =>
      grid(
        Object.fromEntries(Object.entries(values).filter(([name]) => disturbances.includes(name) === isDisturbance)),
      );
    const options = states.map((state) =>
      side(false).map((u) => side(true).flatMap((w) => outcome(model, { state, input: { ...u, ...w } }).next ?? []))
    );
    const before = (holds) => options.map((list) => list.some((nexts) => nexts.length > 0 && nexts.every(holds)));
    const among = (flags) => ({ x, y, on }) =>
      Math.max(Math.abs(x), Math.abs(y)) <= 3 && flags[14 * (x + 3) + 2 * (y + 3) + on];

    const within = "x + y <= 3 & (x != 2 | on)";
    let kept = states.map(({ x, y, on }) => x + y <= 3 && (x !== 2 || on));
    for (const set of invariantSet(model, { within, input, disturbances, maxIterations: 2 }).iterates) {
      assert.deepEqual(states.map((state) => set.contains(state)), kept);
      kept = before(among(kept)).map((flag, i) => flag && kept[i]);
    }
    const { sets } = backwardReach(model, { target: "x >= 1 | y >= 1 & on", input, disturbances, steps: 1 });
    assert.deepEqual(states.map((state) => sets[1].contains(state)), before(({ x, y, on }) => x >= 1 || y >= 1 && on));
  }
});

Deno.test("a union is eroded as a whole", () => {
  const model = dha("m").state("x").state("y").input("v", [-1, 1]).input("w", [-1, 1]).always({
    x: "x + v",
    y: "y + w",
  });
  const box = (x, y) => Polyhedron.from({ box: [x, y] });
  // An L of width 3 in two pieces that share no interior: the states astride their border are safe too.
  const target = PolyUnion.from([box([0, 3], [0, 9]), box([3, 9], [0, 3])]);
  const [, before] = backwardReach(model.build(), { target, disturbances: ["v", "w"], steps: 1 }).sets;
  assert.ok(before.toPolyUnion().equals([box([1, 2], [1, 8]), box([1, 8], [1, 2])]));
  assert.equal(before.volume(), 13);
});

Deno.test("erosion keeps open and closed ends apart", () => {
  const before = (target, input?) =>
    backwardReach(scalar("x + w").build(), { target, input, disturbances: ["w"], steps: 1 }).sets[1].describe();
  assert.equal(before("0 < x <= 5"), "1 < x <= 4");
  assert.equal(before("0 < x < 5", "w > -1"), "1 <= x < 4");
  assert.equal(before("0 <= x <= 6", "2*abs(w) <= x"), "0 <= x <= 5");
});

Deno.test("a control is chosen before the disturbance is known", () => {
  const model = dha("m").state("x", [-1, 1]).input("u", [-9, 9]).input("w", [-1, 1]).always({ x: "x + u + w" }).build();
  const robust = (within) => invariantSet(model, { within, disturbances: ["w"] });
  assert.equal(robust({}).kind, "robust control-invariant");
  assert.equal(robust({}).set.describe(), "-1 <= x <= 1");
  assert.ok(robust("x < 1").set.isEmpty() && robust("x < 1").converged);
  assert.equal(invariantSet(model, { within: "x < 1" }).set.describe(), "-1 <= x < 1");
});

Deno.test("a disturbance may choose the mode, a gap, or any result of an overlap", () => {
  const robust = (builder) => invariantSet(builder.build(), { disturbances: ["w"] });
  assert.equal(robust(scalar("x + w > 10 ? 99 : x/2")).set.describe(), "-20 <= x <= 9");
  const gap = robust(dha("m").state("x", [-20, 20]).input("w", [-1, 1]).mode("x + w < 10", { x: "0" }));
  assert.equal(gap.set.describe(), "-20 <= x < 9");
  const forked = dha("m").state("x", [-1, 2]).mode("x <= 1", { x: "0" }).mode("x >= 1", { x: "5" }).build();
  assert.equal(invariantSet(forked).set.describe(), "-1 <= x < 1");
  assert.match(invariantSet(forked).warnings[0], /not well-posed/);
  assert.match(robust(scalar("x/2").constraint("x + w <= 5")).warnings[0], /ties the disturbance w/);
});

Deno.test("an iteration that has not ended says so, and rounding inwards ends it", () => {
  const model = dha("m").state("x", [-5, 5]).input("u", [-1, 1]).always({ x: "4*x + u" }).build();
  const outer = invariantSet(model, { maxIterations: 1 });
  assert.deepEqual([outer.converged, outer.limit, outer.set.describe()], [false, "maxIterations", "-1.5 <= x <= 1.5"]);
  assert.match(String(outer), /^Not invariant/);
  // The maximal set is |x| <= 1/3.
  const inner = invariantSet(model, { digits: 4 });
  const [, top] = inner.set.range("x");
  assert.ok(inner.converged && inner.rounded && 0.333 <= top && top < 1 / 3);
  assert.ok(inner.outerBound.range("x")[1] > 1 / 3);
  assert.equal(invariantSet(model, { maxPieces: 3 }).limit, "maxPieces");
  assert.equal(invariantSet(model, { maxFacets: 1 }).limit, "maxFacets");
});

Deno.test("long coefficients are rounded, and the result is still invariant", () => {
  const [c, s] = [0.9995 * Math.cos(0.04), 0.9995 * Math.sin(0.04)];
  const model = linearModel({ A: [[c, -s], [s, c]], B: [[], []], stateBounds: [[-1, 1], [-1, 1]] });
  const { set, converged, rounded } = invariantSet(model);
  assert.ok(converged && rounded);
  assert.ok(forwardReach(model, { initial: set, steps: 1 }).sets[1].toPolyUnion().isSubsetOf(set.toPolyUnion()));
  // A contracting rotation keeps the unit disc.
  assert.ok(range(0, 6, 0.25).every((t) => set.contains([0.999999 * Math.cos(t), 0.999999 * Math.sin(t)])));
});

Deno.test("minimalInvariantSet is invariant, and within its tolerance of the series", () => {
  // One disturbance, so that E W is flat. The support of the minimal set is the sum of |d' A^k E|.
  const A = [[0.4802, 0.06], [-0.2599, 0.53]];
  const model = linearModel({ A, B: [[1], [0.5]], inputBounds: [[-1, 1]] });
  const { set } = minimalInvariantSet(model, { tolerance: 0.01 });
  for (const angle of range(0, 6, 0.5)) {
    const d = [Math.cos(angle), Math.sin(angle)];
    let support = 0;
    for (let k = 0, e = [1, 0.5]; k < 80; k++, e = A.map((row) => row[0] * e[0] + row[1] * e[1])) {
      support += Math.abs(d[0] * e[0] + d[1] * e[1]);
    }
    const excess = set.pieces[0].polyhedron.range(d).max.toNumber() - support;
    assert.ok(excess >= 0 && excess <= 0.01 * (Math.abs(d[0]) + Math.abs(d[1])));
  }
  assert.ok(forwardReach(model, { initial: set, steps: 1 }).sets[1].toPolyUnion().isSubsetOf(set.toPolyUnion()));
  assert.match(minimalInvariantSet(scalar("0.99*x + w").build()).warnings[0], /beyond the model's state bounds/);
});

Deno.test("wrong arguments for invariant sets are refused", () => {
  const model = scalar("x/2 + w").build();
  const refused = [
    [() => invariantSet(model, { disturbances: "w" }), /list of the names/],
    [() => invariantSet(model, { disturbances: ["x"] }), /input/],
    [() => invariantSet(model, { within: "w > 0" }), /cannot stand in this set/],
    [() => invariantSet(model, { within: invariantSet(model) }), /Pass its \.set/],
    [() => invariantSet(model, { digits: 0 }), /digits/],
    [() => invariantSet(model, { steps: 3 }), /no option "steps"/],
    [() => minimalInvariantSet(model, { disturbances: [] }), /takes no control/],
    [() => minimalInvariantSet(model, { tolerance: 1e-30 }), /at least/],
    [() => minimalInvariantSet(scalar("x + w").build()), /spectral radius/],
    [() => minimalInvariantSet(scalar("abs(x)/2 + w").build()), /linear model/],
    [() => minimalInvariantSet(scalar("x/2 + w", [0, Infinity]).build()), /unbounded/],
  ];
  for (const [call, message] of refused) assert.throws(call, { message });
});
