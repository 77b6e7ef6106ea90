// Doubles as the decimals that they stand for, without the cost of fractions in lowest terms.

const POWERS_OF_TEN: bigint[] = [];

/** Ten to a whole power that is not negative. */
export function powerOfTen(exponent: number): bigint {
  POWERS_OF_TEN[exponent] ??= 10n ** BigInt(exponent);
  return POWERS_OF_TEN[exponent];
}

/** The shortest decimal of a finite double, as `digits / 10 ** places`. Very large numbers have negative places. */
function decimalOf(value: number): { digits: bigint; places: number } {
  if (Number.isSafeInteger(value)) return { digits: BigInt(value), places: 0 };
  const text = String(value);
  const e = text.indexOf("e");
  const end = e < 0 ? text.length : e;
  const dot = text.indexOf(".");
  const exponent = e < 0 ? 0 : Number(text.slice(e + 1));
  if (dot < 0) return { digits: BigInt(text.slice(0, end)), places: -exponent };
  return { digits: BigInt(text.slice(0, dot) + text.slice(dot + 1, end)), places: end - dot - 1 - exponent };
}

/** The shortest decimals of finite doubles, all times the one power of ten that makes them whole. */
export function scaledToIntegers(values: readonly number[]): bigint[] {
  const decimals = values.map(decimalOf);
  let most = 0;
  for (const { places } of decimals) most = Math.max(most, places);
  return decimals.map(({ digits, places }) => places === most ? digits : digits * powerOfTen(most - places));
}
