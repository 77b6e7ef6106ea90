// PWA and MLD models.

import type { Port } from "../../model/ports.ts";
import { joinExprs, numberExpr } from "../../maths/expr/ast.ts";
import { Polyhedron } from "../../maths/geometry/sets/polyhedron.ts";
import { type MldSource, withMargin } from "../../discrete/mld/matrices.ts";
import type { Range } from "../../discrete/mld/encoding/range.ts";
import type { Pwa } from "../../discrete/pwa/pwa.ts";
import { halfspaceExpr, literalExpr, resultExpr } from "../../discrete/pwa/formulas.ts";
import type { Part } from "../../discrete/pwa/tree.ts";
import { linearExpr } from "../exprs.ts";
import { symbolsOf } from "../mld_symbols.ts";
import { cases } from "./formula.ts";
import { checkLineCount, nextValue, Sheet } from "./sheet.ts";
import { latexName, latexText } from "./text.ts";

function addRange(sheet: Sheet, name: string, isBoolean: boolean, { lower, upper }: Range): void {
  sheet.range(name, isBoolean, lower && numberExpr(lower), upper && numberExpr(upper));
}

function leftSides(states: readonly Port[], outputs: readonly Port[]): string[] {
  return [...states.map(({ name }) => nextValue(name)), ...outputs.map(({ name }) => latexName(name))];
}

function vector(entries: readonly string[]): string {
  return entries.length === 1 ? entries[0] : `\\begin{bmatrix} ${entries.join(" \\\\ ")} \\end{bmatrix}`;
}

function addPart(sheet: Sheet, { factor, leaves }: Part, nameOf: ReadonlyMap<number, string>, left: string[]): void {
  const variables = factor.variableSignals.map((signal) => nameOf.get(signal)!);
  const bounds = new Set(factor.bounds.map(({ key }) => key));
  const conditions = leaves.map(({ branch, discrete }) => {
    const faces = new Polyhedron(variables.length, branch.path()).minimal().halfspaces;
    return joinExprs("and", [
      ...factor.binaries.map((signal, i) => literalExpr(nameOf.get(signal)!, discrete[i])),
      ...faces.filter(({ key }) => !bounds.has(key)).map((face) => halfspaceExpr(face, variables)),
    ]);
  });
  const isEverywhere = conditions.length === 1 && conditions[0].kind === "boolean";
  if (left.length === 0 || leaves.length === 0) {
    if (!isEverywhere) sheet.add(`\\text{subject to } ${sheet.write(joinExprs("or", conditions))}`);
    return;
  }
  const values = leaves.map(({ results, fault }) =>
    fault ? "\\text{not unique}" : vector(results.map((result) => sheet.write(resultExpr(result, variables))))
  );
  const rows = values.map((value, i) => `\n  ${value} & \\text{if } ${sheet.write(conditions[i])}`);
  sheet.add(`${vector(left)} = ${isEverywhere ? values[0] : cases(rows)}`);
}

/** A PWA model: one distinction of cases for each independent part, flat regions included, and then the bounds. */
export function pwaSheet({ states, inputs, outputs, parts }: Pwa, digits: number): Sheet {
  checkLineCount(parts.reduce((total, { leaves }) => total + leaves.length, 0));
  const free = [...states, ...inputs], nameOf = new Map(free.map(({ signal, name }) => [signal, name]));
  const sheet = new Sheet(digits, [...nameOf.values()]), left = leftSides(states, outputs);
  for (const part of parts) addPart(sheet, part, nameOf, part.factor.results.map((position) => left[position]));
  for (const port of free) addRange(sheet, port.name, port.type === "boolean", port);
  return sheet;
}

/** An MLD model: its equations, its inequalities as the matrices have them, and what the auxiliaries stand for. */
export function mldSheet(source: MldSource, digits: number): Sheet {
  const { ports, columns, rows, results, epsilon } = source, symbols = symbolsOf(source);
  const sheet = new Sheet(digits, symbols);
  leftSides(ports.states, ports.outputs).forEach((left, i) => sheet.equation(left, linearExpr(results[i], symbols)));
  for (const row of rows) sheet.add(`${sheet.write(linearExpr(withMargin(row, epsilon), symbols))} \\ge 0`);
  columns.forEach(({ binary, range }, j) => addRange(sheet, symbols[j], binary, range));
  columns.forEach(({ name }, j) => {
    if (name !== symbols[j]) sheet.add(`${latexName(symbols[j])} \\text{ stands for }${latexText(name)}`);
  });
  return sheet;
}
