// The multiparametric program of one sequence of modes. States are eliminated, so that every signal is a row over
// `(1, θ, z)`: the scaled parameters θ less their centres, and the decisions z, which are the free inputs and one
// more for each norm.

import type { Linear } from "../../../discrete/dha/flat.ts";
import type { FloatMatrix } from "../../../maths/numeric/float_matrix.ts";
import type { Port } from "../../../model/ports.ts";
import type { ControlProblem } from "../../mpc/problem/problem.ts";
import type { Requirement } from "../../mpc/problem/requirements.ts";
import type { Stage } from "../../mpc/problem/stages.ts";
import { centerOf, frameOf, type LawParameter, scaleOf } from "../parameters.ts";
import {
  type AffineRow,
  CANCELLATION,
  combine,
  lengthOf,
  raised,
  ROUNDING,
  scaled,
  unitVector,
} from "../parametric/rows.ts";
import type { ParametricProgram, ProgramConstraint } from "../parametric/program.ts";
import { stabilisingGains, type StepMatrices } from "./feedback.ts";
import type { StageMode } from "./stage_modes.ts";

/**
 * Where a plan would end on a face, it ends this far inside, so that rounding cannot carry the plant across. The margin
 * of a strict face is the wider, since it must survive the rounding to fractions in a closed loop.
 */
const CLOSED_MARGIN = ROUNDING;
const STRICT_MARGIN = 100 * ROUNDING;

/** A problem with all that does not depend on the modes. */
export interface Horizon {
  readonly problem: ControlProblem;
  /** The steps 0 to N. */
  readonly stages: readonly Stage[];
  readonly parameters: readonly LawParameter[];
}

/** A program, and the inputs of its first step as rows over `(1, θ, z)`. */
export interface CondensedProgram extends ParametricProgram {
  readonly firstInput: readonly AffineRow[];
}

const ONE: AffineRow = [1];

function rowOfParameter(parameters: readonly LawParameter[], j: number): AffineRow {
  return raised(unitVector(j + 2, j + 1, scaleOf(parameters[j])), parameters[j].center);
}

/** The dynamics of a mode, as `stabilisingGains` takes them. */
function matricesOf(
  { problem: { model: { flat } }, stages, parameters }: Horizon,
  k: number,
  mode: StageMode,
): StepMatrices {
  const states = flat.states.filter(({ type }) => type === "real");
  const inputs = flat.inputs.filter(({ type }) => type === "real");
  const isFree = (port: Port): boolean =>
    stages[k].inputs[flat.inputs.indexOf(port)] === "free" &&
    !parameters.some(({ kind, signal }) => kind === "forecast" && signal === port.fullName);
  const block = (scales: readonly number[], first: number): FloatMatrix =>
    states.map((state) => scales.map((scale, j) => mode.signals.get(state.next)![first + j] * scale / scaleOf(state)));
  return {
    A: block(states.map(scaleOf), 1),
    B: block(inputs.map((port) => isFree(port) ? scaleOf(port) : 0), 1 + states.length),
  };
}

class Condenser {
  readonly #horizon: Horizon;
  readonly #constraints: ProgramConstraint[] = [];
  /** The cost, as products of two rows. */
  readonly #products: { readonly weight: number; readonly left: AffineRow; readonly right: AffineRow }[] = [];
  /** The states, the inputs and the previous inputs at the present step, by signal. */
  readonly #values = new Map<number, AffineRow>();
  /** The rounding error of the states themselves, which margins must exceed. */
  readonly #noise: number;
  #width: number;
  #lastInput: AffineRow[] | undefined;
  #firstInput: AffineRow[] | undefined;

  constructor(horizon: Horizon, isFromStart: boolean) {
    const { problem: { model, previous }, parameters } = horizon;
    this.#horizon = horizon;
    this.#noise = CANCELLATION * lengthOf(frameOf(parameters).origin);
    this.#width = parameters.length + 1;
    parameters.forEach((parameter, j) => {
      const { kind, signal, type, lower, upper } = parameter;
      const row = rowOfParameter(parameters, j);
      const [low, high] = type === "boolean" ? [0, 1] : [lower?.toNumber(), upper?.toNumber()];
      // Later states have their bounds among the requirements.
      if (kind !== "state" || isFromStart || type === "boolean") {
        if (low !== undefined) this.#require(combine([1, -low], [row, ONE]));
        if (high !== undefined) this.#require(combine([-1, high], [row, ONE]));
      }
      if (kind === "state") this.#values.set(model.states[j].signal, row);
      if (kind === "previousInput") {
        this.#values.set(previous[model.inputs.findIndex(({ fullName }) => fullName === signal)], row);
      }
    });
  }

  /** Adds step `k` in one of its modes, and moves on to the next. */
  addStep(k: number, mode: StageMode, gain?: FloatMatrix): void {
    const { problem: { model: { flat }, previous, horizon }, stages } = this.#horizon;
    const values = this.#values;
    const inputs = k < horizon ? flat.inputs : [];
    inputs.forEach(({ signal }, i) => values.set(signal, this.#input(k, i, mode, gain)));
    for (const [signal, truth] of mode.binaries) {
      const half = combine([1, -0.5], [values.get(signal)!, ONE]);
      this.#require(scaled(half, truth ? 1 : -1), true);
      values.set(signal, [truth]);
    }
    this.#firstInput ??= inputs.map(({ signal }) => values.get(signal)!);
    const reals = [...flat.states, ...inputs].filter(({ type }) => type === "real");
    const coordinates = [ONE, ...reals.map(({ signal }) => values.get(signal)!)];
    for (const { row, strict, isInputBound } of mode.faces) {
      this.#require(combine(row, coordinates), strict, isInputBound ? 0 : strict ? STRICT_MARGIN : CLOSED_MARGIN);
    }
    const signalRow = (signal: number): AffineRow =>
      mode.signals.has(signal) ? combine(mode.signals.get(signal)!, coordinates) : values.get(signal)!;
    const rowOf = ({ constant, terms }: Linear, rowOfSignal = signalRow): AffineRow =>
      combine(
        [constant, ...terms.map(({ coefficient }) => coefficient)].map((it) => it.toNumber()),
        [ONE, ...terms.map(({ signal }) => rowOfSignal(signal))],
      );
    const errorRow = (signal: number): AffineRow => {
      const target = this.#parameterRow("reference", flat.signals[signal]?.name, k);
      return combine([1, -1], [signalRow(signal), target ?? []]);
    };
    for (const term of stages[k].terms) {
      this.#addTerm(
        term,
        term.rows.map(({ value }) => rowOf(value, term.name === "inputRateWeight" ? signalRow : errorRow)),
      );
    }
    this.#addPrice(1, rowOf(stages[k].price));
    for (const requirement of mode.requirements) this.#addRequirement(requirement, rowOf);

    const next = k < horizon ? flat.states.map(({ next }) => signalRow(next)) : [];
    next.forEach((row, i) => values.set(flat.states[i].signal, row));
    this.#lastInput = inputs.map(({ signal }) => values.get(signal)!);
    previous.forEach((signal, i) => values.set(signal, this.#lastInput![i]));
  }

  finish(): CondensedProgram {
    const width = this.#width;
    const padded = (row: AffineRow): number[] => combine([1, 1], [row, unitVector(width, -1)]);
    const cost = Array.from({ length: width }, () => unitVector(width, -1));
    for (const { weight, left, right } of this.#products) {
      left.forEach((entry, i) => {
        for (let j = 0; j < right.length && entry !== 0; j++) {
          cost[i][j] += weight * entry * right[j] / 2;
          cost[j][i] += weight * entry * right[j] / 2;
        }
      });
    }
    return {
      parameters: this.#horizon.parameters.length,
      cost,
      constraints: this.#constraints.map((it) => ({ ...it, row: padded(it.row) })),
      firstInput: this.#firstInput!.map(padded),
    };
  }

  #input(k: number, index: number, mode: StageMode, gain?: FloatMatrix): AffineRow {
    const { problem: { model }, stages, parameters } = this.#horizon;
    const port = model.inputs[index];
    const given = stages[k].inputs[index];
    const forecast = this.#parameterRow("forecast", port.fullName, k);
    if (forecast) return forecast;
    if (typeof given !== "string") return [Number(given)];
    // The tail of a sequence does not know what is held, so its first step is free.
    if (given === "held" && this.#lastInput) return this.#lastInput[index];
    if (port.type === "boolean") return [mode.binaries.get(port.signal)!];
    const decision = raised(this.#decision(scaleOf(port)), centerOf(port));
    const slopes = gain?.[model.inputs.slice(0, index).filter(({ type }) => type === "real").length] ?? [];
    return model.states.filter(({ type }) => type === "real").reduce<AffineRow>((row, state, j) => {
      const factor = -(slopes[j] ?? 0) * scaleOf(port) / scaleOf(state);
      const { center } = parameters[model.states.indexOf(state)];
      return combine([1, factor, -factor * center], [row, this.#values.get(state.signal)!, ONE]);
    }, decision);
  }

  #parameterRow(kind: LawParameter["kind"], signal: string | undefined, k: number): AffineRow | undefined {
    const { parameters } = this.#horizon;
    const j = parameters.findLastIndex((it) => it.kind === kind && it.signal === signal && it.step <= k);
    return j < 0 ? undefined : rowOfParameter(parameters, j);
  }

  #decision(scale: number): AffineRow {
    this.#width++;
    return unitVector(this.#width, this.#width - 1, scale);
  }

  #require(row: AffineRow, strict = false, margin = 0): void {
    this.#constraints.push({ row, strict, margin: margin && margin + this.#noise });
  }

  #addPrice(weight: number, row: AffineRow): void {
    this.#products.push({ weight, left: ONE, right: row });
  }

  /** Adds `weight` times the greatest of some rows to the cost. */
  #addGreatest(weight: number, rows: readonly AffineRow[]): void {
    const slope = Math.max(...rows.map((row) => lengthOf(row, 1)));
    const bound = slope > 0 ? this.#decision(slope) : [Math.max(...rows.map(([constant]) => constant))];
    for (const row of slope > 0 ? rows : []) this.#require(combine([1, -1], [bound, row]));
    this.#addPrice(weight, bound);
  }

  #addTerm(term: Stage["terms"][number], rows: readonly AffineRow[]): void {
    const { norm } = this.#horizon.problem;
    const signed = (row: AffineRow, i: number): AffineRow[] =>
      [1, -1].map((it) => scaled(row, it * term.rows[i].weight));
    if (norm === 2) {
      rows.forEach((row, i) => this.#products.push({ weight: term.rows[i].weight, left: row, right: row }));
    } else if (norm === 1) rows.forEach((row, i) => this.#addGreatest(1, signed(row, i)));
    else this.#addGreatest(1, rows.flatMap(signed));
  }

  #addRequirement({ constraint, penalty }: Requirement, rowOf: (value: Linear) => AffineRow): void {
    if (constraint.kind === "logic") this.#addPrice(penalty!, ONE);
    else if (penalty === undefined) this.#require(rowOf(constraint.value), constraint.strict, CLOSED_MARGIN);
    else this.#addGreatest(penalty, [[0], scaled(rowOf(constraint.value), -1)]);
  }
}

/** The program of the last steps of a plan, up to step N, in these modes. Its states are those of the first of them. */
export function condense(horizon: Horizon, modes: readonly StageMode[]): CondensedProgram {
  const first = horizon.stages.length - modes.length;
  const condenser = new Condenser(horizon, first === 0);
  const gains = stabilisingGains(modes.slice(0, -1).map((mode, i) => matricesOf(horizon, first + i, mode)));
  modes.forEach((mode, i) => condenser.addStep(first + i, mode, gains?.[i]));
  return condenser.finish();
}
