// The equations and inequalities of a model as functions of its signals.

import type { Sum } from "./form/factored.ts";
import type { MultilinearSource, Statement } from "./source.ts";
import type { Tape } from "./form/tape.ts";

/** An equation or inequality with its function. */
export interface MultilinearRow extends Statement {
  readonly sum: Sum;
  /** A `condition` is an equation that holds only binaries and inputs, and so selects modes as inequalities do. */
  readonly role: "equation" | "condition" | "inequality";
}

/** Where each kind begins in the signal vector `(x', x, u, y, z)`. `state` is also the number of states. */
export interface Layout {
  readonly state: number;
  readonly input: number;
  readonly algebraic: number;
  readonly binary: number;
}

/** The functions of a model: first its equations, then its inequalities. */
export interface Functions {
  readonly source: MultilinearSource;
  readonly params: ReadonlyMap<string, number>;
  readonly signals: readonly string[];
  readonly first: Layout;
  readonly rows: readonly MultilinearRow[];
  readonly tape: Tape;
  /** The signals that the equations fix: derivatives, then algebraic variables. */
  readonly unknowns: readonly number[];
}
