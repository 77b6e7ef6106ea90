// As released in 0.1.0, and kept as an oracle: plain BigInt arithmetic, with no error bounds.
import { primitive } from "../../../../lib/maths/numeric/integer.ts";
import { dot } from "../../../../lib/maths/geometry/halfspace.ts";

type Vector = readonly bigint[];

interface Ray {
  readonly vector: Vector;
  /** One bit for each row so far that is zero on the ray. */
  readonly zeros: Int32Array;
}

/** The combination of `u` and `v` on which a row with these values is zero. `u` keeps its sense if `onV > 0`. */
function cancel(u: Vector, onU: bigint, v: Vector, onV: bigint): Vector {
  return onU === 0n ? u : primitive(u.map((entry, i) => entry * onV - v[i] * onU));
}

/** The positions of the bits that are set, added to `offset`, are appended to `list`. */
function listBits(word: number, offset: number, list: number[]): void {
  for (; word !== 0; word &= word - 1) list.push(offset + 31 - Math.clz32(word & -word));
}

function zeroRows({ zeros }: Ray): number[] {
  const rows: number[] = [];
  for (let w = 0; w < zeros.length; w++) listBits(zeros[w], 32 * w, rows);
  return rows;
}

/** The incidence turned round: for each block of 32 rays and each of `stride` rows, a bit for each ray that is zero. */
function raysByRow(rowsByRay: readonly number[][], stride: number): Int32Array {
  const table = new Int32Array(Math.ceil(rowsByRay.length / 32) * stride);
  rowsByRay.forEach((rows, j) => {
    for (const row of rows) table[(j >> 5) * stride + row] |= 1 << (j & 31);
  });
  return table;
}

/** The rays that are zero on all but `slack` of the rows. Misses are counted for 32 rays at once, a word to a digit. */
function raysSharing(rows: readonly number[], slack: number, table: Int32Array, stride: number): number[] {
  const found: number[] = [], digits = new Int32Array(32 - Math.clz32(slack)), start = 2 ** digits.length - 1 - slack;
  for (let block = 0; block * stride < table.length; block++) {
    let overflow = 0;
    for (let d = 0; d < digits.length; d++) digits[d] = -(start >> d & 1);
    for (let k = 0; k < rows.length && overflow !== -1; k++) {
      let carry = ~table[block * stride + rows[k]];
      for (let d = 0; d < digits.length; d++) {
        const digit = digits[d];
        digits[d] = digit ^ carry;
        carry &= digit;
      }
      overflow |= carry;
    }
    listBits(~overflow, 32 * block, found);
  }
  return found;
}

/** Whether `other` is zero on every row on which both `a` and `b` are. */
function liesOnFace(other: Ray, a: Ray, b: Ray): boolean {
  for (let w = 0; w < a.zeros.length; w++) if (a.zeros[w] & b.zeros[w] & ~other.zeros[w]) return false;
  return true;
}

/** The new extreme rays: where the row crosses an edge. An edge has at least `fewestZeros` rows that are zero on it. */
function crossings(rays: readonly Ray[], values: readonly bigint[], fewestZeros: number, onWork: () => void): Ray[] {
  const found: Ray[] = [], signs = Int8Array.from(values, (value) => value > 0n ? 1 : value < 0n ? -1 : 0);
  if (!signs.includes(-1)) return found;
  const stride = 32 * rays[0].zeros.length, rowsByRay = rays.map(zeroRows), table = raysByRow(rowsByRay, stride);
  const slack = (i: number): number => rowsByRay[i].length - fewestZeros;
  rays.forEach((outside, i) => {
    if (signs[i] >= 0) return;
    onWork();
    // Any ray that spoils an edge from `outside` shares that edge's zeros, so it is among these too.
    const near = raysSharing(rowsByRay[i], slack(i), table, stride).filter((j) => j !== i && j < rays.length);
    for (const j of near) {
      if (signs[j] <= 0) continue;
      // The rows of a ray with no zero to spare are independent, so sharing enough of them makes an edge.
      if (slack(i) > 1 && slack(j) > 1 && near.some((k) => k !== j && liesOnFace(rays[k], outside, rays[j]))) continue;
      found.push({
        vector: cancel(outside.vector, values[i], rays[j].vector, values[j]),
        zeros: outside.zeros.map((word, w) => word & rays[j].zeros[w]),
      });
    }
  });
  return found;
}

/** The lines and extreme rays of the cone `row·y >= 0` in `width` coordinates, by Motzkin's double description. */
export function generatorsOf(
  width: number,
  rows: readonly Vector[],
  onWork?: (rowsDone: number, rays: number) => void,
): { lines: Vector[]; rays: Vector[] } {
  let lines: Vector[] = Array.from({ length: width }, (_, j) => new Array<bigint>(width).fill(0n).fill(1n, j, j + 1));
  let rays: Ray[] = [];
  const earlier = new Int32Array(Math.ceil(rows.length / 32));
  rows.forEach((row, index) => {
    const word = index >> 5, bit = 1 << (index & 31);
    const values = rays.map(({ vector }) => dot(row, vector)), crossed = lines.find((line) => dot(row, line) !== 0n);
    if (crossed) {
      const ray = dot(row, crossed) > 0n ? crossed : crossed.map((entry) => -entry), value = dot(row, ray);
      lines = lines.filter((line) => line !== crossed).map((line) => cancel(line, dot(row, line), ray, value));
      rays = rays.map(({ vector, zeros }, i) => ({ vector: cancel(vector, values[i], ray, value), zeros }));
      for (const { zeros } of rays) zeros[word] |= bit;
      rays.push({ vector: ray, zeros: earlier.slice() });
    } else {
      const added = crossings(rays, values, width - lines.length - 2, () => onWork?.(index, rays.length));
      for (const { zeros } of [...added, ...rays.filter((_, i) => values[i] === 0n)]) zeros[word] |= bit;
      rays = rays.filter((_, i) => values[i] >= 0n).concat(added);
    }
    earlier[word] |= bit;
  });
  return { lines, rays: rays.map(({ vector }) => vector) };
}
