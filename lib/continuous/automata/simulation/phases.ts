import { nameExpr } from "../../../maths/expr/ast.ts";
import type { CompiledScalar } from "../../../maths/expr/compile.ts";
import type { Inputs } from "../../run/inputs.ts";
import type { Phase } from "../../run/recording.ts";
import type { Modes } from "../network/network.ts";
import type { Program } from "./program.ts";

/** The phases of one run. Each reads the inputs and outputs of one combination of modes. */
export class Phases {
  readonly #known = new Map<string, Phase>();

  constructor(readonly program: Program, readonly inputs: Inputs) {}

  /** `isHeld` marks a motion that goes on past a limit. */
  of(modes: Modes, isHeld = false): Phase {
    const { network } = this.program;
    const mode = (modes.length === 1 ? network.parts[0].modes[modes[0]].name : network.label(modes)) +
      (isHeld ? " (held)" : "");
    let phase = this.#known.get(mode);
    if (!phase) this.#known.set(mode, phase = this.#create(mode, modes));
    return phase;
  }

  #create(mode: string, modes: Modes): Phase {
    const { program, inputs } = this;
    const { network } = program;
    const { source, parts } = network;
    let outputs: CompiledScalar[] | undefined;
    const read: Phase["read"] = (t, y, fromLeft) => {
      const compiled = outputs ??= source.outputs.map(({ from }) =>
        program.plain(from.component, nameExpr(from.port), modes)
      );
      const u = program.inputsAt(inputs, t, fromLeft);
      return {
        modes: Object.fromEntries(parts.map((part, c) => [part.name, part.modes[modes[c]].name])),
        input: Object.fromEntries(source.inputs.map((port, k) => [port.name, network.decode(port, u[k])])),
        output: Object.fromEntries(
          source.outputs.map((port, k) => [port.name, network.decode(port, compiled[k](t, y, u))]),
        ),
      };
    };
    return { mode, read };
  }
}
