import assert from "node:assert/strict";
import { solveQp } from "../../../lib/maths/solver/qp.ts";
import { seeded } from "../../random.ts";

const dot = (a, b) => a.reduce((sum, entry, j) => sum + entry * b[j], 0);

/** Small whole numbers make ties, dependent rows and singular Hessians common. */
function randomProgram(seed) {
  const random = seeded(seed);
  const whole = (most) => Math.floor(random() * (2 * most + 1)) - most;
  const n = 1 + seed % 9;
  const rowsOf = (count) => Array.from({ length: count }, () => Array.from({ length: n }, () => whole(2)));
  const M = rowsOf(Math.floor(random() * (n + 2)));
  const unit = (i, sign) => Array.from({ length: n }, (_, j) => i === j ? sign : 0);
  const box = Array.from({ length: 2 * n }, (_, i) => unit(i >> 1, i % 2 ? 1 : -1));
  const general = rowsOf(Math.floor(random() * 3 * n));
  const H = Array.from({ length: n }, (_, i) => unit(0, 0).map((_, j) => M.reduce((sum, r) => sum + r[i] * r[j], 0)));
  const b = [...general.map(() => 1 + whole(2)), ...box.map(() => 3)];
  return { H, f: rowsOf(1)[0].map((entry) => 5 * entry), A: [...general, ...box], b };
}

Deno.test("solveQp meets the KKT conditions or gives a Farkas proof, whatever the rank and the units", () => {
  const seen = new Set();
  for (let seed = 0; seed < 400; seed++) {
    const { H, f, A, b } = randomProgram(seed);
    const units = f.map((_, j) => seed % 2 ? 10 ** (3 * (j % 5) - 6) / 3 : 1);
    const inUnits = (row) => row.map((entry, j) => entry / units[j]);
    const scaled = { H: H.map((row, i) => inUnits(row).map((h) => h / units[i])), f: inUnits(f), A: A.map(inUnits), b };
    const { status, point, multipliers } = solveQp(scaled, { sizes: units });
    const z = inUnits(point);
    const pull = f.map((_, j) => dot(A.map((row) => row[j]), multipliers));
    seen.add(status);
    assert.ok(multipliers.every((value) => value >= 0), `seed ${seed}`);
    if (status === "infeasible") {
      assert.ok(pull.every((value) => Math.abs(value) < 1e-9) && dot(b, multipliers) < -1e-6, `seed ${seed}`);
      continue;
    }
    assert.equal(status, "optimal", `seed ${seed}`);
    assert.ok(f.every((entry, j) => Math.abs(dot(H[j], z) + entry + pull[j]) < 1e-8), `seed ${seed}`);
    const slacks = A.map((row, i) => b[i] - dot(row, z));
    assert.ok(slacks.every((slack, i) => slack > -1e-9 && slack * multipliers[i] < 1e-8), `seed ${seed}`);
  }
  assert.equal(seen.size, 2);
});

Deno.test("solveQp stops at a cutoff, and tells an unbounded program from an infeasible one", () => {
  assert.equal(solveQp({ H: [[2]], f: [0], A: [[-1]], b: [-3] }, { cutoff: 8 }).status, "cutoff");
  assert.equal(solveQp({ H: [[2, 0], [0, 0]], f: [0, 1], A: [[0, 1]], b: [1] }).status, "unbounded");
  assert.equal(solveQp({ f: [0, 1], A: [[1, 0], [-1, 0]], b: [1, -2] }).status, "infeasible");
});
