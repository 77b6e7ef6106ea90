// Discrete hybrid automata: building, composing and stepping them.

export { type BoundsOfAll, linearModel, type LinearModelOptions } from "./building/linear_model.ts";
export type { AffineBuilder, AffineBuildOptions, Assignments, SignalValues } from "./building/affine_builder.ts";
export { dha, type DhaBuilder } from "./building/builder.ts";
export {
  type AnyDha,
  compose,
  type CompositionBuilder,
  type KnownName,
  type PortNames,
  type SourcePorts,
  type TargetPorts,
} from "./building/compose.ts";
export { Dha } from "./dha.ts";
export type { GivenPoint, Point, StepResult } from "./stepping/point.ts";
export type { LoopOptions } from "./lowering/schedule.ts";
export type { InputSequence, TrajectoryOptions } from "./stepping/simulate.ts";
export type { SourceBlock } from "./source.ts";
export { openLoops, upToBlock } from "./building/stages.ts";
export { type Topology, topology, type Wire } from "./building/topology.ts";
export type { DiscreteStop, Trajectory, TrajectoryStop } from "./stepping/trajectory.ts";
