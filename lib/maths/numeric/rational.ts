import { showValue } from "../../support/check.ts";
import { InputError } from "../../support/errors.ts";
import { abs, gcd, lcm, quotientToNumber, sign } from "./integer.ts";

const DECIMAL = /^([+-]?)(?=\.?\d)(\d*)(?:\.(\d*))?(?:[eE]([+-]?\d+))?$/;
const FRACTION = /^([+-]?\d+)\/(\d+)$/;
const LARGEST_EXPONENT = 5000;

/** A number that `Rational.from` reads: a double means its shortest decimal, and text may be `"0.1"` or `"1/3"`. */
export type Exact = number | bigint | string | Rational;

/** An exact fraction in lowest terms. */
export class Rational {
  /** The number 0. */
  static readonly ZERO: Rational = new Rational(0n, 1n);
  /** The number 1. */
  static readonly ONE: Rational = new Rational(1n, 1n);

  /** Carries the sign. */
  readonly numerator: bigint;
  /** Always positive. */
  readonly denominator: bigint;

  private constructor(numerator: bigint, denominator: bigint) {
    this.numerator = numerator;
    this.denominator = denominator;
  }

  /** The fraction `numerator / denominator`. */
  static of(numerator: bigint, denominator: bigint = 1n): Rational {
    if (denominator === 1n) return new Rational(numerator, 1n);
    if (denominator === 0n) throw new InputError("Division by zero");
    const divisor = denominator < 0n ? -gcd(numerator, denominator) : gcd(numerator, denominator);
    return new Rational(numerator / divisor, denominator / divisor);
  }

  /** Reads a number exactly. A double means its shortest decimal, so 0.1 is 1/10. */
  static from(value: Exact): Rational {
    if (value instanceof Rational) return value;
    if (typeof value === "bigint" || Number.isSafeInteger(value)) return new Rational(BigInt(value), 1n);
    const text = typeof value === "number" || typeof value === "string" ? String(value) : "";
    const decimal = DECIMAL.exec(text);
    if (decimal) {
      const [, signText, whole, fraction = "", exponent = "0"] = decimal;
      if (Math.abs(Number(exponent)) > LARGEST_EXPONENT) {
        throw new InputError(`The exponent of ${showValue(value)} is beyond ±${LARGEST_EXPONENT}`);
      }
      const digits = BigInt(signText + whole + fraction);
      const power = Number(exponent) - fraction.length;
      return power >= 0 ? Rational.of(digits * 10n ** BigInt(power)) : Rational.of(digits, 10n ** BigInt(-power));
    }
    const fraction = FRACTION.exec(text);
    if (fraction) return Rational.of(BigInt(fraction[1]), BigInt(fraction[2]));
    throw new InputError(`Expected a finite number, but got ${showValue(value)}`);
  }

  /** -1, 0 or 1. */
  get sign(): number {
    return sign(this.numerator);
  }

  /** The sum. */
  add(other: Rational): Rational {
    if (this.denominator === other.denominator) return Rational.of(this.numerator + other.numerator, this.denominator);
    return Rational.of(
      this.numerator * other.denominator + other.numerator * this.denominator,
      this.denominator * other.denominator,
    );
  }

  /** The difference. */
  sub(other: Rational): Rational {
    return this.add(other.neg());
  }

  /** The product. */
  mul(other: Rational): Rational {
    return Rational.of(this.numerator * other.numerator, this.denominator * other.denominator);
  }

  /** The quotient. */
  div(other: Rational): Rational {
    return Rational.of(this.numerator * other.denominator, this.denominator * other.numerator);
  }

  /** The opposite. */
  neg(): Rational {
    return new Rational(-this.numerator, this.denominator);
  }

  /** The absolute value. */
  abs(): Rational {
    return this.numerator < 0n ? this.neg() : this;
  }

  /** The greatest integer that is not above this number. */
  floor(): bigint {
    const quotient = this.numerator / this.denominator;
    return quotient * this.denominator > this.numerator ? quotient - 1n : quotient;
  }

  /** The sign of `this - other`. */
  compare(other: Rational): number {
    return sign(this.numerator * other.denominator - other.numerator * this.denominator);
  }

  /** Whether both are the same number. */
  equals(other: Rational): boolean {
    return this.numerator === other.numerator && this.denominator === other.denominator;
  }

  /** The nearest double. */
  toNumber(): number {
    return quotientToNumber(this.numerator, this.denominator);
  }

  /** The exact value: a decimal if one ends, else `p/q`. `Rational.from` reads it back. */
  toString(): string {
    if (this.denominator === 1n) return String(this.numerator);
    let rest = this.denominator;
    let twos = 0;
    let fives = 0;
    for (; rest % 2n === 0n; twos++) rest /= 2n;
    for (; rest % 5n === 0n; fives++) rest /= 5n;
    if (rest !== 1n) return `${this.numerator}/${this.denominator}`;
    const places = Math.max(twos, fives);
    const digits = String(abs(this.numerator) * 10n ** BigInt(places) / this.denominator).padStart(places + 1, "0");
    return `${this.numerator < 0n ? "-" : ""}${digits.slice(0, -places)}.${digits.slice(-places)}`;
  }

  /** The exact value as text, since JSON has no exact numbers. */
  toJSON(): string {
    return this.toString();
  }
}

/** The values times their least common denominator, and that denominator. */
export function overCommonDenominator(values: readonly Rational[]): { integers: bigint[]; denominator: bigint } {
  const denominator = values.reduce((common, value) => lcm(common, value.denominator), 1n);
  return { integers: values.map((value) => value.numerator * (denominator / value.denominator)), denominator };
}

/** A point as integers `(w, w z)`. */
export function homogeneousPoint(point: readonly Rational[]): bigint[] {
  return overCommonDenominator([Rational.ONE, ...point]).integers;
}
