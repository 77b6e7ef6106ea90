import assert from "node:assert/strict";
import { dulmageMendelsohn } from "../../../lib/maths/graph/block_triangular.ts";
import { maximumMatching } from "../../../lib/maths/graph/matching.ts";
import { seeded } from "../../random.ts";

function* randomPatterns() {
  const random = seeded(7);
  for (let trial = 0; trial < 300; trial++) {
    const rows = Math.floor(7 * random()), columns = trial % 2 ? rows : Math.floor(7 * random());
    const all = [...Array(columns).keys()];
    yield { columns, pattern: Array.from({ length: rows }, () => all.filter(() => random() < 0.35)) };
  }
}

function rank([row, ...rest], used = []) {
  if (!row) return 0;
  return Math.max(rank(rest, used), ...row.filter((j) => !used.includes(j)).map((j) => 1 + rank(rest, [...used, j])));
}

Deno.test("maximumMatching is as large as exhaustive search finds", () => {
  for (const { pattern, columns } of randomPatterns()) {
    const { columnOf, rowOf } = maximumMatching(pattern, columns);
    const matched = [...pattern.keys()].filter((i) => columnOf[i] >= 0);
    assert.equal(matched.length, rank(pattern));
    for (const i of matched) assert.ok(pattern[i].includes(columnOf[i]) && rowOf[columnOf[i]] === i);
  }
});

Deno.test("maximumMatching prefers the rows that come first", () => {
  assert.deepEqual([...maximumMatching([[0], [0]], 1, [1, 0]).columnOf], [-1, 0]);
});

Deno.test("dulmageMendelsohn finds what can be spared, and orders the rest in irreducible blocks", () => {
  for (const { pattern, columns } of randomPatterns()) {
    const { overdetermined, blocks, underdetermined } = dulmageMendelsohn(pattern, columns), full = rank(pattern);
    assert.deepEqual(overdetermined.rows, [...pattern.keys()].filter((i) => rank(pattern.with(i, [])) === full));
    assert.deepEqual(underdetermined.columns, [...Array(columns).keys()].filter((j) => rank(pattern, [j]) === full));
    const known = new Set();
    for (const part of [overdetermined, ...blocks, underdetermined]) {
      for (const j of part.columns) known.add(j);
      assert.ok(part.rows.every((i) => pattern[i].every((j) => known.has(j))));
    }
    assert.equal(known.size, columns);
    // In an irreducible block, every minor has a perfect matching.
    for (const block of blocks) {
      const inner = block.rows.map((i) => pattern[i].filter((j) => block.columns.includes(j)));
      for (const j of block.columns) {
        inner.forEach((_, i) => assert.equal(rank(inner.with(i, []), [j]), inner.length - 1));
      }
    }
  }
});
