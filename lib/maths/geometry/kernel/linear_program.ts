import { checkpoint } from "../../../support/budget.ts";
import { ExactBasis } from "./exact_basis.ts";
import { dot, type Halfspace } from "../halfspace.ts";

/** The bases that one program remembers have about this many integers in all. */
const MOST_INTEGERS_KEPT = 65_536;
/** A pivot on a full basis costs about as much as this many on the way to one, whose integers are still short. */
const COST_OF_EXCHANGE = 3;

function countOwned({ columns }: ExactBasis, rows: ReadonlySet<Halfspace | undefined>): number {
  return columns.reduce((count, { owner }) => count + Number(rows.has(owner)), 0);
}

/** The basis with these rows as owners, as far as they are independent. */
function withOwners(start: ExactBasis, rows: ReadonlySet<Halfspace>): ExactBasis {
  let basis = start;
  for (const halfspace of rows) {
    if (basis.columns.some(({ owner }) => owner === halfspace)) continue;
    const values = basis.values(halfspace.row);
    const column = basis.columns.findIndex(({ owner }, j) => j > 0 && values[j] !== 0n && !rows.has(owner!));
    if (column >= 0) basis = basis.pivot(halfspace, column, values);
  }
  return basis;
}

/**
 * Exact linear programs over the closure of one non-empty polyhedron, by the simplex method with Bland's rule.
 * Column 0 of a basis is its vertex and the others are its edges.
 */
export class LinearProgram {
  readonly #dimension: number;
  readonly #rows: readonly Halfspace[];
  readonly #order: ReadonlyMap<Halfspace | undefined, number>;
  /** Where the last program ended. */
  #last: ExactBasis | undefined;
  /** Where recent guesses led. */
  readonly #guessed: ExactBasis[] = [];

  constructor(dimension: number, halfspaces: readonly Halfspace[]) {
    this.#dimension = dimension;
    this.#rows = [...new Set(halfspaces.filter(({ row }) => row.length > 1))];
    this.#order = new Map(this.#rows.map((row, i) => [row, i]));
  }

  /**
   * A point `(w, w z)` at which `objective·(1, z)` is greatest, or else a ray `(0, z)` along which it grows. The search
   * starts where the rows in `guess` meet, or else where the last one ended.
   */
  maximizer(objective: readonly bigint[], guess?: readonly Halfspace[]): readonly bigint[] {
    let basis = guess ? this.#vertexOf(new Set(guess)) : this.#last ?? this.#repair(this.#wholeSpace);
    for (;;) {
      this.#last = basis;
      const { columns } = basis;
      const values = basis.values(objective);
      const line = basis.crossedLine(values);
      if (line >= 0) return columns[line].vector.map((entry) => values[line] > 0n ? entry : -entry);
      const edge = this.#risingEdge(basis, values);
      if (edge < 0) return columns[0].vector;
      const blocking = this.#firstRowAlong(columns[0].vector, columns[edge].vector);
      if (!blocking) return columns[edge].vector;
      basis = basis.pivot(blocking, edge);
    }
  }

  get #wholeSpace(): ExactBasis {
    return ExactBasis.wholeSpace(this.#dimension);
  }

  /** A vertex at or near the point where some rows meet. It is reached from an earlier one, if that is cheaper. */
  #vertexOf(rows: ReadonlySet<Halfspace>): ExactBasis {
    const guessed = this.#guessed;
    let nearest = this.#wholeSpace;
    let fewest = rows.size / COST_OF_EXCHANGE;
    for (const basis of guessed) {
      const exchanges = rows.size - countOwned(basis, rows);
      if (exchanges === 0) return basis;
      if (exchanges < fewest) [nearest, fewest] = [basis, exchanges];
    }
    const vertex = this.#repair(withOwners(nearest, rows));
    if (guessed.push(vertex) * vertex.columns.length ** 2 > MOST_INTEGERS_KEPT) guessed.shift();
    return vertex;
  }

  /** A basis whose vertex breaks no row, and whose lines are those of the set. */
  #repair(start: ExactBasis): ExactBasis {
    let basis = start;
    for (const halfspace of this.#rows) {
      if (basis.columns.every(({ owner }) => owner)) break;
      const values = basis.values(halfspace.row);
      const line = basis.crossedLine(values);
      if (line >= 0) basis = basis.pivot(halfspace, line, values);
    }
    for (;;) {
      const vertex = basis.columns[0].vector;
      const violated = this.#rows.find(({ row }) => dot(row, vertex) < 0n);
      if (!violated) return basis;
      const values = basis.values(violated.row);
      basis = basis.pivot(violated, this.#risingEdge(basis, values), values);
    }
  }

  #risingEdge({ columns }: ExactBasis, values: readonly bigint[]): number {
    let edge = -1;
    let earliest = Infinity;
    for (let j = 1; j < values.length; j++) {
      const order = values[j] > 0n ? this.#order.get(columns[j].owner)! : Infinity;
      if (order < earliest) [edge, earliest] = [j, order];
    }
    return edge;
  }

  #firstRowAlong(vertex: readonly bigint[], direction: readonly bigint[]): Halfspace | undefined {
    let first: Halfspace | undefined;
    let firstSlack = 1n;
    let firstRate = 0n;
    for (const halfspace of this.#rows) {
      checkpoint();
      const rate = -dot(halfspace.row, direction);
      if (rate <= 0n) continue;
      const slack = dot(halfspace.row, vertex);
      if (slack * firstRate < firstSlack * rate) [first, firstSlack, firstRate] = [halfspace, slack, rate];
    }
    return first;
  }
}
