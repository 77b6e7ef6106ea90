// Weights in each form that users write, as rows over the model's signals.

import { scaleLinear, signalLinear, sumLinear } from "../../../discrete/dha/lowering/algebra.ts";
import type { Linear } from "../../../discrete/dha/flat.ts";
import type { FloatMatrix } from "../../../maths/numeric/float_matrix.ts";
import { Rational } from "../../../maths/numeric/rational.ts";
import { squaresOf } from "../../../maths/solver/semidefinite.ts";
import { readNumberMatrix } from "../../../model/number_matrices.ts";
import type { Port } from "../../../model/ports.ts";
import type { Located } from "../../../model/source.ts";
import { nameList } from "../../../model/values.ts";
import { isList, isRecord } from "../../../support/check.ts";
import { InputError } from "../../../support/errors.ts";
import { checkSemidefinite } from "../../lqr/weights.ts";
import { checkPrice, entriesOf, entryAt, longestList } from "./by_step.ts";
import type { Formulas } from "./formulas.ts";

/** What each weight covers. */
export const WEIGHED = {
  stateWeight: "states",
  inputWeight: "inputs",
  outputWeight: "outputs",
  inputRateWeight: "inputs",
  terminalWeight: "states",
} as const;

export type WeightName = keyof typeof WEIGHED;

/** It costs `weight * value²` with norm 2, and else counts as `weight * |value|`. */
export interface WeightedRow {
  readonly value: Linear;
  readonly weight: number;
}

function isListOfMatrices(given: unknown): boolean {
  return isList(given) && isList(given[0]) && isList(given[0][0]);
}

/** One of the options that weigh signals. */
export class Weight {
  readonly name: WeightName;
  /** Whether it is the same at every step. */
  readonly isConstant: boolean;
  readonly #formulas: Formulas;
  readonly #norm: number;
  readonly #given: unknown;
  readonly #ports: readonly Port[];
  readonly #rows = new Map<string, Linear[]>();
  readonly #read = new Set<number>();

  constructor(formulas: Formulas, name: WeightName, given: unknown, norm: number) {
    const vector = isRecord(given) &&
      Object.keys(given).find((key) => isList(given[key]) && formulas.parse(key, name).length > 1);
    if (vector) {
      throw new InputError(`${name} of the vector "${vector}" must be one number`, {
        hint: "A list there would be by step. Name each entry, or give the whole weight as a list or a matrix",
      });
    }
    const steps = isListOfMatrices(given) ? (given as unknown[]).length : isList(given) ? 1 : longestList(given);
    this.name = name;
    this.isConstant = typeof given !== "function" && steps <= 1;
    this.#formulas = formulas;
    this.#norm = norm;
    this.#given = typeof given === "function" ? given : structuredClone(given);
    this.#ports = formulas.model[WEIGHED[name]];
    for (let step = 0; step < Math.max(steps, 1); step++) this.rowsAt(step);
  }

  /** The weight at one step, in the form in which it was written. */
  valueAt(step: number): unknown {
    const given = typeof this.#given === "function" ? this.#given(step) : this.#given;
    if (isList(given) || !isRecord(given)) return isListOfMatrices(given) ? entryAt(given, step) : given;
    return Object.fromEntries(Object.entries(given).map(([key, values]) => [key, entryAt(values, step)]));
  }

  /** The rows at one step, with no target taken off. */
  rowsAt(step: number): WeightedRow[] {
    const given = this.valueAt(step);
    const label = this.isConstant ? this.name : `${this.name} at step ${step}`;
    const rows = isList(given) && isList(given[0]) ? this.#matrixRows(label, given) : this.#namedRows(label, given);
    const kept = rows.filter(({ weight, value }) =>
      weight > 0 && (value.terms.length > 0 || value.constant.sign !== 0)
    );
    for (const { value } of kept) for (const { signal } of value.terms) this.#read.add(signal);
    return kept;
  }

  /** Whether it weighs a signal at some step. Of a function, only the steps that were asked for are known. */
  mayRead(signal: number): boolean {
    return this.#read.has(signal);
  }

  #namedRows(label: string, given: unknown): WeightedRow[] {
    const names = this.#ports.map(({ name }) => name);
    if (typeof given === "number") checkPrice(label, given);
    const entries = typeof given === "number"
      ? this.#ports.filter(({ type }) => type === "real").map(({ name }) => [name, given] as const)
      : entriesOf(label, isList(given) ? nameList(names, given, label) : given);
    return entries.flatMap(([key, weight]) => {
      checkPrice(`${label} of "${key}"`, weight);
      if (!this.#rows.has(key)) {
        this.#rows.set(
          key,
          this.#formulas.parse(key, this.name).map((entry) => this.#readRow(entry)),
        );
      }
      return this.#rows.get(key)!.map((value) => ({ value, weight }));
    });
  }

  #matrixRows(label: string, given: unknown): WeightedRow[] {
    const size = this.#ports.length;
    const combination = (row: readonly number[]): Linear =>
      sumLinear(row.map((entry, j) => scaleLinear(signalLinear(this.#ports[j].signal), Rational.from(entry))));
    if (this.#norm !== 2) {
      return readNumberMatrix(label, given, { columns: size }).map((row) => ({ value: combination(row), weight: 1 }));
    }
    const matrix: FloatMatrix = readNumberMatrix(label, given, { rows: size, columns: size });
    checkSemidefinite(label, matrix);
    return squaresOf(matrix).map(({ row, weight }) => ({ value: combination(row), weight }));
  }

  #readRow(entry: Located): Linear {
    const formulas = this.#formulas;
    const row = formulas.affine(entry);
    const { place } = entry;
    for (const { signal } of row.terms) {
      const { role } = formulas.signals[signal];
      const isInner = (role === "auxiliary" || role === "wire") && this.name !== "inputRateWeight";
      const name = formulas.nameOf(signal);
      if (!isInner && !this.#ports.some((port) => port.signal === signal)) {
        throw new InputError(`"${name}" is not among the ${WEIGHED[this.name]}`, { place });
      }
      if (this.name === "terminalWeight" && formulas.isMoved(signal)) {
        throw new InputError(`"${name}" depends on an input, and step N has no input`, { place });
      }
    }
    return row;
  }
}
