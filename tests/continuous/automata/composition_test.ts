import assert from "node:assert/strict";
import { mendedCar, mendedController, mendedDrive } from "../../../data/car_and_controller.ts";
import { thermostat, thermostats } from "../../../data/thermostats.ts";
import { automaton, composeAutomata, LimitError, ModelError } from "../../../mod.ts";
import { seeded } from "../../random.ts";
import { near, sequence, timesOf } from "./support.ts";

/** Block `i` of a ring: it reads the output of the block before it, and has a clock that ties with the others'. */
function randomBlock(i, count, random) {
  const [x, c, y, u] = [`x${i}`, `c${i}`, `y${i}`, `y${(i + count - 1) % count}`],
    number = () => Math.round(random() * 20 - 10) / 10;
  let builder = automaton(`b${i}`).state(x).state(c).input(u).output(y).initial("m0", {
    state: { [x]: number(), [c]: 0 },
  });
  const modes = sequence(2 + Math.floor(2 * random()), (k) => `m${k}`),
    anyMode = () => modes[Math.floor(random() * modes.length)];
  for (const mode of modes) {
    builder = builder
      .mode(mode, {
        flow: { [x]: `${number()} - ${x} + ${number()}*sin(${u})`, [c]: 1 },
        output: { [y]: `${number()} + ${x}` },
      })
      .jump(mode, anyMode(), {
        guard: `${c} ${random() < 0.5 ? ">" : ">="} 1`,
        reset: { [c]: 0, [x]: `${number()}*${u}` },
      })
      .jump(mode, anyMode(), {
        guard: `${c} >= 0.25 & ${x} + ${number()}*${u} > ${number()}`,
        reset: { [c]: 0 },
        priority: number(),
      });
  }
  return builder.build();
}

Deno.test("a composition runs as its explicit product does, and as when it is nested", () => {
  for (let seed = 0; seed < 12; seed++) {
    const random = seeded(seed),
      count = 2 + seed % 2,
      [first, ...rest] = sequence(count, (i) => randomBlock(i, count, random));
    const flat = composeAutomata(first, ...rest).build(),
      nested = composeAutomata(first, composeAutomata(...rest).build("inner")).build();
    const [run, ...others] = [flat, flat.product(), nested].map((model) => model.simulate({ until: 4.9 }));
    assert.ok(run.stop.reason === "done" && run.jumps.length >= 4, run.stop.message);
    for (const other of others) {
      assert.deepEqual(other.jumps.map(({ to }) => to), run.jumps.map(({ to }) => to), `seed ${seed}`);
      near([...timesOf(other), ...Object.values(other.final.output)], [
        ...timesOf(run),
        ...Object.values(run.final.output),
      ]);
    }
  }
});

Deno.test("the product of the car is what Definition 4 gives", () => {
  assert.deepEqual([mendedDrive.modeCount, mendedDrive.inputs], [9n, []]);
  assert.deepEqual(mendedDrive.states.map(({ name }) => name), ["x1", "x2", "t", "u"]);
  assert.deepEqual(mendedDrive.outputs, [{ name: "x1" }, { name: "x2" }, { name: "gear", values: [0, 1, 2] }, {
    name: "u",
  }]);
  const targets = (mode) => [...mendedDrive.jumpsFrom(mode)].map(({ to }) => to);
  assert.deepEqual(targets("zero, stop"), ["zero, gear1"]);
  assert.deepEqual(targets("zero, gear1"), ["low, gear2", "low, stop", "low, gear1"]);
  near(timesOf(mendedDrive.product().simulate({ until: 30 })), timesOf(mendedDrive.simulate({ until: 30 })));
});

Deno.test("fifty thermostats run without listing their modes", () => {
  const house = thermostats(50), run = house.simulate({ until: 10 });
  assert.deepEqual([house.modeCount, run.stop.reason], [2n ** 50n, "done"]);
  for (let i = 0; i < 50; i++) {
    const swing = Math.log(1.5) / (0.1 + i / 100),
      own = run.jumps.filter((it) => it.transitions.some(({ component }) => component === `room${i}`));
    near(own.map(({ time }) => time), sequence(Math.floor(10 / swing), (k) => (k + 1) * swing));
  }
  assert.equal(house.modes().next().value, sequence(50, () => "off").join(", "));
  assert.throws(() => house.product(), LimitError);
});

const gain = (name, input, output) => automaton(name).input(input).output(output, `2*${input}`).mode("a").build();

Deno.test("wires join ports of any name, and open inputs stay inputs", () => {
  const chain = composeAutomata(gain("a", "u", "y"), gain("b", "u", "y"), gain("c", "u", "y")).wiresOnly().connect(
    "a.y",
    "b.u",
  ).build();
  assert.deepEqual(chain.simulate({ input: { "a.u": 1, "c.u": "t" }, until: 3 }).final.output, {
    "a.y": 2,
    "b.y": 4,
    "c.y": 6,
  });
  const shared = composeAutomata(gain("a", "u", "y"), gain("b", "u", "z")).build("pair");
  const outer = composeAutomata(shared, gain("c", "w", "v")).connect("pair.z", "w").build();
  assert.deepEqual(outer.simulate({ input: { u: 1 }, until: 0 }).final.output, { y: 2, z: 2, v: 4 });
  assert.equal(thermostats(2).withParams({ "room1.k": 3 }).params["room1.k"], 3);
});

Deno.test("faulty compositions are refused with their cause", () => {
  const refuses = (make, message) =>
    assert.throws(make, (error) => error instanceof ModelError && message.test(error.message));
  refuses(() => composeAutomata(gain("a", "u", "y"), gain("b", "v", "y")).build(), /a and b are not compatible.*"y"/);
  refuses(() => composeAutomata(gain("a", "u", "y"), gain("b", "y", "u")).build(), /a\.y → b\.u → a\.y/);
  refuses(() => composeAutomata(thermostat, thermostat), /named/);
  refuses(
    () => composeAutomata(mendedCar, gain("a", "w", "gear")).build(),
    /a\.gear can be any number, but car\.gear takes 0, 1, 2/,
  );
  refuses(() => composeAutomata(mendedCar, mendedController).connect("x1", "u").connect("x2", "u").build(), /Both/);
});
