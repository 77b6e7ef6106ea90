import { readdirSync, readFileSync } from "node:fs";
import { basename, join } from "node:path";
import { fileURLToPath } from "node:url";
import { FileFormatError, InputError } from "../../lib/support/errors.ts";
import { suggestName } from "../../lib/support/suggest.ts";
import { writeWhole } from "../../lib/support/text/files.ts";

/** What a cell showed when it ran. */
export interface Output {
  readonly output_type: string;
  readonly data?: Readonly<Record<string, unknown>>;
  readonly text?: string | readonly string[];
  readonly ename?: string;
  readonly evalue?: string;
}

/** A cell, as nbformat 4 stores it. */
export interface Cell {
  readonly cell_type: string;
  readonly execution_count?: number | null;
  readonly id: string;
  readonly metadata: object;
  readonly outputs?: readonly Output[];
  readonly source: string | readonly string[];
}

/** A notebook, as nbformat 4 stores it. */
export interface Notebook {
  readonly cells: readonly Cell[];
  readonly metadata: object;
  readonly nbformat: number;
  readonly nbformat_minor: number;
}

export const NOTEBOOKS = fileURLToPath(new URL("..", import.meta.url));

/** The names of all notebooks, with the tour first. */
export function notebookNames(): string[] {
  const names = readdirSync(NOTEBOOKS).filter((file) => file.endsWith(".ipynb")).map((file) => file.slice(0, -6));
  return names.sort().sort((a, b) => Number(b === "tour") - Number(a === "tour"));
}

/** The name of an existing notebook, from its name or its path. */
export function resolveName(given: string): string {
  const name = basename(given, ".ipynb");
  const known = notebookNames();
  if (known.includes(name)) return name;
  throw new InputError(`There is no notebook "${name}"`, { hint: suggestName(name, known) });
}

export function pathOf(name: string): string {
  return join(NOTEBOOKS, `${name}.ipynb`);
}

export function readNotebook(path: string): Notebook {
  const text = readFileSync(path, "utf8");
  try {
    const notebook = JSON.parse(text);
    if (Array.isArray(notebook.cells)) return notebook;
  } catch { /* Reported below, with the file's name. */ }
  throw new FileFormatError("This is not a notebook in nbformat 4", { place: { file: path } });
}

export function writeNotebook(path: string, notebook: Notebook): Promise<void> {
  return writeWhole(path, `${JSON.stringify(notebook, null, 1)}\n`);
}

export function sourceOf({ source }: Cell): string {
  return typeof source === "string" ? source : source.join("");
}

export function codeCells({ cells }: Notebook): Cell[] {
  return cells.filter(({ cell_type }) => cell_type === "code");
}

/** The first error among the outputs, with the number of its code cell. */
export function firstError(notebook: Notebook): string | undefined {
  return codeCells(notebook).flatMap(({ outputs = [] }, i) =>
    outputs.filter(({ output_type }) => output_type === "error")
      .map(({ ename, evalue }) => `code cell ${i + 1}: ${ename}: ${evalue}`)
  )[0];
}
