import { affineTransition } from "../../../maths/numeric/expm.ts";
import type { FloatMatrix } from "../../../maths/numeric/float_matrix.ts";
import { type Bounds, boundsOfEach } from "../../../model/declarations.ts";
import { type NumberMatrix, readNumberMatrix } from "../../../model/number_matrices.ts";
import { entryNames } from "../../../model/vectors.ts";
import { checkOptions, checkPositive, isRecord, showValue } from "../../../support/check.ts";
import { InputError } from "../../../support/errors.ts";
import type { Dha } from "../dha.ts";
import { dha, type DhaBuilder } from "./builder.ts";

/** One `[lower, upper]` for all signals of a kind, a list with one for each, or some of them by name. */
export type BoundsOfAll = Bounds | readonly Bounds[] | Readonly<Record<string, Bounds>>;

/** A linear model `x+ = A x + B u`, `y = C x + D u`. Matrices are lists of rows. */
export interface LinearModelOptions {
  /** States to next states, or to their derivatives if there is a `period`. */
  readonly A: NumberMatrix;
  /** Inputs to the same. Default: there are no inputs. */
  readonly B?: NumberMatrix;
  /** States to outputs. Default: zero, and there are no outputs unless `D` is given. */
  readonly C?: NumberMatrix;
  /** Inputs to outputs. Default: zero. */
  readonly D?: NumberMatrix;
  /** Makes `A` and `B` continuous-time. They are sampled with this period, under inputs that are held. */
  readonly period?: number;
  /** Default: none. */
  readonly stateBounds?: BoundsOfAll;
  /** Default: none. */
  readonly inputBounds?: BoundsOfAll;
  /** They are constraints. Default: none. */
  readonly outputBounds?: BoundsOfAll;
  /** The names of the states. Default: `x1`, `x2`, … */
  readonly states?: readonly string[];
  /** The names of the inputs. Default: `u1`, `u2`, … */
  readonly inputs?: readonly string[];
  /** The names of the outputs. Default: `y1`, `y2`, … */
  readonly outputs?: readonly string[];
  /** The model's name. Default: `linear`. */
  readonly name?: string;
}

const SIGNALS = [["state", "x"], ["input", "u"], ["output", "y"]] as const;
const KEYS = ["A", "B", "C", "D", "period", "name", ...SIGNALS.flatMap(([role]) => [`${role}s`, `${role}Bounds`])];

function zeros(rows: number, columns: number): FloatMatrix {
  return Array.from({ length: rows }, () => Array<number>(columns).fill(0));
}

/** As in MATLAB, `[]` stands for a matrix that is left out. */
function isAbsent(matrix: NumberMatrix | undefined): boolean {
  return matrix === undefined || Array.isArray(matrix) && matrix.length === 0;
}

function readMatrices(options: LinearModelOptions): Record<"A" | "B" | "C" | "D", FloatMatrix> {
  const A = readNumberMatrix("A", options.A, "square");
  const n = A.length;
  const B = isAbsent(options.B) ? zeros(n, 0) : readNumberMatrix("B", options.B, { rows: n });
  const m = B[0].length;
  const C = isAbsent(options.C) ? undefined : readNumberMatrix("C", options.C, { columns: n });
  // As in MATLAB, the number 0 stands for a matrix D of any size.
  const hasD = !isAbsent(options.D) && options.D !== 0;
  const D = hasD ? readNumberMatrix("D", options.D, { rows: C?.length, columns: m }) : zeros(C?.length ?? 0, m);
  return { A, B, C: C ?? zeros(D.length, n), D };
}

function readNames(option: string, given: unknown, fallback: readonly string[]): readonly string[] {
  if (given === undefined) return fallback;
  if (Array.isArray(given) && given.length === fallback.length) return given;
  throw new InputError(`${option} must be a list of ${fallback.length} names, but is ${showValue(given)}`);
}

function readBounds(option: string, given: BoundsOfAll | undefined, names: readonly string[]): (Bounds | undefined)[] {
  if (given !== undefined && names.length === 0) {
    throw new InputError(`${option} is given, but there is nothing to bound`);
  }
  if (!isRecord(given)) return boundsOfEach(given as Bounds | undefined, names.length, { item: option });
  checkOptions(option, given, names);
  return names.map((name) => Object.hasOwn(given, name) ? given[name] as Bounds : undefined);
}

/**
 * Makes a linear model from its matrices, as an automaton with one mode.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { linearModel } from "@polymode/polymode";
 *
 * const cart = linearModel({ A: [[0, 1], [0, 0]], B: [0, 1], period: 0.5, inputBounds: [-1, 1] });
 * assert.deepEqual(cart.step({ state: [0, 0], input: [1] }).next, { x1: 0.125, x2: 0.5 });
 * ```
 */
export function linearModel(options: LinearModelOptions): Dha {
  checkOptions("linearModel", options, KEYS);
  const matrices = readMatrices(options);
  const { period, name = "linear" } = options;
  if (period !== undefined) {
    checkPositive("period", period === Infinity ? NaN : period);
    const { transition, forcing } = affineTransition(matrices.A, matrices.B, period);
    if (![...transition, ...forcing].flat().every(Number.isFinite)) {
      throw new InputError(`Over the period ${period} the model grows beyond what a double holds`, {
        hint: "Choose a shorter period",
      });
    }
    Object.assign(matrices, { A: transition, B: forcing });
  }
  const counts = { state: matrices.A.length, input: matrices.B[0].length, output: matrices.C.length };
  let builder: DhaBuilder<unknown, unknown, unknown, unknown> = dha(name);
  for (const [role, letter] of SIGNALS) {
    const names = readNames(`${role}s`, options[`${role}s`], entryNames(letter, { rows: counts[role], columns: 1 }));
    const bounds = readBounds(`${role}Bounds`, options[`${role}Bounds`], names);
    names.forEach((signal, i) => builder = builder[role](signal, bounds[i]));
  }
  return builder.always(matrices).build() as Dha;
}
