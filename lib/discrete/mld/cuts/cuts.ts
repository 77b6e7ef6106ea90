// Cuts: inequalities over binaries and events that every feasible mode meets (Section 5.3 of Geyer, Torrisi and
// Morari).

import {
  constantLinear,
  linearKey,
  scaleLinear,
  signalLinear,
  subtractLinear,
  sumLinear,
} from "../../dha/lowering/algebra.ts";
import type { FlatModel, Linear } from "../../dha/flat.ts";
import { discreteSignals, type Labelled } from "../../dha/stepping/mode_names.ts";
import { Budget, checkpoint, type WorkOptions } from "../../../support/budget.ts";
import { convexHull } from "../../../maths/geometry/sets/hull.ts";
import { Rational } from "../../../maths/numeric/rational.ts";
import type { PwaOptions } from "../../pwa/enumeration/enumerator.ts";
import { forbiddenCubes } from "./normal_form.ts";
import { factorize, feasiblePatterns, type Patterns, project } from "./patterns.ts";
import { DEFAULT_SECONDS } from "../encoding/open_model.ts";
import { negation, ONE, ZERO } from "../encoding/program.ts";
import { twoSteps } from "./two_steps.ts";

/** `symbolic` gives the clauses of a minimised normal form, `geometric` the facets of the convex hull. */
export type CutMethod = "symbolic" | "geometric";

/** Cuts, each a formula over Boolean signals that is at least 0. */
export interface Cuts {
  /** The independent groups of feasible patterns. */
  readonly groups: readonly Patterns[];
  readonly withinStep: readonly Linear[];
  /** Signal `s` of the second step is `s + model.signals.length`. */
  readonly acrossSteps: readonly Linear[];
}

/** How to find cuts. */
export interface CutRequest extends WorkOptions, Pick<PwaOptions, "flatRegions"> {
  readonly method: CutMethod;
  readonly acrossSteps?: boolean;
}

/** The signals that cuts are written over: Boolean states and inputs, then events. */
export function cutVariables(model: FlatModel): Labelled[] {
  const { binaries, thresholds } = discreteSignals(model);
  return [...binaries, ...thresholds];
}

function clausesOf({ signals, points }: Patterns): Linear[] {
  return forbiddenCubes(points, signals.length, checkpoint).map((cube) => {
    const literals = [...cube].map(([j, value]) =>
      value ? negation(signalLinear(signals[j])) : signalLinear(signals[j])
    );
    return subtractLinear(sumLinear(literals), ONE);
  });
}

function facetsOf({ signals, points }: Patterns): Linear[] {
  if (points.length === 2 ** signals.length) return [];
  return convexHull(points).halfspaces.map(({ row: [constant, ...slopes] }) =>
    sumLinear([
      constantLinear(Rational.of(constant)),
      ...slopes.map((slope, j) => scaleLinear(signalLinear(signals[j]), Rational.of(slope))),
    ])
  );
}

/** Whether some 0/1 point breaks the inequality: the faces of the unit cube are no cuts. */
function cutsTheCube({ constant, terms }: Linear): boolean {
  return terms.reduce((least, { coefficient }) => coefficient.sign < 0 ? least.add(coefficient) : least, constant)
    .sign < 0;
}

/**
 * The patterns of two steps seldom factor, and their hull is out of reach. So each group of the first step is taken
 * with each group of the second.
 */
function pairsAcross(model: FlatModel, groups: readonly Patterns[], options: PwaOptions): Patterns[] {
  const count = model.signals.length;
  const first = groups.map(({ signals }) => signals);
  const second = first.map((signals) => signals.map((signal) => signal + count));
  return feasiblePatterns(twoSteps(model), options, new Set([...first, ...second].flat())).flatMap((part) => {
    const inPart = (all: readonly (readonly number[])[]): number[][] =>
      all.map((signals) => signals.filter((signal) => part.signals.includes(signal))).filter(({ length }) =>
        length > 0
      );
    if (part.points.length === 0) return [];
    return inPart(first).flatMap((now) =>
      inPart(second).flatMap((next) => factorize(project(part, [...now, ...next])))
    );
  });
}

/** Enumerates the modes of a model, and gives the cuts that they allow. */
export function findCuts(model: FlatModel, { method, acrossSteps, ...limits }: CutRequest): Cuts {
  const { timeLimit = DEFAULT_SECONDS, signal, onProgress, flatRegions } = limits;
  const budget = new Budget({ timeLimit, signal, onProgress }, {}, model.name);
  let present: Patterns | undefined;
  const cutsOf = (group: Patterns): Linear[] => {
    present = group;
    const cuts = (method === "symbolic" ? clausesOf(group) : facetsOf(group)).filter(cutsTheCube);
    present = undefined;
    return cuts;
  };
  const found = budget.attempt(() => cutsFrom(model, cutsOf, acrossSteps, { flatRegions }));
  if (found) return found;
  signal?.throwIfAborted();
  const subject = present ? `${present.points.length} modes over ${present.signals.length} binaries` : model.name;
  return budget.stop(
    `The ${method} cuts for ${subject} take more than ${timeLimit} s`,
    `Raise the time limit${present && method === "geometric" ? ", or use symbolic cuts" : ""}`,
    "timeLimit",
  );
}

function cutsFrom(
  model: FlatModel,
  cutsOf: (group: Patterns) => Linear[],
  acrossSteps: boolean | undefined,
  options: PwaOptions,
): Cuts {
  const parts = feasiblePatterns(model, options, new Set(cutVariables(model).map((v) => v.signal)));
  if (parts.some(({ points }) => points.length === 0)) {
    const groups = [{ signals: parts.flatMap(({ signals }) => signals), points: [] }];
    return { groups, withinStep: [subtractLinear(ZERO, ONE)], acrossSteps: [] };
  }
  const groups = parts.flatMap(factorize);
  const count = model.signals.length;
  const joinsSteps = ({ terms }: Linear): boolean => terms[0].signal < count && terms.at(-1)!.signal >= count;
  const across = acrossSteps ? pairsAcross(model, groups, options).flatMap(cutsOf) : [];
  // What the second step cannot reach holds from step 1 on, and what has no successor holds until the last but one.
  const withinStep = groups.flatMap(cutsOf);
  const known = new Set(withinStep.map(linearKey));
  const asFirstStep = ({ constant, terms }: Linear): Linear => (
    { constant, terms: terms.map((term) => ({ ...term, signal: term.signal % count })) }
  );
  const fresh = across.filter((cut) => joinsSteps(cut) || !known.has(linearKey(asFirstStep(cut))));
  return { groups, withinStep, acrossSteps: [...new Map(fresh.map((cut) => [linearKey(cut), cut])).values()] };
}
