// An automaton as it was written: plain data, with each component's formulas over its own names.

import type { Assignment, Located, SourceParameter } from "../../model/source.ts";
import type { SignalValue } from "../run/run_types.ts";

/** An input or output. One with `values` is discrete. */
export interface PortSource {
  readonly name: string;
  readonly values?: readonly SignalValue[];
}

/** A mode. A built component has a flow for every state and a formula for every output in it. */
export interface ModeSource {
  readonly name: string;
  readonly flow: readonly Assignment[];
  readonly output: readonly Assignment[];
  readonly invariant?: Located;
  readonly final?: boolean;
}

/** A jump. One with `on` waits for that event. */
export interface JumpSource {
  readonly from: string;
  readonly to: string;
  readonly guard?: Located;
  /** For a derived jump: the part of its guard that selects its target. */
  readonly entry?: Located;
  readonly reset: readonly Assignment[];
  readonly on?: string;
  /** The events that it sends to all components. */
  readonly emit?: readonly string[];
  /** If false, it waits until the invariant of its mode ends. */
  readonly urgent?: boolean;
  /** If true, it is enabled only if it leads into the invariant of its target. */
  readonly needsInvariant?: boolean;
  readonly label?: string;
  readonly priority?: number;
}

/** A part of the initial set: a mode, default values, and a condition on the state. */
export interface InitialSource {
  readonly mode: string;
  readonly state: readonly Assignment[];
  readonly where?: Located;
}

/** Either `variable` or `partner` is zero: as `closed` says if it is given, else so that neither is negative. */
export interface PairSource {
  readonly variable: string;
  readonly partner: Located;
  readonly closed?: Located;
  /** What to call it while the variable is zero, and while the partner is. */
  readonly names: readonly [string, string];
  /** Newton's coefficient of restitution, a formula of the parameters. */
  readonly restitution?: Located;
}

/** One open automaton. With `pairs` it is a complementarity system, whose only mode stands for all that they give. */
export interface ComponentSource {
  /** In a composition, the names of the blocks around it come first, as in `plant.tank`. */
  readonly name: string;
  readonly parameters: readonly SourceParameter[];
  readonly states: readonly string[];
  readonly inputs: readonly PortSource[];
  readonly outputs: readonly PortSource[];
  readonly modes: readonly ModeSource[];
  readonly jumps: readonly JumpSource[];
  readonly initial: readonly InitialSource[];
  readonly pairs?: readonly PairSource[];
  /** What the builder had to say about its calls. */
  readonly warnings?: readonly string[];
}

/** A port of one component, which is given by its position. */
export interface PortAddress {
  readonly component: number;
  readonly port: string;
}

/** A whole model: components, the wires between them, and the ports that are left for the outside. */
export interface AutomatonSource {
  readonly name: string;
  readonly isComposition: boolean;
  /** What the builders of compositions had to say about their calls. */
  readonly warnings?: readonly string[];
  readonly components: readonly ComponentSource[];
  readonly wires: readonly { readonly from: PortAddress; readonly to: PortAddress }[];
  readonly inputs: readonly (PortSource & { readonly to: readonly PortAddress[] })[];
  readonly outputs: readonly (PortSource & { readonly from: PortAddress })[];
}

/** The model that consists of one component. */
export function sourceOf(component: ComponentSource): AutomatonSource {
  return {
    name: component.name,
    isComposition: false,
    components: [component],
    wires: [],
    inputs: component.inputs.map((port) => ({ ...port, to: [{ component: 0, port: port.name }] })),
    outputs: component.outputs.map((port) => ({ ...port, from: { component: 0, port: port.name } })),
  };
}

/** Every formula of a component, but for those of its parameters. */
export function formulasOf({ modes, jumps, initial, pairs = [] }: ComponentSource): Located[] {
  return [
    ...modes.flatMap(({ flow, output, invariant }) => [...flow, ...output, invariant]),
    ...jumps.flatMap(({ guard, reset }) => [guard, ...reset]),
    ...initial.flatMap(({ state, where }) => [...state, where]),
    ...pairs.flatMap(({ partner, closed, restitution }) => [partner, closed, restitution]),
  ].filter((formula) => formula !== undefined);
}

/** The values of discrete ports that are names. */
export function symbolsOf({ inputs, outputs }: ComponentSource): string[] {
  return [...inputs, ...outputs].flatMap(({ values = [] }) => values.filter((value) => typeof value === "string"));
}

/** A formula as its author wrote it. */
export function textOf(formula: Located | undefined): string {
  return formula?.place.formula ?? "true";
}
