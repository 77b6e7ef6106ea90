// A saved part names its own signals, so it still fits if a later release splits or orders a model in another way.

import { booleanVariables, type FlatModel, realVariables, resultSignals } from "../../../discrete/dha/flat.ts";
import { listNames } from "../../../support/suggest.ts";
import { readBox } from "../../../maths/geometry/input.ts";
import { type Factor, factorsOf } from "../../../discrete/pwa/enumeration/factor.ts";
import { blockOfSelector } from "../../../discrete/dha/stepping/mode_names.ts";
import type { Entry } from "../entry.ts";

/** A factor, and where the file's markings and modes go among its discrete signals. */
export interface SavedFactor {
  readonly factor: Factor;
  /** The position of each sign of a marking; undefined for a comparison that the model now names in another way. */
  readonly marks: readonly (number | undefined)[];
  /** The position of each block's selector, and the numbers of its modes. */
  readonly selectors: ReadonlyMap<string, { position: number; modes: ReadonlyMap<string, number> }>;
}

const ascending = (a: number, b: number): number => a - b;

function positionsOf(ports: readonly { readonly fullName: string }[]): Map<string, number> {
  return new Map(ports.map(({ fullName }, position) => [fullName, position]));
}

/** Shares the signals of a model out among the parts of a file. */
export class FactorReader {
  readonly #model: FlatModel;
  readonly #reals: ReturnType<typeof realVariables>;
  readonly #resultSignals: readonly number[];
  readonly #variables: Map<string, number>;
  readonly #results: Map<string, number>;
  readonly #booleans = new Map<string, number>();
  readonly #selectors = new Map<string, number>();
  readonly #binaries: ReadonlySet<number>;
  readonly #presentFactors: readonly Factor[];
  readonly #presentFactorOf: Factor[] = [];
  readonly #claimed = new Set<number>();

  constructor(model: FlatModel) {
    this.#model = model;
    this.#reals = realVariables(model);
    this.#resultSignals = resultSignals(model);
    this.#variables = positionsOf(this.#reals);
    this.#results = positionsOf([...model.states, ...model.outputs]);
    this.#binaries = new Set(booleanVariables(model).map(({ signal }) => signal));
    model.signals.forEach(({ name, type }, signal) => {
      if (type === "boolean") this.#booleans.set(name, signal);
      if (type === "mode") this.#selectors.set(blockOfSelector(model, signal), signal);
    });
    this.#presentFactors = factorsOf(model);
    for (const factor of this.#presentFactors) {
      for (const signal of factor.signals) this.#presentFactorOf[signal] = factor;
    }
  }

  /** The factor of one part. `isWhole` says that there is no other. */
  read(part: Entry, isWhole: boolean): SavedFactor {
    const reals = this.#reals;
    const { signals } = this.#model;
    const variables = this.#take(part.get("variables"), this.#variables, "real state or input");
    const results = this.#take(part.get("results"), this.#results, "state or output");
    const booleans = part.get("booleans").list((entry) => this.#claim(entry, this.#boolean(entry)));
    const selectors = part.get("blocks").list((entry) => this.#claim(entry, entry.lookUp(this.#selectors, "block")));
    const known = [...booleans.filter((signal) => signal !== undefined), ...selectors].sort(ascending);
    const binaries = known.filter((signal) => this.#binaries.has(signal));
    const discrete = [...binaries, ...known.filter((signal) => !this.#binaries.has(signal))];
    const variableSignals = variables.map((j) => reals[j].signal);
    const resultSignals = results.map((j) => this.#resultSignals[j]);
    const present = this.#present([...variableSignals, ...resultSignals, ...discrete], isWhole);
    const box = variables.map((j) => [reals[j].lower ?? -Infinity, reals[j].upper ?? Infinity]);
    const positionOf = new Map(discrete.map((signal, position) => [signal, position]));
    const modesOf = (signal: number): Map<string, number> => {
      const { definition } = signals[signal];
      return new Map(definition.kind === "selector" ? definition.modes.map(({ name }, mode) => [name, mode]) : []);
    };
    return {
      factor: {
        signals: present.flatMap(({ signals }) => signals).sort(ascending),
        constraints: present.flatMap(({ constraints }) => constraints),
        bounds: readBox(box, box.length),
        ...{ variables, variableSignals, binaries, discrete, results, resultSignals },
      },
      marks: booleans.map((signal) => positionOf.get(signal!)),
      selectors: new Map(
        selectors.map((
          signal,
        ) => [blockOfSelector(this.#model, signal), { position: positionOf.get(signal)!, modes: modesOf(signal) }]),
      ),
    };
  }

  /** Refuses parts that leave out a state, an input or an output. */
  checkComplete(parts: Entry): void {
    const binaries = booleanVariables(this.#model).filter(({ signal }) => !this.#claimed.has(signal));
    const missing = [...this.#variables.keys(), ...this.#results.keys(), ...binaries.map(({ fullName }) => fullName)];
    if (missing.length > 0) parts.fail(`No part holds ${listNames([...new Set(missing)])}`);
  }

  /** The positions of some names, each of which leaves its table so that no other part can have it. */
  #take(list: Entry, table: Map<string, number>, what: string): number[] {
    return list.list((entry) => {
      const position = entry.lookUp(table, `or repeated ${what}`);
      table.delete(entry.text());
      return position;
    }).sort(ascending);
  }

  /** A declared name must exist. A formula only labels regions, and lowering is free to make up others. */
  #boolean(entry: Entry): number | undefined {
    const isDeclared = /^[\p{L}\p{N}_.]+$/u.test(entry.text());
    return isDeclared ? entry.lookUp(this.#booleans, "Boolean signal") : this.#booleans.get(entry.text());
  }

  #claim<Signal extends number | undefined>(entry: Entry, signal: Signal): Signal {
    if (signal === undefined || this.#claimed.size < this.#claimed.add(signal).size) return signal;
    return entry.fail(`"${entry.text()}" is given twice`);
  }

  /** The model's own factors that a part stands for. One with no name in it is made of constants. */
  #present(named: readonly number[], isWhole: boolean): readonly Factor[] {
    if (isWhole) return this.#presentFactors;
    if (named.length > 0) return [...new Set(named.map((signal) => this.#presentFactorOf[signal]))];
    return this.#presentFactors.filter((it) => it.variables.length + it.discrete.length + it.results.length === 0);
  }
}
