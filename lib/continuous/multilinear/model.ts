import { type ParameterValues, withParameterValues } from "../../model/parameters.ts";
import { countOf, Displayable, type View } from "../../support/display/view.ts";
import { formatFormula } from "../../maths/expr/format.ts";
import type { Run } from "../run/run.ts";
import { type CpMatrices, toCpMatrices } from "./form/cp_form.ts";
import { byRow, evaluateRows, jacobianRows, type MultilinearRows, type MultilinearValues } from "./form/evaluate.ts";
import {
  listSuccessors,
  type MultilinearSolution,
  type MultilinearSolveOptions,
  solveMode,
  type SuccessorModeOptions,
  type SuccessorModes,
} from "./switching/inspect.ts";
import type { MultilinearPoint } from "./point.ts";
import { type MultilinearRunOptions, simulateSystem } from "./simulation/simulate.ts";
import type { MultilinearSource, MultilinearVariables } from "./source.ts";
import { Sparsity } from "./form/sparsity.ts";
import { SparsityPattern } from "./form/sparsity_pattern.ts";
import { compileSystem, type System } from "./system.ts";
import type { Model, NamedPort } from "../../model/model.ts";

/**
 * A hybrid implicit multilinear model, from `multilinear`: equations `f(v) = 0` and inequalities `g(v) <= 0` in the
 * signals `v = (x', x, u, y, z)`. The binaries `z` are its mode. It never changes.
 */
export class Multilinear<
  State extends string = string,
  Input extends string = string,
  Algebraic extends string = string,
  Binary extends string = string,
> extends Displayable implements Model {
  /**
   * The model as it was written.
   * @internal
   */
  readonly source: MultilinearSource;
  readonly #system: System;
  readonly #sparsity: Sparsity;

  /**
   * Checks a source and analyses it.
   * @internal
   */
  constructor(source: MultilinearSource) {
    super();
    this.source = source;
    this.#system = compileSystem(source);
    this.#sparsity = new Sparsity(this.#system);
  }

  /** Its name. */
  get name(): string {
    return this.source.name;
  }

  /** The states, in order of declaration. */
  get states(): readonly NamedPort[] {
    return this.variables.state.map((name) => ({ name }));
  }

  /** The inputs, in order of declaration. */
  get inputs(): readonly NamedPort[] {
    return this.variables.input.map((name) => ({ name }));
  }

  /** The algebraic variables and then the binary ones. */
  get outputs(): readonly NamedPort[] {
    return [...this.variables.algebraic, ...this.variables.binary].map((name) => ({ name }));
  }

  /** The names of the states and then of the inputs. */
  get coordinates(): string[] {
    return [...this.variables.state, ...this.variables.input];
  }

  /** What was read in a way that the author may not expect. */
  get warnings(): readonly string[] {
    return this.source.warnings ?? [];
  }

  /** The names of its variables, by kind. */
  get variables(): MultilinearVariables {
    return this.source.variables;
  }

  /** The names of the signals `v`, which are the rows of `S` and the columns of the Jacobians. */
  get signals(): readonly string[] {
    return this.#system.signals;
  }

  /** The value of each parameter. */
  get params(): Readonly<Record<string, number>> {
    return Object.fromEntries(this.#system.params);
  }

  /** The same model with other values for some parameters. */
  withParams(params: ParameterValues): Multilinear<State, Input, Algebraic, Binary> {
    return new Multilinear(withParameterValues(this.source, params));
  }

  /** Its equations and inequalities as text that `equation` and `inequality` take. */
  toFormulas(): MultilinearRows<string> {
    const { rows } = this.#system;
    return byRow(
      this.#system,
      (row) => `${formatFormula(rows[row].expr)} ${rows[row].role === "inequality" ? "<=" : "="} 0`,
    );
  }

  /** Its normalised CP form. A factor that holds one variable stays a factor; one that holds several is multiplied out. */
  toMatrices(): Required<CpMatrices> {
    return toCpMatrices(this.#system.rows, this.source.equations.length, this.signals.length);
  }

  /** The values of `f` and `g`. */
  evaluate(values: MultilinearValues<State, Input, Algebraic, Binary>): MultilinearRows<number> {
    return evaluateRows(this.#system, values as MultilinearValues);
  }

  /** The Jacobians of `f` and `g`, with a column for each of `signals`. */
  jacobian(values: MultilinearValues<State, Input, Algebraic, Binary>): MultilinearRows<number[]> {
    return jacobianRows(this.#system, values as MultilinearValues);
  }

  /** Its incidence matrix in block lower triangular order, with the sub-sets and sub-problems. */
  sparsity(): SparsityPattern {
    return new SparsityPattern(this.#sparsity);
  }

  /**
   * Solves the equations of one mode for the derivatives and algebraic variables, and tests its inequalities. Binaries
   * that are left out are false. Throws a `NoSolutionError` if the equations have no single solution.
   */
  solve(point: MultilinearPoint<State, Input, Algebraic, Binary> & MultilinearSolveOptions): MultilinearSolution {
    return solveMode(this.#sparsity, point as MultilinearPoint);
  }

  /** All the modes in which the motion can go on from a point, by their Hamming distance from the given one. */
  successors(point: MultilinearPoint<State, Input, Algebraic, Binary> & SuccessorModeOptions): SuccessorModes {
    return listSuccessors(this.#sparsity, point as MultilinearPoint);
  }

  /** Simulates it. States are continuous; algebraic variables may jump where the mode or an input does. */
  simulate(options: MultilinearPoint<State, Input, Algebraic, Binary> & MultilinearRunOptions): Run {
    return simulateSystem(this.#sparsity, options as MultilinearPoint & MultilinearRunOptions);
  }

  /** Its variables, parameters, equations and inequalities. */
  view(): View {
    const { state, input, algebraic, binary } = this.variables;
    const { f, g } = this.toFormulas();
    const formulas = [...f, ...g];
    const counts = [
      countOf(state.length, "state"),
      countOf(input.length, "input"),
      countOf(algebraic.length, "algebraic variable"),
      countOf(binary.length, "binary", "binaries"),
    ];
    const statements = this.#system.rows.map(({ place }, row) => [place.item ?? "", formulas[row]]);
    return {
      title: `Multilinear model ${this.name}: ${counts.join(", ")}`,
      tables: [
        { columns: ["row", "formula"], rows: statements },
        { columns: ["parameter", "value"], rows: [...this.#system.params] },
      ].filter(({ rows }) => rows.length > 0),
    };
  }
}
