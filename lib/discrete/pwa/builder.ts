import type { Declaration } from "../dha/building/declarations.ts";
import {
  AffineBuilder,
  type AffineBuildOptions,
  type Assignments,
  type SignalValues,
} from "../dha/building/affine_builder.ts";
import { Dha } from "../dha/dha.ts";
import { ModelError } from "../../support/errors.ts";
import { joinExprs } from "../../maths/expr/ast.ts";
import { formatFormula } from "../../maths/expr/format.ts";
import type { Formula } from "../../maths/expr/parse.ts";
import { Polyhedron } from "../../maths/geometry/sets/polyhedron.ts";
import { pwaFromModes } from "./given/given.ts";
import type { Pwa } from "./pwa.ts";
import { halfspaceExpr } from "./formulas.ts";
import type { NoValues } from "../../model/builder.ts";
import type { Bounds, VectorOptions, VectorSize } from "../../model/declarations.ts";
import { checkName } from "../../maths/expr/tokenize.ts";

/** A region as a condition. A polyhedron lies over the real states and then inputs that `calls` declare. */
export function regionCondition(
  where: Formula | Polyhedron,
  block: string,
  calls: () => readonly Declaration[],
): Formula {
  if (!(where instanceof Polyhedron)) return where;
  const reals = calls().flatMap((call) =>
    call.kind === "vector" ? call.entries : call.kind === "signal" ? [call.signal] : []
  ).filter(({ type }) => type === "real");
  const names = ["state", "input"].flatMap((wanted) => reals.filter(({ role }) => role === wanted)).map(({ name }) =>
    name
  );
  if (where.ambientDimension !== names.length) {
    throw new ModelError(
      `A region has ${where.ambientDimension} coordinates, but ${names.length} real states and inputs are declared`,
      { place: { block }, hint: "Declare all states and inputs first, and give the polyhedron a column for each" },
    );
  }
  return formatFormula(joinExprs("and", where.halfspaces.map((face) => halfspaceExpr(face, names))));
}

/** Declares a piecewise affine model region by region. The calls are those of `dha`, with `region` for `mode`. */
export class PwaBuilder<State, Input, Output> extends AffineBuilder {
  /** A real state, with its bounds; or a vector of them, with `{ size, bounds }`. So too for the other signals. */
  state<K extends string, V extends Bounds | VectorOptions = Bounds>(
    name: K,
    bounds?: V,
    ...surplus: never[]
  ): PwaBuilder<State & SignalValues<K, number, V>, Input, Output> {
    return this.addSignal("state", name, { bounds }, surplus);
  }

  /** A Boolean state. */
  boolState<K extends string, V extends VectorSize | undefined = undefined>(
    name: K,
    ...rest: [vector?: V]
  ): PwaBuilder<State & SignalValues<K, boolean, V>, Input, Output> {
    return this.addUnbounded("boolState", name, rest);
  }

  /** A real input. */
  input<K extends string, V extends Bounds | VectorOptions = Bounds>(
    name: K,
    bounds?: V,
    ...surplus: never[]
  ): PwaBuilder<State, Input & SignalValues<K, number, V>, Output> {
    return this.addSignal("input", name, { bounds }, surplus);
  }

  /** A Boolean input. */
  boolInput<K extends string, V extends VectorSize | undefined = undefined>(
    name: K,
    ...rest: [vector?: V]
  ): PwaBuilder<State, Input & SignalValues<K, boolean, V>, Output> {
    return this.addUnbounded("boolInput", name, rest);
  }

  /** A real output. Unlike that of `dha`, it takes no bounds: write them as a constraint on states and inputs. */
  output<K extends string, V extends VectorSize | undefined = undefined>(
    name: K,
    ...rest: [vector?: V]
  ): PwaBuilder<State, Input, Output & SignalValues<K, number, V>> {
    return this.addUnbounded("output", name, rest);
  }

  /** A Boolean output. */
  boolOutput<K extends string, V extends VectorSize | undefined = undefined>(
    name: K,
    ...rest: [vector?: V]
  ): PwaBuilder<State, Input, Output & SignalValues<K, boolean, V>> {
    return this.addUnbounded("boolOutput", name, rest);
  }

  /** The dynamics on a set: a condition, or a polyhedron over the real states and then inputs declared so far. */
  region(
    where: Formula | Polyhedron,
    dynamics: Assignments<State & Output>,
    name?: string,
    ...surplus: never[]
  ): PwaBuilder<State, Input, Output> {
    return this.addMode("region", regionCondition(where, this.block, () => this.calls), dynamics, name, surplus);
  }

  /** The dynamics that hold in every region which does not give its own. */
  always(dynamics: Assignments<State & Output>, ...surplus: never[]): PwaBuilder<State, Input, Output> {
    return this.addAlways(dynamics, surplus);
  }

  /** A condition on the admissible states and inputs. What it excludes is not a gap. */
  constraint(condition: Formula, ...surplus: never[]): PwaBuilder<State, Input, Output> {
    return this.addConstraint(condition, surplus);
  }

  /** Checks the declarations and gives the model. Gaps and overlaps are allowed; `checkWellPosed` finds them. */
  build(options: AffineBuildOptions = {}): Pwa<State, Input, Output> {
    return pwaFromModes(new Dha(this.toSource(options))) as Pwa<State, Input, Output>;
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
  checkName(name, { item: "pwaModel" });
  return new PwaBuilder(name);
}
