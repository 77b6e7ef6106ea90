import type { Expr } from "./ast.ts";
import { FUNCTIONS } from "./functions.ts";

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

function callRange(name: string, args: readonly Interval[]): Interval {
  const { apply } = FUNCTIONS.get(name)!, [x] = args, ends = [0, 1].map((end) => apply(...args.map((arg) => arg[end])));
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
  const args = expr.args.map((arg) => compileRange(arg, rangeOf)), [first, second, third] = args;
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

/** Bounds on the time and the state, and the other values, which are fixed. */
export interface Box {
  readonly time: Interval;
  readonly lower: Float64Array;
  readonly upper: Float64Array;
  readonly u: Float64Array;
}
