// The order in which proofs and witnesses are sought.

import { AnalysisBudget, asPwa, type DiscreteModel } from "../../discrete/analysis/arguments.ts";
import { binariesOf } from "../../discrete/analysis/reach/region_finder.ts";
import { type Move, SetDynamics, startingIn } from "../../discrete/analysis/reach/set_dynamics.ts";
import { nameTruths, valuesOf } from "../../discrete/analysis/sets/pieces.ts";
import type { SetDescription } from "../../discrete/analysis/sets/read_set.ts";
import { StateSet } from "../../discrete/analysis/sets/state_set.ts";
import { describePoint } from "../../discrete/dha/stepping/point.ts";
import { type Given, nameValues, type ValueList, type Values } from "../../model/values.ts";
import { WORK_OPTIONS, type WorkOptions } from "../../support/budget.ts";
import { checkChoice, checkCount, checkOptions } from "../../support/check.ts";
import { countOf } from "../../support/display/view.ts";
import { listNames } from "../../support/suggest.ts";
import { type Cell, CellGraph, cellsOf, halvesByAxis, preimageOf, touchesOrigin } from "./cells.ts";
import { fixedPoints, Frame, readEquilibrium } from "./equilibrium.ts";
import { LyapunovFunction, type LyapunovKind } from "./lyapunov.ts";
import { safeLevel } from "./proof/level.ts";
import { type Certificate, findCommonQuadratic, PiecewiseSearch } from "./proof/search.ts";
import { type Findings, Stability } from "./stability.ts";
import { Replayer } from "./witness/replay.ts";
import { WitnessSearch } from "./witness/search.ts";

const KINDS: readonly LyapunovKind[] = ["quadratic", "piecewise-quadratic", "piecewise-affine"];
const MOST_REGIONS = 20_000;

/** How far a check of stability has got. */
export interface StabilityProgress {
  /** The cells of the partition that is being tried. */
  readonly regions: number;
  /** The time since the start. */
  readonly seconds: number;
}

/** Options of `checkStability`. When time is up, or on an abort, the status is `unknown` and `interruption` says so. */
export interface StabilityOptions extends WorkOptions<StabilityProgress> {
  /**
   * The point, by name or as a list. Boolean states that are left out may do anything. Default: the origin, unless that
   * moves and the model has exactly one equilibrium.
   */
  readonly equilibrium?: Given<Values> | ValueList;
  /** Narrows the domain to these states, for a local result. Default: all inside the bounds and constraints. */
  readonly within?: SetDescription;
  /** The one class of Lyapunov functions to try. Default: each in turn. */
  readonly method?: LyapunovKind;
  /** How often the cells on which no piecewise function is found are split by where they lead. Default: 6. */
  readonly maxRefinements?: number;
  /** Throws a `LimitError` if the model has more regions, and ends the refinement at as many cells. Default: 20,000. */
  readonly maxRegions?: number;
}

/** One check. Its findings are true at every moment, so it may be interrupted. */
class Check {
  readonly findings: Findings;
  readonly #options: StabilityOptions;
  readonly #budget: AnalysisBudget;

  constructor(findings: Findings, options: StabilityOptions, budget: AnalysisBudget) {
    this.findings = findings;
    this.#options = options;
    this.#budget = budget;
  }

  /** Does the work, and gives the reason if it settles nothing. */
  *run(): Generator<void, string | undefined> {
    const { findings } = this;
    const { inputs, name } = findings.pwa;
    if (inputs.length > 0) {
      return `the model has the ${inputs.length > 1 ? "inputs" : "input"} ${listNames(inputs.map((it) => it.name))}. ` +
        "Close the loop first: write the feedback law into the model, or pass law.closedLoop()";
    }
    const dynamics = new SetDynamics(findings.pwa, undefined, this.#budget);
    const { model, pwa } = dynamics;
    const moves = dynamics.insideBounds(dynamics.readStates("within", this.#options.within ?? {}))
      .flatMap((piece) => dynamics.movesMeeting(dynamics.lifted(piece)).map((move) => startingIn(move, piece)));
    const equilibrium = readEquilibrium(model, moves, this.#options.equilibrium);
    const reals = model.states.filter(({ type }) => type === "real");
    findings.equilibrium = { ...nameValues(reals, equilibrium.reals), ...nameTruths(equilibrium.truths, model.states) };
    findings.domain = new StateSet(model, moves.map((it) => ({ ...it, truths: binariesOf(it.region, "states") })));
    if (pwa.exactCounts.singularRegions > 0n) return `an algebraic loop of ${name} has infinitely many solutions`;
    yield;

    const frame = new Frame(moves, equilibrium);
    const graph = new CellGraph(cellsOf(moves, frame));
    this.#budget.counts.regions = graph.cells.length;
    findings.boundsInvariant = graph.cells.every((cell) => graph.escapesFrom(cell).length === 0);
    const overlaps = dynamics.faults("overlaps").map((it) => ({
      ...it,
      polyhedron: preimageOf(it.polyhedron, frame.original),
    }));
    if (overlaps.length > 0) {
      findings.warnings.push("Regions with different results overlap. A proof allows for each result");
    }
    const central = graph.cells.filter(({ isCentral }) => isCentral);
    const witnesses = new WitnessSearch(model, graph, new Replayer(pwa.model, frame), overlaps);
    const throwing = witnesses.throwingCells(equilibrium);
    if (throwing.length > 0) findings.witness = witnesses.firstStep(throwing);
    if (findings.witness?.kind === "not-an-equilibrium") this.#pointToEquilibria(moves);
    if (throwing.length > 0) return "one of several results at or next to the point moves it";
    if (!central.some(({ polyhedron }) => polyhedron.contains(reals.map(() => 0)))) {
      this.#pointToEquilibria(moves);
      return "the point is no equilibrium, since it lies outside the bounds, the constraints or the regions";
    }
    const staysNear = !central.some((cell) => graph.escapesFrom(cell).some(touchesOrigin));
    yield;

    // A witness is sought once the cheap proofs have failed, and before any refinement.
    let hasSought = false;
    const seekWitness = function* (): Generator<void, boolean> {
      if (hasSought) return false;
      hasSought = true;
      findings.witness = yield* witnesses.search(staysNear);
      if (!findings.witness) findings.tried.push("periodic orbits, growing rays and growing functions");
      return findings.witness !== undefined;
    };
    for (const kind of KINDS.filter((kind) => staysNear && kind === (this.#options.method ?? kind))) {
      const certificate = yield* this.#seekProof(kind, graph, seekWitness);
      if (findings.witness) return undefined;
      if (!certificate) continue;
      const level = yield* safeLevel(certificate);
      Object.assign(findings, { level, lyapunov: new LyapunovFunction(model, frame, kind, certificate) });
      return undefined;
    }
    yield* seekWitness();
    return staysNear
      ? "no Lyapunov function was found, and no witness against one. For a local result, narrow the domain with `within`"
      : "states as close to the point as one likes leave the domain in one step";
  }

  *#seekProof(
    kind: LyapunovKind,
    given: CellGraph,
    seekWitness: () => Generator<void, boolean>,
  ): Generator<void, Certificate | undefined> {
    const { tried } = this.findings;
    if (kind === "quadratic") {
      const certificate = yield* findCommonQuadratic(given);
      if (!certificate) tried.push("a common quadratic function");
      return certificate;
    }
    const search = new PiecewiseSearch(kind === "piecewise-affine" ? 1 : 2);
    const { maxRefinements = 6, maxRegions = MOST_REGIONS } = this.#options;
    let graph = given;
    for (let refinements = 0;;) {
      this.#budget.counts.regions = graph.cells.length;
      const outcome = yield* search.on(graph);
      if ("forms" in outcome) return outcome;
      if (yield* seekWitness()) return undefined;
      const coarse = graph;
      const bySuccessor = (cell: Cell): ReturnType<typeof halvesByAxis> => coarse.partsBySuccessor(cell);
      // An affine piece cannot be positive on both sides of the equilibrium, so cuts along the axes come first.
      let finer = !outcome.isTooLarge && kind === "piecewise-affine"
        ? graph.refined(outcome.cells, halvesByAxis)
        : undefined;
      if (!finer && !outcome.isTooLarge && refinements < maxRefinements) {
        finer = graph.refined(outcome.cells, bySuccessor);
        if (finer) refinements++;
      }
      if (!finer || finer.cells.length > maxRegions) {
        const size = outcome.isTooLarge ? ", where the program grew too large" : "";
        tried.push(
          `a ${kind.replace("-", " ")} function on up to ${countOf(graph.cells.length, "cell")}, after ${
            countOf(refinements, "refinement")
          }${size}`,
        );
        return undefined;
      }
      graph = finer;
    }
  }

  #pointToEquilibria(moves: readonly Move[]): void {
    const { flat } = this.findings.pwa.model;
    const points = fixedPoints(moves).flatMap((point) =>
      point ? [valuesOf(flat.states, point.truths, point.reals)] : []
    );
    const listed = points.slice(0, 3).map((point) => `(${describePoint(flat, point)})`).join(" and ");
    if (listed) this.findings.warnings.push(`The model does stay at ${listed}`);
  }
}

/**
 * Decides whether an equilibrium of a model with no inputs is asymptotically stable, and attracts every run that stays
 * in the domain. It says `stable` only with a Lyapunov function that is proved in fractions, and `unstable` only with a
 * witness that is replayed on the automaton. All else is `unknown`.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { checkStability, dha } from "@polymode/polymode";
 *
 * const model = (gain: number) => dha("m").state("x").always({ x: `x >= 0 ? -2*x : -${gain}*x` }).build();
 * assert.equal((await checkStability(model(0.4))).lyapunov?.kind, "piecewise-quadratic");
 * assert.equal((await checkStability(model(0.6))).witness?.growth, 1.2);
 * ```
 */
export async function checkStability(model: DiscreteModel, options: StabilityOptions = {}): Promise<Stability> {
  const keys = ["equilibrium", "within", "method", "maxRefinements", "maxRegions"];
  checkOptions("checkStability", options, [...keys, ...WORK_OPTIONS]);
  checkChoice("method", options.method, KINDS);
  checkCount("maxRefinements", options.maxRefinements ?? 0);
  const budget = new AnalysisBudget(model, options, "maxRegions", options.maxRegions ?? MOST_REGIONS);
  const findings: Findings = { pwa: budget.run(() => asPwa("checkStability", model)), tried: [], warnings: [] };
  const work = new Check(findings, options, budget).run();
  for (;;) {
    const step = budget.attempt(() => work.next());
    if (!step) {
      const interruption = budget.interruption!;
      return new Stability({ ...findings, interruption, reason: budget.describe(interruption).replace("The", "the") });
    }
    if (step.done) {
      budget.report();
      return new Stability({ ...findings, reason: step.value });
    }
    if (budget.isDue) await budget.rest();
  }
}
