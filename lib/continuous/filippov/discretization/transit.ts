// One sampling period under a held input, resolved to tolerance or by the conventional method.

import { affineTransition } from "../../../maths/numeric/expm.ts";
import type { Ending } from "../../run/recorder.ts";
import { decide, selectorOf } from "../simulation/decide.ts";
import type { Motion } from "../simulation/motion.ts";
import type { FlowCell } from "../partition.ts";
import { type AffineRow, apply } from "../rows.ts";
import type { PwaSystem } from "../simulation/simulate.ts";
import type { PhasePoint } from "../simulation/point.ts";
import { Tracer } from "../simulation/tracer.ts";

/** The start of one discrete state within a period. */
export interface Passage {
  readonly motion: Motion;
  readonly time: number;
  readonly state: Float64Array;
}

/** What happens in one period. */
export interface Transit {
  readonly passages: readonly Passage[];
  /** Where it ends. */
  readonly end: PhasePoint;
  /** Why it ends before the period does, if so. */
  readonly ending?: Ending;
}

/** Adds a passage, unless it only goes on in the same discrete state. */
export function addPassage(passages: Passage[], motion: Motion, { time, state }: PhasePoint): void {
  if (passages.at(-1)?.motion.name !== motion.name) passages.push({ motion, time, state });
}

/** Follows the Filippov solution from a point to the end of the period. `passages` are those before the point. */
export function accurateTransit(
  { junctions, variables }: PwaSystem,
  from: PhasePoint,
  { period, tolerance }: { period: number; tolerance?: number },
  passages: Passage[] = [],
): Transit {
  const tracer = new Tracer(selectorOf(junctions), variables.state, from.inputs, from.state, {
    start: from.time,
    until: period,
    tolerance,
  }, {
    enter: (motion, position) => addPassage(passages, motion, position),
  });
  const ending = tracer.run();
  return { passages, end: tracer.position, ending: ending.reason === "done" ? undefined : ending };
}

/** The state that a cell's own flow leads to after a time, as rows over `(1, x, u)`. */
export function affineMapOf({ flow, matrix }: FlowCell, time: number): AffineRow[] {
  const forcings = flow.map((row) => [row[0], ...row.subarray(flow.length + 1)]);
  const { transition, forcing } = affineTransition(matrix, forcings, time);
  return forcing.map(([offset, ...ofInputs], i) => Float64Array.of(offset, ...transition[i], ...ofInputs));
}

/** The motion inside the region that holds a point. A boundary goes to its owner, or else to the region entered. */
function ownMotion({ junctions }: PwaSystem, position: PhasePoint, period: number): Motion | Ending {
  const inside = junctions.at(position).motions.filter(({ held }) => held.length === 0);
  if (inside.length === 1) return inside[0];
  const point = [...position.point.subarray(1)];
  const owners = inside.filter(({ cells }) => cells[0].polyhedron.contains(point));
  if (owners.length === 1) return owners[0];
  const { direction, ending } = decide(junctions, position.copy(), { horizon: period });
  const overlaps = owners.some(({ cells }) =>
    owners.some((other) => junctions.partition.rivalsOf(cells[0]).includes(other.cells[0]))
  );
  if (ending && (inside.length === 0 || overlaps)) return ending;
  return inside.find((motion) => motion === direction?.motion) ?? owners[0] ?? inside[0];
}

/** Follows the flow of the region at the start for the whole period, whatever boundaries it crosses. */
export function conventionalMethod(system: PwaSystem, period: number): (start: PhasePoint) => Transit {
  const maps = new Map<FlowCell, AffineRow[]>();
  return (start) => {
    const motion = ownMotion(system, start, period);
    if ("reason" in motion) return { passages: [], end: start, ending: motion };
    const [cell] = motion.cells;
    if (!maps.has(cell)) maps.set(cell, affineMapOf(cell, period));
    const end = start.copy().move(period, maps.get(cell)!.map((row) => apply(row, start.point)));
    return { passages: [{ motion, time: 0, state: start.state }], end };
  };
}
