import { checkpoint } from "../../support/budget.ts";
import { type Box, pathThrough, type Xy } from "./drawing.ts";
import { MUTED } from "./palette.ts";
import {
  between,
  boxAround,
  boxesMeet,
  centroid,
  cornersOf,
  isInside,
  segmentMeetsBox,
  segmentsCross,
  sidesOf,
} from "./planar.ts";
import { element, FONT_SIZE, LINE_SPACING, svgText, textWidth } from "./text.ts";

/** A text to place. Give `at` to label a point, or `within` to label a convex area. */
export interface Label {
  readonly text: string;
  readonly at?: Xy;
  readonly within?: readonly Xy[];
  /** Used where `text` does not fit inside the area. */
  readonly short?: string;
  readonly color?: string;
  readonly size?: number;
  readonly bold?: boolean;
  /** On a white box, for a label that lies over hatching. */
  readonly boxed?: boolean;
  /** Whether it has a white outline; by default only the label of a point has. */
  readonly halo?: boolean;
  /** Pixels to keep from `at`, for a large mark there. */
  readonly clearance?: number;
  /** Convex areas that lie in front of `within`, in pixels. */
  readonly hiddenBy?: readonly (readonly Xy[])[];
  /** Whether a label with no room nearby may move away, on a leader line; true by default. */
  readonly leader?: boolean;
}

/** What labels keep clear of, beside one another. */
export interface Obstacles {
  readonly boxes?: readonly Box[];
  /** Lines through points. */
  readonly lines?: readonly (readonly Xy[])[];
}

/** A label with its place. */
export interface PlacedLabel {
  readonly label: Label;
  readonly text: string;
  readonly size: number;
  readonly box: Box;
  /** From the thing labelled to the edge of the box. */
  readonly leader?: readonly [Xy, Xy];
}

const SMALLEST_SIZE = 9;
const OUTSIDE_SIZE = 10;
/** With more labels than this that do not fit their areas, leader lines would hide the figure. */
const MOST_MOVED_OUT = 24;
const MARGIN = 1.5;
const NEAR = 6;
const NEARBY = 38;
const DISTANCES = [NEAR, 14, 24, 38, 56, 80];
/** Eighths of a turn, the sides and the top right first, and then the sixteenths between them. */
const DIRECTIONS = [7, 0, 6, 4, 2, 5, 1, 3, 7.5, 6.5, 5.5, 4.5, 3.5, 2.5, 1.5, 0.5].map((eighth): Xy => [
  Math.cos(eighth * Math.PI / 4),
  Math.sin(eighth * Math.PI / 4),
]);

function extent({ bold }: Label, text: string, size: number): Xy {
  const height = size * (1 + LINE_SPACING * (text.split("\n").length - 1));
  return [textWidth(text, size, bold) + 2 * MARGIN, height + 2 * MARGIN];
}

/** The middles of the sides, and the corners. */
function rimOf(polygon: readonly Xy[]): Xy[] {
  return [...sidesOf(polygon).map(([a, b]) => between(a, b, 0.5)), ...polygon];
}

/** Places inside an area, from its centre outwards: the full text, then the short one, then smaller type. */
function* placesInside(label: Label): Generator<PlacedLabel> {
  const { within = [], hiddenBy = [], size: full = FONT_SIZE } = label;
  if (within.length < 3) return;
  const centre = centroid(within);
  const rim = rimOf(within);
  const spots = [centre, ...[0.15, 0.3, 0.45, 0.6, 0.75].flatMap((t) => rim.map((end) => between(centre, end, t)))];
  const isVisible = (point: Xy): boolean => isInside(point, within) && !hiddenBy.some((area) => isInside(point, area));
  const brief = label.short ?? label.text;
  for (const [text, size] of [[label.text, full], [brief, full], [brief, Math.min(full, SMALLEST_SIZE)]] as const) {
    for (const spot of spots) {
      const box = boxAround(spot, ...extent(label, text, size));
      if (cornersOf(box).every(isVisible)) yield { label, text, size, box };
    }
  }
}

/** Places around a point, nearest first. A label that lies outside its area is smaller, and always has a leader. */
function* placesAround(label: Label, reach = Infinity): Generator<PlacedLabel> {
  const { within = [], leader = true, clearance = 0 } = label;
  const isArea = within.length >= 3;
  const centre = label.at ?? centroid(within);
  const text = isArea ? label.short ?? label.text : label.text;
  const size = label.size ?? (isArea ? OUTSIDE_SIZE : FONT_SIZE);
  const [width, height] = extent(label, text, size);
  const anchors = label.at
    ? [centre]
    : [centre, ...[0.4, 0.75].flatMap((t) => rimOf(within).map((end) => between(centre, end, t)))];
  for (const distance of DISTANCES.filter((distance) => distance <= reach)) {
    const needsLeader = isArea || distance > NEAR;
    if (needsLeader && (!leader || distance === NEAR)) continue;
    for (const anchor of anchors) {
      for (const [dx, dy] of DIRECTIONS) {
        const end: Xy = [anchor[0] + (distance + clearance) * dx, anchor[1] + (distance + clearance) * dy];
        const push = (along: number): number => Math.max(-1, Math.min(1, 1.5 * along)) / 2;
        const box = boxAround([end[0] + width * push(dx), end[1] + height * push(dy)], width, height);
        yield { label, text, size, box, leader: needsLeader ? [anchor, end] : undefined };
      }
    }
  }
}

/**
 * Gives each label a place inside `frame` where it touches no other label and no obstacle; all in pixels. Labels
 * that fit inside their areas go first, the others in the order given. One with no free place is left out.
 */
export function placeLabels(labels: readonly Label[], frame: Box, obstacles: Obstacles = {}): PlacedLabel[] {
  const placed: PlacedLabel[] = [];
  const { boxes = [] } = obstacles;
  const lines = [...obstacles.lines ?? []];
  const isFree = ({ box, leader }: PlacedLabel): boolean =>
    box.left >= frame.left && box.right <= frame.right && box.top >= frame.top && box.bottom <= frame.bottom &&
    !boxes.some((other) => boxesMeet(box, other)) &&
    !placed.some((other) =>
      boxesMeet(box, other.box) || (leader && segmentMeetsBox(...leader, other.box)) ||
      (other.leader && (segmentMeetsBox(...other.leader, box) || (leader && segmentsCross(leader, other.leader))))
    ) &&
    !lines.some((line) => line.some((point, i) => i > 0 && segmentMeetsBox(line[i - 1], point, box)));
  const place = (
    candidates: Iterable<PlacedLabel>,
    isWanted: (place: PlacedLabel) => boolean = () => true,
  ): boolean => {
    checkpoint();
    for (const candidate of candidates) if (isWanted(candidate) && isFree(candidate)) return placed.push(candidate) > 0;
    return false;
  };
  const homeless = labels.filter((label) => label.text && !place(placesInside(label)));
  const isArea = ({ within = [] }: Label): boolean => within.length >= 3;
  const areas = labels.filter(isArea).map(({ within }) => within!);
  const isCrowded = homeless.filter(isArea).length > MOST_MOVED_OUT;
  for (const area of areas) lines.push([...area, area[0]]);
  // A label inside another area could be taken for that area's own, so bare ground nearby is tried first.
  const isOnBareGround = ({ box }: PlacedLabel): boolean => !areas.some((area) => isInside([box.left, box.top], area));
  for (const label of homeless.filter((label) => !isCrowded || !isArea(label) || label.bold)) {
    if (areas.length === 0 || !place(placesAround(label, NEARBY), isOnBareGround)) place(placesAround(label));
  }
  return placed;
}

/** The markup of placed labels. */
export function drawLabels(placed: readonly PlacedLabel[]): string {
  const body = placed.map(({ label: { color, bold, boxed, within, halo = !within }, text, size, box, leader }) => {
    const line = leader && element("path", { d: pathThrough(leader), stroke: MUTED, "stroke-width": 0.75 }) +
        element("circle", { cx: leader[0][0], cy: leader[0][1], r: 1.2, fill: MUTED });
    const style = { anchor: "middle", size, color, bold, halo } as const;
    const ground = { x: box.left, y: box.top, width: box.right - box.left, height: box.bottom - box.top, fill: "#fff" };
    return (line ?? "") + (boxed ? element("rect", ground) : "") +
      svgText((box.left + box.right) / 2, (box.top + box.bottom) / 2, text, style);
  }).join("");
  return body && element("g", { "aria-label": "labels" }, body);
}
