// A figure of several plots of one kind, such as one for each value of a Boolean.

import type { Drawing } from "./drawing.ts";
import { type Figure, figureOf, type Framed, type Framing } from "./figure.ts";
import { SCALE_WIDTH } from "./legend.ts";
import { COLUMN_GAP, drawPanels } from "./panels.ts";

/** What one plot needs of its figure; spread it into the plot. A size is left out where the plot's default applies. */
export type Size = Pick<Framed, "width" | "height" | "units" | "look">;

/** On a page, a panel is no narrower than this. */
const LEAST_WIDTH = 170;

/** The number of panels in a row, and the width of each. */
function layoutOf(count: number, { width, look, colorScale }: Framing): { columns: number; width?: number } {
  const columns = count === 4 ? 2 : Math.min(count, 3);
  if (look?.room === undefined) {
    return { columns, width: width ?? (columns > 1 ? [400, 300][columns - 2] / (look?.scale ?? 1) : undefined) };
  }
  const room = look.room + COLUMN_GAP - (colorScale ? SCALE_WIDTH : 0);
  const fitting = Math.max(1, Math.min(columns, Math.floor(room / (LEAST_WIDTH + COLUMN_GAP))));
  return { columns: fitting, width: room / fitting - COLUMN_GAP };
}

/** One plot, or a small titled panel for each facet. The `width` and `height` of the framing are those of each. */
export async function facetFigure(
  facets: readonly { readonly title: string }[],
  framing: Framing,
  draw: (index: number, size: Size) => Drawing | Promise<Drawing>,
): Promise<Figure> {
  const { columns, width } = layoutOf(facets.length, framing);
  const { height, units, look } = framing;
  const size = { units, look, ...width && { width }, ...height && { height } };
  const drawings = await Promise.all(facets.map(async (_, i) => await draw(i, size)));
  if (drawings.length === 1) return await figureOf(drawings[0], framing);
  const panels = drawings.map((content, i) => ({ content, title: facets[i].title, subtitle: "", small: true }));
  return await figureOf(drawPanels(panels, columns), framing);
}
