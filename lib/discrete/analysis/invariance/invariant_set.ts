// Maximal invariant sets, by taking off the states that cannot be kept inside for one more step.

import { checkLimit, type Interruption } from "../../../support/budget.ts";
import { checkCount } from "../../../support/check.ts";
import { countOf, Displayable, type View } from "../../../support/display/view.ts";
import { LimitError } from "../../../support/errors.ts";
import type { Pwa } from "../../pwa/pwa.ts";
import type { DiscreteModel } from "../arguments.ts";
import { type DisturbanceOptions, Disturbances } from "../reach/disturbances.ts";
import { analyse, type SetAnalysisOptions } from "../reach/set_dynamics.ts";
import type { SetDescription } from "../sets/read_set.ts";
import { StateSet } from "../sets/state_set.ts";
import { Iteration } from "./iteration.ts";

/** Options of `invariantSet`. At any limit it ends with an outer bound, unless it is still setting up. */
export interface InvariantOptions extends SetAnalysisOptions, DisturbanceOptions {
  /** The states that runs must stay in, beside the model's bounds and constraints. Default: all. */
  readonly within?: SetDescription;
  /** The most times that the set is made smaller. Default: 100. */
  readonly maxIterations?: number;
  /**
   * Rounds new faces inwards to this many digits. That gives an invariant subset in most cases where the exact sets only
   * tend to a limit. Default: no rounding until a coefficient has 400 digits, and then 12.
   */
  readonly digits?: number;
}

/** The result of `invariantSet`. */
export class InvariantSet extends Displayable {
  /** The model. */
  readonly pwa: Pwa;
  /** Which set was sought. It has "control" if some input is a control, and "robust" if some is a disturbance. */
  readonly kind: "invariant" | "control-invariant" | "robust invariant" | "robust control-invariant";
  /** If `converged`, an invariant set: the maximal one, unless `rounded`. Otherwise it is `outerBound`. */
  readonly set: StateSet;
  /** Whether `set` is invariant. That is proved exactly, rounded or not. */
  readonly converged: boolean;
  /** Whether faces of `set` were rounded: inwards if `converged`, and else outwards. */
  readonly rounded: boolean;
  /** A set that holds every invariant set. */
  readonly outerBound: StateSet;
  /** The sets on the way, from the allowed states to `set`. From a state of the k-th, runs can stay for k steps. */
  readonly iterates: readonly StateSet[];
  /** How many times the set was made smaller. */
  readonly iterations: number;
  /** The option whose limit ended the iteration, such as `maxIterations` or `timeLimit`, if one did. */
  readonly limit: string | undefined;
  /** Whether time ran out, or the work was aborted. */
  readonly interruption: Interruption | undefined;
  /** What else a reader of the set should know. */
  readonly warnings: readonly string[];

  /** @internal */
  constructor(iteration: Iteration, kind: InvariantSet["kind"], interruption: Interruption | undefined) {
    super();
    const { pwa, model } = iteration.dynamics;
    const { result, outer } = iteration;
    this.pwa = pwa;
    this.kind = kind;
    this.iterates = result.iterates.map((pieces) => new StateSet(model, pieces));
    this.iterations = this.iterates.length - 1;
    this.set = this.iterates[this.iterations];
    this.converged = result.isInvariant;
    this.rounded = result.isRounded;
    this.outerBound = this.converged && this.rounded ? new StateSet(model, outer.iterates.at(-1)!) : this.set;
    this.limit = interruption === "time-limit" ? "timeLimit" : result.limit;
    this.interruption = interruption;
    this.warnings = iteration.warnings;
  }

  /** What the set is, in a sentence. */
  get verdict(): string {
    const after = `after ${countOf(this.iterations, "iteration")}`;
    const sought = `maximal ${this.kind} set of ${this.pwa.name}`;
    if (!this.converged) {
      const why = this.interruption === "aborted" ? "was aborted" : `stopped at ${this.limit ?? "a limit on size"}`;
      return `Not invariant: this is an outer bound of the ${sought}. The iteration ${why}, ${after}`;
    }
    if (this.rounded) return `A proved ${this.kind} subset of the ${sought}, with faces rounded inwards, ${after}`;
    return this.set.isEmpty() ? `The ${sought} is empty, ${after}` : `The ${sought}, ${after}`;
  }

  /** The verdict and the set as plain data. */
  toJSON(): Record<string, unknown> {
    const { kind, converged, rounded, iterations, limit, interruption, verdict, warnings, set } = this;
    return { kind, converged, rounded, iterations, limit, interruption, verdict, warnings, set };
  }

  /** The verdict, and the size and extent of the set. */
  override view(): View {
    const { set } = this;
    const mayRound = !this.converged && !this.rounded && !this.interruption;
    return {
      title: this.verdict,
      notes: [
        ...set.isEmpty() ? [] : [set.summary],
        ...mayRound ? ["With the option digits: 3, faces are rounded inwards, which often gives an invariant set"] : [],
        ...this.warnings.map((text) => `Warning: ${text}`),
      ],
    };
  }
}

/**
 * The largest set of states in which runs can be kept for ever, inside the model's bounds and constraints. Inputs are
 * controls unless they are named as disturbances. The set is exact, boundaries included, and need not be convex.
 *
 * The iteration need not end. Then `converged` is false, and `set` is an outer bound that is not invariant.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { dha, invariantSet } from "@polymode/polymode";
 *
 * const model = dha("m").state("x", [-4, 1]).input("w", [-0.1, 0.1]).always({ x: "-x/2 + w" }).build();
 * const { set, converged } = invariantSet(model, { disturbances: ["w"] });
 * assert.deepEqual([converged, set.describe()], [true, "-1.8 <= x <= 1"]);
 * ```
 */
export function invariantSet(model: DiscreteModel, options: InvariantOptions = {}): InvariantSet {
  const keys = ["within", "disturbances", "maxIterations", "digits"];
  return analyse("invariantSet", model, options, keys, (dynamics) => {
    const { within = {}, maxIterations = 100, digits } = options;
    checkLimit("maxIterations", maxIterations);
    if (digits !== undefined) checkCount("digits", digits, 1);
    const disturbances = new Disturbances(dynamics, options.disturbances);
    const start = dynamics.insideBounds(dynamics.readStates("within", within));
    const iteration = new Iteration(dynamics, disturbances, start, { maxIterations, digits });
    let isFinished = true;
    try {
      isFinished = dynamics.budget.attempt(() => iteration.run()) !== undefined;
    } catch (error) {
      // The time limit of a call around this one is not ours to absorb.
      if (!(error instanceof LimitError) || error.limit === "timeLimit") throw error;
      iteration.outer.limit = error.limit;
    }
    const robust = disturbances.ports.length > 0 ? "robust " : "";
    const control = disturbances.ports.length < dynamics.model.inputs.length ? "control-" : "";
    const interruption = isFinished ? undefined : dynamics.budget.interruption;
    return new InvariantSet(iteration, `${robust}${control}invariant`, interruption);
  });
}
