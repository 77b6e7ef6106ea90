import { type Arrangement, FLIP } from "./arrangement.ts";

const WORDS_PER_BATCH = 1 << 12;
const decoder = new TextDecoder();

/** `FLIP` for each plane that is not constant, four at a time. */
function mirrorOf({ planeCount, basis, others, copies }: Arrangement): Int32Array {
  const flips = new Uint8Array(4 * Math.ceil(planeCount / 4));
  for (const plane of [...basis, ...others, ...copies.map(({ plane }) => plane)]) flips[plane] = FLIP;
  return new Int32Array(flips.buffer);
}

/** Turns the search's signs into strings. Decoding many at once and slicing is several times faster than one by one. */
export class MarkingBatch {
  readonly #arrangement: Arrangement;
  readonly #marks: Uint8Array;
  /** The planes' marks, four at a time. */
  readonly #words: Int32Array;
  /** For a central arrangement: what turns `#words` into those of the opposite cell. */
  readonly #mirror: Int32Array | undefined;
  readonly #buffer: Int32Array;
  #count = 0;

  /** `marks` is read at each `add`. It must have three bytes to spare after the planes. */
  constructor(arrangement: Arrangement, marks: Uint8Array) {
    this.#arrangement = arrangement;
    this.#marks = marks;
    this.#words = new Int32Array(marks.buffer, 0, Math.ceil(arrangement.planeCount / 4));
    this.#mirror = arrangement.isCentral ? mirrorOf(arrangement) : undefined;
    this.#buffer = new Int32Array(WORDS_PER_BATCH + 4 * this.#words.length);
  }

  /** Records the present marking, and its opposite if it has one. */
  add(): void {
    const { copies } = this.#arrangement;
    const marks = this.#marks;
    const words = this.#words;
    const mirror = this.#mirror;
    const buffer = this.#buffer;
    const { length } = words;
    const start = this.#count * length;
    for (let k = 0; k < copies.length; k++) marks[copies[k].plane] = marks[copies[k].original] ^ copies[k].flip;
    for (let k = 0; k < length; k++) buffer[start + k] = words[k];
    for (let k = 0; mirror && k < length; k++) buffer[start + length + k] = words[k] ^ mirror[k];
    this.#count += mirror ? 2 : 1;
  }

  /** Whether it must be flushed. Until then there is room for two more calls of `add`. */
  get isFull(): boolean {
    return this.#count * this.#words.length >= WORDS_PER_BATCH;
  }

  /** Moves the recorded markings to the end of the list. */
  flush(markings: string[]): void {
    const { planeCount } = this.#arrangement;
    const stride = 4 * this.#words.length;
    const text = decoder.decode(this.#buffer.subarray(0, this.#count * this.#words.length));
    for (let i = 0; i < this.#count; i++) markings.push(text.slice(i * stride, i * stride + planeCount));
    this.#count = 0;
  }
}
