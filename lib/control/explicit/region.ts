import { describeResult } from "../../discrete/pwa/region.ts";
import { Halfspace } from "../../maths/geometry/halfspace.ts";
import { describeRows } from "../../maths/geometry/sets/describe.ts";
import { overCommonDenominator, Rational } from "../../maths/numeric/rational.ts";
import type { Polyhedron } from "../../maths/geometry/sets/polyhedron.ts";
import type { Port } from "../../model/ports.ts";
import { Displayable, formatNumber, type View } from "../../support/display/view.ts";
import { frameOf, type LawParameter, scaleOf } from "./parameters.ts";
import { type AffineRow, changedForm, type Face, lengthOf, RESOLUTION, scaled, translated } from "./parametric/rows.ts";
import type { LawCell } from "./partition/cell.ts";
import { exactAffine, exactPolyhedron, floatFace } from "./partition/exact.ts";
import { type Fixing, sliceCost, sliceFaces, sliceRow } from "./partition/slice.ts";

/** The cost on a region: `p' quadratic p + linear · p + constant`, over the real parameters p. */
export interface RegionCost {
  /** Zero in the 1-norm and the infinity norm. */
  readonly quadratic: number[][];
  /** One slope for each real parameter. */
  readonly linear: number[];
  /** The value at p = 0. */
  readonly constant: number;
}

/** The values that some faces give the Boolean parameters. */
export function booleanFixing(parameters: readonly Pick<Port, "type">[], faces: readonly Face[]): Fixing {
  const isOwn = (row: AffineRow, j: number): boolean => Math.abs(row[j + 1]) >= lengthOf(row, 1) - RESOLUTION;
  return parameters.map(({ type }, j) =>
    type === "real" ? undefined : Number(faces.some(({ row }) => isOwn(row, j) && row[j + 1] > 0 && row[0] < 0))
  );
}

/** Some faces as a polyhedron over the real parameters, at these values of the Boolean ones. */
export function realPolyhedron(
  parameters: readonly LawParameter[],
  faces: readonly Face[],
  fixing: Fixing,
): Polyhedron {
  const reals = parameters.filter(({ type }) => type === "real");
  return exactPolyhedron(sliceFaces(faces, fixing)!, frameOf(reals)).withNames(reals.map(({ name }) => name));
}

/** A polyhedron on which an explicit law is affine: `u = F p + g`, over the real inputs u and real parameters p. */
export class LawRegion extends Displayable {
  readonly #parameters: readonly LawParameter[];
  readonly #inputs: readonly Port[];
  readonly #cell: LawCell;
  #polyhedron: Polyhedron | undefined;

  /** @internal */
  constructor(parameters: readonly LawParameter[], inputs: readonly Port[], cell: LawCell) {
    super();
    this.#parameters = parameters;
    this.#inputs = inputs;
    this.#cell = cell;
  }

  /** The set, over the real parameters. Its faces were found in doubles, so neighbours meet only to within rounding. */
  get polyhedron(): Polyhedron {
    return this.#polyhedron ??= realPolyhedron(this.#parameters, this.#cell.set.faces, this.#fixing);
  }

  /** Whether it has no interior, as with a mode that holds only at `v == 0`. */
  get flat(): boolean {
    return this.#cell.isFlat;
  }

  /** The values of the Boolean parameters. */
  get binaries(): Record<string, boolean> {
    const fixing = this.#fixing;
    return Object.fromEntries(
      this.#parameters.flatMap(({ name, type }, j) => type === "real" ? [] : [[name, fixing[j] === 1]]),
    );
  }

  /** The gain: a row for each real input, and a column for each real parameter. */
  get F(): number[][] {
    return this.#realRows().map((row) => this.#unscaled(row).slice(1));
  }

  /** The offset of each real input. */
  get g(): number[] {
    return this.#realRows().map(([constant]) => constant);
  }

  /** The value of each Boolean input. */
  get boolInput(): Record<string, boolean> {
    const rows = this.#rows();
    return Object.fromEntries(
      this.#inputs.flatMap(({ name, type }, i) => type === "real" ? [] : [[name, rows[i][0] > 0.5]]),
    );
  }

  /** The optimal cost, or nothing if the region was merged from several. */
  get cost(): RegionCost | undefined {
    if (this.#cell.parts) return undefined;
    const { cost, origin } = sliceCost(this.#cell, this.#fixing);
    const reduce = (row: AffineRow): number[] => this.#unscaled(translated(row, scaled(origin, -1)));
    const [[constant, ...linear], ...rest] = changedForm(cost, reduce);
    return { quadratic: rest.map((row) => row.slice(1)), linear: scaled(linear, 2), constant };
  }

  /** The law for people to read, to six digits: `{ u: "-0.5*x + 1" }`. */
  get formulas(): Record<string, string> {
    const reals = this.#reals;
    const formula = (row: AffineRow): string =>
      describeResult(exactAffine(row, frameOf(reals)), reals.map(({ name }) => name));
    const rows = this.#rows();
    return Object.fromEntries(
      this.#inputs.map(({ name, type }, i) => [name, type === "real" ? formula(rows[i]) : String(rows[i][0] > 0.5)]),
    );
  }

  /** The set in words, to six digits, such as `on, 0 <= x < 4`. */
  describe(): string {
    const truths = Object.entries(this.binaries).map(([name, value]) => value ? name : `!${name}`);
    const { ambientDimension, halfspaces, names } = this.polyhedron;
    const rounded = halfspaces.map((halfspace) => {
      const { row, strict } = floatFace(halfspace, ambientDimension);
      const steepest = Math.max(...row.slice(1).map(Math.abs));
      const entries = row.map((entry) => Rational.from(formatNumber(entry / steepest)));
      return new Halfspace(overCommonDenominator(entries).integers, strict);
    });
    return [...truths, describeRows(rounded, names!) || "everywhere"].join(", ");
  }

  /** The set and the law as plain data. */
  toJSON(): Record<string, unknown> {
    const { binaries, polyhedron, flat, F, g, boolInput, cost } = this;
    return { binaries, polyhedron, flat, F, g, boolInput, cost };
  }

  /** The set and the law in words. */
  override view(): View {
    return { title: `Region ${this.describe()}`, notes: Object.entries(this.formulas).map((it) => it.join(" = ")) };
  }

  get #fixing(): Fixing {
    return booleanFixing(this.#parameters, this.#cell.set.faces);
  }

  get #reals(): LawParameter[] {
    return this.#parameters.filter(({ type }) => type === "real");
  }

  #rows(): number[][] {
    return this.#cell.input.map((row) => sliceRow(row, this.#fixing));
  }

  #realRows(): number[][] {
    return this.#rows().filter((_, i) => this.#inputs[i].type === "real");
  }

  #unscaled(row: AffineRow): number[] {
    const scales = [1, ...this.#reals.map(scaleOf)];
    return row.map((entry, j) => entry / scales[j]);
  }
}
