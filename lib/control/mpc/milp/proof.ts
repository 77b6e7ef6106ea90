// A solver cannot tell a set that is only a boundary from one that is merely thin. Exact arithmetic can.

import { constantLinear, negateLinear, signalLinear, subtractLinear } from "../../../discrete/dha/lowering/algebra.ts";
import type { Linear } from "../../../discrete/dha/flat.ts";
import { Polyhedron } from "../../../maths/geometry/sets/polyhedron.ts";
import { type Column, substitute } from "../../../discrete/mld/encoding/program.ts";
import { halfspaceOf } from "../../../discrete/mld/encoding/regions.ts";

/** A formula over real columns that is at least 0, above 0 if it is `open`, or 0 if it is an equation. */
export interface ExactRow {
  readonly exact: Linear;
  readonly equation?: boolean;
  /** Whether the replay tests it, and whether strictly. */
  readonly edge?: "open" | "closed";
}

/** Whether some point within the ranges of the columns meets all these rows. */
export function canHold(rows: readonly ExactRow[], columns: readonly Column[]): boolean {
  const used = [...new Set(rows.flatMap(({ exact }) => exact.terms.map(({ signal }) => signal)))];
  const side = (value: Linear, strict = false) =>
    halfspaceOf(substitute(value, (j) => signalLinear(used.indexOf(j))), used.length, strict);
  const ranges = used.flatMap((j) => {
    const { lower, upper } = columns[j].range;
    return [
      ...(lower ? [side(subtractLinear(signalLinear(j), constantLinear(lower)))] : []),
      ...(upper ? [side(subtractLinear(constantLinear(upper), signalLinear(j)))] : []),
    ];
  });
  const sides = rows.flatMap(({ exact, equation, edge }) =>
    equation ? [side(exact), side(negateLinear(exact))] : [side(exact, edge === "open")]
  );
  return !new Polyhedron(used.length, [...sides, ...ranges]).isEmpty();
}
