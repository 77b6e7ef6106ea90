// Why a run ended, in words that every model class shares.

/** Why a run ended. Each class also has a `reason` of its own, which says more. */
export type StopCause =
  /** It went as far as was asked, or entered a final mode. */
  | "done"
  /** It reached `timeLimit`. */
  | "time-limit"
  /** It reached a limit on steps or jumps. */
  | "count-limit"
  /** Its `signal` was aborted. */
  | "aborted"
  /** The model, or its controller, has no way to go on from this state. */
  | "no-solution"
  /** The model has several ways to go on. */
  | "ambiguous"
  /** Infinitely many switches accumulate. */
  | "zeno"
  /** Doubles cannot follow the solution: it overflows, is not a number, or defeats the solver. */
  | "numerical";

/** What the `stop` of every run has. */
export interface CommonStop {
  /** Why it ended, in the words of its own class. */
  readonly reason: string;
  /** Why it ended, in the words that all classes share. */
  readonly cause: StopCause;
  /** The same in a sentence. */
  readonly message: string;
}
