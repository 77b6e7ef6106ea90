// Continuous-time piecewise affine systems with sliding modes, after Filippov, and their discretisation.

export type { PwaApproximation, PwaApproximationMiss, PwaApproximationOptions } from "./approximation/approximation.ts";
export type { FlowBoundaryKind } from "./boundaries.ts";
export { continuousPwa, type ContinuousPwaBuilder } from "./builder.ts";
export {
  type Discretization,
  discretize,
  type HomogeneousSetLabel,
  type SampledStep,
} from "./discretization/discretize.ts";
export type { TrajectorySweepOptions } from "./discretization/sweep.ts";
export { ContinuousPwa, type FlowFinding, type FlowRegion } from "./model.ts";
export type { DiscretizationMethod, DiscretizeOptions } from "./discretization/sampler.ts";
export type { HomogeneousSet, HomogeneousSetMap, HomogeneousSetMapOptions } from "./discretization/set_map.ts";
export type { ContinuousPwaRunOptions } from "./simulation/simulate.ts";
