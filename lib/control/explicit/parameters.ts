// What a law is a function of: the states, and any previous inputs, references and forecasts.

import { Dha } from "../../discrete/dha/dha.ts";
import { nameExpr, numberExpr } from "../../maths/expr/ast.ts";
import { Rational } from "../../maths/numeric/rational.ts";
import type { Port, Ports } from "../../model/ports.ts";
import type { SourceSignal } from "../../model/source.ts";
import { nameList, readValues, resolvePort, type Values } from "../../model/values.ts";
import { checkCount, isList, isRecord, showValue } from "../../support/check.ts";
import { InputError } from "../../support/errors.ts";
import type { MpcSituation } from "../mpc/options.ts";
import { entriesOf, readSettings, type Setting } from "../mpc/problem/by_step.ts";
import { Formulas } from "../mpc/problem/formulas.ts";
import type { Frame } from "./partition/exact.ts";

/** One coordinate of a law. */
export interface LawParameter {
  /** The state's own name, or one such as `u_previous`, `x_reference` or `load_forecast_2`. */
  readonly name: string;
  /** What it stands for. */
  readonly kind: "state" | "previousInput" | "reference" | "forecast";
  /** The full name of the state, input or output that it belongs to. */
  readonly signal: string;
  /** How many steps ahead a reference or a forecast holds. The last one is held to the end of the horizon. */
  readonly step: number;
  /** Real or Boolean. */
  readonly type: "real" | "boolean";
  /** The least value that the law covers, if there is one. */
  readonly lower?: Rational;
  /** The greatest value that the law covers, if there is one. */
  readonly upper?: Rational;
  /** A typical value, from which it is measured where digits would otherwise be lost. */
  readonly center: number;
}

/** The values of a law's parameters other than the state, as `Controller.solve` takes them. */
export interface LawSignals<State = Values, Input = Values>
  extends Pick<MpcSituation<State, Input>, "step" | "reference" | "forecast" | "previousInput"> {}

/** The keys of `LawSignals` that hold values. */
export const SIGNAL_KINDS = ["reference", "forecast", "previousInput"] as const;

/**
 * The unit in which a quantity is measured while a law is worked out: a power of two, so that scaling is exact. Wide
 * bounds may give a signal's true size, or only stand for "no limit"; their square root serves in both cases.
 */
export function scaleOf({ lower, upper }: Pick<Port, "lower" | "upper">): number {
  const radius = lower && upper ? upper.sub(lower).toNumber() / 2 : 0;
  return radius > 0 ? 2 ** Math.round(Math.log2(Math.min(radius, Math.sqrt(radius)))) : 1;
}

/** The value of a quantity's range that is nearest to `wanted`. */
export function centerOf({ lower, upper }: Pick<Port, "lower" | "upper">, wanted = 0): number {
  const low = lower?.toNumber() ?? -Infinity;
  const high = upper?.toNumber() ?? Infinity;
  return Math.min(Math.max(wanted, low), high);
}

/** The units and the centres of some parameters. */
export function frameOf(parameters: readonly LawParameter[]): Frame {
  return { scales: parameters.map(scaleOf), origin: parameters.map((it) => it.center / scaleOf(it)) };
}

/** Whether an option is a function of the step, or has a list by name whose entries differ. */
export function changesByStep(option: unknown): boolean {
  return typeof option === "function" || (isRecord(option) && Object.values(option).some(hasDifferentEntries));
}

/** Whether something is a list of more than one value. */
export function hasDifferentEntries(values: unknown): boolean {
  return isList(values) && new Set(Array.from(values)).size > 1;
}

/** Says which of some values lies outside the range of its parameter, if any does. */
export function rangeMiss(
  parameters: readonly LawParameter[],
  values: readonly (number | undefined)[],
): string | undefined {
  const j = values.findIndex((value, i) => value !== undefined && centerOf(parameters[i], value) !== value);
  if (j < 0) return undefined;
  const { name, lower, upper } = parameters[j];
  return `The law covers ${name} from ${lower?.toNumber() ?? -Infinity} to ${
    upper?.toNumber() ?? Infinity
  }, but it is ${values[j]}`;
}

/** A parameter as a signal of a model. */
export function declareSignal(
  { name, type, lower, upper }: Pick<LawParameter, "name" | "type" | "lower" | "upper">,
  role: SourceSignal["role"],
): SourceSignal {
  return { name, type, role, place: {}, lower: lower && numberExpr(lower), upper: upper && numberExpr(upper) };
}

/** A model whose states are the parameters, so that sets of them have names. */
export function parameterModel(name: string, parameters: readonly LawParameter[]): Dha {
  const signals = parameters.map((it) => ({
    ...declareSignal(it, "state"),
    definition: { expr: nameExpr(it.name), place: {} },
  }));
  return new Dha({ name, parameters: [], signals, selectors: [], constraints: [], blocks: [], warnings: [] });
}

/** The states as numbers. Plain numbers under plain names are read directly, since exact reading is slow. */
export function readState(model: Ports, state: unknown): number[] {
  const { states } = model;
  const list = isList(state);
  if (list ? state.length === states.length : isRecord(state) && Object.keys(state).length === states.length) {
    const values = states.map(({ name }, i) => (state as Record<string, unknown>)[list ? i : name]);
    const isPlain = (value: unknown, i: number): boolean =>
      states[i].type === "real" ? Number.isFinite(value) : typeof value === "boolean";
    if (values.every(isPlain)) return values.map(Number);
  }
  return readValues(model, states, state, "state").map((it) => typeof it === "boolean" ? Number(it) : it.toNumber());
}

/** Reads the values of the parameters that are no states. */
export class SignalReader {
  readonly #formulas: Formulas;
  readonly #own: readonly (LawParameter & { readonly position: number })[];

  constructor(model: Dha, parameters: readonly LawParameter[]) {
    this.#formulas = new Formulas(model);
    this.#own = parameters.slice(model.states.length).map((parameter) => (
      { ...parameter, position: model.flat.signals.findIndex(({ name }) => name === parameter.signal) }
    ));
  }

  /** Their values, with `undefined` where none is given. `measured` goes to references that are functions. */
  read(signals: LawSignals, measured: () => Values): (number | undefined)[] {
    const { step: now = 0 } = signals;
    checkCount("step", now);
    const values = this.#own.map((): number | undefined => undefined);
    for (const kind of SIGNAL_KINDS.filter((it) => signals[it] !== undefined)) {
      const settingsAt = this.#settings(kind, signals[kind]);
      const state = typeof signals[kind] === "function" ? measured() : {};
      const own = this.#own.filter((it) => it.kind === kind);
      const present = settingsAt(now, state);
      // All inputs of the last step may be passed on, though only some matter.
      const isKnown = ({ signal }: Setting): boolean =>
        own.some((it) => it.position === signal || kind === "previousInput");
      const stranger = present.find((setting) => !isKnown(setting));
      if (stranger) throw this.#notAParameter(kind, this.#formulas.nameOf(stranger.signal));
      for (const parameter of own) {
        const settings = parameter.step === 0 ? present : settingsAt(now + parameter.step, state);
        const value = settings.find(({ signal }) => signal === parameter.position)?.value;
        if (parameter.type === "boolean" && value !== undefined && value !== 0 && value !== 1) {
          throw new InputError(`The ${kind} of "${parameter.signal}" must be true or false, but is ${value}`);
        }
        values[this.#own.indexOf(parameter)] = value;
      }
    }
    return values;
  }

  #settings(kind: typeof SIGNAL_KINDS[number], given: unknown): (step: number, measured: Values) => Setting[] {
    if (kind !== "previousInput") return readSettings(this.#formulas, kind, given);
    const { flat } = this.#formulas.model;
    const named = isList(given) ? nameList(flat.inputs.map(({ name }) => name), given, kind) : given;
    const settings = entriesOf(kind, named).map(([name, value]): Setting => {
      const fullName = resolvePort(flat, flat.inputs, name, "input");
      const number = value instanceof Rational ? value.toNumber() : typeof value === "boolean" ? Number(value) : value;
      if (!Number.isFinite(number)) {
        throw new InputError(`The ${kind} of "${name}" is ${showValue(value)}, not a finite number`);
      }
      return { signal: flat.inputs.find((port) => port.fullName === fullName)!.signal, value: number as number };
    });
    return () => settings;
  }

  #notAParameter(kind: string, name: string): InputError {
    return new InputError(`The law does not depend on the ${kind} of "${name}"`, {
      hint: kind === "previousInput"
        ? "It would with inputRateWeight or inputRateBounds"
        : `Pass parameters: { ${kind}: { ${name}: [lower, upper] } } to explicitMpc`,
    });
  }
}
