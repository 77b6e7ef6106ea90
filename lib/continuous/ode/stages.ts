// The stages of the explicit method as straight-line code, which is twice as fast as loops over its tableau.
//
// Each stage is kept as its rate less the first rate, by component. Stage 0 then drops out of every sum, and a clock is
// integrated without rounding.

import { DENSE, ERRORS, NODES, STAGES } from "./dop853_tableau.ts";

/** The right-hand side of `y' = f(t, y)`, which writes every entry of `rate`. */
export type Flow = (t: number, y: Float64Array, rate: Float64Array) => void;

/** The vectors of one step. */
export interface StageVectors {
  /** The start, and the rate there. */
  readonly y: Float64Array;
  readonly rate: Float64Array;
  /** The end, and the rate there. */
  readonly trial: Float64Array;
  readonly endRate: Float64Array;
  /** The point and the rate of the latest other stage. */
  readonly point: Float64Array;
  readonly stageRate: Float64Array;
  /** Component `i` has its stages from `i * STAGE_COUNT`, and its weighted sums of them from `i * SUM_COUNT`. */
  readonly stages: Float64Array;
  readonly sums: Float64Array;
}

/** Evaluates some stages of a step from `t` to `end`, and then their sums. Gives a component that is not finite, or -1. */
type StageRun = (flow: Flow, t: number, h: number, end: number, vectors: StageVectors) => number;

export const STAGE_COUNT = STAGES.length;
export const SUM_COUNT = DENSE.length + 1;
/** The stage at the end of the step. Those after it serve only the dense output. */
export const END = STAGE_COUNT - 1 - 3;

const FOR_EACH = `for (let i = 0, at = 0; i < y.length; i++, at += ${STAGE_COUNT})`;

function sumCode(weights: readonly number[]): string {
  return weights.flatMap((weight, k) => k > 0 && weight !== 0 ? [`${weight} * stages[at + ${k}]`] : []).join(" + ") ||
    "0";
}

function stageCode(stage: number): string {
  const [point, rate] = stage === END ? ["trial", "endRate"] : ["point", "stageRate"];
  return `
    ${FOR_EACH} ${point}[i] = y[i] + h * (${NODES[stage]} * rate[i] + (${sumCode(STAGES[stage])}));
    flow(${NODES[stage] === 1 ? "end" : `t + ${NODES[stage]} * h`}, ${point}, ${rate});
    ${FOR_EACH} {
      stages[at + ${stage}] = ${rate}[i] - rate[i];
      if ((${rate}[i] + ${point}[i]) * 0 !== 0) return i;
    }`;
}

function compile(first: number, last: number, sums: readonly (readonly number[])[]): StageRun {
  const body = `
    const { y, rate, trial, endRate, point, stageRate, stages, sums } = vectors;
    ${STAGES.map((_, stage) => stage >= first && stage <= last ? stageCode(stage) : "").join("")}
    ${FOR_EACH} { ${sums.map((weights, k) => `sums[i * ${SUM_COUNT} + ${k}] = h * (${sumCode(weights)});`).join("")} }
    return -1;`;
  return new Function("flow", "t", "h", "end", "vectors", body) as StageRun;
}

/** Makes a step. Its sums are the error estimates of orders 5 and 3. */
export const runStep: StageRun = compile(1, END, ERRORS);

/** Completes a step. Its sums are the terms of the dense output. */
export const runDenseOutput: StageRun = compile(END + 1, STAGE_COUNT - 1, [STAGES[END], ...DENSE]);
