// An invariant outer approximation of the minimal robust invariant set F of x+ = A x + E w + f.
//
// F is an infinite Minkowski sum, but its furthest point in any direction is a convergent series. The hull of such
// points, each moved outwards by the tolerance, is refined until it holds F with room to spare. The maximal invariant
// set inside that hull is then found in a few iterations, and like every closed invariant set it holds F.

import { checkPositive } from "../../../support/check.ts";
import { checkpoint } from "../../../support/budget.ts";
import { Displayable, formatNumber, type View } from "../../../support/display/view.ts";
import { InputError, ModelError } from "../../../support/errors.ts";
import { Polyhedron } from "../../../maths/geometry/sets/polyhedron.ts";
import { spectralRadius } from "../../../maths/numeric/eigenvalues.ts";
import {
  applyMatrix,
  type FloatMatrix,
  identityMatrix,
  infinityNorm,
  multiplyMatrices,
} from "../../../maths/numeric/float_matrix.ts";
import type { Pwa } from "../../pwa/pwa.ts";
import type { DiscreteModel } from "../arguments.ts";
import { type DisturbanceOptions, Disturbances } from "../reach/disturbances.ts";
import { nextReals } from "../reach/region_finder.ts";
import { analyse, lift, type Move, type SetAnalysisOptions, type SetDynamics } from "../reach/set_dynamics.ts";
import { StateSet } from "../sets/state_set.ts";

/** The series is summed until the powers of A are this small. */
const NEGLIGIBLE_POWER = 1e-12;
/** A slower decay would need more than 300,000 terms. */
const LARGEST_RADIUS = 0.9999;

/** Options of `minimalInvariantSet`. At any limit it throws a `LimitError`. */
export interface MinimalInvariantOptions extends SetAnalysisOptions, DisturbanceOptions {
  /**
   * How far the result may reach beyond the minimal set, in each state. A smaller one gives more facets. Default: for
   * each state, 1% of the minimal set's width, or 5% if there are more than two states.
   */
  readonly tolerance?: number;
}

/** The result of `minimalInvariantSet`. */
export class MinimalInvariantSet extends Displayable {
  /** The model. */
  readonly pwa: Pwa;
  /** One polytope that holds the minimal robust invariant set. It is robust invariant itself, which is proved exactly. */
  readonly set: StateSet;
  /** For each state, how far at most the polytope reaches beyond the minimal set. That is measured in doubles. */
  readonly tolerances: Readonly<Record<string, number>>;
  /** What else a reader of the set should know. */
  readonly warnings: readonly string[];

  /** @internal */
  constructor(parts: Pick<MinimalInvariantSet, "pwa" | "set" | "tolerances" | "warnings">) {
    super();
    this.pwa = parts.pwa;
    this.set = parts.set;
    this.tolerances = parts.tolerances;
    this.warnings = parts.warnings;
  }

  /** What the set is, in a sentence. */
  get verdict(): string {
    const tolerance = formatNumber(Math.max(...Object.values(this.tolerances)), 3);
    return `A robust invariant set of ${this.pwa.name} that holds the minimal one, and lies within ${tolerance} of it`;
  }

  /** The set as plain data. */
  toJSON(): Record<string, unknown> {
    const { verdict, tolerances, warnings, set } = this;
    return { verdict, tolerances, warnings, set };
  }

  /** The size and extent of the set. */
  override view(): View {
    return { title: this.verdict, notes: [this.set.summary, ...this.warnings.map((text) => `Warning: ${text}`)] };
  }
}

/** The model's one move and the range of its disturbances, if it is a stable linear model with nothing to control. */
function linearMove(dynamics: SetDynamics, disturbances: Disturbances): { move: Move; range: Polyhedron } {
  const { states, inputs, name } = dynamics.model;
  const place = { block: name };
  const control = inputs.find((port) => !disturbances.ports.includes(port));
  if (control) {
    throw new InputError(`minimalInvariantSet takes no control, but "${control.name}" is not a disturbance`, {
      place,
      hint: "Write the feedback law into the model",
    });
  }
  const moves = dynamics.allMoves();
  const isReal = states.length > 0 && [...states, ...inputs].every(({ type }) => type === "real");
  const range = isReal && moves.length === 1 ? disturbances.rangeIn(moves[0].polyhedron) : undefined;
  if (!range) {
    throw new ModelError("minimalInvariantSet takes a linear model whose disturbances lie in one fixed polytope", {
      place,
      hint: "For any other, forwardReach shows where the runs go",
    });
  }
  const radius = spectralRadius(moves[0].region.A);
  if (radius > LARGEST_RADIUS) {
    throw new ModelError(`The spectral radius of A is ${formatNumber(radius)}, but must be at most ${LARGEST_RADIUS}`, {
      place,
    });
  }
  return { move: moves[0], range };
}

/** For each k, the vertices of `A^k (E W + f)`. The minimal set is the Minkowski sum of their hulls. */
function termsOf({ region: { A, B, f } }: Move, range: Polyhedron, name: string): FloatMatrix[] {
  const inputs = range.slice(new Map(A.map((_, j) => [j, 0])));
  if (!inputs.isBounded()) {
    throw new InputError("The disturbances are unbounded", { place: { block: name }, hint: "Give each its bounds" });
  }
  const pushes = inputs.vertices().map((w) => applyMatrix(B, w).map((value, j) => value + f[j]));
  const terms: FloatMatrix[] = [];
  for (
    let power = identityMatrix(A.length);
    infinityNorm(power) > NEGLIGIBLE_POWER;
    power = multiplyMatrices(A, power)
  ) {
    checkpoint();
    terms.push(pushes.map((push) => applyMatrix(power, push)));
  }
  return terms;
}

/** The point of the minimal set that lies furthest in a direction. */
function furthestPoint(terms: readonly FloatMatrix[], direction: readonly number[]): number[] {
  const point = direction.map(() => 0);
  for (const vertices of terms) {
    checkpoint();
    const heights = applyMatrix(vertices, direction);
    vertices[heights.indexOf(Math.max(...heights))].forEach((value, j) => point[j] += value);
  }
  return point;
}

/** The tolerance of each state. None is finer than the series, summed in doubles, can meet. */
function readTolerances(given: number | undefined, terms: readonly FloatMatrix[], axes: FloatMatrix): number[] {
  const ends = axes.map((axis, j) => [axis, axis.map((x) => -x)].map((way) => furthestPoint(terms, way)[j]));
  const least = 1000 * NEGLIGIBLE_POWER * (infinityNorm(ends) || 1);
  const fraction = axes.length > 2 ? 0.05 : 0.01;
  if (given === undefined) return ends.map(([high, low]) => Math.max(fraction * (high - low), least));
  checkPositive("tolerance", given);
  if (given < least || given === Infinity) {
    throw new InputError(`tolerance must be finite and at least ${formatNumber(least, 2)} here, but is ${given}`);
  }
  return axes.map(() => given);
}

/** A polytope that reaches at least a quarter of the tolerances beyond the minimal set, and at most all of them. */
function hullAround(terms: readonly FloatMatrix[], axes: FloatMatrix, tolerances: readonly number[]): Polyhedron {
  // A grid of at most a tenth of the tolerance keeps the coefficients short.
  const exponents = tolerances.map((tolerance) => Math.floor(Math.log10(tolerance)) - 1);
  const beyond = (point: readonly number[], direction: readonly number[]): string[] =>
    point.map((value, j) => {
      const moved = value + 0.9 * tolerances[j] * Math.sign(direction[j]);
      return `${BigInt(Math.round(moved / 10 ** exponents[j]))}e${exponents[j]}`;
    });
  const centre = furthestPoint(terms, axes[0].map(() => 0));
  const vertices = axes.flatMap((axis) => [beyond(centre, axis), beyond(centre, axis.map((x) => -x))]);
  for (;;) {
    const hull = Polyhedron.from({ vertices }).minimal();
    const { A, b } = hull;
    const count = vertices.length;
    A.forEach((normal, i) => {
      const point = furthestPoint(terms, normal);
      const needed = normal.reduce((sum, a, j) => sum + a * point[j] + Math.abs(a) * tolerances[j] / 4, 0);
      if (needed > b[i]) vertices.push(beyond(point, normal));
    });
    if (vertices.length === count) return hull;
  }
}

/**
 * For a stable linear model whose inputs are all disturbances, a robust invariant polytope that holds the minimal robust
 * invariant set and is within a tolerance of it. The minimal set is where all runs end up, and the cross-section of a
 * tube in robust MPC. State bounds and constraints play no part, but a warning says if the polytope breaks them.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { dha, minimalInvariantSet } from "@polymode/polymode";
 *
 * const model = dha("m").state("x").input("w", [-1, 1]).always({ x: "x/2 + w" }).build();
 * const [, top] = minimalInvariantSet(model, { tolerance: 0.01 }).set.range("x");
 * assert.ok(2 <= top && top <= 2.01);
 * ```
 */
export function minimalInvariantSet(model: DiscreteModel, options: MinimalInvariantOptions = {}): MinimalInvariantSet {
  return analyse("minimalInvariantSet", model, options, ["disturbances", "tolerance"], (dynamics) => {
    const { pwa, budget, width } = dynamics;
    const { tolerance, disturbances: names = pwa.inputs.map(({ fullName }) => fullName) } = options;
    const disturbances = new Disturbances(dynamics, names);
    const { move, range } = linearMove(dynamics, disturbances);
    const terms = termsOf(move, range, pwa.name);
    const axes = identityMatrix(pwa.states.length);
    const tolerances = readTolerances(tolerance, terms, axes);
    const coordinates = nextReals(move.region);
    let set = hullAround(terms, axes, tolerances);
    // Only the newest faces can give further ones.
    for (let faces = set.halfspaces, step = 1; faces.length > 0; step++) {
      const known = new Set(set.halfspaces.map(({ key }) => key));
      const cuts = lift({ coordinates }, faces).map((face) => disturbances.erode(face, range));
      set = dynamics.settle([{ truths: new Map(), polyhedron: set.intersect(cuts) }])[0].polyhedron;
      faces = set.halfspaces.filter(({ key }) => !known.has(key));
      budget.reachStep(step);
    }
    if (set.isEmpty()) {
      throw new ModelError("The model is too badly scaled for its series to be summed in doubles", {
        place: { block: pwa.name },
        hint: "Raise the tolerance, or rescale the states",
      });
    }
    const isAdmissible = new Polyhedron(width, set.halfspaces).isSubsetOf(disturbances.forget(move.polyhedron));
    return new MinimalInvariantSet({
      pwa,
      set: new StateSet(dynamics.model, [{ truths: new Map(), polyhedron: set }]),
      tolerances: Object.fromEntries(pwa.states.map(({ name }, j) => [name, tolerances[j]])),
      warnings: isAdmissible ? [] : ["The set reaches beyond the model's state bounds or constraints"],
    });
  });
}
