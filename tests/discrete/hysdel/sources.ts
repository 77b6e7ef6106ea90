import { readFileSync } from "node:fs";

export const CAR = readFileSync(new URL("../../../data/car.hys", import.meta.url), "utf8");

/** A small system with the state x and the inputs u, a, b and c. The implementation starts on line 2. */
export function system(implementation, declarations = "") {
  return `SYSTEM s { INTERFACE { ${declarations} STATE { REAL x [-10, 10]; } INPUT { REAL u [-1, 1]; BOOL a, b, c; } }
IMPLEMENTATION { ${implementation} } }`;
}

/** One step of a model from `system`. */
export function stepAt(model, x, input = {}) {
  return model.step({ state: { x }, input: { u: 0, a: false, b: false, c: false, ...input } });
}
