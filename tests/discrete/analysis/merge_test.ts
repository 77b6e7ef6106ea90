import assert from "node:assert/strict";
import loop from "../../../data/example_4_10.ts";
import paperboy from "../../../data/paperboy.ts";
import {
  checkWellPosed,
  compose,
  convexHull,
  dha,
  InputError,
  LimitError,
  mergeConvex,
  mergeRegions,
  toPwa,
} from "../../../mod.ts";
import { seeded } from "../../random.ts";
import { grid, outcome, pick, range, threshold, tiling } from "./models.ts";

const plane = () => dha("m").input("x", [-2, 2]).input("y", [-2, 2]).output("z");
const PINWHEEL = [[0, 2, 0, 1], [2, 3, 0, 2], [1, 3, 2, 3], [0, 1, 1, 3], [1, 2, 1, 2]];

/** The fewest convex blocks over all partitions of the items. */
function fewestBlocks(items, isConvex) {
  const fewest = [0], convex = [];
  for (let set = 1; set < 2 ** items.length; set++) {
    convex[set] = isConvex(items.filter((_, i) => set >> i & 1));
    fewest[set] = Infinity;
    for (let block = set; block > 0; block = block - 1 & set) {
      if (convex[block]) fewest[set] = Math.min(fewest[set], 1 + fewest[set ^ block]);
    }
  }
  return fewest.at(-1);
}

function fillsItsBox(rectangles) {
  const span = (j) => Math.max(...rectangles.map((r) => r[j + 1])) - Math.min(...rectangles.map((r) => r[j]));
  return span(0) * span(2) === rectangles.reduce((area, [l, r, b, t]) => area + (r - l) * (t - b), 0);
}

Deno.test("mergeRegions joins a pinwheel in which no two regions have a convex union", () => {
  const pwa = tiling(PINWHEEL), merged = mergeRegions(pwa);
  assert.equal(mergeConvex(pwa.regions.map(({ polyhedron }) => polyhedron)).length, 5);
  assert.deepEqual([merged.origin, merged.method, merged.regions.length], ["merged", "fewest", 1]);
  assert.ok(merged.regions[0].polyhedron.equals(tiling([[0, 3, 0, 3]]).regions[0].polyhedron));
  for (const closed of [false, true]) {
    const withTail = mergeRegions(tiling([...PINWHEEL, [3, 4, 0, 1], [-1, 0, 1, 2]], closed));
    assert.deepEqual([withTail.method, withTail.regionCount], ["fewest", 3]);
  }
});

Deno.test("mergeRegions matches exhaustive search on tilings by rectangles", () => {
  const random = seeded(1);
  for (let trial = 0; trial < 12; trial++) {
    const tiles = [];
    for (let attempt = 0; attempt < 60 && tiles.length < 10; attempt++) {
      const [x, y] = [pick(random, [0, 1, 2, 3]), pick(random, [0, 1, 2, 3])];
      const tile = [x, x + pick(random, [1, 1, 2]), y, y + pick(random, [1, 1, 2])];
      if (tiles.every(([l, r, b, t]) => r <= tile[0] || tile[1] <= l || t <= tile[2] || tile[3] <= b)) tiles.push(tile);
    }
    const merged = mergeRegions(tiling(tiles, trial % 2 === 1)), fewest = fewestBlocks(tiles, fillsItsBox);
    assert.deepEqual([merged.regionCount, merged.method, merged.lowerBound], [fewest, "fewest", fewest], `${tiles}`);
  }
});

Deno.test("the search finds mergings that the greedy pass misses", () => {
  const random = seeded(8), squares = grid({ x: range(0, 3), y: range(0, 2) }).map(({ x, y }) => [x, x + 1, y, y + 1]);
  let gained = 0;
  for (let trial = 0; trial < 16; trial++) {
    const tiles = squares.filter(() => random() < 0.75), pwa = tiling(tiles), { regionCount } = mergeRegions(pwa);
    assert.equal(regionCount, fewestBlocks(tiles, fillsItsBox));
    gained += mergeRegions(pwa, { maxTrials: 0 }).regionCount - regionCount;
  }
  assert.ok(gained > 0);
});

Deno.test("mergeRegions matches exhaustive search on slanted arrangements", () => {
  const random = seeded(2), whole = () => Math.floor(random() * 19) - 9;
  const area = (corners) =>
    corners.reduce((sum, [x, y], i) => sum + x * corners.at(i - 1)[1] - y * corners.at(i - 1)[0], 0);
  for (let trial = 0; trial < 4; trial++) {
    const [a, b, c, d] = range(1, 4).map(() => `${whole() || 1}*x + ${whole()}*y >= ${whole() / 7}`);
    const pwa = toPwa(plane().always({ z: `${a} & ${b} | ${c} & ${d} ? 1 : 0` }).build());
    const isConvex = (sets) => {
      const hull = convexHull(sets.flatMap((set) => set.corners));
      return Math.abs(area(hull.vertices()) - sets.reduce((sum, set) => sum + set.area, 0)) < 1e-9;
    };
    const fewest = (value) =>
      fewestBlocks(
        pwa.regions.filter(({ g }) => g[0] === value)
          .map(({ polyhedron }) => ({ corners: polyhedron.exactVertices(), area: area(polyhedron.vertices()) })),
        isConvex,
      );
    assert.equal(mergeRegions(pwa).regionCount, fewest(0) + fewest(1));
  }
});

Deno.test("a merged model steps the same on boundaries, flat regions, gaps, overlaps and excluded points", () => {
  const random = seeded(3), points = grid({ x: range(-2, 2, 0.5), y: range(-2, 2, 0.5), on: [false, true] });
  let saved = 0;
  for (let trial = 0; trial < 12; trial++) {
    const t = () => threshold(random), value = () => ({ z: pick(random, ["0", "0", "x", "w"]) });
    let builder = plane().boolInput("on").boolOutput("flag").aux("w", `${t()} ? x : y`)
      .event("e", threshold(random, ["w"])).always({ flag: pick(random, ["on", t(), "true"]) });
    const first = `${t()} & ${t()} | e & on`;
    builder = builder.mode(first, value()).mode(trial % 3 ? `!(${first})` : t(), value());
    const pwa = toPwa((trial % 2 ? builder.constraint(`${t()} | ${t()}`) : builder).build());
    const merged = mergeRegions(pwa, trial % 4 ? {} : { maxTrials: 0 }), automaton = merged.toDha();
    for (const input of points) {
      const expected = outcome(pwa.model, { input });
      assert.deepEqual(outcome(merged, { input }), expected);
      assert.deepEqual(outcome(automaton, { input }), expected);
      assert.ok(merged.regionsAt({ input }).length <= pwa.regionsAt({ input }).length);
    }
    const faults = ({ gaps, overlaps }) => [gaps.length > 0, overlaps.length > 0];
    assert.deepEqual(faults(checkWellPosed(merged)), faults(checkWellPosed(pwa)));
    saved += pwa.regionCount - merged.regionCount;
  }
  assert.ok(saved > 50);
});

Deno.test("a flat region is absorbed if its dynamics are equal, and keeps its neighbours apart if not", () => {
  const counts = (z) => {
    const { regions, flatRegions } = mergeRegions(plane().event("zero", "x == 0").always({ z }).build());
    return [regions.length, flatRegions.length];
  };
  assert.deepEqual(counts("y"), [1, 0]);
  assert.deepEqual(counts("zero ? 1 : y"), [2, 1]);
});

Deno.test("regions with different Boolean updates or binaries stay apart", () => {
  const model = dha("m").state("x").boolState("on").event("idle", "x >= 5").always({ x: "x", on: "x >= 0" }).build();
  assert.deepEqual(mergeRegions(model).regions.map((region) => region.describe()).sort(), [
    "!on, x < 0",
    "!on, x >= 0",
    "on, x < 0",
    "on, x >= 0",
  ]);
});

Deno.test("mergeRegions keeps the faults of a loop", () => {
  const split = dha("split").input("v").event("e", "v >= 2").output("w").always({ w: "v" }).build();
  const pwa = toPwa(compose(loop, split).connect("x1", "v").build());
  const merged = mergeRegions(pwa);
  for (const x1 of range(0, 10, 0.5)) {
    assert.deepEqual(outcome(merged, { state: { x1 } }), outcome(pwa, { state: { x1 } }));
  }
  const { gaps, overlaps, singularLoops } = checkWellPosed(merged);
  assert.deepEqual([gaps.length, overlaps.length, singularLoops.length], [1, 1, 1]);
});

Deno.test("an overlap is still reported where a merged region spans several modes", () => {
  const merged = mergeRegions(tiling([[0, 1, 0, 1], [1, 2, 0, 1], [0, 2, 0.5, 2, 7]]));
  const [overlap, ...others] = checkWellPosed(merged).overlaps;
  assert.deepEqual([merged.regionCount, others], [2, []]);
  assert.equal(overlap.polyhedron.describe(["x", "y"]), "0 <= x < 2, 0.5 <= y < 1");
});

Deno.test("planes that bound nothing do not hinder the merging of many regions", () => {
  const idle = range(1, 24).reduce(
    (builder, i) => builder.event(`e${i}`, `${Math.cos(i).toFixed(2)}*x + ${Math.sin(i).toFixed(2)}*y >= ${i / 30}`),
    plane(),
  );
  const merged = mergeRegions(idle.always({ z: "x >= 0 & y >= 0 ? 1 : 0" }).build(), { maxTrials: 0 });
  assert.ok(merged.original.regionCount > 200);
  assert.equal(merged.regionCount, 3);
});

Deno.test("mergeRegions takes 3^30 regions to 2^30 without listing them", () => {
  const block = dha("b").state("x").event("far", "x >= 5").always({ x: "abs(x)" }).build();
  const merged = mergeRegions(compose(...range(1, 30).map((i) => block.named(`b${i}`))).build());
  assert.deepEqual([merged.exactCounts.regions, merged.method], [2n ** 30n, "fewest"]);
  assert.match(merged.guarantee, /each independent part/);
  const state = Object.fromEntries(range(1, 30).map((i) => [`b${i}.x`, i - 10]));
  assert.deepEqual(Object.values(merged.step({ state }).next), range(1, 30).map((i) => Math.abs(i - 10)));
});

Deno.test("a merging that proves nothing says that it is greedy", () => {
  const greedy = mergeRegions(paperboy, { maxTrials: 0 }), exact = mergeRegions(greedy.original);
  assert.deepEqual([greedy.method, exact.method], ["greedy", "fewest"]);
  assert.ok(greedy.lowerBound <= exact.regionCount && exact.regionCount <= greedy.regionCount);
  assert.match(String(greedy), /Merged from 168 regions\. Greedy/);
});

Deno.test("mergeRegions refuses bad arguments and keeps to its time limit", () => {
  assert.throws(() => mergeRegions(plane()), /Call \.build\(\) first/);
  assert.throws(() => mergeRegions(undefined), InputError);
  assert.throws(() => mergeRegions(loop, { maxTrails: 1 }), /maxTrials/);
  assert.throws(() => mergeRegions(loop, { maxTrials: -1 }), InputError);
  assert.throws(() => mergeRegions(tiling(PINWHEEL), { timeLimit: 1e-9 }), LimitError);
});
