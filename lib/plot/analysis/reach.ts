// Figures of sets of states that follow one another: reachable sets, safety, and the iterates of an invariant set.

import type { Values } from "../../model/values.ts";
import { countOf } from "../../support/display/view.ts";
import { showValue } from "../../support/check.ts";
import { InputError, LimitError } from "../../support/errors.ts";
import { Halfspace } from "../../maths/geometry/halfspace.ts";
import { Polyhedron } from "../../maths/geometry/sets/polyhedron.ts";
import { fewerSets } from "../../maths/geometry/sets/joining.ts";
import { Budget, WORK_OPTIONS, type WorkOptions } from "../../support/budget.ts";
import { InvariantSet } from "../../discrete/analysis/invariance/invariant_set.ts";
import { MinimalInvariantSet } from "../../discrete/analysis/invariance/minimal_set.ts";
import { polyhedraAt } from "../../discrete/analysis/sets/pieces.ts";
import { ReachableSets } from "../../discrete/analysis/reach/reach.ts";
import { Safety } from "../../discrete/analysis/safety/safety.ts";
import type { StateSet } from "../../discrete/analysis/sets/state_set.ts";
import type { Pwa } from "../../discrete/pwa/pwa.ts";
import { chart, type ChartSpec } from "../canvas/chart.ts";
import type { Xy } from "../canvas/drawing.ts";
import { checkFigureOptions, type Figure, framed } from "../canvas/figure.ts";
import type { LegendEntry } from "../canvas/legend.ts";
import { windowOn, type WindowOptions } from "../sets/outline.ts";
import { COLORS, INK, tint } from "../canvas/palette.ts";
import { areaOf, centroid } from "../canvas/planar.ts";
import { MOST_SHAPES, type Patch, patchChart, patchesOf } from "../sets/shapes.ts";
import { findPort, readFixed } from "../regions/slice.ts";
import type { Range } from "../canvas/ticks.ts";

/** What `plotReach`, `plotSafety` and `plotInvariantSet` take. */
export interface ReachPlotOptions extends WindowOptions, WorkOptions {
  /** Two real states to project on, or one to draw against the step; by default the first two. */
  readonly axes?: readonly string[];
  /** Values of Boolean states. The sets are shown for all values of the others together. */
  readonly at?: Readonly<Record<string, boolean>>;
}

/** The sets of each step, and what goes over them. */
interface Scene {
  readonly pwa: Pwa;
  readonly sets: readonly StateSet[];
  readonly unsafe?: StateSet;
  readonly run?: readonly Values[];
  readonly title: string;
  readonly notes: readonly string[];
  /** Names the set at a step in the legend. */
  readonly nameOf: (step: number) => string;
  /** Whether the sets are iterates that shrink towards the last, which is the one that matters. */
  readonly isNested?: boolean;
}

/** A bar against the step reaches this far to each side. */
const HALF_BAR = 0.35;
const MOST_STEPS_LISTED = 9;
const MOST_STEPS_NUMBERED = 16;

/** The positions, among the real states, of the one or two that are drawn. */
export function readAxes({ states, name }: Pwa, asked: unknown): number[] {
  const reals = states.filter(({ type }) => type === "real");
  const place = { block: name };
  if (reals.length === 0) {
    throw new InputError("There is no real state to draw along", { place, hint: "Show the sets as tables" });
  }
  if (asked === undefined) return [0, 1].slice(0, reals.length);
  const axes = Array.isArray(asked)
    ? asked.map((axis) => reals.indexOf(findPort(reals, axis, "real state", name)))
    : [];
  if ([1, 2].includes(axes.length) && axes[0] !== axes[1]) return axes;
  throw new InputError(`axes must list one or two different real states, but is ${showValue(asked)}`, { place });
}

/** The shadows of a set's pieces in the plane of the figure. With one axis they are bars over the steps in `span`. */
function shadowsOf(set: StateSet, axes: readonly number[], at: Map<number, boolean>, span: Range): Polyhedron[] {
  const shadows = fewerSets(polyhedraAt(set.parts, at).map((polyhedron) => polyhedron.project(axes)));
  if (axes.length === 2) return shadows;
  const bar = Polyhedron.from({ box: [span, [-Infinity, Infinity]] });
  return shadows.map(({ halfspaces }) =>
    bar.intersect(
      halfspaces.map(({ row: [constant = 0n, slope = 0n], strict }) => new Halfspace([constant, 0n, slope], strict)),
    )
  );
}

/** Orange for the given set, and then blues that fade with the step. Iterates deepen instead, and end in orange. */
function colorAt({ sets, isNested }: Scene, step: number): string {
  const last = sets.length - 1;
  const distance = isNested ? last - step : step;
  if (distance === 0) return tint(COLORS.orange, 0.8);
  return tint(COLORS.blue, 0.75 - 0.63 * (distance - 1) / Math.max(1, last - 1));
}

/** The patches of all steps, the large ones at the back. If asked, a convex step that shows bears its number. */
function layered(steps: readonly Patch[][], numbered: boolean): Patch[] {
  const area = ({ outline }: Patch): number => areaOf(outline);
  const layers = steps.map((patches, step) => ({
    step,
    patches: [...patches].sort((a, b) => area(b) - area(a)),
    size: patches.reduce((total, patch) => total + area(patch), 0),
  })).sort((a, b) => b.size - a.size);
  return layers.flatMap(({ step, patches }, i) => {
    if (!numbered || patches.length !== 1 || steps.length > MOST_STEPS_NUMBERED) return patches;
    const middle = centroid(patches[0].outline);
    const inFront = layers.slice(i + 1).flatMap((layer) => layer.patches);
    const hiddenBy = inFront.filter(({ polyhedron }) => polyhedron.intersect(patches[0].polyhedron).dimension === 2);
    const isHidden = hiddenBy.length > 1 || hiddenBy.some(({ polyhedron }) => polyhedron.contains(middle));
    return isHidden ? patches : [{ ...patches[0], label: String(step) }];
  });
}

/** The parts of the unsafe set that lie nearest to a window, so that a far corner does not set the scale. */
function nearby(hazards: readonly Polyhedron[], window: readonly Range[]): Polyhedron[] {
  for (let margin = 0.1; margin < 100; margin *= 1.5) {
    const box = Polyhedron.from({ box: window.map(([a, b]) => [a - margin * (b - a), b + margin * (b - a)]) });
    const parts = hazards.map((set) => set.intersect(box)).filter((set) => !set.isEmpty());
    if (parts.length > 0) return parts;
  }
  return [...hazards];
}

/** A key to the colours. Where the steps are too many, the ones that are listed show how the others fade. */
function legendOf(scene: Scene): LegendEntry[] {
  const { sets, unsafe, run, nameOf } = scene;
  const last = sets.length - 1;
  const stride = Math.ceil(sets.length / MOST_STEPS_LISTED);
  const listed = [...sets.keys()].filter((step) => step === 0 || (last - step) % stride === 0);
  return [
    ...listed.map((step) => ({ label: nameOf(step), color: colorAt(scene, step) })),
    ...unsafe ? [{ label: "unsafe", color: COLORS.vermilion, symbol: "hatch" } as const] : [],
    ...run ? [{ label: "counter-example", color: INK, symbol: "line" } as const] : [],
  ];
}

/** The chart with a run drawn over it. */
export function withRun(spec: ChartSpec, path: readonly Xy[]): ChartSpec {
  return {
    ...spec,
    marks: (Plot) => [
      ...spec.marks!(Plot),
      Plot.line(path, { stroke: INK, strokeWidth: 1.75, clip: true }),
      Plot.dot(path, { r: 3, fill: INK, stroke: "#fff", strokeWidth: 1, clip: true }),
    ],
    avoid: { ...spec.avoid, lines: [...spec.avoid!.lines!, path] },
  };
}

/** Checks the options, and draws the scene within their limits. */
function draw(owner: string, options: ReachPlotOptions, makeScene: () => Scene): Promise<Figure> {
  checkFigureOptions(owner, options, ["axes", "at", "x", "y", ...WORK_OPTIONS]);
  return new Budget(options, {}).run(() => drawScene(owner, makeScene(), options));
}

function drawScene(owner: string, scene: Scene, options: ReachPlotOptions): Promise<Figure> {
  const { pwa, sets, unsafe, run = [], isNested } = scene;
  const last = sets.length - 1;
  const axes = readAxes(pwa, options.axes);
  const names = axes.map((j) => sets[0].variables[j]);
  const isPlane = axes.length === 2;
  const { reals, binaries } = readFixed(pwa, options.at);
  const steps: Range = [-0.6, last + 0.6];
  if (reals.size > 0) {
    throw new InputError(`at takes only Boolean states in ${owner}`, { hint: "Real ones are projected" });
  }
  if (sets.reduce((total, { pieces }) => total + pieces.length, 0) > MOST_SHAPES) {
    throw new LimitError(`More than ${countOf(MOST_SHAPES, "piece")} cannot be drawn`, { hint: "Take fewer steps" });
  }
  const shadows = sets.map((set, step) => shadowsOf(set, axes, binaries, [step - HALF_BAR, step + HALF_BAR]));
  const hazards = unsafe ? shadowsOf(unsafe, axes, binaries, steps) : [];
  const path = run.map((state, step) => [step, ...names.map((name) => Number(state[name]))].slice(-2) as unknown as Xy);
  const window = isPlane ? options : { ...options, x: options.x ?? steps };
  const near = hazards.length > 0 ? nearby(hazards, windowOn(shadows.flat(), 2, {}).ranges) : [];
  const { ranges, note } = windowOn([...shadows.flat(), ...near], 2, window, path);
  const patches = shadows.map((pieces, step) =>
    patchesOf(pieces.map((polyhedron) => ({ polyhedron, color: colorAt(scene, step) })), ranges)
  );
  const hatched = patchesOf(hazards.map((polyhedron) => ({ polyhedron, color: COLORS.vermilion, hatch: 45 })), ranges);
  const labels = isPlane ? names : [isNested ? "iteration" : "step", ...names];
  const spec = patchChart([...isNested ? patches.flat() : layered(patches, isPlane), ...hatched], labels, ranges);
  const fixed = pwa.states.filter(({ signal }) => binaries.has(signal))
    .map(({ name, signal }) => `${name} = ${binaries.get(signal)}`);
  const caption = [
    fixed.length > 0 ? `At ${fixed.join(", ")}.` : "",
    axes.length + fixed.length < pwa.states.length ? `Projected on ${names.join(" and ")}.` : "",
  ];
  return chart({
    ...withRun(spec, path),
    x: { ...spec.x, whole: !isPlane },
    ...framed(options, scene.title, [...caption, note, ...scene.notes]),
    legend: legendOf(scene),
  });
}

/**
 * Draws forward or backward reachable sets: in the plane of two states, with the larger sets behind the smaller, or as
 * the values of one state at each step.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { dha, forwardReach, plotReach } from "@polymode/polymode";
 *
 * const model = dha("m").state("x").input("u", [0, 1]).always({ x: "x/2 + u" }).build();
 * const figure = await plotReach(forwardReach(model, { initial: { x: [3, 4] }, steps: 4 }));
 * assert.equal(figure.title, "Forward reachable sets of m over 4 steps");
 * ```
 */
export async function plotReach(result: ReachableSets, options: ReachPlotOptions = {}): Promise<Figure> {
  if (!(result instanceof ReachableSets)) {
    throw new InputError(`plotReach takes the result of forwardReach or backwardReach, but got ${showValue(result)}`);
  }
  const { pwa, sets, direction, exits } = result;
  const [given, way] = direction === "forward" ? ["initial", "later"] : ["target", "earlier"];
  const nameOf = (step: number): string => step === 0 ? given : `${countOf(step, "step")} ${way}`;
  const notes = exits.map(({ message }) => `${message}.`);
  return await draw("plotReach", options, () => ({ pwa, sets, title: result.view().title, notes, nameOf }));
}

/**
 * Draws the reachable sets of a safety check, the unsafe set, and the counter-example if there is one. The sets may
 * take far longer to find than the verdict did.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { checkSafety, dha, plotSafety } from "@polymode/polymode";
 *
 * const model = dha("m").state("x").input("u", [-1, 1]).always({ x: "2*x + u" }).build();
 * const figure = await plotSafety(checkSafety(model, { initial: { x: 0 }, unsafe: "x > 5", steps: 10 }));
 * assert.match(figure.svg, /counter-example/);
 * ```
 */
export async function plotSafety(result: Safety, options: ReachPlotOptions = {}): Promise<Figure> {
  if (!(result instanceof Safety)) {
    throw new InputError(`plotSafety takes the result of checkSafety, but got ${showValue(result)}`);
  }
  const { pwa, unsafeSet: unsafe, trajectory, exits } = result;
  const nameOf = (step: number): string => step === 0 ? "initial" : `step ${step}`;
  const notes = exits.map(({ message }) => `${message}.`);
  return await draw(
    "plotSafety",
    options,
    () => ({ pwa, sets: result.sets, unsafe, run: trajectory?.states, title: result.verdict, notes, nameOf }),
  );
}

/**
 * Draws an invariant set, in front of the iterates that shrank to it.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { dha, invariantSet, plotInvariantSet } from "@polymode/polymode";
 *
 * const model = dha("m").state("p", [-5, 5]).state("v", [-5, 5]).input("u", [-1, 1]).always({ p: "p + v", v: "v + u" });
 * assert.match((await plotInvariantSet(invariantSet(model.build()))).title, /^The maximal control-invariant set/);
 * ```
 */
export async function plotInvariantSet(
  result: InvariantSet | MinimalInvariantSet,
  options: ReachPlotOptions = {},
): Promise<Figure> {
  if (!(result instanceof InvariantSet || result instanceof MinimalInvariantSet)) {
    throw new InputError(
      `plotInvariantSet takes the result of invariantSet or minimalInvariantSet, but got ${showValue(result)}`,
    );
  }
  const { pwa, verdict: title } = result;
  const [sets, isInvariant] = result instanceof InvariantSet
    ? [result.iterates, result.converged]
    : [[result.set], true];
  const lastName = isInvariant ? "invariant set" : "outer bound";
  const nameOf = (step: number): string =>
    step === sets.length - 1 ? lastName : step === 0 ? "allowed states" : `iterate ${step}`;
  return await draw("plotInvariantSet", options, () => ({ pwa, sets, title, notes: [], nameOf, isNested: true }));
}
