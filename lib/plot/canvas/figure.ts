import { checkOptions, showValue } from "../../support/check.ts";
import { InputError } from "../../support/errors.ts";
import { readPath, writeWhole } from "../../support/text/files.ts";
import { column, type Drawing, placeAt, row } from "./drawing.ts";
import { type PngOptions, toPdf, toPng } from "./files/convert.ts";
import { checkMaths, loadMaths, overhang, typesetMaths } from "./finish/maths.ts";
import { loadColors, recolor } from "./finish/recolor.ts";
import { withTextLengths } from "./finish/text_length.ts";
import { vegaLiteOf } from "./finish/tooltips.ts";
import { type ColorScale, drawColorScale, drawLegend, type LegendEntry } from "./legend.ts";
import { type FigureOptions, Look } from "./look.ts";
import { INK, MUTED } from "./palette.ts";
import {
  element,
  escapeSvg,
  FALLBACK_WIDENING,
  FONT_FAMILIES,
  FONT_SIZE,
  LINE_SPACING,
  px,
  svgText,
  wrap,
} from "./text.ts";

export { checkFigureOptions, type FigureOptions } from "./look.ts";

/** What `framed` makes of the user's options. Sizes are in the pixels of the layout. */
export interface Framed extends Pick<FigureOptions, "title" | "subtitle" | "width" | "height" | "units"> {
  /** The plot's own title and subtitle. */
  readonly caption?: string;
  readonly look?: Look;
}

/** What goes around a drawing to make it a figure. */
export interface Framing extends Framed {
  readonly legend?: readonly LegendEntry[];
  /** Sentences under the legend, which say how to read the labels. */
  readonly key?: string;
  readonly colorScale?: ColorScale;
  /** Whether to add a Vega-Lite version that shows the tooltips of the drawing. */
  readonly interactive?: boolean;
}

const TITLE_SIZE = 14;
const LEAST_TEXT_WIDTH = 300;
/** The width of a legend at the side, over that of the plot. */
const SIDE_LEGEND = 0.42;

/** The name of an axis with its unit. An axis of several signals, `x1, x2`, gets one if they all have the same. */
export function withUnit(label: string, units: FigureOptions["units"] = {}): string {
  const found = new Set(label.split(", ").map((name) => Object.hasOwn(units, name) ? units[name] : ""));
  const [unit] = found;
  return found.size === 1 && unit ? `${label} (${unit})` : label;
}

/** The user's options, over a plot's own title and the sentences of its subtitle. Call it once for each figure. */
export function framed(options: FigureOptions, title: string, sentences: readonly string[] = []): Framed {
  const look = new Look(options);
  const subtitle = sentences.filter(Boolean).join(" ");
  const width = options.width ? options.width / look.scale : look.room;
  return {
    title: options.title ?? (look.isForPrint ? "" : title),
    subtitle: options.subtitle ?? (look.isForPrint ? "" : subtitle),
    caption: [title && `${title}.`, subtitle].filter(Boolean).join(" "),
    units: options.units,
    look,
    ...width && { width },
    ...options.height && { height: options.height / look.scale },
  };
}

function paragraph(text: string, width: number, size: number, color: string, bold = false): Drawing {
  if (!text) return { body: "", width: 0, height: 0 };
  const lines = wrap(text, bold ? width / 1.1 : width, size);
  const height = lines.length * size * LINE_SPACING;
  return { body: svgText(0, height / 2, lines.join("\n"), { size, color, bold }), width, height };
}

/** The title and subtitle, wrapped to a width. */
export function drawHeading({ title = "", subtitle = "" }: Framed, width: number, small = false): Drawing {
  const size = small ? FONT_SIZE : TITLE_SIZE;
  return column([paragraph(title, width, size, INK, true), paragraph(subtitle, width, FONT_SIZE, MUTED)], 3);
}

/** The entries of a legend under the texts that the user gave them. */
function renamed(entries: readonly LegendEntry[], texts: readonly string[]): LegendEntry[] {
  if (texts.length > entries.length) {
    throw new InputError(`legend has ${texts.length} texts, but the legend has ${entries.length} entries`);
  }
  return entries.map((entry, i) => ({ ...entry, label: texts[i] ?? entry.label })).filter(({ label }) => label);
}

/** A drawing with its colour scale, legend and key. */
export function withLegend(drawing: Drawing, framing: Framing): Drawing {
  const { title, subtitle, legend = [], key = "", colorScale, look = new Look() } = framing;
  const { legend: wanted = true, legendPosition } = look.options;
  const hasText = title || subtitle || key || legend.length > 0;
  const least = hasText ? Math.min(LEAST_TEXT_WIDTH, look.room ? framing.width ?? look.room : Infinity) : 0;
  const label = colorScale && (look.label("zLabel") ?? withUnit(colorScale.label, framing.units));
  const plot = colorScale && wanted
    ? row([drawing, drawColorScale({ ...colorScale, label: label! }, drawing.height)], 10)
    : drawing;
  const width = Math.max(plot.width, least);
  if (!wanted) return { ...plot, width };
  const entries = wanted === true ? legend : renamed(legend, wanted);
  const keyText = paragraph(key, look.isForPrint ? width : width / FALLBACK_WIDENING, FONT_SIZE, INK);
  const notes = { ...keyText, body: keyText.body && element("g", { "aria-label": "key" }, keyText.body) };
  if (legendPosition === "right") {
    return column([row([plot, drawLegend(entries, SIDE_LEGEND * width, 1)], 10), notes], 8);
  }
  const parts = [plot, drawLegend(entries, width)];
  return { ...column([...legendPosition === "above" ? parts.reverse() : parts, notes], 8), width };
}

/** A picture. It shows itself in a notebook, and `save` writes it as SVG, PDF or PNG. */
export class Figure {
  /** One self-contained SVG document, with title and legend, on a white ground. */
  readonly svg: string;
  /** The headline. */
  readonly title: string;
  /** The line under the headline, which states a slice or a projection. */
  readonly subtitle: string;
  /** The plot's own title and subtitle, also where the figure leaves them out: a start for the caption in a paper. */
  readonly caption: string;
  /** Width in pixels. */
  readonly width: number;
  /** Height in pixels. */
  readonly height: number;
  /** The same picture as a Vega-Lite specification with tooltips, if it has one. */
  readonly vegaLite: Readonly<Record<string, unknown>> | undefined;
  /**
   * The plot and its legend without the heading, for panels.
   * @internal
   */
  readonly content: Drawing;
  /** @internal */
  readonly look: Look;

  /**
   * Plots call `figureOf`, which first loads what their maths and colours need.
   * @internal
   */
  constructor(drawing: Drawing, framing: Framing = {}) {
    const { look = new Look(), title = "", subtitle = "", caption = "" } = framing;
    const finish = (part: Drawing): Drawing => ({ ...part, body: typesetMaths(recolor(part.body, look), look.font) });
    this.content = finish(withLegend(drawing, framing));
    look.checkMet();
    const whole = column([finish(drawHeading(framing, this.content.width)), this.content], 6);
    const outermost = [title, look.options.xLabel ?? [], look.options.yLabel ?? []].flat();
    const padding = Math.max(look.padding, ...outermost.map((text) => 2 + overhang(text)));
    const [width, height] = [whole.width, whole.height].map((length) => Math.ceil(length + 2 * padding - 1e-6));
    const scale = Math.min(look.scale, (look.pageWidth ?? Infinity) / width);
    this.title = title;
    this.subtitle = subtitle;
    this.caption = caption;
    this.look = look;
    this.width = px(width * scale);
    this.height = px(height * scale);
    const root = { xmlns: "http://www.w3.org/2000/svg", width: this.width, height: this.height };
    const color = look.isGrey ? "#000" : INK;
    const style = { role: "img", "font-family": FONT_FAMILIES[look.font], "font-size": FONT_SIZE, color };
    const body = (title && element("title", {}, escapeSvg(title))) + element("rect", { width, height, fill: "#fff" }) +
      withTextLengths(placeAt(whole, padding, padding), look.font);
    this.svg = `${element("svg", { ...root, viewBox: `0 0 ${width} ${height}`, ...style }, body)}\n`;
    this.vegaLite = framing.interactive ? vegaLiteOf(this, scale) : undefined;
  }

  /** The figure as a PDF of its own size, in vectors and with its fonts embedded. */
  toPdf(): Promise<Uint8Array> {
    return toPdf(this, this.look.font);
  }

  /** The figure as a PNG. */
  toPng(options: PngOptions = {}): Promise<Uint8Array> {
    return toPng(this, this.look.font, options);
  }

  /** Writes a file whose name ends in `.svg`, `.pdf` or `.png`, whole or not at all. Missing folders are made. */
  async save(path: string | URL, options: PngOptions = {}): Promise<void> {
    const file = await readPath("save", path);
    const format = /\.(svg|pdf|png)$/i.exec(file)?.[1].toLowerCase();
    if (!format) {
      throw new InputError(
        `A figure is saved under a name that ends in .svg, .pdf or .png, but got ${showValue(file)}`,
      );
    }
    if (format === "png") return await writeWhole(file, await this.toPng(options));
    checkOptions(`save as ${format.toUpperCase()}`, options, []);
    await writeWhole(file, format === "pdf" ? await this.toPdf() : this.svg);
  }

  /** The figure in words, for the console. */
  toString(): string {
    return [`Figure${this.title && `: ${this.title}`} (SVG, ${this.width} × ${this.height})`, this.subtitle]
      .filter(Boolean).join("\n");
  }
}

/** A drawing as a finished figure. */
export async function figureOf(drawing: Drawing, framing: Framing = {}): Promise<Figure> {
  const { title, subtitle, key, legend = [], colorScale, look } = framing;
  const texts = [drawing.body, title, subtitle, key, colorScale?.label, ...legend.map(({ label }) => label)];
  await Promise.all([loadMaths([...texts, JSON.stringify(look?.options)]), loadColors(look)]);
  const { xLabel, yLabel, zLabel } = look?.options ?? {};
  for (const label of [xLabel, yLabel, zLabel].flat()) if (label) checkMaths(label);
  return new Figure(drawing, framing);
}

// Attached here because declaration files cannot name computed symbol keys.
Object.defineProperties(Figure.prototype, {
  [Symbol.for("Jupyter.display")]: {
    value(this: Figure): Record<string, unknown> {
      const interactive = this.vegaLite && { "application/vnd.vegalite.v5+json": this.vegaLite };
      return { ...interactive, "image/svg+xml": this.svg, "text/plain": this.toString() };
    },
  },
  [Symbol.for("Deno.customInspect")]: { value: Figure.prototype.toString },
  [Symbol.for("nodejs.util.inspect.custom")]: { value: Figure.prototype.toString },
});
