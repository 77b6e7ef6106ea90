// A model with its parameters filled in, in the form that all computations use.

import { evaluateParameters } from "../../model/parameters.ts";
import type { Part } from "../../maths/graph/block_triangular.ts";
import { factorFormula } from "./form/factored.ts";
import { solutionOrder } from "./form/solution_order.ts";
import { type MultilinearSource, signalNames } from "./source.ts";
import { Tape } from "./form/tape.ts";
import { checkUniqueNames } from "../../model/declarations.ts";
import type { Functions, MultilinearRow } from "./functions.ts";

/** The functions of a model of index 1, and its blocks of equations in the order of solution. Columns are signals. */
export interface System extends Functions {
  readonly blocks: readonly Part[];
}

/** The whole numbers from `from` up to but without `to`. */
export function range(from: number, to: number): number[] {
  return Array.from({ length: to - from }, (_, k) => from + k);
}

/** Checks a source and prepares it. */
export function compileSystem(source: MultilinearSource): System {
  const place = { block: source.name };
  checkUniqueNames([...Object.values(source.variables).flat().map((name) => ({ name, place })), ...source.parameters]);
  const { variables } = source;
  const signals = signalNames(variables);
  const params = evaluateParameters(source.parameters);
  const state = variables.state.length;
  const algebraic = 2 * state + variables.input.length;
  const first = { state, input: 2 * state, algebraic, binary: algebraic + variables.algebraic.length };
  const positions = new Map(signals.map((name, i) => [name, i]));
  const isLogical = (signal: number): boolean => signal >= first.binary || signal >= first.input && signal < algebraic;
  const rows = [...source.equations, ...source.inequalities].map((statement, k): MultilinearRow => {
    const sum = factorFormula(
      statement.expr,
      { signals, positions, firstBinary: first.binary, params },
      statement.place,
    );
    const mentioned = [...sum.signals];
    const isCondition = mentioned.every(isLogical) && mentioned.some((signal) => signal >= first.binary);
    const role = k >= source.equations.length ? "inequality" : isCondition ? "condition" : "equation";
    return { ...statement, sum, role };
  });
  const functions = {
    source,
    params: new Map([...params].map(([name, value]) => [name, value.toNumber()])),
    signals,
    first,
    rows,
    tape: new Tape(signals.length, rows),
    unknowns: [...range(0, state), ...range(algebraic, first.binary)],
  };
  return { ...functions, blocks: solutionOrder(functions) };
}
