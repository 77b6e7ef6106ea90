// The options that every plot takes, and what they ask of the canvas.

import { checkChoice, checkOptions, isRecord, showValue } from "../../support/check.ts";
import { InputError } from "../../support/errors.ts";
import { BACKSLASH_HINT, type Font, FONT_SIZE, splitMaths } from "./text.ts";

/** A ready-made style. `"column"` is 3.5 inches wide and `"page"` 7.16, both in 8 point serif type with no heading. */
export type FigurePreset = "column" | "page" | "greyscale";

/**
 * Gives a mark of Observable Plot, or a list of them, from that module. `panel` counts the panels of a figure from 0.
 * The module has no types here, since its own would not compile without those of D3 and of a browser.
 */
// deno-lint-ignore no-explicit-any
export type PlotMarks = (Plot: any, panel: number) => unknown;

/** The style of a figure. */
export interface StyleOptions {
  /** One preset or several, such as `["column", "greyscale"]`. Other options override them. */
  readonly preset?: FigurePreset | readonly FigurePreset[];
  /** `"sans"`, the default, looks like Helvetica, and `"serif"` like Times. */
  readonly font?: "sans" | "serif";
  /** The size of labels in points, from 4 to 36. Lines and dots scale with it. Default: 9. */
  readonly fontSize?: number;
  /**
   * CSS colours in place of the first ones of the plot: one list, or one for lines and one for areas. A heat map runs
   * through those of areas, from its least value to its greatest.
   */
  readonly palette?: readonly string[] | { readonly lines?: readonly string[]; readonly areas?: readonly string[] };
}

/** What every plot takes. In any text, TeX between dollar signs is typeset: `"angle $\\theta_1$"`. */
export interface FigureOptions extends StyleOptions {
  /** The headline, in place of the plot's own; `""` for none. */
  readonly title?: string;
  /** The smaller line under the headline, in place of the plot's own; `""` for none. */
  readonly subtitle?: string;
  /** Width in pixels, 96 to the inch, of the plot with its axes. */
  readonly width?: number;
  /** Height in pixels of the plot with its axes. Title and legend come on top of that. */
  readonly height?: number;
  /** The unit of each axis, by its name, such as `{ speed: "m/s", time: "s" }`. Other names are ignored. */
  readonly units?: Readonly<Record<string, string>>;
  /** The label of the first axis, in place of its name and unit; `""` for none. */
  readonly xLabel?: string;
  /** The label of the second axis. Plots that stand one below another take a list, from the top. */
  readonly yLabel?: string | readonly string[];
  /** The label of a third axis, or of a colour scale. */
  readonly zLabel?: string;
  /** `false` hides the legend. A list gives its entries new texts, in order, and `""` drops one. */
  readonly legend?: boolean | readonly string[];
  /** Where the legend stands. Default: `"below"`. */
  readonly legendPosition?: "below" | "above" | "right";
  /**
   * Marks of Observable Plot to draw on top, in the coordinates of the axes:
   * `(Plot) => [Plot.ruleY([0], { stroke: "red" })]`.
   */
  readonly marks?: PlotMarks;
}

/** The keys of `StyleOptions`. */
export const STYLE_OPTIONS: readonly string[] = ["preset", "font", "fontSize", "palette"];

const AXIS_OPTIONS = ["xLabel", "yLabel", "zLabel", "marks"] as const;
const FRAME_OPTIONS = ["title", "subtitle", "width", "height", "units", "legend", "legendPosition"];
const PRESETS: readonly FigurePreset[] = ["column", "page", "greyscale"];
/** CSS pixels are 96 to the inch, and points 72. */
export const POINTS_PER_PIXEL = 0.75;
const PAGE_WIDTHS = new Map<FigurePreset, number>([["column", 336], ["page", 687]]);
const PRINT_POINTS = 8;
/** The part of a page's width that is left to the plot when the legend stands beside it. */
const BESIDE_LEGEND = 0.68;

/** What `"$\theta$"` or `"$\nu$"` turns into when its backslash is not doubled: a control character, then letters. */
const LOST_BACKSLASH = /(?<!\w)\$(?![\d ])[^$]*[\t\n\r\v\f\b][a-z][^$]*(?<![\s(])\$(?!\d)/;

const isText = (value: unknown): boolean => typeof value === "string";
const isTexts = (value: unknown): boolean => Array.isArray(value) && value.every(isText);
const isBetween = (low: number, high: number) => (value: unknown): boolean =>
  typeof value === "number" && value >= low && value <= high;

function isPalette(value: unknown): boolean {
  if (!isRecord(value)) return isTexts(value);
  return Object.entries(value).every(([key, list]) => ["lines", "areas"].includes(key) && isTexts(list));
}

/** For each option that is no plain choice, its test and what that asks for. */
const RULES: Readonly<Record<string, readonly [(value: unknown) => boolean, string]>> = {
  title: [isText, "a string"],
  subtitle: [isText, "a string"],
  xLabel: [isText, "a string"],
  yLabel: [(value) => isText(value) || isTexts(value), "a string or a list of strings"],
  zLabel: [isText, "a string"],
  width: [isBetween(120, 10_000), "from 120 to 10000 pixels"],
  height: [isBetween(120, 10_000), "from 120 to 10000 pixels"],
  fontSize: [isBetween(4, 36), "from 4 to 36 points"],
  units: [(value) => isRecord(value) && isTexts(Object.values(value)), 'text by name, such as { speed: "m/s" }'],
  legend: [(value) => typeof value === "boolean" || isTexts(value), "true, false or a list of strings"],
  palette: [isPalette, 'a list of colours such as "#0072b2", or { lines, areas } with two such lists'],
  marks: [(value) => typeof value === "function", "a function such as (Plot) => [Plot.ruleY([0])]"],
};

function presetsOf({ preset = [] }: StyleOptions): FigurePreset[] {
  return [preset].flat();
}

function checkBackslashes({ title, subtitle, xLabel, yLabel, zLabel, legend }: FigureOptions): void {
  const texts = [title, subtitle, xLabel, yLabel, zLabel, legend].flat().filter(isText) as string[];
  const garbled = texts.find((text) => splitMaths(text).some((piece) => LOST_BACKSLASH.test(piece)));
  if (garbled === undefined) return;
  throw new InputError(`The maths in ${JSON.stringify(garbled)} holds a control character`, { hint: BACKSLASH_HINT });
}

/** Refuses unknown keys and bad common options. `known` lists the plot's keys beyond those of `FigureOptions`. */
export function checkFigureOptions(owner: string, options: FigureOptions, known: readonly string[] = []): void {
  checkOptions(owner, options, [...known, ...FRAME_OPTIONS, ...AXIS_OPTIONS, ...STYLE_OPTIONS]);
  for (const [key, [isValid, wanted]] of Object.entries(RULES)) {
    const value = options[key as keyof FigureOptions];
    if (value === undefined || isValid(value)) continue;
    throw new InputError(`The ${key} of ${owner} must be ${wanted}, but is ${showValue(value)}`);
  }
  checkBackslashes(options);
  checkChoice("font", options.font, ["sans", "serif"]);
  checkChoice("legendPosition", options.legendPosition, ["below", "above", "right"]);
  const presets = presetsOf(options);
  for (const preset of presets) checkChoice("preset", preset, PRESETS);
  if (presets.includes("column") && presets.includes("page")) {
    throw new InputError('A figure cannot have both the presets "column" and "page"');
  }
}

/**
 * The user's wishes for one figure. Plots always lay out type of one size, in their own colours; the finished figure is
 * then scaled and recoloured. The look notes which wishes the plot has met, so that none is ignored.
 */
export class Look {
  readonly options: FigureOptions;
  readonly font: Font;
  /** From the pixels of the layout to those of the figure. */
  readonly scale: number;
  /** The width that the finished figure must keep within, if a preset sets one. */
  readonly pageWidth: number | undefined;
  /** Whether a preset for print drops the heading and the margin. */
  readonly isForPrint: boolean;
  readonly isGrey: boolean;
  readonly #unmet: Set<string>;
  #panels = 0;

  constructor(options: FigureOptions = {}) {
    const presets = presetsOf(options);
    const pageWidth = presets.map((preset) => PAGE_WIDTHS.get(preset)).find(Boolean);
    const points = options.fontSize ?? (pageWidth ? PRINT_POINTS : FONT_SIZE * POINTS_PER_PIXEL);
    this.options = options;
    this.isForPrint = pageWidth !== undefined;
    this.isGrey = presets.includes("greyscale");
    this.font = options.font ?? (pageWidth ? "serif" : "sans");
    this.scale = points / POINTS_PER_PIXEL / FONT_SIZE;
    this.pageWidth = options.width === undefined ? pageWidth : undefined;
    this.#unmet = new Set(AXIS_OPTIONS.filter((key) => options[key] !== undefined));
  }

  /** The margin around the figure, in the pixels of the layout. */
  get padding(): number {
    return this.isForPrint ? 2 : 12;
  }

  /** The width that all panels share on a page, in the pixels of the layout. */
  get room(): number | undefined {
    const part = this.options.legendPosition === "right" ? BESIDE_LEGEND : 1;
    return this.pageWidth && part * (this.pageWidth / this.scale - 2 * this.padding);
  }

  /** The user's label for an axis, if there is one. `index` counts the plots of a stack of `count`. */
  label(key: "xLabel" | "yLabel" | "zLabel", index = 0, count = 1): string | undefined {
    const labels = [this.options[key] ?? []].flat();
    if (labels.length > count) throw new InputError(`${key} has ${labels.length} labels, but the figure has ${count}`);
    this.#unmet.delete(key);
    return labels[index];
  }

  /** The user's colours for lines or for areas; often none. */
  colors(kind: "lines" | "areas"): readonly string[] {
    const { palette = [] } = this.options;
    return isRecord(palette) ? palette[kind] as string[] ?? [] : palette as string[];
  }

  /** The user's marks for the next panel, if there are any. */
  nextMarks(): ((Plot: unknown) => unknown) | undefined {
    const { marks } = this.options;
    const panel = this.#panels++;
    this.#unmet.delete("marks");
    return marks && ((Plot) => marks(Plot, panel));
  }

  /** Refuses the wishes that the plot had no place for. */
  checkMet(): void {
    const [key] = this.#unmet;
    if (key === undefined) return;
    throw new InputError(`This figure takes no ${key}: it has no ${key === "marks" ? "plane axes" : "such axis"}`);
  }
}
