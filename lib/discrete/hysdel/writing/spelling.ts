// Names, numbers and formulas as the HYSDEL 2 compiler wants them written.

import { negateLinear } from "../../dha/lowering/algebra.ts";
import type { Linear, Logic } from "../../dha/flat.ts";
import { ModelError } from "../../../support/errors.ts";
import { Rational } from "../../../maths/numeric/rational.ts";
import { spellInAscii } from "../../../support/text/ascii.ts";
import { KEYWORDS } from "../reading/scanner.ts";

/** Whether the compiler takes this for a name, and gives it no meaning of its own. */
export function isHysdelName(name: string): boolean {
  return /^[A-Za-z]\w*$/.test(name) && !KEYWORDS.has(name) && !["MLD_epsilon", "true", "false"].includes(name);
}

/** The valid name that is most like this one. */
export function nearestHysdelName(name: string): string {
  const plain = spellInAscii(name).replace(/\W+/g, "_");
  return isHysdelName(plain) ? plain : `v_${plain.replace(/^_+/, "")}`;
}

/** Hands out valid names, none of them twice. */
export class UniqueNames {
  readonly #taken = new Set<string>();
  readonly #suffixes = new Map<string, number>();

  /** The name itself if it is valid and free, or else one like it. */
  claim(wish: string): string {
    const stem = nearestHysdelName(wish);
    let name = stem;
    let suffix = this.#suffixes.get(stem) ?? 1;
    while (this.#taken.has(name)) name = `${stem}_${++suffix}`;
    this.#suffixes.set(stem, suffix);
    this.#taken.add(name);
    return name;
  }
}

/** A comment that holds any text, and that the text cannot close. */
export function spellComment(text: string): string {
  return `/* ${text.replace(/[\s\p{C}]+/gu, " ").replaceAll("*/", "* /")} */`;
}

/** The exact value, as a decimal or a quotient. */
export function spellNumber(value: Rational): string {
  const exact = value.toString();
  const double = value.toNumber();
  if (Number.isFinite(double) && Rational.from(double).equals(value)) return String(double);
  if (exact.split("/").every((part) => Number.isFinite(Number(part)) && Number(part) !== 0)) return exact;
  throw new ModelError(`The exact number near ${double} is too large, small or long for HYSDEL's doubles`, {
    hint: "Rescale the model, or round its parameters",
  });
}

/** An affine formula. */
export function spellLinear({ constant, terms }: Linear, nameOf: (signal: number) => string): string {
  const parts = terms.map(({ signal, coefficient }) => {
    const factor = spellNumber(coefficient);
    return `${factor === "1" ? "" : factor === "-1" ? "-" : `${factor}*`}${nameOf(signal)}`;
  });
  if (constant.sign !== 0 || parts.length === 0) parts.push(spellNumber(constant));
  return parts.map((part, i) => i === 0 ? part : part.startsWith("-") ? ` - ${part.slice(1)}` : ` + ${part}`).join("");
}

/** `value >= 0`, with the constant on the right and no minus in front. */
export function spellInequality(value: Linear, nameOf: (signal: number) => string): string {
  const flip = value.terms[0]?.coefficient.sign < 0;
  const { constant, terms } = flip ? negateLinear(value) : value;
  const left = spellLinear({ constant: Rational.ZERO, terms }, nameOf);
  return `${left} ${flip ? "<=" : ">="} ${spellNumber(constant.neg())}`;
}

/** A logic formula, with brackets around each compound operand, so that precedence plays no part. */
export function spellLogic(logic: Logic, nameOf: (signal: number, mode?: number) => string): string {
  if (logic.kind === "constant") return logic.value ? "TRUE" : "FALSE";
  if (logic.kind === "signal") return nameOf(logic.signal);
  if (logic.kind === "mode") return nameOf(logic.signal, logic.mode);
  if (logic.args.length === 0) return logic.kind === "and" ? "TRUE" : "FALSE";
  const operands = logic.args.map((arg) => {
    const text = spellLogic(arg, nameOf);
    return "args" in arg && arg.kind !== "not" ? `(${text})` : text;
  });
  return logic.kind === "not" ? `~${operands[0]}` : operands.join({ and: " & ", or: " | ", iff: " <-> " }[logic.kind]);
}
