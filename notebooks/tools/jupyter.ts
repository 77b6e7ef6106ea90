import { delimiter, join } from "node:path";
import { PolymodeError } from "../../lib/support/errors.ts";
import { writeWhole } from "../../lib/support/text/files.ts";
import { type Notebook, NOTEBOOKS } from "./notebook.ts";

const TOOLS = join(NOTEBOOKS, "tools");
const pythons = new Map<string, string>();

/** What a program prints. If it fails, the error holds its complaint. */
export function outputOf(program: string, args: readonly string[]): string {
  const command = new Deno.Command(program, { args: [...args], env: { NO_COLOR: "1" } });
  const decoder = new TextDecoder();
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
  const chosen = Deno.env.get("PYTHON");
  const candidates = chosen ? [chosen] : ["python3", "/usr/bin/python3", "python"];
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

/** Marks notebooks as trusted for this user. Jupyter shows no figure of a notebook that is not. */
export function trust(paths: readonly string[]): void {
  const program = "from nbformat.sign import TrustNotebookApp; TrustNotebookApp.launch_instance()";
  outputOf(pythonWith("nbformat"), ["-c", program, ...paths]);
}

/** A folder that offers this very Deno as the kernel "deno" to a Jupyter that has it on its JUPYTER_PATH. */
async function privateKernel(): Promise<string> {
  const folder = await Deno.makeTempDir({ prefix: "polymode-kernel-" });
  const argv = [Deno.execPath(), "jupyter", "--kernel", "--conn", "{connection_file}"];
  const kernel = { argv, display_name: "Deno", language: "typescript" };
  await writeWhole(join(folder, "kernels", "deno", "kernel.json"), JSON.stringify(kernel));
  return folder;
}

/** Serves a folder until Jupyter is stopped. No kernel is installed, and the user's own are left as they are. */
export async function serve(folder: string, args: readonly string[]): Promise<boolean> {
  const python = pythonWith("jupyter_core");
  const hasLab = hasModule(python, "jupyterlab");
  const [program, ...start] = hasLab ? [python, "-m", "jupyterlab"] : [pythonWith("notebook"), "-m", "notebook"];
  const kernel = await privateKernel();
  const env = { JUPYTER_PATH: [kernel, Deno.env.get("JUPYTER_PATH")].filter(Boolean).join(delimiter) };
  try {
    const server = new Deno.Command(program, { args: [...start, ...args], cwd: folder, env }).spawn();
    // Ctrl-C reaches Jupyter too, which asks before it stops and needs the terminal until then.
    Deno.addSignalListener("SIGINT", () => {});
    if (Deno.build.os !== "windows") Deno.addSignalListener("SIGTERM", () => server.kill("SIGTERM"));
    return (await server.status).success;
  } finally {
    await Deno.remove(kernel, { recursive: true });
  }
}
