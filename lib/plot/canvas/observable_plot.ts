import type * as ObservablePlot from "npm:@observablehq/plot@0.6.19";
import { isRecord, showValue } from "../../support/check.ts";
import { InputError } from "../../support/errors.ts";
import { type Drawing, withStableIds } from "./drawing.ts";
import { LINE_COLORS } from "./palette.ts";
import { element, escapeSvg, px } from "./text.ts";

/** The Observable Plot module. */
export type PlotModule = typeof ObservablePlot;
/** A mark of Observable Plot, a list of them, or nothing. */
export type Mark = ObservablePlot.Markish;
export type PlotOptions = ObservablePlot.PlotOptions;
export type ScaleOptions = ObservablePlot.ScaleOptions;

/** The little that is read of a DOM node. */
interface DomNode {
  readonly localName: string;
  readonly textContent: string;
  readonly attributes: Iterable<{ readonly name: string; readonly value: string }>;
  readonly childNodes: Iterable<DomNode>;
}

/** A rendered plot, with the map from data to pixels along each axis. */
export interface RenderedPlot extends Drawing {
  scale(axis: "x" | "y" | "color"): ObservablePlot.Scale | undefined;
}

const GEOMETRY = /^(d|transform|points|c?[xy][12]?|r|width|height)$/;

/** Loads Observable Plot on first use. */
export function loadPlot(): Promise<PlotModule> {
  return import("npm:@observablehq/plot@0.6.19");
}

/** Well-formed XML, which linkedom's own HTML output is not when an attribute holds `<` or `&`. */
function serialize(node: DomNode): string {
  if (node.localName === "#text") return escapeSvg(node.textContent);
  if (node.localName === "style") return "";
  const attributes = [...node.attributes].map(({ name, value }) => [
    name,
    GEOMETRY.test(name) ? value.replace(/\d+\.\d{3,}(e-\d+)?/g, (digits) => String(px(Number(digits)))) : value,
  ]);
  const name = { clippath: "clipPath", lineargradient: "linearGradient" }[node.localName] ?? node.localName;
  return element(name, Object.fromEntries(attributes), [...node.childNodes].map(serialize).join(""));
}

/** Renders a plot with no browser. Give it no title, caption or legend: `Figure` draws those inside the SVG. */
export async function renderPlot(options: PlotOptions & { width: number; height: number }): Promise<RenderedPlot> {
  const [Plot, { parseHTML }] = await Promise.all([loadPlot(), import("npm:linkedom@0.18.15")]);
  const { document } = parseHTML("<html></html>") as unknown as Pick<PlotOptions, "document">;
  const plot = Plot.plot({ ...options, document, figure: false });
  const marks = [...(plot as unknown as DomNode).childNodes].map(serialize).join("");
  const body = withStableIds(element("g", { fill: "currentColor", "text-anchor": "middle", "font-size": 11 }, marks));
  return { body, width: options.width, height: options.height, scale: (axis) => plot.scale(axis) };
}

/** What a user's function gave, as a list of marks. `null` and `false` stand for none. */
export function readMarks(given: unknown): Mark[] {
  const marks = [given].flat(Infinity).filter((mark) => mark !== null && mark !== false);
  const isMark = (it: unknown): boolean =>
    typeof it === "function" || (isRecord(it) && typeof it.render === "function");
  if (marks.every(isMark)) return marks as Mark[];
  const found = showValue(marks.find((mark) => !isMark(mark)));
  throw new InputError(`The function must return marks of Observable Plot, but gave ${found}`, {
    hint: "Write (Plot) => [Plot.line(points)], or return [] for none",
  });
}

/** A user's marks, clipped to the frame. Names that they give as colours get those of our lines, and numbers viridis. */
export async function renderUserMarks(
  options: PlotOptions & { width: number; height: number },
  given: unknown,
): Promise<RenderedPlot> {
  const marks = readMarks(given);
  const plot = await renderPlot({ ...options, clip: true, marks });
  const type = plot.scale("color")?.type;
  if (type !== "ordinal" && type !== "linear") return plot;
  const color = type === "ordinal" ? { range: LINE_COLORS } : { scheme: "viridis" as const };
  return await renderPlot({ ...options, clip: true, marks, color });
}
