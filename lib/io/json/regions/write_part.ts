// One independent part of a PWA model. Signals go by name; numbers point only into the part's own lists.

import type { FlatModel } from "../../../discrete/dha/flat.ts";
import { blockOfSelector } from "../../../discrete/dha/stepping/mode_names.ts";
import { formatFormula } from "../../../maths/expr/format.ts";
import type { Halfspace } from "../../../maths/geometry/halfspace.ts";
import { halfspaceExpr, literalExpr, resultExpr } from "../../../discrete/pwa/formulas.ts";
import {
  type BinaryValue,
  type Branch,
  dynamicsKey,
  type Leaf,
  type Part,
  type Result,
} from "../../../discrete/pwa/tree.ts";
import { planFingerprint } from "../../../discrete/pwa/storage/fingerprint.ts";
import type { LeafStore } from "../../../discrete/pwa/storage/leaf_store.ts";
import { storeOf } from "../../../discrete/pwa/storage/stored_part.ts";
import { checkpoint } from "../../../support/budget.ts";
import { checkHeap } from "../../../support/heap.ts";
import type { JsonObject } from "../parse.ts";
import { objectOf, unlessEmpty } from "../print.ts";

/** The signs of a marking, for the values -1, 0 and 1. */
export const MARKS = "*-+";

/** A list is for people and other programs to read. A longer one takes far more time and room than the answers. */
const MOST_LEAVES_LISTED = 200;
const LEAVES_PER_LINE = 1024;

class PartWriter {
  readonly #model: FlatModel;
  readonly #part: Part;
  readonly #variables: readonly string[];
  readonly #targets: readonly string[];
  readonly #faces = new Map<string, string>();
  readonly #results = new Map<string, string>();
  readonly #nodes: JsonObject[] = [];
  readonly #nodeOf = new Map<Branch, number>();
  readonly #dynamics: JsonObject[] = [];
  readonly #dynamicsOf = new Map<string, number>();

  constructor(model: FlatModel, part: Part) {
    const { states, outputs } = model;
    const { variableSignals, results } = part.factor;
    this.#model = model;
    this.#part = part;
    this.#variables = variableSignals.map((signal) => model.signals[signal].name);
    this.#targets = results.map((position) => (states[position] ?? outputs[position - states.length]).fullName);
  }

  write(): JsonObject {
    const { root, leaves, findGaps } = this.#part;
    this.#node(root);
    const regions = leaves.map((leaf) => this.#region(leaf));
    const gaps = findGaps(checkpoint).map((gap) => (
      { where: this.#condition([], gap.branch.path()), ...this.#pattern(gap), reason: gap.fault!.reason }
    ));
    return {
      ...this.#heading(),
      tree: this.#nodes,
      dynamics: this.#dynamics,
      regions,
      gaps: unlessEmpty(gaps),
    };
  }

  /** The part with the answers of its search in place of its regions. */
  writeAnswers({ plan, trace }: LeafStore): JsonObject {
    const answers: string[] = [];
    for (let from = 0; from < trace.length; from += LEAVES_PER_LINE) {
      checkpoint();
      answers.push(trace.toText(from, Math.min(from + LEAVES_PER_LINE, trace.length)));
    }
    return { ...this.#heading(), search: { plan: planFingerprint(plan), cutAt: unlessEmpty(plan.cutAt), answers } };
  }

  #heading(): JsonObject {
    const { factor, dimension, isPartition, dropsFlat } = this.#part;
    const { signals } = this.#model;
    const booleans = factor.discrete.map((signal) => signals[signal]).filter(({ type }) => type === "boolean");
    const selectors = factor.discrete.filter((signal) => signals[signal].type === "mode");
    return {
      variables: this.#variables,
      booleans: booleans.map(({ name }) => name),
      blocks: unlessEmpty(selectors.map((signal) => blockOfSelector(this.#model, signal))),
      results: this.#targets,
      dimension,
      partition: isPartition || undefined,
      flatDropped: dropsFlat || undefined,
    };
  }

  #condition(binaries: readonly BinaryValue[], halfspaces: readonly Halfspace[]): string {
    const truths = binaries.map(([signal, value]) =>
      formatFormula(literalExpr(this.#model.signals[signal].name, value))
    );
    const faces = halfspaces.map((face) => {
      if (!this.#faces.has(face.key)) this.#faces.set(face.key, formatFormula(halfspaceExpr(face, this.#variables)));
      return this.#faces.get(face.key)!;
    });
    return [...truths, ...faces.filter((face) => face !== "true")].join(" & ") || "true";
  }

  /** The number of a branch, which is listed after those above it. */
  #node(branch: Branch): number {
    const unlisted: Branch[] = [];
    for (let up: Branch | undefined = branch; up && !this.#nodeOf.has(up); up = up.parent) unlisted.push(up);
    for (const next of unlisted.reverse()) {
      const parent = next.parent && this.#nodeOf.get(next.parent);
      this.#nodeOf.set(next, this.#nodes.push({ parent, where: this.#condition(next.binaries, next.halfspaces) }) - 1);
    }
    return this.#nodeOf.get(branch)!;
  }

  #pattern({ discrete, dimension }: Leaf): JsonObject {
    const model = this.#model;
    const modes: [string, string][] = [];
    let marking = "";
    this.#part.factor.discrete.forEach((signal, i) => {
      const { definition } = model.signals[signal];
      const value = discrete[i];
      if (definition.kind !== "selector") marking += MARKS[value + 1];
      else if (value >= 0) modes.push([blockOfSelector(model, signal), definition.modes[value].name]);
    });
    return {
      marking: marking || undefined,
      modes: objectOf(modes),
      dimension: dimension === this.#part.dimension ? undefined : dimension,
    };
  }

  #result(result: Result): string {
    const key = typeof result === "boolean" ? String(result) : result.key;
    if (!this.#results.has(key)) this.#results.set(key, formatFormula(resultExpr(result, this.#variables)));
    return this.#results.get(key)!;
  }

  #region(leaf: Leaf): JsonObject {
    checkpoint();
    checkHeap();
    const { branch, fork, fault, results } = leaf;
    const key = dynamicsKey(results);
    if (!fault && !this.#dynamicsOf.has(key)) {
      const formulas = results.map((result, i) => [this.#targets[i], this.#result(result)]);
      this.#dynamicsOf.set(key, this.#dynamics.push(Object.fromEntries(formulas)) - 1);
    }
    return {
      node: this.#node(branch),
      ...this.#pattern(leaf),
      ...fault ? { singular: fault.reason } : { dynamics: this.#dynamicsOf.get(key) },
      rivalsUnder: fork && this.#node(fork),
    };
  }
}

/** The fields of one part. If its regions are listed, its gaps are searched for now and listed too. */
export function writePart(model: FlatModel, part: Part, listRegions: boolean): JsonObject {
  const writer = new PartWriter(model, part);
  const store = storeOf(part);
  if (listRegions || !store || store.trace.length <= MOST_LEAVES_LISTED) return writer.write();
  // The pieces of a projection depend on more than the plan, so a later release might number them otherwise.
  return !part.isPartition && store.hasProjections() ? writer.write() : writer.writeAnswers(store);
}
