// A PWA model as the Multi-Parametric Toolbox takes it. Each vector holds its real entries, then its Boolean ones.

import { realsFirst } from "../../discrete/dha/flat.ts";
import type { Port } from "../../model/ports.ts";
import { countOf } from "../../support/display/view.ts";
import { LimitError } from "../../support/errors.ts";
import { listNames } from "../../support/suggest.ts";
import type { Pwa } from "../../discrete/pwa/pwa.ts";
import type { Region } from "../../discrete/pwa/region.ts";
import type { Result } from "../../discrete/pwa/tree.ts";
import { toDouble } from "../doubles.ts";
import { MatMatrix, type MatStruct } from "./level5.ts";

const MOST_REGIONS = 100_000;
const MOST_ENTRIES = 50_000_000;
const FIELDS = ["A", "B", "f", "C", "D", "g", "guardX", "guardU", "guardC"] as const;

type Matrices = Record<typeof FIELDS[number] | "strict", MatMatrix>;

const isReal = ({ type }: Port): boolean => type === "real";
const inVectorOrder = (ports: readonly Port[]): Port[] => realsFirst(ports).map((i) => ports[i]);

/** The matrices of regions. A row runs over x, then u, and ends in its constant. */
class Tabulator {
  readonly #pwa: Pwa;
  readonly #columns: readonly Port[];
  /** The column of each coordinate of a polyhedron. */
  readonly #realColumns: readonly number[];

  constructor(pwa: Pwa) {
    this.#pwa = pwa;
    this.#columns = [pwa.states, pwa.inputs].flatMap(inVectorOrder);
    this.#realColumns = [...this.#columns.keys()].filter((j) => isReal(this.#columns[j]));
  }

  matrices(region: Region): Matrices {
    const { length } = this.#pwa.states;
    const { A, b, strict } = region.polyhedron.minimal();
    const { discrete, results } = region;
    const rowsOf = (some: readonly Result[]): number[][] => [
      ...some.filter((result) => typeof result !== "boolean").map((result) =>
        this.#row(
          (j) => toDouble(result.coefficient(j + 1), this.#pwa.name),
          toDouble(result.coefficient(0), this.#pwa.name),
        )
      ),
      ...some.filter((result) => typeof result === "boolean").map((result) => this.#row(() => 0, Number(result))),
    ];
    // A half-space at 1/2 picks the value of a Boolean and keeps the region full-dimensional, which MPT needs.
    const truths = this.#columns.flatMap((port, j) => {
      const sign = discrete[port.signal] === 1 ? -1 : 1;
      return isReal(port) ? [] : [this.#row(() => 0, sign / 2).with(j, sign)];
    });
    const guards = [...A.map((row, i) => this.#row((j) => row[j], b[i])), ...truths];
    // MPT takes no empty guard.
    if (guards.length === 0) guards.push(this.#row(() => 0, 1));
    const [next, output, guard] = [rowsOf(results.slice(0, length)), rowsOf(results.slice(length)), guards]
      .map((rows) => this.#split(rows));
    return {
      ...{ A: next[0], B: next[1], f: next[2], C: output[0], D: output[1], g: output[2] },
      ...{ guardX: guard[0], guardU: guard[1], guardC: guard[2] },
      strict: MatMatrix.column(guards.map((_, i) => Number(strict[i] ?? false))),
    };
  }

  #row(slope: (coordinate: number) => number, constant: number): number[] {
    const row = [...this.#columns.map(() => 0), constant];
    this.#realColumns.forEach((column, j) => row[column] = slope(j));
    return row;
  }

  #split(rows: readonly number[][]): MatMatrix[] {
    const n = this.#pwa.states.length;
    const end = this.#columns.length;
    return [[0, n], [n, end], [end, end + 1]].map(([from, to]) =>
      new MatMatrix(rows.map((row) => row.slice(from, to)), to - from)
    );
  }
}

function checkSize({ name, states, inputs, outputs, exactCounts: { regions, flatRegions } }: Pwa): void {
  const count = regions + flatRegions;
  const width = states.length + inputs.length + 1;
  if (count <= MOST_REGIONS && Number(count) * width * (3 * width + outputs.length) <= MOST_ENTRIES) return;
  throw new LimitError(`${countOf(count, "region")} of this size are too many for a MAT-file`, {
    place: { block: name },
    hint: "Merge them with mergeRegions, or export the MLD form",
  });
}

function boundsOf(letter: string, ports: readonly Port[]): MatStruct {
  const ends = (end: "lower" | "upper", open: number): MatMatrix =>
    MatMatrix.column(ports.map((port) => isReal(port) ? port[end]?.toNumber() ?? open : Number(open > 0)));
  return { [`${letter}min`]: ends("lower", -Infinity), [`${letter}max`]: ends("upper", Infinity) };
}

/** Why MPT will refuse the model, or miss a part of it. */
export function warningsForMpt({ name, layout, states, inputs, coordinates, exactCounts }: Pwa): string[] {
  if (layout.dimension === coordinates.length) {
    if (exactCounts.flatRegions === 0n) return [];
    return [
      `${name}: sysStruct lacks ${countOf(exactCounts.flatRegions, "region")} on which an equality holds, since MPT ` +
      "takes only regions with an interior. See info.flat, or export the MLD form",
    ];
  }
  const fixed = [...states, ...inputs].filter(({ lower, upper }) => lower && upper?.equals(lower)).map((port) =>
    port.name
  );
  const cause = fixed.length > 0
    ? `The bounds of ${listNames(fixed)} leave a single value`
    : "The constraints hold an equality";
  return [
    `${name}: ${cause}, so no region has an interior, and MPT's mpt_verifySysStruct refuses such a model. ` +
    "Substitute the variable that is fixed, or export the MLD form",
  ];
}

/** The variables `sysStruct`, which has only MPT's fields, and `info`, which has what MPT cannot say. */
export function pwaVariables(pwa: Pwa, period: number): MatStruct {
  checkSize(pwa);
  const [x, u, y] = [pwa.states, pwa.inputs, pwa.outputs].map(inVectorOrder);
  const tabulator = new Tabulator(pwa);
  const [full, flat] = [pwa.regions, pwa.flatRegions].map((regions) => {
    const all = regions.map((region) => tabulator.matrices(region));
    return {
      fields: Object.fromEntries(FIELDS.map((field) => [field, all.map((matrices) => matrices[field])])),
      notes: { strict: all.map(({ strict }) => strict), label: regions.map(({ label }) => label) },
    };
  });
  const [StateName, InputName, OutputName] = [x, u, y].map((ports) => ports.map(({ name }) => name));
  const [nxb, nub, nyb] = [x, u, y].map((ports) => ports.filter((port) => !isReal(port)).length);
  const Uset = u.map((port) => new MatMatrix([isReal(port) ? [-Infinity, Infinity] : [0, 1]], 2));
  const bounds = { ...boundsOf("x", x), ...boundsOf("u", u), ...boundsOf("y", y) };
  return {
    sysStruct: { ...full.fields, ...bounds, ...nub > 0 && { Uset }, StateName, InputName, OutputName, Ts: period },
    info: {
      ...{ name: pwa.name, nxb, nub, nyb, ...full.notes },
      flat: { ...flat.fields, ...flat.notes },
      singularRegions: Number(pwa.exactCounts.singularRegions),
    },
  };
}
