import { dot } from "../../../maths/numeric/float_matrix.ts";
import { type CompiledScalar, type CompiledVector, compileVector } from "../../../maths/expr/compile.ts";
import { HALF_DIGITS, MARGIN, NOISE } from "../../ode/tolerances.ts";
import { EventFunction } from "../../run/events/event_function.ts";
import type { Modes } from "../network/network.ts";
import type { Threshold } from "../network/threshold.ts";
import type { Motion } from "../simulation/motion.ts";
import type { Signs } from "../simulation/signs.ts";
import type { ActiveConstraint, Alternative } from "./active_constraints.ts";
import { leastNorm } from "./least_norm.ts";
import { gradientOf, projected, unresolvedPart } from "./projection.ts";
import { restricted } from "../network/restriction.ts";

/** One unknown: the force of an impact, or the fraction of the time that is spent in an alternative flow. */
interface Unknown {
  readonly constraint: ActiveConstraint;
  readonly alternative?: Alternative;
  /** Writes the alternative flow, or the direction of the force. */
  readonly code: readonly CompiledVector[];
  /** What one unit of it adds to the rate. */
  readonly direction: Float64Array;
}

/** One equation: a threshold stays zero. `drift` is its rate while the state stands still. */
interface Balance {
  readonly threshold: Threshold;
  readonly drift: CompiledScalar;
}

/** Whether a threshold holds a root of another, as `v + sqrt(abs(x)) * sign(x)` does in terminal sliding. */
function hasCusp({ gap }: Threshold, surface: Threshold): boolean {
  return restricted(gap, [surface.gap]) !== gap;
}

/**
 * The motion past a limit. To the flow it adds forces along the impacts, none negative, and mixes in the flows that are
 * switched between, as Filippov does, so that the surfaces of the active constraints stay at zero.
 */
export class ConstrainedMotion {
  constraints: readonly ActiveConstraint[] = [];
  /** For each constraint, a function that reaches zero when a force or a fraction of it does. */
  margins: readonly EventFunction[] = [];
  /** For each surface on which a sliding surface has a cusp, a function that reaches zero just before it. */
  cusps: ReadonlyMap<EventFunction, Threshold> = new Map();
  readonly #motion: Motion;
  readonly #signs: Signs;
  /** The flow of the current modes with no force, and its code. */
  readonly #free: Float64Array;
  #freeCode: readonly CompiledVector[] = [];
  #unknowns: Unknown[] = [];
  #balances: Balance[] = [];
  /** The unknowns and the balances that fail, for the point that was solved last. */
  #weights: Float64Array = new Float64Array(0);
  #unbalanced: Threshold[] = [];
  #solvedFor = { t: NaN, y: new Float64Array(0), u: new Float64Array(0) };
  /** The side from which each contact was approached. */
  readonly #sides = new WeakMap<ActiveConstraint, number>();

  constructor(motion: Motion, signs: Signs) {
    this.#motion = motion;
    this.#signs = signs;
    this.#free = new Float64Array(motion.y.length);
  }

  /** Sets the constraints, for the current modes. */
  set(constraints: readonly ActiveConstraint[]): void {
    const motion = this.#motion;
    const { program, modes, y } = motion;
    this.constraints = constraints;
    this.#freeCode = this.#flowOnSurfaces(modes);
    this.#unknowns = constraints.flatMap((constraint): Unknown[] => {
      const { impact, alternatives } = constraint;
      if (impact) return [{ constraint, code: [impact.direction], direction: new Float64Array(y.length) }];
      return alternatives.map((alternative) => {
        const code = this.#flowOnSurfaces(modes.map((mode, c) => alternative.modes.get(c) ?? mode));
        return { constraint, alternative, code, direction: new Float64Array(y.length) };
      });
    });
    const held = new Set(constraints.flatMap(({ zeros }) => zeros));
    const balanced = [...new Set(constraints.flatMap((it) => it.balanced))];
    const switches = motion.locals.flatMap((it) => it.switches);
    const cusps = switches.filter((surface) => balanced.some((it) => hasCusp(it, surface)));
    this.cusps = new Map(cusps.filter((it) => !held.has(it)).map((it) => [this.#nearing(it), it]));
    // At its cusp a surface has no gradient, and stays zero because the cusp's own surface does.
    const smooth = balanced.filter((it) => !cusps.some((surface) => held.has(surface) && hasCusp(it, surface)));
    this.#balances = smooth.map((threshold) => (
      { threshold, drift: program.driftOf(threshold.gap) }
    ));
    this.#solvedFor.t = NaN;
    this.margins = constraints.map((it) => new EventFunction((t, y) => this.margin(it, t, y), { tolerance: NOISE }));
    this.#signs.held = held;
    motion.makeRoom();
    for (const { slot } of this.#signs.held) motion.u[slot] = 0;
    motion.constrain = constraints.length > 0 ? (t, y, rate) => this.#constrain(t, y, rate) : undefined;
    this.#signs.invalidate(true);
  }

  /** Moves the state onto the surfaces of some constraints. */
  project(constraints: readonly ActiveConstraint[]): void {
    const motion = this.#motion;
    motion.y.set(projected(motion, constraints, motion.t, motion.y));
    for (const zero of constraints.flatMap(({ zeros }) => zeros)) this.#signs.pin(this.#signs.eventOf(zero));
    this.#signs.invalidate(true);
  }

  /** The least force or fraction of a constraint, or -1 if no choice of them keeps its surfaces at zero. */
  margin(constraint: ActiveConstraint, t: number, y: Float64Array): number {
    this.#solve(t, y);
    if (this.#unbalanced.some((threshold) => constraint.balanced.includes(threshold))) return -1;
    return Math.min(...this.#weights.filter((_, k) => this.#unknowns[k].constraint === constraint));
  }

  /** Each alternative flow with its fraction of the time, at the current point. */
  fractions(): { alternative: Alternative; fraction: number }[] {
    this.#solve(this.#motion.t, this.#motion.y);
    return this.#unknowns.flatMap(({ alternative }, k) =>
      alternative ? { alternative, fraction: this.#weights[k] } : []
    );
  }

  /** The flow of a constraint that has the largest fraction of the time at the current point. */
  strongest(constraint: ActiveConstraint): Alternative | undefined {
    this.#solve(this.#motion.t, this.#motion.y);
    const fractions = this.#unknowns.map((it, k) => it.constraint === constraint ? this.#weights[k] : -Infinity);
    return this.#unknowns[fractions.indexOf(Math.max(...fractions))]?.alternative;
  }

  /** The flow is singular at a cusp, so the last part of the way there, which is not resolved, is left out. */
  #nearing(surface: Threshold): EventFunction {
    const event = this.#signs.eventOf(surface);
    const reach = unresolvedPart(this.#motion, 1) / MARGIN * event.peak;
    const side = this.#signs.signNow(surface);
    return new EventFunction((t, y) => side * event.value(t, y) - reach);
  }

  #flowOnSurfaces(modes: Modes): CompiledVector[] {
    const { program } = this.#motion;
    const gaps = this.constraints.flatMap(({ impact, zeros }) => impact ? [] : zeros.map(({ gap }) => gap));
    return modes.map((_, c) => {
      const { rates, flow } = program.local(c, modes);
      const simpler = gaps.length > 0 ? rates.map((rate) => restricted(rate, gaps)) : rates;
      if (simpler.every((rate, k) => rate === rates[k])) return flow;
      return compileVector(simpler, program.scope, rates.map((_, k) => program.network.parts[c].offset + k));
    });
  }

  /** A rate that is only what rounding leaves of its terms is zero, so that what rests stays exactly at rest. */
  #constrain(t: number, y: Float64Array, rate: Float64Array): void {
    this.#solve(t, y);
    const unknowns = this.#unknowns;
    for (let i = 0; i < rate.length; i++) {
      let sum = this.#free[i];
      let size = Math.abs(sum);
      for (let k = 0; k < unknowns.length; k++) {
        const term = this.#weights[k] * unknowns[k].direction[i];
        sum += term;
        size += Math.abs(term);
      }
      rate[i] = Math.abs(sum) <= NOISE * size ? 0 : sum;
    }
  }

  #findDirection({ constraint, alternative, code, direction }: Unknown, t: number, y: Float64Array): void {
    const { u } = this.#motion;
    const [threshold, sign = 0] = alternative?.sign ?? [];
    if (threshold) u[threshold.slot] = sign;
    for (const write of code) write(t, y, u, direction);
    if (threshold) u[threshold.slot] = 0;
    const side = alternative ? 1 : this.#sideOf(constraint, t, y);
    for (let i = 0; i < y.length; i++) direction[i] = alternative ? direction[i] - this.#free[i] : side * direction[i];
  }

  /** Where the guard does not tell the side of a contact, it is the one that the flow presses from. */
  #sideOf(contact: ActiveConstraint, t: number, y: Float64Array): number {
    const known = contact.impact!.side || this.#sides.get(contact);
    if (known) return known;
    this.#sides.set(contact, Math.sign(dot(gradientOf(this.#motion, contact.balanced[0], t, y), this.#free)));
    return this.#sides.get(contact)!;
  }

  /** Finds the least weights for which the fractions of each constraint add up to one, and all balances hold. */
  #solve(t: number, y: Float64Array): void {
    const motion = this.#motion;
    const { u } = motion;
    const last = this.#solvedFor;
    if (motion.inputs.varies) motion.writeInputs(t);
    if (t === last.t && y.every((it, i) => it === last.y[i]) && u.every((it, i) => it === last.u[i])) return;
    this.#solvedFor = { t, y: y.slice(), u: u.slice() };
    const unknowns = this.#unknowns;
    for (const write of this.#freeCode) write(t, y, u, this.#free);
    for (const unknown of unknowns) this.#findDirection(unknown, t, y);
    const mixtures = this.constraints.filter(({ impact }) => !impact);
    const rows = mixtures.map((it) => Float64Array.from(unknowns, ({ constraint }) => Number(constraint === it)));
    const wanted = rows.map(() => 1);
    for (const { threshold, drift } of this.#balances) {
      const gradient = gradientOf(motion, threshold, t, y);
      rows.push(Float64Array.from(unknowns, ({ direction }) => dot(gradient, direction)));
      wanted.push(-dot(gradient, this.#free) - drift(t, y, u));
    }
    const weights = leastNorm(rows, wanted, unknowns.length);
    const holds = (r: number): boolean => {
      const size = Math.abs(wanted[r]) + Math.hypot(...rows[r]) * Math.hypot(...weights);
      return Math.abs(wanted[r] - dot(rows[r], weights)) <= MARGIN * HALF_DIGITS * size;
    };
    this.#weights = weights;
    this.#unbalanced = this.#balances.filter((_, r) => !holds(mixtures.length + r)).map(({ threshold }) => threshold);
  }
}
