// One open automaton or complementarity system.

import { completeComponent, draftOf } from "../../continuous/automata/building/declarations.ts";
import type {
  ComponentSource,
  InitialSource,
  JumpSource,
  ModeSource,
  PairSource,
  PortSource,
} from "../../continuous/automata/source.ts";
import type { SignalValue } from "../../continuous/run/run_types.ts";
import type { Entry } from "./entry.ts";
import { FormulaReader, writeAssignments, writeFormula, writeParameters } from "./formulas.ts";
import type { JsonObject } from "./parse.ts";
import { unlessEmpty } from "./print.ts";

const SHARED_KEYS = ["name", "params", "states", "inputs", "outputs", "initial"] as const;

function writePort({ name, values }: PortSource): JsonObject {
  return { name, values };
}

function writeFlows({ flow, output }: ModeSource): JsonObject {
  // A state or a pair's variable is its own output without a word.
  const formulas = output.filter(({ target, expr }) => expr.kind !== "name" || expr.name !== target);
  return { flow: writeAssignments(flow), output: writeAssignments(formulas) };
}

function writeMode(mode: ModeSource): JsonObject {
  const { name, invariant, final } = mode;
  return { name, ...writeFlows(mode), invariant: invariant && writeFormula(invariant), final: final || undefined };
}

function writeJump(jump: JumpSource): JsonObject {
  const { from, to, guard, reset, on, emit = [], label, priority, urgent, needsInvariant } = jump;
  const rules = { urgent: urgent === false ? false : undefined, needsInvariant: needsInvariant || undefined };
  const formulas = { guard: guard && writeFormula(guard), reset: writeAssignments(reset) };
  return { from, to, on, ...formulas, emit: unlessEmpty(emit), label, priority: priority || undefined, ...rules };
}

function writePair({ variable, partner, closed, names, restitution }: PairSource): JsonObject {
  return {
    variable,
    partner: writeFormula(partner),
    closed: closed && writeFormula(closed),
    names,
    restitution: restitution && writeFormula(restitution),
  };
}

function writeInitial({ mode, state, where }: InitialSource): JsonObject {
  return { mode: mode || undefined, state: writeAssignments(state), where: where && writeFormula(where) };
}

/** The fields of a component. */
export function writeComponent(component: ComponentSource): JsonObject {
  const { name, parameters, states, inputs, outputs, modes, jumps, initial, pairs } = component;
  return {
    name,
    params: writeParameters(parameters),
    states: unlessEmpty(states),
    inputs: unlessEmpty(inputs.map(writePort)),
    outputs: unlessEmpty(outputs.map(writePort)),
    ...pairs
      ? { ...writeFlows(modes[0]), pairs: pairs.map(writePair) }
      : { modes: modes.map(writeMode), jumps: unlessEmpty(jumps.map(writeJump)) },
    initial: unlessEmpty(initial.map(writeInitial)),
  };
}

function readValue(entry: Entry): SignalValue {
  return typeof entry.value === "string"
    ? entry.name()
    : typeof entry.value === "boolean"
    ? entry.value
    : entry.number();
}

function readPort(entry: Entry): PortSource {
  const fields = entry.fields("name", "values");
  const name = fields.name.name();
  const values = fields.values.optional((list) => list.distinct(readValue, (value) => value));
  if (!values) return { name };
  const types = new Set(values.map((value) => typeof value));
  return types.size === 1
    ? { name, values }
    : fields.values.fail("Expected numbers, names or truth values, of one kind");
}

function readFlows(entry: Entry, block: FormulaReader, prefix: string): Pick<ModeSource, "flow" | "output"> {
  const [flow, output] = ["flow", "output"].map((kind) =>
    block.assignments(entry.get(kind), (target) => `${prefix}${kind} of ${target}`)
  );
  return { flow, output };
}

function readMode(entry: Entry, block: FormulaReader): ModeSource {
  const fields = entry.fields("name", "flow", "output", "invariant", "final");
  const name = fields.name.text();
  const invariant = block.optional(fields.invariant, `mode ${name}, invariant`);
  return { name, ...readFlows(entry, block, `mode ${name}, `), invariant, final: fields.final.flag() };
}

function readJump(entry: Entry, block: FormulaReader, modes: ReadonlyMap<string, string>): JumpSource {
  const fields = entry.fields(
    "from",
    "to",
    "on",
    "guard",
    "reset",
    "emit",
    "label",
    "priority",
    "urgent",
    "needsInvariant",
  );
  const [from, to] = [fields.from, fields.to].map((mode) => mode.lookUp(modes, "mode"));
  const item = `jump ${from} → ${to}`;
  const [on, label] = [fields.on, fields.label].map((text) => text.optional(() => text.text()));
  const guard = block.optional(fields.guard, `${item}, guard`);
  const reset = block.assignments(fields.reset, (target) => `${item}, reset of ${target}`);
  const emit = fields.emit.list((event) => event.text());
  const priority = fields.priority.optional((it) => it.number()) ?? 0;
  const rules = { urgent: fields.urgent.optional((it) => it.flag()), needsInvariant: fields.needsInvariant.flag() };
  return { from, to, guard, reset, on, emit, label, priority, ...rules };
}

function readPair(entry: Entry, block: FormulaReader): PairSource {
  const fields = entry.fields("variable", "partner", "closed", "names", "restitution");
  const variable = fields.variable.name();
  const names = fields.names.distinct((name) => name.text(), String);
  const item = `pair ${variable}`;
  if (names.length !== 2) fields.names.fail("Expected two names");
  const closed = block.optional(fields.closed, `${item}, closed`);
  const restitution = block.optional(fields.restitution, `${item}, restitution`);
  if (closed && restitution) fields.restitution.fail("A switch has no restitution");
  return { variable, partner: block.formula(fields.partner, item), closed, names: [names[0], names[1]], restitution };
}

/** Without `modes` it belongs to a complementarity system, whose mode follows from its state. */
function readInitial(entry: Entry, block: FormulaReader, modes?: ReadonlyMap<string, string>): InitialSource {
  entry.fields("state", ...modes ? ["mode", "where"] : []);
  const mode = modes ? entry.get("mode").lookUp(modes, "mode") : "";
  const item = `initial ${mode}`.trimEnd();
  const state = block.assignments(entry.get("state"), (target) => `${item}, state of ${target}`);
  return { mode, state, where: block.optional(entry.get("where"), `${item}, where`) };
}

type Behaviour = Pick<ComponentSource, "modes" | "jumps" | "initial" | "pairs">;

function readAutomatonBehaviour(entry: Entry, block: FormulaReader): Behaviour {
  const fields = entry.fields(...SHARED_KEYS, "modes", "jumps");
  const modes = fields.modes.distinct((mode) => readMode(mode, block), ({ name }) => name);
  const names = new Map(modes.map(({ name }) => [name, name]));
  const jumps = fields.jumps.list((jump) => readJump(jump, block, names));
  return { modes, jumps, initial: fields.initial.list((set) => readInitial(set, block, names)) };
}

function readComplementarityBehaviour(entry: Entry, block: FormulaReader): Behaviour {
  const fields = entry.fields(...SHARED_KEYS, "flow", "output", "pairs");
  const pairs = fields.pairs.list((pair) => readPair(pair, block));
  if (pairs.length === 0) fields.pairs.fail("Expected at least one pair");
  const modes = [{ name: "of the system", ...readFlows(entry, block, "") }];
  return { modes, jumps: [], initial: fields.initial.list((set) => readInitial(set, block)), pairs };
}

/** A checked component from its fields. */
export function readComponent(entry: Entry): ComponentSource {
  const block = new FormulaReader(entry.get("name").name());
  const readBehaviour = entry.get("pairs").value === undefined ? readAutomatonBehaviour : readComplementarityBehaviour;
  const draft = {
    ...draftOf({ name: block.block, parameters: [] }, []),
    ...readBehaviour(entry, block),
    parameters: block.parameters(entry.get("params")),
    states: entry.get("states").distinct((state) => state.name(), String),
    inputs: entry.get("inputs").distinct(readPort, ({ name }) => name),
    outputs: entry.get("outputs").distinct(readPort, ({ name }) => name),
  };
  return entry.checked(() => completeComponent(draft));
}
