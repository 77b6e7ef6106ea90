// A point that a run cannot pass by jumps alone, and the words for it.

import { namesIn } from "../../../maths/expr/ast.ts";
import type { Ending } from "../../run/recorder.ts";
import { type Accumulation, describeLimit } from "../../run/zeno.ts";
import type { Network } from "../network/network.ts";
import type { Threshold } from "../network/threshold.ts";
import { describeThreshold } from "../simulation/threshold_event.ts";
import { formulasOf } from "../source.ts";
import type { ActiveConstraint } from "./active_constraints.ts";
import type { JumpRecord } from "./jump_record.ts";

/** A Zeno limit or a livelock. */
export interface Limit extends Omit<Accumulation, "period"> {
  readonly reason: "zeno" | "livelock";
  readonly kind?: Ending["kind"];
  /** The jumps that repeat on the way to it, and their guards. */
  readonly cycle: readonly JumpRecord[];
  readonly involved: readonly string[];
  /** What those jumps amount to. The state lies on the surfaces of these constraints. */
  readonly constraints: readonly ActiveConstraint[];
  /** For chatter, the surface. For a cycle that never repeated exactly, the number of its rounds. */
  readonly surface?: Threshold;
  readonly rounds?: number;
}

const MOST_NAMED = 8;

/** The guard or surface on which a jump or switch happened. */
export function guardOf({ exit, surfaces }: JumpRecord): string {
  return exit?.transition.guard ?? `${describeThreshold(surfaces[0].threshold)} = 0`;
}

/** The states that can affect a jump or a flow. Others, such as counters, do not keep a cycle from being one. */
export function influentialStates({ parts, source }: Network): number[] {
  return parts.flatMap((part, c) => {
    const read = new Set(part.outputs.map(({ name }) => name));
    for (const formula of formulasOf(source.components[c])) {
      for (const name of namesIn(formula.expr)) if (!("target" in formula && formula.target === name)) read.add(name);
    }
    return part.states.flatMap((name, k) => read.has(name) ? [part.offset + k] : []);
  });
}

function whatHappens({ kind, surface, rounds }: Limit, states: string): string {
  if (kind === undefined) return `Zeno behaviour: infinitely many jumps accumulate, and ${states}`;
  if (kind === "converging") return `Livelock. Infinitely many jumps let no time pass, and ${states}`;
  if (surface) {
    const pushed = `${describeThreshold(surface)} = 0`;
    return `Livelock. The system chatters: the flows on both sides of ${pushed} push into it, and no time passes`;
  }
  if (rounds) return `Livelock. ${rounds} rounds of jumps have let no time pass`;
  return "Livelock. The jumps enable one another for ever, and no time passes";
}

function adviceOn({ kind, constraints }: Limit): string {
  if (kind === "chatter") return "Add hysteresis, or set continuePastLimit to slide along it";
  return constraints.some(({ impact }) => impact) ? "Set continuePastLimit to go on in lasting contact" : "";
}

/** The ending of a run at a limit. `closing` is its last sentence, if any. */
export function endingOf({ parts, states }: Network, limit: Limit, closing = adviceOn(limit)): Ending {
  const { reason, kind, cycle, involved } = limit;
  const { text, ...noLimit } = describeLimit(states, limit);
  const lines = new Set(cycle.map((record) => {
    const edge = record.exit ? `${record.exit.source.from} → ${record.exit.source.to}` : "a formula switches";
    return `${parts[record.component].name}: ${edge} on ${guardOf(record)}`;
  }));
  const jumps = `${[...lines].slice(0, MOST_NAMED).join("; ")}${lines.size > MOST_NAMED ? "; …" : ""}`;
  return {
    reason,
    ...kind && { kind },
    ...noLimit,
    message: `${whatHappens(limit, text)} (${jumps})${closing && `. ${closing}`}`,
    components: [...new Set(cycle.map(({ component }) => parts[component].name))],
    involved,
  };
}
