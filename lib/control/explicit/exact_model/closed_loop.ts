// The model under its explicit law, as an exact PWA model.

import type { Pwa } from "../../../discrete/pwa/pwa.ts";
import { dynamicsKey, type Result } from "../../../discrete/pwa/tree.ts";
import { Affine } from "../../../maths/geometry/affine.ts";
import { PolyUnion } from "../../../maths/geometry/sets/poly_union.ts";
import { Polyhedron } from "../../../maths/geometry/sets/polyhedron.ts";
import { combinations } from "../../../maths/numeric/combinations.ts";
import { solveMatrices } from "../../../maths/numeric/float_matrix.ts";
import { Rational } from "../../../maths/numeric/rational.ts";
import { checkpoint } from "../../../support/budget.ts";
import { groupBy } from "../../../support/collections.ts";
import { InputError } from "../../../support/errors.ts";
import type { LawData } from "../law_data.ts";
import { declareSignal, frameOf, type LawParameter, scaleOf } from "../parameters.ts";
import { FloatPolyhedron } from "../parametric/float_polyhedron.ts";
import { type AffineRow, areClose, type Face, RESOLUTION, ROUNDING, valueAt } from "../parametric/rows.ts";
import { type LawCell, REACH } from "../partition/cell.ts";
import { exactAffine, floatRow, type Frame, simplestNear } from "../partition/exact.ts";
import { withoutNeedlessFlats } from "../partition/flat_cells.ts";
import { groupByNumbers } from "../parametric/grouping.ts";
import { type Fixing, sliceCells, sliceFaces } from "../partition/slice.ts";
import { type Anchor, bisect, ExactPlanes, pinned } from "./bisection.ts";
import { type Patch, settleBorders } from "./borders.ts";
import { type ExactRegion, type ExactSet, tiledModel } from "./tiled_model.ts";

const CURVED = "The law has curved borders, so regions overlap there. This model allows every law that may be the " +
  "cheapest: what holds for all its runs holds for the controller, but it may have runs that the controller has not";

function isState({ kind }: LawParameter): boolean {
  return kind === "state" || kind === "previousInput";
}

/** The loop at one value of the Boolean parameters. */
class LoopSlice {
  readonly #law: LawData;
  readonly #binaries: ReadonlyMap<string, number>;
  /** The real parameters that stay: the coordinates of the loop. */
  readonly #reals: readonly LawParameter[];
  readonly #frame: Frame;
  /** The values of the parameters that are fixed. */
  readonly #targets: readonly number[];
  readonly #cells: readonly LawCell[];
  readonly #domains: readonly Face[][];

  constructor(law: LawData, fixing: Fixing, binaries: ReadonlyMap<string, number>) {
    this.#law = law;
    this.#binaries = binaries;
    this.#reals = law.parameters.filter((_, j) => fixing[j] === undefined);
    this.#frame = frameOf(this.#reals);
    this.#targets = fixing.flatMap((value, j) => value === undefined ? [] : [value * scaleOf(law.parameters[j])]);
    this.#cells = withoutNeedlessFlats([sliceCells(law.cells.flatMap((cell) => cell.parts ?? cell), fixing)]).flat();
    this.#domains = law.domains.map((faces) => sliceFaces(faces, fixing)).filter((faces) => faces !== undefined);
  }

  /** The regions, few sets with the same union, and whether regions overlap. */
  tile(): { regions: ExactRegion[]; domain: ExactSet[]; overlaps: boolean } {
    const anchors = this.#equilibria();
    const planes = new ExactPlanes(this.#frame, anchors, this.#law.modes.flatMap(({ guards }) => guards));
    const results = this.#sharedResults(anchors);
    const exactSet = (faces: readonly Face[]): Polyhedron =>
      new Polyhedron(this.#reals.length, faces.map((face) => planes.of(face))).minimal();
    const patchOf = (outline: FloatPolyhedron, cell: LawCell): Patch => (
      { polyhedron: exactSet(outline.faces), outline, cell }
    );
    const cells = this.#cells.filter(({ isFlat }) => !isFlat);
    const flats = this.#cells.filter(({ isFlat }) => isFlat).map((cell) => patchOf(cell.set, cell));
    const start = this.#frame.origin;
    const whole = this.#domains.length === 1 ? FloatPolyhedron.solid(this.#domains[0], start)?.minimal() : undefined;
    const law = {
      cells,
      labels: cells.map((cell) => results.get(cell)),
      fillsSet: !!whole,
      overlaps: this.#law.overlaps,
    };
    const tiles = [...bisect(law, whole ?? new FloatPolyhedron([], cells[0]?.set.point ?? start))]
      .flatMap(({ set, cells }) => [...new Set(cells)].map((cell) => patchOf(set, cell)));
    const { patches, overlaps } = whole ? { patches: tiles, overlaps: false } : settleBorders(tiles, flats, {
      planes,
      frame: this.#frame,
      jumps: this.#domains.flat(),
      hasSameResults: (first, second) => results.get(first) === results.get(second),
    });
    const joined = (parts: readonly { polyhedron: Polyhedron }[]): ExactSet[] =>
      PolyUnion.from(parts.map(({ polyhedron }) => polyhedron), { ambientDimension: this.#reals.length }).merge().pieces
        .map((polyhedron) => ({ binaries: this.#binaries, polyhedron: polyhedron.minimal() }));
    const regions = [...groupBy(patches, ({ cell }) => dynamicsKey(results.get(cell)!)).values()]
      .flatMap((group) => joined(group).map((set) => ({ ...set, results: results.get(group[0].cell)! })));
    return { regions, domain: joined(whole ? [{ polyhedron: exactSet(whole.faces) }] : patches), overlaps };
  }

  /** The results of each cell. Cells with the same mode and input share one list. */
  #sharedResults(anchors: readonly Anchor[]): Map<LawCell, Result[]> {
    const groups = groupByNumbers(this.#cells, ({ mode, input }) => [mode, ...input.flat()]);
    return new Map(groups.flatMap((group) => {
      const map = anchors.length > 0 ? this.#nextInDoubles(group[0]) : [];
      const isFixed = ({ point }: Anchor): boolean =>
        map.every((row, i) => Math.abs(valueAt(row, point) - point[i]) <= REACH);
      const exact = this.#results(group[0], anchors.find(isFixed));
      return group.map((cell) => [cell, exact]);
    }));
  }

  /** The next states, the next previous inputs, the inputs and the outputs. They keep `anchor` exactly where it is. */
  #results(cell: LawCell, anchor?: Anchor): Result[] {
    const { model, modes, parameters } = this.#law;
    const inputs = model.inputs.map(({ type }, i): Result => {
      if (type === "boolean") return cell.input[i][0] > 0.5;
      const exact = exactAffine(cell.input[i], this.#frame);
      if (!anchor) return exact;
      const tolerance = REACH * scaleOf(model.inputs[i]);
      return pinned(exact, anchor, simplestNear(valueAt(cell.input[i], anchor.point), tolerance));
    });
    const states = model.states.filter(({ type }) => type === "real").map((_, j) => Affine.coordinate(j));
    const coordinates = [...states, ...inputs.filter((input) => typeof input !== "boolean")];
    const plant = modes[cell.mode].results.map((it) => typeof it === "boolean" ? it : it.compose(coordinates));
    const previous = parameters.filter(({ kind }) => kind === "previousInput")
      .map(({ signal }) => inputs[model.inputs.findIndex(({ fullName }) => fullName === signal)]);
    let coordinate = 0;
    const next = [...plant.slice(0, model.states.length), ...previous].map((result) =>
      typeof result === "boolean" || !anchor ? result : pinned(result, anchor, anchor.exact[coordinate++])
    );
    return [...next, ...inputs, ...plant.slice(model.states.length)];
  }

  /** The next real states in a cell, in the scaled coordinates. */
  #nextInDoubles(cell: LawCell): AffineRow[] {
    const { scales } = this.#frame;
    return this.#results(cell).filter((it) => typeof it !== "boolean").slice(0, scales.length)
      .map((result, i) => floatRow(result, scales.length + 1).map((it, j) => it * (scales[j - 1] ?? 1) / scales[i]));
  }

  /** The isolated fixed points of the real states. A coordinate is a target that is near, or else a simple number. */
  #equilibria(): Anchor[] {
    const anchors: Anchor[] = [];
    const { scales, origin } = this.#frame;
    for (const cell of this.#reals.every(isState) ? this.#cells : []) {
      checkpoint();
      const next = this.#nextInDoubles(cell);
      const matrix = next.map((row, i) => row.slice(1).map((entry, j) => Number(i === j) - entry));
      const point = solveMatrices(matrix, next.map(([constant]) => [constant]))?.flat();
      if (!point || !isNear(cell.set, point) || anchors.some((known) => areClose(known.point, point))) continue;
      const exact = point.map((scaledValue, j) => {
        const value = scaledValue * scales[j];
        const tolerance = scales[j] * (RESOLUTION + ROUNDING * Math.abs(origin[j]));
        const target = [this.#reals[j].center, ...this.#targets].find((it) => Math.abs(it - value) <= tolerance);
        return target === undefined ? simplestNear(value, tolerance) : Rational.from(target);
      });
      anchors.push({ point: exact.map((value, j) => value.toNumber() / scales[j]), exact });
    }
    return anchors;
  }
}

function isNear({ faces }: FloatPolyhedron, point: readonly number[]): boolean {
  return faces.every(({ row }) => valueAt(row, point) >= -REACH);
}

/** The closed loop. `values` fixes some references and forecasts, in their own units; the others become inputs. */
export function closedLoopOf(law: LawData, values: Fixing): Pwa {
  const { model, parameters } = law;
  const free = parameters.filter((_, j) => values[j] === undefined);
  const choices = parameters.map((it, j) =>
    values[j] !== undefined ? [values[j] / scaleOf(it)] : it.type === "boolean" ? [0, 1] : [undefined]
  );
  const slices = [...combinations<number | undefined>(choices)].map((fixing) => {
    const booleans = free.filter(({ type }) => type === "boolean");
    const binaries = new Map(booleans.map((it) => [it.name, fixing[parameters.indexOf(it)]!]));
    return new LoopSlice(law, fixing, binaries).tile();
  });
  const regions = slices.flatMap((slice) => slice.regions);
  if (regions.length === 0) {
    throw new InputError("No plan exists from any state, so there is no closed loop", {
      place: { block: model.name },
    });
  }
  return tiledModel({
    name: `${model.name}_loop`,
    signals: [
      ...free.map((it) => declareSignal(it, isState(it) ? "state" : "input")),
      ...[...model.inputs, ...model.outputs].map(({ fullName: name, type }) => declareSignal({ name, type }, "output")),
    ],
    regions,
    domain: slices.flatMap((slice) => slice.domain),
    warnings: law.overlaps || slices.some(({ overlaps }) => overlaps) ? [CURVED] : [],
  });
}
