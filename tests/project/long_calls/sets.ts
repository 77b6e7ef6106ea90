import {
  convexHull,
  convexUnion,
  dha,
  mergeConvex,
  mergeRegions,
  plotPolyhedra,
  Polyhedron,
  PolyUnion,
  toPwa,
} from "../../../mod.ts";
import { seeded } from "../../random.ts";

/** Points near a sphere. Their hull has very many facets, and as normals they give very many vertices. */
function points(count, dimension) {
  const random = seeded(1);
  return Array.from({ length: count }, () => {
    const point = Array.from({ length: dimension }, () => random() - 0.5);
    return point.map((x) => Math.round(1000 * x / Math.hypot(...point)) / 1000);
  });
}

const rough = (rows, dimension) => Polyhedron.from({ A: points(rows, dimension), b: Array(rows).fill(1) });
let normals;
const large = () => Polyhedron.from({ A: normals ??= points(1200, 8), b: Array(1200).fill(1) });
const tiles = () =>
  Array.from(
    { length: 1600 },
    (_, k) => Polyhedron.from({ box: [k % 40, Math.floor(k / 40)].map((x) => [x, x + 1]) }),
  );
const field = () => Polyhedron.from({ box: [[0, 40], [0, 40]] });
const SHADOW = points(3, 8);

/** A long call on a set that is made anew for each run, since sets keep what they have worked out. */
const on = (make, call) => () => {
  const sets = [make(), make(), make()];
  return (limits) => call(sets.pop(), limits);
};
let floor;
const onTiles = (call) => () => {
  floor ??= PolyUnion.from(tiles());
  return (limits) => call(floor, limits);
};

function crossedLines() {
  let model = dha("lines").input("a").input("b").output("y");
  for (let i = 0; i < 24; i++) model = model.event(`e${i}`, `a + ${i}*b >= ${i * i}`);
  return toPwa(model.always({ y: "e3 & e9 | e17 ? 1 : 0" }).build());
}

export const LONG = {
  convexHull: () => (limits) => convexHull(points(200, 12), limits),
  "Polyhedron.from": () => (limits) => Polyhedron.from({ vertices: points(200, 12) }, limits),
  ...Object.fromEntries(
    ["minimal", "vertices", "exactVertices", "generators", "exactGenerators", "volume", "exactVolume"]
      .map((name) => [`Polyhedron.${name}`, on(large, (set, limits) => set[name](limits))]),
  ),
  "Polyhedron.chebyshevBall": on(() => rough(300, 50), (set, limits) => set.chebyshevBall(limits)),
  "Polyhedron.boundingBox": on(() => rough(1200, 4), (set, limits) => set.boundingBox(limits)),
  "Polyhedron.rays": on(
    () => Polyhedron.from({ A: points(200, 12).map((a) => [...a, -1]), b: Array(200).fill(0) }),
    (set, limits) => set.rays(limits),
  ),
  "Polyhedron.nearestPoint": on(large, (set, limits) => set.nearestPoint(Array(8).fill(9), limits)),
  "Polyhedron.project": on(large, (set, limits) => set.project([0, 1, 2, 3], limits)),
  "Polyhedron.affineMap": on(large, (set, limits) => set.affineMap(SHADOW, undefined, limits)),
  "Polyhedron.minkowskiSum": on(large, (set, limits) => set.minkowskiSum(set, limits)),
  "Polyhedron.pontryaginDifference": on(() => rough(1200, 4), (set, limits) => set.pontryaginDifference(set, limits)),
  ...Object.fromEntries(
    ["subtract", "partOutside", "isSubsetOf", "equals"]
      .map((name) => [`Polyhedron.${name}`, onTiles((union, limits) => field()[name](union, limits))]),
  ),
  convexUnion: on(large, (set, limits) => convexUnion(set, set, limits)),
  mergeConvex: onTiles((union, limits) => mergeConvex(union.pieces, limits)),
  ...Object.fromEntries(
    ["merge", "disjoint", "complement", "volume"].map((
      name,
    ) => [`PolyUnion.${name}`, onTiles((union, limits) => union[name](limits))]),
  ),
  ...Object.fromEntries(
    ["intersect", "subtract", "isSubsetOf", "equals", "minkowskiSum", "pontryaginDifference"]
      .map((name) => [`PolyUnion.${name}`, onTiles((union, limits) => union[name](union, limits))]),
  ),
  mergeRegions: () => {
    const pwa = crossedLines();
    return (limits) => mergeRegions(pwa, limits);
  },
  plotPolyhedra: on(large, (set, limits) => plotPolyhedra(set, { axes: [0, 1, 2], ...limits })),
};

export const QUICK = ["buckBound"];
