// The order in which proofs and witnesses are sought.

import type { AnalysisBudget } from "../../discrete/analysis/arguments.ts";
import { binariesOf } from "../../discrete/analysis/reach/region_finder.ts";
import { type Move, SetDynamics } from "../../discrete/analysis/reach/set_dynamics.ts";
import { nameTruths, valuesOf } from "../../discrete/analysis/sets/pieces.ts";
import { StateSet } from "../../discrete/analysis/sets/state_set.ts";
import type { FlatModel } from "../../discrete/dha/flat.ts";
import { describePoint } from "../../discrete/dha/stepping/point.ts";
import { nameValues } from "../../model/values.ts";
import { countOf } from "../../support/display/view.ts";
import { listNames } from "../../support/suggest.ts";
import { CellGraph, cellsOf, halvesByAxis, preimageOf, touchesOrigin } from "./cells.ts";
import { fixedPoints, Frame, readEquilibrium } from "./equilibrium.ts";
import { LYAPUNOV_KINDS, LyapunovFunction, type LyapunovKind } from "./lyapunov.ts";
import { safeLevel } from "./proof/level.ts";
import { type Certificate, findCommonQuadratic, PiecewiseSearch } from "./proof/search.ts";
import type { Findings } from "./stability.ts";
import { isExpanding } from "./witness/ray.ts";
import { Replayer } from "./witness/replay.ts";
import { WitnessSearch } from "./witness/search.ts";

/** A set whose inner ball is this small beside its cell's is put down to rounding, in a warning. */
const SLIVER = 1e-9;
const MOST_EQUILIBRIA_NAMED = 3;

/** The options of a check, with their defaults filled in. */
interface Request {
  readonly equilibrium: unknown;
  readonly within: unknown;
  readonly method: LyapunovKind | undefined;
  readonly maxRefinements: number;
  readonly maxRegions: number;
  readonly budget: AnalysisBudget;
}

/** Where the model does have an equilibrium, for a user who named another point. */
function otherEquilibria(model: FlatModel, moves: readonly Move[]): string[] {
  const points = fixedPoints(moves).filter((point) => point !== undefined).slice(0, MOST_EQUILIBRIA_NAMED)
    .map(({ truths, reals }) => `(${describePoint(model, valuesOf(model.states, truths, reals))})`);
  return points.length > 0 ? [`The model does stay at ${points.join(" and ")}`] : [];
}

function leavesOnlyBySlivers(graph: CellGraph): boolean {
  return graph.cells.every((cell) =>
    graph.escapesFrom(cell).every((part) =>
      part.isBounded() && cell.polyhedron.isBounded() &&
      part.chebyshevBall().radius <= SLIVER * Math.max(...cell.polyhedron.boundingBox().flat().map(Math.abs))
    )
  );
}

/** Searches for a piecewise function on ever finer cells. `seekWitness` may end that before the first refinement. */
function* seekPiecewise(
  kind: LyapunovKind,
  given: CellGraph,
  { method, maxRefinements, maxRegions, budget }: Request,
  tried: string[],
  seekWitness: () => Generator<void, boolean>,
): Generator<void, Certificate | undefined> {
  const isAffine = kind === "piecewise-affine";
  const search = new PiecewiseSearch(isAffine ? 1 : 2);
  // Where refined quadratic pieces have failed, refined affine ones cost much and hardly ever succeed.
  const most = isAffine && method === undefined ? 0 : maxRefinements;
  let refinements = 0;
  for (let graph = given;;) {
    budget.counts.regions = graph.cells.length;
    const outcome = yield* search.on(graph);
    if ("forms" in outcome) return outcome;
    if (yield* seekWitness()) return undefined;
    const failed = outcome.isTooLarge ? [] : outcome.cells;
    // An affine piece cannot be positive on both sides of the equilibrium, so cuts along the axes come first.
    let finer = isAffine ? graph.refined(failed, halvesByAxis) : undefined;
    if (!finer && refinements < most) {
      finer = graph.refined(failed, graph.partsBySuccessor.bind(graph));
      if (finer) refinements++;
    }
    if (!finer || finer.cells.length > maxRegions) {
      const extent = `on up to ${countOf(graph.cells.length, "cell")}, after ${countOf(refinements, "refinement")}`;
      tried.push(`a ${kind.replace("-", " ")} function ${extent}${outcome.isTooLarge ? ", which is too many" : ""}`);
      return undefined;
    }
    graph = finer;
  }
}

/**
 * Does one check, and gives the reason in case it settles nothing. `findings` is true at every moment, so the work may be
 * interrupted.
 */
export function* examine(findings: Findings, request: Request): Generator<void, string | undefined> {
  const { inputs } = findings.pwa;
  if (inputs.length > 0) {
    return `the model has the ${inputs.length > 1 ? "inputs" : "input"} ${
      listNames(inputs.map(({ name }) => name))
    }. ` +
      "Close the loop first: write the feedback law into the model, or pass law.closedLoop()";
  }
  const dynamics = new SetDynamics(findings.pwa, {}, request.budget);
  const { model, pwa } = dynamics;
  const moves = dynamics.movesFrom(dynamics.insideBounds(dynamics.readStates("within", request.within)));
  const equilibrium = readEquilibrium(model, moves, request.equilibrium);
  const reals = model.states.filter(({ type }) => type === "real");
  findings.equilibrium = { ...nameValues(reals, equilibrium.reals), ...nameTruths(equilibrium.truths, model.states) };
  const domain = moves.map(({ region, polyhedron }) => ({ truths: binariesOf(region, "states"), polyhedron }));
  findings.domain = new StateSet(model, domain);
  if (pwa.exactCounts.singularRegions > 0n) return "an algebraic loop has infinitely many solutions";
  yield;

  const frame = new Frame(moves, equilibrium);
  const graph = new CellGraph(cellsOf(moves, frame));
  request.budget.counts.regions = graph.cells.length;
  findings.boundsInvariant = graph.cells.every((cell) => graph.escapesFrom(cell).length === 0);
  if (!findings.boundsInvariant && leavesOnlyBySlivers(graph)) {
    findings.warnings.push("Only borders or slivers leave the domain in one step, as when coefficients were rounded");
  }
  const overlaps = dynamics.faults("overlaps").map(({ polyhedron }) => preimageOf(polyhedron, frame.original));
  if (overlaps.length > 0) findings.warnings.push("Regions with different results overlap. A proof allows for each");
  yield;

  const witnesses = new WitnessSearch(model, graph, new Replayer(pwa.model, frame), overlaps);
  const central = graph.cells.filter(({ isCentral }) => isCentral);
  const throwing = witnesses.throwingCells(equilibrium);
  if (throwing.length > 0) {
    findings.witness = witnesses.firstStep(throwing);
    if (findings.witness?.kind === "not-an-equilibrium") findings.warnings.push(...otherEquilibria(model, moves));
    return "one of several results at or next to the point moves it";
  }
  if (!central.some(({ polyhedron }) => polyhedron.contains(reals.map(() => 0)))) {
    findings.warnings.push(...otherEquilibria(model, moves));
    return "the point is no equilibrium, since it lies outside the bounds, the constraints or the regions";
  }
  if (central.some((cell) => graph.escapesFrom(cell).some(touchesOrigin))) {
    findings.witness = yield* witnesses.search(false);
    return "states as close to the point as one likes leave the domain in one step";
  }

  // A witness is sought once: at first if one is likely, else when the cheap proofs have failed and before refinement.
  let hasSought = false;
  function* seekWitness(): Generator<void, boolean> {
    if (hasSought) return false;
    hasSought = true;
    findings.witness = yield* witnesses.search(true);
    if (!findings.witness) findings.tried.push("periodic orbits, growing rays and growing functions");
    return findings.witness !== undefined;
  }
  if (central.length === 1 && isExpanding(central[0].map) && (yield* seekWitness())) return undefined;
  for (const kind of request.method ? [request.method] : LYAPUNOV_KINDS) {
    const certificate = kind === "quadratic"
      ? yield* findCommonQuadratic(graph)
      : yield* seekPiecewise(kind, graph, request, findings.tried, seekWitness);
    if (certificate) {
      findings.level = yield* safeLevel(certificate);
      findings.lyapunov = new LyapunovFunction(model, frame, kind, certificate);
    } else if (kind === "quadratic") findings.tried.push("a common quadratic function");
    if (findings.lyapunov || findings.witness) return undefined;
  }
  yield* seekWitness();
  return "no Lyapunov function was found, and no witness against one. For a local result, narrow the domain with `within`";
}
