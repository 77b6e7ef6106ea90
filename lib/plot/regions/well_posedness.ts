import { Budget, WORK_OPTIONS, type WorkOptions } from "../../support/budget.ts";
import { booleanVariables } from "../../discrete/dha/flat.ts";
import { showValue } from "../../support/check.ts";
import { InputError } from "../../support/errors.ts";
import { Polyhedron } from "../../maths/geometry/sets/polyhedron.ts";
import { composeHalfspace } from "../../maths/geometry/affine.ts";
import { Pwa } from "../../discrete/pwa/pwa.ts";
import { groupBy } from "../../support/collections.ts";
import { checkWellPosed, type Finding, WellPosedness } from "../../discrete/pwa/well_posedness/well_posed.ts";
import { chart } from "../canvas/chart.ts";
import type { Xy } from "../canvas/drawing.ts";
import { checkFigureOptions, type Figure, framed } from "../canvas/figure.ts";
import { type LegendEntry, pointSymbol } from "../canvas/legend.ts";
import { windowOn } from "../sets/outline.ts";
import { COLORS, FAINT, INK } from "../canvas/palette.ts";
import { plotPartition } from "./partition.ts";
import { type Section, sectionOf, type Wishes } from "./section.ts";
import { BAR_SHARE, laneOf, type Patch, patchChart, patchesOf, type Shape } from "../sets/shapes.ts";
import { boundKeys, type SliceOptions } from "./slice.ts";

/** What `plotWellPosedness` takes. */
export interface WellPosednessPlotOptions extends SliceOptions, WorkOptions {
  /** The finding whose witness the slice passes through; the first by default. It may be one of the `escapes`. */
  readonly finding?: Finding;
}

const LOOKS = {
  gap: { color: COLORS.vermilion, hatch: 45, meaning: "gap: no solution" },
  overlap: { color: COLORS.blue, hatch: -45, meaning: "overlap: several solutions" },
  singular: { color: COLORS.green, hatch: 0, meaning: "singular: infinitely many solutions" },
  escape: { color: COLORS.purple, hatch: 90, meaning: "escape: the next state leaves its bounds" },
} as const;

/** A slice through the witness, along the variables that bound the finding. */
function wishesFor(pwa: Pwa, { polyhedron, witness, exactWitness }: Finding): Wishes {
  const bounds = boundKeys(pwa);
  const faces = polyhedron.halfspaces.filter(({ key }) => !bounds.has(key));
  const values = { ...witness.state, ...witness.input };
  const truths = booleanVariables(pwa.model.flat).map(({ name, signal }) => [signal, values[name] === true] as const);
  return {
    weights: pwa.variables.map((_, j) => faces.filter(({ row }) => row[j + 1]).length),
    through: { reals: new Map(exactWitness.entries()), binaries: new Map(truths) },
  };
}

/** A finding on the slice, with its witness if that lies there too. */
type Fault = Shape & { readonly kind: Finding["kind"]; readonly witness: readonly number[] | undefined };

function faultsOn(pwa: Pwa, { names, coordinates, reals, binaries }: Section, findings: readonly Finding[]): Fault[] {
  const truths = new Map(booleanVariables(pwa.model.flat).map(({ name, signal }) => [name, binaries.get(signal)]));
  return findings.flatMap(({ kind, polyhedron: { halfspaces }, binaries: needed, exactWitness }) => {
    if (Object.entries(needed).some(([name, value]) => truths.get(name) !== value)) return [];
    const polyhedron = new Polyhedron(names.length, halfspaces.map((face) => composeHalfspace(face, coordinates)));
    const witness = [...reals].every(([j, value]) => value.equals(exactWitness[j]))
      ? names.map((name) => exactWitness[pwa.variables.indexOf(name)].toNumber())
      : undefined;
    return polyhedron.isEmpty() ? [] : [{ ...LOOKS[kind], kind, polyhedron, label: kind, witness }];
  });
}

/** Where the witnesses go. On a line, each sits on the top edge of its bar. */
function witnessSpots(patches: readonly (Patch & Partial<Fault>)[]): Xy[] {
  return patches.flatMap((patch): Xy[] =>
    patch.witness ? [[patch.witness[0], patch.witness[1] ?? laneOf(patch) + BAR_SHARE / 2]] : []
  );
}

function legendEntry(faults: readonly Fault[]): LegendEntry {
  const { meaning: label, color, hatch: angle } = LOOKS[faults[0].kind];
  const isWide = faults.some(({ polyhedron }) => polyhedron.dimension === polyhedron.ambientDimension);
  return { label, color, angle, symbol: isWide ? "hatch" : "bold" };
}

function readCheck(result: unknown): WellPosedness {
  if (result instanceof WellPosedness) return result;
  if (result instanceof Pwa) return checkWellPosed(result);
  throw new InputError(`plotWellPosedness takes the result of checkWellPosed, but got ${showValue(result)}`);
}

function drawFindings(check: WellPosedness, options: WellPosednessPlotOptions): Promise<Figure> {
  const { pwa, verdict, gaps, overlaps, singularLoops, escapes } = check;
  const findings = [...gaps, ...overlaps, ...singularLoops];
  const { finding = findings[0], ...rest } = options;
  if (finding === undefined) {
    return plotPartition(pwa, { ...rest, title: rest.title ?? `${pwa.name} is well-posed` });
  }
  if (escapes.includes(finding)) findings.push(finding);
  if (!findings.includes(finding)) throw new InputError("finding must be one of the findings of this very check");
  const section = sectionOf(pwa, options, wishesFor(pwa, finding));
  const { names, facets: [{ pieces }], caption } = section;
  const faults = faultsOn(pwa, section, findings);
  const regions = pieces.map(({ polyhedron, name }) => ({ polyhedron, color: FAINT, label: name }));
  const shapes = [...regions, ...faults];
  const witnesses = faults.flatMap(({ witness }) => witness ? [witness] : []);
  const { ranges, note } = windowOn(
    shapes.map(({ polyhedron }) => polyhedron),
    names.length,
    options,
    witnesses,
    section.bounds,
  );
  const patches = patchesOf(shapes, ranges);
  const spec = patchChart(patches, names, ranges);
  const spots = witnessSpots(patches).filter((spot) =>
    ranges.every(([low, high], j) => low <= spot[j] && spot[j] <= high)
  );
  const legend: LegendEntry[] = [
    ...regions.length > 0 ? [{ label: "region", color: FAINT }] : [],
    ...[...groupBy(faults, ({ kind }) => kind).values()].map(legendEntry),
    ...spots.length > 0 ? [{ label: "witness", color: INK, symbol: "diamond" as const }] : [],
  ];
  const hidden = findings.length - faults.length;
  return chart({
    ...spec,
    ...framed(options, verdict, [caption, note, hidden > 0 ? `Findings off this slice: ${hidden}.` : ""]),
    legend,
    overlay: (canvas) =>
      spec.overlay!(canvas) + spots.map((spot) => pointSymbol("diamond", canvas.toPixels(spot), INK)).join(""),
    avoid: { ...spec.avoid, points: [...spec.avoid!.points!, ...spots] },
  });
}

/**
 * Draws the regions of a model in grey, and hatches its gaps, overlaps and singular sets, each with its witness. In more
 * than two dimensions the slice passes through a witness. A well-posed model is drawn as its partition.
 *
 * @example
 * ```ts
 * import { checkWellPosed, dha, plotWellPosedness } from "@polymode/polymode";
 * import assert from "node:assert/strict";
 *
 * const model = dha("m").state("x", [-2, 2]).mode("x <= 0", { x: "x" }).mode("x >= 1", { x: "-x" }).build();
 * const figure = await plotWellPosedness(checkWellPosed(model));
 * assert.match(figure.svg, /gap: no solution/);
 * ```
 */
export async function plotWellPosedness<S, I, O>(
  result: WellPosedness | Pwa<S, I, O>,
  options: WellPosednessPlotOptions = {},
): Promise<Figure> {
  checkFigureOptions("plotWellPosedness", options, ["axes", "at", "x", "y", "finding", ...WORK_OPTIONS]);
  return await new Budget(options, {}).run(() => drawFindings(readCheck(result), options));
}
