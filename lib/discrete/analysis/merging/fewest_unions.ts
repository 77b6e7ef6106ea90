// Branch and bound for the fewest convex unions that share out some regions. Only unions with a full-dimensional
// region count; flat regions go along where they are needed or fit.

import { bit, bitsOf, type Envelope, type Markings, maskOf } from "./markings.ts";

/** What a search for the fewest unions works on. Regions are numbered as in `markings`. */
export interface MergeProblem {
  readonly markings: Markings;
  /** For each region, whether it is full-dimensional. */
  readonly isFull: readonly boolean[];
  /** The regions that overlap another over their whole dimension. Two unions may both hold one. */
  readonly shared: bigint;
  /** The size of a solution that is known already. */
  readonly known: number;
  /** The search gives up after trying this many unions. */
  readonly maxTrials: number;
}

/** One search. It runs when it is made. */
export class FewestUnions {
  /** The best solution, if one beats the known size. */
  best: readonly Envelope[] | undefined;
  /** No solution is smaller. It equals the size of the best if the search was completed. */
  readonly lowerBound: number;

  readonly #problem: MergeProblem;
  /** For each region, those with which its envelope stays inside the regions. */
  readonly #partners: readonly bigint[];
  /** Full-dimensional regions, the hardest to merge first. */
  readonly #order: readonly number[];
  /** For each set of regions given out, the fewest unions that have done it. */
  readonly #visited = new Map<bigint, number>();
  #size: number;
  #trials = 0;

  constructor(problem: MergeProblem) {
    const { markings, isFull } = problem;
    this.#problem = problem;
    this.#size = problem.known;
    this.#partners = isFull.map((_, i) => maskOf(isFull, (_, j) => !!markings.extend(markings.of(i), j)));
    const choices = this.#partners.map((partners) => bitsOf(partners).length);
    this.#order = [...isFull.keys()].filter((i) => isFull[i]).sort((a, b) => choices[a] - choices[b]);
    this.#search([], 0n);
    this.lowerBound = this.#isSpent ? this.#apart(0n).length : this.#size;
  }

  get #isSpent(): boolean {
    return this.#trials > this.#problem.maxTrials;
  }

  /** Regions not yet given out, of which no two can share a union. */
  #apart(used: bigint): number[] {
    let barred = used;
    return this.#order.filter((region) => {
      if (barred & bit(region)) return false;
      barred |= this.#partners[region];
      return true;
    });
  }

  #search(chosen: readonly Envelope[], used: bigint): void {
    const apart = this.#apart(used);
    const bound = chosen.length + apart.length;
    if (bound >= this.#size || (this.#visited.get(used) ?? Infinity) <= chosen.length) return;
    this.#visited.set(used, chosen.length);
    if (apart.length === 0) {
      [this.best, this.#size] = [chosen, chosen.length];
      return;
    }
    const { markings, shared } = this.#problem;
    const [seed] = apart;
    for (const union of this.#unionsAround(markings.of(seed), this.#partners[seed], used & ~shared)) {
      this.#search([...chosen, union], used | union.members);
      if (bound >= this.#size) return;
    }
  }

  /** Each convex union that extends `envelope` by some of `open` and none of `barred`, once. Large ones come first. */
  *#unionsAround(envelope: Envelope, open: bigint, barred: bigint): Generator<Envelope> {
    const { markings, maxTrials } = this.#problem;
    for (const region of bitsOf(open & ~envelope.members & ~barred)) {
      if (++this.#trials > maxTrials) return;
      const larger = markings.extend(envelope, region);
      if (larger && !(larger.members & barred)) {
        yield* this.#unionsAround(larger, open & this.#partners[region], barred);
      }
      barred |= bit(region);
    }
    if (++this.#trials <= maxTrials && markings.isFilled(envelope)) yield envelope;
  }
}
