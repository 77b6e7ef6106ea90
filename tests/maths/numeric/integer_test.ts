import assert from "node:assert/strict";
import { scaledToIntegers } from "../../../lib/maths/numeric/decimal.ts";
import { abs, ceilSqrt, gcd, quotientToNumber } from "../../../lib/maths/numeric/integer.ts";
import { Rational } from "../../../lib/maths/numeric/rational.ts";
import { seeded } from "../../random.ts";

const random = seeded(7);
const randomInteger = (mostDigits) =>
  BigInt(Array.from({ length: 1 + Math.floor(random() * mostDigits) }, () => Math.floor(random() * 10)).join(""));
const euclid = (a, b) => b === 0n ? abs(a) : euclid(b, a % b);

Deno.test("gcd agrees with Euclid's algorithm on long numbers", () => {
  for (let trial = 0; trial < 1500; trial++) {
    const common = randomInteger(40);
    const a = common * (trial % 5 ? randomInteger(trial % 50 ? 60 : 400) : 2n ** BigInt(trial % 200) - 1n);
    const b = -common * randomInteger(trial % 25 ? 60 : 400);
    assert.equal(gcd(a, b), euclid(a, b));
  }
});

Deno.test("quotientToNumber rounds as the reading of a decimal does, ties included", () => {
  for (let trial = 0; trial < 1500; trial++) {
    const digits = randomInteger(40);
    const places = Math.floor(random() * 60);
    assert.equal(quotientToNumber(digits, 10n ** BigInt(places)), Number(`${digits}e-${places}`));
  }
  const ties = [1n, 3n].map((odd) => quotientToNumber(3n * (2n ** 53n + odd), 3n));
  assert.deepEqual(
    [...ties, quotientToNumber(2n ** 153n + 2n ** 100n + 1n, 2n ** 100n)],
    [0, 4, 2].map((x) => 2 ** 53 + x),
  );
});

Deno.test("scaledToIntegers reads doubles as Rational does, and ceilSqrt rounds up", () => {
  const values = [1, 0, -0.1, 1.5e-7, -2e-300, 1e21, 1.2345e25, 2 ** 60, Math.PI];
  const [scale, ...scaled] = scaledToIntegers([1, ...values]);
  assert.deepEqual(scaled.map((entry) => Rational.of(entry, scale)), values.map(Rational.from));
  assert.deepEqual([0n, 1n, 2n, 4n, 10n ** 40n, 10n ** 40n + 1n].map(ceilSqrt), [
    0n,
    1n,
    2n,
    2n,
    10n ** 20n,
    10n ** 20n + 1n,
  ]);
});
