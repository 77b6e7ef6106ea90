// Forward and backward reachable sets.

import { countOf, Displayable, formatNumber, type Table, type View } from "../../../support/display/view.ts";
import { checkCount } from "../../../support/check.ts";
import { InputError } from "../../../support/errors.ts";
import type { Pwa } from "../../pwa/pwa.ts";
import type { DiscreteModel } from "../arguments.ts";
import { type SetPiece, tidy } from "../sets/pieces.ts";
import type { SetDescription } from "../sets/read_set.ts";
import { StateSet } from "../sets/state_set.ts";
import { type DisturbanceOptions, Disturbances } from "./disturbances.ts";
import { ExitLog, type RunExit } from "./exits.ts";
import { Predecessors } from "./predecessors.ts";
import { analyse, type ReachOptions, type SetDynamics, startingIn } from "./set_dynamics.ts";

/** Options of `forwardReach`. */
export interface ForwardOptions extends ReachOptions {
  /** The states to start from. Only those inside the state bounds count. */
  readonly initial: SetDescription;
}

/** Options of `backwardReach`. */
export interface BackwardOptions extends ReachOptions, DisturbanceOptions {
  /** The states to arrive at. They may lie outside the state bounds. */
  readonly target: SetDescription;
}

/** For each step, the number of pieces and the range of each real state. */
function tableOf(sets: readonly StateSet[]): Table {
  const { variables } = sets[0];
  const range = (set: StateSet, name: string): string =>
    set.isEmpty() ? "" : set.range(name).map((end) => formatNumber(end)).join(" to ");
  function* rows(): Generator<(string | number)[]> {
    for (const [step, set] of sets.entries()) yield [step, set.pieces.length, ...variables.map((x) => range(set, x))];
  }
  return { columns: ["step", "pieces", ...variables], rows: rows(), total: sets.length };
}

/** The result of `forwardReach` or `backwardReach`. */
export class ReachableSets extends Displayable {
  /** The model. */
  readonly pwa: Pwa;
  /** Which way time runs. */
  readonly direction: "forward" | "backward";
  /** At index k, the states that are reached in exactly k steps, or that can reach the target in exactly k steps. */
  readonly sets: readonly StateSet[];
  /** Going forwards, the first place of each kind where a run ends early. The sets hold nothing beyond it. */
  readonly exits: readonly RunExit[];
  /** What else a reader of the sets should know. */
  readonly warnings: readonly string[];
  #union: StateSet | undefined;

  /** @internal */
  constructor(parts: Pick<ReachableSets, "pwa" | "direction" | "sets" | "exits" | "warnings">) {
    super();
    this.pwa = parts.pwa;
    this.direction = parts.direction;
    this.sets = parts.sets;
    this.exits = parts.exits;
    this.warnings = parts.warnings;
  }

  /** The states in any of the sets. */
  get union(): StateSet {
    return this.#union ??= new StateSet(this.sets[0].model, tidy(this.sets.flatMap(({ parts }) => parts)));
  }

  /** The extent of the set at each step. */
  override view(): View {
    const way = this.direction === "forward" ? "Forward" : "Backward";
    return {
      title: `${way} reachable sets of ${this.pwa.name} over ${countOf(this.sets.length - 1, "step")}`,
      notes: [...this.exits.map(({ message }) => message), ...this.warnings].map((text) => `Warning: ${text}`),
      tables: [tableOf(this.sets)],
    };
  }
}

/** The initial states inside the bounds, in pieces that fix every Boolean state, as all later ones do. */
export function readInitial(dynamics: SetDynamics, initial: unknown): { pieces: SetPiece[]; warnings: string[] } {
  const given = dynamics.readStates("initial", initial);
  const pieces = dynamics.insideBounds(given);
  if (pieces.length === 0) {
    throw new InputError(`The initial set ${given.length > 0 ? "lies outside the state bounds" : "is empty"}`, {
      place: { block: dynamics.pwa.name, item: "initial" },
    });
  }
  // A side that the user left open, as in `x >= 4`, is meant to end at the bound.
  const isCut = given.some(({ polyhedron }) =>
    dynamics.bounds.some((bound) =>
      !polyhedron.intersect([bound.complement]).isEmpty() &&
      polyhedron.range(dynamics.stateCoordinates.map((j) => bound.row[j + 1] ?? 0n)).min !== undefined
    )
  );
  return { pieces, warnings: isCut ? ["The initial set was cut to the state bounds"] : [] };
}

/** The states one step after those of step `step`. Where regions overlap, all their results are followed. */
export function successors(dynamics: SetDynamics, log: ExitLog, pieces: readonly SetPiece[], step: number): SetPiece[] {
  return dynamics.settle(pieces.flatMap((piece) => {
    const set = dynamics.lifted(piece);
    const moves = dynamics.movesMeeting(set);
    log.inspect(set, moves, step);
    return moves.map((move) => dynamics.image(startingIn(move, piece)));
  }));
}

function iterate(
  { model, budget }: SetDynamics,
  first: readonly SetPiece[],
  steps: number,
  next: (pieces: readonly SetPiece[], step: number) => SetPiece[],
): StateSet[] {
  const sets = [new StateSet(model, first)];
  for (let step = 0; step < steps; step++) {
    // An empty set costs no piece, but must not let a huge horizon run on unchecked.
    if (sets[step].isEmpty()) budget.spend("piece");
    sets.push(new StateSet(model, next(sets[step].parts, step)));
    budget.reachStep(step + 1);
  }
  return sets;
}

/**
 * The exact set of states that a model can be in after each of `steps` steps, over all admissible inputs. A state
 * outside the bounds belongs to the set in which it is reached, but has no successor; `exits` tells of that.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { dha, forwardReach } from "@polymode/polymode";
 *
 * const model = dha("m").state("x").input("u", [0, 1]).always({ x: "x/2 + u" }).build();
 * assert.equal(forwardReach(model, { initial: "0 < x <= 4", steps: 2 }).sets[2].describe(), "0 < x <= 2.5");
 * ```
 */
export function forwardReach(model: DiscreteModel, options: ForwardOptions): ReachableSets {
  return analyse("forwardReach", model, options, ["initial", "steps"], (dynamics) => {
    checkCount("steps", options.steps);
    const initial = readInitial(dynamics, options.initial);
    const log = new ExitLog(dynamics);
    const sets = iterate(dynamics, initial.pieces, options.steps, (last, k) => successors(dynamics, log, last, k));
    const warnings = [...initial.warnings, ...log.warnings];
    return new ReachableSets({ pwa: dynamics.pwa, direction: "forward", sets, exits: log.exits, warnings });
  });
}

/**
 * For each k up to `steps`, the exact set of states from which some admissible inputs lead into the target in k steps.
 * With `disturbances`, the other inputs must do so whatever those do, and may depend on the states seen so far.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { backwardReach, dha } from "@polymode/polymode";
 *
 * const model = dha("m").state("x").input("u", [-1, 1]).always({ x: "2*x + u" }).build();
 * assert.equal(backwardReach(model, { target: { x: 0 }, steps: 2 }).sets[2].describe(), "-0.75 <= x <= 0.75");
 * ```
 */
export function backwardReach(model: DiscreteModel, options: BackwardOptions): ReachableSets {
  return analyse("backwardReach", model, options, ["target", "steps", "disturbances"], (dynamics) => {
    checkCount("steps", options.steps);
    const disturbances = new Disturbances(dynamics, options.disturbances);
    const target = dynamics.readStates("target", options.target);
    const overlaps = disturbances.ports.length > 0 ? "every" : "some";
    const predecessors = new Predecessors(dynamics, disturbances, dynamics.allMoves(), overlaps);
    const sets = iterate(dynamics, target, options.steps, (last) => predecessors.of(last));
    const { warnings } = predecessors;
    return new ReachableSets({ pwa: dynamics.pwa, direction: "backward", sets, exits: [], warnings });
  });
}
