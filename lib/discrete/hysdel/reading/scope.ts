// The names of one HYSDEL file, and the constants that its sizes, indices and loops depend on.

import { type Expr, namesIn } from "../../../maths/expr/ast.ts";
import { evaluateConstant } from "../../../maths/expr/constant.ts";
import { checkName } from "../../../maths/expr/tokenize.ts";
import type { Rational } from "../../../maths/numeric/rational.ts";
import { arrayOfNames, type FormulaArray, type Shape } from "../../../model/arrays.ts";
import { evaluateParameters, type ParameterValues, withParameterValues } from "../../../model/parameters.ts";
import type { Located, SignalType, SourceParameter } from "../../../model/source.ts";
import { entryNames, spreadValues } from "../../../model/vectors.ts";
import { ModelError } from "../../../support/errors.ts";
import { nearestName } from "../../../support/suggest.ts";
import type { Scanner, Token } from "./scanner.ts";

/** What a name stands for. */
export type Role = "state" | "input" | "output" | "auxiliary" | "parameter";

/** A scalar, or one entry of a vector or matrix, filled in as the file is read. */
export interface Scalar {
  /** Its name in the model. */
  readonly name: string;
  readonly declaration: Declaration;
  bounds?: { readonly lower: Expr; readonly upper: Expr };
  /** A parameter's value, a state's next value, or the present value of another signal. */
  definition?: Located;
  /** Where a formula first reads it. */
  firstUse?: Token;
}

/** A declared name. */
export interface Declaration {
  readonly token: Token;
  readonly role: Role;
  readonly type: SignalType;
  /** The names of its scalars. */
  readonly array: FormulaArray;
  /** Whether it belongs to a module, as `tank.level` does. */
  readonly isMember: boolean;
}

/** A declaration as messages call it, such as `a BOOL input`. */
export function describeDeclaration({ type, role, isMember }: Omit<Declaration, "token" | "array">): string {
  return `a ${type === "real" ? "REAL" : "BOOL"} ${role}${isMember ? " of a module" : ""}`;
}

/** The names of one file. */
export class Scope {
  readonly declarations: Map<string, Declaration> = new Map();
  readonly scalars: Map<string, Scalar> = new Map();
  /** The present value of each index whose loop is being read. */
  readonly indices: Map<string, Expr> = new Map();
  /** The parameters that have shaped the model, and so cannot change later. */
  readonly fixed: Map<string, Rational> = new Map();
  readonly #scanner: Scanner;
  readonly #params: ParameterValues;

  /** `params` are the caller's values, which sizes must follow. */
  constructor(scanner: Scanner, params: ParameterValues) {
    this.#scanner = scanner;
    this.#params = params;
  }

  /** Declares a scalar, or a vector or matrix if it has a shape. */
  declare(head: Pick<Declaration, "token" | "role" | "type">, shape?: Shape): Scalar[] {
    const { token } = head;
    checkName(token.text, this.#scanner.place(token));
    if (!/^[A-Za-z]\w*$/.test(token.text)) {
      this.#scanner.warnBeyond('A name that starts with "_" or is not in ASCII', token);
    }
    this.checkFree(token);
    const names = shape ? this.#entryNames(token, shape) : [token.text];
    return this.add({ ...head, array: arrayOfNames(names, shape), isMember: false });
  }

  /** Refuses a name that is taken. */
  checkFree(token: Token): void {
    const earlier = this.declarations.get(token.text);
    if (!earlier) return;
    throw new ModelError(
      `"${token.text}" is declared twice: line ${earlier.token.line} makes it ${describeDeclaration(earlier)}`,
      { place: this.#scanner.place(token), hint: "Rename or remove one of them" },
    );
  }

  /** Enters a declaration whose scalars have their names already. */
  add(declaration: Declaration): Scalar[] {
    this.#scanner.spend(declaration.array.entries.length);
    this.declarations.set(declaration.token.text, declaration);
    const scalars = declaration.array.entries.flatMap((entry) => [...namesIn(entry)]).map((name) => ({
      name,
      declaration,
    }));
    for (const scalar of scalars) this.scalars.set(scalar.name, scalar);
    return scalars;
  }

  /** The scalars that an array of names stands for. */
  scalarsOf({ entries }: FormulaArray): Scalar[] {
    return entries.flatMap((entry) => [...namesIn(entry)]).map((name) => this.scalars.get(name)!);
  }

  /** The declaration of a name, or an error that suggests what was meant. */
  find(token: Token): Declaration {
    const found = this.declarations.get(token.text);
    if (found) return found;
    throw new ModelError(`Unknown name "${token.text}"`, {
      place: this.#scanner.place(token),
      hint: this.#hintFor(token.text),
    });
  }

  /** The value of a constant formula now. The parameters in it are fixed from here on. */
  valueOf(expr: Expr, token: Token): Rational {
    const open = new Set([...namesIn(expr)].filter((name) => !this.fixed.has(name)));
    if (open.size > 0) this.#fix(open);
    return evaluateConstant(expr, this.fixed, this.#scanner.place(token));
  }

  /** Works out these parameters and those that they are built from. The caller's values go before the file's. */
  #fix(names: ReadonlySet<string>): void {
    const isParameter = (name: string): boolean => this.scalars.get(name)?.declaration.role === "parameter";
    const given = new Map(spreadValues(this.#params, isParameter, "parameter", {}));
    const needed = new Set(names);
    for (const name of needed) {
      const { definition } = this.scalars.get(name)!;
      if (definition && !given.has(name)) namesIn(definition.expr).forEach((other) => needed.add(other));
    }
    this.#scanner.spend(given.size + needed.size);
    const { parameters } = withParameterValues(
      { name: "", parameters: [...needed].map((name) => this.parameterOf(this.scalars.get(name)!)) },
      Object.fromEntries([...given].filter(([name]) => needed.has(name))) as ParameterValues,
    );
    evaluateParameters(parameters).forEach((value, name) => this.fixed.set(name, value));
  }

  /** A scalar of a parameter as the model keeps it. */
  parameterOf({ name, declaration, definition }: Scalar): SourceParameter {
    return { name, place: this.#scanner.place(declaration.token), ...definition && { value: definition.expr } };
  }

  /** `x1`, `x2`, …, or `x_1`, `x_2`, … if the file has other uses for those names, or for the one after the last. */
  #entryNames(token: Token, shape: Shape): string[] {
    const isTaken = (name: string): boolean => this.scalars.has(name) || this.#scanner.words.has(name);
    const [plain, underscored] = [undefined, "_"].map((separator) => entryNames(token.text, shape, separator));
    const following = entryNames(token.text, { rows: plain.length + 1, columns: 1 }).at(-1)!;
    if (!plain.some(isTaken) && !isTaken(following)) return plain;
    const taken = underscored.find(isTaken);
    if (taken === undefined) return underscored;
    throw new ModelError(`An entry of "${token.text}" needs the name "${taken}", which is taken`, {
      place: this.#scanner.place(token),
      hint: "Rename one of them",
    });
  }

  #hintFor(name: string): string {
    if (/^inf(inity)?$/i.test(name)) return "HYSDEL has no infinity: leave the bounds out, or give finite ones";
    if (/^nan$/i.test(name)) return "NaN is not a number that a model can hold: check what wrote this file";
    const nearest = nearestName(name, [...this.declarations.keys(), "pi", "TRUE", "FALSE"]);
    return nearest === undefined ? "Declare it before its first use" : `Did you mean "${nearest}"?`;
  }
}
