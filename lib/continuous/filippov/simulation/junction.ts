// Where cells meet: every motion that could start there. Which of them do start is for decide.ts to say.

import { checkpoint } from "../../../support/budget.ts";
import type { CellStack } from "../../../maths/geometry/kernel/cell_stack.ts";
import { Affine } from "../../../maths/geometry/affine.ts";
import { cellOf, within } from "../../../maths/geometry/sets/overlay.ts";
import { distinctFlows, Motion, type MotionParts } from "./motion.ts";
import { type FlowCell, type Partition, type Plane, rateAlong, zerosOf } from "../partition.ts";
import { type AffineRow, orthonormal, signAt, toRow } from "../rows.ts";
import type { PhasePoint } from "./point.ts";
import { PairSliding, Sliding } from "./sliding.ts";

/** The planes through a point. */
export interface Intersection {
  readonly planes: readonly Plane[];
  /** The planes as rows that are orthonormal in the states. */
  readonly surface: readonly AffineRow[];
}

/** The cells that touch a point, their planes through it, and the motions among them. */
export interface Junction extends Intersection {
  readonly cells: readonly FlowCell[];
  /** Whether the cells cover all directions, so that no gap touches the point. */
  readonly isSurrounded: boolean;
  /** Those inside cells come first, and then by the number of planes that they stay on. */
  readonly motions: readonly Motion[];
}

/** The sign of each plane of a junction in one direction away from it. */
type Face = ReadonlyMap<Plane, number>;

/** All the sign patterns that directions give the planes. Only the first `columns` coordinates move. */
function facesOf(planes: readonly Plane[], columns: number): Face[] {
  const stack = cellOf(columns, []);
  const faces: Face[] = [];
  const visit = (signs: number[]): void => {
    checkpoint();
    if (signs.length === planes.length) return void faces.push(new Map(planes.map((plane, k) => [plane, signs[k]])));
    const normal = new Affine([0n, ...planes[signs.length].exact.row.slice(1, columns + 1)]);
    const sides = [[normal.halfspace(false).complement], zerosOf(normal), [normal.halfspace(true)]];
    sides.forEach((side, k) => within(stack, side, () => visit([...signs, k - 1])));
  };
  visit([]);
  return faces;
}

function borders({ facets }: FlowCell, face: Face): boolean {
  checkpoint();
  return facets.every(({ plane, side }) => face.get(plane) !== -side);
}

/** Finds the junction at a point, and remembers those that it has met. */
export class Junctions {
  readonly #known = new Map<string, Junction>();
  readonly #motions = new Map<string, Motion[]>();
  readonly #signs: Int8Array;

  constructor(readonly partition: Partition) {
    this.#signs = new Int8Array(partition.planes.length);
  }

  /** The planes in `met` count as passing through the point, whatever rounding says. */
  at(position: PhasePoint, met: readonly Plane[] = []): Junction {
    const { inputs } = position;
    const signs = this.#signs;
    for (const { id, row } of this.partition.planes) signs[id] = signAt(row, position);
    for (const { id } of met) signs[id] = 0;
    const cells = this.partition.cells.filter(({ facets }) =>
      facets.every(({ plane, side }) => signs[plane.id] !== -side)
    );
    const planes: Plane[] = [];
    let key = inputs.varies ? "moving" : "held";
    for (const { id, facets } of cells) {
      key += `;${id}`;
      for (const { plane } of facets) {
        if (signs[plane.id] !== 0 || planes.includes(plane)) continue;
        planes.push(plane);
        key += `,${plane.id}`;
      }
    }
    if (!this.#known.has(key)) this.#known.set(key, this.#build(cells, planes, inputs.varies));
    return this.#known.get(key)!;
  }

  #build(touching: readonly FlowCell[], planes: readonly Plane[], inputsVary: boolean): Junction {
    const { n, width } = this.partition;
    const surfaces = planes.filter(({ readsState }) => readsState);
    const faces = facesOf(surfaces, inputsVary ? width - 1 : n);
    const solid = faces.filter((face) => ![...face.values()].includes(0));
    // A held input can squeeze a cell flat, and then its flow has no say.
    const cells = touching.filter((cell) => solid.some((face) => borders(cell, face)));
    const inputFaces = facesOf(planes.filter(({ readsState }) => !readsState), width - 1)
      .filter((face) => ![...face.values()].includes(0));
    const sliding = faces.flatMap((face) => {
      const held = surfaces.filter((plane) => face.get(plane) === 0).sort((a, b) => a.id - b.id);
      return held.length === 0
        ? []
        : inputFaces.flatMap((inputFace) =>
          this.#motionsAmong(cells.filter((cell) => borders(cell, face) && borders(cell, inputFace)), held, inputsVary)
        );
    });
    const motions = new Set([...cells.flatMap((cell) => this.#motionsAmong([cell], [], false)), ...sliding]);
    return {
      cells,
      planes,
      surface: orthonormal(surfaces.map(({ row }) => row), 1, n + 1),
      isSurrounded: solid.every((face) =>
        inputFaces.every((inputFace) => cells.some((cell) => borders(cell, face) && borders(cell, inputFace)))
      ),
      motions: [...motions].sort((a, b) => a.surface.length - b.surface.length),
    };
  }

  /** The same cells and planes always give the same objects, so that a motion is known again at the next junction. */
  #motionsAmong(cells: readonly FlowCell[], planes: readonly Plane[], inputsVary: boolean): Motion[] {
    checkpoint();
    const key = [cells.map(({ id }) => id), planes.map(({ id }) => id), inputsVary].join(";");
    if (!this.#motions.has(key)) {
      const own = new Set(cells.flatMap(({ facets }) => facets.map(({ plane }) => plane)));
      const rivals = cells.flatMap((cell) => this.partition.rivalsOf(cell));
      const watched = [...new Set(rivals.flatMap(({ facets }) => facets.map(({ plane }) => plane)))];
      const parts = { cells, held: planes, surface: [], watched: watched.filter((plane) => !own.has(plane)) };
      this.#motions.set(
        key,
        planes.length === 0 ? [new Motion(parts)] : slidingMotions(this.partition, parts, inputsVary),
      );
    }
    return this.#motions.get(key)!;
  }
}

/** What the flows do to a function that vanishes on the stack's set. */
function effectOn(form: Affine, flows: readonly FlowCell[], stack: CellStack): { rates: Affine[]; isShared: boolean } {
  const rates = flows.map((cell) => rateAlong(form, cell));
  return { rates, isShared: rates.every((rate) => stack.vanishes(rate.minus(rates[0]).row)) };
}

/**
 * The functions that must vanish for the state to stay on the zeros of `forms`, and those among them that the choice
 * of flow acts on. Where all flows change a function alike, its rate must vanish too: this is sliding of higher order.
 */
function constraintsOf(
  forms: readonly Affine[],
  flows: readonly FlowCell[],
  isMoving: (form: Affine) => boolean,
  stack: CellStack,
): { vanishing: Affine[]; steered: Affine[] } | undefined {
  const vanishing = [...forms];
  const steered: Affine[] = [];
  for (const form of forms) zerosOf(form).forEach((side) => stack.push(side));
  for (const form of vanishing) {
    const { rates: [rate], isShared } = effectOn(form, flows, stack);
    if (!isShared || isMoving(form)) steered.push(form);
    else if (!stack.vanishes(rate.row)) {
      if (!zerosOf(rate).every((side) => stack.push(side))) return undefined;
      vanishing.push(rate);
    }
  }
  return steered.length > 0 ? { vanishing, steered } : undefined;
}

function slidingMotions({ n, width }: Partition, parts: MotionParts, inputsVary: boolean): Motion[] {
  const flows = distinctFlows(parts.cells);
  const stack = cellOf(width - 1, []);
  const isMoving = ({ row }: Affine): boolean => inputsVary && row.length > n + 1;
  const found = flows.length > 1 && constraintsOf(parts.held.map(({ exact }) => exact), flows, isMoving, stack);
  if (!found) return [];
  const along = (vanishing: readonly Affine[], steered: readonly Affine[]): Motion[] => {
    const rows = vanishing.map((form) => toRow(form, width));
    const surface = orthonormal(rows, 1, n + 1);
    const equations = steered.map((form) => (
      { row: toRow(form, width), rates: flows.map((cell) => toRow(rateAlong(form, cell), width)) }
    ));
    const whole = { ...parts, surface, premises: rows.slice(parts.held.length) };
    if (flows.length > 2 || equations.length > 1) return [new Sliding(whole, equations)];
    const facet = flows[0].facets.find(({ plane }) => plane.exact === steered[0]);
    return [1, -1].map((push) =>
      Object.assign(new PairSliding(whole, equations[0], push), { isRepelling: facet?.side === push })
    );
  };
  const { vanishing, steered } = found;
  const motions = along(vanishing, steered);
  if (flows.length > 2 || steered.length > 1 || isMoving(steered[0])) return motions;
  // Where both flows are tangent on one common set, the state may also stay on that set.
  const [first, second] = effectOn(steered[0], flows, stack).rates;
  const isCommon = !stack.vanishes(first.row) && !stack.vanishes(second.row) &&
    within(stack, zerosOf(first), () => stack.vanishes(second.row));
  return isCommon ? [...motions, ...along([...vanishing, first], [first])] : motions;
}
