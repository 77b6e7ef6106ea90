// The ways in which the state can move: inside one cell, or along the surfaces between several.

import type { Facet, FlowCell, Plane } from "../partition.ts";
import { type AffineRow, apply, termSize } from "../rows.ts";
import type { PhasePoint } from "./point.ts";

/** A function that must stay at or above zero for a sliding motion to go on. */
export interface SlidingCondition {
  value(position: PhasePoint): number;
  /** The size of the terms of the value. */
  size(position: PhasePoint): number;
  /** The function itself while the inputs are held, if it is affine then. */
  readonly row?: AffineRow;
  /** Whether it also depends on how fast the inputs change. */
  readonly readsInputRates?: boolean;
}

/** What a motion is made of. */
export interface MotionParts {
  /** The cells that touch the set that it runs in. */
  readonly cells: readonly FlowCell[];
  /** The planes that it stays on. */
  readonly held: readonly Plane[];
  /** Rows, orthonormal in the states, that vanish all along it. */
  readonly surface: readonly AffineRow[];
  /** Rows beyond the planes that must vanish for it to start: for sliding of higher order, the planes' rates. */
  readonly premises?: readonly AffineRow[];
  /** Planes of overlapping regions. Crossing one need not end the motion, but calls for a new look. */
  readonly watched: readonly Plane[];
}

/** The motion inside one cell. Sliding motions extend it. */
export class Motion {
  name: string;
  /** The cells that touch it, and one of them for each distinct flow. */
  readonly neighbours: readonly FlowCell[];
  readonly cells: readonly FlowCell[];
  readonly held: readonly Plane[];
  readonly surface: readonly AffineRow[];
  readonly premises: readonly AffineRow[];
  readonly watched: readonly Plane[];
  /** The facets at which it ends. */
  facets: readonly Facet[];
  conditions: readonly SlidingCondition[] = [];
  /** Whether it runs along a surface that both flows lead away from. */
  isRepelling = false;
  /** A bound on how fast the flows change with the state. */
  norm: number;

  constructor({ cells, held, surface, premises = [], watched }: MotionParts) {
    const names = [...new Set(cells.map(({ name }) => name))];
    const facets = cells.flatMap((cell) => cell.facets).filter(({ plane }) => !held.includes(plane));
    this.name = held.length === 0 ? names[0] : `slide(${names.join(", ")})`;
    this.neighbours = cells;
    this.cells = distinctFlows(cells);
    this.held = held;
    this.surface = surface;
    this.premises = premises;
    this.watched = watched;
    this.facets = [...new Map(facets.map((facet) => [facet.plane, facet])).values()];
    this.norm = Math.max(...cells.map(({ norm }) => norm));
  }

  /** The weight of each cell's flow. Beyond the end of the motion they go on smoothly, and some turn negative. */
  weights(_site: PhasePoint): readonly number[] {
    return [1];
  }

  /** Writes the derivative of the state. */
  velocity(position: PhasePoint, out: Float64Array): void {
    const { flow } = this.cells[0];
    for (let i = 0; i < flow.length; i++) out[i] = apply(flow[i], position.point);
  }

  /** The size of the terms of one state's derivative. */
  velocitySize({ sizes }: PhasePoint, i: number): number {
    return this.cells.reduce((most, { flow }) => Math.max(most, termSize(flow[i], sizes)), 0);
  }

  /** The derivative of the velocity with respect to the state, while the inputs are held. */
  jacobian(_site: PhasePoint): readonly (readonly number[])[] {
    return this.cells[0].matrix;
  }

  /** Whether all the mixtures of flows that keep to the surface give the same velocity. */
  isDetermined(_site: PhasePoint): boolean {
    return true;
  }

  /** The outputs, mixed as the flows are. */
  outputs(position: PhasePoint): number[] {
    const { cells } = this;
    const weights = cells[0].outputs.length > 0 ? this.weights(position) : [];
    return cells[0].outputs.map((_, i) =>
      weights.reduce((sum, weight, k) => sum + weight * apply(cells[k].outputs[i], position.point), 0)
    );
  }
}

/** The first cell of each flow. */
export function distinctFlows(cells: readonly FlowCell[]): FlowCell[] {
  const seen = new Set<number>();
  return cells.filter(({ flowId }) => !seen.has(flowId) && seen.add(flowId));
}
