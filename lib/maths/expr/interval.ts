import type { Expr, Relation } from "./ast.ts";
import type { Scope } from "./compile.ts";
import { CONSTANTS, FUNCTIONS } from "./functions.ts";

/** The numbers from a lower to an upper bound. */
export type Interval = readonly [number, number];

const EVERYTHING: Interval = [-Infinity, Infinity];
const MINUS_ONE: Interval = [-1, -1];
const RISING = new Set("sign floor ceil sqrt exp log log2 log10 asin atan sinh tanh".split(" "));

function hull(a: number, b = a, c = a, d = a): Interval {
  const lower = Math.min(a, b, c, d);
  return Number.isNaN(lower) ? EVERYTHING : [lower, Math.max(a, b, c, d)];
}

function sum(x: Interval, y: Interval): Interval {
  return hull(x[0] + y[0], x[1] + y[1]);
}

function product(x: Interval, y: Interval): Interval {
  return hull(x[0] * y[0], x[0] * y[1], x[1] * y[0], x[1] * y[1]);
}

function reciprocal(x: Interval): Interval {
  return x[0] <= 0 && x[1] >= 0 ? EVERYTHING : hull(1 / x[0], 1 / x[1]);
}

function least(x: Interval, y: Interval): Interval {
  return hull(Math.min(x[0], y[0]), Math.min(x[1], y[1]));
}

function greatest(x: Interval, y: Interval): Interval {
  return hull(Math.max(x[0], y[0]), Math.max(x[1], y[1]));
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
  const [first, last] = product(dividend, reciprocal(divisor)).map(Math.floor);
  if (first !== last) return hull(0, ...divisor);
  return sum(dividend, product(divisor, [-first, -first]));
}

/** The range of a function of one argument. */
function unaryRange(name: string): (x: Interval) => Interval {
  const { apply } = FUNCTIONS.get(name)!;
  const ends = (x: Interval): Interval => hull(apply(x[0]), apply(x[1]));
  if (RISING.has(name) || name === "acos") return ends;
  if (name === "abs" || name === "cosh") return (x) => folded(x, apply);
  if (name === "tan") return (x) => meets(x, Math.PI / 2, Math.PI) ? EVERYTHING : ends(x);
  const crest = name === "sin" ? Math.PI / 2 : 0;
  return (x) => {
    const [low, high] = ends(x);
    return [meets(x, crest + Math.PI, 2 * Math.PI) ? -1 : low, meets(x, crest, 2 * Math.PI) ? 1 : high];
  };
}

/** The ranges of operations on two operands. Those with more take them from the left. */
const BINARY = new Map<string, (x: Interval, y: Interval) => Interval>([
  ["sum", sum],
  ["product", product],
  ["divide", (x, y) => product(x, reciprocal(y))],
  ["power", power],
  ["min", least],
  ["and", least],
  ["max", greatest],
  ["or", greatest],
  ["mod", modRange],
  ["atan2", () => [-Math.PI, Math.PI]],
]);

/** The truth of a comparison as 0 or 1, or both if the bounds do not decide it. */
function truthRange(relation: Relation, [a, b]: Interval, [c, d]: Interval): Interval {
  const order = b < c ? "<" : a > d ? ">" : a === d && b === c ? "=" : undefined;
  if (!order) return [0, 1];
  return hull(Number(relation === "!=" ? order !== "=" : relation.includes(order)));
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
  const binary = BINARY.get(expr.kind === "call" ? expr.name : expr.kind);
  if (binary) {
    return (box) => {
      let range = first(box);
      for (let k = 1; k < args.length; k++) range = binary(range, args[k](box));
      return range;
    };
  }
  switch (expr.kind) {
    case "negate":
      return (box) => product(first(box), MINUS_ONE);
    case "call": {
      const unary = unaryRange(expr.name);
      return (box) => unary(first(box));
    }
    case "conditional":
      return (box) => {
        const truth = first(box);
        return truth[0] === 1 ? second(box) : truth[1] === 0 ? third(box) : hull(...second(box), ...third(box));
      };
    case "compare":
      return (box) => truthRange(expr.relation, first(box), second(box));
    case "not":
      return (box) => sum([1, 1], product(first(box), MINUS_ONE));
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
    if (slot.vector === "x") return (box) => [box.lower[index], box.upper[index]];
    return ({ u, laterU }) => laterU ? hull(u[index], laterU[index]) : [u[index], u[index]];
  });
}

/** Bounds on the time and the state, and the other values, which are fixed unless they move from `u` to `laterU`. */
export interface Box {
  readonly time: Interval;
  readonly lower: Float64Array;
  readonly upper: Float64Array;
  readonly u: ArrayLike<number>;
  readonly laterU?: ArrayLike<number>;
}
