import { countOf, Displayable, formatNumber, type Table, type View } from "../../../support/display/view.ts";
import { checkCount, checkOptions } from "../../../support/check.ts";
import type { Pwa } from "../../pwa/pwa.ts";
import type { DiscreteModel } from "../arguments.ts";
import { Explorer, type RunExit } from "./explorer.ts";
import { type SetPiece, tidy } from "../sets/pieces.ts";
import type { SetDescription } from "../sets/read_set.ts";
import { REACH_OPTIONS, type ReachOptions, SetDynamics } from "./set_dynamics.ts";
import { StateSet } from "../sets/state_set.ts";

/** Options of `forwardReach`. */
export interface ForwardOptions extends ReachOptions {
  /** The states to start from. Only those inside the state bounds count. */
  readonly initial: SetDescription;
}

/** Options of `backwardReach`. */
export interface BackwardOptions extends ReachOptions {
  /** The states to arrive at. They may lie outside the state bounds. */
  readonly target: SetDescription;
}

/** For each step, the number of pieces and the range of each real state. */
function tableOf(sets: readonly StateSet[]): Table {
  const { variables } = sets[0];
  const range = (set: StateSet, name: string): string =>
    set.isEmpty() ? "" : set.range(name).map((end) => formatNumber(end)).join(" to ");
  function* rows(): Generator<(string | number)[]> {
    for (const [step, set] of sets.entries()) yield [step, set.pieces.length, ...variables.map((x) => range(set, x))];
  }
  return { columns: ["step", "pieces", ...variables], rows: rows(), total: sets.length };
}

/** The result of `forwardReach` or `backwardReach`. */
export class ReachableSets extends Displayable {
  /** The model. */
  readonly pwa: Pwa;
  /** Which way time runs. */
  readonly direction: "forward" | "backward";
  /** At index k, the states that are reached in exactly k steps, or that can reach the target in exactly k steps. */
  readonly sets: readonly StateSet[];
  /** Going forwards, the first place of each kind where a run ends early. The sets hold nothing beyond it. */
  readonly exits: readonly RunExit[];
  /** What else a reader of the sets should know. */
  readonly warnings: readonly string[];
  #union: StateSet | undefined;

  /** @internal */
  constructor(parts: Pick<ReachableSets, "pwa" | "direction" | "sets" | "exits" | "warnings">) {
    super();
    this.pwa = parts.pwa;
    this.direction = parts.direction;
    this.sets = parts.sets;
    this.exits = parts.exits;
    this.warnings = parts.warnings;
  }

  /** The states in any of the sets. */
  get union(): StateSet {
    return this.#union ??= new StateSet(this.sets[0].model, tidy(this.sets.flatMap(({ parts }) => parts)));
  }

  /** The extent of the set at each step. */
  override view(): View {
    const way = this.direction === "forward" ? "Forward" : "Backward";
    return {
      title: `${way} reachable sets of ${this.pwa.name} over ${countOf(this.sets.length - 1, "step")}`,
      notes: [...this.exits.map(({ message }) => message), ...this.warnings].map((text) => `Warning: ${text}`),
      tables: [tableOf(this.sets)],
    };
  }
}

/** Checks the options of an analysis whose own sets are `keys`, and prepares the model. */
export function prepare(owner: string, model: DiscreteModel, options: ReachOptions, keys: string[]): SetDynamics {
  checkOptions(owner, options, [...keys, ...REACH_OPTIONS]);
  checkCount("steps", options.steps);
  return new SetDynamics(owner, model, options);
}

function iterate(
  { model, budget }: SetDynamics,
  first: readonly SetPiece[],
  steps: number,
  next: (pieces: readonly SetPiece[], step: number) => SetPiece[],
): StateSet[] {
  const sets = [new StateSet(model, first)];
  for (let step = 0; step < steps; step++) {
    // An empty set costs no piece, but must not let a huge horizon run on unchecked.
    if (sets[step].isEmpty()) budget.spend("piece");
    sets.push(new StateSet(model, next(sets[step].parts, step)));
  }
  budget.report();
  return sets;
}

/**
 * The exact set of states that a model can be in after each of `steps` steps, over all admissible inputs. A state
 * outside the bounds belongs to the set in which it is reached, but has no successor; `exits` tells of that.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { dha, forwardReach } from "@polymode/polymode";
 *
 * const model = dha("m").state("x").input("u", [0, 1]).always({ x: "x/2 + u" }).build();
 * assert.equal(forwardReach(model, { initial: "0 < x <= 4", steps: 2 }).sets[2].describe(), "0 < x <= 2.5");
 * ```
 */
export function forwardReach(model: DiscreteModel, options: ForwardOptions): ReachableSets {
  const dynamics = prepare("forwardReach", model, options, ["initial"]);
  const explorer = new Explorer(dynamics, options.initial), { exits, warnings } = explorer;
  const sets = iterate(dynamics, explorer.initial, options.steps, (pieces, step) => explorer.advance(pieces, step));
  return new ReachableSets({ pwa: dynamics.pwa, direction: "forward", sets, exits, warnings });
}

/**
 * For each k up to `steps`, the exact set of states from which some admissible inputs lead into the target in k steps.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { backwardReach, dha } from "@polymode/polymode";
 *
 * const model = dha("m").state("x").input("u", [-1, 1]).always({ x: "2*x + u" }).build();
 * assert.equal(backwardReach(model, { target: { x: 0 }, steps: 2 }).sets[2].describe(), "-0.75 <= x <= 0.75");
 * ```
 */
export function backwardReach(model: DiscreteModel, options: BackwardOptions): ReachableSets {
  const dynamics = prepare("backwardReach", model, options, ["target"]);
  const target = dynamics.readStates("target", options.target), { wellPosed, verdict } = dynamics.wellPosedness;
  const sets = iterate(dynamics, target, options.steps, (pieces) => dynamics.predecessors(pieces));
  const warnings = wellPosed
    ? []
    : [`${verdict}. Each result of an overlap counts as a step, and runs through a singular loop are left out`];
  return new ReachableSets({ pwa: dynamics.pwa, direction: "backward", sets, exits: [], warnings });
}
