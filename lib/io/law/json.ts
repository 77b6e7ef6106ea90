// An explicit law in a saved file. A row is `[constant, slope, ...]` over the parameters in their own units, and a face
// holds where its row is at least 0. A cost is a quadratic form in the parameters less their centres.
// The search tree is not saved: it is built again.

import { ExplicitLaw } from "../../control/explicit/law.ts";
import type { PlantMode } from "../../control/explicit/law_data.ts";
import {
  frameOf,
  type LawParameter,
  parameterModel,
  scaleOf,
  SIGNAL_KINDS,
} from "../../control/explicit/parameters.ts";
import { FloatPolyhedron } from "../../control/explicit/parametric/float_polyhedron.ts";
import type { AffineRow } from "../../control/explicit/parametric/rows.ts";
import type { RegionFace } from "../../control/explicit/parametric/program.ts";
import type { LawCell } from "../../control/explicit/partition/cell.ts";
import type { Dha } from "../../discrete/dha/dha.ts";
import { Affine } from "../../maths/geometry/affine.ts";
import { overCommonDenominator } from "../../maths/numeric/rational.ts";
import { readDha, writeDha } from "../json/dha.ts";
import type { Entry } from "../json/entry.ts";
import type { Json, JsonObject } from "../json/parse.ts";
import { unlessEmpty } from "../json/print.ts";

function writeExact(affine: Affine): Json {
  return affine.row.map((_, j) => String(affine.coefficient(j)));
}

/** The fields of an explicit law. */
export function writeLaw({ data }: ExplicitLaw): JsonObject {
  const { model, horizon, norm, parameters, reference, modes, cells, domains, overlaps, cover, warnings } = data;
  const scales = [1, ...parameters.map(scaleOf)];
  const writeRow = (row: AffineRow, divisor = 1): number[] => row.map((entry, j) => entry / scales[j] / divisor);
  const writeFaces = (faces: readonly RegionFace[]): JsonObject => ({
    faces: faces.map(({ row }) => writeRow(row)),
    strict: unlessEmpty([...faces.keys()].filter((i) => faces[i].strict)),
    outer: unlessEmpty([...faces.keys()].filter((i) => faces[i].isOuter)),
  });
  const writeCell = ({ set, input, cost, mode, isFlat, parts }: LawCell): JsonObject => ({
    ...writeFaces(set.faces),
    point: set.point.map((value, j) => value * scales[j + 1]),
    input: input.map((row) => writeRow(row)),
    cost: cost.map((row, i) => writeRow(row, scales[i])),
    mode,
    flat: isFlat || undefined,
    parts: parts?.map(writeCell),
  });
  return {
    model: writeDha(model),
    horizon,
    norm: norm === Infinity ? "inf" : String(norm),
    parameters: parameters.map(({ name, kind, signal, step, type, lower, upper, center }) => (
      { name, kind, signal, step, type, center, lower: lower?.toString(), upper: upper?.toString() }
    )),
    reference,
    modes: modes.map(({ results, guards }) => ({
      results: results.map((result) => typeof result === "boolean" ? result : writeExact(result)),
      guards: guards.map(({ row }) => row.map(String)),
    })),
    regions: cells.map(writeCell),
    feasibleSet: domains.map(writeFaces),
    overlaps,
    cover: { facets: cover.facets, holes: cover.holes },
    warnings: unlessEmpty(warnings),
  };
}

/** A list that must have this length. */
function readSized<T>(entry: Entry, length: number, read: (item: Entry, index: number) => T): T[] {
  const items = entry.list(read);
  return items.length === length ? items : entry.fail(`Expected a list of ${length}, but found ${items.length}`);
}

function readParameter(entry: Entry): LawParameter {
  const fields = entry.fields("name", "kind", "signal", "step", "type", "center", "lower", "upper");
  return {
    name: fields.name.name(),
    kind: fields.kind.choice(["state", ...SIGNAL_KINDS]),
    signal: fields.signal.name(),
    step: fields.step.integer(0),
    type: fields.type.choice(["real", "boolean"]),
    center: fields.center.number(),
    lower: fields.lower.optional((bound) => bound.exact()),
    upper: fields.upper.optional((bound) => bound.exact()),
  };
}

function readExact(entry: Entry): Affine {
  const { integers, denominator } = overCommonDenominator(entry.list((item) => item.exact()));
  return new Affine(integers, denominator);
}

function readMode(entry: Entry, { states, outputs }: Dha): PlantMode {
  const { results, guards } = entry.fields("results", "guards");
  const ports = [...states, ...outputs];
  return {
    results: readSized(results, ports.length, (item, i) => ports[i]?.type === "real" ? readExact(item) : item.flag()),
    guards: guards.list((item) => readExact(item).halfspace(false)),
  };
}

/** An explicit law from its fields. */
export function readLaw(entry: Entry): ExplicitLaw {
  const fields = entry.fields(
    ...["model", "horizon", "norm", "parameters", "reference", "modes"] as const,
    ...["regions", "feasibleSet", "overlaps", "cover", "warnings"] as const,
  );
  const model = readDha(fields.model);
  const parameters = fields.parameters.distinct(readParameter, ({ name }) => name);
  fields.parameters.checked(() => parameterModel(model.name, parameters));
  const modes = fields.modes.list((mode) => readMode(mode, model));
  const scales = [1, ...parameters.map(scaleOf)];
  const { origin } = frameOf(parameters);
  const readPoint = (point: Entry): number[] => readSized(point, parameters.length, (item) => item.number());
  const readRow = (row: Entry, factor = 1): number[] =>
    readSized(row, scales.length, (item, j) => item.number() * scales[j] * factor);
  const readFaces = (owner: Entry): RegionFace[] => {
    const [strict, outer] = ["strict", "outer"].map((key) => owner.get(key).list((item) => item.integer(0)));
    return owner.get("faces").list((row, i) => (
      { row: readRow(row), strict: strict.includes(i), isOuter: outer.includes(i) }
    ));
  };
  const readCell = (cell: Entry): LawCell => {
    const own = cell.fields("faces", "strict", "outer", "point", "input", "cost", "mode", "flat", "parts");
    return {
      set: new FloatPolyhedron(readFaces(cell), readPoint(own.point).map((value, j) => value / scales[j + 1])),
      input: readSized(own.input, model.inputs.length, (row) => readRow(row)),
      cost: readSized(own.cost, scales.length, (row, i) => readRow(row, scales[i])),
      origin,
      mode: own.mode.integer(0, modes.length - 1),
      isFlat: own.flat.flag(),
      parts: own.parts.optional((parts) => parts.list(readCell)),
    };
  };
  const cover = fields.cover.fields("facets", "holes");
  const holes = cover.holes.list(readPoint);
  const norm = fields.norm.choice(["1", "2", "inf"]);
  return new ExplicitLaw({
    model,
    horizon: fields.horizon.integer(1),
    norm: norm === "inf" ? Infinity : Number(norm),
    parameters,
    reference: Object.fromEntries(fields.reference.entries().map(([name, target]) => [name, target.number()])),
    modes,
    cells: fields.regions.list(readCell),
    domains: fields.feasibleSet.list(readFaces),
    overlaps: fields.overlaps.flag(),
    cover: { complete: holes.length === 0, facets: cover.facets.integer(0), holes },
    warnings: fields.warnings.list((text) => text.text()),
  });
}
