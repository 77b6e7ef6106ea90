import { dha, type DhaBuilder } from "../../discrete/dha/building/builder.ts";
import type { Bounds } from "../../model/declarations.ts";
import { Dha } from "../../discrete/dha/dha.ts";
import type { Values } from "../../model/values.ts";
import type { Located } from "../../model/source.ts";
import { Budget, checkpoint, WORK_OPTIONS, type WorkOptions } from "../../support/budget.ts";
import { checkCount, checkOptions, showValue } from "../../support/check.ts";
import { InputError, ModelError } from "../../support/errors.ts";
import { affineExpr, type Expr, nameExpr, namesIn, numberExpr, someNode, substitute } from "../../maths/expr/ast.ts";
import { derivative, isZero } from "../../maths/expr/derivative.ts";
import { formatFormula } from "../../maths/expr/format.ts";
import { affineTransition } from "../../maths/numeric/expm.ts";
import { Rational } from "../../maths/numeric/rational.ts";
import { checkNames } from "../run/inputs.ts";
import { affineRow } from "./network/affine.ts";
import { type Automaton, checkAutomaton } from "./automaton.ts";
import { openEvents } from "./network/events.ts";
import { explicitProduct } from "./network/product.ts";
import type { ComponentSource, JumpSource, ModeSource, PortSource } from "./source.ts";

/** Options of `sampleAutomaton`. */
export interface SamplingOptions extends WorkOptions {
  /** The time between samples. */
  readonly period: number;
  /** Bounds on states and continuous inputs, which MPC needs. */
  readonly bounds?: Readonly<Record<string, Bounds>>;
  /** The most modes that the product of a composition may have. Default: 64. */
  readonly maxModes?: number;
}

type Builder = DhaBuilder<Values, Values, Values, Values>;

/** A mode of the sampled model: the jump that it takes if any, the mode that it leads to, and the name of its condition. */
interface Case {
  readonly jump: JumpSource | undefined;
  readonly to: string;
  readonly when: string;
}

const NEEDS_AFFINE =
  "Sampling needs affine flows, guards and resets. Make time a state, and split a switching formula into modes";

function any(conditions: readonly string[]): string {
  return conditions.length > 0 ? `(${conditions.join(" | ")})` : "false";
}

function exactlyOne(flags: readonly string[]): string {
  return [any(flags), ...flags.slice(1).map((flag, k) => `!(${flag} & ${any(flags.slice(0, k + 1))})`)].join(" & ");
}

/** Declares the sampled model, part by part. */
class Sampler {
  readonly #model: Automaton;
  readonly #product: ComponentSource;
  readonly #options: SamplingOptions;
  readonly #names = new Map<string, string>();
  /** What each input, parameter and symbol stands for in the sampled model. */
  readonly #meanings = new Map<string, Expr>();
  #builder: Builder;

  constructor(model: Automaton, options: SamplingOptions) {
    const { params, symbols } = model.network;
    this.#model = model;
    this.#options = options;
    this.#product = explicitProduct(model.network, options.maxModes ?? 64);
    this.#builder = dha(model.name) as Builder;
    for (const [name, value] of [...params, ...symbols]) this.#meanings.set(name, numberExpr(value));
  }

  build(): Dha {
    const { states, inputs, outputs, modes } = this.#product;
    const flags = modes.map(({ name }) => this.#flag(name));
    for (const state of states) {
      this.#builder = this.#builder.state(this.#name(state), this.#boundsOf(state));
      this.#meanings.set(state, nameExpr(this.#name(state)));
    }
    for (const input of inputs) this.#declareInput(input);
    const open = openEvents(this.#model.source);
    const sent = this.#model.events.filter((event) => !open.includes(event));
    for (const event of open) this.#builder = this.#builder.boolInput(this.#name(`on ${event}`));
    for (const event of sent) this.#builder = this.#builder.boolState(this.#name(`on ${event}`));
    if (modes.length > 1) {
      for (const flag of flags) this.#builder = this.#builder.boolState(flag);
      this.#builder = this.#builder.constraint(exactlyOne(flags));
    }
    outputs.forEach((output, k) => states.includes(output.name) || this.#declareOutput(output, k));
    const entering = modes.flatMap((mode) => this.#declareMode(mode, sent));
    for (const { name } of modes.length > 1 ? modes : []) {
      this.#builder = this.#builder.always({
        [this.#flag(name)]: any(entering.filter(({ to }) => to === name).map(({ when }) => when)),
      });
    }
    for (const event of sent) this.#declareDelivery(event, entering, sent);
    return this.#builder.build();
  }

  /** An emitted event is delivered at the next sample, or is kept while a jump takes another one. */
  #declareDelivery(event: string, cases: readonly Case[], sent: readonly string[]): void {
    const flag = this.#name(`on ${event}`);
    const emitting = cases.filter(({ jump }) => jump?.emit?.includes(event));
    const busy = cases.filter(({ jump }) => jump?.on !== event && sent.includes(jump?.on ?? ""));
    const [emitted, kept] = [emitting, busy].map((list) => any(list.map(({ when }) => when)));
    this.#builder = this.#builder.always({ [flag]: `${emitted} | ${flag} & ${kept}` });
  }

  /** A valid name that no other text has been given. */
  #name(text: string): string {
    if (!this.#names.has(text)) {
      const taken = new Set(this.#names.values());
      let name = text.replace(/[^\p{L}\p{N}_]+/gu, "_");
      while (taken.has(name)) name += "_";
      this.#names.set(text, name);
    }
    return this.#names.get(text)!;
  }

  #flag(mode: string): string {
    return this.#product.modes.length > 1 ? this.#name(`in ${mode}`) : "true";
  }

  #boundsOf(name: string): Bounds | undefined {
    const { bounds = {} } = this.#options;
    return Object.hasOwn(bounds, name) ? bounds[name] : undefined;
  }

  #declareInput(port: PortSource): void {
    const { name, values } = port;
    if (!values) {
      this.#builder = this.#builder.input(this.#name(name), this.#boundsOf(name));
      return void this.#meanings.set(name, nameExpr(this.#name(name)));
    }
    const isBoolean = typeof values[0] === "boolean";
    const codes = values.map((it) => numberExpr(this.#model.network.encode(port, it)!));
    const flags = isBoolean ? [this.#name(name)] : values.map((value) => this.#name(`${name} ${value}`));
    for (const flag of flags) this.#builder = this.#builder.boolInput(flag);
    if (!isBoolean) this.#builder = this.#builder.constraint(exactlyOne(flags));
    const choices = isBoolean ? codes.toReversed() : codes;
    this.#meanings.set(
      name,
      choices.reduceRight((rest, code, k) => ({ kind: "conditional", args: [nameExpr(flags[k]), code, rest] })),
    );
  }

  #declareOutput(port: PortSource, index: number): void {
    const { name, values } = port;
    const isBoolean = typeof values?.[0] === "boolean";
    const cases = this.#product.modes.map((
      { name, output },
    ) => [this.#flag(name), `(${this.#text(output[index], isBoolean)})`]);
    const formula = isBoolean
      ? any(cases.map((it) => it.join(" & ")))
      : cases.map((it) => `(${it.join(" ? ")} : 0)`).join(" + ");
    if (typeof values?.[0] !== "string") {
      const own = this.#name(name);
      this.#builder = (isBoolean ? this.#builder.boolOutput(own) : this.#builder.output(own)).always({
        [own]: formula,
      });
      return;
    }
    for (const value of values) {
      const own = this.#name(`${name} ${value}`);
      this.#builder = this.#builder.boolOutput(own).always({
        [own]: `${formula} == ${this.#model.network.encode(port, value)}`,
      });
    }
  }

  /** One mode of the sampled model for each jump and one for staying. Gives where each leads. */
  #declareMode(mode: ModeSource, sent: readonly string[]): Case[] {
    const leaving = mode.final ? [] : this.#product.jumps.filter(({ from }) => from === mode.name);
    const isSent = ({ on = "" }: JumpSource): boolean => sent.includes(on);
    const jumps = [...leaving.filter(isSent), ...leaving.filter((jump) => !isSent(jump))];
    const earlier: string[] = [];
    return [...jumps, undefined].map((jump, k) => {
      checkpoint();
      if (jump?.urgent === false) {
        throw new ModelError("Samples could step over a guard that must hold just where the invariant ends", {
          place: { block: this.#model.name, item: `jump ${jump.from} → ${jump.to}` },
          hint: "Remove the guard, or make the jump urgent",
        });
      }
      const guard = [jump?.guard && `(${this.#text(jump.guard, true)})`, jump?.on && this.#name(`on ${jump.on}`)]
        .filter(Boolean);
      const when = this.#name(jump ? `jump ${k + 1} from ${mode.name}` : `stay ${mode.name}`);
      const to = jump?.to ?? mode.name;
      const next = this.#advance(this.#product.modes.find(({ name }) => name === to)!, jump);
      this.#builder = this.#builder.event(when, [this.#flag(mode.name), ...guard, `!${any(earlier)}`].join(" & "))
        .mode(when, next, jump ? `${mode.name} → ${to} (${k + 1})` : mode.name);
      earlier.push(when);
      return { jump, to, when };
    });
  }

  /** The state one period after a jump, by the matrix exponential. */
  #advance({ flow }: ModeSource, jump: JumpSource | undefined): Record<string, string> {
    const { states, inputs } = this.#product;
    const names = [...states, ...inputs.map(({ name }) => name)];
    const n = states.length;
    const rows = flow.map((rate) =>
      affineRow(rate, names, this.#model.network.params, NEEDS_AFFINE).map((entry) => entry.toNumber())
    );
    const { transition, forcing } = affineTransition(
      rows.map((row) => row.slice(0, n)),
      rows.map((row) => row.slice(n)),
      this.#options.period,
    );
    const resets = new Map(jump?.reset.map((reset) => [reset.target, this.#translate(reset)]));
    return Object.fromEntries(states.map((state, i) => {
      const row = [...transition[i], ...forcing[i]].map((entry) => Rational.from(Number(entry.toPrecision(15))));
      const next = substitute(
        affineExpr(row.slice(0, -1), names, row.at(-1)!),
        (name) => resets.get(name) ?? this.#meanings.get(name),
      );
      return [this.#name(state), formatFormula(next)];
    }));
  }

  #translate({ expr, place }: Located): Expr {
    if ([...namesIn(expr)].every((name) => this.#meanings.has(name))) {
      return substitute(expr, (name) => this.#meanings.get(name));
    }
    throw new ModelError("The formula depends on time", { place, hint: NEEDS_AFFINE });
  }

  #text(formula: Located, isCondition: boolean): string {
    const slides = (node: Expr): boolean => this.#product.states.some((state) => !isZero(derivative(node, state)));
    if (
      someNode(
        formula.expr,
        (node) => node.kind === "compare" && node.relation === "==" && node.args.some(slides),
      )
    ) {
      throw new ModelError("Samples would step over an equality on the state", {
        place: formula.place,
        hint: "Write <= or >= instead",
      });
    }
    const translated = this.#translate(formula);
    return formatFormula(isCondition ? asCondition(translated) : translated);
  }
}

/** Turns each number that stands for a truth value back into one. */
function asCondition(expr: Expr): Expr {
  if (expr.kind === "compare" || expr.kind === "boolean") return expr;
  if (expr.kind === "number") return { kind: "boolean", value: expr.value.sign !== 0 };
  return "args" in expr ? { ...expr, args: expr.args.map(asCondition) } as Expr : expr;
}

/**
 * Samples an automaton with affine flows, guards and resets into a discrete hybrid automaton, for `toPwa` and `mpc`. At
 * each sample it takes the enabled jump of highest priority, if any, and then flows exactly for one period with the
 * inputs held. Mode `m` becomes the Boolean state `in_m`, and value `a` of a discrete input `v` the Boolean
 * input `v_a`. Event `e` becomes `on_e`: a Boolean state if a jump emits it, else a Boolean input. The result's `warnings` say what is lost.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { automaton, sampleAutomaton } from "@polymode/polymode";
 *
 * const saw = automaton("saw").state("x").mode("up", { flow: { x: 1 } })
 *   .jump("up", "up", { guard: "x >= 1", reset: { x: 0 } }).build();
 * assert.deepEqual(sampleAutomaton(saw, { period: 0.25 }).step({ state: { x: 1 } }).next, { x: 0.25 });
 * ```
 */
export function sampleAutomaton(model: Automaton, options: SamplingOptions): Dha {
  checkAutomaton("sampleAutomaton", model);
  checkOptions("sampleAutomaton", options, ["period", "bounds", "maxModes", ...WORK_OPTIONS]);
  const { period, bounds = {}, maxModes = 1 } = options;
  if (!(Number.isFinite(period) && period > 0)) {
    throw new InputError(`period must be a finite number above 0, but is ${showValue(period)}`);
  }
  checkCount("maxModes", maxModes, 1);
  const continuous = model.source.inputs.filter(({ values }) => !values).map(({ name }) => name);
  checkNames("state or continuous input", bounds, [...model.network.states, ...continuous], []);
  const warnings = [
    `Guards are read only at samples: a jump comes up to ${period} late, and one that is enabled only between samples is lost`,
    "At most one jump is taken in a period, by priority, so chains of jumps are delayed and Zeno behaviour disappears",
    "Invariants and initial sets are dropped, so the state can overshoot an invariant's edge",
  ];
  const budget = new Budget(options, {}, model.name);
  return budget.run(() => new Dha({ ...new Sampler(model, options).build().source, warnings }));
}
