// The equilibrium, and the coordinates z that are centred on it and scaled to suit the dynamics there.

import type { FlatModel } from "../../discrete/dha/flat.ts";
import { binariesOf, nextBinaries, nextReals } from "../../discrete/analysis/reach/region_finder.ts";
import type { Move } from "../../discrete/analysis/reach/set_dynamics.ts";
import { agree, type Truths } from "../../discrete/analysis/sets/pieces.ts";
import { Affine } from "../../maths/geometry/affine.ts";
import type { Polyhedron } from "../../maths/geometry/sets/polyhedron.ts";
import { identityMatrix, multiplyMatrices } from "../../maths/numeric/float_matrix.ts";
import { homogeneousPoint, Rational } from "../../maths/numeric/rational.ts";
import { readValues, resolvePort } from "../../model/values.ts";
import { checkpoint } from "../../support/budget.ts";
import { isRecord } from "../../support/check.ts";

/** A point of the real states, with the values of those Boolean states that must settle too. */
export interface Equilibrium {
  readonly reals: readonly Rational[];
  readonly truths: Truths;
}

/** The power of two nearest to a positive number. */
export function powerOfTwoNear(value: number): Rational {
  const exponent = Math.round(Math.log2(value));
  return exponent >= 0 ? Rational.of(1n << BigInt(exponent)) : Rational.of(1n, 1n << BigInt(-exponent));
}

/** The points of a set that a map takes to `factor` times themselves. */
export function eigenvectorsIn(set: Polyhedron, map: readonly Affine[], factor: Rational = Rational.ONE): Polyhedron {
  return set.intersect(map.flatMap((value, j) => {
    const difference = Affine.combine([0n, factor.denominator, -factor.numerator], [value, Affine.coordinate(j)]);
    return [difference.halfspace(false), difference.halfspace(true).complement];
  }));
}

/** The isolated states that the model leaves where they are. `undefined` stands for a whole set of them. */
export function fixedPoints(moves: readonly Move[]): (Equilibrium | undefined)[] {
  const found = new Map<string, Equilibrium | undefined>();
  for (const { region, polyhedron } of moves) {
    const truths = binariesOf(region, "states");
    const set = eigenvectorsIn(polyhedron, nextReals(region));
    if (!agree(truths, nextBinaries(region)) || set.isEmpty()) continue;
    const reals = set.dimension === 0 ? set.exactWitness() : undefined;
    found.set(`${reals}|${[...truths]}`, reals && { reals, truths });
  }
  return [...found.values()];
}

/** Whether some move takes the point elsewhere, or none holds it. */
function movesAway(moves: readonly Move[], { reals, truths }: Equilibrium): boolean {
  const point = homogeneousPoint(reals);
  const here = moves.filter(({ region, polyhedron }) =>
    agree(truths, binariesOf(region, "states")) && polyhedron.contains(reals)
  );
  return here.length === 0 ||
    here.some(({ region }) =>
      !agree(truths, nextBinaries(region)) || nextReals(region).some((next, j) => !next.at(point).equals(reals[j]))
    );
}

function readGiven(model: FlatModel, given: unknown): Equilibrium {
  const booleans = model.states.filter(({ type }) => type === "boolean");
  const isNamed = (name: string, fullName: string): boolean =>
    fullName.endsWith(name) && resolvePort(model, model.states, name, "state") === fullName;
  const free = isRecord(given) && !ArrayBuffer.isView(given)
    ? booleans.filter(({ fullName }) => !Object.keys(given).some((name) => isNamed(name, fullName)))
    : [];
  const ports = model.states.filter((port) => !free.includes(port));
  const values = readValues(model, ports, given, "equilibrium");
  return {
    reals: values.filter((value) => typeof value !== "boolean"),
    truths: new Map(values.flatMap((value, i) => typeof value === "boolean" ? [[ports[i].signal, value]] : [])),
  };
}

/**
 * The point that the user means. Doubles stand for a fixed point that rounds to them, such as 1/3. With none given it
 * is the origin, unless that moves and the model has just one fixed point.
 */
export function readEquilibrium(model: FlatModel, moves: readonly Move[], given: unknown): Equilibrium {
  const origin = model.states.filter(({ type }) => type === "real").map(() => Rational.ZERO);
  const asked = given === undefined ? { reals: origin, truths: new Map() } : readGiven(model, given);
  if (!movesAway(moves, asked)) return asked;
  const fixed = fixedPoints(moves);
  if (given === undefined) return (fixed.length === 1 ? fixed[0] : undefined) ?? asked;
  const meant = fixed.find((point) =>
    point && agree(point.truths, asked.truths) &&
    point.reals.every((value, j) => Rational.from(value.toNumber()).equals(asked.reals[j]))
  );
  return { ...asked, reals: meant?.reals ?? asked.reals };
}

/** For each state a power of two, at least 1: about how strongly it acts on the states of the next few steps. */
function weightsOf(moves: readonly Move[], reals: readonly Rational[]): Rational[] {
  const energy = reals.map(() => 1);
  for (const { region } of moves.filter(({ polyhedron }) => polyhedron.closure().contains(reals))) {
    const { A } = region;
    let power = identityMatrix(reals.length);
    for (let step = 0; step < reals.length; step++) {
      checkpoint();
      power = multiplyMatrices(A, power);
      energy.forEach((most, j) => energy[j] = Math.max(most, Math.hypot(...power.map((row) => row[j]))));
    }
  }
  const least = Math.min(...energy);
  return energy.map((value) => Number.isFinite(value) ? powerOfTwoNear(value / least) : Rational.ONE);
}

/** The change between the real states x and `z = weights (x - equilibrium)`. No distance is shorter in z. */
export class Frame {
  readonly equilibrium: Equilibrium;
  readonly weights: readonly Rational[];
  /** z as functions of x. */
  readonly centred: readonly Affine[];
  /** x as functions of z. */
  readonly original: readonly Affine[];

  constructor(moves: readonly Move[], equilibrium: Equilibrium) {
    this.equilibrium = equilibrium;
    this.weights = weightsOf(moves, equilibrium.reals);
    const offsets = equilibrium.reals.map((value) => Affine.constant(value));
    const weights = this.weights.map(({ numerator }) => numerator);
    this.centred = weights.map((w, j) => Affine.combine([0n, w, -w], [Affine.coordinate(j), offsets[j]]));
    this.original = weights.map((w, j) => Affine.combine([0n, 1n, w], [Affine.coordinate(j), offsets[j]], w));
  }
}
