// Explicit model predictive control: the best input as a piecewise affine function of the state.

export { explicitMpc, type ExplicitMpcOptions } from "./explicit_mpc.ts";
export { ExplicitLaw, type LawValue, type LoopModelOptions } from "./law.ts";
export type { LawCover } from "./law_data.ts";
export type { LawParameter, LawSignals } from "./parameters.ts";
export type { ParameterChoice, ParameterRange } from "./problem/choose_parameters.ts";
export { LawRegion, type RegionCost } from "./region.ts";
export type { LawSimulationOptions } from "./simulate.ts";
