import { countOf, formatNumber } from "../../support/display/view.ts";
import { showValue } from "../../support/check.ts";
import { InputError } from "../../support/errors.ts";
import { suggestName } from "../../support/suggest.ts";
import { groupOf, Run } from "../../continuous/run/run.ts";
import type { Sample, SignalValue } from "../../continuous/run/run_types.ts";
import type { Xy } from "../canvas/drawing.ts";
import type { LegendEntry } from "../canvas/legend.ts";
import { INK } from "../canvas/palette.ts";

/** More modes than this cannot be told apart by colour. */
export const MOST_MODES = 8;
/** The marks of a run's early end. */
export const STOP_COLOR: string = INK;
export const STOP_DASH = "6 3";

/** Refuses anything but a continuous-time run. */
export function checkRun(owner: string, run: unknown): asserts run is Run {
  if (run instanceof Run) return;
  throw new InputError(`${owner} takes the run of a continuous-time model, but got ${showValue(run)}`, {
    hint: "Pass the result of simulate. For a discrete-time model, use plotTrajectory",
  });
}

/** Reads one variable, or the time `t`, from the points of a run. */
export function readerOf(run: Run, name: string): (point: Sample) => SignalValue {
  if (name === "t" && !Object.values(run.variables).flat().includes("t")) return (point) => point.time;
  const group = groupOf(run, name);
  return (point) => point[group][name];
}

/** Reads the mode of the whole model, or of one component. */
export function modeReaderOf(run: Run, component: string | undefined): (point: Sample) => string {
  if (component === undefined) return (point) => point.mode;
  const known = Object.keys(run.final.modes);
  if (known.includes(component)) return (point) => point.modes[component];
  throw new InputError(`The run has no component ${showValue(component)}`, {
    hint: suggestName(String(component), known),
  });
}

/** The points of each interval between two jumps. */
export function byInterval(points: readonly Sample[]): Sample[][] {
  const intervals: Sample[][] = [];
  points.forEach((point, k) => point.j === points[k - 1]?.j ? intervals.at(-1)!.push(point) : intervals.push([point]));
  return intervals;
}

/** How the run ended, in a sentence. */
export function summaryOf({ stop, jumps, passed }: Run): string {
  const limits = passed.slice(0, 2).map(({ reason, time }) =>
    ` ${
      reason === "sliding" ? "Slides from" : `Continued past the ${reason === "zeno" ? "Zeno limit" : reason} at`
    } t = ${formatNumber(time)}.`
  );
  return `${countOf(jumps.length, "jump")}.${limits.join("")}${
    stop.reason === "done" ? "" : ` Stopped at t = ${formatNumber(stop.time)}: ${stop.reason}.`
  }`;
}

/** The legend's entry for an early end, if there was one. */
export function stopLegend(runs: readonly Run[], symbol: LegendEntry["symbol"]): LegendEntry[] {
  const reasons = [...new Set(runs.map(({ stop }) => stop.reason))].filter((reason) => reason !== "done");
  return reasons.length > 0
    ? [{
      label: `stop: ${reasons.join(", ")}`,
      color: STOP_COLOR,
      symbol,
      dash: symbol === "line" ? STOP_DASH : undefined,
    }]
    : [];
}

/** A line in pixels without the points that lie within a fifth of a pixel of a straight stretch. */
export function simplified(line: readonly Xy[]): Xy[] {
  const kept = line.slice(0, 1);
  for (let anchor = 0, k = 2; k < line.length; k++) {
    const [ax, ay] = line[anchor];
    const dx = line[k][0] - ax;
    const dy = line[k][1] - ay;
    const length = dx * dx + dy * dy || 1;
    const strays = ([x, y]: Xy): boolean => {
      const along = Math.max(0, Math.min(1, ((x - ax) * dx + (y - ay) * dy) / length));
      return Math.hypot(x - ax - along * dx, y - ay - along * dy) > 0.2;
    };
    if (k - anchor > 64 || line.slice(anchor + 1, k).some(strays)) kept.push(line[anchor = k - 1]);
  }
  return line.length > 1 ? [...kept, line.at(-1)!] : kept;
}
