// What the source of every model is made of: formulas over names, with the parameters still symbolic.

import type { Place } from "../support/errors.ts";
import type { Expr } from "../maths/expr/ast.ts";

/** Whether a signal carries a number or a truth value. */
export type SignalType = "real" | "boolean";

/** A formula, and where it was written. */
export interface Located {
  /** The parsed formula. */
  readonly expr: Expr;
  /** Where it was written, for messages. */
  readonly place: Place;
}

/** A parameter. Its value may mention other parameters. */
export interface SourceParameter {
  /** Its full name. */
  readonly name: string;
  /** Absent for a symbolic parameter, which must be given a value before the model is built. */
  readonly value?: Expr;
  /** Where it was declared. */
  readonly place: Place;
}

/** A declared signal. In a composition its name has the prefix of each block around it, as in `S1.x`. */
export interface SourceSignal {
  /** Its full name. */
  readonly name: string;
  /** Real or Boolean. */
  readonly type: SignalType;
  /** States and inputs are free. The others have a definition; a wire is a block's input that was connected. */
  readonly role: "state" | "input" | "output" | "auxiliary" | "wire";
  /** Lower bound, a constant formula. On a signal with a definition, bounds act as constraints. */
  readonly lower?: Expr;
  /** Upper bound, a constant formula. */
  readonly upper?: Expr;
  /** The next value of a state, or the present value of another signal. With modes, it holds where they are silent. */
  readonly definition?: Located;
  /** Where it was declared. */
  readonly place: Place;
}

/** A formula for one named variable. */
export type Assignment = Located & { readonly target: string };
