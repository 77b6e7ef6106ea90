// The blocks and sections of a HYSDEL file.

import { type Expr, joinExprs, namesIn } from "../../../maths/expr/ast.ts";
import { checkName } from "../../../maths/expr/tokenize.ts";
import {
  entrywise,
  fitArray,
  type FormulaArray,
  isScalar,
  isVector,
  scalarArray,
  symbolsIn,
} from "../../../model/arrays.ts";
import type { ParameterValues } from "../../../model/parameters.ts";
import type { Located, SignalType } from "../../../model/source.ts";
import { ModelError, type Place } from "../../../support/errors.ts";
import type { DhaSource } from "../../dha/source.ts";
import { FormulaReader } from "./formula.ts";
import { DeclarationReader } from "./interface.ts";
import { addInstance, paramsOfInstance } from "./modules.ts";
import { type Scanner, SECTIONS, type Token } from "./scanner.ts";
import { type Declaration, describeDeclaration, type Role, Scope } from "./scope.ts";
import { assembleSystem, type HysdelSystem } from "./system.ts";
import type { Term } from "./terms.ts";

/** Reads the module of a type, with some values for its parameters. `place` is where it is asked for. */
export type ReadModule = (type: string, params: ParameterValues, place: Place) => HysdelSystem;

const INTERFACE_BLOCKS: Readonly<Record<string, Role>> = {
  STATE: "state",
  INPUT: "input",
  OUTPUT: "output",
  PARAMETER: "parameter",
};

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
  readonly #params: ParameterValues;
  readonly #readModule: ReadModule;
  readonly #scope: Scope;
  readonly #formulas: FormulaReader;
  readonly #declarations: DeclarationReader;
  readonly #constraints: Located[] = [];
  readonly #modules = new Map<string, DhaSource>();

  constructor(scanner: Scanner, params: ParameterValues, readModule: ReadModule) {
    this.#scanner = scanner;
    this.#params = params;
    this.#readModule = readModule;
    this.#scope = new Scope(scanner, params);
    this.#formulas = new FormulaReader(scanner, this.#scope);
    this.#declarations = new DeclarationReader(scanner, this.#scope, this.#formulas);
  }

  read(): HysdelSystem {
    const scanner = this.#scanner;
    scanner.expect("SYSTEM", "Pass the contents of a HYSDEL file, which start with SYSTEM name {");
    const name = this.#plainName().text;
    scanner.expect("{");
    scanner.expect("INTERFACE");
    this.#interface();
    scanner.expect("IMPLEMENTATION");
    this.#blocks(SECTIONS, (section, index) => this.#section(section, index));
    scanner.expect("}");
    scanner.finish();
    const parts = { name, constraints: this.#constraints, modules: [...this.#modules.values()] };
    return assembleSystem(parts, this.#scope, scanner);
  }

  /** A size may name a parameter from further down, so from the first size on, blocks of signals are read last. */
  #interface(): void {
    const scanner = this.#scanner;
    const postponed: (() => void)[] = [];
    this.#blocks([...Object.keys(INTERFACE_BLOCKS), "MODULE"], (block) => {
      if (block.text === "MODULE") return void scanner.braced(() => this.#instances());
      const role = INTERFACE_BLOCKS[block.text];
      const waits = role !== "parameter" && (postponed.length > 0 || this.#declaresSize());
      if (!waits) return this.#declarations.block(role, block);
      const goBack = scanner.mark();
      scanner.skipBrackets();
      postponed.push(() => {
        goBack();
        this.#declarations.block(role, block);
      });
    });
    const goOn = scanner.mark();
    for (const read of postponed) read();
    goOn();
  }

  /** Whether the block that opens next has a size in it. One that is not well formed is read at once, for its error. */
  #declaresSize(): boolean {
    if (this.#scanner.next.text !== "{") return false;
    const symbols = this.#scanner.symbolsInBrackets();
    return symbols.has("(") && !symbols.has("{");
  }

  #plainName(): Token {
    const token = this.#scanner.name();
    if (token.text.includes(".")) checkName(token.text, this.#scanner.place(token));
    return token;
  }

  #blocks(keywords: readonly string[], readBlock: (keyword: Token, index: number) => void): void {
    this.#scanner.braced((index) => {
      if (!keywords.includes(this.#scanner.next.text)) this.#scanner.failExpecting([...keywords, "}"]);
      readBlock(this.#scanner.take(), index);
    });
  }

  /** One item of MODULE: a type, and the names of its instances. */
  #instances(): void {
    const scanner = this.#scanner;
    scanner.useVersion3();
    const type = this.#plainName();
    do {
      const instance = this.#plainName();
      if (this.#modules.has(instance.text)) {
        scanner.fail(`Two modules are named "${instance.text}"`, "Rename one", instance);
      }
      const module = this.#readModule(type.text, paramsOfInstance(this.#params, instance.text), scanner.place(type));
      this.#modules.set(instance.text, addInstance(this.#scope, instance, module));
    } while (scanner.accept(","));
    scanner.endItem();
  }

  /** The triple only sizes the compiler's big-M constants, so it is checked and dropped. */
  #skipTriple(): void {
    if (this.#scanner.next.text === "[") this.#formulas.readConstants(3, "Write [min, max, eps] here, or leave it out");
  }

  #section(section: Token, index: number): void {
    if (section.text !== "AUX") return this.#items(section.text);
    if (index > 0) this.#scanner.warnBeyond("An AUX block that does not come first", section);
    this.#declarations.block("auxiliary", section);
  }

  #items(section: string): void {
    this.#scanner.braced(() => {
      // HYSDEL 2 allows a variable of this name.
      if (!this.#scope.declarations.has("FOR") && this.#scanner.accept("FOR")) return this.#loop(section);
      this.#formulas.comparisons.length = 0;
      if (section === "MUST") this.#constraint();
      else this.#definition(section);
      this.#scanner.endItem();
    });
  }

  /** `FOR (i = range) { … }`. Its body is read once for each value. */
  #loop(section: string): void {
    const scanner = this.#scanner;
    const { indices } = this.#scope;
    const { terms } = this.#formulas;
    const hint = "Write FOR (i = 1:n) { … }";
    scanner.useVersion3();
    scanner.expect("(", hint);
    const index = this.#plainName();
    this.#scope.checkFree(index);
    if (indices.has(index.text)) terms.fail(`An outer loop uses the index "${index.text}"`, "Choose another", index);
    terms.checkNesting(indices.size + 1, index);
    scanner.expect("=", hint);
    const { value, start } = this.#formulas.readConstant("The range of a loop");
    if (value.entries.length > 0 && !isVector(value)) {
      terms.fail("A loop goes through a vector, not a matrix", hint, start);
    }
    scanner.expect(")", hint);
    if (scanner.next.text !== "{") scanner.failExpecting(["{"], hint);
    const goBack = scanner.mark();
    if (value.entries.length === 0) scanner.skipBrackets();
    for (const entry of value.entries) {
      goBack();
      indices.set(index.text, entry);
      this.#items(section);
    }
    indices.delete(index.text);
  }

  #constraint(): void {
    const start = this.#scanner.next;
    if (SECTIONS.includes(start.text)) this.#scanner.failExpecting(["}"], "MUST is still open");
    const { entries } = this.#formulas.read("boolean").value;
    this.#checkComparisons(entries[0]?.kind === "compare");
    for (const expr of entries) {
      this.#scanner.spend(symbolsIn(expr) - 1);
      this.#constraints.push({ expr, place: this.#scanner.place(start) });
    }
  }

  #definition(section: string): void {
    const scanner = this.#scanner;
    const token = scanner.name();
    const place = scanner.place(token);
    const declaration = this.#scope.find(token);
    this.#checkTarget(declaration, section, place);
    if (scanner.next.text === "(") scanner.warnBeyond("An index", token);
    const target = scanner.next.text === "("
      ? this.#formulas.matrices.subscripted(token, declaration.array)
      : declaration.array;
    scanner.expect("=");
    const value = this.#value(section, declaration.type);
    const written = target === declaration.array ? token.text : `${token.text}(…)`;
    const formulas = fitArray(`"${written}"`, target, value, place);
    this.#scope.scalarsOf(target).forEach((scalar, k) => {
      if (scalar.definition) {
        throw new ModelError(`"${scalar.name}" is defined twice, here and at line ${scalar.definition.place.line}`, {
          place,
          hint: "Remove one definition, or check the name",
        });
      }
      scanner.spend(symbolsIn(formulas[k]) - 1);
      if (declaration.role !== "state" && namesIn(formulas[k]).has(scalar.name)) {
        throw new ModelError(`"${scalar.name}" is defined through itself`, {
          place,
          hint: "Solve the equation for it, or make it a state if its previous value is meant",
        });
      }
      scalar.definition = { expr: formulas[k], place };
    });
  }

  #checkTarget(target: Declaration, section: string, place: Place): void {
    // The input of a module is wired by defining it, as an auxiliary is.
    const role = !target.isMember ? target.role : target.role === "input" ? "auxiliary" : undefined;
    const sections = role && DEFINED_IN[role]?.[target.type];
    if (sections?.includes(section)) return;
    throw new ModelError(`${section} cannot define "${target.token.text}", which is ${describeDeclaration(target)}`, {
      place,
      hint: sections ? `Define it in ${sections.join(" or ")}` : "Declare an auxiliary or a state for this value",
    });
  }

  /** The compiler allows a comparison only as the whole of an AD or MUST item. */
  #checkComparisons(isWholeItem: boolean): void {
    const { comparisons } = this.#formulas;
    if (comparisons.length > (isWholeItem ? 1 : 0)) {
      this.#scanner.warnBeyond("A comparison that is not a whole AD or MUST item", comparisons[0]);
    }
  }

  /** What stands after the `=` of an item. */
  #value(section: string, type: SignalType): FormulaArray {
    if (section === "DA") return this.#switched();
    if (section === "AD") return this.#event();
    const { value } = this.#formulas.read(type);
    this.#checkComparisons(false);
    return value;
  }

  #event(): FormulaArray {
    const { value, start } = this.#formulas.read("boolean");
    if (value.entries[0]?.kind !== "compare") this.#scanner.warnBeyond("A logic formula in AD", start);
    this.#checkComparisons(true);
    if (this.#scanner.next.text === "[" && !value.entries.every(isAtMostZero)) {
      this.#scanner.warnBeyond('A triple after anything but "<= 0"', this.#scanner.next);
    }
    this.#skipTriple();
    return value;
  }

  #switched(): FormulaArray {
    const scanner = this.#scanner;
    const { terms } = this.#formulas;
    const hint = "Write z = {IF d THEN x ELSE y}";
    const branch = (): Term => {
      const term = this.#formulas.read("real");
      this.#skipTriple();
      return term;
    };
    scanner.expect("{", hint);
    scanner.expect("IF", hint);
    const condition = this.#condition();
    scanner.expect("THEN", hint);
    const whenTrue = branch();
    const whenFalse = scanner.accept("ELSE") ? branch() : terms.number(0, whenTrue.start);
    if (!scanner.accept("}")) scanner.failExpecting(["ELSE", "}"], hint);
    this.#checkComparisons(false);
    const parts = [condition, whenTrue.value, whenFalse.value];
    const choose = (args: Expr[]): Expr => ({ kind: "conditional", args: [args[0], args[1], args[2]] });
    return entrywise("THEN and ELSE", parts, scanner.place(whenTrue.start), choose);
  }

  /** The condition of an IF. As in MATLAB, a vector holds if all its entries do. */
  #condition(): FormulaArray {
    const { value, start } = this.#formulas.read("boolean");
    if (!isScalar(value)) {
      this.#scanner.warn("IF on a vector asks that all its entries hold. Write all(…), or a FOR loop", start);
    }
    return scalarArray(joinExprs("and", value.entries));
  }
}

/** Reads one SYSTEM. `params` are the caller's values, which sizes and loops follow. */
export function readSystem(scanner: Scanner, params: ParameterValues, readModule: ReadModule): HysdelSystem {
  return new SystemReader(scanner, params, readModule).read();
}
