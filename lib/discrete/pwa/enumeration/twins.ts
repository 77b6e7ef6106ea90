import { dynamicsKey, type Leaf } from "../tree.ts";
import type { Plan } from "./plan.ts";

function keyOf(leaf: Leaf): string {
  return `${dynamicsKey(leaf.results)} ${leaf.branch.path(leaf.fork).map(({ key }) => key).join(";")}`;
}

/** The leaves below a choice whose alternatives may give the same region twice. */
export class Twins {
  readonly #plan: Plan;
  /** By the values of binaries and thresholds. Only leaves that agree on these need an exact comparison. */
  readonly #seen = new Map<string, Leaf | Set<string>>();

  constructor(plan: Plan) {
    this.#plan = plan;
  }

  /** Notes a leaf, and says whether an earlier one had the same binaries, thresholds, set and dynamics. */
  hasSeen(leaf: Leaf): boolean {
    if (leaf.fault) return false;
    const { model, factor } = this.#plan;
    const pattern = leaf.discrete
      .filter((_, i) => ["free", "threshold"].includes(model.signals[factor.discrete[i]].definition.kind)).join("");
    const earlier = this.#seen.get(pattern);
    if (!earlier) {
      this.#seen.set(pattern, leaf);
      return false;
    }
    const keys = earlier instanceof Set ? earlier : new Set([keyOf(earlier)]);
    this.#seen.set(pattern, keys);
    return keys.size === keys.add(keyOf(leaf)).size;
  }
}
