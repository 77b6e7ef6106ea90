import { checkpoint } from "../../../support/budget.ts";
import { describePlace, ModelError, type Place } from "../../../support/errors.ts";
import { suggestName } from "../../../support/suggest.ts";
import { type Expr, hasComparison, joinExprs, nameExpr, numberExpr } from "../../../maths/expr/ast.ts";
import { evaluateConstant } from "../../../maths/expr/constant.ts";
import { formatFormula } from "../../../maths/expr/format.ts";
import type { Rational } from "../../../maths/numeric/rational.ts";
import { and, linearKey, not, or, TRUE } from "./algebra.ts";
import type { Constraint, Definition, FlatModel, Logic } from "../flat.ts";
import type { Port } from "../../../model/ports.ts";
import { FormulaLowering } from "./lower_formula.ts";
import { NameTable } from "../../../model/names.ts";
import { SignalTable } from "./signal_table.ts";
import type { DhaSource, SourceSelector } from "../source.ts";
import type { Located, SourceSignal } from "../../../model/source.ts";
import { checkUniqueNames } from "../../../model/declarations.ts";

/** The formulas that the modes of one selector give a signal, by mode. */
interface ModalDefinition {
  readonly selector: SourceSelector;
  readonly formulas: (Located | undefined)[];
}

/** The outermost block that a name belongs to, or "" outside all blocks. */
export function blockOf(source: DhaSource, name: string): string {
  if (source.blocks.length === 0) return source.name;
  return name.slice(0, Math.max(0, name.indexOf(".")));
}

function formulaText({ expr, place }: Located): string {
  return place.formula ?? formatFormula(expr);
}

function modalDefinitions(source: DhaSource): Map<string, ModalDefinition> {
  const assignable = new Set(source.signals.filter(({ role }) => role !== "input").map(({ name }) => name));
  const definitions = new Map<string, ModalDefinition>();
  for (const selector of source.selectors) {
    selector.modes.forEach(({ assignments }, mode) => {
      checkpoint();
      for (const assignment of assignments) {
        const { target, place } = assignment;
        if (!assignable.has(target)) {
          throw new ModelError(`"${target}" is not a state or an output`, {
            place,
            hint: suggestName(target, assignable),
          });
        }
        if (!definitions.has(target)) definitions.set(target, { selector, formulas: new Array(selector.modes.length) });
        if (definitions.get(target)!.selector !== selector) {
          throw new ModelError(`The modes of two blocks assign "${target}"`, { place });
        }
        definitions.get(target)!.formulas[mode] = assignment;
      }
    });
  }
  return definitions;
}

/** One run of lowering, with the tables that its parts share. */
class Lowering {
  readonly #source: DhaSource;
  readonly #params: ReadonlyMap<string, Rational>;
  readonly #table = new SignalTable();
  readonly #selectors = new Map<SourceSelector, number>();
  readonly #constraints: Constraint[] = [];

  constructor(source: DhaSource, params: ReadonlyMap<string, Rational>) {
    this.#source = source;
    this.#params = params;
  }

  run(): FlatModel {
    const source = this.#source;
    const table = this.#table;
    const modal = modalDefinitions(source);
    for (const { name, type, role } of source.signals) {
      checkpoint();
      table.declare({ name, type, role, block: blockOf(source, name) });
    }
    // Named events come first, so that a comparison written again elsewhere reuses them.
    const events = source.signals.map((declared, signal) =>
      !modal.has(declared.name) && this.#defineEvent(declared, signal)
    );
    for (const selector of source.selectors) this.#defineSelector(selector);
    const next = new Map<number, number>();
    source.signals.forEach((declared, signal) => {
      if (declared.role === "input" || events[signal]) return;
      const { name, type, role } = declared;
      const definition = this.#definition(declared, modal.get(name));
      if (role === "state") next.set(signal, table.derive(`${name}+`, type, blockOf(source, name), definition));
      else table.define(signal, definition);
      if (role !== "state") this.#constrainToBounds(declared);
    });
    for (const constraint of source.constraints) {
      const { formula: _, item: __, ...where } = constraint.place;
      const label = `the constraint "${formulaText(constraint)}" (${describePlace(where) || source.name})`;
      this.#constrain(this.#at(constraint.place, ""), constraint.expr, TRUE, label);
    }
    const isPort = ({ role }: SourceSignal): boolean => ["state", "input", "output"].includes(role);
    const names = new NameTable(source.signals.filter(isPort).map(({ name }) => name));
    const ports = (role: SourceSignal["role"]): Port[] =>
      source.signals.flatMap((declared, signal) => {
        if (declared.role !== role) return [];
        const { name, type } = declared;
        const bounds = role === "output" ? {} : this.#bounds(declared);
        return [{ name: names.shortest(name), fullName: name, type, signal, ...bounds }];
      });
    return {
      name: source.name,
      signals: table.signals,
      states: ports("state").map((port) => ({ ...port, next: next.get(port.signal)! })),
      inputs: ports("input"),
      outputs: ports("output"),
      constraints: this.#constraints,
    };
  }

  #at(place: Place, owner: string): FormulaLowering {
    checkpoint();
    return new FormulaLowering(this.#table, this.#params, place, blockOf(this.#source, owner));
  }

  /** Defines a Boolean signal that is one inequality as that threshold, and says whether it was. */
  #defineEvent({ name, type, role, definition }: SourceSignal, signal: number): boolean {
    if (type !== "boolean" || role === "state" || !definition) return false;
    const inequalities = this.#at(definition.place, name).inequalities(definition.expr);
    if (inequalities?.length !== 1 || inequalities[0].value.terms.length === 0) return false;
    this.#table.define(signal, { kind: "threshold", value: inequalities[0].value, strict: inequalities[0].strict });
    return true;
  }

  #defineSelector(selector: SourceSelector): void {
    const owner = `${selector.block}.`;
    const modes = selector.modes.map(({ name, condition }) => ({
      name,
      formula: formulaText(condition),
      when: this.#at(condition.place, owner).logic(condition.expr),
    }));
    const block = blockOf(this.#source, owner);
    this.#selectors.set(
      selector,
      this.#table.derive(`${selector.block} mode`, "mode", block, { kind: "selector", modes }),
    );
  }

  #definition(declared: SourceSignal, modal: ModalDefinition | undefined): Definition {
    const { name, type, role } = declared;
    const what = role === "state" ? `The state "${name}" has no update` : `"${name}" has no formula`;
    if (!modal) {
      if (!declared.definition) {
        const example = role === "state" ? `"${name}" }) keeps its value` : "… }) or a mode can give it one";
        throw new ModelError(what, { place: declared.place, hint: `.always({ ${name}: ${example}` });
      }
      const { expr, place } = declared.definition;
      const formulas = this.#at(place, name);
      return type === "real" ? formulas.realDefinition(expr) : { kind: "logic", value: formulas.logic(expr) };
    }
    const byMode = modal.selector.modes.map(({ condition }, mode) => {
      const formula = modal.formulas[mode] ?? declared.definition;
      if (formula) return formula;
      throw new ModelError(`${what} in this mode`, {
        place: condition.place,
        hint: "Give it one there, or a default in .always()",
      });
    });
    // A formula that all modes share does not read the selector, and so closes no loop through it.
    const inMode = (mode: number): Logic => ({ kind: "mode", signal: this.#selectors.get(modal.selector)!, mode });
    if (type === "boolean") {
      const values = byMode.map(({ expr, place }) => this.#at(place, name).logic(expr));
      const shared = new Set(values.map((value) => JSON.stringify(value))).size === 1;
      return { kind: "logic", value: shared ? values[0] : or(values.map((value, mode) => and([inMode(mode), value]))) };
    }
    const values = byMode.map(({ expr, place }) => this.#at(place, name).real(expr));
    if (new Set(values.map(linearKey)).size === 1) return { kind: "linear", value: values[0] };
    const cases = values.map((value, mode) => ({ when: inMode(mode), value }));
    return { kind: "cases", cases: cases.slice(0, -1), otherwise: values[values.length - 1] };
  }

  #bounds({ name, lower, upper, place }: SourceSignal): { lower?: Rational; upper?: Rational } {
    const [low, high] = [lower, upper].map((bound) => bound && evaluateConstant(bound, this.#params, place));
    if (low && high && low.compare(high) > 0) {
      throw new ModelError(`The bounds of "${name}" are reversed: ${low} is above ${high}`, {
        place,
        hint: "Write the lower bound first",
      });
    }
    return { lower: low, upper: high };
  }

  #constrainToBounds(declared: SourceSignal): void {
    const { lower, upper } = this.#bounds(declared);
    for (const [bound, relation] of [[lower, ">="], [upper, "<="]] as const) {
      if (!bound) continue;
      const expr: Expr = { kind: "compare", relation, args: [nameExpr(declared.name), numberExpr(bound)] };
      this.#constrain(this.#at(declared.place, declared.name), expr, TRUE, `the bound ${formatFormula(expr)}`);
    }
  }

  /** Keeps comparisons as inequalities where the form allows, since an event for them would split regions. */
  #constrain(formulas: FormulaLowering, expr: Expr, when: Logic, label: string): void {
    const recurse = (part: Expr, premise: Logic = TRUE): void =>
      this.#constrain(formulas, part, and([when, premise]), label);
    if (expr.kind === "and") return expr.args.forEach((part) => recurse(part));
    if (expr.kind === "implies") return recurse(expr.args[1], formulas.logic(expr.args[0]));
    const last = expr.kind === "or" ? expr.args.findLastIndex(hasComparison) : -1;
    if (expr.kind === "or" && last >= 0) {
      return recurse(expr.args[last], not(formulas.logic(joinExprs("or", expr.args.filter((_, i) => i !== last)))));
    }
    const sides = sidesOf(expr);
    if (sides) return sides.forEach((side) => recurse(side));
    const inequalities = formulas.inequalities(expr);
    if (!inequalities) this.#constraints.push({ kind: "logic", label, value: or([not(when), formulas.logic(expr)]) });
    for (const { value, strict } of inequalities ?? []) {
      this.#constraints.push({ kind: "inequality", label, when, value: this.#table.compact(value), strict });
    }
  }
}

/** A convex bound as its sides: `abs(a) <= b` is `a <= b` and `-a <= b`, and likewise `max(…) <= b` and `b <= min(…)`. */
function sidesOf(expr: Expr): Expr[] | undefined {
  if (expr.kind !== "compare" || expr.relation === "==" || expr.relation === "!=") return undefined;
  const [small, large] = expr.relation.startsWith("<") ? expr.args : [expr.args[1], expr.args[0]];
  const relation = expr.relation.includes("=") ? "<=" : "<";
  const below = (left: Expr, right: Expr): Expr => ({ kind: "compare", relation, args: [left, right] });
  if (small.kind === "call" && small.name === "abs") {
    return [below(small.args[0], large), below({ kind: "negate", args: [small.args[0]] }, large)];
  }
  if (small.kind === "call" && small.name === "max") return small.args.map((arg) => below(arg, large));
  return large.kind === "call" && large.name === "min" ? large.args.map((arg) => below(small, arg)) : undefined;
}

/** Checks a model, folds its parameters in and flattens it to one list of signal definitions. */
export function lower(source: DhaSource, params: ReadonlyMap<string, Rational>): FlatModel {
  checkUniqueNames([...source.parameters, ...source.signals]);
  return new Lowering(source, params).run();
}
