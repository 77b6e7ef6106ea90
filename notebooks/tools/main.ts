// The script behind `deno task notebooks`. See USAGE.
import { existsSync, readFileSync } from "node:fs";
import { basename, join, resolve } from "node:path";
import { InputError, PolymodeError } from "../../lib/support/errors.ts";
import { suggestName } from "../../lib/support/suggest.ts";
import { writeWhole } from "../../lib/support/text/files.ts";
import { indexPage } from "./index_page.ts";
import { execute, exportHtml, outputOf, serve, trust } from "./jupyter.ts";
import {
  firstError,
  type Notebook,
  notebookNames,
  NOTEBOOKS,
  pathOf,
  readNotebook,
  resolveName,
  writeNotebook,
} from "./notebook.ts";
import { setUpFolder } from "./own_folder.ts";
import { fromScript, toScript, withOutputsOf } from "./script.ts";
import { runCode } from "./without_jupyter.ts";

const USAGE = `Usage: deno task notebooks COMMAND

  open [OPTION...]     Open these notebooks in Jupyter, which gets the options
  new FOLDER [OPTION...]
                       Set up a folder of your own with a first notebook, if need be, and open that in Jupyter
  run [NAME...]        Execute under Jupyter, and write the outputs back
  check [NAME...]      Execute under Jupyter into out/notebooks/; the committed files stay as they are
  report [NAME...]     As check, then write HTML pages and an index into out/report/
  code [NAME...]       Run the code alone, with no Jupyter
  to-script NAME       Print a notebook as a script, with "// %%" and "// %% [markdown]" before its cells
  from-script FILE...  Format each script NAME.ts, and write it as notebooks/NAME.ipynb

A notebook that fails under "run" goes to out/notebooks/. If only prose has changed, from-script keeps the outputs.
With no NAME, a command takes every notebook. Any error or failed assertion gives exit code 1.`;

const ROOT = join(NOTEBOOKS, "..");
const [EXECUTED, REPORT] = ["notebooks", "report"].map((folder) => join(ROOT, "out", folder));

function chosen(args: readonly string[]): string[] {
  return args.length > 0 ? args.map(resolveName) : notebookNames();
}

function announce(name: string, error: string | null | undefined, detail = ""): boolean {
  console.log(error ? `FAILED ${name}, ${error}` : `ok     ${name}${detail}`);
  return !error;
}

/** Executes notebooks. One that fails never replaces its committed file: it goes to out/, to be looked at. */
async function executeAll(args: readonly string[], inPlace: boolean): Promise<Map<string, Notebook> | undefined> {
  const names = chosen(args);
  const passed = new Map<string, Notebook>();
  for (const name of names) {
    const started = performance.now();
    const notebook = execute(pathOf(name));
    const error = firstError(notebook);
    await writeNotebook(inPlace && !error ? pathOf(name) : join(EXECUTED, `${name}.ipynb`), notebook);
    if (announce(name, error, ` (${((performance.now() - started) / 1000).toFixed(1)} s)`)) passed.set(name, notebook);
  }
  return names.every((name) => passed.has(name)) ? passed : undefined;
}

async function report(args: readonly string[]): Promise<boolean> {
  const notebooks = await executeAll(args, false);
  if (!notebooks) return false;
  exportHtml([...notebooks.keys()].map((name) => join(EXECUTED, `${name}.ipynb`)), REPORT);
  for (const page of [...notebooks.keys()].map((name) => join(REPORT, `${name}.html`))) {
    await writeWhole(page, readFileSync(page, "utf8").replace(/(<a href="\w+)\.ipynb/g, "$1.html"));
  }
  await writeWhole(join(REPORT, "index.html"), indexPage(notebooks));
  console.log("Wrote out/report/index.html");
  return true;
}

function printScript(args: readonly string[]): boolean {
  if (args.length !== 1) throw new InputError("to-script takes the name of one notebook");
  console.log(toScript(readNotebook(pathOf(resolveName(args[0])))).trimEnd());
  return true;
}

/** Formats cell by cell: formatting the script whole could join a cell with no last semicolon to the next. */
async function formatted(notebook: Notebook): Promise<Notebook> {
  const draft = await Deno.makeTempFile({ suffix: ".ipynb" });
  try {
    await writeNotebook(draft, notebook);
    outputOf(Deno.execPath(), ["fmt", "--no-config", "--line-width=110", draft]);
    return readNotebook(draft);
  } finally {
    await Deno.remove(draft);
  }
}

async function importScripts(files: readonly string[]): Promise<boolean> {
  if (files.length === 0) throw new InputError("from-script takes one or more .ts files");
  for (const given of files) {
    const file = resolve(Deno.env.get("INIT_CWD") ?? ".", given);
    const name = basename(file, ".ts");
    const path = pathOf(name);
    if (!file.endsWith(".ts") || !existsSync(file)) throw new InputError(`There is no .ts file ${file}`);
    const fresh = await formatted(fromScript(readFileSync(file, "utf8"), file));
    await writeNotebook(path, existsSync(path) ? withOutputsOf(readNotebook(path), fresh) : fresh);
    console.log(`Wrote notebooks/${name}.ipynb`);
  }
  return true;
}

function openOurs(options: readonly string[]): Promise<boolean> {
  trust(notebookNames().map(pathOf));
  return serve(NOTEBOOKS, options);
}

async function openOwn([given, ...options]: readonly string[]): Promise<boolean> {
  if (!given || given.startsWith("-")) throw new InputError("new takes a folder first, such as ../my-models");
  const folder = resolve(Deno.env.get("INIT_CWD") ?? ".", given);
  await setUpFolder(folder);
  return await serve(folder, options);
}

const COMMANDS = new Map<string, (args: readonly string[]) => boolean | Promise<boolean>>([
  ["open", openOurs],
  ["new", openOwn],
  ["run", async (args) => await executeAll(args, true) !== undefined],
  ["check", async (args) => await executeAll(args, false) !== undefined],
  ["report", report],
  ["code", (args) => [...runCode(chosen(args))].map(([name, error]) => announce(name, error)).every(Boolean)],
  ["to-script", printScript],
  ["from-script", importScripts],
]);

async function main([name = "--help", ...args]: readonly string[]): Promise<boolean> {
  if ([name, ...args].some((arg) => arg === "--help" || arg === "-h")) {
    console.log(USAGE);
    return true;
  }
  try {
    const command = COMMANDS.get(name);
    if (!command) throw new InputError(`There is no command "${name}"`, { hint: suggestName(name, COMMANDS.keys()) });
    return await command(args);
  } catch (error) {
    if (!(error instanceof PolymodeError)) throw error;
    console.error(error.message);
    return false;
  }
}

Deno.exitCode = await main(Deno.args) ? 0 : 1;
