// Continuous-time automata, alone or composed.

import { Automaton } from "../../continuous/automata/automaton.ts";
import {
  type AutomatonSource,
  type ComponentSource,
  type PortAddress,
  type PortSource,
  sourceOf,
} from "../../continuous/automata/source.ts";
import { readComponent, writeComponent } from "./component.ts";
import type { Entry } from "./entry.ts";
import type { JsonObject } from "./parse.ts";
import { unlessEmpty } from "./print.ts";

/** The fields of an automaton. */
export function writeAutomaton({ source }: Automaton): JsonObject {
  const { name, isComposition, components, wires, inputs, outputs } = source;
  if (!isComposition) return writeComponent(components[0]);
  const address = ({ component, port }: PortAddress): JsonObject => ({ component: components[component].name, port });
  return {
    name,
    components: components.map(writeComponent),
    wires: unlessEmpty(wires.map(({ from, to }) => ({ from: address(from), to: address(to) }))),
    inputs: unlessEmpty(inputs.map(({ name, to }) => ({ name, to: to.map(address) }))),
    outputs: unlessEmpty(outputs.map(({ name, from }) => ({ name, from: address(from) }))),
  };
}

interface FoundPort extends Pick<PortSource, "values"> {
  readonly address: PortAddress;
}

/** Finds the ports of components, and sees that each input is fed once, with values that it takes. */
class Wiring {
  readonly #ports: Record<"input" | "output", Map<string, Map<string, FoundPort>>>;
  readonly #unfed = new Map<FoundPort, string>();

  constructor(components: readonly ComponentSource[]) {
    const [input, output] = (["inputs", "outputs"] as const).map((side) =>
      new Map(components.map((source, component) => [
        source.name,
        new Map(source[side].map(({ name: port, values }) => [port, { address: { component, port }, values }])),
      ]))
    );
    this.#ports = { input, output };
    for (const [component, ports] of input) {
      for (const [name, port] of ports) this.#unfed.set(port, `${component}.${name}`);
    }
  }

  find(entry: Entry, side: "input" | "output"): FoundPort {
    const { component, port } = entry.fields("component", "port");
    return port.lookUp(component.lookUp(this.#ports[side], "component"), side);
  }

  feed(entry: Entry, { values }: FoundPort): PortAddress {
    const port = this.find(entry, "input");
    if (!this.#unfed.delete(port)) entry.fail("This input is fed twice");
    const fits = port.values ? values?.every((value) => port.values!.includes(value)) : typeof values?.[0] !== "string";
    return fits ? port.address : entry.fail("This input does not take all the values that it is fed");
  }

  checkAllFed(inputs: Entry): void {
    for (const name of this.#unfed.values()) inputs.fail(`Nothing feeds the input ${name}`, "Add a wire or an input");
  }
}

function readComposition(entry: Entry): AutomatonSource {
  const fields = entry.fields("name", "components", "wires", "inputs", "outputs");
  const components = fields.components.distinct(readComponent, ({ name }) => name);
  const wiring = new Wiring(components);
  if (components.length === 0) fields.components.fail("Expected at least one component");
  const wires = fields.wires.list((wire) => {
    const { from, to } = wire.fields("from", "to");
    const start = wiring.find(from, "output");
    return { from: start.address, to: wiring.feed(to, start) };
  });
  const inputs = fields.inputs.distinct((input) => {
    const { name, to } = input.fields("name", "to");
    const last = to.list((port) => wiring.find(port, "input")).at(-1) ?? to.fail("Expected at least one port");
    return { name: name.name(), values: last.values, to: to.list((port) => wiring.feed(port, last)) };
  }, ({ name }) => name);
  const outputs = fields.outputs.distinct((output) => {
    const { name, from } = output.fields("name", "from");
    const { address, values } = wiring.find(from, "output");
    return { name: name.name(), values, from: address };
  }, ({ name }) => name);
  wiring.checkAllFed(fields.inputs);
  return { name: fields.name.name(), isComposition: true, components, wires, inputs, outputs };
}

/** An automaton from its fields. */
export function readAutomaton(entry: Entry): Automaton {
  const source = entry.get("components").value === undefined ? sourceOf(readComponent(entry)) : readComposition(entry);
  return entry.checked(() => new Automaton(source));
}
