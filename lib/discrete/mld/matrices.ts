// The standard matrices of an MLD model, in doubles and under HYSDEL's names.

import { negateLinear, scaleLinear, subtractLinear } from "../dha/lowering/algebra.ts";
import { type Linear, realsFirst } from "../dha/flat.ts";
import type { Ports } from "../../model/ports.ts";
import type { Rational } from "../../maths/numeric/rational.ts";
import { checkHeapFor } from "../../support/heap.ts";
import type { Column, MldRowKind, Row } from "./encoding/program.ts";
import { toInterval } from "./encoding/range.ts";

/** The names along each axis of the matrices. */
export interface MldNames {
  /** States: the real ones, then the Boolean ones. */
  readonly x: readonly string[];
  /** Inputs: the real ones, then the Boolean ones. */
  readonly u: readonly string[];
  /** Outputs: the real ones, then the Boolean ones. */
  readonly y: readonly string[];
  /** Binary auxiliaries: events, modes and logic. */
  readonly d: readonly string[];
  /** Real auxiliaries: switched signals, and those that close a loop. */
  readonly z: readonly string[];
  /** Inequalities. */
  readonly rows: readonly string[];
}

/**
 * An MLD model as plain data, with HYSDEL's field names. A matrix is an array of rows, and a missing bound is infinite.
 *
 * ```text
 * x+ = A x + B1 u + B2 d + B3 z + B5
 * y  = C x + D1 u + D2 d + D3 z + D5
 * E2 d + E3 z <= E1 u + E4 x + E5
 * ```
 */
export type MldData =
  & Readonly<Record<"A" | "B1" | "B2" | "B3" | "C" | "D1" | "D2" | "D3" | "E1" | "E2" | "E3" | "E4", number[][]>>
  & Readonly<Record<"B5" | "D5" | "E5" | `${"x" | "u" | "y" | "d" | "z"}${"l" | "u"}`, number[]>>
  & Readonly<Record<`n${"x" | "u" | "y"}${"" | "r" | "b"}` | "nd" | "nz" | "ne", number>>
  & {
    /** The model's name. */
    readonly name: string;
    /** The names of the rows and columns. */
    readonly names: MldNames;
    /** What each inequality stands for. */
    readonly rowKinds: readonly MldRowKind[];
  };

/** An MLD model with exact coefficients. Its first columns are the states and inputs, in order of declaration. */
export interface MldSource {
  readonly ports: Ports;
  readonly columns: readonly Column[];
  /** No row is an equation. */
  readonly rows: readonly Row[];
  /** The next states and then the outputs. */
  readonly results: readonly Linear[];
  readonly outputBounds: readonly (readonly [number, number])[];
  /** How far a strict inequality is from its boundary in the matrices. */
  readonly epsilon: Rational;
}

/** A row with its boundary moved in by `margin`, if it is strict. */
export function withMargin({ value, edge }: Row, margin: Rational): Linear {
  return edge?.strict ? subtractLinear(value, scaleLinear(edge.active, margin)) : value;
}

function matrix(rows: readonly Linear[], columns: readonly number[]): number[][] {
  checkHeapFor(Float64Array.BYTES_PER_ELEMENT * rows.length * columns.length);
  const positions = new Map(columns.map((j, i) => [j, i]));
  return rows.map(({ terms }) => {
    const row = columns.map(() => 0);
    for (const { signal, coefficient } of terms) {
      if (positions.has(signal)) row[positions.get(signal)!] = coefficient.toNumber();
    }
    return row;
  });
}

/** Adds each matrix as a field that is written out when it is first read, since a large model's are almost all zeros. */
function withMatrices<T extends object, Name extends string>(
  data: T,
  parts: Record<Name, readonly [rows: readonly Linear[], columns: readonly number[]]>,
): T & Record<Name, number[][]> {
  for (const name of Object.keys(parts) as Name[]) {
    let dense: number[][] | undefined;
    Object.defineProperty(data, name, {
      enumerable: true,
      get: () => dense ??= matrix(parts[name][0], parts[name][1]),
    });
  }
  return data as T & Record<Name, number[][]>;
}

/** Rounds an exact model to its matrices. */
export function matricesOf({ ports, columns, rows, results, outputBounds, epsilon }: MldSource): MldData {
  const { name, states, inputs, outputs } = ports;
  const hidden = [...columns.keys()].slice(states.length + inputs.length);
  const x = realsFirst(states);
  const u = realsFirst(inputs).map((i) => states.length + i);
  const y = realsFirst(outputs);
  const d = hidden.filter((j) => columns[j].binary);
  const z = hidden.filter((j) => !columns[j].binary);
  const next = x.map((i) => results[i]);
  const output = y.map((i) => results[states.length + i]);
  const right = rows.map((row) => withMargin(row, epsilon));
  const left = right.map(negateLinear);
  const offsets = (of: readonly Linear[]): number[] => of.map(({ constant }) => constant.toNumber());
  const named = (of: readonly number[]): string[] => of.map((j) => columns[j].name);
  const ends = (of: readonly number[], end: number): number[] => of.map((j) => toInterval(columns[j].range)[end]);
  const [nxr, nur, nyr] = [states, inputs, outputs].map((of) => of.filter(({ type }) => type === "real").length);
  const data = {
    name,
    ...{ B5: offsets(next), D5: offsets(output), E5: offsets(right) },
    ...{ nx: x.length, nxr, nxb: x.length - nxr, nu: u.length, nur, nub: u.length - nur },
    ...{ ny: y.length, nyr, nyb: y.length - nyr, nd: d.length, nz: z.length, ne: rows.length },
    ...{ xl: ends(x, 0), xu: ends(x, 1), ul: ends(u, 0), uu: ends(u, 1) },
    ...{ yl: y.map((i) => outputBounds[i][0]), yu: y.map((i) => outputBounds[i][1]) },
    ...{ dl: ends(d, 0), du: ends(d, 1), zl: ends(z, 0), zu: ends(z, 1) },
    names: {
      ...{ x: named(x), u: named(u), y: y.map((i) => outputs[i].name), d: named(d), z: named(z) },
      rows: rows.map((row) => row.name),
    },
    rowKinds: rows.map(({ kind }) => kind),
  };
  return withMatrices(data, {
    ...{ A: [next, x], B1: [next, u], B2: [next, d], B3: [next, z] },
    ...{ C: [output, x], D1: [output, u], D2: [output, d], D3: [output, z] },
    ...{ E1: [right, u], E2: [left, d], E3: [left, z], E4: [right, x] },
  });
}
