import assert from "node:assert/strict";
import { dominantAxis, spectralRadius } from "../../../lib/maths/numeric/eigenvalues.ts";

Deno.test("spectralRadius copes with complex, defective and badly scaled matrices", () => {
  const cases = [
    [[[-3]], 3],
    [[[3, -4], [4, 3]], 5],
    [[[0, 1], [-1e12, 0]], 1e6],
    [[[0, 1], [0, 0]], 0],
    [[[-2, 1e6], [0, -2]], 2],
    [[[1e-200, 0], [0, -2e-200]], 2e-200],
    [[[0, 1, 0], [0, 0, 1], [-6, -11, -6]], 3],
    [[[0, 1, 0], [0, 0, 1], [-1, -3, -3]], 1, 1e-2],
  ];
  for (const [matrix, radius, within = 1e-9] of cases) {
    assert.ok(Math.abs(spectralRadius(matrix) - radius) <= within * radius, `${matrix}: ${spectralRadius(matrix)}`);
  }
});

Deno.test("dominantAxis gives an eigenvector, also of a saddle whose eigenvalues are equally large", () => {
  for (const [matrix, sizes] of [[[[0, 1], [1, 0]], [0.5, 0.5]], [[[-4, 2], [2, -1]], [0.8, 0.2]]]) {
    dominantAxis(matrix).forEach((entry, i) => assert.ok(Math.abs(entry ** 2 - sizes[i]) < 1e-9));
  }
});
