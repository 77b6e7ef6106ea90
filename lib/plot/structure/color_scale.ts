// The colours of a heat map.

import { loadColors, readColors } from "../canvas/finish/recolor.ts";
import type { Look } from "../canvas/look.ts";
import { loadPlot, type ScaleOptions } from "../canvas/observable_plot.ts";
import type { Range } from "../canvas/ticks.ts";

/** The colour of each value: by `usual`, or evenly through the user's palette. One colour alone starts from white. */
export async function colorsOver(
  [low, high]: Range,
  usual: ScaleOptions,
  look: Look | undefined,
): Promise<(value: number) => string> {
  const [Plot] = await Promise.all([loadPlot(), loadColors(look)]);
  const given = readColors(look?.colors("areas") ?? []);
  const range = given.length === 1 ? ["#ffffff", ...given] : given;
  const domain = range.map((_, i) => low + (high - low) * i / (range.length - 1));
  const stops = range.length > 0 ? { domain, range } : usual;
  return Plot.scale({ color: { type: "linear", ...stops } }).apply;
}
