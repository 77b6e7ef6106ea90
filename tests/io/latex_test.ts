import assert from "node:assert/strict";
import { dha } from "../../lib/discrete/dha/mod.ts";
import { fromJson, toLatex } from "../../lib/io/mod.ts";
import { Rational } from "../../lib/maths/numeric/rational.ts";
import { toPwa } from "../../lib/discrete/pwa/mod.ts";
import { withFiles } from "../cli/support.ts";
import * as models from "./models.ts";
import { execute, FIXTURE_NAMES, fixtureText, testWith } from "./support.ts";

const { raw } = String;

Deno.test("a formula keeps its meaning in LaTeX", () => {
  const pairs = [
    ["a - (b - c)", raw`a - \left(b - c\right)`],
    ["-x^2 + (-x)^2", raw`-x^{2} + \left(-x\right)^{2}`],
    ["(a/b)^2^n", raw`\left(\frac{a}{b}\right)^{2^{n}}`],
    ["2*3*x*-y", raw`2 \cdot 3 \cdot x \cdot \left(-y\right)`],
    ["2*(1/3) + 2*pi", raw`2 \cdot \frac{1}{3} + 2\,\pi`],
    ["a | b & !(x < 1)", raw`a \lor \left(b \land \lnot \left(x < 1\right)\right)`],
    ["der(x2) = abs(u)", raw`\dot{x}_{2} = \left| u\right|`],
    ["c ? 1 : 0", raw`\begin{cases} 1 & \text{if } c \\ 0 & \text{otherwise} \end{cases}`],
    ["1e-12 + 2.5e-7 + 12e6 + 0.001", raw`10^{-12} + 2.5 \cdot 10^{-7} + 1.2 \cdot 10^{7} + 0.001`],
  ];
  for (const [formula, latex] of pairs) assert.equal(toLatex(formula), latex);
  assert.deepEqual([toLatex(Rational.of(-1n, 3n)), toLatex(Math.PI, { digits: 3 })], [raw`-\frac{1}{3}`, "3.14"]);
});

Deno.test("names stay distinct in LaTeX", () => {
  const names = ["x1", "x_1", "x01", "a_b", "ab", "α", "alpha", "S1.x", "S1_x", "Α", "A", "int", "größe"];
  assert.equal(new Set(names.map((name) => toLatex(name))).size, names.length);
  assert.equal(toLatex("S1.a_b"), raw`S_{1}.\mathit{a\_b}`);
  assert.match(toLatex(dha("m").state("pi").always({ pi: "pi" }).build()), /\\mathit\{pi\}\^\{\+\} = \\mathit\{pi\}/);
});

Deno.test("each class of model shows its equations", () => {
  const lines = {
    v1_dha: raw`x^{+} = \mathit{keep} \cdot x + u + 9`,
    v1_pwa_given: raw`-0.5\,x & \text{if } x < 0`,
    v1_pwa_enumerated: raw`7 & \text{if } a \ge 0 \land a \le 0`,
    v1_mld: raw`x - 21\,\mathit{hot} \ge 0`,
    v1_automaton: raw`v := -0.5\,v`,
    v1_automaton_composition: raw`\mathit{guard}.\mathit{level} = \mathit{tank}.\mathit{level}`,
    v1_complementarity: raw`0 \le \mathit{force} \perp h \ge 0`,
    v1_continuous_pwa: raw`\dot{x} = -1`,
    v1_multilinear: raw`\mathit{loss} - x = 0 \qquad \text{(cooling)}`,
  };
  for (const [name, line] of Object.entries(lines)) {
    const latex = toLatex(fromJson(fixtureText(name)));
    assert.ok(latex.includes(line), latex);
  }
  assert.ok(toLatex(models.awkward).includes(raw`\text{*/ 100}{\%}\text{ /* ??/}`));
});

testWith("pdfLaTeX", ["pdflatex", "--version"], "pdfLaTeX typesets every class, and awkward names and labels", () => {
  const names = FIXTURE_NAMES.filter((name) => !name.endsWith("explicit_law"));
  const all = [...names.map((name) => fromJson(fixtureText(name))), models.awkward, toPwa(models.awkward)];
  for (const x of ["ẋ", "ταχύτητα", "Нагрев", "冷却", "größe"]) all.push(dha("m").state(x).always({ [x]: x }).build());
  const body = all.map((model) => `\\[${toLatex(model)}\\]`).join("\n\n");
  const document = `\\documentclass{article}\\usepackage{amsmath}\\begin{document}\n${body}\n\\end{document}\n`;
  return withFiles({ "all.tex": document }, (folder) => {
    const log = execute("pdflatex", "-interaction=nonstopmode", `-output-directory=${folder}`, `${folder}/all.tex`);
    assert.match(log, /Output written/);
  });
});
