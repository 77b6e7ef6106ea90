// The optimum by trying every sequence of regions, with exact sets and with no MLD form, big M or HiGHS.

import assert from "node:assert/strict";
import { solveQp } from "../../../lib/maths/solver/qp.ts";
import { Polyhedron, Rational, toPwa } from "../../../mod.ts";

const { ZERO, ONE } = Rational;

const dot = (a, b) => a.reduce((sum, entry, j) => sum + entry * b[j], 0);

/** The least sum of squares where each row is at least 0. The solver's answer counts only through its KKT conditions. */
function leastSquares(squares, rows, size) {
  const [M, G] = [squares, rows].map((all) =>
    all.map((row) => row.slice(0, 1 + size).map((entry) => entry.toNumber()))
  );
  const unknowns = Array.from({ length: size }, (_, j) => j + 1);
  const product = (i, j) => 2 * M.reduce((sum, row) => sum + row[i] * row[j], 0);
  const H = unknowns.map((i) => unknowns.map((j) => product(i, j)));
  const A = G.map((row) => row.slice(1).map((entry) => -entry));
  const { point, multipliers } = solveQp({ H, f: unknowns.map((i) => product(i, 0)), A, b: G.map(([b]) => b) });
  const z = [1, ...point];
  G.forEach((row, i) => assert.ok(dot(row, z) > -1e-8 && multipliers[i] >= 0 && multipliers[i] * dot(row, z) < 1e-7));
  for (const j of unknowns) {
    const gradient = 2 * M.reduce((sum, row) => sum + row[j] * dot(row, z), 0);
    assert.ok(Math.abs(gradient - dot(G.map((row) => row[j]), multipliers)) < 1e-6);
  }
  return M.reduce((sum, row) => sum + dot(row, z) ** 2, 0);
}

/** The infimum of the cost with unit weights on states, inputs, the output and the last state. Infinite if no plan. */
export function bruteForce(model, state, { horizon, norm, inputWeight = 1 }) {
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
    if (norm === 2) return leastSquares(vectors.flat(), rows.map(({ row }) => row), horizon);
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
      return search(step + 1, next, region.boolNext, all, [
        ...vectors,
        x,
        [unit(1 + step, Rational.from(inputWeight))],
        results.slice(x.length),
      ]);
    }));
  }

  const flags = Object.fromEntries(Object.entries(state).filter(([, value]) => typeof value === "boolean"));
  return search(0, reals.map(({ name }) => unit(0, Rational.from(state[name]))), flags, [], []);
}
