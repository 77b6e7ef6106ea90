// An input that is a formula in time. Its switches depend on nothing else, so they are found ahead of the run, by the
// same search as all other events, and become breakpoints.

import { checkpoint } from "../../../support/budget.ts";
import { type Expr, nameExpr, namesIn, nodeCount } from "../../../maths/expr/ast.ts";
import { isAffine, isPolynomial } from "../../../maths/expr/affine.ts";
import { type CompiledScalar, compileScalar, type Scope } from "../../../maths/expr/compile.ts";
import { derivative, negated, plus } from "../../../maths/expr/derivative.ts";
import { compileScopedRange } from "../../../maths/expr/interval.ts";
import { holdSwitches, kinksAsSwitches } from "../../../maths/expr/switches.ts";
import { StepPolynomial } from "../../ode/step_polynomial.ts";
import { EventFunction } from "../events/event_function.ts";
import { EventLocator } from "../events/locator.ts";
import { type SharpTerm, sharpTermsOf } from "../events/sharp_terms.ts";
import type { Signal, TimeSpan } from "./signal.ts";
import { DEFAULT_TOLERANCE, MARGIN, MAX_ROUNDS, timeResolution } from "../../ode/tolerances.ts";

const NONE = new Float64Array(0);
const HELD = "$held";
/** Derivatives of a formula grow quickly. Beyond this many nodes they count as unknown. */
const MAX_DERIVATIVE_NODES = 2000;

const isTime = (name: string): boolean => name === "t";

/** The sign or the floor of a smooth argument, which is held in one entry of `held`. */
class TimeSwitch {
  readonly surfaces: readonly EventFunction[];
  readonly #value: CompiledScalar;
  readonly #slope: CompiledScalar | undefined;
  /** The argument just before an event. */
  #before = NaN;

  constructor(readonly isFloor: boolean, argument: Expr, scope: Scope, readonly held: number[], readonly slot: number) {
    this.#value = compileScalar(argument, scope);
    this.#slope = isAffine(argument, isTime) ? compileScalar(derivative(argument, "t"), scope) : undefined;
    const range = isPolynomial(argument, isTime) ? undefined : compileScopedRange(argument, scope);
    this.surfaces = (isFloor ? [0, 1] : [0]).map((above) =>
      new EventFunction((t) => this.#distance(t, above), {
        mayVanish: range && ((from, to) => {
          const [least, most] = range({ time: [from, to], lower: NONE, upper: NONE, u: held });
          return !(least > this.#level(above) || most < this.#level(above));
        }),
      })
    );
  }

  /** Call for every switch before any of them is updated. */
  remember(t: number): void {
    this.#before = this.#argument(t);
  }

  /** Sets the held value for the time from `t` on, where `hits` were met. Inner switches must be set first. */
  update(t: number, hits: readonly EventFunction[]): void {
    const { held, slot, surfaces } = this;
    const argument = this.#argument(t);
    const hit = surfaces.find((surface) => hits.includes(surface));
    if (argument !== this.#before || hit?.meeting === "jump") {
      held[slot] = this.isFloor ? Math.floor(argument) : Math.sign(argument);
    } else if (hit && hit.heading !== hit.side) held[slot] = this.isFloor ? held[slot] + hit.heading : hit.heading;
    const slope = this.#slope?.(t, NONE, held);
    surfaces.forEach((surface, above) => {
      const isUsable = Number.isFinite(argument + slope!);
      surface.slopes = isUsable ? { indices: NONE, weights: NONE, time: slope! } : undefined;
      surface.watch(this.#side(above));
    });
  }

  #argument(t: number): number {
    return this.#value(t, NONE, this.held);
  }

  #level(above: number): number {
    return this.isFloor ? this.held[this.slot] + above : 0;
  }

  #side(above: number): number {
    const held = this.held[this.slot];
    return this.isFloor || Number.isNaN(held) ? 1 - 2 * above : held;
  }

  /** An argument may be undefined in a branch that is not in use. The edge of its domain then counts as a jump. */
  #distance(t: number, above: number): number {
    const argument = this.#argument(t);
    const held = this.held[this.slot];
    if (Number.isFinite(argument + held)) return argument - this.#level(above);
    const isSame = Object.is(held, this.isFloor ? argument : Math.sign(argument));
    return isSame ? this.#side(above) : -this.#side(above) || 1;
  }
}

/** A formula in `t`, cut into smooth pieces as far as it has been read. */
export class FormulaSignal implements Signal {
  readonly kind = "formula";
  readonly breakpoints: number[] = [];
  readonly sharpTerms: readonly SharpTerm[];
  readonly #scope: Scope;
  readonly #switches: TimeSwitch[] = [];
  readonly #surfaces: readonly EventFunction[];
  /** The held values where the search has got to, and those of each piece. */
  readonly #held: number[] = [];
  readonly #pieces: number[][] = [];
  /** The smooth formula, and those of its derivatives that have been asked for. */
  readonly #derivatives: { expr: Expr; at: CompiledScalar }[] = [];
  readonly #window = new StepPolynomial(0, 1);
  readonly #locator = new EventLocator(0, DEFAULT_TOLERANCE.explicit);
  #searched: number;
  #width: number;

  constructor(readonly formula: Expr, scope: Scope, readonly span: TimeSpan) {
    this.#scope = (name) =>
      name.startsWith(HELD) ? { vector: "u", index: Number(name.slice(HELD.length)) } : scope(name);
    const smooth = holdSwitches(kinksAsSwitches(formula), {
      sign: (left, right) => this.#hold(false, plus(left, negated(right))),
      floor: (argument) => this.#hold(true, argument),
    });
    this.#derivatives.push({ expr: smooth, at: compileScalar(smooth, this.#scope) });
    this.sharpTerms = sharpTermsOf([smooth], this.#scope);
    this.#surfaces = this.#switches.flatMap(({ surfaces }) => surfaces);
    this.#searched = span.start;
    this.#width = span.longestStep;
    for (const it of this.#switches) it.update(span.start, []);
    this.#pieces.push(this.#held.slice());
  }

  value(t: number, piece: number): number {
    return this.#derivatives[0].at(t, NONE, this.#pieces[piece]);
  }

  rate(t: number, piece: number): number {
    return this.derivative(1, t, piece);
  }

  derivative(order: number, t: number, piece: number): number {
    const known = this.#derivatives;
    while (known.length <= order && (known.length === 1 || nodeCount(known.at(-1)!.expr) <= MAX_DERIVATIVE_NODES)) {
      const expr = derivative(known.at(-1)!.expr, "t");
      known.push({ expr, at: compileScalar(expr, this.#scope) });
    }
    return known[order]?.at(t, NONE, this.#pieces[piece]) ?? NaN;
  }

  /** Searches on until the end of the piece that holds `t` is known, or lies beyond the run. */
  prepare(t: number): void {
    const end = Math.max(t, this.span.until);
    for (let stalls = 0; this.#surfaces.length > 0 && !(this.breakpoints.at(-1)! > t) && this.#searched <= end;) {
      checkpoint();
      const from = this.#searched;
      this.#searchWindow();
      stalls = this.#searched - from > timeResolution(from) ? 0 : stalls + 1;
      if (stalls <= MAX_ROUNDS) continue;
      // Infinitely many switches accumulate, and the input has no value from there on.
      this.#pieces.at(-1)!.fill(NaN);
      this.#searched = Infinity;
    }
  }

  held(piece: number): ArrayLike<number> {
    return this.#pieces[piece];
  }

  #hold(isFloor: boolean, argument: Expr): Expr {
    const slot = this.#held.push(NaN) - 1;
    if ([...namesIn(argument)].some((name) => isTime(name) || name.startsWith(HELD))) {
      this.#switches.push(new TimeSwitch(isFloor, argument, this.#scope, this.#held, slot));
      return nameExpr(`${HELD}${slot}`);
    }
    return { kind: "call", name: isFloor ? "floor" : "sign", args: [argument] };
  }

  #searchWindow(): void {
    const locator = this.#locator;
    const start = this.#window.start = this.#searched;
    this.#window.end = start + Math.max(this.#width, MARGIN * timeResolution(start));
    if (!locator.find(this.#window, this.#surfaces)) {
      this.#searched = this.#window.end;
      this.#width *= 2;
      return;
    }
    const [{ slopes, value }] = locator.hits;
    // The root of an affine function is exact: `t >= 0.3` switches at 0.3.
    const t = Math.max(start, locator.time - (slopes?.time ? value(locator.time, NONE) / slopes.time : 0));
    const gap = t - (this.breakpoints.at(-1) ?? this.span.start);
    this.#searched = t;
    for (const it of this.#switches) it.remember(t);
    for (const it of this.#switches) it.update(t, locator.hits);
    // Switches that differ only by the rounding of time are one.
    if (gap > 2 * timeResolution(t)) {
      this.breakpoints.push(t);
      this.#width = Math.min(this.#width, MARGIN * gap);
    } else this.#pieces.pop();
    this.#pieces.push(this.#held.slice());
  }
}
