import assert from "node:assert/strict";
import { maximiseMargin } from "../../../lib/maths/solver/sdp/sdp.ts";

function margin(count, inequalities) {
  const work = maximiseMargin(count, inequalities, 1e-7);
  let step = work.next();
  while (!step.done) step = work.next();
  return step.value?.values.at(-1);
}

const lessMargin = (variable) => ({ variable, matrix: [-1, 0, 0, -1] });

Deno.test("the margin of a constant matrix is its least eigenvalue, if that is positive", () => {
  const least = (constant) => margin(1, [{ size: 2, constant, terms: [lessMargin(0)] }]);
  assert.ok(Math.abs(least([2, 1, 1, 3]) - (5 - Math.sqrt(5)) / 2) < 1e-6);
  assert.equal(least([1, 1, 1, 1]), undefined);
});

Deno.test("a variable takes either sign, and a slack only one", () => {
  const swap = [0, 1, 1, 0];
  const block = (offDiagonal) => ({
    size: 2,
    constant: [1, offDiagonal, offDiagonal, 1],
    terms: [lessMargin(0)],
    slacks: [swap],
  });
  assert.ok(Math.abs(margin(1, [block(3)]) - 1) < 1e-6);
  assert.ok(Math.abs(margin(1, [block(-0.25)]) - 0.75) < 1e-6);
  const free = { size: 2, constant: [1, -3, -3, 1], terms: [{ variable: 0, matrix: swap }, lessMargin(1)] };
  assert.ok(Math.abs(margin(2, [free]) - 1) < 1e-6);
});
