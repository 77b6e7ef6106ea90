// Newton's law of impact in Moreau's form. At each closed contact, 0 <= impulse ⊥ (speed after + e speed before) >= 0.

import { NOISE } from "../../ode/tolerances.ts";
import { applyRow } from "./algebra.ts";
import { solveLcp } from "./lemke.ts";
import { type FloatRow, floatRow, type Point } from "./point.ts";
import type { PairSystem, Zeros } from "./system.ts";

/** A pair of a force and a gap. */
interface ContactPair {
  readonly pair: number;
  readonly gap: FloatRow;
  readonly speed: FloatRow;
  /** The second derivative of the gap: a function of the point, and then what each pair's variable adds. */
  readonly acceleration: FloatRow;
  readonly response: Float64Array;
  /** What a unit impulse adds to the states. */
  readonly direction: Float64Array;
}

/** The states after an impact, and the impulse of each pair. */
export interface Impact {
  readonly states: Float64Array;
  readonly impulses: readonly number[];
}

/** The elastic impacts of a system. Inelastic ones are a part of mode selection. */
export class ImpactLaw {
  readonly #system: PairSystem;
  readonly #contacts: readonly ContactPair[];

  constructor(system: PairSystem) {
    const { rates, sides, component: { states } } = system;
    const size = rates.length;
    this.#system = system;
    this.#contacts = sides.flatMap(([, partner], pair) => {
      const rate = system.gapRate(pair);
      const second = rate && applyRow(rate, rates);
      if (!second || second[size + pair].sign <= 0) return [];
      const [gap, speed, acceleration] = [partner, rate, second].map((row) => floatRow(row.slice(0, size)));
      const direction = floatRow(states.map((_, i) => rates[i][size + pair])).weights;
      return [{ pair, gap, speed, acceleration, response: floatRow(second.slice(size)).weights, direction }];
    });
  }

  /** The impact at a point, if some contact rebounds there. `zeros` gives the positions of the ideal switches. */
  at(point: Point, zeros: Zeros): Impact | undefined {
    const { pairs, restitutions } = this.#system;
    // Contacts press on one another, so any of them may feel the strongest force.
    const pull = Math.max(...this.#contacts.map(({ acceleration }) => point.size(acceleration)));
    // An open switch ties its partner to zero, as two contacts on opposite sides would.
    const closed = this.#contacts.flatMap((contact) => {
      const isSwitch = pairs[contact.pair].closed !== undefined;
      const sides = isSwitch ? (zeros[contact.pair] === 1 ? [1, -1] : []) : point.sign(contact.gap) > 0 ? [] : [1];
      const restitution = sides.length > 0 && this.#rebounds(contact, point, pull) ? restitutions[contact.pair] : 0;
      return sides.map((side) => ({ ...contact, side, restitution }));
    });
    if (!closed.some(({ speed, restitution }) => restitution > 0 && point.value(speed) < 0)) return undefined;
    const forces = solveLcp(
      closed.map((a) => closed.map((b) => a.side * b.side * a.response[b.pair])),
      closed.map(({ side, speed, restitution }) => side * (1 + restitution) * point.value(speed)),
    );
    if (!forces) return undefined;
    const states = point.states.slice();
    const impulses = pairs.map(() => 0);
    closed.forEach(({ pair, side, direction }, k) => {
      impulses[pair] += side * forces[k];
      direction.forEach((change, i) => states[i] += side * forces[k] * change);
    });
    return { states, impulses };
  }

  /** A bounce that is lost in the error of its gap, or of time, is none. So bounces end in lasting contact. */
  #rebounds({ pair, gap, speed }: ContactPair, point: Point, pull: number): boolean {
    const rebound = this.#system.restitutions[pair] * Math.abs(point.value(speed));
    const lost = Math.sqrt(2 * pull * point.error(gap)) + pull * NOISE * Math.abs(point.time);
    return rebound > point.error(speed) + lost;
  }
}
