// The parameters of a law, from the options of `explicitMpc`.

import { Rational } from "../../../maths/numeric/rational.ts";
import type { Port } from "../../../model/ports.ts";
import { resolvePort } from "../../../model/values.ts";
import { checkCount, checkOptions, isRecord, showValue } from "../../../support/check.ts";
import { firstRepeat } from "../../../support/collections.ts";
import { InputError } from "../../../support/errors.ts";
import { entriesOf } from "../../mpc/problem/by_step.ts";
import type { ControlProblem } from "../../mpc/problem/problem.ts";
import type { Stage } from "../../mpc/problem/stages.ts";
import { centerOf, type LawParameter } from "../parameters.ts";

/**
 * The values that a parameter may take: `[lower, upper]`, or `true` for the bounds of its signal. With `steps`, there is
 * one parameter for each of that many steps, and the last is held. Default: one step.
 */
export type ParameterRange =
  | true
  | readonly [number, number]
  | { readonly range?: readonly [number, number]; readonly steps?: number };

/** What a law depends on, beside the states and any previous inputs. Each parameter adds a dimension to its regions. */
export interface ParameterChoice {
  /** Targets of weighted states, inputs or outputs, by name. */
  readonly reference?: Readonly<Record<string, ParameterRange>>;
  /** Inputs that are known and not chosen, by name. */
  readonly forecast?: Readonly<Record<string, ParameterRange>>;
  /** The measured states that the law must cover. Default: their bounds, or all values if those are soft. */
  readonly state?: Readonly<Record<string, readonly [number, number]>>;
}

type Uncentred = Omit<LawParameter, "center">;
type Range = Pick<Port, "lower" | "upper">;

function readRange(label: string, port: Port, range: unknown): Range {
  if (range === undefined || range === true) return { lower: port.lower, upper: port.upper };
  if (port.type === "boolean") throw new InputError(`${label} is Boolean, and takes no range`);
  if (
    !Array.isArray(range) || range.length !== 2 || !range.every((end) => typeof end === "number") ||
    !(range[0] < range[1])
  ) {
    throw new InputError(`The range of ${label} must be [lower, upper] with lower < upper, but is ${showValue(range)}`);
  }
  const [lower, upper] = range.map((end) => Number.isFinite(end) ? Rational.from(end) : undefined);
  return { lower, upper };
}

/** The ports that the keys of one part of `parameters` name. */
function namedPorts(problem: ControlProblem, kind: keyof ParameterChoice, given: unknown = {}): [Port, unknown][] {
  const { flat } = problem.model;
  const ports =
    { state: flat.states, forecast: flat.inputs, reference: [...flat.states, ...flat.inputs, ...flat.outputs] }[kind];
  const what = { state: "state", forecast: "input", reference: "state, input or output" }[kind];
  return entriesOf(`parameters.${kind}`, given).map(([name, value]) => {
    const fullName = resolvePort(flat, ports, name, what);
    return [ports.find((port) => port.fullName === fullName)!, value];
  });
}

function stateParameters(problem: ControlProblem, given: unknown): Uncentred[] {
  const ranges = new Map(namedPorts(problem, "state", given));
  return problem.model.states.map((port, i) => {
    const isFree = problem.boundPrices[i] !== undefined && !ranges.has(port);
    const range = isFree ? {} : readRange(`the state "${port.name}"`, port, ranges.get(port));
    return { name: port.fullName, kind: "state", signal: port.fullName, step: 0, type: port.type, ...range };
  });
}

function previousParameters(problem: ControlProblem): Uncentred[] {
  return problem.model.inputs.filter(({ signal }) => problem.limitsChangeOf(signal))
    .map(({ fullName, type, lower, upper }) => (
      { name: `${fullName}_previous`, kind: "previousInput", signal: fullName, step: 0, type, lower, upper }
    ));
}

function signalParameters(
  problem: ControlProblem,
  stages: readonly Stage[],
  kind: "reference" | "forecast",
  given: unknown,
): Uncentred[] {
  return namedPorts(problem, kind, given).flatMap(([port, value]) => {
    const label = `the ${kind} of "${port.name}"`;
    if (isRecord(value)) checkOptions(label, value, ["range", "steps"]);
    const { range, steps = 1 } = isRecord(value) ? value : { range: value };
    checkCount(`The steps of ${label}`, steps, 1);
    const isWeighed = ({ terms }: Stage): boolean =>
      terms.some(({ name, rows }) =>
        name !== "inputRateWeight" && rows.some(({ value }) => value.terms.some(({ signal }) => signal === port.signal))
      );
    const most = kind === "forecast" ? problem.horizon : stages.findLastIndex(isWeighed) + 1;
    if (most === 0) {
      throw new InputError(`No weight reads "${port.name}", so its reference would have no effect`, {
        hint: "Weigh it. For an input that is known and not chosen, use forecast",
      });
    }
    if (steps > most) throw new InputError(`A plan reads ${label} at ${most} steps only, but ${steps} are asked for`);
    const isFixed = kind === "forecast"
      ? typeof stages[0].inputs[problem.model.inputs.indexOf(port)] !== "string"
      : stages[0].targets.some(({ signal }) => signal === port.signal);
    if (isFixed) throw new InputError(`A value is given for ${label}, which is also among the parameters`);
    return Array.from({ length: steps }, (_, step): Uncentred => ({
      name: `${port.fullName}_${kind}${steps > 1 ? `_${step}` : ""}`,
      kind,
      signal: port.fullName,
      step,
      type: kind === "forecast" ? port.type : "real",
      ...readRange(label, port, range),
    }));
  });
}

/** The states, the previous inputs that matter, and the references and forecasts that are asked for. */
export function chooseParameters(
  problem: ControlProblem,
  stages: readonly Stage[],
  choice: ParameterChoice = {},
): LawParameter[] {
  checkOptions("parameters", choice, ["reference", "forecast", "state"]);
  const parameters = [
    ...stateParameters(problem, choice.state),
    ...previousParameters(problem),
    ...signalParameters(problem, stages, "reference", choice.reference),
    ...signalParameters(problem, stages, "forecast", choice.forecast),
  ];
  const repeat = firstRepeat(parameters, ({ name }) => name);
  if (repeat) throw new InputError(`Two parameters of the law would have the name "${repeat.name}"`);
  const { signals } = problem.flat;
  const targetOf = ({ signal }: Uncentred): number | undefined =>
    stages[0].targets.find((target) => signals[target.signal].name === signal)?.value;
  const centred = parameters.map((it) => ({ ...it, center: it.type === "real" ? centerOf(it, targetOf(it)) : 0 }));
  if (parameters.length > 0) return centred;
  throw new InputError("The model has no state, so its law would depend on nothing", {
    hint: "Make a reference or a forecast one of the parameters",
  });
}
