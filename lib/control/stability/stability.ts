// The verdict of `checkStability`.

import type { StateSet } from "../../discrete/analysis/sets/state_set.ts";
import type { Trajectory } from "../../discrete/dha/stepping/trajectory.ts";
import type { Pwa } from "../../discrete/pwa/pwa.ts";
import { Rational } from "../../maths/numeric/rational.ts";
import type { GivenValues, Values } from "../../model/values.ts";
import type { Interruption } from "../../support/budget.ts";
import { Displayable, formatNumber, type View } from "../../support/display/view.ts";
import type { LyapunovFunction } from "./lyapunov.ts";
import type { InstabilityWitness } from "./witness/replay.ts";

/** What a check has found so far. */
export interface Findings {
  pwa: Pwa;
  equilibrium?: Values;
  domain?: StateSet;
  boundsInvariant?: boolean;
  lyapunov?: LyapunovFunction;
  level?: number;
  witness?: InstabilityWitness;
  /** Why there is neither a proof nor a witness. */
  reason?: string;
  interruption?: Interruption;
  readonly tried: string[];
  readonly warnings: string[];
}

/** The verdict of `checkStability`. */
export class Stability extends Displayable {
  /** The model. */
  readonly pwa: Pwa;
  /**
   * `stable`: the equilibrium is asymptotically stable, and every run that stays in the domain tends to it. `unstable`:
   * `witness` shows that this is not so. `unknown`: neither was shown, and `verdict` says why.
   */
  readonly status: "stable" | "unstable" | "unknown";
  /** Whether `status` is `stable`. */
  readonly stable: boolean;
  /** The point that was examined, rounded. A Boolean state that is left out may do anything. */
  readonly equilibrium: Values | undefined;
  /** The states that have a next state, inside the bounds, the constraints and `within`. */
  readonly domain: StateSet | undefined;
  /** Whether no run leaves the domain. `undefined` if the check ended before that was known. */
  readonly boundsInvariant: boolean | undefined;
  /** The proof of stability. */
  readonly lyapunov: LyapunovFunction | undefined;
  /** Every run from a state of the domain with `V < level` stays in it. Infinite if the domain is invariant. */
  readonly level: number | undefined;
  /** The evidence of instability. */
  readonly witness: InstabilityWitness | undefined;
  /** The replay of the witness on the automaton. */
  readonly trajectory: Trajectory | undefined;
  /** The searches that failed, in order. */
  readonly tried: readonly string[];
  /** Whether time ran out, or the work was aborted. */
  readonly interruption: Interruption | undefined;
  /** What else a reader of the verdict should know. */
  readonly warnings: readonly string[];
  readonly #reason: string | undefined;

  /** @internal */
  constructor(findings: Findings) {
    super();
    this.pwa = findings.pwa;
    this.status = findings.lyapunov ? "stable" : findings.witness ? "unstable" : "unknown";
    this.stable = this.status === "stable";
    this.equilibrium = findings.equilibrium;
    this.domain = findings.domain;
    this.boundsInvariant = findings.boundsInvariant;
    this.lyapunov = findings.lyapunov;
    this.level = findings.level;
    this.witness = findings.witness;
    this.trajectory = findings.witness?.trajectory;
    this.tried = findings.tried;
    this.interruption = findings.interruption;
    this.warnings = findings.warnings;
    this.#reason = findings.reason;
  }

  /** Whether the run from a state is proved to stay in the domain and tend to the equilibrium. */
  attracts(state: GivenValues): boolean {
    if (!this.lyapunov || !this.domain!.contains(state)) return false;
    return this.level === Infinity || this.lyapunov.exactAt(state)!.compare(Rational.from(this.level!)) < 0;
  }

  /** The verdict in a sentence. */
  get verdict(): string {
    const { pwa: { name }, lyapunov, witness, equilibrium = {} } = this;
    const values = Object.entries(equilibrium).map(([key, x]) =>
      `${key} = ${typeof x === "number" ? formatNumber(x) : x}`
    );
    const isOrigin = Object.values(equilibrium).every((x) => x === 0);
    const at = values.length === 0 ? "" : ` at ${isOrigin ? "the origin" : values.join(", ")}`;
    if (lyapunov) return `${name} is asymptotically stable${at}, by ${lyapunov.describe()}`;
    if (witness) return `${name} is not asymptotically stable on its domain${at}: ${witness.message}`;
    return `The stability of ${name}${at} is unknown: ${this.#reason}`;
  }

  /** The verdict as plain data. An infinite level is `null`. */
  toJSON(): Record<string, unknown> {
    const { status, verdict, equilibrium, boundsInvariant, level, lyapunov, tried, interruption, warnings } = this;
    const witness = this.witness && { ...this.witness, trajectory: this.witness.trajectory.states };
    return { status, verdict, equilibrium, boundsInvariant, level, lyapunov, witness, tried, interruption, warnings };
  }

  /** The verdict, where it holds, and the witness's run or what was tried. */
  override view(): View {
    const where = this.boundsInvariant
      ? "The domain is invariant, so every run in it converges"
      : `The domain is not invariant. Every run that stays in it converges, and all with V < ${
        formatNumber(this.level ?? 0, 4)
      } do stay`;
    return {
      title: this.verdict,
      notes: [
        ...this.stable ? [where] : [],
        ...this.status === "unknown" ? this.tried.map((search) => `Tried: ${search}`) : [],
        ...this.warnings.map((text) => `Warning: ${text}`),
      ],
      tables: this.trajectory?.view().tables,
    };
  }
}
