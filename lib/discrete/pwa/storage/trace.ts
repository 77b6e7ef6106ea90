// The leaves of a search as the answers that lead to them. Each keeps only those that it does not share with the leaf
// before it, so it takes about twenty bytes.

import { longer, Path } from "../enumeration/path.ts";
import { addTo, type Kind, kindOf, type LeafCounts, type LeafKind } from "../tree.ts";

/** The fields of a leaf's record. */
const START = 0;
const SHARED = 1;
/** The last earlier leaf that shares fewer answers with the one before it, or -1. */
const ABOVE = 2;
/** Twice its dimension, plus 1 if it is a singular set. */
const KIND = 3;
const FIELDS = 4;

const [ZERO, NINE, LETTER_A, LETTER_D, FLAT, SINGULAR, SPACE] = Array.from("09ad=! ", (text) => text.charCodeAt(0));

/** Leaves in the order of their search. */
export class Trace {
  /** The dimension of the admissible set. */
  readonly dimension: number;
  readonly counts: LeafCounts = { full: 0, flat: 0, singular: 0 };
  length = 0;
  #answers = new Uint8Array(64);
  /** A record for each leaf, and then the start of the next. */
  #records = new Int32Array(4 * FIELDS);
  /** The answers of the last leaf. */
  readonly #last = new Path();

  constructor(dimension: number) {
    this.dimension = dimension;
  }

  /** Adds the leaf at which a search stands. */
  add(path: Path, { dimension, fault }: LeafKind): void {
    this.#append(path, dimension, fault !== undefined);
  }

  /** The dimension of a leaf. */
  dimensionOf(leaf: number): number {
    return this.#records[FIELDS * leaf + KIND] >> 1;
  }

  /** Whether a leaf is a singular set. */
  isSingular(leaf: number): boolean {
    return (this.#records[FIELDS * leaf + KIND] & 1) === 1;
  }

  /** The kind of a leaf. */
  kindAt(leaf: number): Kind {
    return kindOf({ dimension: this.dimensionOf(leaf), fault: this.isSingular(leaf) }, this.dimension);
  }

  /** How many answers a leaf shares with the one before it. */
  sharedBy(leaf: number): number {
    return this.#records[FIELDS * leaf + SHARED];
  }

  /** How many answers lead to a leaf. */
  depthOf(leaf: number): number {
    return this.sharedBy(leaf) + this.#records[FIELDS * (leaf + 1) + START] - this.#records[FIELDS * leaf + START];
  }

  /** The first leaf that has the first `depth` answers of this one, where `depth` is at least 1. */
  firstWith(leaf: number, depth: number): number {
    while (this.sharedBy(leaf) >= depth) leaf = this.#records[FIELDS * leaf + ABOVE];
    return leaf;
  }

  /** A number that stands for the first `depth` answers of a leaf, whichever leaf has them. */
  idOf(leaf: number, depth: number): number {
    const first = this.firstWith(leaf, depth);
    return this.#records[FIELDS * first + START] + depth - 1 - this.sharedBy(first);
  }

  /** Writes a leaf's answers into a path, whose `unchanged` then says how many of them it had already. */
  read(leaf: number, path: Path): void {
    const length = this.depthOf(leaf);
    const answers = length > path.answers.length ? longer(path.answers, length) : path.answers;
    let unchanged = Math.min(length, path.length);
    for (let end = length; end > 0; leaf = this.#records[FIELDS * leaf + ABOVE]) {
      const shared = this.sharedBy(leaf);
      const offset = this.#records[FIELDS * leaf + START] - shared;
      for (; end > shared; end--) {
        if (end <= unchanged && answers[end - 1] !== this.#answers[offset + end - 1]) unchanged = end - 1;
        answers[end - 1] = this.#answers[offset + end - 1];
      }
    }
    path.answers = answers;
    path.length = length;
    path.unchanged = unchanged;
  }

  /**
   * Some leaves as text, with a space after each: how many answers it shares with the one before it in the text, then
   * its others as the letters a to d. `=` and its dimension follow if it is flat, or `!` and that if it is singular.
   */
  toText(from = 0, to = this.length): string {
    const first = new Path();
    this.read(from, first);
    const answers = this.#records[FIELDS * to + START] - this.#records[FIELDS * from + START];
    const text = new Uint8Array(first.length + answers + 24 * (to - from));
    let at = 0;
    for (let leaf = from; leaf < to; leaf++) {
      at = writeNumber(text, at, leaf === from ? 0 : this.sharedBy(leaf));
      const letters = leaf === from ? first.answers : this.#answers;
      const end = leaf === from ? first.length : this.#records[FIELDS * (leaf + 1) + START];
      for (let i = leaf === from ? 0 : this.#records[FIELDS * leaf + START]; i < end; i++) {
        text[at++] = LETTER_A + letters[i];
      }
      if (this.#records[FIELDS * leaf + KIND] !== 2 * this.dimension) {
        text[at++] = this.isSingular(leaf) ? SINGULAR : FLAT;
        at = writeNumber(text, at, this.dimensionOf(leaf));
      }
      text[at++] = SPACE;
    }
    return new TextDecoder().decode(text.subarray(0, at));
  }

  /** Adds the leaves in a text from `toText`. Returns false if it is no such text, or they do not follow the last. */
  addText(text: string): boolean {
    const path = new Path();
    let at = 0;
    const readNumber = (): number => {
      let value = NaN;
      for (; text.charCodeAt(at) >= ZERO && text.charCodeAt(at) <= NINE; at++) {
        value = 10 * (value || 0) + text.charCodeAt(at) - ZERO;
      }
      return value;
    };
    while (at < text.length) {
      const shared = readNumber();
      if (!(shared <= path.length)) return false;
      path.length = shared | 0;
      path.unchanged = path.length;
      for (; text.charCodeAt(at) >= LETTER_A && text.charCodeAt(at) <= LETTER_D; at++) {
        path.add(text.charCodeAt(at) - LETTER_A);
      }
      const mark = text.charCodeAt(at++);
      const dimension = mark === SPACE ? this.dimension : readNumber();
      if (mark !== SPACE && (mark !== FLAT && mark !== SINGULAR || text.charCodeAt(at++) !== SPACE)) return false;
      if (!(dimension >= 0 && dimension <= this.dimension)) return false;
      if (!this.#append(path, dimension, mark === SINGULAR)) return false;
    }
    return true;
  }

  /** Returns whether the leaf comes after the last, as every leaf of a search does. */
  #append(path: Path, dimension: number, isSingular: boolean): boolean {
    const last = this.#last;
    const { answers, length } = path;
    const common = Math.min(length, last.length);
    let shared = Math.min(path.unchanged, common);
    while (shared < common && answers[shared] === last.answers[shared]) shared++;
    const follows = this.length === 0 || shared < common && answers[shared] > last.answers[shared];
    const at = FIELDS * this.length;
    const start = this.#records[at + START];
    const end = start + length - shared;
    if (at + 2 * FIELDS > this.#records.length) this.#records = longer(this.#records, at + 2 * FIELDS);
    if (end > this.#answers.length) this.#answers = longer(this.#answers, end);
    for (let depth = shared; depth < length; depth++) {
      this.#answers[start + depth - shared] = answers[depth];
      last.set(depth, answers[depth]);
    }
    this.#records[at + SHARED] = shared;
    this.#records[at + ABOVE] = shared === 0 ? -1 : this.firstWith(this.length - 1, shared);
    this.#records[at + KIND] = 2 * dimension + (isSingular ? 1 : 0);
    this.#records[at + FIELDS + START] = end;
    addTo(this.counts, this.kindAt(this.length));
    this.length++;
    path.unchanged = length;
    return follows;
  }
}

/** Writes the digits of a whole number, and returns where they end. */
function writeNumber(text: Uint8Array, at: number, value: number): number {
  const end = value < 10 ? at : writeNumber(text, at, Math.floor(value / 10));
  text[end] = ZERO + value % 10;
  return end + 1;
}
