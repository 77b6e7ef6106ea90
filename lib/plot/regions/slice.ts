// Which slice of a PWA model to draw: its axes, and the values of all other states and inputs.

import { checkpoint } from "../../support/budget.ts";
import { booleanVariables, realVariables } from "../../discrete/dha/flat.ts";
import type { Port } from "../../model/ports.ts";
import { NameTable } from "../../model/names.ts";
import { isRecord, showValue } from "../../support/check.ts";
import { InputError } from "../../support/errors.ts";
import type { Halfspace } from "../../maths/geometry/halfspace.ts";
import { readNumber } from "../../maths/geometry/input.ts";
import { Polyhedron } from "../../maths/geometry/sets/polyhedron.ts";
import { type Exact, Rational } from "../../maths/numeric/rational.ts";
import { Affine, composeHalfspace } from "../../maths/geometry/affine.ts";
import type { Pwa } from "../../discrete/pwa/pwa.ts";
import { embedHalfspaces } from "../../discrete/pwa/region.ts";
import type { Branch, Leaf, Part } from "../../discrete/pwa/tree.ts";
import type { WindowOptions } from "../sets/outline.ts";
import { evenlySpread } from "../../support/collections.ts";

/** What plots of a PWA model take. */
export interface SliceOptions extends WindowOptions {
  /** One or two real states or inputs to draw along; by default those on which the picture depends most. */
  readonly axes?: readonly string[];
  /**
   * Values of other states and inputs. A real one that is left out is 0, or midway between bounds that exclude 0,
   * unless a slice through a region's witness shows more regions; the figure states the value. Booleans that are left
   * out get one panel for each admissible combination. Beyond nine, the one with the most regions is drawn.
   */
  readonly at?: Readonly<Record<string, Exact | boolean>>;
}

/** Values of real variables by their position, and of Boolean ones by their signal. */
export interface Fixed {
  readonly reals: Map<number, Rational>;
  readonly binaries: Map<number, boolean>;
}

/** A leaf with its set in the coordinates of a slice. */
export interface SlicedLeaf {
  readonly leaf: Leaf;
  readonly polyhedron: Polyhedron;
}

/** Beyond so many leaves, a part is judged by a sample. */
const SAMPLE = 500;
const WITNESSES_TRIED = 3;

/** The port that a name or its abbreviation stands for. */
export function findPort<P extends Port>(ports: readonly P[], name: string, what: string, block: string): P {
  const fullName = new NameTable(ports.map(({ fullName }) => fullName)).resolve(name, what, { block }, InputError);
  return ports.find((port) => port.fullName === fullName)!;
}

/** The values that the option `at` gives. */
export function readFixed({ name: block, model: { flat } }: Pwa, at: unknown = {}): Fixed {
  if (!isRecord(at)) throw new InputError(`at takes values by name, such as { x: 1 }, but got ${showValue(at)}`);
  const reals = realVariables(flat);
  const fixed: Fixed = { reals: new Map(), binaries: new Map() };
  for (const [name, value] of Object.entries(at)) {
    const port = findPort([...reals, ...booleanVariables(flat)], name, "state or input", block);
    if (port.type === "real") fixed.reals.set(reals.indexOf(port), readNumber(name, value as Exact));
    else if ([true, false, 0, 1].includes(value as boolean)) fixed.binaries.set(port.signal, Boolean(value));
    else throw new InputError(`${name} must be true or false, but is ${showValue(value)}`, { place: { block } });
  }
  return fixed;
}

/** The keys of the declared bounds, as half-spaces over all real variables. */
export function boundKeys({ parts }: Pwa): Set<string> {
  return new Set(parts.flatMap(({ factor }) => embedHalfspaces(factor, factor.bounds)).map(({ key }) => key));
}

/** For each real variable, the number of distinct faces that depend on it, its own bounds aside. */
export function faceCounts({ parts, variables }: Pwa): number[] {
  const counts = variables.map(() => 0);
  for (const { factor, leaves } of parts) {
    const faces = new Map<string, Halfspace>();
    const seen = new Set<Branch>();
    for (const leaf of leaves) {
      for (let at: Branch | undefined = leaf.branch; at && !seen.has(at); at = at.parent) {
        seen.add(at);
        for (const face of at.halfspaces) faces.set(face.key, face);
      }
    }
    for (const { key } of factor.bounds) faces.delete(key);
    for (const { row } of faces.values()) factor.variables.forEach((j, i) => counts[j] += row[i + 1] ? 1 : 0);
  }
  return counts;
}

/** The axes that were asked for, or else the two free variables of most weight. One with none is taken only to `fill`. */
export function chooseAxes(
  pwa: Pwa,
  asked: unknown,
  fixed: Fixed,
  weights: readonly number[],
  fill: boolean,
): number[] {
  const reals = realVariables(pwa.model.flat);
  const place = { block: pwa.name };
  if (asked === undefined) {
    const free = [...reals.keys()].filter((j) => !fixed.reals.has(j)).sort((a, b) => weights[b] - weights[a]);
    if (free.length > 0) return free.slice(0, fill || weights[free[1]] > 0 ? 2 : 1).sort((a, b) => a - b);
    throw reals.length > 0
      ? new InputError("at fixes every real state and input", { place, hint: "Leave one or two free to draw along" })
      : new InputError("There is no real state or input to draw along", { place, hint: "Show the model as a table" });
  }
  if (!Array.isArray(asked) || asked.length < 1 || asked.length > 2) {
    throw new InputError(`axes must list one or two names, but is ${showValue(asked)}`, { place });
  }
  const axes = asked.map((name) => reals.indexOf(findPort(reals, name, "real state or input", pwa.name)));
  const twice = axes.find((j, i) => fixed.reals.has(j) || axes.indexOf(j) < i);
  if (twice === undefined) return axes;
  throw new InputError(`${reals[twice].name} is named twice in axes and at`, { place });
}

/** Each variable as a function of the free ones. */
export function coordinatesOf(variables: Iterable<number>, free: readonly number[], reals: Fixed["reals"]): Affine[] {
  return [...variables].map((j) =>
    free.includes(j) ? Affine.coordinate(free.indexOf(j)) : Affine.constant(reals.get(j)!)
  );
}

/** Whether a leaf holds at these values of the Booleans. */
export function agrees({ factor }: Part, { discrete }: Leaf, binaries: Fixed["binaries"]): boolean {
  return factor.binaries.every((signal, i) =>
    discrete[i] < 0 || (binaries.get(signal) ?? !!discrete[i]) === !!discrete[i]
  );
}

/** The regions of a part that meet a slice. A branch of the search tree that misses it is not looked into. */
export function leavesOn(part: Part, free: readonly number[], { reals, binaries }: Fixed): SlicedLeaf[] {
  const coordinates = coordinatesOf(part.factor.variables, free, reals);
  const sets = new Map<Branch, Polyhedron | null>();
  const setOf = (branch: Branch): Polyhedron | null => {
    const unknown: Branch[] = [];
    let at: Branch | undefined = branch;
    for (; at && !sets.has(at); at = at.parent) unknown.push(at);
    let set = at ? sets.get(at)! as Polyhedron | null : new Polyhedron(free.length, []);
    for (const step of unknown.reverse()) {
      if (set && step.halfspaces.length > 0) {
        const cut = set.intersect(step.halfspaces.map((face) => composeHalfspace(face, coordinates)));
        // A deep branch has many faces, of which a slice needs few.
        set = cut.isEmpty() ? null : cut.minimal();
      }
      sets.set(step, set);
    }
    return set;
  };
  return part.leaves.flatMap((leaf) => {
    checkpoint();
    const polyhedron = !leaf.fault && agrees(part, leaf, binaries) && setOf(leaf.branch);
    return polyhedron ? [{ leaf, polyhedron }] : [];
  });
}

/** Zero if the bounds allow it, else the middle between them or the only one. */
function plainValue({ lower, upper }: Port): Rational {
  if ((lower?.sign ?? -1) <= 0 && (upper?.sign ?? 1) >= 0) return Rational.ZERO;
  return lower && upper ? lower.add(upper).div(Rational.from(2)) : (lower ?? upper)!;
}

/** Points of a few regions of the part that agree with what is fixed, over the `free` variables. */
function witnessesOf(part: Part, free: readonly number[], fixed: Fixed): Rational[][] {
  const sample = leavesOn({ ...part, leaves: evenlySpread(part.leaves, SAMPLE) }, free, fixed);
  return evenlySpread(sample.length > 0 ? sample : leavesOn(part, free, fixed), WITNESSES_TRIED)
    .map(({ polyhedron }) => polyhedron.exactWitness());
}

/** Fixes the part's remaining real variables: at plain values, unless a slice through a region shows more regions. */
export function fixTheRest(
  pwa: Pwa,
  part: Part,
  axes: readonly number[],
  fixed: Fixed,
  faces: readonly number[],
): void {
  const { variables } = part.factor;
  const ports = realVariables(pwa.model.flat);
  const open = variables.filter((j) => !axes.includes(j) && !fixed.reals.has(j));
  const drawn = variables.filter((j) => axes.includes(j));
  const merit = (values: readonly Rational[]): number => {
    const reals = new Map([...fixed.reals, ...open.map((j, i) => [j, values[i]] as const)]);
    const met = leavesOn(part, axes, { ...fixed, reals });
    const wide = drawn.length > 0 ? met.filter(({ polyhedron }) => polyhedron.dimension === axes.length) : [];
    return wide.length + Number(met.length > 0);
  };
  let best = open.map((j) => plainValue(ports[j]));
  if (open.some((j) => faces[j] > 0)) {
    let most = merit(best);
    const mayImprove = most === 0 || (drawn.length > 0 && (most === 1 || part.leaves.length <= SAMPLE));
    for (const values of mayImprove ? witnessesOf(part, [...open, ...drawn], fixed) : []) {
      const found = merit(values);
      if (found > most) [best, most] = [values, found];
    }
  }
  open.forEach((j, i) => fixed.reals.set(j, best[i]));
}
