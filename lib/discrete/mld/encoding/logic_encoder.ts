// Logic as linear rows over binaries.

import { linearKey, subtractLinear, sumLinear } from "../../dha/lowering/algebra.ts";
import type { FlatMode, Linear, Logic } from "../../dha/flat.ts";
import { constantOf, type MldRowKind, negation, ONE, type Program, ZERO } from "./program.ts";

/** Gives the truth of a Boolean signal, or of one mode of a selector. */
export type Atoms = (atom: Extract<Logic, { signal: number }>) => Linear;

function isFalse(truth: Linear): boolean {
  return constantOf(truth)?.sign === 0;
}

function isTrue(clause: Linear): boolean {
  return constantOf(clause)?.sign === 1;
}

export class LogicEncoder {
  readonly #program: Program;
  readonly #atoms: Atoms;
  readonly #suffix: string;
  readonly #gates = new Map<string, Linear>();
  readonly #known = new Map<Logic, Linear>();

  /** `suffix` ends the name of each column and row. */
  constructor(program: Program, atoms: Atoms, suffix: string) {
    this.#program = program;
    this.#atoms = atoms;
    this.#suffix = suffix;
  }

  /** The truth of a formula. A compound one gets a binary, named after `owner`. */
  truth(logic: Logic, owner: string): Linear {
    if (!this.#known.has(logic)) this.#known.set(logic, this.#encode(logic, owner));
    return this.#known.get(logic)!;
  }

  /** Sums of truth values that are all at least 1 exactly when the formula has the value `wanted`. */
  clauses(logic: Logic, owner: string, wanted = true): Linear[] {
    if (logic.kind === "not") return this.clauses(logic.args[0], owner, !wanted);
    const literal = (arg: Logic): Linear => wanted ? this.truth(arg, owner) : negation(this.truth(arg, owner));
    if (logic.kind === (wanted ? "and" : "or")) {
      const all: Linear[] = [];
      for (const arg of logic.args) {
        all.push(...this.clauses(arg, owner, wanted));
        if (all.some(isFalse)) return [ZERO];
      }
      return all;
    }
    let options: Linear[][];
    if (logic.kind === "iff") {
      const a = this.truth(logic.args[0], owner);
      const b = literal(logic.args[1]);
      options = [[negation(a), b], [a, negation(b)]];
    } else options = [logic.kind === "and" || logic.kind === "or" ? logic.args.map(literal) : [literal(logic)]];
    return options.filter((literals) => !literals.some(isTrue)).map(sumLinear).filter((clause) => !isTrue(clause));
  }

  /** Makes a formula hold where the truth value `active` is 1. */
  require(logic: Logic, active: Linear, name: string): void {
    for (const clause of this.clauses(logic, name)) this.#addRow(name, "constraint", subtractLinear(clause, active));
  }

  /** A truth value for each mode. Exactly one is 1, and its condition holds; a gap leaves no solution. */
  select(modes: readonly FlatMode[], owner: string): Linear[] {
    const clauses = modes.map(({ when, name }) => this.clauses(when, `${owner} ${name}`));
    const possible = [...modes.keys()].filter((mode) => !clauses[mode].some(isFalse));
    const live = possible.length > 0 && clauses[possible[0]].length === 0 ? possible.slice(0, 1) : possible;
    const chosen = modes.map(() => ZERO);
    if (live.length === 2 && live.every((mode) => clauses[mode].length === 1)) {
      const [[first], [second]] = live.map((mode) => clauses[mode]);
      if (first.terms.length === 1 && linearKey(negation(first)) === linearKey(second)) {
        return chosen.with(live[0], first).with(live[1], second);
      }
    }
    for (const mode of live) {
      chosen[mode] = live.length === 1 ? ONE : this.#program.addBinary(`${owner} ${modes[mode].name}${this.#suffix}`);
    }
    const excess = subtractLinear(sumLinear(chosen), ONE);
    this.#program.addRow({ name: `${owner}${this.#suffix}`, kind: "mode", value: excess, equation: true });
    // One row for each clause, over all modes that need it, is tighter than one for each mode.
    const rows = new Map<string, Linear>();
    for (const mode of live) {
      for (const [key, clause] of new Map(clauses[mode].map((clause) => [linearKey(clause), clause]))) {
        rows.set(key, subtractLinear(rows.get(key) ?? clause, chosen[mode]));
      }
    }
    for (const row of rows.values()) this.#addRow(owner, "mode", row);
    return chosen;
  }

  #encode(logic: Logic, owner: string): Linear {
    switch (logic.kind) {
      case "constant":
        return logic.value ? ONE : ZERO;
      case "signal":
      case "mode":
        return this.#atoms(logic);
      case "not":
        return negation(this.truth(logic.args[0], owner));
      case "and":
        return this.#all(logic.args, (arg) => this.truth(arg, owner), owner);
      case "or":
        return negation(this.#all(logic.args, (arg) => negation(this.truth(arg, owner)), owner, true));
      case "iff":
        return this.#same(this.truth(logic.args[0], owner), this.truth(logic.args[1], owner), owner);
    }
  }

  /** The conjunction. It stops at an operand that is false, so that the others need not be encoded at all. */
  #all(args: readonly Logic[], truthOf: (arg: Logic) => Linear, owner: string, inverted = false): Linear {
    const open = new Map<string, Linear>();
    for (const arg of args) {
      const truth = truthOf(arg);
      if (isFalse(truth)) return ZERO;
      if (!isTrue(truth)) open.set(linearKey(truth), truth);
    }
    const operands = [...open.values()];
    if (operands.length <= 1) return operands[0] ?? ONE;
    return this.#gate(`and ${[...open.keys()].sort()}`, owner, inverted, (gate) => [
      ...operands.map((operand) => subtractLinear(operand, gate)),
      subtractLinear(sumLinear([gate, ...operands.map(negation)]), ONE),
    ]);
  }

  #same(a: Linear, b: Linear, owner: string): Linear {
    if (constantOf(a)) return isTrue(a) ? b : negation(b);
    if (constantOf(b)) return this.#same(b, a, owner);
    const [notA, notB] = [a, b].map(negation);
    return this.#gate(
      `iff ${[a, b].map(linearKey).sort()}`,
      owner,
      false,
      (gate) =>
        [[a, b, gate], [notA, notB, gate], [a, notB, negation(gate)], [notA, b, negation(gate)]]
          .map((clause) => subtractLinear(sumLinear(clause), ONE)),
    );
  }

  /** A truth value defined by rows. If `inverted`, its binary holds the opposite, which is what the formula says. */
  #gate(key: string, owner: string, inverted: boolean, rowsOf: (gate: Linear) => Linear[]): Linear {
    if (!this.#gates.has(key)) {
      const name = `${owner} logic ${this.#gates.size + 1}`;
      const binary = this.#program.addBinary(name + this.#suffix);
      this.#gates.set(key, inverted ? negation(binary) : binary);
      for (const row of rowsOf(this.#gates.get(key)!)) this.#addRow(name, "logic", row);
    }
    return this.#gates.get(key)!;
  }

  #addRow(name: string, kind: MldRowKind, value: Linear): void {
    this.#program.addRow({ name: name + this.#suffix, kind, value });
  }
}
