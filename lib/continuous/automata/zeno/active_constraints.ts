// What infinitely many jumps amount to: a constraint on the flow.

import { type Expr, numberExpr } from "../../../maths/expr/ast.ts";
import { type CompiledVector, compileVector } from "../../../maths/expr/compile.ts";
import { derivative, negated, plus, totalDerivative } from "../../../maths/expr/derivative.ts";
import { ABOVE, BELOW } from "../network/condition.ts";
import type { Firing } from "./detection.ts";
import { type Modes, TIME } from "../network/network.ts";
import type { CompiledJump, Program } from "../simulation/program.ts";
import type { JumpSource } from "../source.ts";
import type { Threshold } from "../network/threshold.ts";

/** Another flow that the fast switching spends time in: other modes for some components, or another held sign. */
export interface Alternative {
  readonly modes: ReadonlyMap<number, number>;
  readonly sign?: readonly [Threshold, number];
}

/** One constraint: ever smaller impacts on a surface, or ever faster switching across some. */
export interface Contact {
  readonly components: ReadonlySet<number>;
  /** The jumps that it stands for. */
  readonly jumps: ReadonlySet<JumpSource>;
  /** The modes to be in. */
  readonly modes: ReadonlyMap<number, number>;
  /** What stays zero: the surfaces, and their rates where impacts or switching act only on those. */
  readonly zeros: readonly Threshold[];
  /** Those of them whose rate the unknown forces or shares of time must cancel. */
  readonly balanced: readonly Threshold[];
  /** The direction in which an impact moves the state, for an approach from `side`; 0 if the guard does not tell. */
  readonly impact?: { readonly direction: CompiledVector; side: number };
  readonly alternatives: readonly Alternative[];
}

/** The rate of a threshold along the flow of some modes. */
function rateThreshold(program: Program, { gap }: Threshold, modes: Modes): Threshold {
  const rates = modes.flatMap((_, c) => program.local(c, modes).rates), { states } = program.network;
  return program.threshold(totalDerivative(gap, (name) => name === TIME ? numberExpr(1) : rates[states.indexOf(name)]));
}

/** How a reset changes a small departure from `rate = 0` along the gradient of that rate. */
function impactDirection(program: Program, { targets, resets }: CompiledJump, rate: Threshold): CompiledVector {
  const { states } = program.network;
  const slope = (name: string): Expr | undefined => states.includes(name) ? derivative(rate.gap, name) : undefined;
  const changes = resets.map((reset, k) => plus(totalDerivative(reset, slope), negated(slope(states[targets[k]])!)));
  return compileVector(changes, program.scope, targets);
}

function impactsIn(program: Program, cycle: readonly Firing[]): Contact[] {
  const contacts = new Map<Threshold, Contact>();
  for (const { exit, component, modes, surfaces } of cycle) {
    const isSet = ({ indices }: Threshold): boolean => indices.some((i) => exit?.targets.includes(i));
    for (const { threshold, allowed } of surfaces) {
      if (!exit || isSet(threshold) || threshold.readsSignal) continue;
      const rate = rateThreshold(program, threshold, modes);
      if (!isSet(rate)) continue;
      const side = Number((allowed & ABOVE) !== 0) - Number((allowed & BELOW) !== 0);
      // Jumps that only change the mode between impacts, as at the top of a bounce, vanish with them.
      const companions = cycle.filter((it) => it.component === component && it.exit?.targets.length === 0);
      contacts.set(threshold, {
        components: new Set([component]),
        jumps: new Set([exit.source, ...companions.map((it) => it.exit!.source)]),
        modes: new Map([[component, modes[component]]]),
        zeros: [threshold, rate],
        balanced: [rate],
        impact: { direction: impactDirection(program, exit, rate), side },
        alternatives: [],
      });
    }
  }
  return [...contacts.values()];
}

function switchingIn(program: Program, cycle: readonly Firing[], current: Modes): Contact[] {
  const components = new Set(cycle.map(({ component }) => component));
  const ownModes = (modes: Modes): Map<number, number> => new Map(Array.from(components, (c) => [c, modes[c]]));
  const visited = [
    ...new Map([current, ...cycle.map(({ modes }) => modes)].map((it) => [`${[...ownModes(it)]}`, it])).values(),
  ];
  const surfacesOf = (
    firings: readonly Firing[],
  ) => [...new Set(firings.flatMap((it) => it.surfaces.map(({ threshold }) => threshold)))];
  const surfaces = surfacesOf(cycle), switches = surfacesOf(cycle.filter(({ exit }) => !exit));
  if (surfaces.length === 0 || surfaces.some(({ readsSignal }) => readsSignal)) return [];
  const balanced = surfaces.map((threshold) => {
    const rates = new Set(visited.map((modes) => rateThreshold(program, threshold, modes)));
    return rates.size === 1 && !switches.includes(threshold) ? [...rates][0] : threshold;
  });
  const common = {
    components,
    jumps: new Set(cycle.flatMap(({ exit }) => exit?.source ?? [])),
    modes: ownModes(current),
  };
  const bySign = switches.map((it): Contact => ({
    ...common,
    zeros: [it],
    balanced: [it],
    alternatives: [-1, 1].map((side) => ({ modes: new Map(), sign: [it, side] })),
  }));
  if (visited.length === 1) return bySign;
  const alternatives = visited.map((modes) => ({ modes: ownModes(modes) }));
  return [...bySign, { ...common, zeros: [...new Set([...surfaces, ...balanced])], balanced, alternatives }];
}

/** The constraints that a cycle of firings tends to. Components that share no surface get their own. */
export function contactsOf(program: Program, cycle: readonly Firing[], current: Modes): Contact[] {
  cycle = cycle.filter(({ component }) => !program.network.parts[component].system);
  const impacts = impactsIn(program, cycle);
  const rest = cycle.filter(({ component }) => !impacts.some(({ components }) => components.has(component)));
  const leaders = [...new Set(rest.filter(({ surfaces }) => surfaces.length > 0).map(({ component }) => component))];
  // A component that jumps on another's discrete output has no surface of its own, and switches with the rest.
  const isSeparable = rest.every(({ component }) => leaders.includes(component));
  const groups = isSeparable ? leaders.map((c) => rest.filter(({ component }) => component === c)) : [rest];
  return [...impacts, ...groups.flatMap((group) => switchingIn(program, group, current))];
}
