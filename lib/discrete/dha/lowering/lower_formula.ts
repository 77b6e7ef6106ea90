import { ModelError, NotAffineError, type Place } from "../../../support/errors.ts";
import { suggestName } from "../../../support/suggest.ts";
import { type Expr, namesIn, numberExpr, type Relation } from "../../../maths/expr/ast.ts";
import { callOnConstants, invertConstant, multiplyConstants, raiseConstant } from "../../../maths/expr/constant.ts";
import { formatFormula } from "../../../maths/expr/format.ts";
import { CONSTANTS } from "../../../maths/expr/functions.ts";
import { BACKWARD_ARROW_HINT } from "../../../maths/expr/tokenize.ts";
import { Rational } from "../../../maths/numeric/rational.ts";
import {
  and,
  constantLinear,
  FALSE,
  iff,
  negateLinear,
  not,
  or,
  scaleLinear,
  signalLinear,
  subtractLinear,
  sumLinear,
  TRUE,
} from "./algebra.ts";
import type { Definition, Linear, Logic } from "../flat.ts";
import type { Inequality, SignalTable } from "./signal_table.ts";

const NOT_AFFINE_HINT = "A discrete hybrid automaton is affine in each mode: make one factor a parameter, " +
  "or switch between formulas with modes or with c ? a : b";

/** Turns the formulas written at one place into linear and logic ones, making up signals for the parts that switch. */
export class FormulaLowering {
  readonly #table: SignalTable;
  readonly #params: ReadonlyMap<string, Rational>;
  readonly #place: Place;
  readonly #block: string;

  constructor(table: SignalTable, params: ReadonlyMap<string, Rational>, place: Place, block: string) {
    this.#table = table;
    this.#params = params;
    this.#place = place;
    this.#block = block;
  }

  /** Whether a formula is a truth value by its form. */
  isBoolean(expr: Expr): boolean {
    if (expr.kind === "name") return this.#table.declared(expr.name)?.type === "boolean";
    if (expr.kind === "conditional") return this.isBoolean(expr.args[1]) && this.isBoolean(expr.args[2]);
    return ["boolean", "not", "and", "or", "implies", "iff", "compare"].includes(expr.kind);
  }

  /** The definition of a real signal. A conditional at the top needs no signal of its own. */
  realDefinition(expr: Expr): Definition {
    if (expr.kind !== "conditional") return { kind: "linear", value: this.real(expr) };
    const [condition, whenTrue, whenFalse] = expr.args;
    const when = this.logic(condition);
    if (when.kind !== "constant") return choice(when, this.real(whenTrue), this.real(whenFalse));
    // The other branch is not worked out, so that `p != 0 ? x/p : 0` is valid at p = 0.
    for (const name of namesIn(expr)) this.#named(name);
    return { kind: "linear", value: this.real(when.value ? whenTrue : whenFalse) };
  }

  /** A formula as a number. A truth value counts as 1 or 0. */
  real(expr: Expr): Linear {
    if (this.isBoolean(expr)) {
      return this.#derived(expr, choice(this.logic(expr), constantLinear(Rational.ONE), constantLinear(Rational.ZERO)));
    }
    switch (expr.kind) {
      case "number":
        return constantLinear(expr.value);
      case "name":
        return this.#named(expr.name);
      case "negate":
        return negateLinear(this.real(expr.args[0]));
      case "sum":
        return sumLinear(expr.args.map((arg) => this.real(arg)));
      case "product":
        return this.#product(expr, expr.args.map((arg) => this.real(arg)));
      case "divide": {
        const divisor = this.#constant(this.real(expr.args[1]), expr, "divides by a variable");
        return scaleLinear(this.real(expr.args[0]), invertConstant(divisor, expr, this.#place));
      }
      case "power": {
        if (expr.args.every((arg) => this.isBoolean(arg))) {
          throw new ModelError(`${formatFormula(expr)} is a power of truth values`, {
            place: this.#place,
            hint: 'Write "a != b" for an exclusive or',
          });
        }
        const [base, exponent] = expr.args.map((arg) =>
          this.#constant(this.real(arg), expr, "is a power with a variable")
        );
        return constantLinear(raiseConstant(base, exponent, this.#place));
      }
      case "call":
        return this.#call(expr);
      default:
        return this.#derived(expr, this.realDefinition(expr));
    }
  }

  /** A formula as a truth value. */
  logic(expr: Expr): Logic {
    switch (expr.kind) {
      case "boolean":
        return expr.value ? TRUE : FALSE;
      case "not":
        return not(this.logic(expr.args[0]));
      case "and":
        return and(expr.args.map((arg) => this.logic(arg)));
      case "or":
        return or(expr.args.map((arg) => this.logic(arg)));
      case "implies":
        return or([not(this.logic(expr.args[0])), this.logic(expr.args[1])]);
      case "iff":
        return iff(this.logic(expr.args[0]), this.logic(expr.args[1]));
      case "conditional": {
        const [condition, whenTrue, whenFalse] = expr.args.map((arg) => this.logic(arg));
        // A signal of its own, since the condition is read twice and conditionals nest.
        const shared = this.#table.deriveLogic(formatFormula(expr.args[0]), this.#block, condition);
        return or([and([shared, whenTrue]), and([not(shared), whenFalse])]);
      }
      case "compare":
        return this.#comparison(expr);
    }
    if (expr.kind === "name" && this.isBoolean(expr)) {
      return { kind: "signal", signal: this.#table.declared(expr.name)!.signal };
    }
    const { constant, terms } = this.real(expr); // An unknown name is the better message.
    // A parameter holds true and false as 1 and 0.
    if (terms.length === 0 && constant.sign === 0) return FALSE;
    if (terms.length === 0 && constant.equals(Rational.ONE)) return TRUE;
    const text = formatFormula(expr);
    throw new ModelError(`${text} is a number, but a truth value is needed here`, {
      place: this.#place,
      hint: expr.kind === "number" ? "Write true or false" : `Compare it, as in ${text} >= 0`,
    });
  }

  /** The inequalities that all hold when a comparison does; undefined if it is not one of numbers, or is `!=`. */
  inequalities(expr: Expr): (Inequality & { readonly relation: Relation })[] | undefined {
    if (expr.kind !== "compare" || expr.relation === "!=") return undefined;
    if (expr.relation === "==" && expr.args.every((arg) => this.isBoolean(arg))) return undefined;
    this.#refuseBackwardArrow(expr);
    const excess = subtractLinear(this.real(expr.args[0]), this.real(expr.args[1]));
    const relations: Relation[] = expr.relation === "==" ? [">=", "<="] : [expr.relation];
    return relations.map((relation) => ({
      relation,
      value: relation.startsWith(">") ? excess : negateLinear(excess),
      strict: !relation.includes("="),
    }));
  }

  #refuseBackwardArrow({ relation, args: [left, right] }: Extract<Expr, { kind: "compare" }>): void {
    if (relation !== "<" || right.kind !== "negate" || !/<-(?!>)/.test(this.#place.formula ?? "")) return;
    if (!this.isBoolean(left) && !this.isBoolean(right.args[0])) return;
    throw new ModelError('"<-" is not an operator', { place: this.#place, hint: BACKWARD_ARROW_HINT });
  }

  #comparison(expr: Extract<Expr, { kind: "compare" }>): Logic {
    if (expr.relation === "!=") return not(this.#comparison({ ...expr, relation: "==" }));
    const inequalities = this.inequalities(expr);
    if (!inequalities) return iff(this.logic(expr.args[0]), this.logic(expr.args[1]));
    return and(
      inequalities.map((inequality) =>
        this.#table.threshold(formatFormula({ ...expr, relation: inequality.relation }), this.#block, inequality)
      ),
    );
  }

  #named(name: string): Linear {
    const declared = this.#table.declared(name);
    if (declared) return signalLinear(declared.signal);
    const constant = this.#params.get(name) ?? CONSTANTS.get(name);
    if (constant !== undefined) return constantLinear(Rational.from(constant));
    throw new ModelError(`Unknown name "${name}"`, {
      place: this.#place,
      hint: suggestName(name, [...this.#table.declaredNames(), ...this.#params.keys()]),
    });
  }

  #constant(value: Linear, whole: Expr, fault: string): Rational {
    if (value.terms.length === 0) return value.constant;
    throw new NotAffineError(`${formatFormula(whole)} ${fault}, so it is not affine`, {
      place: this.#place,
      hint: NOT_AFFINE_HINT,
    });
  }

  #product(expr: Expr, factors: readonly Linear[]): Linear {
    const variable = Math.max(0, factors.findIndex(({ terms }) => terms.length > 0));
    const scale = factors.filter((_, i) => i !== variable).reduce(
      (total, factor) =>
        multiplyConstants(total, this.#constant(factor, expr, "is a product of variables"), this.#place),
      Rational.ONE,
    );
    return scaleLinear(factors[variable], scale);
  }

  #call(expr: Extract<Expr, { kind: "call" }>): Linear {
    const args = expr.args.map((arg) => this.real(arg));
    if (args.every(({ terms }) => terms.length === 0) || !["abs", "sign", "min", "max"].includes(expr.name)) {
      const constants = args.map((arg) => this.#constant(arg, expr, "is a function of a variable"));
      return constantLinear(callOnConstants(expr.name, constants, this.#place));
    }
    if (expr.name === "abs") {
      const positive = this.#atLeast(expr.args[0], numberExpr(0), args[0]);
      return this.#derived(expr, choice(positive, args[0], negateLinear(args[0])));
    }
    if (expr.name === "sign") {
      const [positive, negative] = ([">", "<"] as const).map((relation) =>
        this.real({ kind: "compare", relation, args: [expr.args[0], numberExpr(0)] })
      );
      return subtractLinear(positive, negative);
    }
    return args.reduce((best, rival, i) => {
      const upTo = (count: number): Expr => count === 1 ? expr.args[0] : { ...expr, args: expr.args.slice(0, count) };
      const ahead = this.#atLeast(upTo(i), expr.args[i], subtractLinear(best, rival));
      return this.#derived(upTo(i + 1), expr.name === "max" ? choice(ahead, best, rival) : choice(ahead, rival, best));
    });
  }

  #atLeast(left: Expr, right: Expr, difference: Linear): Logic {
    const name = formatFormula({ kind: "compare", relation: ">=", args: [left, right] });
    return this.#table.threshold(name, this.#block, { value: difference, strict: false });
  }

  #derived(expr: Expr, definition: Definition): Linear {
    if (definition.kind === "linear") return definition.value;
    const text = formatFormula(expr);
    return signalLinear(this.#table.derive(this.isBoolean(expr) ? `[${text}]` : text, "real", this.#block, definition));
  }
}

function choice(when: Logic, value: Linear, otherwise: Linear): Definition {
  if (when.kind === "constant") return { kind: "linear", value: when.value ? value : otherwise };
  return { kind: "cases", cases: [{ when, value }], otherwise };
}
