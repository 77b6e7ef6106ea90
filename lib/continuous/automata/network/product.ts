// The product of a composition's modes and jumps (Johansson, Definition 4), listed on demand.

import type { Assignment, Located } from "../../../model/source.ts";
import { LimitError } from "../../../support/errors.ts";
import { type Expr, joinExprs, nameExpr, namesIn, numberExpr, substitute } from "../../../maths/expr/ast.ts";
import { evaluateConstant } from "../../../maths/expr/constant.ts";
import { formatFormula } from "../../../maths/expr/format.ts";
import { combinations } from "../../../maths/numeric/combinations.ts";
import { type Modes, type Network, TIME } from "./network.ts";
import type { ComponentSource, InitialSource, JumpSource, ModeSource } from "../source.ts";
import { alphabetOf } from "../simulation/start.ts";

const MOST_JUMPS = 200_000;

/** Every combination of modes. */
export function allModes({ parts }: Network): Generator<number[]> {
  return combinations(parts.map(({ modes }) => [...modes.keys()]));
}

/** How many combinations of modes there are. */
export function countModes({ parts }: Network): bigint {
  return parts.reduce((count, { modes }) => count * BigInt(modes.length), 1n);
}

function written(network: Network, expr: Expr): Located {
  const named = substitute(expr, (name) => name === TIME ? nameExpr("t") : undefined);
  return { expr: named, place: { block: network.source.name, formula: formatFormula(named) } };
}

function conjunction(network: Network, args: readonly Expr[]): Located | undefined {
  return args.length > 0 ? written(network, joinExprs("and", args)) : undefined;
}

function assignments(network: Network, c: number, formulas: readonly Assignment[], modes: Modes): Assignment[] {
  const { offset, states } = network.parts[c];
  return formulas.map(({ target, expr }) => ({
    ...written(network, network.resolve(c, expr, modes)),
    target: network.states[offset + states.indexOf(target)],
  }));
}

/** The value of a condition that the modes alone decide, as one on a discrete output. */
function fixedTruth({ symbols }: Network, condition: Expr): boolean | undefined {
  if (![...namesIn(condition)].every((name) => symbols.has(name))) return undefined;
  return evaluateConstant(substitute(condition, (name) => numberExpr(symbols.get(name)!)), new Map(), {}).sign !== 0;
}

/** The jumps out of a combination of modes, in order of priority: each component that can jump does, and one must. */
export function* productJumps(
  network: Network,
  modes: Modes,
  events: readonly (string | undefined)[] = [undefined, ...alphabetOf(network)],
): Generator<JumpSource> {
  const truthOf = (c: number, { guard }: JumpSource) =>
    !guard || fixedTruth(network, network.resolve(c, guard.expr, modes));
  const guardOf = (c: number, jump: JumpSource): Expr[] =>
    truthOf(c, jump) ? [] : [network.resolve(c, jump.guard!.expr, modes)];
  for (const on of events) {
    const exits = network.parts.map((part, c) =>
      part.exits[modes[c]].filter((jump) => jump.on === on && truthOf(c, jump) !== false)
    );
    const idle = (c: number): Expr[] => exits[c].map((jump) => ({ kind: "not", args: [guardOf(c, jump)[0]] }));
    const options = exits.map((jumps, c) => jumps.some((jump) => truthOf(c, jump)) ? jumps : [...jumps, undefined]);
    for (const picks of combinations(options)) {
      if (!picks.some(Boolean)) continue;
      yield {
        from: network.label(modes),
        to: network.label(picks.map((jump, c) => jump ? network.parts[c].modeIndex.get(jump.to)! : modes[c])),
        guard: conjunction(network, picks.flatMap((jump, c) => jump ? guardOf(c, jump) : idle(c))),
        reset: picks.flatMap((jump, c) => assignments(network, c, jump?.reset ?? [], modes)),
        on,
        label: picks.flatMap((jump) => jump?.label ?? []).join(", ") || undefined,
      };
    }
  }
}

function productMode(network: Network, modes: Modes): ModeSource {
  const own = modes.map((mode, c) => network.parts[c].modes[mode]);
  return {
    name: network.label(modes),
    flow: own.flatMap(({ flow }, c) => assignments(network, c, flow, modes)),
    output: network.source.outputs.map(({ name, from }) => ({
      ...written(network, network.resolve(from.component, nameExpr(from.port), modes)),
      target: name,
    })),
    invariant: conjunction(
      network,
      own.flatMap(({ invariant }, c) => invariant ? [network.resolve(c, invariant.expr, modes)] : []),
    ),
    final: own.some(({ final }) => final),
  };
}

function productInitial(network: Network): InitialSource[] {
  const sets = network.parts.map(({ initial, modes }): readonly InitialSource[] =>
    initial.length === 0 && modes.length === 1 ? [{ mode: modes[0].name, state: [] }] : initial
  );
  return Array.from(combinations(sets), (picks) => {
    const modes = picks.map(({ mode }, c) => network.parts[c].modeIndex.get(mode)!);
    return {
      mode: network.label(modes),
      state: picks.flatMap(({ state }, c) => assignments(network, c, state, modes)),
      where: conjunction(
        network,
        picks.flatMap(({ where }, c) => where ? [network.resolve(c, where.expr, modes)] : []),
      ),
    };
  });
}

/** The model as one component with every combination of modes. */
export function explicitProduct(network: Network, maxModes: number): ComponentSource {
  const { name, inputs, outputs } = network.source, place = { block: name }, count = countModes(network);
  const tooMany = (what: string): LimitError =>
    new LimitError(`The product has ${what}`, {
      place,
      hint: "Simulate the composition as it is, which lists nothing",
    });
  if (count > maxModes) throw tooMany(`${count.toLocaleString("en-US")} modes, more than maxModes = ${maxModes}`);
  const modes = [...allModes(network)], jumps: JumpSource[] = [];
  for (const from of modes) {
    for (const jump of productJumps(network, from)) {
      if (jumps.push(jump) > MOST_JUMPS) throw tooMany(`over ${MOST_JUMPS} jumps`);
    }
  }
  const parameters = network.parts.flatMap((part, c) =>
    part.parameters.map((parameter) => {
      const [own, value] = [nameExpr(parameter.name), parameter.value!].map((expr) =>
        network.resolve(c, expr, modes[0])
      );
      return { name: formatFormula(own), value, place };
    })
  );
  return {
    name,
    parameters,
    states: network.states,
    inputs: inputs.map(({ name, values }) => ({ name, values })),
    outputs: outputs.map(({ name, values }) => ({ name, values })),
    modes: modes.map((combination) => productMode(network, combination)),
    jumps,
    initial: productInitial(network),
  };
}
