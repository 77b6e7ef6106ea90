import assert from "node:assert/strict";
import { partsBelow } from "../../../lib/plot/analysis/sublevel.ts";
import room from "../../../data/heated_room.ts";
import {
  backwardReach,
  checkSafety,
  checkStability,
  dha,
  forwardReach,
  InputError,
  invariantSet,
  modeSequences,
  plotInvariantSet,
  plotModeSequences,
  plotReach,
  plotSafety,
  plotStability,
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
  for (const plot of [plotReach, plotSafety, plotInvariantSet, plotStability, plotTransitionGraph, plotModeSequences]) {
    await assert.rejects(plot(room), InputError);
  }
});

Deno.test("every colour has a key", async () => {
  assert.match((await plotTransitionGraph(transitionGraph(room), { label: "number" })).svg, /mode heating/);
  const model = dha("m").state("x", [-5, 5]).input("u", [-1, 1]).always({ x: "2*x + u" }).build();
  assert.match((await plotReach(forwardReach(model, { initial: { x: 0 }, steps: 2 }))).svg, /2 steps later/);
  assert.match((await plotInvariantSet(invariantSet(model, { maxIterations: 2 }))).svg, /iterate 1[^]*outer bound/);
});

Deno.test("level sets have the areas of a disc, of its outside, and of a half-plane", () => {
  const areaOf = (part) =>
    part.reduce((sum, [x, y], i) => sum + (part.at(i - 1)[0] * y - part.at(i - 1)[1] * x) / 2, 0);
  const square = [[-2, -2], [2, -2], [2, 2], [-2, 2]];
  const cases = [[([x, y]) => x * x + y * y - 1, Math.PI], [([x, y]) => 1 - x * x - y * y, 16 - Math.PI], [
    ([x]) => x - 1,
    12,
  ]];
  for (const [excess, area] of cases) {
    assert.ok(Math.abs(partsBelow(square, excess).reduce((total, part) => total + areaOf(part), 0) - area) < 0.04);
  }
});

Deno.test("plotStability slices through the equilibrium, and draws a witness", async () => {
  const model = (z) =>
    dha("m").state("x", [-1, 1]).state("y", [-1, 1]).state("z", [0, 4]).always({ x: "y/2", y: "-abs(x)", z }).build();
  const stable = await checkStability(model("z/2 + 1"));
  assert.match((await plotStability(stable, { axes: ["y", "x"] })).subtitle, /^At z = 2\./);
  assert.equal(count(await plotStability(stable, { axes: ["z"], at: { x: 0.5 } }), /NaN|Infinity/g), 0);
  assert.match((await plotStability(await checkStability(model("z")))).svg, />witness</);
});
