// An input as the engine reads it.

import type { Expr } from "../../../maths/expr/ast.ts";
import type { SharpTerm } from "../events/sharp_terms.ts";

/** The times that a run covers, and its longest step while an input is curved. */
export interface TimeSpan {
  readonly start: number;
  readonly until: number;
  readonly longestStep: number;
}

/** An input that is smooth between its breakpoints. Piece `k` ends at breakpoint `k`. */
export interface Signal {
  /** `held` is constant and `linear` affine between breakpoints. */
  readonly kind: "held" | "linear" | "formula" | "function";
  /** Those that are known so far. */
  readonly breakpoints: readonly number[];
  readonly formula?: Expr;
  /** The terms of a formula that may hold a smooth pulse, and the held values that they read in a piece. */
  readonly sharpTerms?: readonly SharpTerm[];
  held?(piece: number): ArrayLike<number>;
  value(t: number, piece: number): number;
  rate(t: number, piece: number): number;
  /** A derivative of any order, where it is known exactly, and else NaN. */
  derivative?(order: number, t: number, piece: number): number;
  /** Finds the breakpoints that can be known before a flow from `t`. */
  prepare?(t: number): void;
  /** Looks for a jump between two times of a piece, and makes it a breakpoint. Gives its time, or Infinity. */
  findBreakpoint?(from: number, to: number, piece: number): number;
}
