import { extname } from "node:path";
import { Dha } from "../../discrete/dha/dha.ts";
import { InputError } from "../../support/errors.ts";
import { suggestName } from "../../support/suggest.ts";
import { toHysdel } from "../../discrete/hysdel/write.ts";
import { toC, toJson, toLatex, toMat } from "../../io/mod.ts";
import { isModel, type LoadedModel } from "../../io/model.ts";
import { Mld } from "../../discrete/mld/mld.ts";
import { toMld } from "../../discrete/mld/to_mld.ts";
import { Pwa } from "../../discrete/pwa/pwa.ts";
import { toPwa } from "../../discrete/pwa/to_pwa.ts";
import { type Arguments, UsageError } from "../arguments.ts";
import { type Command, LONG_WORK_FLAGS, printWarnings, withProgress } from "../command.ts";
import { writeWhole } from "../files.ts";
import { loadAnything, MODEL_FLAGS } from "../load.ts";
import type { Terminal } from "../terminal.ts";

const FORMS = ["dha", "pwa", "mld"] as const;

type Form = typeof FORMS[number];

interface Format {
  readonly ending: string;
  /** The forms that it can hold, the default first. Without this it holds a model of any class. */
  readonly forms?: readonly Form[];
  /** The flags that apply to it alone. */
  readonly flags?: readonly string[];
  write(model: LoadedModel, args: Arguments, terminal: Terminal): string | Uint8Array;
}

const FORMATS: Readonly<Record<string, Format>> = {
  json: { ending: ".json", write: (model) => toJson(model) },
  hysdel: {
    ending: ".hys",
    forms: ["dha"],
    flags: ["big-m", "overlap"],
    write: (model, args) =>
      toHysdel(model as Dha, {
        bigM: args.number("big-m"),
        overlap: choice(args, "overlap", ["refuse", "first"]),
        timeLimit: args.number("time-limit"),
      }),
  },
  mat: {
    ending: ".mat",
    forms: ["pwa", "mld"],
    flags: ["period"],
    write: (model, args, terminal) =>
      toMat(model as Pwa | Mld, {
        period: args.number("period"),
        onWarning: (warning) => printWarnings(terminal, [warning]),
      }),
  },
  c: { ending: ".c", forms: ["pwa"], write: (model) => toC(model as Pwa) },
  latex: {
    ending: ".tex",
    flags: ["digits"],
    write: (model, args) => `${toLatex(model, { digits: args.number("digits") })}\n`,
  },
};

function choice<Choice extends string>(args: Arguments, flag: string, choices: readonly Choice[]): Choice | undefined {
  const text = args.text(flag);
  if (text === undefined || choices.includes(text as Choice)) return text as Choice | undefined;
  throw new UsageError(`--${flag} cannot be "${text}"`, { hint: suggestName(text, choices) });
}

function formatNameOf(args: Arguments): string {
  const names = Object.keys(FORMATS), ending = extname(args.text("out") ?? "").toLowerCase();
  const name = choice(args, "to", names) ?? names.find((name) => FORMATS[name].ending === ending);
  if (name === undefined) throw new UsageError("No format is given", { hint: `Add --to ${names.join("|")}` });
  args.refuse(names.flatMap((other) => other === name ? [] : FORMATS[other].flags ?? []), `--to ${name}`);
  return name;
}

function formOf(model: LoadedModel): Form | undefined {
  return model instanceof Dha ? "dha" : model instanceof Pwa ? "pwa" : model instanceof Mld ? "mld" : undefined;
}

async function convert(
  model: LoadedModel,
  form: Form | undefined,
  args: Arguments,
  terminal: Terminal,
): Promise<LoadedModel> {
  const present = formOf(model), timeLimit = args.number("time-limit");
  if (form !== "mld" || present === "mld") args.refuse(["cuts"], "anything but a new MLD form");
  if (form === undefined || form === present) return model;
  if (!(model instanceof Dha || model instanceof Pwa)) {
    throw new InputError(`${present ? "An MLD" : "A continuous-time"} model has no ${form.toUpperCase()} form`, {
      place: { file: args.file },
      hint: present ? "Export the model that it was made from" : "Write it as json or latex, or sample it first",
    });
  }
  if (form === "mld") return toMld(model, { cuts: choice(args, "cuts", ["none", "symbolic", "geometric"]), timeLimit });
  if (model instanceof Pwa) return model.model;
  return await withProgress(args, terminal, (onProgress) => toPwa(model, { timeLimit, onProgress }));
}

/** `cli export`. */
export const exportCommand: Command = {
  summary: "Write a model as JSON, HYSDEL, a MAT-file, C or LaTeX",
  operands: "FILE",
  description:
    "Writes the model of a .hys file, a saved .json file or a .ts module in another format. JSON and LaTeX\n" +
    "take a model of any class; HYSDEL takes the automaton, C the PWA form, and a MAT-file the PWA or the MLD form.",
  flags: {
    ...MODEL_FLAGS,
    to: { value: "FORMAT", help: "json, hysdel, mat, c or latex (default: by the ending of --out)" },
    as: { value: "FORM", help: "dha, pwa or mld (default: the model's own, or the first that the format takes)" },
    out: { value: "FILE", help: "Write to this file, and not to the output stream" },
    cuts: { value: "METHOD", help: "With --as mld: none, symbolic or geometric" },
    "big-m": { value: "NUMBER", help: "HYSDEL: the size to assume of a formula that has no bound" },
    overlap: { value: "RULE", help: "HYSDEL: refuse modes that overlap, or let the first win: refuse or first" },
    period: { value: "TIME", help: "MAT-file: the sampling period Ts (default: 1)" },
    digits: { value: "N", help: "LaTeX: round longer numbers to so many digits" },
    ...LONG_WORK_FLAGS,
  },
  async run(args: Arguments, terminal: Terminal): Promise<number> {
    const name = formatNameOf(args), { forms, write } = FORMATS[name], asked = choice(args, "as", FORMS);
    const out = args.text("out") ?? "-";
    if (asked && forms && !forms.includes(asked)) throw new UsageError(`--to ${name} takes --as ${forms.join(" or ")}`);
    if (name === "mat" && out === "-") throw new UsageError("A MAT-file is not text", { hint: "Add --out FILE" });
    const loaded = await loadAnything(args, terminal);
    if (!isModel(loaded)) throw new InputError("This is not a model", { place: { file: args.file } });
    const form = asked ?? forms?.find((form) => form === formOf(loaded)) ?? forms?.[0];
    const model = await convert(loaded, form, args, terminal);
    printWarnings(
      terminal,
      [...new Set([loaded, model])].flatMap((it) => it instanceof Dha || it instanceof Mld ? it.warnings : []),
    );
    const contents = write(model, args, terminal);
    if (out === "-") terminal.out(contents as string);
    else {
      await writeWhole(terminal, out, contents);
      terminal.err(`Wrote ${out}\n`);
    }
    return 0;
  },
};
