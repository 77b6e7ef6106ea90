import assert from "node:assert/strict";
import room from "../../../data/heated_room.ts";
import {
  backwardReach,
  checkSafety,
  dha,
  forwardReach,
  InputError,
  modeSequences,
  plotModeSequences,
  plotReach,
  plotSafety,
  plotTransitionGraph,
  transitionGraph,
} from "../../../mod.ts";

const count = ({ svg }, pattern) => svg.match(pattern)?.length ?? 0;

Deno.test("the graphs have a node and an arc for each of the result's, and labels stay text", async () => {
  const model = dha("m").state("x", [0, 10]).mode("x < 5", { x: "x + 1" }, '<b>"low"').mode("x >= 5", { x: "x + 1" })
    .build();
  const graph = await plotTransitionGraph(transitionGraph(model));
  assert.deepEqual([count(graph, /class="node"/g), count(graph, /class="edge"/g)], [3, 4]);
  const tree = await plotModeSequences(modeSequences(model, 3));
  assert.equal(count(tree, /class="edge"/g), 2 + 3 + 4);
  assert.equal(count(graph, /<b>/g) + count(tree, /<b>/g), 0);
});

Deno.test("plots of sets say what they project, and take empty, flat and unbounded sets", async () => {
  const initial = { air: 20, radiator: 30, on: false }, sets = forwardReach(room, { initial, steps: 2 });
  assert.match((await plotReach(sets, { axes: ["air"], at: { on: true } })).subtitle, /on = true\. Projected on air/);
  const unsafe = await plotSafety(checkSafety(room, { initial, unsafe: "air < 18", steps: 3 }));
  assert.match(unsafe.svg, /counter-example/);
  const line = dha("m").state("x").always({ x: "abs(x)" }).build();
  for (const target of ["x > 1", "x < 0", "false"]) {
    assert.equal(count(await plotReach(backwardReach(line, { target, steps: 2 })), /NaN|Infinity/g), 0);
  }
  for (const options of [{ axes: ["air", "air"] }, { axes: ["on"] }, { at: { air: 1 } }, { colour: 1 }]) {
    await assert.rejects(plotReach(sets, options), InputError);
  }
  for (const plot of [plotReach, plotSafety, plotTransitionGraph, plotModeSequences]) {
    await assert.rejects(plot(room), InputError);
  }
});
