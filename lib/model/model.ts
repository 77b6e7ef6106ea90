// What all model classes have in common.

import { isRecord, showValue } from "../support/check.ts";
import { InputError } from "../support/errors.ts";
import type { ParameterValues } from "./parameters.ts";
import type { CommonStop } from "./stop.ts";

/** A state, input or output of a model of any class. */
export interface NamedPort {
  /** The name that results use as their key. */
  readonly name: string;
}

/** A run of a model of any class, in discrete or continuous time. */
export interface ModelRun {
  /** Why it ended. */
  readonly stop: CommonStop;
  /** The run as a table, with every digit. */
  toCsv(): string;
}

/** The members that `Dha`, `Pwa`, `Automaton`, `ContinuousPwa` and `Multilinear` share. A model never changes. */
export interface Model {
  /** Its name. */
  readonly name: string;
  /** The states, in order of declaration. */
  readonly states: readonly NamedPort[];
  /** The inputs, in order of declaration. */
  readonly inputs: readonly NamedPort[];
  /** The outputs, in order of declaration. Those of a multilinear model are its algebraic and binary variables. */
  readonly outputs: readonly NamedPort[];
  /** The names of the real states and then of the real inputs. */
  readonly coordinates: readonly string[];
  /** The value of each parameter. */
  readonly params: Readonly<Record<string, number>>;
  /** What was read in a way that the author may not expect. */
  readonly warnings: readonly string[];
  /** The same model with other values for some parameters. */
  withParams(params: ParameterValues): Model;
  /** Runs it from `state`, for some `steps` or `until` a time. */
  simulate(options: never): ModelRun;
}

/** The step that is missing, if a value is on its way to being a model. */
export function missingStep(value: unknown): string | undefined {
  if (value instanceof Promise) return 'An "await" is missing';
  return isRecord(value) && typeof value.build === "function" ? "Call .build() first" : undefined;
}

/** The error for a value that is not the `wanted` kind of model. `hint` says how to make one. */
export function wrongModel(owner: string, wanted: string, value: unknown, hint: string): InputError {
  return new InputError(`${owner} takes ${wanted}, but got ${showValue(value)}`, { hint: missingStep(value) ?? hint });
}
