// The cell search as plain data, for threads and shards.

import { prepareArrangement } from "./arrangement.ts";
import { CellSearch } from "./cell_search.ts";
import { Halfspace } from "../halfspace.ts";
import { Polyhedron } from "../sets/polyhedron.ts";

/** An arrangement and its domain as plain data, exactly. Each half-space is its `key`. */
export interface CellProblem {
  /** The number of coordinates. */
  readonly dimension: number;
  /** The "-" side of each plane. */
  readonly planes: readonly string[];
  /** The domain's half-spaces. */
  readonly domain: readonly string[];
}

function fromKey(key: string): Halfspace {
  const [entries, orEqual] = key.split(">");
  return new Halfspace(entries.split(",").map(BigInt), orEqual === "");
}

/** A search of the planes' cells in the domain, or `undefined` if the domain is empty. */
export function searchOf(planes: readonly Halfspace[], domain: Polyhedron): CellSearch | undefined {
  const arrangement = prepareArrangement(planes, domain);
  return arrangement && new CellSearch(arrangement);
}

/** As `searchOf`, from plain data. */
export function searchOfProblem({ dimension, planes, domain }: CellProblem): CellSearch | undefined {
  return searchOf(planes.map(fromKey), new Polyhedron(dimension, domain.map(fromKey)));
}
