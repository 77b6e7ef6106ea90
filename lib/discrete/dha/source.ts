// A model as it was written: formulas over names, with the parameters still symbolic. The builder, composition and
// HYSDEL all produce this form, and `lower` turns it into the flat model.

import type { Assignment, Located, SourceParameter, SourceSignal } from "../../model/source.ts";

/** One mode of a block: when it is active, and what it assigns to states (their next value) and other signals. */
export interface SourceMode {
  /** Its label in results and messages. */
  readonly name: string;
  /** When it is active. */
  readonly condition: Located;
  /** What it assigns, by full name. */
  readonly assignments: readonly Assignment[];
}

/** The mode selector of one block. No active mode is a gap, and several are an overlap. */
export interface SourceSelector {
  /** The block that owns it. */
  readonly block: string;
  /** Its modes. */
  readonly modes: readonly SourceMode[];
  /** Whether each later condition has the form `own & !earlier & …`. Only a hint: the conditions say it all. */
  readonly isOrdered?: boolean;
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
