import {
  checkBounds,
  describePoint,
  type GivenPoint,
  nameResults,
  readPoint,
  type StepResult,
} from "../dha/stepping/point.ts";
import type { Values } from "../../model/values.ts";
import type { Linear } from "../dha/flat.ts";
import { countOf, Displayable, formatNumber, type TableCell, type View } from "../../support/display/view.ts";
import { NoSolutionError } from "../../support/errors.ts";
import { Rational } from "../../maths/numeric/rational.ts";
import { matricesOf, type MldData, type MldSource, withMargin } from "./matrices.ts";
import { valueAt } from "./encoding/program.ts";
import { solveRows } from "./solve_rows.ts";

/** The matrices, sizes, bounds and names of `MldData` are fields of the model itself. */
export interface Mld<State = Values, Input = Values, Output = Values> extends MldData {}

/** A mixed logical dynamical model, from `toMld`. It has every field of `MldData`, and never changes. */
export class Mld<State = Values, Input = Values, Output = Values> extends Displayable {
  /** What a user of the matrices should know, such as a margin that a solver cannot see. */
  readonly warnings: readonly string[];
  readonly #source: MldSource;
  readonly #data: MldData;

  /** @internal */
  constructor(source: MldSource, warnings: readonly string[]) {
    super();
    this.warnings = warnings;
    this.#source = source;
    this.#data = matricesOf(source);
    Object.defineProperties(this, Object.getOwnPropertyDescriptors(this.#data));
  }

  /**
   * The model with exact coefficients.
   * @internal
   */
  get source(): MldSource {
    return this.#source;
  }

  /**
   * One step, by solving the inequalities for `d` and `z`. It uses their exact coefficients and takes strict ones as
   * strict, so it also answers within `epsilon` of a threshold, where the matrices have no solution.
   */
  step(point: GivenPoint<State, Input>): StepResult<State, Output> {
    const { ports, columns, rows, results } = this.#source;
    const given = readPoint(ports, point);
    checkBounds(ports, given);
    const solved = solveRows(columns, rows, given.map((v) => typeof v === "boolean" ? Rational.from(Number(v)) : v));
    if ("broken" in solved) {
      throw new NoSolutionError(`At ${describePoint(ports, given)}, the row for ${solved.broken.name} cannot be met`, {
        place: { block: ports.name },
      });
    }
    const exact = [...ports.states, ...ports.outputs].map(({ type }, i) => {
      const value = valueAt(results[i], (j) => solved.values[j]);
      return type === "real" ? value : value.sign > 0;
    });
    return nameResults(ports, { results: exact, mode: () => "" }) as StepResult<State, Output>;
  }

  /** The matrices, sizes, bounds and names as plain data. */
  toJSON(): MldData {
    return this.#data;
  }

  #describe({ constant, terms }: Linear): string {
    const parts = terms.map(({ signal, coefficient }) => {
      const { name } = this.#source.columns[signal];
      const size = formatNumber(coefficient.abs().toNumber(), 12);
      return `${coefficient.sign < 0 ? "-" : "+"} ${size === "1" ? "" : `${size}*`}${
        /\W/.test(name) ? `[${name}]` : name
      }`;
    });
    if (constant.sign !== 0) {
      parts.push(`${constant.sign < 0 ? "-" : "+"} ${formatNumber(constant.abs().toNumber(), 12)}`);
    }
    return parts.join(" ").replace(/^\+ /, "").replace(/^- /, "-") || "0";
  }

  *#inequalities(): Generator<TableCell[]> {
    const { rows, epsilon } = this.#source;
    for (const row of rows) yield [row.kind, row.name, `${this.#describe(withMargin(row, epsilon))} >= 0`];
  }

  /** The sizes, the equations and the first inequalities. */
  override view(): View {
    const { ports: { states, outputs }, results } = this.#source;
    const { name, nd, nz, ne, rowKinds } = this.#data;
    const cuts = rowKinds.filter((kind) => kind === "cut").length;
    const sizes = `${countOf(nd, "binary", "binary")} and ${countOf(nz, "real auxiliary", "real auxiliaries")}, ` +
      countOf(ne, "inequality", "inequalities") + (cuts > 0 ? ` (${countOf(cuts, "cut")})` : "");
    const sides = [...states.map((port) => `${port.name}+`), ...outputs.map((port) => port.name)];
    return {
      title: `MLD model ${name}: ${sizes}`,
      notes: this.warnings.map((text) => `Warning: ${text}`),
      tables: [
        { columns: ["result", "formula"], rows: results.map((value, i) => [sides[i], this.#describe(value)]) },
        ...(ne > 0 ? [{ columns: ["kind", "row", "inequality"], rows: this.#inequalities(), total: ne }] : []),
      ],
    };
  }
}
