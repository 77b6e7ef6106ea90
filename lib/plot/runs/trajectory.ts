import { Trajectory } from "../../discrete/dha/stepping/trajectory.ts";
import { countOf } from "../../support/display/view.ts";
import { checkChoice, showValue } from "../../support/check.ts";
import { InputError } from "../../support/errors.ts";
import { listNames } from "../../support/suggest.ts";
import { groupBy } from "../../support/collections.ts";
import {
  chosenSignals,
  COLUMNS,
  type DiscreteRun,
  namedSeries,
  pointsOf,
  type Series,
  seriesOf,
  stepAxis,
} from "./series.ts";
import { type Pane, stackedChart, WIDEST_NAME } from "../canvas/chart.ts";
import { checkFigureOptions, type Figure, type FigureOptions, framed } from "../canvas/figure.ts";
import type { LegendEntry } from "../canvas/legend.ts";
import { COLORS, fillColor, INK } from "../canvas/palette.ts";
import { textWidth } from "../canvas/text.ts";
import { rangeOf } from "../canvas/ticks.ts";

/** What `plotTrajectory` takes. */
export interface TrajectoryPlotOptions extends FigureOptions {
  /** The states, inputs and outputs to draw. By default the first eight, leaving out outputs that repeat a state. */
  readonly signals?: readonly string[];
  /** Another name for `signals`, as `plotRun` calls them. */
  readonly variables?: readonly string[];
  /** The sampling period, which turns the axis from steps into time. */
  readonly period?: number;
  /** Whether the modes are drawn under the signals; true by default. */
  readonly modes?: boolean;
}

const ROLE_COLORS = { state: COLORS.blue, input: COLORS.vermilion, output: COLORS.green };
const MOST_SIGNALS = 8;
const MOST_MODES = 12;
const MOST_DOTS = 80;
const LANE_HEIGHT = 17;

function chooseSeries(run: DiscreteRun, signals?: readonly string[]): { shown: Series[]; omitted: string[] } {
  const all = seriesOf(run, ["state", "input", "output"]);
  const named = namedSeries(run, all, signals);
  if (named) return { shown: named, omitted: [] };
  const repeatsState = ({ role, values }: Series): boolean =>
    role === "output" &&
    all.some((state) => state.role === "state" && values.every((value, k) => value === state.values[k]));
  const shown = all.filter((series) => !repeatsState(series)).slice(0, MOST_SIGNALS);
  return { shown, omitted: all.filter((series) => !shown.includes(series)).map(({ name }) => name) };
}

/** A real state as a line through its samples. All else is held for a step. */
function signalPane({ name, role, type, values }: Series, period: number): Pane {
  const points = pointsOf(values, period, role !== "state");
  const color = ROLE_COLORS[role];
  const isHeld = role !== "state" || type === "boolean";
  const truth = { domain: [-0.35, 1.35], ticks: [0, 1] } as const;
  const real = { domain: rangeOf(values, 0.1), grid: true };
  return {
    y: { label: name, ...type === "boolean" ? truth : real },
    height: type === "boolean" ? Math.min(90, Math.max(36, textWidth(name) - 8)) : 90,
    marks: (Plot) => [
      Plot.line(points, { stroke: color, strokeWidth: 1.6, curve: isHeld ? "step-after" : "linear" }),
      Plot.dot(!isHeld && points.length <= MOST_DOTS ? points : [], { r: 2.2, fill: color }),
    ],
  };
}

/** A lane for each mode, in order of first use. Long names go to the legend, and the rarest modes share a lane. */
function modePane(modes: readonly string[], period: number): { pane: Pane; legend: LegendEntry[] } {
  const uses = [...groupBy(modes.keys(), (k) => modes[k])];
  const common = uses.length <= MOST_MODES
    ? uses
    : uses.toSorted((a, b) => b[1].length - a[1].length).slice(0, MOST_MODES - 1);
  const kept = uses.filter((use) => common.includes(use));
  const rest = uses.filter((use) => !common.includes(use));
  if (rest.length > 0) {
    kept.push([
      countOf(rest.length, "other mode"),
      rest.flatMap(([, steps]) => steps).sort((a, b) => a - b),
    ]);
  }
  const isKeyed = kept.some(([name]) => textWidth(name, 11) > WIDEST_NAME);
  const names = kept.map(([name], i) => isKeyed ? `M${i + 1}` : name);
  const unseen = Math.ceil(modes.length / COLUMNS);
  const bars = kept.flatMap(([, steps], i) => {
    const stays: { from: number; to: number; lane: string; color: string }[] = [];
    for (const k of steps) {
      if (stays.length > 0 && k - stays.at(-1)!.to < unseen) stays.at(-1)!.to = k + 1;
      else stays.push({ from: k, to: k + 1, lane: names[i], color: fillColor(i) });
    }
    return stays.map((stay) => ({ ...stay, from: stay.from * period, to: stay.to * period }));
  });
  const look = { fill: "color", stroke: INK, strokeWidth: 0.5, insetTop: 2.5, insetBottom: 2.5 };
  return {
    pane: {
      y: { label: "mode", names },
      height: Math.max(30, LANE_HEIGHT * names.length),
      marks: (Plot) => [Plot.barX(bars, { x1: "from", x2: "to", y: "lane", ...look })],
    },
    legend: isKeyed ? kept.map(([name], i) => ({ label: `${names[i]} (${name})`, color: fillColor(i) })) : [],
  };
}

/**
 * Draws a discrete-time run: a panel for each signal, and under them the active mode.
 *
 * @example
 * ```ts
 * import { dha, plotTrajectory } from "@polymode/polymode";
 * import assert from "node:assert/strict";
 *
 * const model = dha("saw").state("x").mode("x < 3", { x: "x + 1" }, "rise").mode("x >= 3", { x: "0" }, "drop").build();
 * const figure = await plotTrajectory(model.simulate({ state: { x: 0 }, steps: 10 }));
 * assert.match(figure.svg, />drop</);
 * ```
 */
export async function plotTrajectory<S, I, O>(
  trajectory: DiscreteRun<S, I, O>,
  options: TrajectoryPlotOptions = {},
): Promise<Figure> {
  if (!(trajectory instanceof Trajectory)) {
    throw new InputError(`plotTrajectory takes a discrete-time run, but got ${showValue(trajectory)}`, {
      hint: "Make one with simulate, on an automaton from dha or on its PWA model",
    });
  }
  checkFigureOptions("plotTrajectory", options, ["signals", "variables", "period", "modes"]);
  const run = trajectory as DiscreteRun;
  const { period = 1 } = options;
  const { shown, omitted } = chooseSeries(run, chosenSignals(options));
  const x = stepAxis(run, options.period);
  checkChoice("modes", options.modes, [true, false]);
  const modes = options.modes !== false && run.modes.some((mode) => mode !== "none")
    ? modePane(run.modes, period)
    : undefined;
  const panes = [...shown.map((series) => signalPane(series, period)), ...modes ? [modes.pane] : []];
  if (panes.length === 0) throw new InputError("The run has no signal or mode to draw");
  const roles = [...new Set(shown.map(({ role }) => role))];
  const notes = [
    run.stop.reason === "done" ? "" : `${run.stop.message}.`,
    omitted.length > 0 ? `Not drawn: ${listNames(omitted)}.` : "",
  ];
  return await stackedChart({
    ...framed(options, `${run.ports.name}: ${countOf(run.stop.step, "step")}`, notes),
    x,
    panes,
    legend: [
      ...roles.length > 1 ? roles.map((label) => ({ label, color: ROLE_COLORS[label], symbol: "line" as const })) : [],
      ...modes?.legend ?? [],
    ],
  });
}
