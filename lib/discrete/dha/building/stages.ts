// The intermediate models of the paper's algorithm, each a Dha that can be enumerated and drawn like any other.

import { checkOptions } from "../../../support/check.ts";
import { InputError } from "../../../support/errors.ts";
import { suggestName } from "../../../support/suggest.ts";
import { nameExpr, namesIn } from "../../../maths/expr/ast.ts";
import type { AnyDha } from "./compose.ts";
import { checkDha, Dha } from "../dha.ts";
import { blockOf } from "../lowering/lower.ts";
import { type LoopOptions, schedule } from "../lowering/schedule.ts";
import type { DhaSource, SourceMode, SourceSelector } from "../source.ts";
import type { Located, SourceSignal } from "../../../model/source.ts";
import { topology } from "./topology.ts";

function mapAssignments(
  selectors: readonly SourceSelector[],
  change: (assignments: SourceMode["assignments"]) => SourceMode["assignments"],
): SourceSelector[] {
  return selectors.map(({ block, modes }) => (
    { block, modes: modes.map((mode) => ({ ...mode, assignments: change(mode.assignments) })) }
  ));
}

/**
 * The model on its augmented space, with every algebraic loop cut. Each cut signal `v` becomes an input, and the value
 * that the loop would feed back becomes the output `v_return`. Closing the loop means `v = v_return`.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { dha, openLoops } from "@polymode/polymode";
 *
 * const loop = dha("loop").input("u").aux("v", "u - 0.5*v").build();
 * assert.equal(openLoops(loop).step({ input: { u: 1, v: 4 } }).output.v_return, -1);
 * ```
 */
export function openLoops(model: AnyDha, options: LoopOptions = {}): Dha {
  checkDha("openLoops", model);
  checkOptions("openLoops", options, ["cutAt"]);
  const { source, flat } = model;
  const taken = new Set([...source.signals, ...source.parameters].map(({ name }) => name));
  const returns = new Map(
    schedule(flat, options).flatMap(({ cuts }) => cuts).map((signal) => {
      let name = `${flat.signals[signal].name}_return`;
      while (taken.has(name)) name += "_";
      return [flat.signals[signal].name, name];
    }),
  );
  const opened = source.signals.filter(({ name }) => returns.has(name)).flatMap((signal): SourceSignal[] => [
    { ...signal, role: "input", definition: undefined },
    { ...signal, name: returns.get(signal.name)!, role: "output", lower: undefined, upper: undefined },
  ]);
  return new Dha({
    ...source,
    signals: [...source.signals.filter(({ name }) => !returns.has(name)), ...opened],
    selectors: mapAssignments(
      source.selectors,
      (assignments) =>
        assignments.map((assignment) => ({
          ...assignment,
          target: returns.get(assignment.target) ?? assignment.target,
        })),
    ),
  });
}

/** Extends `names` by all that their present values are worked out from. */
function addAncestors(source: DhaSource, names: Set<string>, isUpdated: (state: string) => boolean): void {
  const formulas = new Map(
    source.signals.map(({ name, definition }): [string, Located[]] => [name, definition ? [definition] : []]),
  );
  for (const { condition, assignments } of source.selectors.flatMap(({ modes }) => modes)) {
    for (const assignment of assignments) formulas.get(assignment.target)!.push(condition, assignment);
  }
  for (const { name, role } of source.signals) if (role === "state" && !isUpdated(name)) formulas.delete(name);
  for (const name of names) for (const { expr } of formulas.get(name) ?? []) namesIn(expr, names);
}

/**
 * The composition as far as `block` in the computational order, with loops cut. It has the states and inputs of the
 * whole and the outputs of that block, so its PWA model is the partition after that block. Later states keep their value.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { compose, dha, toPwa, upToBlock } from "@polymode/polymode";
 *
 * const fold = dha("fold").input("u").output("y").always({ y: "abs(u) - 1" }).build();
 * const chain = compose(fold.named("A"), fold.named("B")).connect("A.y", "B.u").build();
 * assert.deepEqual(["A", "B"].map((block) => toPwa(upToBlock(chain, block)).regionCount), [2, 4]);
 * ```
 */
export function upToBlock(model: AnyDha, block: string, options: LoopOptions = {}): Dha {
  const { order, blocks } = topology(model, options);
  const { source } = openLoops(model, options);
  if (!order.includes(block)) {
    throw new InputError(`Unknown block "${block}"`, { hint: suggestName(String(block), order) });
  }
  const done = new Set(order.slice(0, order.indexOf(block) + 1));
  const isDone = (name: string): boolean => done.has(blockOf(source, name));
  const shown = new Set(blocks.find(({ name }) => name === block)!.outputs);
  const kept = new Set(source.signals.map(({ name }) => name).filter(isDone));
  addAncestors(source, kept, isDone);
  for (const { name, role } of source.signals) if (role === "state" && !isDone(name)) kept.delete(name);
  const signals = source.signals.flatMap((signal): SourceSignal[] => {
    const { name, role, place } = signal;
    if (role === "state" && !isDone(name)) return [{ ...signal, definition: { expr: nameExpr(name), place } }];
    if (role === "state" || role === "input") return [signal];
    if (!kept.has(name)) return [];
    return [{ ...signal, role: shown.has(name) ? "output" : role === "output" ? "auxiliary" : role }];
  });
  const present = new Set(signals.map(({ name }) => name));
  const declared = new Set(source.signals.map(({ name }) => name));
  return new Dha({
    ...source,
    signals,
    selectors: mapAssignments(source.selectors, (assignments) => assignments.filter(({ target }) => kept.has(target)))
      .filter(({ block, modes }) => isDone(`${block}.`) || modes.some(({ assignments }) => assignments.length > 0)),
    constraints: source.constraints.filter(({ expr }) =>
      [...namesIn(expr)].every((name) => present.has(name) || !declared.has(name))
    ),
  });
}
