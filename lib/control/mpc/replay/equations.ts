// A model's equation, such as the balance `u + w == x`, may hold for no doubles at all. Fractions always meet it, and
// the model's `step` takes fractions.

import { linearKey, negateLinear } from "../../../discrete/dha/lowering/algebra.ts";
import type { Constraint, Linear } from "../../../discrete/dha/flat.ts";
import type { Port } from "../../../model/ports.ts";
import { valueAt } from "../../../discrete/mld/encoding/program.ts";
import { toInterval } from "../../../discrete/mld/encoding/range.ts";
import { Rational } from "../../../maths/numeric/rational.ts";
import type { Design } from "../design.ts";
import { asDouble, asRational, type ExactSignals, type Value } from "../problem/exact_signals.ts";
import { largestOf } from "../problem/sizes.ts";
import type { Stage } from "../problem/stages.ts";
import { signalsAt } from "./replay.ts";

/** Changes the free inputs of a stage by a hair, given the state to which they are applied. */
export type Correction = (state: readonly Value[], input: readonly Value[], stage: Stage) => readonly Value[];

type Inequality = Extract<Constraint, { kind: "inequality" }>;

/** Slopes are exact difference quotients over this step, which is far too short to cross a threshold by chance. */
const NUDGE = Rational.from("1e-40");
/** A double still holds the sums of decimals that have this many digits. */
const SHORT_DIGITS = 13;

/** Rounds numbers at the decimal place at which the largest of them has this many digits. */
export function shortDecimals(largest: number, digits: number = SHORT_DIGITS): (value: number) => number {
  const place = Math.floor(Math.log10(largest)) + 1 - digits;
  const unit = 10 ** place;
  return (value) => unit > 0 && Number.isFinite(value / unit) ? Number(`${Math.round(value / unit)}e${place}`) : value;
}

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
  const [residual, ...slopes] = row;
  const merit = (j: number): number => slopes[j].abs().toNumber() * room[j];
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

/** Short decimals near these values of the states that meet the equations, since a state is kept as a double. */
function aim(equations: readonly Linear[], states: readonly Port[], values: readonly Rational[]): Rational[] {
  const shorten = shortDecimals(largestOf(values.map(asDouble)));
  const short = values.map((value) => Rational.from(shorten(value.toNumber())));
  const rows = equations.map((equation) => [
    valueAt(equation, (signal) => short[states.findIndex((port) => port.signal === signal)]),
    ...states.map(({ signal }) => equation.terms.find((term) => term.signal === signal)?.coefficient ?? Rational.ZERO),
  ]);
  const changes = eliminate(rows, states.map((port, i) => port.type === "real" ? roomOf(port, short[i]) : -1));
  return short.map((value, i) => value.add(changes[i]));
}

/** Moves an input onto the model's equations, if it has any: those at its step, and those on the next state. */
export function equationSolver(design: Design): Correction | undefined {
  const equations = equationsAmong(design.unbounded.constraints);
  const ports = design.model.inputs;
  const hard = design.requirements.filter(({ ofModel, timing, penalty }) =>
    ofModel && timing === "state" && penalty === undefined
  );
  const onStates = equationsAmong(hard.map(({ constraint }) => constraint)).map(({ value }) => value);
  if (equations.length + onStates.length === 0) return undefined;
  const tied = design.open.states.filter(({ signal }) =>
    onStates.some(({ terms }) => terms.some((term) => term.signal === signal))
  );
  return (state, input, stage) => {
    const reals = [...ports.keys()].filter((i) => ports[i].type === "real" && stage.inputs[i] === "free");
    const moved = (i: number, by: Rational, from = input): Value[] => from.with(i, asRational(from[i]).add(by));
    const all = [input, ...reals.map((i) => moved(i, NUDGE))].map((at) => signalsAt(design, [...state, ...at]));
    // The replay will say what is wrong with this point.
    if (!all.every((signals) => typeof signals !== "string")) return input;
    const [here, ...nudged] = all;
    const targets = aim(onStates, tied, tied.map(({ next }) => here.value(next)));
    const residuals = (at: ExactSignals): Rational[] => [
      ...equations.filter(({ when }) => here.holds(when)).map(({ value }) => at.linear(value)),
      ...tied.map(({ next }, i) => at.value(next).sub(targets[i])),
    ];
    const others = nudged.map(residuals);
    const rows = residuals(here).map((
      residual,
      i,
    ) => [residual, ...others.map((there) => there[i].sub(residual).div(NUDGE))]);
    const changes = eliminate(rows, reals.map((i) => roomOf(ports[i], asRational(input[i]))));
    return reals.reduce((from, i, j) => moved(i, changes[j], from), input);
  };
}
