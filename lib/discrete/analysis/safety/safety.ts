import type { Trajectory } from "../../dha/stepping/trajectory.ts";
import { countOf, Displayable, type View } from "../../../support/display/view.ts";
import type { Halfspace } from "../../../maths/geometry/halfspace.ts";
import type { Pwa } from "../../pwa/pwa.ts";
import type { DiscreteModel } from "../arguments.ts";
import { type Confirmed, type CounterExample, findCounterExample } from "./counter_example.ts";
import { partOutside } from "../sets/covering.ts";
import { Explorer, type RunExit } from "../reach/explorer.ts";
import { intersectPieces, type SetPiece, truthsKey } from "../sets/pieces.ts";
import { type ForwardOptions, prepare } from "../reach/reach.ts";
import type { SetDescription } from "../sets/read_set.ts";
import type { SetDynamics } from "../reach/set_dynamics.ts";
import { StateSet } from "../sets/state_set.ts";

/** Options of `checkSafety`. */
export interface SafetyOptions extends ForwardOptions {
  /** The states that no run may reach. They may lie outside the state bounds. */
  readonly unsafe: SetDescription;
}

/** What the search for an unsafe state found. */
interface Outcome {
  readonly sets: readonly (readonly SetPiece[])[];
  readonly confirmed?: Confirmed;
  /** The first step with an unsafe state, confirmed or not. */
  readonly firstHit?: number;
}

/** The verdict of `checkSafety`. */
export class Safety extends Displayable {
  /** The model. */
  readonly pwa: Pwa;
  /** The number of steps that were asked for. */
  readonly steps: number;
  /**
   * `safe`: every run was followed to the end, and none is unsafe. `unsafe`: a simulation confirms the counter-example.
   * `inconclusive`: no counter-example, but a run takes one of the `exits`, or is unsafe only past an ambiguous step.
   */
  readonly status: "safe" | "unsafe" | "inconclusive";
  /** Whether `status` is `safe`. */
  readonly safe: boolean;
  /** Whether it is safe for any number of steps, because a step reached no new state. */
  readonly forever: boolean;
  /** A run into the unsafe set. In a well-posed model there is no shorter one. */
  readonly counterExample: CounterExample | undefined;
  /** The simulation of the counter-example on the automaton. */
  readonly trajectory: Trajectory | undefined;
  /** The unsafe set. */
  readonly unsafeSet: StateSet;
  /** The states reached at each step until the search ended, less the pieces that earlier steps cover. */
  readonly sets: readonly StateSet[];
  /** The first place of each kind where a run ends early. */
  readonly exits: readonly RunExit[];
  /** What else a reader of the verdict should know. */
  readonly warnings: readonly string[];

  /** @internal */
  constructor(pwa: Pwa, steps: number, unsafe: readonly SetPiece[], explorer: Explorer, outcome: Outcome) {
    super();
    const { sets, confirmed, firstHit } = outcome, model = pwa.model.flat;
    const isUnconfirmed = firstHit !== undefined && firstHit !== confirmed?.counterExample.steps;
    this.pwa = pwa;
    this.steps = steps;
    this.status = confirmed ? "unsafe" : isUnconfirmed || explorer.exits.length > 0 ? "inconclusive" : "safe";
    this.safe = this.status === "safe";
    this.forever = this.safe && sets[sets.length - 1].length === 0;
    this.counterExample = confirmed?.counterExample;
    this.trajectory = confirmed?.trajectory;
    this.unsafeSet = new StateSet(model, unsafe);
    this.sets = sets.filter((pieces) => pieces.length > 0).map((pieces) => new StateSet(model, pieces));
    this.exits = explorer.exits;
    this.warnings = [
      ...explorer.warnings,
      ...(unsafe.length === 0 ? ["The unsafe set is empty"] : []),
      ...(isUnconfirmed ? [`An unsafe state may be reached at step ${firstHit}, but no simulation confirms it`] : []),
    ];
  }

  /** The verdict in a sentence. */
  get verdict(): string {
    const { pwa: { name }, counterExample } = this, horizon = countOf(this.steps, "step");
    if (counterExample) {
      return `${name} is unsafe: a run reaches the unsafe set in ${countOf(counterExample.steps, "step")}`;
    }
    if (this.forever) return `${name} is safe for ever: no new state is reached after step ${this.sets.length - 1}`;
    return this.safe
      ? `${name} is safe for ${horizon}`
      : `Inconclusive: no run of ${name} is confirmed unsafe in ${horizon}, but not every run has one way to go on`;
  }

  /** The verdict, what qualifies it, and the counter-example as a table. */
  override view(): View {
    return {
      title: this.verdict,
      notes: [...this.exits.map(({ message }) => message), ...this.warnings],
      tables: this.trajectory?.view().tables,
    };
  }
}

/** The pieces that earlier ones do not cover. They are added to `seen`. */
function keepNew(pieces: readonly SetPiece[], seen: Map<string, (readonly Halfspace[])[]>): SetPiece[] {
  return pieces.filter((piece) => {
    const key = truthsKey(piece), earlier = seen.get(key) ?? [];
    const isNew = partOutside(piece.polyhedron, earlier) !== undefined;
    if (isNew) seen.set(key, [...earlier, piece.polyhedron.halfspaces]);
    return isNew;
  });
}

function explore(dynamics: SetDynamics, explorer: Explorer, unsafe: readonly SetPiece[], steps: number): Outcome {
  const seen = new Map<string, (readonly Halfspace[])[]>(), { tick } = dynamics.budget;
  const sets = [keepNew(explorer.initial, seen)];
  let firstHit: number | undefined;
  for (let step = 0;; step++) {
    const hits = sets[step].flatMap((piece) => unsafe.flatMap((bad) => (tick(), intersectPieces(piece, bad) ?? [])));
    // A run through the widest part is the most likely to survive rounding.
    for (const hit of hits.sort((a, b) => b.polyhedron.dimension - a.polyhedron.dimension)) {
      firstHit ??= step;
      const confirmed = findCounterExample(dynamics, sets, hit, unsafe);
      if (confirmed) return { sets, confirmed, firstHit };
    }
    if (step === steps || sets[step].length === 0) return { sets, firstHit };
    sets.push(keepNew(explorer.advance(sets[step], step), seen));
  }
}

/**
 * Decides exactly whether some admissible inputs lead from the initial set into the unsafe set in at most `steps`
 * steps. If so, it gives a shortest such run, confirmed by simulation. It never calls a model safe if a run leaves the
 * state bounds, or meets a gap, before the last step: the status is then `inconclusive`.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { checkSafety, dha } from "@polymode/polymode";
 *
 * const model = dha("m").state("x").input("u", [-1, 1]).always({ x: "2*x + u" }).build();
 * const { status, counterExample } = checkSafety(model, { initial: { x: 0 }, unsafe: "x > 5", steps: 10 });
 * assert.deepEqual([status, counterExample?.steps], ["unsafe", 3]);
 * assert.ok(model.simulate(counterExample as object).states[3].x > 5);
 * ```
 */
export function checkSafety(model: DiscreteModel, options: SafetyOptions): Safety {
  const dynamics = prepare("checkSafety", model, options, ["initial", "unsafe"]);
  const unsafe = dynamics.readStates("unsafe", options.unsafe), explorer = new Explorer(dynamics, options.initial);
  const outcome = explore(dynamics, explorer, unsafe, options.steps);
  dynamics.budget.report();
  return new Safety(dynamics.pwa, options.steps, unsafe, explorer, outcome);
}
