// What all builders and model classes share: parameters, names, ports, values and the causes of a stop.

export type { Builder, BuildOptions, CompositionOptions, ModelBuilder, NoValues } from "./builder.ts";
export type { Bounds, VectorOptions, VectorSize } from "./declarations.ts";
export type { AffineMatrices, MatrixEntries, MatrixEntry } from "./matrices.ts";
export type { Model, ModelRun, NamedPort } from "./model.ts";
export type { NumberMatrix } from "./number_matrices.ts";
export type { FormulaList } from "./vectors.ts";
export type { ParameterValue, ParameterValues } from "./parameters.ts";
export type { Port, Ports, StatePort } from "./ports.ts";
export type { CommonStop, StopCause } from "./stop.ts";
export type { Given, GivenValues, GivenWithVectors, ValueList, Values, VectorName, WholeValue } from "./values.ts";
