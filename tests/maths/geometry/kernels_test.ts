// The kernels for sets against the released ones, on seeded input of every degenerate kind. SEEDS=5000 tries more.
import assert from "node:assert/strict";
import process from "node:process";
import { convexHull, Halfspace, Polyhedron } from "../../../lib/maths/geometry/mod.ts";
import { coneOf } from "../../../lib/maths/geometry/sets/conversion/cone.ts";
import { describeByRows } from "../../../lib/maths/geometry/sets/conversion/description.ts";
import { shadowBySupport } from "../../../lib/maths/geometry/sets/conversion/shadow.ts";
import { LinearProgram } from "../../../lib/maths/geometry/kernel/linear_program.ts";
import { Optimizer } from "../../../lib/maths/geometry/sets/measures/optimizer.ts";
import { dot, primitive } from "../../../lib/maths/numeric/integer.ts";
import { LazyVector } from "../../../lib/maths/numeric/lazy_vector.ts";
import { overCommonDenominator, Rational } from "../../../lib/maths/numeric/rational.ts";
import { seeded } from "../../random.ts";
import { CASES, isRight, solve } from "./polytope_cases.ts";
import { KINDS, randomRows } from "./random_rows.ts";
import { generatorsOf } from "./released/double_description.ts";
import { projectRows } from "./released/projection.ts";
import { implies, stackOf, withoutRedundancy } from "./released/redundancy.ts";

const SEEDS = Number(process.env.SEEDS ?? 66);
const LIGHT_KINDS = KINDS.filter((kind) => !["huge", "wild", "scaled"].includes(kind));

/** Most sets hold the origin, so that few are empty. Some have strict rows, and some are flat. */
function randomSet(seed, kinds, dimension, mostRows) {
  const random = seeded(seed);
  const holdsOrigin = random() < 0.8;
  const strictness = random() < 0.5 ? 0.3 : 0;
  const rows = randomRows(random, kinds[seed % kinds.length], dimension, 1 + Math.floor(random() * mostRows))
    .map((row) => new Halfspace(holdsOrigin && row[0] < 0n ? row.map((entry) => -entry) : row, random() < strictness));
  return new Polyhedron(dimension, random() < 0.2 ? [...rows, rows[0].complement.closure] : rows);
}

function assertSameRows(dimension, found, expected, message) {
  for (const [given, implied] of [[found, expected], [expected, found]]) {
    const stack = stackOf(dimension, given);
    assert.ok(!stack || implied.every((row) => implies(stack, row)), message);
  }
  assert.equal(found.length, expected.length, message);
}

Deno.test("every stored polytope case has Qhull's answer", () => {
  assert.equal(CASES.length, 15);
  for (const data of CASES) assert.ok(isRight(data, solve(data)), data.name);
});

Deno.test("the rays and lines of a cone are those of the plain double description", () => {
  for (let seed = 0; seed < SEEDS; seed++) {
    const { ambientDimension, halfspaces } = randomSet(seed, KINDS, seed % 5 + Number(seed % 8 < 2) * 2, 16);
    const width = ambientDimension + 1;
    const vectors = halfspaces.map(({ row }) => LazyVector.of(row, width));
    const rows = vectors.map(({ exact }) => exact);
    const cone = coneOf(width, vectors, ["rows", "vertices"]);
    const expected = generatorsOf(width, rows);
    // A ray is known up to the lines, so it is compared by the values of the rows on it.
    const valuesOn = (ray) => String(primitive(rows.map((row) => dot(row, ray))));
    assert.deepEqual(
      cone.rays.map(({ exact }) => valuesOn(exact)).sort(),
      expected.rays.map(valuesOn).sort(),
      `seed ${seed}`,
    );
    assert.equal(cone.lines.length, expected.lines.length);
    cone.rays.forEach(({ exact }, k) => {
      assert.deepEqual(cone.zeros[k].toSorted(), cone.used.filter((i) => dot(rows[i], exact) === 0n).sort());
    });
  }
});

Deno.test("hulls of lattice points have the facets of the plain double description", () => {
  for (let seed = 0; seed < SEEDS / 8; seed++) {
    const random = seeded(seed);
    const dimension = 2 + seed % 5;
    const lattice = Array.from(
      { length: 30 },
      () => Array.from({ length: dimension }, () => Math.floor(random() * (2 + seed % 3))),
    );
    const { lines, rays } = generatorsOf(dimension + 1, lattice.map((point) => [1, ...point].map(BigInt)));
    if (lines.length > 0) continue;
    // In tenths, far from the origin, every tie is one that doubles miss.
    const hull = convexHull(lattice.map((point) => point.map((x) => (x + 10000) / 10)));
    const moved = rays.map(([b, ...a]) =>
      new Halfspace([b - 10000n * a.reduce((x, y) => x + y), ...a.map((x) => 10n * x)], false)
    );
    assert.deepEqual(hull.halfspaces.map(({ key }) => key).sort(), moved.map(({ key }) => key).sort(), `seed ${seed}`);
    assert.deepEqual(hull.exactVertices(), new Polyhedron(dimension, moved).exactVertices());
  }
});

Deno.test("hulls and sums of doubles are exact where rounding nearly ties them, at any scale", () => {
  const keysOf = (rows) => rows.map(({ key }) => key).sort();
  for (let seed = 0; seed < SEEDS / 6; seed++) {
    const random = seeded(seed);
    const dimension = 2 + seed % 2;
    const vector = (entry) => Array.from({ length: dimension }, entry);
    const turn = vector(() => vector(random));
    const scales = vector(() =>
      [1, 1, 1, 1e-9, 1e20, 1e-118, 1e118, 1e-310, 1e300][Math.floor(random() * (1 + seed % 9))]
    );
    const [p, q] = [0, 1].map(() =>
      Array.from({ length: 7 }, () => vector(() => Math.floor(random() * 3)))
        .map((point) => turn.map((row, i) => scales[i] * row.reduce((sum, x, j) => sum + x * point[j], 0)))
    );
    const sums = p.flatMap((a) => q.map((b) => a.map((x, j) => Rational.from(x).add(Rational.from(b[j])))));
    for (const [points, found] of [[p, convexHull(p)], [sums, convexHull(p).minkowskiSum(convexHull(q))]]) {
      const rows = points.map((point) => overCommonDenominator([1, ...point].map(Rational.from)).integers);
      const { lines, rays } = generatorsOf(dimension + 1, rows);
      if (lines.length > 0) continue;
      assert.deepEqual(keysOf(found.halfspaces), keysOf(rays.map((ray) => new Halfspace(ray, false))), `seed ${seed}`);
    }
  }
});

Deno.test("minimal keeps as many rows as linear programs do, in few dimensions and in many", () => {
  for (let seed = 0; seed < SEEDS; seed++) {
    const dimension = seed % 11;
    const set = randomSet(seed, dimension < 4 ? KINDS : LIGHT_KINDS, dimension, 32);
    if (dimension < 6) {
      assertSameRows(
        dimension,
        describeByRows(dimension, set.halfspaces).halfspaces,
        set.minimal().halfspaces,
        `seed ${seed}`,
      );
    }
    assertSameRows(dimension, set.minimal().halfspaces, withoutRedundancy(dimension, set.halfspaces), `seed ${seed}`);
    assert.equal(set.dimension, stackOf(dimension, set.halfspaces)?.dimension ?? -1);
  }
});

Deno.test("a projection is that of Fourier-Motzkin elimination, strict faces included", () => {
  for (let seed = 0; seed < SEEDS; seed++) {
    const dimension = 2 + seed % 4;
    const set = randomSet(seed, dimension < 4 ? KINDS.slice(0, 7) : LIGHT_KINDS, dimension, 14);
    const keep = [1, 0, 3, 2].filter((j) => j < dimension).slice(0, 1 + seed % 3);
    const expected = projectRows(dimension, set.halfspaces, keep);
    const shadow = set.project(keep);
    assertSameRows(keep.length, shadow.halfspaces, expected, `seed ${seed}`);
    assert.equal(shadow.dimension, stackOf(keep.length, expected)?.dimension ?? -1);
    if (shadow.isEmpty()) continue;
    const closure = shadowBySupport(dimension, set.halfspaces, [0, ...keep.map((j) => j + 1)]).halfspaces;
    assertSameRows(
      keep.length,
      closure,
      withoutRedundancy(keep.length, expected.map((row) => row.closure)),
      `seed ${seed}`,
    );
  }
});

Deno.test("linear programs that start from a guess in doubles end where the plain ones do", () => {
  for (let seed = 0; seed < SEEDS / 6; seed++) {
    const random = seeded(seed);
    const rows = randomRows(random, LIGHT_KINDS[seed % 5], 8, 24 + seed % 20);
    const halfspaces = rows.map((row) => new Halfspace(row[0] < 0n ? row.map((entry) => -entry) : row, false));
    // One optimizer for all, so that later programs start from the vertices of earlier ones.
    const optimizer = new Optimizer(8, halfspaces);
    const [first] = randomRows(random, "small", 8, 1);
    for (const objective of [rows[0], first, first.map((entry, j) => 4n * entry + BigInt(j % 2)), first]) {
      const best = new LinearProgram(8, halfspaces).maximizer(objective);
      const plain = best[0] === 0n ? undefined : Rational.of(dot(objective, best), best[0]);
      assert.deepEqual(optimizer.maximum(objective), plain);
    }
  }
});

Deno.test("a shadow from many dimensions keeps its strict faces", () => {
  for (let seed = 0; seed < SEEDS / 30; seed++) {
    const random = seeded(seed);
    // A zonotope: the image of a half-open cube. Its generators are added one by one as the check.
    const generators = Array.from({ length: 16 }, () => [0, 1].map(() => Math.floor(random() * 7) - 3));
    const segments = generators.map(() =>
      Polyhedron.from({ A: [[1], [-1]], b: [1, 0], strict: [random() < 0.15, false] })
    );
    const cube = new Polyhedron(
      16,
      segments.flatMap(({ halfspaces }, j) =>
        halfspaces.map(({ row, strict }) => new Halfspace([row[0], ...Array(j).fill(0n), row[1]], strict))
      ),
    );
    const sum = segments.map((segment, j) => segment.affineMap(generators[j].map((x) => [x]))).reduce((p, q) =>
      p.minkowskiSum(q)
    );
    assert.ok(cube.affineMap([0, 1].map((i) => generators.map((g) => g[i]))).equals(sum), `seed ${seed}`);
  }
});
