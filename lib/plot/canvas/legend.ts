import { type Drawing, pathThrough, placeAt, withStableIds, type Xy } from "./drawing.ts";
import { overhang } from "./finish/maths.ts";
import { INK, SOLID } from "./palette.ts";
import { boxAround, cornersOf, hatching } from "./planar.ts";
import { element, FALLBACK_WIDENING, FONT_SIZE, LINE_SPACING, svgText, textWidth, truncate, wrap } from "./text.ts";
import { formatTick, type Range, ticksIn } from "./ticks.ts";

/** A mark for a point: a full or an open circle, a cross or a diamond. */
export type PointSymbol = "dot" | "ring" | "cross" | "diamond";

/** One line of a legend. */
export interface LegendEntry {
  /** Its text. */
  readonly label: string;
  /** The colour of its symbol. */
  readonly color: string;
  /** A filled square unless said otherwise. */
  readonly symbol?: "area" | "hatch" | "line" | "bold" | PointSymbol;
  /** The dash pattern of a line. */
  readonly dash?: string;
  /** The slope of hatching in degrees; 45 by default. */
  readonly angle?: number;
}

/** A range of values as a range of colours. */
export interface ColorScale {
  readonly label: string;
  readonly domain: Range;
  readonly colorAt: (value: number) => string;
}

/** The room that a colour scale takes beside its plot, as a rule. */
export const SCALE_WIDTH = 74;
const SCALE_STOPS = 16;
const MOST_LINES_AN_ENTRY = 8;
const SYMBOL_WIDTH = 24;
const COLUMN_GAP = 10;
const LINE_HEIGHT = FONT_SIZE * LINE_SPACING;
const ROW_GAP = 4;

/** The markup of a mark for a point. */
export function pointSymbol(symbol: PointSymbol, [x, y]: Xy, color: string, r = 4): string {
  if (symbol === "cross") {
    const d = pathThrough([[x - r, y - r], [x + r, y + r]]) + pathThrough([[x - r, y + r], [x + r, y - r]]);
    return element("path", { d, stroke: color, "stroke-width": 2, "stroke-linecap": "round", ...SOLID });
  }
  if (symbol === "diamond") {
    const reach = r * 1.5;
    const d = pathThrough([[x - reach, y], [x, y - reach], [x + reach, y], [x, y + reach]], true);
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
    element("path", { d: hatching(cornersOf(boxAround([9, y], 12)), angle, 4), stroke: color, ...SOLID });
}

function drawEntry(entry: LegendEntry, width: number): Drawing {
  const room = width - SYMBOL_WIDTH;
  const lines = wrap(entry.label, room);
  const rest = lines.splice(MOST_LINES_AN_ENTRY - 1).join(" ");
  if (rest) lines.push(truncate(rest, room));
  const text = lines.join("\n");
  const margin = overhang(text);
  const height = lines.length * LINE_HEIGHT + 2 * margin;
  const body = swatch(entry, margin + LINE_HEIGHT / 2) + svgText(SYMBOL_WIDTH, height / 2, text);
  return { body, width: SYMBOL_WIDTH + FALLBACK_WIDENING * textWidth(text), height };
}

/** A legend no wider than `width`: one row if that fits, else aligned columns. */
export function drawLegend(entries: readonly LegendEntry[], width: number, mostColumns = Infinity): Drawing {
  const items = entries.map((entry) => drawEntry(entry, width));
  const widthsOf = (columns: number): number[] =>
    Array.from(
      { length: columns },
      (_, j) => COLUMN_GAP + Math.max(...items.filter((_, i) => i % columns === j).map((item) => item.width)),
    );
  const sum = (values: number[]): number => values.reduce((total, value) => total + value, 0);
  let columns = Math.min(items.length, mostColumns, Math.ceil(width / SYMBOL_WIDTH));
  while (columns > 1 && sum(widthsOf(columns)) - COLUMN_GAP > width) columns--;
  const widths = widthsOf(columns);
  let body = "";
  let height = 0;
  for (let first = 0; first < items.length; first += columns) {
    const row = items.slice(first, first + columns);
    body += row.map((item, j) => placeAt(item, sum(widths.slice(0, j)), height)).join("");
    height += Math.max(...row.map((item) => item.height)) + ROW_GAP;
  }
  return {
    body: body && element("g", { "aria-label": "legend" }, body),
    width: Math.min(width, sum(widths) - COLUMN_GAP),
    height,
  };
}

/** An upright colour scale, to stand beside a drawing of this height. */
export function drawColorScale({ label, domain, colorAt }: ColorScale, room: number): Drawing {
  const [low, high] = domain;
  const top = 7;
  const length = Math.max(40, Math.min(240, room - 47));
  const stops = Array.from({ length: SCALE_STOPS + 1 }, (_, k) => {
    const fraction = k / SCALE_STOPS;
    return element("stop", { offset: String(fraction), "stop-color": colorAt(high + fraction * (low - high)) });
  });
  const ticks = ticksIn(domain, length / 45).map((value) => ({
    text: formatTick(value),
    y: top + length * (high - value) / (high - low),
  }));
  const right = 20 + Math.max(0, ...ticks.map(({ text }) => textWidth(text, 11)));
  const body = element("linearGradient", { id: "scale", x1: 0, x2: 0, y1: 0, y2: 1 }, stops.join("")) +
    element("rect", { y: top, width: 12, height: length, fill: "url(#scale)", stroke: INK, "stroke-width": 0.5 }) +
    ticks.map(({ text, y }) =>
      element("path", { d: pathThrough([[12, y], [15, y]]), stroke: INK }) + svgText(18, y, text, { size: 11 })
    ).join("") +
    (label && svgText(right + 9, top + length / 2, truncate(label, length + 14), { anchor: "middle", rotate: -90 }));
  return { body: withStableIds(element("g", { "aria-label": "scale" }, body)), width: right + 18, height: length + 14 };
}
