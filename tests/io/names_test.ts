import assert from "node:assert/strict";
import { automaton, dha, fromJson, multilinear, parseHysdel, toC, toJson, toLatex, toMat, toPwa } from "../../mod.ts";

const halving = (model, x) => dha(model).state(x, [0, 1]).always({ [x]: `${x}/2` }).build();

Deno.test("names of any script are taken, and a combining accent is the same as an accented letter", () => {
  for (const x of ["ताप", "น้ำ", "tempe\u0301rature"]) {
    const normal = x.normalize("NFC");
    const hysdel = parseHysdel(
      `SYSTEM s { INTERFACE { STATE { REAL ${x}; } } IMPLEMENTATION { CONTINUOUS { ${normal} = ${x}/2; } } }`,
    );
    for (const model of [fromJson(toJson(halving("m", x))), hysdel]) {
      for (const key of [x, normal]) assert.deepEqual(model.step({ state: { [key]: 1 } }).next, { [normal]: 0.5 });
    }
    const flowing = [
      automaton("m").state(x).mode("a", { flow: { [x]: `-${normal}` } }),
      multilinear("m").state(x).equation(`der(${x}) = -${x}`),
    ];
    for (const builder of flowing) assert.deepEqual(builder.build().states, [{ name: normal }]);
  }
});

Deno.test("models of other scripts get distinct names in C", () => {
  assert.match(toC(toPwa(halving("Нагрев", "x"))), /\bNagrev_step\b/);
  assert.match(toC(toPwa(halving("冷却", "x"))), /\bu51B7u5374_step\b/);
});

Deno.test("LaTeX gets nothing that pdfLaTeX lacks a shape for", () => {
  assert.ok(toLatex(halving("m", "ẋ1")).includes(String.raw`\dot{x}_{1}`));
  for (const x of ["ẋ", "ταχύτητα", "Нагрев", "冷却", "ताप"]) assert.match(toLatex(halving("m", x)), /^[\n -~]+$/);
});

Deno.test("toMat() warns where MPT will refuse the model", () => {
  const start = dha("m").state("x", [0, 1]).always({ x: "u" });
  const warningsOf = (builder) => {
    const warnings = [];
    toMat(toPwa(builder.build()), { onWarning: (warning) => warnings.push(warning) });
    return warnings.join();
  };
  assert.match(warningsOf(start.input("u", [1, 1])), /bounds of u leave a single value.*mpt_verifySysStruct/);
  assert.match(warningsOf(start.input("u", [0, 1]).constraint("x == u")), /equality/);
  assert.match(warningsOf(start.input("u", [0, 1]).boolInput("on").constraint("!on -> u == 0")), /lacks 1 region/);
  assert.equal(warningsOf(start.input("u", [0, 1])), "");
});
