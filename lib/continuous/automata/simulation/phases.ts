// The discrete side of each interval of a run, from which its modes, inputs and outputs are read afterwards.

import { nameExpr } from "../../../maths/expr/ast.ts";
import type { CompiledScalar } from "../../../maths/expr/compile.ts";
import type { Phase } from "../../run/recording.ts";
import type { Modes } from "../network/network.ts";
import type { ActiveConstraint } from "../zeno/active_constraints.ts";
import { meanOutputs, type OutputReader } from "../zeno/mean_outputs.ts";
import type { Motion } from "./motion.ts";

const NO_CONSTRAINTS: readonly ActiveConstraint[] = [];

/** The phases of one run. Each reads the inputs and outputs of one combination of modes. */
export class Phases {
  readonly #known = new Map<string, Phase>();

  constructor(readonly motion: Motion) {}

  /** `constraints` are those of a motion that goes on past a limit. */
  of(modes: Modes, constraints = NO_CONSTRAINTS): Phase {
    const { network } = this.motion.program;
    const name = modes.length === 1 ? network.parts[0].modes[modes[0]].name : network.label(modes);
    const mode = constraints.length > 0 ? `${name} (held)` : name;
    if (network.source.outputs.length > 0 && constraints.some(({ impact }) => !impact)) {
      return this.#create(mode, modes, constraints);
    }
    if (!this.#known.has(mode)) this.#known.set(mode, this.#create(mode, modes));
    return this.#known.get(mode)!;
  }

  #create(mode: string, modes: Modes, sliding?: readonly ActiveConstraint[]): Phase {
    const { program, inputs } = this.motion;
    const { network } = program;
    const { source, parts } = network;
    let outputs: CompiledScalar[] | undefined;
    let readMeans: OutputReader | undefined;
    const read: Phase["read"] = (t, y, fromLeft) => {
      outputs ??= source.outputs.map(({ from }) => program.plain(from.component, nameExpr(from.port), modes));
      readMeans ??= sliding && meanOutputs(this.motion, modes, sliding);
      const u = program.inputsAt(inputs, t, fromLeft);
      const means = readMeans?.(t, y, fromLeft);
      // A discrete output has no mean.
      const values = outputs.map((code, k) => means && !source.outputs[k].values ? means[k] : code(t, y, u));
      return {
        modes: Object.fromEntries(parts.map((part, c) => [part.name, part.modes[modes[c]].name])),
        input: Object.fromEntries(source.inputs.map((port, k) => [port.name, network.decode(port, u[k])])),
        output: Object.fromEntries(source.outputs.map((port, k) => [port.name, network.decode(port, values[k])])),
      };
    };
    return { mode, read };
  }
}
