import { join } from "node:path";
import { PolymodeError } from "../../lib/support/errors.ts";
import { type Notebook, NOTEBOOKS } from "./notebook.ts";

const TOOLS = join(NOTEBOOKS, "tools");
const pythons = new Map<string, string>();

/** What a program prints. If it fails, the error holds its complaint. */
export function outputOf(program: string, args: readonly string[]): string {
  const command = new Deno.Command(program, { args: [...args], env: { NO_COLOR: "1" } }), decoder = new TextDecoder();
  const { success, stdout, stderr } = command.outputSync();
  if (success) return decoder.decode(stdout);
  throw new PolymodeError(`${program} failed: ${decoder.decode(stderr).trim()}`);
}

function hasModule(python: string, module: string): boolean {
  try {
    return outputOf(python, ["-c", `import importlib.util as u; print(bool(u.find_spec("${module}")))`]).includes(
      "True",
    );
  } catch {
    return false;
  }
}

/** A Python that has the module. The system's own is tried too, since Debian's Jupyter is installed for that one. */
function pythonWith(module: string): string {
  const chosen = Deno.env.get("PYTHON"), candidates = chosen ? [chosen] : ["python3", "/usr/bin/python3", "python"];
  const found = pythons.get(module) ?? candidates.find((python) => hasModule(python, module));
  if (found) return pythons.set(module, found).get(module)!;
  throw new PolymodeError(`Jupyter is needed, but no Python here has the module ${module}`, {
    hint: 'Run "pip install notebook nbconvert" or "apt-get install jupyter-notebook jupyter-nbconvert", ' +
      "or set PYTHON to an interpreter that has it",
  });
}

/** The notebook with fresh outputs, as far as the first error. */
export function execute(path: string): Notebook {
  return JSON.parse(outputOf(pythonWith("jupyter_client"), [join(TOOLS, "execute.py"), Deno.execPath(), path]));
}

/** Writes an HTML page for each executed notebook into a folder. */
export function exportHtml(paths: readonly string[], folder: string): void {
  const options = ["--to", "html", "--template-file", join(TOOLS, "svg.html.j2"), "--output-dir", folder];
  outputOf(pythonWith("nbconvert"), ["-m", "nbconvert", ...options, ...paths]);
}

/** Installs this Deno as the user's Deno kernel, and serves the notebooks until Jupyter is stopped. */
export async function serve(args: readonly string[]): Promise<boolean> {
  const python = pythonWith("jupyter_core");
  outputOf(Deno.execPath(), ["jupyter", "--install", "--force"]);
  const hasLab = hasModule(python, "jupyterlab");
  const start = hasLab ? [python, "-m", "jupyterlab"] : [pythonWith("notebook"), "-m", "notebook"];
  // Ctrl-C reaches Jupyter too, which asks before it stops and needs the terminal until then.
  Deno.addSignalListener("SIGINT", () => {});
  const server = new Deno.Command(start[0], { args: [...start.slice(1), ...args], cwd: NOTEBOOKS }).spawn();
  return (await server.status).success;
}
