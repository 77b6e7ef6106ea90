// Splits a model into the parts that share no signal.

import {
  booleanVariables,
  type Constraint,
  type FlatModel,
  realVariables,
  resultSignals,
  signalsRead,
} from "../../dha/flat.ts";
import { dependencies } from "../../dha/lowering/schedule.ts";
import { LimitError } from "../../../support/errors.ts";
import { weakComponents } from "../../../maths/graph/components.ts";
import type { Halfspace } from "../../../maths/geometry/halfspace.ts";
import { MOST_COORDINATES } from "../../../maths/geometry/input.ts";
import type { Rational } from "../../../maths/numeric/rational.ts";
import { Affine } from "../../../maths/geometry/affine.ts";

/** A part of a model that shares no signal with the rest. It is enumerated alone, in its own coordinates. */
export interface Factor {
  /** Its signals, ascending. */
  readonly signals: readonly number[];
  /** Its constraints. */
  readonly constraints: readonly Constraint[];
  /** Its coordinates, as ascending positions among the model's real states and inputs. */
  readonly variables: readonly number[];
  /** The signal of each coordinate. */
  readonly variableSignals: readonly number[];
  /** The declared bounds of its coordinates. */
  readonly bounds: readonly Halfspace[];
  /** Its Boolean states and inputs, as signals. */
  readonly binaries: readonly number[];
  /** The signals whose values a leaf keeps: the binaries first, then other Boolean signals and selectors. */
  readonly discrete: readonly number[];
  /** What it works out, as positions among the model's next states and outputs. */
  readonly results: readonly number[];
  /** The signal of each result. */
  readonly resultSignals: readonly number[];
}

function boundsOf(index: number, lower: Rational | undefined, upper: Rational | undefined): Halfspace[] {
  const coordinate = Affine.coordinate(index);
  return [
    ...(lower ? [coordinate.minus(Affine.constant(lower)).halfspace(false)] : []),
    ...(upper ? [Affine.constant(upper).minus(coordinate).halfspace(false)] : []),
  ];
}

/** Makes factors from sets of vertices: the signals, followed by one vertex for each constraint. */
function factorsFrom(model: FlatModel, components: readonly (readonly number[])[]): Factor[] {
  const count = model.signals.length;
  const reals = realVariables(model);
  const allResults = resultSignals(model);
  const variableOf = new Map(reals.map(({ signal }, position) => [signal, position]));
  const binaryOf = new Map(booleanVariables(model).map(({ signal }, position) => [signal, position]));
  const resultOf = new Map(allResults.map((signal, position) => [signal, position]));
  return components.map((vertices) => {
    const signals = vertices.filter((vertex) => vertex < count);
    const positions = (table: Map<number, number>): number[] =>
      signals.flatMap((signal) => table.get(signal) ?? []).sort((a, b) => a - b);
    const variables = positions(variableOf);
    const results = positions(resultOf);
    if (variables.length > MOST_COORDINATES) {
      throw new LimitError(
        `${variables.length} real states and inputs are coupled, and enumeration takes at most ${MOST_COORDINATES}`,
        {
          place: { block: model.name },
          hint: "Made with dha, or in continuous time with automaton, it can still be simulated",
        },
      );
    }
    const binaries = signals.filter((signal) => binaryOf.has(signal));
    return {
      signals,
      constraints: vertices.slice(signals.length).map((vertex) => model.constraints[vertex - count]),
      variables,
      variableSignals: variables.map((position) => reals[position].signal),
      bounds: variables.flatMap((position, j) => boundsOf(j, reals[position].lower, reals[position].upper)),
      binaries,
      discrete: [
        ...binaries,
        ...signals.filter((signal) => model.signals[signal].type !== "real" && !binaryOf.has(signal)),
      ],
      results,
      resultSignals: results.map((position) => allResults[position]),
    };
  });
}

/** Splits a model into its independent parts. */
export function factorsOf(model: FlatModel): Factor[] {
  return factorsFrom(model, weakComponents([...dependencies(model), ...model.constraints.map(signalsRead)]));
}

/** The whole model as one factor, whose coordinates are the model's own. */
export function wholeFactor(model: FlatModel): Factor {
  const count = model.signals.length + model.constraints.length;
  return factorsFrom(model, [Array.from({ length: count }, (_, vertex) => vertex)])[0];
}
