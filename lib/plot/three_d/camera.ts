// The oblique projection of faces that lie over a plane, and which of them hide which.

import { checkpoint } from "../../support/budget.ts";
import { checkOptions } from "../../support/check.ts";
import { InputError } from "../../support/errors.ts";
import type { Xy } from "../canvas/drawing.ts";
import { areaOf, between, centroid, chordOf, isInside } from "../canvas/planar.ts";
import { type Range, rangeOf } from "../canvas/ticks.ts";

/** A point in space. */
export type Xyz = readonly [number, number, number];

/** Where the viewer stands, in degrees. At azimuth 0 the first axis runs to the right. */
export interface Direction {
  readonly azimuth: number;
  readonly elevation: number;
}

/** A convex face, a segment or a point. */
export interface Flat {
  readonly corners: readonly Xyz[];
}

/** The height of the box, over its width. */
const RISE = 0.72;
/** Lengths in the unit cube below this are rounding. */
const TINY = 1e-9;
const MOST_FACES_SORTED = 1500;
const MOST_FACES_WEIGHED = 40;
/** The customary view comes first, and another must be clearly better to win. */
const DIRECTIONS = [28, 45].flatMap((elevation) => [-35, -60, 35, 60].map((azimuth) => ({ azimuth, elevation })));
export const USUAL_VIEW: Direction = DIRECTIONS[0];
const CLEARLY_BETTER = 1.2;

/** Maps the unit cube to the page. */
export class Camera {
  readonly #sine: number;
  readonly #cosine: number;
  readonly #tilt: number;
  readonly #across: Range;
  readonly #up: Range;
  readonly #frame: readonly [left: number, top: number, width: number, height: number];

  constructor({ azimuth, elevation }: Direction, ...frame: [number, number, number, number]) {
    [this.#sine, this.#cosine] = [Math.sin(azimuth * Math.PI / 180), Math.cos(azimuth * Math.PI / 180)];
    this.#tilt = elevation * Math.PI / 180;
    this.#frame = frame;
    const corners = [0, 1, 2, 3, 4, 5, 6, 7].map((i) => this.#view([i & 1, i >> 1 & 1, i >> 2]));
    [this.#across, this.#up] = [0, 1].map((j) => rangeOf(corners.map((corner) => corner[j])));
  }

  /** A point of the floor: how far to the right, and how far away. */
  ground([x, y]: Xyz): Xy {
    return [x * this.#cosine + y * this.#sine, y * this.#cosine - x * this.#sine];
  }

  #view(point: Xyz): Xy {
    const [across, away] = this.ground(point);
    return [across, away * Math.sin(this.#tilt) + RISE * point[2] * Math.cos(this.#tilt)];
  }

  readonly toPixels = (point: Xyz): Xy => {
    const [across, up] = this.#view(point);
    const [left, top, width, height] = this.#frame;
    return [left + width * share(across, this.#across), top + height * (1 - share(up, this.#up))];
  };
}

/** How far along a range a value lies, from 0 to 1. */
export function share(value: number, [low, high]: Range): number {
  return (value - low) / (high - low);
}

/** Faces from the back to the front: of two on one line of sight, the farther, or the lower if their plans overlap. */
export function backToFront<F extends Flat>(faces: readonly F[], camera: Camera): F[] {
  const plans = faces.map(({ corners }) => corners.map((corner) => camera.ground(corner)));
  const spans = plans.map((plan) => rangeOf(plan.map(([across]) => across)));
  const mean = (values: readonly number[]): number => values.reduce((sum, value) => sum + value, 0) / values.length;
  const heights = faces.map(({ corners }) => mean(corners.map(([, , z]) => z)));
  const depths = plans.map((plan) => mean(plan.map(([, away]) => away)));
  const isBehind = (i: number, j: number): boolean => {
    const [from, to] = [Math.max(spans[i][0], spans[j][0]), Math.min(spans[i][1], spans[j][1])];
    if (to - from <= TINY) return false;
    const [a, b] = [i, j].map((k) => chordOf(plans[k], ([across]) => across - (from + to) / 2).map(([, away]) => away));
    const overlap = Math.min(Math.max(...a), Math.max(...b)) - Math.max(Math.min(...a), Math.min(...b));
    return overlap > TINY ? heights[i] < heights[j] : mean(a) > mean(b) + TINY;
  };
  const rough = [...faces.keys()].sort((i, j) => depths[j] - depths[i]);
  const seen = new Set<number>();
  const sorted: F[] = [];
  const rivals = faces.length <= MOST_FACES_SORTED ? rough : [];
  const visit = (j: number): void => {
    if (seen.has(j)) return;
    checkpoint();
    seen.add(j);
    for (const i of rivals) if (!seen.has(i) && isBehind(i, j)) visit(i);
    sorted.push(faces[j]);
  };
  rough.forEach(visit);
  return sorted;
}

/** The logarithm of the visible area of each face, judged at a few points of it. */
function visibleAreas(faces: readonly Flat[], direction: Direction): number[] {
  const camera = new Camera(direction, 0, 0, 100, 80);
  const areas = faces.filter(({ corners }) => corners.length > 2);
  const outlines = backToFront(areas, camera).map(({ corners }) => corners.map(camera.toPixels));
  return outlines.map((outline, i) => {
    const centre = centroid(outline);
    const probes = [centre, ...outline.map((corner) => between(centre, corner, 0.6))];
    const seen = probes.filter((probe) => !outlines.slice(i + 1).some((front) => isInside(probe, front)));
    return Math.log(1 + areaOf(outline) * seen.length / probes.length);
  });
}

/** The direction from which the faces of some scenes in the unit cube are best seen, the small ones too. */
export function bestDirection(scenes: readonly (readonly Flat[])[]): Direction {
  if (scenes.flat().length > MOST_FACES_WEIGHED) return DIRECTIONS[0];
  const merits = DIRECTIONS.map((direction, i) => {
    const logs = scenes.flatMap((faces) => visibleAreas(faces, direction));
    return Math.exp(logs.reduce((sum, log) => sum + log / logs.length, 0)) * (i === 0 ? CLEARLY_BETTER : 1);
  });
  return DIRECTIONS[merits.indexOf(Math.max(...merits))];
}

/** The direction that the option `view` asks for, if it is given. */
export function readView(view: Partial<Direction> | undefined): Direction | undefined {
  if (view === undefined) return undefined;
  checkOptions("view", view, ["azimuth", "elevation"]);
  const { azimuth = USUAL_VIEW.azimuth, elevation = USUAL_VIEW.elevation } = view;
  if (Number.isFinite(azimuth) && typeof elevation === "number" && elevation >= 5 && elevation <= 80) {
    return { azimuth, elevation };
  }
  throw new InputError("view takes any azimuth, and an elevation from 5 to 80 degrees");
}
