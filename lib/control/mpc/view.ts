// How a controller displays itself.

import { isList } from "../../support/check.ts";
import { countOf, type Table, type View } from "../../support/display/view.ts";
import type { Design } from "./design.ts";
import { readLimits, readSettings } from "./problem/by_step.ts";
import { WEIGHED, type Weight } from "./problem/weights.ts";

const NORMS = new Map([[1, "1-norm"], [2, "quadratic cost"], [Infinity, "infinity norm"]]);
const STEPS = { input: "0 to N - 1", state: "1 to N", terminal: "N" };

function weightTable(design: Design, weight: Weight): Table {
  const caption = weight.isConstant ? weight.name : `${weight.name}, which changes, at step 0`;
  const given = weight.valueAt(0);
  if (isList(given) && isList(given[0])) {
    const names = design.model[WEIGHED[weight.name]].map(({ name }) => name);
    const label = (i: number): string | number => design.norm === 2 ? names[i] : i + 1;
    return { caption, columns: ["", ...names], rows: (given as number[][]).map((row, i) => [label(i), ...row]) };
  }
  const rows = weight.rowsAt(0).map(({ value, weight }) => [design.formulas.describe(value), weight]);
  return { caption, columns: ["signal", "weight"], rows };
}

/** Which signals have a reference, a forecast, a price or further bounds. */
function dataNotes({ formulas, data, rateBounds }: Design): string[] {
  const note = (option: string, given: unknown, read: () => readonly { signal: number }[]): string[] => {
    if (typeof given === "function") return [`${option}: a function of the step`];
    const names = read().map(({ signal }) => formulas.nameOf(signal));
    return names.length > 0 ? [`${option}: ${names.join(", ")}`] : [];
  };
  return [
    ...(["reference", "forecast", "linearCost"] as const).flatMap((option) =>
      note(option, data[option], () => readSettings(formulas, option, data[option])(0, {}))
    ),
    ...note("bounds", data.bounds, () => readLimits(formulas, "bounds", data.bounds)(0)),
    ...note("inputRateBounds", undefined, () => rateBounds(0)),
  ];
}

export function viewOfDesign(design: Design): View {
  const { model, horizon, controlHorizon, norm, weights, requirements, cuts, tight } = design;
  const conditions = new Map(requirements.map(({ constraint, set, timing, penalty }) => {
    const label = set ?? constraint.label;
    return [label, [label, STEPS[timing], penalty ?? "hard"]];
  }));
  const cutCount = countOf(cuts.withinStep.length + cuts.acrossSteps.length, "cut");
  return {
    title: `Controller for ${model.name}: horizon ${horizon}, ${NORMS.get(norm)}`,
    notes: [
      `The cost has ${weights.map(({ name }) => name).join(", ") || "no weight"}`,
      ...dataNotes(design),
      ...controlHorizon < horizon ? [`The inputs are held after ${countOf(controlHorizon, "step")}`] : [],
      ...norm === 2 ? [] : [`The formulation is ${tight ? "tight" : "big-m"}, with ${cutCount} for each step`],
      ...design.allWarnings.map((text) => `Warning: ${text}`),
    ],
    tables: [
      ...weights.filter((weight) => weight.rowsAt(0).length > 0).map((weight) => weightTable(design, weight)),
      ...conditions.size > 0 ? [{ columns: ["condition", "steps", "price"], rows: [...conditions.values()] }] : [],
    ],
  };
}
