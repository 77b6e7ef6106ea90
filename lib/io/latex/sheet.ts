import type { SourceParameter } from "../../model/source.ts";
import { LimitError } from "../../support/errors.ts";
import type { Expr } from "../../maths/expr/ast.ts";
import { FormulaWriter } from "./formula.ts";
import { latexName } from "./text.ts";

const MOST_LINES = 10_000;

/** Refuses more lines than anyone would typeset. */
export function checkLineCount(count: number): void {
  if (count <= MOST_LINES) return;
  throw new LimitError(`The LaTeX would have more than ${MOST_LINES.toLocaleString("en-US")} lines`, {
    hint: "Write the model that it came from, or merge its regions first",
  });
}

/** The next value of a state. */
export function nextValue(name: string): string {
  return `${latexName(name)}^{+}`;
}

/** The lines of one model, flush left. */
export class Sheet extends FormulaWriter {
  readonly #lines: string[] = [];

  add(line: string, depth = 0): void {
    // After `&`, a bare minus would be spaced as a subtraction.
    checkLineCount(this.#lines.push(`& ${"\\quad ".repeat(depth)}${line.replace(/^-/, "{-}")}`));
  }

  equation(left: string, right: Expr, depth = 0): void {
    this.add(`${left} = ${this.write(right)}`, depth);
  }

  parameters(parameters: readonly SourceParameter[], depth = 0): void {
    for (const { name, value } of parameters) this.equation(latexName(name), value!, depth);
  }

  /** What a variable may be. It adds nothing for a real one with no bounds. */
  range(name: string, isBoolean: boolean, lower?: Expr, upper?: Expr): void {
    const variable = latexName(name);
    if (isBoolean) this.add(`${variable} \\in \\{0, 1\\}`);
    else if (upper) this.add(`${lower ? `${this.write(lower)} \\le ` : ""}${variable} \\le ${this.write(upper)}`);
    else if (lower) this.add(`${variable} \\ge ${this.write(lower)}`);
  }

  override toString(): string {
    return `\\begin{aligned}\n${this.#lines.join(" \\\\\n")}\n\\end{aligned}`;
  }
}
