// The heat map of a matrix.

import { formatNumber } from "../../support/display/view.ts";
import { showValue } from "../../support/check.ts";
import { InputError, LimitError } from "../../support/errors.ts";
import { type Axis, type Canvas, chart, WIDEST_NAME } from "../canvas/chart.ts";
import { pathThrough } from "../canvas/drawing.ts";
import { checkFigureOptions, type Figure, type FigureOptions, framed } from "../canvas/figure.ts";
import { type ColorScale, SCALE_WIDTH } from "../canvas/legend.ts";
import type { Look } from "../canvas/look.ts";
import { COLORS } from "../canvas/palette.ts";
import { boxAround, cornersOf } from "../canvas/planar.ts";
import { element, svgText, textWidth, truncate, typeset } from "../canvas/text.ts";
import { rangeOf } from "../canvas/ticks.ts";
import { colorsOver } from "./color_scale.ts";

/** What `plotHeatMap` takes with a matrix. */
export interface MatrixPlotOptions extends FigureOptions {
  /** The names of the rows; 1, 2 and so on by default. */
  readonly rows?: readonly (string | number)[];
  /** The names of the columns. */
  readonly columns?: readonly (string | number)[];
  /** What the rows stand for. */
  readonly rowLabel?: string;
  /** What the columns stand for. */
  readonly columnLabel?: string;
  /** What the entries are. */
  readonly valueLabel?: string;
}

const MOST_ENTRIES = 40_000;
const FONT = 11;
const LINE_HEIGHT = 16;
/** About what an axis takes, with its label. */
const AXIS_ROOM = 47;
const NEUTRAL = "#f7f7f7";
const NOT_FINITE = "#b5b5b5";

function readMatrix(matrix: unknown): readonly (readonly number[])[] {
  const isRow = (row: unknown, _: number, [first]: unknown[][]): boolean =>
    Array.isArray(row) && row.length > 0 && row.length === first.length &&
    row.every((entry) => typeof entry === "number");
  if (!Array.isArray(matrix) || matrix.length === 0 || !matrix.every(isRow)) {
    throw new InputError(
      `plotHeatMap takes a PWA model or rows of numbers of one length, but got ${showValue(matrix)}`,
    );
  }
  if (matrix.length * matrix[0].length <= MOST_ENTRIES) return matrix;
  throw new LimitError(`A heat map shows at most ${MOST_ENTRIES.toLocaleString("en-US")} entries`);
}

function readNames(option: string, given: unknown, count: number): string[] {
  if (given !== undefined && (!Array.isArray(given) || given.length !== count)) {
    throw new InputError(`${option} must be a list of ${count} names, but is ${showValue(given)}`);
  }
  return Array.from({ length: count }, (_, i) => given?.[i] ?? i + 1)
    .map((name) => typeof name === "number" ? typeset(formatNumber(name)) : String(name));
}

function widest(texts: readonly string[]): number {
  return texts.reduce((most, text) => Math.max(most, textWidth(text, FONT)), 0);
}

/** An axis over the indices of rows or columns, so that two may have one name. `step` is the room for each. */
function indexAxis(names: readonly string[], step: number): Axis {
  const stride = Math.ceil(LINE_HEIGHT / step);
  return {
    ticks: [...names.keys()].filter((i) => i % stride === 0),
    format: (i) => truncate(names[i], WIDEST_NAME, FONT),
  };
}

/** Blue for entries of one sign, and red to blue around zero for both. Red and blue are alike in grey. */
async function scaleOf(values: readonly number[], label: string, look: Look | undefined): Promise<ColorScale> {
  const [low, high] = rangeOf(values);
  const reach = Math.max(-low, high);
  const isSigned = low < 0 && high > 0 && !look?.isGrey;
  const stops = isSigned
    ? { domain: [-reach, 0, reach], range: [COLORS.vermilion, NEUTRAL, COLORS.sky] }
    : { domain: [low, high], range: [NEUTRAL, "#3f9bd0"] };
  const apply = await colorsOver([low, high], stops, look);
  return { label, domain: [low, high], colorAt: (value) => Number.isFinite(value) ? apply(value) : NOT_FINITE };
}

/** Draws the entries of a matrix as colours, and as numbers too where they fit. */
export async function mapMatrix(data: unknown, options: MatrixPlotOptions): Promise<Figure> {
  const matrix = readMatrix(data);
  checkFigureOptions("plotHeatMap", options, ["rows", "columns", "rowLabel", "columnLabel", "valueLabel"]);
  const [m, n] = [matrix.length, matrix[0].length];
  const rows = readNames("rows", options.rows, m);
  const columns = readNames("columns", options.columns, n);
  const cells = matrix.flatMap((entries, i) =>
    entries.map((value, j) => ({
      at: [j, i] as const,
      outline: cornersOf(boxAround([j, i], 1)),
      value,
      text: typeset(formatNumber(value, 3)),
      fields: { row: rows[i], column: columns[j], value: String(value) },
    }))
  );
  const framing = framed(options, "");
  const needed = widest(cells.map(({ text }) => text));
  const side = Math.min(WIDEST_NAME, widest(rows)) + AXIS_ROOM;
  const room = framing.look?.room;
  const { width = side + Math.min(Math.max(46, needed + 10) * n, 520) } = framing;
  const across = (width - side) / n;
  const upright = widest(columns) > across - 4;
  const under = AXIS_ROOM + (upright ? Math.min(WIDEST_NAME, widest(columns)) : 0);
  const { height = under + Math.min(36 * m, 400) } = framing;
  const down = Math.max(1, height - under) / m;
  const isWritten = down >= LINE_HEIGHT && needed <= across - 4;
  const scale = await scaleOf(matrix.flat(), options.valueLabel ?? "", framing.look);
  const hasScale = !isWritten || options.valueLabel !== undefined || options.zLabel !== undefined;
  const halo = options.palette !== undefined;
  const underlay = ({ toPixels }: Canvas): string =>
    cells.map(({ at, outline, value, text }) => {
      const fill = scale.colorAt(value);
      const look = { fill, stroke: isWritten ? "#fff" : fill, "stroke-width": isWritten ? 1 : 0.4 };
      return element("path", { d: pathThrough(outline.map(toPixels), true), ...look }) +
        (isWritten ? svgText(...toPixels(at), text, { anchor: "middle", size: FONT, halo }) : "");
    }).join("");
  return await chart({
    ...framing,
    width: room && hasScale ? room - SCALE_WIDTH : width,
    height,
    x: { ...indexAxis(columns, Math.max(across, 1 / n)), label: options.columnLabel, domain: [-0.5, n - 0.5], upright },
    y: { ...indexAxis(rows, down), label: options.rowLabel, domain: [m - 0.5, -0.5] },
    underlay,
    tips: cells,
    interactive: true,
    colorScale: hasScale ? scale : undefined,
  });
}
