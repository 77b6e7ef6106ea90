// The named events of a model: those that jumps wait for, and those that jumps emit.

import { listNames } from "../../../support/suggest.ts";
import type { AutomatonSource, JumpSource } from "../source.ts";

function jumpsOf({ components }: AutomatonSource): JumpSource[] {
  return components.flatMap(({ jumps }) => jumps);
}

/** The events that some jump waits for. */
export function alphabetOf(source: AutomatonSource): string[] {
  return [...new Set(jumpsOf(source).flatMap(({ on }) => on ?? []))];
}

/** The events that some jump emits. */
export function emittedBy(source: AutomatonSource): string[] {
  return [...new Set(jumpsOf(source).flatMap(({ emit }) => emit ?? []))];
}

/** The events that jumps wait for and that only the outside can give. */
export function openEvents(source: AutomatonSource): string[] {
  const emitted = new Set(emittedBy(source));
  return alphabetOf(source).filter((event) => !emitted.has(event));
}

/** The warning that no jump emits some events that others wait for. */
export function neverEmitted(events: readonly string[]): string {
  return `No jump emits ${listNames(events)}, so the jumps that wait for ${events.length > 1 ? "them" : "it"} are ` +
    `taken only if simulate is given "events". To let one jump trigger another, add emit: "${events[0]}" to the first.`;
}

/** Warnings about the events of a composition that have no sender, or no receiver. A single automaton is open. */
export function eventWarnings(source: AutomatonSource): string[] {
  if (!source.isComposition) return [];
  const open = openEvents(source);
  const taken = new Set(alphabetOf(source));
  const lost = emittedBy(source).filter((event) => !taken.has(event));
  return [
    ...open.length > 0 ? [neverEmitted(open)] : [],
    ...lost.map((event) => `No jump waits for the event ${event}, so emitting it has no effect.`),
  ];
}
