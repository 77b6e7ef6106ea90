import assert from "node:assert/strict";
import { isCyclic, reachable, strongComponents } from "../../../lib/maths/graph/components.ts";
import { feedbackArcs } from "../../../lib/maths/graph/feedback.ts";
import { seeded } from "../../random.ts";

const random = seeded(5);
const graphs = Array.from({ length: 200 }, (_, i) => {
  const vertices = Array.from({ length: 1 + i % 9 }, (_, vertex) => vertex);
  return vertices.map(() => vertices.filter(() => random() < 0.22));
});

Deno.test("strongComponents groups the vertices that reach each other, dependencies first", () => {
  for (const graph of graphs) {
    const rank = new Map(strongComponents(graph).flatMap((component, i) => component.map((vertex) => [vertex, i])));
    for (const a of graph.keys()) {
      for (const b of graph.keys()) {
        const [there, back] = [reachable(graph, [a]).has(b), reachable(graph, [b]).has(a)];
        assert.equal(rank.get(a) === rank.get(b), there && back);
        if (there) assert.ok(rank.get(a) >= rank.get(b));
      }
    }
  }
});

Deno.test("feedbackArcs breaks every cycle, and cuts nothing in an acyclic graph", () => {
  const hasCycle = (graph) => strongComponents(graph).some((component) => isCyclic(graph, component));
  for (const graph of graphs) {
    const arcs = feedbackArcs(graph).map(String);
    assert.equal(arcs.length > 0, hasCycle(graph));
    assert.ok(!hasCycle(graph.map((targets, from) => targets.filter((to) => !arcs.includes(`${from},${to}`)))));
  }
});
