// What the builders of switched affine models collect, and how it becomes a source.

import { arrayOfNames, fitArray, type FormulaArray, type Shape } from "../../../model/arrays.ts";
import type { Rational } from "../../../maths/numeric/rational.ts";
import { ModelError, type Place } from "../../../support/errors.ts";
import { suggestName } from "../../../support/suggest.ts";
import { type GivenMatrix, MATRIX_NAMES, matrixAssignments, readMatrix } from "../../../model/matrices.ts";
import type { DhaSource } from "../source.ts";
import type { Assignment, Located, SourceSignal } from "../../../model/source.ts";
import { checkUniqueNames } from "../../../model/declarations.ts";
import type { Formula } from "../../../maths/expr/parse.ts";
import { isList, isRecord, showValue } from "../../../support/check.ts";
import {
  type ArrayFormula,
  type ArrayLookup,
  checkEntryNames,
  expandDefinitions,
  expandFormula,
  type FormulaList,
  parseArrayFormula,
} from "../../../model/vectors.ts";
import { type Expr, namesIn } from "../../../maths/expr/ast.ts";
import { formatFormula } from "../../../maths/expr/format.ts";
import { normalName } from "../../../support/text/decode.ts";

/** A formula whose names may stand for vectors, and where it was written. */
export interface Written {
  readonly formula: ArrayFormula;
  readonly place: Place;
}

/** What a mode gives, by name. Which of these are matrices such as `A` is known once all signals are declared. */
interface Dynamics {
  readonly given: readonly (readonly [key: string, value: Written | ArrayLike<unknown>])[];
  readonly place: Place;
}

/** Formulas for scalar signals, and matrices. */
interface ScalarDynamics {
  readonly formulas: readonly Assignment[];
  readonly matrices: ReadonlyMap<string, GivenMatrix>;
}

/**
 * One call on a builder. A signal with a formula takes its size from that.
 * @internal
 */
export type Declaration =
  | { readonly kind: "signal"; readonly signal: SourceSignal; readonly definition?: Written }
  | { readonly kind: "vector"; readonly signal: SourceSignal; readonly entries: readonly SourceSignal[] }
  | { readonly kind: "mode"; readonly name: string; readonly condition: Written; readonly dynamics: Dynamics }
  | { readonly kind: "always"; readonly dynamics: Dynamics }
  | { readonly kind: "constraint"; readonly constraint: Written };

/** Parses a formula, and keeps its text for later messages. */
export function readWritten(formula: Formula | FormulaList, place: Place): Written {
  return {
    formula: parseArrayFormula(formula, place),
    place: isList(formula) ? place : { ...place, formula: String(formula) },
  };
}

/** Parses the formulas of a mode. */
export function readDynamics(dynamics: unknown, place: Place): Dynamics {
  if (!isRecord(dynamics)) {
    throw new ModelError(`Expected formulas by name, or matrices, but got ${showValue(dynamics)}`, { place });
  }
  const given = Object.entries(dynamics).filter(([key, value]) => value !== undefined || !MATRIX_NAMES.includes(key))
    .map(([key, value]) =>
      [normalName(key), isList(value) ? copyOf(value) : readWritten(value as Formula, placeOfKey(place, key))] as const
    );
  return { given, place };
}

/** A copy, so that the builder does not change with the caller's arrays. */
function copyOf(list: ArrayLike<unknown>): unknown[] {
  return Array.from(list, (row) => isList(row) ? Array.from(row) : row);
}

function placeOfKey(place: Place, key: string): Place {
  return { ...place, item: `${place.item}, ${key}` };
}

/** The entries of a formula. Messages quote it as written, unless that names a whole vector. */
export function entriesOf(
  { formula, place }: Written,
  lookup: ArrayLookup,
  target?: Shape & { name: string },
): Located[] {
  const value = expandFormula(formula, lookup, place);
  const entries = target ? fitArray(`"${target.name}"`, target, value, place) : value.entries;
  return entries.map((expr) => ({ expr, place: entries.length > 1 ? { ...place, formula: undefined } : place }));
}

/** The entries of a vector. Where a bound for all of them is itself a vector, each gets its own part. */
function withOwnBounds(entries: readonly SourceSignal[], lookup: ArrayLookup): SourceSignal[] {
  const shape = { rows: entries.length, columns: 1 };
  // Each entry has its own copy of a bound for all, which is expanded only once.
  const expanded = new Map<string, readonly Expr[]>();
  return entries.map((signal, k) => {
    const own = (bound: Expr): Expr => {
      if (![...namesIn(bound)].some(lookup)) return bound;
      const text = formatFormula(bound);
      if (!expanded.has(text)) {
        const value = expandFormula(bound, lookup, signal.place);
        expanded.set(text, fitArray("The vector of bounds", shape, value, signal.place));
      }
      return expanded.get(text)![k];
    };
    const { lower, upper } = signal;
    return { ...signal, ...lower && { lower: own(lower) }, ...upper && { upper: own(upper) } };
  });
}

/** The signals of a model as scalars, and the vectors and matrices that its formulas may name. */
class Signals {
  readonly scalars: readonly SourceSignal[];
  readonly #arrays: Map<string, FormulaArray>;
  readonly #names: ReadonlySet<string>;
  readonly #vectors: ReadonlySet<string>;

  constructor(declarations: readonly Declaration[], arrays: Map<string, FormulaArray>) {
    const calls = declarations.filter((call) => call.kind === "signal" || call.kind === "vector");
    for (const call of calls) {
      if (call.kind === "vector") arrays.set(call.signal.name, arrayOfNames(call.entries.map(({ name }) => name)));
    }
    const defined = calls.flatMap((call) =>
      call.kind === "signal" && call.definition ? [{ name: call.signal.name, ...call.definition }] : []
    );
    const expanded = new Map(expandDefinitions(defined, arrays).map((entries, i) => [defined[i].name, entries]));
    this.scalars = calls.flatMap((call) => {
      if (call.kind === "vector") return withOwnBounds(call.entries, (name) => arrays.get(name));
      const { signal, definition } = call;
      if (!definition) return [signal];
      const place = arrays.has(signal.name) ? { ...definition.place, formula: undefined } : definition.place;
      return expanded.get(signal.name)!.map(({ name, expr }) => ({ ...signal, name, definition: { expr, place } }));
    });
    this.#arrays = arrays;
    this.#names = new Set(this.scalars.map(({ name }) => name));
    this.#vectors = new Set(calls.map(({ signal }) => signal.name).filter((name) => arrays.has(name)));
  }

  readonly lookup: ArrayLookup = (name) => this.#arrays.get(name);

  /** Joins calls. A list or a number under the name of a matrix is that matrix, unless a signal needs it. */
  join(parts: readonly Dynamics[]): ScalarDynamics {
    const formulas: Assignment[] = [];
    const matrices = new Map<string, GivenMatrix>();
    for (const { given, place } of parts) {
      for (const [key, value] of given) {
        const list = this.#vectors.has(key) ? undefined : isList(value) ? value : this.#loneEntry(key, value);
        if (!list) {
          const written = isList(value) ? readWritten(value as FormulaList, placeOfKey(place, key)) : value;
          for (const assignment of this.#assignments(key, written)) formulas.push(assignment);
        } else if (matrices.has(key)) throw new ModelError(`${key} is given twice`, { place, hint: "Remove one" });
        else matrices.set(key, readMatrix(key, list, place, this.#vectors));
      }
    }
    return { formulas, matrices };
  }

  /** The condition of a mode. A vector of truths would leave open whether all must hold, or any. */
  condition(written: Written): Located {
    const entries = entriesOf(written, this.lookup);
    if (entries.length === 1) return entries[0];
    throw new ModelError(`The condition has ${entries.length} entries`, {
      place: written.place,
      hint: "Write all(…) or any(…)",
    });
  }

  #loneEntry(key: string, { formula }: Written): [Rational] | undefined {
    const isNumber = "kind" in formula && formula.kind === "number";
    return isNumber && MATRIX_NAMES.includes(key) && !this.#names.has(key) ? [formula.value] : undefined;
  }

  #assignments(name: string, written: Written): Assignment[] {
    const target = this.#vectors.has(name) ? this.#arrays.get(name)! : arrayOfNames([name]);
    const targets = target.entries.flatMap((entry) => [...namesIn(entry)]);
    return entriesOf(written, this.lookup, { ...target, name }).map((entry, k) => ({ ...entry, target: targets[k] }));
  }
}

/** The source that a list of calls describes. `arrays` are the parameters that are vectors or matrices. */
export function assemble(
  { name, parameters, warnings }: Pick<DhaSource, "name" | "parameters" | "warnings">,
  declarations: readonly Declaration[],
  arrays: ReadonlyMap<string, FormulaArray>,
): DhaSource {
  const place = { block: name };
  const ownNames = declarations.flatMap((call) => "signal" in call ? [call.signal] : []);
  checkUniqueNames([...Array.from(arrays.keys(), (name) => ({ name, place })), ...parameters, ...ownNames]);
  const allArrays = new Map(arrays);
  const signals = new Signals(declarations, allArrays);
  const declared = signals.scalars;
  checkEntryNames(allArrays, [...parameters, ...declared].map(({ name }) => name), place);
  const assignable = new Set(
    declared.filter(({ role, definition }) => role === "output" || role !== "input" && !definition).map(({ name }) =>
      name
    ),
  );
  const shared = signals.join(declarations.flatMap((call) => call.kind === "always" ? [call.dynamics] : []));
  const assign = ({ formulas, matrices }: ScalarDynamics): Map<string, Assignment> => {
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
    return {
      name,
      condition: signals.condition(condition),
      assignments: [...assign(signals.join([dynamics])).values()],
    };
  });
  return {
    name,
    parameters,
    signals: declared.map((signal) => {
      const assignment = always.get(signal.name);
      return assignment ? { ...signal, definition: { expr: assignment.expr, place: assignment.place } } : signal;
    }),
    selectors: modes.length > 0 ? [{ block: name, modes }] : [],
    constraints: declarations.flatMap((call) =>
      call.kind === "constraint" ? entriesOf(call.constraint, signals.lookup) : []
    ),
    blocks: [],
    warnings,
  };
}
