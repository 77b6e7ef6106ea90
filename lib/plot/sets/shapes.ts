// Sets in one or two dimensions, drawn as areas, lines and points.

import type { Polyhedron } from "../../maths/geometry/sets/polyhedron.ts";
import type { Canvas, ChartSpec } from "../canvas/chart.ts";
import { pathThrough, type Xy } from "../canvas/drawing.ts";
import type { Label } from "../canvas/labels.ts";
import { pointSymbol } from "../canvas/legend.ts";
import { type End, intervalOf, outlineOf } from "./outline.ts";
import { INK, SOLID } from "../canvas/palette.ts";
import { centroid, hatching, isInside } from "../canvas/planar.ts";
import { element, px } from "../canvas/text.ts";
import type { Range } from "../canvas/ticks.ts";

/** A set and its look. */
export interface Shape {
  readonly polyhedron: Polyhedron;
  readonly color: string;
  readonly label?: string;
  /** The label where there is little room. */
  readonly short?: string;
  /** Hatches the set at this angle in degrees, over the others, in place of filling it. */
  readonly hatch?: number;
  /** Lets what lies below show through. */
  readonly translucent?: boolean;
  /** What pointing at the set shows, by heading. */
  readonly tooltip?: Readonly<Record<string, string>>;
}

/** A shape with its corners in the coordinates of the figure. An interval is a bar in a lane. */
export interface Patch extends Shape {
  readonly outline: readonly Xy[];
  readonly ends?: readonly [End, End];
}

/** The height of a bar, over that of its lane. */
export const BAR_SHARE = 0.78;
const LANE_HEIGHT = 52;
const AXIS_ROOM = 47;
/** More sets than this go without labels. */
export const MOST_LABELS = 400;
/** More sets than this make a figure that nobody can read, in a file of many megabytes. */
export const MOST_SHAPES = 10_000;
/** The opacity of a translucent shape. */
export const TRANSLUCENCY = 0.6;

function overlap([, end]: readonly [End, End], [start]: readonly [End, End]): boolean {
  return end.at > start.at || (end.at === start.at && end.kind !== "open" && start.kind !== "open");
}

/** Intervals as bars, each in the lowest lane in which it meets no other. Hatched ones take lanes above the rest. */
function inLanes(shapes: readonly Shape[], range: Range): Patch[] {
  const bars = shapes.flatMap((shape) => {
    const ends = intervalOf(shape.polyhedron, range);
    return ends ? [{ ...shape, ends }] : [];
  }).sort(({ ends: [a] }, { ends: [b] }) => a.at - b.at || Number(a.kind === "open") - Number(b.kind === "open"));
  const lastInLane: (readonly [End, End])[] = [];
  return [false, true].flatMap((isHatched) => {
    const first = lastInLane.length;
    return bars.filter(({ hatch }) => (hatch !== undefined) === isHatched).map((bar): Patch => {
      let lane = first;
      while (lastInLane[lane] && overlap(lastInLane[lane], bar.ends)) lane++;
      lastInLane[lane] = bar.ends;
      const [from, to] = bar.ends.map(({ at }) => at);
      const [low, high] = [lane - BAR_SHARE / 2, lane + BAR_SHARE / 2];
      const outline: Xy[] = [[from, low], [to, low], [to, high], [from, high]];
      return { ...bar, outline: from === to ? outline.slice(1, 3) : outline };
    });
  });
}

/** The shapes that can be seen in a window of one or two ranges. */
export function patchesOf(shapes: readonly Shape[], window: readonly Range[]): Patch[] {
  if (window.length === 1) return inLanes(shapes, window[0]);
  return shapes.map((shape) => ({ ...shape, outline: outlineOf(shape.polyhedron, window) }))
    .filter(({ outline }) => outline.length > 0);
}

/** The lane of a bar. */
export function laneOf({ outline }: Patch): number {
  return Math.round(outline[0][1] + BAR_SHARE / 2);
}

/** The number of lanes that some bars take. */
export function laneCount(patches: readonly Patch[]): number {
  return patches.reduce((most, patch) => Math.max(most, patch.ends ? laneOf(patch) : 0), 0) + 1;
}

/** A square bracket just inside a closed end of a bar, and a round one inside an open end. */
function brackets(ends: readonly End[], [[left, bottom], [right], [, top]]: readonly Xy[]): string {
  if (right - left < 24) return "";
  const [upper, lower] = [top + 7, bottom - 7];
  return ends.map(({ kind }, i) => {
    const [back, front] = i === 0 ? [left + 4, left + 9] : [right - 4, right - 9];
    const square = pathThrough([[front, upper], [back, upper], [back, lower], [front, lower]]);
    const round = `M${px(front)},${px(upper)}Q${[2 * back - front, (top + bottom) / 2, front, lower].map(px)}`;
    const d = kind === "closed" ? square : round;
    return kind === "clipped" ? "" : element("path", { d, fill: "none", stroke: INK, "stroke-width": 1.25 });
  }).join("");
}

/** What goes over the filled areas: hatching, the ends of bars, and the sets that have no area. */
function drawDetails({ outline, color, hatch, ends }: Patch, { toPixels }: Canvas): string {
  const pixels = outline.map(toPixels);
  const d = pathThrough(pixels, pixels.length > 2);
  if (pixels.length === 1) return pointSymbol("dot", pixels[0], INK, 6) + pointSymbol("dot", pixels[0], color, 4.5);
  if (pixels.length === 2) {
    const line = (stroke: string, width: number): string => element("path", { d, stroke, "stroke-width": width });
    return hatch === undefined ? line(INK, 5) + line(color, 2.5) : line(color, 4);
  }
  const pen = { stroke: color, ...SOLID };
  const hatched = hatch === undefined ? "" : element("path", { d: hatching(pixels, hatch), ...pen }) +
    element("path", { d, fill: "none", ...pen, "stroke-width": 1.75 });
  return hatched + (ends ? brackets(ends, pixels) : "");
}

function drawFills(patches: readonly Patch[], { toPixels }: Canvas): string {
  const areas = patches.map(({ outline, color, translucent }) => {
    const look = { fill: color, "fill-opacity": translucent ? TRANSLUCENCY : undefined };
    return element("path", { d: pathThrough(outline.map(toPixels), true), ...look });
  });
  const border = { stroke: INK, "stroke-width": patches.length > MOST_LABELS ? 0.3 : 0.75, "stroke-linejoin": "round" };
  return element("g", { "aria-label": "areas", ...border }, areas.join(""));
}

function labelOf({ label = "", short, outline, hatch }: Patch, hatched: readonly Patch[]): Label {
  const boxed = hatch !== undefined ||
    hatched.some((patch) => patch.outline.length > 2 && isInside(centroid(outline), patch.outline));
  return { text: label, short, within: outline, bold: hatch !== undefined, boxed };
}

/** The chart of some patches. `lanes` keeps the charts of several panels equally high. */
export function patchChart(
  patches: readonly Patch[],
  names: readonly string[],
  window: readonly Range[],
  lanes: number = laneCount(patches),
): ChartSpec {
  const areas = patches.filter(({ outline }) => outline.length > 2);
  const thin = patches.filter((p) => p.outline.length < 3);
  const isHatched = ({ hatch }: Patch): boolean => hatch !== undefined;
  const plain = patches.filter((patch) => !isHatched(patch));
  const hatched = patches.filter(isHatched);
  const seeThrough = areas.length > MOST_LABELS ? [] : areas.filter(({ translucent }) => translucent);
  const line: Pick<ChartSpec, "y" | "height"> = {
    y: { domain: [-0.62, lanes - 0.38], ticks: [] },
    height: AXIS_ROOM + LANE_HEIGHT * (lanes + 0.24),
  };
  return {
    x: { label: names[0], domain: window[0] },
    ...window.length === 1 ? line : { y: { label: names[1], domain: window[1] } },
    marks: () => [],
    underlay: (canvas) => drawFills(areas.filter((patch) => !isHatched(patch)), canvas),
    overlay: (canvas) => [...areas, ...thin].map((patch) => drawDetails(patch, canvas)).join(""),
    labels: [...hatched, ...plain.length > MOST_LABELS ? [] : plain].map((patch) => labelOf(patch, hatched)),
    tips: patches.flatMap(({ outline, tooltip }) => tooltip ? [{ outline, fields: tooltip }] : [])
      .sort((a, b) => Number(a.outline.length < 3) - Number(b.outline.length < 3)),
    avoid: {
      lines: [...thin, ...seeThrough].map(({ outline }) => [...outline, outline[0]]),
      points: thin.flatMap(({ outline }) => outline.length === 1 ? outline : []),
    },
  };
}
