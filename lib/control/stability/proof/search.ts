// The searches for a Lyapunov function on given cells.
//
// A piecewise function is found in parts. The core is the cells that touch the equilibrium or are unbounded, with all
// that they lead to, and takes one program. Any other strongly connected component needs only a function that falls
// while a run stays inside it. A constant then lifts it above everything that it leads to.

import { Polyhedron } from "../../../maths/geometry/sets/polyhedron.ts";
import { isCyclic, reachable, strongComponents } from "../../../maths/graph/components.ts";
import { identityMatrix, infinityNorm } from "../../../maths/numeric/float_matrix.ts";
import { Rational } from "../../../maths/numeric/rational.ts";
import { solveLyapunov } from "../../lqr/riccati.ts";
import { type Cell, type CellGraph, linearPart, type Transition } from "../cells.ts";
import { QuadraticForm } from "./form.ts";
import { type Degree, distanceOf, lowerBound, positivityTest } from "./positivity.ts";
import { type Condition, type Proof, prove, type Template, templateFor } from "./program.ts";

/** The solver keeps a dense system of this order, and its time grows with the cube. */
const MOST_UNKNOWNS = 2000;

/** A function on each cell of a graph, in order, that is positive and falls at each transition. */
export interface Certificate extends Proof {
  readonly graph: CellGraph;
  readonly degree: Degree;
}

/** The cells on which no function was found. */
export interface Failure {
  readonly cells: readonly Cell[];
  /** Whether a program was cut down, or not tried, for its size. */
  readonly isTooLarge: boolean;
}

/** The solution of Lyapunov's equation for one cell, if it falls everywhere under each map, as in a linear model. */
function proveByEquation(cells: readonly Cell[], central: Cell): Proof | undefined {
  const n = central.map.length;
  if (!cells.every(({ isCentral }) => isCentral)) return undefined;
  const P = solveLyapunov(linearPart(central.map), identityMatrix(n));
  if (!P) return undefined;
  // The function falls by |z|². Half of that pays for rounding it.
  const margin = Rational.of(1n, 2n);
  const form = QuadraticForm.ofMatrix(P, Math.ceil(Math.log10(2 * (n + 1) * (1 + infinityNorm(P)))));
  const floor = QuadraticForm.round(n, Rational.ZERO, margin);
  const isAboveFloor = (it: QuadraticForm): boolean => it.minus(floor).isDefiniteFrom(1);
  const isProved = cells.every(({ map }) => isAboveFloor(form.minus(form.after(map)))) && isAboveFloor(form);
  return isProved ? { forms: [form], margin } : undefined;
}

/** A positive definite quadratic that falls on each cell, by the S-procedure. */
function* proveByProgram(cells: readonly Cell[], central: Cell): Generator<void, Proof | undefined> {
  const n = central.map.length;
  const template = templateFor(2, central);
  if (template.length > MOST_UNKNOWNS) return undefined;
  const conditions = cells.map((cell): Condition => (
    { test: positivityTest(2, cell, cell.polyhedron), of: 0, fall: { next: 0, map: cell.map } }
  ));
  const positive = { test: positivityTest(2, central, new Polyhedron(n, [])), of: 0 };
  return yield* prove(n, [template], [positive, ...conditions]);
}

/** One positive definite quadratic that falls on every cell. */
export function* findCommonQuadratic(graph: CellGraph): Generator<void, Certificate | undefined> {
  const central = graph.cells.find(({ isCentral }) => isCentral)!;
  const proof = proveByEquation(graph.cells, central) ?? (yield* proveByProgram(graph.cells, central));
  return proof && { graph, degree: 2, margin: proof.margin, forms: graph.cells.map(() => proof.forms[0]) };
}

/** Functions on some cells that fall at some transitions between them, and if asked are positive. */
export function* findFalling(
  degree: Degree,
  cells: readonly Cell[],
  transitions: readonly Transition[],
  isPositive: boolean,
): Generator<void, Proof | Failure> {
  const own = cells.map((cell) => templateFor(degree, cell));
  // Many cells share their terms of degree 2, and differ in the others.
  const shared = own[0].filter(({ a }) => a > 0);
  const fits = (templates: readonly Template[]): boolean => new Set(templates.flat()).size <= MOST_UNKNOWNS;
  const templates = fits(own) ? own : own.map((template) => [...template.filter(({ a }) => a === 0), ...shared]);
  if (!fits(templates)) return { cells, isTooLarge: true };
  const indices = new Map(cells.map((cell, i) => [cell, i]));
  const positive = (isPositive ? cells : []).map((cell, of) => ({
    test: positivityTest(degree, cell, cell.polyhedron),
    of,
  }));
  const falling = transitions.map(({ from, to, polyhedron }) => ({
    test: positivityTest(degree, from, polyhedron),
    of: indices.get(from)!,
    fall: { next: indices.get(to)!, map: from.map },
  }));
  return (yield* prove(cells[0].map.length, templates, [...positive, ...falling])) ??
    { cells, isTooLarge: templates !== own };
}

/** A decimal of a few digits that is at least the value. */
function shortAbove(value: Rational): Rational {
  const near = value.toNumber();
  const short = Rational.from(Number.isFinite(near) ? (near + Math.abs(near) * 1e-5).toPrecision(6) : value);
  return short.compare(value) >= 0 ? short : value;
}

/** Searches on a partition and its refinements, and remembers the components that are settled. */
export class PiecewiseSearch {
  readonly #degree: Degree;
  /** By the first cell of each component. Refinement only ever takes transitions away, so a proof stays valid. */
  readonly #settled = new WeakMap<Cell, { readonly cells: readonly Cell[]; readonly proof: Proof }>();

  constructor(degree: Degree) {
    this.#degree = degree;
  }

  /** A certificate on these cells, or where the search failed. */
  *on(graph: CellGraph): Generator<void, Certificate | Failure> {
    const { cells, successors } = graph;
    const core = reachable(
      successors,
      [...cells.keys()].filter((i) => cells[i].isCentral || !cells[i].polyhedron.isBounded()),
    );
    const components = strongComponents(successors).filter(([member]) => !core.has(member));
    const forms = new Map<Cell, QuadraticForm>();
    const margins: Rational[] = [];
    const failures: Failure[] = [];
    for (const [k, members] of [[...core], ...components.filter((it) => isCyclic(successors, it))].entries()) {
      const group = members.map((i) => cells[i]);
      const outcome = yield* this.#solve(graph, group, k === 0);
      if ("cells" in outcome) failures.push(outcome);
      else {
        group.forEach((cell, i) => forms.set(cell, outcome.forms[i]));
        margins.push(outcome.margin);
      }
    }
    if (failures.length > 0) {
      return { cells: failures.flatMap((it) => it.cells), isTooLarge: failures.some((it) => it.isTooLarge) };
    }
    // A cell on no cycle can have any function, and the mean of the central ones keeps the level sets in shape.
    const central = cells.filter(({ isCentral }) => isCentral);
    const usual = QuadraticForm.sum(central.map((cell) => [Rational.of(1n, BigInt(central.length)), forms.get(cell)!]));
    const margin = margins.reduce((a, b) => a.compare(b) <= 0 ? a : b);
    for (const members of components) {
      const group = members.map((i) => cells[i]);
      for (const cell of group) forms.set(cell, forms.get(cell) ?? usual);
      const lift = this.#liftOf(graph, group, forms, margin);
      for (const cell of group) forms.set(cell, forms.get(cell)!.plus(lift));
      yield;
    }
    return { graph, degree: this.#degree, margin, forms: cells.map((cell) => forms.get(cell)!) };
  }

  *#solve(graph: CellGraph, cells: readonly Cell[], isCore: boolean): Generator<void, Proof | Failure> {
    const known = this.#settled.get(cells[0]);
    if (known?.cells.length === cells.length && known.cells.every((cell, i) => cell === cells[i])) return known.proof;
    const members = new Set(cells);
    const transitions = cells.flatMap((cell) => graph.transitionsFrom(cell).filter(({ to }) => members.has(to)));
    const outcome = yield* findFalling(this.#degree, cells, transitions, isCore);
    if ("forms" in outcome) this.#settled.set(cells[0], { cells, proof: outcome });
    return outcome;
  }

  /** A constant that makes the functions of a component positive, and makes them fall at each step out of it. */
  #liftOf(
    graph: CellGraph,
    cells: readonly Cell[],
    forms: ReadonlyMap<Cell, QuadraticForm>,
    margin: Rational,
  ): Rational {
    const members = new Set(cells);
    const bounds = cells.flatMap((cell) => {
      const own = forms.get(cell)!;
      const bound = (form: QuadraticForm, set: Polyhedron): Rational =>
        lowerBound(this.#degree, form, set, margin, distanceOf(cell));
      const exits = graph.transitionsFrom(cell).filter(({ to }) => !members.has(to));
      return [
        bound(own, cell.polyhedron),
        ...exits.map(({ to, polyhedron }) => bound(own.minus(forms.get(to)!.after(cell.map)), polyhedron)),
      ];
    });
    return shortAbove(bounds.reduce((a, b) => a.compare(b) <= 0 ? a : b).neg());
  }
}
