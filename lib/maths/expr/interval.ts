import type { Expr } from "./ast.ts";
import type { Scope } from "./compile.ts";
import { CONSTANTS, FUNCTIONS } from "./functions.ts";

/** The numbers from a lower to an upper bound. */
export type Interval = readonly [number, number];

const EVERYTHING: Interval = [-Infinity, Infinity];
const RISING = new Set("sign floor ceil sqrt exp log log2 log10 asin atan sinh tanh min max".split(" "));

function hull(...values: number[]): Interval {
  const lower = Math.min(...values);
  return Number.isNaN(lower) ? EVERYTHING : [lower, Math.max(...values)];
}

function product([a, b]: Interval, [c, d]: Interval): Interval {
  return hull(a * c, a * d, b * c, b * d);
}

/** The range of a function that is monotone on each side of zero. */
function folded([a, b]: Interval, apply: (x: number) => number): Interval {
  return a < 0 && b > 0 ? hull(apply(a), apply(0), apply(b)) : hull(apply(a), apply(b));
}

function power([a, b]: Interval, [c, d]: Interval): Interval {
  if (c !== d) return a > 0 ? hull(a ** c, a ** d, b ** c, b ** d) : EVERYTHING;
  return c < 0 && a <= 0 && b >= 0 ? EVERYTHING : folded([a, b], (x) => x ** c);
}

/** Whether the interval holds `phase` plus a multiple of `period`. */
function meets([a, b]: Interval, phase: number, period: number): boolean {
  return !(Math.ceil((a - phase) / period) > (b - phase) / period);
}

/** Within one period `mod` is `a - k b`, and else it lies between zero and the divisor. */
function modRange(dividend: Interval, divisor: Interval): Interval {
  const [first, last] = product(dividend, power(divisor, [-1, -1])).map(Math.floor);
  if (first !== last) return hull(0, ...divisor);
  const [least, most] = product(divisor, [first, first]);
  return hull(dividend[0] - most, dividend[1] - least);
}

function callRange(name: string, args: readonly Interval[]): Interval {
  if (name === "mod") return modRange(args[0], args[1]);
  const { apply } = FUNCTIONS.get(name)!;
  const [x] = args;
  const ends = [0, 1].map((end) => apply(...args.map((arg) => arg[end])));
  if (RISING.has(name) || name === "acos") return hull(...ends);
  if (name === "abs" || name === "cosh") return folded(x, apply);
  if (name === "tan") return meets(x, Math.PI / 2, Math.PI) ? EVERYTHING : hull(...ends);
  if (name === "atan2") return [-Math.PI, Math.PI];
  const crest = name === "sin" ? Math.PI / 2 : 0;
  return [
    meets(x, crest + Math.PI, 2 * Math.PI) ? -1 : Math.min(...ends),
    meets(x, crest, 2 * Math.PI) ? 1 : Math.max(...ends),
  ];
}

/** Turns a formula into a function that bounds its value, up to rounding, from the bounds of its names. */
export function compileRange(expr: Expr, rangeOf: (name: string) => (box: Box) => Interval): (box: Box) => Interval {
  if (expr.kind === "name") return rangeOf(expr.name);
  if (!("args" in expr)) {
    const constant = hull(expr.kind === "number" ? expr.value.toNumber() : Number(expr.value));
    return () => constant;
  }
  const args = expr.args.map((arg) => compileRange(arg, rangeOf));
  const [first, second, third] = args;
  switch (expr.kind) {
    case "negate":
      return (box) => product(first(box), [-1, -1]);
    case "sum":
      return (box) => args.map((arg) => arg(box)).reduce(([a, b], [c, d]) => hull(a + c, b + d));
    case "product":
      return (box) => args.map((arg) => arg(box)).reduce(product);
    case "divide":
      return (box) => product(first(box), power(second(box), [-1, -1]));
    case "power":
      return (box) => power(first(box), second(box));
    case "call":
      return (box) => callRange(expr.name, args.map((arg) => arg(box)));
    case "conditional":
      return (box) => hull(...second(box), ...third(box));
    default:
      return () => [0, 1];
  }
}

/** As `compileRange`, with the names laid out as for `compileScalar`. */
export function compileScopedRange(expr: Expr, scope: Scope): (box: Box) => Interval {
  return compileRange(expr, (name) => {
    const slot = scope(name) ?? CONSTANTS.get(name)!;
    if (typeof slot !== "object") return slot === "time" ? (box) => box.time : () => [slot, slot];
    const { index } = slot;
    return slot.vector === "x" ? (box) => [box.lower[index], box.upper[index]] : ({ u }) => [u[index], u[index]];
  });
}

/** Bounds on the time and the state, and the other values, which are fixed. */
export interface Box {
  readonly time: Interval;
  readonly lower: Float64Array;
  readonly upper: Float64Array;
  readonly u: ArrayLike<number>;
}
