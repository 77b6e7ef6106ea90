// Regions that are given. Each is enumerated alone, so that the faces of one do not cut up another.

import { checkpoint } from "../../../support/budget.ts";
import { Dha } from "../../dha/dha.ts";
import { signalsRead } from "../../dha/flat.ts";
import { dependencies } from "../../dha/lowering/schedule.ts";
import type { DhaSource, SourceMode } from "../../dha/source.ts";
import { ModelError } from "../../../support/errors.ts";
import { reachable } from "../../../maths/graph/components.ts";
import { Enumerator } from "../enumeration/enumerator.ts";
import { subtractLeaves } from "../enumeration/gaps.ts";
import { type Factor, wholeFactor } from "../enumeration/factor.ts";
import { type ListedLeaf, listedPart } from "./listed_part.ts";
import { fieldsOf, type Leaf, type Part } from "../tree.ts";
import { modesAsWritten } from "../../dha/building/priority.ts";

function enumerateWhole(source: DhaSource): Part {
  const { flat } = new Dha(source);
  const enumerator = new Enumerator(flat, {}, [wholeFactor(flat)]);
  return enumerator.collect(enumerator.plans[0]);
}

/** The model with one region's dynamics everywhere, and that region as a constraint. */
function restrictTo(source: DhaSource, { condition, assignments }: SourceMode): DhaSource {
  const formulas = new Map(assignments.map((assignment) => [assignment.target, assignment]));
  return {
    ...source,
    signals: source.signals.map((signal) => ({
      ...signal,
      definition: formulas.get(signal.name) ?? signal.definition,
    })),
    selectors: [],
    constraints: [...source.constraints, condition],
  };
}

/** The model with its states as inputs and nothing else: its regions make up the admissible set. */
function domainOf(source: DhaSource): DhaSource {
  const signals = ["state", "input"].flatMap((wanted) => source.signals.filter(({ role }) => role === wanted));
  return {
    ...source,
    selectors: [],
    signals: signals.map((signal) => ({ ...signal, role: "input", definition: undefined })),
  };
}

function checkSetsAreExplicit({ flat }: Dha): void {
  const selectors = flat.signals.flatMap(({ type }, signal) => type === "mode" ? [signal] : []);
  const read = reachable(dependencies(flat), [...selectors, ...flat.constraints.flatMap(signalsRead)]);
  const output = flat.outputs.find(({ signal }) => read.has(signal));
  if (!output) return;
  throw new ModelError(`A region or a constraint depends on the output "${output.name}"`, {
    place: { block: flat.name },
    hint: "Write it with states and inputs, or build the model with dha",
  });
}

/** The discrete values of a leaf from another model with the same ports, for this model's factor. */
function translate(model: Dha, factor: Factor, { factor: from }: Part, order: readonly string[], leaf: Leaf): number[] {
  const values = new Map(from.binaries.map((_, i) => [order[i], leaf.discrete[i]]));
  return factor.discrete.map((signal, i) =>
    i < factor.binaries.length ? values.get(model.flat.signals[signal].name)! : -1
  );
}

function binaryNames(source: DhaSource): string[] {
  return source.signals.filter(({ type, role }) => type === "boolean" && (role === "state" || role === "input")).map((
    { name },
  ) => name);
}

/** The part with one region for each mode of `model`, or several where that is not one polyhedron. */
export function partFromModes(model: Dha): Part {
  const { source, flat } = model;
  const factor = wholeFactor(flat);
  if (source.selectors.length === 0) {
    throw new ModelError("A PWA model needs at least one region", {
      place: { block: model.name },
      hint: "Add .region(…)",
    });
  }
  checkSetsAreExplicit(model);
  const selector = factor.discrete.findIndex((signal) => flat.signals[signal].type === "mode");
  const earlier: Leaf[] = [];
  const listed = modesAsWritten(source.selectors[0]).flatMap((mode, index) => {
    const part = enumerateWhole(restrictTo(source, mode));
    const whole = part.leaves.map((leaf) => (
      { ...fieldsOf(leaf), discrete: translate(model, factor, part, binaryNames(source), leaf).with(selector, index) }
    ));
    // Only regions that meet this one cut it, where the negation of each earlier condition would.
    const own = source.selectors[0].isOrdered ? subtractLeaves(factor, whole, earlier, checkpoint) : whole;
    for (const leaf of whole) earlier.push(leaf);
    return own.map((leaf): ListedLeaf => ({ ...fieldsOf(leaf), halfspaces: leaf.branch.path() }));
  });
  const domainSource = domainOf(source);
  const domain = enumerateWhole(domainSource);
  const fault = { kind: "gap", reason: `no region of ${model.name} holds` } as const;
  const admissible = domain.leaves.map((leaf) => (
    { ...fieldsOf(leaf), fault, discrete: translate(model, factor, domain, binaryNames(domainSource), leaf) }
  ));
  const part: Part = listedPart(factor, listed, {
    dimension: domain.dimension,
    findGaps: (tick) => subtractLeaves(factor, admissible, part.leaves, tick),
  });
  return part;
}
