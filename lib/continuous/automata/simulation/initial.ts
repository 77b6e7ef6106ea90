import { InputError } from "../../../support/errors.ts";
import { listNames } from "../../../support/suggest.ts";
import type { Ending } from "../../run/recorder.ts";
import type { Modes, Part } from "../network/network.ts";
import type { Program } from "./program.ts";
import { textOf } from "../source.ts";
import { readState, type Start } from "./start.ts";

/** Where a run starts, and why it may not if it lies outside the initial set. */
export interface Origin {
  readonly modes: Modes;
  readonly y: Float64Array;
  readonly fault?: Ending;
}

/** The parts of a component's initial set that agree with a given mode, or with any for -1. */
function candidatesOf({ name, initial, modes, system }: Part, mode: number): number[] {
  if (system) return [0];
  if (mode < 0 && initial.length === 0 && modes.length > 1) {
    throw new InputError(`No mode is given for ${name} to start in`, {
      hint: `Give "mode" as one of ${listNames(modes.map((it) => it.name))}, or declare .initial(mode)`,
    });
  }
  return [...initial.keys()].filter((k) => mode < 0 || initial[k].mode === modes[mode].name);
}

/** Completes the start from the initial sets. `pick` chooses among several parts of one that fit. */
export function findOrigin(program: Program, start: Start, pick: (count: number) => number = () => 0): Origin {
  const { network } = program;
  const { parts } = network;
  const { state, start: t = 0 } = start.options;
  const candidates = parts.map((part, c) => candidatesOf(part, start.modes[c]));
  const chosen = candidates.map(([first = 0]) => first);
  const originOf = (choice: readonly number[]): Origin => ({
    modes: parts.map((part, c) =>
      start.modes[c] >= 0 ? start.modes[c] : part.modeIndex.get(part.initial[choice[c]]?.mode) ?? 0
    ),
    y: readState(network, state, choice),
  });
  for (const [c, part] of parts.entries()) {
    const fitting = candidates[c].filter((k) => {
      const { where } = part.initial[k];
      const origin = where && originOf(chosen.with(c, k));
      return !origin ||
        program.plain(c, where.expr, origin.modes)(t, origin.y, program.inputsAt(start.inputs, t)) !== 0;
    });
    if (fitting.length > 0) chosen[c] = fitting[fitting.length > 1 ? pick(fitting.length) : 0];
    else if (candidates[c].length > 0) {
      const involved = [...new Set(candidates[c].map((k) => textOf(part.initial[k].where)))];
      const message = `The start lies outside the initial set of ${part.name}: ${involved.join(" | ")}`;
      return { ...originOf(chosen), fault: { reason: "invalid-start", message, components: [part.name], involved } };
    }
  }
  return originOf(chosen);
}
