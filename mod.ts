/**
 * Polymode: exact modelling, analysis and control of hybrid dynamical systems.
 *
 * @module
 */

export {
  AmbiguousSolutionError,
  type ErrorDetails,
  FileFormatError,
  InputError,
  LimitError,
  ModelError,
  NoSolutionError,
  ParseError,
  type Place,
  PolymodeError,
} from "./lib/support/errors.ts";
export { type Exact, Rational } from "./lib/maths/numeric/rational.ts";
export type { Formula } from "./lib/maths/expr/parse.ts";
export * from "./lib/maths/geometry/mod.ts";
export type { Interruption, WorkOptions } from "./lib/support/budget.ts";
export type { TextSource } from "./lib/support/text/decode.ts";
export * from "./lib/model/mod.ts";
export * from "./lib/discrete/dha/mod.ts";
export * from "./lib/discrete/hysdel/mod.ts";
export * from "./lib/discrete/pwa/mod.ts";
export * from "./lib/continuous/run/mod.ts";
export * from "./lib/continuous/automata/mod.ts";
export * from "./lib/continuous/filippov/mod.ts";
export * from "./lib/continuous/multilinear/mod.ts";
export * from "./lib/discrete/mld/mod.ts";
export * from "./lib/control/explicit/mod.ts";
export * from "./lib/control/lqr/mod.ts";
export * from "./lib/control/mpc/mod.ts";
export * from "./lib/control/stability/mod.ts";
export * from "./lib/parallel/mod.ts";
export * from "./lib/plot/mod.ts";
export * from "./lib/plot/runs/mod.ts";
export * from "./lib/plot/automata/mod.ts";
export * from "./lib/plot/filippov/mod.ts";
export * from "./lib/plot/multilinear/mod.ts";
export * from "./lib/plot/control/mod.ts";
export * from "./lib/plot/explicit/mod.ts";
export * from "./lib/discrete/analysis/mod.ts";
export * from "./lib/plot/analysis/mod.ts";
export * from "./lib/io/mod.ts";
export { type CsvInputOptions, inputsFromCsv } from "./lib/io/input_table.ts";
export { Displayable, type Table, type TableCell, type View } from "./lib/support/display/view.ts";
