// Sorts the equations into blocks, and refuses those that cannot fix the derivatives and algebraic variables.

import { countOf } from "../../../support/display/view.ts";
import { ModelError } from "../../../support/errors.ts";
import { listNames } from "../../../support/suggest.ts";
import { dulmageMendelsohn, type Part } from "../../../maths/graph/block_triangular.ts";
import { maximumMatching, UNMATCHED } from "../../../maths/graph/matching.ts";
import { BlockSolver, Workspace } from "../switching/block_solver.ts";
import { generic, Series } from "../switching/series.ts";
import type { Functions } from "../functions.ts";

/** Equations or inequalities, quoted for a message. */
export function quoteRows({ rows }: Functions, indices: readonly number[]): string {
  return listNames(indices.map((row) => `"${rows[row].label}"`));
}

/** Signals, named for a message. */
export function nameSignals({ signals }: Functions, indices: readonly number[]): string {
  return listNames(indices.map((signal) => signals[signal]));
}

function theEquations(functions: Functions, rows: readonly number[]): string {
  return `the equation${rows.length > 1 ? "s" : ""} ${quoteRows(functions, rows)}`;
}

/** Whether the equations would match the unknowns if a state could stand in for its derivative. */
function isHigherIndex({ tape, first, unknowns }: Functions, equations: readonly number[]): boolean {
  const columnOf = new Map(unknowns.map((signal, j) => [signal, j]));
  for (let i = 0; i < first.state; i++) columnOf.set(first.state + i, i);
  const pattern = equations.map((row) => tape.mentions[row].flatMap((signal) => columnOf.get(signal) ?? []));
  return equations.length === unknowns.length && !maximumMatching(pattern, unknowns.length).rowOf.includes(UNMATCHED);
}

function mismatch(functions: Functions, equations: readonly number[], over: Part, under: Part): ModelError {
  const { tape, first, signals, unknowns, source } = functions;
  const faults: string[] = [];
  if (over.rows.length > 0) {
    const fault = over.columns.length > 0
      ? `can be solved for only ${nameSignals(functions, over.columns)}`
      : "cannot be solved for any derivative or algebraic variable";
    faults.push(`${theEquations(functions, over.rows)} ${fault}`);
  }
  if (under.columns.length > 0) {
    const has = under.rows.length > 0 ? `only ${theEquations(functions, under.rows)}` : "no equation";
    faults.push(`there is ${has} for ${nameSignals(functions, under.columns)}`);
  }
  const underived = under.columns.filter((i) =>
    i < first.state && !equations.some((r) => tape.mentions[r].includes(i))
  );
  const isHigher = isHigherIndex(functions, equations);
  const hint = !isHigher
    ? "Each state and algebraic variable needs an equation of its own. The model has " +
      `${countOf(equations.length, "equation")} for ${countOf(unknowns.length, "unknown")}`
    : underived.length > 0
    ? `Declare ${listNames(underived.map((i) => signals[first.state + i]))} as algebraic, not as a state`
    : "Differentiate the equations that constrain the states until they hold the unknowns, or remove a state";
  const fault = isHigher ? "is not of index 1" : "is structurally singular";
  return new ModelError(`The system ${fault}: ${faults.join(", and ")}`, { place: { block: source.name }, hint });
}

/** A Jacobian that is singular at a generic point is singular everywhere, in every mode. */
function checkRank(functions: Functions, blocks: readonly Part[]): void {
  const space = new Workspace(new Series(functions.tape));
  const isRegular = (block: Part): boolean =>
    [0, 1].some((attempt) => {
      for (const signal of block.rows.flatMap((row) => functions.tape.mentions[row])) {
        space.series.values[0][signal] = generic(signal) - 2 * attempt;
      }
      return new BlockSolver(block, space).isRegularHere();
    });
  const singular = blocks.find((block) => !isRegular(block));
  if (!singular) return;
  throw new ModelError(
    `The system is singular or not of index 1: ${theEquations(functions, singular.rows)} cannot be solved for ${
      nameSignals(functions, singular.columns)
    }, whatever the other variables are`,
    { place: { block: functions.source.name }, hint: "One of them follows from the others, or constrains the states" },
  );
}

/** The irreducible blocks of equations, each after those that it needs. Their columns are signals. */
export function solutionOrder(functions: Functions): Part[] {
  const { rows, tape, unknowns } = functions;
  const columnOf = new Map(unknowns.map((signal, j) => [signal, j]));
  const equations = [...rows.keys()].filter((row) => rows[row].role === "equation");
  const pattern = equations.map((row) => tape.mentions[row].flatMap((signal) => columnOf.get(signal) ?? []));
  const { overdetermined, blocks, underdetermined } = dulmageMendelsohn(pattern, unknowns.length);
  const [over, under, ...sorted] = [overdetermined, underdetermined, ...blocks].map((part) => (
    { rows: part.rows.map((i) => equations[i]), columns: part.columns.map((j) => unknowns[j]) }
  ));
  if (over.rows.length + under.columns.length > 0) throw mismatch(functions, equations, over, under);
  checkRank(functions, sorted);
  return sorted;
}
