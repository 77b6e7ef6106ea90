// The rule that the first active mode wins, for models whose regions are closed, as in MPT.

import type { Expr } from "../../../maths/expr/ast.ts";
import { formatFormula } from "../../../maths/expr/format.ts";
import type { DhaSource, SourceMode, SourceSelector } from "../source.ts";

function ordered(selector: SourceSelector): SourceSelector {
  if (selector.isOrdered) return selector;
  const exclusions = selector.modes.map(({ condition }): Expr => ({ kind: "not", args: [condition.expr] }));
  const modes = selector.modes.map((mode, k): SourceMode => {
    if (k === 0) return mode;
    const { expr, place } = mode.condition;
    const formula = `${place.formula ?? formatFormula(expr)}, and no earlier mode`;
    return {
      ...mode,
      condition: { expr: { kind: "and", args: [expr, ...exclusions.slice(0, k)] }, place: { ...place, formula } },
    };
  });
  return { ...selector, modes, isOrdered: true };
}

/** The source in which each mode holds only where no earlier mode of its block does. */
export function withFirstModeWinning(source: DhaSource): DhaSource {
  return { ...source, selectors: source.selectors.map(ordered) };
}

/** The modes with their conditions as they were written, before earlier modes were excluded from them. */
export function modesAsWritten({ modes, isOrdered }: SourceSelector): readonly SourceMode[] {
  return modes.map((mode, k) => {
    const { expr, place } = mode.condition;
    return isOrdered && k > 0 && expr.kind === "and" ? { ...mode, condition: { expr: expr.args[0], place } } : mode;
  });
}
