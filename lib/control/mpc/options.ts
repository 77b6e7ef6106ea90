import type { Given, GivenValues, GivenWithVectors, ValueList, Values } from "../../model/values.ts";
import type { SetDescription } from "../../discrete/analysis/sets/read_set.ts";
import type { CutMethod } from "../../discrete/mld/cuts/cuts.ts";
import type { WorkOptions } from "../../support/budget.ts";
import type { MpcPlan } from "./plan.ts";

/** A constant, or one value for each step from step 0 on. */
export type ByStep<T> = T | readonly T[];

/**
 * A weight. By name: each key is a signal or an affine formula such as `"x1 - x2"`. One number weighs every real signal
 * of its kind alike. A matrix, or its diagonal as a list, covers all signals of its kind in declared order, with
 * Booleans as 0 or 1. With norm 2 a matrix Q costs `x'Qx` and `{ x1: 2 }` costs `2 x1²`; with the other norms they cost
 * `‖Q x‖` and `|2 x1|`.
 */
export type MpcWeights = number | Readonly<Record<string, number>> | readonly number[] | readonly (readonly number[])[];

/** A weight that may change: lists by name, a list of matrices, or a function of the step. The last of a list is held. */
export type MpcWeightsByStep =
  | MpcWeights
  | Readonly<Record<string, ByStep<number>>>
  | readonly (readonly (readonly number[])[])[]
  | ((step: number) => MpcWeights);

/** Values by name: a constant, or one value for each step from step 0 on. */
export type MpcTargets = Readonly<Record<string, ByStep<number | boolean>>>;

/** Values by name, or a function that gives them from the step that is predicted and the state that was measured. */
export type MpcReference<State = Values> =
  | MpcTargets
  // Declared as a method, so that a controller with typed names can stand where any is wanted.
  | { at(step: number, measured: State): MpcTargets }["at"];

/** `[lower, upper]` by name. Each end is a number, which may be infinite, or a list by step of which the last is held. */
export type MpcBounds = Readonly<Record<string, readonly [ByStep<number>, ByStep<number>]>>;

/** What may change from one solve to the next. `mpc` takes it, and `solve` and `simulate` may replace each part. */
export interface MpcData<State = Values> {
  /** What the weighted signals should be, or a list of all states. The last value is held. Default: 0. */
  readonly reference?: MpcReference<State> | ValueList;
  /** The values of inputs that are known and not chosen, such as a load. A list must cover every step that is planned. */
  readonly forecast?: MpcReference<State>;
  /** A price of any sign on any signal, at steps 0 to N - 1. The last value is held. */
  readonly linearCost?: MpcReference<State>;
  /** Bounds on any signal that hold beside the model's own, at the same steps as `constraints`. */
  readonly bounds?: MpcBounds;
}

/** The keys of `MpcData`. */
export const DATA_OPTIONS: readonly (keyof MpcData)[] = ["reference", "forecast", "linearCost", "bounds"];

/** How far a search has got. */
export interface MpcProgress {
  /** Nodes of branch and bound. */
  readonly nodes: number;
  /** Time since the start. */
  readonly seconds: number;
}

/** Options of `mpc`. */
export interface MpcOptions<State = Values> extends MpcData<State>, WorkOptions {
  /** The number of steps that are planned, N. */
  readonly horizon: number;
  /** The inputs may change during this many steps, and are then held. Default: N. */
  readonly controlHorizon?: number;
  /** 1, `Infinity`, or 2 for a quadratic cost. Default: 1. */
  readonly norm?: number;
  /** Weighs the states at steps 0 to N - 1. Like the next two, it may also name auxiliaries and events. */
  readonly stateWeight?: MpcWeightsByStep;
  /** Weighs the inputs at steps 0 to N - 1. */
  readonly inputWeight?: MpcWeightsByStep;
  /** Weighs the outputs at steps 0 to N - 1. */
  readonly outputWeight?: MpcWeightsByStep;
  /** Weighs the change of the inputs from each step to the next, the first from `previousInput`. */
  readonly inputRateWeight?: MpcWeightsByStep;
  /** Bounds that change. */
  readonly inputRateBounds?: MpcBounds;
  /** Weighs the states at step N. `"lqr"` is the cost from there on under the regulator for the same weights. */
  readonly terminalWeight?: MpcWeightsByStep | "lqr";
  /**
   * Formulas over any signals, or sets, that must all hold: at steps 1 to N if no input affects them, else 0 to N - 1.
   * A polyhedron is over the real states, or over those and then the real inputs.
   */
  readonly constraints?: SetDescription;
  /** Formulas that should hold, each with its price for a unit of violation in one step. */
  readonly softConstraints?: Readonly<Record<string, number>>;
  /** Makes the bounds of all states, or of those named, soft at this price. */
  readonly softBounds?: number | Readonly<Record<string, number>>;
  /**
   * Formulas or sets that must all hold at step N. `"lqr"` is the largest set in which the regulator keeps every
   * constraint, and the dynamics of the origin, for ever.
   */
  readonly terminalSet?: SetDescription;
  /** Seconds for one `solve`, after which it gives the best plan so far, and for a long set-up. Default: no limit. */
  readonly timeLimit?: number;
  /** A plan is optimal when no other can be better by this fraction of its cost. Default: 1e-6. */
  readonly gap?: number;
  /** What HiGHS and the files get. `"big-m"` is the textbook model, with each M from the bounds. Default: `"tight"`. */
  readonly formulation?: "tight" | "big-m";
  /** Cuts from the feasible modes, for HiGHS and the files. Default: `"none"`, or `"geometric"` with `cutsAcrossSteps`. */
  readonly cuts?: CutMethod | "none";
  /** For a linear cost, tries a short search in order of time before HiGHS. Default: true, but false with `"big-m"`. */
  readonly quickSearch?: boolean;
  /** Adds the cuts that tie each step to the next. Default: false. */
  readonly cutsAcrossSteps?: boolean;
}

/** The keys of `MpcOptions`. */
export const MPC_OPTIONS: readonly (keyof MpcOptions)[] = [
  "horizon",
  "controlHorizon",
  "norm",
  "stateWeight",
  "inputWeight",
  "outputWeight",
  "inputRateWeight",
  "inputRateBounds",
  "terminalWeight",
  ...DATA_OPTIONS,
  "constraints",
  "softConstraints",
  "softBounds",
  "terminalSet",
  "timeLimit",
  "signal",
  "onProgress",
  "gap",
  "formulation",
  "cuts",
  "quickSearch",
  "cutsAcrossSteps",
];

/** What sets one problem of a controller apart, beside the measured state. */
export interface MpcSituation<State = Values, Input = Values> extends MpcData<State> {
  /** The present step. Every list by step is read from this entry on. Default: 0. */
  readonly step?: number;
  /** The input that was applied last, for weights and bounds on changes. Without it the first change is free. */
  readonly previousInput?: Partial<Given<Input> | GivenWithVectors<Input>> | ValueList;
}

/** The keys of `MpcSituation`. */
export const SITUATION_OPTIONS: readonly (keyof MpcSituation)[] = [...DATA_OPTIONS, "step", "previousInput"];

/** Options of `Controller.solve`. */
export interface MpcSolveOptions<State = Values, Input = Values>
  extends MpcSituation<State, Input>, WorkOptions<MpcProgress> {
  /** Replaces the controller's time limit. */
  readonly timeLimit?: number;
  /** An earlier plan, whose search is shifted to the present step and reused, or inputs to try first. */
  readonly warmStart?: MpcPlan<State, Input, unknown> | readonly GivenValues<Input>[];
}
