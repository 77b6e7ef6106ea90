// Vector signals and matrix parameters. Their entries are ordinary scalars, and only their names tie them together:
// `x1`, `x2`, … make up the vector `x`, and `A_1_1`, `A_2_1`, … the matrix `A`.

import { type Expr, namesIn } from "../maths/expr/ast.ts";
import { type Formula, parseFormula } from "../maths/expr/parse.ts";
import { isCyclic, strongComponents } from "../maths/graph/components.ts";
import { isList } from "../support/check.ts";
import { InputError, ModelError, type Place } from "../support/errors.ts";
import {
  arrayOfNames,
  describeShape,
  diagonalArray,
  entrywise,
  type FormulaArray,
  isScalar,
  isVector,
  joinColumns,
  joinRows,
  multiplyArrays,
  raiseArray,
  reduceArray,
  scalarArray,
  type Shape,
  transposeArray,
} from "./arrays.ts";

/** A list of formulas, which is a column, or a matrix of them by rows. */
export type FormulaList = readonly Formula[] | readonly (readonly Formula[])[];

/** The vector or matrix that a name stands for, if it is not a scalar. */
export type ArrayLookup = (name: string) => FormulaArray | undefined;

const WHOLE_FUNCTIONS = new Map<string, (array: FormulaArray, place: Place) => FormulaArray>([
  ["sum", (array, place) => reduceArray("sum", array, place)],
  ["all", (array, place) => reduceArray("and", array, place)],
  ["any", (array, place) => reduceArray("or", array, place)],
  ["transpose", transposeArray],
  ["diag", diagonalArray],
]);

/** The functions of whole vectors that builders' formulas may call. */
const ARRAY_FUNCTIONS: readonly string[] = [...WHOLE_FUNCTIONS.keys()];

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

/** Refuses a name that would be taken for an entry of a vector or matrix, as `x3` beside an `x` of two entries. */
export function checkEntryNames(
  arrays: ReadonlyMap<string, FormulaArray>,
  scalars: readonly string[],
  place: Place,
): void {
  const names = new Set(scalars);
  for (const [name, { entries }] of arrays) {
    if (names.has(name)) throw new ModelError(`"${name}" is declared twice`, { place, hint: "Rename or remove one" });
    const own = new Set(entries.flatMap((entry) => [...namesIn(entry)]));
    const stranger = findEntries(name, (entry) => names.has(entry))?.names.find((entry) => !own.has(entry));
    if (stranger === undefined) continue;
    throw new ModelError(`"${stranger}" would be taken for an entry of "${name}"`, {
      place,
      hint: "Rename one of them",
    });
  }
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
    const liesRight = found && (isVector(target) ? isVector(found) : found.rows === target.rows);
    if (liesRight && found.items.length === target.names.length) {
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

/** An operation as messages call it. */
function describeOperation(expr: Expr): string {
  if ("relation" in expr) return `"${expr.relation}"`;
  return "name" in expr ? expr.name : SYMBOLS[expr.kind] ?? "this formula";
}

function expandPower(base: FormulaArray, exponent: FormulaArray, place: Place): FormulaArray {
  const [count] = exponent.entries;
  if (isScalar(exponent) && count.kind === "number" && Number.isSafeInteger(count.value.toNumber())) {
    if (count.value.sign >= 0) return raiseArray(base, count.value.toNumber(), place);
  }
  throw new ModelError(`There is no power of ${describeShape(base)} to this exponent`, {
    place,
    hint: "A square matrix can be raised to a whole number that is written out",
  });
}

/** Writes a formula out in scalars. `*` and `^` are those of matrices, and all else works entry by entry. */
export function expandFormula(formula: ArrayFormula, lookup: ArrayLookup, place: Place): FormulaArray {
  const expand = (part: Expr): FormulaArray => expandFormula(part, lookup, place);
  if (!("kind" in formula)) return joinRows(formula.map((row) => joinColumns(row.map(expand), place)), place);
  if (formula.kind === "name") return lookup(formula.name) ?? scalarArray(formula);
  if (!("args" in formula)) return scalarArray(formula);
  const parts = formula.args.map(expand);
  const wholeFunction = formula.kind === "call" ? WHOLE_FUNCTIONS.get(formula.name) : undefined;
  if (wholeFunction) return wholeFunction(parts[0], place);
  if (formula.kind === "product") return multiplyArrays(parts, place);
  if (formula.kind === "power" && !parts.every(isScalar)) return expandPower(parts[0], parts[1], place);
  if (formula.kind === "divide" && !isVector(parts[1])) {
    throw new ModelError(`The divisor is a matrix of ${describeShape(parts[1])}`, { place });
  }
  return entrywise(describeOperation(formula), parts, place, (args) => ({ ...formula, args }) as Expr);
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
  for (const component of strongComponents(mentions)) {
    for (const i of component) {
      const { name, formula, place } = definitions[i];
      const value = expandFormula(formula, (other) => arrays.get(other), place);
      const staysScalar = isScalar(value) && "kind" in formula;
      if (!staysScalar && isCyclic(mentions, component)) {
        throw new ModelError(`The size of "${name}" is not known, since it is defined through itself`, {
          place,
          hint: "For an algebraic loop, declare it with { size }, and give its formula in always",
        });
      }
      const names = staysScalar ? [name] : entryNames(name, value);
      if (!staysScalar) arrays.set(name, arrayOfNames(names, value));
      scalars[i] = names.map((entry, k) => ({ name: entry, expr: value.entries[k] }));
    }
  }
  return scalars;
}
