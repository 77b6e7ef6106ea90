// The functions f and g and their Jacobians, at any values of the signals.

import { checkOptions, isRecord } from "../../../support/check.ts";
import { readVector } from "../../run/inputs.ts";
import type { System } from "../system.ts";

/** A value for every signal. They need not satisfy the equations. */
export interface MultilinearValues<
  State extends string = string,
  Input extends string = string,
  Algebraic extends string = string,
  Binary extends string = string,
> {
  /** The derivative of each state, by the state's name. */
  readonly der?: Readonly<Record<State, number>>;
  /** The states. */
  readonly state?: Readonly<Record<State, number>>;
  /** The inputs. */
  readonly input?: Readonly<Record<Input, number>>;
  /** The algebraic variables. */
  readonly algebraic?: Readonly<Record<Algebraic, number>>;
  /** The binaries. True counts as 1 and false as 0, and any other number stands for itself. */
  readonly binary?: Readonly<Record<Binary, boolean | number>>;
}

/** One entry for each equation `f = 0` and each inequality `g <= 0`, in order of declaration. */
export interface MultilinearRows<Entry> {
  /** Those of the equations. */
  readonly f: Entry[];
  /** Those of the inequalities. */
  readonly g: Entry[];
}

const GROUPS = ["der", "state", "input", "algebraic", "binary"] as const;

function readSignals(owner: string, { source: { variables }, tape }: System, given: MultilinearValues): Float64Array {
  checkOptions(owner, given, GROUPS);
  const values = new Float64Array(tape.slots);
  const { binary } = given;
  const asNumber = ([name, value]: [string, unknown]) => [name, typeof value === "boolean" ? Number(value) : value];
  const numbers = {
    ...given,
    binary: isRecord(binary) ? Object.fromEntries(Object.entries(binary).map(asNumber)) : binary,
  };
  values.set(
    GROUPS.flatMap((key) => [...readVector(key, numbers[key] ?? {}, variables[key === "der" ? "state" : key])]),
  );
  return values;
}

/** Applies a function to every row. */
export function byRow<Entry>({ rows, source }: System, entry: (row: number) => Entry): MultilinearRows<Entry> {
  const entries = rows.map((_, row) => entry(row));
  const count = source.equations.length;
  return { f: entries.slice(0, count), g: entries.slice(count) };
}

/** The values (6) and (7). */
export function evaluateRows(system: System, given: MultilinearValues): MultilinearRows<number> {
  const values = readSignals("evaluate", system, given);
  return byRow(system, (row) => system.tape.evaluate(row, values));
}

/** The Jacobians (8), with a column for each signal. */
export function jacobianRows(system: System, given: MultilinearValues): MultilinearRows<number[]> {
  const { tape } = system;
  const values = readSignals("jacobian", system, given);
  const slopes = new Float64Array(tape.slots);
  return byRow(system, (row) => {
    tape.differentiate(row, values, slopes.fill(0));
    return [...slopes.subarray(0, tape.signals)];
  });
}
