import assert from "node:assert/strict";
import { ball, hysteresis, reversedFilippov, twoTanks } from "../../../data/automata_examples.ts";
import { automaton, composeAutomata } from "../../../mod.ts";
import { flowing, near, timesOf, toggle } from "./support.ts";

const DROP = 3 * Math.sqrt(2 / 9.81);
const relay = (up, down, rates = [1, -1]) =>
  automaton("relay").state("x").mode("up", { flow: { x: rates[0] } }).mode("down", { flow: { x: rates[1] } })
    .jump("up", "down", { guard: up }).jump("down", "up", { guard: down }).initial("up", { state: { x: 0 } }).build();
const bouncing = (flow, guard, reset, invariant) =>
  flowing(flow).mode("fly", { invariant }).jump("fly", "fly", { guard, reset }).build();

function assertStop(run, reason, time, tolerance = 1e-8) {
  assert.equal(run.stop.reason, reason, run.stop.message);
  near(run.stop.time, time, tolerance);
  return run;
}

Deno.test("chatter names its component and guards, and can slide on", () => {
  for (const guards of [["x >= 0.5", "x <= 0.5"], ["x > 0.5", "x < 0.5"], ["x^3 >= 0.125", "2*x < 1"]]) {
    const { stop } = assertStop(relay(...guards).simulate({ until: 2 }), "livelock", 0.5);
    assert.deepEqual([stop.kind, stop.components, stop.involved.toSorted()], ["chatter", ["relay"], guards.toSorted()]);
    assert.match(stop.message, /chatters.*relay/);
    near(assertStop(relay(...guards).simulate({ until: 2, continuePastLimit: true }), "done", 2).final.state.x, 0.5);
  }
});

Deno.test("sliding ends when one flow turns away", () => {
  const friction = flowing({ x: "t/2 - sign(x - 0.5)" }).mode("a").initial("a", { state: { x: 0 } }).build();
  for (const model of [relay("x >= 0.5", "x <= 0.5", ["1 + t/2", "t/2 - 1"]), friction]) {
    assertStop(model.simulate({ until: 4 }), "livelock", Math.sqrt(6) - 2);
    const run = assertStop(model.simulate({ until: 4, continuePastLimit: true }), "done", 4);
    near([run.at(1.9).state.x, run.final.state.x], [0.5, 1.5]);
  }
});

Deno.test("a fast hysteresis, or bounces that end by themselves, are not Zeno", () => {
  const run = hysteresis.withParams({ delta: 1e-7 }).simulate({ input: { u: 0 }, until: 1e-3 });
  assert.deepEqual([run.stop.reason, run.jumps.length], ["done", 5000]);
  assertStop(relay("x >= 1 + 1e-11", "x <= 1").simulate({ until: 1 + 1e-8 }), "done", 1);
  const resting = flowing({ h: "v", v: -9.81 }).mode("fly").mode("rest", { flow: { h: 0, v: 0 } })
    .jump("fly", "rest", { guard: "h <= 0 & -1e-6 < v < 0", reset: { v: 0 } })
    .jump("fly", "fly", { guard: "h <= 0 & v < 0", reset: { v: "-v/2" } }).build();
  assert.equal(
    assertStop(resting.simulate({ mode: "fly", state: { h: 1, v: 0 }, until: 5 }), "done", 5).final.mode,
    "rest",
  );
  const gapped = bouncing({ h: "v", v: -9.81 }, "h <= 0 & v < -1e-4", { v: "-v/2" }, "h >= 0");
  assertStop(gapped.simulate({ state: { h: 1, v: 0 }, until: 5 }), "blocked", DROP, 1e-4);
  assertStop(ball.simulate({ state: { h: 1, v: 0 }, until: DROP - 1e-7 }), "done", DROP - 1e-7);
});

Deno.test("Zeno is found however the ball is written, and the ball can rest", () => {
  const flow = { h: "v", v: -9.81 }, reset = { v: "-v/2" };
  const cases = [
    ...["h <= 0", "h < 0", "h == 0", "h == 0 & v <= 0", "h < 0 & v < 0", "sin(h) <= 0 & v < 0"].map((
      it,
    ) => [bouncing(flow, it, reset), 0]),
    ...[1, 1000].map((floor) => [bouncing(flow, `h <= ${floor} & v < 0`, reset, `h >= ${floor}`), floor]),
    [bouncing(flow, "h^2 <= 4 & v < 0", reset, "h^2 >= 4"), 2],
    [
      flowing(flow).mode("fly").mode("up").jump("fly", "up", { guard: "h <= 0", reset }).jump("up", "fly", {
        guard: "v <= 0",
      }).build(),
      0,
    ],
  ];
  for (const [model, floor] of cases) {
    const options = { mode: "fly", state: { h: floor + 1, v: 0 }, until: 5 };
    near(Object.values(assertStop(model.simulate(options), "zeno", DROP, 1e-6).stop.state), [floor, 0], 1e-6);
    const run = assertStop(model.simulate({ ...options, continuePastLimit: true }), "done", 5);
    near([...Object.values(run.final.state), run.passed[0].time], [floor, 0, DROP], 1e-6);
  }
});

Deno.test("a resting ball rolls on, keeps its count, and lifts off when it is pulled", () => {
  const model = bouncing({ h: "v", v: "-9.81 + max(0, 9.81*(t - 2))", x: 2, n: 0 }, "h <= 0 & v < 0", {
    v: "-v/2",
    n: "n + 1",
  }, "h >= 0");
  for (const h of [1, 0]) {
    const run = assertStop(
      model.simulate({ state: { h, v: 0, x: 0, n: 0 }, until: 4, continuePastLimit: true }),
      "done",
      4,
    );
    near([run.jumps.at(-1).time, run.final.state.h, run.final.state.x, run.final.state.n % 1], [3, 9.81 / 6, 8, 0]);
  }
});

Deno.test("composed balls reach their limits one by one", () => {
  const balls = composeAutomata(ball.named("p"), ball.named("q").withParams({ e: 0.8 })).build();
  const options = { state: { "p.h": 1, "p.v": 0, "q.h": 1, "q.v": 0 }, until: 9 };
  assert.deepEqual(assertStop(balls.simulate(options), "zeno", DROP).stop.components, ["p"]);
  near(assertStop(balls.simulate({ ...options, continuePastLimit: true }), "done", 9).passed.map(({ time }) => time), [
    DROP,
    3 * DROP,
  ]);
});

Deno.test("the reversed Filippov system stays at the origin, and the two tanks have no way on", () => {
  const bySign = flowing({ x1: "-sign(x1) + 2*sign(x2)", x2: "-2*sign(x1) - sign(x2)" }).mode("a").build();
  for (const model of [reversedFilippov, bySign]) {
    assertStop(model.simulate({ state: { x1: 2, x2: 1 }, until: 3 }), "zeno", 1.5);
    const run = assertStop(model.simulate({ state: { x1: 2, x2: 1 }, until: 3, continuePastLimit: true }), "done", 3);
    near(Object.values(run.final.state), [0, 0]);
  }
  const { stop } = assertStop(
    twoTanks.simulate({ state: { x1: 3, x2: 4 }, until: 9, continuePastLimit: true }),
    "zeno",
    5,
  );
  assert.match(stop.message, /No mixture/);
});

Deno.test("a livelock is told from a long but finite burst of jumps", () => {
  assert.equal(
    assertStop(toggle({ x: 1 }, "x >= 1", "x >= 1").simulate({ state: { x: 0 }, until: 2 }), "livelock", 1).stop.kind,
    "cycle",
  );
  const burst = bouncing({ n: 0 }, "t >= 1 & n < 3000", { n: "n + 1" });
  assert.equal(assertStop(burst.simulate({ state: { n: 0 }, until: 2 }), "done", 2).final.state.n, 3000);
  assertStop(
    bouncing({ x: 1, n: 0 }, "x >= 1", { n: "n + 1" }).simulate({ state: { x: 0, n: 0 }, until: 2 }),
    "livelock",
    1,
  );
});

Deno.test("each kind of failure gives its time, mode and cause, and keeps the trajectory", () => {
  const single = (rate, invariant) =>
    flowing({ x: rate }).mode("only", { invariant }).build().simulate({ state: { x: 1 }, until: 900 });
  for (
    const [run, reason, time, cause, atHalf] of [
      [single(1, "x <= 2"), "blocked", 1, /x <= 2/, 1.5],
      [single("x^2"), "blow-up", 1, /size of x/, 2],
      [single("sqrt(1 - t)"), "nan", 1, /equation of x/, 1 + (1 - 0.5 ** 1.5) / 1.5],
      [single("-0.5/x"), "step-collapse", 1, /x changes/, Math.SQRT1_2],
      [single(-1, "log(x) < 5"), "nan", 1, /log\(x\)/, 0.5],
      [
        bouncing({ x: 1 }, "x >= 2", { x: "sqrt(-x)" }).simulate({ state: { x: 1 }, until: 3 }),
        "nan",
        1,
        /resets x/,
        1.5,
      ],
    ]
  ) {
    assert.match(
      assertStop(run, reason, time).stop.message,
      new RegExp(`At t = .* in mode ${run.stop.mode}: .*${cause.source}`),
    );
    near(run.at(0.5).state.x, atHalf);
  }
  assert.equal(single("x").stop.reason, "blow-up");
  assert.deepEqual(timesOf(assertStop(ball.simulate({ state: { h: -1, v: -1 }, until: 1 }), "invalid-start", 0)), []);
  assertStop(twoTanks.simulate({ state: { x1: 0, x2: 5 }, until: 1 }), "invalid-start", 0);
});

Deno.test("limits on work end a run and say which option to raise", () => {
  const options = { input: { u: 0 }, until: 1e9 }, controller = new AbortController();
  assert.match(assertStop(hysteresis.simulate({ ...options, maxJumps: 10 }), "limit", 9.5).stop.message, /maxJumps/);
  assert.match(hysteresis.simulate({ ...options, timeLimit: 0.01 }).stop.message, /timeLimit/);
  assert.equal(
    hysteresis.simulate({ ...options, signal: controller.signal, onProgress: () => controller.abort() }).stop.reason,
    "aborted",
  );
});

Deno.test("Zeno is found on a curved, moving floor, and the ball then rides on it", () => {
  // Seen from the floor this is the plain drop, since the floor's acceleration is added to the ball's.
  const model = bouncing(
    { h: "v", v: "-9.81 - sin(t)" },
    "h <= sin(t) & v < cos(t)",
    { v: "cos(t) - (v - cos(t))/2" },
    "h >= sin(t)",
  );
  const options = { state: { h: 1, v: 1 }, until: 5 };
  assertStop(model.simulate(options), "zeno", DROP);
  near(Object.values(model.simulate({ ...options, continuePastLimit: true }).final.state), [Math.sin(5), Math.cos(5)]);
});

Deno.test("dry friction stops a spring where its force is too weak", () => {
  const spring = flowing({ x: "v", v: "-x - 0.1*sign(v)" }).mode("a").build();
  const run = spring.simulate({ state: { x: 1.05, v: 0 }, until: 30, continuePastLimit: true });
  near([run.passed[0].time, run.final.state.x, run.final.state.v], [5 * Math.PI, -0.05, 0]);
});

Deno.test("a cycle of jumps that the flow merely crosses is not continued", () => {
  for (const flow of [{ x: 1, v: 0 }, { x: "v", v: 0 }]) {
    const run = toggle(flow, "x >= 1", "x >= 1").simulate({ state: { x: 0, v: 1 }, until: 4, continuePastLimit: true });
    assert.deepEqual(assertStop(run, "livelock", 1).final.state, { x: 1, v: 1 });
  }
});
