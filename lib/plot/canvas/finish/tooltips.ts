// Tooltips. In the SVG they are clear areas with a title, which a browser shows. JupyterLab and VS Code show an SVG as
// an inert image, so for them the same areas are laid over that image in Vega-Lite.

import { pathThrough, type Xy } from "../drawing.ts";
import { INK } from "../palette.ts";
import { boxAround, cornersOf } from "../planar.ts";
import { element, escapeSvg, px } from "../text.ts";
import { inherited, type Leaf, replaceLeaves } from "./markup.ts";

/** What pointing at an area, a segment or a point shows. */
export interface Tip {
  readonly outline: readonly Xy[];
  /** Lines of text, by their headings. */
  readonly fields: Readonly<Record<string, string>>;
}

const GROUP = "tooltips";
/** How near the pointer must come to a segment or a point, in pixels. */
const REACH = 4;

/** An area to point at: the outline itself, or a strip around one that has no area. */
function targetOf(outline: readonly Xy[]): readonly Xy[] {
  if (outline.length > 2) return outline;
  const [[x0, y0], [x1, y1] = outline[0]] = outline;
  const length = Math.hypot(x1 - x0, y1 - y0);
  if (length === 0) return cornersOf(boxAround([x0, y0], 2 * REACH));
  const [dx, dy] = [REACH * (y0 - y1) / length, REACH * (x1 - x0) / length];
  return [[x0 + dx, y0 + dy], [x1 + dx, y1 + dy], [x1 - dx, y1 - dy], [x0 - dx, y0 - dy]];
}

/** The markup of some tooltips, which goes over all else. */
export function drawTips(tips: readonly Tip[], toPixels: (point: Xy) => Xy): string {
  const areas = tips.map(({ outline, fields }) => {
    const lines = Object.entries(fields).map(([heading, text]) => `${heading}: ${text.replaceAll("\n", " ")}`);
    const d = pathThrough(targetOf(outline.map(toPixels)), true);
    return element("path", { d }, element("title", {}, escapeSvg(lines.join("\n"))));
  });
  const look = { "aria-label": GROUP, fill: "none", "pointer-events": "fill" };
  return areas.length > 0 ? element("g", look, areas.join("")) : "";
}

/** An SVG without its tooltips. */
export function withoutTips(svg: string): string {
  return svg.replace(new RegExp(`<g aria-label="${GROUP}"[^]*?</g>`, "g"), "");
}

/** A tooltip as GeoJSON, in the pixels of the whole figure. */
function featureOf({ attributes, text, groups }: Leaf, scale: number): { properties: Record<string, string> } {
  const shifts = groups.map(({ transform = "" }) => /^translate\((.*),(.*)\)$/.exec(transform) ?? [0, 0, 0]);
  const origin = [1, 2].map((k) => shifts.reduce((sum, shift) => sum + Number(shift[k]), 0));
  const corners = attributes.d!.slice(1, -1).split("L")
    .map((corner) => corner.split(",").map((value, k) => px(scale * (origin[k] + Number(value)))));
  const properties = Object.fromEntries(text.split("\n").map((line) => line.split(/: (.*)/s)));
  const shape = { type: "Feature", geometry: { type: "Polygon", coordinates: [[...corners, corners[0]]] } };
  return { ...shape, properties };
}

/** A figure with its tooltips, in the syntax of Vega-Lite 5, which is what JupyterLab renders. */
export function vegaLiteOf(
  { svg, width, height }: { svg: string; width: number; height: number },
  scale: number,
): Record<string, unknown> {
  const features: ReturnType<typeof featureOf>[] = [];
  replaceLeaves(svg, (leaf) => {
    if (inherited(leaf, "aria-label") === GROUP) features.push(featureOf(leaf, scale));
    return undefined;
  });
  const headings = new Set(features.flatMap(({ properties }) => Object.keys(properties)));
  const url = `data:image/svg+xml,${withoutTips(svg).trim().replace(/[%#\n]/g, encodeURIComponent)}`;
  const picture = {
    data: { values: [{}] },
    mark: { type: "image", url, x: 0, y: 0, width, height, align: "left", baseline: "top", aria: false },
  };
  const areas = {
    data: { values: features },
    projection: { type: "identity", scale: 1, translate: [0, 0] },
    params: [{ name: "pointed", select: { type: "point", on: "mouseover", clear: "mouseout" } }],
    mark: { type: "geoshape", fill: "#fff", fillOpacity: 0, stroke: INK, aria: false },
    encoding: {
      tooltip: [...headings].map((title) => ({ field: `properties.${title}`, type: "nominal", title })),
      strokeWidth: { condition: { param: "pointed", empty: false, value: 2 }, value: 0 },
    },
  };
  return {
    $schema: "https://vega.github.io/schema/vega-lite/v5.json",
    width,
    height,
    padding: 0,
    autosize: "none",
    view: { stroke: null },
    layer: [picture, areas],
  };
}
