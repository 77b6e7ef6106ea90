// Recognises a relay system, x' = A x + B u + f + Σ b_k sign(c_k x + d_k u + e_k), such as blocks with dry friction. It has 2^m
// regions, and 3^m motions where all its surfaces meet, so it is simulated without listing either.

import type { DhaSource } from "../../../discrete/dha/source.ts";
import { affineCoefficients } from "../../../maths/expr/affine.ts";
import { type Expr, mapArgs, nameExpr, namesIn, numberExpr, substitute } from "../../../maths/expr/ast.ts";
import { negated, plus } from "../../../maths/expr/derivative.ts";
import { Affine } from "../../../maths/geometry/affine.ts";
import { Rational } from "../../../maths/numeric/rational.ts";
import { evaluateParameters } from "../../../model/parameters.ts";
import type { Plane } from "../partition.ts";
import { type AffineRow, apply } from "../rows.ts";
import { HALF_DIGITS } from "../../ode/tolerances.ts";

/** One relay. Its value is 1 above its plane and -1 below. */
export interface Relay {
  readonly plane: Plane;
  /** What the value 1 adds to each derivative, and then to each output. */
  readonly gains: readonly number[];
  /** The side on which its first comparison holds, or its first `sign` is positive. Regions are numbered by that. */
  readonly trueSide: number;
}

/** A relay system whose Filippov solutions are unique. */
export interface RelayForm {
  /** The name of its one region. */
  readonly region: string;
  /** The derivatives and then the outputs, with all relays at 0. */
  readonly rows: readonly AffineRow[];
  readonly relays: readonly Relay[];
  /** How much each relay (column) slows the rise across each plane (row): `-C B`. */
  readonly coupling: readonly (readonly number[])[];
}

/** With fewer relays the regions are few, and the general method is as fast. */
const FEWEST_RELAYS = 4;
const RELAY = "$relay";

const relaysIn = (expr: Expr): string[] => [...namesIn(expr)].filter((name) => name.startsWith(RELAY));

/** Whether a formula is a sum of terms that each read one relay at most. */
function isAdditive(expr: Expr): boolean {
  if (relaysIn(expr).length <= 1 || !("args" in expr)) return true;
  if (expr.kind === "sum" || expr.kind === "negate") return expr.args.every(isAdditive);
  const switching = expr.args.filter((arg) => relaysIn(arg).length > 0);
  const isScaled = expr.kind === "product" || expr.kind === "divide" && switching[0] === expr.args[0];
  return isScaled && switching.length === 1 && isAdditive(switching[0]);
}

/**
 * Whether `D M + M' D` is positive definite for a natural positive diagonal `D`. Then `Σ d_k |s_k|` is a Lyapunov function
 * across the planes, so one motion leads on from each point, and none spirals away from an intersection.
 */
function isDiagonallyStable(matrix: readonly (readonly number[])[]): boolean {
  const weights: number[] = [];
  matrix.forEach((row, i) => {
    // A mechanical system becomes symmetric in these weights.
    const j = weights.findIndex((_, j) => row[j] * matrix[j][i] > 0);
    weights.push(j < 0 ? 1 / row[i] : weights[j] * matrix[j][i] / row[j]);
  });
  const form = matrix.map((row, i) => row.map((entry, j) => weights[i] * entry + weights[j] * matrix[j][i]));
  return form.every((pivotRow, k) => {
    if (!(matrix[k][k] > 0 && pivotRow[k] > HALF_DIGITS * weights[k] * matrix[k][k])) return false;
    for (const row of form.slice(k + 1)) {
      const factor = row[k] / pivotRow[k];
      pivotRow.forEach((entry, j) => row[j] -= factor * entry);
    }
    return true;
  });
}

/** Reads the formulas of one model, and collects their relays. */
class RelayReader {
  readonly switches = new Map<string, Pick<Relay, "plane" | "trueSide"> & { name: string }>();

  constructor(
    readonly coordinates: readonly string[],
    readonly n: number,
    readonly params: ReadonlyMap<string, Rational>,
  ) {}

  /** The constant and the slopes of a formula, if it is affine. */
  row(expr: Expr): Rational[] | undefined {
    const found = affineCoefficients(expr, this.coordinates, this.params, {});
    return found && [found.at(-1)!, ...found.slice(0, -1)];
  }

  /** The formula with a name for each sign or comparison of an affine function that reads a state. */
  withRelays(expr: Expr): Expr {
    const isSign = expr.kind === "call" && expr.name === "sign";
    const isOrder = expr.kind === "compare" && /[<>]/.test(expr.relation);
    const row = (isSign || isOrder) && this.row(plus(expr.args[0], ...expr.args.slice(1).map(negated)));
    const lead = row && row.slice(1, this.n + 1).find(({ sign }) => sign !== 0);
    if (!lead) {
      return mapArgs(expr, (arg) => this.withRelays(arg));
    }
    const largest = row.slice(1).reduce((most, entry) => most.abs().compare(entry.abs()) < 0 ? entry : most).abs();
    const upright = row.map((entry) => entry.div(lead.sign < 0 ? largest.neg() : largest));
    const key = upright.join();
    if (!this.switches.has(key)) {
      const id = this.switches.size;
      const denominator = upright.reduce((product, entry) => product * entry.denominator, 1n);
      const exact = new Affine(upright.map((entry) => entry.numerator * denominator / entry.denominator), denominator);
      const readsInput = row.slice(this.n + 1).some(({ sign }) => sign !== 0);
      const plane = { id, exact, row: toDoubles(upright), readsState: true, readsInput };
      const trueSide = isOrder && expr.relation.startsWith("<") ? -lead.sign : lead.sign;
      this.switches.set(key, { plane, trueSide, name: `${RELAY}${id}` });
    }
    const relay = nameExpr(this.switches.get(key)!.name);
    const sign = lead.sign < 0 ? negated(relay) : relay;
    return isOrder ? { ...expr, args: [sign, numberExpr(0)] } : sign;
  }

  /** A formula with all relays at 0, and the gain of each relay that it reads. Nothing unless the gains are constant. */
  split(expr: Expr): { row: AffineRow; gains: Map<string, number> } | undefined {
    const raising = (raised?: string): Rational[] | undefined =>
      this.row(substitute(expr, (name) => name.startsWith(RELAY) ? numberExpr(name === raised ? 1 : -1) : undefined));
    const low = isAdditive(expr) && raising();
    if (!low) return undefined;
    const gains = new Map<string, number>();
    let middle = low[0];
    for (const name of relaysIn(expr)) {
      const high = raising(name);
      if (!high || high.some((entry, j) => j > 0 && !entry.equals(low[j]))) return undefined;
      const gain = high[0].sub(low[0]).div(Rational.from(2));
      gains.set(name, gain.toNumber());
      middle = middle.add(gain);
    }
    return { row: toDoubles(low.with(0, middle)), gains };
  }
}

function toDoubles(row: readonly Rational[]): AffineRow {
  return Float64Array.from(row, (entry) => entry.toNumber());
}

/** A checked model as a relay system, if it is one with many relays and unique solutions. */
export function relayFormOf(
  { signals, selectors: [{ modes }], parameters }: DhaSource,
  { state, input, output }: Readonly<Record<"state" | "input" | "output", readonly string[]>>,
): RelayForm | undefined {
  const [{ name: region, condition: { expr: where }, assignments }] = modes;
  if (modes.length > 1 || where.kind !== "boolean" || !where.value) return undefined;
  const coordinates = [...state, ...input];
  const formulaOf = (name: string): Expr | undefined => {
    const found = assignments.find(({ target }) => target === name) ??
      signals.find((it) => it.name === name)?.definition;
    return found && substitute(found.expr, (inner) => coordinates.includes(inner) ? undefined : formulaOf(inner));
  };
  const reader = new RelayReader(coordinates, state.length, evaluateParameters(parameters));
  const formulas = [...state, ...output].map((name) => reader.withRelays(formulaOf(name) ?? nameExpr(name)));
  if (reader.switches.size < FEWEST_RELAYS) return undefined;
  const parts = formulas.flatMap((formula) => reader.split(formula) ?? []);
  if (parts.length < formulas.length) return undefined;
  const relays = Array.from(reader.switches.values(), ({ plane, trueSide, name }) => (
    { plane, trueSide, gains: parts.map(({ gains }) => gains.get(name) ?? 0) }
  ));
  const coupling = relays.map(({ plane }) =>
    relays.map(({ gains }) => -apply(gains, plane.row.subarray(1), 0, state.length))
  );
  return isDiagonallyStable(coupling) ? { region, rows: parts.map(({ row }) => row), relays, coupling } : undefined;
}
