import { Dha } from "../../dha/dha.ts";
import { realVariables } from "../../dha/flat.ts";
import { discreteSignals } from "../../dha/stepping/mode_names.ts";
import { describePoint, nameWitness, type Point } from "../../dha/stepping/point.ts";
import { countOf, Displayable, formatNumber, type View } from "../../../support/display/view.ts";
import { checkOptions } from "../../../support/check.ts";
import { Polyhedron } from "../../../maths/geometry/sets/polyhedron.ts";
import type { Rational } from "../../../maths/numeric/rational.ts";
import { escapesOf, type Fault, gapsOf, overlapsOf, singularSetsOf, sizeOfOverlap } from "./findings.ts";
import { withFlatRegions } from "../flat_regions.ts";
import { WORK_OPTIONS, type WorkOptions } from "../../../support/budget.ts";
import { leafCount, leavesOfKind } from "../storage/stored_part.ts";
import { type EnumerationProgress, RegionBudget } from "../enumeration/region_budget.ts";
import { checkPwa, type Pwa } from "../pwa.ts";
import { describePieces, discreteValues, embedHalfspaces, exactWitnessOf, pointFrom, truthsOf } from "../region.ts";
import { toPwa } from "../to_pwa.ts";
import { KINDS, type Leaf, type Part } from "../tree.ts";

/** A set of states and inputs on which something is wrong. */
export interface Finding {
  /** No solution, two that differ, infinitely many that differ, or a next state outside its bounds. */
  readonly kind: "gap" | "overlap" | "singular" | "escape";
  /**
   * The set, over the real states and then the real inputs. Variables of independent parts of the model are held to
   * their bounds alone, though those parts' constraints apply too.
   */
  readonly polyhedron: Polyhedron;
  /** The Boolean states and inputs for which it holds. One that is left out may take either value. */
  readonly binaries: Readonly<Record<string, boolean>>;
  /** A point that shows the fault when it is given to `step`. A value that no double holds is a `Rational`. */
  readonly witness: Required<Point>;
  /** The real coordinates of the witness, as a point of the polyhedron. */
  readonly exactWitness: readonly Rational[];
  /** The fault in a sentence. */
  readonly message: string;
}

/** The verdict of `checkWellPosed`. */
export class WellPosedness extends Displayable {
  /** The model that was checked. */
  readonly pwa: Pwa;
  /** Whether every admissible state and input has exactly one next state and output. */
  readonly wellPosed: boolean;
  /** Admissible points with no solution. */
  readonly gaps: readonly Finding[];
  /** Points that lie in two regions with different results. */
  readonly overlaps: readonly Finding[];
  /** Points at which a loop has infinitely many solutions with different results. */
  readonly singularLoops: readonly Finding[];
  /** One finding for each state bound that the next state can pass. They do not count against `wellPosed`. */
  readonly escapes: readonly Finding[];

  /** Made by `checkWellPosed`. */
  constructor(pwa: Pwa, findings: readonly Finding[]) {
    super();
    const ofKind = (wanted: Finding["kind"]): Finding[] => findings.filter(({ kind }) => kind === wanted);
    this.pwa = pwa;
    this.wellPosed = findings.every(({ kind }) => kind === "escape");
    this.gaps = ofKind("gap");
    this.overlaps = ofKind("overlap");
    this.singularLoops = ofKind("singular");
    this.escapes = ofKind("escape");
  }

  /** The verdict in a sentence. */
  get verdict(): string {
    const { name, layout } = this.pwa;
    if (layout.dimension < 0) return `${name} is well-posed only vacuously: no state and input meet its constraints`;
    if (this.wellPosed) return `${name} is well-posed: every admissible state and input has one next state and output`;
    const kinds = [[this.gaps, "gap"], [this.overlaps, "overlap"], [this.singularLoops, "singular loop"]] as const;
    const counts = kinds.filter(([found]) => found.length > 0).map(([found, noun]) => countOf(found.length, noun));
    return `${name} is not well-posed: ${counts.join(", ")}`;
  }

  /** The verdict and the findings as plain data, with each polyhedron as `A z <= b` in doubles. */
  toJSON(): Record<string, unknown> {
    const plain = (findings: readonly Finding[]): unknown[] =>
      findings.map(({ message, binaries, witness, polyhedron: { A, b, strict } }) => (
        { message, binaries, witness, polyhedron: { A, b, strict } }
      ));
    const { wellPosed, verdict, gaps, overlaps, singularLoops, escapes } = this;
    return {
      wellPosed,
      verdict,
      gaps: plain(gaps),
      overlaps: plain(overlaps),
      singularLoops: plain(singularLoops),
      escapes: plain(escapes),
    };
  }

  /** The verdict and a table of the findings. */
  override view(): View {
    function* rows(findings: readonly Finding[]): Generator<string[]> {
      for (const { kind, message } of findings) yield [kind, message];
    }
    const lists = [
      { findings: [...this.gaps, ...this.overlaps, ...this.singularLoops] },
      { findings: this.escapes, caption: "Apart from the verdict, the next state can leave its bounds:" },
    ];
    const tables = lists.filter(({ findings }) => findings.length > 0)
      .map(({ findings, caption }) => ({
        caption,
        columns: ["kind", "finding"],
        rows: rows(findings),
        total: findings.length,
      }));
    return { title: this.verdict, tables };
  }
}

/** A point of the fault, away from the thin set where two overlapping results happen to agree. */
function witnessOf({ polyhedron, difference }: Fault): Rational[] {
  const sides = difference ? [difference.halfspace(true), difference.halfspace(false).complement] : [];
  return (sides.map((side) => polyhedron.intersect([side])).find((part) => !part.isEmpty()) ?? polyhedron)
    .exactWitness();
}

/** What to do about an overlap that comes from rounding alone. */
function adviceOn(fault: Fault): string {
  if (!fault.rivals) return "";
  const { size, isRounding } = sizeOfOverlap(fault, witnessOf(fault));
  if (!isRounding) return "";
  return `. They differ there by ${formatNumber(size, 2)}, which is no more than rounding. ` +
    'Build the model with { overlap: "first" } to let the first mode win';
}

/** A function that works its value out at the first call. */
function once<T>(make: () => T): () => T {
  let value: T | undefined;
  return () => value ??= make();
}

/** Makes the console show the values of a finding, and not that they are getters. */
function showsItsValues(finding: Finding): Finding {
  const value = (): object => ({ ...finding, exactWitness: finding.exactWitness.map(String) });
  return Object.defineProperty(finding, Symbol.for("nodejs.util.inspect.custom"), { value });
}

/**
 * Puts the faults of single parts into the space of the whole model. `stand` has an admissible leaf of each part, which
 * lends a witness its other coordinates. Details cost many LPs in a large model, so they wait until they are read.
 */
function reporter(
  { layout }: Pwa,
  stand: readonly Leaf[],
): (kind: Finding["kind"], part: number, fault: Fault) => Finding {
  const { model, factors } = layout;
  const standingPoint = once(() => exactWitnessOf(layout, stand));
  return (kind, part, fault) => {
    const factor = factors[part];
    const own = once(() => fault.polyhedron.minimal());
    const discrete = once(() => discreteValues(layout, stand.with(part, fault.leaf)));
    const coordinates = once(() => {
      const all = [...standingPoint()];
      witnessOf(fault).forEach((value, j) => all[factor.variables[j]] = value);
      return all;
    });
    const polyhedron = once(() =>
      new Polyhedron(
        realVariables(model).length,
        factors.flatMap((other) => embedHalfspaces(other, other === factor ? own().halfspaces : other.bounds)),
        realVariables(model).map(({ name }) => name),
      )
    );
    return showsItsValues({
      kind,
      get polyhedron(): Polyhedron {
        return polyhedron();
      },
      get binaries(): Record<string, boolean> {
        return truthsOf(
          discreteSignals(model).binaries.filter(({ signal }) => factor.binaries.includes(signal)),
          discrete(),
        );
      },
      get witness(): Finding["witness"] {
        return nameWitness(model, pointFrom(model, coordinates(), discrete()));
      },
      get exactWitness(): Rational[] {
        return coordinates();
      },
      get message(): string {
        const set = describePieces(model, this.binaries, [{ factor, polyhedron: own() }]);
        const point = pointFrom(model, coordinates(), discrete());
        const example = point.length > 0 ? `, for example at ${describePoint(model, point)}` : "";
        return `${set === "everywhere" ? "Everywhere" : `Where ${set}`}: ${fault.reason}${example}${adviceOn(fault)}`;
      },
    });
  };
}

/**
 * Decides exactly whether a model has one next state and output at every state and input that its bounds and
 * constraints admit. An automaton is enumerated first, and so is a model whose flat regions were dropped.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { checkWellPosed, dha, toPwa } from "@polymode/polymode";
 *
 * const model = dha("m").state("x", [-2, 2]).mode("x <= 0", { x: "x" }).mode("x >= 1", { x: "-x" }).build();
 * const { wellPosed, gaps } = checkWellPosed(toPwa(model));
 * assert.equal(wellPosed, false);
 * assert.equal(gaps[0].polyhedron.describe(["x"]), "0 < x < 1");
 * ```
 */
export function checkWellPosed<S, I, O>(
  model: Pwa<S, I, O> | Dha<S, I, O>,
  options: WorkOptions<EnumerationProgress> = {},
): WellPosedness {
  checkOptions("checkWellPosed", options, WORK_OPTIONS);
  const budget = new RegionBudget(String(model?.name), options);
  const verdict = budget.run(() => {
    const onProgress = ({ regions }: EnumerationProgress): void => {
      budget.counts.regions = regions;
    };
    const given: unknown = model instanceof Dha ? toPwa(model, { onProgress }) : model;
    checkPwa("checkWellPosed", given);
    const pwa = withFlatRegions(given);
    budget.counts.regions = pwa.regionCount;
    return judge(pwa, budget.tick);
  });
  budget.report();
  return verdict;
}

function judge(pwa: Pwa, tick: () => void): WellPosedness {
  const { parts, model: { flat } } = pwa;
  if (pwa.layout.dimension < 0) return new WellPosedness(pwa, []);
  const gaps = parts.map((part) => gapsOf(part, tick));
  const stand = parts.map((part, i) => {
    const [first] = KINDS.map((kind) => leavesOfKind(part, kind)).filter(({ length }) => length > 0);
    return first?.at(0) ?? gaps[i][0].leaf;
  });
  const findingOf = reporter(pwa, stand);
  const report = (kind: Finding["kind"], faultsOf: (part: Part, index: number) => Fault[]): Finding[] =>
    parts.flatMap((part, i) => faultsOf(part, i).map((fault) => findingOf(kind, i, fault)));
  // If one part has no solution anywhere, the whole has none, and nothing is left to overlap.
  const solvable = parts.every((part) => leafCount(part) > 0);
  const findings = report("gap", (_, i) => gaps[i]).concat(
    !solvable ? [] : [
      ...report("overlap", (part) => overlapsOf(flat, part, tick)),
      ...report("singular", singularSetsOf),
      ...report("escape", (part) => escapesOf(flat, part, tick)),
    ],
  );
  return new WellPosedness(pwa, findings);
}
