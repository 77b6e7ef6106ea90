// The states, inputs and outputs of a model.

import type { Rational } from "../maths/numeric/rational.ts";

/** A state, input or output of the model. */
export interface Port {
  /** The shortest unambiguous name, which results use as their key. */
  readonly name: string;
  /** The name with every prefix. */
  readonly fullName: string;
  /** Real or Boolean. */
  readonly type: "real" | "boolean";
  /** Its position in the list of signals. */
  readonly signal: number;
  /** The lower bound of a real state or input, if it has one. */
  readonly lower?: Rational;
  /** The upper bound of a real state or input, if it has one. */
  readonly upper?: Rational;
}

/** A state. */
export interface StatePort extends Port {
  /** The signal that holds its next value. */
  readonly next: number;
}

/** The states, inputs and outputs of a discrete-time model. */
export interface Ports {
  /** The model's name. */
  readonly name: string;
  /** The states, in order of declaration. */
  readonly states: readonly StatePort[];
  /** The inputs, in order of declaration. */
  readonly inputs: readonly Port[];
  /** The outputs, in order of declaration. */
  readonly outputs: readonly Port[];
}
