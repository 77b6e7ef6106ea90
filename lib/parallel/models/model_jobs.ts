// A mode search cut into jobs. A job is the subtree below a path: the alternative to take at each of the first choices.
// Exact answers alone decide where the search has a choice, so a path means the same on every thread and machine.

import { backtrack, type Choices } from "../../discrete/dha/stepping/backtrack.ts";
import type { Search } from "../../discrete/pwa/enumeration/search.ts";
import type { LeafKind } from "../../discrete/pwa/tree.ts";

/** What a dead end costs in planning, as a fraction of a job. Without it, planning could turn into the whole search. */
const COST_OF_DEAD_END = 1 / 16;
const MOST_OVERSHOOT = 4;

/** The way to a subtree: the alternative to take at each choice. */
export type Subtree = readonly number[];

/** The top of a search, and the subtrees that hang from it, in order. */
export interface Cut {
  readonly search: Search<LeafKind>;
  readonly subtrees: readonly Subtree[];
  /** One for each subtree, and a little for each dead end above them. */
  readonly cost: number;
}

/** Does the first `depth` tasks of a search, and yields each subtree that is left, or undefined at a dead end. */
function* subtreesAt(search: Search<LeafKind>, depth: number): Generator<Subtree | undefined> {
  const path: number[] = [];
  let staysWhole = false;
  function* recorded(choices: Iterator<void>): Generator<void> {
    for (let alternative = 0; !choices.next().done; alternative++) {
      // Twin leaves are weeded out by comparing them, so all that may be twins must be in one job.
      if (search.mayGiveTwins) {
        while (!choices.next().done);
        staysWhole = true;
        yield;
        staysWhole = false;
        return;
      }
      path.push(alternative);
      yield;
      path.pop();
    }
  }
  const perform = (position: number): Choices => {
    const choices = staysWhole || search.perform(position);
    return typeof choices === "boolean" ? choices : recorded(choices);
  };
  for (const isReached of backtrack(depth, perform)) {
    yield isReached ? [...path] : undefined;
  }
}

/** The cut after `depth` tasks, unless it costs more than `most`. */
function* cutAt(search: Search<LeafKind>, depth: number, most: number): Generator<void, Cut | undefined> {
  const subtrees: Subtree[] = [];
  let cost = 0;
  for (const subtree of subtreesAt(search, depth)) {
    if (subtree) subtrees.push(subtree);
    cost += subtree ? 1 : COST_OF_DEAD_END;
    if (cost > most) return undefined;
    yield;
  }
  return { search, subtrees, cost };
}

/** A cut with about `wanted` subtrees, or a few times as many, if the tree is that large. It pauses often. */
export function* cutSearch(newSearch: () => Search<LeafKind>, wanted: number): Generator<void, Cut> {
  let best = (yield* cutAt(newSearch(), 0, Infinity))!;
  // Strides are set so that each cut is a few times the one before. Together they then cost little more than the last.
  for (let depth = 0, stride = 1, deepest = best.search.length; depth < deepest && best.cost < wanted;) {
    const next = Math.min(depth + stride, deepest);
    const cut = yield* cutAt(newSearch(), next, MOST_OVERSHOOT * wanted);
    if (!cut) [deepest, stride] = [next - 1, Math.ceil((next - depth) / 4)];
    else {
      if (cut.cost < 2 * best.cost) stride += Math.ceil(stride / 2);
      [best, depth] = [cut, next];
    }
  }
  return best;
}

/** As `search.run()`, within one subtree. */
export function runSubtree(search: Search<LeafKind>, path: Subtree): Generator<LeafKind | undefined> {
  let level = 0;
  // The other alternatives are passed through, since that is what undoes the choice.
  function* only(choices: Iterator<void>, wanted: number): Generator<void> {
    for (let alternative = 0; !choices.next().done; alternative++) if (alternative === wanted) yield;
  }
  return search.run((position) => {
    const choices = search.perform(position);
    return typeof choices === "boolean" || level === path.length ? choices : only(choices, path[level++]);
  });
}
