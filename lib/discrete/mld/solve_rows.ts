// Solves the rows of an MLD model at one state and input, exactly: a depth-first search over the binaries, in which
// each row joins a polyhedron over the real unknowns as soon as its last binary has a value.

import { backtrack } from "../dha/stepping/backtrack.ts";
import { constantLinear, signalLinear } from "../dha/lowering/algebra.ts";
import { CellStack } from "../../maths/geometry/kernel/cell_stack.ts";
import { popTo } from "../../maths/geometry/sets/redundancy.ts";
import { Rational } from "../../maths/numeric/rational.ts";
import { type Column, type Row, substitute, valueAt } from "./encoding/program.ts";
import { halfspaceOf } from "./encoding/regions.ts";

/** The value of every column, given the first ones; or the row at which the search that got furthest failed. */
export function solveRows(
  columns: readonly Column[],
  rows: readonly Row[],
  given: readonly Rational[],
): { values: Rational[] } | { broken: Row } {
  const unknown = [...columns.keys()].slice(given.length);
  const binaries = unknown.filter((j) => columns[j].binary);
  const reals = unknown.filter((j) => !columns[j].binary);
  const stage = new Map(binaries.map((j, i) => [j, i + 1]));
  const coordinate = new Map(reals.map((j, i) => [j, i]));
  const stages = Array.from({ length: binaries.length + 1 }, (): Row[] => []);
  for (const row of rows) {
    const terms = [...row.value.terms, ...row.edge?.active.terms ?? []];
    stages[terms.reduce((last, { signal }) => Math.max(last, stage.get(signal) ?? 0), 0)].push(row);
  }
  const values = [...given];
  const cell = new CellStack(reals.length);
  const formulaOf = (j: number) => coordinate.has(j) ? signalLinear(coordinate.get(j)!) : constantLinear(values[j]);
  const holds = ({ value, edge }: Row): boolean => {
    const strict = edge !== undefined && edge.strict && valueAt(edge.active, (j) => values[j]).sign > 0;
    return cell.push(halfspaceOf(substitute(value, formulaOf), reals.length, strict));
  };
  let failure = { position: -1, broken: rows[0] };
  function* choices(position: number): Generator<void> {
    const { depth } = cell;
    for (const value of position === 0 ? [undefined] : [Rational.ONE, Rational.ZERO]) {
      if (value) values[binaries[position - 1]] = value;
      const broken = stages[position].find((row) => !holds(row));
      if (!broken) yield;
      else if (position > failure.position || broken.kind === "constraint" && position === failure.position) {
        failure = { position, broken };
      }
      popTo(cell, depth);
    }
  }
  for (const solved of backtrack(stages.length, choices)) {
    if (!solved) continue;
    cell.witness().forEach((value, i) => values[reals[i]] = value);
    return { values };
  }
  return failure;
}
