// Names, labels and numbers in LaTeX's maths mode, using only what pdfLaTeX with amsmath, MathJax and KaTeX share.

import { Rational } from "../../maths/numeric/rational.ts";
import { spellInAscii } from "../../support/text/ascii.ts";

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

/** The accents of maths mode, by the mark that Unicode writes after a letter. */
const ACCENTS = new Map(
  ("\u0300grave \u0301acute \u0302hat \u0303tilde \u0304bar \u0305bar \u0306breve \u0307dot \u0308ddot " +
    "\u030amathring \u030ccheck \u20d7vec").split(" ").map((entry) => [entry[0], `\\${entry.slice(1)}`]),
);

/** A Latin or Greek letter, with its accents, in maths mode. Undefined for anything else. */
function mathLetter(character: string): string | undefined {
  const [base, ...marks] = character.normalize("NFD");
  const letter = /[A-Za-z]/.test(base) ? base : GREEK.get(base);
  if (!letter || !marks.every((mark) => ACCENTS.has(mark))) return undefined;
  return marks.reduce((inner, mark) => `${ACCENTS.get(mark)}{${inner}}`, letter);
}

/** A character beyond Latin-1, for which pdfLaTeX's usual fonts have no shape. It is spelt out, or shown by its number. */
function foreign(character: string): string {
  const letter = mathLetter(character);
  if (letter) return `\\mathrm{${letter}}`;
  if (/^[\p{Script=Cyrillic}\p{Script=Greek}\p{Script=Latin}]/u.test(character)) {
    return `\\mathsf{${spellInAscii(character)}}`;
  }
  const numbers = Array.from(character, (part) => part.codePointAt(0)!.toString(16).toUpperCase().padStart(4, "0"));
  return numbers.map((number) => `\\langle\\mathtt{U{+}${number}}\\rangle{}`).join("");
}

/** Any text, as text. */
export function latexText(text: string): string {
  const runs = text.match(/(?:[A-Za-zÀ-ÏÑ-ÖØ-Ýß-ïñ-öø-ýÿ°\d.,:;!?()[\]*+=/@](?!\p{M})| (?! ))+|.\p{M}*/gsu) ?? [];
  return runs.map((run) => {
    if (SYMBOLS.has(run)) return `{${SYMBOLS.get(run)}}`;
    return /^[ -~À-ÏÑ-ÖØ-Ýß-ïñ-öø-ýÿ°]+$/.test(run) ? `\\text{${run}}` : foreign(run);
  }).join("");
}

function word(name: string): string {
  const [, letter, index] = /^(.\p{M}*)(\d*)$/u.exec(name) ?? [];
  const symbol = letter && mathLetter(letter);
  if (symbol) return index ? `${symbol}_{${index}}` : symbol;
  return name.match(/(?:\w(?!\p{M}))+|.\p{M}*/gu)!
    .map((run) => /^\w+$/.test(run) ? `\\mathit{${run.replaceAll("_", "\\_")}}` : latexText(run)).join("");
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
