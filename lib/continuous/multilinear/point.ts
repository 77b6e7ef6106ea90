// Reading the points that users give.

import type { RunOptions } from "../run/options.ts";
import { showValue } from "../../support/check.ts";
import { InputError } from "../../support/errors.ts";
import type { InputSignal } from "../run/input_signal.ts";
import { checkNames, Inputs, readVector } from "../run/inputs.ts";
import { named } from "../run/recorder.ts";
import { Instant } from "./switching/instant.ts";
import type { Sparsity } from "./form/sparsity.ts";
import type { System } from "./system.ts";

/** The state of a multilinear model, with what else is known there. The rest follows from the equations. */
export interface MultilinearPoint<
  State extends string = string,
  Input extends string = string,
  Algebraic extends string = string,
  Binary extends string = string,
> {
  /** The value of every state, by name or as a list in declared order. */
  readonly state?: Readonly<Record<State, number>> | readonly number[];
  /** Every input, as a constant or over time, by name or as a list in declared order. */
  readonly input?: Readonly<Record<Input, InputSignal>> | readonly InputSignal[];
  /** The mode. A binary that is left out is false, unless the inequalities need it true. */
  readonly binary?: Readonly<Partial<Record<Binary, boolean | 0 | 1>>>;
  /** Guesses, which choose among the solutions of equations that are not linear in the unknowns. Default: 1. */
  readonly algebraic?: Readonly<Partial<Record<Algebraic, number>>>;
}

export const POINT_KEYS = ["state", "input", "binary", "algebraic"];

/** A point as an instant, with the signals of the binaries and guesses that were given. */
export interface StartPoint {
  readonly instant: Instant;
  readonly inputs: Inputs;
  readonly given: ReadonlySet<number>;
}

/** Checks a point and moves there. */
export function readPoint(sparsity: Sparsity, point: MultilinearPoint, options: RunOptions): StartPoint {
  const { start: t = 0 } = options;
  const { source: { variables }, params, first } = sparsity.system;
  const given = new Set<number>();
  const state = readVector("state", point.state ?? {}, variables.state);
  const inputs = new Inputs(variables.input, point.input, params, options);
  const instant = new Instant(sparsity, inputs);
  for (const kind of ["algebraic", "binary"] as const) {
    const values: unknown = point[kind] ?? {};
    const isBinary = kind === "binary";
    checkNames(kind, values, variables[kind], []);
    variables[kind].forEach((name, i) => {
      const value = Object.hasOwn(values, name) ? values[name] : undefined;
      if (value === undefined) return;
      if (!(isBinary ? typeof value === "boolean" || value === 0 || value === 1 : Number.isFinite(value))) {
        const wanted = isBinary ? "true or false" : "a finite number";
        throw new InputError(`The ${kind} variable ${name} must be ${wanted}, but is ${showValue(value)}`);
      }
      (isBinary ? instant.values : instant.guess)[first[kind] + i] = Number(value);
      given.add(first[kind] + i);
    });
  }
  inputs.enter(t);
  instant.moveTo(t, state);
  return { instant, inputs, given };
}

/** The binaries of a signal vector, by name. */
export function binariesOf({ source, first }: System, values: Float64Array): Record<string, boolean> {
  const names = source.variables.binary;
  return named(names, names.map((_, i) => values[first.binary + i] === 1));
}
