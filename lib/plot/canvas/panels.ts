import { checkChoice, checkCount, checkOptions, showValue } from "../../support/check.ts";
import { InputError } from "../../support/errors.ts";
import { column, type Drawing, placeAt } from "./drawing.ts";
import { drawHeading, Figure, figureOf, framed } from "./figure.ts";
import { checkFigureOptions, Look, POINTS_PER_PIXEL, STYLE_OPTIONS, type StyleOptions } from "./look.ts";
import { FONT_SIZE } from "./text.ts";

/** How `panels` lays figures out. The type is that of the first figure, unless it is set here. */
export interface PanelOptions extends StyleOptions {
  /** A headline over all panels. */
  readonly title?: string;
  /** A smaller line under it. */
  readonly subtitle?: string;
  /** Panels in a row; 2 by default, and 1 stacks them. */
  readonly columns?: number;
  /** Whether the titles start with (a), (b) and so on; true by default. */
  readonly letters?: boolean;
}

/** The room between two panels in a row. */
export const COLUMN_GAP = 24;
const ROW_GAP = 18;

/** A plot and its heading, which may be in small type. */
export type Panel = Pick<Figure, "content" | "title" | "subtitle"> & { readonly small?: boolean };

/** Panels in a row. Their plots start at one height, whatever their headings need. */
function drawRow(row: readonly Panel[], widths: readonly number[]): Drawing {
  const headings = row.map((panel, j) => drawHeading(panel, widths[j], panel.small));
  const top = Math.max(...headings.map(({ height }) => height && height + 6));
  let body = "";
  let left = 0;
  row.forEach(({ content }, j) => {
    body += placeAt(headings[j], left, 0) + placeAt(content, left, top);
    left += widths[j] + COLUMN_GAP;
  });
  return { body, width: left - COLUMN_GAP, height: top + Math.max(...row.map(({ content }) => content.height)) };
}

/** Panels in aligned rows and columns, with `lead` pixels of room above them. */
export function drawPanels(all: readonly Panel[], columns: number, lead = 8): Drawing {
  const widths = all.slice(0, columns).map((_, j) =>
    Math.max(...all.filter((_, i) => i % columns === j).map(({ content }) => content.width))
  );
  const rows: Drawing[] = [];
  for (let i = 0; i < all.length; i += columns) rows.push(drawRow(all.slice(i, i + columns), widths));
  const grid = column(rows, ROW_GAP);
  return { ...grid, body: placeAt(grid, 0, lead), height: grid.height + lead };
}

/**
 * Several figures as one, side by side or stacked. The figures may still be promises.
 *
 * @example
 * ```ts
 * import { panels, plotArrangement } from "@polymode/polymode";
 * import assert from "node:assert/strict";
 *
 * const one = plotArrangement({ A: [[1, 0]], b: [0] }), two = plotArrangement({ A: [[1, 0], [0, 1]], b: [0, 0] });
 * assert.match((await panels([one, two])).svg, /\(b\)/);
 * ```
 */
export async function panels(
  figures: readonly (Figure | Promise<Figure>)[],
  options: PanelOptions = {},
): Promise<Figure> {
  const all = Array.isArray(figures) ? await Promise.all(figures) : [];
  if (all.length === 0 || !all.every((figure) => figure instanceof Figure)) {
    const got = all.length === 0 ? figures : all.find((figure) => !(figure instanceof Figure));
    throw new InputError(`panels takes a list of one or more figures, but got ${showValue(got)}`);
  }
  checkOptions("panels", options, ["title", "subtitle", "columns", "letters", ...STYLE_OPTIONS]);
  const { columns = 2, letters = true } = options;
  checkFigureOptions("panels", options, ["columns", "letters"]);
  checkChoice("letters", letters, [true, false]);
  checkCount("columns", columns, 1);
  const letter = (i: number): string => i < 26 ? String.fromCharCode(97 + i) : String(i + 1);
  const lettered = all.map((figure, i) => ({ ...figure, title: `(${letter(i)}) ${figure.title}`.trimEnd() }));
  const { font, scale } = all[0].look;
  const inherited = new Look(options).isForPrint ? {} : { font, fontSize: scale * FONT_SIZE * POINTS_PER_PIXEL };
  const framing = framed({ ...inherited, ...options }, "");
  const lead = framing.title || framing.subtitle ? 8 : 0;
  return await figureOf(drawPanels(letters ? lettered : all, columns, lead), framing);
}
