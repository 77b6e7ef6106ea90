// Mixed logical dynamical models, as exact formulas. The matrices follow from them.

import type { Linear } from "../../discrete/dha/flat.ts";
import type { Port } from "../../model/ports.ts";
import { LimitError } from "../../support/errors.ts";
import { formatFormula } from "../../maths/expr/format.ts";
import { Mld } from "../../discrete/mld/mld.ts";
import type { Column, MldRowKind, Row } from "../../discrete/mld/encoding/program.ts";
import { type Range, toInterval, UNIT_RANGE } from "../../discrete/mld/encoding/range.ts";
import { linearExpr } from "../exprs.ts";
import { symbolsOf } from "../mld_symbols.ts";
import type { Entry } from "./entry.ts";
import { LinearReader } from "./linear.ts";
import type { JsonObject } from "./parse.ts";
import { unlessEmpty } from "./print.ts";

/** A record, so that the compiler asks for any kind that is added. */
const ROW_KINDS: Readonly<Record<MldRowKind, true>> = {
  event: true,
  logic: true,
  mode: true,
  switch: true,
  constraint: true,
  dynamics: true,
  cost: true,
  cut: true,
};

/** The matrices are dense, so a small file can ask for much memory. */
const MOST_ENTRIES = 100_000_000;

const PORT_KEYS = ["name", "fullName", "type", "lower", "upper"] as const;

function writeRange({ lower, upper }: Range): JsonObject {
  return { lower: lower?.toString(), upper: upper?.toString() };
}

function writePort({ name, fullName, type, ...range }: Port): JsonObject {
  const kind = type === "real" ? writeRange(range) : { type };
  return { name, fullName: fullName === name ? undefined : fullName, ...kind };
}

/** The fields of an MLD model. */
export function writeMld({ source, warnings }: Mld): JsonObject {
  const { ports: { name, states, inputs, outputs }, columns, rows, results, outputBounds, epsilon } = source;
  const symbols = symbolsOf(source);
  const text = (value: Linear): string => formatFormula(linearExpr(value, symbols));
  const auxiliaries = columns.map(({ name, binary, range }, j) => ({
    name: symbols[j],
    label: name === symbols[j] ? undefined : name,
    type: binary ? "boolean" : undefined,
    ...writeRange(range),
  }));
  return {
    name,
    epsilon: epsilon.toString(),
    states: unlessEmpty(states.map((port, i) => ({ ...writePort(port), next: text(results[i]) }))),
    inputs: unlessEmpty(inputs.map(writePort)),
    outputs: unlessEmpty(outputs.map((port, i) => {
      const [lower, upper] = outputBounds[i].map((end) => Number.isFinite(end) ? String(end) : undefined);
      return { ...writePort(port), lower, upper, formula: text(results[states.length + i]) };
    })),
    auxiliaries: unlessEmpty(auxiliaries.slice(states.length + inputs.length)),
    rows: unlessEmpty(rows.map(({ name, kind, value, edge }) => (
      { label: name, kind, formula: `${text(value)} >= 0`, strictIf: edge?.strict ? text(edge.active) : undefined }
    ))),
    warnings: unlessEmpty(warnings),
  };
}

function readRange(entry: Entry): Range {
  const [lower, upper] = ["lower", "upper"].map((key) => entry.get(key).optional((end) => end.exact()));
  return { lower, upper };
}

function readType(entry: Entry): Port["type"] {
  return entry.get("type").optional((type) => type.choice(["real", "boolean"])) ?? "real";
}

/** `first` numbers the signals, which only have to differ. */
function readPorts(list: Entry, first: number, ...moreKeys: string[]): Port[] {
  return list.list((entry, i) => {
    const fields = entry.fields(...PORT_KEYS, ...moreKeys);
    const name = fields.name.name();
    const fullName = fields.fullName.optional((full) => full.name()) ?? name;
    return { name, fullName, type: readType(entry), signal: first + i, ...readRange(entry) };
  });
}

function readAuxiliary(entry: Entry): Column & { symbol: string } {
  const fields = entry.fields("name", "label", "type", "lower", "upper");
  const symbol = fields.name.name();
  const name = fields.label.optional((label) => label.text()) ?? symbol;
  return { symbol, name, binary: readType(entry) === "boolean", range: readRange(entry) };
}

function readRow(entry: Entry, formulas: LinearReader): Row {
  const { label, kind, formula, strictIf } = entry.fields("label", "kind", "formula", "strictIf");
  const { value, strict } = formulas.inequality(formula, formulas.parse(formula));
  if (strict) formula.fail("Expected >= or <=", 'A strict row has "strictIf"');
  const edge = strictIf.optional(() => ({ active: formulas.linear(strictIf), strict: true }));
  return { name: label.text(), kind: kind.choice(Object.keys(ROW_KINDS) as MldRowKind[]), value, edge };
}

/** An MLD model from its fields. */
export function readMld(entry: Entry): Mld {
  const fields = entry.fields("name", "epsilon", "states", "inputs", "outputs", "auxiliaries", "rows", "warnings");
  const states = readPorts(fields.states, 0, "next");
  const inputs = readPorts(fields.inputs, states.length);
  const free = [...states, ...inputs];
  const ranged = readPorts(fields.outputs, free.length, "formula");
  const auxiliaries = fields.auxiliaries.list(readAuxiliary);
  const formulas = new LinearReader([...free.map(({ name }) => name), ...auxiliaries.map(({ symbol }) => symbol)]);
  const columnOf = ({ name, type, lower, upper }: Port): Column => (
    { name, binary: type === "boolean", range: type === "boolean" ? UNIT_RANGE : { lower, upper } }
  );
  const ports = {
    name: fields.name.name(),
    states: states.map((port, i) => ({ ...port, next: free.length + ranged.length + i })),
    inputs,
    outputs: ranged.map(({ lower: _, upper: __, ...port }) => port),
  };
  const source = {
    ports,
    columns: [...free.map(columnOf), ...auxiliaries.map(({ symbol: _, ...column }) => column)],
    rows: fields.rows.list((row) => readRow(row, formulas)),
    results: [
      ...fields.states.list((state) => formulas.linear(state.get("next"))),
      ...fields.outputs.list((output) => formulas.linear(output.get("formula"))),
    ],
    outputBounds: ranged.map(toInterval),
    epsilon: fields.epsilon.exact(),
  };
  if ((source.rows.length + source.results.length) * source.columns.length > MOST_ENTRIES) {
    entry.fail(`The matrices have more than ${MOST_ENTRIES.toLocaleString("en-US")} entries`, undefined, LimitError);
  }
  return entry.checked(() => new Mld(source, fields.warnings.list((warning) => warning.text())));
}
