// The searches for a witness of instability. Each is proved exactly, and then replayed.

import { agree } from "../../../discrete/analysis/sets/pieces.ts";
import { describePoint, firstDifference } from "../../../discrete/dha/stepping/point.ts";
import type { FlatModel } from "../../../discrete/dha/flat.ts";
import type { Polyhedron } from "../../../maths/geometry/sets/polyhedron.ts";
import {
  combineMatrices,
  type FloatMatrix,
  identityMatrix,
  infinityNorm,
  solveMatrices,
} from "../../../maths/numeric/float_matrix.ts";
import { homogeneousPoint, Rational } from "../../../maths/numeric/rational.ts";
import { countOf, formatNumber } from "../../../support/display/view.ts";
import { type Cell, type CellGraph, linearPart, tangentCone, touchesOrigin } from "../cells.ts";
import { eigenvectorsIn, type Equilibrium } from "../equilibrium.ts";
import { findFalling } from "../proof/search.ts";
import { growingRay, nonZeroPoint } from "./ray.ts";
import type { InstabilityWitness, Replayer } from "./replay.ts";
import { closedWalks, type Sample, simulatedRuns, type Walk } from "./walks.ts";

/** How often a point is moved ten times closer to the equilibrium, until its run keeps to the cells that it should. */
const MOST_SHRINKINGS = 60;
/** The longest replay of a run along which a function grows. */
const LONGEST_REPLAY = 64;
/** A matrix with a smaller condition number is regular, whatever its rounding errors. */
const CLEARLY_REGULAR = 1e9;

/** Whether doubles show that 1 is no eigenvalue. That saves a long exact elimination. */
function fixesOnlyOrigin(M: FloatMatrix): boolean {
  const identity = identityMatrix(M.length);
  const inverse = solveMatrices(combineMatrices([1, -1], [identity, M]), identity);
  return inverse !== undefined && infinityNorm(inverse) * (1 + infinityNorm(M)) < CLEARLY_REGULAR;
}

/** The point times 10^-first, and then ever smaller multiples. */
function* shrinking(point: readonly Rational[], first = 0): Generator<Rational[]> {
  for (let k = first; k < MOST_SHRINKINGS; k++) yield point.map((entry) => entry.mul(Rational.from(`1e-${k}`)));
}

/** A point of a cone on or very near a ray of it, with entries of about 1 and few digits. */
function shortPointOn(direction: readonly Rational[], cone: Polyhedron): Rational[] {
  const size = direction.map((entry) => entry.abs()).reduce((a, b) => a.compare(b) >= 0 ? a : b);
  const exact = direction.map((entry) => entry.div(size));
  const rounded = exact.map((entry) => Rational.from(entry.toNumber()));
  return cone.contains(rounded) ? rounded : exact;
}

/** Looks for witnesses against one equilibrium. */
export class WitnessSearch {
  readonly #model: FlatModel;
  readonly #graph: CellGraph;
  readonly #replayer: Replayer;
  /** Whether each state near the equilibrium has one next state, so that an argument about all of them is a run. */
  readonly #isLocallyUnique: boolean;

  /** `overlaps` are where the model has several results, in the coordinates of the cells. */
  constructor(model: FlatModel, graph: CellGraph, replayer: Replayer, overlaps: readonly Polyhedron[]) {
    this.#model = model;
    this.#graph = graph;
    this.#replayer = replayer;
    this.#isLocallyUnique = !overlaps.some(touchesOrigin);
  }

  /** The central cells whose map does not keep the equilibrium. With any, no Lyapunov function exists. */
  throwingCells({ truths }: Equilibrium): Cell[] {
    return this.#graph.cells.filter(({ isCentral, map, nextTruths }) =>
      isCentral && (!agree(truths, nextTruths) || map.some(({ row }) => row[0] !== 0n))
    );
  }

  /** The step of the equilibrium itself in one of the throwing cells, or else of a state close to it. */
  firstStep(throwing: readonly Cell[]): InstabilityWitness | undefined {
    const origin = throwing[0].map.map(() => Rational.ZERO);
    for (const { truths } of throwing.filter(({ polyhedron }) => polyhedron.contains(origin))) {
      const run = this.#replayer.run(truths, origin, 1);
      if (!run) continue;
      return run.as(
        "not-an-equilibrium",
        `the point is no equilibrium, but moves to ${describePoint(this.#model, run.end)}`,
      );
    }
    for (const { truths, polyhedron } of this.#isLocallyUnique ? throwing : []) {
      for (const point of shrinking(polyhedron.exactWitness(), 6)) {
        const run = this.#replayer.run(truths, point, 1);
        if (!run) continue;
        const to = describePoint(this.#model, run.end);
        return run.as("jump", `states as close to it as one likes jump away, as ${run.where} does to ${to}`);
      }
    }
  }

  /** A periodic orbit, a growing ray or a growing function. `staysNear` is whether no run near it leaves at once. */
  *search(staysNear: boolean): Generator<void, InstabilityWitness | undefined> {
    const local = simulatedRuns(this.#graph, true);
    for (const walk of closedWalks(this.#graph, [...local, ...simulatedRuns(this.#graph, false)])) {
      const witness = this.#ray(walk) ?? this.#orbit(walk);
      if (witness) return witness;
      yield;
    }
    return staysNear && this.#isLocallyUnique ? yield* this.#growingFunction(local) : undefined;
  }

  #orbit({ cells, polyhedron, map }: Walk): InstabilityWitness | undefined {
    const isCentral = cells.every((cell) => cell.isCentral);
    if (isCentral && fixesOnlyOrigin(linearPart(map))) return undefined;
    const periodic = eigenvectorsIn(polyhedron, map);
    if (periodic.isEmpty()) return undefined;
    // At the equilibrium's real states, a cell that is not central has other Boolean ones.
    const point = nonZeroPoint(periodic) ?? (isCentral ? undefined : periodic.exactWitness());
    const run = point && this.#replayer.run(cells[0].truths, point, cells.length);
    if (!run || firstDifference(run.start, run.end) >= 0) return undefined;
    const message = cells.length === 1
      ? `there is another equilibrium at ${run.where}`
      : `an orbit of period ${cells.length} passes through ${run.where}`;
    const isMarginal = isCentral && touchesOrigin(periodic);
    return run.as(
      "periodic-orbit",
      isMarginal ? `${message}, and others lie as close as one likes, so it is at best marginally stable` : message,
    );
  }

  #ray({ cells, polyhedron, map }: Walk): InstabilityWitness | undefined {
    if (!this.#isLocallyUnique || !cells.every(({ isCentral }) => isCentral)) return undefined;
    const cone = tangentCone(polyhedron);
    const ray = growingRay(cone, map);
    if (!ray) return undefined;
    for (const point of shrinking(shortPointOn(ray.direction, cone))) {
      const run = polyhedron.contains(point) ? this.#replayer.run(cells[0].truths, point, cells.length) : undefined;
      if (!run || run.distances[1].compare(run.distances[0]) <= 0) continue;
      const rate = `by a factor of ${formatNumber(ray.growth)} in ${countOf(cells.length, "step")}`;
      return { ...run.as("growing-ray", `the ray through ${run.where} grows ${rate}`), growth: ray.growth };
    }
  }

  /** A function that falls near the equilibrium, and is negative somewhere, drives the run from there away. */
  *#growingFunction(runs: readonly (readonly Sample[])[]): Generator<void, InstabilityWitness | undefined> {
    const cells = this.#graph.cells.filter(({ isCentral }) => isCentral);
    const transitions = cells.flatMap((cell) => this.#graph.transitionsFrom(cell)).filter((it) =>
      touchesOrigin(it.polyhedron)
    );
    const proof = yield* findFalling(2, cells, transitions, false);
    if (!("forms" in proof)) return undefined;
    for (const { cell, z } of runs.flatMap((run) => [run[run.length - 1], run[0]])) {
      const direction = z.map((entry) => Rational.from(entry));
      if (proof.forms[cells.indexOf(cell)].at(homogeneousPoint(direction)).sign >= 0) continue;
      for (const point of shrinking(direction, 3)) {
        for (let steps = 1; cell.polyhedron.contains(point) && steps <= LONGEST_REPLAY; steps *= 2) {
          const run = this.#replayer.run(cell.truths, point, steps);
          if (!run) break;
          const [before, after] = run.distances;
          if (after.compare(before.mul(Rational.of(10n))) < 0 && steps < LONGEST_REPLAY) continue;
          return run.as(
            "growing-function",
            `a quadratic function grows along every run near it, and drives away that from ${run.where}`,
          );
        }
      }
    }
  }
}
