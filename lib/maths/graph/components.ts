/** A directed graph on the vertices 0 to n - 1: for each vertex, the vertices that its arcs point to. */
export type Digraph = readonly (readonly number[])[];

/**
 * The strongly connected components, by Tarjan's method without recursion. A component comes after all that it points
 * to, so if arcs point to dependencies this is an order of evaluation. Only what `roots` reach is visited, in their order.
 */
export function strongComponents(graph: Digraph, roots: Iterable<number> = graph.keys()): number[][] {
  const UNSEEN = -1, FINISHED = 0x7fffffff;
  const rank = new Int32Array(graph.length).fill(UNSEEN), lowest = new Int32Array(graph.length);
  const nextArc = new Int32Array(graph.length);
  const components: number[][] = [], open: number[] = [];
  let visited = 0;
  for (const root of roots) {
    const path = rank[root] === UNSEEN ? [root] : [];
    while (path.length > 0) {
      const vertex = path[path.length - 1];
      if (rank[vertex] === UNSEEN) {
        rank[vertex] = lowest[vertex] = visited++;
        open.push(vertex);
      }
      if (nextArc[vertex] < graph[vertex].length) {
        const target = graph[vertex][nextArc[vertex]++];
        if (rank[target] === UNSEEN) path.push(target);
        else lowest[vertex] = Math.min(lowest[vertex], rank[target]);
        continue;
      }
      path.pop();
      if (lowest[vertex] === rank[vertex]) {
        const component = open.splice(open.lastIndexOf(vertex));
        for (const member of component) rank[member] = FINISHED;
        components.push(component.sort((a, b) => a - b));
      } else {
        const parent = path[path.length - 1];
        lowest[parent] = Math.min(lowest[parent], lowest[vertex]);
      }
    }
  }
  return components;
}

/** Whether a strongly connected component holds a cycle, and so is more than a lone vertex. */
export function isCyclic(graph: Digraph, component: readonly number[]): boolean {
  return component.length > 1 || graph[component[0]].includes(component[0]);
}

/** The graph with every arc turned round. */
export function reversed(graph: Digraph): number[][] {
  const result = graph.map((): number[] => []);
  graph.forEach((targets, source) => targets.forEach((target) => result[target].push(source)));
  return result;
}

/** The vertices that `roots` reach, themselves included. Arcs are not followed out of a vertex that fails `passes`. */
export function reachable(
  graph: Digraph,
  roots: Iterable<number>,
  passes: (vertex: number) => boolean = () => true,
): Set<number> {
  const found = new Set(roots);
  for (const vertex of found) if (passes(vertex)) { for (const target of graph[vertex]) found.add(target); }
  return found;
}

/** The components when the direction of arcs is ignored, each sorted, in order of their first vertex. */
export function weakComponents(graph: Digraph): number[][] {
  const undirected = reversed(graph).map((sources, vertex) => [...sources, ...graph[vertex]]);
  return strongComponents(undirected);
}

/** A shortest cycle through `start`, as its vertices from `start` on; empty if there is none. */
export function cycleThrough(graph: Digraph, start: number): number[] {
  const parent = new Map([[start, start]]);
  for (const vertex of parent.keys()) {
    if (graph[vertex].includes(start)) {
      const cycle = [vertex];
      while (cycle[cycle.length - 1] !== start) cycle.push(parent.get(cycle[cycle.length - 1])!);
      return cycle.reverse();
    }
    for (const target of graph[vertex]) if (!parent.has(target)) parent.set(target, vertex);
  }
  return [];
}
