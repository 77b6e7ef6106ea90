import { countOf } from "../../support/display/view.ts";
import { showValue } from "../../support/check.ts";
import { InputError } from "../../support/errors.ts";
import { ClosedLoop } from "../../control/mpc/closed_loop.ts";
import { chosenSignals, namedSeries, pointsOf, type Series, seriesOf, stepAxis } from "../runs/series.ts";
import { type Pane, stackedChart } from "../canvas/chart.ts";
import { checkFigureOptions, type Figure, type FigureOptions, framed } from "../canvas/figure.ts";
import { COLORS, INK } from "../canvas/palette.ts";
import { rangeOf } from "../canvas/ticks.ts";

/** What `plotClosedLoop` takes. */
export interface ClosedLoopPlotOptions extends FigureOptions {
  /** The states, inputs and outputs to draw. By default those with a reference, or else the states; and the inputs. */
  readonly signals?: readonly string[];
  /** Another name for `signals`, as `plotRun` calls them. */
  readonly variables?: readonly string[];
  /** The sampling period, which turns the axis from steps into time. */
  readonly period?: number;
}

const REFERENCE_DASH = "5 3";
const LANE_HEIGHT = 15;

/** The reference of a signal at each step, or nothing if it is 0 throughout. */
function targetsOf({ references }: Pick<ClosedLoop, "references">, { name }: Series): number[] {
  const targets = references.map((step) => Object.hasOwn(step, name) ? step[name] : 0);
  return targets.some(Boolean) ? targets : [];
}

function colorOf({ role }: Series): string {
  return role === "input" ? COLORS.vermilion : COLORS.blue;
}

function trackingPane(series: Series, targets: readonly number[], period: number): Pane {
  const { name, role, values } = series;
  const isState = role === "state";
  return {
    y: { label: name, domain: rangeOf([...values, ...targets], 0.1), grid: true },
    height: targets.length > 0 ? 130 : 85,
    marks: (Plot) => [
      Plot.line(pointsOf(targets, period, true), {
        stroke: INK,
        strokeDasharray: REFERENCE_DASH,
        strokeWidth: 1.1,
        curve: "step-after",
      }),
      Plot.line(pointsOf(values, period, !isState), {
        stroke: colorOf(series),
        strokeWidth: 1.6,
        curve: isState ? "linear" : "step-after",
      }),
    ],
  };
}

/** One lane for each Boolean signal, filled where it is true. */
function truthPane(all: readonly Series[], period: number, steps: number): Pane {
  const bars = all.flatMap((series) =>
    series.values.slice(0, steps).flatMap((value, k, values) => {
      if (value === 0 || values[k - 1] === 1) return [];
      const end = values.indexOf(0, k);
      return [{ from: k * period, to: (end < 0 ? steps : end) * period, lane: series.name, color: colorOf(series) }];
    })
  );
  return {
    y: { names: all.map(({ name }) => name) },
    height: LANE_HEIGHT * all.length,
    marks: (Plot) => [Plot.barX(bars, { x1: "from", x2: "to", y: "lane", fill: "color", insetTop: 3, insetBottom: 3 })],
  };
}

/**
 * Draws a closed loop: each tracked signal with its reference, the real inputs, and a lane for each Boolean signal.
 *
 * @example
 * ```ts
 * import { dha, mpc, plotClosedLoop } from "@polymode/polymode";
 * import assert from "node:assert/strict";
 *
 * const model = dha("cart").state("x").input("u", [-1, 1]).always({ x: "x + u" }).build();
 * const controller = await mpc(model, { horizon: 2, stateWeight: 1, reference: { x: 3 } });
 * const figure = await plotClosedLoop(await controller.simulate({ state: { x: 0 }, steps: 5 }));
 * assert.match(figure.svg, />reference</);
 * ```
 */
export async function plotClosedLoop<S, I, O>(
  run: ClosedLoop<S, I, O>,
  options: ClosedLoopPlotOptions = {},
): Promise<Figure> {
  if (!(run instanceof ClosedLoop)) {
    throw new InputError(`plotClosedLoop takes a closed loop, but got ${showValue(run)}`, {
      hint: "Make one with await controller.simulate(…)",
    });
  }
  checkFigureOptions("plotClosedLoop", options, ["signals", "variables", "period"]);
  const { period = 1 } = options;
  const { stop, ports } = run;
  const loop = run as ClosedLoop;
  const x = stepAxis(loop, options.period);
  const all = seriesOf(loop, ["state", "output", "input"]);
  const isInput = ({ role }: Series): boolean => role === "input";
  const isTracked = (series: Series): boolean => targetsOf(run, series).length > 0;
  const tracksAny = all.some((series) => isTracked(series) && !isInput(series));
  const shown = namedSeries(loop, all, chosenSignals(options)) ??
    all.filter((series) => isInput(series) || (tracksAny ? isTracked(series) : series.role === "state"));
  if (shown.length === 0) throw new InputError("The run has no signal to draw");
  const reals = shown.filter(({ type }) => type === "real");
  const truths = shown.filter(({ type }) => type === "boolean");
  const lines = [
    { label: "state or output", color: COLORS.blue, isUsed: !shown.every(isInput) },
    { label: "reference", color: INK, dash: REFERENCE_DASH, isUsed: reals.some(isTracked) },
    { label: "input", color: COLORS.vermilion, isUsed: shown.some(isInput) },
  ];
  return await stackedChart({
    ...framed(
      options,
      `${ports.name} in closed loop: ${countOf(stop.step, "step")}`,
      stop.reason === "done" ? [] : [`${stop.message}.`],
    ),
    x,
    panes: [
      ...reals.map((series) => trackingPane(series, targetsOf(run, series), period)),
      ...truths.length > 0 ? [truthPane(truths, period, stop.step)] : [],
    ],
    legend: lines.filter(({ isUsed }) => isUsed).map((line) => ({ ...line, symbol: "line" })),
  });
}
