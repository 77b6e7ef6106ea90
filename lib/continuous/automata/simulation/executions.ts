import { Budget, type WorkOptions } from "../../../support/budget.ts";
import { checkCount, checkOptions, isRecord, showValue } from "../../../support/check.ts";
import { InputError, LimitError } from "../../../support/errors.ts";
import { suggestName } from "../../../support/suggest.ts";
import type { Run } from "../../run/run.ts";
import type { RunProgress } from "../../run/run_types.ts";
import { findOrigin } from "./initial.ts";
import type { Modes, Network } from "../network/network.ts";
import { productJumps } from "../network/product.ts";
import type { Program } from "./program.ts";
import { Simulation } from "./simulation.ts";
import { alphabetOf, openEvents } from "../network/events.ts";
import { type AutomatonRunOptions, readStart, type Start } from "./start.ts";

/** What `Automaton.executions` has reached, as `onProgress` is told. */
export interface ExecutionProgress extends RunProgress {
  /** The executions that are complete. The other counts are those of the latest. */
  readonly executions: number;
}

/** Options of `Automaton.executions`. Its `timeLimit` and `signal` cover all runs together, and end the call by throwing. */
export interface ExecutionOptions<State extends string = string, Input extends string = string>
  extends
    Omit<AutomatonRunOptions<State, Input>, "policy" | "seed" | "maxJumps" | keyof WorkOptions>,
    WorkOptions<ExecutionProgress> {
  /** The most jumps in an execution. Without `events` and `until`, it is also the length of the words that are tried. */
  readonly depth?: number;
  /** More executions than this are an error. Default: 10000. */
  readonly maxExecutions?: number;
}

/** Walks a tree of choices depth first by replaying it: each pass follows the last one up to its last open choice. */
class ChoiceTree {
  readonly #path: { taken: number; count: number }[] = [];
  #position = 0;

  readonly pick = (count: number): number => (this.#path[this.#position++] ??= { taken: 0, count }).taken;

  /** Moves to the next leaf. False when there is none. */
  advance(): boolean {
    const path = this.#path;
    while (path.length > 0 && ++path[path.length - 1].taken === path[path.length - 1].count) path.pop();
    this.#position = 0;
    return path.length > 0;
  }
}

/** All executions, in order of priority. */
export function listExecutions(
  network: Network,
  options: ExecutionOptions,
  programFor: (start: Start) => Program,
): Run[] {
  if (!isRecord(options as unknown)) checkOptions("executions", options, []);
  const { depth, maxExecutions = 10_000, timeLimit, signal, onProgress, ...rest } = options;
  const foreign = ["policy", "seed", "maxJumps"].find((key) => key in rest);
  if (foreign) {
    throw new InputError(`executions has no option "${foreign}"`, {
      hint: 'It makes every choice, up to "depth" jumps',
    });
  }
  if (depth !== undefined) checkCount("depth", depth, 1);
  checkCount("maxExecutions", maxExecutions, 1);
  const triesWords = depth !== undefined && rest.events === undefined && rest.until === undefined;

  const start = readStart(network, { ...rest, maxJumps: depth, ...triesWords && { until: (rest.start ?? 0) + depth } });
  if (triesWords && openEvents(network.source).length === 0) {
    throw new InputError("executions needs until, since no jump waits for an event from outside");
  }
  const events = triesWords
    ? Array.from({ length: depth }, (_, k) => ({ time: (rest.start ?? 0) + k + 1 }))
    : start.events;
  const latest = { time: rest.start ?? 0, until: start.options.until, jumps: 0, steps: 0 };
  const report = onProgress &&
    ((progress: { executions: number; seconds: number }) => onProgress({ ...latest, ...progress }));
  const budget = new Budget({ timeLimit, signal, onProgress: report }, { executions: 0 }, network.source.name);
  const program = programFor(start);
  const tree = new ChoiceTree();
  const runs: Run[] = [];
  return budget.run(() => {
    do {
      if (runs.length === maxExecutions) {
        throw new LimitError(`There are more than ${maxExecutions} executions`, {
          hint: "Lower depth, or raise maxExecutions",
          limit: "maxExecutions",
          reached: { executions: runs.length },
        });
      }
      const origin = findOrigin(program, start, tree.pick);
      const run = new Simulation(program, { ...start, events }, origin, (enabled) => tree.pick(enabled.length)).run();
      budget.counts.executions = runs.push(run);
      Object.assign(latest, { time: run.stop.time, jumps: run.jumps.length, steps: run.stats.steps });
    } while (tree.advance());
    return runs;
  });
}

/** The modes that the jumps which wait for an event lead to. */
export function nextModes(network: Network, modes: Modes, event: string): string[] {
  const alphabet = alphabetOf(network.source);
  if (!alphabet.includes(event)) {
    throw new InputError(`No jump waits for the event ${showValue(event)}`, {
      hint: suggestName(String(event), alphabet),
    });
  }
  return [...new Set(Array.from(productJumps(network, modes, [event]), ({ to }) => to))];
}
