// The forms that HYSDEL 3 takes from MATLAB: matrices in square brackets, ranges and subscripts.

import { numberExpr } from "../../../maths/expr/ast.ts";
import { Rational } from "../../../maths/numeric/rational.ts";
import { arrayOf, describeShape, type FormulaArray, isVector, joinColumns, joinRows } from "../../../model/arrays.ts";
import type { Scanner, Token } from "./scanner.ts";
import { mayBeTruth, type Term, type Terms } from "./terms.ts";

/** What holds directly inside a pair of brackets. */
export interface Enclosure {
  /** If they are those of a matrix, the symbols that stand directly in it. */
  readonly matrixSymbols?: ReadonlySet<string>;
  /** The value of `end` in a subscript. */
  readonly end?: number;
}

/** Reads a whole formula inside brackets. */
type ReadInside = (enclosure: Enclosure) => Term;

/** Reads those forms, with a reader of formulas for their parts. */
export class MatrixSyntax {
  readonly #scanner: Scanner;
  readonly #terms: Terms;
  readonly #readInside: ReadInside;

  constructor(scanner: Scanner, terms: Terms, readInside: ReadInside) {
    this.#scanner = scanner;
    this.#terms = terms;
    this.#readInside = readInside;
  }

  /** A matrix such as `[1, 2; 3, 4]`, whose parts may be matrices. */
  matrix(): Term {
    const scanner = this.#scanner;
    const matrixSymbols = scanner.symbolsInBrackets();
    const start = scanner.expect("[");
    const rows: Term[][] = [[]];
    while (!scanner.accept("]")) {
      rows.at(-1)!.push(this.#readInside({ matrixSymbols }));
      const { next, previous } = scanner;
      if (scanner.accept(",") || next.text === "]") continue;
      if (scanner.accept(";") || next.line > previous.line) rows.push([]);
      else if (!next.followsBlank) {
        scanner.failExpecting(
          [",", ";", "]"],
          `The bracket at line ${start.line}, column ${start.column} is still open`,
        );
      }
    }
    const parts = rows.flat();
    const holdsTruths = parts.some(({ type }) => type === "boolean") && parts.every(mayBeTruth);
    const type = holdsTruths ? "boolean" : "real";
    const lines = rows.map((row) =>
      this.#terms.derive(type, row.map((part) => this.#terms.as(type, part)), joinColumns, row[0]?.start ?? start)
    );
    const matrix = this.#terms.derive(type, lines, joinRows, start);
    // Joining adds no level to any entry.
    return { ...matrix, height: matrix.height - 2 };
  }

  /**
   * Whether the sign or bracket that comes next starts another entry, as in `[1 -2 (3)]`. MATLAB says so, while a
   * grammar that skips blanks does not. So it does only where the author has no comma or semicolon for that purpose.
   */
  startsEntry({ matrixSymbols }: Enclosure): boolean {
    if (!matrixSymbols) return false;
    const { next, previous } = this.#scanner;
    const byLine = next.line > previous.line;
    const byBlank = next.followsBlank && (next.text === "(" || !next.precedesBlank);
    if (byLine && !matrixSymbols.has(";") || byBlank && !matrixSymbols.has(",")) return true;
    if (byLine || byBlank) {
      const reading = `This "${next.text}" continues an entry of the matrix, where MATLAB would start another`;
      this.#scanner.warn(`${reading}. Add a comma, a semicolon or brackets to be clear`, next);
    }
    return false;
  }

  /** The row `first:last` or `first:step:last`, which may be empty. */
  range(parts: readonly Term[]): Term {
    if (parts.length > 3) this.#scanner.fail("A range has at most two colons", "Write first:step:last", parts[3].start);
    const values = parts.map((part) => this.#terms.valueOf(part, "Each part of a range"));
    const [first, step, last] = values.length === 3 ? values : [values[0], Rational.ONE, values[1]];
    const columns = step.sign === 0 ? 0 : Math.max(0, Number(last.sub(first).div(step).floor()) + 1);
    const entry = (_: number, k: number) => numberExpr(first.add(step.mul(Rational.from(k))));
    return this.#terms.derive("real", parts, (_, place) => arrayOf({ rows: 1, columns }, place, entry));
  }

  /** The entries of `array` that the subscripts in the next brackets pick. `name` is the token before them. */
  subscripted(name: Token, array: FormulaArray): FormulaArray {
    const scanner = this.#scanner;
    const place = scanner.place(name);
    const hasTwo = scanner.symbolsInBrackets().has(",");
    scanner.expect("(");
    const first = this.#subscript(name, array, hasTwo ? array.rows : array.entries.length);
    const second = hasTwo && scanner.expect(",") ? this.#subscript(name, array, array.columns) : undefined;
    scanner.expect(")", "A matrix has at most two subscripts");
    const { positions } = first;
    if (second) {
      const shape = { rows: positions.length, columns: second.positions.length };
      scanner.spend(shape.rows * shape.columns);
      return arrayOf(shape, place, (i, j) => array.entries[second.positions[j] * array.rows + positions[i]]);
    }
    // Part of a vector lies as the vector does. Otherwise the result has the shape of the subscript.
    const keepsDirection = first.shape && isVector(first.shape) && isVector(array) && array.entries.length > 1;
    const isRow = keepsDirection && array.rows === 1;
    const line = { rows: isRow ? 1 : positions.length, columns: isRow ? positions.length : 1 };
    const { rows, columns } = keepsDirection ? line : first.shape ?? line;
    return { rows, columns, entries: positions.map((k) => array.entries[k]) };
  }

  /** Positions from 0, and the shape in which they were written. A lone colon picks all, and has no shape. */
  #subscript(name: Token, array: FormulaArray, end: number): { positions: number[]; shape?: FormulaArray } {
    if (this.#scanner.accept(":")) {
      this.#scanner.spend(end);
      return { positions: Array.from({ length: end }, (_, k) => k) };
    }
    const term = this.#readInside({ end });
    const positions = this.#terms.valuesOf(term, "An index").map((index) => {
      if (index.denominator === 1n && index.numerator >= 1n && index.numerator <= end) return index.toNumber() - 1;
      return this.#terms.fail(
        `The index ${index} is not one of 1 to ${end}, as "${name.text}" is ${describeShape(array)}`,
        array.entries.length === 1
          ? `For a product, write ${name.text}*(…)`
          : "Indices are whole numbers, and start at 1",
        term.start,
      );
    });
    return { positions, shape: term.value };
  }
}
