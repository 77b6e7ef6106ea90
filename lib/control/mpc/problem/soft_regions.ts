// Regions that are copied from other tools often repeat the bounds of the states. Just beyond a bound no mode would then
// hold, and a soft bound could never be passed.

import { and, FALSE, iff, not, or, TRUE } from "../../../discrete/dha/lowering/algebra.ts";
import type { FlatMode, FlatModel, Logic } from "../../../discrete/dha/flat.ts";
import { contradict, forcedBy } from "../../../discrete/mld/encoding/open_model.ts";

/** The events that repeat a soft bound, each with its truth within the bounds. */
function repeatedBounds({ signals, states }: FlatModel, prices: readonly (number | undefined)[]): Map<number, boolean> {
  const soft = new Map(states.filter((_, i) => prices[i] !== undefined).map((port) => [port.signal, port]));
  return new Map(signals.flatMap(({ definition }, event) => {
    if (definition.kind !== "threshold" || definition.value.terms.length !== 1) return [];
    const [{ signal, coefficient }] = definition.value.terms;
    const inside = !definition.strict;
    const bound = soft.get(signal)?.[coefficient.sign > 0 === inside ? "lower" : "upper"];
    return bound?.mul(coefficient).equals(definition.value.constant.neg()) ? [[event, inside] as const] : [];
  }));
}

function withTruths(logic: Logic, truths: ReadonlyMap<number, boolean>): Logic {
  if (logic.kind === "signal" && truths.has(logic.signal)) return truths.get(logic.signal) ? TRUE : FALSE;
  if (!("args" in logic)) return logic;
  const args = logic.args.map((arg) => withTruths(arg, truths));
  if (logic.kind === "not") return not(args[0]);
  return logic.kind === "iff" ? iff(args[0], args[1]) : logic.kind === "and" ? and(args) : or(args);
}

/** The model with its modes reaching beyond each soft bound that they repeat, unless one of them lies beyond it. */
export function withModesBeyondBounds(model: FlatModel, prices: readonly (number | undefined)[]): FlatModel {
  const repeats = [...repeatedBounds(model, prices)];
  if (repeats.length === 0) return model;
  const extended = (modes: readonly FlatMode[]): FlatMode[] => {
    const forced = modes.map(({ when }) => [...forcedBy(when)]);
    const truths = new Map(
      repeats.filter((inside) => !forced.some((own) => contradict(model.signals, [...own, inside]))),
    );
    return modes.map((mode) => ({ ...mode, when: withTruths(mode.when, truths) }));
  };
  const signals = model.signals.map((signal) => {
    const { definition } = signal;
    return definition.kind === "selector"
      ? { ...signal, definition: { ...definition, modes: extended(definition.modes) } }
      : signal;
  });
  return { ...model, signals };
}
