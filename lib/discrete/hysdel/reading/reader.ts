// The blocks and sections of a HYSDEL file.

import type { Located, SignalType } from "../../../model/source.ts";
import { ModelError } from "../../../support/errors.ts";
import { type Expr, namesIn, numberExpr } from "../../../maths/expr/ast.ts";
import { FormulaReader } from "./formula.ts";
import type { Scanner, Token } from "./scanner.ts";
import { type Declaration, describeDeclaration, type Role, Scope } from "./scope.ts";

/** What a file holds. */
export interface HysdelSystem {
  readonly name: string;
  readonly declarations: readonly Declaration[];
  readonly constraints: readonly Located[];
}

const INTERFACE_BLOCKS: Readonly<Record<string, Role>> = {
  STATE: "state",
  INPUT: "input",
  OUTPUT: "output",
  PARAMETER: "parameter",
};

const SECTIONS = ["AUX", "AD", "DA", "LOGIC", "LINEAR", "CONTINUOUS", "AUTOMATA", "OUTPUT", "MUST"];

/** The sections that may define each kind of name. */
const DEFINED_IN: Readonly<Partial<Record<Role, Record<SignalType, readonly string[]>>>> = {
  state: { real: ["CONTINUOUS"], boolean: ["AUTOMATA"] },
  output: { real: ["OUTPUT"], boolean: ["OUTPUT"] },
  auxiliary: { real: ["LINEAR", "DA"], boolean: ["LOGIC", "AD"] },
};

function isAtMostZero(expr: Expr): boolean {
  if (expr.kind !== "compare" || expr.relation !== "<=") return false;
  return expr.args[1].kind === "number" && expr.args[1].value.sign === 0;
}

class SystemReader {
  readonly #scanner: Scanner;
  readonly #scope: Scope;
  readonly #formulas: FormulaReader;
  readonly #constraints: Located[] = [];

  constructor(scanner: Scanner) {
    this.#scanner = scanner;
    this.#scope = new Scope(scanner);
    this.#formulas = new FormulaReader(scanner, this.#scope);
  }

  read(): HysdelSystem {
    const scanner = this.#scanner;
    scanner.expect("SYSTEM", "Pass the contents of a HYSDEL file, which start with SYSTEM name {");
    const name = this.#name().text;
    scanner.expect("{");
    scanner.expect("INTERFACE");
    this.#blocks(Object.keys(INTERFACE_BLOCKS), (block) => this.#declarations(INTERFACE_BLOCKS[block.text], block));
    scanner.expect("IMPLEMENTATION");
    this.#blocks(SECTIONS, (section, index) => this.#section(section, index));
    scanner.expect("}");
    scanner.finish();
    return { name, declarations: [...this.#scope.declarations.values()], constraints: this.#constraints };
  }

  #name(): Token {
    const { kind, text } = this.#scanner.next;
    if (kind === "name") return this.#scanner.take();
    const hint = SECTIONS.includes(text) ? 'Check for a missing "}" before it' : `"${text}" is a reserved word`;
    return this.#scanner.failExpecting("a name", kind === "keyword" ? hint : undefined);
  }

  /** Reads items between braces, and returns how many there were. */
  #braced(readItem: (index: number) => void): number {
    let count = 0;
    this.#scanner.expect("{");
    while (!this.#scanner.accept("}")) {
      const stray = this.#scanner.accept(";");
      if (stray) this.#scanner.warnBeyond("A semicolon that ends no item", stray);
      else readItem(count++);
    }
    return count;
  }

  #blocks(keywords: readonly string[], readBlock: (keyword: Token, index: number) => void): void {
    this.#braced((index) => {
      if (!keywords.includes(this.#scanner.next.text)) this.#scanner.failExpecting([...keywords, "}"]);
      readBlock(this.#scanner.take(), index);
    });
  }

  #declarations(role: Role, block: Token): void {
    const scanner = this.#scanner;
    const count = this.#braced(() => {
      const keyword = scanner.accept("REAL") ?? scanner.accept("BOOL") ?? scanner.failExpecting(["REAL", "BOOL", "}"]);
      do this.#declaration(role, keyword.text === "REAL" ? "real" : "boolean"); while (scanner.accept(","));
      scanner.endItem();
    });
    if (count === 0) scanner.warnBeyond("An empty block of declarations", block);
  }

  #declaration(role: Role, type: SignalType): void {
    const scanner = this.#scanner, token = this.#name();
    const declaration: Declaration = { token, role, type };
    if (scanner.next.text === "(") scanner.failHysdel3(`The vector or matrix "${token.text}(…)"`, token);
    if (scanner.next.text === "[") declaration.bounds = this.#bounds(declaration);
    if (role === "parameter" && scanner.accept("=")) {
      const expr = type === "real" ? this.#formulas.readConstant("A parameter") : this.#truthValue();
      declaration.definition = { expr, place: scanner.place(token) };
    } else if (role === "parameter" && type === "boolean") scanner.warnBeyond("A BOOL parameter with no value", token);
    else if (scanner.next.text === "=") {
      scanner.fail(
        `"${token.text}" is ${describeDeclaration(declaration)}, and only a parameter takes a value here`,
        "Define it in IMPLEMENTATION, or pass its value to step or simulate",
      );
    }
    this.#scope.declare(declaration);
  }

  /** A BOOL parameter is held as 0 or 1, which is how real formulas see it. */
  #truthValue(): Expr {
    const scanner = this.#scanner;
    const token = scanner.accept("TRUE") ?? scanner.accept("FALSE") ?? scanner.failExpecting(["TRUE", "FALSE"]);
    return numberExpr(token.text === "TRUE" ? 1 : 0);
  }

  #bounds({ role, type }: Declaration): Declaration["bounds"] {
    if (type === "boolean") this.#scanner.fail("A BOOL variable takes no bounds", "Remove them, or declare it REAL");
    if (role === "parameter") this.#scanner.failHysdel3("A parameter with bounds");
    if (role === "output") this.#scanner.warnBeyond("An output with bounds", this.#scanner.next);
    const [lower, upper] = this.#constants(2, "Write bounds as [min, max], with a point in decimals");
    return { lower, upper };
  }

  #constants(count: number, hint: string): Expr[] {
    const values = Array.from({ length: count }, (_, i) => {
      this.#scanner.expect(i === 0 ? "[" : ",", hint);
      return this.#formulas.readConstant("A bound");
    });
    this.#scanner.expect("]", hint);
    return values;
  }

  /** The triple only sizes the compiler's big-M constants, so it is checked and dropped. */
  #skipTriple(): void {
    if (this.#scanner.next.text === "[") this.#constants(3, "Write [min, max, eps] here, or leave it out");
  }

  #section(section: Token, index: number): void {
    if (section.text === "AUX") {
      if (index > 0) this.#scanner.warnBeyond("An AUX block that does not come first", section);
      return this.#declarations("auxiliary", section);
    }
    this.#braced(() => {
      this.#formulas.comparisons.length = 0;
      if (section.text === "MUST") this.#constraint();
      else this.#definition(section.text);
      this.#scanner.endItem();
    });
  }

  #constraint(): void {
    const start = this.#scanner.next;
    if (SECTIONS.includes(start.text)) this.#scanner.failExpecting(["}"], "MUST is still open");
    const { expr } = this.#formulas.read("boolean");
    this.#checkComparisons(expr.kind === "compare");
    this.#constraints.push({ expr, place: this.#scanner.place(start) });
  }

  #definition(section: string): void {
    const token = this.#name(), target = this.#scope.find(token), place = this.#scanner.place(token);
    this.#checkTarget(target, section, token);
    if (this.#scanner.next.text === "(") this.#scanner.failHysdel3(`The indexed name "${token.text}(…)"`, token);
    this.#scanner.expect("=");
    const expr = section === "DA" ? this.#switched() : section === "AD" ? this.#event() : this.#plain(target.type);
    if (target.role !== "state" && namesIn(expr).has(token.text)) {
      throw new ModelError(`"${token.text}" is defined through itself`, {
        place,
        hint: "Solve the equation for it, or make it a state if its previous value is meant",
      });
    }
    target.definition = { expr, place };
  }

  #checkTarget(target: Declaration, section: string, token: Token): void {
    const place = this.#scanner.place(token), sections = DEFINED_IN[target.role]?.[target.type];
    if (!sections?.includes(section)) {
      throw new ModelError(`${section} cannot define "${token.text}", which is ${describeDeclaration(target)}`, {
        place,
        hint: sections ? `Define it in ${sections.join(" or ")}` : "Declare an auxiliary or a state for this value",
      });
    }
    if (target.definition) {
      throw new ModelError(`"${token.text}" is defined twice, here and at line ${target.definition.place.line}`, {
        place,
        hint: "Remove one definition, or check the name",
      });
    }
  }

  /** The compiler allows a comparison only as the whole of an AD or MUST item. */
  #checkComparisons(isWholeItem: boolean): void {
    const { comparisons } = this.#formulas;
    if (comparisons.length > (isWholeItem ? 1 : 0)) {
      this.#scanner.warnBeyond("A comparison that is not a whole AD or MUST item", comparisons[0]);
    }
  }

  #plain(type: SignalType): Expr {
    const { expr } = this.#formulas.read(type);
    this.#checkComparisons(false);
    return expr;
  }

  #event(): Expr {
    const { expr, start } = this.#formulas.read("boolean");
    if (expr.kind !== "compare") this.#scanner.warnBeyond("A logic formula in AD", start);
    this.#checkComparisons(true);
    if (this.#scanner.next.text === "[" && !isAtMostZero(expr)) {
      this.#scanner.warnBeyond('A triple after anything but "<= 0"', this.#scanner.next);
    }
    this.#skipTriple();
    return expr;
  }

  #switched(): Expr {
    const scanner = this.#scanner, hint = "Write z = {IF d THEN x ELSE y}";
    const branch = (): Expr => {
      const { expr } = this.#formulas.read("real");
      this.#skipTriple();
      return expr;
    };
    scanner.expect("{", hint);
    scanner.expect("IF", hint);
    const condition = this.#formulas.read("boolean").expr;
    scanner.expect("THEN", hint);
    const whenTrue = branch(), whenFalse = scanner.accept("ELSE") ? branch() : numberExpr(0);
    if (!scanner.accept("}")) scanner.failExpecting(["ELSE", "}"], hint);
    this.#checkComparisons(false);
    return { kind: "conditional", args: [condition, whenTrue, whenFalse] };
  }
}

/** Reads one SYSTEM. Warnings are left in the scanner. */
export function readSystem(scanner: Scanner): HysdelSystem {
  return new SystemReader(scanner).read();
}
