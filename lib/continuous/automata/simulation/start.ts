// The options of `simulate`, and their checks.

import { NameTable } from "../../../model/names.ts";
import { checkChoice, checkCount, checkOptions, isRecord, showValue } from "../../../support/check.ts";
import { InputError } from "../../../support/errors.ts";
import { listNames, suggestName } from "../../../support/suggest.ts";
import { evaluateConstant } from "../../../maths/expr/constant.ts";
import type { InputSignal } from "../../run/input_signal.ts";
import { asNamed, Inputs, readVector } from "../../run/inputs.ts";
import { checkRunOptions, type RunOptions } from "../../run/options.ts";
import type { Transition } from "../../run/run_types.ts";
import { alphabetOf } from "../network/events.ts";
import type { Network } from "../network/network.ts";

/** Picks one of several enabled jumps of a component, which come in order of priority. It returns it, or its index. */
export type JumpChooser = (
  enabled: readonly Transition[],
  at: { readonly time: number; readonly state: Readonly<Record<string, number>> },
) => Transition | number;

/** An event, or input symbol, at a time. */
export interface TimedEvent {
  /** When it occurs. */
  readonly time: number;
  /** Its name, as in the `on` of jumps. */
  readonly name: string;
}

/** Options of `Automaton.simulate`. */
export interface AutomatonRunOptions<State extends string = string, Input extends string = string>
  extends Omit<RunOptions, "until"> {
  /** The time to simulate to. With `events` it defaults to the time of the last. */
  readonly until?: number;
  /** The mode to start in; in a composition, modes by component. Default: from the initial set, or the only mode. */
  readonly mode?: string | Readonly<Record<string, string>>;
  /** The state to start in, by name or as a list in declared order. Default: from the initial set. */
  readonly state?: { readonly [Name in State]?: number } | readonly number[];
  /** Each input over time, by name or as a list in declared order. */
  readonly input?: { readonly [Name in Input]?: InputSignal } | readonly InputSignal[];
  /** Events for the jumps that wait for one. Bare names make a word, read one symbol for each unit of time. */
  readonly events?: readonly (string | TimedEvent)[];
  /** Whether an event that no jump takes is passed over. By default it blocks the run. */
  readonly ignoreUnexpectedEvents?: boolean;
  /** How to choose among the enabled jumps of a component. Default: `priority`. */
  readonly policy?: "priority" | "random" | JumpChooser;
  /** The seed of the policy `random`. Default: 0. */
  readonly seed?: number;
  /** Whether a strict guard at the edge of an invariant counts as its closure. If not, it blocks. Default: true. */
  readonly closeStrictGuards?: boolean;
}

/** Checked options. A mode of -1 is left to the initial set. */
export interface Start {
  readonly options: AutomatonRunOptions & RunOptions;
  readonly modes: readonly number[];
  readonly inputs: Inputs;
  /** One with no name stands for any event that a jump can take. */
  readonly events: readonly { readonly time: number; readonly name?: string }[];
}

const FLAGS = ["ignoreUnexpectedEvents", "closeStrictGuards"] as const;
const KEYS = ["mode", "state", "input", "events", "policy", "seed", ...FLAGS];

/** Values by any unambiguous name, as values by the names that results use. */
function byOwnNames(
  kind: string,
  values: unknown,
  names: readonly string[],
  fullNames = names,
): Record<string, unknown> {
  const given = asNamed(kind, values, names);
  if (!isRecord(given)) throw new InputError(`The ${kind} must be given as values by name, but is ${showValue(given)}`);
  let table: NameTable | undefined;
  return Object.fromEntries(
    Object.entries(given).map(([name, value]) => {
      if (names.includes(name)) return [name, value];
      table ??= new NameTable(fullNames);
      return [names[fullNames.indexOf(table.resolve(name, kind, {}, InputError))], value];
    }),
  );
}

/** The position of each component's mode, or -1 where none is given. */
export function readModes({ parts }: Network, given: AutomatonRunOptions["mode"] = {}): number[] {
  const components = parts.map(({ name }) => name);
  const listed = typeof given !== "string" ? undefined : parts.length === 1 ? [given] : given.split(", ");
  if (listed && listed.length !== parts.length) {
    throw new InputError(`A mode of this composition has ${parts.length} parts, but got ${showValue(given)}`, {
      hint: `Give them by component: ${listNames(components)}`,
    });
  }
  const byComponent = new Map(Object.entries(listed ? {} : byOwnNames("component", given, components)));
  return parts.map(({ name, modeIndex, system }, c) => {
    const mode = listed?.[c] ?? byComponent.get(name);
    const index = mode === undefined ? -1 : modeIndex.get(mode as string) ?? system?.named(String(mode))?.index;
    if (index !== undefined) return index;
    throw new InputError(`${name} has no mode ${showValue(mode)}`, {
      hint: suggestName(String(mode), modeIndex.keys()),
    });
  });
}

/** The given state, filled up from the parts of the initial set that are in use. */
export function readState(network: Network, given: unknown, initial: readonly number[]): Float64Array {
  const { parts, states, fullStates } = network;
  const values = byOwnNames("state", given ?? {}, states, fullStates);
  parts.forEach((part, c) => {
    for (const { target, expr, place } of part.initial[initial[c]]?.state ?? []) {
      const name = states[part.offset + part.states.indexOf(target)];
      if (!Object.hasOwn(values, name)) values[name] = evaluateConstant(expr, part.params, place).toNumber();
    }
  });
  return readVector("state", values, states);
}

function readEvents(network: Network, given: AutomatonRunOptions["events"], start: number): TimedEvent[] {
  if (given === undefined) return [];
  if (!Array.isArray(given)) throw new InputError(`events must be an array, but is ${showValue(given)}`);
  const alphabet = alphabetOf(network.source);
  let previous = start;
  return given.map((entry: string | TimedEvent, k) => {
    const event = typeof entry === "string" ? { time: previous + 1, name: entry } : entry;
    checkOptions(`Event ${k}`, event, ["time", "name"]);
    if (!alphabet.includes(event.name)) {
      throw new InputError(`No jump waits for the event ${showValue(event.name)}`, {
        hint: suggestName(String(event.name), alphabet),
      });
    }
    if (!(Number.isFinite(event.time) && event.time >= previous)) {
      throw new InputError(`The time of event ${k} must be ${previous} or later, but is ${showValue(event.time)}`);
    }
    previous = event.time;
    return event;
  });
}

function readInputs(network: Network, given: unknown, options: RunOptions): Inputs {
  const ports = network.source.inputs.map((port) =>
    !port.values ? port.name : {
      name: port.name,
      isDiscrete: true,
      encode: (value: unknown) => network.encode(port, value),
      expected: `one of ${listNames(port.values.map(String))}`,
    }
  );
  const { inputs } = network.source;
  const names = inputs.map(({ name }) => name);
  const fullNames = inputs.map(({ name, to: [first, second] }) =>
    second ? name : `${network.parts[first.component].name}.${first.port}`
  );
  const params = new Map(Array.from(network.params, ([name, value]) => [name, value.toNumber()]));
  return new Inputs(
    ports,
    byOwnNames("input", given ?? {}, names, network.source.isComposition ? fullNames : names),
    params,
    options,
  );
}

/** Checks the options of a run. */
export function readStart(network: Network, given: AutomatonRunOptions): Start {
  if (!isRecord(given as unknown)) checkOptions("simulate", given, KEYS);
  const start = given.start ?? 0;
  const events = readEvents(network, given.events, start);
  const options = { ...given, until: given.until ?? (given.events && (events.at(-1)?.time ?? start))! };
  checkRunOptions(options, KEYS);
  if (typeof given.policy !== "function") checkChoice("policy", given.policy, ["priority", "random"], " or a function");
  for (const flag of FLAGS) checkChoice(flag, given[flag], [true, false]);
  if (given.seed !== undefined) checkCount("seed", given.seed);
  return { options, modes: readModes(network, given.mode), inputs: readInputs(network, given.input, options), events };
}
