// Systems with many relays, which are simulated without listing their regions.

import assert from "node:assert/strict";
import { frictionChain } from "../friction_chain.ts";
import { continuousPwa, discretize, ModelError } from "../../../mod.ts";
import { seeded } from "../../random.ts";
import { modesOf, near, randomRelays, regularised, system } from "./support.ts";

Deno.test("ten friction blocks move as they do in an automaton", () => {
  const { models, options } = frictionChain(10);
  const [expected, run] = [models.automaton, models.continuousPwa].map((make) =>
    make().simulate({ ...options, until: 25 })
  );
  assert.deepEqual([expected.stop.reason, run.stop.reason], ["done", "done"]);
  assert.equal(modesOf(run)[0], "slide(1.1, …, 1.1024)");
  near(run.final.state, expected.final.state, 1e-8);
  assert.match(frictionChain(30).models.continuousPwa().view().title, /30 relays/);
});

Deno.test("coupled relays agree with a steep regularisation, and with the method that lists the regions", () => {
  const random = seeded(4);
  for (let trial = 0; trial < 2; trial++) {
    const plant = randomRelays(random, 4 + trial % 2, 4);
    const run = plant.model.simulate({ state: plant.start, until: 2 });
    near(
      run.final.state,
      regularised(plant, 2, 5e-5),
      1e-3 * Math.max(1, ...Object.values(run.final.state).map(Math.abs)),
    );
    const listed = discretize(plant.model, { period: 2 }).step({ state: plant.start });
    assert.deepEqual(modesOf(run), listed.sequence);
    near(run.final.state, listed.next);
  }
});

Deno.test("relays may be written as comparisons or through outputs, and keep the numbers of their regions", () => {
  const model = [..."abcd"].reduce((it, x) => it.state(x), continuousPwa("m")).input("u").output("force", "sign(1 - d)")
    .always({ a: "a > 0 ? -1 : 1", b: "2*(b < 0) - 1", c: "-(sign(-2*c)*(-1) + c)/2", d: "force + u" }).build();
  const point = { state: [1, -2, 3, 0], input: [0.25] };
  const run = model.simulate({ ...point, until: 4 });
  assert.deepEqual(modesOf(run), discretize(model, { period: 4 }).step(point).sequence);
  near(run.jumps.map(({ time }) => time), [0.8, 1, 2, 2 * Math.log(4)]);
  near([...Object.values(run.final.state), run.final.output.force], [0, 0, 0, 1, -0.25]);
});

Deno.test("many relays that may spiral away are still found not to be unique", () => {
  const ring = system([..."wxyz"], [[
    "true",
    ...["wx", "xy", "yw", "zz"].map(([own, next]) => `-0.1*sign(${own}) - sign(${next})`),
  ]]);
  assert.equal(ring.simulate({ state: [0, 0, 0, 1], until: 0.5 }).stop.reason, "not-unique");
});

Deno.test("the time in a flow is refused with its mend, which works", () => {
  const timed = continuousPwa("m").state("x").always({ x: "t" });
  assert.throws(() => timed.build(), (error) => error instanceof ModelError && /\.input\(.*clock/s.test(error.message));
  near(timed.state("t").always({ t: 1 }).build().simulate({ state: [0, 0], until: 2 }).final.state.x, 2);
});

Deno.test("eight relays track a moving reference until it outruns each, or jumps", () => {
  const names = [..."abcdefgh"];
  const model = system(names, [["true", ...names.map((x, k) => `${k + 1}*sign(u - ${x})`)]], ["u"]);
  const from = (u, until) => model.simulate({ state: names.map(() => 0), input: { u }, until }).final.state;
  near(from("t^2/2", 5.5), names.map((_, k) => k < 5 ? (k + 1) * (5.5 - (k + 1) / 2) : 5.5 ** 2 / 2));
  near(from("t > 1 ? 4.5 : 0", 2), names.map((_, k) => Math.min(k + 1, 4.5)));
});
