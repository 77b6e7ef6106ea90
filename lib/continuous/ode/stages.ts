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

/** The loops over the components are written out for systems up to this size. */
const MAX_UNROLLED = 4;

/** The code that does something for each component, given the code of its index and of its first stage. */
function forEach(size: number, body: (i: string, at: (stage: number) => string) => string): string {
  if (size > MAX_UNROLLED) {
    return `for (let i = 0; i < y.length; i++) { ${body("i", (stage) => `stages[i * ${STAGE_COUNT} + ${stage}]`)} }`;
  }
  return Array.from({ length: size }, (_, i) => body(`${i}`, (stage) => `stages[${i * STAGE_COUNT + stage}]`)).join("");
}

function sumCode(weights: readonly number[], at: (stage: number) => string): string {
  return weights.flatMap((weight, k) => k > 0 && weight !== 0 ? [`${weight} * ${at(k)}`] : []).join(" + ") || "0";
}

function stageCode(size: number, stage: number): string {
  const [point, rate] = stage === END ? ["trial", "endRate"] : ["point", "stageRate"];
  const node = NODES[stage];
  return [
    forEach(
      size,
      (i, at) => `${point}[${i}] = y[${i}] + h * (${node} * rate[${i}] + (${sumCode(STAGES[stage], at)}));`,
    ),
    `flow(${node === 1 ? "end" : `t + ${node} * h`}, ${point}, ${rate});`,
    forEach(size, (i, at) => `${at(stage)} = ${rate}[${i}] - rate[${i}];`),
    forEach(size, (i) => `if ((${rate}[${i}] + ${point}[${i}]) * 0 !== 0) return ${i};`),
  ].join("");
}

function compile(size: number, first: number, last: number, sums: readonly (readonly number[])[]): StageRun {
  const body = [
    "const { y, rate, trial, endRate, point, stageRate, stages, sums } = vectors;",
    ...STAGES.map((_, stage) => stage >= first && stage <= last ? stageCode(size, stage) : ""),
    forEach(
      size,
      (i, at) => sums.map((row, k) => `sums[${i} * ${SUM_COUNT} + ${k}] = h * (${sumCode(row, at)});`).join(""),
    ),
    "return -1;",
  ];
  return new Function("flow", "t", "h", "end", "vectors", body.join("")) as StageRun;
}

/** The two parts of a step. */
export interface StageCode {
  /** Makes the step. Its sums are the error estimates of orders 5 and 3. */
  readonly step: StageRun;
  /** Completes it. Its sums are the terms of the dense output. */
  readonly denseOutput: StageRun;
}

const BY_SIZE: StageCode[] = [];

/** The code for systems of one size. It is made when it is first needed. */
export function stageCodeFor(size: number): StageCode {
  return BY_SIZE[Math.min(size, MAX_UNROLLED + 1)] ??= {
    step: compile(size, 1, END, ERRORS),
    denseOutput: compile(size, END + 1, STAGE_COUNT - 1, [STAGES[END], ...DENSE]),
  };
}
