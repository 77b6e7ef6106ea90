// The closed loop of an explicit law, run by the same loop as that of the online controller.

import type { FlatModel } from "../../discrete/dha/flat.ts";
import { nameResults, readPoint } from "../../discrete/dha/stepping/point.ts";
import { solveAt } from "../../discrete/dha/stepping/step.ts";
import type { Values } from "../../model/values.ts";
import { now, WORK_OPTIONS } from "../../support/budget.ts";
import { checkOptions } from "../../support/check.ts";
import { AmbiguousSolutionError, NoSolutionError } from "../../support/errors.ts";
import { type ClosedLoop, type ClosedLoopOptions, closeLoop } from "../mpc/closed_loop.ts";
import type { MpcSolveOptions } from "../mpc/options.ts";
import { MpcPlan } from "../mpc/plan.ts";
import { Formulas } from "../mpc/problem/formulas.ts";
import { withModesBeyondBounds } from "../mpc/problem/soft_regions.ts";
import type { LawData } from "./law_data.ts";
import { type LawSignals, rangeMiss, SIGNAL_KINDS } from "./parameters.ts";

/** Options of `ExplicitLaw.simulate`: those of `Controller.simulate` that a law can follow. */
export interface LawSimulationOptions<State = Values, Input = Values, Output = Values>
  extends Omit<ClosedLoopOptions<State, Input, Output>, "warmStart" | "linearCost" | "bounds"> {}

/** What a run needs of a law. */
interface Evaluator {
  readonly data: LawData;
  evaluate(state: Values, signals: LawSignals): { readonly input?: Values; readonly cost?: number };
  valuesAt(state: Values, signals: LawSignals): number[];
}

/** The dynamics alone. The law has seen to the constraints, but only to within rounding. */
function unconstrained(flat: FlatModel): FlatModel {
  const { signals } = withModesBeyondBounds(flat, flat.states.map(() => 0));
  const states = flat.states.map((port) => ({ ...port, lower: undefined, upper: undefined }));
  return { ...flat, signals, states, constraints: [] };
}

/** The work of `ExplicitLaw.simulate`. Its plans are one step long. */
export async function simulateLaw(law: Evaluator, options: LawSimulationOptions): Promise<ClosedLoop> {
  checkOptions("simulate", options, ["state", "steps", "until", "plant", ...SIGNAL_KINDS, ...WORK_OPTIONS]);
  const { model, parameters, reference: fixed } = law.data;
  const dynamics = unconstrained(model.flat);
  const solve = (state: Values, { step = 0, reference, forecast, previousInput }: MpcSolveOptions): MpcPlan => {
    const began = now();
    const signals = { step, reference, forecast, previousInput };
    const { input, cost = Infinity } = law.evaluate(state, signals);
    const stats = { rows: 0, columns: 0, binaries: 0, nodes: 0, rounds: 0, seconds: now() - began };
    const common = { ports: model.flat, step, cost, gap: 0, violations: [], warnings: [], stats };
    const refuse = (status: "infeasible" | "unknown", message: string): MpcPlan =>
      new MpcPlan({ ...common, status, message, states: [state], inputs: [], exactInputs: [], outputs: [], modes: [] });
    if (!input) {
      const place = Object.entries(state).map((it) => it.join(" = ")).join(", ");
      return refuse(
        "infeasible",
        rangeMiss(parameters, law.valuesAt(state, signals)) ?? `No plan exists from ${place}`,
      );
    }
    try {
      const solution = solveAt(dynamics, readPoint(dynamics, { state, input }));
      const { next, output } = nameResults(dynamics, solution);
      const run = {
        states: [state, next],
        inputs: [input],
        exactInputs: [input],
        outputs: [output],
        modes: [solution.mode()],
      };
      return new MpcPlan({ ...common, ...run, status: "optimal", message: "The input is optimal" });
    } catch (error) {
      if (!(error instanceof NoSolutionError || error instanceof AmbiguousSolutionError)) throw error;
      return refuse("unknown", error.message);
    }
  };
  const problem = {
    formulas: new Formulas(model),
    data: { reference: fixed },
    horizon: 1 + Math.max(0, ...parameters.filter(({ kind }) => kind === "forecast").map(({ step }) => step)),
    previous: [...parameters.keys()].filter((j) => parameters[j].kind === "previousInput"),
  };
  return await closeLoop({ model, solve }, problem, options);
}
