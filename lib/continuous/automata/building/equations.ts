// Flows and outputs as a builder is given them, by name or as matrices.

import type { Formula } from "../../../maths/expr/parse.ts";
import { locate } from "../../../model/declarations.ts";
import { type GivenMatrix, MATRIX_NAMES, matrixAssignments, readMatrix } from "../../../model/matrices.ts";
import type { Assignment } from "../../../model/source.ts";
import { isList, isRecord, showValue } from "../../../support/check.ts";
import { ModelError, type Place } from "../../../support/errors.ts";
import type { ComponentSource } from "../source.ts";
import { normalName } from "../../../support/text/decode.ts";

/** Flows and outputs. The matrices become formulas once all states and ports are declared. */
export interface Equations {
  readonly flow: readonly Assignment[];
  readonly output: readonly Assignment[];
  readonly matrices?: ReadonlyMap<string, GivenMatrix>;
}

const KINDS = ["flow", "output"] as const;
const MATRICES_OF = { flow: MATRIX_NAMES.slice(0, 3), output: MATRIX_NAMES.slice(3) };

/** Parses formulas by name. */
export function readAssignments(kind: string, given: unknown, place: Place): Assignment[] {
  if (given === undefined) return [];
  if (!isRecord(given)) {
    throw new ModelError(`The ${kind} must be formulas by name, but is ${showValue(given)}`, { place });
  }
  return Object.entries(given).map(([target, formula]) => {
    const item = [place.item, `${kind} of ${target}`].filter(Boolean).join(", ");
    return { ...locate(formula as Formula, { ...place, item }), target: normalName(target) };
  });
}

/** Parses flows and outputs. An array is a matrix, so a state may still be called `A` or `f`. */
export function readEquations(given: { flow?: unknown; output?: unknown }, place: Place): Required<Equations> {
  const matrices = new Map<string, GivenMatrix>();
  const [flow, output] = KINDS.map((kind) => {
    const entries = given[kind];
    if (!isRecord(entries)) return readAssignments(kind, entries, place);
    const formulas: [string, unknown][] = [];
    for (const [key, value] of Object.entries(entries)) {
      if (!isList(value)) formulas.push([key, value]);
      else if (MATRICES_OF[kind].includes(key)) matrices.set(key, readMatrix(key, value, { item: kind, ...place }));
      else {
        throw new ModelError(`The ${kind} has no matrix "${key}"`, {
          place,
          hint: `Give a formula, or the matrices ${MATRICES_OF[kind].join(", ")}`,
        });
      }
    }
    return readAssignments(kind, Object.fromEntries(formulas), place);
  });
  return { flow, output, matrices };
}

/** The equations of several calls as one. */
export function joinEquations(parts: readonly Equations[]): Equations {
  const matrices = new Map<string, GivenMatrix>();
  for (const [key, matrix] of parts.flatMap((part) => [...part.matrices ?? []])) {
    if (matrices.has(key)) throw new ModelError(`${key} is given twice`, { place: matrix.place, hint: "Remove one" });
    matrices.set(key, matrix);
  }
  return { flow: parts.flatMap(({ flow }) => flow), output: parts.flatMap(({ output }) => output), matrices };
}

/** Takes a number under the name of a matrix as that matrix, unless it is the formula of a state or an output. */
function withScalarMatrices({ states, outputs }: ComponentSource, equations: Equations): Required<Equations> {
  const matrices = new Map(equations.matrices);
  const declared = [...states, ...outputs.map(({ name }) => name)];
  const [flow, output] = KINDS.map((kind) =>
    equations[kind].filter(({ target, expr, place }) => {
      if (expr.kind !== "number" || !MATRICES_OF[kind].includes(target) || declared.includes(target)) return true;
      matrices.set(target, readMatrix(target, [expr.value], place));
      return false;
    })
  );
  return { flow, output, matrices };
}

/** The equations with formulas in place of their matrices. A matrix that is left out is that of `shared`, or zero. */
export function writeOutMatrices(component: ComponentSource, equations: Equations, shared?: Equations): Equations {
  const { flow, output, matrices } = withScalarMatrices(component, equations);
  if (matrices.size === 0) return { flow, output };
  const { states, inputs, outputs, pairs = [] } = component;
  const variables = new Set([...states, ...pairs.map(({ variable }) => variable)]);
  const type = "real" as const;
  const signals = [
    ...states.map((name) => ({ name, type, role: "state" as const })),
    ...inputs.filter(({ values }) => !values).map(({ name }) => ({ name, type, role: "input" as const })),
    ...outputs.filter(({ name, values }) => !values && !variables.has(name))
      .map(({ name }) => ({ name, type, role: "output" as const })),
  ];
  const written = matrixAssignments(
    matrices,
    shared ? withScalarMatrices(component, shared).matrices : new Map(),
    signals,
  );
  return {
    flow: [...written.filter(({ target }) => variables.has(target)), ...flow],
    output: [...written.filter(({ target }) => !variables.has(target)), ...output],
  };
}
