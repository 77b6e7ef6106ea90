// What all builders share: a name, the calls so far, parameters, warnings and a display.

import { checkOptions, isList, showValue } from "../support/check.ts";
import type { Formula } from "../maths/expr/parse.ts";
import type { ParameterValues } from "./parameters.ts";
import type { SourceParameter } from "./source.ts";
import { groupBy } from "../support/collections.ts";
import { checkName } from "../maths/expr/tokenize.ts";
import { Displayable, type View } from "../support/display/view.ts";
import { listNames } from "../support/suggest.ts";
import type { FormulaArray } from "./arrays.ts";
import { type Defined, expandDefinitions, type FormulaList, parseArrayFormula } from "./vectors.ts";
import { checkUniqueNames } from "./declarations.ts";
import { normalName } from "../support/text/decode.ts";

/** No names yet. */
export type NoValues = Record<never, never>;

/** Options of `build`. */
export interface BuildOptions {
  /** Values that replace or fill in those of `param`. */
  readonly params?: ParameterValues;
}

/** A parameter as it was declared: a scalar, a vector or a matrix. */
export type DeclaredParameter = Pick<Defined, "name" | "place"> & Partial<Defined>;

/** One call on a builder, after the calls before it. Sharing those keeps each call cheap while builders never change. */
export interface Link<Call> {
  readonly earlier: Link<Call> | undefined;
  /** The method that was called. */
  readonly method: string;
  /** What it declared, for the display. */
  readonly subject: string;
  readonly call?: Call;
  readonly parameter?: DeclaredParameter;
  readonly warning?: string;
  /** How many calls of each method there are up to here. */
  readonly counts: Readonly<Record<string, number>>;
}

/** Collects declarations. Each call returns a new builder, so a notebook cell can be run again. */
export abstract class Builder<Call> extends Displayable {
  /**
   * The name of the model.
   * @internal
   */
  protected readonly block: string;
  readonly #last: Link<Call> | undefined;

  /** @internal */
  constructor(block: string, last?: Link<Call>) {
    super();
    this.block = normalName(block);
    this.#last = last;
  }

  /** What is declared so far. */
  override view(): View {
    const rows = [...groupBy(this.#links(), ({ method }) => method)]
      .map(([method, links]) => [method, links.length, listNames(links.map(({ subject }) => subject).filter(Boolean))]);
    return {
      title: `Builder of ${this.block}`,
      notes: ["Call .build() to get the model.", ...this.warnings],
      tables: rows.length > 0 ? [{ columns: ["call", "count", "of"], rows }] : [],
    };
  }

  /**
   * The builder with one more call. `surplus` are the arguments that the method has no use for: they earn a warning,
   * with `hint` as its advice, since no notebook checks types.
   * @internal
   */
  protected add<Next>(
    method: string,
    subject: string,
    declared: { readonly call?: Call; readonly parameter?: DeclaredParameter },
    surplus: readonly unknown[],
    hint: string = "Remove it",
  ): Next {
    const ignored = surplus.find((argument) => argument !== undefined);
    const warning = ignored === undefined
      ? undefined
      : `${this.block}, ${`${method} ${subject}`.trim()}: An extra argument, ${
        showValue(ignored)
      }, is ignored. ${hint}`;
    const counts = { ...this.#last?.counts, [method]: this.timesCalled(method) + 1 };
    return this.continued({ ...declared, earlier: this.#last, method, subject, warning, counts }) as Next;
  }

  /**
   * A builder of the same class that ends in `last`.
   * @internal
   */
  protected continued(last: Link<Call>): unknown {
    return new (this.constructor as new (block: string, last: Link<Call>) => unknown)(this.block, last);
  }

  /**
   * How often a method has been called.
   * @internal
   */
  protected timesCalled(method: string): number {
    return this.#last?.counts[method] ?? 0;
  }

  /**
   * The calls, in the order in which they were made.
   * @internal
   */
  protected get calls(): Call[] {
    return this.#links().flatMap(({ call }) => call === undefined ? [] : [call]);
  }

  /**
   * The parameters as scalars. Those that are vectors or matrices are added to `arrays`. One that was declared with
   * no value takes its shape from a list in `given`.
   * @internal
   */
  protected parameters(arrays: Map<string, FormulaArray> = new Map(), given: ParameterValues = {}): SourceParameter[] {
    const values = new Map(Object.entries(given ?? {}).map(([name, value]) => [normalName(name), value]));
    const declared = this.#links().flatMap(({ parameter }) => parameter ?? []).map((parameter) => {
      const value = values.get(parameter.name);
      if (parameter.formula !== undefined || !isList(value)) return parameter;
      return { ...parameter, formula: parseArrayFormula(value as FormulaList, parameter.place) };
    });
    checkUniqueNames(declared);
    const defined = declared.filter((parameter): parameter is Defined => parameter.formula !== undefined);
    const scalars = new Map(expandDefinitions(defined, arrays).map((entries, i) => [defined[i].name, entries]));
    return declared.flatMap(({ name, place }): SourceParameter[] =>
      scalars.get(name)?.map(({ name, expr }) => ({ name, place, value: expr })) ?? [{ name, place }]
    );
  }

  /** @internal */
  protected get warnings(): string[] {
    return this.#links().flatMap(({ warning }) => warning ?? []);
  }

  #links(): Link<Call>[] {
    const links: Link<Call>[] = [];
    for (let link = this.#last; link; link = link.earlier) links.push(link);
    return links.reverse();
  }
}

/** The builder of a single model, which may have parameters. */
export abstract class ModelBuilder<Call> extends Builder<Call> {
  /**
   * A constant: a number, or a formula of other parameters. Without a value here, `build` must give one. A list is a
   * vector with the entries `b1`, `b2`, …, and a list of rows a matrix with the entries `A_1_1`, `A_1_2`, ….
   */
  param(name: string, value?: Formula | FormulaList, ...surplus: never[]): this {
    checkName(name, { block: this.block });
    const place = { block: this.block, item: `parameter ${name}` };
    const head = { name: normalName(name), place };
    const parameter = value === undefined ? head : { ...head, formula: parseArrayFormula(value, place) };
    return this.add("param", name, { parameter }, surplus);
  }
}

/** The options of a composition's `build`, which also takes the name alone. */
export type CompositionOptions = string | (BuildOptions & { readonly name?: string });

/** The name and the parameter values of a composition. */
export function readCompositionOptions(
  given: CompositionOptions,
  defaultName: string,
  owner: string,
  others: readonly string[] = [],
): { name: string; params: ParameterValues } {
  const options = typeof given === "string" ? { name: given } : given;
  checkOptions("build", options, ["name", "params", ...others]);
  const { name = defaultName, params = {} } = options;
  checkName(name, { item: owner });
  return { name, params };
}
