// The optimum by trying every sequence of regions, in exact arithmetic and with no MLD form, big M or HiGHS.

import { Polyhedron, Rational, toPwa } from "../../../mod.ts";

const { ZERO, ONE } = Rational;

/** The infimum of the cost with unit weights on states, inputs, the output and the last state. Infinite if no plan. */
export function bruteForce(model, state, { horizon, norm }) {
  const pwa = toPwa(model), regions = [...pwa.regions, ...pwa.flatRegions];
  const reals = model.states.filter(({ type }) => type === "real");
  const width = 1 + horizon + (horizon + 1) * (reals.length + 2);
  // A formula is its constant, then its coefficients of the inputs and of one bound for each norm.
  const unit = (j, value = ONE) => Array.from({ length: width }, (_, i) => i === j ? value : ZERO);
  const combine = (weights, parts) =>
    unit(0).map((_, j) => parts.reduce((sum, part, i) => sum.add(part[j].mul(weights[i] ?? ZERO)), ZERO));
  const minus = (a, b) => combine([ONE, ONE.neg()], [a, b]);
  const setOf = (rows) =>
    Polyhedron.from({
      A: rows.map(({ row }) => row.slice(1).map((entry) => entry.neg())),
      b: rows.map(({ row }) => row[0]),
      strict: rows.map(({ strict = false }) => strict),
    });
  const withinBounds = (x) =>
    reals.flatMap((
      { lower, upper },
      i,
    ) => [{ row: minus(x[i], unit(0, lower)) }, { row: minus(unit(0, upper), x[i]) }]);

  function least(rows, vectors) {
    const groups = norm === 1 ? vectors.flat().map((entry) => [entry]) : vectors;
    const sizes = groups.map((_, i) => unit(1 + horizon + i));
    const above = groups.flatMap((group, i) =>
      group.flatMap((entry) => [{ row: minus(sizes[i], entry) }, { row: combine([ONE, ONE], [sizes[i], entry]) }])
    );
    return setOf([...rows, ...above]).range(combine(sizes.map(() => ONE), sizes).slice(1)).min.toNumber();
  }

  function search(step, x, flags, rows, vectors) {
    if (step === horizon) return least(rows, [...vectors, x]);
    const u = unit(1 + step), point = [unit(0), ...x, u];
    const at = ({ row, denominator = 1n }) => combine(row.map((entry) => Rational.of(entry, denominator)), point);
    return Math.min(...regions.map((region) => {
      if (Object.entries(flags).some(([name, value]) => region.binaries[name] !== value)) return Infinity;
      const results = region.results.filter((result) => typeof result !== "boolean").map(at);
      const next = results.slice(0, x.length);
      const inside = region.polyhedron.halfspaces.map((side) => ({ row: at(side), strict: side.strict }));
      const all = [...rows, ...inside, ...withinBounds(next)];
      if (setOf(all).isEmpty()) return Infinity;
      return search(step + 1, next, region.boolNext, all, [...vectors, x, [u], results.slice(x.length)]);
    }));
  }

  const flags = Object.fromEntries(Object.entries(state).filter(([, value]) => typeof value === "boolean"));
  return search(0, reals.map(({ name }) => unit(0, Rational.from(state[name]))), flags, [], []);
}
