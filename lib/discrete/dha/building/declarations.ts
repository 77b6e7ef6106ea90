// What the builders of switched affine models collect, and how it becomes a source.

import { ModelError, type Place } from "../../../support/errors.ts";
import { suggestName } from "../../../support/suggest.ts";
import { type GivenMatrix, MATRIX_NAMES, matrixAssignments, readMatrix } from "../../../model/matrices.ts";
import type { DhaSource } from "../source.ts";
import type { Assignment, Located, SourceSignal } from "../../../model/source.ts";
import { locate } from "../../../model/declarations.ts";
import type { Formula } from "../../../maths/expr/parse.ts";
import { isList, isRecord, showValue } from "../../../support/check.ts";

/** Formulas, and matrices that wait until all signals are declared. */
interface Dynamics {
  readonly formulas: readonly Assignment[];
  readonly matrices: ReadonlyMap<string, GivenMatrix>;
  readonly place: Place;
}

/** One call on a builder. */
export type Declaration =
  | { readonly kind: "signal"; readonly signal: SourceSignal }
  | { readonly kind: "mode"; readonly name: string; readonly condition: Located; readonly dynamics: Dynamics }
  | { readonly kind: "always"; readonly dynamics: Dynamics }
  | { readonly kind: "constraint"; readonly constraint: Located };

/** Parses the formulas of a mode. An array is a matrix, so a state may still be called `A` or `f`. */
export function readDynamics(dynamics: unknown, place: Place): Dynamics {
  if (!isRecord(dynamics)) {
    throw new ModelError(`Expected formulas by name, or matrices, but got ${showValue(dynamics)}`, { place });
  }
  const formulas: Assignment[] = [], matrices = new Map<string, GivenMatrix>();
  for (const [key, value] of Object.entries(dynamics)) {
    if (isList(value)) matrices.set(key, readMatrix(key, value, place));
    else if (value !== undefined || !MATRIX_NAMES.includes(key)) {
      formulas.push({ ...locate(value as Formula, { ...place, item: `${place.item}, ${key}` }), target: key });
    }
  }
  return { formulas, matrices, place };
}

/** Joins calls. A number under the name of a matrix is that matrix, unless a signal has the name. */
function joinDynamics(parts: readonly Dynamics[], signalNames: ReadonlySet<string>): Omit<Dynamics, "place"> {
  const formulas: Assignment[] = [], matrices = new Map<string, GivenMatrix>();
  const add = (key: string, matrix: GivenMatrix): void => {
    if (matrices.has(key)) throw new ModelError(`${key} is given twice`, { place: matrix.place, hint: "Remove one" });
    matrices.set(key, matrix);
  };
  for (const part of parts) {
    part.matrices.forEach((matrix, key) => add(key, matrix));
    for (const formula of part.formulas) {
      const { target, expr } = formula;
      if (expr.kind !== "number" || signalNames.has(target) || !MATRIX_NAMES.includes(target)) formulas.push(formula);
      else add(target, readMatrix(target, [expr.value], part.place));
    }
  }
  return { formulas, matrices };
}

/** The source that a list of calls describes. */
export function assemble(
  name: string,
  declarations: readonly Declaration[],
  { parameters, warnings }: Pick<DhaSource, "parameters" | "warnings">,
): DhaSource {
  const declared = declarations.flatMap((call) => call.kind === "signal" ? [call.signal] : []);
  const assignable = new Set(
    declared.filter(({ role, definition }) => role !== "input" && !definition).map(({ name }) => name),
  );
  const signalNames = new Set(declared.map(({ name }) => name));
  const shared = joinDynamics(
    declarations.flatMap((call) => call.kind === "always" ? [call.dynamics] : []),
    signalNames,
  );
  const assign = ({ formulas, matrices }: Omit<Dynamics, "place">): Map<string, Assignment> => {
    const byTarget = new Map<string, Assignment>();
    for (const assignment of [...matrixAssignments(matrices, shared.matrices, declared), ...formulas]) {
      const { target, place } = assignment;
      if (byTarget.has(target)) throw new ModelError(`"${target}" is assigned twice`, { place, hint: "Remove one" });
      if (!assignable.has(target)) {
        throw new ModelError(`"${target}" is not a state or an output`, {
          place,
          hint: suggestName(target, assignable),
        });
      }
      byTarget.set(target, assignment);
    }
    return byTarget;
  };
  const always = assign(shared);
  const modeNames = new Set<string>();
  const modes = declarations.filter((call) => call.kind === "mode").map(({ name, condition, dynamics }) => {
    if (modeNames.has(name)) throw new ModelError(`Two modes are named "${name}"`, { place: condition.place });
    modeNames.add(name);
    return { name, condition, assignments: [...assign(joinDynamics([dynamics], signalNames)).values()] };
  });
  return {
    name,
    parameters,
    signals: declared.map((signal) => {
      const assignment = always.get(signal.name);
      return assignment ? { ...signal, definition: { expr: assignment.expr, place: assignment.place } } : signal;
    }),
    selectors: modes.length > 0 ? [{ block: name, modes }] : [],
    constraints: declarations.flatMap((call) => call.kind === "constraint" ? [call.constraint] : []),
    blocks: [],
    warnings,
  };
}
