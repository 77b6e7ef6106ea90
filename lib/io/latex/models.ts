// Models as they were written.

import type { AutomatonSource, ComponentSource, JumpSource, PortAddress } from "../../continuous/automata/source.ts";
import type { Assignment, Located } from "../../model/source.ts";
import type { DhaSource } from "../../discrete/dha/source.ts";
import type { MultilinearSource } from "../../continuous/multilinear/source.ts";
import { derivative } from "./formula.ts";
import { Sheet } from "./sheet.ts";
import { latexName, latexText } from "./text.ts";

const namesOf = (items: readonly { readonly name: string }[]): string[] => items.map(({ name }) => name);

/** A model with modes or regions. `update` writes what a state is assigned: its next value, or its derivative. */
export function switchedSheet(
  source: DhaSource,
  digits: number,
  word: string,
  update: (name: string) => string,
): Sheet {
  const { parameters, signals, selectors, constraints } = source;
  const sheet = new Sheet(digits, namesOf([...parameters, ...signals]));
  const states = new Set(namesOf(signals.filter(({ role }) => role === "state")));
  const modal = new Set(
    selectors.flatMap(({ modes }) => modes.flatMap((it) => it.assignments.map(({ target }) => target))),
  );
  const left = (name: string): string => states.has(name) ? update(name) : latexName(name);
  for (const { name, definition } of signals) {
    if (!definition) continue;
    const formula = sheet.write(definition.expr),
      isCondition = /^(compare|and|or|implies|iff)$/.test(definition.expr.kind);
    const remark = modal.has(name) ? ` \\quad \\text{unless a ${word} sets it}` : "";
    sheet.add(`${left(name)} = ${isCondition ? `\\left[${formula}\\right]` : formula}${remark}`);
  }
  for (const { block, modes } of selectors) {
    const owner = block === source.name ? "" : `\\text{ of }${latexName(block)}`;
    for (const { name, condition, assignments } of modes) {
      sheet.add(`\\textbf{${word} }${latexText(name)}${owner}\\text{, if } ${sheet.write(condition.expr)}`);
      for (const { target, expr } of assignments) sheet.equation(left(target), expr, 1);
    }
  }
  for (const { expr } of constraints) sheet.add(`\\text{subject to } ${sheet.write(expr)}`);
  for (const { name, role, type, lower, upper } of signals) {
    sheet.range(name, type === "boolean" && (role === "state" || role === "input"), lower, upper);
  }
  sheet.parameters(parameters);
  return sheet;
}

class ComponentWriter {
  constructor(readonly sheet: Sheet, readonly depth: number) {}

  write({ parameters, inputs, modes, jumps, initial, pairs }: ComponentSource): void {
    const { sheet, depth } = this, inner = pairs ? depth : depth + 1;
    for (const { name, flow, output, invariant, final } of modes) {
      const heading = `\\textbf{${final ? "final " : ""}mode }${latexText(name)}`;
      if (!pairs) sheet.add(heading + this.#clause("while", invariant), depth);
      for (const { target, expr } of flow) sheet.equation(derivative(target), expr, inner);
      for (const { target, expr } of output) {
        if (expr.kind !== "name" || expr.name !== target) sheet.equation(latexName(target), expr, inner);
      }
    }
    for (const { variable, partner, closed } of pairs ?? []) {
      const [z, w] = [latexName(variable), sheet.write(partner.expr)];
      const switched = closed && `${z} = 0 \\text{ if } ${sheet.write(closed.expr)}\\text{, else } ${w} = 0`;
      sheet.add(switched ?? `0 \\le ${z} \\perp ${w} \\ge 0`, depth);
    }
    for (const jump of jumps) this.#jump(jump);
    for (const { mode, state, where } of initial) {
      sheet.add(`\\textbf{initial }${latexText(mode)}${this.#clause("if", where)}`, depth);
      this.#resets(state);
    }
    for (const { name, values } of inputs) {
      const members = values?.map((value) => typeof value === "string" ? latexName(value) : Number(value));
      if (members) sheet.add(`${latexName(name)} \\in \\{${members.join(", ")}\\}`, depth);
    }
    sheet.parameters(parameters, depth);
  }

  #clause(word: string, condition: Located | undefined): string {
    return condition ? `\\text{, ${word} } ${this.sheet.write(condition.expr)}` : "";
  }

  #resets(assignments: readonly Assignment[]): void {
    for (const { target, expr } of assignments) {
      this.sheet.add(`${latexName(target)} := ${this.sheet.write(expr)}`, this.depth + 1);
    }
  }

  #jump({ from, to, on, guard, reset, label, priority }: JumpSource): void {
    const heading = `\\textbf{jump }${label ? `${latexText(label)}\\text{: }` : ""}${latexText(from)} \\to ${
      latexText(to)
    }`;
    const event = on ? `\\text{, on }${latexText(on)}` : "", rank = priority ? `\\text{, priority }{${priority}}` : "";
    this.sheet.add(`${heading}${event}${this.#clause("if", guard)}${rank}`, this.depth);
    this.#resets(reset);
  }
}

/** An automaton. A composition is its components and wires, and not their product. */
export function automatonSheet({ isComposition, components, wires, inputs }: AutomatonSource, digits: number): Sheet {
  const declared = components.flatMap((
    it,
  ) => [...it.states, ...namesOf([...it.parameters, ...it.inputs, ...it.outputs])]);
  const sheet = new Sheet(digits, declared), writer = new ComponentWriter(sheet, Number(isComposition));
  const port = ({ component, port }: PortAddress): string => latexName(`${components[component].name}.${port}`);
  for (const component of components) {
    if (isComposition) sheet.add(`\\textbf{component }${latexName(component.name)}`);
    writer.write(component);
  }
  for (const { from, to } of wires) sheet.add(`${port(to)} = ${port(from)}`);
  for (const { name, to } of isComposition ? inputs : []) sheet.add(`${to.map(port).join(" = ")} = ${latexName(name)}`);
  return sheet;
}

/** A multilinear model. */
export function multilinearSheet(source: MultilinearSource, digits: number): Sheet {
  const { parameters, variables, equations, inequalities } = source;
  const sheet = new Sheet(digits, [...Object.values(variables).flat(), ...namesOf(parameters)]);
  for (const [statements, relation] of [[equations, "="], [inequalities, "\\le"]] as const) {
    for (const { expr, label } of statements) {
      // A statement with no label of its own goes by its formula.
      sheet.add(
        `${sheet.write(expr)} ${relation} 0${/[<=>≤≥]/.test(label) ? "" : ` \\qquad ${latexText(`(${label})`)}`}`,
      );
    }
  }
  for (const name of variables.binary) sheet.range(name, true);
  sheet.parameters(parameters);
  return sheet;
}
