// One step of a model in doubles, as the tree search reads it.
//
// A slot is a signal that gets a variable of the quadratic program: a state, an input, a switched signal, or a Boolean
// that is read as 0 or 1. All linear definitions are substituted away, exactly, before anything is rounded.

import {
  negateLinear,
  not,
  scaleLinear,
  signalLinear,
  subtractLinear,
} from "../../../discrete/dha/lowering/algebra.ts";
import type { Definition, Linear, Logic } from "../../../discrete/dha/flat.ts";
import { schedule } from "../../../discrete/dha/lowering/schedule.ts";
import { forcedBy } from "../../../discrete/mld/encoding/open_model.ts";
import { negation, ONE, substitute, ZERO } from "../../../discrete/mld/encoding/program.ts";
import { toInterval } from "../../../discrete/mld/encoding/range.ts";
import type { SparseRow } from "../../../maths/solver/row_stack.ts";
import type { Scale } from "../../../maths/solver/tableau.ts";
import type { Design } from "../design.ts";
import { plainFormula, type Requirement } from "../problem/requirements.ts";
import { sizeOf } from "../problem/sizes.ts";
import type { Stage } from "../problem/stages.ts";
import { unitsOf } from "./units.ts";

/** An affine formula over slots. Binding it to a step writes the variables of that step into `indices`. */
export interface Form extends SparseRow {
  readonly slots: readonly number[];
  readonly indices: number[];
  /** The same over signals, exactly. */
  readonly source: Linear;
  /** The size of its terms. */
  readonly size: number;
  /** Whether all its numbers are whole, so that doubles evaluate it exactly at whole numbers. */
  readonly isWhole: boolean;
}

/** One case of a switched signal. */
export interface Case {
  readonly when: Logic;
  readonly form: Form;
}

/** A signal with its formulas as forms. */
export type Node =
  | { readonly kind: "free" | "linear" }
  /** A Boolean that has the value which `from` had at the step before. */
  | { readonly kind: "carried"; readonly from: number }
  | { readonly kind: "threshold"; readonly form: Form; readonly strict: boolean }
  | { readonly kind: "logic"; readonly value: Logic }
  | { readonly kind: "selector"; readonly modes: readonly Logic[] }
  | { readonly kind: "cases"; readonly cases: readonly Case[] };

/** One thing that a stage adds to the program. */
export type Job =
  | { readonly kind: "inputs" }
  | { readonly kind: "select"; readonly signal: number }
  | { readonly kind: "square" | "price"; readonly form: Form }
  | { readonly kind: "largest"; readonly forms: readonly Form[] }
  | { readonly kind: "logic"; readonly value: Logic; readonly requirement: Requirement }
  | {
    readonly kind: "inequality";
    readonly when: Logic;
    readonly form: Form;
    readonly strict: boolean;
    readonly requirement: Requirement;
  }
  | { readonly kind: "advance"; readonly signal: number; readonly form: Form };

/** The jobs of a stage. The first `onStates` read only the states. */
export interface Agenda {
  readonly jobs: readonly Job[];
  readonly onStates: number;
  /** The hard constraints that are logic, or sums of Booleans. */
  readonly onBooleans: readonly Job[];
}

/** Forms of which the least value bounds another from below. */
export type LowerBounds = readonly Form[];

const NODE_KEYS = ["kind", "from", "form", "strict", "value", "modes", "cases"];
const JOB_KEYS = ["kind", "signal", "form", "forms", "value", "when", "strict", "requirement"];

/** A copy that has all these keys. The engine reads the members of a union several times faster if they have one shape. */
function alike<T extends object>(item: T, keys: readonly string[]): T {
  return Object.fromEntries(keys.map((key) => [key, item[key as keyof T]])) as T;
}

export class StepModel {
  readonly nodes: readonly Node[];
  /** Of each signal. */
  readonly scales: readonly Scale[];
  /** The bounds of each input of the open model. */
  readonly inputBounds: readonly (readonly [number, number])[];
  readonly #design: Design;
  /** Each real signal over slots. */
  readonly #expanded = new Map<number, Linear>();
  readonly #forms = new WeakMap<Linear, Form>();
  readonly #agendas = new WeakMap<Stage, Agenda>();
  readonly #truthCases = new Map<number, readonly Case[]>();
  readonly #gaps = new Map<Case, Map<Case | undefined, readonly [LowerBounds, LowerBounds]>>();

  constructor(design: Design) {
    const { open, previous } = design;
    this.#design = design;
    this.scales = unitsOf(design).map((unit, signal) => ({ size: design.sizes[signal], unit }));
    for (const signal of schedule(open).flatMap(({ signals }) => signals)) {
      const { definition } = open.signals[signal];
      const truth = truthIn(definition);
      if (truth !== undefined) this.#expanded.set(signal, signalLinear(truth));
      else if (definition.kind === "linear") this.#expanded.set(signal, this.#expand(definition.value));
    }
    const carried = new Map([
      ...open.states.map(({ signal, next }) => [signal, next] as const),
      ...previous.map((signal, i) => [signal, open.inputs[i].signal] as const),
    ]);
    this.nodes = open.signals.map(({ type, definition }, signal) =>
      alike<Node>(
        type === "boolean" && carried.has(signal)
          ? { kind: "carried", from: carried.get(signal)! }
          : this.#node(definition),
        NODE_KEYS,
      )
    );
    this.inputBounds = open.inputs.map(toInterval);
  }

  /** `factor` times a formula over signals. */
  form(source: Linear, factor = 1): Form {
    const known = factor === 1 && this.#forms.get(source);
    if (known) return known;
    const { constant, terms } = this.#expand(source);
    const slots = terms.map(({ signal }) => signal);
    const form = {
      slots,
      indices: [...slots],
      values: terms.map(({ coefficient }) => factor * coefficient.toNumber()),
      constant: factor * constant.toNumber(),
      source,
      size: factor * sizeOf({ constant, terms }, this.#design.sizes),
      isWhole: factor === 1 && constant.denominator === 1n &&
        terms.every(({ coefficient }) => coefficient.denominator === 1n),
    };
    if (factor === 1) this.#forms.set(source, form);
    return form;
  }

  /** What a stage adds, with all that needs no decision first, so that it bounds the decisions. */
  agenda(stage: Stage, isLast: boolean): Agenda {
    if (this.#agendas.has(stage)) return this.#agendas.get(stage)!;
    const { open, selectors } = this.#design;
    const own = [...stage.requirements.map((item) => this.#requirementJob(item)), ...this.#costJobs(stage)];
    const ranks = own.map((job) => this.#rank(job));
    const ranked = (rank: number): Job[] => own.filter((_, i) => ranks[i] === rank);
    const advances = open.states.filter(({ type }) => type === "real")
      .map(({ signal, next }): Job => ({ kind: "advance", signal, form: this.form(signalLinear(next)) }));
    const selections = selectors.map((signal): Job => ({ kind: "select", signal }));
    const jobs: Job[] = isLast
      ? [...ranked(0), ...ranked(1), ...ranked(2)]
      : [...ranked(0), { kind: "inputs" }, ...ranked(1), ...selections, ...ranked(2), ...advances];
    const uniform = jobs.map((job) => alike(job, JOB_KEYS));
    const onBooleans = uniform.filter((job) => this.#isOnBooleans(job));
    this.#agendas.set(stage, { jobs: uniform, onStates: ranked(0).length, onBooleans });
    return this.#agendas.get(stage)!;
  }

  /** A stage without the jobs that weigh its states alone. */
  withoutCostOfStates(stage: Stage, isLast: boolean): Stage {
    const { jobs, onStates, onBooleans } = this.agenda(stage, isLast);
    const kept = jobs.filter((job, i) =>
      i >= onStates || (job.kind === "inequality" && job.requirement.penalty === undefined)
    );
    const copy = { ...stage };
    this.#agendas.set(copy, { jobs: kept, onStates: onStates - jobs.length + kept.length, onBooleans });
    return copy;
  }

  /** A Boolean signal as a number that switches between 1 and 0. */
  asCases(signal: number): readonly Case[] {
    if (!this.#truthCases.has(signal)) {
      const when: Logic = { kind: "signal", signal };
      this.#truthCases.set(signal, [{ when, form: this.form(ONE) }, { when: not(when), form: this.form(ZERO) }]);
    }
    return this.#truthCases.get(signal)!;
  }

  /** If a Boolean input alone chooses between the cases of a real signal: the form that is 0 in this case, and else 1. */
  inputAgainst({ when }: Case, cases: readonly Case[]): Form | undefined {
    const atom = when.kind === "not" ? when.args[0] : when;
    if (atom.kind !== "signal" || this.nodes[atom.signal].kind !== "free" || cases === this.asCases(atom.signal)) {
      return;
    }
    const input = signalLinear(atom.signal);
    return this.form(atom === when ? negation(input) : input);
  }

  /** Lower bounds of `active - centre` and of its opposite that hold where the case `active` does. */
  gap(active: Case, centre?: Case): readonly [LowerBounds, LowerBounds] {
    if (!this.#gaps.has(active)) this.#gaps.set(active, new Map());
    const known = this.#gaps.get(active)!;
    if (!known.has(centre)) {
      const gap = this.#expand(centre ? subtractLinear(active.form.source, centre.form.source) : active.form.source);
      known.set(centre, [this.#lowerBounds(gap, active.when), this.#lowerBounds(negateLinear(gap), active.when)]);
    }
    return known.get(centre)!;
  }

  /** The formula, and the same less each multiple of a guard that cancels one of its terms. */
  #lowerBounds(value: Linear, where: Logic): LowerBounds {
    const selector = where.kind === "mode" ? this.nodes[where.signal] : undefined;
    const condition = selector?.kind === "selector" && where.kind === "mode" ? selector.modes[where.mode] : where;
    const guards = [...forcedBy(condition)].flatMap(([signal, truth]) => {
      const node = this.nodes[signal];
      return node.kind === "threshold" ? [this.#expand(truth ? node.form.source : negateLinear(node.form.source))] : [];
    });
    const lessened = guards.flatMap((guard) =>
      value.terms.flatMap(({ signal, coefficient }) => {
        const shared = guard.terms.find((term) => term.signal === signal)?.coefficient;
        return shared?.sign === coefficient.sign
          ? [subtractLinear(value, scaleLinear(guard, coefficient.div(shared)))]
          : [];
      })
    );
    return [value, ...lessened].map((bound) => this.form(bound));
  }

  #expand(value: Linear): Linear {
    if (!value.terms.some(({ signal }) => this.#expanded.has(signal))) return value;
    return substitute(value, (signal) => this.#expanded.get(signal) ?? signalLinear(signal));
  }

  #node(definition: Definition): Node {
    switch (definition.kind) {
      case "threshold":
        return { kind: "threshold", form: this.form(definition.value), strict: definition.strict };
      case "selector":
        return { kind: "selector", modes: definition.modes.map(({ when }) => when) };
      case "cases": {
        // Lowering makes either one case, or one for each mode but the last; so no two are active at once.
        const [{ when: first }] = definition.cases;
        const last: Logic = first.kind === "mode" ? { ...first, mode: definition.cases.length } : not(first);
        const cases = [...definition.cases, { when: last, value: definition.otherwise }];
        return { kind: "cases", cases: cases.map(({ when, value }) => ({ when, form: this.form(value) })) };
      }
      case "logic":
        return definition;
      default:
        return { kind: definition.kind };
    }
  }

  #requirementJob(requirement: Requirement): Job {
    const { constraint } = requirement;
    if (constraint.kind === "logic") return { kind: "logic", value: constraint.value, requirement };
    const { when, value, strict } = constraint;
    return { kind: "inequality", when, form: this.form(value), strict, requirement };
  }

  #costJobs({ terms, price }: Stage): Job[] {
    const { norm } = this.#design;
    const weighed = terms.flatMap(({ rows }): Job[] => {
      const forms = rows.map(({ value, weight }) => this.form(value, norm === 2 ? Math.sqrt(weight) : weight));
      if (norm === 2) return forms.map((form) => ({ kind: "square", form }));
      return (norm === 1 ? forms.map((form) => [form]) : [forms]).map((forms) => ({ kind: "largest", forms }));
    });
    return price.terms.length > 0 ? [...weighed, { kind: "price", form: this.form(price) }] : weighed;
  }

  #isOnBooleans(job: Job): boolean {
    if (!("requirement" in job) || job.requirement?.penalty !== undefined) return false;
    if (job.kind !== "inequality") return job.kind === "logic";
    const { signals } = this.#design.open;
    return plainFormula(job.requirement.constraint) !== undefined &&
      job.form.slots.every((slot) => signals[slot].type === "boolean");
  }

  /** 0 for a job that reads only real states, 1 for one that reads real inputs too, and 2 if it may need a decision. */
  #rank(job: Job): number {
    const forms = "forms" in job ? job.forms : "form" in job ? [job.form] : undefined;
    if (!forms || (job.kind === "inequality" && !plainFormula(job.requirement.constraint))) return 2;
    const read = forms.flatMap(({ slots }) => slots).map((slot) => this.#design.open.signals[slot]);
    if (read.some(({ type, definition }) => type !== "real" || definition.kind !== "free")) return 2;
    return read.every(({ role }) => role === "state") ? 0 : 1;
  }
}

/** The Boolean signal of which a definition is the value as 0 or 1, if it is that. */
function truthIn(definition: Definition): number | undefined {
  if (definition.kind !== "cases" || definition.cases.length > 1) return undefined;
  const [{ when, value }] = definition.cases;
  const isConstant = ({ constant, terms }: Linear, wanted: number): boolean =>
    terms.length === 0 && constant.toNumber() === wanted;
  return when.kind === "signal" && isConstant(value, 1) && isConstant(definition.otherwise, 0)
    ? when.signal
    : undefined;
}
