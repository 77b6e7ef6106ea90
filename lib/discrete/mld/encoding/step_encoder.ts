// One step of a loop-free model as mixed-integer rows. A signal is encoded when it is first asked for.

import {
  linearKey,
  negateLinear,
  not,
  or,
  scaleLinear,
  signalLinear,
  subtractLinear,
  sumLinear,
} from "../../dha/lowering/algebra.ts";
import type { Constraint, Definition, FlatModel, Linear, Logic } from "../../dha/flat.ts";
import { schedule } from "../../dha/lowering/schedule.ts";
import { Rational } from "../../../maths/numeric/rational.ts";
import { LogicEncoder } from "./logic_encoder.ts";
import { forcedBy } from "./open_model.ts";
import { Products } from "./products.ts";
import { constantOf, type MldRowKind, negation, ONE, type Program, substitute, ZERO } from "./program.ts";
import { type Range, span, verdictOn } from "./range.ts";
import type { Regions } from "./regions.ts";

/** How a step is written. */
export interface StepStyle {
  /** Ends the name of each column and row, as in ` at step 3`. */
  readonly suffix: string;
  /** Drops what the ranges decide. Otherwise every event keeps its binary, unless its formula is a constant. */
  readonly fold: boolean;
  /** Gives each pair of cases of a switched signal its own M, where the big-M form has one for each case. */
  readonly disjunctive: boolean;
  /** Makes each M exact. Without it they come from interval arithmetic. */
  readonly regions?: Regions;
}

/** An event that has a binary: `truth` is 1 where `value >= 0`, or where `value > 0` if strict. */
export interface EncodedEvent {
  readonly name: string;
  readonly value: Linear;
  readonly strict: boolean;
  readonly truth: Linear;
}

/** A formula over signals, and the same over columns. */
interface Formula {
  readonly source: Linear;
  readonly value: Linear;
}

/** One case of a switched signal. */
interface Case extends Formula {
  readonly when: Logic;
  readonly active: Linear;
}

/** The disjunctive form grows with the square of the number of cases. */
const MOST_DISJUNCTIVE_CASES = 12;
/** With more signals than this, a chain of definitions could overflow the stack, so all are encoded in order. */
const MOST_SIGNALS_ON_DEMAND = 400;

function opposite({ source, value }: Formula): Formula {
  return { source: negateLinear(source), value: negateLinear(value) };
}

function minus(a: Formula, b: Formula): Formula {
  return { source: subtractLinear(a.source, b.source), value: subtractLinear(a.value, b.value) };
}

export class StepEncoder {
  readonly events: EncodedEvent[] = [];
  readonly #program: Program;
  readonly #model: FlatModel;
  readonly #free: (signal: number) => Linear;
  readonly #style: StepStyle;
  readonly #logic: LogicEncoder;
  readonly #products = new Products();
  readonly #values = new Map<number, Linear>();
  readonly #modes = new Map<number, Linear[]>();

  /** `free` gives each state and input as a formula over the program's columns. */
  constructor(program: Program, model: FlatModel, free: (signal: number) => Linear, style: StepStyle) {
    this.#program = program;
    this.#model = model;
    this.#free = free;
    this.#style = style;
    this.#logic = new LogicEncoder(
      program,
      (atom) => atom.kind === "mode" ? this.modes(atom.signal)[atom.mode] : this.value(atom.signal),
      style.suffix,
    );
  }

  /** The signals that have been encoded so far. */
  get encoded(): ReadonlyMap<number, Linear> {
    return this.#values;
  }

  /** A real or Boolean signal as a formula over columns. */
  value(signal: number): Linear {
    if (!this.#values.has(signal)) this.#values.set(signal, this.#encode(signal));
    return this.#values.get(signal)!;
  }

  /** A formula over signals, as one over columns. */
  linear(source: Linear): Linear {
    return substitute(source, (signal) => this.value(signal));
  }

  /** The truth value of each mode of a selector. */
  modes(signal: number): Linear[] {
    const { definition, name } = this.#model.signals[signal];
    if (!this.#modes.has(signal) && definition.kind === "selector") {
      this.#modes.set(signal, this.#logic.select(definition.modes, name));
    }
    return this.#modes.get(signal)!;
  }

  /** Encodes the selectors, whose gaps are not allowed even if nothing reads them, and with `all` every signal. */
  complete(all = this.#model.signals.length > MOST_SIGNALS_ON_DEMAND): void {
    const { signals } = this.#model;
    for (const signal of all ? schedule(this.#model).flatMap((group) => group.signals) : signals.keys()) {
      if (signals[signal].type === "mode") this.modes(signal);
      else if (all) this.value(signal);
    }
  }

  /** Adds what follows for the switched signals from the rows, from `firstRow` on, that make binaries exclusive. */
  joinExclusiveSwitches(firstRow: number): void {
    this.#products.join(this.#program, this.#program.rows.slice(firstRow), this.#style.suffix);
  }

  /** Makes a constraint hold. */
  require(constraint: Constraint): void {
    if (constraint.kind === "logic") return this.#logic.require(constraint.value, ONE, constraint.label);
    this.#requireInequality(constraint, () => ZERO);
  }

  /** Lets a constraint be broken, and gives the amount: by how much an inequality is missed, or 1 for logic. */
  relax(constraint: Constraint): Linear {
    if (constraint.kind === "logic") return negation(this.#logic.truth(constraint.value, constraint.label));
    let slack = ZERO;
    this.#requireInequality(constraint, ({ lower }) => {
      const range = { lower: Rational.ZERO, upper: lower?.abs() };
      return slack = this.#program.addReal({ name: `excess of ${constraint.label}${this.#style.suffix}`, range });
    });
    return slack;
  }

  #requireInequality(
    { label, when, value: source, strict }: Extract<Constraint, { kind: "inequality" }>,
    slackFor: (range: Range) => Linear,
  ): void {
    const active = this.#logic.truth(when, label);
    if (constantOf(active)?.sign === 0) return;
    const value = this.linear(source);
    const range = this.#program.range(value);
    const verdict = verdictOn(range, strict);
    if (verdict === true && (this.#style.fold || constantOf(value))) return;
    const slack = slackFor(range);
    const isHard = slack === ZERO;
    if (isHard && verdict === false && this.#style.fold) {
      return this.#program.addRow({
        name: label + this.#style.suffix,
        kind: "constraint",
        value: negateLinear(active),
      });
    }
    this.#imply(label, "constraint", { source, value: sumLinear([value, slack]), when, active }, strict && isHard);
    if (isHard && constantOf(active)) this.#program.narrow(value);
  }

  #encode(signal: number): Linear {
    const { definition, name } = this.#model.signals[signal];
    switch (definition.kind) {
      case "linear":
        return this.linear(definition.value);
      case "logic":
        return this.#logic.truth(definition.value, name);
      case "threshold":
        return this.#threshold(signal, definition);
      case "cases":
        return this.#switched(signal, this.#cases(definition, name));
      default:
        return this.#free(signal);
    }
  }

  #threshold(signal: number, { value: source, strict }: Extract<Definition, { kind: "threshold" }>): Linear {
    const { name } = this.#model.signals[signal];
    const value = this.linear(source);
    const verdict = this.#style.fold || constantOf(value) ? verdictOn(this.#program.range(value), strict) : undefined;
    if (verdict !== undefined) return verdict ? ONE : ZERO;
    const active = this.#program.addBinary(name + this.#style.suffix);
    const when: Logic = { kind: "signal", signal };
    this.events.push({ name: name + this.#style.suffix, value, strict, truth: active });
    this.#imply(`${name} true`, "event", { source, value, when, active }, strict);
    const other = { ...opposite({ source, value }), when: not(when), active: negation(active) };
    this.#imply(`${name} false`, "event", other, !strict);
    return active;
  }

  /**
   * Where the case is active, its formula is at least 0: `value >= M (1 - active)`, with M its least value elsewhere.
   */
  #imply(name: string, kind: MldRowKind, condition: Case, strict: boolean): void {
    const { active, when } = condition;
    const grid = strict ? this.#program.gridOf([condition.value]) : undefined;
    // On a grid, "above 0" is "at least one step", with no margin to guess.
    const value = grid ? subtractLinear(condition.value, scaleLinear(active, grid)) : condition.value;
    const least = constantOf(active) ? Rational.ZERO : this.#least(condition, not(when), name);
    this.#program.addRow({
      name: name + this.#style.suffix,
      kind,
      value: subtractLinear(value, scaleLinear(negation(active), least)),
      edge: { active, strict: strict && !grid },
    });
  }

  /** The cases that can be active, with those of equal formula joined. */
  #cases({ cases, otherwise }: Extract<Definition, { kind: "cases" }>, name: string): Case[] {
    // Lowering makes either one case, or one for each mode but the last; so no two are active at once.
    const { when: first } = cases[0];
    const last: Logic = first.kind === "mode" ? { ...first, mode: cases.length } : not(first);
    const joined = new Map<string, Case>();
    for (const { when, value: source } of [...cases, { when: last, value: otherwise }]) {
      const active = this.#logic.truth(when, name);
      if (constantOf(active)?.sign === 0) continue;
      const value = this.linear(source);
      const key = linearKey(value);
      const twin = joined.get(key);
      const both = twin && { when: or([twin.when, when]), active: sumLinear([twin.active, active]) };
      joined.set(key, { source, value, when, active, ...both });
    }
    return [...joined.values()];
  }

  #switched(signal: number, cases: readonly Case[]): Linear {
    if (cases.length <= 1) return cases[0]?.value ?? ZERO;
    const centre = cases[0];
    const shifts = cases.map((item) => constantOf(subtractLinear(item.value, centre.value)));
    if (shifts.every(Boolean)) {
      return sumLinear([centre.value, ...cases.map(({ active }, i) => scaleLinear(active, shifts[i]!))]);
    }
    const { name } = this.#model.signals[signal];
    const sources = cases.map(({ value }) => value);
    const offset = span(cases.map((item) => this.#range(minus(item, centre), item.when)));
    const value = this.#program.addReal({
      name: name + this.#style.suffix,
      range: span(cases.map((item) => this.#range(item, item.when))),
      sources,
      near: { centre: centre.value, offset },
      grid: this.#program.gridOf(sources),
    });
    if (this.#style.disjunctive && cases.length === 2) {
      const [on, off] = cases[0].active.constant.sign === 0 ? cases : cases.toReversed();
      this.#products.note(on.active, subtractLinear(on.value, off.value), subtractLinear(value, off.value));
    }
    const whole = { source: signalLinear(signal), value };
    cases.forEach((own, i) => {
      for (const [side, turn] of [["lower", (formula: Formula) => formula], ["upper", opposite]] as const) {
        const allowance = this.#allowance(name, turn(minus(whole, own)), own, cases, turn);
        this.#program.addRow({
          name: `${name} case ${i + 1} ${side}${this.#style.suffix}`,
          kind: "switch",
          value: subtractLinear(turn(minus(whole, own)).value, allowance),
        });
      }
    });
    return value;
  }

  /** The least value of `gap`, between a signal and its formula in one case, as a function of the active case. */
  #allowance(name: string, gap: Formula, own: Case, cases: readonly Case[], turn: (f: Formula) => Formula): Linear {
    if (cases.length > MOST_DISJUNCTIVE_CASES) {
      return scaleLinear(negation(own.active), this.#least(gap, not(own.when), name));
    }
    const others = cases.filter((item) => item !== own);
    const least = others.map((item) => this.#least(turn(minus(item, own)), item.when, name));
    if (this.#style.disjunctive) return sumLinear(others.map(({ active }, j) => scaleLinear(active, least[j])));
    return scaleLinear(negation(own.active), least.reduce((a, b) => a.compare(b) < 0 ? a : b));
  }

  #least(formula: Formula, where: Logic, purpose: string): Rational {
    const { lower } = this.#range(formula, where);
    if (!lower) throw this.#program.missingBound(formula.value, purpose);
    return lower;
  }

  #range({ source, value }: Formula, where: Logic): Range {
    const { regions, fold } = this.#style;
    // If no region has `where`, any M will do.
    if (regions) return regions.range(source, where) ?? this.#program.range(ZERO);
    const plain = this.#program.range(value);
    return fold || !plain.lower || !plain.upper ? this.#program.rangeWhere(value, this.#conditions(where)) : plain;
  }

  /** Formulas that are at least 0 where `where` holds, from the undecided events that it forces. */
  #conditions(where: Logic): Linear[] {
    const { signals } = this.#model;
    const selector = where.kind === "mode" ? signals[where.signal].definition : undefined;
    const logic = selector?.kind === "selector" && where.kind === "mode" ? selector.modes[where.mode].when : where;
    return [...forcedBy(logic)].flatMap(([signal, truth]) => {
      const { definition } = signals[signal];
      if (definition.kind !== "threshold" || !this.#values.get(signal)?.terms.length) return [];
      return [truth ? this.linear(definition.value) : negateLinear(this.linear(definition.value))];
    });
  }
}
