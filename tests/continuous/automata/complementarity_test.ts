import assert from "node:assert/strict";
import { carts, cartsComplementarity } from "../../../data/automata_examples.ts";
import { automaton, complementarity, composeAutomata, fromJson, plotAutomaton, toJson } from "../../../mod.ts";
import { seeded } from "../../random.ts";
import { near, sequence, timesOf } from "./support.ts";

/** A mass on springs in the plane, inside two slanted walls `normal · q + offset >= 0`. */
function wedge(random) {
  const number = () => Math.round(random() * 200 - 100) / 100 || 0.3;
  const walls = sequence(2, () => ({ normal: [number(), number()], offset: Math.abs(number()) / 3 }));
  let builder = complementarity("wedge");
  for (const i of [0, 1]) {
    const force = `${number()} - ${1 + i}*q${i} + ${walls[0].normal[i]}*z0 + ${walls[1].normal[i]}*z1`;
    builder = builder.state(`q${i}`).state(`v${i}`).flow({ [`q${i}`]: `v${i}`, [`v${i}`]: force }).initial({
      [`q${i}`]: 0,
      [`v${i}`]: 2 * number(),
    });
  }
  walls.forEach(({ normal, offset }, k) =>
    builder = builder.pair(`z${k}`, `${normal[0]}*q0 + ${normal[1]}*q1 + ${offset}`)
  );
  return { walls, model: builder.build() };
}

Deno.test("gaps and forces of seeded mechanical systems stay complementary", () => {
  for (let seed = 0; seed < 30; seed++) {
    const { walls, model } = wedge(seeded(seed)), run = model.simulate({ until: 20 });
    // Rattling into a sharp corner is Zeno even with inelastic impacts.
    assert.ok(["done", "zeno"].includes(run.stop.reason), `seed ${seed}: ${run.stop.message}`);
    for (const { state, output } of run.sample({ period: 0.37 }).slice(0, -1)) {
      walls.forEach(({ normal, offset }, k) =>
        near(Math.min(normal[0] * state.q0 + normal[1] * state.q1 + offset, output[`z${k}`]), 0)
      );
    }
  }
});

Deno.test("a mass that slides into a corner comes to rest there", () => {
  const funnel = complementarity("funnel").state("x").state("y").state("a").state("b")
    .flow({ x: "a", y: "b", a: "z1 - z2", b: "0.3*z1 + 0.3*z2 - 1" }).pair("z1", "x + 0.3*y").pair("z2", "0.3*y - x")
    .build();
  const { state, output } = funnel.simulate({ state: { x: 0.1, y: 1, a: 0, b: 0 }, until: 10 }).at(10);
  near([...Object.values(state), output.z1, output.z2], [0, 0, 0, 0, 5 / 3, 5 / 3]);
});

Deno.test("the carts' force is never negative in samples, and the impulse is on the jump", () => {
  const options = { state: { x1: 1, x2: -1, x3: 0, x4: 0 }, until: 25 };
  for (const model of [carts, cartsComplementarity]) {
    assert.ok(Math.min(...model.simulate(options).series("z").values) > -1e-12);
  }
  const impacts = cartsComplementarity.simulate(options).jumps.filter(({ impulses }) => impulses);
  assert.ok(impacts.length > 3);
  for (const { impulses, before, after } of impacts) near(impulses.z, after.x3 - before.x3);
});

const rectifier = (source) =>
  complementarity("peak").state("v").input("u").flow({ v: "i - v" }).pair("i", `v - ${source}`).build();

Deno.test("a diode follows a source that varies in time, however that is given", () => {
  const wave = automaton("wave").state("u").state("w").output("u").mode("m", { flow: { u: "w", w: "-u" } })
    .initial("m", { state: { u: 0, w: 1 } }).build();
  const options = { state: { v: 0 }, until: 30 };
  const runs = [
    rectifier("u").simulate({ ...options, input: { u: "sin(t)" } }),
    rectifier("u").simulate({ ...options, input: { u: Math.sin } }),
    rectifier("sin(t)").simulate({ ...options, input: { u: 0 } }),
    composeAutomata(wave, rectifier("u")).build().simulate(options),
  ];
  // The current cos t + sin t ends at 3 pi / 4, and the voltage then decays.
  const off = 3 * Math.PI / 4;
  for (const run of runs) {
    assert.deepEqual([run.stop.reason, run.jumps.length], ["done", 9]);
    near(timesOf(run).filter((_, k) => k % 2 === 0), sequence(5, (k) => off + 2 * Math.PI * k), 1e-7);
    near([run.at(1).output.i, run.at(5).state.v], [Math.cos(1) + Math.sin(1), Math.SQRT1_2 * Math.exp(off - 5)], 1e-7);
  }
});

Deno.test("a step of the source is an impulse, and a kink may end conduction", () => {
  const table = rectifier("u").simulate({
    state: { v: 0 },
    input: { u: [[0, 0], [1, 1], [1, 3], [2, 3], [2.1, 0]] },
    until: 3,
  });
  near([table.at(0.5).output.i, table.jumps[0].impulses.i, table.final.state.v], [1.5, 2, 3 / Math.E]);
  const pulses = rectifier("u").simulate({ state: { v: 0 }, input: { u: "sin(pi*t) > 0 ? 2 : 0" }, until: 4.5 });
  const charges = pulses.jumps.flatMap(({ impulses }) => impulses?.i ?? []);
  near(charges, [2, 2 - 2 / Math.E, 2 - 2 / Math.E]);
});

/** Beads of unit mass and size on a rod, bead `k` at the height `heightOf(k)` above the floor. */
function beads(count, restitution, heightOf) {
  return sequence(count, (k) => k).reduce(
    (builder, k) =>
      builder.state(`h${k}`).state(`v${k}`).pair(`z${k}`, k ? `h${k} - h${k - 1} - 1` : "h0", { restitution })
        .flow({ [`h${k}`]: `v${k}`, [`v${k}`]: `-10 + z${k} - ${k < count - 1 ? `z${k + 1}` : 0}` })
        .initial({ [`h${k}`]: heightOf(k), [`v${k}`]: 0 }),
    complementarity("beads").param("e", 0.5),
  ).build();
}

Deno.test("a ball with restitution bounces as Newton says, and then rests", () => {
  const ball = fromJson(toJson(beads(1, "e", () => 5)));
  for (const e of [0.1, 0.5, 0.9]) {
    const run = ball.withParams({ e }).simulate({ until: 30 });
    near([...timesOf(run).slice(0, 3), run.jumps[0].impulses.z0], [1, 1 + 2 * e, 1 + 2 * e + 2 * e * e, 10 * (1 + e)]);
    near(run.jumps.at(-1).time, (1 + e) / (1 - e), 1e-4);
    assert.deepEqual([run.stop.reason, run.final.state, run.final.output], ["done", { h0: 0, v0: 0 }, { z0: 10 }]);
  }
  near(timesOf(ball.withParams({ e: 1 }).simulate({ until: 20 })), sequence(10, (k) => 2 * k + 1));
  assert.throws(() => ball.withParams({ e: 2 }), /from 0 to 1/);
  assert.throws(() => ball.product(), /cannot express restitution/);
  assert.throws(
    () => complementarity("c").state("v").flow({ v: "i" }).pair("i", "v", { restitution: 0.5 }).build(),
    /needs a gap/,
  );
});

Deno.test("twenty beads land, and each contact carries those above it", async () => {
  const column = beads(20, 0, (k) => k + 5 * (1 + k / 10) ** 2);
  const run = column.simulate({ until: 4 });
  near(timesOf(run), sequence(20, (k) => 1 + k / 10));
  near(Object.values(run.final.output), sequence(20, (k) => 200 - 10 * k));
  assert.match(String(column), /up to 1,048,576 modes, 20 pairs/);
  assert.match((await plotAutomaton(column)).svg, /z19 ⊥/);
  assert.deepEqual(column.simulate({ mode: run.final.mode, state: run.final.state, until: 1 }).jumps, []);
});

Deno.test("a bouncing column gains no energy, and comes to rest", () => {
  const run = beads(10, 0.3, (k) => 1 + 1.25 * k).simulate({ until: 10 });
  const energyOf = (state) =>
    sequence(10, (k) => 10 * state[`h${k}`] + state[`v${k}`] ** 2 / 2).reduce((a, b) => a + b);
  for (const { before, after } of run.jumps) assert.ok(energyOf(after) <= energyOf(before) + 1e-8);
  near(Object.values(run.final.state), sequence(20, (i) => i % 2 ? 0 : i / 2));
});

Deno.test("a voltage multiplier of twelve diodes agrees with time stepping", () => {
  const n = 12;
  // Capacitor k lies between the nodes k - 2 and k, and diode k leads from node k - 1 to node k.
  const node = (k) => k === 0 ? "0" : k < 0 ? "sin(t)" : `(${node(k - 2)} + c${k})`;
  const current = (k) => k > n ? "0" : `d${k} - ${k < n ? `d${k + 1}` : 0} + ${current(k + 2)}`;
  const ladder = sequence(n, (k) => k + 1).reduce(
    (builder, k) =>
      builder.state(`c${k}`).flow({ [`c${k}`]: current(k) }).pair(`d${k}`, `${node(k)} - ${node(k - 1)}`)
        .initial({ [`c${k}`]: 0 }),
    complementarity("ladder"),
  );
  // With no load, each step projects the voltages onto the cone where no diode is forward biased.
  const c = sequence(n + 1, () => 0);
  for (let step = 1; step <= 100; step++) {
    const charges = sequence(n + 1, () => 0);
    for (let sweep = 0; sweep < 1500; sweep++) {
      for (let k = 1, reverse = -Math.sin(step * Math.PI / 10); k <= n; k++) {
        reverse = c[k] - reverse;
        const charge = Math.max(-charges[k], -reverse / k);
        charges[k] += charge;
        for (let j = k; j > 0; j--) c[j] += (k - j) % 2 ? -charge : charge;
        reverse += k * charge;
      }
    }
  }
  for (const tolerance of [undefined, 1e-5]) {
    near(Object.values(ladder.build().simulate({ until: 10 * Math.PI, tolerance }).final.state), c.slice(1), 1e-4);
  }
});

Deno.test("a system with no solution, or a derivative that is not known, says so", () => {
  const { stop } = complementarity("c").state("h").flow({ h: "-1 - z" }).pair("z", "h").build()
    .simulate({ state: { h: 1 }, until: 2 });
  assert.deepEqual([stop.reason, stop.time, /no choice of zeros/.test(stop.message)], ["blocked", 1, true]);
  const table = complementarity("c").state("h").state("v").input("u").flow({ h: "v", v: "z - 10" }).pair("z", "h - u")
    .build();
  const runWith = (u) => table.simulate({ state: { h: 0, v: 1 }, input: { u }, until: 2 });
  near(runWith("sin(t)").final.output.z, 10 - Math.sin(2));
  assert.throws(() => runWith(Math.sin), /second derivative of the input u/);
});
