import assert from "node:assert/strict";
import { LimitError, ModelError, ParseError } from "../../../lib/support/errors.ts";
import { evaluateConstant } from "../../../lib/maths/expr/constant.ts";
import { formatFormula } from "../../../lib/maths/expr/format.ts";
import { parseFormula } from "../../../lib/maths/expr/parse.ts";
import { seeded } from "../../random.ts";

const value = (text) => String(evaluateConstant(parseFormula(text), new Map(), {}));

Deno.test("formulas have the usual precedence, and constants are exact", () => {
  const expected = {
    "-2^2": "-4",
    "(-2)^2": "4",
    "2^3^2": "512",
    "2^-1": "0.5",
    "8/2/2": "2",
    "2-3-4": "-5",
    "1E-3": "0.001",
    "0.1 + 0.2 == 0.3": "1",
    "1/3*3": "1",
    "sqrt(1.21)": "1.1",
    "true | false -> false": "0",
    "false -> false -> false": "1",
    "0 <= 2 <= 1": "0",
    "!1 >= 2": "1",
    "1<-1": "0",
    "3 − 1 ≥ 2 ? 5 : 6": "5",
    "floor(-0.5) + max(1, 3, 2)": "2",
  };
  for (const [text, result] of Object.entries(expected)) assert.equal(value(text), result, text);
});

Deno.test("formatFormula writes text with the same value", () => {
  const random = seeded(3), pick = (list) => list[Math.floor(random() * list.length)];
  const make = (depth) =>
    depth === 0 ? pick(["2", "3", "0.5", "(1/3)"]) : pick([
      () => `(${make(depth - 1)} ${pick(["+", "-", "*", "/", "<", "&", "|", "->", "<->"])} ${make(depth - 1)})`,
      () => `(${make(depth - 1)} ${pick(["-", "*"])} ${make(depth - 1)})`,
      () => `(${pick(["-", "-", "!"])}${make(depth - 1)})`,
      () => `(${make(depth - 1)}^2)`,
      () => `(${make(depth - 1)} ? ${make(depth - 1)} : ${make(depth - 1)})`,
    ])();
  const valueOrFault = (text) => {
    try {
      return value(text);
    } catch (error) {
      return error.reason.slice(0, 16);
    }
  };
  for (let i = 0; i < 1500; i++) {
    const text = make(4);
    assert.equal(valueOrFault(formatFormula(parseFormula(text))), valueOrFault(text), text);
  }
});

Deno.test("a bad formula is refused with its column and a fix", () => {
  assert.throws(() => parseFormula("2x + 1", { block: "S" }), {
    name: "ParseError",
    message: /^S, "2x \+ 1", column 2: .*write 2\*x/,
  });
  assert.throws(() => parseFormula("sine(x)"), /Did you mean "sin"/);
  for (const text of ["", "(x", "x +", "x $ y", "min(1)", "1e99999"]) {
    assert.throws(() => parseFormula(text), ParseError, text);
  }
  for (const text of ["1/0", "sqrt(-1)", "0^-1", "log(0)"]) assert.throws(() => value(text), ModelError, text);
  for (const text of ["(".repeat(1e4), "-".repeat(1e4), "9^9^9"]) assert.throws(() => value(text), LimitError);
});
