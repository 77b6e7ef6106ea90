// A proved Lyapunov function, in the model's own coordinates.

import type { FlatModel } from "../../discrete/dha/flat.ts";
import { agree, nameTruths, type SetPiece } from "../../discrete/analysis/sets/pieces.ts";
import type { StatePiece } from "../../discrete/analysis/sets/state_set.ts";
import { Polyhedron } from "../../maths/geometry/sets/polyhedron.ts";
import { homogeneousPoint, Rational } from "../../maths/numeric/rational.ts";
import { type GivenValues, readValues } from "../../model/values.ts";
import { countOf, Displayable, formatNumber, type View } from "../../support/display/view.ts";
import { preimageOf } from "./cells.ts";
import type { Frame } from "./equilibrium.ts";
import type { QuadraticForm } from "./proof/form.ts";
import type { Certificate } from "./proof/search.ts";

/** The classes of Lyapunov functions. */
export type LyapunovKind = "quadratic" | "piecewise-quadratic" | "piecewise-affine";

/** The classes, in the order in which they are tried. */
export const LYAPUNOV_KINDS: readonly LyapunovKind[] = ["quadratic", "piecewise-quadratic", "piecewise-affine"];

/** A Lyapunov function on one convex set of states. */
export interface LyapunovPiece extends StatePiece {
  /** Symmetric, with `V = [e; 1]' P [e; 1]`, where `e` is the real states less the equilibrium. */
  readonly P: number[][];
  /** The same matrix in fractions. The proof is for this one. */
  readonly exactP: Rational[][];
}

/**
 * A function V with `V(x) >= margin |e|^p` and `V(x) - V(x+) >= margin |e|^p` wherever x and its successor x+ lie in the
 * domain. Here `|e|` is the distance from the equilibrium, and p is 1 for affine pieces and else 2. It may jump.
 */
export class LyapunovFunction extends Displayable {
  /** Its class. */
  readonly kind: LyapunovKind;
  /** Its pieces. A common quadratic has one, which holds everywhere. Where pieces overlap, V is the largest. */
  readonly pieces: readonly LyapunovPiece[];
  /** The positive number in both inequalities. */
  readonly margin: number;
  readonly #model: FlatModel;
  readonly #frame: Frame;
  readonly #parts: readonly (SetPiece & { readonly form: QuadraticForm })[];

  /** @internal */
  constructor(model: FlatModel, frame: Frame, kind: LyapunovKind, { graph, forms, margin }: Certificate) {
    super();
    const names = model.states.filter(({ type }) => type === "real").map(({ name }) => name);
    const sets = kind === "quadratic"
      ? [{ truths: new Map(), polyhedron: new Polyhedron(names.length, []) }]
      : graph.cells;
    const weights = [Rational.ONE, ...frame.weights];
    const order = [...weights.keys()].map((i) => (i + 1) % weights.length);
    this.kind = kind;
    this.margin = margin.toNumber();
    this.#model = model;
    this.#frame = frame;
    this.#parts = sets.map(({ truths, polyhedron }, i) => (
      { truths, polyhedron: preimageOf(polyhedron, frame.centred).withNames(names), form: forms[i] }
    ));
    this.pieces = this.#parts.map(({ truths, polyhedron, form: { entries, denominator } }) => {
      const exactP = order.map((i) =>
        order.map((j) => Rational.of(entries[i][j], denominator).mul(weights[i]).mul(weights[j]))
      );
      const P = exactP.map((row) => row.map((entry) => entry.toNumber()));
      return { binaries: nameTruths(truths, model.states), polyhedron, P, exactP };
    });
  }

  /** The exact value at a state, given by name or as a list. `undefined` if no piece holds the state. */
  exactAt(state: GivenValues): Rational | undefined {
    const { states } = this.#model;
    const values = readValues(this.#model, states, state, "state");
    const reals = values.filter((value) => typeof value !== "boolean");
    const given = new Map(states.map(({ signal }, i) => [signal, values[i] === true]));
    const point = homogeneousPoint(this.#frame.centred.map((z) => z.at(homogeneousPoint(reals))));
    return this.#parts.filter(({ truths, polyhedron }) => agree(truths, given) && polyhedron.contains(reals))
      .map(({ form }) => form.at(point)).sort((a, b) => a.compare(b)).at(-1);
  }

  /** The value at a state, rounded. It is infinite if no piece holds the state. */
  at(state: GivenValues): number {
    return this.exactAt(state)?.toNumber() ?? Infinity;
  }

  /** What it is, such as `a piecewise quadratic Lyapunov function with 4 pieces`. */
  describe(): string {
    return this.kind === "quadratic"
      ? "a common quadratic Lyapunov function"
      : `a ${this.kind.replace("-", " ")} Lyapunov function with ${countOf(this.pieces.length, "piece")}`;
  }

  /** The function as plain data, with fractions as text. */
  toJSON(): Record<string, unknown> {
    return { kind: this.kind, margin: this.margin, pieces: this.pieces };
  }

  *#rows(): Generator<string[]> {
    for (const { binaries, polyhedron, P } of this.pieces) {
      const truths = Object.entries(binaries).map(([name, value]) => value ? name : `!${name}`);
      const matrix = P.map((row) => row.map((entry) => formatNumber(entry)).join(" ")).join("; ");
      yield [[...truths, polyhedron.describe()].join(", "), `[${matrix}]`];
    }
  }

  /** A table of the first pieces. */
  override view(): View {
    return {
      title: `V is ${this.describe()}`,
      notes: ["V = [e; 1]' P [e; 1], where e is the real states less the equilibrium"],
      tables: [{ columns: ["where", "P"], rows: this.#rows(), total: this.pieces.length }],
    };
  }
}
