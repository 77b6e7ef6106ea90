import { countOf, Displayable, formatNumber, type Table, type View } from "../../support/display/view.ts";
import { checkOptions, checkPositive, showValue } from "../../support/check.ts";
import { InputError, LimitError } from "../../support/errors.ts";
import { suggestName } from "../../support/suggest.ts";
import { Rational } from "../../maths/numeric/rational.ts";
import { writeCsv } from "../../support/text/csv.ts";
import { countBefore } from "../../support/collections.ts";
import { HALF_DIGITS, MARGIN, NEGLIGIBLE, NOISE, timeResolution } from "../ode/tolerances.ts";
import type { Recording } from "./recording.ts";
import type { FlowInterval, Jump, RunVariables, Sample, SampleOptions, SignalValue, Stop } from "./run_types.ts";

const GROUPS = ["state", "algebraic", "binary", "input", "output"] as const;
const MOST_SAMPLES = 1e7;
const PLOTTED_POINTS = 600;
const MOST_JUMPS_SHOWN = 12;

/** Makes the run of a finished recorder. It is set inside the class, so that the constructor can stay private. */
export let createRun: (recorder: Recording, stop: Stop, stats: Readonly<Record<string, number>>) => Run;

/**
 * The result of simulating any continuous-time model: a trajectory in hybrid time `(t, j)`, where `j` counts jumps,
 * that can be read at any time, and the reason why it ended.
 */
export class Run extends Displayable {
  /** The model's name. */
  readonly name!: string;
  /** Why, when and where it ended. */
  readonly stop!: Stop;
  /** The jumps, in order. */
  readonly jumps!: readonly Jump[];
  /** The Zeno limits, livelocks and starts of sliding that it went on from. */
  readonly passed!: readonly Stop[];
  /** The names of its variables. */
  readonly variables!: RunVariables;
  /** Counts of work, such as `steps`. */
  readonly stats!: Readonly<Record<string, number>>;
  /** What the simulator has to say about it. */
  readonly notes!: readonly string[];
  #record!: Recording;
  #starts: number[] | undefined;
  #intervals: FlowInterval[] | undefined;

  static {
    createRun = (recorder, stop, stats) => {
      const { name, jumps, passed, variables, notes } = recorder;
      const run = new Run();
      run.#record = recorder;
      return Object.assign(run, { name, stop, jumps, passed, variables, stats, notes });
    };
  }

  private constructor() {
    super();
  }

  /** When it starts. */
  get start(): number {
    return this.#record.stretches[0].start;
  }

  /** The hybrid time domain: one interval for each value of `j`. */
  get intervals(): readonly FlowInterval[] {
    return this.#intervals ??= this.#record.stretches.map(({ start, end, phase }, j) => ({
      j,
      start,
      end,
      mode: phase.mode,
    }));
  }

  /** The last point. */
  get final(): Sample {
    return this.at(this.stop.time);
  }

  /** The values at a time. At the time of a jump they are those after the last jump, unless `j` picks another. */
  at(time: number, j?: number): Sample {
    const { stretches } = this.#record;
    if (j !== undefined && !stretches[j]) {
      throw new InputError(`j must be a whole number from 0 to ${this.jumps.length}, but is ${showValue(j)}`);
    }
    const [start, end] = j === undefined ? [this.start, this.stop.time] : [stretches[j].start, stretches[j].end];
    const slack = NOISE * (end - start) + timeResolution(end);
    if (typeof time !== "number" || !(time >= start - slack && time <= end + slack)) {
      const hint = j === undefined && time > end && this.stop.reason !== "done" ? this.stop.message : undefined;
      const owner = j === undefined ? "The run" : `Interval ${j}`;
      throw new InputError(`${owner} lasts from t = ${start} to ${end}, so it has no values at ${showValue(time)}`, {
        hint,
      });
    }
    const t = Math.min(Math.max(time, start), end);
    this.#starts ??= stretches.map((stretch) => stretch.start);
    return this.#read(t, j ?? countBefore(this.#starts, t, true) - 1);
  }

  /** Points of the run in order: on a grid, at given times, or by default as many as a smooth plot needs. */
  sample(options: SampleOptions = {}): Sample[] {
    checkOptions("sample", options, ["period", "times", "jumps"]);
    const { period, times, jumps = period === undefined && times === undefined } = options;
    if (times !== undefined && (period !== undefined || !Array.isArray(times))) {
      throw new InputError("sample takes either a period or an array of times");
    }
    const points = (times ?? (period === undefined ? this.#plotTimes() : this.#grid(period))).map((t) => this.at(t));
    if (!jumps) return points;
    const { stretches } = this.#record;
    const inner = points.filter(({ time, j }) => time > stretches[j].start && time < stretches[j].end);
    const ends = stretches.flatMap(({ start, end }, j) => {
      const times = end > start ? [start, end] : j === 0 || j === this.jumps.length ? [start] : [];
      return times.map((t) => this.#read(t, j));
    });
    return [...this.#beforeInputJumps(), ...inner, ...ends].sort((a, b) => a.j - b.j || a.time - b.time);
  }

  /** One variable of any group, at the points that `sample` gives. */
  series(name: string, options: SampleOptions = {}): { time: number[]; values: SignalValue[] } {
    const group = groupOf(this, name);
    const points = this.sample(options);
    return { time: points.map((point) => point.time), values: points.map((point) => point[group][name]) };
  }

  /** The points that `sample` gives, as CSV with the columns `time`, `j`, `mode` and one for each variable. */
  toCsv(options: SampleOptions = {}): string {
    const columns = new Map<string, typeof GROUPS[number]>();
    for (const group of GROUPS) {
      for (const name of this.variables[group]) if (!columns.has(name)) columns.set(name, group);
    }
    const own = ["time", "j", "mode"].map((name) => columns.has(name) ? `run.${name}` : name);
    const rows = this.sample(options).map((point) => [
      point.time,
      point.j,
      point.mode,
      ...Array.from(columns, ([name, group]) => point[group][name]),
    ]);
    return writeCsv([...own, ...columns.keys()], rows);
  }

  /** The stop, the final state and the first jumps. */
  view(): View {
    const { stop, jumps } = this;
    const state = Object.entries(stop.state);
    const tables: Table[] = [{ caption: "Last state", columns: ["state", "value"], rows: state }, {
      caption: "Jumps",
      columns: ["j", "time", "from", "to", "cause"],
      rows: jumps.slice(0, MOST_JUMPS_SHOWN).map((
        { j, time, from, to, cause },
      ) => [j, formatNumber(time, 10), from, to, cause]),
      total: jumps.length,
    }];
    return {
      title: `Run of ${this.name}: ${stop.reason} at t = ${formatNumber(stop.time, 10)} after ${
        countOf(jumps.length, "jump")
      }`,
      notes: [
        ...this.passed.slice(0, MOST_JUMPS_SHOWN).map(({ message }) => `${message}. The run went on from there.`),
        ...stop.reason === "done" ? [] : [`${stop.message}.`],
        ...this.notes,
      ],
      tables: tables.filter((_, k) => [state, jumps][k].length > 0),
    };
  }

  /** The points just before an input jumps, where no jump of the run shows that already. */
  #beforeInputJumps(): Sample[] {
    return this.#record.breakpoints.flatMap((time) => {
      const after = this.at(time);
      if (time === this.#record.stretches[after.j].start) return [];
      const before = this.#read(time, after.j, true);
      const differs = (name: string): boolean => {
        const [a, b] = [before.input[name], after.input[name]];
        return a !== b && !(Math.abs(Number(a) - Number(b)) <= HALF_DIGITS * Math.abs(Number(a)));
      };
      return this.variables.input.some(differs) ? [before] : [];
    });
  }

  #read(time: number, j: number, fromLeft = false): Sample {
    const { stretches, trajectory } = this.#record;
    const { start, end, first, last, phase } = stretches[j];
    const y = time === end ? trajectory.stored(last) : time === start ? trajectory.stored(first) : trajectory.at(time);
    const state = Object.fromEntries(this.variables.state.map((name, i) => [name, y[i]]));
    const values = phase.read?.(time, y, fromLeft || time === end && end > start && j < this.jumps.length);
    return { time, j, mode: phase.mode, modes: {}, state, input: {}, output: {}, algebraic: {}, binary: {}, ...values };
  }

  /** Multiples of the period as decimals, so that the fourth point of 0.1 is 0.3. */
  #grid(period: number): number[] {
    checkPositive("period", period);
    const end = this.stop.time;
    const count = Math.ceil((end - this.start) / period - MARGIN * HALF_DIGITS);
    if (count > MOST_SAMPLES) {
      throw new LimitError(`A period of ${period} gives ${countOf(count, "sample")}`, { hint: "Choose a longer one" });
    }
    const [start, step] = [this.start, period].map(Rational.from);
    return [...Array.from({ length: count }, (_, k) => start.add(step.mul(Rational.from(k))).toNumber()), end];
  }

  #plotTimes(): number[] {
    const end = this.stop.time;
    const edges = [...new Set([this.start, ...this.#record.trajectory.starts, end])];
    const fewest = Math.min(6, Math.ceil(10 * PLOTTED_POINTS / edges.length));
    return edges.flatMap((from, k) => {
      const width = (edges[k + 1] ?? from) - from;
      const fraction = width && width / (end - this.start);
      const count = fraction < NEGLIGIBLE ** 2 ? 1 : Math.max(fewest, Math.ceil(PLOTTED_POINTS * fraction));
      return Array.from({ length: count }, (_, m) => from + width * m / count);
    });
  }
}

/** The group of a run's variables that holds a name. */
export function groupOf({ variables }: Run, name: string): keyof RunVariables {
  const group = GROUPS.find((group) => variables[group].includes(name));
  if (group) return group;
  const hint = suggestName(String(name), GROUPS.flatMap((group) => variables[group]));
  throw new InputError(`The run has no variable ${showValue(name)}`, { hint });
}
