import assert from "node:assert/strict";
import { affineTransition, expm } from "../../../lib/maths/numeric/expm.ts";
import { applyMatrix, solveMatrices } from "../../../lib/maths/numeric/float_matrix.ts";
import { EventLocator } from "../../../lib/continuous/run/events/locator.ts";
import { ExplicitStepper } from "../../../lib/continuous/ode/explicit.ts";
import { ImplicitStepper } from "../../../lib/continuous/ode/implicit.ts";
import { implicitForm } from "../../../lib/continuous/ode/iteration_matrices.ts";
import { EventFunction } from "../../../lib/continuous/run/events/event_function.ts";
import { ZenoDetector } from "../../../lib/continuous/run/zeno.ts";
import { seeded } from "../../random.ts";
import { near, planeSurface } from "./support.ts";

/** The times at which the surfaces are met, going on through each. */
function eventTimes(stepper, start, y, until, surfaces) {
  const locator = new EventLocator(y.length, stepper.tolerance), times = [];
  stepper.restart(start, y);
  for (const surface of surfaces) surface.watch(Math.sign(surface.value(start, stepper.y)));
  while (stepper.t < until) {
    assert.equal(stepper.step(until), undefined);
    if (!locator.find(stepper.lastStep, surfaces)) continue;
    times.push(locator.time);
    for (const hit of locator.hits) hit.watch(hit.heading);
    stepper.restart(locator.time, locator.state);
  }
  return times;
}

const oscillator = (_, y, rate) => rate.set([y[1], -y[0]]);

Deno.test("both steppers follow an oscillator between their steps too", () => {
  for (
    const [stepper, error] of [[new ExplicitStepper(2, oscillator), 1e-9], [
      new ImplicitStepper(2, implicitForm(oscillator)),
      1e-8,
    ]]
  ) {
    stepper.restart(0, [0, 1]);
    while (stepper.t < 20) {
      assert.equal(stepper.step(20), undefined);
      const { lastStep } = stepper, t = lastStep.timeAt(0.3);
      near(lastStep.stateAt(0.3, new Float64Array(2)), [Math.sin(t), Math.cos(t)], error);
    }
    assert.equal(stepper.t, 20);
  }
});

Deno.test("EventLocator finds three roots of a cubic, with and without slopes", () => {
  for (const surface of [planeSurface([1], 0), new EventFunction((_, y) => y[0])]) {
    const stepper = new ExplicitStepper(1, (t, _, rate) => rate[0] = 3 * t * t + 12 * t - 4);
    stepper.nextStep = 12;
    near(eventTimes(stepper, -8, [-120], 4, [surface]), [-6, -2, 2], 1e-10);
  }
});

Deno.test("EventLocator reports each graze once, at the turning point", () => {
  for (const surface of [planeSurface([1, 0], 1), new EventFunction((_, y) => y[0] ** 3 - 1)]) {
    near(eventTimes(new ExplicitStepper(2, oscillator), 0, [0, 1], 10, [surface]), [Math.PI / 2, 2.5 * Math.PI], 1e-8);
  }
});

Deno.test("EventLocator follows a fast event function on a slow flow", () => {
  const stepper = new ExplicitStepper(1, (_, __, rate) => rate[0] = 1);
  const times = eventTimes(stepper, 0, [0], 10, [new EventFunction((_, y) => Math.cos(100 * y[0]))]);
  near(times, Array.from({ length: 318 }, (_, k) => (k + 0.5) * Math.PI / 100), 1e-10);
});

Deno.test("ImplicitStepper solves Robertson's kinetics as a DAE", () => {
  const stepper = new ImplicitStepper(3, {
    residual(_, [a, b, c], rate, out) {
      out.set([rate[0] + 0.04 * a - 1e4 * b * c, rate[1] - 0.04 * a + 1e4 * b * c + 3e7 * b * b, a + b + c - 1]);
    },
  });
  const times = eventTimes(stepper, 0, [1, 0, 0], 4e10, [planeSurface([0, 0, 1], 0.01), planeSurface([1, 0, 0], 1e-4)]);
  near([times[0], times[1] / 1e7], [0.26401908, 2.0795497], 1e-7);
  assert.ok(stepper.steps < 5000, `${stepper.steps} steps`);
});

Deno.test("ImplicitStepper controls the dense output of an algebraic variable", () => {
  const stepper = new ImplicitStepper(1, { residual: (t, y, _, out) => out[0] = y[0] - Math.sin(20 * t) });
  stepper.restart(0, [0]);
  while (stepper.t < 1) {
    assert.equal(stepper.step(1), undefined);
    near(stepper.lastStep.stateAt(0.8, new Float64Array(1)), [Math.sin(20 * stepper.lastStep.timeAt(0.8))], 1e-8);
  }
});

Deno.test("ImplicitStepper handles a heat equation of 300 unknowns", () => {
  const n = 300, shape = Array.from({ length: n }, (_, i) => Math.sin(Math.PI * (i + 1) / (n + 1)));
  const stepper = new ImplicitStepper(
    n,
    implicitForm((_, y, rate) => {
      for (let i = 0; i < n; i++) rate[i] = 1e4 * ((i > 0 ? y[i - 1] : 0) - 2 * y[i] + (i < n - 1 ? y[i + 1] : 0));
    }),
  );
  stepper.restart(0, shape);
  while (stepper.t < 1) assert.equal(stepper.step(1), undefined);
  near(stepper.y, shape.map((value) => value * Math.exp(-4e4 * Math.sin(Math.PI / (2 * n + 2)) ** 2)), 1e-9);
});

Deno.test("expm is right for singular, defective and stiff matrices", () => {
  near(expm([[0, 1], [0, 0]], 3).flat(), [1, 3, 0, 1], 1e-14);
  near(expm([[-1, 1], [0, -1]], 5).flat(), [1, 5, 0, 1].map((entry) => entry * Math.exp(-5)), 1e-15);
  near(expm([[0, 1], [-1, 0]], 100).flat(), [Math.cos(100), Math.sin(100), -Math.sin(100), Math.cos(100)], 1e-13);
  near(expm([[-1e9, 0], [0, -1]]).flat(), [0, 0, 0, Math.exp(-1)], 1e-15);
  near(affineTransition([[0, 1], [0, 0]], [[0], [1]], 2).forcing.flat(), [2, 2], 1e-14);
});

Deno.test("solveMatrices solves seeded sparse systems and refuses a singular one", () => {
  const random = seeded(1);
  for (let n = 1; n < 30; n++) {
    const x = Array.from({ length: n }, random);
    const a = x.map((_, i) => x.map((_, j) => j === (i + 3) % n ? 2 + random() : random() < 0.15 ? random() : 0));
    near(solveMatrices(a, applyMatrix(a, x).map((entry) => [entry])).flat(), x, 1e-10);
  }
  assert.equal(solveMatrices([[1, 2], [2, 4]], [[1], [1]]), undefined);
});

function accumulate(gapOf, most) {
  const detector = new ZenoDetector(1);
  for (let k = 1, time = 0; k < most; time += gapOf(k++)) {
    const limit = detector.record(time, Float64Array.of(2 * time));
    if (limit) return [limit.time, limit.state[0] / 2];
  }
}

Deno.test("ZenoDetector extrapolates geometric, alternating and slow sequences", () => {
  near(accumulate((k) => 0.5 ** k, 100), [1, 1], 1e-12);
  near(accumulate((k) => 0.999 ** k, 1e5), [999, 999], 1e-6);
  near(accumulate((k) => (k % 2 ? 7 : 1) * 0.5 ** Math.ceil(k / 2), 200), [8, 8], 1e-10);
  near(accumulate((k) => 1 / k ** 2, 1e5), [Math.PI ** 2 / 6, Math.PI ** 2 / 6], 1e-7);
});

Deno.test("ZenoDetector is silent on gaps that settle or add up without bound", () => {
  assert.equal(accumulate((k) => 0.5 ** k + 1e-8, 1e4), undefined);
  assert.equal(accumulate((k) => 1 / k, 1e5), undefined);
});
