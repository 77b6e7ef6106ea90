// One next state or output of a PWA model, as a function on a slice.

import type { WorkOptions } from "../../support/budget.ts";
import { resultName } from "../../discrete/dha/stepping/point.ts";
import { InputError } from "../../support/errors.ts";
import { Rational } from "../../maths/numeric/rational.ts";
import { Affine } from "../../maths/geometry/affine.ts";
import type { Pwa } from "../../discrete/pwa/pwa.ts";
import { describeResult } from "../../discrete/pwa/region.ts";
import type { Xy } from "../canvas/drawing.ts";
import { intervalOf, outlineOf, windowOn } from "../sets/outline.ts";
import { allPieces, type Piece, type Section, sectionOf } from "./section.ts";
import { findPort, type SliceOptions } from "./slice.ts";
import { typeset } from "../canvas/text.ts";
import type { Range } from "../canvas/ticks.ts";

/** What plots of a PWA function take. */
export interface GraphOptions extends SliceOptions, WorkOptions {
  /** An output, or a state (`"x"` or `"x+"`) for its next value. By default the first that differs between regions. */
  readonly output?: string;
}

/** A region with the function on it. */
export interface Sheet extends Piece {
  /** Over the axes. A Boolean is 0 or 1. */
  readonly value: Affine;
  /** The corners within the window; on a line, with 0 as their second coordinate. */
  readonly outline: readonly Xy[];
  /** Such as `y = 2·u − 6`. */
  readonly formula: string;
}

/** The graph of a function. */
export interface Graph {
  readonly name: string;
  readonly section: Section;
  readonly window: readonly Range[];
  /** For each facet. */
  readonly sheets: readonly (readonly Sheet[])[];
  /** The sentences of the subtitle. */
  readonly notes: readonly string[];
}

/** An exact function of one or two axes, in doubles. */
export function inDoubles(value: Affine): (point: Xy) => number {
  const [constant, alongX, alongY] = [0, 1, 2].map((column) => value.coefficient(column).toNumber());
  return ([x, y]) => constant + alongX * x + alongY * y;
}

/** The positions among the next states and outputs: real ones first, then those that switch, then outputs. */
export function resultsByInterest({ parts, states, outputs }: Pwa): { position: number; switches: boolean }[] {
  const ports = [...states, ...outputs];
  const all = parts.flatMap(({ factor, leaves }) => {
    const solved = leaves.filter(({ fault }) => !fault);
    return factor.results.map((position, i) => {
      const keyOf = ({ results: { [i]: result } }: typeof solved[0]): unknown =>
        result instanceof Affine ? result.key : result;
      return { position, switches: solved.some((leaf) => keyOf(leaf) !== keyOf(solved[0])) };
    });
  });
  const rank = ({ position, switches }: typeof all[0]): number =>
    4 * Number(ports[position].type === "real") + 2 * Number(switches) + Number(position >= states.length);
  return all.sort((a, b) => rank(b) - rank(a) || a.position - b.position);
}

function chooseResult(pwa: Pwa, output: string | undefined): number {
  const ports = [...pwa.states, ...pwa.outputs];
  if (ports.length === 0) throw new InputError("There is no state or output to draw", { place: { block: pwa.name } });
  if (output === undefined) return resultsByInterest(pwa)[0].position;
  const isNext = String(output).endsWith("+");
  return ports.indexOf(
    isNext
      ? findPort(pwa.states, output.slice(0, -1), "state", pwa.name)
      : findPort(ports, output, "output or state", pwa.name),
  );
}

/** For each variable, 1 if the result depends on it anywhere. */
function weightsOf({ parts, variables }: Pwa, position: number): number[] {
  const { factor, leaves } = parts.find(({ factor }) => factor.results.includes(position))!;
  const at = factor.results.indexOf(position);
  const weights = variables.map(() => 0);
  const formulas = leaves.map(({ results }) => results[at]).filter((result) => result instanceof Affine);
  factor.variables.forEach((j, i) => weights[j] = Number(formulas.some(({ row }) => row[i + 1])));
  return weights;
}

/** The graph that the options ask for. */
export function graphOf(pwa: Pwa, options: GraphOptions, mayBeLine: boolean): Graph {
  const position = chooseResult(pwa, options.output);
  const name = resultName(pwa.model.flat, position);
  const section = sectionOf(pwa, options, { weights: weightsOf(pwa, position), mayBeLine });
  const { names } = section;
  const { ranges, note } = windowOn(
    allPieces(pwa, section).map(({ polyhedron }) => polyhedron),
    names.length,
    options,
    [],
    section.bounds,
  );
  const sheetOf = (piece: Piece): Sheet => {
    const result = piece.region.results[position];
    const isTruth = typeof result === "boolean";
    const value = isTruth ? Affine.constant(Rational.from(Number(result))) : result.compose(section.coordinates);
    const outline = names.length === 2
      ? outlineOf(piece.polyhedron, ranges)
      : intervalOf(piece.polyhedron, ranges[0])?.map(({ at }): Xy => [at, 0]) ?? [];
    return {
      ...piece,
      value,
      outline,
      formula: typeset(`${name} = ${describeResult(isTruth ? result : value, names)}`),
    };
  };
  const sheets = section.facets.map(({ pieces }) => pieces.map(sheetOf).filter(({ outline }) => outline.length > 0));
  return { name, section, window: ranges, sheets, notes: [section.caption, note] };
}

/** The values at all corners, among which are the least and the greatest. */
export function cornerValues({ sheets }: Graph): number[] {
  return sheets.flat().flatMap(({ value, outline }) => outline.map(inDoubles(value)));
}
