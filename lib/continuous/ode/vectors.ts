// Small helpers for vectors of doubles.

/** Several zero vectors of one size. */
export function vectors(count: number, size: number): Float64Array[] {
  const list: Float64Array[] = [];
  // Engines keep up to 64 bytes in the array itself. Each longer one would need a buffer, which is slow to make and free.
  const shared = size * Float64Array.BYTES_PER_ELEMENT > 64 ? new Float64Array(count * size) : undefined;
  for (let k = 0; k < count; k++) list.push(shared?.subarray(k * size, (k + 1) * size) ?? new Float64Array(size));
  return list;
}

/** The first entry that is not a finite number, or -1. */
export function firstNonFinite(values: Float64Array): number {
  for (let i = 0; i < values.length; i++) if (!Number.isFinite(values[i])) return i;
  return -1;
}

const GOLDEN_RATIO = (1 + Math.sqrt(5)) / 2;

/** A number between 0.5 and 1.5 that differs for each index. Errors that are weighted so do not cancel by symmetry. */
export function unevenWeight(index: number): number {
  return 0.5 + (index * GOLDEN_RATIO) % 1;
}
