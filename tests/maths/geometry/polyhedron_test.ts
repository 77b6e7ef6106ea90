import assert from "node:assert/strict";
import { inspect } from "node:util";
import { convexHull, convexUnion, Halfspace, mergeConvex, Polyhedron } from "../../../lib/maths/geometry/mod.ts";
import { overCommonDenominator, Rational } from "../../../lib/maths/numeric/rational.ts";
import { seeded } from "../../random.ts";
import * as oracle from "./oracle.ts";
import { randomRows } from "./random_rows.ts";

const box = (...ends) => Polyhedron.from({ box: ends });
const corners = (dimension) =>
  Array.from({ length: 2 ** dimension }, (_, k) => Array.from({ length: dimension }, (_, i) => k >> i & 1));

/** Small coefficients, so that many of the points of `GRID` lie on boundaries. Some sets are flat or empty. */
function randomPolyhedron(random, dimension) {
  const rows = randomRows(random, "small", dimension, 1 + Math.floor(random() * 5))
    .map((row) => new Halfspace(row, random() < 0.4));
  return new Polyhedron(dimension, random() < 0.2 ? [...rows, rows[0].complement.closure] : rows);
}
const TICKS = [-2, -1, -0.5, 0, 0.5, 1, 2], GRID = TICKS.flatMap((x) => TICKS.map((y) => [x, y]));

Deno.test("a row 0 x <= -9 empties the set and is not dropped", () => {
  const set = Polyhedron.from({ A: [[0], [1]], b: [-9, 1] });
  assert.ok(set.isEmpty() && set.minimal().isEmpty() && set.project([]).isEmpty() && !set.contains([0]));
  assert.deepEqual([set.dimension, set.describe(), set.vertices()], [-1, "nowhere", []]);
});

Deno.test("x <= 0, x >= 0, 0 <= y <= 1 has dimension 1, and set difference with it ends", () => {
  const segment = Polyhedron.from({ A: [[1, 0], [-1, 0], [0, -1], [0, 1]], b: [0, 0, 0, 1] });
  assert.deepEqual([segment.dimension, segment.describe(["x", "y"])], [1, "x = 0, 0 <= y <= 1"]);
  const halves = box([-1, 1], [0, 1]).subtract(segment).map((piece) => piece.describe(["x", "y"]));
  assert.deepEqual(halves.sort(), ["-1 <= x < 0, 0 <= y <= 1", "0 < x <= 1, 0 <= y <= 1"]);
  assert.deepEqual(segment.subtract(segment), []);
});

Deno.test("the gap between x <= 0 and x >= 1 on [-2, 2] is (0, 1)", () => {
  const gaps = box([-2, 2]).subtract([box([-Infinity, 0]), box([1, Infinity])]);
  assert.deepEqual(gaps.map((gap) => [gap.describe(["x"]), gap.witness()]), [["0 < x < 1", [0.5]]]);
});

Deno.test("a rotated cube contains its own vertices", () => {
  const [c, s, C, S] = [Math.cos(0.3), Math.sin(0.3), Math.cos(1.1), Math.sin(1.1)];
  const rotation = [[c, -s * C, s * S], [s, c * C, -c * S], [0, S, C]];
  const cube = Polyhedron.from({ A: [...rotation, ...rotation.map((row) => row.map((x) => -x))], b: Array(6).fill(1) });
  assert.equal(cube.vertices().length, 8);
  for (const vertex of [...cube.exactVertices(), ...cube.vertices()]) assert.ok(cube.contains(vertex));
  assert.ok(convexHull(cube.exactVertices()).equals(cube));
  const hull = convexHull(cube.vertices());
  for (const vertex of cube.vertices()) assert.ok(hull.contains(vertex));
});

Deno.test("dimension, minimal, witness and range agree with the oracle", () => {
  for (let seed = 0; seed < 200; seed++) {
    const dimension = seed % 4, set = randomPolyhedron(seeded(seed), dimension), rows = set.minimal().halfspaces;
    assert.equal(set.dimension, oracle.dimensionOf(set.halfspaces, dimension));
    if (set.isEmpty()) continue;
    for (const row of set.halfspaces) assert.ok(!oracle.feasible([...rows, row.complement]));
    for (const row of rows) assert.ok(!oracle.feasible([...set.halfspaces, row.complement]));
    rows.forEach((row, i) => assert.ok(oracle.feasible(rows.with(i, row.complement)), `seed ${seed}`));
    const { integers, denominator } = overCommonDenominator(set.exactWitness());
    for (const h of rows) {
      assert.ok((oracle.vanishes(rows, h.row) ? h : h.interior).holdsAt([denominator, ...integers]));
    }
    const direction = [2n, -1n, 1n].slice(0, dimension), { max } = set.range(direction);
    const beyond = (value, strict) =>
      oracle.feasible([...rows.map((h) => h.closure), {
        row: [-value.numerator, ...direction.map((entry) => entry * value.denominator)],
        strict,
      }]);
    assert.ok(max ? beyond(max, false) && !beyond(max, true) : beyond(Rational.from(1e6), true));
    const isBounded = corners(dimension).every((corner) => set.range(corner).min && set.range(corner).max);
    assert.equal(set.isBounded(), isBounded);
    assert.ok(Polyhedron.from(JSON.parse(JSON.stringify(set))).equals(set));
  }
});

Deno.test("subtract gives disjoint pieces, exact on boundaries", () => {
  for (let seed = 0; seed < 60; seed++) {
    const random = seeded(seed), [whole, ...holes] = [0, 1, 2].map(() => randomPolyhedron(random, 2));
    const pieces = whole.subtract(holes);
    assert.ok(pieces.every((piece) => oracle.feasible(piece.halfspaces)));
    for (const point of GRID) {
      const isLeft = whole.contains(point) && !holes.some((hole) => hole.contains(point));
      assert.equal(pieces.filter((piece) => piece.contains(point)).length, Number(isLeft));
    }
  }
});

Deno.test("a point is in the projection exactly when the slice above it is not empty", () => {
  for (let seed = 0; seed < 60; seed++) {
    const set = randomPolyhedron(seeded(seed), 3 + seed % 2), shadow = set.project([2, 0]);
    for (const [z, x] of GRID) {
      assert.equal(shadow.contains([z, x]), oracle.feasible(set.slice(new Map([[0, x], [2, z]])).halfspaces));
    }
  }
});

Deno.test("vertices go anticlockwise in the plane, and need a bounded set", () => {
  const pentagon = box([0, 2], [0, 2]).intersect(Polyhedron.from({ A: [[1, 1]], b: [3], strict: true }));
  assert.deepEqual(pentagon.vertices(), [[0, 0], [2, 0], [2, 1], [1, 2], [0, 2]]);
  assert.deepEqual(box([0, 1], [3, 3], [0, 1]).vertices(), [[0, 3, 0], [0, 3, 1], [1, 3, 0], [1, 3, 1]]);
  assert.throws(() => box([0, Infinity]).vertices(), /unbounded/);
});

Deno.test("witnesses are short decimals, also on a flat set", () => {
  assert.deepEqual(box([0, 10], [0.001, 0.003], [-Infinity, Infinity], [7, Infinity]).witness(), [5, 0.002, 0, 8]);
  for (const Aeq of [[[1, -3]], [[7, 3]], [[0.3, 0.7]]]) {
    const line = Polyhedron.from({ Aeq, beq: [0.1], box: [[-1, 3], [-9, 9]] });
    assert.ok(line.contains(line.witness()), String(line.exactWitness()));
  }
});

Deno.test("matrices and text stay readable at any scale", () => {
  const set = Polyhedron.from({ A: [[-1, -1], [1, 0], [-1, 0]], b: [-7, 4, 0], strict: [false, true, false] });
  assert.equal(set.describe(["x1", "u1"]), "0 <= x1 < 4, x1 + u1 >= 7");
  assert.deepEqual([set.A, set.b, set.strict], [[[-1, -1], [1, 0], [-1, 0]], [-7, 4, 0], [false, true, false]]);
  for (const row of [[1e-300, 1e300, 1], [1e300, 1e-300, 2e-300], [1, 1e300, 1e-300], [Math.PI, Math.E, Math.SQRT2]]) {
    const { A, b } = Polyhedron.from({ A: [row.slice(1)], b: [row[0]] });
    assert.ok([...A[0], ...b].every((entry) => entry > 0 && entry < Infinity), `${row} gave ${A}; ${b}`);
  }
});

Deno.test("Polyhedron names what is wrong with its input", () => {
  const square = box([0, 1], [0, 1]), refuses = (message, act) => assert.throws(act, { name: "InputError", message });
  refuses(/point must have 2 entries/, () => square.contains([1]));
  refuses(/in R\^2, but got R\^1/, () => square.intersect(box([0, 1])));
  refuses(/no coordinate 2/, () => square.project([2]));
  refuses(/takes a Map/, () => square.slice({ 0: 1 }));
  refuses(/box\[0\]\[0\] must be a finite number/, () => box([Infinity, Infinity]));
  refuses(/empty polyhedron has no witness/, () => square.intersect(box([2, 3], [0, 1])).witness());
  refuses(/Did you mean "Aeq"/, () => Polyhedron.from({ AEq: [[1]] }));
  refuses(/Expected a Polyhedron/, () => convexUnion(null, square));
});

Deno.test("convexUnion minds boundaries", () => {
  const set = (A, b, strict) => Polyhedron.from({ A, b, strict });
  assert.equal(convexUnion(set([[1]], [0], true), set([[-1]], [0], true)), undefined);
  assert.equal(convexUnion(set([[1]], [0], true), set([[-1]], [0], false)).describe(), "everywhere");
  assert.equal(convexUnion(box([0, 2], [0, 1]), box([0, 1], [0, 2])), undefined);
  // A quadrant without its corner needs a row that neither part has.
  const open = set([[-1, 0], [0, -1]], [0, 0], [true, false]);
  const edge = set([[1, 0], [-1, 0], [0, -1]], [0, 0, 0], [false, false, true]);
  assert.equal(convexUnion(open, edge).describe(["x", "y"]), "x >= 0, y >= 0, x + y > 0");
  assert.equal(convexUnion(open, edge.intersect(box([0, 0], [0, 1]))), undefined);
});

Deno.test("convexUnion undoes any cut, and never changes the points", () => {
  for (let seed = 0; seed < 150; seed++) {
    const random = seeded(seed), p = randomPolyhedron(random, 2), q = randomPolyhedron(random, 2), [cut] = q.halfspaces;
    assert.ok(convexUnion(p.intersect([cut]), p.intersect([cut.complement])).equals(p), `seed ${seed}`);
    assert.equal(mergeConvex([p.intersect([cut]), p.intersect([cut.complement])]).length, Number(!p.isEmpty()));
    const union = convexUnion(p, q);
    if (union) assert.ok(p.isSubsetOf(union) && q.isSubsetOf(union) && union.subtract([p, q]).length === 0);
  }
});

Deno.test("mergeConvex joins the squares of a grid", () => {
  const squares = [0, 1, 2].flatMap((x) => [0, 1, 2].map((y) => box([x, x + 1], [y, y + 1])));
  assert.deepEqual(mergeConvex(squares).map((p) => p.describe()), ["0 <= z1 <= 3, 0 <= z2 <= 3"]);
});

Deno.test("convexHull gives the known facets of 0/1 polytopes, flat ones too", () => {
  assert.equal(convexHull(corners(7)).halfspaces.length, 14);
  // The cut polytope of K5 has 56 facets.
  const cuts = corners(4).map((side) => [0, ...side]).map((s) => s.flatMap((a, i) => s.slice(0, i).map((b) => a ^ b)));
  assert.equal(convexHull(cuts).halfspaces.length, 56);
  // The hypersimplex has one equality and two facets for each coordinate.
  const layer = convexHull(corners(6).filter((corner) => corner.reduce((a, b) => a + b) === 3));
  assert.deepEqual([layer.dimension, layer.halfspaces.length], [5, 2 + 12]);
  assert.equal(convexHull([[1, 2], [1, 2]]).describe(), "z1 = 1, z2 = 2");
  assert.throws(() => convexHull(corners(8), { timeLimit: 1e-6 }), { name: "LimitError" });
});

Deno.test("convexHull and vertices undo each other", () => {
  for (let seed = 0; seed < 40; seed++) {
    const points = randomRows(seeded(seed), "small", seed % 4, 1 + seed % 9), hull = convexHull(points);
    assert.ok(points.every((point) => hull.contains(point)));
    assert.ok(hull.exactVertices().every((vertex) => points.some((point) => String(point) === String(vertex))));
    assert.equal(hull.minimal().halfspaces.length, hull.halfspaces.length);
  }
});

Deno.test("the console shows the rows of a hull", () => {
  const halfspace = convexHull([[0, 0], [3, 0], [0, 4]]).halfspaces.find(({ row }) => row[0] > 0n);
  assert.equal(inspect(halfspace), "Halfspace { row: [ 12n, -4n, -3n ], strict: false }");
});
