import { checkOptions, isRecord, showValue } from "../../support/check.ts";
import { InputError } from "../../support/errors.ts";
import { readPath, writeWhole } from "../../support/text/files.ts";
import { column, type Drawing, placeAt } from "./drawing.ts";
import { drawLegend, type LegendEntry } from "./legend.ts";
import { INK, MUTED } from "./palette.ts";
import { element, escapeSvg, FONT_FAMILY, FONT_SIZE, LINE_SPACING, svgText, wrap } from "./text.ts";

/** What every plot takes. */
export interface FigureOptions {
  /** The headline, in place of the plot's own; `""` for none. */
  readonly title?: string;
  /** The smaller line under the headline, in place of the plot's own; `""` for none. */
  readonly subtitle?: string;
  /** Width in pixels of the plot with its axes. */
  readonly width?: number;
  /** Height in pixels of the plot with its axes. Title and legend come on top of that. */
  readonly height?: number;
  /** The unit of each axis, by its name, such as `{ speed: "m/s", time: "s" }`. Other names are ignored. */
  readonly units?: Readonly<Record<string, string>>;
}

/** What goes around a drawing to make it a figure. */
export interface Framing {
  readonly title?: string;
  readonly subtitle?: string;
  readonly legend?: readonly LegendEntry[];
  /** A Vega-Lite specification that notebooks may show in place of the SVG. */
  readonly vegaLite?: Readonly<Record<string, unknown>>;
}

const PADDING = 12;
const TITLE_SIZE = 14;
const LEAST_TEXT_WIDTH = 300;
const [LEAST_SIZE, GREATEST_SIZE] = [120, 10_000];

/** Refuses unknown keys and bad common options. `known` lists the plot's keys beyond those of `FigureOptions`. */
export function checkFigureOptions(owner: string, options: FigureOptions, known: readonly string[] = []): void {
  checkOptions(owner, options, [...known, "title", "subtitle", "width", "height", "units"]);
  const { units = {} } = options;
  if (!isRecord(units) || Object.values(units).some((unit) => typeof unit !== "string")) {
    throw new InputError(`The units of ${owner} must be text by name`, { hint: 'Write { units: { speed: "m/s" } }' });
  }
  for (const key of ["title", "subtitle"] as const) {
    if (options[key] === undefined || typeof options[key] === "string") continue;
    throw new InputError(`The ${key} of ${owner} must be a string, but is ${showValue(options[key])}`);
  }
  for (const key of ["width", "height"] as const) {
    const size = options[key];
    if (size === undefined || (typeof size === "number" && size >= LEAST_SIZE && size <= GREATEST_SIZE)) continue;
    throw new InputError(
      `The ${key} of ${owner} must be from ${LEAST_SIZE} to ${GREATEST_SIZE} pixels, but is ${showValue(size)}`,
    );
  }
}

/** The name of an axis with its unit. An axis of several signals, `x1, x2`, gets one if they all have the same. */
export function withUnit(label: string, units: FigureOptions["units"] = {}): string {
  const found = new Set(label.split(", ").map((name) => Object.hasOwn(units, name) ? units[name] : "")), [unit] = found;
  return found.size === 1 && unit ? `${label} (${unit})` : label;
}

/** The user's heading and size, over a plot's own title and the sentences of its subtitle. */
export function framed(options: FigureOptions, title: string, sentences: readonly string[] = []): FigureOptions {
  const { width, height, units } = options, subtitle = options.subtitle ?? sentences.filter(Boolean).join(" ");
  return { title: options.title ?? title, subtitle, units, ...width && { width }, ...height && { height } };
}

function paragraph(text: string, width: number, size: number, color: string, bold = false): Drawing {
  if (!text) return { body: "", width: 0, height: 0 };
  const lines = wrap(text, bold ? width / 1.1 : width, size), height = lines.length * size * LINE_SPACING;
  return { body: svgText(0, height / 2, lines.join("\n"), { size, color, bold }), width, height };
}

/** The title and subtitle, wrapped to a width. */
export function drawHeading({ title = "", subtitle = "" }: Framing, width: number, small = false): Drawing {
  const size = small ? FONT_SIZE : TITLE_SIZE;
  return column([paragraph(title, width, size, INK, true), paragraph(subtitle, width, FONT_SIZE, MUTED)], 3);
}

/** A drawing with its legend below it. */
function withLegend(drawing: Drawing, { title, subtitle, legend = [] }: Framing): Drawing {
  const width = Math.max(drawing.width, title || subtitle || legend.length > 0 ? LEAST_TEXT_WIDTH : 0);
  return { ...column([drawing, drawLegend(legend, width)], 8), width };
}

/** A picture. It shows itself in a notebook, and `svg` or `save` give it as a file. */
export class Figure {
  /** One self-contained SVG document, with title and legend, on a white ground. */
  readonly svg: string;
  /** The headline. */
  readonly title: string;
  /** The line under the headline, which states a slice or a projection. */
  readonly subtitle: string;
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
  constructor(drawing: Drawing, framing: Framing = {}) {
    this.content = withLegend(drawing, framing);
    const whole = column([drawHeading(framing, this.content.width), this.content], 6);
    this.title = framing.title ?? "";
    this.subtitle = framing.subtitle ?? "";
    this.vegaLite = framing.vegaLite;
    const width = this.width = Math.ceil(whole.width + 2 * PADDING);
    const height = this.height = Math.ceil(whole.height + 2 * PADDING);
    const root = { xmlns: "http://www.w3.org/2000/svg", width, height, viewBox: `0 0 ${width} ${height}` };
    const look = { role: "img", "font-family": FONT_FAMILY, "font-size": FONT_SIZE, color: INK };
    const body = (this.title && element("title", {}, escapeSvg(this.title))) +
      element("rect", { width, height, fill: "#fff" }) + placeAt(whole, PADDING, PADDING);
    this.svg = `${element("svg", { ...root, ...look }, body)}\n`;
  }

  /** Writes the SVG to a file whose name ends in `.svg`, whole or not at all. Missing folders are made. */
  async save(path: string | URL): Promise<void> {
    const file = await readPath("save", path);
    if (!/\.svg$/i.test(file)) {
      throw new InputError(`A figure is saved under a name that ends in .svg, but got ${showValue(file)}`, {
        hint: "For PDF or PNG, convert that file with rsvg-convert or Inkscape",
      });
    }
    await writeWhole(file, this.svg);
  }

  /** The figure in words, for the console. */
  toString(): string {
    return [`Figure${this.title && `: ${this.title}`} (SVG, ${this.width} × ${this.height})`, this.subtitle]
      .filter(Boolean).join("\n");
  }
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
