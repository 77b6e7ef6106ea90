// The marks of Observable Plot that a user adds to a figure.

import { isRecord, showValue } from "../../support/check.ts";
import { InputError } from "../../support/errors.ts";
import { type Mark, type PlotOptions, type RenderedPlot, renderPlot } from "./observable_plot.ts";
import { distinctLineColor } from "./palette.ts";

/** Puts `N = 2` before `N = 10`. */
const byName = (a: unknown, b: unknown): number => String(a).localeCompare(String(b), "en", { numeric: true });

/** What a user's function gave, as a list of marks. `null` and `false` stand for none. */
export function readMarks(given: unknown): Mark[] {
  const marks = [given].flat(Infinity).filter((mark) => mark !== null && mark !== false);
  for (const mark of marks.filter((mark) => typeof mark !== "function")) {
    if (!isRecord(mark) || typeof mark.render !== "function") {
      throw new InputError(`The function must return marks of Observable Plot, but gave ${showValue(mark)}`, {
        hint: "Write (Plot) => [Plot.line(points)], or return [] for none",
      });
    }
    if (mark.ariaLabel === "raster") {
      throw new InputError("Plot.raster needs a browser", { hint: "Plot.contour and Plot.rect draw in vectors" });
    }
    if (mark.fx || mark.fy) {
      throw new InputError("Marks cannot have fx or fy", { hint: "Draw a chart for each, and join them with panels" });
    }
  }
  return marks as Mark[];
}

/** A user's marks, clipped to the frame. Names that they give as colours get those of our lines, and numbers viridis. */
export async function renderUserMarks(
  options: PlotOptions & { width: number; height: number },
  given: unknown,
): Promise<RenderedPlot> {
  const marks = readMarks(given);
  const plot = await renderPlot({ ...options, clip: true, marks });
  const { type, domain = [] } = plot.scale("color") ?? {};
  if (type !== "ordinal" && type !== "linear") return plot;
  const color = type === "ordinal"
    ? { type, domain: [...domain].sort(byName), range: [...domain].map((_, i) => distinctLineColor(i)) }
    : { scheme: "viridis" as const };
  return await renderPlot({ ...options, clip: true, marks, color });
}
