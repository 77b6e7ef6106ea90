import { columnsFor } from "../canvas/facets.ts";
import { type FigureOptions, withUnit } from "../canvas/figure.ts";
import { INK } from "../canvas/palette.ts";
import type { Section } from "./section.ts";
import { laneCount, type Patch, TRANSLUCENCY } from "../sets/shapes.ts";
import type { Range } from "../canvas/ticks.ts";
import { styled, type VegaLiteSpec } from "../canvas/vega_lite.ts";

/** The encoding of a field along an axis with a fixed range. */
export function along(field: string, title: string | undefined, domain: Range): VegaLiteSpec {
  const axis = title === undefined ? null : { title };
  return { field, type: "quantitative", axis, scale: { domain, nice: false, zero: false } };
}

/** A layer of closed outlines. Each row is one corner: `x`, `y`, its place `k` in the outline, and that outline's `id`. */
export function outlineLayer(values: readonly object[], mark: object, encoding: object = {}): VegaLiteSpec {
  return {
    data: { values },
    mark: { type: "line", interpolate: "linear-closed", strokeJoin: "round", aria: false, ...mark },
    encoding: { detail: { field: "id", type: "nominal" }, order: { field: "k", type: "quantitative" }, ...encoding },
  };
}

function layersOf(patches: readonly Patch[]): VegaLiteSpec[] {
  const corners = (wanted: (count: number) => boolean): object[] =>
    patches.flatMap(({ outline, color, tooltip }, id) =>
      wanted(outline.length) ? outline.map(([x, y], k) => ({ id, k, x, y, color, ...tooltip })) : []
    );
  const tooltip = Object.keys(patches[0]?.tooltip ?? {}).map((field) => ({ field, type: "nominal" }));
  const fillOpacity = patches[0]?.translucent ? TRANSLUCENCY : 1;
  const fill = { field: "color", type: "nominal", scale: null };
  return [
    outlineLayer(corners((count) => count > 2), { stroke: INK, strokeWidth: 0.75, fillOpacity }, { fill, tooltip }),
    outlineLayer(corners((count) => count === 2), { stroke: INK, strokeWidth: 4 }, { tooltip }),
    {
      data: { values: corners((count) => count === 1) },
      mark: { type: "circle", color: INK, size: 80 },
      encoding: { tooltip },
    },
  ];
}

/** The patches of each facet as a Vega-Lite chart with tooltips. */
export function tooltipSpec(
  { names, facets }: Section,
  patches: readonly (readonly Patch[])[],
  window: readonly Range[],
  { title, subtitle, units, ...size }: FigureOptions,
): VegaLiteSpec {
  const columns = columnsFor(facets.length), lanes = laneCount(patches.flat());
  const width = (size.width ?? [600, 400, 300][columns - 1]) - 60;
  const height = size.height ? size.height - 47 : names.length === 1 ? 52 * lanes : Math.round(0.65 * width);
  const [across, up] = names.map((name) => withUnit(name, units));
  const encoding = { x: along("x", across, window[0]), y: along("y", up, window[1] ?? [-0.6, lanes - 0.4]) };
  const concat = facets.map((facet, i) => (
    { title: { text: facet.title, fontSize: 12 }, width, height, encoding, layer: layersOf(patches[i]) }
  ));
  return styled({ title: { text: title, subtitle }, columns, concat });
}
