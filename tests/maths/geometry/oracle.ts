// Plain BigInt oracles. Fourier-Motzkin elimination shares no code with the kernel, but only suits small problems.
import { ExactCell } from "../../../lib/maths/geometry/kernel/exact_cell.ts";
import { Halfspace } from "../../../lib/maths/geometry/halfspace.ts";
import { primitive } from "../../../lib/maths/numeric/integer.ts";

/** `row·(1, z) >= 0`, or `> 0`. */
export interface Inequality {
  readonly row: readonly bigint[];
  readonly strict: boolean;
}

/** Whether the inequalities have a common point. */
export function feasible(system: readonly Inequality[]): boolean {
  const width = Math.max(1, ...system.map(({ row }) => row.length));
  let rows = system.map(({ row, strict }) => ({ row: Array.from({ length: width }, (_, i) => row[i] ?? 0n), strict }));
  for (let k = width - 1; k > 0; k--) {
    const next = rows.filter(({ row }) => row[k] === 0n);
    for (const low of rows.filter(({ row }) => row[k] > 0n)) {
      for (const high of rows.filter(({ row }) => row[k] < 0n)) {
        const row = low.row.map((entry, i) => high.row[i] * low.row[k] - entry * high.row[k]);
        next.push({ row: k > 1 ? [...primitive(row)] : row, strict: low.strict || high.strict });
      }
    }
    rows = k > 1 ? [...new Map(next.map((item) => [`${item.row}${item.strict}`, item])).values()] : next;
  }
  return rows.every(({ row, strict }) => strict ? row[0] > 0n : row[0] >= 0n);
}

/** `feasible` for larger problems, by the BigInt simplex method, which the tests hold against `feasible`. */
export function bySimplex(dimension: number): typeof feasible {
  return (system) =>
    ExactCell.wholeSpace(dimension).intersect(system.map(({ row, strict }) => new Halfspace(row, strict))) !==
      undefined;
}

/** The opposite inequality. */
export function negated({ row, strict }: Inequality): Inequality {
  return { row: row.map((entry) => -entry), strict: !strict };
}

/** Whether the row is zero on the whole solution set. */
export function vanishes(system: readonly Inequality[], row: readonly bigint[]): boolean {
  return !feasible([...system, { row, strict: true }]) && !feasible([...system, negated({ row, strict: false })]);
}

/** The dimension of the solution set: each coordinate that is not yet determined adds one. */
export function dimensionOf(system: readonly Inequality[], ambientDimension: number): number {
  if (!feasible(system)) return -1;
  let rows = system.filter(({ row }) => vanishes(system, row)).map(({ row }) => row), rank = 0;
  for (let k = 1; k <= ambientDimension; k++) {
    const pivot = rows.find((row) => row[k]);
    if (!pivot) continue;
    rank++;
    rows = rows.map((row) =>
      Array.from(
        { length: ambientDimension + 1 },
        (_, i) => (row[i] ?? 0n) * pivot[k] - (pivot[i] ?? 0n) * (row[k] ?? 0n),
      )
    );
  }
  return ambientDimension - rank;
}

/** The markings of the cells that are full-dimensional in the domain. `planes` are the "-" sides. */
export function markings(
  planes: readonly Inequality[],
  domain: readonly Inequality[],
  isFeasible = feasible,
): string[] {
  if (!isFeasible(domain)) return [];
  const isZero = (row: readonly bigint[]) =>
    !isFeasible([...domain, { row, strict: true }]) && !isFeasible([...domain, negated({ row, strict: false })]);
  const onPlane = planes.map(({ row }) => isZero(row));
  const search = (system: readonly Inequality[], marking: string): string[] => {
    if (!isFeasible(system)) return [];
    if (marking.length === planes.length) return [marking];
    if (onPlane[marking.length]) return search(system, `${marking}-`);
    const { row } = planes[marking.length];
    return [
      ...search([...system, negated({ row, strict: false })], `${marking}+`),
      ...search([...system, { row, strict: true }], `${marking}-`),
    ];
  };
  return search(domain, "");
}
