// The normalised canonical polyadic form, (6) and (7) of Warnecke and Lichtenberg, to and from formulas.

import { checkOptions, showValue } from "../../../support/check.ts";
import { LimitError, ModelError, type Place } from "../../../support/errors.ts";
import { type Expr, joinExprs, nameExpr, numberExpr } from "../../../maths/expr/ast.ts";
import { formatFormula } from "../../../maths/expr/format.ts";
import { Rational } from "../../../maths/numeric/rational.ts";
import type { Sum } from "./factored.ts";
import type { Statement, StatementKind } from "../source.ts";

/**
 * A model in normalised CP form. Function `j` is the sum over `k` of `Phi[j][k]` times the product over `i` of
 * `1 - |S[i][k]| + S[i][k] v[i]`, where the signals `v` are the states' derivatives, the states, the inputs, the algebraic
 * and the binary variables, each in order of declaration.
 */
export interface CpMatrices {
  /** The structure matrix: a row for each signal, and a column for each product. */
  readonly S: readonly (readonly number[])[];
  /** The parameter matrix of the equations `f = 0`. */
  readonly PhiF: readonly (readonly number[])[];
  /** The parameter matrix of the inequalities `g <= 0`. Default: there are none. */
  readonly PhiG?: readonly (readonly number[])[];
}

/** A weight times normalised factors, as pairs of a signal and its entry of S. */
interface RankOne {
  readonly weight: Rational;
  readonly entries: readonly (readonly [number, number])[];
}

const MOST_PRODUCTS = 20_000;
/** `1 - |s|` cannot hold a smaller constant accurately, so such a factor is split in two. */
const SMALLEST_CONSTANT = 1e-4;

/** The factor `a + b v` as one product, if that is accurate. */
function normalised({ terms, signals }: Sum): RankOne | undefined {
  if (signals.size !== 1 || terms.length !== 2) return undefined;
  const [a, b] = [0, 1].map((count) => terms.find(({ factors }) => factors.length === count)?.coefficient);
  if (!a || !b || Math.abs(a.div(b).toNumber()) < SMALLEST_CONSTANT) return undefined;
  const weight = a.abs().add(b.abs()).mul(Rational.from(a.sign));
  return { weight, entries: [[[...signals][0], b.div(weight).toNumber()]] };
}

/** Multiplies out only the factors that hold several signals. */
function expand(sum: Sum, place: Place): RankOne[] {
  const whole = normalised(sum);
  if (whole) return [whole];
  return sum.terms.flatMap(({ coefficient, factors }) =>
    factors.reduce((products: RankOne[], factor) => {
      const parts: RankOne[] = typeof factor === "number"
        ? [{ weight: Rational.ONE, entries: [[factor, 1]] }]
        : expand(factor, place);
      if (products.length * parts.length > MOST_PRODUCTS) {
        throw new LimitError(`The CP form of this formula needs more than ${MOST_PRODUCTS} products`, {
          place,
          hint: "Give each factor that holds several variables an algebraic variable of its own",
        });
      }
      return products.flatMap(({ weight, entries }) =>
        parts.map((part) => ({ weight: weight.mul(part.weight), entries: [...entries, ...part.entries] }))
      );
    }, [{ weight: coefficient, entries: [] }])
  );
}

/** The matrices of functions, of which the first `equations` are equations. Equal products share a column. */
export function toCpMatrices(
  functions: readonly { sum: Sum; place: Place }[],
  equations: number,
  signals: number,
): Required<CpMatrices> {
  const columns = new Map<string, { entries: Map<number, number>; weights: Map<number, Rational> }>();
  functions.forEach(({ sum, place }, row) => {
    for (const { weight, entries } of expand(sum, place)) {
      const key = entries.map(String).sort().join(" ");
      if (!columns.has(key)) columns.set(key, { entries: new Map(entries), weights: new Map() });
      const { weights } = columns.get(key)!;
      weights.set(row, weight.add(weights.get(row) ?? Rational.ZERO));
    }
  });
  const used = [...columns.values()].filter(({ weights }) => [...weights.values()].some(({ sign }) => sign !== 0));
  const Phi = functions.map((_, row) => used.map(({ weights }) => weights.get(row)?.toNumber() ?? 0));
  return {
    S: Array.from({ length: signals }, (_, i) => used.map(({ entries }) => entries.get(i) ?? 0)),
    PhiF: Phi.slice(0, equations),
    PhiG: Phi.slice(equations),
  };
}

/** A checked copy of what a user gave. */
export function readCpMatrices(given: CpMatrices, block: string): Required<CpMatrices> {
  checkOptions("matrices", given, ["S", "PhiF", "PhiG"]);
  const { S, PhiF, PhiG = [] } = given;
  const width = S?.[0]?.length;
  const copy = (name: string, rows: CpMatrices["S"]): number[][] => {
    const place = { block, item: `matrix ${name}` };
    if (!Array.isArray(rows) || !rows.every(Array.isArray)) {
      throw new ModelError(`Expected an array of rows, but got ${showValue(rows)}`, { place });
    }
    return rows.map((row: number[], i) => {
      if (row.length !== width) {
        throw new ModelError(`MultilinearRow ${i + 1} has ${row.length} entries, but S has ${width} columns`, {
          place,
        });
      }
      const bad = row.findIndex((entry) => !Number.isFinite(entry) || name === "S" && Math.abs(entry) > 1);
      if (bad < 0) return [...row];
      const wanted = name === "S" ? "a number from -1 to 1" : "a finite number";
      throw new ModelError(`MultilinearRow ${i + 1}, column ${bad + 1} holds ${showValue(row[bad])}, not ${wanted}`, {
        place,
      });
    });
  };
  return { S: copy("S", S), PhiF: copy("PhiF", PhiF), PhiG: copy("PhiG", PhiG) };
}

function factorExpr(entry: number, signal: string): Expr {
  const s = Rational.from(entry);
  const state = /^der\((.*)\)$/.exec(signal)?.[1];
  const variable: Expr = state ? { kind: "call", name: "der", args: [nameExpr(state)] } : nameExpr(signal);
  if (entry === 1) return variable;
  const slope = joinExprs("product", [numberExpr(s), variable]);
  return joinExprs("sum", [numberExpr(Rational.ONE.sub(s.abs())), slope]);
}

/** The equations or the inequalities that matrices stand for. */
export function cpStatements(
  kind: StatementKind,
  { S, PhiF, PhiG }: Required<CpMatrices>,
  signals: readonly string[],
  block: string,
): Statement[] {
  if (S.length !== signals.length) {
    throw new ModelError(`S has ${S.length} rows, but the model has ${signals.length} signals`, {
      place: { block, item: "matrix S" },
      hint: "Give a row for each derivative, state, input, algebraic and binary variable, in this order",
    });
  }
  const products = (S[0] ?? []).map((_, k) => S.flatMap((row, i) => row[k] ? [factorExpr(row[k], signals[i])] : []));
  return (kind === "equation" ? PhiF : PhiG).map((weights, j) => {
    const terms = weights.flatMap((weight, k) =>
      weight ? [joinExprs("product", [...weight === 1 ? [] : [numberExpr(weight)], ...products[k]])] : []
    );
    const expr = joinExprs("sum", terms);
    const label = `${kind === "equation" ? "f" : "g"}${j + 1}`;
    const formula = `${formatFormula(expr)} ${kind === "equation" ? "=" : "<="} 0`;
    return { expr, label, place: { block, item: `${kind} ${label}`, formula } };
  });
}
