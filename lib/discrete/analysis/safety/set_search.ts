// Safety by reachable sets. Runs that meet again are followed once, but each step costs a projection.

import type { ExactValue } from "../../../model/values.ts";
import { homogeneousPoint } from "../../../maths/numeric/rational.ts";
import { pointFrom } from "../../pwa/region.ts";
import { ExitLog } from "../reach/exits.ts";
import { successors } from "../reach/reach.ts";
import { nextReals } from "../reach/region_finder.ts";
import { type Move, type SetDynamics, truthsOfMove } from "../reach/set_dynamics.ts";
import { areCovered, intersectPieces, polyhedraAt, type SetPiece, truthsKey, valuesOf } from "../sets/pieces.ts";
import { type Confirmed, confirmRun, type Outcome, type SafetyProblem, type SafetySearch } from "./counter_example.ts";

/** The moves from some states into a target, away from points with several results, the widest last. */
function movesInto(dynamics: SetDynamics, states: readonly SetPiece[], target: SetPiece): Move[] {
  const faults = dynamics.faults("overlaps", "singularLoops");
  return dynamics.movesFrom(states)
    .flatMap((move) => dynamics.into(move, target) ?? [])
    .flatMap((move) =>
      move.polyhedron.subtract(polyhedraAt(faults, truthsOfMove(move))).map((polyhedron) => ({ ...move, polyhedron }))
    )
    .sort((a, b) => a.polyhedron.dimension - b.polyhedron.dimension);
}

/**
 * A move for each of `sets`, such that every point of one leads to a state of the next, and the last into the target.
 * It has to go back on a choice only where the model is ill-posed.
 */
function traceBack(
  dynamics: SetDynamics,
  sets: readonly (readonly SetPiece[])[],
  target: SetPiece,
): Move[] | undefined {
  const chosen: Move[] = [];
  const untried: Move[][] = [];
  while (chosen.length < sets.length) {
    const next = chosen.length > 0 ? dynamics.origin(chosen[chosen.length - 1]) : target;
    untried.push(movesInto(dynamics, sets[sets.length - 1 - chosen.length], next));
    while (untried[untried.length - 1].length === 0) {
      untried.pop();
      if (!chosen.pop()) return undefined;
      dynamics.budget.spend("piece");
    }
    chosen.push(untried[untried.length - 1].pop()!);
  }
  return chosen.reverse();
}

/** The states and inputs of one run along the moves, well inside each. */
function pointsAlong(dynamics: SetDynamics, moves: readonly Move[]): ExactValue[][] {
  let state = moves.length > 0 ? dynamics.origin(moves[0]).polyhedron.exactWitness() : [];
  return moves.map(({ region, polyhedron }) => {
    const reals = [...state, ...polyhedron.slice(new Map(state.entries())).exactWitness()];
    const homogeneous = homogeneousPoint(reals);
    state = nextReals(region).map((next) => next.at(homogeneous));
    return pointFrom(dynamics.model, reals, region.discrete);
  });
}

/** A confirmed run through `sets`, the first of which is initial, into `hit`, an unsafe part of the last. */
function runInto(problem: SafetyProblem, sets: readonly (readonly SetPiece[])[], hit: SetPiece): Confirmed | undefined {
  const { states } = problem.dynamics.model;
  const moves = traceBack(problem.dynamics, sets.slice(0, -1), hit);
  if (!moves) return undefined;
  const points = pointsAlong(problem.dynamics, moves);
  const start = points[0] ?? valuesOf(states, hit.truths, hit.polyhedron.exactWitness());
  return confirmRun(problem, start, points.map((point) => point.slice(states.length)));
}

/** The pieces that earlier ones do not cover. They are added to `seen`. */
function keepNew(pieces: readonly SetPiece[], seen: Map<string, SetPiece[]>): SetPiece[] {
  return pieces.filter((piece) => {
    const earlier = seen.get(truthsKey(piece)) ?? [];
    const isNew = !areCovered([piece], earlier);
    if (isNew) seen.set(truthsKey(piece), [...earlier, piece]);
    return isNew;
  });
}

/**
 * About what the image of a piece costs. Each of its facets comes from a few rows, one more than there are inputs to
 * remove, and the vertices on a facet double with each dimension.
 */
function costOfImage({ width, stateCoordinates }: SetDynamics, { polyhedron }: SetPiece): number {
  const n = stateCoordinates.length;
  const inputs = width - n;
  const rows = polyhedron.halfspaces.length + 2 * inputs;
  let facets = 1;
  for (let k = 0; k < Math.min(inputs + 1, Math.max(1, n - 1)); k++) facets *= (rows - k) / (k + 1);
  return Math.max(1, facets) * 2 ** Math.max(0, n - 4);
}

/** Works out the new states of each step, until some are unsafe. */
export function* searchSets(problem: SafetyProblem): SafetySearch {
  const { dynamics, initial, unsafe, steps } = problem;
  const log = new ExitLog(dynamics);
  const seen = new Map<string, SetPiece[]>();
  const sets = [keepNew(initial, seen)];
  let firstHit: number | undefined;
  const outcome = (isExhausted: boolean, confirmed?: Confirmed): Outcome => (
    { lastStep: sets.length - 1, isExhausted, confirmed, firstHit, exits: log.exits, warnings: log.warnings, sets }
  );
  for (let step = 0;; step++) {
    const hits = sets[step].flatMap((piece) => unsafe.flatMap((bad) => intersectPieces(piece, bad) ?? []));
    // A run through the widest part is the most likely to survive rounding.
    for (const hit of hits.sort((a, b) => b.polyhedron.dimension - a.polyhedron.dimension)) {
      firstHit ??= step;
      const confirmed = runInto(problem, sets, hit);
      if (confirmed) return outcome(false, confirmed);
    }
    dynamics.budget.reachStep(step);
    if (step === steps) return outcome(false);
    yield sets[step].reduce((total, piece) => total + costOfImage(dynamics, piece), 0);
    const next = keepNew(successors(dynamics, log, sets[step], step), seen);
    if (next.length === 0) return outcome(true);
    sets.push(next);
  }
}
