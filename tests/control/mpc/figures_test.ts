import assert from "node:assert/strict";
import { plotSolveTimes } from "../../../data/paperboy_mpc_figure.ts";
import { dha, modeCuts, mpc, plotClosedLoop, plotCutCube } from "../../../mod.ts";
import { integrator } from "./support.ts";

Deno.test("plotCutCube keeps names as text, and needs three variables", async () => {
  const model = dha("m").input("u").output("y").always({ y: "(u < 1) + (u < 2) + (u < 3)" }).build();
  const { svg } = await plotCutCube(modeCuts(model));
  assert.match(svg, /4 of 8 modes/);
  assert.doesNotMatch(svg, /u < 1/);
  await assert.rejects(plotCutCube(modeCuts(integrator().build())), { message: /0 variables/ });
});

Deno.test("plotClosedLoop draws a reference, and says why a run stopped", async () => {
  const controller = await mpc(integrator().build(), { horizon: 1, terminalWeight: 1, reference: { x: 2 } });
  assert.match((await plotClosedLoop(await controller.simulate({ state: { x: 0 }, steps: 3 }))).svg, />reference</);
  const stopped = await controller.simulate({ state: { x: 20 }, steps: 3 });
  assert.match((await plotClosedLoop(stopped)).svg, /Stopped at step 0/);
  await assert.rejects(plotClosedLoop(stopped, { signals: ["z"] }), { message: /Unknown signal "z"/ });
});

Deno.test("plotSolveTimes marks the solves that hit a limit", async () => {
  const solves = [{ variant: "a", horizon: 2, seconds: 1 }, { variant: "b", horizon: 2, seconds: 9, limited: true }];
  assert.match((await plotSolveTimes(solves, { relativeTo: "a" })).svg, /a time limit was hit/);
});
