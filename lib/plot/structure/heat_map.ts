import { formatNumber } from "../../support/display/view.ts";
import { showValue } from "../../support/check.ts";
import { InputError, LimitError } from "../../support/errors.ts";
import { Pwa } from "../../discrete/pwa/pwa.ts";
import { columnsFor } from "../canvas/facets.ts";
import { checkFigureOptions, Figure, type FigureOptions, framed, withUnit } from "../canvas/figure.ts";
import { cornerValues, graphOf, type GraphOptions, inDoubles, type Sheet } from "../regions/function_graph.ts";
import { COLORS, INK } from "../canvas/palette.ts";
import { areaOf, partAbove } from "../canvas/planar.ts";
import { mayOverlap } from "../regions/region_style.ts";
import { textWidth, typeset } from "../canvas/text.ts";
import { type Range, rangeOf, ticksIn } from "../canvas/ticks.ts";
import { along, outlineLayer } from "../regions/tooltips.ts";
import { renderVegaLite, styled, type VegaLiteSpec } from "../canvas/vega_lite.ts";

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

const BANDS = 24, MOST_ENTRIES = 40_000;

async function figureOf(spec: VegaLiteSpec, { title, subtitle }: FigureOptions): Promise<Figure> {
  const vegaLite = styled({ ...spec, title: { text: title, subtitle } });
  return new Figure(await renderVegaLite(styled(spec)), { title, subtitle, vegaLite });
}

/** A sheet cut along level lines. The function is affine on it, so the bands are exact, and jumps stay sharp. */
function bandsOf({ value, outline }: Sheet, levels: readonly number[]): { corners: Sheet["outline"]; level: number }[] {
  const height = inDoubles(value);
  if (value.isConstant) return [{ corners: outline, level: height(outline[0]) }];
  return levels.slice(1).map((high, i) => ({
    corners: partAbove(partAbove(outline, (point) => height(point) - levels[i]), (point) => high - height(point)),
    level: (levels[i] + high) / 2,
  })).filter(({ corners }) => corners.length > 2 && areaOf(corners) > 0);
}

function layersOf(sheets: readonly Sheet[], name: string, domain: Range): VegaLiteSpec[] {
  const levels = [domain[0], ...ticksIn(domain, BANDS), domain[1]],
    areas = sheets.filter(({ outline }) => outline.length > 2);
  const bands = areas.flatMap((sheet) => bandsOf(sheet, levels).map((band) => ({ ...band, sheet })));
  const corners = bands.flatMap(({ corners, level, sheet }, id) =>
    corners.map(([x, y], k) => ({ id, k, x, y, level, edge: level, region: sheet.name, formula: sheet.formula }))
  );
  const colour = {
    field: "level",
    type: "quantitative",
    scale: { scheme: "viridis", domain },
    title: name,
  };
  const tooltip = ["region", "formula"].map((field) => ({ field, type: "nominal" }));
  const borders = sheets.flatMap(({ outline }, id) => outline.map(([x, y], k) => ({ id, k, x, y })));
  return [
    // Each band is stroked in its own colour, which closes the hairlines between neighbours.
    // Sharing one field with the fill would cost the legend its gradient.
    outlineLayer(corners, { strokeWidth: 0.6 }, {
      fill: colour,
      stroke: { ...colour, field: "edge", legend: null },
      tooltip,
    }),
    outlineLayer(borders, { stroke: "#fff", strokeWidth: 1 }),
  ];
}

function mapFunction(pwa: Pwa, options: GraphOptions): Promise<Figure> {
  checkFigureOptions("plotHeatMap", options, ["output", "axes", "at", "x", "y"]);
  const graph = graphOf(pwa, options, false), { name, section: { names, facets }, window, sheets } = graph;
  if (names.length < 2) {
    throw new InputError("A heat map needs two real states or inputs", { hint: "For one, use plotFunction" });
  }
  const columns = columnsFor(facets.length), domain = rangeOf(cornerValues(graph));
  const width = (options.width ?? [540, 380, 290][columns - 1]) - 60,
    height = (options.height ?? 0.7 * width + 47) - 47;
  const [across, up, level] = [...names, name].map((axis) => withUnit(axis, options.units));
  const encoding = { x: along("x", across, window[0]), y: along("y", up, window[1]) };
  const concat = facets.map(({ title }, i) => (
    {
      ...title && { title: { text: title, fontSize: 12 } },
      width,
      height,
      encoding,
      layer: layersOf(sheets[i], level, domain),
    }
  ));
  const overlap = sheets.some(mayOverlap) ? "Where regions overlap, the last is shown." : "";
  return figureOf({ columns, concat }, framed(options, `${pwa.name}: ${name}`, [...graph.notes, overlap]));
}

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

/** An axis over the indices of rows or columns, so that two may have one name. */
function indexAxis(
  field: string,
  given: unknown,
  count: number,
  title: string | undefined,
  step: number,
): VegaLiteSpec {
  if (given !== undefined && (!Array.isArray(given) || given.length !== count)) {
    throw new InputError(`${field}s must be a list of ${count} names, but is ${showValue(given)}`);
  }
  const names = Array.from({ length: count }, (_, i) => given?.[i] ?? i + 1)
    .map((name) => typeof name === "number" ? typeset(formatNumber(name)) : String(name));
  const isCrowded = field === "column" && names.some((name) => textWidth(name, 11) > step - 4);
  // The prefix keeps Vega from taking a name such as "constructor" for one of its own.
  const labelExpr = `substring(${JSON.stringify(names.map((name) => `_${name}`))}[datum.value], 1)`;
  const axis = {
    title: title ?? null,
    labelExpr,
    labelAngle: isCrowded ? -90 : 0,
    labelOverlap: true,
    domain: false,
    ticks: false,
    labelPadding: 5,
  };
  return { field, type: "ordinal", axis };
}

function mapMatrix(matrix: readonly (readonly number[])[], options: MatrixPlotOptions): Promise<Figure> {
  checkFigureOptions("plotHeatMap", options, ["rows", "columns", "rowLabel", "columnLabel", "valueLabel"]);
  const [m, n] = [matrix.length, matrix[0].length];
  const height = options.height ? options.height - 47 : Math.min(36 * m, 400);
  const values = matrix.flatMap((entries, row) =>
    entries.map((value, column) => ({
      row,
      column,
      value: Number.isFinite(value) ? value : null,
      text: typeset(formatNumber(value, 3)),
    }))
  );
  const widest = values.reduce((most, { text }) => Math.max(most, textWidth(text, 11)), 0);
  const width = options.width ? options.width - 60 : Math.min(Math.max(46, widest + 10) * n, 520);
  const [low, high] = rangeOf(matrix.flat()), reach = Math.max(-low, high), isSigned = low < 0 && high > 0;
  const scale = isSigned
    ? { domain: [-reach, 0, reach], range: [COLORS.vermilion, "#f7f7f7", COLORS.sky], interpolate: "rgb" }
    : { domain: [low, high], range: ["#f7f7f7", "#3f9bd0"], interpolate: "rgb" };
  const isWritten = height / m >= 16 && widest <= width / n - 4;
  const legend = isWritten && !options.valueLabel ? null : { title: options.valueLabel ?? null };
  const cells = {
    mark: { type: "rect", stroke: "#fff", strokeWidth: isWritten ? 1 : 0, aria: false, invalid: null },
    encoding: {
      fill: {
        condition: { test: "datum.value === null", value: "#b5b5b5" },
        field: "value",
        type: "quantitative",
        scale,
        legend,
      },
      tooltip: { field: "value", type: "quantitative" },
    },
  };
  const numbers = {
    mark: { type: "text", color: INK, aria: false },
    encoding: { text: { field: "text", type: "nominal" } },
  };
  const encoding = {
    x: indexAxis("column", options.columns, n, options.columnLabel, width / n),
    y: indexAxis("row", options.rows, m, options.rowLabel, height / m),
  };
  return figureOf(
    {
      data: { values },
      view: { stroke: null },
      width,
      height,
      encoding,
      layer: isWritten ? [cells, numbers] : [cells],
    },
    framed(options, ""),
  );
}

/**
 * A heat map of an output or next state of a PWA model over two variables, or of a matrix. It is drawn by Vega-Lite, and
 * has tooltips in JupyterLab and VS Code.
 *
 * @example
 * ```ts
 * import { plotHeatMap } from "@polymode/polymode";
 * import assert from "node:assert/strict";
 *
 * const figure = await plotHeatMap([[0, 1], [0, 0]], { rows: ["plant", "sensor"], columns: ["plant", "sensor"] });
 * assert.match(figure.svg, />sensor</);
 * ```
 */
export async function plotHeatMap<S, I, O>(
  data: Pwa<S, I, O> | readonly (readonly number[])[],
  options: GraphOptions | MatrixPlotOptions = {},
): Promise<Figure> {
  return await (data instanceof Pwa ? mapFunction(data as Pwa, options) : mapMatrix(readMatrix(data), options));
}
