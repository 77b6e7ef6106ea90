// An oblique view of flat faces over a plane.

import { backToFront, type Camera, type Flat, type Xyz } from "./camera.ts";
import { drawScene, type Scene, stroke } from "./scene.ts";
import { type Drawing, pathThrough } from "../canvas/drawing.ts";
import { drawLabels, placeLabels } from "../canvas/labels.ts";
import { pointSymbol } from "../canvas/legend.ts";
import { INK, MUTED } from "../canvas/palette.ts";
import { element } from "../canvas/text.ts";

/** A face in the unit cube, and its look. */
export interface Face extends Flat {
  readonly color: string;
  readonly label: string;
  /** A part of it to pick out; empty for none. */
  readonly bold: readonly Xyz[];
}

const MOST_FACES_LABELLED = 60;

function drawFace({ corners, color, bold }: Face, camera: Camera): string {
  const draw = (points: readonly Xyz[], width: number): string =>
    points.length === 1
      ? pointSymbol("dot", camera.toPixels(points[0]), INK, 3)
      : stroke(points.length > 0 ? [[...points, points[0]]] : [], camera, { stroke: INK, "stroke-width": width });
  const area = element("path", {
    d: pathThrough(corners.map(camera.toPixels), true),
    fill: color,
    "fill-opacity": 0.9,
  });
  return (corners.length > 2 ? area + draw(corners, 0.75) : draw(corners, 2)) + draw(bold, 3.5);
}

/** The faces in their box, over the outlines of their floor plans. */
export function drawSurface(scene: Scene & { readonly faces: readonly Face[] }): Drawing {
  return drawScene(scene, (camera, page) => {
    const faces = backToFront(scene.faces, camera);
    const outlines = faces.map(({ corners }) => corners.map(camera.toPixels));
    const plans = faces.map(({ corners }) => [...corners, corners[0]].map(([x, y]): Xyz => [x, y, 0]));
    const labels = faces.length > MOST_FACES_LABELLED ? [] : faces.map(({ label }, i) => ({
      text: label,
      within: outlines[i],
      hiddenBy: outlines.slice(i + 1),
      leader: false,
    }));
    const lines = faces.map(({ bold }) => bold.map(camera.toPixels));
    return stroke(plans, camera, { stroke: MUTED, "stroke-width": 0.5 }) +
      faces.map((face) => drawFace(face, camera)).join("") +
      drawLabels(placeLabels(labels, page, { lines }));
  });
}
