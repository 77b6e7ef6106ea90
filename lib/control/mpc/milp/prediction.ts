// The N-step problem from one measured state, as an exact program. What the start decides is worked out exactly, and
// the range of each state is carried from step to step, so that an event which cannot change gets no binary.

import {
  constantLinear,
  negateLinear,
  scaleLinear,
  signalLinear,
  subtractLinear,
  sumLinear,
  TRUE,
} from "../../../discrete/dha/lowering/algebra.ts";
import type { Linear } from "../../../discrete/dha/flat.ts";
import type { Port, StatePort } from "../../../model/ports.ts";
import { constantOf, Program, substitute, ZERO } from "../../../discrete/mld/encoding/program.ts";
import { meet, pointOf, type Range, span, toInterval, verdictOn } from "../../../discrete/mld/encoding/range.ts";
import { StepEncoder } from "../../../discrete/mld/encoding/step_encoder.ts";
import { Rational } from "../../../maths/numeric/rational.ts";
import { checkpoint } from "../../../support/budget.ts";
import { asRational } from "../problem/exact_signals.ts";
import { plainFormula, type Requirement } from "../problem/requirements.ts";
import type { CostTerm } from "../problem/stages.ts";
import type { WeightedRow } from "../problem/weights.ts";
import { roomFor } from "../replay/replay.ts";
import { startViolations, type Task } from "../replay/task.ts";
import { orderEvents } from "./event_order.ts";

/** What may be assumed while the problem is written. */
export interface Assumptions {
  /** Only plans that cost at most this matter. */
  readonly costBound?: number;
  /** Bounds the inputs that have none from the regions of the model, which is slow. */
  readonly boundInputs?: boolean;
  /** Each input is tried within this distance of 0, or of its bound that is nearest to 0. */
  readonly trialBox?: number;
}

/** The nearest double, as a state is carried from one step to the next. */
function rounded(value: Rational): Rational | undefined {
  const nearest = value.toNumber();
  return Number.isFinite(nearest) ? Rational.from(nearest) : undefined;
}

export class Prediction {
  readonly program: Program;
  /** The linear part of the cost. */
  readonly cost: Linear;
  /** The quadratic part. */
  readonly squares: WeightedRow[] = [];
  /** The inputs at each step, each one column or a constant. */
  readonly inputs: Linear[][] = [];
  /** The model at each step. */
  readonly steps: StepEncoder[] = [];
  readonly #task: Task;
  readonly #assumptions: Assumptions;
  readonly #costs: Linear[] = [];

  constructor(task: Task, assumptions: Assumptions = {}) {
    const { open } = task.design;
    const horizon = task.stages.length - 1;
    this.program = new Program(open.name);
    this.#task = task;
    this.#assumptions = assumptions;
    let states = task.start.map((value) => constantLinear(asRational(value)));
    for (let step = 0, firstRow = 0; step <= horizon && !this.program.contradicted; step++) {
      checkpoint();
      if (step > 0) {
        states = open.states.map((port) => this.#nextState(port, step));
        this.steps[step - 1].joinExclusiveSwitches(firstRow);
        firstRow = this.program.rows.length;
      }
      this.#writeStep(step, states, step < horizon);
    }
    if (!task.isPartial && !this.program.contradicted) this.#addCuts();
    orderEvents(this.program, this.steps.flatMap(({ events }) => events), task.design.tight);
    this.cost = sumLinear(this.#costs);
  }

  #nextState({ name, type, next, lower, upper }: StatePort, step: number): Linear {
    const { program } = this;
    const { tight, requirements } = this.#task.design;
    const value = this.steps[step - 1].value(next);
    if (type === "boolean") return value;
    // Rounding is monotone, so the rounded ends hold the rounded state exactly.
    const exact = program.range(value);
    const reach = { lower: exact.lower && rounded(exact.lower), upper: exact.upper && rounded(exact.upper) };
    const known = pointOf(reach);
    if (known && (tight || constantOf(value))) return constantLinear(known);
    const { trialBox, costBound } = this.#assumptions;
    const declaredSuffice = !tight && !this.#task.isPartial && (trialBox ?? costBound) === undefined &&
      !requirements.some(({ ofModel, penalty }) => ofModel && penalty !== undefined);
    const range = declaredSuffice
      ? { lower: lower ? undefined : reach.lower, upper: upper ? undefined : reach.upper }
      : reach;
    const column = { name: `${name} at step ${step}`, range, sources: [value], grid: program.gridOf([value]) };
    const state = program.addReal(column);
    const row = { name: `update of ${column.name}`, value: subtractLinear(state, value), equation: true };
    program.addRow({ ...row, kind: "dynamics" });
    return state;
  }

  #writeStep(step: number, states: readonly Linear[], hasInput: boolean): void {
    const { program } = this;
    const { design: { open, tight, model, previous }, stages } = this.#task;
    const style = { suffix: ` at step ${step}`, fold: tight, disjunctive: tight };
    const free = new Map(open.states.map(({ signal }, i) => [signal, states[i]]));
    const before = this.inputs[step - 1] ?? this.#task.previous.map((value) => constantLinear(asRational(value ?? 0)));
    previous.forEach((signal, i) => free.set(signal, before[i]));
    for (const [i, { name, type, signal, lower, upper }] of hasInput ? open.inputs.entries() : []) {
      const rule = stages[step].inputs[i] ?? "free";
      const column = { name: name + style.suffix, range: { lower, upper } };
      if (rule !== "free") free.set(signal, rule === "held" ? before[i] : constantLinear(asRational(rule)));
      else free.set(signal, type === "real" ? program.addReal(column) : program.addBinary(column.name));
    }
    const plant = new StepEncoder(program, open, (signal) => free.get(signal) ?? ZERO, style);
    this.steps.push(plant);
    if (hasInput) this.inputs.push(model.flat.inputs.map(({ signal }) => free.get(signal)!));

    // What bounds the states and inputs directly comes first, since every M depends on it.
    const isDirect = (value?: Linear): boolean => value?.terms.every(({ signal }) => free.has(signal)) ?? false;
    const due = this.#task.stages[step].requirements;
    const direct = due.filter(({ constraint }) => isDirect(plainFormula(constraint)));
    for (const requirement of direct) this.#impose(requirement, plant);
    for (const limit of this.#costLimits(step).filter(isDirect)) program.narrow(plant.linear(limit));
    if (program.contradicted) return;
    if (hasInput) this.#boundInputs(step, free);
    for (const requirement of due) {
      if (!direct.includes(requirement)) this.#impose(requirement, plant);
    }
    if (hasInput) plant.complete();
    for (const term of stages[step].terms) this.#addTerm(term, step);
    this.#costs.push(plant.linear(stages[step].price));
  }

  #impose(requirement: Requirement, encoder: StepEncoder): void {
    const { penalty } = requirement;
    if (penalty === undefined) {
      if (!this.#missesByRounding(requirement, encoder)) encoder.require(requirement.constraint);
      return;
    }
    const amount = encoder.relax(requirement.constraint);
    this.#costs.push(scaleLinear(amount, Rational.from(penalty)));
  }

  /** Whether no input can change that a rule is missed, by no more than the replay lets pass. */
  #missesByRounding(requirement: Requirement, encoder: StepEncoder): boolean {
    const { design, start } = this.#task;
    const formula = !requirement.ofModel && plainFormula(requirement.constraint);
    if (!formula) return false;
    const [least, most] = toInterval(this.program.range(encoder.linear(formula)));
    const room = most < 0 ? roomFor(requirement, design, [start]) : -1;
    return room > 0 && least >= -room;
  }

  /** Formulas over the signals of a step that are at least 0, since no one term can exceed the bound on the cost. */
  #costLimits(step: number): Linear[] {
    const { costBound } = this.#assumptions;
    if (costBound === undefined) return [];
    const most = constantLinear(Rational.from(costBound));
    const soft = this.#task.stages[step].requirements.flatMap((requirement) => {
      const value = plainFormula(requirement.constraint);
      const { penalty } = requirement;
      return value && penalty ? [sumLinear([most, scaleLinear(value, Rational.from(penalty))])] : [];
    });
    const weighed = this.#task.stages[step].terms.flatMap(({ rows }) => rows).flatMap(({ value, weight }) => {
      const size = this.#task.design.norm === 2 ? Math.sqrt(costBound / weight) : costBound / weight;
      const limit = size < Infinity && constantLinear(Rational.from(size));
      return limit ? [subtractLinear(limit, value), sumLinear([limit, value])] : [];
    });
    return [...soft, ...weighed];
  }

  /** Gives ranges to the signals that close loops, and to inputs that were declared with none. */
  #boundInputs(step: number, free: ReadonlyMap<number, Linear>): void {
    const { design } = this.#task;
    const { open } = design;
    const { boundInputs, trialBox } = this.#assumptions;
    const mayAsk = (port: Port): boolean => boundInputs || open.cuts.includes(port);
    for (const port of open.inputs) {
      const column = this.program.columns[free.get(port.signal)!.terms[0]?.signal];
      if (!column) continue;
      if (!(column.range.lower && column.range.upper) && mayAsk(port)) {
        const range = design.regions.range(signalLinear(port.signal), TRUE, this.#knownAt(step, free));
        column.range = range ? meet(column.range, range) : column.range;
        this.program.contradicted ||= !range;
      }
      if (trialBox !== undefined && !column.binary) column.range = boxed(column.range, Rational.from(trialBox));
    }
  }

  /** Formulas over the real signals of a step that are known to be at least 0. */
  #knownAt(step: number, free: ReadonlyMap<number, Linear>): Linear[] {
    const { open } = this.#task.design;
    const next = new Map(open.states.map((port) => [port.signal, port.next]));
    const hardAt = (at: number): Linear[] => [
      ...this.#task.stages[at].requirements.filter((item) => item.penalty === undefined)
        .flatMap((item) => plainFormula(item.constraint) ?? []),
      ...this.#costLimits(at),
    ];
    const boxes = [...free].flatMap(([signal, value]) => {
      const { lower, upper } = this.program.range(value);
      const variable = signalLinear(signal);
      return [
        ...(lower ? [subtractLinear(variable, constantLinear(lower))] : []),
        ...(upper ? [subtractLinear(constantLinear(upper), variable)] : []),
      ];
    });
    const later = hardAt(step + 1).filter(({ terms }) => terms.every(({ signal }) => next.has(signal)))
      .map((value) => substitute(value, (signal) => signalLinear(next.get(signal)!)));
    return [...boxes, ...hardAt(step), ...later]
      .filter(({ terms }) => terms.every(({ signal }) => open.signals[signal].type === "real"));
  }

  /** Adds a term to the cost: as squares, as one largest size for the infinity norm, or as a size for each row. */
  #addTerm({ name, rows }: CostTerm, step: number): void {
    const { program } = this;
    const encoded = rows.map(({ value, weight }) => ({ value: this.steps[step].linear(value), weight }));
    if (this.#task.design.norm === 2) return void this.squares.push(...encoded);
    const values = encoded.map(({ value, weight }) => scaleLinear(value, Rational.from(weight)));
    const groups = this.#task.design.norm === 1 ? values.map((value) => [value]) : [values];
    groups.forEach((group, i) => {
      const sides = group.flatMap((value) => {
        const sign = this.#task.design.tight || constantOf(value) ? signOf(program.range(value)) : 0;
        return sign > 0 ? [value] : sign < 0 ? [negateLinear(value)] : [value, negateLinear(value)];
      });
      if (sides.length === 1) return void this.#costs.push(sides[0]);
      const label = `${name}${groups.length > 1 ? ` ${i + 1}` : ""} at step ${step}`;
      const { upper } = span([program.range(ZERO), ...sides.map((side) => program.range(side))]);
      const size = program.addReal({ name: label, range: { lower: Rational.ZERO, upper } });
      for (const side of sides) program.addRow({ name: label, kind: "cost", value: subtractLinear(size, side) });
      this.#costs.push(size);
    });
  }

  /** The cuts hold within the model's bounds, so a start outside them gets none. */
  #addCuts(): void {
    const { cuts, horizon, model } = this.#task.design;
    const count = model.flat.signals.length;
    const first = startViolations(this.#task).length > 0 ? 1 : 0;
    for (let step = first; step < horizon; step++) {
      const encoderOf = (signal: number): StepEncoder => this.steps[signal < count ? step : step + 1];
      [...cuts.withinStep, ...(step + 1 < horizon ? cuts.acrossSteps : [])].forEach((cut, i) => {
        const value = substitute(cut, (signal) => encoderOf(signal).value(signal % count));
        if (verdictOn(this.program.range(value), false)) return;
        this.program.addRow({ name: `cut ${i + 1} at step ${step}`, kind: "cut", value });
      });
    }
  }
}

/** The part of a range within `distance` of its point that is nearest to 0. */
function boxed(range: Range, distance: Rational): Range {
  const centre = [range.upper!, Rational.ZERO, range.lower!][signOf(range) + 1];
  return meet(range, { lower: centre.sub(distance), upper: centre.add(distance) });
}

function signOf({ lower, upper }: Range): number {
  return lower && lower.sign >= 0 ? 1 : upper && upper.sign <= 0 ? -1 : 0;
}
