import assert from "node:assert/strict";
import feedback from "../../../data/example_4_10.ts";
import { compose, dha, mpc, toMld, toPwa } from "../../../mod.ts";
import { assertFollowed, assertOptimal, integrator, plansFor } from "./support.ts";

Deno.test("Dha, Pwa, MLD and MPC take the same side on and next to a threshold", async () => {
  for (const relation of [">=", ">", "<=", "<"]) {
    const model = dha("jump").state("x", [-10, 10]).state("held", [-1, 1]).input("u", [0, 1])
      .always({ x: `held ${relation} 0.3 ? 5 + u : 2 + u`, held: "held" }).build();
    const others = [toPwa(model), toMld(model, { cuts: "geometric" })];
    for (const held of [0.3, 0.3 + 1e-9, 0.3 - 1e-9, 0.1 + 0.2]) {
      const point = { state: { x: 0, held }, input: { u: 0 } }, { x } = model.step(point).next;
      for (const other of others) assert.equal(other.step(point).next.x, x);
      for (const plan of await plansFor(model, { horizon: 3, stateWeight: { x: 1 } }, point.state)) {
        assertOptimal(plan, 2 * x);
      }
    }
  }
});

Deno.test("a plan may keep a state 1e-9 on the cheap side of a threshold, but not on it", async () => {
  const model = dha("near").state("x", [-5, 5]).boolInput("push").output("y")
    .always({ x: "push ? x + 1 : x", y: "x < 0 ? 0 : 10" }).build();
  for (const [x, cost] of [[-1e-9, 0], [0, 27]]) {
    const options = { horizon: 3, outputWeight: 1, reference: { y: x < 0 ? 0 : 1 }, terminalSet: "x >= 0.5" };
    for (const plan of await plansFor(model, options, { x })) assertOptimal(plan, cost);
  }
});

Deno.test("a plan that rides a strict boundary ends up just inside it", async () => {
  const model = dha("cliff").state("x", [0, 10]).input("u", [-1, 1]).output("y")
    .always({ x: "0.9*x + u/3", y: "x < 0.7 ? x : -100" }).build();
  for (const plan of await plansFor(model, { horizon: 6, outputWeight: 1, reference: { y: 1 } }, { x: 0.6 })) {
    assertOptimal(plan, 0.4 + 5 * 0.3, 1e-9);
    assertFollowed(model, plan);
    assert.ok(plan.states.slice(0, 6).every(({ x }) => x < 0.7));
  }
});

Deno.test("a plan rides bounds that no double meets exactly", async () => {
  const model = dha("m").state("x", [0, "20/3"]).input("u", [0, "10/3"]).always({ x: "x/7 + 2*u" }).build();
  for (const plan of await plansFor(model, { horizon: 5, stateWeight: 1, reference: { x: 10 } }, { x: 0 })) {
    assertOptimal(plan, 10 + 4 * 10 / 3, 1e-9);
    assertFollowed(model, plan);
  }
});

Deno.test("a plan can land on a flat region, and meet an equation of the model", async () => {
  const model = dha("slot").state("x", [-1, 1]).input("a", [-1, 1]).input("b", [-2, 2]).output("y")
    .constraint("a + b == 1").always({ x: "x + a", y: "x == 0.3 ? 0 : 1" }).build();
  for (const plan of await plansFor(model, { horizon: 3, outputWeight: 1 }, { x: 0.1 })) {
    assertOptimal(plan, 1);
    assertFollowed(model, plan);
  }
});

Deno.test("a flat region that holds no double is given up, and the plan is not called optimal", async () => {
  const model = dha("third").state("x", [-1, 1]).input("u", [-1, 1]).output("y")
    .always({ x: "u", y: "3*x == 1 ? 0 : 1" }).build();
  const { status, cost, gap } = (await mpc(model, { horizon: 3, outputWeight: 1 })).solve({ x: 0 });
  assert.deepEqual([status, cost, gap.toFixed(3)], ["suboptimal", 3, "0.667"]);
});

Deno.test("an equation that no doubles meet is met by fractions", async () => {
  const model = dha("balance").state("x", [-9, 9]).input("u", [-9, 9]).input("w", [-9, 9]).input("z", [0, 1])
    .constraint("u + w == x").constraint("3*z + u/7 == 1").always({ x: "x/3 + u/7" }).build();
  for (const plan of await plansFor(model, { horizon: 3, stateWeight: 1 }, { x: 1 })) {
    assertOptimal(plan, 1);
    assertFollowed(model, { ...plan, inputs: plan.exactInputs });
    assert.match(plan.warnings[0], /exactInputs/);
  }
});

Deno.test("two events on one hyperplane cannot be played against each other", async () => {
  const model = dha("twins").state("x", [-9, 9]).input("u", [-1, 1]).output("y")
    .always({ x: "x + u", y: "x > 0 & x < 0 ? 0 : 1" }).build();
  for (const plan of await plansFor(model, { horizon: 20, outputWeight: 1 }, { x: 0 })) {
    assertOptimal(plan, 20);
    assert.equal(plan.stats.rounds, 1);
  }
});

Deno.test("a mode that holds only on the closure of its set is not used", async () => {
  const model = dha("edge").state("x", [-9, 9]).state("v", [-9, 9]).input("u", [-1, 1]).output("y")
    .always({ x: "x + u", v: "v - u", y: "x > 0 & v > 0 ? 0 : 1" }).build();
  for (const plan of await plansFor(model, { horizon: 3, outputWeight: 1 }, { x: 0, v: 0 })) assertOptimal(plan, 3);
});

Deno.test("a counter's threshold is exact, with no margin and no second try", async () => {
  const model = dha("counter").state("n", [0, 20]).boolInput("add").output("y")
    .always({ n: "n + add", y: "n >= 3 ? 100 : 3 - n" }).build();
  for (const plan of await plansFor(model, { horizon: 10, outputWeight: 1 }, { n: 0 })) {
    assertOptimal(plan, 3 + 2 + 8);
    assert.deepEqual([plan.stats.rounds, plan.warnings], [1, []]);
  }
});

Deno.test("a big M of 1e8 does not let a broken implication through", async () => {
  const model = dha("wide").state("x", [-1e8, 1e8]).input("u", [-1e8, 1e8]).boolInput("d")
    .constraint("d -> x <= 193000").always({ x: "x + u" }).build();
  for (const plan of await plansFor(model, { horizon: 1, constraints: "d" }, { x: 193200 })) {
    assert.equal(plan.status, "infeasible");
  }
  for (const plan of await plansFor(model, { horizon: 2, constraints: ["x >= 193200", "d"] }, { x: 0 })) {
    assert.equal(plan.status, "infeasible");
  }
  const options = { horizon: 3, stateWeight: 1, inputWeight: { d: 1000 }, reference: { x: 193200, d: true } };
  for (const plan of await plansFor(model, options, { x: 193000 })) assertOptimal(plan, 600);
});

Deno.test("the optimum does not depend on units, offsets or loose bounds", async () => {
  const cases = [[1, 0, 10], [1e-9, 0, 10], [1e9, 0, 10], [1, 1e8, 10], [1, 0, 1e9], [1e-6, 0, 1e12]];
  for (const [unit, origin, room] of cases) {
    // The input is twice as strong from 1 on: 0.5 to reach it, and 1 more to reach 3.
    const model = dha("scaled").param("k", unit).param("o", origin)
      .state("x", [`o - ${room}*k`, `o + ${room}*k`]).input("u", [-room * unit, room * unit])
      .always({ x: "x >= o + k ? x + 2*u : x + u" }).build();
    const options = { horizon: 2, inputWeight: 1, terminalWeight: 10, reference: { x: origin + 3 * unit } };
    for (const plan of await plansFor(model, options, { x: origin + 0.5 * unit })) {
      assertOptimal(plan, 1.5 * unit, 1e-5);
      assertFollowed(model, plan);
    }
  }
});

Deno.test("what has no declared bound gets one from reachability, constraints, next states or the cost", async () => {
  const model = (states, inputs) =>
    dha("free").state("x", states).input("u", inputs).always({ x: "x >= 1 ? x + 2*u : x + u" }).build();
  const goal = { horizon: 2, terminalWeight: 10, reference: { x: 3 } }, priced = { ...goal, inputWeight: 1 };
  const cases = [
    [model(undefined, [-5, 5]), priced, 1.5],
    [model(), { ...goal, constraints: "abs(u) <= 0.5" }, 10],
    [model([-2, 2]), goal, 10],
    [model(), priced, 1.5],
    [model(), { ...priced, terminalSet: "x == 5000" }, 0.5 + 4999 / 2 + 10 * 4997],
  ];
  for (const [free, options, cost] of cases) {
    for (const plan of await plansFor(free, options, { x: 0.5 })) assertOptimal(plan, cost);
  }
  // Only a big M needs a bound.
  assert.ok((await mpc(model(), goal)).solve({ x: 0.5 }).cost < 1e-9);
  const controller = await mpc(model(), { ...goal, quickSearch: false });
  assert.throws(() => controller.solve({ x: 0.5 }), { message: /u at step 0 has no (lower|upper) bound/ });
});

Deno.test("an infeasible problem names the constraint, the step and the amount", async () => {
  const unstable = dha("unstable").state("x", [-5, 5]).input("u", [-1, 1]).always({ x: "2*x + u" }).build();
  const cases = [
    [unstable, {}, 4, /the bound x <= 5/, 1, 2],
    [unstable, {}, 1.75, /the bound x <= 5/, 3, 2],
    [integrator().build(), { terminalSet: "x >= 4.5" }, 0, /"x >= 4.5" \(terminalSet\)/, 4, 0.5],
    [integrator().constraint("x + u >= 3").build(), {}, 1.75, /"x \+ u >= 3"/, 0, 0.25],
    [integrator().build(), { constraints: "x > 1" }, 0, /"x > 1"/, 1, 0],
    [integrator([-9, 0]).build(), {}, 1 + 1e-9, /x <= 0/, 1, 1e-9],
  ];
  for (const [model, options, x, constraint, step, amount] of cases) {
    for (const { status, message, violations: [first] } of await plansFor(model, { horizon: 4, ...options }, { x })) {
      assert.equal(status, "infeasible");
      assert.match(message, constraint);
      assert.match(first.constraint, constraint);
      assert.deepEqual([first.step, first.amount], [step, amount]);
    }
  }
  const gap = dha("gap").state("x", [0, 9]).input("u", [1, 2]).mode("x <= 2.5", { x: "x + u" }).build();
  for (const plan of await plansFor(gap, { horizon: 5 }, { x: 0 })) {
    assert.match(plan.message, /step 3 .* no active mode/);
  }
});

Deno.test("step 0 is not constrained by the bounds on states, however they are written", async () => {
  for (const model of [integrator([0, 10]).build(), integrator().constraint("x >= 0").build()]) {
    for (const plan of await plansFor(model, { horizon: 1, inputWeight: 1 }, { x: -1e-6 })) {
      assertOptimal(plan, 1e-6);
      assert.match(plan.warnings[0], /measured state breaks .*x >= 0/);
    }
  }
  const outside = dha("outside").state("x", [0, 1]).input("u", [0, 1]).always({ x: "x > 2 ? 0.5 : u" }).build();
  for (const plan of await plansFor(outside, { horizon: 2, stateWeight: 1, cuts: "geometric" }, { x: 3 })) {
    assertOptimal(plan, 3.5);
  }
});

Deno.test("mpc solves a well-posed loop, and refuses another with a witness", async () => {
  // y = 2 u for u >= 0, and else y = u / 1.5.
  const model = dha("loop").state("x").input("u", [-1, 1]).output("y").always({ y: "u + abs(y)/2", x: "x + y" })
    .build();
  for (const [x, cost] of [[-3, 3 + 1], [2, 2 + 4 / 3 + 2 / 3]]) {
    for (const plan of await plansFor(model, { horizon: 3, stateWeight: 1 }, { x })) assertOptimal(plan, cost);
  }
  await assert.rejects(mpc(feedback, { horizon: 2 }), { name: "ModelError", message: /for example at x1 = / });
});

Deno.test("modes that disagree only on a boundary are allowed, and plans keep off it", async () => {
  const model = dha("closed").state("x", [-5, 5]).input("u", [-1, 1]).output("y")
    .mode("x >= 0", { y: "1 + x" }).mode("x <= 0", { y: "2" }).always({ x: "x + u" }).build();
  for (const plan of await plansFor(model, { horizon: 2, outputWeight: 1 }, { x: 0.5 })) {
    assertOptimal(plan, 2.5);
    assertFollowed(model, plan);
  }
});

const scalar = (states, inputs, x) => dha("m").state("x", states).input("u", inputs).always({ x }).build();

Deno.test("a cost is not taken for noise because an input has small units", async () => {
  const model = scalar([-9, 9], [-1e-12, 1e-12], "x + 1e12*u");
  const options = { horizon: 4, inputWeight: 1e12, terminalWeight: 2 };
  for (const plan of await plansFor(model, options, { x: 3 })) assertOptimal(plan, 3);
});

Deno.test("the room for rounding in a constraint follows its units", async () => {
  const cases = [
    [scalar(undefined, [-1e-10, 1e-10], "x + u"), { horizon: 2, terminalSet: "x == 0" }, 5e-10],
    [integrator().build(), { horizon: 1, constraints: "1e-10*x <= 1e-10" }, 5],
  ];
  for (const [model, options, x] of cases) {
    for (const plan of await plansFor(model, options, { x })) {
      assert.equal(plan.status, "infeasible");
      assert.ok(Math.abs(plan.violations[0].amount / 3e-10 - 1) < 1e-6);
    }
  }
  const large = scalar(undefined, [-1e9, 1e9], "x + 3*u"),
    options = { horizon: 2, inputWeight: 3, terminalSet: "x == 0" };
  for (const plan of await plansFor(large, options, { x: 1e9 + 0.1 })) assertOptimal(plan, 1e9 + 0.1);
});

Deno.test("a thin mode is found although a better one holds on a closure at every step", async () => {
  const [empty, thin] = ["u > 0 & w > 0 & u + w <= 0", "u > 0.5 & u < 0.500001"];
  const model = dha("m").input("u", [-1, 1]).input("w", [-1, 1]).output("y")
    .always({ y: `(${empty}) ? 0 : (${thin}) ? 0.5 : 1` });
  for (const built of [model.build(), model.constraint(`(${empty}) | (${thin})`).build()]) {
    for (const plan of await plansFor(built, { horizon: 4, outputWeight: 1 }, {})) assertOptimal(plan, 4 * 0.5);
  }
});

Deno.test("a mode too thin for the solver is not taken for an empty one", async () => {
  const model = dha("m").input("u", [-1, 1]).output("y").always({ y: "u > 0.5 & u < 0.500000000001 ? 0 : 1" }).build();
  for (const { status, cost, gap } of await plansFor(model, { horizon: 1, inputWeight: 1, outputWeight: 1 }, {})) {
    assert.ok(cost * (1 - gap) <= 0.5 + 1e-6, status);
  }
});

Deno.test("bounds of 1e20 hide neither a plan nor the cause of infeasibility", async () => {
  const wide = [-1e20, 1e20], options = { horizon: 2, inputWeight: 1, terminalSet: "x == -2" };
  // Down to just below 1 at full price, and the other 3 at half price.
  for (const plan of await plansFor(scalar(wide, wide, "x >= 1 ? x + u : x + 2*u"), options, { x: 3 })) {
    assertOptimal(plan, 2 + 1.5);
  }
  const model = dha("m").state("x").state("z").input("u", [-1e9, 1e9]).always({ x: "x + u", z: "z + u" }).build();
  for (const plan of await plansFor(model, { horizon: 1, terminalSet: "abs(x) <= 1 & abs(z) <= 1" }, { x: 5, z: 0 })) {
    assert.equal(plan.violations.reduce((sum, { amount }) => sum + amount, 0), 3);
  }
});

Deno.test("equations are met on the states, and in a model with a loop", async () => {
  const tanks = dha("tanks").state("x").state("z").input("u", [-9, 9]).input("w", [-9, 9])
    .always({ x: "x + 3*u", z: "z + 7*w" }).constraint("x + z == 1").build();
  for (const plan of await plansFor(tanks, { horizon: 2, inputWeight: 7 }, { x: 0, z: 0 })) assertOptimal(plan, 1);

  // The loop gives y = 4u/3.
  const a = dha("a").state("x", [-9, 9]).input("u", [-1, 1]).input("w", [-1, 1]).input("v").output("y")
    .always({ y: "u + 0.25*v", x: "x + y" }).constraint("3*u + 7*w == 0.1*x").build();
  const b = dha("b").input("p").output("q").always({ q: "p" }).build();
  const loop = compose(a, b).connect("a.y", "b.p").connect("b.q", "a.v").build();
  for (const plan of await plansFor(loop, { horizon: 3, stateWeight: 1 }, { x: 4 })) {
    assertOptimal(plan, 4 + 8 / 3 + 4 / 3);
    assert.deepEqual(loop.simulate({ state: { x: 4 }, input: plan.exactInputs }).states, plan.states);
  }
});
