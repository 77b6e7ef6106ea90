import { extname } from "node:path";
import { pathToFileURL } from "node:url";
import { Dha } from "../discrete/dha/dha.ts";
import { Displayable } from "../support/display/view.ts";
import { isRecord } from "../support/check.ts";
import { InputError, PolymodeError } from "../support/errors.ts";
import { listNames, suggestName } from "../support/suggest.ts";
import {
  fileBeside,
  MAX_HYSDEL_SIZE,
  type ModuleResolver,
  readModuleFile,
} from "../discrete/hysdel/reading/modules.ts";
import { parseHysdel } from "../discrete/hysdel/parse.ts";
import { readArrangement } from "../io/json/arrangement.ts";
import { isArrangement, readDocument } from "../io/json/document.ts";
import { Entry } from "../io/json/entry.ts";
import { checkJsonFile } from "../io/json/limits.ts";
import { parseJson } from "../io/json/parse.ts";
import { Pwa } from "../discrete/pwa/pwa.ts";
import type { Arguments, Flags } from "./arguments.ts";
import { readBytes, resolvePath } from "./files.ts";
import type { Terminal } from "./terminal.ts";

/** The flags of every command that reads a model. */
export const MODEL_FLAGS: Flags = {
  param: { value: "NAME=VALUE", help: "Set a parameter; may be repeated" },
  export: { value: "NAME", help: "Take this export of a module, and not the default or only one" },
};

const MODULE_ENDINGS = [".ts", ".mts", ".js", ".mjs"];

/** Whether a value is an object with this method. */
export function hasMethod<Name extends string>(
  value: unknown,
  name: Name,
): value is Record<Name, (argument?: object) => unknown> {
  return isRecord(value) && typeof value[name] === "function";
}

async function importModule(terminal: Terminal, file: string): Promise<Record<string, unknown>> {
  try {
    return await import(pathToFileURL(resolvePath(terminal, file)).href);
  } catch (cause) {
    const message = cause instanceof Error ? cause.message : String(cause);
    const reason = cause instanceof PolymodeError ? message : `The module cannot be loaded: ${message}`;
    throw new InputError(reason, { place: { file }, cause });
  }
}

function chooseExport(exports: Record<string, unknown>, file: string, wanted: string | undefined): unknown {
  const names = Object.keys(exports), place = { file };
  if (wanted !== undefined && !names.includes(wanted)) {
    throw new InputError(`There is no export "${wanted}"`, { place, hint: suggestName(wanted, names) });
  }
  if (wanted !== undefined || names.includes("default")) return exports[wanted ?? "default"];
  const built = names.filter((name) => ["simulate", "count"].some((method) => hasMethod(exports[name], method)));
  const candidates = built.length > 0 ? built : names.length === 1 ? names : [];
  if (candidates.length === 1) return exports[candidates[0]];
  throw new InputError(
    candidates.length > 0 ? `It exports several models: ${listNames(candidates)}` : "It exports no model",
    {
      place,
      hint: "Add `export default model`, or choose one with --export NAME",
    },
  );
}

async function loadExport(args: Arguments, terminal: Terminal): Promise<unknown> {
  const exported = chooseExport(await importModule(terminal, args.file), args.file, args.text("export"));
  // A builder may hold parameters with no value yet.
  const takesParams = hasMethod(exported, "param") && args.has("param");
  const options = takesParams ? { params: args.exactValues("param") } : undefined;
  const model = hasMethod(exported, "build") ? exported.build(options) : exported;
  checkSameCopy(model, args.file);
  return takesParams ? model : withParams(model, args);
}

function checkSameCopy(model: unknown, file: string): void {
  if (model instanceof Displayable || !hasMethod(model, "view") || !(Symbol.for("Jupyter.display") in model)) return;
  const entry = new URL(`../../mod${extname(import.meta.url)}`, import.meta.url);
  throw new InputError("The module imports another copy of Polymode than the one that runs this script", {
    place: { file },
    hint: `Import ${entry}, or save the model as JSON and give that file`,
  });
}

function withParams(model: unknown, args: Arguments): unknown {
  if (!args.has("param")) return model;
  // The command enumerates the automaton itself, under its own limits, which `Pwa.withParams` would not heed.
  if (model instanceof Pwa && model.origin !== "given") return model.model.withParams(args.exactValues("param"));
  if (hasMethod(model, "withParams")) return model.withParams(args.exactValues("param"));
  throw new InputError("What this file holds has no parameters", { place: { file: args.file } });
}

/** What the command's file holds or exports, with `--param` applied. The caller checks its kind. */
export async function loadAnything(args: Arguments, terminal: Terminal): Promise<unknown> {
  const { file } = args;
  const ending = extname(file).toLowerCase();
  if (ending === ".json") await checkJsonFile(resolvePath(terminal, file), file);
  const bytes = await readBytes(terminal, file, ending === ".hys" ? MAX_HYSDEL_SIZE : undefined);
  if (MODULE_ENDINGS.includes(ending)) return await loadExport(args, terminal);
  args.refuse(["export"], "a file that is not a module");
  if (ending === ".json" || startsWithBrace(bytes)) {
    return withParams(readJson(bytes, file), args);
  }
  const modules: ModuleResolver = (type) => readModuleFile(fileBeside(resolvePath(terminal, file), type), { file });
  return parseHysdel(bytes, { file, params: args.exactValues("param"), modules });
}

/** Looks at the bytes, so that a file of any encoding can be refused for its size before it is decoded. */
function startsWithBrace(bytes: Uint8Array): boolean {
  const firstVisible = bytes.find((byte) => byte > " ".charCodeAt(0) && byte < 0x7f);
  return firstVisible === "{".charCodeAt(0);
}

function readJson(bytes: Uint8Array, file: string): unknown {
  const root = new Entry(parseJson(bytes, file), file);
  return isArrangement(root) ? readArrangement(root) : readDocument(root, file);
}

/** The discrete-time model that the command's file holds. */
export async function loadDiscrete(args: Arguments, terminal: Terminal): Promise<Dha | Pwa> {
  const model = await loadAnything(args, terminal);
  if (model instanceof Dha || model instanceof Pwa) return model;
  throw new InputError("This is not a discrete hybrid automaton or a PWA model", {
    place: { file: args.file },
    hint: "Export or save one made with dha, compose, parseHysdel or pwaModel",
  });
}
