import type { Dha } from "../../discrete/dha/dha.ts";
import type { Port } from "../../model/ports.ts";
import { type ParameterValues, withParameterValues } from "../../model/parameters.ts";
import { describePoint, namePoint } from "../../discrete/dha/stepping/point.ts";
import type { DhaSource } from "../../discrete/dha/source.ts";
import { countOf, Displayable, type Table, type View } from "../../support/display/view.ts";
import { Polyhedron } from "../../maths/geometry/sets/polyhedron.ts";
import type { Run } from "../run/run.ts";
import { Affine } from "../../maths/geometry/affine.ts";
import { describeResult } from "../../discrete/pwa/region.ts";
import { boundariesIn, type FlowBoundaryKind, gapsIn, type LabelledSet, overlapsIn } from "./boundaries.ts";
import { type RelayForm, relayFormOf } from "./relays/relay_form.ts";
import { MAX_PLANES_SPELT_OUT } from "./relays/relay_motion.ts";
import { RelaySelector } from "./relays/relay_selector.ts";
import { selectorOf } from "./simulation/decide.ts";
import { Junctions } from "./simulation/junction.ts";
import { checkedModel, partsOf } from "./lower.ts";
import { Partition } from "./partition.ts";
import { type ContinuousPwaRunOptions, type PwaSystem, simulateSystem } from "./simulation/simulate.ts";
import { type Model, wrongModel } from "../../model/model.ts";

/** A convex region with the flow `x' = A x + B u + f`. A region that is not convex makes several, of one name. */
export interface FlowRegion {
  /** The name that runs show as their mode. */
  readonly name: string;
  /** The set, over the states and then the inputs, with no regard to their bounds. */
  readonly polyhedron: Polyhedron;
  /** States to derivatives. */
  readonly A: number[][];
  /** Inputs to derivatives. */
  readonly B: number[][];
  /** Offset of the derivatives. */
  readonly f: number[];
}

/** A convex set within the bounds on which one thing holds: a gap, an overlap, or one behaviour at a boundary. */
export interface FlowFinding<Kind extends string = string> {
  /** What holds there. */
  readonly kind: Kind;
  /** The names of the two regions concerned, for a transition in the order of crossing. A gap has none. */
  readonly regions: readonly string[];
  /** The set, exactly, over the states and then the inputs. */
  readonly polyhedron: Polyhedron;
  /** A point of the set, as `simulate` and `step` take it. */
  readonly witness: { readonly state: Record<string, number>; readonly input: Record<string, number> };
  /** The finding in a sentence. */
  readonly message: string;
}

const SENTENCES: Readonly<Record<FlowBoundaryKind | "gap" | "overlap", (a: string, b: string) => string>> = {
  gap: () => "no region holds",
  overlap: (a, b) => `regions ${a} and ${b} both hold, with different flows`,
  transition: (a, b) => `the state crosses from region ${a} into region ${b}`,
  sliding: (a, b) => `the state slides between regions ${a} and ${b}`,
  repelling: (a, b) => `the flows of regions ${a} and ${b} both lead away`,
  tangent: (a, b) => `the flow of region ${a} or ${b} is tangent to their boundary`,
};

/** A continuous-time piecewise affine system, from `continuousPwa`. It never changes. */
export class ContinuousPwa<
  State = Record<string, number>,
  Input = Record<string, number>,
  Output = Record<string, number>,
> extends Displayable implements Model {
  /**
   * The model as it was written. What a state is assigned is its derivative.
   * @internal
   */
  readonly source: DhaSource;
  /**
   * The model with its formulas checked, for its ports.
   * @internal
   */
  readonly checked: Dha;
  /**
   * The model as the numerical methods need it.
   * @internal
   */
  readonly system: PwaSystem;
  /** The box of the declared bounds, over the states and then the inputs. Findings are confined to it. */
  readonly domain: Polyhedron;
  readonly #relays: RelayForm | undefined;
  #gaps: readonly FlowFinding<"gap">[] | undefined;
  #overlaps: readonly FlowFinding<"overlap">[] | undefined;
  #boundaries: readonly FlowFinding<FlowBoundaryKind>[] | undefined;

  /**
   * Checks a source and lowers it.
   * @internal
   */
  constructor(source: DhaSource) {
    super();
    this.source = source;
    this.checked = checkedModel(source);
    const { states, inputs, outputs } = this;
    const ports = [...states, ...inputs];
    const [state, input, output] = [states, inputs, outputs].map((group) => group.map(({ name }) => name));
    const variables = { state, input, output };
    const relays = relayFormOf(this.checked.source, variables);
    this.#relays = relays;
    let junctions: Junctions | undefined;
    const listed = (): Junctions =>
      junctions ??= new Junctions(new Partition(partsOf(this.checked), states.length, ports.length + 1));
    this.system = {
      name: source.name,
      variables,
      selector: relays ? new RelaySelector(relays, states.length) : selectorOf(listed()),
      get junctions(): Junctions {
        return listed();
      },
    };
    this.domain = new Polyhedron(
      ports.length,
      ports.flatMap(({ lower, upper }, j) => [
        ...(lower ? [Affine.coordinate(j).minus(Affine.constant(lower)).halfspace(false)] : []),
        ...(upper ? [Affine.constant(upper).minus(Affine.coordinate(j)).halfspace(false)] : []),
      ]),
      ports.map(({ name }) => name),
    );
  }

  /** The model's name. */
  get name(): string {
    return this.source.name;
  }

  /** The states, in order of declaration. */
  get states(): readonly Port[] {
    return this.checked.states;
  }

  /** The inputs, in order of declaration. */
  get inputs(): readonly Port[] {
    return this.checked.inputs;
  }

  /** The outputs, in order of declaration. */
  get outputs(): readonly Port[] {
    return this.checked.outputs;
  }

  /** The names of the states and then of the inputs. */
  get coordinates(): string[] {
    return this.checked.coordinates;
  }

  /** The value of each parameter. */
  get params(): Readonly<Record<string, number>> {
    return this.checked.params;
  }

  /** The coordinates of every polyhedron: the states, then the inputs. */
  get variables(): string[] {
    return this.coordinates;
  }

  /** The regions and their flows. */
  get regions(): FlowRegion[] {
    return this.#partition.cells.map(({ name, polyhedron, flow }) => ({ name, polyhedron, ...matricesOf(flow) }));
  }

  /** The sets that lie neither in a region nor on the boundary of one. */
  get gaps(): readonly FlowFinding<"gap">[] {
    return this.#gaps ??= this.#report(gapsIn(this.#partition, this.domain));
  }

  /** The sets that lie inside two regions with different flows. Sharing a boundary is no overlap. */
  get overlaps(): readonly FlowFinding<"overlap">[] {
    return this.#overlaps ??= this.#report(overlapsIn(this.#partition, this.domain));
  }

  /** Every boundary that two regions share, split exactly by what the two flows do while the inputs are held. */
  get boundaries(): readonly FlowFinding<FlowBoundaryKind>[] {
    return this.#boundaries ??= this.#report(boundariesIn(this.#partition, this.domain));
  }

  /** The parts of boundaries that both flows cross. */
  get transitionSets(): FlowFinding<FlowBoundaryKind>[] {
    return this.boundaries.filter(({ kind }) => kind === "transition");
  }

  /** The parts of boundaries that both flows push into. */
  get slidingSets(): FlowFinding<FlowBoundaryKind>[] {
    return this.boundaries.filter(({ kind }) => kind === "sliding");
  }

  /** The parts of boundaries that both flows lead away from. The motion from there is not unique. */
  get repellingSets(): FlowFinding<FlowBoundaryKind>[] {
    return this.boundaries.filter(({ kind }) => kind === "repelling");
  }

  /** The gaps, the overlaps, and the regions that have no interior and so no effect. */
  get warnings(): string[] {
    // The regions of a relay system cover the space once.
    if (this.#relays) return [...this.source.warnings];
    const { cells } = this.#partition;
    const flat = (this.source.selectors[0]?.modes ?? []).filter(({ name }) =>
      !cells.some((cell) => cell.name === name || cell.name === `${name}.1`)
    );
    return [
      ...this.source.warnings,
      ...[...this.gaps, ...this.overlaps].map(({ message }) => message),
      ...flat.map(({ name }) => `Region ${name} has no interior, so its flow has no effect on a Filippov solution`),
    ];
  }

  /** The same model with other values for some parameters. */
  withParams(params: ParameterValues): ContinuousPwa<State, Input, Output> {
    return new ContinuousPwa(withParameterValues(this.source, params));
  }

  /**
   * The Filippov solution. The run ends as `not-unique` where several motions are possible, and as `blocked` at a gap.
   * Throws a `NoSolutionError` if the start lies in no region.
   */
  simulate(options: ContinuousPwaRunOptions<State, Input>): Run {
    return simulateSystem(this.system, this.params, options as ContinuousPwaRunOptions);
  }

  /** The regions with their flows, the boundaries, and any gaps and overlaps. */
  override view(): View {
    const planes = this.#relays?.relays.map(({ plane }) => [`${describeResult(plane.exact, this.variables)} = 0`]) ??
      [];
    if (planes.length > MAX_PLANES_SPELT_OUT) {
      return {
        title: `Continuous-time PWA system ${this.name}: ${planes.length} relays, 2^${planes.length} regions`,
        notes: this.warnings.map((text) => `Warning: ${text}`),
        tables: [{ columns: ["switching surface"], rows: planes }],
      };
    }
    const { variables, boundaries } = this;
    const { cells } = this.#partition;
    const regions = cells.map(({ name, polyhedron, exactFlow }) => [
      name,
      polyhedron.describe(variables),
      exactFlow.map((rate, i) => `${variables[i]}' = ${describeResult(rate, variables)}`).join("; "),
    ]);
    const sets = boundaries.map(({ kind, regions, polyhedron }) => [
      kind,
      regions.join(kind === "transition" ? " → " : ", "),
      polyhedron.describe(variables),
    ]);
    const tables: Table[] = [
      { columns: ["region", "where", "flow"], rows: regions },
      { columns: ["boundary", "regions", "where"], rows: sets },
    ];
    const sizes = [
      countOf(new Set(cells.map(({ name }) => name)).size, "region"),
      countOf(this.slidingSets.length, "sliding set"),
    ];
    return {
      title: `Continuous-time PWA system ${this.name}: ${sizes.join(", ")}`,
      notes: this.warnings.map((text) => `Warning: ${text}`),
      tables: sets.length > 0 ? tables : tables.slice(0, 1),
    };
  }

  get #partition(): Partition {
    return this.system.junctions.partition;
  }

  #report<Kind extends keyof typeof SENTENCES>(sets: readonly LabelledSet<Kind>[]): FlowFinding<Kind>[] {
    const { flat } = this.checked;
    return sets.map((set) => {
      const point = set.polyhedron.exactWitness();
      const [a, b] = set.regions;
      const message = `Where ${set.polyhedron.describe(this.variables)}: ${SENTENCES[set.kind](a, b)}, ` +
        `for example at ${describePoint(flat, point)}`;
      return { ...set, witness: namePoint(flat, point) as FlowFinding["witness"], message };
    });
  }
}

/** Rows over `(1, x, u)`, one for each state, as three matrices. */
export function matricesOf(rows: readonly Float64Array[]): Pick<FlowRegion, "A" | "B" | "f"> {
  const n = rows.length;
  return {
    A: rows.map((row) => [...row.subarray(1, n + 1)]),
    B: rows.map((row) => [...row.subarray(n + 1)]),
    f: rows.map((row) => row[0]),
  };
}

/** Refuses anything but a built continuous-time PWA system, with the likely fix. */
export function checkContinuousPwa(owner: string, model: unknown): asserts model is ContinuousPwa {
  if (model instanceof ContinuousPwa) return;
  throw wrongModel(owner, "a continuous-time PWA system", model, "Make one with continuousPwa");
}
