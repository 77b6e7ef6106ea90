// Weights and references, as the formulas whose norms make up the cost.

import { constantLinear, scaleLinear, signalLinear, subtractLinear } from "../../../discrete/dha/lowering/algebra.ts";
import type { Dha } from "../../../discrete/dha/dha.ts";
import type { FlatModel, Linear } from "../../../discrete/dha/flat.ts";
import type { Port } from "../../../model/ports.ts";
import { lower } from "../../../discrete/dha/lowering/lower.ts";
import { resolvePort, type Values } from "../../../model/values.ts";
import { isRecord, showValue } from "../../../support/check.ts";
import { InputError } from "../../../support/errors.ts";
import { substitute } from "../../../discrete/mld/encoding/program.ts";
import { Rational } from "../../../maths/numeric/rational.ts";
import type { MpcOptions, MpcReference } from "../options.ts";
import { checkPrice, entriesOf, portsOf, readFormula, sourceOverPorts } from "./requirements.ts";

/** The rows of one weight matrix. Its norm is one term of the cost. */
export interface Norm {
  readonly name: WeightName;
  readonly rows: readonly Linear[];
}

const WEIGHED = {
  stateWeight: "states",
  inputWeight: "inputs",
  outputWeight: "outputs",
  terminalWeight: "states",
} as const;

type WeightName = keyof typeof WEIGHED;

/** A key of a weight, as a formula over the positions of the ports. */
function readRow(model: Dha, name: WeightName, key: string): Linear {
  const { flat } = model, place = { block: name, formula: key }, ports = portsOf(flat);
  const definition = { expr: readFormula(model, key, { block: name }), place };
  const signals = [{ name: "weighted row", type: "real", role: "auxiliary", definition, place } as const];
  const row = lower(sourceOverPorts(flat, { signals }, true), new Map()).signals[ports.length].definition;
  if (row.kind !== "linear" || row.value.terms.some(({ signal }) => !ports[signal])) {
    throw new InputError("A weight needs an affine formula", { place, hint: "Make it an output of the model" });
  }
  const allowed: readonly Port[] = flat[WEIGHED[name]];
  const stranger = row.value.terms.find(({ signal }) => !allowed.includes(ports[signal]));
  if (stranger) throw new InputError(`"${ports[stranger.signal].name}" is not among the ${WEIGHED[name]}`, { place });
  return row.value;
}

/** The weight matrices that are given, over the positions of the ports. */
export function readWeights(model: Dha, options: MpcOptions): Norm[] {
  return (Object.keys(WEIGHED) as WeightName[]).flatMap((name) => {
    const { [name]: given = {} } = options, ports: readonly Port[] = model.flat[WEIGHED[name]];
    if (Array.isArray(given)) {
      throw new InputError(`${name} takes an object of numbers by name or formula, but got ${showValue(given)}`, {
        hint: 'Write each row of a matrix as a formula, as in { x1: 2, "x1 - 3*x2": 1 }',
      });
    }
    const entries = typeof given === "number"
      ? ports.filter(({ type }) => type === "real").map((port) => [port.name, given] as const)
      : entriesOf(name, given);
    const rows = entries.map(([key, weight]) => {
      checkPrice(`${name} of "${key}"`, weight);
      return scaleLinear(readRow(model, name, key), Rational.from(weight));
    }).filter(({ terms, constant }) => terms.length > 0 || constant.sign !== 0);
    return rows.length > 0 ? [{ name, rows }] : [];
  });
}

/** A weight of one number leaves Booleans out, which is easy to overlook when that leaves nothing. */
export function unweighedWarnings({ flat }: Dha, options: MpcOptions): string[] {
  return (Object.keys(WEIGHED) as WeightName[]).flatMap((name) => {
    const given = options[name], ports: readonly Port[] = flat[WEIGHED[name]];
    if (typeof given !== "number" || given === 0 || ports.some(({ type }) => type === "real")) return [];
    const remedy = ports.length > 0 ? `. Weigh a Boolean by name, as in { "${ports[0].name}": ${given} }` : "";
    return [`${name} has no effect: one number weighs the real ${WEIGHED[name]}, and there are none${remedy}`];
  });
}

/** The target of each port at one step. */
export function targetsAt(model: FlatModel, reference: MpcReference, step: number, measured: Values): number[] {
  const targets: unknown = typeof reference === "function" ? reference(step, measured) : reference;
  if (!isRecord(targets)) {
    throw new InputError(`A reference is an object of targets by name, but got ${showValue(targets)}`);
  }
  const ports = portsOf(model), values = ports.map(() => 0);
  for (const [name, given] of Object.entries(targets)) {
    const fullName = resolvePort(model, ports, name, "state, input or output");
    const target: unknown = Array.isArray(given) ? given[Math.min(step, given.length - 1)] : given;
    if (typeof target !== "boolean" && !Number.isFinite(target)) {
      throw new InputError(`The reference of "${name}" at step ${step} is ${showValue(target)}, not a finite number`);
    }
    values[ports.findIndex((port) => port.fullName === fullName)] = Number(target);
  }
  return values;
}

/** The norms that count at one step, over the model's signals and with the targets taken off. */
export function normsAt(
  model: FlatModel,
  weights: readonly Norm[],
  targets: readonly number[],
  isLast: boolean,
): Norm[] {
  const ports = portsOf(model);
  const error = (port: number): Linear =>
    subtractLinear(signalLinear(ports[port].signal), constantLinear(Rational.from(targets[port])));
  return weights.filter(({ name }) => (name === "terminalWeight") === isLast)
    .map(({ name, rows }) => ({ name, rows: rows.map((row) => substitute(row, error)) }));
}
