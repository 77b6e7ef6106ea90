// What the builders collect, and how it becomes a checked component.

import { checkUniqueNames, locate } from "../../../model/declarations.ts";
import type { Assignment, Located } from "../../../model/source.ts";
import { showValue } from "../../../support/check.ts";
import { ModelError, type Place } from "../../../support/errors.ts";
import { listNames, suggestName } from "../../../support/suggest.ts";
import { type Expr, nameExpr, namesIn, numberExpr } from "../../../maths/expr/ast.ts";
import { CONSTANTS } from "../../../maths/expr/functions.ts";
import type { Formula } from "../../../maths/expr/parse.ts";
import { checkName } from "../../../maths/expr/tokenize.ts";
import type { SignalValue } from "../../run/run_types.ts";
import {
  type ComponentSource,
  formulasOf,
  type JumpSource,
  type ModeSource,
  type PortSource,
  symbolsOf,
} from "../source.ts";
import { type Equations, joinEquations, writeOutMatrices } from "./equations.ts";
import { firstRepeat } from "../../../support/collections.ts";
import { normalName } from "../../../support/text/decode.ts";

/** A component in the making. `always` holds what every mode has unless it gives its own. */
export interface Draft extends ComponentSource {
  readonly modes: readonly (ModeSource & Equations)[];
  readonly always: Equations;
}

type Rules = Pick<JumpSource, "urgent" | "needsInvariant">;

/**
 * What one call on a builder adds.
 * @internal
 */
export type Addition = Partial<Omit<Draft, "name" | "parameters" | "warnings"> & { readonly rules: Rules }>;

/** A jump with the rules for all jumps, where it has none of its own. One that waits for an event is never put off. */
function withRules(jump: JumpSource, rules: readonly Rules[]): JumpSource {
  const ruleOf = (key: keyof Rules) => jump[key] ?? rules.findLast((it) => it[key] !== undefined)?.[key];
  return { ...jump, urgent: jump.on ? jump.urgent : ruleOf("urgent"), needsInvariant: ruleOf("needsInvariant") };
}

/** The draft that a list of calls describes. */
export function draftOf(common: Pick<Draft, "name" | "parameters" | "warnings">, calls: readonly Addition[]): Draft {
  const pairs = calls.flatMap((call) => call.pairs ?? []);
  const rules = calls.flatMap((call) => call.rules ?? []);
  return {
    ...common,
    states: calls.flatMap((call) => call.states ?? []),
    inputs: calls.flatMap((call) => call.inputs ?? []),
    outputs: calls.flatMap((call) => call.outputs ?? []),
    modes: calls.flatMap((call) => call.modes ?? []),
    jumps: calls.flatMap((call) => call.jumps ?? []).map((jump) => withRules(jump, rules)),
    initial: calls.flatMap((call) => call.initial ?? []),
    always: joinEquations(calls.flatMap((call) => call.always ?? [])),
    ...pairs.length > 0 ? { pairs } : {},
  };
}

/** Checks the name of a port, and its values if it is discrete. */
export function declarePort(block: string, name: string, values: readonly SignalValue[] | undefined): PortSource {
  checkName(name, { block });
  if (values === undefined) return { name: normalName(name) };
  const place = { block, item: `values of ${name}` };
  const isUniform = Array.isArray(values) && values.every((value) => typeof value === typeof values[0]);
  if (!isUniform || values.length === 0 || new Set(values).size < values.length) {
    throw new ModelError("Expected an array of different numbers, or of different names", { place });
  }
  for (const value of values) if (typeof value !== "boolean" && !Number.isFinite(value)) checkName(value, place);
  return { name: normalName(name), values: values.map(normalName) };
}

/** Parses a condition, if there is one. */
export function readCondition(kind: string, given: Formula | undefined, place: Place): Located | undefined {
  return given === undefined ? undefined : locate(given, { ...place, item: `${place.item}, ${kind}` });
}

function checkUnique(what: string, names: readonly string[], place: Place): void {
  const twice = firstRepeat(names);
  if (twice !== undefined) {
    throw new ModelError(`${what} "${twice}" is given twice`, { place, hint: "Remove or rename one" });
  }
}

function checkTargets(assignments: readonly Assignment[], known: ReadonlySet<string>, kind: string): void {
  for (const { target, place } of assignments) {
    if (!known.has(target)) {
      throw new ModelError(`"${target}" is not ${kind}`, { place, hint: suggestName(target, known) });
    }
  }
}

function completeMode(draft: Draft, mode: Draft["modes"][number]): ModeSource {
  const { name, invariant, final } = mode;
  const place = { block: draft.name, item: `mode ${name}` };
  const always = writeOutMatrices(draft, draft.always);
  const own = writeOutMatrices(draft, mode, draft.always);
  const complete = (
    kind: "flow" | "output",
    names: readonly string[],
    fallback: (name: string) => Expr | undefined,
  ) => {
    for (const formulas of [always[kind], own[kind]]) {
      checkUnique(kind === "flow" ? "The flow of" : "The output", formulas.map(({ target }) => target), {
        block: draft.name,
      });
    }
    checkTargets([...always[kind], ...own[kind]], new Set(names), kind === "flow" ? "a state" : "an output");
    const given = new Map([...always[kind], ...own[kind]].map((formula) => [formula.target, formula]));
    const missing = names.filter((name) => !given.has(name) && !fallback(name));
    if (missing.length > 0) {
      const hint = kind === "flow" ? "Give 0 for a state that stays constant" : "Give it in the mode, or for all modes";
      throw new ModelError(`There is no ${kind} for ${listNames(missing)}`, { place, hint });
    }
    return names.map((target) => given.get(target) ?? { target, place, expr: fallback(target)! });
  };
  const exported = new Set([...draft.states, ...(draft.pairs ?? []).map(({ variable }) => variable)]);
  return {
    name,
    invariant,
    final,
    flow: complete("flow", draft.states, () => mode.final ? numberExpr(0) : undefined),
    output: complete(
      "output",
      draft.outputs.map(({ name }) => name),
      (name) => exported.has(name) ? nameExpr(name) : undefined,
    ),
  };
}

function isCondition(expr: Expr, truths: ReadonlySet<string>): boolean {
  if (expr.kind === "name") return truths.has(expr.name);
  if (expr.kind === "conditional") return expr.args.slice(1).every((arg) => isCondition(arg, truths));
  if (expr.kind === "boolean" || expr.kind === "compare") return true;
  const isLogic = ["not", "and", "or", "implies", "iff"].includes(expr.kind);
  return isLogic && "args" in expr && expr.args.every((arg) => isCondition(arg, truths));
}

function checkFormulas(component: ComponentSource): void {
  const { parameters, states, inputs, outputs, modes, jumps, initial, pairs = [] } = component;
  const ports = [...inputs, ...outputs];
  const names = (list: readonly { name: string }[]) => list.map(({ name }) => name);
  const variables = [...states, ...pairs.map(({ variable }) => variable)];
  const isVariable = new Set(variables);
  const declared = [
    ...variables,
    ...names(parameters),
    ...names(inputs),
    ...names(outputs).filter((name) => !isVariable.has(name)),
    ...new Set(symbolsOf(component)),
  ];
  const place = { block: component.name };
  for (const list of [declared, names(outputs)]) checkUniqueNames(list.map((name) => ({ name, place })));
  const known = new Set([...declared, "t", ...CONSTANTS.keys()]);
  for (const { expr, place } of formulasOf(component)) {
    const unknown = [...namesIn(expr)].find((name) => !known.has(name));
    if (unknown !== undefined) {
      throw new ModelError(`Unknown name "${unknown}"`, { place, hint: suggestName(unknown, declared) });
    }
  }
  const truths = new Set([
    ...names(ports.filter(({ values }) => typeof values?.[0] === "boolean")),
    ...names(parameters),
  ]);
  const conditions = [
    ...modes.map((it) => it.invariant),
    ...jumps.map((it) => it.guard),
    ...initial.map((it) => it.where),
  ];
  for (const condition of [...conditions, ...pairs.map((it) => it.closed)]) {
    if (!condition || isCondition(condition.expr, truths)) continue;
    throw new ModelError("Expected a condition, but this is a number", {
      place: condition.place,
      hint: "Compare it with something, as in x >= 0",
    });
  }
}

function checkOutputs({ states, outputs, modes }: ComponentSource): void {
  const stateNames = new Set(states);
  for (const { output } of modes) {
    output.forEach(({ target, expr, place }, k) => {
      if (stateNames.has(target) && !(expr.kind === "name" && expr.name === target)) {
        throw new ModelError(`"${target}" is a state, so as an output it takes no formula`, {
          place,
          hint: "Rename the output",
        });
      }
      const { values } = outputs[k];
      if (!values || expr.kind !== "number" || values.some((value) => Number(value) === expr.value.toNumber())) return;
      throw new ModelError(`${target} cannot be ${expr.value}`, {
        place,
        hint: `Choose from ${listNames(values.map(String))}`,
      });
    });
  }
}

/** Checks a draft, and fills in what each mode takes from `always`. */
export function completeComponent(draft: Draft): ComponentSource {
  const { always: _, ...declared } = draft;
  const place = { block: draft.name };
  const modeNames = draft.modes.map(({ name }) => name);
  if (modeNames.length === 0) {
    throw new ModelError("There is no mode", { place, hint: "Add one with .mode(name, { flow })" });
  }
  checkUnique("The mode", modeNames, place);
  const knownModes = new Set(modeNames);
  const states = new Set(draft.states);
  const checkMode = (mode: string, item: string): void => {
    if (knownModes.has(mode)) return;
    throw new ModelError(`Unknown mode ${showValue(mode)}`, {
      place: { ...place, item },
      hint: suggestName(String(mode), modeNames),
    });
  };
  for (const { from, to, reset, on, urgent } of draft.jumps) {
    const item = `jump ${from} → ${to}`;
    for (const mode of [from, to]) checkMode(mode, item);
    if (on !== undefined && urgent === false) {
      throw new ModelError("A jump cannot wait both for an event and for the end of the invariant", {
        place: { ...place, item },
        hint: 'Remove "on" or "urgent"',
      });
    }
    checkTargets(reset, states, "a state");
  }
  for (const { mode, state } of draft.initial) {
    if (!draft.pairs) checkMode(mode, "initial");
    checkTargets(state, states, "a state");
  }
  const component = { ...declared, modes: draft.modes.map((mode) => completeMode(draft, mode)) };
  checkFormulas(component);
  checkOutputs(component);
  return component;
}
