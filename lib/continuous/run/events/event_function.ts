// A function whose zeros are events, and what the search remembers about it.

/** A function `g(t, y)`. */
export type EventValue = (t: number, y: Float64Array) => number;

/** The slopes of an event function that is affine in the state and in time. The caller may change them between steps. */
export interface Slopes {
  /** The components that it depends on. */
  readonly indices: ArrayLike<number>;
  /** Its slope in each of them. */
  readonly weights: ArrayLike<number>;
  /** Its slope in time. */
  readonly time: number;
}

/** What a caller may know about an event function beyond its value. */
export interface EventHints {
  /** Makes the search exact and much faster. */
  readonly slopes?: Slopes;
  /** Whether `g` may be zero in a box of times and states. It lets the search find pulses too narrow to sample. */
  readonly mayVanish?: (from: number, to: number, lower: Float64Array, upper: Float64Array) => boolean;
  /** Values this close to zero are noise. Rounding is allowed for without it. */
  readonly tolerance?: number;
}

/** How an event was met: at a root, by a jump in the value, or where the flow ends just short of it. */
export type Meeting = "root" | "jump" | "short";

/** The switching surface `g = 0`, and what the search remembers about it from step to step. */
export class EventFunction {
  /** The sign that `g` has now. With ±1, reaching zero is an event; with 0, leaving zero is. */
  side = 1;
  /** After an event: the sign that `g` was heading for, which equals `side` for a graze, and how it was met. */
  heading = 0;
  meeting: Meeting = "root";
  /** Whether `g` has been clear of zero since `watch`, so that a return to it is more than noise. */
  isArmed = false;
  /** Whether `g` has been well beyond its rounding since `watch`. Ever smaller bounces on a curve end up not being. */
  isResolved = false;
  /** Whether `g` has yet to get clear of its last graze, which must not be reported twice. */
  isGrazing = false;
  /** Whether `g` was nearing zero at the end of the last step. */
  isNearing = false;
  /** If `g` has decayed into the error of integration: the size below which its sign means nothing. Else 0. */
  fadedBelow = 0;
  /** The error that the steps have added to `g` since `watch`. */
  error = 0;
  /** The furthest that `g` has been from zero on its own side, in all and since `watch`. */
  peak = 0;
  excursion = 0;
  slopes: Slopes | undefined;
  readonly mayVanish: EventHints["mayVanish"];
  tolerance: number;

  constructor(readonly value: EventValue, { slopes, mayVanish, tolerance = 0 }: EventHints = {}) {
    this.slopes = slopes;
    this.mayVanish = mayVanish;
    this.tolerance = tolerance;
  }

  /** Sets the side, at the start and after each event. The state may still lie on the surface, or a rounding beyond. */
  watch(side: number): this {
    this.side = side;
    this.error = this.excursion = 0;
    this.isArmed = this.isNearing = this.isResolved = false;
    return this;
  }

  /** Takes note of a value of `g`. One beyond zero belongs to a part of the step that the event will cut off. */
  see(value: number): void {
    this.excursion = Math.max(this.excursion, this.side * value);
    this.peak = Math.max(this.peak, this.excursion);
  }

  /** Takes note of an event. */
  meet(heading: number, meeting: Meeting): void {
    this.heading = heading;
    this.meeting = meeting;
  }

  /** Forgets a step that is to be made again. `isFirst` if there has been no other since `watch`. */
  takeBack(isFirst: boolean): void {
    if (isFirst) this.watch(this.side);
    this.isNearing = false;
    this.error = 0;
  }
}
