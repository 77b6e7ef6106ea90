import type { Located, SignalType } from "../../../model/source.ts";
import { ModelError } from "../../../support/errors.ts";
import { suggestName } from "../../../support/suggest.ts";
import type { Expr } from "../../../maths/expr/ast.ts";
import { checkName } from "../../../maths/expr/tokenize.ts";
import type { Scanner, Token } from "./scanner.ts";

/** What a name stands for. */
export type Role = "state" | "input" | "output" | "auxiliary" | "parameter";

/** A declared name, filled in as the file is read. */
export interface Declaration {
  readonly token: Token;
  readonly role: Role;
  readonly type: SignalType;
  bounds?: { readonly lower: Expr; readonly upper: Expr };
  /** A parameter's value, a state's next value, or the present value of another signal. */
  definition?: Located;
  /** Where a formula first reads it. */
  firstUse?: Token;
}

/** A declaration as messages call it, such as `a BOOL input`. */
export function describeDeclaration({ type, role }: Pick<Declaration, "type" | "role">): string {
  return `a ${type === "real" ? "REAL" : "BOOL"} ${role}`;
}

/** The names of one file. */
export class Scope {
  readonly #scanner: Scanner;
  readonly declarations: Map<string, Declaration> = new Map();

  constructor(scanner: Scanner) {
    this.#scanner = scanner;
  }

  declare(declaration: Declaration): void {
    const { token } = declaration, place = this.#scanner.place(token);
    checkName(token.text, place);
    const earlier = this.declarations.get(token.text);
    if (earlier) {
      throw new ModelError(
        `"${token.text}" is declared twice: line ${earlier.token.line} makes it ${describeDeclaration(earlier)}`,
        { place, hint: "Rename or remove one of them" },
      );
    }
    if (!/^[A-Za-z]\w*$/.test(token.text)) {
      this.#scanner.warnBeyond('A name that starts with "_" or is not in ASCII', token);
    }
    this.declarations.set(token.text, declaration);
  }

  /** The declaration of a name, or an error that suggests what was meant. */
  find(token: Token): Declaration {
    const found = this.declarations.get(token.text);
    if (found) return found;
    this.#scanner.refuseHysdel3(token);
    throw new ModelError(`Unknown name "${token.text}"`, {
      place: this.#scanner.place(token),
      hint: this.#hintFor(token.text),
    });
  }

  #hintFor(name: string): string {
    if (/^inf(inity)?$/i.test(name)) return "HYSDEL has no infinity: leave the bounds out, or give finite ones";
    if (/^nan$/i.test(name)) return "NaN is not a number that a model can hold: check what wrote this file";
    const nearest = suggestName(name, [...this.declarations.keys(), "pi", "TRUE", "FALSE"]);
    return nearest.startsWith("Did") ? nearest : "Declare it before its first use";
  }
}
