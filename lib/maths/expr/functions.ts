/** A function that formulas may call. */
export interface MathFunction {
  /** The least and the greatest number of arguments. */
  readonly arity: readonly [number, number];
  /** Its value in doubles. */
  readonly apply: (...args: number[]) => number;
}

const UNARY = [
  "abs",
  "sign",
  "floor",
  "ceil",
  "sqrt",
  "exp",
  "log",
  "log2",
  "log10",
  "sin",
  "cos",
  "tan",
  "asin",
  "acos",
  "atan",
  "sinh",
  "cosh",
  "tanh",
] as const;

/** The remainder with the sign of the divisor, as in MATLAB and Python: `a - b*floor(a/b)`. */
export function mod(dividend: number, divisor: number): number {
  const rest = dividend % divisor;
  return rest !== 0 && rest < 0 !== divisor < 0 ? rest + divisor : rest + 0;
}

/** The functions of the formula language. All but `mod` have the name of their `Math` counterpart. */
export const FUNCTIONS: ReadonlyMap<string, MathFunction> = new Map<string, MathFunction>([
  ...UNARY.map((name): [string, MathFunction] => [name, { arity: [1, 1], apply: Math[name] }]),
  ["atan2", { arity: [2, 2], apply: Math.atan2 }],
  ["mod", { arity: [2, 2], apply: mod }],
  ["min", { arity: [2, 1000], apply: Math.min }],
  ["max", { arity: [2, 1000], apply: Math.max }],
]);

/** Names that have a value unless a model declares them itself. */
export const CONSTANTS: ReadonlyMap<string, number> = new Map([["pi", Math.PI]]);
