// The jumps of a complementarity system, which are made up during a run, since there are too many to list.

import { ImpactLaw } from "../complementarity/impacts.ts";
import { SELECTION } from "../complementarity/listing.ts";
import { Point } from "../complementarity/point.ts";
import { fittingModes, flipped, type FloatMode, inDoubles } from "../complementarity/selection.ts";
import type { PairSystem, Zeros } from "../complementarity/system.ts";
import { holds, type SignsOf } from "../network/condition.ts";
import { textOf } from "../source.ts";
import type { Motion } from "./motion.ts";
import type { CompiledJump, CompiledMode } from "./program.ts";

/** Finds where one complementarity system of a run jumps when its mode cannot go on. */
export class PairJumps {
  readonly #system: PairSystem;
  readonly #motion: Motion;
  readonly #law: ImpactLaw | undefined;
  /** The modes that the run could not stay in at the latest point, although they may seem to fit within rounding. */
  readonly #refused = new Set<number>();
  #refusedAt = "";

  constructor(system: PairSystem, motion: Motion) {
    this.#system = system;
    this.#motion = motion;
    this.#law = system.isElastic ? new ImpactLaw(system) : undefined;
  }

  /** The jumps out of a mode whose invariant fails for these signs: the first, or all if the solution is not unique. */
  from(local: CompiledMode, signsOf: SignsOf, wantsAll: boolean): CompiledJump[] {
    const { start, suspects } = this.#failures(local, signsOf);
    const before = this.#point(local.component);
    const impact = this.#law?.at(before, start);
    const point = impact ? before.with(impact.states) : before;
    const modes = this.#select(point, start, impact ? undefined : local.mode, suspects, wantsAll);
    return modes.map((mode) => this.#jump(local, mode, point, impact?.impulses));
  }

  /** A mode that fits the current point with no jump of the state. */
  consistentMode(local: CompiledMode, signsOf: SignsOf): number | undefined {
    const point = this.#point(local.component);
    const [first] = fittingModes(this.#system, point, this.#failures(local, signsOf).start);
    return first && !first.needsJump(point) ? first.mode.index : undefined;
  }

  /** Projects the state onto the equations of a mode, which integration keeps only to its tolerance. */
  removeDrift({ component, mode }: CompiledMode): void {
    const { y, program } = this.#motion;
    const solved = this.#system.modes[mode];
    if (solved.moved.length === 0) return;
    y.set(inDoubles(this.#system, solved).project(this.#point(component)), program.network.parts[component].offset);
  }

  /** The zeros of a mode with its ideal switches put right, and the other pairs at which its invariant fails. */
  #failures(local: CompiledMode, signsOf: SignsOf): { start: Zeros; suspects: number[] } {
    const { modes, pairs } = this.#system;
    const failing = [...pairs.keys()].filter((k) => !holds(local.pairs[k], signsOf));
    return {
      start: flipped(modes[local.mode].zeros, failing.filter((k) => pairs[k].closed)),
      suspects: failing.filter((k) => !pairs[k].closed),
    };
  }

  #select(point: Point, start: Zeros, left: number | undefined, suspects: number[], wantsAll: boolean): FloatMode[] {
    const at = `${point.time} ${point.states}`;
    if (at !== this.#refusedAt) this.#refused.clear();
    this.#refusedAt = at;
    if (left !== undefined) this.#refused.add(left);
    const fresh: FloatMode[] = [];
    const refused: FloatMode[] = [];
    for (const it of fittingModes(this.#system, point, start, suspects)) {
      (this.#refused.has(it.mode.index) && !it.needsJump(point) ? refused : fresh).push(it);
      if (fresh.length > 0 && !wantsAll) break;
    }
    if (fresh.length > 0 || refused.length === 0) return fresh;
    // The flow has shown a trend that rounding hides from the derivatives.
    const turned = this.#system.mode(flipped(start, suspects));
    const others = [...refused, ...Array.isArray(turned) ? [] : [inDoubles(this.#system, turned)]];
    return others.filter(({ mode }) => mode.index !== left).slice(0, 1);
  }

  #point(component: number): Point {
    const motion = this.#motion;
    const { program, t, y, modes } = motion;
    const { offset, states } = program.network.parts[component];
    const { forcings } = this.#system;
    const peaks = states.map((_, i) => motion.stepper.weights.peakOf(offset + i));
    return new Point(t, y.slice(offset, offset + states.length), peaks, forcings, (k) => {
      const code = program.withHeldSigns(component, forcings[k].expr, modes);
      motion.makeRoom();
      motion.writeInputs(t);
      return code(t, y, motion.u);
    });
  }

  #jump(local: CompiledMode, target: FloatMode, point: Point, rebounds: readonly number[] | undefined): CompiledJump {
    const { component } = local;
    const { parts, source } = this.#motion.program.network;
    const { name, offset, modes } = parts[component];
    const { pairs } = this.#system;
    const states = target.project(point);
    const impulses = pairs.map(({ variable }, k) =>
      [variable, target.impulse(k, point) + (rebounds?.[k] ?? 0)] as const
    )
      .filter(([, impulse]) => impulse !== 0);
    const label = rebounds ? "impact" : SELECTION;
    const ends = { from: modes[local.mode].name, to: target.mode.source.name, label };
    const guard = `!(${textOf(modes[local.mode].invariant)})`;
    return {
      component,
      source: { ...ends, reset: [] },
      to: target.mode.index,
      guard: local.leaving,
      targets: (rebounds ? [...states.keys()] : target.mode.moved).map((i) => offset + i),
      resets: [],
      resetSwitches: [],
      reset: (_t, _y, _u, after) => after.set(states, offset),
      transition: {
        component: name,
        ...ends,
        guard,
        ...impulses.length > 0 && { impulses: Object.fromEntries(impulses) },
      },
      cause: source.isComposition ? `${name}: ${label}` : label,
    };
  }
}
