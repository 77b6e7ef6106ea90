import type { Arrangement } from "./arrangement.ts";

const WORDS_PER_BATCH = 1 << 12;
const decoder = new TextDecoder();

/** Turns the search's signs into strings. Decoding many at once and slicing is several times faster than one by one. */
export class MarkingBatch {
  readonly #arrangement: Arrangement;
  readonly #marks: Uint8Array;
  /** The planes' marks, four at a time. */
  readonly #words: Int32Array;
  readonly #buffer: Int32Array;
  #count = 0;

  /** `marks` is read at each `add`. It must have three bytes to spare after the planes. */
  constructor(arrangement: Arrangement, marks: Uint8Array) {
    this.#arrangement = arrangement;
    this.#marks = marks;
    this.#words = new Int32Array(marks.buffer, 0, Math.ceil(arrangement.planeCount / 4));
    this.#buffer = new Int32Array(WORDS_PER_BATCH + this.#words.length);
  }

  /** Records the present marking, and returns whether there is room for another. */
  add(): boolean {
    const { copies } = this.#arrangement, marks = this.#marks, words = this.#words, buffer = this.#buffer;
    const start = this.#count++ * words.length;
    for (let k = 0; k < copies.length; k++) marks[copies[k].plane] = marks[copies[k].original] ^ copies[k].flip;
    for (let k = 0; k < words.length; k++) buffer[start + k] = words[k];
    return start + words.length < WORDS_PER_BATCH;
  }

  /** Moves the recorded markings to the end of the list. */
  flush(markings: string[]): void {
    const { planeCount } = this.#arrangement, stride = 4 * this.#words.length;
    const text = decoder.decode(this.#buffer.subarray(0, this.#count * this.#words.length));
    for (let i = 0; i < this.#count; i++) markings.push(text.slice(i * stride, i * stride + planeCount));
    this.#count = 0;
  }
}
