// The Level 5 MAT-file format, as in MathWorks' "MAT-File Format": little-endian, and not compressed.

/** What a MAT-file can hold here. An array is a row of cells, and any other object a struct. */
export type MatValue = number | string | MatMatrix | readonly MatValue[] | MatStruct;

/** A struct. The names of its fields are valid in MATLAB and shorter than 32 characters. */
export interface MatStruct {
  readonly [field: string]: MatValue;
}

/** A matrix of doubles, by rows. Its width is given, since a matrix with no rows still has one. */
export class MatMatrix {
  constructor(readonly rows: readonly (readonly number[])[], readonly width: number) {}

  static column(entries: readonly number[]): MatMatrix {
    return new MatMatrix(entries.map((entry) => [entry]), 1);
  }
}

const TYPES = { int8: 1, int32: 5, uint32: 6, double: 9, matrix: 14, utf16: 17 };
const CLASSES = { cell: 1, struct: 2, char: 4, double: 6 };
const HEADER_TEXT_BYTES = 116;
const HEADER_BYTES = 128;
const FIELD_NAME_BYTES = 32;

/** Readers count a character beyond 16 bits differently, so it is spelt out, and so is text that looks like that. */
function sixteenBit(text: string): string {
  return text.replace(
    /[\ud800-\udfff\u{10000}-\u{10ffff}]|\\(?=u\{)/gu,
    (it) => `\\u{${it.codePointAt(0)!.toString(16)}}`,
  );
}

class Writer {
  #bytes = new Uint8Array(4096);
  #view = new DataView(this.#bytes.buffer);
  #length = 0;

  constructor() {
    this.#ascii("MATLAB 5.0 MAT-file, written by Polymode".padEnd(HEADER_TEXT_BYTES), HEADER_BYTES - 4);
    this.#ascii("\x00\x01IM", 4);
  }

  get bytes(): Uint8Array {
    return this.#bytes.slice(0, this.#length);
  }

  /** Makes room for more bytes, which are zero, and gives their offset. */
  #reserve(count: number): number {
    if (this.#length + count > this.#bytes.length) {
      const larger = new Uint8Array(2 * (this.#length + count));
      larger.set(this.#bytes);
      this.#bytes = larger;
      this.#view = new DataView(larger.buffer);
    }
    return (this.#length += count) - count;
  }

  #ascii(text: string, width: number): void {
    const offset = this.#reserve(width);
    for (let i = 0; i < text.length; i++) this.#bytes[offset + i] = text.charCodeAt(i);
  }

  #integers(...values: number[]): void {
    const offset = this.#reserve(4 * values.length);
    values.forEach((value, i) => this.#view.setUint32(offset + 4 * i, value, true));
  }

  /** A tag, the data that `write` adds, and padding to eight bytes. */
  #element(type: number, write: () => void): void {
    this.#integers(type, 0);
    const start = this.#length;
    write();
    this.#view.setUint32(start - 4, this.#length - start, true);
    this.#reserve(-this.#length & 7);
  }

  #array(name: string, arrayClass: number, size: [number, number], write: () => void): void {
    this.#element(TYPES.matrix, () => {
      this.#element(TYPES.uint32, () => this.#integers(arrayClass, 0));
      this.#element(TYPES.int32, () => this.#integers(...size));
      this.#element(TYPES.int8, () => this.#ascii(name, name.length));
      write();
    });
  }

  #doubles({ rows, width }: MatMatrix): void {
    const offset = this.#reserve(8 * rows.length * width);
    // Adding zero turns -0 into 0.
    rows.forEach((row, i) =>
      row.forEach((it, j) => this.#view.setFloat64(offset + 8 * (j * rows.length + i), it + 0, true))
    );
  }

  #characters(text: string): void {
    const offset = this.#reserve(2 * text.length);
    for (let i = 0; i < text.length; i++) this.#view.setUint16(offset + 2 * i, text.charCodeAt(i), true);
  }

  #fields(struct: MatStruct): void {
    // The length of the names must be in the short form of an element, with its size in the tag.
    this.#integers(4 << 16 | TYPES.int32, FIELD_NAME_BYTES);
    this.#element(TYPES.int8, () => Object.keys(struct).forEach((field) => this.#ascii(field, FIELD_NAME_BYTES)));
    for (const value of Object.values(struct)) this.write(value);
  }

  write(value: MatValue, name = ""): void {
    if (typeof value === "number") this.write(MatMatrix.column([value]), name);
    else if (typeof value === "string") {
      const text = sixteenBit(value);
      this.#array(name, CLASSES.char, [1, text.length], () => this.#element(TYPES.utf16, () => this.#characters(text)));
    } else if (value instanceof MatMatrix) {
      const write = (): void => this.#element(TYPES.double, () => this.#doubles(value));
      this.#array(name, CLASSES.double, [value.rows.length, value.width], write);
    } else if (Array.isArray(value)) {
      this.#array(name, CLASSES.cell, [1, value.length], () => value.forEach((cell) => this.write(cell)));
    } else this.#array(name, CLASSES.struct, [1, 1], () => this.#fields(value as MatStruct));
  }
}

/** A MAT-file with these variables. It holds no date, so equal models give equal bytes. */
export function matFile(variables: MatStruct): Uint8Array {
  const writer = new Writer();
  for (const [name, value] of Object.entries(variables)) writer.write(value, name);
  return writer.bytes;
}
