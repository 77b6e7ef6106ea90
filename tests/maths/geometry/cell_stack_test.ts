import assert from "node:assert/strict";
import { CellStack } from "../../../lib/maths/geometry/kernel/cell_stack.ts";
import { ExactCell } from "../../../lib/maths/geometry/kernel/exact_cell.ts";
import { Halfspace } from "../../../lib/maths/geometry/halfspace.ts";
import { overCommonDenominator } from "../../../lib/maths/numeric/rational.ts";
import { seeded } from "../../random.ts";
import * as oracle from "./oracle.ts";
import { KINDS, randomRows } from "./random_rows.ts";

const atLeast = (...row) => new Halfspace(row.map(BigInt), false);

/** Pushes and pops at random, in step with the BigInt simplex method, and calls `check` after each push. */
function wander(seed, dimension, deepest, check) {
  const random = seeded(seed), stack = new CellStack(dimension), exact = [ExactCell.wholeSpace(dimension)], rows = [];
  const pool = randomRows(random, KINDS[seed % KINDS.length], dimension, 3 + seed % 11)
    .map((row) => new Halfspace(row, false)).flatMap((h) => [h, h.complement, h.interior, h.complement.closure]);
  const pick = () => pool[Math.floor(random() * pool.length)];
  for (let step = 0; step < 50; step++) {
    while (rows.length >= deepest || (rows.length > 0 && random() < 0.3)) stack.pop(), exact.pop(), rows.pop();
    const first = pick();
    for (const halfspace of [first, first.complement]) {
      const cell = exact.at(-1).intersect([halfspace]);
      assert.equal(stack.push(halfspace), cell !== undefined, `seed ${seed}`);
      check([...rows, halfspace], cell);
      if (!cell) continue;
      exact.push(cell), rows.push(halfspace);
      break;
    }
    const { row } = pick(), { integers, denominator } = overCommonDenominator(stack.witness());
    assert.equal(stack.depth, rows.length);
    assert.equal(stack.dimension, exact.at(-1).dimension, `seed ${seed}`);
    assert.equal(stack.vanishes(row), exact.at(-1).vanishes(row), `seed ${seed}`);
    for (const h of rows) assert.ok((stack.vanishes(h.row) ? h : h.interior).holdsAt([denominator, ...integers]));
  }
}

Deno.test("CellStack and the BigInt simplex method agree with Fourier-Motzkin elimination", () => {
  for (let seed = 0; seed < 32; seed++) {
    const dimension = (seed >> 3) % (seed % KINDS.length < 5 ? 4 : 2);
    wander(
      seed,
      dimension,
      5,
      (rows, cell) => assert.equal(cell?.dimension ?? -1, oracle.dimensionOf(rows, dimension)),
    );
  }
});

Deno.test("CellStack agrees with the BigInt simplex method in more dimensions", () => {
  for (let seed = 0; seed < 64; seed++) wander(seed, seed % KINDS.length < 5 ? 3 + seed % 5 : 2, 30, () => {});
});

Deno.test("CellStack gives a boundary to one side, and goes on inside a flat set", () => {
  const stack = new CellStack(2), x4 = atLeast(-4, 1);
  assert.ok(stack.push(x4) && !stack.push(x4.complement));
  assert.ok(stack.push(atLeast(4, -1)) && stack.vanishes([-8n, 2n]));
  assert.deepEqual([stack.depth, stack.dimension], [2, 1]);
  assert.ok(!stack.push(x4.interior) && stack.push(atLeast(0, -1, 3)) && stack.push(atLeast(4, 0, -3)));
  assert.deepEqual(stack.witness().map(String), ["4", "4/3"]);
  stack.pop(), stack.pop(), stack.pop();
  assert.deepEqual([stack.depth, stack.dimension], [1, 2]);
});

Deno.test("CellStack remembers a strict row that only cuts off a corner", () => {
  const stack = new CellStack(2);
  assert.ok([atLeast(0, 1), atLeast(0, 0, 1), atLeast(0, 1, 1).interior, atLeast(0, -1)].every((h) => stack.push(h)));
  assert.ok(!stack.push(atLeast(0, 0, -1)));
});

Deno.test("CellStack handles a hundred bounded variables", () => {
  const stack = new CellStack(100), zeros = (count) => new Array(count).fill(0), ones = new Array(100).fill(1);
  for (let i = 0; i < 100; i++) {
    assert.ok(stack.push(atLeast(0, ...zeros(i), 1)) && stack.push(atLeast(1, ...zeros(i), -10)));
  }
  assert.ok(!stack.push(atLeast(-10, ...ones).interior));
  assert.ok(stack.push(atLeast(-9, ...ones)) && stack.dimension === 100);
  assert.ok(stack.push(atLeast(-10, ...ones)) && stack.dimension === 0);
  assert.deepEqual(new Set(stack.witness().map(String)), new Set(["0.1"]));
});

Deno.test("Halfspace keeps its row in lowest terms and pairs up with its complement", () => {
  const halfspace = atLeast(4, -6, 0);
  assert.deepEqual(halfspace.row, [2n, -3n]);
  assert.equal(halfspace.complement.complement, halfspace);
  assert.equal(halfspace.key, atLeast(2, -3).key);
  assert.ok(halfspace.holdsAt([3n, 2n, 7n]) && !halfspace.complement.holdsAt([3n, 2n, 7n]));
});

Deno.test("CellStack splits a box as the BigInt simplex method does, also by planes that nearly touch it", () => {
  for (let seed = 0; seed < 48; seed++) {
    const random = seeded(seed);
    const dimension = 2 + seed % 3;
    const box = Array.from(
      { length: 2 * dimension - seed % 2 },
      (_, i) => atLeast(3, ...Array(i >> 1).fill(0), i % 2 ? 1 : -1),
    );
    const planes = randomRows(random, KINDS[seed % KINDS.length], dimension, 5).map((row) => new Halfspace(row, false));
    const [, ...normal] = planes[0].row;
    const corner = 3n * normal.reduce((sum, entry) => sum + (entry < 0n ? -entry : entry), 0n) * 10n ** 20n;
    planes.push(new Halfspace([BigInt(seed % 3 - 1) - corner, ...normal.map((entry) => entry * 10n ** 20n)], false));
    const stack = new CellStack(dimension);
    const visit = (cell, [plane, ...rest]) => {
      assert.equal(stack.dimension, cell.dimension, `seed ${seed}`);
      if (!plane) return;
      const [inside, outside] = [plane, plane.complement].map((side) => cell.intersect([side]));
      assert.equal(stack.split(plane), !inside ? "outside" : outside ? "both" : "inside", `seed ${seed}`);
      if (!inside || !outside) return visit(cell, rest);
      visit(outside, rest);
      stack.flip(plane);
      visit(inside, rest);
      stack.pop();
    };
    assert.ok(stack.startFrom(box));
    visit(ExactCell.wholeSpace(dimension).intersect(box), planes);
  }
});
