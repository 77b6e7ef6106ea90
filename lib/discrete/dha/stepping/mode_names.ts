// Words for the discrete part of a solution: each Boolean signal as 0 or 1, and each selector as its mode's index.
// A value of -1 is not known, as in a region that was merged from several.

import { listNames } from "../../../support/suggest.ts";
import { booleanVariables, type FlatModel } from "../flat.ts";
import { NameTable } from "../../../model/names.ts";

/** A signal and the name that results give it. */
export interface Labelled {
  readonly signal: number;
  readonly name: string;
}

/** The discrete signals of a model that results report. */
export interface DiscreteSignals {
  /** Boolean states and inputs. */
  readonly binaries: readonly Labelled[];
  /** Every threshold, named or not. */
  readonly thresholds: readonly Labelled[];
  /** The thresholds, and the named Boolean signals that are built from others. */
  readonly events: readonly Labelled[];
  /** Selectors, by the name of their block. */
  readonly selectors: readonly Labelled[];
}

const cache = new WeakMap<FlatModel, DiscreteSignals>();

/** The discrete signals of a model, under their shortest names. */
export function discreteSignals(model: FlatModel): DiscreteSignals {
  if (cache.has(model)) return cache.get(model)!;
  const all = model.signals.map((entry, signal) => ({ ...entry, signal }));
  const names = new NameTable(
    all.filter(({ type, role }) => type === "boolean" && role !== "derived").map(({ name }) => name),
  );
  const events = all
    .filter(({ type, role, definition }) =>
      definition.kind === "threshold" || (type === "boolean" && role === "auxiliary")
    )
    .map((event) => ({ ...event, name: event.role === "derived" ? event.name : names.shortest(event.name) }));
  const found = {
    binaries: booleanVariables(model),
    thresholds: events.filter(({ definition }) => definition.kind === "threshold"),
    events,
    selectors: all.filter(({ type }) => type === "mode")
      .map(({ signal }) => ({ signal, name: blockOfSelector(model, signal) })),
  };
  cache.set(model, found);
  return found;
}

/** The mode that a selector has chosen. */
export function chosenMode(
  model: FlatModel,
  signal: number,
  discrete: ArrayLike<number>,
): { name: string; formula: string } {
  const { definition } = model.signals[signal];
  if (definition.kind !== "selector") throw new TypeError(`Signal ${signal} is not a selector`);
  return definition.modes[discrete[signal]];
}

/** A short label: the modes of the blocks if the model declares any, else the binaries and events that are true. */
export function modeLabel(model: FlatModel, discrete: ArrayLike<number>): string {
  const { binaries, thresholds, selectors } = discreteSignals(model);
  const chosen = selectors.filter(({ signal }) => discrete[signal] >= 0);
  if (chosen.length === 1 && selectors.length === 1) return chosenMode(model, chosen[0].signal, discrete).name;
  if (chosen.length > 0) {
    return chosen.map(({ name, signal }) => `${name}: ${chosenMode(model, signal, discrete).name}`).join(", ");
  }
  return [...binaries, ...thresholds].filter(({ signal }) => discrete[signal] === 1).map(({ name }) => name).join(
    ", ",
  ) ||
    "none";
}

/** What tells two solutions at one point apart: `mode 1 of S ("x <= 1") and mode 2 of S ("x >= 0")`. */
export function describeRivals(model: FlatModel, first: ArrayLike<number>, second: ArrayLike<number>): string {
  const differs = ({ signal }: Labelled): boolean =>
    first[signal] >= 0 && second[signal] >= 0 && first[signal] !== second[signal];
  const selectors = discreteSignals(model).selectors.filter(differs);
  const booleans = model.signals.map(({ name }, signal) => ({ name, signal }))
    .filter((entry) => model.signals[entry.signal].type === "boolean" && differs(entry));
  const describe = (discrete: ArrayLike<number>): string => {
    const modes = selectors.map(({ name: block, signal }) => {
      const { name, formula } = chosenMode(model, signal, discrete);
      return `mode ${name} of ${block} ("${formula}")`;
    });
    const values = booleans.map(({ name, signal }) => `${name} ${discrete[signal] === 1}`);
    return modes.length > 0 ? listNames(modes) : `the solution with ${listNames(values)}`;
  };
  if (selectors.length + booleans.length === 0) return "two solutions";
  return `${describe(first)} and ${describe(second)}`;
}

/** The block that a selector belongs to. */
export function blockOfSelector(model: FlatModel, signal: number): string {
  return model.signals[signal].name.replace(/ mode$/, "");
}
