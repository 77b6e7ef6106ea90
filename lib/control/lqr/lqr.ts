import type { DiscreteModel } from "../../discrete/analysis/arguments.ts";
import { checkDha } from "../../discrete/dha/dha.ts";
import { Pwa } from "../../discrete/pwa/pwa.ts";
import { toPwa } from "../../discrete/pwa/to_pwa.ts";
import { applyMatrix } from "../../maths/numeric/float_matrix.ts";
import { type NumberMatrix, readNumberMatrix } from "../../model/number_matrices.ts";
import { nameList } from "../../model/values.ts";
import { entryNames, spreadValues } from "../../model/vectors.ts";
import { Budget, WORK_OPTIONS, type WorkOptions } from "../../support/budget.ts";
import { checkOptions, isList, isRecord } from "../../support/check.ts";
import { Displayable, formatNumber, type Table, type View } from "../../support/display/view.ts";
import { InputError } from "../../support/errors.ts";
import { solveRiccati } from "./riccati.ts";
import { type QuadraticWeight, readQuadraticWeight } from "./weights.ts";

/** The weights of `lqr` for a model. */
export interface LqrOptions extends WorkOptions {
  /** `Q` in the cost `x'Qx + u'Ru`. */
  readonly stateWeight: QuadraticWeight;
  /** `R` in that cost. */
  readonly inputWeight: QuadraticWeight;
}

/** Linear dynamics `x+ = A x + B u`, with the names of the states and inputs. */
export interface LinearDynamics {
  readonly A: readonly (readonly number[])[];
  readonly B: readonly (readonly number[])[];
  readonly states: readonly string[];
  readonly inputs: readonly string[];
}

/** A state by name, with each whole vector replaced by its entries. */
function withEntries(state: Readonly<Record<string, unknown>>, names: readonly string[]): Record<string, unknown> {
  return isRecord(state) ? Object.fromEntries(spreadValues(state, (name) => names.includes(name), "state", {})) : state;
}

/** The linear-quadratic regulator `u = -K x`, from `lqr`. It knows nothing of bounds. */
export class Lqr extends Displayable {
  /** The gain, with the sign that MATLAB's `dlqr` gives it. */
  readonly K: number[][];
  /** The cost from the state `x` on is `x'Px`. */
  readonly P: number[][];
  /** The matrix `A - B K` of the closed loop. */
  readonly closedLoop: number[][];
  /** The largest magnitude among the eigenvalues of the closed loop. */
  readonly spectralRadius: number;
  readonly #dynamics: LinearDynamics;

  /** @internal */
  constructor(dynamics: LinearDynamics, Q: number[][], R: number[][]) {
    super();
    const { K, P, closedLoop, radius } = solveRiccati(dynamics.A, dynamics.B, Q, R);
    this.K = K;
    this.P = P;
    this.closedLoop = closedLoop;
    this.spectralRadius = radius;
    this.#dynamics = dynamics;
  }

  /** The input at a state, which is given by name or as a list. */
  input(state: Readonly<Record<string, unknown>> | ArrayLike<number>): Record<string, number> {
    const { states, inputs } = this.#dynamics;
    const named = isList(state) ? nameList(states, state, "state") : withEntries(state, states);
    checkOptions("The state", named, states);
    const [x] = readNumberMatrix("the state", states.map((name) => named[name]), { rows: 1 });
    return Object.fromEntries(applyMatrix(this.K, x).map((value, j) => [inputs[j], 0 - value]));
  }

  /** The gain and the cost. */
  override view(): View {
    const { states, inputs } = this.#dynamics;
    const table = (caption: string, names: readonly string[], matrix: number[][]): Table => (
      { caption, columns: ["", ...states], rows: matrix.map((row, i) => [names[i], ...row]) }
    );
    return {
      title: `Linear-quadratic regulator: the closed loop has spectral radius ${formatNumber(this.spectralRadius)}`,
      tables: [table("K in u = -K x", inputs, this.K), table("P in the cost x'Px", states, this.P)],
    };
  }
}

/** The linear dynamics that a model has around the origin. `owner` names the call that needs them. */
export function dynamicsAtOrigin(owner: string, model: DiscreteModel): LinearDynamics {
  if (!(model instanceof Pwa)) checkDha(owner, model);
  const fail = (reason: string, hint: string): never => {
    throw new InputError(`${owner} needs linear dynamics around the origin, but ${reason}`, {
      place: { block: model.name },
      hint,
    });
  };
  const truth = [...model.states, ...model.inputs].find(({ type }) => type === "boolean");
  if (truth) fail(`${truth.name} is Boolean`, "Pass the matrices of one mode to lqr(A, B, Q, R)");
  if (model.inputs.length === 0) fail("there is no input", "Declare one");
  const { regions } = model instanceof Pwa ? model : toPwa(model);
  const origin = model.coordinates.map(() => 0);
  const near = regions.length === 1
    ? regions
    : regions.filter(({ polyhedron }) => polyhedron.closure().contains(origin));
  const distinct = new Set(near.map(({ A, B, f }) => JSON.stringify([A, B, f])));
  if (distinct.size !== 1) {
    fail(`${distinct.size} different dynamics hold there`, "Pass the matrices of one mode to lqr(A, B, Q, R)");
  }
  const [{ A, B, f }] = near;
  if (f.some(Boolean)) {
    fail("the origin is no equilibrium", "Shift the states and inputs, so that the constant term is zero");
  }
  const [states, inputs] = [model.states, model.inputs].map((ports) => ports.map(({ name }) => name));
  return { A, B, states, inputs };
}

function lqrOfMatrices(givenA: unknown, givenB: unknown, Q?: unknown, R?: unknown, options: unknown = {}): Lqr {
  if (isList(options) || typeof options === "number") {
    throw new InputError("lqr takes no cross weight N", {
      hint: "Pass A - B R^-1 N' and Q - N R^-1 N', and add R^-1 N' to the gain",
    });
  }
  checkOptions("lqr", options, WORK_OPTIONS);
  const A = readNumberMatrix("A", givenA, "square");
  const B = readNumberMatrix("B", givenB, { rows: A.length });
  const states = entryNames("x", { rows: A.length, columns: 1 });
  const inputs = entryNames("u", { rows: B[0].length, columns: 1 });
  return new Budget(options as WorkOptions, {}).run(() =>
    new Lqr({ A, B, states, inputs }, readQuadraticWeight("Q", Q, states), readQuadraticWeight("R", R, inputs))
  );
}

/**
 * The feedback `u = -K x` that makes `x+ = A x + B u` stable at the least total of `x'Qx + u'Ru`. It takes a model,
 * which must be linear around the origin, or the four matrices.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { linearModel, lqr } from "@polymode/polymode";
 *
 * const { P } = lqr(linearModel({ A: 1, B: 1 }), { stateWeight: 1, inputWeight: 1 });
 * assert.ok(Math.abs(P[0][0] - (1 + Math.sqrt(5)) / 2) < 1e-14);
 * assert.deepEqual(lqr(1, 1, 1, 1).P, P);
 * ```
 */
export function lqr(model: DiscreteModel, options: LqrOptions): Lqr;
/** The regulator of the matrices `A` and `B`, under the weights `Q` and `R`. */
export function lqr(
  A: NumberMatrix,
  B: NumberMatrix,
  Q: QuadraticWeight,
  R: QuadraticWeight,
  options?: WorkOptions,
): Lqr;
export function lqr(first: unknown, second: unknown, ...rest: unknown[]): Lqr {
  if (isList(first) || typeof first === "number") return lqrOfMatrices(first, second, ...rest);
  if (rest.some((argument) => argument !== undefined)) {
    throw new InputError("After a model, lqr takes only its options", { hint: "Pass { stateWeight, inputWeight }" });
  }
  checkOptions("lqr", second, ["stateWeight", "inputWeight", ...WORK_OPTIONS]);
  const options = second as LqrOptions;
  return new Budget(options, {}).run(() => {
    const dynamics = dynamicsAtOrigin("lqr", first as DiscreteModel);
    const stateWeight = readQuadraticWeight("stateWeight", options.stateWeight, dynamics.states);
    return new Lqr(dynamics, stateWeight, readQuadraticWeight("inputWeight", options.inputWeight, dynamics.inputs));
  });
}
