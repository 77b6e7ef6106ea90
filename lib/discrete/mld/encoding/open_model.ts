// Flat models as the encoder wants them: with no loop, and refused if their equations would not say what they do.

import { constantLinear, iff, signalLinear, subtractLinear, TRUE } from "../../dha/lowering/algebra.ts";
import { checkDha, type Dha } from "../../dha/dha.ts";
import type { Constraint, FlatMode, FlatModel, Linear, Logic, Signal } from "../../dha/flat.ts";
import type { Port } from "../../../model/ports.ts";
import { loopPath, schedule } from "../../dha/lowering/schedule.ts";
import { checkpoint } from "../../../support/budget.ts";
import { InputError, ModelError } from "../../../support/errors.ts";
import { Polyhedron } from "../../../maths/geometry/sets/polyhedron.ts";
import { Pwa } from "../../pwa/pwa.ts";
import { checkWellPosed } from "../../pwa/well_posedness/well_posed.ts";
import { Mld } from "../mld.ts";
import { substitute } from "./program.ts";
import { halfspaceOf } from "./regions.ts";

/** Regions and cuts can be very many, so each search for them stops after this long unless the user says otherwise. */
export const DEFAULT_SECONDS = 60;

/** A model whose loops are cut: each cut signal is one more input, and a constraint ties it to its definition. */
export interface OpenModel extends FlatModel {
  /** The cut signals. They are the last of the inputs. */
  readonly cuts: readonly Port[];
  /** The constraints that close the loops. They are the last of the constraints. */
  readonly closures: readonly Constraint[];
}

/** The automaton of a model. */
export function automatonOf(owner: string, model: unknown): Dha {
  if (model instanceof Mld) {
    throw new InputError(`${owner} takes an automaton or a PWA model, but got an MLD model`, {
      hint: "Pass the model that toMld was given",
    });
  }
  const automaton: unknown = model instanceof Pwa ? model.model : model;
  checkDha(owner, automaton);
  return automaton;
}

function closuresOf({ type }: Signal, cut: number, copy: number, label: string): Constraint[] {
  if (type === "boolean") {
    return [{ kind: "logic", label, value: iff({ kind: "signal", signal: cut }, { kind: "signal", signal: copy }) }];
  }
  return [[cut, copy], [copy, cut]].map(([a, b]) => (
    { kind: "inequality", label, when: TRUE, value: subtractLinear(signalLinear(a), signalLinear(b)), strict: false }
  ));
}

/** Cuts every loop. Signals keep their positions. */
export function openModel(model: FlatModel): OpenModel {
  const signals = [...model.signals];
  const cuts: Port[] = [];
  const closures: Constraint[] = [];
  for (const group of schedule(model)) {
    for (const cut of group.cuts) {
      const signal = signals[cut];
      const { name } = signal;
      const copy = signals.push({ ...signal, name: `${name} around the loop`, role: "derived" }) - 1;
      signals[cut] = { ...signal, definition: { kind: "free" } };
      cuts.push({ name, fullName: name, type: signal.type === "real" ? "real" : "boolean", signal: cut });
      closures.push(...closuresOf(signal, cut, copy, `the loop ${loopPath(model, group)}`));
    }
  }
  const inputs = [...model.inputs, ...cuts];
  const constraints = [...model.constraints, ...closures];
  return { ...model, signals, inputs, constraints, cuts, closures };
}

/** The Boolean signals that a formula forces, each with its value. */
export function forcedBy(logic: Logic, truth = true, found: Map<number, boolean> = new Map()): Map<number, boolean> {
  if (logic.kind === "signal") found.set(logic.signal, truth);
  else if (logic.kind === "not") forcedBy(logic.args[0], !truth, found);
  else if (logic.kind === (truth ? "and" : "or")) { for (const arg of logic.args) forcedBy(arg, truth, found); }
  return found;
}

/** Whether no point gives these events these truths, even if the signals that they read were all free. */
export function contradict(signals: readonly Signal[], truths: readonly (readonly [number, boolean])[]): boolean {
  const coordinates = new Map<number, number>();
  const coordinate = (signal: number): Linear =>
    signalLinear(coordinates.get(signal) ?? coordinates.set(signal, coordinates.size).size - 1);
  const sides = truths.flatMap(([signal, truth]) => {
    const { definition } = signals[signal];
    if (definition.kind !== "threshold") return [];
    const value = substitute(definition.value, coordinate);
    const side = halfspaceOf(value, coordinates.size, definition.strict);
    return [truth ? side : side.complement];
  });
  return new Polyhedron(coordinates.size, sides).isEmpty();
}

/** The interval, in doubles, to which these truths confine each real signal that an event compares with a constant. */
function boxOf(signals: readonly Signal[], truths: ReadonlyMap<number, boolean>): Map<number, [number, number]> {
  const box = new Map<number, [number, number]>();
  for (const [event, truth] of truths) {
    const { definition } = signals[event];
    if (definition.kind !== "threshold" || definition.value.terms.length > 1) continue;
    const { constant, terms: [{ signal, coefficient }] } = definition.value;
    const level = constant.neg().div(coefficient).toNumber();
    const [lower, upper] = box.get(signal) ?? [-Infinity, Infinity];
    box.set(signal, coefficient.sign > 0 === truth ? [Math.max(lower, level), upper] : [lower, Math.min(upper, level)]);
  }
  return box;
}

/** Whether each two modes exclude each other by their own conditions, which takes no enumeration to see. */
function plainlyExclusive(signals: readonly Signal[], modes: readonly FlatMode[]): boolean {
  const forced = modes.map(({ when }) => forcedBy(when));
  const boxes = forced.map((truths) => boxOf(signals, truths));
  const exclude = (i: number, j: number): boolean => {
    // Rounding keeps order, so intervals that are apart in doubles are apart exactly.
    for (const [signal, [lower, upper]] of boxes[i]) {
      const other = boxes[j].get(signal);
      if (other && (other[1] < lower || upper < other[0])) return true;
    }
    checkpoint();
    const first = [...forced[i]];
    return first.some(([signal, truth]) => forced[j].get(signal) === !truth) ||
      contradict(signals, [...first, ...forced[j]]);
  };
  return forced.every((_, i) => forced.every((_, j) => j >= i || exclude(i, j)));
}

/**
 * Refuses a model that has a loop and is not well-posed, or whose modes disagree on a set with an interior: a solver
 * would pick whichever answer suits it. Returns warnings of overlaps that are only boundaries.
 */
export function checkSingleValued(
  owner: string,
  model: unknown,
  open: OpenModel,
  timeLimit: number = DEFAULT_SECONDS,
): string[] {
  const hasLoop = open.cuts.length > 0;
  const mayOverlap = open.signals.some(({ definition }) =>
    definition.kind === "selector" && !plainlyExclusive(open.signals, definition.modes)
  );
  if (!hasLoop && !mayOverlap) return [];
  const { gaps, overlaps, singularLoops, pwa } = checkWellPosed(model as Dha, { timeLimit });
  const [fault] = hasLoop
    ? [...overlaps, ...singularLoops, ...gaps]
    : overlaps.filter(({ polyhedron }) => polyhedron.dimension >= pwa.layout.dimension);
  if (!fault) return overlaps.map(({ message }) => `Modes disagree on a boundary. ${message}`);
  const cause = hasLoop ? `${open.closures[0].label} needs the model to be well-posed` : "modes must not disagree";
  throw new ModelError(`For ${owner}, ${cause}. ${fault.message}`, {
    place: { block: open.name },
    hint: `checkWellPosed(model) lists every fault${
      hasLoop ? "" : ', and build({ overlap: "first" }) lets the first mode win'
    }`,
    cause: fault,
  });
}

/** The bounds of a state or an input, as constraints on its signal. */
export function boundConstraints({ name, signal, lower, upper }: Port): Constraint[] {
  const variable = signalLinear(signal);
  const bound = (text: string, value: Linear): Constraint => (
    { kind: "inequality", label: `the bound ${name} ${text}`, when: TRUE, value, strict: false }
  );
  return [
    ...(lower ? [bound(`>= ${lower.toNumber()}`, subtractLinear(variable, constantLinear(lower)))] : []),
    ...(upper ? [bound(`<= ${upper.toNumber()}`, subtractLinear(constantLinear(upper), variable))] : []),
  ];
}
