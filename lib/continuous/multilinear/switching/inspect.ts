// What the switching procedure sees at one point: the solution of a mode, and the modes that may follow.

import { countOf, Displayable, formatNumber, type View } from "../../../support/display/view.ts";
import { checkChoice, checkCount, checkOptions, showValue } from "../../../support/check.ts";
import { InputError, NoSolutionError } from "../../../support/errors.ts";
import { named } from "../../run/recorder.ts";
import { ConsistencyTest, type InequalityStatus } from "./consistency.ts";
import { binariesOf, type MultilinearPoint, POINT_KEYS, readPoint } from "../point.ts";
import { ModeSearch } from "./search.ts";
import type { Sparsity } from "../form/sparsity.ts";
import { DEFAULT_MOST_COMBINATIONS, describeSingular, modeName } from "./switching.ts";
import { range } from "../system.ts";

/** An inequality `g <= 0` in one mode at one point. */
export interface InequalityReading {
  /** Its label, which is its formula unless it was given another. */
  readonly label: string;
  /** The value of `g`. */
  readonly g: number;
  /** The total derivative of `g` along the motion. */
  readonly Dg: number;
  /** What follows from those, and from higher derivatives where both are zero. */
  readonly status: InequalityStatus;
}

/** Options of `solve`, beside the point. */
export interface MultilinearSolveOptions {
  /** The time at which the inputs are read. Default: 0. */
  readonly time?: number;
}

/** Options of `successors`, beside the point. */
export interface SuccessorModeOptions extends MultilinearSolveOptions {
  /**
   * Which binaries may change: those of the sub-problems that have an inequality on or beyond its boundary and of the
   * sub-problems that depend on them, or all. Default: `affected`, and all if that gives no mode.
   */
  readonly search?: "affected" | "all";
  /** A `LimitError` is thrown after this many combinations. Default: 100,000. */
  readonly maxCombinations?: number;
}

/** The equations of one mode, solved at one point, with the total derivatives (23) to (25). */
export class MultilinearSolution extends Displayable {
  /** The mode, as the set of its true binaries. */
  readonly mode: string;
  /** The binaries. */
  readonly binary: Readonly<Record<string, boolean>>;
  /** How many of them differ from those that were given: the Hamming distance. */
  readonly distance: number;
  /** The derivative of each state. */
  readonly der: Readonly<Record<string, number>>;
  /** The second derivative of each state. */
  readonly secondDer: Readonly<Record<string, number>>;
  /** The algebraic variables. */
  readonly algebraic: Readonly<Record<string, number>>;
  /** The derivative of each algebraic variable. */
  readonly algebraicDer: Readonly<Record<string, number>>;
  /** The inequalities, in order of declaration. */
  readonly inequalities: readonly InequalityReading[];
  /** Whether the motion can go on in this mode. */
  readonly isValid: boolean;

  /**
   * Made by `solve` and `successors`.
   * @internal
   */
  constructor(consistency: ConsistencyTest, origin: Float64Array) {
    super();
    const { instant } = consistency;
    const { system, series, values } = instant;
    const { first, rows, source: { variables } } = system;
    this.mode = modeName(system, values);
    if (!instant.solveAll(0)) {
      throw new NoSolutionError(`In mode ${this.mode} ${describeSingular(instant)}`, {
        place: { block: system.source.name },
      });
    }
    this.isValid = new ModeSearch(consistency, 0).failures().length === 0;
    this.inequalities = range(system.source.equations.length, rows.length).map((row) => {
      const status = consistency.verdict(row).status as InequalityStatus;
      instant.solve(row, 1);
      const [g, Dg] = [0, 1].map((order) => (series.expand(row, order), series.value));
      return { label: rows[row].label, g, Dg, status };
    });
    instant.solveAll(1);
    this.binary = binariesOf(system, values);
    this.distance = range(first.binary, system.signals.length).filter((z) => values[z] !== origin[z]).length;
    [this.der, this.secondDer] = [0, 1].map((order) => named(variables.state, series.values[order]));
    [this.algebraic, this.algebraicDer] = [0, 1].map((k) =>
      named(variables.algebraic, series.values[k], first.algebraic)
    );
  }

  /** The unknowns and the inequalities. */
  view(): View {
    const unknowns = [
      ...Object.entries(this.der).map(([name, value]) => [`der(${name})`, value, this.secondDer[name]]),
      ...Object.entries(this.algebraic).map(([name, value]) => [name, value, this.algebraicDer[name]]),
    ];
    return {
      title: `Mode ${this.mode} is ${this.isValid ? "valid" : "not valid"} here`,
      tables: [{ columns: ["unknown", "value", "derivative"], rows: unknowns }, {
        columns: ["inequality", "g", "Dg", "status"],
        rows: this.inequalities.map(({ label, g, Dg, status }) => [label, g, Dg, status]),
      }].filter(({ rows }) => rows.length > 0),
    };
  }
}

/** The valid modes at a point. */
export class SuccessorModes extends Displayable {
  /**
   * Made by `successors`.
   * @internal
   */
  constructor(
    /** The mode that was given. */
    readonly from: string,
    /** The valid modes, nearest first. */
    readonly modes: readonly MultilinearSolution[],
    /** How many other combinations of binaries the search tried. */
    readonly combinationsTried: number,
  ) {
    super();
  }

  /** A row for each mode. */
  view(): View {
    const boundaries = ({ inequalities }: MultilinearSolution): string =>
      inequalities.filter(({ status }) => status === "entering" || status === "sliding")
        .map(({ label, Dg, status }) => `${label}: ${status}, Dg = ${formatNumber(Dg)}`).join("; ");
    const rows = this.modes.map((mode) => [mode.mode, mode.distance, boundaries(mode)]);
    return {
      title: `${countOf(rows.length, "valid successor")} of mode ${this.from}`,
      tables: rows.length > 0 ? [{ columns: ["mode", "distance", "on a boundary"], rows }] : [],
    };
  }
}

function testAt(sparsity: Sparsity, point: MultilinearPoint & MultilinearSolveOptions): ConsistencyTest {
  const { time = 0 } = point;
  if (!Number.isFinite(time)) throw new InputError(`time must be a finite number, but is ${showValue(time)}`);
  const { instant, inputs } = readPoint(sparsity, point, { start: time, until: time });
  const bad = sparsity.system.source.variables.input.find((_, i) => !Number.isFinite(inputs.value(i, time)));
  if (bad !== undefined) throw new InputError(`The input ${bad} is not a finite number at t = ${time}`);
  return new ConsistencyTest(instant);
}

/** Solves the given mode at a point. */
export function solveMode(sparsity: Sparsity, point: MultilinearPoint & MultilinearSolveOptions): MultilinearSolution {
  checkOptions("solve", point, [...POINT_KEYS, "time"]);
  const consistency = testAt(sparsity, point);
  return new MultilinearSolution(consistency, consistency.instant.values);
}

/** Lists the valid modes at a point. */
export function listSuccessors(sparsity: Sparsity, point: MultilinearPoint & SuccessorModeOptions): SuccessorModes {
  checkOptions("successors", point, [...POINT_KEYS, "time", "search", "maxCombinations"]);
  const { search: scope = "affected", maxCombinations = DEFAULT_MOST_COMBINATIONS } = point;
  checkChoice("search", scope, ["affected", "all"]);
  checkCount("maxCombinations", maxCombinations, 1);
  const consistency = testAt(sparsity, point);
  const origin = consistency.instant.values.slice();
  const search = new ModeSearch(consistency, maxCombinations);
  const { subProblems } = sparsity;
  subProblems.forEach(({ checks }, p) => {
    if (checks.some((row) => !["inside", "held"].includes(consistency.verdict(row).status))) search.touched.add(p);
  });
  const list = (chosen: readonly number[]) =>
    Array.from(search.modes(chosen), () => new MultilinearSolution(consistency, origin));
  const near = scope === "all" ? [] : list(search.affected());
  const modes = (near.length > 0 ? near : list([...subProblems.keys()])).sort((a, b) => a.distance - b.distance);
  return new SuccessorModes(modeName(sparsity.system, origin), modes, search.tried);
}
