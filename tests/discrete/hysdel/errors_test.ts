import assert from "node:assert/strict";
import { ModelError } from "../../../lib/support/errors.ts";
import { parseHysdel } from "../../../lib/discrete/hysdel/mod.ts";
import { system } from "./sources.ts";

/** Expects a fault at the `@` in the text. */
function assertFault(marked, message) {
  const before = marked.slice(0, marked.indexOf("@")).split("\n");
  assert.throws(() => parseHysdel(marked.replace("@", ""), { file: "m.hys" }), (error) => {
    assert.ok(error instanceof ModelError, error.stack);
    assert.match(error.message, message);
    assert.ok(error.message.startsWith(`m.hys:${before.length}:${before.at(-1).length + 1}`), error.message);
    assert.ok(error.hint, error.message);
    return true;
  });
}

Deno.test("a fault in the implementation is named with its place and fix", () => {
  const cases = [
    ["CONTINUOUS { x = 2*x*@u; }", /product of the variables "x" and "u"/],
    ["CONTINUOUS { x = (REAL a)*@x; }", /IF d THEN x/],
    ["CONTINUOUS { x = 1/(2 + @x); }", /"x" stands in a divisor/],
    ["CONTINUOUS { x = @x^2; }", /in a power/],
    ["CONTINUOUS { x = sin(@x); }", /in sin/],
    ["AUX { REAL force; } CONTINUOUS { x = @froce; }", /Unknown name "froce". Did you mean "force"/],
    ["CONTINUOUS { x = @sqr(2); }", /Unknown function "sqr". Did you mean "sqrt"/],
    ["CONTINUOUS { x = x + @a; }", /"a" is a BOOL input. Write \(REAL a\)/],
    ["MUST { a & @x; }", /"x" is a REAL state/],
    ["MUST { a | @true; }", /Did you mean "TRUE"/],
    ["MUST { x @<-1; }", /write "<= -"/],
    ["CONTINUOUS { x = x;\n @x = u; }", /defined twice, here and at line 2/],
    ["AUX { REAL @u; }", /declared twice: line 1 makes it a REAL input/],
    ["LINEAR { @x = u; }", /Define it in CONTINUOUS/],
    ["CONTINUOUS { @u = x; }", /which is a REAL input/],
    ["AUX { REAL z; } LINEAR { @z = z + 1; }", /through itself/],
    ["AUX { REAL z; } CONTINUOUS { x = @z; }", /never defined/],
    ["AUX { REAL z; } DA { z = @IF a THEN x; }", /Expected "{"/],
    ["CONTINUOUS { @x = x/(1 - 1); }", /Division by zero/],
    ["CONTINUOUS { x = @NaN; }", /NaN is not a number/],
    ["CONTINUOUS { x = @1e999; }", /too large/],
    ["CONTINUOUS { x = 2@x; }", /An operator/],
    ["CONTINUOUS { x = 0@,5*x; }", /decimals with a point/],
    ["CONTINUOUS { x = (x + u@; }", /line 2, column 35 is still open/],
    ["MUST { x <= @1\n u <= 1; }", /Expected ";" after "1"/],
    ["@CONTINOUS { x = x; }", /Did you mean "CONTINUOUS"/],
    ["CONTINUOUS { x = x; @MUST { a; }", /missing "}"/],
    ["@/* open", /never closed/],
  ];
  for (const [implementation, message] of cases) assertFault(system(implementation), message);
});

Deno.test("a fault in the interface is named with its place and fix", () => {
  const cases = [
    ["STATE { REAL @v [1, 0]; }", /reversed/],
    ["STATE { REAL v [0, @Inf]; }", /no infinity/],
    ["STATE { REAL v @= 1; }", /only a parameter takes a value/],
    ["STATE { BOOL q @[0, 1]; }", /takes no bounds/],
    ["STATE { REAL v, w [0, @v]; }", /must be constant/],
    ["PARAMETER { REAL @p = sqrt(-1); }", /NaN/],
    ["PARAMETER { REAL p = @later, later = 1; }", /before its first use/],
    ["PARAMETER { REAL @sin = 1; }", /reserved/],
    ["PARAMETER { REAL @__proto__ = 1; }", /reserved/],
  ];
  for (const [declarations, message] of cases) assertFault(system("", declarations), message);
  assertFault("@models/car.hys", /Pass the contents/);
  assertFault("SYSTEM s { INTERFACE { @", /the file ends/);
});

Deno.test("deep nesting and a huge file meet a limit, not the stack's", () => {
  const many = (text) => text.repeat(50_000);
  const items = [`${many("(")}a`, `${many("~")}a`, `a${many(" -> a")}`, `${many("-")}x <= 0`, `x${many("/1")} <= 0`];
  for (const item of [...items, `1${many("^1")} <= x`, `${many("sin(")}1`]) {
    assert.throws(() => parseHysdel(system(`MUST { ${item}; }`)), { name: "LimitError", message: /200 levels/ });
  }
  assert.throws(() => parseHysdel(new Uint8Array(2 ** 22 + 1)), { name: "LimitError" });
});
