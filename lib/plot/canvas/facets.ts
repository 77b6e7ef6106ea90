import type { Drawing } from "./drawing.ts";
import { Figure, type FigureOptions, type Framing } from "./figure.ts";
import { drawPanels } from "./panels.ts";
import type { Facet } from "../regions/section.ts";

/** The size of one plot. It is undefined where the plot's own default applies. */
export type Size = Pick<FigureOptions, "width" | "height">;

/** The number of panels in a row. */
export function columnsFor(count: number): number {
  return count === 4 ? 2 : Math.min(count, 3);
}

/** One plot, or a small titled panel for each facet. `width` and `height` are those of each. */
export async function facetFigure(
  facets: readonly Facet[],
  framing: Framing & Size,
  draw: (index: number, size: Size) => Drawing | Promise<Drawing>,
): Promise<Figure> {
  const columns = columnsFor(facets.length), { width = [undefined, 400, 300][columns - 1] } = framing;
  const drawings = await Promise.all(facets.map((_, i) => draw(i, { width, height: framing.height })));
  if (drawings.length === 1) return new Figure(drawings[0], framing);
  const panels = drawings.map((content, i) => ({ content, title: facets[i].title, subtitle: "", small: true }));
  return new Figure(drawPanels(panels, columns), framing);
}
