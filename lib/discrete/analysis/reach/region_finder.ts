// Finds the regions that a whole set meets, by walking down the search trees as `step` does for one point.

import { checkpoint } from "../../../support/budget.ts";
import type { Port } from "../../../model/ports.ts";
import type { CellStack } from "../../../maths/geometry/kernel/cell_stack.ts";
import type { Halfspace } from "../../../maths/geometry/halfspace.ts";
import { type Affine, composeHalfspace } from "../../../maths/geometry/affine.ts";
import { within } from "../../../maths/geometry/sets/overlay.ts";
import type { Pwa } from "../../pwa/pwa.ts";
import { embedHalfspaces, Region } from "../../pwa/region.ts";
import type { BinaryValue, Branch, Leaf, Part } from "../../pwa/tree.ts";

/** A branch with its half-spaces in the model's coordinates. */
interface Node {
  readonly halfspaces: readonly Halfspace[];
  readonly binaries: readonly BinaryValue[];
  readonly children: Node[];
  readonly leaves: Leaf[];
}

/** A set of states and inputs. */
export interface Probe {
  /** Its real part. While a region is visited, it is narrowed to that region. */
  readonly cell: CellStack;
  /** The real states and inputs as functions on the cell's space, if that is another. */
  readonly coordinates?: readonly Affine[];
  /** The values of Boolean states and inputs, by signal. The others may take either. */
  readonly binaries: ReadonlyMap<number, boolean>;
}

function treeOf({ factor, root, leaves }: Part): Node {
  const nodes = new Map<Branch, Node>();
  const nodeOf = (branch: Branch): Node => {
    if (!nodes.has(branch)) {
      const halfspaces = embedHalfspaces(factor, branch.halfspaces);
      nodes.set(branch, { halfspaces, binaries: branch.binaries, children: [], leaves: [] });
      if (branch.parent) nodeOf(branch.parent).children.push(nodes.get(branch)!);
    }
    return nodes.get(branch)!;
  };
  for (const leaf of leaves) if (!leaf.fault) nodeOf(leaf.branch).leaves.push(leaf);
  return nodeOf(root);
}

/** The regions of one model, flat ones included. It never lists the combinations of independent parts. */
export class RegionFinder {
  readonly #pwa: Pwa;
  readonly #trees: readonly Node[];
  readonly #numbers: ReadonlyMap<Leaf, number>;
  readonly #regions: Map<string, Region>;

  /** Each region is one object throughout: that in `known`, if it is there. */
  constructor(pwa: Pwa, known: readonly Region[] = []) {
    this.#pwa = pwa;
    this.#trees = pwa.parts.map(treeOf);
    this.#numbers = new Map(pwa.parts.flatMap(({ leaves }) => leaves.map((leaf, i) => [leaf, i] as const)));
    this.#regions = new Map(known.map((region) => [this.#key(region.leaves), region]));
  }

  /** Visits each region that meets the set, until `visit` returns true. Says whether it did. */
  some({ cell, coordinates, binaries }: Probe, visit: (region: Region) => boolean | void): boolean {
    const leaves: Leaf[] = [];
    const inPart = (part: number): boolean =>
      part < this.#trees.length ? descend(part, this.#trees[part]) : visit(this.#region(leaves)) === true;
    const descend = (part: number, node: Node): boolean => {
      if (node.binaries.some(([signal, value]) => binaries.get(signal) === (value === 0))) return false;
      checkpoint();
      const faces = coordinates ? node.halfspaces.map((face) => composeHalfspace(face, coordinates)) : node.halfspaces;
      return within(cell, faces, () =>
        node.leaves.some((leaf) => {
          leaves[part] = leaf;
          return inPart(part + 1);
        }) ||
        node.children.some((child) => descend(part, child))) ?? false;
    };
    return inPart(0);
  }

  #key(leaves: readonly Leaf[]): string {
    return leaves.map((leaf) => this.#numbers.get(leaf)).join();
  }

  #region(leaves: readonly Leaf[]): Region {
    const key = this.#key(leaves);
    if (!this.#regions.has(key)) this.#regions.set(key, new Region(this.#pwa.layout, [...leaves]));
    return this.#regions.get(key)!;
  }
}

/** The next real states in a region, as functions of the real states and inputs. */
export function nextReals(region: Region): Affine[] {
  return region.results.slice(0, region.layout.model.states.length).filter((result) => typeof result !== "boolean");
}

/** The next Boolean states in a region, by signal. */
export function nextBinaries({ layout, results }: Region): Map<number, boolean> {
  return new Map(
    layout.model.states.flatMap(({ type, signal }, i) => type === "boolean" ? [[signal, results[i] === true]] : []),
  );
}

/** The values that a region needs of the Boolean states or inputs, by signal. */
export function binariesOf({ layout, discrete }: Region, side: "states" | "inputs"): Map<number, boolean> {
  return new Map(
    layout.model[side].flatMap(({ type, signal }) => type === "boolean" ? [[signal, discrete[signal] === 1]] : []),
  );
}

/** How many of the ports are real. */
export function countReal(ports: readonly Port[]): number {
  return ports.filter(({ type }) => type === "real").length;
}
