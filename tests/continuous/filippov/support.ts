import assert from "node:assert/strict";
import { continuousPwa } from "../../../lib/continuous/filippov/mod.ts";

export function near(actual, expected, tolerance = 1e-9, what = "") {
  const [values, wanted] = [actual, expected].map((item) => typeof item === "number" ? [item] : Object.values(item));
  assert.equal(values.length, wanted.length);
  assert.ok(values.every((value, i) => Math.abs(value - wanted[i]) <= tolerance), `${what} ${values} is not ${wanted}`);
}

/** A model from its states, and pairs of a condition and the derivatives in order. */
export function system(states, regions, inputs = []) {
  let builder = continuousPwa("m");
  for (const name of states) builder = builder.state(name);
  for (const name of inputs) builder = builder.input(name);
  for (const [where, ...flow] of regions) {
    builder = builder.region(where, Object.fromEntries(states.map((name, i) => [name, flow[i]])));
  }
  return builder.build();
}

export const relay = system(["x"], [["x < 0.5", 1], ["x > 0.5", -1]]);
export const reversedFilippov = system(["a", "b"], [["true", "-sign(a) + 2*sign(b)", "-2*sign(a) - sign(b)"]]);

export function modesOf(run) {
  return run.intervals.map(({ mode }) => mode);
}

/** `x' = A x + f - B sign(C x + d)` with `count` relays, as a model and as matrices. `C B` is close to the identity. */
export function randomRelays(random, n, count) {
  const draw = (scale) => Math.round(100 * scale * (2 * random() - 1)) / 100;
  const matrix = (rows, columns, scale, diagonal = 0) =>
    Array.from(
      { length: rows },
      (_, i) => Array.from({ length: columns }, (_, j) => draw(scale) + (i === j ? diagonal : 0)),
    );
  const A = matrix(n, n, 1.5), B = matrix(n, count, 0.2, 1), C = matrix(count, n, 0.2, 1);
  const [f] = matrix(1, n, 0.5), [d] = matrix(1, count, 0.3), names = A.map((_, i) => `x${i}`);
  const linear = (row, constant) => [...row.map((entry, j) => `(${entry})*${names[j]}`), `(${constant})`].join(" + ");
  const flow = A.map((row, i) =>
    linear(row, f[i]) + B[i].map((gain, k) => ` - (${gain})*sign(${linear(C[k], d[k])})`).join("")
  );
  const start = Object.fromEntries(names.map((name) => [name, draw(1)]));
  return { model: system(names, [["true", ...flow]]), start, A, B, C, f, d };
}

/** The state after a time with each sign replaced by a ramp of this width, by Euler's method. */
export function regularised({ A, B, C, f, d, start }, until, width) {
  const steps = Math.ceil(2 * until / width), h = until / steps, x = Object.values(start);
  const relays = d.map(() => 0), rates = x.map(() => 0);
  const dot = (row, vector) => {
    let sum = 0;
    for (let j = 0; j < row.length; j++) sum += row[j] * vector[j];
    return sum;
  };
  for (let step = 0; step < steps; step++) {
    for (let k = 0; k < d.length; k++) relays[k] = Math.max(-1, Math.min(1, (dot(C[k], x) + d[k]) / width));
    for (let i = 0; i < x.length; i++) rates[i] = dot(A[i], x) + f[i] - dot(B[i], relays);
    for (let i = 0; i < x.length; i++) x[i] += h * rates[i];
  }
  return x;
}
