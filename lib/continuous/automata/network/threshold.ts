import { type Expr, isPolynomial, namesIn } from "../../../maths/expr/ast.ts";
import {
  type CompiledScalar,
  type CompiledVector,
  compileScalar,
  compileVector,
  type Scope,
} from "../../../maths/expr/compile.ts";
import { derivative } from "../../../maths/expr/derivative.ts";
import { type Box, compileRange, type Interval } from "../../../maths/expr/interval.ts";
import { TIME } from "./network.ts";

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
  readonly range: ((box: Box) => Interval) | undefined;

  /** `slot` is where formulas that switch on it read its sign. */
  constructor(readonly gap: Expr, readonly slot: number, scope: Scope, signals: ReadonlySet<string>) {
    const stateIndex = (name: string): number => {
      const found = scope(name);
      return typeof found === "object" && found.vector === "x" ? found.index : -1;
    };
    const names = [...namesIn(gap)], states = names.filter((name) => stateIndex(name) >= 0);
    const moves = (name: string): boolean => name === TIME || stateIndex(name) >= 0 || signals.has(name);
    const slopes = [...states, TIME].map((name) => derivative(gap, name)), isTame = isPolynomial(gap, moves);
    this.value = compileScalar(gap, scope);
    this.indices = states.map(stateIndex);
    this.gradient = compileVector(slopes, scope);
    this.readsSignal = names.some((name) => signals.has(name));
    this.moves = names.some(moves);
    this.isAffine = isTame && !this.readsSignal && !slopes.some((slope) => [...namesIn(slope)].some(moves));
    this.range = isTame || this.readsSignal ? undefined : compileRange(gap, (name) => {
      const found = scope(name)!;
      if (typeof found !== "object") return found === "time" ? (box) => box.time : () => [found, found];
      const { index } = found;
      return found.vector === "x" ? (box) => [box.lower[index], box.upper[index]] : ({ u }) => [u[index], u[index]];
    });
  }
}
