// A figure as PDF and as PNG. The libraries are loaded on first use.

import { checkOptions, checkPositive } from "../../../support/check.ts";
import { InputError, LimitError } from "../../../support/errors.ts";
import { replaceLeaves } from "../finish/markup.ts";
import { typesetSymbols } from "../finish/maths.ts";
import { withoutTextLengths } from "../finish/text_length.ts";
import { withoutTips } from "../finish/tooltips.ts";
import { POINTS_PER_PIXEL } from "../look.ts";
import type { Font } from "../text.ts";
import { loadTypeface, readAsset, type Typeface } from "./assets.ts";

/** What a PNG takes. */
export interface PngOptions {
  /** Dots to the inch; at 96, a pixel of the figure is one dot. Default: 300. */
  readonly dpi?: number;
}

interface Picture {
  readonly svg: string;
  readonly title: string;
  readonly width: number;
  readonly height: number;
}

/** At four bytes each, more would strain the memory of WebAssembly. */
const MOST_DOTS = 100e6;
/** The signature and the header chunk of a PNG. */
const PNG_HEAD = 33;

let resvgReady: Promise<void> | undefined;

/** The characters of an SVG that would come out as empty boxes. */
function lacking(svg: string, typeface: Typeface): string[] {
  const characters = new Set<string>();
  replaceLeaves(svg, ({ name, text }) => {
    for (const character of name === "text" ? text.replace(/\s/g, "") : "") characters.add(character);
    return undefined;
  });
  return [...characters].filter((character) => !typeface.has(character));
}

/** An SVG as it is printed, and its typeface. Symbols that this lacks become outlines, or else are refused. */
async function forPrint(svg: string, font: Font): Promise<{ plain: string; typeface: Typeface }> {
  const typeface = await loadTypeface(font);
  const bare = withoutTextLengths(withoutTips(svg));
  const plain = await typesetSymbols(bare, lacking(bare, typeface), font);
  const [missing] = lacking(plain, typeface);
  if (missing === undefined) return { plain, typeface };
  throw new InputError(`The font of PDF and PNG files has no "${missing}"`, {
    hint: "Give the figure other labels, or save it as SVG",
  });
}

/**
 * Resvg crashes on a clipped, blended or translucent layer that lies far outside the picture, such as a mark beyond the
 * axes. So each layer becomes a group with a clear dot inside the picture, and markers are not clipped.
 */
function withAnchoredLayers(svg: string): string {
  const dot = '<rect width="1" height="1" fill="#fff" fill-opacity="0" stroke="none"/>';
  const layer = / (clip-path="|opacity="|style="mix-blend-mode)[^"]*"/g;
  return svg
    .replace(/<(circle|line|path|rect|text)\b([^<>]*?)(\/>|>[^]*?<\/\1>)/g, (whole, name, list, rest) => {
      const own = list.match(layer);
      return own ? `<g${own.join("")}><${name}${list.replace(layer, "")}${rest}</g>` : whole;
    })
    .replace(/<g\b[^<>]*(?<!\/)>/g, (tag) => tag.match(layer) ? tag + dot : tag)
    .replace(/<marker\b(?![^<>]* overflow=)/g, '<marker overflow="visible"');
}

/** One page of the figure's own size. It carries no date, so that the same figure gives the same bytes. */
export async function toPdf({ svg, title, width, height }: Picture, font: Font): Promise<Uint8Array> {
  const [{ default: PdfDocument }, { default: drawSvg }, { plain, typeface }, { buffer }] = await Promise.all([
    import("npm:pdfkit@0.21.0"),
    import("npm:svg-to-pdfkit@0.1.8"),
    forPrint(svg, font),
    import("node:stream/consumers"),
  ]);
  const size = [width * POINTS_PER_PIXEL, height * POINTS_PER_PIXEL];
  const info = { Title: title, Creator: "Polymode", CreationDate: new Date(0) };
  const pdf = new PdfDocument({ size, margin: 0, info, font: typeface.regular });
  for (const style of ["regular", "bold", "italic"] as const) pdf.registerFont(style, typeface[style]);
  const fontCallback = (_: string, isBold: boolean, isItalic: boolean): string =>
    isBold ? "bold" : isItalic ? "italic" : "regular";
  drawSvg(pdf, plain, 0, 0, { width: size[0], height: size[1], fontCallback });
  pdf.end();
  return await buffer(pdf);
}

/** A PNG with a pHYs chunk, which tells a word processor or LaTeX its size in print. */
async function withResolution(png: Uint8Array, dpi: number): Promise<Uint8Array> {
  const [{ Buffer }, { crc32 }] = await Promise.all([import("node:buffer"), import("node:zlib")]);
  const chunk = Buffer.alloc(21);
  const dotsPerMetre = Math.round(dpi / 0.0254);
  chunk.writeUInt32BE(9, 0);
  chunk.write("pHYs", 4);
  chunk.writeUInt32BE(dotsPerMetre, 8);
  chunk.writeUInt32BE(dotsPerMetre, 12);
  chunk.writeUInt8(1, 16);
  chunk.writeUInt32BE(crc32(chunk.subarray(4, 17)), 17);
  return Buffer.concat([png.subarray(0, PNG_HEAD), chunk, png.subarray(PNG_HEAD)]);
}

/** The figure in dots. */
export async function toPng({ svg, width, height }: Picture, font: Font, options: PngOptions): Promise<Uint8Array> {
  checkOptions("A PNG", options, ["dpi"]);
  const { dpi = 300 } = options;
  checkPositive("dpi", dpi);
  const zoom = dpi / 96;
  if (width * height * zoom ** 2 > MOST_DOTS) {
    throw new LimitError(`A PNG has at most ${MOST_DOTS / 1e6} million dots`, { hint: "Lower dpi, or save as PDF" });
  }
  const [{ initWasm, Resvg }, { plain, typeface: { family, regular, bold, italic } }] = await Promise.all([
    import("npm:@resvg/resvg-wasm@2.6.2"),
    forPrint(svg, font),
  ]);
  resvgReady ??= readAsset("@resvg/resvg-wasm", "2.6.2", "index_bg.wasm").then((bytes) => initWasm(bytes as never));
  await resvgReady;
  const renderer = new Resvg(withAnchoredLayers(plain).replace(/ font-family="[^"]*"/g, ""), {
    font: { fontBuffers: [regular, bold, italic], defaultFontFamily: family },
    fitTo: { mode: "width", value: Math.max(1, Math.round(width * zoom)) },
    background: "#fff",
  });
  const image = renderer.render();
  try {
    return await withResolution(image.asPng(), dpi);
  } finally {
    image.free();
    renderer.free();
  }
}
