// Regions described by their markings. A region's marking is the set of half-spaces that hold on all of it, among those
// on the planes of the regions' faces. What several markings share cuts out their envelope, and the regions merge
// exactly when that holds nothing else. Sets of half-spaces and sets of regions are both bit masks.

import { checkpoint } from "../../../support/budget.ts";
import type { CellStack } from "../../../maths/geometry/kernel/cell_stack.ts";
import type { Halfspace } from "../../../maths/geometry/halfspace.ts";
import { Polyhedron } from "../../../maths/geometry/sets/polyhedron.ts";
import { implies } from "../../../maths/geometry/sets/redundancy.ts";
import { cellOf, meets, uncovered, within } from "../../../maths/geometry/sets/overlay.ts";

/** The mask with only this bit set. */
export function bit(index: number): bigint {
  return 1n << BigInt(index);
}

/** The mask of the items that pass a test. */
export function maskOf<T>(items: readonly T[], test: (item: T, index: number) => boolean): bigint {
  return BigInt(`0b0${items.map((item, i) => test(item, i) ? "1" : "0").reverse().join("")}`);
}

/** The positions of the set bits, ascending. */
export function bitsOf(mask: bigint): number[] {
  const digits = mask.toString(2);
  const positions: number[] = [];
  for (let i = 0; i < digits.length; i++) if (digits[digits.length - 1 - i] === "1") positions.push(i);
  return positions;
}

/** Each face of the polyhedra once, with and without its boundary. */
function facesOf(polyhedra: readonly Polyhedron[]): Halfspace[] {
  const faces = polyhedra.flatMap((set) => set.minimal().halfspaces).flatMap((face) => [face.closure, face.interior]);
  return [...new Map(faces.map((face) => [face.key, face])).values()];
}

/** The union of the polyhedra, if it is the envelope of their faces. This needs no markings, so it suits any number. */
export function envelopeIfFilled(polyhedra: readonly Polyhedron[]): Polyhedron | undefined {
  const width = polyhedra[0].ambientDimension;
  const space = cellOf(width, []);
  const rows = polyhedra.map((set) => set.minimal().halfspaces);
  let envelope = facesOf(polyhedra);
  for (const faces of rows) {
    checkpoint();
    envelope = within(space, faces, () => envelope.filter((face) => implies(space, face)))!;
  }
  const whole = new Polyhedron(width, envelope).minimal();
  return uncovered(cellOf(width, whole.halfspaces), rows).length === 0 ? whole : undefined;
}

/** A region, or a hole between the regions. */
interface Marked {
  readonly faces: readonly Halfspace[];
  readonly cell: CellStack;
  /** The half-spaces that hold on all of it. */
  readonly marking: bigint;
  /** The half-spaces that hold on none of it. */
  readonly missed: bigint;
}

/** The smallest polyhedron round some regions that the planes of the faces can cut out. */
export interface Envelope {
  /** Its half-spaces. */
  readonly marking: bigint;
  /** All the regions that lie inside it. */
  readonly members: bigint;
}

/** The envelopes of the subsets of some regions. */
export class Markings {
  readonly #width: number;
  readonly #halfspaces: readonly Halfspace[];
  readonly #regions: readonly Marked[];
  readonly #holes: readonly Marked[];
  readonly #envelopes = new Map<bigint, Envelope | undefined>();
  readonly #filled = new Map<Envelope, boolean>();

  constructor(polyhedra: readonly Polyhedron[]) {
    this.#width = polyhedra[0].ambientDimension;
    this.#halfspaces = facesOf(polyhedra);
    this.#regions = polyhedra.map((set) => this.#mark(set.minimal().halfspaces));
    const outer = this.#select(this.#regions.reduce((shared, { marking }) => shared & marking, -1n));
    this.#holes = uncovered(cellOf(this.#width, outer), this.#regions.map(({ faces }) => faces))
      .map((hole) => this.#mark([...outer, ...hole]));
  }

  /** The envelope of one region, which is that region. */
  of(region: number): Envelope {
    return this.#envelope(this.#regions[region].marking)!;
  }

  /** The envelope with one more region, or undefined if it holds a point of no region, as any larger one then does. */
  extend({ marking }: Envelope, region: number): Envelope | undefined {
    checkpoint();
    return this.#envelope(marking & this.#regions[region].marking);
  }

  /** Whether an envelope is the union of its members, and so takes no part of another region. */
  isFilled(envelope: Envelope): boolean {
    if (!this.#filled.has(envelope)) this.#filled.set(envelope, this.#checkFilled(envelope));
    return this.#filled.get(envelope)!;
  }

  /** The set itself. */
  polyhedron({ marking }: Envelope): Polyhedron {
    return new Polyhedron(this.#width, this.#select(marking));
  }

  #mark(faces: readonly Halfspace[]): Marked {
    checkpoint();
    const cell = cellOf(this.#width, faces);
    const met = this.#halfspaces.map((face) => meets(cell, face));
    const marking = maskOf(this.#halfspaces, (face, i) => met[i] && implies(cell, face));
    return { faces, cell, marking, missed: maskOf(met, (isMet) => !isMet) };
  }

  #select(marking: bigint): Halfspace[] {
    return bitsOf(marking).map((i) => this.#halfspaces[i]);
  }

  /** Whether the test holds on the part of an item that a marking cuts out; false if there is none. */
  #testPart(item: Marked, marking: bigint, test: () => boolean): boolean {
    return !(item.missed & marking) && (within(item.cell, this.#select(marking & ~item.marking), test) ?? false);
  }

  #envelope(marking: bigint): Envelope | undefined {
    if (!this.#envelopes.has(marking)) {
      const leaks = this.#holes.some((hole) => this.#testPart(hole, marking, () => true));
      const holdsOn = (region: Marked): boolean => (region.marking & marking) === marking;
      this.#envelopes.set(marking, leaks ? undefined : { marking, members: maskOf(this.#regions, holdsOn) });
    }
    return this.#envelopes.get(marking);
  }

  #checkFilled({ marking, members }: Envelope): boolean {
    const inside = bitsOf(members).map((i) => this.#regions[i].faces);
    return this.#regions.every((region) =>
      (region.marking & marking) === marking ||
      !this.#testPart(region, marking, () => uncovered(region.cell, inside).length > 0)
    );
  }
}
