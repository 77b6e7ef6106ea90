import assert from "node:assert/strict";
import { InputError } from "../../../lib/support/errors.ts";
import { Rational } from "../../../lib/maths/numeric/rational.ts";
import { seeded } from "../../random.ts";

Deno.test("Rational.from reads a double as its shortest decimal", () => {
  assert.ok(Rational.from(0.1).add(Rational.from(0.2)).equals(Rational.from("3/10")));
  assert.deepEqual([1e-9, -2.5e3, "1/3", "-.5", "5."].map((value) => String(Rational.from(value))), [
    "0.000000001",
    "-2500",
    "1/3",
    "-0.5",
    "5",
  ]);
  assert.equal(Rational.from(1e23).numerator, 10n ** 23n);
});

Deno.test("Rational.toNumber is the nearest double, subnormals and overflow included", () => {
  const random = seeded(1);
  for (let i = 0; i < 2000; i++) {
    const text = `${Math.floor(random() * 1e15)}${Math.floor(random() * 1e9)}e${Math.floor(random() * 680) - 360}`;
    assert.equal(Rational.from(text).toNumber(), Number(text), text);
  }
  assert.equal(Rational.of(2n ** 53n + 1n).toNumber(), 2 ** 53);
  assert.equal(Rational.of(2n ** 53n + 3n).toNumber(), 2 ** 53 + 4);
});

Deno.test("Rational refuses what is not a finite number", () => {
  for (const value of [NaN, Infinity, "", ".", "1e99999", "1/0", null]) {
    assert.throws(() => Rational.from(value), InputError);
  }
});
