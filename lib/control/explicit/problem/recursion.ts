// Dynamic programming over sequences of modes, from the last step to the first. A tail that is nowhere the cheapest
// cannot end a best plan, so only the others are extended by one more step.

import { dynamicsKey } from "../../../discrete/pwa/tree.ts";
import type { RegionBudget } from "../../../discrete/pwa/enumeration/region_budget.ts";
import { groupBy } from "../../../support/collections.ts";
import { InputError } from "../../../support/errors.ts";
import type { LawData, PlantMode } from "../law_data.ts";
import {
  addMultiple,
  combine,
  type Face,
  identityRows,
  lengthOf,
  RESOLUTION,
  scaled,
  translated,
  unitVector,
} from "../parametric/rows.ts";
import { frameOf } from "../parameters.ts";
import { FloatPolyhedron } from "../parametric/float_polyhedron.ts";
import { feasiblePairs, solveParametric } from "../parametric/program.ts";
import type { Cover } from "../parametric/walk.ts";
import type { LawCell } from "../partition/cell.ts";
import { withoutNeedlessFlats } from "../partition/flat_cells.ts";
import { joinCells } from "../partition/merge.ts";
import { cheapestParts, overlappingCells, type SequenceLaw } from "../partition/overlaps.ts";
import { condense, type Horizon } from "./condense.ts";
import { modesOfStage, type StageMode } from "./stage_modes.ts";

/** The modes of the steps from some k to N. */
type Tail = readonly StageMode[];

/** The modes of each of the steps 0 to N. */
function* modesByStep({ problem, stages, parameters }: Horizon): Generator<void, StageMode[][]> {
  const { inputs, states } = problem.model;
  const previousBooleans = problem.previous.filter((_, i) =>
    parameters.some(({ kind, signal, type }) =>
      kind === "previousInput" && type === "boolean" && signal === inputs[i].fullName
    )
  );
  const modes: StageMode[][] = [];
  for (const [k, stage] of stages.entries()) {
    const bounds = (i: number) => k === 0 ? parameters[i] : { lower: undefined, upper: undefined };
    const ports = states.map((port, i) => ({ ...port, lower: bounds(i).lower, upper: bounds(i).upper }));
    const setting = { stage, states: ports, isLast: k === problem.horizon, previousBooleans };
    modes.push(stage === stages[k - 1] ? modes[k - 1] : yield* modesOfStage(problem, setting));
  }
  return modes;
}

/** The distinct dynamics among some modes, and the position of each mode's. */
function plantModes(modes: readonly StageMode[]): { plant: PlantMode[]; positions: Map<StageMode, number> } {
  const groups = [...groupBy(modes, ({ results }) => dynamicsKey(results)).values()];
  return {
    plant: groups.map((group) => {
      const guards = new Map(group.flatMap((mode) => mode.guards).map((guard) => [guard.key, guard]));
      return { results: group[0].results, guards: [...guards.values()] };
    }),
    positions: new Map(groups.flatMap((group, i) => group.map((mode) => [mode, i]))),
  };
}

/** Joins the cells that differ in nothing that a law keeps. */
function rejoined(cells: readonly LawCell[]): LawCell[] {
  return joinCells(cells, ({ mode, input, cost }) => [mode, ...input.flat(), ...cost.flat()])
    .map(({ set, members }) => ({ ...members[0], set }));
}

/**
 * Beyond some distance doubles cannot tell faces apart. A region that fails out there may lose a face, and then claims
 * points near the centre too.
 */
function refuseFarHole({ parameters }: Horizon, { holes }: Cover): void {
  if (holes.every((hole) => lengthOf(hole) * Number.EPSILON < RESOLUTION)) return;
  const open = parameters.find(({ kind, type, lower, upper }) =>
    kind === "state" && type === "real" && !(lower && upper)
  );
  if (!open) return;
  throw new InputError(
    "The law has borders too far out to be found in doubles, as a high price on a soft limit causes",
    {
      hint: `Lower the price, or say what the law must cover: parameters: { state: { ${open.name}: [lower, upper] } }`,
    },
  );
}

class Recursion {
  readonly cover: Cover = { facets: 0, holes: [] };
  readonly #horizon: Horizon;
  readonly #budget: RegionBudget;

  constructor(horizon: Horizon, budget: RegionBudget) {
    this.#horizon = horizon;
    this.#budget = budget;
  }

  /** The feasible tails that are one step longer. */
  *extend(tails: readonly Tail[], modes: readonly StageMode[]): Generator<void, Tail[]> {
    const longer: Tail[] = [];
    for (const mode of modes) {
      for (const tail of tails) {
        if (feasiblePairs(condense(this.#horizon, [mode, ...tail]))) longer.push([mode, ...tail]);
        // Each will have a region at least.
        this.#budget.checkRegions(longer.length);
        yield;
      }
    }
    return longer;
  }

  /** The law of each tail, with its cells cut down to where no other tail is known to be cheaper. */
  *solve(tails: readonly Tail[], positions?: ReadonlyMap<StageMode, number>): Generator<void, SequenceLaw[]> {
    const { counts } = this.#budget;
    const laws: SequenceLaw[] = [];
    counts.regions = 0;
    for (const tail of tails) laws.push(yield* this.#lawOf(tail, positions?.get(tail[0]) ?? 0));
    if (laws.length === 1) return laws;
    const cheapest: LawCell[][] = [];
    for (const [own, { cells }] of laws.entries()) {
      const parts: LawCell[] = [];
      for (const cell of cells) {
        const kept = cheapestParts(cell, laws, own, this.#horizon.problem.norm !== 2);
        parts.push(...kept);
        counts.regions += kept.filter(({ isFlat }) => isFlat === cell.isFlat).length - 1;
        this.#budget.checkRegions(counts.regions);
        yield;
      }
      cheapest.push(parts);
    }
    return withoutNeedlessFlats(cheapest).map((cells, own) => ({ ...laws[own], cells }));
  }

  *#lawOf(tail: Tail, mode: number): Generator<void, SequenceLaw> {
    const program = condense(this.#horizon, tail);
    const { counts } = this.#budget;
    const before = counts.regions;
    const work = solveParametric(program, feasiblePairs(program)!, this.cover);
    let step = work.next();
    for (; !step.done; step = work.next()) {
      this.#budget.checkRegions(++counts.regions);
      refuseFarHole(this.#horizon, this.cover);
      yield;
    }
    const { regions, boundary } = step.value;
    const origin = unitVector(program.parameters, -1);
    const identity = identityRows(program.parameters + 1);
    const cells = regions.map(({ set, decisions, cost, isFlat }): LawCell => {
      const input = program.firstInput.map((row) => combine(row, [...identity, ...decisions]));
      return { set, input, cost, origin, mode, isFlat };
    });
    counts.regions = before + cells.length;
    return { cells, boundary };
  }
}

/** The cells of the law for a problem, and what goes with them. They are found with the centres of the parameters at 0. */
export function* solveHorizon(
  horizon: Horizon,
  budget: RegionBudget,
): Generator<void, Pick<LawData, "modes" | "cells" | "domains" | "overlaps"> & { readonly cover: Cover }> {
  const { norm, controlHorizon } = horizon.problem;
  const modes = yield* modesByStep(horizon);
  const recursion = new Recursion(horizon, budget);
  let tails: readonly Tail[] = modes.at(-1)!.map((mode) => [mode]);
  for (let k = modes.length - 2; k > 0; k--) {
    tails = yield* recursion.extend(tails, modes[k]);
    // While inputs are held, a tail's cost depends on more than the parameters.
    if (tails.length <= 1 || k >= controlHorizon) continue;
    const laws = yield* recursion.solve(tails);
    tails = tails.filter((_, i) => laws[i].cells.length > 0);
  }
  const { plant, positions } = plantModes(modes[0]);
  const sequences = yield* recursion.extend(tails, modes[0]);
  const laws = (yield* recursion.solve(sequences, positions)).filter(({ cells }) => cells.length > 0);
  const cellsOf = ({ cells }: SequenceLaw): readonly LawCell[] => cells;
  const cells = norm !== 2
    ? rejoined(laws.flatMap(cellsOf))
    : laws.flatMap(sequences.length > 1 ? (law) => rejoined(law.cells) : cellsOf);
  const { origin } = frameOf(horizon.parameters);
  const back = scaled(origin, -1);
  const movedFace = <F extends Face>(face: F): F => ({ ...face, row: translated(face.row, back) });
  const moved = (cell: LawCell): LawCell => ({
    ...cell,
    set: new FloatPolyhedron(cell.set.faces.map(movedFace), addMultiple(cell.set.point, 1, origin)),
    input: cell.input.map((row) => translated(row, back)),
    origin,
  });
  return {
    modes: plant,
    cells: origin.some((value) => value !== 0) ? cells.map(moved) : cells,
    domains: laws.map(({ boundary }) => boundary.map(movedFace)),
    overlaps: norm === 2 && laws.length > 1 && overlappingCells(cells).size > 0,
    cover: { ...recursion.cover, holes: recursion.cover.holes.map((point) => addMultiple(point, 1, origin)) },
  };
}
