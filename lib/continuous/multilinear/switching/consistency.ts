// Whether a mode is consistent at one instant.

import type { Instant } from "./instant.ts";
import { type Expansion, generic, HIGHEST_ORDER, zeroExpansion } from "./series.ts";
import { MARGIN, NOISE } from "../../ode/tolerances.ts";

/** How an inequality `g <= 0` stands in a mode, at one instant. */
export type InequalityStatus =
  /** `g < 0`. */
  | "inside"
  /** The mode makes `g` zero whatever the state and inputs are. */
  | "held"
  /** `g = 0`, and the motion leads to `g < 0`. */
  | "entering"
  /** `g = 0`, and the motion keeps it so. */
  | "sliding"
  /** `g = 0`, and the motion leads to `g > 0`. */
  | "crossing"
  /** `g > 0`. */
  | "outside";

/** The status of a row, and the highest derivative that it took to tell. Equations are `inside` if they can be solved. */
export interface Verdict {
  readonly status: InequalityStatus | "singular";
  readonly order: number;
}

/** Whether a verdict lets the mode go on. */
export function passes({ status }: Verdict): boolean {
  return status !== "crossing" && status !== "outside" && status !== "singular";
}

/** Tests a mode by (20) to (22): on `g`, where that is zero on `Dg`, and where that is zero on higher derivatives. */
export class ConsistencyTest {
  /** A straight line in a direction that is special to no boundary. */
  readonly #anyLine: Expansion;
  /** How many derivatives along a line show that a row is zero all along it. */
  readonly #degrees: number[] = [];
  readonly #verdicts: Verdict[] = [];
  readonly #versions: Float64Array;
  /** Crossings that the integration found and the derivatives did not, with the signals at the time. */
  #crossings: { row: number; values: Float64Array }[] = [];

  constructor(readonly instant: Instant) {
    const { tape, rows } = instant.system;
    this.#anyLine = zeroExpansion(tape.signals);
    for (let signal = 0; signal < tape.signals; signal++) this.#anyLine.values[1][signal] = generic(signal);
    this.#versions = new Float64Array(rows.length).fill(-1);
  }

  /** The verdict on a row in the present mode. */
  verdict(row: number): Verdict {
    if (this.#versions[row] !== this.instant.version) {
      this.#versions[row] = this.instant.version;
      this.#verdicts[row] = this.#isKnownToCross(row)
        ? { status: "crossing", order: HIGHEST_ORDER }
        : this.#examine(row);
    }
    return this.#verdicts[row];
  }

  /** Makes a row fail in the present mode, and in all that move it alike, until `forgetCrossings`. */
  noteCrossing(row: number): void {
    this.#crossings.push({ row, values: this.instant.values.slice() });
    this.instant.forget();
  }

  forgetCrossings(): void {
    if (this.#crossings.length > 0) this.#crossings = [];
  }

  #isKnownToCross(row: number): boolean {
    const { sparsity, values } = this.instant;
    return this.#crossings.some((known) =>
      known.row === row && sparsity.binariesRead(row, HIGHEST_ORDER).every((z) => known.values[z] === values[z])
    );
  }

  #examine(row: number): Verdict {
    const { instant } = this;
    const { role } = instant.system.rows[row];
    for (let order = 0, tolerance = 0; order <= HIGHEST_ORDER; order++) {
      if (!instant.solve(row, order)) return { status: "singular", order };
      if (role === "equation") return { status: "inside", order };
      const sign = instant.series.expand(row, order);
      if (order === 0) tolerance = instant.series.radius;
      if (order === 1 && sign !== 0 && this.#turnsWithin(row, tolerance)) continue;
      if (sign < 0 && role === "inequality") return { status: order === 0 ? "inside" : "entering", order };
      if (sign !== 0) return { status: order === 0 ? "outside" : "crossing", order };
      if (order === 0 && this.#isHeld(row)) return { status: "held", order };
    }
    return { status: "sliding", order: HIGHEST_ORDER };
  }

  /** Near a graze `Dg` is not quite zero, but the motion turns round before `g` has left its tolerance. */
  #turnsWithin(row: number, tolerance: number): boolean {
    const { instant } = this;
    const { series } = instant;
    const slope = series.value;
    if (NOISE * Math.abs(slope) > series.radius || !instant.solve(row, 2)) return false;
    const isBentBack = series.expand(row, 2) === -Math.sign(slope);
    const bend = Math.abs(series.value);
    return isBentBack && bend > MARGIN * series.radius && slope * slope <= 4 * bend * tolerance;
  }

  /** A binary may hold a row at zero through a factor, through terms that cancel, or through an equation. */
  #isHeld(row: number): boolean {
    const { instant } = this;
    const { tape, first } = instant.system;
    const path = instant.follow(this.#anyLine);
    const degree = this.#degrees[row] ??= instant.sparsity.cone(row).length > 0
      ? Infinity
      : tape.degree(row, (signal) => Number(signal < first.binary));
    let isHeld = true;
    for (let order = 1; isHeld && order <= Math.min(degree, HIGHEST_ORDER); order++) {
      isHeld = instant.solve(row, order) && instant.series.expand(row, order) === 0;
    }
    instant.follow(path);
    return isHeld;
  }
}
