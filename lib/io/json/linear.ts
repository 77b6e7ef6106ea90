// The affine formulas of results. They have no parameters, and never switch.

import type { Linear } from "../../discrete/dha/flat.ts";
import { FormulaLowering } from "../../discrete/dha/lowering/lower_formula.ts";
import { type Inequality, SignalTable } from "../../discrete/dha/lowering/signal_table.ts";
import type { Expr } from "../../maths/expr/ast.ts";
import { formatFormula } from "../../maths/expr/format.ts";
import { parseFormula } from "../../maths/expr/parse.ts";
import type { Entry } from "./entry.ts";

/** Reads affine formulas over some names. A term's signal is the position of its name. */
export class LinearReader {
  readonly #table = new SignalTable();
  readonly #lowering = new FormulaLowering(this.#table, new Map(), {}, "");
  readonly #count: number;

  constructor(names: readonly string[]) {
    for (const name of names) this.#table.declare({ name, type: "real", role: "input", block: "" });
    this.#count = names.length;
  }

  parse(entry: Entry): Expr {
    return entry.checked(() => parseFormula(entry.maths()));
  }

  linear(entry: Entry, expr: Expr = this.parse(entry)): Linear {
    return this.#affine(entry, expr, () => this.#lowering.real(expr));
  }

  inequality(entry: Entry, expr: Expr): Inequality {
    const found = this.#affine(entry, expr, () => this.#lowering.inequalities(expr));
    return found?.length === 1 ? found[0] : entry.fail(`Expected an inequality, but found ${formatFormula(expr)}`);
  }

  #affine<T>(entry: Entry, expr: Expr, lower: () => T): T {
    const lowered = entry.checked(lower);
    return this.#table.signals.length === this.#count ? lowered : entry.fail(`${formatFormula(expr)} is not affine`);
  }
}
