// Proofs that an equilibrium of an autonomous discrete-time model is stable, and witnesses that it is not.

export { checkStability, type StabilityOptions, type StabilityProgress } from "./check_stability.ts";
export type { LyapunovFunction, LyapunovKind, LyapunovPiece } from "./lyapunov.ts";
export type { Stability } from "./stability.ts";
export type { InstabilityWitness } from "./witness/replay.ts";
