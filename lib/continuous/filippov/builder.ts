import type { Assignments, BuildOptions, NoValues } from "../../discrete/dha/building/builder.ts";
import {
  assemble,
  type Bounds,
  type Declaration,
  declareSignal,
  locate,
  readDynamics,
} from "../../discrete/dha/building/declarations.ts";
import { withParameterValues } from "../../model/parameters.ts";
import { checkOptions, showValue } from "../../support/check.ts";
import { ModelError, type Place } from "../../support/errors.ts";
import { joinExprs } from "../../maths/expr/ast.ts";
import { formatFormula } from "../../maths/expr/format.ts";
import { type Formula, parseFormula } from "../../maths/expr/parse.ts";
import { checkName } from "../../maths/expr/tokenize.ts";
import { Polyhedron } from "../../maths/geometry/sets/polyhedron.ts";
import { halfspaceExpr } from "../../discrete/pwa/formulas.ts";
import { ContinuousPwa } from "./model.ts";

/** Declares a continuous-time piecewise affine system. Each call returns a new builder, so a cell can be run again. */
export class ContinuousPwaBuilder<State, Input, Output> {
  readonly #name: string;
  readonly #calls: readonly Declaration[];

  /**
   * Made by `continuousPwa`.
   * @internal
   */
  constructor(name: string, calls: readonly Declaration[] = []) {
    this.#name = name;
    this.#calls = calls;
  }

  /** A state. Its bounds frame reports, maps and approximations; a trajectory may leave them. */
  state<K extends string>(name: K, bounds?: Bounds): ContinuousPwaBuilder<State & Record<K, number>, Input, Output> {
    return this.#withSignal(name, "state", bounds);
  }

  /** An input. Its bounds serve as those of a state do. */
  input<K extends string>(name: K, bounds?: Bounds): ContinuousPwaBuilder<State, Input & Record<K, number>, Output> {
    return this.#withSignal(name, "input", bounds);
  }

  /** An output. In a sliding mode it is averaged as the flows are, so that a relay's shows the equivalent control. */
  output<K extends string>(name: K): ContinuousPwaBuilder<State, Input, Output & Record<K, number>> {
    return this.#withSignal(name, "output");
  }

  /** A constant: a number, or a formula of other parameters. Without a value here, `build` must give one. */
  param(name: string, value?: Formula): ContinuousPwaBuilder<State, Input, Output> {
    const place = this.#at(`parameter ${name}`);
    checkName(name, place);
    const formula = value === undefined ? undefined : parseFormula(value, place);
    return this.#with({ kind: "parameter", parameter: { name, place, value: formula } });
  }

  /**
   * The flow on a set: a condition, or a polyhedron over the states and then the inputs declared so far. `flow` gives
   * each state's derivative as a formula, or all as `{ A, B, f }`. The default name is the region's number.
   */
  region(
    where: Formula | Polyhedron,
    flow: Assignments<State & Output>,
    name: string = String(this.#calls.filter(({ kind }) => kind === "mode").length + 1),
  ): ContinuousPwaBuilder<State, Input, Output> {
    if (typeof name !== "string" || name === "") {
      throw new ModelError(`The name of a region is text, but got ${showValue(name)}`, { place: this.#at("region") });
    }
    const place = this.#at(`region ${name}`);
    const condition = locate(where instanceof Polyhedron ? this.#conditionOf(where, place) : where, place);
    return this.#with({ kind: "mode", name, condition, dynamics: readDynamics(flow, place) });
  }

  /** The derivatives and outputs that hold in every region which does not give its own. */
  always(flow: Assignments<State & Output>): ContinuousPwaBuilder<State, Input, Output> {
    return this.#with({ kind: "always", dynamics: readDynamics(flow, this.#at("always")) });
  }

  /** Checks the declarations and gives the model. Gaps and overlaps are allowed, and the model lists them. */
  build(options: BuildOptions = {}): ContinuousPwa<State, Input, Output> {
    checkOptions("build", options, ["params"]);
    return new ContinuousPwa(withParameterValues(assemble(this.#name, this.#calls), options.params ?? {}));
  }

  #at(item: string): Place {
    return { block: this.#name, item };
  }

  #with<S, I, O>(call: Declaration): ContinuousPwaBuilder<S, I, O> {
    return new ContinuousPwaBuilder(this.#name, [...this.#calls, call]);
  }

  #withSignal<S, I, O>(
    name: string,
    role: "state" | "input" | "output",
    bounds?: Bounds,
  ): ContinuousPwaBuilder<S, I, O> {
    return this.#with({ kind: "signal", signal: declareSignal(this.#name, { name, type: "real", role }, bounds) });
  }

  #conditionOf(set: Polyhedron, place: Place): string {
    const names = ["state", "input"].flatMap((role) =>
      this.#calls.flatMap((call) => call.kind === "signal" && call.signal.role === role ? [call.signal.name] : [])
    );
    if (set.ambientDimension !== names.length) {
      throw new ModelError(
        `The polyhedron has ${set.ambientDimension} coordinates, but ${names.length} states and inputs are declared`,
        { place, hint: "Declare them all first, and give it a column for each" },
      );
    }
    return formatFormula(joinExprs("and", set.halfspaces.map((face) => halfspaceExpr(face, names))));
  }
}

/**
 * Starts a continuous-time piecewise affine system, whose solutions are those of Filippov.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { continuousPwa } from "@polymode/polymode";
 *
 * const relay = continuousPwa("relay").state("x").region("x < 0.5", { x: "1" }).region("x > 0.5", { x: "-1" }).build();
 * const { final } = relay.simulate({ state: { x: 0 }, until: 1 });
 * assert.equal(final.mode, "slide(1, 2)");
 * assert.equal(final.state.x, 0.5);
 * ```
 */
export function continuousPwa(name: string): ContinuousPwaBuilder<NoValues, NoValues, NoValues> {
  checkName(name, { item: "continuousPwa" });
  return new ContinuousPwaBuilder(name);
}
