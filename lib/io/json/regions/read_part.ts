import type { FlatModel, Linear } from "../../../discrete/dha/flat.ts";
import type { Expr } from "../../../maths/expr/ast.ts";
import type { Halfspace } from "../../../maths/geometry/halfspace.ts";
import { overCommonDenominator } from "../../../maths/numeric/rational.ts";
import { Affine } from "../../../maths/geometry/affine.ts";
import { type BinaryValue, Branch, type Leaf, type Part, type Result } from "../../../discrete/pwa/tree.ts";
import type { Entry } from "../entry.ts";
import { LinearReader } from "../linear.ts";
import type { FactorReader, SavedFactor } from "./read_factor.ts";
import { ANSWER_KEYS, readAnswers } from "./read_answers.ts";
import { MARKS } from "./write_part.ts";

type Condition = Pick<Branch, "halfspaces" | "binaries">;

const SEARCH_KEYS = ["dimension", "partition", "flatDropped", "tree", "dynamics", "regions", "gaps"] as const;

function toAffine({ constant, terms }: Linear): Affine {
  const { integers, denominator } = overCommonDenominator([constant, ...terms.map(({ coefficient }) => coefficient)]);
  const row = new Array<bigint>((terms.at(-1)?.signal ?? -1) + 2).fill(0n);
  integers.forEach((integer, i) => row[i === 0 ? 0 : terms[i - 1].signal + 1] = integer);
  return new Affine(row, denominator);
}

class PartReader {
  readonly #model: FlatModel;
  readonly #saved: SavedFactor;
  readonly #formulas: LinearReader;
  readonly #binaries: ReadonlyMap<string, number>;
  readonly #conditions = new Map<string, Condition>();
  readonly #results = new Map<string, Affine>();
  readonly #nodes: Branch[] = [];

  constructor(model: FlatModel, saved: SavedFactor) {
    const { variableSignals, binaries } = saved.factor;
    this.#model = model;
    this.#saved = saved;
    this.#formulas = new LinearReader(variableSignals.map((signal) => model.signals[signal].name));
    this.#binaries = new Map(binaries.map((signal) => [model.signals[signal].name, signal]));
  }

  read(fields: Record<typeof SEARCH_KEYS[number], Entry>): Part {
    const { factor } = this.#saved;
    const dimension = fields.dimension.integer(-1, factor.variables.length);
    fields.tree.list((node, i) => this.#nodes.push(this.#node(node, i)));
    const [root = fields.tree.fail("The tree needs a root")] = this.#nodes;
    const dynamics = fields.dynamics.list((entry) => this.#dynamics(entry));
    const leaves = fields.regions.list((entry) => this.#region(entry, dynamics, dimension));
    const gaps = fields.gaps.list((entry) => this.#gap(entry, dimension));
    leaves.forEach(Branch.keep);
    const isPartition = fields.partition.flag();
    const dropsFlat = fields.flatDropped.flag();
    return { factor, root, leaves, dimension, isPartition, dropsFlat, findGaps: () => gaps };
  }

  #condition(entry: Entry): Condition {
    const text = entry.text();
    if (this.#conditions.has(text)) return this.#conditions.get(text)!;
    const whole = this.#formulas.parse(entry);
    const halfspaces: Halfspace[] = [];
    const binaries: BinaryValue[] = [];
    for (const expr of whole.kind === "and" ? whole.args : [whole]) {
      const atom: Expr = expr.kind === "not" ? expr.args[0] : expr;
      if (atom.kind === "name") {
        binaries.push([entry.lookUp(this.#binaries, "Boolean state or input", atom.name), Number(atom === expr)]);
      } else if (expr.kind !== "boolean" || !expr.value) {
        const { value, strict } = this.#formulas.inequality(entry, expr);
        halfspaces.push(toAffine(value).halfspace(strict));
      }
    }
    this.#conditions.set(text, { halfspaces, binaries });
    return { halfspaces, binaries };
  }

  #node(entry: Entry, index: number): Branch {
    const { parent, where } = entry.fields("parent", "where");
    const { halfspaces, binaries } = this.#condition(where);
    const isRoot = index === 0 && parent.value === undefined;
    return new Branch(isRoot ? undefined : parent.among(this.#nodes, "earlier node"), halfspaces, binaries);
  }

  #dynamics(entry: Entry): Result[] {
    const { states, outputs } = this.#model;
    const ports = this.#saved.factor.results.map((position) => states[position] ?? outputs[position - states.length]);
    if (entry.entries().length !== ports.length) entry.fail(`Expected a formula for each of the part's results`);
    return ports.map(({ fullName, type }) => {
      const formula = entry.get(fullName);
      const text = formula.text();
      if (type === "boolean") return formula.choice(["true", "false"]) === "true";
      if (!this.#results.has(text)) this.#results.set(text, toAffine(this.#formulas.linear(formula)));
      return this.#results.get(text)!;
    });
  }

  #pattern(
    { marking, modes, dimension }: Record<"marking" | "modes" | "dimension", Entry>,
    most: number,
  ): Pick<Leaf, "discrete" | "dimension"> {
    const { factor, marks, selectors } = this.#saved;
    const discrete = factor.discrete.map(() => -1);
    const signs = marking.optional(() => marking.text()) ?? "";
    if (signs.length !== marks.length || /[^-+*]/.test(signs)) {
      marking.fail(`Expected one of +, - and * for each of the part's ${marks.length} Booleans`);
    }
    marks.forEach((position, i) => {
      if (position !== undefined) discrete[position] = MARKS.indexOf(signs[i]) - 1;
    });
    for (const [block, mode] of modes.entries()) {
      const selector = mode.lookUp(selectors, "block", block);
      discrete[selector.position] = mode.lookUp(selector.modes, "mode");
    }
    return { discrete, dimension: dimension.optional(() => dimension.integer(0, factor.variables.length)) ?? most };
  }

  #region(entry: Entry, dynamics: readonly Result[][], most: number): Leaf {
    const fields = entry.fields("node", "marking", "modes", "dimension", "dynamics", "singular", "rivalsUnder");
    const fault = fields.singular.optional((reason) => ({ kind: "singular", reason: reason.text() } as const));
    return {
      branch: fields.node.among(this.#nodes, "node"),
      ...this.#pattern(fields, most),
      results: fault ? [] : fields.dynamics.among(dynamics, "dynamics"),
      fork: fields.rivalsUnder.optional((node) => node.among(this.#nodes, "node")),
      fault,
    };
  }

  #gap(entry: Entry, most: number): Leaf {
    const fields = entry.fields("where", "marking", "modes", "dimension", "reason");
    const branch = new Branch(undefined, this.#condition(fields.where).halfspaces);
    const fault = { kind: "gap", reason: fields.reason.text() } as const;
    return { branch, ...this.#pattern(fields, most), results: [], fork: undefined, fault };
  }
}

/** One part of a PWA model from its fields. */
export function readPart(entry: Entry, model: FlatModel, factors: FactorReader, isWhole: boolean): Part {
  const names = ["variables", "booleans", "blocks", "results"] as const;
  if (entry.get("search").value !== undefined) {
    return readAnswers(entry.fields(...names, ...ANSWER_KEYS), model, factors.read(entry, isWhole).factor);
  }
  const fields = entry.fields(...names, ...SEARCH_KEYS);
  return new PartReader(model, factors.read(entry, isWhole)).read(fields);
}
