// What infinitely many jumps amount to: a constraint on the flow.

import { type Expr, namesIn } from "../../../maths/expr/ast.ts";
import { type CompiledVector, compileVector } from "../../../maths/expr/compile.ts";
import { derivative, negated, plus, totalDerivative } from "../../../maths/expr/derivative.ts";
import { formatFormula } from "../../../maths/expr/format.ts";
import { ABOVE, BELOW } from "../network/condition.ts";
import type { Modes } from "../network/network.ts";
import type { Threshold } from "../network/threshold.ts";
import { heldName } from "../simulation/formulas.ts";
import type { CompiledJump, Program } from "../simulation/program.ts";
import type { JumpSource } from "../source.ts";
import type { JumpRecord } from "./jump_record.ts";
import { restricted } from "../network/restriction.ts";

/** Another flow that fast switching spends time in: other modes for some components, or another held sign. */
export interface Alternative {
  readonly modes: ReadonlyMap<number, number>;
  readonly sign?: readonly [Threshold, number];
}

/** One constraint: ever smaller impacts on a surface, or ever faster switching across some. */
export interface ActiveConstraint {
  readonly components: ReadonlySet<number>;
  /** The jumps that it stands for. */
  readonly jumps: ReadonlySet<JumpSource>;
  /** The modes to be in. */
  readonly modes: ReadonlyMap<number, number>;
  /** What stays zero: the surfaces, and as many of their derivatives as impacts or switching do not act on. */
  readonly zeros: readonly Threshold[];
  /** Those of them whose rate the unknown forces, or fractions of time, must cancel. */
  readonly balanced: readonly Threshold[];
  /** The direction in which an impact moves the state, for an approach from `side`; 0 if the guard does not tell. */
  readonly impact?: { readonly direction: CompiledVector; readonly side: number };
  readonly alternatives: readonly Alternative[];
}

/** The rate of a formula along the flow of some modes, where `gaps` are zero. */
function rateAlong(program: Program, expr: Expr, modes: Modes, gaps: readonly Expr[] = []): Expr {
  const rates = modes.flatMap((_, c) => program.local(c, modes).rates);
  return program.rateOf(expr, (state) => restricted(rates[state], gaps));
}

/** How a reset changes a small departure from `rate = 0` along the gradient of that rate. */
function impactDirection(program: Program, { targets, resets }: CompiledJump, rate: Threshold): CompiledVector {
  const { states } = program.network;
  const slope = (name: string): Expr | undefined => states.includes(name) ? derivative(rate.gap, name) : undefined;
  const changes = resets.map((reset, k) => plus(totalDerivative(reset, slope), negated(slope(states[targets[k]])!)));
  return compileVector(changes, program.scope, targets);
}

const knownImpacts = new WeakMap<CompiledJump, Map<string, ActiveConstraint | undefined>>();

/** The contact that a jump stands for if it is an impact: its reset turns the rate of a surface, but not the surface. */
export function impactOf(
  program: Program,
  { exit, component, modes, surfaces }: JumpRecord,
): ActiveConstraint | undefined {
  if (!exit || exit.resets.length === 0) return undefined;
  const isSet = ({ indices }: Threshold): boolean => indices.some((i) => exit.targets.includes(i));
  const known = knownImpacts.get(exit) ?? new Map<string, ActiveConstraint | undefined>();
  knownImpacts.set(exit, known);
  for (const { threshold, allowed } of surfaces.filter((it) => !isSet(it.threshold))) {
    const key = `${threshold.slot} ${modes}`;
    if (!known.has(key)) {
      const rate = program.threshold(rateAlong(program, threshold.gap, modes));
      const side = Number((allowed & ABOVE) !== 0) - Number((allowed & BELOW) !== 0);
      const contact = !isSet(rate) ? undefined : {
        components: new Set([component]),
        jumps: new Set([exit.source]),
        modes: new Map([[component, modes[component]]]),
        zeros: [threshold, rate],
        balanced: [rate],
        impact: { direction: impactDirection(program, exit, rate), side },
        alternatives: [],
      };
      known.set(key, contact);
    }
    if (known.get(key)) return known.get(key);
  }
  return undefined;
}

function impactsIn(program: Program, cycle: readonly JumpRecord[]): ActiveConstraint[] {
  const contacts = new Map<Threshold, ActiveConstraint>();
  for (const record of cycle) {
    const contact = impactOf(program, record);
    if (!contact) continue;
    // Jumps that only change the mode between impacts, as at the top of a bounce, vanish with them.
    const companions = cycle.filter((it) => it.component === record.component && it.exit?.targets.length === 0);
    contacts.set(contact.zeros[0], {
      ...contact,
      jumps: new Set([...contact.jumps, ...companions.map((it) => it.exit!.source)]),
    });
  }
  return [...contacts.values()];
}

/**
 * A surface and its derivatives, up to the first whose rate the switching acts on. Their number is the order of the
 * sliding mode: one for a relay, two for super-twisting.
 */
function slidingSet(
  program: Program,
  surface: Threshold,
  visited: readonly Modes[],
  switches: readonly Threshold[],
): Threshold[] {
  const zeros = [surface];
  const isSwitched = (name: string): boolean => switches.some((it) => heldName("sign", it.slot) === name);
  while (zeros.length <= program.network.states.length) {
    const gaps = zeros.map(({ gap }) => gap);
    const rates = visited.map((modes) => rateAlong(program, gaps.at(-1)!, modes, gaps));
    if (new Set(rates.map(formatFormula)).size > 1 || [...namesIn(rates[0])].some(isSwitched)) break;
    const next = program.threshold(rates[0]);
    if (zeros.includes(next) || formatFormula(next.gap) === "0") break;
    zeros.push(next);
  }
  return zeros;
}

function surfacesOf(records: readonly JumpRecord[]): Threshold[] {
  return [...new Set(records.flatMap((it) => it.surfaces.map(({ threshold }) => threshold)))];
}

function switchingIn(
  program: Program,
  cycle: readonly JumpRecord[],
  current: Modes,
  held: Iterable<Threshold>,
): ActiveConstraint[] {
  const components = new Set(cycle.map(({ component }) => component));
  const ownModes = (modes: Modes): Map<number, number> => new Map(Array.from(components, (c) => [c, modes[c]]));
  const all = [current, ...cycle.map(({ modes }) => modes)];
  const visited = [...new Map(all.map((modes) => [`${[...ownModes(modes)]}`, modes])).values()];
  const switches = surfacesOf(cycle.filter(({ exit }) => !exit));
  const guards = surfacesOf(cycle.filter(({ exit }) => exit));
  const constraint = (surfaces: readonly Threshold[], alternatives: readonly Alternative[]): ActiveConstraint => {
    const sets = surfaces.map((surface) => slidingSet(program, surface, visited, [...switches, ...held]));
    return {
      components,
      jumps: new Set(cycle.flatMap(({ exit }) => exit?.source ?? [])),
      modes: ownModes(current),
      zeros: [...new Set(sets.flat())],
      balanced: [...new Set(sets.map((set) => set.at(-1)!))],
      alternatives,
    };
  };
  const bySign = switches.map((it) =>
    constraint([it], [-1, 1].map((side) => ({ modes: new Map(), sign: [it, side] })))
  );
  if (visited.length === 1 || guards.length + switches.length === 0) return bySign;
  return [...bySign, constraint([...guards, ...switches], visited.map((modes) => ({ modes: ownModes(modes) })))];
}

/**
 * The constraints that a cycle of jumps may tend to. Components that share no surface get their own. A complementarity
 * system gets none, since it selects the mode for its limit by itself. `held` are the surfaces that the run slides on already.
 */
export function constraintsOf(
  program: Program,
  records: readonly JumpRecord[],
  current: Modes,
  held: Iterable<Threshold>,
): ActiveConstraint[] {
  const cycle = records.filter(({ component }) => !program.network.parts[component].system);
  const impacts = impactsIn(program, cycle);
  const rest = cycle.filter(({ component }) => !impacts.some(({ components }) => components.has(component)));
  const leaders = [...new Set(rest.filter(({ surfaces }) => surfaces.length > 0).map(({ component }) => component))];
  // A component that jumps on another's discrete output has no surface of its own, and switches with the rest.
  const isSeparable = rest.every(({ component }) => leaders.includes(component));
  const groups = isSeparable ? leaders.map((c) => rest.filter(({ component }) => component === c)) : [rest];
  return [...impacts, ...groups.flatMap((group) => switchingIn(program, group, current, held))];
}
