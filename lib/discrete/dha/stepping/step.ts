// One step straight from the definitions, in exact arithmetic and with no use of the mode enumeration. The cut signals of
// a loop are unknowns: values are affine in them, and a stack of inequalities and equations narrows them down.

import { AmbiguousSolutionError, NoSolutionError } from "../../../support/errors.ts";
import { CellStack } from "../../../maths/geometry/kernel/cell_stack.ts";
import { Halfspace } from "../../../maths/geometry/halfspace.ts";
import { overCommonDenominator, Rational } from "../../../maths/numeric/rational.ts";
import { backtrack, type Choices } from "./backtrack.ts";
import {
  activeFormula,
  type Constraint,
  type FlatModel,
  type Linear,
  logicHolds,
  resultSignals,
  signalsRead,
} from "../flat.ts";
import { blockOfSelector, describeRivals, modeLabel } from "./mode_names.ts";
import { checkBounds, describePoint, firstDifference, resultName, type Solution } from "./point.ts";
import { describeValue, type ExactValue } from "../../../model/values.ts";
import { type Group, loopPath, schedule } from "../lowering/schedule.ts";

/** A constant, then the coefficients of the unknowns. Missing entries are zero. */
type Form = readonly Rational[];

type Task =
  | { readonly kind: "assume" | "define" | "confirm"; readonly signal: number; readonly group: Group }
  | { readonly kind: "settle"; readonly group: Group }
  | { readonly kind: "constrain"; readonly constraint: Constraint };

interface Plan {
  readonly tasks: readonly Task[];
  /** The column of each real cut signal in a form. */
  readonly columns: ReadonlyMap<number, number>;
  /** For each signal, the first task that sets it and the last that reads it. */
  readonly lifetimes: readonly { from: number; until: number }[];
}

function makePlan(model: FlatModel): Plan {
  const groups = schedule(model, {}, model.constraints.flatMap(signalsRead));
  const rank = new Int32Array(model.signals.length);
  groups.forEach(({ signals }, i) => signals.forEach((signal) => rank[signal] = i + 1));
  const stages = [
    [],
    ...groups.map((group): Task[] => {
      const { signals, cuts } = group;
      return [
        ...cuts.map((signal): Task => ({ kind: "assume", signal, group })),
        ...signals.filter((signal) => model.signals[signal].definition.kind !== "free")
          .map((signal): Task => ({ kind: cuts.includes(signal) ? "confirm" : "define", signal, group })),
        ...(cuts.length > 0 ? [{ kind: "settle", group } as const] : []),
      ];
    }),
  ];
  for (const constraint of model.constraints) {
    stages[signalsRead(constraint).reduce((last, signal) => Math.max(last, rank[signal]), 0)]
      .push({ kind: "constrain", constraint });
  }
  const tasks = stages.flat();
  const lifetimes = model.signals.map(() => ({ from: Infinity, until: -1 }));
  tasks.forEach((task, i) => {
    if (task.kind === "settle") return;
    if ("signal" in task) lifetimes[task.signal] = { from: Math.min(lifetimes[task.signal].from, i), until: i };
    const item = task.kind === "constrain" ? task.constraint : model.signals[task.signal].definition;
    for (const signal of signalsRead(item)) lifetimes[signal].until = i;
  });
  for (const signal of resultSignals(model)) lifetimes[signal].until = Infinity;
  const realCuts = groups.flatMap(({ cuts }) => cuts).filter((signal) => model.signals[signal].type === "real");
  return { tasks, lifetimes, columns: new Map(realCuts.map((signal, i) => [signal, i + 1])) };
}

function halfspaceOf(form: Form, strict: boolean): Halfspace {
  return new Halfspace(overCommonDenominator(form).integers, strict);
}

/** The search for all solutions at one point. */
class PointSearch {
  readonly #model: FlatModel;
  readonly #plan: Plan;
  readonly #point: readonly ExactValue[];
  readonly #reals: Form[] = [];
  readonly #discrete: Int32Array;
  readonly #unknowns: CellStack | undefined;
  readonly #visited = new Set<string>();
  #failure = { position: -1, reason: (): string => "" };
  #singularLoop: Group | undefined;

  constructor(model: FlatModel, plan: Plan, point: readonly ExactValue[]) {
    this.#model = model;
    this.#plan = plan;
    this.#point = point;
    this.#discrete = new Int32Array(model.signals.length);
    this.#unknowns = plan.columns.size > 0 ? new CellStack(plan.columns.size) : undefined;
    [...model.states, ...model.inputs].forEach(({ signal }, i) => {
      const value = point[i];
      if (typeof value === "boolean") this.#discrete[signal] = Number(value);
      else this.#reals[signal] = [value];
    });
  }

  solve(): Solution {
    const model = this.#model;
    const { tasks } = this.#plan;
    let first: { results: ExactValue[]; discrete: Int32Array } | undefined;
    for (const solved of backtrack(tasks.length, (position) => this.#perform(tasks[position], position))) {
      if (!solved) continue;
      const results = resultSignals(model).map((signal, i) => this.#result(signal, i));
      first ??= { results, discrete: this.#discrete.slice() };
      const i = firstDifference(first.results, results);
      if (i < 0) continue;
      const values = `${describeValue(first.results[i])} or ${describeValue(results[i])}`;
      const rivals = describeRivals(model, first.discrete, this.#discrete);
      throw this.#error(AmbiguousSolutionError, `${rivals} both hold, and ${resultName(model, i)} is ${values}`);
    }
    if (!first) throw this.#error(NoSolutionError, this.#failure.reason());
    return { results: first.results, mode: () => modeLabel(model, first.discrete) };
  }

  #error(Fault: typeof NoSolutionError, reason: string): Error {
    return new Fault(`At ${describePoint(this.#model, this.#point)}, ${reason}`, {
      place: { block: this.#model.name },
    });
  }

  /** Keeps the reason of the branch that got furthest. */
  #fail(position: number, reason: () => string): false {
    if (position > this.#failure.position) this.#failure = { position, reason };
    return false;
  }

  #failLoop(position: number, group: Group): false {
    return this.#fail(position, () => `the algebraic loop ${loopPath(this.#model, group)} has no solution`);
  }

  #perform(task: Task, position: number): Choices {
    if (task.kind === "settle") return this.#settle(task.group);
    if (task.kind === "constrain") return this.#constrain(task.constraint, position);
    const { kind, signal, group } = task;
    const { type, definition } = this.#model.signals[signal];
    if (kind === "assume") {
      if (type === "boolean") return this.#choose(signal, [0, 1], position);
      const column = this.#plan.columns.get(signal)!;
      this.#reals[signal] = Array.from({ length: column + 1 }, (_, j) => j === column ? Rational.ONE : Rational.ZERO);
      return true;
    }
    const fail = (): false => this.#failLoop(position, group);
    switch (definition.kind) {
      case "free":
        return true;
      case "linear":
      case "cases": {
        const value = this.#evaluate(activeFormula(definition, this.#discrete));
        if (kind === "define") return Boolean(this.#reals[signal] = value);
        const mismatch = halfspaceOf(addMultiple([...value], this.#reals[signal], Rational.ONE.neg()), false);
        return this.#within([mismatch, mismatch.complement.closure], fail);
      }
      case "logic":
        return this.#setTruth(task, logicHolds(definition.value, this.#discrete)) || fail();
      case "threshold": {
        const value = this.#evaluate(definition.value);
        if (value.length === 1) return this.#setTruth(task, value[0].sign >= Number(definition.strict)) || fail();
        return this.#bothSides(task, halfspaceOf(value, definition.strict), fail);
      }
      case "selector": {
        const active = definition.modes.flatMap(({ when }, mode) => logicHolds(when, this.#discrete) ? [mode] : []);
        if (active.length > 0) return this.#choose(signal, active, position);
        if (group.cuts.length > 0) return fail();
        const block = blockOfSelector(this.#model, signal);
        const conditions = definition.modes.slice(0, 8).map(({ formula }) => `"${formula}"`).join(", ");
        return this.#fail(
          position,
          () => `no mode of ${block} is active (${conditions}${definition.modes.length > 8 ? ", …" : ""})`,
        );
      }
    }
  }

  /** Sets a Boolean signal, or says whether a cut one was assumed rightly. */
  #setTruth({ kind, signal }: { kind: string; signal: number }, truth: boolean): boolean {
    if (kind === "define") this.#discrete[signal] = Number(truth);
    return this.#discrete[signal] === Number(truth);
  }

  *#bothSides(task: { kind: string; signal: number }, side: Halfspace, fail: () => false): Generator<void> {
    for (const truth of [false, true]) {
      if (this.#setTruth(task, truth)) yield* this.#within([truth ? side : side.complement], fail);
    }
  }

  *#within(halfspaces: readonly Halfspace[], fail: () => false): Generator<void> {
    const unknowns = this.#unknowns!;
    const depth = unknowns.depth;
    if (halfspaces.every((halfspace) => unknowns.push(halfspace)) || fail()) yield;
    while (unknowns.depth > depth) unknowns.pop();
  }

  *#choose(signal: number, values: readonly number[], position: number): Generator<void> {
    if (values.length > 1 && this.#seenBefore(position)) return;
    for (const value of values) {
      this.#discrete[signal] = value;
      yield;
    }
  }

  /** Whether an earlier branch got here with the same values still in use: k harmless overlaps must not cost 2^k. */
  #seenBefore(position: number): boolean {
    const live = this.#plan.lifetimes.flatMap(({ from, until }, signal) =>
      from < position && until >= position ? [signal] : []
    );
    if (this.#singularLoop || live.some((signal) => this.#reals[signal]?.length > 1)) return false;
    const task = this.#plan.tasks[position];
    if ("group" in task && task.group.cuts.some((signal) => this.#plan.columns.has(signal))) return false;
    const key = `${position} ${live.map((signal) => this.#reals[signal]?.[0] ?? this.#discrete[signal])}`;
    return this.#visited.size === this.#visited.add(key).size;
  }

  #constrain(constraint: Constraint, position: number): Choices {
    const fail = (): false => this.#fail(position, () => `${constraint.label} is broken`);
    if (constraint.kind === "logic") return logicHolds(constraint.value, this.#discrete) || fail();
    if (!logicHolds(constraint.when, this.#discrete)) return true;
    const value = this.#evaluate(constraint.value);
    if (value.length === 1) return value[0].sign >= Number(constraint.strict) || fail();
    return this.#within([halfspaceOf(value, constraint.strict)], fail);
  }

  /** Turns the signals of a closed loop into numbers, where its equations fix them. */
  *#settle(group: Group): Generator<void> {
    const reals = group.signals.filter((signal) => this.#model.signals[signal].type === "real");
    const forms = reals.map((signal) => this.#reals[signal]);
    const singularLoop = this.#singularLoop;
    const witness = this.#unknowns?.witness() ?? [];
    reals.forEach((signal, i) => {
      const value = this.#fixedValue(forms[i], witness);
      if (value) this.#reals[signal] = [value];
      else this.#singularLoop = group;
    });
    yield;
    reals.forEach((signal, i) => this.#reals[signal] = forms[i]);
    this.#singularLoop = singularLoop;
  }

  /** The value of a form, if it is the same for all values that the unknowns can still take. */
  #fixedValue(form: Form, witness: readonly Rational[]): Rational | undefined {
    if (form.length === 1) return form[0];
    const [constant, ...slopes] = form;
    const variablePart = slopes.reduce((total, slope, j) => total.add(slope.mul(witness[j])), Rational.ZERO);
    const fixed = this.#unknowns!.vanishes(overCommonDenominator([variablePart.neg(), ...slopes]).integers);
    return fixed ? constant.add(variablePart) : undefined;
  }

  #result(signal: number, position: number): ExactValue {
    if (this.#model.signals[signal].type === "boolean") return this.#discrete[signal] === 1;
    const form = this.#reals[signal];
    const value = form.length === 1 ? form[0] : this.#fixedValue(form, this.#unknowns!.witness());
    if (value) return value;
    throw this.#error(
      AmbiguousSolutionError,
      `the algebraic loop ${loopPath(this.#model, this.#singularLoop!)} has infinitely many solutions, ` +
        `and ${resultName(this.#model, position)} differs among them`,
    );
  }

  #evaluate({ constant, terms }: Linear): Form {
    return terms.reduce((total, { signal, coefficient }) => addMultiple(total, this.#reals[signal], coefficient), [
      constant,
    ]);
  }
}

function addMultiple(total: Rational[], form: Form, factor: Rational): Rational[] {
  form.forEach((entry, j) => total[j] = total[j]?.add(entry.mul(factor)) ?? entry.mul(factor));
  return total;
}

const plans = new WeakMap<FlatModel, Plan>();

/** The one solution of a model at exact states and inputs. Throws if there is none, or if several differ. */
export function solveAt(model: FlatModel, point: readonly ExactValue[]): Solution {
  checkBounds(model, point);
  if (!plans.has(model)) plans.set(model, makePlan(model));
  return new PointSearch(model, plans.get(model)!, point).solve();
}
