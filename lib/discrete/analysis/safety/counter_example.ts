// From reachable sets to one run, which the automaton itself must then confirm.

import type { Port } from "../../../model/ports.ts";
import { type ExactValue, type Given, readValues, type Values } from "../../../model/values.ts";
import { solveAt } from "../../dha/stepping/step.ts";
import type { Trajectory } from "../../dha/stepping/trajectory.ts";
import { overCommonDenominator, Rational } from "../../../maths/numeric/rational.ts";
import { pointFrom } from "../../pwa/region.ts";
import { piecesOfFindings } from "../reach/explorer.ts";
import { agree, holdsPoint, pointOf, type SetPiece } from "../sets/pieces.ts";
import { binariesOf, nextReals } from "../reach/region_finder.ts";
import type { Move, SetDynamics } from "../reach/set_dynamics.ts";

/** A run into the unsafe set, as `simulate` takes it. */
export interface CounterExample {
  /** The initial state. */
  readonly state: Given<Values>;
  /** The input at each step. */
  readonly input: readonly Given<Values>[];
  /** The number of steps, after which the state is unsafe. */
  readonly steps: number;
  /** True only if rounding would miss the unsafe set. A value that no double holds is then a `Rational`. */
  readonly exact: boolean;
}

/** A counter-example and its simulation. */
export interface Confirmed {
  readonly counterExample: CounterExample;
  readonly trajectory: Trajectory;
}

/** The moves from some states into a target, away from points with several results, the widest last. */
function movesInto(dynamics: SetDynamics, states: readonly SetPiece[], target: SetPiece): Move[] {
  const { overlaps, singularLoops } = dynamics.wellPosedness;
  const faults = piecesOfFindings(dynamics, [...overlaps, ...singularLoops]);
  return states.flatMap((piece) => dynamics.movesFrom(piece)).flatMap((move) => dynamics.into(move, target) ?? [])
    .flatMap(({ region, polyhedron }) => {
      const binaries = new Map([...binariesOf(region, "states"), ...binariesOf(region, "inputs")]);
      const holes = faults.filter(({ truths }) => agree(truths, binaries)).map((fault) => fault.polyhedron);
      return polyhedron.subtract(holes).map((part) => ({ region, polyhedron: part }));
    })
    .sort((a, b) => a.polyhedron.dimension - b.polyhedron.dimension);
}

/**
 * A move for each of `sets`, such that every point of one leads to a state of the next, and the last into the target.
 * It has to go back on a choice only where the model is ill-posed.
 */
function traceBack(
  dynamics: SetDynamics,
  sets: readonly (readonly SetPiece[])[],
  target: SetPiece,
): Move[] | undefined {
  const chosen: Move[] = [], untried: Move[][] = [];
  while (chosen.length < sets.length) {
    const next = chosen.length > 0 ? dynamics.origin(chosen[chosen.length - 1]) : target;
    untried.push(movesInto(dynamics, sets[sets.length - 1 - chosen.length], next));
    while (untried[untried.length - 1].length === 0) {
      untried.pop();
      if (!chosen.pop()) return undefined;
      dynamics.budget.spend("piece");
    }
    chosen.push(untried[untried.length - 1].pop()!);
  }
  return chosen.reverse();
}

/** The states and inputs of one run along the moves, well inside each. */
function pointsAlong(dynamics: SetDynamics, moves: readonly Move[]): ExactValue[][] {
  let state = moves.length > 0 ? dynamics.origin(moves[0]).polyhedron.exactWitness() : [];
  return moves.map(({ region, polyhedron }) => {
    const reals = [...state, ...polyhedron.slice(new Map(state.entries())).exactWitness()];
    const homogeneous = overCommonDenominator([Rational.ONE, ...reals]).integers;
    state = nextReals(region).map((next) => next.at(homogeneous));
    return pointFrom(dynamics.model, reals, region.discrete);
  });
}

function named(ports: readonly Port[], values: readonly ExactValue[], exact: boolean): Given<Values> {
  return Object.fromEntries(ports.map(({ name }, i) => {
    const value = values[i];
    if (typeof value === "boolean") return [name, value];
    const rounded = value.toNumber();
    return [name, Number.isFinite(rounded) && (!exact || Rational.from(rounded).equals(value)) ? rounded : value];
  }));
}

/** Simulates a candidate on the automaton, which knows nothing of regions, and checks it against all three sets. */
function confirm(
  { pwa, model, allowed }: SetDynamics,
  counterExample: CounterExample,
  initial: readonly SetPiece[],
  unsafe: readonly SetPiece[],
): Confirmed | undefined {
  const trajectory = pwa.model.simulate(counterExample), { states, inputs } = model;
  let state = readValues(model, states, counterExample.state, "state");
  if (trajectory.stop.reason !== "done" || !holdsPoint(initial, states, state)) return undefined;
  for (const [step, input] of counterExample.input.entries()) {
    const point = [...state, ...readValues(model, inputs, input, "input")];
    if (!holdsPoint(allowed, [...states, ...inputs], point)) return undefined;
    // A trajectory shows only rounded states, even where it carries exact ones.
    state = counterExample.exact
      ? solveAt(model, point).results.slice(0, states.length)
      : readValues(model, states, trajectory.states[step + 1], "state");
  }
  return holdsPoint(unsafe, states, state) ? { counterExample, trajectory } : undefined;
}

/** A confirmed run through `sets`, the first of which is initial, into `hit`, an unsafe part of the last. */
export function findCounterExample(
  dynamics: SetDynamics,
  sets: readonly (readonly SetPiece[])[],
  hit: SetPiece,
  unsafe: readonly SetPiece[],
): Confirmed | undefined {
  const { states, inputs } = dynamics.model, moves = traceBack(dynamics, sets.slice(0, -1), hit);
  if (!moves) return undefined;
  const points = pointsAlong(dynamics, moves), start = points[0] ?? pointOf(hit, states);
  const candidate = (exact: boolean): CounterExample => ({
    state: named(states, start, exact),
    input: points.map((point) => named(inputs, point.slice(states.length), exact)),
    steps: points.length,
    exact,
  });
  return confirm(dynamics, candidate(false), sets[0], unsafe) ?? confirm(dynamics, candidate(true), sets[0], unsafe);
}
