import { type Drawing, drawingOf } from "./drawing.ts";
import { FAINT, INK } from "./palette.ts";
import { FONT_FAMILY, FONT_SIZE, printable, textWidth } from "./text.ts";

/** A Vega-Lite specification. Keep to the syntax of version 5, which is what JupyterLab renders. */
export type VegaLiteSpec = Readonly<Record<string, unknown>>;

const TEXT = { labelFontSize: 11, labelColor: INK, titleFontSize: FONT_SIZE, titleColor: INK, titleFontWeight: 400 };

/** A specification in the look of the other figures. */
export function styled(spec: VegaLiteSpec): VegaLiteSpec {
  return {
    $schema: "https://vega.github.io/schema/vega-lite/v5.json",
    background: "#fff",
    config: {
      font: FONT_FAMILY,
      view: { stroke: INK, strokeWidth: 0.75 },
      axis: { ...TEXT, grid: false, gridColor: FAINT, domainColor: INK, tickColor: INK, titlePadding: 8 },
      legend: TEXT,
      title: { anchor: "start", fontSize: 14, color: INK },
    },
    ...spec,
  };
}

/** Renders a specification with no browser. Vega is loaded on first use. */
export async function renderVegaLite(spec: VegaLiteSpec): Promise<Drawing> {
  const [vega, { compile }] = await Promise.all([import("npm:vega@6.4.0"), import("npm:vega-lite@6.5.0")]);
  // With no canvas to measure text on, Vega would guess widths that are far too large.
  const { textMetrics } = vega as unknown as {
    textMetrics: { width(item: { fontSize?: number }, text: unknown): number };
  };
  textMetrics.width = (item, text) => textWidth(String(text ?? ""), item.fontSize);
  const compiled = compile(structuredClone(spec) as unknown as Parameters<typeof compile>[0]).spec;
  const view = new vega.View(vega.parse(compiled), { renderer: "none" });
  try {
    return drawingOf(printable(await view.toSVG()));
  } finally {
    view.finalize();
  }
}
