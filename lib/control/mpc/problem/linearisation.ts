// The slopes of a model's signals while its modes stay as they are.

import { activeFormula, type FlatModel, type Linear } from "../../../discrete/dha/flat.ts";

export class Linearisation {
  readonly #model: FlatModel;
  readonly #discrete: ArrayLike<number>;
  readonly #slopes = new Map<number, readonly number[]>();
  readonly #zeros: readonly number[];

  /** `discrete` has each Boolean signal as 0 or 1, and each selector as its mode. The model has no loop. */
  constructor(model: FlatModel, discrete: ArrayLike<number>) {
    const ports = [...model.states, ...model.inputs];
    this.#model = model;
    this.#discrete = discrete;
    this.#zeros = ports.map(() => 0);
    ports.forEach(({ signal, type }, j) => this.#slopes.set(signal, this.#zeros.with(j, Number(type === "real"))));
  }

  /** The slope of a signal in each state, and then in each input. */
  signal(signal: number): readonly number[] {
    if (!this.#slopes.has(signal)) {
      const { definition } = this.#model.signals[signal];
      const isReal = definition.kind === "linear" || definition.kind === "cases";
      this.#slopes.set(signal, isReal ? this.slopes(activeFormula(definition, this.#discrete)) : this.#zeros);
    }
    return this.#slopes.get(signal)!;
  }

  /** The same for a formula. */
  slopes({ terms }: Linear): number[] {
    const total = [...this.#zeros];
    for (const { signal, coefficient } of terms) {
      const factor = coefficient.toNumber();
      this.signal(signal).forEach((slope, j) => total[j] += factor * slope);
    }
    return total;
  }
}
