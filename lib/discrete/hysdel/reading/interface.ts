// The declarations of a HYSDEL file: its INTERFACE, and the AUX block.

import { type Expr, numberExpr } from "../../../maths/expr/ast.ts";
import { checkShape, describeShape, fitArray, isScalar, type Shape } from "../../../model/arrays.ts";
import type { SignalType } from "../../../model/source.ts";
import { ModelError } from "../../../support/errors.ts";
import type { FormulaReader } from "./formula.ts";
import type { Scanner, Token } from "./scanner.ts";
import { describeDeclaration, type Role, type Scalar, type Scope } from "./scope.ts";
import type { Term } from "./terms.ts";

/** Reads blocks of declarations into a scope. */
export class DeclarationReader {
  readonly #scanner: Scanner;
  readonly #scope: Scope;
  readonly #formulas: FormulaReader;
  readonly #setMembers = new Set<string>();

  constructor(scanner: Scanner, scope: Scope, formulas: FormulaReader) {
    this.#scanner = scanner;
    this.#scope = scope;
    this.#formulas = formulas;
  }

  /** Reads one block, whose names have this role. */
  block(role: Role, keyword: Token): void {
    const scanner = this.#scanner;
    const count = scanner.braced(() => {
      const readOne = this.#itemReader(role);
      do readOne(); while (scanner.accept(","));
      scanner.endItem();
    });
    if (count === 0) scanner.warnBeyond("An empty block of declarations", keyword);
  }

  /** Takes the word that starts an item, and gives the reader of each name after it. */
  #itemReader(role: Role): () => void {
    const scanner = this.#scanner;
    if (role === "auxiliary" && scanner.accept("INDEX")) return () => this.#scope.checkFree(scanner.name());
    const keyword = scanner.accept("REAL") ?? scanner.accept("BOOL");
    const isMember = (): boolean => role === "parameter" && scanner.next.text.includes(".");
    if (!keyword && !isMember()) scanner.failExpecting(["REAL", "BOOL", "}"]);
    return () =>
      isMember() || !keyword
        ? this.#memberValue()
        : this.#declaration(role, keyword.text === "REAL" ? "real" : "boolean");
  }

  #declaration(role: Role, type: SignalType): void {
    const scanner = this.#scanner;
    const token = scanner.name();
    const size = scanner.next.text === "(" ? this.#size(token) : undefined;
    const bounds = scanner.next.text === "[" ? this.#bounds(role, type, size) : undefined;
    if (role !== "parameter" && scanner.next.text === "=") {
      scanner.fail(
        `"${token.text}" is ${
          describeDeclaration({ role, type, isMember: false })
        }, and only a parameter takes a value here`,
        "Define it in IMPLEMENTATION, or pass its value to step or simulate",
      );
    }
    const value = scanner.accept("=") ? this.#value(type) : undefined;
    if (role === "parameter" && type === "boolean" && !value) {
      scanner.warnBeyond("A BOOL parameter with no value", token);
    }
    const shape = size ?? (value && !isScalar(value.value) ? value.value : undefined);
    const scalars = this.#scope.declare({ token, role, type }, shape);
    if (value) this.#assign(token, scalars, value);
    if (bounds) this.#bound(token, scalars, bounds);
  }

  /** `tank.area = 2` sets a parameter of a module. */
  #memberValue(): void {
    const token = this.#scanner.name();
    const declaration = this.#scope.find(token);
    if (declaration.role !== "parameter" || !declaration.isMember) {
      this.#scanner.fail(
        `"${token.text}" is ${describeDeclaration(declaration)}`,
        "Only a module's parameter is set here",
        token,
      );
    }
    if (this.#setMembers.has(token.text)) this.#scanner.fail(`"${token.text}" is set twice`, "Remove one value", token);
    this.#setMembers.add(token.text);
    this.#scanner.expect("=");
    this.#assign(token, this.#scope.scalarsOf(declaration.array), this.#value(declaration.type));
  }

  #size(name: Token): Shape {
    const scanner = this.#scanner;
    scanner.useVersion3();
    scanner.expect("(");
    const count = (): number => this.#formulas.terms.countOf(this.#formulas.read("real"), "A size", 1);
    const shape = { rows: count(), columns: scanner.accept(",") ? count() : 1 };
    scanner.expect(")", "A size is (rows) or (rows, columns)");
    checkShape(shape, scanner.place(name));
    return shape;
  }

  #value(type: SignalType): Term {
    if (type === "real") return this.#formulas.readConstant("A parameter");
    const scanner = this.#scanner;
    const starts = scanner.isVersion3 ? ["TRUE", "FALSE", "[", "0", "1"] : ["TRUE", "FALSE", "["];
    if (!starts.includes(scanner.next.text)) scanner.failExpecting(["TRUE", "FALSE"]);
    const term = this.#formulas.read("boolean");
    // A BOOL parameter is held as 0 or 1, which is how real formulas see it.
    const entries = term.value.entries.map((entry) =>
      entry.kind === "boolean"
        ? numberExpr(Number(entry.value))
        : scanner.fail("Expected TRUE or FALSE", undefined, term.start)
    );
    return { ...term, value: { ...term.value, entries } };
  }

  #assign(token: Token, scalars: readonly Scalar[], { value }: Term): void {
    const place = this.#scanner.place(token);
    if (value.entries.length === 0) {
      throw new ModelError(`"${token.text}" is empty`, { place, hint: "Give it a value" });
    }
    fitArray(`"${token.text}"`, scalars[0].declaration.array, value, place).forEach((expr, k) =>
      scalars[k].definition = { expr, place }
    );
  }

  #bounds(role: Role, type: SignalType, size: Shape | undefined): Term["value"] {
    const scanner = this.#scanner;
    if (type === "boolean") scanner.fail("A BOOL variable takes no bounds", "Remove them, or declare it REAL");
    if (role === "parameter") scanner.warnBeyond("A parameter with bounds", scanner.next);
    if (role === "output") scanner.warnBeyond("An output with bounds", scanner.next);
    if (size || scanner.isVersion3 && !scanner.symbolsInBrackets().has(",")) {
      return this.#formulas.readConstant("A bound").value;
    }
    const entries: Expr[] = this.#formulas.readConstants(2, "Write bounds as [min, max], with a point in decimals");
    return { rows: 1, columns: 2, entries };
  }

  #bound(token: Token, scalars: readonly Scalar[], bounds: Term["value"]): void {
    const { rows, columns, entries } = bounds;
    if (columns !== 2 || rows !== 1 && rows !== scalars.length) {
      throw new ModelError(
        `The bounds of "${token.text}" must be ${scalars.length} by 2, but are ${describeShape(bounds)}`,
        {
          place: this.#scanner.place(token),
          hint: "Write one row [min, max] for each entry, or one for all",
        },
      );
    }
    scalars.forEach((scalar, k) => scalar.bounds = { lower: entries[k % rows], upper: entries[rows + k % rows] });
  }
}
