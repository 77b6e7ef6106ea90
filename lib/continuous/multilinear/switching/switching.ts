// The switching procedure of section 3 of Warnecke and Lichtenberg, and what is reported when it finds no mode.

import { LimitError } from "../../../support/errors.ts";
import type { Ending } from "../../run/recorder.ts";
import type { Instant } from "./instant.ts";
import type { ConsistencyTest } from "./consistency.ts";
import { ModeSearch } from "./search.ts";
import { nameSignals, quoteRows } from "../form/solution_order.ts";
import type { System } from "../system.ts";

export const DEFAULT_MOST_COMBINATIONS = 100_000;

/** The rows that the old mode failed, and why the run must end if no other mode was found. */
export interface Outcome {
  readonly failed: readonly number[];
  readonly ending?: Ending;
}

/** A mode as the set of its true binaries, such as `{z1, z5}`. */
export function modeName({ signals, first }: System, values: Float64Array): string {
  return `{${signals.filter((_, signal) => signal >= first.binary && values[signal] === 1).join(", ")}}`;
}

/** The labels of some rows, without repeats. */
export function labelsOf({ rows }: System, indices: readonly number[]): string[] {
  return [...new Set(indices.map((row) => rows[row].label))];
}

/** Says which equations `solve` last failed on. */
export function describeSingular({ system, singularBlock }: Instant): string {
  const { rows, columns } = system.blocks[singularBlock];
  return `there is no single solution of ${quoteRows(system, rows)} for ${nameSignals(system, columns)}`;
}

/** Finds modes for an instant, and counts the work. */
export class Switcher {
  /** Searches that were needed, and the combinations tried in all of them and in the longest. */
  readonly stats = { searches: 0, combinationsTried: 0, mostCombinationsTried: 0 };

  /** `passesChatter` has the search try all binaries before it reports chatter. */
  constructor(
    readonly consistency: ConsistencyTest,
    readonly mostTried: number,
    readonly passesChatter: boolean,
  ) {}

  /** Whether the present mode is valid. */
  isValid(): boolean {
    return new ModeSearch(this.consistency, 0).failures().length === 0;
  }

  /** Leaves the instant in a valid mode, which is the present one if possible, without changing `fixed` binaries. */
  settle(fixed: ReadonlySet<number> = new Set()): Outcome {
    const search = new ModeSearch(this.consistency, this.mostTried);
    search.fixed = fixed;
    const failed = search.failures();
    if (failed.length === 0) return { failed };
    try {
      if (search.settle()) return { failed };
      const zeno = this.#zeno(search, failed);
      // Binaries that the event cannot affect come last, so that "no consistent mode" holds for all of them.
      const isFound = (!zeno || this.passesChatter) && search.settleAnywhere();
      return { failed, ending: isFound ? undefined : zeno ?? this.#deadEnd(failed) };
    } catch (error) {
      if (!(error instanceof LimitError && error.limit === "maxCombinations")) throw error;
      search.restore();
      const involved = labelsOf(this.consistency.instant.system, failed);
      return { failed, ending: { reason: "limit", message: error.message, involved } };
    } finally {
      this.stats.searches++;
      this.stats.combinationsTried += search.tried;
      this.stats.mostCombinationsTried = Math.max(this.stats.mostCombinationsTried, search.tried);
    }
  }

  /** Remark 3.1: there is a mode beyond the boundary, where the present flow leads, but its own flow leads back. */
  #zeno(search: ModeSearch, failed: readonly number[]): Ending | undefined {
    const { consistency } = this;
    const { instant } = consistency;
    const { system } = instant;
    const flow = failed.every((row) => consistency.verdict(row).status === "crossing") && instant.flow();
    if (!flow) return undefined;
    instant.follow(flow);
    let hasModeBeyond: boolean;
    try {
      hasModeBeyond = search.settle();
    } finally {
      instant.follow(undefined);
      instant.forget();
    }
    const back = hasModeBeyond ? search.failures() : [];
    const beyond = modeName(system, instant.values);
    search.restore();
    if (!hasModeBeyond) return undefined;
    const stuck = [
      ...new Set([...failed.filter((row) => back.some((other) => this.#shareBinary(row, other))), ...back]),
    ];
    return {
      reason: "zeno",
      kind: "chatter",
      involved: labelsOf(system, stuck),
      message: `Every mode that holds here is pushed across the boundary of ${quoteRows(system, stuck)}, so the ` +
        `run would switch to ${beyond} and back without end. Add hysteresis, or a mode that stays on the boundary: ` +
        "a multilinear model has no motion between its modes, even with continuePastLimit",
    };
  }

  #shareBinary(row: number, other: number): boolean {
    const { sparsity } = this.consistency.instant;
    const read = sparsity.binariesRead(other, 0);
    return row === other || sparsity.binariesRead(row, 0).some((binary) => read.includes(binary));
  }

  /** Names a mode, this or one switch away, whose equations constrain a state instead of fixing their unknowns. */
  #higherIndex(failed: readonly number[]): string {
    const { instant } = this.consistency;
    const { system, sparsity, values } = instant;
    const { tape, first } = system;
    const slopes = new Float64Array(tape.slots);
    const flip = (binaries: readonly number[]): void => {
      for (const binary of binaries) values[binary] = 1 - values[binary];
      instant.forget();
    };
    const constrained = (row: number): number[] => {
      tape.differentiate(row, values, slopes);
      const read = tape.mentions[row].filter((signal) => slopes[signal] !== 0);
      return read.some((signal) => system.unknowns.includes(signal))
        ? []
        : read.filter((signal) => signal < first.input);
    };
    const nearby = new Set(failed.flatMap((row) => sparsity.binariesRead(row, 0)));
    for (const flipped of [[], ...Array.from(nearby, (binary) => [binary])]) {
      flip(flipped);
      const rows = instant.solveAll(0) ? [] : system.blocks[instant.singularBlock].rows;
      const row = rows.find((row) => constrained(row).length > 0);
      const states = row === undefined ? [] : constrained(row);
      const mode = modeName(system, values);
      flip(flipped);
      if (row === undefined) continue;
      return `. Mode ${mode} has index 2 or more, and only index 1 is simulated: there ${quoteRows(system, [row])} ` +
        `constrains ${nameSignals(system, states)}. In that mode, write the derivative of this equation instead`;
    }
    return "";
  }

  #deadEnd(failed: readonly number[]): Ending {
    const { consistency } = this;
    const { instant } = consistency;
    const { system, sparsity } = instant;
    const having = (status: string): number[] => failed.filter((row) => consistency.verdict(row).status === status);
    const [outside, crossing, [singular]] = ["outside", "crossing", "singular"].map(having);
    const faults: string[] = [];
    if (outside.length > 0) faults.push(`this one breaks ${quoteRows(system, outside)}`);
    if (crossing.length > 0) faults.push(`this one is about to break ${quoteRows(system, crossing)}`);
    const involved = [...outside, ...crossing];
    const rivals = sparsity.constraints.filter((row) =>
      !involved.includes(row) && involved.some((other) => this.#shareBinary(row, other))
    );
    if (singular !== undefined && !instant.solve(singular, consistency.verdict(singular).order)) {
      faults.push(`in this one ${describeSingular(instant)}`);
      involved.push(...system.blocks[instant.singularBlock].rows);
    }
    const others = rivals.length > 0 ? `. Other modes must also meet ${quoteRows(system, rivals)}` : "";
    return {
      reason: "no-consistent-mode",
      involved: labelsOf(system, [...involved, ...rivals]),
      message: `No mode is consistent: ${faults.join(", and ")}${others}${this.#higherIndex(failed)}`,
    };
  }
}
