// The linear-quadratic regulator, which also gives MPC its terminal cost.

export { Lqr, lqr, type LqrOptions } from "./lqr.ts";
export type { QuadraticWeight } from "./weights.ts";
