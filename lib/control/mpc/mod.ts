// Model predictive control of discrete-time hybrid models, with every plan replayed exactly.

export type {
  ClosedLoop,
  ClosedLoopOptions,
  ClosedLoopProgress,
  ClosedLoopSolve,
  ClosedLoopStop,
  MpcPlant,
} from "./closed_loop.ts";
export { type Controller, mpc, type MpcExportOptions } from "./controller.ts";
export type {
  ByStep,
  MpcBounds,
  MpcData,
  MpcOptions,
  MpcProgress,
  MpcReference,
  MpcSituation,
  MpcSolveOptions,
  MpcTargets,
  MpcWeights,
  MpcWeightsByStep,
} from "./options.ts";
export type { MpcPlan, MpcStats, MpcStatus, MpcViolation } from "./plan.ts";
