const LARGEST_SAFE = BigInt(Number.MAX_SAFE_INTEGER);

/** The absolute value. */
export function abs(x: bigint): bigint {
  return x < 0n ? -x : x;
}

/** The sign, as -1, 0 or 1. */
export function sign(x: bigint): number {
  return x > 0n ? 1 : x < 0n ? -1 : 0;
}

/** Lehmer's steps work on this many leading bits, so that their sums and products stay exact in doubles. */
const LEADING_BITS = 50;

/** About the number of binary digits of a positive integer: that number, or one more or less. */
function roughBitLength(x: bigint): number {
  const rough = Number(x);
  return rough < Infinity ? Math.floor(Math.log2(rough)) + 1 : bitLength(x);
}

/** As many steps of Euclid's algorithm on `a >= b` as their leading bits decide, and at least one (Lehmer). */
function euclidSteps(a: bigint, b: bigint): [bigint, bigint] {
  const shift = BigInt(roughBitLength(a) - LEADING_BITS);
  let x = Number(a >> shift);
  let y = Number(b >> shift);
  // The two remainders are p a + q b and r a + s b.
  let p = 1;
  let q = 0;
  let r = 0;
  let s = 1;
  while (y + r > 0 && y + s > 0) {
    const quotient = Math.floor((x + p) / (y + r));
    if (quotient !== Math.floor((x + q) / (y + s))) break;
    const nextR = p - quotient * r;
    const nextS = q - quotient * s;
    const nextY = x - quotient * y;
    p = r;
    q = s;
    x = y;
    r = nextR;
    s = nextS;
    y = nextY;
  }
  return q === 0 ? [b, a % b] : [BigInt(p) * a + BigInt(q) * b, BigInt(r) * a + BigInt(s) * b];
}

/** The greatest common divisor, never negative. */
export function gcd(first: bigint, second: bigint): bigint {
  let a = abs(first);
  let b = abs(second);
  if (a < b) [a, b] = [b, a];
  while (b > LARGEST_SAFE) [a, b] = euclidSteps(a, b);
  if (b <= 1n) return b === 0n ? a : 1n;
  // Doubles finish the job without allocating.
  let x = Number(b);
  let y = Number(a % b);
  while (y !== 0) {
    const rest = x % y;
    x = y;
    y = rest;
  }
  return BigInt(x);
}

/** The least common multiple of two positive integers. */
export function lcm(a: bigint, b: bigint): bigint {
  return a === b ? a : a / gcd(a, b) * b;
}

/** The number of binary digits of the absolute value; 0 for 0. */
export function bitLength(x: bigint): number {
  const hex = abs(x).toString(16);
  return 4 * (hex.length - 1) + 32 - Math.clz32(parseInt(hex[0], 16));
}

/** The greatest common divisor of all entries; 0 if all are zero. */
export function content(row: readonly bigint[]): bigint {
  let divisor = 0n;
  for (let i = 0; i < row.length && divisor !== 1n; i++) if (row[i] !== 0n) divisor = gcd(divisor, row[i]);
  return divisor;
}

/** The row divided by the greatest common divisor of its entries. Signs are kept. */
export function primitive(row: readonly bigint[]): readonly bigint[] {
  const divisor = content(row);
  return divisor <= 1n ? row : row.map((entry) => entry / divisor);
}

/** The sum of products over the entries that both vectors have. */
export function dot(row: readonly bigint[], vector: readonly bigint[]): bigint {
  let sum = 0n;
  for (let i = Math.min(row.length, vector.length) - 1; i >= 0; i--) {
    if (row[i] !== 0n && vector[i] !== 0n) sum += row[i] * vector[i];
  }
  return sum;
}

/** The least integer whose square is not below `x`, by Newton's method. */
export function ceilSqrt(x: bigint): bigint {
  if (x === 0n) return 0n;
  let root = 1n << BigInt(bitLength(x) + 1 >> 1);
  for (let next = root + x / root >> 1n; next < root; next = root + x / root >> 1n) root = next;
  return root * root === x ? root : root + 1n;
}

/** The double nearest to `numerator / denominator`, ties to even. The denominator is positive. */
export function quotientToNumber(numerator: bigint, denominator: bigint): number {
  const size = abs(numerator);
  if (size <= LARGEST_SAFE && denominator <= LARGEST_SAFE) return Number(numerator) / Number(denominator);
  if (size === 0n) return 0;
  const rough = Number(size) / Number(denominator);
  if (rough > 2 ** -900 && rough < 2 ** 60) {
    // The quotient has over 60 bits, and a last one that is set if there is a rest. So rounding it rounds the fraction.
    const shift = 62 - Math.floor(Math.log2(rough));
    const dividend = size << BigInt(shift);
    const digits = dividend / denominator;
    return sign(numerator) * Number(digits * denominator === dividend ? digits : digits | 1n) / 2 ** shift;
  }
  const scaled = (shift: number): [bigint, bigint] =>
    shift >= 0 ? [size, denominator << BigInt(shift)] : [size << BigInt(-shift), denominator];
  let exponent = bitLength(size) - bitLength(denominator);
  const [top, bottom] = scaled(exponent);
  if (top < bottom) exponent--;
  // The weight of the last of 53 digits, or of fewer digits for a subnormal.
  const lastDigit = Math.max(exponent - 52, -1074);
  const [dividend, divisor] = scaled(lastDigit);
  let digits = dividend / divisor;
  const twiceRest = 2n * (dividend - digits * divisor);
  if (twiceRest > divisor || (twiceRest === divisor && digits % 2n === 1n)) digits++;
  return sign(numerator) * Number(digits) * 2 ** lastDigit;
}
