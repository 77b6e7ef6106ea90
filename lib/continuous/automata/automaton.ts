import type { ParameterValues } from "../../model/parameters.ts";
import { Displayable, type View } from "../../support/display/view.ts";
import { Budget, WORK_OPTIONS, type WorkOptions } from "../../support/budget.ts";
import { checkCount, checkOptions } from "../../support/check.ts";
import { InputError } from "../../support/errors.ts";
import { formatFormula } from "../../maths/expr/format.ts";
import { checkName } from "../../maths/expr/tokenize.ts";
import type { Run } from "../run/run.ts";
import type { SignalValue } from "../run/run_types.ts";
import { type ExecutionOptions, listExecutions, nextModes } from "./simulation/executions.ts";
import { findOrigin } from "./simulation/initial.ts";
import { Network } from "./network/network.ts";
import { withParameterValues } from "./building/parameters.ts";
import { choiceOf } from "./simulation/policy.ts";
import { allModes, countModes, explicitProduct, productJumps } from "./network/product.ts";
import { Program } from "./simulation/program.ts";
import { Simulation } from "./simulation/simulation.ts";
import { type AutomatonSource, sourceOf, textOf } from "./source.ts";
import { alphabetOf, emittedBy, eventWarnings } from "./network/events.ts";
import { type AutomatonRunOptions, readModes, readStart, type Start } from "./simulation/start.ts";
import { viewOfNetwork } from "./view.ts";
import { type Model, wrongModel } from "../../model/model.ts";

/** A jump of an automaton, or of the product of a composition, in words. */
export interface JumpListing {
  /** The mode that it leaves. */
  readonly from: string;
  /** The mode that it enters. */
  readonly to: string;
  /** Its guard. */
  readonly guard: string;
  /** The formula of each state that it sets. */
  readonly reset: Readonly<Record<string, string>>;
  /** The event that it waits for, if any. */
  readonly on: string | undefined;
  /** The events that it emits, if any. */
  readonly emit?: readonly string[];
  /** False if it waits for the end of the invariant as well as for its guard. */
  readonly urgent?: false;
}

/** Options of `Automaton.product`. */
export interface ProductOptions extends WorkOptions {
  /** The most modes that it may have. Default: 1024. */
  readonly maxModes?: number;
}

/** A state, input or output of an automaton. */
export interface AutomatonPort {
  /** The name that results use as their key. In a composition it has a prefix only where it needs one. */
  readonly name: string;
  /** The values that it can take, if it is discrete or Boolean. */
  readonly values?: readonly SignalValue[];
}

const MOST_PROGRAMS = 16;

function portOf({ name, values }: AutomatonPort): AutomatonPort {
  return values ? { name, values } : { name };
}

/** A continuous-time hybrid automaton, from `automaton`, `complementarity` or `composeAutomata`. It never changes. */
export class Automaton<State extends string = string, Input extends string = string> extends Displayable
  implements Model {
  /**
   * The model with its names resolved.
   * @internal
   */
  readonly network: Network;
  readonly #programs = new Map<string, Program>();

  /**
   * Made by the builders.
   * @internal
   */
  constructor(source: AutomatonSource) {
    super();
    this.network = new Network(source);
  }

  /**
   * The model as it was written.
   * @internal
   */
  get source(): AutomatonSource {
    return this.network.source;
  }

  /** Its name, which is the prefix of its variables in a composition. */
  get name(): string {
    return this.source.name;
  }

  /** The continuous states. */
  get states(): readonly AutomatonPort[] {
    return this.network.states.map((name) => ({ name }));
  }

  /** The inputs that are not connected. */
  get inputs(): readonly AutomatonPort[] {
    return this.source.inputs.map(portOf);
  }

  /** The outputs. */
  get outputs(): readonly AutomatonPort[] {
    return this.source.outputs.map(portOf);
  }

  /** The names of the states and then of the continuous inputs. */
  get coordinates(): string[] {
    return [...this.states, ...this.inputs.filter(({ values }) => !values)].map(({ name }) => name);
  }

  /** The same as `coordinates`. */
  get variables(): string[] {
    return this.coordinates;
  }

  /** What was read in a way that the author may not expect. */
  get warnings(): readonly string[] {
    const { source } = this;
    return [...[...source.components, source].flatMap(({ warnings = [] }) => warnings), ...eventWarnings(source)];
  }

  /** The events that jumps wait for: the input alphabet of a finite automaton. */
  get events(): readonly string[] {
    return alphabetOf(this.source);
  }

  /** The events that jumps emit. */
  get emits(): readonly string[] {
    return emittedBy(this.source);
  }

  /** The names of its components. */
  get components(): readonly string[] {
    return this.source.components.map(({ name }) => name);
  }

  /** The value of each parameter. */
  get params(): Readonly<Record<string, number>> {
    return Object.fromEntries(Array.from(this.network.params, ([name, value]) => [name, value.toNumber()]));
  }

  /** How many modes it has: for a composition, the product of its components' counts. Over 8 pairs count as 2^n. */
  get modeCount(): bigint {
    return countModes(this.network);
  }

  /** The same model under another name, so that it can stand twice in one composition. */
  named(name: string): Automaton<State, Input> {
    checkName(name, { block: this.name });
    const { source } = this;
    return new Automaton(source.isComposition ? { ...source, name } : sourceOf({ ...source.components[0], name }));
  }

  /** The same model with other values for some parameters. */
  withParams(params: ParameterValues): Automaton<State, Input> {
    return new Automaton(withParameterValues(this.source, params));
  }

  /** Runs the model. The run says why it ended, and holds the trajectory up to there. */
  simulate(options: AutomatonRunOptions<State, Input>): Run {
    const start = readStart(this.network, options);
    const program = this.#programFor(start);
    return new Simulation(program, start, findOrigin(program, start), choiceOf(options)).run();
  }

  /** One run for each way to choose among initial modes and enabled jumps, cut off after `depth` jumps. */
  executions(options: ExecutionOptions<State, Input>): Run[] {
    return listExecutions(this.network, options, (start) => this.#programFor(start));
  }

  /** The modes that an event can lead to from a mode, whatever the guards: the transition function of a finite automaton. */
  next(mode: string | Readonly<Record<string, string>>, event: string): string[] {
    return nextModes(this.network.listed, this.#readAllModes(mode), event);
  }

  /** The names of the modes, one at a time, so that a composition may have any number. */
  *modes(): Generator<string> {
    for (const modes of allModes(this.network.listed)) yield this.network.label(modes);
  }

  /** The jumps out of a mode, one at a time. In a composition they include those of several components at once. */
  *jumpsFrom(mode: string | Readonly<Record<string, string>>): Generator<JumpListing> {
    for (
      const { from, to, guard, reset, on, emit = [], urgent } of productJumps(
        this.network.listed,
        this.#readAllModes(mode),
      )
    ) {
      yield {
        from,
        to,
        guard: textOf(guard),
        reset: Object.fromEntries(reset.map((it) => [it.target, textOf(it)])),
        on,
        ...emit.length > 0 && { emit },
        ...urgent === false && { urgent },
      };
    }
  }

  /** The composition as a single automaton that lists every combination of modes. */
  product(options: ProductOptions = {}): Automaton<State, Input> {
    checkOptions("product", options, ["maxModes", ...WORK_OPTIONS]);
    const { maxModes = 1024 } = options;
    checkCount("maxModes", maxModes, 1);
    const budget = new Budget(options, {}, this.name);
    return budget.run(() => new Automaton(sourceOf(explicitProduct(this.network, maxModes))));
  }

  /** Its modes and jumps, or for a composition its components and wires. */
  override view(): View {
    const view = viewOfNetwork(this.network);
    return { ...view, notes: [...view.notes ?? [], ...this.warnings] };
  }

  #readAllModes(mode: AutomatonRunOptions["mode"]): number[] {
    const modes = readModes(this.network, mode);
    if (modes.includes(-1)) throw new InputError(`No mode is given for ${this.components[modes.indexOf(-1)]}`);
    return modes;
  }

  #programFor({ inputs: { signals } }: Start): Program {
    const key = signals.map(({ kind, formula }) => formula ? formatFormula(formula) : kind === "held").join(";");
    if (!this.#programs.has(key)) {
      if (this.#programs.size >= MOST_PROGRAMS) this.#programs.clear();
      this.#programs.set(key, new Program(this.network, signals));
    }
    return this.#programs.get(key)!;
  }
}

/** Refuses anything but a built automaton. */
export function checkAutomaton(owner: string, model: unknown): asserts model is Automaton {
  if (model instanceof Automaton) return;
  throw wrongModel(
    owner,
    "a continuous-time automaton",
    model,
    "Make one with automaton, complementarity or composeAutomata",
  );
}
