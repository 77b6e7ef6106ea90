// From a model as it was written to convex pieces with exact affine flows. The discrete-time machinery does the work:
// what it calls the next state is the derivative here.

import { Dha } from "../../discrete/dha/dha.ts";
import type { DhaSource, SourceSelector } from "../../discrete/dha/source.ts";
import type { Located } from "../../model/source.ts";
import { ModelError, NotAffineError } from "../../support/errors.ts";
import { joinExprs, namesIn } from "../../maths/expr/ast.ts";
import type { Polyhedron } from "../../maths/geometry/sets/polyhedron.ts";
import { mergeConvex } from "../../maths/geometry/sets/joining.ts";
import type { Affine } from "../../maths/geometry/affine.ts";
import { pwaFromModes } from "../../discrete/pwa/given/given.ts";
import { groupBy } from "../../support/collections.ts";
import { liftChoices } from "./choices.ts";

/** A convex part of a region, with no regard to the bounds. */
export interface RegionPart {
  /** The region's name, with a number after it if the region has several flows. */
  readonly name: string;
  readonly polyhedron: Polyhedron;
  /** The derivatives and then the outputs. */
  readonly results: readonly Affine[];
}

/** The source with at least one region, and with each product affine wherever its signs and conditions are settled. */
function prepared(source: DhaSource): DhaSource {
  const variables = new Set(source.signals.map(({ name }) => name));
  const lifted = <L extends Located>(formula: L): L => ({ ...formula, expr: liftChoices(formula.expr, variables) });
  const everywhere = { expr: joinExprs("and", []), place: { block: source.name } };
  const { modes }: Pick<SourceSelector, "modes"> = source.selectors[0] ??
    { modes: [{ name: "1", condition: everywhere, assignments: [] }] };
  return {
    ...source,
    signals: source.signals.map((signal) => ({
      ...signal,
      definition: signal.definition && lifted(signal.definition),
    })),
    selectors: [{
      block: source.name,
      modes: modes.map(({ name, condition, assignments }) => (
        { name, condition: lifted(condition), assignments: assignments.map(lifted) }
      )),
    }],
  };
}

function checkFlowsAreGiven({ name: block, signals, selectors }: DhaSource): void {
  const states = signals.filter(({ role }) => role === "state");
  if (states.length === 0) throw new ModelError("The model has no state", { place: { block }, hint: "Add .state(…)" });
  for (const { name, place } of states.filter(({ definition }) => !definition)) {
    const silent = selectors[0].modes.find(({ assignments }) => !assignments.some(({ target }) => target === name));
    if (!silent) continue;
    throw new ModelError(`The state "${name}" has no flow`, {
      place: { ...place, ...silent.condition.place },
      hint: `Give its derivative in every region, or once in .always({ ${name}: … })`,
    });
  }
}

/** Refuses the time in a formula, and names the two ways to bring it in. */
function checkTimeIsDeclared({ signals, parameters, selectors }: DhaSource): void {
  if ([...signals, ...parameters].some(({ name }) => name === "t")) return;
  const formulas = [
    ...signals.flatMap(({ definition }) => definition ?? []),
    ...selectors[0].modes.flatMap(({ condition, assignments }) => [condition, ...assignments]),
  ];
  const timed = formulas.find(({ expr }) => namesIn(expr).has("t"));
  if (!timed) return;
  throw new ModelError("A continuous-time PWA system cannot read the time t itself", {
    place: timed.place,
    hint: 'Declare .input("u") for the term, and simulate with input: { u: "sin(t)" }, or any formula in t. ' +
      'Or add a clock: .state("t").always({ t: 1 })',
  });
}

/** The model with its formulas checked and its parameters folded in. */
export function checkedModel(source: DhaSource): Dha {
  const complete = prepared(source);
  checkFlowsAreGiven(complete);
  checkTimeIsDeclared(complete);
  try {
    return new Dha(complete);
  } catch (error) {
    if (!(error instanceof NotAffineError)) throw error;
    throw new ModelError(error.reason, {
      place: error.place,
      hint: "Flows and regions must be affine in the states and inputs. Use automaton for a nonlinear system",
    });
  }
}

/** The parts of all regions. A region without interior has none, since it cannot affect a Filippov solution. */
export function partsOf({ source }: Dha): RegionPart[] {
  const signals = source.signals.map((signal) => ({ ...signal, lower: undefined, upper: undefined }));
  const { regions } = pwaFromModes(new Dha({ ...source, signals }));
  const byName = groupBy(regions, ({ modes }) => Object.values(modes)[0]);
  return [...byName].flatMap(([name, ofRegion]) => {
    const byFlow = [...groupBy(ofRegion, ({ dynamicsKey }) => dynamicsKey).values()];
    const names = byFlow.length > 1 ? byFlow.map((_, index) => `${name}.${index + 1}`) : [name];
    const taken = names.find((part) => part !== name && byName.has(part));
    if (taken !== undefined) {
      throw new ModelError(`Region ${name} has several flows, and needs the name "${taken}" for one of them`, {
        place: { block: source.name, item: `region ${taken}` },
        hint: "Give this region another name",
      });
    }
    return byFlow.flatMap((alike, index) =>
      mergeConvex(alike.map(({ polyhedron }) => polyhedron)).map((polyhedron) => ({
        name: names[index],
        polyhedron: polyhedron.minimal(),
        results: alike[0].results as Affine[],
      }))
    );
  });
}
