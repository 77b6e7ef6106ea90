import { type Digraph, reversed } from "./components.ts";

/**
 * Orders the vertices so that few arcs point backwards, by the heuristic of Eades, Lin and Smyth. An acyclic graph
 * gets a topological order. Ties go to the lowest vertex.
 */
export function forwardOrder(graph: Digraph): number[] {
  const successors = graph.map((targets, vertex) => targets.filter((target) => target !== vertex));
  const predecessors = reversed(successors);
  const arcsOut = successors.map((list) => list.length), arcsIn = predecessors.map((list) => list.length);
  const remaining = new Set(graph.keys());
  const front: number[] = [], back: number[] = [];
  while (remaining.size > 0) {
    let chosen = -1, sink = -1;
    for (const vertex of remaining) {
      if (arcsIn[vertex] === 0) {
        [chosen, sink] = [vertex, -1];
        break;
      }
      if (arcsOut[vertex] === 0) sink = vertex;
      if (chosen < 0 || arcsOut[vertex] - arcsIn[vertex] > arcsOut[chosen] - arcsIn[chosen]) chosen = vertex;
    }
    if (sink >= 0) back.push(chosen = sink);
    else front.push(chosen);
    remaining.delete(chosen);
    for (const target of successors[chosen]) arcsIn[target]--;
    for (const source of predecessors[chosen]) arcsOut[source]--;
  }
  return [...front, ...back.reverse()];
}

/** Arcs whose removal leaves no cycle, as `[from, to]`. The set is small, but not always the smallest. */
export function feedbackArcs(graph: Digraph): [number, number][] {
  const position = new Int32Array(graph.length);
  forwardOrder(graph).forEach((vertex, i) => position[vertex] = i);
  return graph.flatMap((targets, from) =>
    targets.filter((to) => position[to] <= position[from]).map((to): [number, number] => [from, to])
  );
}
