import { Budget, WORK_OPTIONS, type WorkOptions } from "../../support/budget.ts";
import { checkPositive, showValue } from "../../support/check.ts";
import { InputError } from "../../support/errors.ts";
import { discretize } from "../../continuous/filippov/discretization/discretize.ts";
import { checkContinuousPwa, type ContinuousPwa } from "../../continuous/filippov/model.ts";
import { type DiscretizationMethod, METHODS } from "../../continuous/filippov/discretization/sampler.ts";
import { readVector } from "../../continuous/run/inputs.ts";
import { chart } from "../canvas/chart.ts";
import { checkFigureOptions, type Figure, type FigureOptions, framed } from "../canvas/figure.ts";
import { lineColor } from "../canvas/palette.ts";

/** Options of `plotSamplingError`. */
export interface SamplingErrorPlotOptions extends FigureOptions, WorkOptions {
  /** The state to start in. */
  readonly state: Readonly<Record<string, number>>;
  /** The inputs, which are held throughout. */
  readonly input?: Readonly<Record<string, number>>;
  /** The time at which the errors are taken. */
  readonly until: number;
  /** The periods to try. Each must fit a whole number of times into `until`. Default: from a half to 1/128 of it. */
  readonly periods?: readonly number[];
  /** The true state at that time. Default: from `simulate` at its finest tolerance. */
  readonly reference?: Readonly<Record<string, number>>;
}

const DEFAULT_STEPS = [2, 4, 8, 16, 32, 64, 128];
/** Errors below this are drawn at it, since a logarithmic axis has no zero. */
const FLOOR = 1e-16;

function stepCounts({ until, periods }: SamplingErrorPlotOptions): number[] {
  if (periods === undefined) return DEFAULT_STEPS;
  const fits = (period: number): boolean =>
    typeof period === "number" && period > 0 && Math.abs(Math.round(until / period) * period - until) < 1e-9 * until;
  if (!Array.isArray(periods) || periods.length < 2 || !periods.every(fits)) {
    throw new InputError(`periods must be two or more times that each divide ${until}, but is ${showValue(periods)}`);
  }
  return periods.map((period) => Math.round(until / period)).sort((a, b) => a - b);
}

function simulated(model: ContinuousPwa, { state, input, until }: SamplingErrorPlotOptions): Record<string, number> {
  const { stop } = model.simulate({ state, input, until, tolerance: 1e-14 });
  if (stop.reason !== "done") throw new InputError(`There is no solution to compare with. ${stop.message}`);
  return stop.state;
}

/**
 * Draws the error of each method of `discretize` at the end of one run against the period. A method that cannot
 * complete the run leaves a break in its line.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { continuousPwa, plotSamplingError } from "@polymode/polymode";
 *
 * const relay = continuousPwa("relay").state("x").region("x < 0.3", { x: "1 - x" }).region("x > 0.3", { x: "-1" }).build();
 * assert.match((await plotSamplingError(relay, { state: { x: 0 }, until: 1 })).svg, />conventional</);
 * ```
 */
export async function plotSamplingError<S, I, O>(
  system: ContinuousPwa<S, I, O>,
  options: SamplingErrorPlotOptions,
): Promise<Figure> {
  const model: unknown = system;
  checkContinuousPwa("plotSamplingError", model);
  checkFigureOptions("plotSamplingError", options, [
    "state",
    "input",
    "until",
    "periods",
    "reference",
    ...WORK_OPTIONS,
  ]);
  checkPositive("until", options.until);
  const { state, input, until } = options;
  const names = model.system.variables.state;
  const counts = stepCounts(options);
  const budget = new Budget(options, {}, model.name);
  const truth = readVector("reference", options.reference ?? budget.run(() => simulated(model, options)), names);
  const errorOf = (method: DiscretizationMethod, steps: number): number => {
    const run = budget.run(() =>
      discretize(model, { period: until / steps, method }).simulate({ state, input, steps })
    );
    const end = run.states[steps];
    return end ? Math.max(FLOOR, ...names.map((name, i) => Math.abs(end[name] - truth[i]))) : NaN;
  };
  const curves = METHODS.map((method, k) => (
    { label: method, color: lineColor(k), points: counts.map((steps) => [until / steps, errorOf(method, steps)]) }
  ));
  const errors = curves.flatMap(({ points }) => points.map(([, error]) => error)).filter(Number.isFinite);
  return await chart({
    ...framed(options, `${model.name}: error of sampling`, [`The largest error of any state at t = ${until}.`]),
    x: { label: "period", log: true, domain: [0.8 * until / counts[counts.length - 1], 1.25 * until / counts[0]] },
    y: { label: "error", log: true, grid: true, domain: [Math.min(1, ...errors) / 3, Math.max(FLOOR, ...errors) * 3] },
    marks: (Plot) =>
      curves.flatMap((
        { color, points },
      ) => [Plot.line(points, { stroke: color, strokeWidth: 2 }), Plot.dot(points, { fill: color, r: 3 })]),
    legend: curves.map(({ label, color }) => ({ label, color, symbol: "line" })),
  });
}
