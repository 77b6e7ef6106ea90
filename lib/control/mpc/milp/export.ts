// A problem as text for other solvers, in the model's own units and with every digit.

import { scaleLinear, sumLinear } from "../../../discrete/dha/lowering/algebra.ts";
import type { Linear } from "../../../discrete/dha/flat.ts";
import { withMargin } from "../../../discrete/mld/matrices.ts";
import { ONE } from "../../../discrete/mld/encoding/program.ts";
import { toInterval } from "../../../discrete/mld/encoding/range.ts";
import { Rational } from "../../../maths/numeric/rational.ts";
import { checkpoint } from "../../../support/budget.ts";
import { spellInAscii } from "../../../support/text/ascii.ts";
import type { Prediction } from "./prediction.ts";

const RELATIONS: Readonly<Record<string, string>> = { ">=": "ge", "<=": "le", ">": "gt", "<": "lt", "+": "next" };
const LONGEST_NAME = 60;
const TERMS_PER_LINE = 4;

/** Names that every reader takes: letters, digits and underscores, each ending in a step or a number, so no keyword. */
function safeNames(names: readonly string[], fallback: string): string[] {
  const taken = new Set<string>();
  return names.map((name) => {
    checkpoint();
    const [, stem, step] = /^(.*?)(?: at step (\d+))?$/s.exec(name)!;
    const words = spellInAscii(stem).replace(/[<>]=?|\+(?! \S)/g, (sign) =>
      ` ${RELATIONS[sign]} `).match(/[A-Za-z0-9]+/g) ?? [];
    // A name that starts like a number, such as e1 or inflow, is read as one.
    const base = `${/^([\de]|inf|nan|$)/i.test(words[0] ?? "") ? fallback : ""}${
      words.join("_").slice(0, LONGEST_NAME)
    }_${step ?? 0}`;
    let unique = base;
    for (let copy = 2; taken.has(unique); copy++) unique = `${base}_${copy}`;
    taken.add(unique);
    return unique;
  });
}

/** Writes a problem, with strict inequalities kept `epsilon` away from their boundaries. */
export type Export = (prediction: Prediction, epsilon: number) => string;

interface Sheet {
  readonly columns: readonly { name: string; binary: boolean; lower: number; upper: number }[];
  readonly rows: readonly { name: string; equation: boolean; value: Linear }[];
  readonly cost: Linear;
  /** The cost has `x' H x / 2` too. These are the entries of H on and above its diagonal. */
  readonly hessian: readonly { i: number; j: number; value: number }[];
}

/** A sum of squares as a linear part and a Hessian. */
function expandSquares(squares: Prediction["squares"]): { linear: Linear; hessian: Sheet["hessian"] } {
  const entries = new Map<string, { i: number; j: number; value: number }>();
  const parts = squares.map(({ value: { constant, terms }, weight }) => {
    terms.forEach(({ signal: i, coefficient: first }, position) => {
      for (const { signal: j, coefficient: second } of terms.slice(position)) {
        const value = (entries.get(`${i} ${j}`)?.value ?? 0) + 2 * weight * first.mul(second).toNumber();
        entries.set(`${i} ${j}`, { i, j, value });
      }
    });
    return scaleLinear({ constant: constant.div(Rational.from(2)), terms }, constant.mul(Rational.from(2 * weight)));
  });
  const hessian = [...entries.values()].filter(({ value }) => value !== 0).sort((a, b) => a.i - b.i || a.j - b.j);
  return { linear: sumLinear(parts), hessian };
}

/** Formats differ on constants, so one more column, fixed at 1, carries that of the cost and any row that is empty. */
function sheetOf({ program: { columns, rows, contradicted }, cost, squares }: Prediction, epsilon: number): Sheet {
  const columnNames = safeNames(columns.map(({ name }) => name), "v_");
  const rowNames = safeNames(rows.map(({ name }) => name), "r_");
  const withOne = ({ constant, terms }: Linear): Linear => (
    { constant: Rational.ZERO, terms: [...terms, { signal: columns.length, coefficient: constant }] }
  );
  const written = rows.map((row, i) => {
    const value = withMargin(row, Rational.from(epsilon));
    return {
      name: rowNames[i],
      equation: row.equation ?? false,
      value: value.terms.length > 0 ? value : withOne(value),
    };
  });
  const { linear, hessian } = expandSquares(squares);
  // Some readers refuse a problem with no rows.
  const always = { name: "trivial", equation: false, value: withOne(ONE) };
  const never = { name: "unreachable", equation: false, value: withOne({ constant: Rational.ONE.neg(), terms: [] }) };
  return {
    columns: [
      ...columns.map(({ binary, range }, j) => {
        const [lower, upper] = toInterval(range);
        return { name: columnNames[j], binary, lower, upper };
      }),
      { name: "one", binary: false, lower: 1, upper: 1 },
    ],
    rows: contradicted ? [...written, never] : written.length > 0 ? written : [always],
    cost: withOne(sumLinear([cost, linear])),
    hessian,
  };
}

/** The problem in CPLEX LP format. */
export function writeLp(prediction: Prediction, epsilon: number): string {
  const { columns, rows, cost, hessian } = sheetOf(prediction, epsilon);
  const signed = (value: number, name: string, i: number): string =>
    `${i > 0 && i % TERMS_PER_LINE === 0 ? "\n  " : ""} ${value < 0 ? "-" : "+"} ${Math.abs(value)} ${name}`;
  const sum = ({ terms }: Linear): string =>
    terms.map(({ signal, coefficient }, i) => signed(coefficient.toNumber(), columns[signal].name, i)).join("");
  const products = hessian.map(({ i, j, value }, position) =>
    i === j
      ? signed(value, `${columns[i].name} ^ 2`, position)
      : signed(2 * value, `${columns[i].name} * ${columns[j].name}`, position)
  );
  const end = (value: number): string => Number.isFinite(value) ? String(value) : value < 0 ? "-inf" : "+inf";
  const binaries = columns.filter(({ binary }) => binary).map(({ name }) => ` ${name}`);
  return [
    "Minimize",
    ` cost:${sum(cost)}`,
    ...products.length > 0 ? [`   + [${products.join("").replace(/^ \+/, "")} ] / 2`] : [],
    "Subject To",
    ...rows.map(({ name, equation, value }) =>
      ` ${name}:${sum(value)} ${equation ? "=" : ">="} ${value.constant.neg().toNumber()}`
    ),
    "Bounds",
    ...columns.map(({ name, lower, upper }) => ` ${end(lower)} <= ${name} <= ${end(upper)}`),
    ...(binaries.length > 0 ? ["Generals", ...binaries] : []),
    "End\n",
  ].join("\n");
}

/** The problem in free MPS format. */
export function writeMps(prediction: Prediction, epsilon: number): string {
  const { columns, rows, cost, hessian } = sheetOf(prediction, epsilon);
  const entries = columns.map((): string[] => []);
  for (const { name, value } of [{ name: "cost", value: cost }, ...rows]) {
    for (const { signal, coefficient } of value.terms) entries[signal].push(`${name} ${coefficient.toNumber()}`);
  }
  return [
    "NAME mpc FREE",
    "ROWS",
    " N cost",
    ...rows.map(({ name, equation }) => ` ${equation ? "E" : "G"} ${name}`),
    "COLUMNS",
    ...columns.flatMap(({ name, binary }, j) => {
      const lines = (entries[j].length > 0 ? entries[j] : ["cost 0"]).map((entry) => ` ${name} ${entry}`);
      return binary ? [" MARKER 'MARKER' 'INTORG'", ...lines, " MARKER 'MARKER' 'INTEND'"] : lines;
    }),
    "RHS",
    ...rows.map(({ name, value }) => ` RHS ${name} ${value.constant.neg().toNumber()}`),
    "BOUNDS",
    ...columns.flatMap(({ name, lower, upper }) => [
      lower > -Infinity ? ` LO BOUND ${name} ${lower}` : ` MI BOUND ${name}`,
      upper < Infinity ? ` UP BOUND ${name} ${upper}` : ` PL BOUND ${name}`,
    ]),
    ...hessian.length > 0 ? ["QUADOBJ"] : [],
    ...hessian.map(({ i, j, value }) => ` ${columns[i].name} ${columns[j].name} ${value}`),
    "ENDATA\n",
  ].join("\n");
}
