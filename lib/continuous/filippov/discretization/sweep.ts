// What mapping and approximation share: the box that they cover, and the limits on their work.

import { Budget, WORK_OPTIONS, type WorkOptions } from "../../../support/budget.ts";
import type { Port } from "../../../model/ports.ts";
import { showValue } from "../../../support/check.ts";
import { InputError } from "../../../support/errors.ts";
import { checkNames, readVector } from "../../run/inputs.ts";
import { named } from "../../run/recorder.ts";

/** Options of the work that follows many trajectories over a box. */
export interface TrajectorySweepOptions
  extends WorkOptions<{ readonly trajectories: number; readonly seconds: number }> {
  /** Ranges of states and inputs, in place of their declared bounds. */
  readonly box?: Readonly<Record<string, readonly [number, number]>>;
}

/** The keys of `TrajectorySweepOptions`. */
export const SWEEP_OPTIONS: readonly string[] = ["box", ...WORK_OPTIONS];

/** The finite range of each port, from `box` or else from its bounds. */
export function rangesOf(ports: readonly Port[], box: unknown = {}): [number, number][] {
  checkNames("box", box, ports.map(({ name }) => name), []);
  return ports.map(({ name, lower, upper }) => {
    const isGiven = Object.hasOwn(box, name);
    const range = isGiven ? box[name] : [lower?.toNumber(), upper?.toNumber()];
    if (Array.isArray(range) && range.length === 2 && range.every(Number.isFinite) && range[0] < range[1]) {
      return [range[0], range[1]];
    }
    const shown = Array.isArray(range) ? `[${range.map(showValue).join(", ")}]` : showValue(range);
    throw new InputError(
      isGiven
        ? `The range of ${name} must be two finite numbers, the lower first, but is ${shown}`
        : `${name} has no finite range`,
      { hint: `Declare bounds for it, or pass { box: { ${name}: [low, high] } }` },
    );
  });
}

/** An axis of a map. */
interface MapAxis {
  /** The state or input. */
  readonly name: string;
  /** Its range. */
  readonly range: readonly [number, number];
}

/** A box in some states and inputs, with the others held. */
export class Slice {
  readonly axes: readonly MapAxis[];
  readonly held: Readonly<Record<string, number>>;
  /** The position of each axis among the states and inputs. */
  readonly columns: readonly number[];
  /** The held values in their positions. */
  readonly base: readonly number[];

  constructor(
    { states, inputs }: { states: readonly Port[]; inputs: readonly Port[] },
    { at = {}, box }: { at?: unknown; box?: unknown },
  ) {
    const ports = [...states, ...inputs];
    checkNames("variable", at, ports.map(({ name }) => name), []);
    const fixed = Object.keys(at);
    const values = readVector("variable", at, fixed);
    const free = ports.filter(({ name }) => !fixed.includes(name));
    if (free.length === 0) {
      throw new InputError("A map needs an axis, but every state and input is held", {
        hint: "Use classify for one point",
      });
    }
    this.axes = rangesOf(free, box).map((range, k) => ({ name: free[k].name, range }));
    this.held = named(fixed, values);
    this.columns = free.map((port) => ports.indexOf(port));
    this.base = ports.map(({ name }) => values[fixed.indexOf(name)] ?? 0);
  }

  /** The states and inputs at these fractions of the axes. */
  pointAt(fractions: readonly number[]): number[] {
    const point = [...this.base];
    this.axes.forEach(({ range: [low, high] }, k) => point[this.columns[k]] = low + (high - low) * fractions[k]);
    return point;
  }
}

/** The budget of work that follows many trajectories. */
export class SweepBudget extends Budget<{ trajectories: number }> {
  constructor(options: TrajectorySweepOptions) {
    super(options, { trajectories: 0 });
  }

  /** Call before each trajectory. */
  count(): void {
    if (this.counts.trajectories === 0) this.report();
    this.tick();
    this.counts.trajectories++;
  }
}
