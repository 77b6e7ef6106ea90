import { element, px } from "./text.ts";

/** SVG markup that fills a box whose top left corner is the origin. */
export interface Drawing {
  /** The markup, with no `<svg>` around it. */
  readonly body: string;
  /** Width in pixels. */
  readonly width: number;
  /** Height in pixels. */
  readonly height: number;
}

/** A position, in pixels unless said otherwise. */
export type Xy = readonly [x: number, y: number];

/** A rectangle in pixels; `top` is less than `bottom`. */
export interface Box {
  readonly left: number;
  readonly top: number;
  readonly right: number;
  readonly bottom: number;
}

/** The markup of a drawing, moved to a position. */
export function placeAt({ body }: Drawing, x: number, y: number): string {
  return body && element("g", { transform: `translate(${px(x)},${px(y)})` }, body);
}

/** Drawings one below another, flush left. */
export function column(drawings: readonly Drawing[], gap = 0): Drawing {
  let body = "";
  let width = 0;
  let height = 0;
  for (const drawing of drawings.filter((drawing) => drawing.height > 0)) {
    if (height > 0) height += gap;
    body += placeAt(drawing, 0, height);
    width = Math.max(width, drawing.width);
    height += drawing.height;
  }
  return { body, width, height };
}

/** Drawings side by side, flush at the top. */
export function row(drawings: readonly Drawing[], gap = 0): Drawing {
  const whole = { body: "", width: 0, height: 0 };
  for (const drawing of drawings.filter((drawing) => drawing.height > 0)) {
    if (whole.width > 0) whole.width += gap;
    whole.body += placeAt(drawing, whole.width, 0);
    whole.width += drawing.width;
    whole.height = Math.max(whole.height, drawing.height);
  }
  return whole;
}

/** A drawing, shrunk if it is larger than the size given. */
export function shrunk(drawing: Drawing, size: { readonly width?: number; readonly height?: number }): Drawing {
  const { body, width, height } = drawing;
  const scale = Math.floor(100 * Math.min(1, (size.width ?? width) / width, (size.height ?? height) / height)) / 100;
  if (scale === 1) return drawing;
  return { body: element("g", { transform: `scale(${scale})` }, body), width: width * scale, height: height * scale };
}

/** The path data of a line through points. */
export function pathThrough(points: readonly Xy[], closed = false): string {
  return `M${points.map(([x, y]) => `${px(x)},${px(y)}`).join("L")}${closed ? "Z" : ""}`;
}

/** A short name that depends only on the text (FNV-1a). */
function fingerprint(text: string): string {
  let hash = 0x811c9dc5;
  for (let i = 0; i < text.length; i++) hash = Math.imul(hash ^ text.charCodeAt(i), 0x01000193);
  return (hash >>> 0).toString(36);
}

/**
 * Renames the ids of some markup after its content. Libraries count ids up from one figure to the next, which would
 * make a figure depend on those drawn before it; and fixed ids would clash between figures on one page.
 */
export function withStableIds(body: string): string {
  const ids = new Map([...body.matchAll(/<[^<>]*? id="([^"]*)"/g)].map(([, id], i) => [id, i]));
  if (ids.size === 0) return body;
  const renamed = (prefix: string): string =>
    body.replace(/<[^<>]*>/g, (tag) =>
      tag.replace(
        /( id="|url\(#|href="#)([^")]*)/g,
        (whole, lead, id) => ids.has(id) ? `${lead}${prefix}${ids.get(id)}` : whole,
      ));
  return renamed(`p${fingerprint(renamed(""))}-`);
}

/** The content and size of a whole SVG document. */
export function drawingOf(svg: string): Drawing {
  const root = /<svg\b[^>]*>/.exec(svg)!;
  const [, , width, height] = /viewBox="([^"]*)"/.exec(root[0])![1].split(" ").map(Number);
  const body = svg.slice(root.index + root[0].length, svg.lastIndexOf("</svg>")).replace(/<!--[^]*?-->\n?/g, "");
  return { body: withStableIds(body.trim()), width, height };
}
