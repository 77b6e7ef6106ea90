import { negateLinear, scaleLinear, signalLinear, TRUE } from "../dha/lowering/algebra.ts";
import type { Dha } from "../dha/dha.ts";
import { type FlatModel, type Linear, resultSignals } from "../dha/flat.ts";
import type { Port } from "../../model/ports.ts";
import { Budget, WORK_OPTIONS, type WorkOptions } from "../../support/budget.ts";
import { checkChoice, checkOptions, checkPositive } from "../../support/check.ts";
import { InputError, LimitError } from "../../support/errors.ts";
import { listNames } from "../../support/suggest.ts";
import { Rational } from "../../maths/numeric/rational.ts";
import type { Pwa } from "../pwa/pwa.ts";
import { type CutMethod, findCuts } from "./cuts/cuts.ts";
import type { MldSource } from "./matrices.ts";
import { Mld } from "./mld.ts";
import { describeCut } from "./cuts/mode_cuts.ts";
import { automatonOf, checkSingleValued, DEFAULT_SECONDS, type OpenModel, openModel } from "./encoding/open_model.ts";
import { Program, type Row, substitute } from "./encoding/program.ts";
import { toInterval } from "./encoding/range.ts";
import { Regions } from "./encoding/regions.ts";
import { StepEncoder } from "./encoding/step_encoder.ts";

/** Options of `toMld`. */
export interface MldOptions extends WorkOptions {
  /** Adds cuts from the feasible modes. Default: `"none"`. */
  readonly cuts?: CutMethod | "none";
  /** How far a strict inequality stays from its boundary in the matrices. Default: 1e-6. */
  readonly epsilon?: number;
  /** Throws a `LimitError` after this many seconds. Default: 60 each for the check of the modes and the cuts. */
  readonly timeLimit?: number;
}

/** The default margin of strict inequalities, as in HYSDEL. */
export const DEFAULT_EPSILON = 1e-6;

/** Beyond these, exact ranges cost more than they are worth. */
const EXACT_RANGE_LIMITS = { maxRegions: 1000, timeLimit: 10 };
/**
 * Common defaults of solvers for a row's violation, and the best that they offer for a binary's distance from 0 or 1.
 */
const FEASIBILITY_TOLERANCE = 1e-7;
const INTEGRALITY_TOLERANCE = 1e-10;
/** A side that reaches less far than this is scaled up, so that margins and tolerances take only a sliver of it. */
const SHORTEST_UNSCALED_REACH = 0.01;

/** The regions, for exact ranges. Only a loop cannot do without them. */
function regionsOf(model: OpenModel, budget: Budget<object>, warnings: string[]): Regions | undefined {
  if (model.cuts.length > 0) {
    return new Regions(model, { timeLimit: budget.timeLimit < Infinity ? Infinity : DEFAULT_SECONDS });
  }
  try {
    // The rest of the work needs some of the time too.
    const timeLimit = Math.min(Math.max(budget.secondsLeft / 2, Number.MIN_VALUE), EXACT_RANGE_LIMITS.timeLimit);
    return new Regions(model, { ...EXACT_RANGE_LIMITS, timeLimit });
  } catch (error) {
    if (!(error instanceof LimitError)) throw error;
    budget.check();
    warnings.push("The model has too many regions for exact ranges, so each big M comes from interval arithmetic");
  }
}

function scaledForMargin(row: Row, program: Program): Row {
  if (!row.edge) return row;
  const [side] = row.edge.active.terms;
  const active = (j: number): Linear =>
    j === side?.signal ? { constant: Rational.from(Number(side.coefficient.sign > 0)), terms: [] } : signalLinear(j);
  const [, reach] = toInterval(program.range(substitute(row.value, active)));
  if (!(reach > 0 && reach < SHORTEST_UNSCALED_REACH)) return row;
  return { ...row, value: scaleLinear(row.value, Rational.from(`1e${Math.ceil(-Math.log10(reach))}`)) };
}

/** The inequalities, with each equation as two, and a number after each name that repeats. */
function inequalitiesOf(program: Program): Row[] {
  const rows = program.rows.flatMap(({ equation, ...row }) =>
    equation ? [row, { ...row, value: negateLinear(row.value) }] : [scaledForMargin(row, program)]
  );
  const total = new Map<string, number>();
  const seen = new Map<string, number>();
  for (const { name } of rows) total.set(name, (total.get(name) ?? 0) + 1);
  return rows.map((row) => {
    seen.set(row.name, (seen.get(row.name) ?? 0) + 1);
    return total.get(row.name) === 1 ? row : { ...row, name: `${row.name} #${seen.get(row.name)}` };
  });
}

function marginWarnings(rows: readonly Row[], epsilon: number): string[] {
  const hidden = rows.filter(({ value, edge }) => {
    const bigM = value.terms.find(({ signal }) => signal === edge?.active.terms[0]?.signal)?.coefficient.abs();
    return edge?.strict && epsilon <= Math.max(FEASIBILITY_TOLERANCE, (bigM?.toNumber() ?? 0) * INTEGRALITY_TOLERANCE);
  });
  if (hidden.length === 0) return [];
  return [
    `The margin ${epsilon} is below a solver's tolerance in the rows ${listNames(hidden.map(({ name }) => name))}, ` +
    "so a solver may put a point on the wrong side. Raise epsilon or tighten the bounds",
  ];
}

/**
 * The mixed logical dynamical form of a model. Each big M is the exact extreme of its formula over the regions in
 * which its row is switched off. A loop must be well-posed; the error for one that is not gives a witness.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { dha, toMld } from "@polymode/polymode";
 *
 * const model = dha("fold").state("x", [-2, 5]).input("u", [-1, 1]).always({ x: "abs(x) + u" }).build();
 * const mld = toMld(model, { cuts: "geometric" });
 * assert.deepEqual([mld.names.d, mld.names.z, mld.B3], [["x >= 0"], ["abs(x)"], [[1]]]);
 * assert.equal(mld.step({ state: { x: -2 }, input: { u: 1 } }).next.x, 3);
 * ```
 */
export function toMld<State, Input, Output>(
  model: Dha<State, Input, Output> | Pwa<State, Input, Output>,
  options: MldOptions = {},
): Mld<State, Input, Output> {
  const { flat } = automatonOf("toMld", model);
  checkOptions("toMld", options, ["cuts", "epsilon", ...WORK_OPTIONS]);
  const { cuts = "none", epsilon = DEFAULT_EPSILON, timeLimit } = options;
  checkChoice("cuts", cuts, ["none", "symbolic", "geometric"] as const);
  checkPositive("epsilon", epsilon);
  if (epsilon === Infinity) throw new InputError("epsilon must be finite");
  const budget = new Budget(options, {}, flat.name);
  return budget.run(() => {
    const open = openModel(flat);
    const warnings = checkSingleValued("toMld", model, open, timeLimit);
    const regions = regionsOf(open, budget, warnings);
    const found = cuts === "none" ? [] : findCuts(flat, { method: cuts, timeLimit }).withinStep;
    const source = encode(flat, open, regions, found, Rational.from(epsilon));
    return new Mld(source, [...warnings, ...marginWarnings(source.rows, epsilon)]);
  });
}

function encode(
  flat: FlatModel,
  open: OpenModel,
  regions: Regions | undefined,
  cuts: readonly Linear[],
  epsilon: Rational,
): MldSource {
  const program = new Program(flat.name);
  const addColumn = (port: Port): Linear => {
    const { name, type, signal, lower, upper } = port;
    const range = open.cuts.includes(port) && type === "real" && regions!.range(signalLinear(signal), TRUE);
    return type === "real" ? program.addReal({ name, range: range || { lower, upper } }) : program.addBinary(name);
  };
  const free = new Map([...open.states, ...open.inputs].map((port) => [port.signal, addColumn(port)]));
  const declared = program.columns.map((column) => ({ ...column }));
  const step = new StepEncoder(program, open, (s) => free.get(s)!, {
    suffix: "",
    fold: false,
    disjunctive: false,
    regions,
  });
  step.complete(true);
  for (const constraint of open.constraints) step.require(constraint);
  for (const cut of cuts) {
    program.addRow({ name: describeCut(flat, cut).text, kind: "cut", value: step.linear(cut) });
  }

  const rows = inequalitiesOf(program);
  const results = resultSignals(flat).map((signal) => step.value(signal));
  const outputBounds = flat.outputs.map(({ type, signal }) =>
    toInterval(type === "real" && regions?.range(signalLinear(signal), TRUE) || program.range(step.value(signal)))
  );
  const columns = program.columns.map((column, j) => declared[j] ?? column);
  return { ports: flat, columns, rows, results, outputBounds, epsilon };
}
