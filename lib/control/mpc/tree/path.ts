// One path of the tree: the quadratic program of the decisions so far, written in order of time with no big M.

import type { ActiveSetQp, QpSnapshot } from "../../../maths/solver/active_set.ts";
import { checkpoint } from "../../../support/budget.ts";
import type { Stage } from "../problem/stages.ts";
import type { RoughPlan } from "../replay/realise.ts";
import type { Task } from "../replay/task.ts";
import { constantsAt } from "./constants.ts";
import { JobWriter, MARGIN } from "./job_writer.ts";
import { forcedValue } from "./propagation.ts";
import type { Agenda, Job, StepModel } from "./step_model.ts";
import { UNKNOWN, Valuation } from "./valuation.ts";
import { takeWorkspace, type Workspace } from "./workspace.ts";

/** Where `advance` stopped: at a missing decision, at a contradiction, at a step's inputs, before step N, or after it. */
export type Halt = "decision" | "dead" | "step" | "end" | "leaf";

/** A path at some point of its growth. */
export interface Bookmark {
  readonly step: number;
  readonly job: number;
  readonly cells: number;
  readonly ranges: number;
  readonly tested: number;
  readonly kept: number;
}

export class Path {
  task: Task;
  readonly workspace: Workspace = takeWorkspace();
  readonly qp: ActiveSetQp;
  readonly signals: Valuation;
  readonly writer: JobWriter;
  /** The step that is being written. */
  step: number;
  /** Whether the last step needs no decision, and no input is held: only then can other steps take its place. */
  canLengthen: boolean;
  readonly #agendas: Agenda[];
  /** The last step at first. `advance` stops before it, and before each later one. */
  readonly #firstEnd: number;
  /** The inputs of the first steps, once a closed loop has applied them, and how many the program holds. */
  readonly #applied: (readonly number[])[] = [];
  #kept = 0;
  /** How many variables the program had when each step was finished. */
  readonly #variablesAfter: number[] = [];
  #job = 0;
  /** The jobs that a relaxation of the whole horizon has done already, by step. */
  #done: Set<Job>[] | undefined;

  /** From step `first` on. If that is not 0, the states there are unknowns. */
  constructor(task: Task, model: StepModel, first = 0) {
    const { stages, design: { open, controlHorizon } } = task;
    const { qp } = this.workspace;
    this.task = task;
    this.qp = qp;
    this.step = first;
    this.#agendas = stages.map((stage, k) => model.agenda(stage, k === stages.length - 1));
    this.#firstEnd = stages.length - 1;
    const { jobs, onStates } = this.#agendas[this.#firstEnd];
    this.canLengthen = first === 0 && !task.isPartial && controlHorizon >= this.#firstEnd && onStates === jobs.length;
    this.signals = new Valuation(model, this.workspace, first, stages.length - 1);
    this.writer = new JobWriter(this.signals);
    this.signals.heldFrom = (signal, step) => {
      const isHeld = this.task.stages[step].inputs[open.inputs.findIndex((port) => port.signal === signal)] === "held";
      return isHeld ? Math.max(first, controlHorizon - 1) : step;
    };
    if (first === 0) this.#startAtMeasuredState();
    else this.#startAnywhere();
  }

  /** Whether nothing of the present step is written but what reads only its states. */
  get isBeforeInputs(): boolean {
    return this.#job <= this.#agendas[this.step].onStates;
  }

  get isAtLastStep(): boolean {
    return this.step === this.#agendas.length - 1;
  }

  /** Puts two stages in place of the last, and fixes the first input that is still free. */
  lengthen(stages: readonly Stage[], applied: readonly number[]): void {
    this.task = { ...this.task, stages: [...this.task.stages.slice(0, -1), ...stages] };
    this.#agendas.splice(-1, 1, ...stages.map((stage, k) => this.signals.model.agenda(stage, k === 1)));
    this.signals.reach(this.#agendas.length - 1);
    this.#applied.push(applied);
  }

  /** Fixes the inputs that were applied, at the steps that are written. Says whether this path allows them. */
  keepsApplied(): boolean {
    const { signals, qp } = this;
    for (; this.#kept < Math.min(this.step, this.#applied.length); this.#kept++) {
      const step = this.#kept;
      const isAllowed = this.task.design.model.inputs.every(({ signal, type }, i) => {
        const value = this.#applied[step][i];
        if (type === "real") {
          return qp.addEquation({ indices: [], values: [], constant: value }, signals.variable(signal, step));
        }
        const cell = step * signals.width + signal;
        return (signals.known(cell) === UNKNOWN ? signals.setTruth(cell, value) : signals.known(cell)) === value;
      });
      if (!isAllowed) return false;
      qp.freeze(this.#variablesAfter[step]);
    }
    return true;
  }

  save(snapshot: QpSnapshot): Bookmark {
    const { signals, step } = this;
    this.qp.save(snapshot);
    return {
      step,
      job: this.#job,
      cells: signals.mark,
      ranges: signals.ranges.mark,
      tested: this.writer.tested.length,
      kept: this.#kept,
    };
  }

  restore({ step, job, cells, ranges, tested, kept }: Bookmark, snapshot: QpSnapshot): void {
    this.qp.restore(snapshot);
    this.signals.undo(cells);
    this.signals.ranges.undo(ranges);
    this.writer.tested.length = tested;
    this.step = step;
    this.#job = job;
    this.#kept = kept;
  }

  /** Writes every step at once, relaxing what needs a decision. Says whether no contradiction showed. */
  relaxAll(): boolean {
    const first = this.step;
    const done = this.#agendas.map(() => new Set<Job>());
    this.canLengthen = false;
    this.signals.relaxes = true;
    for (; this.step < done.length; this.step++) {
      for (const job of this.#agendas[this.step].jobs) {
        checkpoint();
        const outcome = this.writer.perform(job, this.task, this.step, false);
        if (outcome === 0) return false;
        if (outcome === 1) done[this.step].add(job);
      }
    }
    this.signals.relaxes = false;
    this.step = first;
    this.#done = done;
    return true;
  }

  /** Writes on, as far as the decisions allow. */
  advance(): Halt {
    for (;;) {
      const { jobs, onStates } = this.#agendas[this.step];
      if (this.#job === jobs.length) {
        if (this.step === this.#agendas.length - 1) return "leaf";
        this.#variablesAfter[this.step] = this.qp.tableau.variables;
        this.step++;
        this.#job = 0;
        if (this.step >= this.#firstEnd && this.canLengthen) return "end";
        continue;
      }
      const job = jobs[this.#job];
      const outcome = this.writer.perform(job, this.task, this.step, this.#done?.[this.step].has(job) ?? false);
      if (outcome === 0 || this.signals.isContradicted) return "dead";
      if (outcome === UNKNOWN && this.#propagates()) continue;
      if (outcome === UNKNOWN) return "decision";
      if (++this.#job === onStates && onStates < jobs.length) return "step";
    }
  }

  /** Gives an event or a Boolean input a truth value. */
  decide(cell: number, value: number): void {
    if (cell === UNKNOWN) return;
    const { signals } = this;
    const node = signals.model.nodes[cell % signals.width];
    signals.setTruth(cell, value);
    if (node.kind !== "threshold") return;
    signals.bind(node.form, Math.floor(cell / signals.width));
    this.writer.impose(node.form, value === 1 ? 1 : -1, node.strict === (value === 1));
  }

  /** The truth value of a cell at the present point of the program, or false if that shows none. */
  leaning(cell: number): number {
    const { signals, qp: { tableau: { point } } } = this;
    const step = Math.floor(cell / signals.width);
    const node = signals.model.nodes[cell % signals.width];
    if (node.kind !== "threshold") {
      const variable = signals.variable(cell % signals.width, step);
      return Number(variable !== UNKNOWN && point[variable] > 0.5);
    }
    const { form, strict } = node;
    signals.bind(form, step);
    const value = form.indices.reduce((sum, variable, i) => sum + form.values[i] * point[variable], form.constant);
    const margin = MARGIN * signals.size(form);
    return Number(strict ? value > margin / 2 : value > -margin / 2);
  }

  /** The least by which the bound rises if a cell gets a truth value, as far as that shows with no solve. */
  penalty(cell: number, value: number): number {
    const { signals } = this;
    const node = signals.model.nodes[cell % signals.width];
    if (node.kind !== "threshold") return 0;
    signals.bind(node.form, Math.floor(cell / signals.width));
    return this.qp.penalty(node.form, value === 1 ? 1 : -1);
  }

  /** The inputs and states of a leaf from a step on. A Boolean that nothing has decided is false. */
  roughPlan(first: number): RoughPlan {
    const { signals, qp: { tableau: { point } }, task: { design: { model } } } = this;
    const valuesOf = (ports: typeof model.inputs): number[][] =>
      Array.from({ length: this.step - first }, (_, k) => first + k).map((step) =>
        ports.map(({ type, signal }) =>
          type === "real"
            ? point[signals.variable(signal, step)]
            : Number(signals.known(step * signals.width + signal) === 1)
        )
      );
    return { inputs: valuesOf(model.inputs), states: valuesOf(model.states) };
  }

  /** Makes the pending decision if the constraints on Booleans leave no choice, and says whether they did. */
  #propagates(): boolean {
    const { signals, signals: { pending } } = this;
    const { onBooleans } = this.#agendas[Math.floor(pending / signals.width)];
    const value = onBooleans.length > 0 ? forcedValue(signals, onBooleans, pending) : UNKNOWN;
    if (value !== UNKNOWN) this.decide(pending, value);
    return value !== UNKNOWN;
  }

  #startAtMeasuredState(): void {
    const { task, signals } = this;
    const { open, previous } = task.design;
    open.states.forEach(({ signal }, i) => this.writer.fix(signal, task.start[i], 0));
    previous.forEach((signal, i) =>
      this.writer.fix(signal, task.previous[i] ?? (open.inputs[i].type === "real" && 0), 0)
    );
    signals.exactAt = (step) => constantsAt(this.task, signals, step);
  }

  #startAnywhere(): void {
    const { signals, step, task: { design: { open, previous } } } = this;
    for (const signal of [...open.states.map((port) => port.signal), ...previous]) {
      if (open.signals[signal].type !== "real") continue;
      signals.setVariable(signal, step, signals.addUnknown(-Infinity, Infinity, signals.model.scales[signal]));
    }
  }
}
