// A model as it was written: formulas over names, with the parameters still symbolic. The builder, composition and
// HYSDEL all produce this form, and `lower` turns it into the flat model.

import type { Place } from "../../support/errors.ts";
import type { Expr } from "../../maths/expr/ast.ts";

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

/** One mode of a block: when it is active, and what it assigns to states (their next value) and other signals. */
export interface SourceMode {
  /** Its label in results and messages. */
  readonly name: string;
  /** When it is active. */
  readonly condition: Located;
  /** What it assigns, by full name. */
  readonly assignments: readonly (Located & { readonly target: string })[];
}

/** The mode selector of one block. No active mode is a gap, and several are an overlap. */
export interface SourceSelector {
  /** The block that owns it. */
  readonly block: string;
  /** Its modes. */
  readonly modes: readonly SourceMode[];
}

/** A block of a composition and its ports, by their full names. */
export interface SourceBlock {
  /** The prefix of all its signals. */
  readonly name: string;
  /** Its inputs, wired or not. */
  readonly inputs: readonly string[];
  /** Its outputs, exported or not. */
  readonly outputs: readonly string[];
}

/** A whole model. */
export interface DhaSource {
  /** The model's name. */
  readonly name: string;
  /** Its parameters. */
  readonly parameters: readonly SourceParameter[];
  /** Its signals, in order of declaration. */
  readonly signals: readonly SourceSignal[];
  /** One selector for each block that has modes. */
  readonly selectors: readonly SourceSelector[];
  /** Conditions that every admissible state and input meet. */
  readonly constraints: readonly Located[];
  /** The outermost blocks of a composition; empty for a single block. */
  readonly blocks: readonly SourceBlock[];
  /** What was read in a way that the author may not expect. */
  readonly warnings: readonly string[];
}
