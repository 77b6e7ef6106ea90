// Whether any run reaches an unsafe set.

import type { Trajectory } from "../../dha/stepping/trajectory.ts";
import { checkCount } from "../../../support/check.ts";
import { countOf, Displayable, type View } from "../../../support/display/view.ts";
import { LimitError } from "../../../support/errors.ts";
import { limited, type SetOptions } from "../../../maths/geometry/sets/limits.ts";
import type { Pwa } from "../../pwa/pwa.ts";
import type { DiscreteModel } from "../arguments.ts";
import type { RunExit } from "../reach/exits.ts";
import { type ForwardOptions, readInitial } from "../reach/reach.ts";
import { analyse, type SetDynamics } from "../reach/set_dynamics.ts";
import type { SetDescription } from "../sets/read_set.ts";
import { StateSet } from "../sets/state_set.ts";
import type { CounterExample, Outcome, SafetyProblem, SafetySearch } from "./counter_example.ts";
import { searchSequences } from "./sequence_search.ts";
import { searchSets } from "./set_search.ts";

/** Small problems are left to the sets, which alone can show that runs come back to where others have been. */
const HEAD_START_OF_SETS = 5000;

/** Limits on working out the reachable sets, beside those of the check. */
type Effort = Pick<SetOptions, "maxSize" | "timeLimit">;

/** What it is worth to learn that a verdict holds for ever. Sets that grow larger than this hardly ever settle. */
const EFFORT_FOR_EVER: Effort = { maxSize: 500, timeLimit: 2 };

type FindSets = (effort?: Effort) => Outcome;

/** Options of `checkSafety`. */
export interface SafetyOptions extends ForwardOptions {
  /** The states that no run may reach. They may lie outside the state bounds. */
  readonly unsafe: SetDescription;
}

/** The verdict of `checkSafety`. */
export class Safety extends Displayable {
  /** The model. */
  readonly pwa: Pwa;
  /** The number of steps that were asked for. */
  readonly steps: number;
  /**
   * `safe`: every run was followed to the end, and none is unsafe. `unsafe`: a simulation confirms the counter-example.
   * `inconclusive`: no counter-example, but a run takes one of the `exits`, or is unsafe only past an ambiguous step.
   */
  readonly status: "safe" | "unsafe" | "inconclusive";
  /** Whether `status` is `safe`. */
  readonly safe: boolean;
  /** A run into the unsafe set. In a well-posed model there is no shorter one. */
  readonly counterExample: CounterExample | undefined;
  /** The simulation of the counter-example on the automaton. */
  readonly trajectory: Trajectory | undefined;
  /** The unsafe set. */
  readonly unsafeSet: StateSet;
  /** The first place of each kind where a run ends early. */
  readonly exits: readonly RunExit[];
  /** What else a reader of the verdict should know. */
  readonly warnings: readonly string[];
  readonly #findSets: FindSets;
  readonly #outcome: Outcome;
  /** The outcome of the search by sets, once there has been one. */
  #bySets: Outcome | undefined;
  #forever: boolean | undefined;
  #sets: readonly StateSet[] | undefined;

  /** @internal */
  constructor(problem: SafetyProblem, outcome: Outcome, findSets: FindSets) {
    super();
    const { dynamics, steps, unsafe } = problem;
    const { confirmed, firstHit, exits } = outcome;
    const isUnconfirmed = firstHit !== undefined && firstHit !== confirmed?.counterExample.steps;
    this.pwa = dynamics.pwa;
    this.steps = steps;
    this.status = confirmed ? "unsafe" : isUnconfirmed || exits.length > 0 ? "inconclusive" : "safe";
    this.safe = this.status === "safe";
    this.counterExample = confirmed?.counterExample;
    this.trajectory = confirmed?.trajectory;
    this.unsafeSet = new StateSet(dynamics.model, unsafe);
    this.exits = exits;
    this.warnings = [
      ...outcome.warnings,
      ...(unsafe.length === 0 ? ["The unsafe set is empty"] : []),
      ...(isUnconfirmed ? [`An unsafe state may be reached at step ${firstHit}, but no simulation confirms it`] : []),
    ];
    this.#findSets = findSets;
    this.#outcome = outcome;
    this.#bySets = outcome.sets && outcome;
  }

  /**
   * Whether it was proved safe for any number of steps, because a step reached no new state. If the verdict did not need
   * the reachable sets, they are worked out now, while they are small and for two seconds at most.
   */
  get forever(): boolean {
    return this.#forever ??= this.safe && (this.#outcome.isExhausted || this.#areSmallSetsExhausted());
  }

  /**
   * The states reached at each step until the search ended, less the pieces that earlier steps cover. If the verdict
   * did not need them, they are worked out now, within the same limits. That can take far longer.
   */
  get sets(): readonly StateSet[] {
    this.#bySets ??= this.#findSets();
    return this.#sets ??= this.#bySets.sets!.map((pieces) => new StateSet(this.unsafeSet.model, pieces));
  }

  /** The verdict in a sentence. */
  get verdict(): string {
    const { pwa: { name }, counterExample } = this;
    const horizon = countOf(this.steps, "step");
    if (counterExample) {
      return `${name} is unsafe: a run reaches the unsafe set in ${countOf(counterExample.steps, "step")}`;
    }
    if (this.forever) {
      const { lastStep } = this.#outcome.isExhausted ? this.#outcome : this.#bySets!;
      return `${name} is safe for ever: no new state is reached after step ${lastStep}`;
    }
    return this.safe
      ? `${name} is safe for ${horizon}`
      : `Inconclusive: no run of ${name} is confirmed unsafe in ${horizon}, but not every run has one way to go on`;
  }

  /** The verdict as plain data, with the sets only if they have been worked out. */
  toJSON(): Record<string, unknown> {
    const { verdict, forever } = this;
    return { verdict, ...this as object, forever, sets: this.#bySets && this.sets };
  }

  /** The verdict, what qualifies it, and the counter-example as a table. */
  override view(): View {
    return {
      title: this.verdict,
      notes: [...this.exits.map(({ message }) => message), ...this.warnings],
      tables: this.trajectory?.view().tables,
    };
  }

  #areSmallSetsExhausted(): boolean {
    try {
      this.#bySets ??= this.#findSets(EFFORT_FOR_EVER);
      return this.#bySets.isExhausted;
    } catch (error) {
      if (error instanceof LimitError) return false;
      throw error;
    }
  }
}

/**
 * The outcome of the search that ends first. The one that has done least goes next, so that the result never depends on
 * a clock. A search that outgrows a limit on size drops out.
 */
function race(entrants: readonly { readonly search: SafetySearch; work: number }[]): Outcome {
  const running = new Set(entrants);
  let failure: LimitError | undefined;
  while (running.size > 0) {
    const next = [...running].reduce((least, other) => other.work < least.work ? other : least);
    try {
      const step = next.search.next();
      if (!step.done) next.work += step.value;
      else if (step.value) return step.value;
      else running.delete(next);
    } catch (error) {
      if (!(error instanceof LimitError) || error.limit === "timeLimit") throw error;
      failure = error;
      running.delete(next);
    }
  }
  throw failure;
}

/**
 * Decides exactly whether some admissible inputs lead from the initial set into the unsafe set in at most `steps`
 * steps. If so, it gives a shortest such run, confirmed by simulation. It never calls a model safe if a run leaves the
 * state bounds, or meets a gap, before the last step: the status is then `inconclusive`.
 *
 * Two exact searches take turns. One solves a linear program along each sequence of regions, and so needs no reachable
 * set however many facets that would have. The other works the sets out, and wins where many sequences meet again.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { checkSafety, dha } from "@polymode/polymode";
 *
 * const model = dha("m").state("x").input("u", [-1, 1]).always({ x: "2*x + u" }).build();
 * const { status, counterExample } = checkSafety(model, { initial: { x: 0 }, unsafe: "x > 5", steps: 10 });
 * assert.deepEqual([status, counterExample?.steps], ["unsafe", 3]);
 * assert.ok(model.simulate(counterExample as object).states[3].x > 5);
 * ```
 */
export function checkSafety(model: DiscreteModel, options: SafetyOptions): Safety {
  return analyse("checkSafety", model, options, ["initial", "unsafe", "steps"], (dynamics) => {
    const { steps, input, maxPieces, maxFacets, timeLimit } = options;
    checkCount("steps", steps);
    const unsafe = dynamics.readStates("unsafe", options.unsafe);
    const { pieces: initial, warnings } = readInitial(dynamics, options.initial);
    const problem = { dynamics, initial, unsafe, steps };
    const outcome = race([
      { search: searchSets(problem), work: 0 },
      { search: searchSequences(problem), work: HEAD_START_OF_SETS },
    ]);
    const findSets: FindSets = (effort) => {
      const limits = { input, maxPieces, maxFacets, timeLimit };
      const search = (anew: SetDynamics): Outcome =>
        race([{ search: searchSets({ dynamics: anew, initial, unsafe: [], steps: outcome.lastStep }), work: 0 }]);
      return limited("sets", effort, () => analyse("sets", dynamics.pwa, limits, [], search));
    };
    return new Safety(problem, { ...outcome, warnings: [...warnings, ...outcome.warnings] }, findSets);
  });
}
