import { Dha } from "../dha/dha.ts";
import type { FlatModel } from "../dha/flat.ts";
import type { Port } from "../../model/ports.ts";
import type { SourceSelector } from "../dha/source.ts";
import type { Located, SourceSignal } from "../../model/source.ts";
import { ModelError } from "../../support/errors.ts";
import { type Expr, joinExprs, numberExpr } from "../../maths/expr/ast.ts";
import { Polyhedron } from "../../maths/geometry/sets/polyhedron.ts";
import { halfspaceExpr, literalExpr, resultExpr } from "./formulas.ts";
import type { Factor } from "./enumeration/factor.ts";
import type { Leaf, Part } from "./tree.ts";

function conditionOf(model: FlatModel, factor: Factor, names: readonly string[], leaf: Leaf): Expr {
  const binaries = factor.binaries.flatMap((signal, i) =>
    leaf.discrete[i] < 0 ? [] : [literalExpr(model.signals[signal].name, leaf.discrete[i])]
  );
  const bounds = new Set(factor.bounds.map(({ key }) => key));
  const faces = new Polyhedron(names.length, leaf.branch.path()).minimal().halfspaces.filter(({ key }) =>
    !bounds.has(key)
  );
  return joinExprs("and", [...binaries, ...faces.map((face) => halfspaceExpr(face, names))]);
}

/** An automaton with a selector for each part that switches, and a mode for each of its leaves. */
export function dhaFromParts(model: FlatModel, parts: readonly Part[]): Dha {
  const place = { block: model.name };
  const at = (expr: Expr): Located => ({ expr, place });
  const targets = [...model.states, ...model.outputs].map(({ fullName }) => fullName);
  const selectors: SourceSelector[] = [];
  const constraints: Located[] = [];
  const definitions = new Map<string, Located>();
  for (const { factor, leaves, findGaps } of parts) {
    const singular = leaves.find(({ fault }) => fault);
    if (singular) {
      throw new ModelError(`No piecewise affine automaton is equivalent, since ${singular.fault!.reason}`, {
        place,
        hint: "checkWellPosed shows where",
      });
    }
    const names = factor.variableSignals.map((signal) => model.signals[signal].name);
    const gaps = findGaps(() => {});
    const conditions = [...leaves, ...gaps].map((leaf) => conditionOf(model, factor, names, leaf));
    // What the constraints excluded must not turn into a gap, and a gap must stay one.
    if (factor.constraints.length > 0) constraints.push(at(joinExprs("or", conditions)));
    const modes = leaves.map(({ results }, i) => ({
      name: String(i + 1),
      condition: at(conditions[i]),
      assignments: results.map((result, j) => ({
        ...at(resultExpr(result, names)),
        target: targets[factor.results[j]],
      })),
    }));
    if (modes.length === 1 && gaps.length === 0) {
      for (const { target, expr } of modes[0].assignments) definitions.set(target, at(expr));
      continue;
    }
    if (modes.length === 0) {
      // With no region there is no step, but each result still needs a formula.
      const assignments = factor.resultSignals.map((signal, j) => (
        {
          ...at(model.signals[signal].type === "real" ? numberExpr(0) : joinExprs("or", [])),
          target: targets[factor.results[j]],
        }
      ));
      modes.push({ name: "1", condition: at(joinExprs("or", [])), assignments });
    }
    selectors.push({ block: selectors.length === 0 ? model.name : `${model.name}_${selectors.length + 1}`, modes });
  }
  const declare = (role: SourceSignal["role"]) => ({ fullName: name, type, lower, upper }: Port): SourceSignal => (
    {
      name,
      type,
      role,
      place,
      lower: lower && numberExpr(lower),
      upper: upper && numberExpr(upper),
      definition: definitions.get(name),
    }
  );
  const signals = [
    ...model.states.map(declare("state")),
    ...model.inputs.map(declare("input")),
    ...model.outputs.map(declare("output")),
  ];
  return new Dha({ name: model.name, parameters: [], signals, selectors, constraints, blocks: [], warnings: [] });
}
