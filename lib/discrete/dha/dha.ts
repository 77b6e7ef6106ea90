import { Displayable, type View } from "../../support/display/view.ts";
import { isRecord } from "../../support/check.ts";
import { checkName } from "../../maths/expr/tokenize.ts";
import { type FlatModel, realVariables } from "./flat.ts";
import type { Port } from "../../model/ports.ts";
import { lower } from "./lowering/lower.ts";
import { NameTable } from "../../model/names.ts";
import { evaluateParameters, type ParameterValues, withParameterValues } from "../../model/parameters.ts";
import { type GivenPoint, nameResults, readPoint, type StepResult } from "./stepping/point.ts";
import type { Values } from "../../model/values.ts";
import { renameModel } from "./building/rename.ts";
import { simulate, type TrajectoryOptions } from "./stepping/simulate.ts";
import type { DhaSource } from "./source.ts";
import { solveAt } from "./stepping/step.ts";
import type { Trajectory } from "./stepping/trajectory.ts";
import { viewOfModel } from "./view.ts";
import { type Model, wrongModel } from "../../model/model.ts";

/** A discrete hybrid automaton, from `dha`, `compose` or `parseHysdel`. It never changes. */
export class Dha<State = Values, Input = Values, Output = Values, Name extends string = string> extends Displayable
  implements Model {
  /**
   * The model as it was written.
   * @internal
   */
  readonly source: DhaSource;
  /**
   * The model with its parameters folded in.
   * @internal
   */
  readonly flat: FlatModel;
  /** The value of each parameter. */
  readonly params: Readonly<Record<string, number>>;

  /**
   * Checks a source and lowers it.
   * @internal
   */
  constructor(source: DhaSource) {
    super();
    const params = evaluateParameters(source.parameters);
    const names = new NameTable(params.keys());
    this.source = source;
    this.flat = lower(source, params);
    this.params = Object.fromEntries(
      source.parameters.map(({ name }) => [names.shortest(name), params.get(name)!.toNumber()]),
    );
  }

  /** The model's name, which is the prefix of its signals in a composition. */
  get name(): Name {
    return this.source.name as Name;
  }

  /** The states, in order of declaration. */
  get states(): readonly Port[] {
    return this.flat.states;
  }

  /** The inputs, in order of declaration. */
  get inputs(): readonly Port[] {
    return this.flat.inputs;
  }

  /** The outputs, in order of declaration. */
  get outputs(): readonly Port[] {
    return this.flat.outputs;
  }

  /** The names of the real states and then of the real inputs. */
  get coordinates(): string[] {
    return realVariables(this.flat).map(({ name }) => name);
  }

  /** What was read in a way that the author may not expect. */
  get warnings(): readonly string[] {
    return this.source.warnings;
  }

  /** The same model under another name, so that it can stand twice in one composition. */
  named<NewName extends string>(name: NewName): Dha<State, Input, Output, NewName> {
    checkName(name, { block: this.name });
    return new Dha(renameModel(this.source, name));
  }

  /** The same model with other values for some parameters. */
  withParams(params: ParameterValues): Dha<State, Input, Output, Name> {
    return new Dha(withParameterValues(this.source, params));
  }

  /**
   * One step, computed exactly and rounded once. Throws a `NoSolutionError` that names the broken bound or constraint,
   * or the gap, and an `AmbiguousSolutionError` that names the modes which disagree.
   */
  step(point: GivenPoint<State, Input>): StepResult<State, Output> {
    return nameResults(this.flat, solveAt(this.flat, readPoint(this.flat, point))) as StepResult<State, Output>;
  }

  /** Many steps. The run ends early, and `stop` says why, where `step` would throw. */
  simulate(options: TrajectoryOptions<State, Input>): Trajectory<State, Input, Output> {
    const run = simulate(this.flat, (point) => solveAt(this.flat, point), options as TrajectoryOptions);
    return run as Trajectory<State, Input, Output>;
  }

  /** The model's signals, modes and constraints. */
  override view(): View {
    return viewOfModel(this.source, this.flat, this.params);
  }
}

function hintFor(model: unknown): string {
  const { toDha, approximate, dha } = isRecord(model) ? model : {} as Record<string, unknown>;
  if (typeof toDha === "function") return "Call .toDha() first";
  if (dha instanceof Dha) return "Pass its .dha";
  if (typeof approximate === "function") return "Call .approximate({ tolerance }) and pass its .dha";
  return "Make one with dha, compose or parseHysdel";
}

/** Refuses anything but a built model, with the likely fix. */
export function checkDha(owner: string, model: unknown): asserts model is Dha {
  if (!(model instanceof Dha)) throw wrongModel(owner, "a discrete hybrid automaton", model, hintFor(model));
}
