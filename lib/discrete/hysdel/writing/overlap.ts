// HYSDEL has no mode selector, so the writer must know that no two modes hold at once. This search decides only the
// signals that matter to that question, and so needs no enumeration of the model.

import type { Definition, FlatMode, FlatModel, Linear, Logic } from "../../dha/flat.ts";
import { checkpoint } from "../../../support/budget.ts";
import { LimitError } from "../../../support/errors.ts";
import { Halfspace } from "../../../maths/geometry/halfspace.ts";
import { Polyhedron } from "../../../maths/geometry/sets/polyhedron.ts";
import { overCommonDenominator, Rational } from "../../../maths/numeric/rational.ts";

/** The values given so far to Booleans, as 0 or 1, and to selectors, as the index of a mode. */
type Choices = ReadonlyMap<number, number>;

/** True, false, or the position of a signal that must be decided first. */
type Truth = boolean | number;

const MOST_BRANCHES = 100_000;

function truthOf(logic: Logic, choices: Choices): Truth {
  if (logic.kind === "constant") return logic.value;
  if (logic.kind === "signal" || logic.kind === "mode") {
    const choice = choices.get(logic.signal);
    return choice === undefined ? logic.signal : choice === (logic.kind === "mode" ? logic.mode : 1);
  }
  const args = logic.args.map((arg) => truthOf(arg, choices));
  const open = args.find((arg) => typeof arg === "number");
  if (logic.kind === "not") return open ?? !args[0];
  if (logic.kind === "iff") return open ?? args[0] === args[1];
  const decisive = logic.kind === "or";
  return args.includes(decisive) ? decisive : open ?? !decisive;
}

/** What the model demands once some discrete signals have values. */
class Consequences {
  readonly #model: FlatModel;
  readonly #choices: Choices;
  readonly #columns = new Map<number, number>();
  readonly #rows: Halfspace[] = [];
  #contradictory = false;
  /** A signal that must be decided before all demands are known. */
  undecided: number | undefined;

  constructor(model: FlatModel, choices: Choices) {
    this.#model = model;
    this.#choices = choices;
    for (const [signal, choice] of choices) this.#justify(model.signals[signal].definition, choice);
    for (const constraint of model.constraints) {
      if (constraint.kind === "logic") this.#require(constraint.value, true);
      else if (this.#truth(constraint.when)) this.#rows.push(this.#halfspace(constraint.value, constraint.strict));
    }
    // The map grows as definitions mention further signals, and the loop visits those too.
    for (const signal of this.#columns.keys()) this.#define(signal);
  }

  get possible(): boolean {
    return !this.#contradictory && !new Polyhedron(this.#columns.size, this.#rows).isEmpty();
  }

  #truth(logic: Logic): boolean | undefined {
    const truth = truthOf(logic, this.#choices);
    if (typeof truth === "boolean") return truth;
    this.undecided ??= truth;
  }

  #require(logic: Logic, wanted: boolean): void {
    if (this.#truth(logic) === !wanted) this.#contradictory = true;
  }

  #halfspace({ constant, terms }: Linear, strict: boolean): Halfspace {
    for (const { signal } of terms) if (!this.#columns.has(signal)) this.#columns.set(signal, this.#columns.size);
    const row = [constant, ...new Array<Rational>(this.#columns.size).fill(Rational.ZERO)];
    for (const { signal, coefficient } of terms) {
      const column = this.#columns.get(signal)! + 1;
      row[column] = row[column].add(coefficient);
    }
    return new Halfspace(overCommonDenominator(row).integers, strict);
  }

  #justify(definition: Definition, choice: number): void {
    if (definition.kind === "logic") this.#require(definition.value, choice === 1);
    else if (definition.kind === "selector") this.#require(definition.modes[choice].when, true);
    else if (definition.kind === "threshold") {
      const side = this.#halfspace(definition.value, definition.strict);
      this.#rows.push(choice === 1 ? side : side.complement);
    }
  }

  #define(signal: number): void {
    const { signals, states, inputs } = this.#model;
    const { definition } = signals[signal];
    const atMost = ({ constant, terms }: Linear): Halfspace =>
      this.#halfspace({ constant, terms: [...terms, { signal, coefficient: Rational.ONE.neg() }] }, false);
    const atLeast = (value: Linear): Halfspace => atMost(value).complement.closure;
    const value = this.#formula(definition);
    if (value) this.#rows.push(atMost(value), atLeast(value));
    const port = definition.kind === "free" ? [...states, ...inputs].find((it) => it.signal === signal) : undefined;
    if (port?.lower) this.#rows.push(atLeast({ constant: port.lower, terms: [] }));
    if (port?.upper) this.#rows.push(atMost({ constant: port.upper, terms: [] }));
  }

  #formula(definition: Definition): Linear | undefined {
    if (definition.kind !== "cases") return definition.kind === "linear" ? definition.value : undefined;
    for (const { when, value } of definition.cases) {
      const holds = this.#truth(when);
      if (holds !== false) return holds && value;
    }
    return definition.otherwise;
  }
}

/** The choices with those added that a condition forces outright. Undefined if they clash. */
function withForced(choices: Choices, when: Logic): Choices | undefined {
  const forced = new Map(choices);
  const force = (logic: Logic, holds: boolean): boolean => {
    if (logic.kind === "not") return force(logic.args[0], !holds);
    if (logic.kind === (holds ? "and" : "or") && "args" in logic) return logic.args.every((arg) => force(arg, holds));
    if (logic.kind !== "signal") return true;
    if (!forced.has(logic.signal)) forced.set(logic.signal, Number(holds));
    return forced.get(logic.signal) === Number(holds);
  };
  return force(when, true) ? forced : undefined;
}

/** Whether a mode may hold after these choices. Asking geometry lets one threshold rule out half of a table. */
function mayHold(model: FlatModel, choices: Choices, { when }: FlatMode): boolean {
  const forced = truthOf(when, choices) === false ? undefined : withForced(choices, when);
  return forced !== undefined && new Consequences(model, forced).possible;
}

/** The names of two modes that hold together at some admissible point, if there are such. */
export function findOverlap(model: FlatModel, modes: readonly FlatMode[]): [string, string] | undefined {
  const pending: { choices: Choices; candidates: readonly FlatMode[] }[] = [{ choices: new Map(), candidates: modes }];
  for (let branches = 0; pending.length > 0; branches++) {
    checkpoint();
    if (branches > MOST_BRANCHES) {
      throw new LimitError(`Whether the modes overlap was not settled in ${MOST_BRANCHES} branches`, {
        place: { block: model.name },
        hint: 'If checkWellPosed finds no overlap, pass { overlap: "first" }',
        reached: { branches },
      });
    }
    const { choices, candidates } = pending.pop()!;
    const consequences = new Consequences(model, choices);
    if (!consequences.possible) continue;
    const remaining = candidates.filter((mode) => mayHold(model, choices, mode));
    if (remaining.length < 2) continue;
    const truths = remaining.map(({ when }) => truthOf(when, choices));
    const active = remaining.filter((_, i) => truths[i] === true);
    const open = truths.filter((truth) => typeof truth === "number");
    const next = active.length < 2 ? open[open.length >> 1] : consequences.undecided;
    if (next === undefined) return [active[0].name, active[1].name];
    const { definition } = model.signals[next];
    const count = definition.kind === "selector" ? definition.modes.length : 2;
    for (let choice = 0; choice < count; choice++) {
      pending.push({ choices: new Map(choices).set(next, choice), candidates: remaining });
    }
  }
  return undefined;
}
