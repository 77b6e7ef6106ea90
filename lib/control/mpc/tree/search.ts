// The search for the best plan under a quadratic cost. It branches on events and Boolean inputs in order of time.
//
// Three searches take turns by the work that they have done, since each is far the best on some models:
// - on the steps so far alone, which is cheapest when wrong modes soon cost too much;
// - on the whole horizon with the undecided part relaxed, when most of the cost is still to come;
// - for the least cost of the last steps from any state, which the first adds to its bounds.

import type { Design } from "../design.ts";
import type { Incumbent } from "../replay/incumbent.ts";
import { BranchAndBound, type Goal } from "./branch_and_bound.ts";
import { CostToCome } from "./cost_to_come.ts";
import { acceptLeaf } from "./leaf.ts";
import { Path } from "./path.ts";
import { StepModel } from "./step_model.ts";

/** The first search may make this many decisions for each on its longest path, before the others start. */
const HEAD_START = 16;
/** The search with the higher bound may do this many times the work of the other. */
const LEADERS_SHARE = 4;
/** A search is given up once this many of its paths could be neither ruled out nor replayed. */
const MOST_UNRESOLVED = 100;

/** What the solves of one controller share. */
const shared = new WeakMap<Design, { readonly model: StepModel; readonly toCome: CostToCome }>();

export class TreeSearch {
  readonly #found: Incumbent;
  readonly #mostWork: number;
  readonly #model: StepModel;
  readonly #toCome: CostToCome;
  readonly #searches: BranchAndBound[] = [];
  #failure = "their quadratic program cycled or overflowed; the model may be badly scaled";

  /** It gives up after `mostWork`, which is about so many multiplications. */
  constructor(found: Incumbent, mostWork = Infinity) {
    const { design, isPartial } = found.task;
    this.#found = found;
    this.#mostWork = mostWork;
    if (!shared.has(design)) {
      const model = new StepModel(design);
      shared.set(design, { model, toCome: new CostToCome(model) });
    }
    this.#model = shared.get(design)!.model;
    this.#toCome = isPartial ? new CostToCome(this.#model) : shared.get(design)!.toCome;
    this.#toCome.adopt(found.task.stages);
  }

  /**
   * `guess` tries plans that are known beforehand, and is called only if the search is not over soon. Gives the search
   * if the next step of a closed loop can go on with it; the caller must then release it.
   */
  run(guess?: () => void): BranchAndBound | undefined {
    const found = this.#found;
    let kept: BranchAndBound | undefined;
    found.stats.rounds++;
    try {
      if (!found.isProved) this.#takeTurns(guess);
      const [first] = this.#searches;
      const isPlain = found.floor === 0 && this.#toCome.at(0) === 0;
      kept = isPlain && first?.isDone && first.canLengthen ? first : undefined;
      return kept;
    } finally {
      const bound = this.#searches.reduce((most, search) => Math.max(most, search.bound), found.bound);
      found.bound = Math.min(bound, found.cost);
      found.shortfall = `no inputs were found that follow the best modes exactly, as ${this.#failure}`;
      for (const search of this.#searches) if (search !== kept) search.release();
    }
  }

  #takeTurns(guess?: () => void): void {
    const found = this.#found;
    const toCome = this.#toCome;
    const isOver = (search: BranchAndBound): boolean =>
      search.isDone || search.unresolved > MOST_UNRESOLVED || search.path.qp.tableau.work > this.#mostWork;
    // With prices the steps so far bound nothing, since those to come may earn.
    const isPriced = found.floor < 0;
    const first = this.#start(isPriced);
    if (!first) return;
    do this.#dive(first); while (!isOver(first) && first.nodes < HEAD_START * first.deepest);
    if (!isOver(first)) guess?.();
    first.goal.cutoff = found.cutoff;
    const whole = isOver(first) || isPriced ? first : this.#start(true);
    const workBefore = toCome.work;
    while (whole && !isOver(first) && !isOver(whole)) {
      const share = whole.bound > first.bound ? LEADERS_SHARE : 1 / LEADERS_SHARE;
      const turn = whole.path.qp.tableau.work < share * first.path.qp.tableau.work ? whole : first;
      const isBehind = !isPriced && !toCome.isComplete && toCome.work - workBefore < first.path.qp.tableau.work;
      if (isBehind) toCome.extend(found.task);
      else this.#dive(turn);
    }
  }

  #dive(search: BranchAndBound): void {
    const before = search.nodes;
    search.dive();
    this.#found.budget.counts.nodes += search.nodes - before;
  }

  /** A search from the measured state, or nothing if its relaxation shows that there is no plan. */
  #start(isRelaxed: boolean): BranchAndBound | undefined {
    const found = this.#found;
    const path = new Path(found.task, this.#model);
    if (isRelaxed && !path.relaxAll()) return void (found.bound = Infinity);
    const goal: Goal = {
      cutoff: found.cutoff,
      costToCome: (step) => isRelaxed ? 0 : this.#toCome.at(step),
      accept: () => this.#accept(search),
    };
    const search = new BranchAndBound(path, goal);
    this.#searches.push(search);
    return search;
  }

  #accept(search: BranchAndBound): boolean {
    const found = this.#found;
    Object.assign(found.stats, search.size);
    const failure = acceptLeaf(found, search.path);
    for (const { goal } of this.#searches) goal.cutoff = found.cutoff;
    this.#failure = failure ?? this.#failure;
    return failure === undefined;
  }
}
