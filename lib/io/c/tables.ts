// The search trees of a PWA model as flat tables, which C walks with neither recursion nor a stack.

import { modeLabel } from "../../discrete/dha/stepping/mode_names.ts";
import type { Halfspace } from "../../maths/geometry/halfspace.ts";
import { abs } from "../../maths/numeric/integer.ts";
import { Rational } from "../../maths/numeric/rational.ts";
import { Affine } from "../../maths/geometry/affine.ts";
import { overlapsOf } from "../../discrete/pwa/well_posedness/findings.ts";
import type { Pwa } from "../../discrete/pwa/pwa.ts";
import { type BinaryValue, type Branch, dynamicsKey, type Leaf, type Part } from "../../discrete/pwa/tree.ts";
import { toDouble } from "../doubles.ts";

/** The sides of a plane, as bits. */
export const SIDES = { below: 1, on: 2, above: 4 } as const;

/** A constant plus some terms. For a plane in one variable, `tie` is the side of the point that makes it zero. */
export interface Form {
  readonly constant: number;
  readonly terms: readonly (readonly [variable: number, coefficient: number])[];
  readonly tie: number;
}

/** A test, after which the walk goes on with the next node if it holds, and else with the node `skip`. */
interface Test {
  readonly form: number;
  readonly sides: number;
  skip: number;
}

/** An end of the walk: where the forms of its results start, or undefined if the results are ambiguous. */
interface End {
  readonly results: number | undefined;
  readonly label: string;
}

/** The tables of one model. A variable is a position among the states and inputs, where a Boolean is 0 or 1. */
export class Tables {
  readonly forms: Form[] = [];
  readonly nodes: (Test | End)[] = [];
  /** Runs of forms, one for each result of a part. */
  readonly results: number[] = [];
  readonly parts: { readonly first: number; readonly end: number; readonly results: readonly number[] }[] = [];
  readonly #pwa: Pwa;
  readonly #variableOf: ReadonlyMap<number, number>;
  readonly #formOf = new Map<string, number>();

  constructor(pwa: Pwa) {
    this.#pwa = pwa;
    this.#variableOf = new Map([...pwa.states, ...pwa.inputs].map(({ signal }, variable) => [signal, variable]));
    for (const part of pwa.parts) {
      const first = this.nodes.length;
      this.#addAmbiguousSets(part);
      this.#addTree(part);
      this.parts.push({ first, end: this.nodes.length, results: part.factor.results });
    }
  }

  #intern(form: Form): number {
    const key = JSON.stringify(form);
    if (!this.#formOf.has(key)) this.#formOf.set(key, this.forms.push(form) - 1);
    return this.#formOf.get(key)!;
  }

  #rounded({ factor }: Part, affine: Affine): Form {
    const entry = (column: number): number => toDouble(affine.coefficient(column), this.#pwa.name);
    const terms = factor.variableSignals.flatMap((signal, j) =>
      affine.row[j + 1] ? [[this.#variableOf.get(signal)!, entry(j + 1)] as const] : []
    );
    return { constant: entry(0), terms, tie: 0 };
  }

  /** Both sides of a plane use one form, so that no rounding can put a point on neither. */
  #faceTest(part: Part, { row, strict }: Halfspace): Test {
    const normal = row.slice(1), flipped = (normal.at(-1) ?? 1n) < 0n;
    const largest = normal.reduce((most, entry) => abs(entry) > most ? abs(entry) : most, 1n);
    const plane = new Affine([row[0] ?? 0n, ...normal].map((entry) => flipped ? -entry : entry), largest);
    const form = this.#rounded(part, plane);
    // A double means its shortest decimal, which for the double nearest to 1/3 lies below 1/3.
    const excess = plane.coefficient(0).compare(Rational.from(form.constant));
    const tie = form.terms.length === 1 ? [SIDES.below, SIDES.on, SIDES.above][excess + 1] : 0;
    const sides = (flipped ? SIDES.below : SIDES.above) | (strict ? 0 : SIDES.on);
    return { form: this.#intern({ ...form, tie }), sides, skip: 0 };
  }

  #truthTest([signal, value]: BinaryValue): Test {
    const form = this.#intern({ constant: -0.5, terms: [[this.#variableOf.get(signal)!, 1]], tie: SIDES.on });
    return { form, sides: value === 1 ? SIDES.above : SIDES.below, skip: 0 };
  }

  /** Adds tests, and gives a function that makes them skip all that has been added by the time it is called. */
  #open(part: Part, binaries: readonly BinaryValue[], faces: readonly Halfspace[]): () => void {
    const tests = [...binaries.map((it) => this.#truthTest(it)), ...faces.map((it) => this.#faceTest(part, it))];
    for (const test of tests) this.nodes.push(test);
    return () => tests.forEach((test) => test.skip = this.nodes.length);
  }

  /** These come first, since the walk ends at the first region that holds the point. */
  #addAmbiguousSets(part: Part): void {
    const { factor } = part;
    const overlaps = overlapsOf(this.#pwa.model.flat, part, () => {});
    const sets = [
      ...overlaps.map(({ leaf, polyhedron, reason }) => ({ leaf, faces: polyhedron.minimal().halfspaces, reason })),
      ...part.leaves.flatMap((leaf) =>
        leaf.fault ? [{ leaf, faces: leaf.branch.path(), reason: leaf.fault.reason }] : []
      ),
    ];
    for (const { leaf, faces, reason } of sets) {
      const close = this.#open(part, factor.binaries.map((signal, i) => [signal, leaf.discrete[i]]), faces);
      this.nodes.push({ results: undefined, label: reason });
      close();
    }
  }

  #addTree(part: Part): void {
    const below = treeOf(part.leaves.filter(({ fault }) => !fault)), runs = new Map<string, number>();
    const pending: (Branch | Leaf | (() => void))[] = below.has(part.root) ? [part.root] : [];
    for (let next = pending.pop(); next; next = pending.pop()) {
      if (typeof next === "function") next();
      else if ("results" in next) this.nodes.push(this.#end(part, next, runs));
      else {
        pending.push(this.#open(part, next.binaries, next.halfspaces));
        for (const child of below.get(next)!.toReversed()) pending.push(child);
      }
    }
  }

  #end(part: Part, leaf: Leaf, runs: Map<string, number>): End {
    const { flat } = this.#pwa.model, key = dynamicsKey(leaf.results), values: number[] = [];
    if (!runs.has(key)) {
      runs.set(key, this.results.length);
      for (const result of leaf.results) {
        const affine = typeof result === "boolean" ? new Affine([BigInt(result)]) : result;
        this.results.push(this.#intern(this.#rounded(part, affine)));
      }
    }
    part.factor.discrete.forEach((signal, i) => values[signal] = leaf.discrete[i]);
    return { results: runs.get(key), label: modeLabel(flat, values) };
  }
}

/** The leaves and branches right below each branch that leads to one of these leaves. */
function treeOf(leaves: readonly Leaf[]): Map<Branch, (Branch | Leaf)[]> {
  const below = new Map<Branch, (Branch | Leaf)[]>();
  for (const leaf of leaves) {
    let child: Branch | Leaf = leaf, parent: Branch | undefined = leaf.branch;
    for (; parent && !below.has(parent); [child, parent] = [parent, parent.parent]) below.set(parent, [child]);
    if (parent) below.get(parent)!.push(child);
  }
  return below;
}
