import assert from "node:assert/strict";
import { complementarity } from "../../../mod.ts";
import { seeded } from "../../random.ts";
import { near, sequence } from "./support.ts";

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
