// Witnesses of instability, and their replay on the automaton, which knows nothing of cells.

import { type Truths, valuesOf } from "../../../discrete/analysis/sets/pieces.ts";
import type { Dha } from "../../../discrete/dha/dha.ts";
import { describePoint, nameWitness } from "../../../discrete/dha/stepping/point.ts";
import { solveAt } from "../../../discrete/dha/stepping/step.ts";
import type { Trajectory } from "../../../discrete/dha/stepping/trajectory.ts";
import { homogeneousPoint, Rational } from "../../../maths/numeric/rational.ts";
import type { ExactValue, Given, Values } from "../../../model/values.ts";
import { checkpoint } from "../../../support/budget.ts";
import { AmbiguousSolutionError, NoSolutionError } from "../../../support/errors.ts";
import type { Frame } from "../equilibrium.ts";

/** A run that shows that not all runs tend to the equilibrium, or that some near it do not stay near. */
export interface InstabilityWitness {
  /**
   * - `not-an-equilibrium`: the point itself moves.
   * - `jump`: states as close to it as one likes are thrown a fixed distance.
   * - `periodic-orbit`: another state returns to itself. The equilibrium may still attract the states near it.
   * - `growing-ray`: each state near it on a ray returns to that ray, further out by the factor `growth`.
   * - `growing-function`: a piecewise quadratic that is positive at `state` rises along all runs near it (Chetaev).
   */
  readonly kind: "not-an-equilibrium" | "jump" | "periodic-orbit" | "growing-ray" | "growing-function";
  /** Where the run starts. A value that no double holds is a `Rational`. On an irrational ray it is rounded. */
  readonly state: Given<Values>;
  /** The length of the run, which is one period of an orbit or a ray. */
  readonly steps: number;
  /** The factor of a growing ray. */
  readonly growth?: number;
  /** The witness in words. */
  readonly message: string;
  /** The run, simulated on the automaton in fractions. */
  readonly trajectory: Trajectory;
}

/** A run of the automaton from a point z. */
export interface Replay {
  readonly start: readonly ExactValue[];
  readonly end: readonly ExactValue[];
  /** The start in words. */
  readonly where: string;
  /** The largest distance of a real state from the equilibrium, at the start and at the end. */
  readonly distances: readonly [Rational, Rational];
  /** The run as a witness. */
  as(kind: InstabilityWitness["kind"], message: string): InstabilityWitness;
}

/** Replays runs of one model. */
export class Replayer {
  readonly #model: Dha;
  readonly #frame: Frame;

  constructor(model: Dha, frame: Frame) {
    this.#model = model;
    this.#frame = frame;
  }

  /** The run of `steps` steps, unless one of them has no result or several. */
  run(truths: Truths, z: readonly Rational[], steps: number): Replay | undefined {
    const { flat } = this.#model;
    const start = valuesOf(flat.states, truths, this.#frame.original.map((x) => x.at(homogeneousPoint(z))));
    let end: readonly ExactValue[] = start;
    try {
      for (let step = 0; step < steps; step++) {
        checkpoint();
        end = solveAt(flat, end).results.slice(0, start.length);
      }
    } catch (error) {
      if (error instanceof NoSolutionError || error instanceof AmbiguousSolutionError) return undefined;
      throw error;
    }
    const { state } = nameWitness(flat, start);
    return {
      start,
      end,
      where: describePoint(flat, start),
      distances: [this.#distanceOf(start), this.#distanceOf(end)],
      as: (kind, message) => ({
        kind,
        state,
        steps,
        message,
        trajectory: this.#model.simulate({ state, steps, exact: true }),
      }),
    };
  }

  #distanceOf(state: readonly ExactValue[]): Rational {
    return state.filter((value) => typeof value !== "boolean")
      .map((value, j) => value.sub(this.#frame.equilibrium.reals[j]).abs())
      .reduce((a, b) => a.compare(b) >= 0 ? a : b, Rational.ZERO);
  }
}
