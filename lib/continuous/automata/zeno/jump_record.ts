import type { Test } from "../network/condition.ts";
import type { Modes } from "../network/network.ts";
import type { CompiledJump } from "../simulation/program.ts";

/** A jump that one component has taken, or with no `exit` a switch of its formulas, and the surfaces that it was on. */
export interface JumpRecord {
  readonly component: number;
  readonly time: number;
  readonly exit?: CompiledJump;
  /** The modes, and for a jump the state, just before. */
  readonly modes: Modes;
  readonly state?: readonly number[];
  readonly surfaces: readonly Pick<Test, "threshold" | "allowed">[];
}
