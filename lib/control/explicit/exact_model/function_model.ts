// A law as a PWA model with no states, for the figures.

import type { Pwa } from "../../../discrete/pwa/pwa.ts";
import { InputError } from "../../../support/errors.ts";
import type { ExplicitLaw } from "../law.ts";
import { declareSignal, frameOf } from "../parameters.ts";
import { exactAffine } from "../partition/exact.ts";
import { groupByNumbers } from "../parametric/grouping.ts";
import { sliceRow } from "../partition/slice.ts";
import { booleanFixing } from "../region.ts";
import { type ExactRegion, tiledModel } from "./tiled_model.ts";

/** Its inputs are the parameters, and its outputs the inputs of the plant. Its regions are `law.regions`, in order. */
export function functionModel({ name, regions: shown, data }: ExplicitLaw<unknown, unknown, unknown>): Pwa {
  const { model, parameters, cells } = data;
  if (cells.length === 0) throw new InputError("The law has no region to draw", { place: { block: name } });
  const frame = frameOf(parameters.filter(({ type }) => type === "real"));
  const regions: ExactRegion[] = [];
  const fixings = cells.map(({ set }) => booleanFixing(parameters, set.faces));
  const laws = cells.map(({ input }, i) => input.map((row) => sliceRow(row, fixings[i])));
  for (const group of groupByNumbers([...cells.keys()], (i) => laws[i].flat())) {
    const results = laws[group[0]].map((row, k) =>
      model.inputs[k].type === "real" ? exactAffine(row, frame) : row[0] > 0.5
    );
    for (const i of group) {
      const truths = parameters.flatMap(({ name, type }, j) =>
        type === "real" ? [] : [[name, fixings[i][j]!] as const]
      );
      regions[i] = { binaries: new Map(truths), polyhedron: shown[i].polyhedron, results };
    }
  }
  const signals = [
    ...parameters.map((parameter) => declareSignal(parameter, "input")),
    ...model.inputs.map(({ fullName, type }) => declareSignal({ name: fullName, type }, "output")),
  ];
  return tiledModel({ name, signals, regions, isPartition: !data.overlaps, warnings: [] });
}
