import { formatFormula } from "../../maths/expr/format.ts";
import { Multilinear } from "../../continuous/multilinear/model.ts";
import { readStatements, type Statement, type StatementKind } from "../../continuous/multilinear/source.ts";
import type { Entry } from "./entry.ts";
import { FormulaReader, standsFor, writeParameters } from "./formulas.ts";
import type { JsonObject } from "./parse.ts";
import { unlessEmpty } from "./print.ts";

function writeStatement(kind: StatementKind, { expr, place, label }: Statement): JsonObject {
  const says = (text?: string): boolean =>
    text !== undefined && standsFor(expr, () => {
      const [first, ...more] = readStatements(kind, text, "");
      return more.length === 0 ? first.expr : undefined;
    });
  // A statement with no label of its own goes by its formula.
  if (says(label)) return { formula: label };
  const formula = says(place.formula) ? place.formula : `${formatFormula(expr)} ${kind === "equation" ? "=" : "<="} 0`;
  return { label, formula };
}

/** The fields of a multilinear model. */
export function writeMultilinear({ source }: Multilinear): JsonObject {
  const { name, parameters, variables, equations, inequalities } = source;
  return {
    name,
    params: writeParameters(parameters),
    states: unlessEmpty(variables.state),
    inputs: unlessEmpty(variables.input),
    algebraic: unlessEmpty(variables.algebraic),
    binaries: unlessEmpty(variables.binary),
    equations: unlessEmpty(equations.map((statement) => writeStatement("equation", statement))),
    inequalities: unlessEmpty(inequalities.map((statement) => writeStatement("inequality", statement))),
  };
}

function readStatementList(list: Entry, kind: StatementKind, block: string): Statement[] {
  return list.list((entry) => {
    const fields = entry.fields("label", "formula");
    const label = fields.label.optional((label) => label.text());
    return fields.formula.checked(() => readStatements(kind, fields.formula.formula(), block, label))
      .map((statement) => ({ ...statement, place: fields.formula.place(statement.place) }));
  }).flat();
}

/** A multilinear model from its fields. */
export function readMultilinear(entry: Entry): Multilinear {
  const fields = entry.fields(
    "name",
    "params",
    "states",
    "inputs",
    "algebraic",
    "binaries",
    "equations",
    "inequalities",
  );
  const name = fields.name.name();
  const parameters = new FormulaReader(name).parameters(fields.params);
  const [state, input, algebraic, binary] = [fields.states, fields.inputs, fields.algebraic, fields.binaries]
    .map((names) => names.distinct((variable) => variable.name(), String));
  const equations = readStatementList(fields.equations, "equation", name);
  const inequalities = readStatementList(fields.inequalities, "inequality", name);
  const variables = { state, input, algebraic, binary };
  return entry.checked(() => new Multilinear({ name, parameters, variables, equations, inequalities }));
}
