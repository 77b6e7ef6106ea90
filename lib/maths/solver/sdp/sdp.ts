// A small solver for semidefinite programs with many small blocks: a primal-dual interior-point method with Mehrotra's
// predictor and corrector. It works in doubles, and nothing that it returns is trusted before it is checked.

import { checkpoint } from "../../../support/budget.ts";
import { Block, type MatrixInequality, Scratch, type Side } from "./block.ts";
import { addTo, factor, solveLower, solveUpper } from "./symmetric.ts";

export type { MatrixInequality };

/** A point strictly inside every inequality. */
export interface SdpSolution {
  /** The variables. The last is the margin. */
  readonly values: readonly number[];
  /** For each inequality, the multipliers of its slacks. */
  readonly multipliers: readonly (readonly number[])[];
}

const MOST_ITERATIONS = 100;
/** Rounding has taken over once the gap keeps this fraction of itself over this many iterations. */
const STALL_RATIO = 0.8;
const STALL_ITERATIONS = 6;
/** A step goes this fraction of the way to the boundary. */
const STEP_FRACTION = 0.85;
/** Among thousands of blocks some always cuts the predictor short, which would call for hardly any progress. */
const MOST_CENTRING = 0.3;
/** With data of size 1, doubles resolve no smaller margin or residual. */
const RESOLUTION = 1e-11;
/** A residual this small beside the margin does not spoil a proof. */
const RESIDUAL_PER_MARGIN = 1e-6;

/**
 * Maximises the last of `count` variables, the margin, until it is positive and within `relativeGap` of its maximum.
 * Gives `undefined` if no positive margin is found. The inequalities must bound every variable, and should have entries
 * of about 1. It yields after each iteration.
 */
export function* maximiseMargin(
  count: number,
  inequalities: readonly MatrixInequality[],
  relativeGap: number,
): Generator<void, SdpSolution | undefined> {
  const scratches: Scratch[] = [];
  const blocks = inequalities.map((inequality) => {
    checkpoint();
    scratches[inequality.size] ??= new Scratch(inequality.size);
    return new Block(inequality, scratches[inequality.size]);
  });
  const each = (work: (block: Block) => void): void =>
    blocks.forEach((block) => {
      checkpoint();
      work(block);
    });
  const total = (measure: (block: Block) => number): number => blocks.reduce((sum, block) => sum + measure(block), 0);
  const longestStep = (side: Side): number =>
    STEP_FRACTION * blocks.reduce((most, block) => block.longestStep(side, most), 1 / STEP_FRACTION);
  const degree = total((block) => block.degree);
  const y = new Float64Array(count);
  const system = new Float64Array(count * count);
  const newtonStep = (mu: number, isCorrector: boolean): Float64Array => {
    const change = new Float64Array(count).fill(1, count - 1);
    each((block) => block.addToTarget(change, mu, isCorrector));
    solveUpper(system, solveLower(system, change));
    each((block) => block.follow(change));
    return change;
  };
  // What is left of the residuals of the starting point.
  const left = { primal: 1, dual: 1 };
  const gaps: number[] = [];
  let best: SdpSolution | undefined;
  for (let iteration = 0; iteration < MOST_ITERATIONS; iteration++) {
    const gap = total((block) => block.gap());
    const margin = y[count - 1];
    if (margin > RESOLUTION && left.primal < RESIDUAL_PER_MARGIN * margin) {
      best = { values: [...y], multipliers: blocks.map((block) => block.multipliers) };
      if (Math.max(gap, left.dual) < relativeGap * margin) break;
    }
    if (!(gap > RESOLUTION) || gap > gaps[iteration - STALL_ITERATIONS] * STALL_RATIO) break;
    gaps.push(gap);
    system.fill(0);
    each((block) => block.addToSystem(system, y));
    factor(system, count);
    newtonStep(0, false);
    const predicted = [longestStep("primal"), longestStep("dual")];
    const centring = (total((block) => block.gap(predicted[0], predicted[1])) / gap) ** 2;
    const change = newtonStep(Math.min(centring, MOST_CENTRING) * gap / degree, true);
    const steps = { primal: longestStep("primal"), dual: longestStep("dual") };
    if (!change.every(Number.isFinite)) break;
    addTo(y, steps.primal, change);
    for (const side of ["primal", "dual"] as const) {
      each((block) => block.advance(side, steps[side]));
      left[side] *= Math.abs(1 - steps[side]);
    }
    yield;
  }
  return best;
}
