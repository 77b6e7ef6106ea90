import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { parseHysdel } from "../../../lib/discrete/hysdel/mod.ts";
import { unicodeEncodings } from "../../support/text/encodings.ts";
import { CAR, stepAt, system } from "./sources.ts";

const KEEP = "CONTINUOUS { x = x; }";

Deno.test("parseHysdel reads numbers with the compiler's precedence and without its defects", () => {
  const cases = [
    ["-2^2", 4, /-a\^b as \(-a\)\^b/],
    ["2^3^2", 64, /\(a\^b\)\^c/],
    ["1E-3", 0.001, /capital "E"/],
    ["1.5E+2", 150, /capital "E"/],
    ["(-2)^2", 4],
    ["0-2^2", -4],
    ["-(2^2)", -4],
    ["2^-1", 0.5],
    ["2*-3", -6],
    ["--2", 2],
    ["2-3-4", -5],
    ["8/2/2", 2],
    ["8/2*2", 8],
    ["007 + 5. + .5 + 1.e2", 112.5],
    ["0.1 + 0.2", 0.3],
    ["log(exp(1)) + sqrt(9) + cos(0) + sin(0)", 5],
    ["pi", Math.PI],
    ["MLD_epsilon", 1e-6],
    ["(REAL TRUE & ~FALSE)", 1],
  ];
  for (const [formula, value, warning] of cases) {
    const model = parseHysdel(system(KEEP, `PARAMETER { REAL p = ${formula}; }`));
    assert.equal(model.params.p, value, formula);
    assert.match(model.warnings.join(), warning ?? /^$/, formula);
  }
});

Deno.test("parseHysdel reads logic with the compiler's precedence, and warns where that is unusual", () => {
  const cases = [
    ["a | b -> c", (a, b, c) => a || !b || c, true],
    ["a & c -> b | c & ~a", (a, b, c) => !(a && c) || b || (c && !a), true],
    ["a <-> b | c", (a, b, c) => a === b || c, true],
    ["a -> b -> c", (a, b, c) => (a && !b) || c, true],
    ["a <-> b -> c", (a, b, c) => a !== b || c, true],
    ["(a | b) -> c", (a, b, c) => !(a || b) || c, false],
    ["a & b -> c", (a, b, c) => !(a && b) || c, false],
    ["a <- b", (a, b) => a || !b, false],
    ["a <-> b <-> c", (a, b, c) => (a === b) === c, false],
    ["a && !b || ~c", (a, b, c) => (a && !b) || !c, false],
  ];
  for (const [formula, truth, warns] of cases) {
    const model = parseHysdel(system(`${KEEP} OUTPUT { y = ${formula}; }`, "OUTPUT { BOOL y; }"));
    assert.equal(model.warnings.length, Number(warns), formula);
    for (let bits = 0; bits < 8; bits++) {
      const [a, b, c] = [1, 2, 4].map((bit) => (bits & bit) > 0);
      assert.equal(stepAt(model, 0, { a, b, c }).output.y, truth(a, b, c), `${formula} at ${[a, b, c]}`);
    }
  }
});

Deno.test("AD is true on the boundary, DA without ELSE is 0, and triples change nothing", () => {
  const model = parseHysdel(system(`AUX { REAL z, w; BOOL low, high; }
    CONTINUOUS { x = z + w + 100*(REAL a & ~b); }
    DA { z = {IF low THEN 1 [0, 0.5, 0]}; w = {IF high THEN 10 ELSE u}; }
    AD { low = x - 1 <= 0 [-2, 2, 1e-3]; high = x >= 1; }`));
  assert.deepEqual([-9, 1, 1.0001].map((x) => stepAt(model, x, { u: 0.5 }).next.x), [1.5, 11, 10]);
  assert.equal(stepAt(model, 2, { a: true }).next.x, 110);
  assert.deepEqual(model.warnings, []);
});

Deno.test("all states are updated at once, and outputs see the present step", () => {
  const model = parseHysdel(`SYSTEM swap {
    INTERFACE { STATE { BOOL q; REAL x, v; } OUTPUT { REAL y; BOOL r; } }
    IMPLEMENTATION { CONTINUOUS { x = v; v = x + 1; } AUTOMATA { q = ~q; } OUTPUT { y = x; r = q; } } }`);
  assert.deepEqual(model.step({ state: { x: 1, v: 5, q: true } }), {
    next: { x: 5, v: 2, q: false },
    output: { y: 1, r: true },
  });
});

Deno.test("MUST restricts the admissible points, and the error names its line", () => {
  const model = parseHysdel(system(`${KEEP} MUST { x + u <= 2;\n a -> b; }`), { file: "m.hys" });
  assert.equal(stepAt(model, 1, { u: 1 }).next.x, 1);
  assert.throws(() => stepAt(model, 1.5, { u: 1 }), { name: "NoSolutionError", message: /m.hys:2/ });
  assert.throws(() => stepAt(model, 0, { a: true }), { name: "NoSolutionError", message: /m.hys:3/ });
});

Deno.test("parameters stay symbolic", () => {
  const text = system("CONTINUOUS { x = q*x + flag; }", "PARAMETER { REAL p, q = 2*p; BOOL flag = TRUE; }");
  const model = parseHysdel(text, { params: { p: 3 } });
  assert.equal(stepAt(model, 1).next.x, 7);
  assert.equal(stepAt(model.withParams({ p: 1, flag: false }), 1).next.x, 2);
  assert.throws(() => parseHysdel(text), { name: "ModelError", message: /line 1, column 41.*"p" has no value/ });
  assert.throws(() => parseHysdel(text, { params: { p: NaN } }), { name: "InputError" });
  assert.throws(() => parseHysdel(text, { param: { p: 1 } }), { name: "InputError", message: /"params"/ });
});

Deno.test("pi keeps its value until it is declared", () => {
  const model = parseHysdel(system(KEEP, "PARAMETER { REAL before = pi, pi = 3, after = pi; }"));
  assert.deepEqual(model.params, { before: Math.PI, pi: 3, after: 3 });
});

Deno.test("names that only JavaScript or HYSDEL 3 reserves are names", () => {
  const text = system("CONTINUOUS { x = constructor*FOR*tan*x; }", "PARAMETER { REAL constructor=2, FOR=3, tan=5; }");
  assert.equal(stepAt(parseHysdel(text), 1).next.x, 30);
});

Deno.test("an algebraic loop is solved, and bounds on auxiliaries do not cut it", () => {
  const model = parseHysdel(
    system("AUX { REAL z [-9, 9], w; } LINEAR { z = 0.5*w + x; w = 0.5*z; } CONTINUOUS { x = z; }"),
  );
  assert.equal(stepAt(model, 9).next.x, 12);
  assert.match(model.warnings.join(), /Bounds on auxiliaries \(z\) do not restrict.*MUST/);
});

Deno.test("what has no definition is 0 or left out, with a warning", () => {
  const model = parseHysdel(system("AUX { REAL spare; }", "STATE { BOOL q; } OUTPUT { REAL y; }"));
  const result = model.step({ state: { x: 3, q: true }, input: { u: 0, a: true, b: true, c: true } });
  assert.deepEqual(result, { next: { q: false, x: 0 }, output: { y: 0 } });
  assert.deepEqual(model.warnings.map((warning) => warning.match(/"(\w+)"/)[1]), ["q", "y", "x", "spare"]);
});

Deno.test("scalar forms that the compiler refuses are read as written, with a warning", () => {
  const model = parseHysdel(system(`AUX { REAL z; } // strict
    DA { z = {IF x > 1 THEN +1 ELSE abs(-2)}; } CONTINUOUS { x = z; } MUST { a -> (u == 1); }`));
  assert.deepEqual([1, 2].map((x) => stepAt(model, x).next.x), [2, 1]);
  assert.throws(() => stepAt(model, 0, { a: true }), { name: "NoSolutionError" });
  for (const construct of ['"//"', '">"', '"=="', '"+"', '"abs"']) {
    assert.ok(model.warnings.some((it) => it.includes(construct) && it.includes("compiler refuses")), construct);
  }
});

Deno.test("text after the system is ignored, with a warning unless it is a comment", () => {
  const warnings = (rest) => parseHysdel(system(KEEP) + rest).warnings.length;
  assert.deepEqual([";\n", " /* end */", "/* open", " notes: #1 /* é"].map(warnings), [0, 0, 0, 1]);
});

const IN_SECOND_GEAR = {
  state: { position: 100, speed: 10 },
  input: { torque: 50, brake: 200, gear1: false, gear2: true, gear3: false, gear4: false, gear5: false, gearR: false },
};

Deno.test("the car follows Newton's law, within the engine's limits", () => {
  const car = parseHysdel(CAR), traction = 50 * 2.048 * 3.294 / (0.925 * 0.29155);
  const { next, output } = car.step(IN_SECOND_GEAR);
  assert.equal(next.position, 105);
  assert.ok(Math.abs(next.speed - (10 + 0.5 * (traction - 200 - 250) / 1020)) < 1e-12);
  assert.deepEqual(output, { position_y: 100, speed_y: 10 });
  assert.deepEqual(car.warnings, []);
  // At 250 rad/s the engine gives 171.6 Nm at most.
  for (const change of [{ torque: 172 }, { gear3: true }, { gear2: false }]) {
    const input = { ...IN_SECOND_GEAR.input, ...change };
    assert.throws(() => car.step({ ...IN_SECOND_GEAR, input }), { name: "NoSolutionError" });
  }
});

Deno.test("a file gives the same model however it was saved", () => {
  const expected = parseHysdel(CAR).step(IN_SECOND_GEAR);
  const pasted = CAR.replaceAll("-", "\u2212").replaceAll(" ", "\u00a0").replaceAll("<=", "≤");
  const forms = [
    ...unicodeEncodings(CAR.replaceAll("\n", "\r\n")),
    ["Latin-1", Buffer.from(`/* modèle */ ${CAR}`, "latin1")],
    ["tabs and CR", CAR.replaceAll("  ", "\t").replaceAll("\n", "\r")],
    ["pasted", `\ufeff${pasted}\u200b`],
  ];
  for (const [name, contents] of forms) assert.deepEqual(parseHysdel(contents).step(IN_SECOND_GEAR), expected, name);
});

Deno.test("a sum of 20,000 terms and a chain of 5,000 signals load", () => {
  const sum = parseHysdel(system(`CONTINUOUS { x = ${Array(10_000).fill("0.5*x - u/4").join(" + ")}; }`));
  assert.equal(stepAt(sum, 1, { u: 1 }).next.x, 2500);
  const names = Array.from({ length: 5000 }, (_, i) => `z${i}`);
  const links = names.map((name, i) => `${name} = ${names[i + 1] ?? "x"} + 1;`).join("\n");
  const chain = parseHysdel(system(`AUX { REAL ${names}; } LINEAR { ${links} } CONTINUOUS { x = z0; }`));
  assert.equal(stepAt(chain, 1).next.x, 5001);
});
