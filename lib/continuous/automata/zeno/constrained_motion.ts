import { SparseLu } from "../../../maths/numeric/sparse_lu.ts";
import { vectors } from "../../ode/vectors.ts";
import { EventFunction } from "../../run/events/event_function.ts";
import type { Alternative, Contact } from "./active_constraints.ts";
import type { Motion } from "../simulation/motion.ts";
import type { CompiledMode } from "../simulation/program.ts";
import type { Signs, ThresholdEvent } from "../simulation/signs.ts";

/** Shares of the terms' size: below the first a sum is rounding, and beyond the second a balance has failed. */
const CANCELLED = 1e-12, UNBALANCED = 1e-7;
/** A limit may lie off its surfaces by this share of the state's size. */
const NEAR = 1e-4;
const DAMPING = 1e-11, REFINEMENTS = 3, PROJECTION_SWEEPS = 200;

/** One unknown: the force of an impact, or the share of time of an alternative flow. */
interface Column {
  readonly contact: Contact;
  readonly alternative?: Alternative;
  readonly locals?: readonly CompiledMode[];
  /** What one unit of it adds to the rate. */
  readonly direction: Float64Array;
}

/**
 * The motion past a limit. To the flow it adds forces along the impacts, none negative, and mixes in the flows that are
 * switched between, as Filippov does, so that the contacts' surfaces stay at zero.
 */
export class Hold {
  contacts: readonly Contact[] = [];
  /** For each contact, a surface that is met when a force or share of it reaches zero. */
  margins: readonly EventFunction[] = [];
  readonly #motion: Motion;
  readonly #signs: Signs;
  readonly #rate: Float64Array;
  #columns: Column[] = [];
  #rows: ThresholdEvent[] = [];
  #matrix: Float64Array[] = [];
  #weights = new Float64Array(0);
  #wanted = new Float64Array(0);
  #sizes = new Float64Array(0);
  #work = new Float64Array(0);
  #normal = new SparseLu(0);

  constructor(motion: Motion, signs: Signs) {
    this.#motion = motion;
    this.#signs = signs;
    this.#rate = new Float64Array(motion.y.length);
  }

  /** Sets the contacts, for the current modes. */
  set(contacts: readonly Contact[]): void {
    const motion = this.#motion, { program } = motion;
    this.contacts = contacts;
    this.#columns = contacts.flatMap((contact) =>
      (contact.impact ? [undefined] : contact.alternatives).map((alternative) => {
        const modes = motion.modes.map((mode, c) => alternative?.modes.get(c) ?? mode);
        const locals = alternative && modes.map((_, c) => program.local(c, modes));
        return { contact, alternative, locals, direction: new Float64Array(motion.y.length) };
      })
    );
    motion.makeRoom();
    this.#rows = contacts.flatMap(({ balanced }) => balanced.map((threshold) => this.#signs.eventOf(threshold)));
    const height = this.#rows.length + contacts.filter(({ impact }) => !impact).length;
    this.#matrix = vectors(height, this.#columns.length);
    [this.#wanted, this.#sizes, this.#work] = [0, 1, 2].map(() => new Float64Array(height));
    this.#weights = new Float64Array(this.#columns.length);
    this.#normal = new SparseLu(height);
    this.margins = contacts.map((contact) =>
      new EventFunction((t, y) => this.margin(contact, t, y), { tolerance: CANCELLED })
    );
    this.#signs.held = new Set(contacts.flatMap(({ zeros }) => zeros));
    motion.constrain = contacts.length > 0 ? (t, y, rate) => this.#constrain(t, y, rate) : undefined;
    this.#signs.invalidate(true);
  }

  /** Moves the state onto the surfaces of some contacts. */
  project(contacts: readonly Contact[]): void {
    this.#motion.makeRoom();
    const gauges = contacts.flatMap(({ zeros }) => zeros.map((threshold) => this.#signs.eventOf(threshold)));
    for (let sweep = 0; sweep < PROJECTION_SWEEPS; sweep++) for (const gauge of gauges) this.#signs.project(gauge);
    for (const gauge of gauges) this.#signs.pin(gauge);
    this.#signs.invalidate(true);
  }

  /** Whether the state is all but on a contact's surfaces. If not, the jumps only cross them, and nothing is to hold. */
  isAtHand(contact: Contact): boolean {
    const { t, y, stepper } = this.#motion, before = y.slice();
    this.project([contact]);
    const sizes = before.map((value, i) => Math.max(Math.abs(value), stepper.weights.peakOf(i))),
      least = CANCELLED * Math.max(...sizes);
    const isNear = y.every((value, i) => Math.abs(value - before[i]) <= NEAR * sizes[i] + least);
    const isOn = contact.zeros.every((threshold) => {
      const gauge = this.#signs.eventOf(threshold);
      return gauge.gradient.slice(0, -1).some((slope) => slope !== 0) || gauge.value(t, y) === 0;
    });
    if (!(isNear && isOn)) y.set(before);
    for (const threshold of contact.zeros) this.#signs.eventOf(threshold).metStamp = -1;
    return isNear && isOn;
  }

  /** The least force or share of a contact, or -1 if no choice of them keeps its surfaces at zero. */
  margin(contact: Contact, t: number, y: Float64Array): number {
    this.#motion.freeFlow(this.#motion.locals, t, y, this.#rate);
    this.#solve(t, y, this.#rate);
    const isBroken = this.#rows.some((row, r) =>
      contact.balanced.includes(row.threshold) && !(Math.abs(this.#residual(r)) <= UNBALANCED * this.#sizes[r])
    );
    return isBroken ? -1 : Math.min(...this.#weights.filter((_, k) => this.#columns[k].contact === contact));
  }

  /** The flow of a contact that has the largest share of the time at the current point. */
  strongest(contact: Contact): Alternative | undefined {
    this.margin(contact, this.#motion.t, this.#motion.y);
    const shares = this.#columns.map((column, k) => column.contact === contact ? this.#weights[k] : -Infinity);
    return this.#columns[shares.indexOf(Math.max(...shares))]?.alternative;
  }

  #constrain(t: number, y: Float64Array, rate: Float64Array): void {
    this.#solve(t, y, rate);
    for (let i = 0; i < rate.length; i++) {
      let size = Math.abs(rate[i]);
      for (let k = 0; k < this.#columns.length; k++) {
        const term = this.#weights[k] * this.#columns[k].direction[i];
        rate[i] += term;
        size += Math.abs(term);
      }
      if (Math.abs(rate[i]) <= CANCELLED * size) rate[i] = 0;
    }
  }

  #findDirection(
    { contact, alternative, locals, direction }: Column,
    t: number,
    y: Float64Array,
    free: Float64Array,
  ): void {
    const motion = this.#motion, { u } = motion, [threshold, sign = 0] = alternative?.sign ?? [];
    if (contact.impact) return contact.impact.direction(t, y, u, direction);
    if (threshold) u[threshold.slot] = sign;
    motion.freeFlow(locals!, t, y, direction);
    if (threshold) u[threshold.slot] = 0;
    for (let i = 0; i < direction.length; i++) direction[i] -= free[i];
  }

  /** One equation for each balanced threshold, and one for each contact whose shares must add up to one. */
  #assemble(t: number, y: Float64Array, free: Float64Array): void {
    const columns = this.#columns, signs = this.#signs;
    for (const row of this.#rows) row.threshold.gradient(t, y, this.#motion.u, row.gradient);
    for (const column of columns) {
      this.#findDirection(column, t, y, free);
      const { impact, balanced } = column.contact;
      if (!impact) continue;
      impact.side ||= Math.sign(signs.rateOf(signs.eventOf(balanced[0]), free));
      for (let i = 0; i < free.length; i++) column.direction[i] *= impact.side;
    }
    this.#rows.forEach((row, r) => {
      columns.forEach(({ direction }, k) => this.#matrix[r][k] = signs.rateOf(row, direction, 0));
      const scale = Math.hypot(...this.#matrix[r]) || 1;
      columns.forEach((_, k) => this.#matrix[r][k] /= scale);
      this.#wanted[r] = -signs.rateOf(row, free) / scale;
      this.#sizes[r] = 1 + Math.abs(this.#wanted[r]);
    });
    this.contacts.filter(({ impact }) => !impact).forEach((contact, m) => {
      columns.forEach((column, k) => this.#matrix[this.#rows.length + m][k] = Number(column.contact === contact));
      this.#wanted[this.#rows.length + m] = 1;
    });
  }

  /** The least weights that meet the equations. Damping copes with redundant ones, and refinement undoes its bias. */
  #solve(t: number, y: Float64Array, free: Float64Array): void {
    this.#assemble(t, y, free);
    const matrix = this.#matrix, normal = this.#normal, weights = this.#weights.fill(0), work = this.#work;
    normal.clear();
    matrix.forEach((a, r) =>
      matrix.forEach((b, s) => normal.add(r, s, a.reduce((sum, entry, k) => sum + entry * b[k], r === s ? DAMPING : 0)))
    );
    if (!normal.factor()) return void weights.fill(NaN);
    for (let pass = 0; pass < REFINEMENTS; pass++) {
      for (let r = 0; r < work.length; r++) work[r] = this.#residual(r);
      normal.solve(work);
      matrix.forEach((row, r) => row.forEach((entry, k) => weights[k] += entry * work[r]));
    }
  }

  #residual(r: number): number {
    return this.#matrix[r].reduce((rest, entry, k) => rest - entry * this.#weights[k], this.#wanted[r]);
  }
}
