import { countOf, Displayable, type View } from "../../../support/display/view.ts";
import { listNames } from "../../../support/suggest.ts";
import type { Sparsity } from "./sparsity.ts";

/** Equations and inequalities that are solved together, once the sub-problems before them are. */
export interface SparsitySubProblem {
  /** Its equations and inequalities. */
  readonly rows: readonly string[];
  /** The derivatives, algebraic variables and binaries that it decides. */
  readonly unknowns: readonly string[];
  /** The binaries among those. */
  readonly binaries: readonly string[];
}

/** Which unknowns appear in which equations and inequalities, sorted into block lower triangular form. */
export class SparsityPattern extends Displayable {
  /** The model's name. */
  readonly name: string;
  /** The equations and inequalities, sorted. */
  readonly rows: readonly string[];
  /** The unknowns, sorted. */
  readonly columns: readonly string[];
  /** The incidence matrix in that order: 1 where a row mentions an unknown. */
  readonly incidence: readonly (readonly number[])[];
  /** The diagonal blocks, in order. */
  readonly subProblems: readonly SparsitySubProblem[];
  /** Groups of sub-problems, by their place in `subProblems`, that share no unknown with another group. */
  readonly subSets: readonly (readonly number[])[];
  /** The combinations of binaries in each sub-problem that has any, added up. */
  readonly combinations: number;
  /** The combinations of all binaries together, `2^q`. */
  readonly allCombinations: number;

  /**
   * Made by `Multilinear.sparsity`.
   * @internal
   */
  constructor({ system, subProblems }: Sparsity) {
    super();
    const sorted = [...subProblems].sort((a, b) => a.subSet - b.subSet);
    const label = (row: number): string => system.rows[row].label;
    const name = (s: number): string => system.signals[s];
    const rows = sorted.flatMap((part) => part.rows);
    const columns = sorted.flatMap((part) => part.columns);
    const subSets: number[][] = [];
    sorted.forEach(({ subSet }, k) => (subSets[subSet] ??= []).push(k));
    this.name = system.source.name;
    this.rows = rows.map(label);
    this.columns = columns.map(name);
    this.incidence = rows.map((row) => columns.map((signal) => Number(system.rows[row].sum.signals.has(signal))));
    this.subProblems = sorted.map((part) => (
      { rows: part.rows.map(label), unknowns: part.columns.map(name), binaries: part.binaries.map(name) }
    ));
    this.subSets = subSets;
    this.combinations = sorted.reduce((sum, { binaries: { length } }) => sum + (length && 2 ** length), 0);
    this.allCombinations = 2 ** system.source.variables.binary.length;
  }

  /** The counts and the sub-problems. */
  view(): View {
    const { subProblems, subSets } = this;
    const q = subProblems.reduce((sum, { binaries }) => sum + binaries.length, 0);
    const all = q <= 30 ? this.allCombinations.toLocaleString("en-US") : `2^${q}`;
    return {
      title: `Sparsity of ${this.name}: ${countOf(subSets.length, "sub-set")}, ${
        countOf(subProblems.length, "sub-problem")
      }`,
      notes: q > 0 ? [`${countOf(this.combinations, "combination")} of binaries in place of ${all}.`] : [],
      tables: [{
        columns: ["sub-set", "sub-problem", "decides", "from"],
        rows: subSets.flatMap((members, s) =>
          members.map((k) => [s + 1, k + 1, listNames(subProblems[k].unknowns), subProblems[k].rows.join("; ")])
        ),
      }],
    };
  }
}
