// The tasks of a plan in the shape in which a search runs them fastest: all alike, with their formulas prepared.

import { type Linear, type Logic, signalsRead } from "../../dha/flat.ts";
import { dependencies, type Group } from "../../dha/lowering/schedule.ts";
import { reachable } from "../../../maths/graph/components.ts";
import { checkpoint } from "../../../support/budget.ts";
import type { Rule } from "../forms/form.ts";
import { type Formula, formulaOf } from "../forms/form_table.ts";
import type { Plan, Task } from "./plan.ts";

/** The truth of a logic formula, given each Boolean signal as 0 or 1 and each selector as the index of its mode. */
export type Test = (discrete: Int32Array) => boolean;

/** One task, prepared. */
export interface Instruction {
  readonly operation:
    /** The first of the `formulas` whose test holds, or else the last. */
    | "real"
    /** The one test. */
    | "logic"
    /** Whether the one formula is at least 0, or above 0 if strict. */
    | "threshold"
    /** Any mode whose test holds. */
    | "select"
    /** A Boolean state or input. */
    | "binary"
    /** The one test must hold. */
    | "require"
    /** Where the one test holds, the one formula must be at least 0, or above 0 if strict. */
    | "bound"
    | "assume"
    | "open"
    | "close";
  readonly task: Task;
  /** The signal that gets a value, or -1. */
  readonly signal: number;
  readonly isCut: boolean;
  readonly strict: boolean;
  readonly tests: readonly Test[];
  readonly formulas: readonly Formula[];
  /** To open or close a loop: its real cut signals, and its real signals that are read after it. */
  readonly cuts: readonly number[];
  readonly exports: readonly number[];
}

/** The instructions of a plan. */
export interface Program {
  /** One for each task. */
  readonly all: readonly Instruction[];
  /** Those that decide which regions there are. */
  readonly deciding: readonly Instruction[];
  /** The others, which only work out results and never branch. */
  readonly rest: readonly Instruction[];
}

const NONE: readonly never[] = [];

function testOf(logic: Logic): Test {
  if (logic.kind === "constant") return () => logic.value;
  if ("signal" in logic) {
    const { signal } = logic;
    const wanted = logic.kind === "mode" ? logic.mode : 1;
    return (discrete) => discrete[signal] === wanted;
  }
  const tests = logic.args.map(testOf);
  const [first, second] = tests;
  if (logic.kind === "not" && logic.args[0].kind === "signal") {
    const { signal } = logic.args[0];
    return (discrete) => discrete[signal] !== 1;
  }
  if (logic.kind === "not") return (discrete) => !first(discrete);
  if (logic.kind === "iff") return (discrete) => first(discrete) === second(discrete);
  const decisive = logic.kind === "or";
  return (discrete) => {
    for (let i = 0; i < tests.length; i++) if (tests[i](discrete) === decisive) return decisive;
    return !decisive;
  };
}

type Details = Partial<Instruction> & Pick<Instruction, "operation">;

function detailsOf(
  { model }: Plan,
  task: Task,
  readOutside: ReadonlySet<number>,
  prepare: (formula: Linear) => Formula,
): Details {
  if (task.kind === "assume") return { operation: "assume" };
  if (task.kind === "lookahead") {
    return { operation: "require", tests: [(discrete) => task.lookahead.mayHold(task.known, discrete)] };
  }
  if (task.kind === "constrain") {
    const { constraint } = task;
    if (constraint.kind === "logic") return { operation: "require", tests: [testOf(constraint.value)] };
    const { when, value, strict } = constraint;
    return { operation: "bound", tests: [testOf(when)], formulas: [prepare(value)], strict };
  }
  if (task.kind !== "signal") {
    const isReal = (signal: number): boolean => model.signals[signal].type === "real";
    const { cuts, signals } = task.group;
    return {
      operation: task.kind,
      cuts: cuts.filter(isReal),
      exports: signals.filter(isReal).filter((signal) => readOutside.has(signal)),
    };
  }
  const { definition } = task;
  switch (definition.kind) {
    case "free":
      return { operation: "binary" };
    case "linear":
      return { operation: "real", formulas: [prepare(definition.value)] };
    case "cases": {
      const formulas = [...definition.cases.map(({ value }) => value), definition.otherwise].map(prepare);
      return { operation: "real", tests: definition.cases.map(({ when }) => testOf(when)), formulas };
    }
    case "logic":
      return { operation: "logic", tests: [testOf(definition.value)] };
    case "threshold":
      return { operation: "threshold", formulas: [prepare(definition.value)], strict: definition.strict };
    case "selector":
      return { operation: "select", tests: definition.modes.map(({ when }) => testOf(when)) };
  }
}

function compile(plan: Plan): Program {
  const { model, factor, tasks } = plan;
  const reads = dependencies(model);
  const constrained = factor.constraints.flatMap(signalsRead);
  const readOutside = new Set([...factor.resultSignals, ...constrained]);
  for (const task of tasks) {
    if (task.kind !== "open" && (task.kind !== "signal" || task.group.cuts.length > 0)) continue;
    const members = new Set(task.group.signals);
    for (const member of members) for (const read of reads[member]) if (!members.has(read)) readOutside.add(read);
  }
  const rules = new Map<string, Rule>();
  const all = tasks.map((task): Instruction => {
    checkpoint();
    const details = detailsOf(plan, task, readOutside, (formula) => formulaOf(formula, rules));
    return {
      operation: details.operation,
      task,
      signal: "signal" in task ? task.signal : -1,
      isCut: task.kind === "signal" && task.isCut,
      strict: details.strict ?? false,
      tests: details.tests ?? NONE,
      formulas: details.formulas ?? NONE,
      cuts: details.cuts ?? NONE,
      exports: details.exports ?? NONE,
    };
  });
  const mayBranch = ({ operation, isCut }: Instruction): boolean =>
    isCut || operation !== "real" && operation !== "logic";
  const branching = all.filter((instruction) => mayBranch(instruction) && instruction.signal >= 0);
  const needed = reachable(reads, [...constrained, ...branching.map(({ signal }) => signal)]);
  const decides = (instruction: Instruction): boolean => mayBranch(instruction) || needed.has(instruction.signal);
  return { all, deciding: all.filter(decides), rest: all.filter((instruction) => !decides(instruction)) };
}

/** The group of an instruction that is no constraint. */
export function groupOf({ task }: Instruction): Group {
  return (task as Extract<Task, { group: Group }>).group;
}

const programs = new WeakMap<Plan, Program>();

/** The instructions of a plan. */
export function programOf(plan: Plan): Program {
  if (!programs.has(plan)) programs.set(plan, compile(plan));
  return programs.get(plan)!;
}
