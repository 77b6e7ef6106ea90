import {
  AffineBuilder,
  type AffineBuildOptions,
  type Assignments,
  type SignalValues,
} from "../../discrete/dha/building/affine_builder.ts";
import type { Polyhedron } from "../../maths/geometry/sets/polyhedron.ts";
import { ContinuousPwa } from "./model.ts";
import type { NoValues } from "../../model/builder.ts";
import type { Bounds, VectorOptions, VectorSize } from "../../model/declarations.ts";
import { regionCondition } from "../../discrete/pwa/builder.ts";
import type { Formula } from "../../maths/expr/parse.ts";
import { checkName } from "../../maths/expr/tokenize.ts";

/** Declares a continuous-time piecewise affine system. Each call returns a new builder, so a cell can be run again. */
export class ContinuousPwaBuilder<State, Input, Output> extends AffineBuilder {
  /** A state. Its bounds frame reports, maps and approximations; a trajectory may leave them. */
  state<K extends string, V extends Bounds | VectorOptions = Bounds>(
    name: K,
    bounds?: V,
    ...surplus: never[]
  ): ContinuousPwaBuilder<State & SignalValues<K, number, V>, Input, Output> {
    return this.addSignal("state", name, { bounds }, surplus);
  }

  /** An input. Its bounds serve as those of a state do. */
  input<K extends string, V extends Bounds | VectorOptions = Bounds>(
    name: K,
    bounds?: V,
    ...surplus: never[]
  ): ContinuousPwaBuilder<State, Input & SignalValues<K, number, V>, Output> {
    return this.addSignal("input", name, { bounds }, surplus);
  }

  /**
   * An output, with its formula wherever the regions give none. In a sliding mode it is averaged as the flows are, so
   * that the output of a relay shows the equivalent control.
   */
  output<K extends string, V extends Formula | VectorSize = Formula>(
    name: K,
    formula?: V,
    ...surplus: never[]
  ): ContinuousPwaBuilder<State, Input, Output & SignalValues<K, number, V>> {
    // Bounds, which `dha` takes here, have no meaning for a continuous-time output.
    if (Array.isArray(formula)) return this.addSignal("output", name, {}, [formula]);
    return this.addSignal("output", name, { formula }, surplus);
  }

  /**
   * The flow on a set: a condition, or a polyhedron over the states and then the inputs declared so far. `flow` gives
   * each state's derivative as a formula, or all as `{ A, B, f }`. The default name is the region's number.
   */
  region(
    where: Formula | Polyhedron,
    flow: Assignments<State & Output>,
    name?: string,
    ...surplus: never[]
  ): ContinuousPwaBuilder<State, Input, Output> {
    return this.addMode("region", regionCondition(where, this.block, () => this.calls), flow, name, surplus);
  }

  /** The derivatives and outputs that hold in every region which does not give its own. */
  always(flow: Assignments<State & Output>, ...surplus: never[]): ContinuousPwaBuilder<State, Input, Output> {
    return this.addAlways(flow, surplus);
  }

  /** Checks the declarations and gives the model. Gaps and overlaps are allowed, and the model lists them. */
  build(options: AffineBuildOptions = {}): ContinuousPwa<State, Input, Output> {
    return new ContinuousPwa(this.toSource(options));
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
