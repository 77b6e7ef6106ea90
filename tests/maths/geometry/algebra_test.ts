// Closed forms, and the laws that tie the operations on sets together.
import assert from "node:assert/strict";
import { convexHull, dha, forwardReach, Halfspace, plotPolyhedra, Polyhedron, PolyUnion, toPwa } from "../../../mod.ts";
import { Rational } from "../../../lib/maths/numeric/rational.ts";
import { seeded } from "../../random.ts";
import * as oracle from "./oracle.ts";
import { randomRows } from "./random_rows.ts";

const box = (...ends) => Polyhedron.from({ box: ends });
const cube = (dimension, low, high) => box(...Array(dimension).fill([low, high]));
const unitRows = (n, scale = 1) =>
  Array.from({ length: n }, (_, i) => Array.from({ length: n }, (_, j) => i === j ? scale : 0));
const randomPoints = (random, count, dimension) =>
  Array.from({ length: count }, () => Array.from({ length: dimension }, () => 2 * random() - 1));
const TICKS = [-2, -1, -0.5, 0, 0.5, 1, 2];
const GRID = TICKS.flatMap((x) => TICKS.map((y) => [x, y]));
const MIRROR = unitRows(2, -1);

/** Small coefficients, so that many of the points of `GRID` lie on boundaries. Some sets are flat, unbounded or empty. */
function randomSet(random, dimension = 2) {
  const rows = randomRows(random, "small", dimension, 1 + Math.floor(random() * 4)).map((row) =>
    new Halfspace(row, random() < 0.3)
  );
  const set = new Polyhedron(dimension, random() < 0.15 ? [...rows, rows[0].complement.closure] : rows);
  return random() < 0.7 ? set.intersect(cube(dimension, -1, 1)) : set;
}

Deno.test("a row with Infinity in b is dropped, and one with -Infinity holds nowhere", () => {
  const set = Polyhedron.from({ A: [[1], [-1], [2]], b: [Infinity, 0, 4], strict: [false, false, true] });
  assert.deepEqual([set.describe(["x"]), set.b.length], ["0 <= x < 2", 2]);
  assert.ok(Polyhedron.from({ A: [[1]], b: [-Infinity] }).isEmpty());
  assert.throws(() => Polyhedron.from({ A: [[1]], b: [NaN] }), /b\[0\] must be a finite number/);
  assert.throws(() => Polyhedron.from({ Aeq: [[1]], beq: [Infinity] }), /beq\[0\] must be a finite number/);
});

Deno.test("a cone has rays, and generators give any closed set back", () => {
  const wedge = Polyhedron.from({ A: [[0, -1], [-1, 2]], b: [0, 0] });
  assert.deepEqual(wedge.rays().sort(), [[1, 0], [2, 1]]);
  assert.ok(Polyhedron.from({ rays: [[1, 0], [3, 1], [2, 1]] }).equals(wedge));
  assert.deepEqual(box([0, 1], [-Infinity, Infinity]).generators(), {
    vertices: [[0, 0], [1, 0]],
    rays: [[0, 1], [0, -1]],
  });
  assert.deepEqual(cube(40, 0, 1).rays(), []);
  assert.ok(Polyhedron.from({ vertices: [], ambientDimension: 2 }).isEmpty());
  assert.throws(() => Polyhedron.from({ vertices: [[0, 0], [1]] }), /vertices\[1\] must have 2 entries/);
  for (let seed = 0; seed < 60; seed++) {
    const set = randomSet(seeded(seed), 1 + seed % 3);
    const again = Polyhedron.from({ ...set.exactGenerators(), ambientDimension: set.ambientDimension });
    assert.ok(again.equals(set.closure()), `seed ${seed}`);
    assert.equal(again.halfspaces.length, set.closure().minimal().halfspaces.length);
  }
});

Deno.test("A and b are rounded outwards, and vertices inwards", () => {
  for (let seed = 0; seed < 12; seed++) {
    const random = seeded(seed);
    const dimension = 2 + seed % 3;
    const vertices = randomPoints(random, seed < 3 ? dimension : 12, dimension).map((point) =>
      point.map((x) => x + 10 ** (seed % 4))
    );
    const rays = seed % 2 ? [] : randomPoints(random, 2, dimension).map((ray) => ray.with(0, 1));
    const hull = Polyhedron.from({ vertices, rays });
    const { A, b } = hull;
    const rounded = Polyhedron.from({ A, b });
    assert.ok(hull.isSubsetOf(rounded), `seed ${seed}`);
    A.forEach((a, i) => {
      const furthest = Math.max(...vertices.map((z) => z.reduce((sum, x, j) => sum + x * a[j], 0)));
      assert.ok(b[i] - furthest < 1e-9 * Math.hypot(...a));
    });
    if (rays.length === 0) assert.ok(rounded.vertices().every((vertex) => rounded.contains(vertex)));
  }
});

Deno.test("volumes have their closed forms", () => {
  assert.equal(cube(3, 0, 0.1).volume(), 0.001);
  assert.equal(cube(30, 0, 2).volume(), 2 ** 30);
  assert.equal(String(convexHull([[0, 0, 0, 0], ...unitRows(4)]).exactVolume()), "1/24");
  assert.equal(convexHull([...unitRows(5), ...unitRows(5, -1)]).volume(), 32 / 120);
  // The slices of a cube between whole sums have the Eulerian numbers over n! as volumes.
  const slab = Polyhedron.from({
    A: [[1, 1, 1, 1, 1], [-1, -1, -1, -1, -1]],
    b: [3, -2],
    strict: true,
    box: Array(5).fill([0, 1]),
  });
  assert.equal(slab.volume(), 66 / 120);
  const cornerless = Polyhedron.from({ A: [[-1, -1]], b: [0], strict: true, box: [[0, 1], [0, 1]] });
  assert.deepEqual(
    [cornerless, box([0, 1], [2, 2]), box([0, Infinity], [0, 1]), box([0, Infinity], [1, 1])].map((set) =>
      set.volume()
    ),
    [1, 0, Infinity, 0],
  );
});

Deno.test("a map scales a volume by its determinant, and a cut divides it", () => {
  for (let seed = 0; seed < 20; seed++) {
    const random = seeded(seed);
    const set = randomSet(random, 3).intersect(cube(3, -2, 2));
    const [cut] = randomSet(random, 3).halfspaces;
    const M = [[2, 1, 0], [0, 0.5, 7], [0, 0, -3]];
    const image = set.affineMap(M, [1, 0.1, "1/3"]);
    assert.ok(image.exactVolume().equals(set.exactVolume().mul(Rational.from(3))));
    assert.ok(image.preimage(M, [1, 0.1, "1/3"]).equals(set));
    assert.ok(
      set.intersect([cut]).exactVolume().add(set.intersect([cut.complement]).exactVolume()).equals(set.exactVolume()),
    );
  }
});

Deno.test("sums, differences and images hold the points of their definitions", () => {
  for (let seed = 0; seed < 40; seed++) {
    const random = seeded(seed);
    const p = randomSet(random);
    const q = randomSet(random).affineMap(unitRows(2, 0.5));
    const sum = p.minkowskiSum(q);
    const difference = p.pontryaginDifference(q);
    const image = p.affineMap([[1, 1], [2, 2]], [0, 1]);
    for (const z of GRID.filter((_, i) => (i + seed) % 3 === 0)) {
      assert.equal(
        sum.contains(z),
        oracle.feasible([...p.halfspaces, ...q.preimage(MIRROR, z).halfspaces]),
        `seed ${seed}`,
      );
      const moved = q.preimage(unitRows(2), z.map((x) => -x)).halfspaces;
      assert.equal(difference.contains(z), p.halfspaces.every((row) => !oracle.feasible([...moved, row.complement])));
      const above = Polyhedron.from({ Aeq: [[1, 1], [2, 2]], beq: [z[0], z[1] - 1] });
      assert.equal(image.contains(z), oracle.feasible([...p.halfspaces, ...above.halfspaces]));
    }
    assert.ok(sum.equals(q.minkowskiSum(p)) && difference.minkowskiSum(q).isSubsetOf(p));
    if (q.isBounded() && !q.isEmpty()) {
      assert.ok(p.closure().minkowskiSum(q.closure()).pontryaginDifference(q).equals(p.closure()));
    }
  }
  for (const n of [4, 9, 20]) assert.ok(cube(n, 0, 1).minkowskiSum(cube(n, -1, 2)).equals(cube(n, -1, 3)));
});

Deno.test("the Chebyshev ball and the bounding box have their closed forms", () => {
  assert.deepEqual(convexHull([[0, 0], [3, 0], [0, 4]]).chebyshevBall(), { center: [1, 1], radius: 1 });
  assert.deepEqual(box([0, 10], [0, 2]).chebyshevBall(), { center: [5, 1], radius: 1 });
  assert.ok(Math.abs(convexHull([[0, 0], [1, 0], [0, 1]]).chebyshevBall().radius - (1 - Math.SQRT1_2)) < 1e-15);
  assert.deepEqual(box([0, 2], [3, 3]).chebyshevBall(), { center: [1, 3], radius: 0 });
  assert.equal(box([0, Infinity], [0, Infinity]).chebyshevBall().radius, Infinity);
  assert.equal(box([0, Infinity], [0, 1]).chebyshevBall().radius, 0.5);
  assert.deepEqual(box(["1/3", "2/3"], [0.1, Infinity]).boundingBox(), [[0.3333333333333333, 0.6666666666666667], [
    0.1,
    Infinity,
  ]]);
});

Deno.test("no point of a set lies beyond the plane through its nearest point", () => {
  assert.deepEqual(convexHull([[0, 0], [1, 0], [0, 1]]).nearestPoint([1, 1]), [0.5, 0.5]);
  for (let seed = 0; seed < 80; seed++) {
    const random = seeded(seed);
    const set = randomSet(random, 2 + seed % 3);
    if (set.isEmpty()) continue;
    const target = Array.from({ length: set.ambientDimension }, () => Rational.from(Math.floor(random() * 9) - 4));
    const nearest = set.exactNearestPoint(target);
    const away = target.map((x, j) => x.sub(nearest[j]));
    assert.ok(set.closure().contains(nearest));
    assert.ok(
      set.range(away).max.equals(away.reduce((sum, x, j) => sum.add(x.mul(nearest[j])), Rational.ZERO)),
      `seed ${seed}`,
    );
  }
});

Deno.test("unions obey the logic of their points, and their volumes add up", () => {
  for (let seed = 0; seed < 25; seed++) {
    const random = seeded(seed);
    const [u, v] = [0, 1].map(() => PolyUnion.from([randomSet(random), randomSet(random), randomSet(random)]));
    const results = [u.union(v), u.intersect(v), u.subtract(v), u.complement(), u.merge()];
    const { pieces } = u.disjoint();
    for (const z of GRID) {
      const [a, b] = [u.contains(z), v.contains(z)];
      assert.deepEqual(results.map((set) => set.contains(z)), [a || b, a && b, a && !b, !a, a]);
      assert.equal(pieces.filter((piece) => piece.contains(z)).length, Number(a));
    }
    assert.ok(results[1].union(results[2]).equals(u));
    assert.equal(u.isSubsetOf(v), results[2].isEmpty());
    const [both, common, first, second] = [results[0], results[1], u, v].map((set) =>
      cube(2, -3, 3).intersect(set).volume()
    );
    assert.ok(Math.abs(both + common - first - second) < 1e-12, `seed ${seed}`);
  }
});

Deno.test("a union is eroded as a whole, and an empty one keeps its space", () => {
  const corner = PolyUnion.from([box([0, 2], [0, 1]), box([0, 1], [1, 2])]);
  const eroded = PolyUnion.from([box([0, 1.5], [0, 0.5]), box([0, 0.5], [0, 1.5])]);
  assert.ok(corner.pontryaginDifference(cube(2, 0, 0.5)).equals(eroded));
  assert.ok(cube(2, 0, 0.5).minkowskiSum(eroded).equals(corner));
  assert.deepEqual(corner.boundingBox(), [[0, 2], [0, 2]]);
  assert.equal(corner.convexHull().volume(), 3.5);
  const saved = JSON.parse(JSON.stringify(corner));
  assert.ok(PolyUnion.from(saved.pieces.map(Polyhedron.from)).equals(corner));
  const nothing = corner.subtract(corner).affineMap([[1, 1]]);
  assert.deepEqual([nothing.ambientDimension, nothing.volume(), nothing.describe()], [1, 0, "nowhere"]);
  assert.throws(() => corner.union(nothing), /in R\^2, but got R\^1/);
  assert.throws(() => PolyUnion.from([]), /does not tell its space/);
  assert.throws(() => PolyUnion.from([[0, 1]]), /Expected a Polyhedron/);
});

Deno.test("sets keep the names of their model, in text and in figures", async () => {
  const model = dha("m").state("level", [0, 4]).state("rate", [-1, 1]).input("valve", [0, 1])
    .always({ level: "level >= 2 ? level - valve : level", rate: "valve" }).build();
  const { polyhedron } = toPwa(model).regions.at(0);
  assert.match(String(polyhedron), /level.*rate.*valve/);
  assert.equal(polyhedron.project(["valve", "rate"]).describe(), "0 <= valve <= 1, -1 <= rate <= 1");
  assert.equal(polyhedron.slice(new Map([["level", 2]])).names.join(), "rate,valve");
  assert.throws(() => polyhedron.contains({ level: 0, rate: 0, vlave: 0 }), /Did you mean "valve"/);
  assert.throws(() => Polyhedron.from({ names: ["x", "x"] }), /given to two coordinates/);
  const reached = forwardReach(model, { initial: { level: 3, rate: 0 }, steps: 1 }).sets[1];
  assert.equal(PolyUnion.from(reached).project(["level"]).describe(), "2 <= level <= 3");
  assert.match((await plotPolyhedra(reached)).svg, />level</);
  // Three faces of a box look at the eye.
  const { svg } = await plotPolyhedra(polyhedron, { axes: ["level", "rate", "valve"] });
  assert.deepEqual([svg.match(/fill-opacity/g).length, svg.includes(">valve<")], [3, true]);
  await assert.rejects(plotPolyhedra(polyhedron, { view: { azimuth: 0 } }), /needs three axes/);
});

Deno.test("work whose result explodes stops at maxSize, and says how far it got", () => {
  assert.throws(() => cube(30, 0, 1).vertices({ maxSize: 2000 }), (error) => {
    assert.match(error.message, /more than 2,000 vertices: stopped with \d+ rows/);
    return error.limit === "maxSize" && error.reached.vertices > 2000;
  });
  assert.throws(() => cube(2, 0, 1).volume({ timeLimt: 1 }), /Did you mean "timeLimit"/);
});
