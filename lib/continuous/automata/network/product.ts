// The product of a composition's modes and jumps (Johansson, Definition 4), listed on demand.

import type { Assignment, Located } from "../../../model/source.ts";
import { checkpoint } from "../../../support/budget.ts";
import { LimitError, ModelError } from "../../../support/errors.ts";
import { type Expr, joinExprs, nameExpr, namesIn, numberExpr, substitute } from "../../../maths/expr/ast.ts";
import { evaluateConstant } from "../../../maths/expr/constant.ts";
import { formatFormula } from "../../../maths/expr/format.ts";
import { combinations } from "../../../maths/numeric/combinations.ts";
import { type Modes, type Network, TIME } from "./network.ts";
import type { ComponentSource, InitialSource, JumpSource, ModeSource } from "../source.ts";
import { checkComplete } from "../complementarity/listing.ts";
import { alphabetOf } from "./events.ts";

const MOST_JUMPS = 200_000;

/** Every combination of modes. */
export function allModes({ parts }: Network): Generator<number[]> {
  return combinations(parts.map(({ modes }) => [...modes.keys()]));
}

/** How many combinations of modes there are. Where pairs are too many to list, each choice of zeros counts. */
export function countModes({ parts }: Network): bigint {
  return parts.reduce(
    (count, { modes, system }) =>
      count * (system?.isListed === false ? 2n ** BigInt(system.pairs.length) : BigInt(modes.length)),
    1n,
  );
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

/** A jump with all that enables it, and `true` if the modes alone do. */
interface Enabled {
  readonly jump: JumpSource;
  readonly guard: Expr | true;
}

/** The jumps of a component that the modes do not rule out. One that only waits for the invariant gets that as a guard. */
function enabledJumps(network: Network, c: number, modes: Modes, on: string | undefined): Enabled[] {
  const { exits, modes: own } = network.parts[c];
  const { invariant } = own[modes[c]];
  return exits[modes[c]].filter((jump) => jump.on === on).flatMap((jump): Enabled[] => {
    const guard = network.guardOf(c, jump, modes);
    const truth = !guard || fixedTruth(network, guard);
    if (truth === false || jump.urgent === false && !invariant) return [];
    if (jump.urgent !== false || !truth) return [{ jump, guard: truth || guard! }];
    return [{
      jump: { ...jump, urgent: true },
      guard: { kind: "not", args: [network.resolve(c, invariant!.expr, modes)] },
    }];
  });
}

/** The jumps out of a combination of modes, in order of priority: each component that can jump does, and one must. */
export function* productJumps(
  network: Network,
  modes: Modes,
  events: readonly (string | undefined)[] = [undefined, ...alphabetOf(network.source)],
): Generator<JumpSource> {
  for (const on of events) {
    const exits = network.parts.map((_, c) => enabledJumps(network, c, modes, on));
    const waiting = exits.flat().find(({ jump }) => jump.urgent === false)?.jump;
    if (waiting && exits.length > 1) {
      throw new ModelError(
        "A product cannot hold a jump that has a guard and also waits for its own component's invariant",
        {
          place: { block: network.source.name, item: `jump ${waiting.from} → ${waiting.to}` },
          hint: "Simulate the composition as it is, or put the edge of the invariant into the guard of an urgent jump",
        },
      );
    }
    const idle = (c: number): Expr[] => exits[c].map(({ guard }) => ({ kind: "not", args: [guard as Expr] }));
    const options = exits.map((it) => it.some(({ guard }) => guard === true) ? it : [...it, undefined]);
    for (const picks of combinations(options)) {
      checkpoint();
      const jumps = picks.flatMap((pick) => pick?.jump ?? []);
      if (jumps.length === 0) continue;
      yield {
        from: network.label(modes),
        to: network.label(picks.map((pick, c) => pick ? network.parts[c].modeIndex.get(pick.jump.to)! : modes[c])),
        guard: conjunction(
          network,
          picks.flatMap((pick, c) => !pick ? idle(c) : pick.guard === true ? [] : pick.guard),
        ),
        reset: picks.flatMap((pick, c) => assignments(network, c, pick?.jump.reset ?? [], modes)),
        on,
        emit: jumps.flatMap(({ emit }) => emit ?? []),
        urgent: jumps[0].urgent,
        label: jumps.flatMap(({ label }) => label ?? []).join(", ") || undefined,
      };
    }
  }
}

function productMode(network: Network, modes: Modes): ModeSource {
  checkpoint();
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
export function explicitProduct(given: Network, maxModes: number): ComponentSource {
  const { name, inputs, outputs } = given.source;
  const place = { block: name };
  const count = countModes(given);
  const tooMany = (what: string): LimitError =>
    new LimitError(`The product has ${what}`, {
      place,
      hint: "Simulate the composition as it is, which lists nothing",
    });
  if (count > maxModes) throw tooMany(`${count.toLocaleString("en-US")} modes, more than maxModes = ${maxModes}`);
  const network = given.listed;
  given.parts.forEach(({ system }, c) => system && checkComplete(system, network.source.components[c]));
  const modes = [...allModes(network)];
  const jumps: JumpSource[] = [];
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
