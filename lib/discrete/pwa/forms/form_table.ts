import { Affine } from "../../../maths/geometry/affine.ts";
import { Rational } from "../../../maths/numeric/rational.ts";
import type { Linear } from "../../dha/flat.ts";
import { Form, mixed, type Rule } from "./form.ts";
import { Combination, formOf, SUBSTITUTION } from "./rules.ts";

/** A table starts afresh once it holds this many forms beyond those of one pass, which bounds its memory. */
const MOST_FORMS = 4096;

const DIFFERENCE = new Combination([Rational.ZERO, Rational.ONE, Rational.ONE.neg()]);
const FIRST_TWO = [0, 1];

/** A linear formula, ready to be applied to forms. */
export interface Formula {
  /** The signals that it reads. */
  readonly signals: readonly number[];
  /** Undefined if it only copies its one signal. */
  readonly rule: Rule | undefined;
}

/** Prepares a formula. Those with equal weights share one of the `rules`, so that equal arguments give one form. */
export function formulaOf({ constant, terms }: Linear, rules: Map<string, Rule>): Formula {
  const signals = terms.map(({ signal }) => signal);
  const weights = [constant, ...terms.map(({ coefficient }) => coefficient)];
  const key = weights.map(({ numerator, denominator }) => `${numerator}/${denominator}`).join();
  if (key === "0/1,1/1") return { signals, rule: undefined };
  if (!rules.has(key)) rules.set(key, new Combination(weights));
  return { signals, rule: rules.get(key) };
}

/**
 * Makes forms. Most branches of a search apply the same rules to the same forms again, and get the same object back,
 * with all that has been worked out and learnt about it.
 */
export class FormTable {
  readonly #forms = new Map<number, Form>();
  readonly #coordinates: Form[] = [];
  readonly #capacity: number;

  /** One pass through the model makes about `formsPerPass` forms. */
  constructor(formsPerPass: number) {
    this.#capacity = MOST_FORMS + 4 * formsPerPass;
  }

  /** The coordinate with this index, from 0. */
  coordinate(index: number): Form {
    return this.#coordinates[index] ??= formOf(Affine.coordinate(index));
  }

  /** A formula at these values of the signals. */
  evaluate({ signals, rule }: Formula, values: readonly Form[]): Form {
    return rule ? this.#apply(rule, signals, values) : values[signals[0]];
  }

  /** `first - second`. */
  difference(first: Form, second: Form): Form {
    return this.#apply(DIFFERENCE, FIRST_TWO, [first, second]);
  }

  /** The form where the equation is zero, without the equation's last coordinate. It must not read a later one. */
  substitute(form: Form, equation: Form): Form {
    return form.width < equation.width ? form : this.#apply(SUBSTITUTION, FIRST_TWO, [form, equation]);
  }

  #apply(rule: Rule, positions: readonly number[], values: readonly Form[]): Form {
    let hash = rule.hash;
    for (let i = 0; i < positions.length; i++) hash = mixed(hash, values[positions[i]].hash);
    const known = this.#forms.get(hash);
    if (known?.rule === rule) {
      let same = 0;
      while (same < positions.length && known.args[same] === values[positions[same]]) same++;
      if (same === positions.length) return known;
    }
    const form = new Form(rule, positions.map((position) => values[position]), hash);
    if (this.#forms.size >= this.#capacity) this.#forms.clear();
    this.#forms.set(hash, form);
    return form;
  }
}
