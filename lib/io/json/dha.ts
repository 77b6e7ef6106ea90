// Discrete hybrid automata and continuous-time PWA systems, which share one source form.

import { Dha } from "../../discrete/dha/dha.ts";
import type { DhaSource, SourceBlock, SourceMode, SourceSelector } from "../../discrete/dha/source.ts";
import type { SourceSignal } from "../../model/source.ts";
import { formatFormula } from "../../maths/expr/format.ts";
import { ContinuousPwa } from "../../continuous/filippov/model.ts";
import type { Entry } from "./entry.ts";
import { FormulaReader, writeAssignments, writeFormula, writeParameters } from "./formulas.ts";
import type { JsonObject } from "./parse.ts";
import { unlessEmpty } from "./print.ts";

const PORT_ROLES = ["state", "input", "output"] as const;
const ROLES = [...PORT_ROLES, "auxiliary", "wire"] as const;
const TYPES = ["real", "boolean"] as const;

function writeSignal({ name, role, type, lower, upper, definition }: SourceSignal): JsonObject {
  return {
    name,
    role,
    type: type === "real" ? undefined : type,
    lower: lower && formatFormula(lower),
    upper: upper && formatFormula(upper),
    formula: definition && writeFormula(definition),
  };
}

function writeMode({ name, condition, assignments }: SourceMode): JsonObject {
  return { name, when: writeFormula(condition), formulas: writeAssignments(assignments) };
}

/** The fields of a discrete hybrid automaton. */
export function writeDha({ source }: Dha): JsonObject {
  const { name, parameters, signals, selectors, constraints, blocks, warnings } = source;
  return {
    name,
    params: writeParameters(parameters),
    signals: signals.map(writeSignal),
    selectors: unlessEmpty(selectors.map(({ block, modes }) => ({ block, modes: modes.map(writeMode) }))),
    constraints: unlessEmpty(constraints.map(writeFormula)),
    blocks: unlessEmpty(blocks.map(({ name, inputs, outputs }) => ({ name, inputs, outputs }))),
    warnings: unlessEmpty(warnings),
  };
}

/** The fields of a continuous-time PWA system. */
export function writeContinuousPwa({ source: { name, parameters, signals, selectors } }: ContinuousPwa): JsonObject {
  const regions = unlessEmpty(selectors.flatMap(({ modes }) => modes.map(writeMode)));
  return { name, params: writeParameters(parameters), signals: signals.map(writeSignal), regions };
}

function readSignal(entry: Entry, model: FormulaReader, isContinuous: boolean): SourceSignal {
  const fields = entry.fields("name", "role", "type", "lower", "upper", "formula");
  const name = fields.name.name();
  const role = fields.role.choice(isContinuous ? PORT_ROLES : ROLES);
  const type = fields.type.optional((type) => type.choice(isContinuous ? TYPES.slice(0, 1) : TYPES)) ?? "real";
  const item = `${role} ${name}`;
  const definition = model.optional(fields.formula, item);
  const [lower, upper] = [fields.lower, fields.upper].map((bound) => model.optional(bound, item)?.expr);
  if (type === "boolean" && (lower || upper)) entry.fail("A Boolean signal takes no bounds");
  if (role === "input" && definition) fields.formula.fail("An input takes no formula");
  if (role === "wire" && definition?.expr.kind !== "name") {
    fields.formula.fail("Expected the signal that feeds the wire");
  }
  return { name, type, role, lower, upper, definition, place: entry.place({ block: model.block, item }) };
}

function readSignals(entry: Entry, model: FormulaReader, isContinuous = false): SourceSignal[] {
  if (entry.value === undefined) entry.fail("Expected a list, but it is missing");
  const signals = entry.distinct((signal) => readSignal(signal, model, isContinuous), ({ name }) => name);
  const byName = new Map(signals.map((signal) => [signal.name, signal]));
  entry.list((signal, i) => signals[i].role === "wire" && signal.get("formula").lookUp(byName, "signal"));
  return signals;
}

function readModes(entry: Entry, block: FormulaReader, word: "mode" | "region"): SourceMode[] {
  return entry.distinct((mode) => {
    const fields = mode.fields("name", "when", "formulas");
    const name = fields.name.text();
    const item = `${word} ${name}`;
    const assignments = block.assignments(fields.formulas, (target) => `${item}, ${target}`);
    return { name, condition: block.formula(fields.when, item), assignments };
  }, ({ name }) => name);
}

function readSelector(entry: Entry): SourceSelector {
  const fields = entry.fields("block", "modes");
  const block = fields.block.name();
  const modes = readModes(fields.modes, new FormulaReader(block), "mode");
  return modes.length > 0 ? { block, modes } : fields.modes.fail("A selector needs at least one mode");
}

function readBlock(entry: Entry): SourceBlock {
  const { name, inputs, outputs } = entry.fields("name", "inputs", "outputs");
  return {
    name: name.name(),
    inputs: inputs.list((port) => port.name()),
    outputs: outputs.list((port) => port.name()),
  };
}

/** A discrete hybrid automaton from its fields. */
export function readDha(entry: Entry): Dha {
  const fields = entry.fields("name", "params", "signals", "selectors", "constraints", "blocks", "warnings");
  const model = new FormulaReader(fields.name.name());
  const source: DhaSource = {
    name: model.block,
    parameters: model.parameters(fields.params),
    signals: readSignals(fields.signals, model),
    selectors: fields.selectors.distinct(readSelector, ({ block }) => block),
    constraints: fields.constraints.list((constraint) => model.formula(constraint, "constraint")),
    blocks: fields.blocks.distinct(readBlock, ({ name }) => name),
    warnings: fields.warnings.list((warning) => warning.text()),
  };
  return entry.checked(() => new Dha(source));
}

/** A continuous-time PWA system from its fields. */
export function readContinuousPwa(entry: Entry): ContinuousPwa {
  const fields = entry.fields("name", "params", "signals", "regions");
  const name = fields.name.name();
  const model = new FormulaReader(name);
  const modes = readModes(fields.regions, model, "region");
  const source: DhaSource = {
    name,
    parameters: model.parameters(fields.params),
    signals: readSignals(fields.signals, model, true),
    selectors: modes.length > 0 ? [{ block: name, modes }] : [],
    constraints: [],
    blocks: [],
    warnings: [],
  };
  return entry.checked(() => new ContinuousPwa(source));
}
