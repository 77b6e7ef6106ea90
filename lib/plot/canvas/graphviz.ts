import type { Viz } from "npm:@viz-js/viz@3.31.0";
import { type Drawing, drawingOf } from "./drawing.ts";
import { INK } from "./palette.ts";
import { FONT_SIZE, printable } from "./text.ts";

let viz: Promise<Viz> | undefined;

/** Any text as a quoted DOT string that Graphviz shows as it is; line ends break the label. Not for record shapes. */
function dotString(text: string): string {
  return `"${printable(text).replace(/[\\"]/g, "\\$&").replaceAll("&", "&amp;").replace(/\r\n?|\n/g, "\\n")}"`;
}

/** A DOT attribute list, such as `[label="a", penwidth="2"]`. Undefined values are left out. */
export function dotAttributes(attributes: Readonly<Record<string, string | number | boolean | undefined>>): string {
  const given = Object.entries(attributes).filter(([, value]) => value !== undefined);
  return `[${given.map(([key, value]) => `${key}=${dotString(String(value))}`).join(", ")}]`;
}

/** Lays out a graph in the look of the other figures. Graphviz is loaded on first use. */
export async function renderDot(dot: string, engine = "dot"): Promise<Drawing> {
  viz ??= import("npm:@viz-js/viz@3.31.0").then(({ instance }) => instance());
  const look = { fontname: "Helvetica", fontsize: FONT_SIZE, fontcolor: INK, color: INK };
  const svg = (await viz).renderString(dot, {
    format: "svg",
    engine,
    graphAttributes: { ...look, bgcolor: "transparent" },
    nodeAttributes: look,
    edgeAttributes: { ...look, fontsize: FONT_SIZE - 1, arrowsize: 0.7 },
  });
  // Graphviz titles each shape with its internal name, which a browser would show as a tooltip.
  const untitled = svg.replace(/<title>[^<]*<\/title>\n?/g, "").replaceAll("xlink:", "");
  return drawingOf(untitled.replace(/ font-family="Helvetica[^"]*"/g, ""));
}
