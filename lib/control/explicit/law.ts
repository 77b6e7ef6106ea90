import { StateSet } from "../../discrete/analysis/sets/state_set.ts";
import type { Dha } from "../../discrete/dha/dha.ts";
import type { Pwa } from "../../discrete/pwa/pwa.ts";
import { toInterval } from "../../discrete/mld/encoding/range.ts";
import type { Port } from "../../model/ports.ts";
import { byName, type GivenValues, type Values } from "../../model/values.ts";
import { Budget, WORK_OPTIONS, type WorkOptions } from "../../support/budget.ts";
import { checkOptions } from "../../support/check.ts";
import { countOf, Displayable, type TableCell, type View } from "../../support/display/view.ts";
import { InputError } from "../../support/errors.ts";
import type { ClosedLoop } from "../mpc/closed_loop.ts";
import { closedLoopOf } from "./exact_model/closed_loop.ts";
import type { LawCover, LawData } from "./law_data.ts";
import {
  changesByStep,
  type LawParameter,
  type LawSignals,
  parameterModel,
  rangeMiss,
  readState,
  scaleOf,
  SIGNAL_KINDS,
  SignalReader,
} from "./parameters.ts";
import { valueAt } from "./parametric/rows.ts";
import { bestCell, cellCost, type LawCell, leastCostAt, REACH } from "./partition/cell.ts";
import { mergeByInput } from "./partition/merge.ts";
import { buildTree, RegionIndex, type SearchNode, type TreeEffort } from "./partition/search_tree.ts";
import { booleanFixing, LawRegion, realPolyhedron } from "./region.ts";
import { type LawSimulationOptions, simulateLaw } from "./simulate.ts";

/** What a law gives at one state: the first input of the best plan, its cost, and the position of its region. */
export type LawValue<Input = Values> =
  | { readonly status: "optimal"; readonly input: Input; readonly cost: number; readonly region: number }
  | { readonly status: "infeasible"; readonly input?: undefined; readonly cost?: undefined };

/** Options of `ExplicitLaw.closedLoop`. References and forecasts that are given no value become inputs of the loop. */
export interface LoopModelOptions extends WorkOptions, Pick<LawSignals, "reference" | "forecast"> {}

/** A tree that takes a small part of the time that the regions take, and makes the usual search short. */
const QUICK_TREE: TreeEffort = { leafSize: 16, mostRepeats: 3, planesTried: 16 };
const SIGNAL_OPTIONS = ["step", ...SIGNAL_KINDS];

/** A model predictive controller as a piecewise affine function, from `explicitMpc`. It never changes. */
export class ExplicitLaw<State = Values, Input = Values, Output = Values> extends Displayable {
  /** The model that it was worked out for. */
  readonly model: Dha<State, Input, Output>;
  /** The number of steps that it plans. */
  readonly horizon: number;
  /** What it is a function of: the states, then any previous inputs, references and forecasts. */
  readonly parameters: readonly LawParameter[];
  /** Whether regions overlap, as they do where a hybrid law in the 2-norm has curved borders. The cheapest counts. */
  readonly overlaps: boolean;
  /** The result of the check that no part of the feasible set was missed. */
  readonly cover: LawCover;
  /** What a user should know, such as a cover that is not complete. */
  readonly warnings: readonly string[];
  /** @internal */
  readonly data: LawData;
  /**
   * Whether the cheapest of the regions that hold a point counts, and not the first.
   * @internal
   */
  readonly comparesCosts: boolean;
  readonly #index: RegionIndex;
  readonly #signals: SignalReader;
  readonly #scales: readonly number[];
  readonly #inputBounds: readonly (readonly [number, number])[];
  #space: Dha | undefined;
  #shortNamed: readonly LawParameter[] | undefined;
  #regions: readonly LawRegion[] | undefined;
  #feasibleSet: StateSet | undefined;

  /** @internal */
  constructor(data: LawData) {
    super();
    const { model, cells, domains, overlaps } = data;
    this.model = model as Dha<State, Input, Output>;
    this.horizon = data.horizon;
    this.parameters = data.parameters;
    this.overlaps = overlaps;
    this.cover = data.cover;
    this.warnings = data.warnings;
    this.data = data;
    this.comparesCosts = domains.length > 1;
    this.#index = new RegionIndex(this.searchTree(QUICK_TREE), cells.map(({ set }) => set));
    this.#signals = new SignalReader(model, data.parameters);
    this.#scales = data.parameters.map(scaleOf);
    this.#inputBounds = model.inputs.map(toInterval);
  }

  /** The model's name. */
  get name(): string {
    return this.model.name;
  }

  /**
   * The regions. For a linear model in the 2-norm there is one for each affine law of the whole input sequence. In the
   * other norms, neighbours with the same first input and cost are joined.
   */
  get regions(): readonly LawRegion[] {
    return this.#regions ??= this.data.cells.map((cell) => new LawRegion(this.#named, this.model.inputs, cell));
  }

  /** The parameters at which a plan exists, to within rounding. */
  get feasibleSet(): StateSet {
    const ports = this.#ports;
    return this.#feasibleSet ??= new StateSet(
      this.#space!.flat,
      this.data.domains.map((faces) => {
        const fixing = booleanFixing(ports, faces);
        const truths = ports.flatMap(({ type, signal }, j) =>
          type === "real" ? [] : [[signal, fixing[j] === 1] as const]
        );
        return { truths: new Map(truths), polyhedron: realPolyhedron(this.#named, faces, fixing) };
      }).filter(({ polyhedron }) => !polyhedron.isEmpty()),
    );
  }

  /** The first input of the best plan, found through a search tree. A state outside its bounds is `infeasible`. */
  evaluate(state: GivenValues<State>, signals?: LawSignals<State, Input>): LawValue<Input> {
    const { model, cells } = this.data;
    const point = this.valuesAt(state, signals);
    for (let j = 0; j < point.length; j++) point[j] /= this.#scales[j];
    const options = { comparesCosts: this.comparesCosts, limit: REACH };
    const candidates = this.#index.candidatesAt(point);
    const region = bestCell(cells, candidates, point, options);
    if (region < 0) return { status: "infeasible" };
    const cell = cells[region];
    const input = byName(model.inputs, (i) => {
      const value = valueAt(cell.input[i], point);
      const [lower, upper] = this.#inputBounds[i];
      return model.inputs[i].type === "real" ? Math.min(Math.max(value, lower), upper) + 0 : value > 0.5;
    });
    const rivals = (): LawCell[] => this.comparesCosts ? candidates.map((i) => cells[i]) : [cell];
    const cost = cell.parts ? leastCostAt(rivals(), point) : cellCost(cell, point);
    return { status: "optimal", input: input as Input, cost, region };
  }

  /** Runs the closed loop, on the model or on another plant. */
  simulate(options: LawSimulationOptions<State, Input, Output>): Promise<ClosedLoop<State, Input, Output>> {
    const run = simulateLaw(this as unknown as ExplicitLaw, options as unknown as LawSimulationOptions);
    return run as Promise<ClosedLoop<State, Input, Output>>;
  }

  /**
   * The same law with fewer regions: those with the same first input are joined wherever their union is convex. Regions
   * that overlap, or that share a border with a cheaper one, stay as they are.
   */
  merge(options: WorkOptions = {}): ExplicitLaw<State, Input, Output> {
    checkOptions("merge", options, WORK_OPTIONS);
    const { data } = this;
    return new Budget(options, {}, this.name).run(() => new ExplicitLaw({ ...data, cells: mergeByInput(data) }));
  }

  /**
   * The model under this law, as an exact PWA model on the feasible set. Its states are the model's and any previous
   * inputs, and its outputs are the model's inputs and outputs. Its regions leave no gap, and each isolated equilibrium
   * is exactly fixed; for that, coefficients move by rounding errors. Regions overlap only if the law's do, and it then
   * allows every input that may be the cheapest.
   */
  closedLoop(options: LoopModelOptions = {}): Pwa {
    checkOptions("closedLoop", options, ["reference", "forecast", ...WORK_OPTIONS]);
    const { data } = this;
    const { reference, forecast } = options;
    const changing = (["reference", "forecast"] as const).find((key) => changesByStep(options[key]));
    if (changing) {
      throw new InputError(`closedLoop holds the ${changing} for ever, so it cannot change by step`, {
        hint: "Give one number for each signal, or leave it out to make it an input of the loop",
      });
    }
    const values = [
      ...data.model.states.map(() => undefined),
      ...this.#signals.read({ reference, forecast }, () => ({})),
    ];
    const miss = rangeMiss(data.parameters, values);
    if (miss) throw new InputError(miss);
    return new Budget(options, {}, this.name).run(() => closedLoopOf(data, values));
  }

  /**
   * The value of each parameter.
   * @internal
   */
  valuesAt(state: GivenValues<State>, signals?: LawSignals<State, Input>): number[] {
    const values = readState(this.model.flat, state);
    if (signals !== undefined || values.length < this.parameters.length) {
      values.push(...this.#required(values, signals));
    }
    return values;
  }

  /**
   * A search tree over the regions.
   * @internal
   */
  searchTree(effort: TreeEffort): SearchNode {
    const sets = this.data.cells.map(({ set }) => set);
    const bordersMatter = this.data.domains.length > 1 || sets.some(({ faces }) => faces.some(({ strict }) => strict));
    return buildTree(sets, effort, bordersMatter);
  }

  /** The law as plain data. To open it again, use `save` or `toJson`. */
  toJSON(): Record<string, unknown> {
    const { name, horizon, overlaps, cover, regions } = this;
    return { name, horizon, parameters: this.parameters.map((it) => it.name), overlaps, cover, regions };
  }

  /** The counts, the check of the cover, and a table of the first regions. */
  override view(): View {
    const { regions, cover, data: { norm } } = this;
    const names = this.#ports.map(({ name }) => name).join(", ");
    const cost = norm === Infinity ? "infinity norm" : `${norm}-norm`;
    return {
      title: `Explicit law for ${this.name}: ${countOf(regions.length, "region")} in (${names})`,
      notes: [
        `Horizon ${this.horizon}, ${cost}`,
        ...(cover.complete ? [`The regions cover the feasible set: ${countOf(cover.facets, "facet")} checked`] : []),
        ...(this.overlaps ? ["Some borders are curved. Regions overlap there, and the cheapest counts"] : []),
        ...this.warnings.map((text) => `Warning: ${text}`),
      ],
      tables: regions.length > 0
        ? [{ columns: ["region", "where", "input"], rows: this.#rows(), total: regions.length }]
        : [],
    };
  }

  get #ports(): readonly Port[] {
    return (this.#space ??= parameterModel(this.name, this.parameters)).states;
  }

  /** The parameters under their shortest names. */
  get #named(): readonly LawParameter[] {
    return this.#shortNamed ??= this.parameters.map((it, j) => ({ ...it, name: this.#ports[j].name }));
  }

  #required(state: readonly number[], signals: LawSignals<State, Input> = {}): number[] {
    checkOptions("evaluate", signals, SIGNAL_OPTIONS);
    const { model, parameters } = this.data;
    const measured = (): Values => byName(model.states, (i) => model.states[i].type === "real" ? state[i] : !!state[i]);
    return this.#signals.read(signals as LawSignals, measured).map((value, j) => {
      if (value !== undefined) return value;
      const { kind, signal } = parameters[model.states.length + j];
      throw new InputError(`The law needs the ${kind} of "${signal}"`, { hint: `Pass { ${kind}: { ${signal}: … } }` });
    });
  }

  *#rows(): Generator<TableCell[]> {
    for (const [i, region] of this.regions.entries()) {
      yield [i + 1, region.describe(), Object.entries(region.formulas).map((it) => it.join(" = ")).join("; ")];
    }
  }
}
