import assert from "node:assert/strict";
import { EventFunction } from "../../../lib/continuous/run/events/event_function.ts";

/** Asserts that two numbers, or two lists entry by entry, differ by `tolerance` at most. */
export function near(actual, expected, tolerance = 1e-8) {
  if (typeof expected === "number") {
    return assert.ok(Math.abs(actual - expected) <= tolerance, `${actual} is not within ${tolerance} of ${expected}`);
  }
  assert.equal(actual?.length, expected.length, `Got ${actual}, but expected ${expected}`);
  for (let i = 0; i < expected.length; i++) near(actual[i], expected[i], tolerance);
}

/** The surface `normal · y = offset`, with `g = normal · y - offset`. */
export function planeSurface(normal: readonly number[], offset: number, tolerance = 0): EventFunction {
  const indices = [...normal.keys()].filter((i) => normal[i] !== 0), weights = indices.map((i) => normal[i]);
  return new EventFunction((_, y) => {
    let sum = -offset;
    for (let k = 0; k < indices.length; k++) sum += weights[k] * y[indices[k]];
    return sum;
  }, { slopes: { indices, weights, time: 0 }, tolerance });
}
