// An MLD model as the structure `S` of the HYSDEL 2 compiler.

import type { MldData } from "../../discrete/mld/matrices.ts";
import { MatMatrix, type MatStruct, type MatValue } from "./level5.ts";

const AXES = ["x", "u", "y", "d", "z"] as const;

type Axis = typeof AXES[number];

/** Each matrix with the vectors along its rows and columns. */
const EQUATIONS = [
  ["A", "x", "x"],
  ["B1", "x", "u"],
  ["B2", "x", "d"],
  ["B3", "x", "z"],
  ["C", "y", "x"],
  ["D1", "y", "u"],
  ["D2", "y", "d"],
  ["D3", "y", "z"],
] as const;
const OFFSETS = [["B5", "x"], ["D5", "y"]] as const;
const INEQUALITIES = [["E1", "u"], ["E2", "d"], ["E3", "z"], ["E4", "x"]] as const;
const SIZES = ["nx", "nxr", "nxb", "nu", "nur", "nub", "ny", "nyr", "nyb", "nd", "nz", "ne"] as const;

/** Where the real and the Boolean entries of a vector start and end. */
function stretchesOf(mld: MldData, axis: Axis): [type: string, from: number, to: number][] {
  if (axis === "d" || axis === "z") return [[axis === "d" ? "b" : "r", 0, mld[`n${axis}`]]];
  return [["r", 0, mld[`n${axis}r`]], ["b", mld[`n${axis}r`], mld[`n${axis}`]]];
}

function* fieldsOf(mld: MldData): Generator<[string, MatValue]> {
  for (const [name, down, across] of EQUATIONS) {
    yield [name, new MatMatrix(mld[name], mld[`n${across}`])];
    for (const [rowType, top, bottom] of stretchesOf(mld, down)) {
      for (const [columnType, left, right] of stretchesOf(mld, across)) {
        const rows = mld[name].slice(top, bottom).map((row) => row.slice(left, right));
        yield [`${name}${rowType}${columnType}`, new MatMatrix(rows, right - left)];
      }
    }
  }
  for (const [name, down] of OFFSETS) {
    yield [name, MatMatrix.column(mld[name])];
    for (const [type, from, to] of stretchesOf(mld, down)) {
      yield [name + type, MatMatrix.column(mld[name].slice(from, to))];
    }
  }
  for (const [name, across] of INEQUALITIES) yield [name, new MatMatrix(mld[name], mld[`n${across}`])];
  yield ["E5", MatMatrix.column(mld.E5)];
  for (const size of SIZES) yield [size, mld[size]];
  for (const axis of AXES) {
    for (const end of ["l", "u"] as const) yield [axis + end, MatMatrix.column(mld[`${axis}${end}`])];
  }
}

function symbolTable(mld: MldData): MatStruct[] {
  return AXES.flatMap((kind) =>
    stretchesOf(mld, kind).flatMap(([type, from, to]) =>
      mld.names[kind].slice(from, to).map((name, i) => (
        { name, type, kind, index: i + 1, min: mld[`${kind}l`][from + i], max: mld[`${kind}u`][from + i] }
      ))
    )
  );
}

/** The variables `S`, which has only HYSDEL's fields and `Ts`, and `info`, which names the inequalities. */
export function mldVariables(mld: MldData, period: number): MatStruct {
  const flags = { MLDisvalid: 1, MLDstructver: 2, MLDsymtable: 1, MLDrowinfo: 0 };
  return {
    S: {
      ...Object.fromEntries(fieldsOf(mld)),
      name: mld.name,
      ...flags,
      symtable: symbolTable(mld),
      rowinfo: new MatMatrix([], 0),
      Ts: period,
    },
    info: { name: mld.name, rowNames: mld.names.rows, rowKinds: mld.rowKinds },
  };
}
