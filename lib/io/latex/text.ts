// Names, labels and numbers in LaTeX's maths mode, using only what pdfLaTeX with amsmath, MathJax and KaTeX share.

import { Rational } from "../../maths/numeric/rational.ts";

/** The Greek letters that have a command. The others look like Latin ones, and stay as they are. */
const GREEK = new Map(
  ("αalpha βbeta γgamma δdelta εvarepsilon ϵepsilon ζzeta ηeta θtheta ϑvartheta ιiota κkappa λlambda μmu νnu ξxi πpi " +
    "ρrho σsigma ςvarsigma τtau υupsilon φvarphi ϕphi χchi ψpsi ωomega ΓGamma ΔDelta ΘTheta ΛLambda ΞXi ΠPi ΣSigma " +
    "ΥUpsilon ΦPhi ΨPsi ΩOmega").split(" ").map((entry) => [entry[0], `\\${entry.slice(1)}`]),
);

/** Characters that `\text` would obey, drop or print as others. MathJax knows no escapes in there, so they go outside. */
const SYMBOLS = new Map([
  ...GREEK,
  ...[..."#$%&_{}"].map((character) => [character, `\\${character}`] as const),
  ...[..."<>|"].map((character) => [character, character] as const),
  ...Object.entries({ "\\": "\\backslash", "^": "\\wedge", "~": "\\sim", "→": "\\to", "≤": "\\le", "≥": "\\ge" }),
  ...Object.entries({ '"': '\\texttt{"}', "`": "\\grave{}", "'": "\\text{'}", "-": "\\text{-}", " ": "\\ " }),
]);

/** Any text, as text. A character that cannot be seen is shown by its number. */
export function latexText(text: string): string {
  const runs = text.match(/(?:[\p{Script=Latin}\d.,:;!?()[\]*+=/@]| (?! ))+|./gsu) ?? [];
  return runs.map((run) => {
    if (SYMBOLS.has(run)) return `{${SYMBOLS.get(run)}}`;
    if (!/^[\p{C}\p{Z}]$/u.test(run)) return `\\text{${run}}`;
    return `\\langle\\mathtt{U{+}${run.codePointAt(0)!.toString(16).toUpperCase().padStart(4, "0")}}\\rangle{}`;
  }).join("");
}

function word(name: string): string {
  const [, letter, index] = /^(.)(\d*)$/u.exec(name) ?? [];
  const symbol = letter && (/[A-Za-z]/.test(letter) ? letter : GREEK.get(letter));
  if (symbol) return index ? `${symbol}_{${index}}` : symbol;
  return name.match(/\w+|\W+/gu)!
    .map((run) => /^\w/.test(run) ? `\\mathit{${run.replaceAll("_", "\\_")}}` : latexText(run)).join("");
}

/** A name. `x1` gets a subscript, and `x_1` keeps its underscore, so that the two stay distinct. */
export function latexName(name: string): string {
  return name.split(".").map(word).join(".");
}

/** A number that is not negative: exact if that is no longer than `digits` significant digits, and else rounded. */
export function latexNumber(value: Rational, digits: number): string {
  const exact = value.toString(), double = value.toNumber();
  const isLong = exact.replace(/^[0.]+|0+$|[./]/g, "").length > digits && double > 0 && double < Infinity;
  const text = isLong ? Rational.from(double.toPrecision(Math.min(digits, 17))).toString() : exact;
  if (text.includes("/")) return `\\frac{${value.numerator}}{${value.denominator}}`;
  if (!/^0\.0{4}|^\d+0{6}$/.test(text)) return text;
  const figures = text.replace(/^[0.]+/, ""), significant = figures.replace(/0+$/, "");
  const power = `10^{${text.startsWith("0.") ? figures.length + 1 - text.length : text.length - 1}}`;
  return significant === "1" ? power : `${significant.replace(/^(\d)(?=\d)/, "$1.")} \\cdot ${power}`;
}
