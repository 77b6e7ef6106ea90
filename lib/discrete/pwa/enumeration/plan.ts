// The order in which the search of each factor meets its signals and constraints.

import { type Constraint, type Definition, type FlatModel, signalsRead } from "../../dha/flat.ts";
import { dependencies, type Group, type LoopOptions, schedule } from "../../dha/lowering/schedule.ts";
import { reachable } from "../../../maths/graph/components.ts";
import { checkpoint } from "../../../support/budget.ts";
import type { Factor } from "./factor.ts";
import { Lookahead } from "./lookahead.ts";

/** Below this many choices, trying them all is cheaper than looking ahead. */
const FEWEST_CHOICES_TO_LOOK_AHEAD = 4;

/** One step of a search. */
export type Task =
  /** Works out a signal, or branches on it. A cut signal is not set: its definition is compared with what was assumed. */
  | {
    readonly kind: "signal";
    readonly signal: number;
    readonly definition: Definition;
    readonly group: Group;
    readonly isCut: boolean;
  }
  /** Assumes a value for a Boolean cut signal. */
  | { readonly kind: "assume"; readonly signal: number; readonly group: Group }
  /** Enters and leaves the augmented space of a loop. */
  | { readonly kind: "open" | "close"; readonly group: Group }
  | { readonly kind: "constrain"; readonly constraint: Constraint }
  | {
    readonly kind: "lookahead";
    readonly constraint: Constraint;
    readonly lookahead: Lookahead;
    readonly known: number;
  };

/** The tasks of one factor. */
export interface Plan {
  readonly model: FlatModel;
  readonly factor: Factor;
  readonly tasks: readonly Task[];
  /** Where the user asked for loops to be cut. */
  readonly cutAt: readonly string[];
}

/** Where a signal or constraint goes: after which branching step, and at what rank among what follows that step. */
type Slot = readonly [stage: number, rank: number];

function isBranching(model: FlatModel, { signals: [first], cuts }: Group): boolean {
  const { type, definition } = model.signals[first];
  return cuts.length > 0 || definition.kind === "threshold" || (definition.kind === "free" && type === "boolean");
}

function tasksOf(model: FlatModel, group: Group): Task[] {
  const cuts = new Set(group.cuts);
  const body = group.signals.flatMap((signal): Task[] => {
    const { type, definition } = model.signals[signal];
    if (definition.kind === "free" && type === "real") return [];
    return [{ kind: "signal", signal, definition, group, isCut: cuts.has(signal) }];
  });
  if (cuts.size === 0) return body;
  // A Boolean is assumed only when it is first needed, so that wrong guesses are refuted before more are made.
  const unassumed = new Set(group.cuts.filter((signal) => model.signals[signal].type === "boolean"));
  const withAssumptions = group.signals.flatMap((current, i): Task[] => [
    ...[current, ...dependencies(model)[current]].filter((signal) => unassumed.delete(signal))
      .map((signal): Task => ({ kind: "assume", signal, group })),
    body[i],
  ]);
  return [{ kind: "open", group }, ...withAssumptions, { kind: "close", group }];
}

/** Assigns every signal its slot, and finds the signals whose value follows from discrete choices alone. */
class Ordering {
  readonly slots: Slot[] = [];
  readonly groups: readonly Group[];
  readonly #model: FlatModel;
  readonly #followsChoices = new Set<number>();
  readonly #isChoice = new Set<number>();

  constructor(model: FlatModel, options: LoopOptions) {
    this.#model = model;
    // Constraints prune, so what they need comes first. Binaries that no threshold needs come last, and share all its work.
    const thresholds = model.signals.flatMap(({ definition }, signal) =>
      definition.kind === "threshold" ? [signal] : []
    );
    this.groups = schedule(model, options, [...model.constraints.flatMap(signalsRead), ...thresholds]);
    let stage = 0;
    this.groups.forEach((group, rank) => {
      checkpoint();
      const [first] = group.signals;
      const reads = dependencies(model)[first];
      const { definition } = model.signals[first];
      const slot: Slot = [isBranching(model, group) ? ++stage : this.after(reads)[0], rank];
      for (const signal of group.signals) this.slots[signal] = slot;
      if (group.cuts.length === 0 && !["free", "selector"].includes(definition.kind) && this.#areDiscrete(reads)) {
        this.#followsChoices.add(first);
      } else {
        for (const signal of group.signals) if (model.signals[signal].type !== "real") this.#isChoice.add(signal);
      }
    });
  }

  /** The earliest slot at which all these signals are known. */
  after(signals: readonly number[]): Slot {
    return signals.reduce<Slot>(
      (last, signal) => compareSlots(this.slots[signal], last) > 0 ? this.slots[signal] : last,
      [0, -1],
    );
  }

  /** Early checks of a constraint, one after each choice that it depends on but the last. */
  lookaheads(constraint: Constraint): { slot: Slot; tasks: Task[] }[] {
    const reads = signalsRead(constraint);
    if (!this.#areDiscrete(reads)) return [];
    const involved = [...reachable(dependencies(this.#model), reads, (signal) => this.#followsChoices.has(signal))]
      .sort((a, b) => compareSlots(this.slots[a], this.slots[b]));
    const support = involved.filter((signal) => this.#isChoice.has(signal));
    if (support.length < FEWEST_CHOICES_TO_LOOK_AHEAD) return [];
    const lookahead = new Lookahead(
      this.#model,
      constraint,
      support,
      involved.filter((signal) => !this.#isChoice.has(signal)),
    );
    return support.slice(0, -1).map((signal, i) => (
      { slot: this.slots[signal], tasks: [{ kind: "lookahead", constraint, lookahead, known: i + 1 }] }
    ));
  }

  #areDiscrete(signals: readonly number[]): boolean {
    return signals.every((signal) => this.#followsChoices.has(signal) || this.#isChoice.has(signal));
  }
}

function compareSlots(a: Slot, b: Slot): number {
  return a[0] - b[0] || a[1] - b[1];
}

/** Plans each factor. Whatever does not branch is done as early as it can be, so that a whole subtree shares it. */
export function planFactors(model: FlatModel, factors: readonly Factor[], options: LoopOptions = {}): Plan[] {
  const ordering = new Ordering(model, options);
  const groupOf = new Map(ordering.groups.map((group) => [group.signals[0], group]));
  return factors.map((factor) => {
    checkpoint();
    const entries = [
      ...factor.signals.filter((signal) => groupOf.has(signal))
        .map((signal) => ({ slot: ordering.slots[signal], tasks: tasksOf(model, groupOf.get(signal)!) })),
      ...factor.constraints.flatMap((constraint) => [
        ...ordering.lookaheads(constraint),
        { slot: ordering.after(signalsRead(constraint)), tasks: [{ kind: "constrain", constraint } as const] },
      ]),
    ];
    const tasks = entries.sort((a, b) => compareSlots(a.slot, b.slot)).flatMap(({ tasks }) => tasks);
    return { model, factor, tasks, cutAt: [...options.cutAt ?? []] };
  });
}
