import { Automaton } from "../../continuous/automata/automaton.ts";
import { Dha } from "../../discrete/dha/dha.ts";
import { checkCount, checkOptions } from "../../support/check.ts";
import { namesIn } from "../../maths/expr/ast.ts";
import { type Formula, parseFormula } from "../../maths/expr/parse.ts";
import { ContinuousPwa } from "../../continuous/filippov/model.ts";
import { Mld } from "../../discrete/mld/mld.ts";
import { Rational } from "../../maths/numeric/rational.ts";
import { Pwa } from "../../discrete/pwa/pwa.ts";
import { type AnyModel, cannotWrite, isModel, type LoadedModel } from "../model.ts";
import { derivative, FormulaWriter } from "./formula.ts";
import { automatonSheet, multilinearSheet, switchedSheet } from "./models.ts";
import { mldSheet, pwaSheet } from "./results.ts";
import { nextValue, type Sheet } from "./sheet.ts";

/** Options of `toLatex`. */
export interface LatexOptions {
  /** Longer numbers are rounded to so many significant digits. Default: 6 for PWA and MLD models, else `Infinity`. */
  readonly digits?: number;
}

function sheetOf(model: LoadedModel, digits: number): Sheet {
  if (model instanceof Dha) return switchedSheet(model.source, digits, "mode", nextValue);
  if (model instanceof ContinuousPwa) return switchedSheet(model.source, digits, "region", derivative);
  if (model instanceof Pwa) return pwaSheet(model, digits);
  if (model instanceof Mld) return mldSheet(model.source, digits);
  return model instanceof Automaton ? automatonSheet(model.source, digits) : multilinearSheet(model.source, digits);
}

/**
 * A formula or a model of any class as LaTeX, to stand between `\[` and `\]`, or `$$` in a notebook. It needs amsmath.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { toLatex } from "@polymode/polymode";
 *
 * assert.equal(toLatex("x1/2 <= sqrt(α)"), String.raw`\frac{x_{1}}{2} \le \sqrt{\alpha}`);
 * ```
 */
export function toLatex(subject: AnyModel | Formula, options: LatexOptions = {}): string {
  checkOptions("toLatex", options, ["digits"]);
  const { digits = subject instanceof Pwa || subject instanceof Mld ? 6 : Infinity } = options;
  if (digits !== Infinity) checkCount("digits", digits, 1);
  if (isModel(subject)) return String(sheetOf(subject, digits));
  if (!(subject instanceof Rational) && !["string", "number", "boolean"].includes(typeof subject)) {
    throw cannotWrite("toLatex", "a model or a formula", subject);
  }
  const expr = parseFormula(subject as Formula, {}, { operators: ["der"] });
  return new FormulaWriter(digits, [...namesIn(expr)].filter((name) => name !== "pi")).write(expr);
}
