export { type Assignments, type BuildOptions, dha, type DhaBuilder, type NoValues } from "./building/builder.ts";
export {
  type AnyDha,
  compose,
  type CompositionBuilder,
  type KnownName,
  type PortNames,
  type SourcePorts,
  type TargetPorts,
} from "./building/compose.ts";
export type { Bounds } from "./building/declarations.ts";
export { Dha } from "./dha.ts";
export type { Port, Ports, StatePort } from "./flat.ts";
export type { AffineMatrices, MatrixEntries, MatrixEntry } from "./building/matrices.ts";
export type { ParameterValues } from "../../model/parameters.ts";
export type { Given, Point, StepResult, Values } from "./stepping/point.ts";
export type { LoopOptions } from "./lowering/schedule.ts";
export type { InputSequence, TrajectoryOptions } from "./stepping/simulate.ts";
export type { SourceBlock } from "./source.ts";
export { openLoops, upToBlock } from "./building/stages.ts";
export { type Topology, topology, type Wire } from "./building/topology.ts";
export type { Trajectory, TrajectoryStop } from "./stepping/trajectory.ts";
