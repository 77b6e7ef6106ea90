// Safety by sequences of regions. The runs along one sequence are a polyhedron over the initial state and the inputs of
// all steps, so each question about them is a linear program, and nothing is projected.

import { pointFrom } from "../../pwa/region.ts";
import type { Affine } from "../../../maths/geometry/affine.ts";
import type { Halfspace } from "../../../maths/geometry/halfspace.ts";
import { CellStack } from "../../../maths/geometry/kernel/cell_stack.ts";
import { findOutside } from "../../../maths/geometry/sets/covering.ts";
import { within } from "../../../maths/geometry/sets/overlay.ts";
import { Polyhedron } from "../../../maths/geometry/sets/polyhedron.ts";
import { popTo, pushAll } from "../../../maths/geometry/sets/redundancy.ts";
import { ExitLog } from "../reach/exits.ts";
import { nextBinaries } from "../reach/region_finder.ts";
import { firstCoordinates, nextCoordinates, widthOf } from "../reach/sequences.ts";
import { lift, type LiftedSet, type Move, truthsOfMove } from "../reach/set_dynamics.ts";
import { polyhedraAt, type Truths, valuesOf } from "../sets/pieces.ts";
import { type Confirmed, confirmRun, type Outcome, type SafetyProblem, type SafetySearch } from "./counter_example.ts";

/** The kernel's memory grows with the cube of the number of variables. */
const MOST_VARIABLES = 300;

/** The runs from one initial piece along one sequence of moves. */
interface Runs {
  /** The same runs one step earlier, and the move that they take from there. */
  readonly last?: { readonly runs: Runs; readonly move: Move };
  /** The rows that the last move adds, or those of the initial piece. */
  readonly faces: readonly Halfspace[];
  /** The Boolean states at their end. */
  readonly truths: Truths;
  /** The real states at their end, and the real inputs that come next. */
  readonly coordinates: readonly Affine[];
}

/** The runs after 0, 1, 2, … steps. */
function historyOf(end: Runs): Runs[] {
  const history = [end];
  for (let { last } = end; last; last = last.runs.last) history.push(last.runs);
  return history.reverse();
}

/** One cell that goes from sequence to sequence, and keeps the rows of the steps that they share. */
class SequenceCell {
  #cell = new CellStack(0);
  #held: { readonly runs: Runs; readonly depthBefore: number }[] = [];

  /** The runs as a set in `width` variables. It is valid until the next call. */
  hold(runs: Runs, width: number): LiftedSet {
    if (width > this.#cell.ambientDimension) {
      this.#cell = new CellStack(Math.min(2 * width, MOST_VARIABLES));
      this.#held = [];
    }
    const cell = this.#cell;
    const history = historyOf(runs);
    while (this.#held.length > 0 && this.#held.at(-1)!.runs !== history[this.#held.length - 1]) {
      popTo(cell, this.#held.pop()!.depthBefore);
    }
    for (const step of history.slice(this.#held.length)) {
      this.#held.push({ runs: step, depthBefore: cell.depth });
      pushAll(cell, step.faces);
    }
    const polyhedron = (): Polyhedron => new Polyhedron(width, history.flatMap(({ faces }) => faces));
    return { truths: runs.truths, coordinates: runs.coordinates, cell, polyhedron };
  }
}

/** A confirmed run among those of `hit`, away from points with several results. */
function runAmong(problem: SafetyProblem, end: Runs, hit: Polyhedron): Confirmed | undefined {
  const { model, width, stateCoordinates } = problem.dynamics;
  const history = historyOf(end);
  const steps = history.flatMap(({ last }) => last ?? []);
  const faults = problem.dynamics.faults("overlaps", "singularLoops");
  const holes = steps.flatMap(({ runs, move }) =>
    polyhedraAt(faults, truthsOfMove(move))
      .map(({ halfspaces }) => new Polyhedron(hit.ambientDimension, lift(runs, halfspaces)))
  );
  const reals = hit.partOutside(holes)?.exactWitness();
  if (!reals) return undefined;
  const start = reals.splice(0, stateCoordinates.length);
  const inputs = steps.map(({ move }) =>
    pointFrom(model, [...start, ...reals.splice(0, width - start.length)], move.region.discrete)
      .slice(model.states.length)
  );
  return confirmRun(problem, valuesOf(model.states, history[0].truths, start), inputs);
}

/** Extends all sequences by one step at a time, until one is unsafe. It gives up when they have too many inputs. */
export function* searchSequences(problem: SafetyProblem): SafetySearch {
  const { dynamics, initial, unsafe, steps } = problem;
  const { model, budget } = dynamics;
  const log = new ExitLog(dynamics);
  const cell = new SequenceCell();
  let firstHit: number | undefined;
  const outcome = (lastStep: number, isExhausted: boolean, confirmed?: Confirmed): Outcome => (
    { lastStep, isExhausted, confirmed, firstHit, exits: log.exits, warnings: log.warnings }
  );
  const coordinates = firstCoordinates(model);
  let level: Runs[] = initial.map(({ truths, polyhedron }) => ({ faces: polyhedron.halfspaces, truths, coordinates }));
  let count = 0;
  for (let step = 0;; step++) {
    const width = widthOf(model, step + 1);
    if (width > MOST_VARIABLES) return undefined;
    const fresh: Runs[] = [];
    for (const runs of level) {
      yield width + step;
      const set = cell.hold(runs, width);
      for (const { halfspaces } of polyhedraAt(unsafe, runs.truths)) {
        const faces = lift(set, halfspaces);
        if (!within(set.cell, faces, () => true)) continue;
        firstHit ??= step;
        const confirmed = runAmong(problem, runs, set.polyhedron().intersect(faces));
        if (confirmed) return outcome(step, false, confirmed);
      }
      // Runs that are back in the initial set can do nothing that shorter ones cannot.
      const covers = step > 0 ? polyhedraAt(initial, runs.truths) : [];
      if (findOutside(set.cell, covers.map(({ halfspaces }) => lift(set, halfspaces)))) fresh.push(runs);
    }
    budget.reachStep(step);
    if (fresh.length === 0) return outcome(step - 1, true);
    if (step === steps) return outcome(step, false);
    level = [];
    for (const runs of fresh) {
      yield width + step;
      const set = cell.hold(runs, width);
      const moves = dynamics.movesMeeting(set);
      log.inspect(set, moves, step);
      count += moves.length;
      budget.allow(count, "piece");
      for (const move of moves) {
        level.push({
          last: { runs, move },
          faces: lift(set, move.polyhedron.halfspaces),
          truths: nextBinaries(move.region),
          coordinates: nextCoordinates(move.region, runs.coordinates, step + 1),
        });
      }
    }
  }
}
