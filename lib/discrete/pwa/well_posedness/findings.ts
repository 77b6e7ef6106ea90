// The faults of one part, in its own coordinates.

import type { FlatModel } from "../../dha/flat.ts";
import { describeRivals } from "../../dha/stepping/mode_names.ts";
import { resultName } from "../../dha/stepping/point.ts";
import type { CellStack } from "../../../maths/geometry/kernel/cell_stack.ts";
import type { Halfspace } from "../../../maths/geometry/halfspace.ts";
import { Polyhedron } from "../../../maths/geometry/sets/polyhedron.ts";
import { mergeConvex } from "../../../maths/geometry/sets/joining.ts";
import { Rational } from "../../../maths/numeric/rational.ts";
import { Affine } from "../../../maths/geometry/affine.ts";
import { cellOf, meetingPairs, meets, within } from "../../../maths/geometry/sets/overlay.ts";
import { coordinateNames, describeResult } from "../region.ts";
import { binaryKey, dynamicsKey, facesOf, type Leaf, type Part } from "../tree.ts";
import { eachOf, leavesOfKind, passingLeaves } from "../storage/stored_part.ts";
import { groupBy } from "../../../support/collections.ts";

/** Merging tries pairs, so larger groups stay as the search found them. */
const MOST_PIECES_MERGED = 64;

/** A set on which one thing is wrong. */
export interface Fault {
  readonly polyhedron: Polyhedron;
  /** A leaf with the same binaries. */
  readonly leaf: Leaf;
  /** Completes "Where …, ". */
  readonly reason: string;
  /** A function that a witness should not make zero: two results can agree on a thin part of an overlap. */
  readonly difference?: Affine;
  /** The results of the other region, where two overlap. */
  readonly rivals?: Leaf["results"];
  /** Faults that share this may be merged. Default: the reason. */
  readonly cause?: string;
}

/** Joins faults with the same cause and binaries wherever their union is convex. */
function merged({ factor }: Part, faults: readonly Fault[]): Fault[] {
  const groups = groupBy(faults, ({ leaf, reason, cause }) => `${binaryKey(factor, leaf)} ${reason} ${cause}`);
  return [...groups.values()].flatMap((group) =>
    group.length > MOST_PIECES_MERGED
      ? group
      : mergeConvex(group.map(({ polyhedron }) => polyhedron)).map((polyhedron) => ({ ...group[0], polyhedron }))
  );
}

function faultOf({ factor }: Part, leaf: Leaf, reason: string, faces: readonly Halfspace[] = []): Fault {
  return { leaf, reason, polyhedron: new Polyhedron(factor.variables.length, [...facesOf(leaf), ...faces]) };
}

/** The admissible points at which the part has no solution. */
export function gapsOf(part: Part, tick: () => void): Fault[] {
  return merged(part, part.findGaps(tick).map((leaf) => faultOf(part, leaf, leaf.fault!.reason)));
}

/** The points at which a loop of the part has infinitely many solutions with different results. */
export function singularSetsOf(part: Part): Fault[] {
  return merged(
    part,
    Array.from(eachOf(leavesOfKind(part, "singular")), (leaf) => faultOf(part, leaf, leaf.fault!.reason)),
  );
}

/** The first result on which two leaves differ anywhere in the cell, and their difference if it is real. */
function disagreement(
  cell: CellStack,
  first: Leaf,
  second: Leaf,
): { position: number; difference?: Affine } | undefined {
  for (const [position, a] of first.results.entries()) {
    const b = second.results[position];
    if (a === b) continue;
    if (typeof a === "boolean" || typeof b === "boolean") return { position };
    const difference = a.minus(b);
    if (!cell.vanishes(difference.row)) return { position, difference };
  }
  return undefined;
}

/** The points at which two regions of the part give different results. Only leaves below one fork are compared. */
export function overlapsOf(model: FlatModel, part: Part, tick: () => void): Fault[] {
  if (part.isPartition) return [];
  const { factor } = part;
  const names = coordinateNames(model, factor);
  const faults: Fault[] = [];
  const valuesOf = (leaf: Leaf): number[] => {
    const values = new Array<number>(model.signals.length).fill(-1);
    factor.discrete.forEach((signal, i) => values[signal] = leaf.discrete[i]);
    return values;
  };
  for (const [fork, below] of groupBy(part.leaves.filter(({ fork, fault }) => fork && !fault), ({ fork }) => fork!)) {
    const cell = cellOf(names.length, fork.path());
    for (const leaves of groupBy(below, (leaf) => binaryKey(factor, leaf)).values()) {
      const faces = leaves.map(({ branch }) => branch.path(fork));
      for (const [i, j] of meetingPairs(cell, faces, tick)) {
        const pair = [leaves[i], leaves[j]];
        const [first, second] = pair;
        const found = within(cell, [...faces[i], ...faces[j]], () => disagreement(cell, first, second));
        if (!found) continue;
        const formulas = pair.map(({ results }) => describeResult(results[found.position], names)).join(" or ");
        const reason = `${describeRivals(model, valuesOf(first), valuesOf(second))} both hold, ` +
          `and ${resultName(model, factor.results[found.position])} is ${formulas}`;
        const cause = pair.map(({ results }) => dynamicsKey(results)).join("|");
        faults.push({
          ...faultOf(part, first, reason, faces[j]),
          difference: found.difference,
          rivals: second.results,
          cause,
        });
      }
    }
  }
  return merged(part, faults);
}

/** How far the results of two overlapping regions differ at a point, and whether rounding would explain all of that. */
export function sizeOfOverlap(
  { leaf, rivals }: Fault,
  point: readonly Rational[],
): { size: number; isRounding: boolean } {
  const termsOf = (result: Affine): Rational[] =>
    [Rational.ONE, ...point].map((value, j) => result.coefficient(j).mul(value));
  const sizes = leaf.results.map((own, k) => {
    const other = rivals![k];
    if (typeof own === "boolean" || typeof other === "boolean") {
      return { size: Number(own !== other), isRounding: own === other };
    }
    const size = termsOf(own.minus(other)).reduce((total, term) => total.add(term)).abs().toNumber();
    const terms = [...termsOf(own), ...termsOf(other)];
    // The error bound of a sum in doubles: one rounding for each term, of the size of all terms.
    const bound = terms.length * Number.EPSILON * terms.reduce((total, term) => total + Math.abs(term.toNumber()), 0);
    return { size, isRounding: size <= bound };
  });
  return {
    size: sizes.reduce((most, { size }) => Math.max(most, size), 0),
    isRounding: sizes.every(({ isRounding }) => isRounding),
  };
}

/** A bound of a state, and the result that must keep to it. */
interface StateBound {
  readonly result: number;
  readonly reason: string;
  /** Where a next state passes the bound, or undefined if the declared bounds of the variables rule that out. */
  readonly outside: (next: Affine) => Halfspace | undefined;
}

function stateBounds(model: FlatModel, { factor }: Part): StateBound[] {
  const box = cellOf(factor.variables.length, factor.bounds);
  return factor.results.flatMap((position, result) => {
    const { name, lower, upper } = model.states[position] ?? {};
    return ([[lower, "below"], [upper, "above"]] as const).flatMap(([bound, side]) => {
      if (!bound) return [];
      const limit = Affine.constant(bound);
      const known = new WeakMap<Affine, Halfspace | undefined>();
      const outside = (next: Affine): Halfspace | undefined => {
        if (!known.has(next)) {
          const beyond = (side === "below" ? limit.minus(next) : next.minus(limit)).halfspace(true);
          known.set(next, meets(box, beyond) ? beyond : undefined);
        }
        return known.get(next);
      };
      return [{ result, outside, reason: `the next ${name} is ${side} its bound ${bound}` }];
    });
  });
}

/** For each bound of a state that the part can take the next state past, one set from which it does. */
export function escapesOf(model: FlatModel, part: Part, tick: () => void): Fault[] {
  const space = cellOf(part.factor.variables.length, []);
  const open = new Set(stateBounds(model, part));
  const faults: Fault[] = [];
  for (const leaf of eachOf(passingLeaves(part))) {
    tick();
    if (open.size === 0) break;
    if (leaf.fault) continue;
    const suspects = [...open].filter(({ result, outside }) => outside(leaf.results[result] as Affine));
    if (suspects.length === 0) continue;
    within(space, facesOf(leaf), () => {
      for (const bound of suspects) {
        const beyond = bound.outside(leaf.results[bound.result] as Affine)!;
        if (meets(space, beyond) && open.delete(bound)) faults.push(faultOf(part, leaf, bound.reason, [beyond]));
      }
    });
  }
  return faults;
}
