import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { LimitError } from "../../../lib/support/errors.ts";
import { searchOfProblem } from "../../../lib/maths/geometry/cells/jobs.ts";
import { buckBound, enumerateCells, Halfspace, Polyhedron } from "../../../lib/maths/geometry/mod.ts";
import { Rational } from "../../../lib/maths/numeric/rational.ts";
import { seeded } from "../../random.ts";
import * as oracle from "./oracle.ts";
import { KINDS, randomRows } from "./random_rows.ts";

const FOLDER = new URL("../../../data/arrangements/", import.meta.url);
const load = (name) => JSON.parse(readFileSync(new URL(`${name}.json`, FOLDER), "utf8"));
const markingsOf = (cells) => Array.from(cells, ({ marking }) => marking);
const sorted = (data) => markingsOf(enumerateCells(data)).sort();

function randomArrangement(seed, dimension, planeCount) {
  const random = seeded(seed), domainSize = Math.floor(random() * 4);
  const rows = randomRows(random, KINDS[seed % KINDS.length], dimension, planeCount + domainSize);
  const domain = rows.splice(0, domainSize).map((row) => new Halfspace(row, random() < 0.3));
  if (domainSize > 0 && random() < 0.3) domain.push(domain[0].complement.closure);
  const data = {
    A: rows.map((row) => row.slice(1).map((entry) => -entry)),
    b: rows.map((row) => row[0]),
    domain: new Polyhedron(dimension, domain),
  };
  return { data, planes: rows.map((row) => ({ row, strict: false })), domain };
}

Deno.test("enumerateCells gives the known count of every stored arrangement, with no marking twice", () => {
  const names = readdirSync(FOLDER).map((file) => file.replace(".json", ""));
  assert.ok(names.length >= 38);
  for (const data of names.map(load)) {
    const cells = enumerateCells(data);
    assert.equal(data.cells < 12_000 ? new Set(markingsOf(cells)).size : cells.count(), data.cells, data.name);
  }
});

Deno.test("enumerateCells gives the oracle's set of markings on degenerate, badly scaled and flat problems", () => {
  for (let seed = 0; seed < 160; seed++) {
    const dimension = (seed >> 3) % (seed % KINDS.length < 5 ? 4 : 3);
    const { data, planes, domain } = randomArrangement(seed, dimension, 2 + seed % 5);
    assert.deepEqual(sorted(data), oracle.markings(planes, domain).sort(), `seed ${seed}`);
  }
});

Deno.test("enumerateCells gives the markings of a plain BigInt simplex search in more dimensions", () => {
  for (let seed = 0; seed < 14; seed++) {
    const dimension = seed % KINDS.length < 6 ? 4 + seed % 2 : 3;
    const { data, planes, domain } = randomArrangement(seed, dimension, 8);
    assert.deepEqual(sorted(data), oracle.markings(planes, domain, oracle.bySimplex(dimension)).sort(), `seed ${seed}`);
  }
});

Deno.test("enumerateCells reads numbers as their shortest decimals", () => {
  const A = [[1, 0], [0, 1], [1, 1]];
  assert.equal(enumerateCells({ A, b: [0.1, 0.2, 0.3] }).count(), 6);
  assert.equal(enumerateCells({ A, b: [0.1, 0.2, 0.1 + 0.2] }).count(), 7);
  assert.equal(enumerateCells({ A, b: ["1/3", "2/3", 1n] }).count(), 6);
  assert.equal(enumerateCells({ A, b: [1e300, 1e-300, 1e300] }).count(), 7);
  assert.equal(enumerateCells({ A: [[1e-300], [1e300], [5e-324]], b: [1e300, 1e-300, 0] }).count(), 4);
});

Deno.test("enumerateCells marks zero rows, repeated planes and planes on the domain's edge", () => {
  assert.deepEqual(sorted({ A: [[0], [0], [0], [1], [-2]], b: [1, 0, -1, 1, -2] }), ["--++-", "--+-+"]);
  assert.deepEqual(sorted({ A: [[1], [1]], b: [0, 1], box: [[0, 1]] }), ["+-"]);
  assert.deepEqual(sorted({ A: [[1, 0], [0, 1]], b: [0, 0], box: [[0, 0], [-Infinity, Infinity]] }), ["-+", "--"]);
});

Deno.test("enumerateCells copes with no planes, no dimensions and an empty domain", () => {
  assert.deepEqual(sorted({ A: [], b: [] }), [""]);
  assert.deepEqual([...enumerateCells({ A: [], b: [], domain: { box: [[0, 2]] } })][0].witness.length, 1);
  assert.deepEqual(sorted({ A: [[], []], b: [1, -1] }), ["-+"]);
  assert.deepEqual(sorted({ A: [[1]], b: [0], domain: { A: [[0]], b: [-9] } }), []);
});

Deno.test("a cell's witness and polyhedron are still right after the search has moved on", () => {
  for (const data of ["nasty_faces", "nasty_scale_shi4", "gen_d3_n12"].map(load)) {
    for (const { marking, witness, polyhedron } of [...enumerateCells(data)].filter((_, i) => i % 3 === 0)) {
      const signs = data.A.map((row, i) =>
        row.reduce((sum, a, j) => sum.add(Rational.from(a).mul(Rational.from(witness[j]))), Rational.ZERO)
          .compare(Rational.from(data.b[i]))
      );
      assert.equal(signs.map((sign) => "-0+"[sign + 1]).join(""), marking);
      assert.ok(polyhedron.contains(witness));
    }
  }
  // Each chamber of the braid arrangement is a simplicial cone.
  const [chamber] = enumerateCells(load("braid6"));
  assert.equal(chamber.polyhedron.minimal().halfspaces.length, 5);
});

Deno.test("enumerateCells is lazy, and each pass gives the same order", () => {
  const identity = Array.from({ length: 60 }, (_, i) => Array.from({ length: 60 }, (_, j) => Number(i === j)));
  const [first, second] = enumerateCells({ A: identity, b: new Array(60).fill(0) });
  assert.notEqual(first.marking, second.marking);
  const cells = enumerateCells(load("shi4"));
  assert.deepEqual(markingsOf(cells), markingsOf(cells));
});

Deno.test("subtrees, each searched with all others left out, join into the sequential output", () => {
  const random = Array.from({ length: 16 }, (_, seed) => randomArrangement(seed, seed % 8 < 6 ? 3 : 2, 9).data);
  for (const data of [load("shi4"), load("nasty_nearpar_1e-12"), load("nasty_dup"), ...random]) {
    const cells = enumerateCells(data), search = searchOfProblem(JSON.parse(JSON.stringify(cells.problem)));
    for (const most of search ? [0, 2, cells.planes.length >> 1, Infinity] : []) {
      const subtrees = [];
      for (const turn of [2, 0, 1]) {
        search.restart();
        for (let i = 0; search.enterSubtree(most); i++, search.leaveSubtree()) {
          while (i % 3 === turn && !search.isDone) search.next(subtrees[i] ??= []);
        }
      }
      assert.deepEqual(subtrees.flat(), markingsOf(cells));
    }
  }
});

Deno.test("enumerateCells stops at its limits and says how far it got", () => {
  const seen = [], data = load("shi4");
  assert.throws(() => {
    for (const cell of enumerateCells(data, { maxCells: 10 })) seen.push(cell);
  }, (error) => error instanceof LimitError && error.reached.cells === 10 && /maxCells = 10/.test(error.message));
  assert.equal(seen.length, 10);
  assert.equal(enumerateCells(data, { maxCells: 125, onProgress: ({ cells }) => seen.push(cells) }).count(), 125);
  assert.equal(seen.at(-1), 125);
  assert.throws(() => enumerateCells(load("resonance6"), { timeLimit: 0.001 }).count(), LimitError);
  assert.throws(() => enumerateCells(data, { signal: AbortSignal.abort() }).count(), { name: "AbortError" });
});

Deno.test("enumerateCells names what is wrong with its input", () => {
  const refuses = (message, data, options) =>
    assert.throws(() => enumerateCells(data, options), { name: "InputError", message });
  refuses(/A\[1\]\[0\] must be a finite number, but is NaN/, { A: [[1], [NaN]], b: [0, 0] });
  refuses(/A\[1\] must have 2 entries, but has 1/, { A: [[1, 0], [1]], b: [0, 0] });
  refuses(/b must have 1 entry, but has 0/, { A: [[1]] });
  refuses(/box\[0\] is reversed/, { A: [[1]], b: [0], box: [[2, 1]] });
  refuses(/Did you mean "box"/, { A: [[1]], b: [0], boxx: [[0, 1]] });
  refuses(/Did you mean "maxCells"/, { A: [[1]], b: [0] }, { maxCell: 3 });
  refuses(/in R\^1, but got R\^2/, { A: [[1]], b: [0], domain: { box: [[0, 1], [0, 1]] } });
  refuses(/A must be an array/, { A: null, b: [] });
});

Deno.test("cells show their count and Buck's bound", () => {
  const text = String(enumerateCells({ A: [[1, 0], [0, 1], [1, 1], [1, -1]], b: [0, 0, 1, 3] }));
  assert.match(text, /^11 cells of 4 hyperplanes in R\^2\n.*\nBuck's bound: 11\./);
  assert.equal(buckBound(13, 8), 7099);
  assert.equal(buckBound(3, 10), 8);
  assert.equal(buckBound(0, 0), 1);
});

Deno.test("planes through one point give opposite cells, but a constant row keeps its sign", () => {
  const data = { A: [[1, 0, 0], [0, 1, 0], [1, 1, 0], [-2, 0, 0], [0, 0, 0]], b: [0.1, 0.2, 0.3, -0.2, 1] };
  const markings = [...enumerateCells(data)].map(({ marking }) => marking);
  assert.deepEqual(markings.sort(), ["+++--", "+-+--", "+----", "-+++-", "-+-+-", "---+-"].sort());
  const first = [];
  assert.throws(() => {
    for (const cell of enumerateCells(data, { maxCells: 3 })) first.push(cell);
  }, LimitError);
  assert.equal(first.length, 3);
});
