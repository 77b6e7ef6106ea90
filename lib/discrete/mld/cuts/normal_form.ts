// A short conjunctive normal form of a set of 0/1 points. Each clause forbids a cube: some coordinates at fixed values.
// Nothing here walks all 2^n points.

/** Coordinates and their values. */
export type Cube = ReadonlyMap<number, number>;

type Point = readonly number[];

/** Disjoint cubes that hold exactly the points which are not listed. */
function complementOf(points: readonly Point[], width: number, prefix: [number, number][] = []): Cube[] {
  if (points.length === 0) return [new Map(prefix)];
  const column = prefix.length;
  if (column === width) return [];
  return [0, 1].flatMap((value) =>
    complementOf(points.filter((point) => point[column] === value), width, [...prefix, [column, value]])
  );
}

/** Frees coordinates of a cube for as long as it holds none of the points. */
function expand(cube: Cube, points: readonly Point[]): Cube {
  const wider = new Map(cube);
  const entries = [...cube];
  const distances = points.map((point) => entries.filter(([column, value]) => point[column] !== value).length);
  for (const [column, value] of entries) {
    if (points.some((point, i) => distances[i] === 1 && point[column] !== value)) continue;
    wider.delete(column);
    points.forEach((point, i) => distances[i] -= Number(point[column] !== value));
  }
  return wider;
}

/** What is left of some cubes inside another. */
function restrict(cubes: readonly Cube[], inside: Cube): Cube[] {
  return cubes.filter((cube) => [...inside].every(([column, value]) => cube.get(column) !== 1 - value))
    .map((cube) => new Map([...cube].filter(([column]) => !inside.has(column))));
}

function coverEverything(cubes: readonly Cube[], tick: () => void): boolean {
  tick();
  if (cubes.reduce((covered, { size }) => covered + 2 ** -size, 0) < 1) return false;
  const [column] = cubes.reduce((a, b) => b.size < a.size ? b : a).keys();
  return column === undefined ||
    [0, 1].every((value) => coverEverything(restrict(cubes, new Map([[column, value]])), tick));
}

/** Cubes that cover exactly the points not listed. None can be widened, and none can be left out. */
export function forbiddenCubes(points: readonly Point[], width: number, tick: () => void): Cube[] {
  let cubes: Cube[] = [];
  for (const cube of complementOf(points, width)) {
    tick();
    const isCovered = cubes.some((wide) => [...wide].every(([column, value]) => cube.get(column) === value));
    if (!isCovered) cubes.push(expand(cube, points));
  }
  for (const cube of cubes.toSorted((a, b) => b.size - a.size)) {
    const others = cubes.filter((other) => other !== cube);
    if (coverEverything(restrict(others, cube), tick)) cubes = others;
  }
  return cubes;
}
