import assert from "node:assert/strict";
import feedback from "../../../data/example_4_10.ts";
import { loadSolver } from "../../../lib/maths/solver/highs.ts";
import { dha, NoSolutionError, toMld, toPwa } from "../../../mod.ts";
import { assertSamples, referenceModels, referenceTest } from "../hysdel/shared_cases.ts";
import { seeded } from "../../random.ts";
import { randomModel } from "./random_models.ts";

const solver = await loadSolver();

/** A step from the matrices alone, as another tool would take it. */
function byMatrices(mld) {
  const S = JSON.parse(JSON.stringify(mld)), dot = (row, at) => row.reduce((sum, entry, j) => sum + entry * at[j], 0);
  return {
    step({ state, input }) {
      const x = S.names.x.map((name) => Number(state[name])), u = S.names.u.map((name) => Number(input[name]));
      const rows = S.E5.map((offset, i) => {
        const all = [...S.E2[i], ...S.E3[i]], indices = [...all.keys()].filter((j) => all[j] !== 0);
        return { indices, values: indices.map((j) => -all[j]), constant: offset + dot(S.E1[i], u) + dot(S.E4[i], x) };
      });
      const binary = [...S.names.d.map(() => true), ...S.names.z.map(() => false)];
      const bounds = binary.map((isBinary) => isBinary ? [0, 1] : [-Infinity, Infinity]);
      const { values } = solver.run({ bounds, binary, rows, objective: { indices: [], values: [], constant: 0 } });
      if (!values) throw new NoSolutionError("The inequalities have no solution");
      const all = [...x, ...u, ...values];
      const results = (names, reals, blocks, offsets) =>
        Object.fromEntries(names.map((name, i) => {
          const value = dot(blocks.flatMap((block) => block[i]), all) + offsets[i];
          return [name, i < reals ? value : value > 0.5];
        }));
      return {
        next: results(S.names.x, S.nxr, [S.A, S.B1, S.B2, S.B3], S.B5),
        output: results(S.names.y, S.nyr, [S.C, S.D1, S.D2, S.D3], S.D5),
      };
    },
  };
}

referenceTest("the MLD form steps as the compiler's does, exactly and from its matrices", () => {
  for (const reference of referenceModels()) {
    const mld = toMld(reference.model, { cuts: "geometric" });
    assertSamples(mld, reference);
    assertSamples(byMatrices(mld), { ...reference, samples: reference.samples.slice(0, 8) });
  }
});

Deno.test("the MLD form steps as the automaton does, on thresholds too, with every kind of cut", () => {
  for (let seed = 100; seed < 115; seed++) {
    const { model, randomState, randomInput } = randomModel(seeded(seed));
    const samples = Array.from({ length: 6 }, () => {
      const point = { state: randomState(), input: randomInput() };
      const { stop, states, outputs } = model.simulate({ ...point, steps: 1 });
      return { ...point, ...(stop.step === 1 ? { next: states[1], output: outputs[0] } : { infeasible: true }) };
    });
    const mld = toMld(seed % 2 ? model : toPwa(model), { cuts: ["none", "symbolic", "geometric"][seed % 3] });
    for (const form of [mld, byMatrices(mld)]) assertSamples(form, { file: `seed ${seed}`, samples });
  }
});

Deno.test("toMld puts reals first and names every row and column", () => {
  const model = dha("m").boolState("on").state("x", [0, 10]).boolInput("b").input("u", [-1, 1]).output("y")
    .event("hot", "x >= 4").always({ on: "!b", x: "0.5*x + 2*u + 3*hot + 1", y: "x - u" }).build();
  const { names, A, B1, B2, B5, C, D1, E2, E4, E5, xu, yl, yu, nxr, nub } = toMld(model);
  assert.deepEqual(names, {
    x: ["x", "on"],
    u: ["u", "b"],
    y: ["y"],
    d: ["hot"],
    z: [],
    rows: ["hot true", "hot false"],
  });
  assert.deepEqual([A, B1, B2, B5, C, D1], [[[0.5, 0], [0, 0]], [[2, 0], [0, -1]], [[3], [0]], [1, 1], [[1, 0]], [[
    -1,
    0,
  ]]]);
  assert.deepEqual([E2, E4, E5], [[[4], [-6.000001]], [[1, 0], [-1, 0]], [0, 3.999999]]);
  assert.deepEqual([xu, yl, yu, nxr, nub], [[10, 1], [-1], [11], 1, 1]);
});

Deno.test("each big M is as tight as bounds and constraints allow, and a missing bound is named", () => {
  const implication = (bounds) => dha("m").input("z", bounds).boolInput("d").constraint("d -> z <= 0");
  // z <= 9 (1 - d)
  const { E1, E5 } = toMld(implication([-Infinity, 9]).build());
  assert.deepEqual([E1, E5], [[[-1, -9]], [9]]);
  assert.equal(toMld(implication([-50, 50]).input("w", [1, 2]).constraint("z + w <= 8").build()).E5[0], 7);
  assert.throws(() => toMld(implication([-9, Infinity]).build()), { message: /"d -> z <= 0".* z has no upper bound/ });
  const chain = dha("m").input("a", [0, Infinity]).boolInput("d").output("y").always({ y: "d ? 1 : -2*a" }).build();
  assert.throws(() => toMld(chain), { message: /a has no upper bound/ });
});

Deno.test("a margin that a solver cannot see is scaled, or gets a warning", () => {
  const sign = (size) => dha("m").input("u", [-size, size]).boolOutput("y").always({ y: "u > 0" }).build();
  assert.deepEqual([1e-10, 0].map((u) => byMatrices(toMld(sign(1e-8))).step({ state: {}, input: { u } }).output.y), [
    true,
    false,
  ]);
  assert.deepEqual(toMld(sign(10)).warnings, []);
  assert.match(toMld(sign(1e8)).warnings[0], /margin 0.000001 is below a solver's tolerance/);
  assert.match(toMld(sign(10), { epsilon: 1e-9 }).warnings[0], /Raise epsilon/);
});

Deno.test("toMld takes well-posed loops, and refuses the others with a witness", () => {
  const linear = dha("m").output("a").output("b").always({ a: "b + 1", b: "2*a" }).build();
  assert.deepEqual(toMld(linear).step({}).output, { a: -1, b: -2 });
  const switched = dha("m").input("u", [-3, 1]).output("y").always({ y: "u + abs(y)/2" }).build(),
    mld = toMld(switched);
  assert.deepEqual([mld.yl, mld.yu], [[-2], [2]]);
  const samples = [[-3, -2], [0, 0], [0.5, 1]].map(([u, y]) => ({ state: {}, input: { u }, next: {}, output: { y } }));
  for (const form of [mld, byMatrices(mld)]) assertSamples(form, { file: "loop", samples });
  assert.throws(() => toMld(feedback), (error) => {
    assert.match(error.message, /S1.y1 → S2.u2.*for example at x1 = /);
    assert.throws(() => feedback.step(error.cause.witness), { name: "AmbiguousSolutionError" });
    return true;
  });
});

Deno.test("toMld refuses modes that disagree on an open set, and bad options", () => {
  const overlap = (edge) =>
    dha("m").state("x", [-2, 2]).mode(`x <= ${edge}`, { x: "1" }).mode("x >= 0", { x: "2" }).build();
  assert.throws(() => toMld(overlap(1)), { name: "ModelError", message: /0 <= x <= 1/ });
  assert.match(toMld(overlap(0)).warnings[0], /disagree on a boundary/);
  assert.throws(() => toMld(overlap(0), { cuts: "hull" }), { name: "InputError", message: /"geometric"/ });
  assert.throws(() => toMld(overlap(0), { cut: "none" }), { message: /Did you mean "cuts"/ });
});

Deno.test("each big M of a long table of modes is exact", () => {
  let table = dha("table").state("x", [0, 20]).input("u", [-1, 1]);
  for (let i = 0; i < 20; i++) table = table.mode(`${i} <= x < ${i + 1}`, { x: `${i % 3}*x + u` });
  const { zl, zu, names, E2, E5 } = toMld(table.build());
  // The extremes are 0 x - 1, and 2 x + 1 at the end of the mode 17 <= x < 18.
  assert.deepEqual([zl, zu], [[-1], [37]]);
  const row = names.rows.indexOf("x < 5 false");
  assert.deepEqual([E2[row][names.d.indexOf("x < 5")], E5[row]], [-5, -5]);
});
