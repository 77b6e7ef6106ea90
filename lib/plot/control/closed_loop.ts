import type { Port } from "../../discrete/dha/flat.ts";
import type { Values } from "../../discrete/dha/stepping/point.ts";
import { countOf } from "../../support/display/view.ts";
import { checkPositive, showValue } from "../../support/check.ts";
import { InputError } from "../../support/errors.ts";
import { ClosedLoop } from "../../control/mpc/closed_loop.ts";
import { type Pane, stackedChart } from "../canvas/chart.ts";
import type { Xy } from "../canvas/drawing.ts";
import { checkFigureOptions, type Figure, type FigureOptions, framed } from "../canvas/figure.ts";
import { COLORS, INK } from "../canvas/palette.ts";
import { findPort } from "../regions/slice.ts";
import { rangeOf } from "../canvas/ticks.ts";

/** What `plotClosedLoop` takes. */
export interface ClosedLoopPlotOptions extends FigureOptions {
  /** The states, inputs and outputs to draw. By default those with a reference, or else the states; and the inputs. */
  readonly signals?: readonly string[];
  /** The sampling period, which turns the axis from steps into time. */
  readonly period?: number;
}

interface Series extends Port {
  readonly isState: boolean;
  readonly isInput: boolean;
  readonly values: readonly number[];
  readonly targets: readonly number[] | undefined;
}

const REFERENCE_DASH = "5 3", LANE_HEIGHT = 15;

function seriesOf({ ports, states, inputs, outputs, references }: ClosedLoop): Series[] {
  const read = (list: readonly Port[], steps: readonly Values[]): Series[] =>
    list.map((port) => {
      const targets = references.map((step) => Object.hasOwn(step, port.name) ? step[port.name] : 0);
      const values = steps.map((step) => Number(step[port.name]));
      const role = { isState: steps === states, isInput: steps === inputs };
      return { ...port, ...role, values, targets: targets.some(Boolean) ? targets : undefined };
    });
  return [...read(ports.states, states), ...read(ports.outputs, outputs), ...read(ports.inputs, inputs)];
}

function colorOf({ isInput }: Series): string {
  return isInput ? COLORS.vermilion : COLORS.blue;
}

function trackingPane(series: Series, period: number): Pane {
  const { name, isState, values, targets = [] } = series;
  const sampled = (of: readonly number[]): Xy[] => of.map((value, k) => [k * period, value]);
  const held = (of: readonly number[]): Xy[] => sampled([...of, ...of.slice(-1)]);
  return {
    y: { label: name, domain: rangeOf([...values, ...targets], 0.1), grid: true },
    height: targets.length > 0 ? 130 : 85,
    marks: (Plot) => [
      Plot.line(held(targets), { stroke: INK, strokeDasharray: REFERENCE_DASH, strokeWidth: 1.1, curve: "step-after" }),
      Plot.line((isState ? sampled : held)(values), {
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
  checkFigureOptions("plotClosedLoop", options, ["signals", "period"]);
  const { signals, period = 1 } = options, { stop, ports } = run, all = seriesOf(run as ClosedLoop);
  checkPositive("period", period === Infinity ? NaN : period);
  if (signals !== undefined && !Array.isArray(signals)) {
    throw new InputError(`signals must be a list of names, but is ${showValue(signals)}`);
  }
  const tracksAny = all.some(({ targets, isInput }) => targets && !isInput);
  const shown = signals?.map((name) => findPort(all, name, "signal", ports.name)) ??
    all.filter(({ isInput, isState, targets }) => isInput || (tracksAny ? targets : isState));
  if (shown.length === 0) throw new InputError("The run has no signal to draw");
  const reals = shown.filter(({ type }) => type === "real"), truths = shown.filter(({ type }) => type === "boolean");
  const lines = [
    { label: "state or output", color: COLORS.blue, isUsed: shown.some(({ isInput }) => !isInput) },
    { label: "reference", color: INK, dash: REFERENCE_DASH, isUsed: reals.some(({ targets }) => targets) },
    { label: "input", color: COLORS.vermilion, isUsed: shown.some(({ isInput }) => isInput) },
  ];
  return await stackedChart({
    ...framed(
      options,
      `${ports.name} in closed loop: ${countOf(stop.step, "step")}`,
      stop.reason === "done" ? [] : [`${stop.message}.`],
    ),
    x: {
      label: options.period ? "time" : "step",
      domain: rangeOf([0, Math.max(1, stop.step) * period], 0.01),
      whole: !options.period,
    },
    panes: [
      ...reals.map((series) => trackingPane(series, period)),
      ...truths.length > 0 ? [truthPane(truths, period, stop.step)] : [],
    ],
    legend: lines.filter(({ isUsed }) => isUsed).map((line) => ({ ...line, symbol: "line" })),
  });
}
