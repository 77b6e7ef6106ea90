// A model's equation, such as the balance `u + w == x`, may hold for no doubles at all. Fractions always meet it, and
// the model's `step` takes fractions.

import { linearKey, negateLinear } from "../../../discrete/dha/lowering/algebra.ts";
import type { Constraint, FlatModel, Linear } from "../../../discrete/dha/flat.ts";
import type { Port } from "../../../model/ports.ts";
import type { ExactValue } from "../../../model/values.ts";
import { solveAt } from "../../../discrete/dha/stepping/step.ts";
import { AmbiguousSolutionError, NoSolutionError } from "../../../support/errors.ts";
import { valueAt } from "../../../discrete/mld/encoding/program.ts";
import { toInterval } from "../../../discrete/mld/encoding/range.ts";
import { Rational } from "../../../maths/numeric/rational.ts";
import type { Design } from "../problem/design.ts";
import { asNumber, type Correction, Signals } from "./replay.ts";
import { largestOf } from "../problem/scaling.ts";

type Inequality = Extract<Constraint, { kind: "inequality" }>;

/** Slopes are exact difference quotients over this step, which is far too short to cross a threshold by chance. */
const NUDGE = Rational.from("1e-40");
/** States under an equation are aimed at decimals of this many digits, whose sums a double still holds. */
const STATE_DIGITS = 13;

/** One side of each pair of opposite inequalities. */
function equationsAmong(constraints: readonly Constraint[]): Inequality[] {
  const closed = constraints.filter((item): item is Inequality => item.kind === "inequality" && !item.strict);
  const keys = closed.map(({ value }) => linearKey(value));
  return closed.filter(({ value }, i) => keys.indexOf(linearKey(negateLinear(value))) > i);
}

function roomOf(port: Port, value: Rational): number {
  const [lower, upper] = toInterval(port);
  return Math.min(1, value.toNumber() - lower, upper - value.toNumber());
}

/** Changes that make each row `residual + slopes · change` zero, by elimination on the unknowns with the most room. */
function eliminate([row, ...rest]: readonly Rational[][], room: readonly number[]): Rational[] {
  if (!row) return room.map(() => Rational.ZERO);
  const [residual, ...slopes] = row, merit = (j: number): number => slopes[j].abs().toNumber() * room[j];
  const [pivot] = [...slopes.keys()].filter((j) => slopes[j].sign !== 0).sort((a, b) => merit(b) - merit(a));
  if (pivot === undefined) return eliminate(rest, room);
  const reduced = rest.map((other) =>
    other.map((entry, j) => entry.sub(row[j].mul(other[pivot + 1]).div(slopes[pivot])))
  );
  const changes = eliminate(reduced, room);
  return changes.with(
    pivot,
    slopes.reduce((sum, slope, j) => sum.add(slope.mul(changes[j])), residual).neg().div(slopes[pivot]),
  );
}

/** Gives the exact signals at any state and input, whatever the bounds and constraints, with the loops solved. */
function evaluator({ open, unbounded }: Design): (point: readonly ExactValue[]) => Signals {
  const inputs = unbounded.inputs.map((port) => ({ ...port, lower: undefined, upper: undefined }));
  const loops: FlatModel = { ...unbounded, inputs, outputs: open.cuts, constraints: [] };
  const free = [...open.states, ...open.inputs];
  return (point) => {
    const cuts = open.cuts.length > 0 ? solveAt(loops, point).results.slice(open.states.length) : [];
    const known = new Map([...point, ...cuts].map((value, i) => [free[i].signal, asNumber(value)]));
    return new Signals(open, (signal) => known.get(signal));
  };
}

/** Short decimals near these values of the states that meet the equations, since a state is kept as a double. */
function aim(equations: readonly Linear[], states: readonly Port[], values: readonly Rational[]): Rational[] {
  const place = Math.floor(Math.log10(largestOf(values.map((value) => value.toNumber())) || 1)) + 1 - STATE_DIGITS;
  const short = values.map((value) => Rational.from(`${Math.round(value.toNumber() / 10 ** place)}e${place}`));
  const rows = equations.map((equation) => [
    valueAt(equation, (signal) => short[states.findIndex((port) => port.signal === signal)]),
    ...states.map(({ signal }) => equation.terms.find((term) => term.signal === signal)?.coefficient ?? Rational.ZERO),
  ]);
  const changes = eliminate(rows, states.map((port, i) => port.type === "real" ? roomOf(port, short[i]) : -1));
  return short.map((value, i) => value.add(changes[i]));
}

/** Moves an input onto the model's equations, if it has any: those at its step, and those on the next state. */
export function equationSolver(design: Design): Correction | undefined {
  const equations = equationsAmong(design.unbounded.constraints), ports = design.model.inputs;
  const hard = design.requirements.filter(({ ofModel, timing, penalty }) =>
    ofModel && timing === "state" && penalty === undefined
  );
  const onStates = equationsAmong(hard.map(({ constraint }) => constraint)).map(({ value }) => value);
  if (equations.length + onStates.length === 0) return undefined;
  const tied = design.open.states.filter(({ signal }) =>
    onStates.some(({ terms }) => terms.some((term) => term.signal === signal))
  );
  const reals = [...ports.keys()].filter((i) => ports[i].type === "real"), signalsAt = evaluator(design);
  const correct: Correction = (state, input) => {
    const moved = (i: number, by: Rational, from = input): ExactValue[] => from.with(i, (from[i] as Rational).add(by));
    const here = signalsAt([...state, ...input]), nudged = reals.map((i) => signalsAt([...state, ...moved(i, NUDGE)]));
    const targets = aim(onStates, tied, tied.map(({ next }) => here.value(next)));
    const residuals = (at: Signals): Rational[] => [
      ...equations.filter(({ when }) => here.holds(when)).map(({ value }) => at.linear(value)),
      ...tied.map(({ next }, i) => at.value(next).sub(targets[i])),
    ];
    const others = nudged.map(residuals);
    const rows = residuals(here).map((
      residual,
      i,
    ) => [residual, ...others.map((there) => there[i].sub(residual).div(NUDGE))]);
    const changes = eliminate(rows, reals.map((i) => roomOf(ports[i], input[i] as Rational)));
    return reals.reduce((from, i, j) => moved(i, changes[j], from), input);
  };
  return (state, input) => {
    try {
      return correct(state, input);
    } catch (error) {
      // The replay will say what is wrong with this point.
      if (error instanceof NoSolutionError || error instanceof AmbiguousSolutionError) return input;
      throw error;
    }
  };
}
