// A PWA model from regions that are known to be exact, which spares enumerating them.

import { Dha } from "../../../discrete/dha/dha.ts";
import type { SourceMode } from "../../../discrete/dha/source.ts";
import { wholeFactor } from "../../../discrete/pwa/enumeration/factor.ts";
import { halfspaceExpr, literalExpr, resultExpr } from "../../../discrete/pwa/formulas.ts";
import { listedPart } from "../../../discrete/pwa/given/listed_part.ts";
import { Pwa } from "../../../discrete/pwa/pwa.ts";
import type { Result } from "../../../discrete/pwa/tree.ts";
import { type Expr, joinExprs } from "../../../maths/expr/ast.ts";
import type { Polyhedron } from "../../../maths/geometry/sets/polyhedron.ts";
import type { Located, SourceSignal } from "../../../model/source.ts";
import { checkpoint } from "../../../support/budget.ts";

/** A polyhedron over the real states and then the real inputs, at given values of the Boolean ones by name. */
export interface ExactSet {
  readonly binaries: ReadonlyMap<string, number>;
  readonly polyhedron: Polyhedron;
}

/** A region with its next states and then its outputs. */
export interface ExactRegion extends ExactSet {
  readonly results: readonly Result[];
}

/** What a model is made from. Its signals are the states, then the inputs, then the outputs. */
export interface ModelParts {
  readonly name: string;
  readonly signals: readonly SourceSignal[];
  readonly regions: readonly ExactRegion[];
  /** Sets with the same union as the regions. The model then admits nothing else, so it has no gap. */
  readonly domain?: readonly ExactSet[];
  /** Vouches that the regions do not overlap. */
  readonly isPartition?: boolean;
  readonly warnings: readonly string[];
}

/** The model with these regions. */
export function tiledModel({ name, signals, regions, domain, isPartition, warnings }: ModelParts): Pwa {
  const at = (expr: Expr): Located => ({ expr, place: { block: name } });
  const reals = signals.filter(({ role, type }) => role !== "output" && type === "real").map((it) => it.name);
  const targets = signals.filter(({ role }) => role !== "input").map((it) => it.name);
  const condition = ({ binaries, polyhedron }: ExactSet): Expr => {
    checkpoint();
    const truths = [...binaries].map(([signal, value]) => literalExpr(signal, value));
    return joinExprs("and", [...truths, ...polyhedron.halfspaces.map((face) => halfspaceExpr(face, reals))]);
  };
  const modes = regions.map((region, i): SourceMode => ({
    name: String(i + 1),
    condition: at(condition(region)),
    assignments: region.results.map((result, j) => ({ ...at(resultExpr(result, reals)), target: targets[j] })),
  }));
  const constraints = domain ? [at(joinExprs("or", domain.map(condition)))] : [];
  const selectors = [{ block: name, modes }];
  const model = new Dha({ name, parameters: [], signals, selectors, constraints, blocks: [], warnings });

  const factor = wholeFactor(model.flat);
  const discrete = factor.discrete.map((signal) => model.flat.signals[signal]);
  const leaves = regions.map(({ binaries, polyhedron, results }, i) => ({
    halfspaces: polyhedron.halfspaces,
    dimension: polyhedron.dimension,
    discrete: discrete.map((signal) => signal.type === "mode" ? i : binaries.get(signal.name) ?? -1),
    results,
    fault: undefined,
  }));
  const dimension = leaves.reduce((most, leaf) => Math.max(most, leaf.dimension), 0);
  return new Pwa(model, [listedPart(factor, leaves, { dimension, isPartition, findGaps: () => [] })], 0, "given");
}
