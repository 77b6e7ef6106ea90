// The enumerated regions of a loop-free model, asked for the exact range of any formula over its signals.

import { linearKey, signalLinear } from "../../dha/lowering/algebra.ts";
import { activeFormula, type FlatModel, type Linear, type Logic, logicHolds, signalsInLogic } from "../../dha/flat.ts";
import { Halfspace } from "../../../maths/geometry/halfspace.ts";
import { Polyhedron } from "../../../maths/geometry/sets/polyhedron.ts";
import { overCommonDenominator, Rational } from "../../../maths/numeric/rational.ts";
import { Enumerator, type PwaOptions } from "../../pwa/enumeration/enumerator.ts";
import type { Factor } from "../../pwa/enumeration/factor.ts";
import type { Leaf, Part } from "../../pwa/tree.ts";
import { checkpoint } from "../../../support/budget.ts";
import { substitute, valueAt } from "./program.ts";
import { type Range, span } from "./range.ts";
import { type Sampled, Sieve } from "./sieve.ts";

/** The leaves of each independent part of a flat model. */
export function enumerateParts(model: FlatModel, options: PwaOptions): Part[] {
  const enumerator = new Enumerator(model, options);
  return enumerator.plans.map((plan) => enumerator.collect(plan));
}

/** A formula as a row of numbers, the constant first. */
function denseRow({ constant, terms }: Linear, width: number): Rational[] {
  const row = [constant, ...new Array<Rational>(width).fill(Rational.ZERO)];
  for (const { signal, coefficient } of terms) row[signal + 1] = coefficient;
  return row;
}

/** The points at which a formula over `width` coordinates is at least 0, or above 0 if strict. */
export function halfspaceOf(value: Linear, width: number, strict = false): Halfspace {
  return new Halfspace(overCommonDenominator(denseRow(value, width)).integers, strict);
}

/** Vertices cost less than linear programs only up to this dimension. */
const MOST_VERTEX_DIMENSIONS = 4;

/** None if the polyhedron is unbounded, or may have very many. */
function verticesOf(polyhedron: Polyhedron): readonly (readonly Rational[])[] {
  if (polyhedron.ambientDimension > MOST_VERTEX_DIMENSIONS) return [];
  const { vertices, rays } = polyhedron.exactGenerators();
  return rays.length > 0 ? [] : vertices;
}

/** One region, on which every real signal is affine in the coordinates of its factor. */
class AffineRegion implements Sampled {
  readonly discrete: number[] = [];
  readonly #model: FlatModel;
  readonly #polyhedron: Polyhedron;
  readonly #formulas: Map<number, Linear>;
  readonly #ranges = new Map<string, Range>();
  #vertices: readonly (readonly Rational[])[] | undefined;

  constructor(model: FlatModel, factor: Factor, leaf: Leaf) {
    factor.discrete.forEach((signal, i) => this.discrete[signal] = leaf.discrete[i]);
    this.#model = model;
    this.#polyhedron = new Polyhedron(factor.variables.length, leaf.branch.path());
    this.#formulas = new Map(factor.variableSignals.map((signal, j) => [signal, signalLinear(j)]));
  }

  /** The range of a formula where all of `conditions` are at least 0, or undefined if they are nowhere. */
  range(value: Linear, conditions: readonly Linear[]): Range | undefined {
    checkpoint();
    const formula = this.#inCoordinates(value);
    const width = this.#polyhedron.ambientDimension;
    if (conditions.length > 0) {
      const part = this.#polyhedron.intersect(conditions.map((row) => halfspaceOf(this.#inCoordinates(row), width)));
      return part.isEmpty() ? undefined : rangeOver(part, formula);
    }
    const key = linearKey(formula);
    if (!this.#ranges.has(key)) this.#ranges.set(key, rangeOver(this.#polyhedron, formula));
    return this.#ranges.get(key);
  }

  atVertices(signal: number): number[] {
    checkpoint();
    this.#vertices ??= verticesOf(this.#polyhedron);
    const formula = this.#inCoordinates(signalLinear(signal));
    return this.#vertices.map((vertex) => valueAt(formula, (j) => vertex[j]).toNumber());
  }

  #inCoordinates(value: Linear): Linear {
    return substitute(value, (signal) => {
      const { definition } = this.#model.signals[signal];
      if (!this.#formulas.has(signal) && (definition.kind === "linear" || definition.kind === "cases")) {
        this.#formulas.set(signal, this.#inCoordinates(activeFormula(definition, this.discrete)));
      }
      return this.#formulas.get(signal)!;
    });
  }
}

function rangeOver(polyhedron: Polyhedron, formula: Linear): Range {
  if (formula.terms.length === 0) return { lower: formula.constant, upper: formula.constant };
  const [constant, ...slopes] = denseRow(formula, polyhedron.ambientDimension);
  const { min, max } = polyhedron.range(slopes);
  return { lower: min?.add(constant), upper: max?.add(constant) };
}

export class Regions {
  /** For each signal, the regions of its factor. */
  readonly #bySignal: Sieve<AffineRegion>[] = [];

  constructor(model: FlatModel, options: PwaOptions) {
    for (const { factor, leaves } of enumerateParts(model, options)) {
      const regions = new Sieve(leaves.map((leaf) => new AffineRegion(model, factor, leaf)));
      for (const signal of factor.signals) this.#bySignal[signal] = regions;
    }
  }

  /**
   * The range of a formula over the regions in which `where` holds, and within them where each of `conditions` is at
   * least 0; undefined if there are none. Conditions on other independent parts of the model are passed over.
   */
  range(value: Linear, where: Logic, conditions: readonly Linear[] = []): Range | undefined {
    if (value.terms.length === 0) return { lower: value.constant, upper: value.constant };
    checkpoint();
    const regions = this.#bySignal[value.terms[0].signal];
    const isHere = (signal: number) => this.#bySignal[signal] === regions;
    const own = conditions.filter(({ terms }) => terms.every(({ signal }) => isHere(signal)));
    const isDecided = [...signalsInLogic(where)].every(isHere);
    const isChosen = ({ discrete }: AffineRegion) => !isDecided || logicHolds(where, discrete);
    const chosen = own.length > 0 ? regions.all.filter(isChosen) : regions.contenders(value, isChosen);
    const ranges = chosen.flatMap((region) => region.range(value, own) ?? []);
    return ranges.length > 0 ? span(ranges) : undefined;
  }
}
