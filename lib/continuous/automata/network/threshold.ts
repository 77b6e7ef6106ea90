import { isAffine, isPolynomial } from "../../../maths/expr/affine.ts";
import { type Expr, namesIn } from "../../../maths/expr/ast.ts";
import {
  type CompiledScalar,
  type CompiledVector,
  compileScalar,
  compileVector,
  type Scope,
} from "../../../maths/expr/compile.ts";
import { derivative } from "../../../maths/expr/derivative.ts";
import { type Box, compileScopedRange, type Interval } from "../../../maths/expr/interval.ts";
import { TIME } from "./network.ts";

/**
 * A `floor`, written as a held level less one if its argument is below that level. The level is the nearest whole
 * number, and must move on before the argument passes the next one.
 */
export interface Staircase {
  readonly argument: CompiledScalar;
  /** Where formulas read the level. */
  readonly slot: number;
  /** The thresholds of the levels below and above. */
  readonly neighbours: readonly [Threshold, Threshold];
}

/** One comparison of a model, as the function `gap` whose sign decides it. */
export class Threshold {
  readonly value: CompiledScalar;
  /** The states that it reads. */
  readonly indices: readonly number[];
  /** Writes its slope in each of those, and then in time. */
  readonly gradient: CompiledVector;
  /** Whether it reads an input that changes between breakpoints and is no formula. */
  readonly readsSignal: boolean;
  /** Whether it can change, or its slopes can, during a flow. */
  readonly moves: boolean;
  readonly isAffine: boolean;
  /** Whether the library derived it, as one of many combinations of constraints that must agree on what is zero. */
  isDerived = false;
  /** The staircase whose level it compares with, if any. */
  staircase: Staircase | undefined;
  readonly range: ((box: Box) => Interval) | undefined;

  /** `slot` is where formulas that switch on it read its sign. */
  constructor(readonly gap: Expr, readonly slot: number, scope: Scope, signals: ReadonlySet<string>) {
    const stateIndex = (name: string): number => {
      const found = scope(name);
      return typeof found === "object" && found.vector === "x" ? found.index : -1;
    };
    const names = [...namesIn(gap)], states = names.filter((name) => stateIndex(name) >= 0);
    const moves = (name: string): boolean => name === TIME || stateIndex(name) >= 0 || signals.has(name);
    const slopes = [...states, TIME].map((name) => derivative(gap, name));
    this.value = compileScalar(gap, scope);
    this.indices = states.map(stateIndex);
    this.gradient = compileVector(slopes, scope);
    this.readsSignal = names.some((name) => signals.has(name));
    this.moves = names.some(moves);
    this.isAffine = !this.readsSignal && isAffine(gap, moves);
    this.range = isPolynomial(gap, moves) ? undefined : compileScopedRange(gap, scope);
  }
}
