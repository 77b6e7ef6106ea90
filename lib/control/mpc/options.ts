import type { Given, Values } from "../../model/values.ts";
import type { Polyhedron } from "../../maths/geometry/sets/polyhedron.ts";
import type { CutMethod } from "../../discrete/mld/cuts/cuts.ts";
import type { MpcPlan } from "./plan.ts";

/**
 * The rows of a weight matrix: each key is a name or an affine formula such as `"x1 - x2"`, and its value multiplies
 * it. One number weighs every real signal of its kind alike.
 */
export type MpcWeights = number | Readonly<Record<string, number>>;

/** Targets by name: a constant, or one value for each step, of which the last is held. A name left out has target 0. */
export type MpcTargets = Readonly<Record<string, number | boolean | readonly (number | boolean)[]>>;

/** Targets, or a function that gives them from the step that is predicted and the state that was measured. */
export type MpcReference<State = Values> =
  | MpcTargets
  // Declared as a method, so that a controller with typed names can stand where any is wanted.
  | { at(step: number, measured: State): MpcTargets }["at"];

/** Options of `mpc`. */
export interface MpcOptions<State = Values> {
  /** The number of steps that are planned. */
  readonly horizon: number;
  /** 1 or `Infinity`. Default: 1. */
  readonly norm?: number;
  /** Weighs the states at steps 0 to N - 1. */
  readonly stateWeight?: MpcWeights;
  /** Weighs the inputs at steps 0 to N - 1. */
  readonly inputWeight?: MpcWeights;
  /** Weighs the outputs at steps 0 to N - 1. */
  readonly outputWeight?: MpcWeights;
  /** Weighs the states at step N. */
  readonly terminalWeight?: MpcWeights;
  /** What the weighted signals should be. Default: 0. */
  readonly reference?: MpcReference<State>;
  /**
   * Formulas over states, inputs and outputs that must hold: at steps 1 to N if no input affects them, else 0 to N - 1.
   */
  readonly constraints?: string | readonly string[];
  /** Formulas that should hold, each with its price for a unit of violation in one step. */
  readonly softConstraints?: Readonly<Record<string, number>>;
  /** Makes the bounds of all states, or of those named, soft at this price. */
  readonly softBounds?: number | Readonly<Record<string, number>>;
  /** Formulas that must hold at step N, or a polyhedron over the real states. */
  readonly terminalSet?: string | readonly string[] | Polyhedron;
  /** Seconds for one `solve`, after which it gives the best plan so far. Default: no limit. */
  readonly timeLimit?: number;
  /** A plan is optimal when no other can be better by this share of its cost. Default: 1e-6. */
  readonly gap?: number;
  /** `"big-m"` is the textbook model, with each M from the declared bounds. Default: `"tight"`. */
  readonly formulation?: "tight" | "big-m";
  /** Cuts from the feasible modes. Default: `"none"`, or `"geometric"` with `cutsAcrossSteps`. */
  readonly cuts?: CutMethod | "none";
  /** Tries a short search in order of time before the full one of HiGHS. Default: true, but false with `"big-m"`. */
  readonly quickSearch?: boolean;
  /** Adds the cuts that tie each step to the next. Default: false. */
  readonly cutsAcrossSteps?: boolean;
}

/** The keys of `MpcOptions`. */
export const MPC_OPTIONS: readonly (keyof MpcOptions)[] = [
  "horizon",
  "norm",
  "stateWeight",
  "inputWeight",
  "outputWeight",
  "terminalWeight",
  "reference",
  "constraints",
  "softConstraints",
  "softBounds",
  "terminalSet",
  "timeLimit",
  "gap",
  "formulation",
  "cuts",
  "quickSearch",
  "cutsAcrossSteps",
];

/** Options of `Controller.solve`. */
export interface MpcSolveOptions<State = Values, Input = Values> {
  /** The present step, from which references are read. Default: 0. */
  readonly step?: number;
  /** Replaces the controller's reference. */
  readonly reference?: MpcReference<State>;
  /** Replaces the controller's time limit. */
  readonly timeLimit?: number;
  /** An earlier plan, which is shifted to the present step, or inputs to try first. */
  readonly warmStart?: MpcPlan<State, Input, unknown> | readonly Given<Input>[];
}
