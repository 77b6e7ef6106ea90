import { isRecord, showValue } from "../support/check.ts";
import { InputError, ModelError } from "../support/errors.ts";
import { listNames } from "../support/suggest.ts";
import { type Expr, namesIn, numberExpr } from "../maths/expr/ast.ts";
import { evaluateConstant } from "../maths/expr/constant.ts";
import { cycleThrough, isCyclic, strongComponents } from "../maths/graph/components.ts";
import { Rational } from "../maths/numeric/rational.ts";
import { NameTable } from "./names.ts";
import type { SourceParameter } from "./source.ts";
import { spreadValues } from "./vectors.ts";

/** The value of a scalar parameter. */
export type ParameterValue = number | boolean | Rational;

/** Values for parameters, by name. A vector takes a list, and a matrix a list of rows. */
export type ParameterValues = Readonly<
  Record<string, ParameterValue | readonly ParameterValue[] | readonly (readonly ParameterValue[])[]>
>;

/** The value that is given for each parameter, by its full name. */
export function readParameterValues(
  block: string,
  fullNames: readonly string[],
  params: ParameterValues,
): Map<string, Expr> {
  const place = { block };
  if (!isRecord(params)) {
    throw new InputError(`Parameters are given as an object, but got ${showValue(params)}`, { place });
  }
  const table = new NameTable(fullNames);
  const given = new Map<string, Expr>();
  for (const [name, value] of spreadValues(params, (name) => table.hasIn(block, name), "parameter", place)) {
    if (!(typeof value === "boolean" || value instanceof Rational || Number.isFinite(value))) {
      throw new InputError(`The parameter "${name}" must be a finite number, but is ${showValue(value)}`, { place });
    }
    const fullName = table.resolveIn(block, name, "parameter", InputError);
    if (given.has(fullName)) throw new InputError(`The parameter "${fullName}" is given twice`, { place });
    given.set(fullName, numberExpr(typeof value === "boolean" ? Number(value) : value as number));
  }
  return given;
}

/** The source with some parameters set. Parameters that are built from them follow. */
export function withParameterValues<Source extends { name: string; parameters: readonly SourceParameter[] }>(
  source: Source,
  params: ParameterValues,
): Source {
  const given = readParameterValues(source.name, source.parameters.map(({ name }) => name), params);
  const parameters = source.parameters.map((parameter) =>
    given.has(parameter.name) ? { ...parameter, value: given.get(parameter.name) } : parameter
  );
  return { ...source, parameters };
}

/** The exact value of every parameter, each worked out after those that it mentions. */
export function evaluateParameters(parameters: readonly SourceParameter[]): Map<string, Rational> {
  const missing = parameters.filter(({ value }) => value === undefined);
  if (missing.length > 0) {
    const [{ name, place }] = missing;
    const names = listNames(missing.map(({ name }) => `"${name}"`));
    throw new ModelError(
      missing.length > 1 ? `The parameters ${names} have no value` : `The parameter ${names} has no value`,
      {
        place,
        hint: `Pass { params: { ${name}: … } }, or --param ${name}=… to a script`,
      },
    );
  }
  const position = new Map(parameters.map(({ name }, i) => [name, i]));
  const mentions = parameters.map(({ value }) => [...namesIn(value!)].flatMap((name) => position.get(name) ?? []));
  const values = new Map<string, Rational>();
  for (const component of strongComponents(mentions)) {
    const { name, value, place } = parameters[component[0]];
    if (isCyclic(mentions, component)) {
      const path = [...cycleThrough(mentions, component[0]), component[0]].map((i) => parameters[i].name);
      throw new ModelError(`Parameters are defined by each other: ${path.join(" → ")}`, {
        place,
        hint: "Give one of them a number",
      });
    }
    values.set(name, evaluateConstant(value!, values, place));
  }
  return values;
}
