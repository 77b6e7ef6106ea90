import { viewToText } from "../../support/display/view.ts";
import { type MldOptions, toMld } from "../../discrete/mld/mod.ts";
import type { Arguments, Flags } from "../arguments.ts";
import { type Command, JSON_FLAG, LONG_WORK_FLAGS, printJson, printWarnings } from "../command.ts";
import { loadDiscrete, MODEL_FLAGS } from "../load.ts";
import type { Terminal } from "../terminal.ts";

/** The flag of the commands that can add cuts. */
export const CUTS_FLAG: Flags = { cuts: { value: "METHOD", help: "Add cuts: symbolic, geometric or none (default)" } };

/** `cli mld`. */
export const mldCommand: Command = {
  summary: "Write a model in mixed logical dynamical form",
  operands: "FILE",
  description:
    "Prints the equations and inequalities of the MLD form of a .hys file, or of a model that a .ts module\n" +
    "exports. With --json it prints the matrices under HYSDEL's names, with null for a missing bound.",
  flags: {
    ...MODEL_FLAGS,
    ...CUTS_FLAG,
    epsilon: { value: "NUMBER", help: "The margin of strict inequalities (default: 1e-6)" },
    ...JSON_FLAG,
    "time-limit": LONG_WORK_FLAGS["time-limit"],
  },
  async run(args: Arguments, terminal: Terminal): Promise<number> {
    const options = { cuts: args.text("cuts"), epsilon: args.number("epsilon"), timeLimit: args.number("time-limit") };
    const model = await loadDiscrete(args, terminal);
    const mld = toMld(model, options as MldOptions);
    printWarnings(terminal, [...model.warnings, ...mld.warnings]);
    if (args.has("json")) printJson(terminal, mld);
    else terminal.out(`${viewToText({ ...mld.view(), notes: [] }, Infinity)}\n`);
    return 0;
  },
};
