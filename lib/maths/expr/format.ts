import type { Expr } from "./ast.ts";

/** How tightly each kind of node binds, loosest first. */
export const BINDING: Readonly<Record<Expr["kind"], number>> = {
  conditional: 0,
  iff: 1,
  implies: 2,
  or: 3,
  and: 4,
  not: 5,
  compare: 6,
  sum: 7,
  product: 8,
  divide: 8,
  negate: 9,
  power: 10,
  call: 11,
  number: 11,
  boolean: 11,
  name: 11,
};

const SYMBOLS = { iff: " <-> ", implies: " -> ", or: " | ", and: " & ", product: "*", divide: "/", power: "^" };

function binding(expr: Expr): number {
  if (expr.kind === "negate" && binding(expr.args[0]) === BINDING.product) return BINDING.product;
  if (expr.kind !== "number") return BINDING[expr.kind];
  if (expr.value.toString().includes("/")) return BINDING.divide;
  return expr.value.sign < 0 ? BINDING.negate : BINDING.number;
}

/** The formula, in brackets if it binds less tightly than `least`. */
function operand(expr: Expr, least: number): string {
  return binding(expr) < least ? `(${formatFormula(expr)})` : formatFormula(expr);
}

/** Writes a formula as text that `parseFormula` reads back with exactly the same meaning. */
export function formatFormula(expr: Expr): string {
  const own = BINDING[expr.kind];
  switch (expr.kind) {
    case "number":
    case "boolean":
      return String(expr.value);
    case "name":
      return expr.name;
    case "call":
      return `${expr.name}(${expr.args.map(formatFormula).join(", ")})`;
    case "negate":
      return `-${operand(expr.args[0], BINDING.product)}`;
    case "not":
      return `!${operand(expr.args[0], BINDING.call)}`;
    case "sum":
      return expr.args.map((term, i) => {
        const text = operand(term, BINDING.product);
        return i === 0 ? text : text.startsWith("-") ? ` - ${text.slice(1)}` : ` + ${text}`;
      }).join("");
    case "product":
    case "divide":
      return expr.args.map((arg, i) => operand(arg, i === 0 ? own : own + 1)).join(SYMBOLS[expr.kind]);
    case "compare":
      return expr.args.map((arg) => operand(arg, own + 1)).join(` ${expr.relation} `);
    case "conditional":
      return `${operand(expr.args[0], own + 1)} ? ${operand(expr.args[1], own + 1)} : ${formatFormula(expr.args[2])}`;
    default:
      return expr.args.map((arg) => operand(arg, own + 1)).join(SYMBOLS[expr.kind]);
  }
}
