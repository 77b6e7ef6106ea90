// From conditions on unknown functions to a semidefinite program, and from its solution to a proof in fractions.

import { Affine } from "../../../maths/geometry/affine.ts";
import { type FloatMatrix, identityMatrix } from "../../../maths/numeric/float_matrix.ts";
import { quotientToNumber } from "../../../maths/numeric/integer.ts";
import { Rational } from "../../../maths/numeric/rational.ts";
import { type MatrixInequality, maximiseMargin } from "../../../maths/solver/sdp/sdp.ts";
import { checkpoint } from "../../../support/budget.ts";
import type { Cell } from "../cells.ts";
import { QuadraticForm } from "./form.ts";
import { type Degree, distanceOf, type PositivityTest } from "./positivity.ts";

/** Any positive margin proves as much, so the solver need not come closer to the best. */
const RELATIVE_GAP = 0.2;

/** `weight y[a] y[b]` in `y = (1, z)`, times an unknown number from -1 to 1. Functions may share a term. */
export interface Term {
  readonly a: number;
  readonly b: number;
  readonly weight: Rational;
}

/** An unknown function: a sum of terms. */
export type Template = readonly Term[];

/** That the function `of` is positive on the test's set, or else that it exceeds the function `next` after `map`. */
export interface Condition {
  readonly test: PositivityTest;
  readonly of: number;
  readonly fall?: { readonly next: number; readonly map: readonly Affine[] };
}

/** Functions that are proved to meet their conditions with this margin. */
export interface Proof {
  readonly forms: readonly QuadraticForm[];
  readonly margin: Rational;
}

/** The functions that suit a cell. One that touches the equilibrium must be homogeneous. */
export function templateFor(degree: Degree, cell: Cell): Template {
  const n = cell.map.length;
  const distance = cell.isCentral ? Rational.ONE : distanceOf(cell);
  const scaleOf = (index: number): Rational => index === 0 ? distance : Rational.ONE;
  const indices = Array.from({ length: n + 1 }, (_, i) => i).slice(cell.isCentral ? 1 : 0);
  return degree === 1
    ? indices.map((b) => ({ a: 0, b, weight: scaleOf(b) }))
    : indices.flatMap((a) => indices.filter((b) => b >= a).map((b) => ({ a, b, weight: scaleOf(a).mul(scaleOf(b)) })));
}

/** A term as a matrix, where `rows` gives each entry of y as a function of (1, z). */
function matrixOf({ a, b, weight }: Term, rows: FloatMatrix, sign: number): number[][] {
  const half = sign * weight.toNumber() / 2;
  return rows.map((_, i) => rows.map((_, j) => half * (rows[a][i] * rows[b][j] + rows[b][i] * rows[a][j])));
}

function inequalitiesOf(
  { test, of, fall }: Condition,
  templates: readonly Template[],
  variables: ReadonlyMap<Term, number>,
  n: number,
): MatrixInequality[] {
  checkpoint();
  const identity = identityMatrix(n + 1);
  const termsOf = (index: number, rows: FloatMatrix, sign: number): { variable: number; matrix: FloatMatrix }[] =>
    templates[index].map((term) => ({ variable: variables.get(term)!, matrix: matrixOf(term, rows, sign) }));
  const next = fall?.map.map(({ row, denominator }) =>
    identity.map((_, i) => quotientToNumber(row[i] ?? 0n, denominator))
  );
  const terms = [...termsOf(of, identity, 1), ...fall ? termsOf(fall.next, [identity[0], ...next!], -1) : []];
  return test.blocks.map(({ size, read, slacks }) => ({
    size,
    slacks,
    terms: [
      ...terms.map(({ variable, matrix }) => ({ variable, matrix: read(matrix) })),
      { variable: variables.size, matrix: identityMatrix(size).flat().map((entry) => -entry) },
    ],
  }));
}

function formOf(n: number, template: Template, valueOf: (term: Term) => Rational): QuadraticForm {
  const entry = (index: number): Affine => index === 0 ? new Affine([1n]) : Affine.coordinate(index - 1);
  return QuadraticForm.sum([
    [Rational.ZERO, QuadraticForm.product(entry(0), entry(0), n)],
    ...template.map((term) =>
      [valueOf(term).mul(term.weight), QuadraticForm.product(entry(term.a), entry(term.b), n)] as const
    ),
  ]);
}

/** `variable <= 1` and `variable >= -1`. */
export function unitBounds(variable: number): MatrixInequality[] {
  return [-1, 1].map((sign) => ({ size: 1, constant: [1], terms: [{ variable, matrix: [sign] }] }));
}

/** Functions of `n` coordinates that meet all conditions, if the solver finds any and they pass the exact tests. */
export function* prove(
  n: number,
  templates: readonly Template[],
  conditions: readonly Condition[],
): Generator<void, Proof | undefined> {
  const variables = new Map([...new Set(templates.flat())].map((term, i) => [term, i]));
  const count = variables.size + 1;
  const inequalities = conditions.flatMap((condition) => inequalitiesOf(condition, templates, variables, n));
  // The margin needs no lower bound, and the solver starts better without one.
  const bounds = Array.from({ length: count }, (_, variable) => unitBounds(variable)).flat().slice(0, -1);
  const solution = yield* maximiseMargin(count, [...inequalities, ...bounds], RELATIVE_GAP);
  if (!solution) return undefined;

  // Half the margin is given up, and pays for rounding the functions to short decimals.
  const { values, multipliers } = solution;
  const margin = Rational.from((values[count - 1] / 2).toPrecision(2));
  const sensitivity = inequalities.reduce(
    (most, { terms }) => Math.max(most, terms.reduce((sum, { matrix }) => sum + Math.hypot(...matrix), 0)),
    1,
  );
  const places = Math.min(100, Math.ceil(Math.log10(sensitivity / margin.toNumber())));
  const forms = templates.map((template) =>
    formOf(n, template, (term) => Rational.from(values[variables.get(term)!].toFixed(places)))
  );
  let used = 0;
  for (const { test, of, fall } of conditions) {
    const form = fall ? forms[of].minus(forms[fall.next].after(fall.map)) : forms[of];
    if (!test.proves(form, margin, multipliers.slice(used, used + test.blocks.length))) return undefined;
    used += test.blocks.length;
    yield;
  }
  return { forms, margin };
}
