import { countOf } from "../../support/display/view.ts";
import { showValue } from "../../support/check.ts";
import { InputError } from "../../support/errors.ts";
import { Multilinear } from "../../continuous/multilinear/model.ts";
import { SparsityPattern } from "../../continuous/multilinear/form/sparsity_pattern.ts";
import { checkFigureOptions, type Figure, figureOf, type FigureOptions, framed } from "../canvas/figure.ts";
import { COLORS, INK, MUTED, tint } from "../canvas/palette.ts";
import { element, px, svgText, textWidth, truncate, typeset } from "../canvas/text.ts";

const FONT = 11;
const GAP = 6;
const WIDEST_LABEL = 220;
const LARGEST_CELL = 28;
const DEFAULT_SIDE = 560;
const WITH_BINARIES = tint(COLORS.orange, 0.45);
const WITHOUT = tint(COLORS.sky, 0.35);

function widthOf(texts: readonly string[]): number {
  return texts.reduce((most, text) => Math.max(most, textWidth(text, FONT) + GAP), 0);
}

/** The blocks and the entries, in a grid whose corner is the origin. */
function drawGrid({ subProblems, incidence, rows, columns }: SparsityPattern, cell: number): string {
  let x = 0;
  let y = 0;
  const blocks = subProblems.map((block) => {
    const width = cell * block.unknowns.length;
    const height = cell * block.rows.length;
    const fill = block.binaries.length > 0 ? WITH_BINARIES : WITHOUT;
    [x, y] = [x + width, y + height];
    return element("rect", { x: x - width, y: y - height, width, height, fill });
  });
  const side = px(Math.max(0.42 * cell, Math.min(0.8 * cell, 3)));
  const inset = (cell - side) / 2;
  const entries = incidence.flatMap((row, i) =>
    row.flatMap((entry, j) =>
      entry ? [`M${px(j * cell + inset)} ${px(i * cell + inset)}h${side}v${side}h-${side}z`] : []
    )
  );
  const frame = { width: cell * columns.length, height: cell * rows.length, fill: "none", stroke: MUTED };
  return blocks.join("") + element("path", { d: entries.join(""), fill: INK }) + element("rect", frame);
}

/**
 * Draws the sorted incidence matrix of a multilinear model, with its sub-problems shaded. Rows and columns are named
 * where there is room.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { multilinear, plotSparsity } from "@polymode/polymode";
 *
 * const lag = multilinear("lag").state("x").algebraic("y").equation("der(x) = y").equation("y = -x").build();
 * assert.match((await plotSparsity(lag)).subtitle, /2 sub-problems/);
 * ```
 */
export async function plotSparsity(model: Multilinear | SparsityPattern, options: FigureOptions = {}): Promise<Figure> {
  const pattern = model instanceof Multilinear ? model.sparsity() : model;
  if (!(pattern instanceof SparsityPattern)) {
    throw new InputError(`plotSparsity takes a multilinear model or its sparsity(), but got ${showValue(model)}`);
  }
  checkFigureOptions("plotSparsity", options);
  const { rows, columns, subSets, subProblems } = pattern;
  const [sides, tops] = [rows, columns].map((names) => names.map((it) => truncate(typeset(it), WIDEST_LABEL, FONT)));
  const cellFor = (left: number, top: number): number =>
    Math.min(
      options.width || options.height ? Infinity : LARGEST_CELL,
      (options.width ? options.width - left : DEFAULT_SIDE) / Math.max(1, columns.length),
      (options.height ? options.height - top : DEFAULT_SIDE) / Math.max(1, rows.length),
    );
  const isNamed = cellFor(widthOf(sides), widthOf(tops)) >= FONT;
  const [left, top] = isNamed ? [widthOf(sides), widthOf(tops)] : [0, 0];
  const cell = cellFor(left, top);
  const labels = [
    ...sides.map((text, i) => svgText(left - GAP, top + (i + 0.5) * cell, text, { size: FONT, anchor: "end" })),
    ...tops.map((text, j) => svgText(left + (j + 0.5) * cell, top - GAP, text, { size: FONT, rotate: -90 })),
  ];
  const grid = element("g", { transform: `translate(${px(left)},${px(top)})` }, drawGrid(pattern, cell));
  const heading = framed(options, `${pattern.name}: sorted sparsity pattern`, [
    `${countOf(rows.length, "row")}, ${countOf(columns.length, "unknown")}:`,
    `${countOf(subSets.length, "sub-set")}, ${countOf(subProblems.length, "sub-problem")}.`,
  ]);
  const legend = [{ label: "sub-problem with binaries", color: WITH_BINARIES }, { label: "without", color: WITHOUT }];
  const body = grid + (isNamed ? labels.join("") : "");
  return await figureOf({ body, width: left + cell * columns.length, height: top + cell * rows.length }, {
    ...heading,
    legend,
  });
}
