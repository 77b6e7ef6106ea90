// Hybrid implicit multilinear models, after Warnecke and Lichtenberg: their form, their switching and their runs.

export { multilinear, type MultilinearBuilder } from "./builder.ts";
export type { CpMatrices } from "./form/cp_form.ts";
export type { MultilinearRows, MultilinearValues } from "./form/evaluate.ts";
export type {
  InequalityReading,
  MultilinearSolution,
  MultilinearSolveOptions,
  SuccessorModeOptions,
  SuccessorModes,
} from "./switching/inspect.ts";
export type { InequalityStatus } from "./switching/consistency.ts";
export { Multilinear } from "./model.ts";
export type { MultilinearPoint } from "./point.ts";
export type { MultilinearRunOptions } from "./simulation/simulate.ts";
export type { MultilinearVariables } from "./source.ts";
export type { SparsityPattern, SparsitySubProblem } from "./form/sparsity_pattern.ts";
