import type * as ObservablePlot from "npm:@observablehq/plot@0.6.19";
import { type Drawing, withStableIds } from "./drawing.ts";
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
  getAttribute(name: string): string | null;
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

/** Each line of a text as a text of its own, which is what the typesetter reads. Plot places them in ems. */
function separateLines(lines: readonly DomNode[]): string {
  let y = 0;
  return lines.map((line) => {
    y += parseFloat(line.getAttribute("y") ?? line.getAttribute("dy") ?? "0");
    return element("text", { y: `${px(y)}em` }, escapeSvg(line.textContent));
  }).join("");
}

/** Well-formed XML, which linkedom's own HTML output is not when an attribute holds `<` or `&`. */
function serialize(node: DomNode): string {
  if (node.localName === "#text") return escapeSvg(node.textContent);
  if (node.localName === "style") return "";
  const attributes = [...node.attributes].map(({ name, value }) => [
    name,
    GEOMETRY.test(name) ? value.replace(/\d+\.\d{3,}(e-\d+)?/g, (digits) => String(px(Number(digits)))) : value,
  ]);
  const lines = [...node.childNodes].filter(({ localName }) => localName === "tspan");
  if (lines.length > 0) return element("g", Object.fromEntries(attributes), separateLines(lines));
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
