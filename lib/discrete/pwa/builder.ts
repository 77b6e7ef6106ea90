import { type Assignments, type BuildOptions, dha, type DhaBuilder, type NoValues } from "../dha/building/builder.ts";
import type { Bounds } from "../dha/building/declarations.ts";
import type { Dha } from "../dha/dha.ts";
import { ModelError } from "../../support/errors.ts";
import { joinExprs } from "../../maths/expr/ast.ts";
import { formatFormula } from "../../maths/expr/format.ts";
import type { Formula } from "../../maths/expr/parse.ts";
import { Polyhedron } from "../../maths/geometry/sets/polyhedron.ts";
import { pwaFromModes } from "./given/given.ts";
import type { Pwa } from "./pwa.ts";
import { halfspaceExpr } from "./formulas.ts";

/** The real states and the real inputs that are declared so far. */
interface Coordinates {
  readonly block: string;
  readonly states: readonly string[];
  readonly inputs: readonly string[];
}

/** Declares a piecewise affine model region by region. The calls are those of `dha`, with `region` for `mode`. */
export class PwaBuilder<State, Input, Output> {
  readonly #inner: DhaBuilder<State, Input, Output, NoValues>;
  readonly #coordinates: Coordinates;

  /** @internal */
  constructor(inner: DhaBuilder<State, Input, Output, NoValues>, coordinates: Coordinates) {
    this.#inner = inner;
    this.#coordinates = coordinates;
  }

  /** A real state. */
  state<K extends string>(name: K, bounds?: Bounds): PwaBuilder<State & Record<K, number>, Input, Output> {
    return new PwaBuilder(this.#inner.state(name, bounds), {
      ...this.#coordinates,
      states: [...this.#coordinates.states, name],
    });
  }

  /** A Boolean state. */
  boolState<K extends string>(name: K): PwaBuilder<State & Record<K, boolean>, Input, Output> {
    return new PwaBuilder(this.#inner.boolState(name), this.#coordinates);
  }

  /** A real input. */
  input<K extends string>(name: K, bounds?: Bounds): PwaBuilder<State, Input & Record<K, number>, Output> {
    return new PwaBuilder(this.#inner.input(name, bounds), {
      ...this.#coordinates,
      inputs: [...this.#coordinates.inputs, name],
    });
  }

  /** A Boolean input. */
  boolInput<K extends string>(name: K): PwaBuilder<State, Input & Record<K, boolean>, Output> {
    return new PwaBuilder(this.#inner.boolInput(name), this.#coordinates);
  }

  /** A real output. */
  output<K extends string>(name: K): PwaBuilder<State, Input, Output & Record<K, number>> {
    return new PwaBuilder(this.#inner.output(name), this.#coordinates);
  }

  /** A Boolean output. */
  boolOutput<K extends string>(name: K): PwaBuilder<State, Input, Output & Record<K, boolean>> {
    return new PwaBuilder(this.#inner.boolOutput(name), this.#coordinates);
  }

  /** A constant: a number, or a formula of other parameters. */
  param(name: string, value?: Formula): PwaBuilder<State, Input, Output> {
    return new PwaBuilder(this.#inner.param(name, value), this.#coordinates);
  }

  /** The dynamics on a set: a condition, or a polyhedron over the real states and then inputs declared so far. */
  region(
    where: Formula | Polyhedron,
    dynamics: Assignments<State & Output>,
    name?: string,
  ): PwaBuilder<State, Input, Output> {
    const condition = where instanceof Polyhedron ? this.#conditionOf(where) : where;
    return new PwaBuilder(
      this.#inner.mode(condition, dynamics as Assignments<State & Output & NoValues>, name),
      this.#coordinates,
    );
  }

  /** The dynamics that hold in every region which does not give its own. */
  always(dynamics: Assignments<State & Output>): PwaBuilder<State, Input, Output> {
    return new PwaBuilder(this.#inner.always(dynamics as Assignments<State & Output & NoValues>), this.#coordinates);
  }

  /** A condition on the admissible states and inputs. What it excludes is not a gap. */
  constraint(condition: Formula): PwaBuilder<State, Input, Output> {
    return new PwaBuilder(this.#inner.constraint(condition), this.#coordinates);
  }

  /** Checks the declarations and gives the model. Gaps and overlaps are allowed; `checkWellPosed` finds them. */
  build(options: BuildOptions = {}): Pwa<State, Input, Output> {
    return pwaFromModes(this.#inner.build(options) as Dha) as Pwa<State, Input, Output>;
  }

  #conditionOf({ ambientDimension, halfspaces }: Polyhedron): string {
    const { block, states, inputs } = this.#coordinates, names = [...states, ...inputs];
    if (ambientDimension !== names.length) {
      throw new ModelError(
        `A region has ${ambientDimension} coordinates, but ${names.length} real states and inputs are declared`,
        {
          place: { block },
          hint: "Declare all states and inputs first, and give the polyhedron a column for each",
        },
      );
    }
    return formatFormula(joinExprs("and", halfspaces.map((face) => halfspaceExpr(face, names))));
  }
}

/**
 * Starts a discrete-time piecewise affine model that is given directly. Its regions are kept as they are written.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { pwaModel } from "@polymode/polymode";
 *
 * const tent = pwaModel("tent").state("x", [0, 1])
 *   .region("x < 0.5", { x: "2*x" })
 *   .region("x >= 0.5", { A: [[-2]], f: [2] })
 *   .build();
 * assert.equal(tent.toDha().step({ state: { x: 0.7 } }).next.x, 0.6);
 * ```
 */
export function pwaModel(name: string): PwaBuilder<NoValues, NoValues, NoValues> {
  return new PwaBuilder(dha(name), { block: name, states: [], inputs: [] });
}
