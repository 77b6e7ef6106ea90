// Writes the costs, constraints and dynamics of a step into the quadratic program.

import type { ActiveSetQp } from "../../../maths/solver/active_set.ts";
import { ROUNDING } from "../../../maths/solver/dual_method.ts";
import { asDouble, type Value } from "../problem/exact_signals.ts";
import { largestOf } from "../problem/sizes.ts";
import type { Task } from "../replay/task.ts";
import type { Form, Job } from "./step_model.ts";
import { NO_MODE, UNKNOWN, type Valuation } from "./valuation.ts";

/** A strict inequality, and any that a replay missed, is kept this far from its boundary, relative to its size. */
export const MARGIN: number = 16 * ROUNDING;

export class JobWriter {
  readonly signals: Valuation;
  readonly qp: ActiveSetQp;
  /** The inequalities that a replay will test exactly. */
  readonly tested: number[] = [];

  constructor(signals: Valuation) {
    this.signals = signals;
    this.qp = signals.qp;
  }

  /** Gives a state or an input a value that is known. */
  fix(signal: number, value: Value, step: number): void {
    const { signals } = this;
    if (typeof value === "boolean") signals.setTruth(step * signals.width + signal, Number(value));
    else signals.setVariable(signal, step, signals.addConstant(asDouble(value), signals.model.scales[signal]));
  }

  /** 1 if the job is done, 0 if it cannot be, and `UNKNOWN` if it needs a decision. One that `isDone` only settles its signals. */
  perform(job: Job, task: Task, step: number, isDone: boolean): number {
    const { signals, qp } = this;
    switch (job.kind) {
      case "inputs":
        if (!isDone) this.#addInputs(task, step);
        return 1;
      case "select": {
        const mode = signals.truth(job.signal, step);
        return mode === NO_MODE ? 0 : mode === UNKNOWN ? UNKNOWN : 1;
      }
      case "logic": {
        const value = signals.holds(job.value, step);
        const { penalty } = job.requirement;
        if (value !== 0 || penalty === undefined) return value;
        if (!isDone) qp.addPrice({ indices: [], values: [], constant: penalty });
        return 1;
      }
      case "inequality": {
        const applies = signals.holds(job.when, step);
        if (applies !== 1) return applies === 0 ? 1 : UNKNOWN;
        return signals.bind(job.form, step) ? this.#require(job, step, isDone) : UNKNOWN;
      }
      case "largest":
        if (!job.forms.every((form) => signals.bind(form, step))) return UNKNOWN;
        if (!isDone) this.#addExcess(job.forms, [1, -1], 1);
        return 1;
      default:
        if (!signals.bind(job.form, step)) return UNKNOWN;
        if (job.kind === "advance") this.#carry(job.signal, job.form, step, isDone);
        else if (job.kind === "square" && !isDone) qp.addSquare(job.form);
        else if (!isDone) qp.addPrice(job.form);
        return 1;
    }
  }

  #addInputs({ stages, design: { open, previous } }: Task, step: number): void {
    const { signals } = this;
    const { inputBounds, scales } = signals.model;
    open.inputs.forEach(({ signal, type }, i) => {
      const rule = stages[step].inputs[i] ?? "free";
      const held = rule === "held" ? signals.variable(signal, step - 1) : UNKNOWN;
      if (typeof rule !== "string") this.fix(signal, rule, step);
      if (type !== "real") return;
      if (typeof rule === "string") {
        const variable = held === UNKNOWN
          ? signals.addUnknown(inputBounds[i][0], inputBounds[i][1], scales[signal])
          : held;
        signals.setVariable(signal, step, variable);
      }
      if (i < previous.length) signals.setVariable(previous[i], step + 1, signals.variable(signal, step));
    });
  }

  #carry(state: number, form: Form, step: number, isDone: boolean): void {
    const { signals } = this;
    if (isDone) signals.ranges.equate(signals.variable(state, step + 1), form);
    else signals.setVariable(state, step + 1, signals.addDefined(form, signals.model.scales[state]));
  }

  #require(
    { form, strict, requirement: { penalty, ofModel } }: Extract<Job, { kind: "inequality" }>,
    step: number,
    isDone: boolean,
  ): number {
    // The controller's own constraints may be missed by rounding, which the program allows for.
    const verdict = this.signals.sign(form, strict, step, penalty === undefined && (ofModel || strict));
    if (verdict === 0 && penalty === undefined) return 0;
    if (verdict === 1 || isDone) return 1;
    if (penalty === undefined) this.impose(form, 1, strict);
    else this.#addExcess([form], [-1], penalty);
    return 1;
  }

  /** Keeps `sign` times a form that is bound at least 0, or above 0 if strict. */
  impose(form: Form, sign: number, strict: boolean): void {
    this.tested.push(this.qp.addInequality(form, sign, strict ? MARGIN * this.signals.size(form) : 0));
    this.signals.ranges.assume(form, sign);
  }

  /** Adds to the cost `price` times the largest among 0 and the forms, each with each sign. */
  #addExcess(forms: readonly Form[], signs: readonly number[], price: number): void {
    const { qp, signals } = this;
    const largest = (sizes: Float64Array): number => largestOf(forms.map((form) => signals.size(form, sizes))) || 1;
    const slack = qp.addSlack(price, { size: largest(qp.tableau.sizes), unit: largest(qp.tableau.units) });
    for (const form of forms) {
      for (const sign of signs) {
        qp.addInequality(form, -sign);
        qp.rows.extend(slack, 1);
      }
    }
  }
}
