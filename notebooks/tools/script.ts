import { FileFormatError } from "../../lib/support/errors.ts";
import { type Cell, codeCells, type Notebook, sourceOf } from "./notebook.ts";

const MARKER = /^\/\/ %%( \[markdown\])?[ \t]*$/m;
const METADATA = {
  kernelspec: { display_name: "Deno", language: "typescript", name: "deno" },
  language_info: { codemirror_mode: "typescript", file_extension: ".ts", name: "typescript" },
};

/** A notebook as a script: `// %%` starts a code cell, and `// %% [markdown]` a cell of commented prose. */
export function toScript({ cells }: Notebook): string {
  return cells.map((cell) =>
    cell.cell_type === "code"
      ? `// %%\n${sourceOf(cell)}\n`
      : `// %% [markdown]\n${sourceOf(cell).split("\n").map((line) => line ? `// ${line}` : "//").join("\n")}\n`
  ).join("\n");
}

function makeCell(text: string, isProse: boolean, index: number, file: string): Cell {
  const lines = text.replace(/^\n+|\s+$/g, "").split(/(?<=\n)/);
  const id = `cell-${index + 1}`;
  if (!isProse) return { cell_type: "code", execution_count: null, id, metadata: {}, outputs: [], source: lines };
  const stray = lines.find((line) => line.trim() && !line.startsWith("//"));
  if (stray) {
    throw new FileFormatError(`A markdown cell holds a line that is no comment: ${stray.trim()}`, {
      place: { file },
      hint: 'Start a code cell with "// %%"',
    });
  }
  return { cell_type: "markdown", id, metadata: {}, source: lines.map((line) => line.replace(/^\/\/ ?/, "")) };
}

/** The notebook that a script describes. */
export function fromScript(script: string, file: string): Notebook {
  const [preamble, ...pieces] = script.replaceAll("\r\n", "\n").split(MARKER);
  if (preamble.trim() || pieces.length === 0) {
    throw new FileFormatError('A script must start with "// %%" or "// %% [markdown]"', { place: { file } });
  }
  const cells: Cell[] = [];
  for (let i = 0; i < pieces.length; i += 2) {
    if (pieces[i + 1].trim()) cells.push(makeCell(pieces[i + 1], pieces[i] !== undefined, cells.length, file));
  }
  return { cells, metadata: METADATA, nbformat: 4, nbformat_minor: 5 };
}

/** A notebook with the outputs of an earlier version, if no code has changed since. */
export function withOutputsOf(earlier: Notebook, fresh: Notebook): Notebook {
  const code = codeCells(fresh);
  const old = codeCells(earlier);
  if (JSON.stringify(code.map(sourceOf)) !== JSON.stringify(old.map(sourceOf))) return fresh;
  const restored = fresh.cells.map((cell) => {
    const before = old[code.indexOf(cell)];
    return before ? { ...cell, execution_count: before.execution_count, outputs: before.outputs } : cell;
  });
  return { ...fresh, cells: restored };
}
