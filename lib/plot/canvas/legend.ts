import { countOf } from "../../support/display/view.ts";
import { type Drawing, pathThrough, placeAt, type Xy } from "./drawing.ts";
import { INK, MUTED } from "./palette.ts";
import { boxAround, cornersOf, hatching } from "./planar.ts";
import { element, FONT_SIZE, LINE_SPACING, svgText, textWidth, truncate, wrap } from "./text.ts";

/** A mark for a point: a full or an open circle, a cross or a diamond. */
export type PointSymbol = "dot" | "ring" | "cross" | "diamond";

/** One line of a legend. */
export interface LegendEntry {
  readonly label: string;
  readonly color: string;
  /** A filled square unless said otherwise. */
  readonly symbol?: "area" | "hatch" | "line" | "bold" | PointSymbol;
  /** The dash pattern of a line. */
  readonly dash?: string;
  /** The slope of hatching in degrees; 45 by default. */
  readonly angle?: number;
}

const MOST_ENTRIES = 24;
const MOST_LINES_AN_ENTRY = 3;
const SYMBOL_WIDTH = 24;
const COLUMN_GAP = 18;
const LINE_HEIGHT = FONT_SIZE * LINE_SPACING;
const ROW_GAP = 4;

/** The markup of a mark for a point. */
export function pointSymbol(symbol: PointSymbol, [x, y]: Xy, color: string, r = 4): string {
  if (symbol === "cross") {
    const d = pathThrough([[x - r, y - r], [x + r, y + r]]) + pathThrough([[x - r, y + r], [x + r, y - r]]);
    return element("path", { d, stroke: color, "stroke-width": 2, "stroke-linecap": "round" });
  }
  if (symbol === "diamond") {
    const reach = r * 1.5, d = pathThrough([[x - reach, y], [x, y - reach], [x + reach, y], [x, y + reach]], true);
    return element("path", { d, fill: color, stroke: "#fff", "stroke-width": 1.2 });
  }
  const fill = symbol === "dot" ? color : "#fff";
  return element("circle", { cx: x, cy: y, r: r - 0.5, fill, stroke: color, "stroke-width": 1.5 });
}

function swatch({ color, symbol = "area", dash, angle = 45 }: LegendEntry, y: number): string {
  if (symbol === "line" || symbol === "bold") {
    const look = { stroke: color, "stroke-width": symbol === "bold" ? 3.5 : 2, "stroke-dasharray": dash };
    return element("path", { d: pathThrough([[0, y], [18, y]]), ...look });
  }
  if (symbol !== "area" && symbol !== "hatch") return pointSymbol(symbol, [9, y], color);
  const square = { x: 3, y: y - 6, width: 12, height: 12, "stroke-width": 0.75 };
  if (symbol === "area") return element("rect", { ...square, fill: color, stroke: INK });
  return element("rect", { ...square, fill: "#fff", stroke: color }) +
    element("path", { d: hatching(cornersOf(boxAround([9, y], 12)), angle, 4), stroke: color });
}

function drawEntry(entry: LegendEntry, width: number): Drawing {
  const room = width - SYMBOL_WIDTH, lines = wrap(entry.label, room);
  const rest = lines.splice(MOST_LINES_AN_ENTRY - 1).join(" ");
  if (rest) lines.push(truncate(rest, room));
  const text = lines.join("\n"), height = lines.length * LINE_HEIGHT;
  const body = swatch(entry, LINE_HEIGHT / 2) + svgText(SYMBOL_WIDTH, height / 2, text);
  return { body, width: SYMBOL_WIDTH + textWidth(text), height };
}

/** A legend no wider than `width`: one row if that fits, else aligned columns. A very long one is cut short. */
export function drawLegend(entries: readonly LegendEntry[], width: number): Drawing {
  const items = entries.slice(0, MOST_ENTRIES).map((entry) => drawEntry(entry, width));
  if (entries.length > MOST_ENTRIES) {
    const text = `and ${countOf(entries.length - MOST_ENTRIES, "other")}`;
    const body = svgText(0, LINE_HEIGHT / 2, text, { color: MUTED });
    items.push({ body, width: textWidth(text), height: LINE_HEIGHT });
  }
  const widthsOf = (columns: number): number[] =>
    Array.from(
      { length: columns },
      (_, j) => COLUMN_GAP + Math.max(...items.filter((_, i) => i % columns === j).map((item) => item.width)),
    );
  const sum = (values: number[]): number => values.reduce((total, value) => total + value, 0);
  let columns = items.length;
  while (columns > 1 && sum(widthsOf(columns)) - COLUMN_GAP > width) columns--;
  const widths = widthsOf(columns);
  let body = "", height = 0;
  for (let first = 0; first < items.length; first += columns) {
    const row = items.slice(first, first + columns);
    body += row.map((item, j) => placeAt(item, sum(widths.slice(0, j)), height)).join("");
    height += Math.max(...row.map((item) => item.height)) + ROW_GAP;
  }
  return { body: body && element("g", { "aria-label": "legend" }, body), width, height };
}
