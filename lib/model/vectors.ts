// Vector signals and matrix parameters. Their entries are ordinary scalars, and only their names tie them together:
// `x1`, `x2`, … make up the vector `x`, and `A_1_1`, `A_2_1`, … the matrix `A`.

import { type Expr, namesIn } from "../maths/expr/ast.ts";
import { type Formula, parseFormula } from "../maths/expr/parse.ts";
import { strongComponents } from "../maths/graph/components.ts";
import { isList } from "../support/check.ts";
import { InputError, ModelError, type Place } from "../support/errors.ts";
import {
  arrayOfNames,
  describeShape,
  entrywise,
  type FormulaArray,
  isScalar,
  isVector,
  joinColumns,
  joinRows,
  multiplyArrays,
  reduceArray,
  scalarArray,
  type Shape,
  transposeArray,
} from "./arrays.ts";

/** A list of formulas, which is a column, or a matrix of them by rows. */
export type FormulaList = readonly Formula[] | readonly (readonly Formula[])[];

/** The vector or matrix that a name stands for, if it is not a scalar. */
export type ArrayLookup = (name: string) => FormulaArray | undefined;

const REDUCTIONS = { sum: "sum", all: "and", any: "or" } as const;

/** The functions of whole vectors that builders' formulas may call. */
export const ARRAY_FUNCTIONS: readonly string[] = [...Object.keys(REDUCTIONS), "transpose"];

/** The names of the entries, column by column. A name that ends in a digit is set off by an underscore. */
export function entryNames(name: string, shape: Shape, separator: string = /\d$/.test(name) ? "_" : ""): string[] {
  const { rows, columns } = shape;
  return Array.from(
    { length: rows * columns },
    (_, k) => isVector(shape) ? `${name}${separator}${k + 1}` : `${name}_${k % rows + 1}_${Math.floor(k / rows) + 1}`,
  );
}

/** The entries of the vector or matrix `name` among the names that `has` knows, if there is such a thing. */
export function findEntries(name: string, has: (name: string) => boolean): (Shape & { names: string[] }) | undefined {
  const count = (nameAt: (k: number) => string): number => {
    let found = 0;
    while (has(nameAt(found + 1))) found++;
    return found;
  };
  const matrix = { rows: count((i) => `${name}_${i}_1`), columns: count((j) => `${name}_1_${j}`) };
  if (matrix.rows > 1 && matrix.columns > 1) return { ...matrix, names: entryNames(name, matrix) };
  for (const separator of /\d$/.test(name) ? ["_"] : ["_", ""]) {
    const shape = { rows: count((i) => `${name}${separator}${i}`), columns: 1 };
    if (shape.rows > 0) return { ...shape, names: entryNames(name, shape, separator) };
  }
  return undefined;
}

/** The shape of a list or of a list of rows, and its items column by column. Undefined if the rows differ in length. */
function flatten(list: ArrayLike<unknown>): (Shape & { items: unknown[] }) | undefined {
  const rows = Array.from(list, (row) => isList(row) ? Array.from(row) : [row]);
  const columns = rows[0]?.length ?? 0;
  if (rows.some(({ length }) => length !== columns)) return undefined;
  const items = Array.from({ length: columns }, (_, j) => rows.map((row) => row[j])).flat();
  return { rows: rows.length, columns, items };
}

/** Values by name, with each value for a whole vector or matrix replaced by those of its entries. */
export function spreadValues(
  given: object,
  has: (name: string) => boolean,
  what: string,
  place: Place,
): [string, unknown][] {
  return Object.entries(given).flatMap(([name, value]): [string, unknown][] => {
    const target = has(name) ? undefined : findEntries(name, has);
    if (!target) return [[name, value]];
    const found = flatten(isList(value) ? value : [value]);
    if (
      found?.items.length === target.names.length && (isVector(target) ? isVector(found) : found.rows === target.rows)
    ) {
      return target.names.map((entry, k) => [entry, found.items[k]]);
    }
    const size = found ? `is ${describeShape(found)}` : "has rows of different lengths";
    throw new InputError(`The ${what} "${name}" is ${describeShape(target)}, but its value ${size}`, { place });
  });
}

/** A formula of a builder, or a list of them. */
export type ArrayFormula = Expr | readonly (readonly Expr[])[];

/** Parses a formula, or a list or matrix of them, in which names may stand for vectors and matrices. */
export function parseArrayFormula(given: Formula | FormulaList, place: Place): ArrayFormula {
  const parse = (formula: unknown): Expr => parseFormula(formula as Formula, place, { operators: ARRAY_FUNCTIONS });
  if (!isList(given)) return parse(given);
  if (given.length === 0) throw new ModelError("The list is empty", { place });
  return Array.from(given as ArrayLike<unknown>, (row) => isList(row) ? Array.from(row, parse) : [parse(row)]);
}

const SYMBOLS: Partial<Record<Expr["kind"], string>> = { sum: '"+"', and: '"&"', or: '"|"', conditional: '"? :"' };

/** Writes a formula out in scalars. `*` is the matrix product, and all else works entry by entry. */
export function expandFormula(formula: ArrayFormula, lookup: ArrayLookup, place: Place): FormulaArray {
  const expand = (part: Expr): FormulaArray => expandFormula(part, lookup, place);
  if (!("kind" in formula)) return joinRows(formula.map((row) => joinColumns(row.map(expand), place)), place);
  if (formula.kind === "name") return lookup(formula.name) ?? scalarArray(formula);
  if (!("args" in formula)) return scalarArray(formula);
  const parts = formula.args.map(expand);
  if (formula.kind === "product") return multiplyArrays(parts, place);
  if (formula.kind === "call" && ARRAY_FUNCTIONS.includes(formula.name)) {
    if (formula.name === "transpose") return transposeArray(parts[0], place);
    return reduceArray(REDUCTIONS[formula.name as keyof typeof REDUCTIONS], parts[0], place);
  }
  const matrix = (formula.kind === "power" ? parts : formula.kind === "divide" ? [parts[1]] : []).find((part) =>
    !isScalar(part)
  );
  if (matrix) {
    throw new ModelError(`A power or a divisor must be a scalar, but this one is ${describeShape(matrix)}`, { place });
  }
  const what = "relation" in formula
    ? `"${formula.relation}"`
    : "name" in formula
    ? formula.name
    : SYMBOLS[formula.kind];
  return entrywise(what ?? "this formula", parts, place, (args) => ({ ...formula, args }) as Expr);
}

/** A name that takes its shape from its formula. */
export interface Defined {
  readonly name: string;
  readonly formula: ArrayFormula;
  readonly place: Place;
}

/**
 * Expands definitions that may mention one another, and adds to `arrays` each that is a vector or a matrix. Gives
 * the scalars of each definition, with their formulas.
 */
export function expandDefinitions(
  definitions: readonly Defined[],
  arrays: Map<string, FormulaArray>,
): { name: string; expr: Expr }[][] {
  const position = new Map(definitions.map(({ name }, i) => [name, i]));
  const mentions = definitions.map(({ formula }) =>
    ("kind" in formula ? [formula] : formula.flat()).flatMap((expr) => [...namesIn(expr)]).flatMap((name) =>
      position.get(name) ?? []
    )
  );
  const scalars: { name: string; expr: Expr }[][] = [];
  for (const i of strongComponents(mentions).flat()) {
    const { name, formula, place } = definitions[i];
    const value = expandFormula(formula, (other) => arrays.get(other), place);
    const staysScalar = isScalar(value) && "kind" in formula;
    const names = staysScalar ? [name] : entryNames(name, value);
    if (!staysScalar) arrays.set(name, arrayOfNames(names, value));
    scalars[i] = names.map((entry, k) => ({ name: entry, expr: value.entries[k] }));
  }
  return scalars;
}
