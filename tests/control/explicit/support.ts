import assert from "node:assert/strict";
import { explicitMpc, mpc, Polyhedron } from "../../../mod.ts";
import { casesOf } from "../../discrete/analysis/cases.ts";

export const CASES = Object.fromEntries(casesOf("explicit_").map((it) => [it.name.slice("explicit_".length), it]));

/** The problem of a case as options, at its own horizon or another. */
export function optionsOf({ problem }, horizon = problem.horizon) {
  const setOf = (set) => set ? Polyhedron.from({ A: set.H, b: set.h }) : undefined;
  return {
    horizon,
    norm: problem.norm === "inf" ? Infinity : problem.norm,
    stateWeight: problem.Q,
    inputWeight: problem.R,
    terminalWeight: problem.P,
    terminalSet: setOf(problem.terminalSet),
    constraints: setOf(problem.constraints),
  };
}

export const lawOf = (name, horizon) => explicitMpc(CASES[name].model, optionsOf(CASES[name], horizon));

export function assertNear(actual, expected, tolerance, what = "") {
  const error = Math.abs(actual - expected);
  assert.ok(error <= tolerance * Math.max(1, Math.abs(expected)), `${what}: ${actual} is not ${expected}`);
}

/** Random values of some ports, within their bounds or within ±5. */
export function randomValues(ports, random) {
  return Object.fromEntries(ports.map(({ name, type, lower, upper }) => {
    const [low, high] = [lower?.toNumber() ?? -5, upper?.toNumber() ?? 5];
    return [name, type === "real" ? low + (high - low) * random() : random() < 0.5];
  }));
}

/** A state on a border between the regions of two states, to the last digit, if both lie in regions. */
export function borderBetween(law, from, to, signals) {
  const at = (t) =>
    Object.fromEntries(
      Object.entries(from).map(([name, x]) => [name, typeof x === "number" ? x + t * (to[name] - x) : x]),
    );
  const regionAt = (t) => law.evaluate(at(t), signals).region;
  let [low, high] = [0, 1];
  for (let i = 0; i < 55; i++) {
    const middle = (low + high) / 2;
    [low, high] = regionAt(middle) === regionAt(0) ? [middle, high] : [low, middle];
  }
  const [near, far] = [low, high].map((t) => law.evaluate(at(t), signals));
  const isSmooth = near.status === "optimal" && far.status === "optimal" && Math.abs(near.cost - far.cost) < 1e-9;
  return isSmooth && near.region !== far.region ? at(low) : undefined;
}

/** The law has the online controller's verdict and cost, and a plan that starts with its input costs no more. */
export function assertAgrees(law, controller, state, signals = {}) {
  const what = JSON.stringify({ state, signals });
  const value = law.evaluate(state, signals);
  const plan = controller.solve(state, signals);
  assert.equal(value.status, plan.status, what);
  if (value.status !== "optimal") return false;
  assertNear(value.cost, plan.cost, 1e-5, what);
  const entries = Object.entries(value.input);
  if (entries.every(([name, u]) => Math.abs(u - plan.inputs[0][name]) < 1e-6)) return true;
  const constraints = entries.map(([name, u]) => [name, [[u - 1e-7, -Infinity], [+u + 1e-7, Infinity]]]);
  assertNear(
    controller.solve(state, { ...signals, bounds: Object.fromEntries(constraints) }).cost,
    plan.cost,
    1e-4,
    what,
  );
  return true;
}

/** Compares a law with the online controller at random states and on borders. Gives the law. */
export async function compareWithOnline(model, { parameters, ...options }, random, count, signalsOf = () => ({})) {
  const law = await explicitMpc(model, { ...options, parameters });
  const controller = await mpc(model, options);
  assert.ok(law.cover.complete);
  for (let i = 0; i < count; i++) {
    const [state, other] = [0, 1].map(() => randomValues(model.states, random));
    const signals = signalsOf(random);
    const border = assertAgrees(law, controller, state, signals) && borderBetween(law, state, other, signals);
    if (border) assertAgrees(law, controller, border, signals);
  }
  return law;
}

/** Checks a law against one entry of a case's `byHorizon`. */
export function assertHorizon(
  law,
  { horizon, regions, valuePieces, firstInputLaws, feasibleVolume },
  withVolumes = true,
) {
  const what = `${law.name} at horizon ${horizon}`;
  const distinct = (numbersOf) =>
    new Set(law.regions.map((it) => numbersOf(it).flat().map((x) => Math.round(x * 1e6 + 0.123)).join())).size;
  assert.ok(law.cover.complete, what);
  if (regions) assert.equal(law.regions.length, regions, what);
  if (firstInputLaws) assert.equal(distinct(({ F, g }) => [...F, g]), firstInputLaws, what);
  if (valuePieces) assert.equal(distinct(({ cost }) => [cost.linear, cost.constant]), valuePieces, what);
  if (!withVolumes) return;
  assertNear(law.feasibleSet.volume(), feasibleVolume, 1e-8, what);
  assertNear(law.regions.reduce((sum, { polyhedron }) => sum + polyhedron.volume(), 0), feasibleVolume, 1e-8, what);
}
