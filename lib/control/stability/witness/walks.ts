// Closed walks through the cells, along which a periodic orbit or a growing ray might lie. These are only guesses.

import type { Affine } from "../../../maths/geometry/affine.ts";
import type { Polyhedron } from "../../../maths/geometry/sets/polyhedron.ts";
import { isCyclic, strongComponents } from "../../../maths/graph/components.ts";
import { applyMatrix, type FloatMatrix } from "../../../maths/numeric/float_matrix.ts";
import { checkpoint } from "../../../support/budget.ts";
import { type Cell, type CellGraph, floatMap, preimageOf, tangentCone } from "../cells.ts";

/** The listing finds the short orbits, repelling ones included. */
const MOST_WALKS_LISTED = 1000;
const LONGEST_LISTED = 12;
/** Simulation finds long ones if they attract. */
const MOST_RUNS = 64;
const STEPS_SIMULATED = 600;

/** Some cells in turn, the states that pass through them, and where those then are. */
export interface Walk {
  readonly cells: readonly Cell[];
  readonly polyhedron: Polyhedron;
  readonly map: readonly Affine[];
}

/** One state of a simulated run. */
export interface Sample {
  readonly cell: Cell;
  readonly z: readonly number[];
}

function extended({ cells, polyhedron, map }: Walk, cell: Cell): Walk {
  return {
    cells: [...cells, cell],
    polyhedron: polyhedron.intersect(preimageOf(cell.polyhedron, map)),
    map: cell.map.map((value) => value.compose(map)),
  };
}

function startAt(cell: Cell): Walk {
  return { cells: [cell], polyhedron: cell.polyhedron, map: cell.map };
}

/** Runs in doubles from inside some cells. `isLocal` follows only directions, as very near the equilibrium. */
export function simulatedRuns(graph: CellGraph, isLocal: boolean): Sample[][] {
  const cells = graph.cells.filter(({ isCentral }) => isCentral || !isLocal);
  const floats = new Map<Cell, { faces: FloatMatrix; map: FloatMatrix }>(cells.map((cell) => {
    const { A, b } = isLocal ? tangentCone(cell.polyhedron) : cell.polyhedron;
    return [cell, { faces: A.map((row, i) => [b[i], ...row.map((a) => -a)]), map: floatMap(cell.map) }];
  }));
  const stride = Math.ceil(cells.length / MOST_RUNS);
  return cells.filter((_, i) => i % stride === 0).map((first) => {
    const run: Sample[] = [{ cell: first, z: genericPoint(first.polyhedron) }];
    while (run.length < STEPS_SIMULATED) {
      checkpoint();
      const last = run[run.length - 1];
      const image = applyMatrix(floats.get(last.cell)!.map, [1, ...last.z]);
      const z = isLocal ? image.map((entry) => entry / Math.hypot(...image)) : image;
      const cell = graph.transitionsFrom(last.cell).map(({ to }) => to)
        .find((to) => floats.has(to) && applyMatrix(floats.get(to)!.faces, [1, ...z]).every((slack) => slack >= 0));
      if (!cell || !z.every(Number.isFinite)) break;
      run.push({ cell, z });
    }
    return run;
  });
}

/** A point of a set that is, if the set has an interior, on no axis or diagonal. */
function genericPoint(set: Polyhedron): number[] {
  const centre = set.witness();
  for (let size = 1; size > Number.EPSILON; size /= 16) {
    const point = centre.map((entry, j) => entry + size * Math.sin(j + 1));
    if (point.every(Number.isFinite) && set.contains(point)) return point;
  }
  return centre;
}

/** The cells that the second half of a run repeats, if it repeats any. */
function finalCycle(run: readonly Sample[]): Cell[] | undefined {
  const tail = run.slice(STEPS_SIMULATED / 2).map(({ cell }) => cell);
  for (let period = 1; 2 * period <= tail.length; period++) {
    if (tail.every((cell, k) => k < period || cell === tail[k - period])) return tail.slice(0, period);
  }
}

/** The walks that some run takes and that may close, shortest first, and then those that simulated runs settle on. */
export function* closedWalks(graph: CellGraph, runs: readonly (readonly Sample[])[]): Generator<Walk> {
  const { cells, successors } = graph;
  const components = strongComponents(successors).filter((members) => isCyclic(successors, members));
  // Each cycle is listed from its first cell alone.
  const queue = components.flatMap((members) =>
    members.map((first) => ({ walk: startAt(cells[first]), first, last: first, members }))
  );
  const most = queue.length + MOST_WALKS_LISTED;
  for (const { walk, first, last, members } of queue) {
    if (successors[last].includes(first)) yield walk;
    if (walk.cells.length === LONGEST_LISTED) continue;
    for (const next of successors[last].filter((next) => next >= first && members.includes(next))) {
      const longer = queue.length < most ? extended(walk, cells[next]) : undefined;
      if (longer && !longer.polyhedron.isEmpty()) queue.push({ walk: longer, first, last: next, members });
    }
  }
  const seen = new Set<string>();
  for (const cycle of runs.flatMap((run) => [finalCycle(run) ?? []]).filter(({ length }) => length > 0)) {
    const key = cycle.map((cell) => cells.indexOf(cell)).sort().join();
    if (!seen.has(key)) yield cycle.slice(1).reduce(extended, startAt(cycle[0]));
    seen.add(key);
  }
}
