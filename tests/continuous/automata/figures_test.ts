import assert from "node:assert/strict";
import { ball, hysteresis, machine, waterLevel } from "../../../data/automata_examples.ts";
import { mendedDrive } from "../../../data/car_and_controller.ts";
import { automaton, plotAutomaton, plotHybridTime, plotPhase, plotRun } from "../../../mod.ts";

const drop = ball.simulate({ state: { h: 1, v: 0 }, until: 5 });

function assertShows({ svg }, texts) {
  assert.doesNotMatch(svg, /NaN|undefined|Infinity/);
  for (const text of texts) assert.ok(svg.includes(text), `"${text}" is missing`);
}

Deno.test("figures of a run name its modes and its stop", async () => {
  for (const plot of [plotRun, plotPhase, plotHybridTime]) {
    assertShows(await plot(drop), ["stop: zeno", "1.35457"]);
    assertShows(await plot(waterLevel.simulate({ until: 20 })), ["stopping", "starting"]);
    assertShows(await plot(ball.simulate({ state: { h: -1, v: 0 }, until: 1 })), ["invalid-start"]);
  }
  assertShows(await plotRun(machine.simulate({ events: ["alpha", "gamma"] })), ["idle", "busy", "down"]);
  assertShows(await plotRun(mendedDrive.simulate({ until: 25 }), { component: "car", during: [9, 21] }), [">high<"]);
});

Deno.test("a long run makes a small figure", async () => {
  const { svg } = await plotRun(hysteresis.simulate({ input: { u: 0 }, until: 3000 }));
  assert.ok(svg.length < 200_000, `${svg.length} characters`);
});

Deno.test("diagrams show formulas and components, and keep labels as text", async () => {
  assertShows(await plotAutomaton(mendedDrive), ["controller:", "x1 ≥ 100", "gear, u"]);
  const { svg } = await plotAutomaton(
    automaton("odd").mode('<b>"\\N').jump('<b>"\\N', '<b>"\\N', { on: "<i>" }).build(),
  );
  assert.doesNotMatch(svg, /<[bi]>/);
});

Deno.test("figures refuse unknown names and wrong arguments", async () => {
  await assert.rejects(plotRun(drop, { variables: ["x"] }), /no variable "x"/);
  await assert.rejects(plotRun(drop, { during: [3, 4] }), /within the run/);
  await assert.rejects(plotPhase(ball), /takes the run/);
  await assert.rejects(plotAutomaton(automaton("unbuilt")), /build\(\)/);
});
