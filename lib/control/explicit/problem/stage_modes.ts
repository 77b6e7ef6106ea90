// One step of a plan, cut into polyhedra on which the dynamics, the constraints and the weighted signals are affine.

import {
  type Constraint,
  type FlatModel,
  type Linear,
  type Logic,
  type Signal,
  signalsRead,
} from "../../../discrete/dha/flat.ts";
import { dependencies } from "../../../discrete/dha/lowering/schedule.ts";
import { Enumerator } from "../../../discrete/pwa/enumeration/enumerator.ts";
import { wholeFactor } from "../../../discrete/pwa/enumeration/factor.ts";
import { dynamicsKey, facesOf, type Result } from "../../../discrete/pwa/tree.ts";
import { constantLinear, FALSE, signalLinear } from "../../../discrete/dha/lowering/algebra.ts";
import { Affine } from "../../../maths/geometry/affine.ts";
import type { Halfspace } from "../../../maths/geometry/halfspace.ts";
import { PolyUnion } from "../../../maths/geometry/sets/poly_union.ts";
import { Polyhedron } from "../../../maths/geometry/sets/polyhedron.ts";
import { reachable } from "../../../maths/graph/components.ts";
import { combinations } from "../../../maths/numeric/combinations.ts";
import { Rational } from "../../../maths/numeric/rational.ts";
import type { Port } from "../../../model/ports.ts";
import { groupBy } from "../../../support/collections.ts";
import type { ControlProblem } from "../../mpc/problem/problem.ts";
import { plainFormula, type Requirement } from "../../mpc/problem/requirements.ts";
import type { Stage } from "../../mpc/problem/stages.ts";
import type { AffineRow, Face } from "../parametric/rows.ts";
import { floatFace, floatRow } from "../partition/exact.ts";

/** A face of a mode. The bound of an input needs no margin, since inputs are clipped to their bounds. */
export interface ModeFace extends Face {
  readonly isInputBound: boolean;
}

/** One polyhedron of a step. Rows are over the real states and then the real inputs, in their own units. */
export interface StageMode {
  readonly faces: readonly ModeFace[];
  /** The values of the Boolean states, inputs and previous inputs, by signal. */
  readonly binaries: ReadonlyMap<number, number>;
  /** The signals that the step reads, and the next states, with Booleans as 0 or 1. */
  readonly signals: ReadonlyMap<number, AffineRow>;
  /** The requirements that the faces leave open and that apply here: each is an inequality, or is broken logic. */
  readonly requirements: readonly Requirement[];
  /** The next states and the outputs, exactly. */
  readonly results: readonly Result[];
  /** The faces that depend on the states alone, exactly. */
  readonly guards: readonly Halfspace[];
}

function signalsOf(values: readonly Linear[]): number[] {
  return values.flatMap(({ terms }) => terms.map(({ signal }) => signal));
}

/** Where an inequality applies, or where logic is broken. */
function triggerOf(constraint: Constraint): Logic {
  return constraint.kind === "logic" ? { kind: "not", args: [constraint.value] } : constraint.when;
}

/** The model of one step, whose extra outputs are the signals that the cost reads and the triggers of `open`. */
function stageModel(problem: ControlProblem, stage: Stage, states: readonly Port[], isLast: boolean) {
  const { flat } = problem;
  const signals = [...flat.signals];
  const isPrevious = (signal: number): boolean => problem.previous.includes(signal);
  const isExact = ({ constraint, penalty }: Requirement): boolean =>
    penalty === undefined &&
    !signalsOf([plainFormula(constraint) ?? constantLinear(Rational.ZERO)])
      .some((signal) => isPrevious(signal) || signals[signal].type !== "real");
  const requirements = stage.requirements.filter((it) => !problem.open.closures.includes(it.constraint));
  const constraints = requirements.filter(isExact).map(({ constraint }) => constraint);
  const open = requirements.filter((it) => !isExact(it));
  const values = [
    stage.price,
    ...stage.terms.flatMap(({ rows }) => rows.map(({ value }) => value)),
    ...open.flatMap(({ constraint }) => constraint.kind === "inequality" ? [constraint.value] : []),
  ];
  const read = [...new Set(signalsOf(values))].filter((signal) => !isPrevious(signal));
  const define = (definition: Signal["definition"], type: Port["type"]): Port => {
    const name = `term ${signals.length}`;
    const signal = signals.push({ name, type, definition, block: "", role: "derived" }) - 1;
    return { name, fullName: name, type, signal };
  };
  const extras = [
    ...read.map((signal) =>
      signals[signal].type === "real"
        ? define({ kind: "linear", value: signalLinear(signal) }, "real")
        : define({ kind: "logic", value: { kind: "signal", signal } }, "boolean")
    ),
    ...open.map(({ constraint }) => define({ kind: "logic", value: triggerOf(constraint) }, "boolean")),
  ];
  const ports = isLast ? { states: [], inputs: states, outputs: extras } : {
    states: flat.states.map((port, i) => ({ ...port, lower: states[i].lower, upper: states[i].upper })),
    inputs: flat.inputs,
    outputs: [...flat.outputs, ...extras],
  };
  const model: FlatModel = { name: flat.name, signals, constraints, ...ports };

  // What this step does not read must not cut it up. The last step has no dynamics, so it has no gaps either.
  const roots = [
    ...(isLast ? [] : problem.model.flat.signals.keys()),
    ...[...states, ...extras].map(({ signal }) => signal),
    ...constraints.flatMap(signalsRead),
  ];
  const needed = new Set([...roots, ...reachable(dependencies(model), roots)]);
  const silenced = signals.map((signal, i): Signal => {
    if (needed.has(i)) return signal;
    return signal.type === "real"
      ? { ...signal, role: "derived", definition: { kind: "linear", value: constantLinear(Rational.ZERO) } }
      : { ...signal, role: "derived", type: "boolean", definition: { kind: "logic", value: FALSE } };
  });
  return { model: { ...model, signals: silenced }, read, open };
}

/** What sets one step apart. */
export interface StageSetting {
  readonly stage: Stage;
  /** The states, with the bounds that hold at this step beside its requirements. */
  readonly states: readonly Port[];
  readonly isLast: boolean;
  /** The signals of those previous inputs that are Boolean and matter. */
  readonly previousBooleans: readonly number[];
}

/** The modes of a step. Regions of the model that this step treats alike are joined where their union is convex. */
export function* modesOfStage(problem: ControlProblem, setting: StageSetting): Generator<void, StageMode[]> {
  const { stage, states, isLast } = setting;
  const { model, read, open } = stageModel(problem, stage, states, isLast);
  const factor = wholeFactor(model);
  const enumerator = new Enumerator(model, {}, [factor]);
  const { leaves } = enumerator.collect(enumerator.plans[0]);
  const dimension = factor.variables.length;
  const realStates = states.filter(({ type }) => type === "real").length;
  const isOnStates = ({ row }: Halfspace): boolean => row.length <= realStates + 1;
  const inputBounds = new Set(factor.bounds.filter((it) => !isOnStates(it)).map(({ key }) => key));
  const rowOf = (result: Result): AffineRow =>
    floatRow(typeof result === "boolean" ? new Affine([BigInt(result)]) : result, dimension + 1);
  const previous = isLast ? [] : setting.previousBooleans;
  const modes: StageMode[] = [];
  const regions = leaves.map((leaf) => ({
    values: leaf.discrete.slice(0, factor.binaries.length),
    results: leaf.results,
    polyhedron: new Polyhedron(dimension, facesOf(leaf)),
  }));
  for (const group of groupBy(regions, ({ values, results }) => `${values} ${dynamicsKey(results)}`).values()) {
    const [{ values, results }] = group;
    const own = results.slice(0, results.length - read.length - open.length);
    const extras = results.slice(own.length);
    const signals = new Map([
      ...model.states.map(({ next }, i) => [next, rowOf(own[i])] as const),
      ...read.map((signal, i) => [signal, rowOf(extras[i])] as const),
    ]);
    const requirements = open.filter((_, i) => extras[read.length + i]);
    const choices = [...values.map((value) => value < 0 ? [0, 1] : [value]), ...previous.map(() => [0, 1])];
    for (const piece of PolyUnion.from(group.map(({ polyhedron }) => polyhedron)).merge().pieces) {
      const { halfspaces } = piece.minimal();
      const faces = halfspaces.map((it) => ({ ...floatFace(it, dimension), isInputBound: inputBounds.has(it.key) }));
      for (const truths of combinations(choices)) {
        const binaries = new Map([...factor.binaries, ...previous].map((signal, i) => [signal, truths[i]]));
        modes.push({ faces, binaries, signals, requirements, results: own, guards: halfspaces.filter(isOnStates) });
        yield;
      }
    }
  }
  return modes;
}
