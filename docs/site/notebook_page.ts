// A notebook with its committed outputs, as HTML.

import { stripVTControlCharacters } from "node:util";
import { type Cell, type Notebook, type Output, sourceOf } from "../../notebooks/tools/notebook.ts";
import { codeBlock, toHtml } from "./markdown.ts";

const plain = (text: string): string => codeBlock(stripVTControlCharacters(text));

/** The formats that a page can show, best first. The notebooks are our own, so their markup goes in as it is. */
const FORMATS: readonly [string, (text: string) => string][] = [
  ["image/svg+xml", (svg) => svg],
  ["text/html", (html) => html],
  ["text/markdown", toHtml],
  ["text/latex", toHtml],
  ["text/plain", plain],
];

function outputHtml({ data = {}, text }: Output): string {
  const joined = (lines: unknown): string => [lines].flat().join("");
  if (text !== undefined) return plain(joined(text));
  const format = FORMATS.find(([type]) => type in data);
  return format ? format[1](joined(data[format[0]])) : "";
}

function cellHtml(cell: Cell): string {
  if (cell.cell_type !== "code") return toHtml(sourceOf(cell));
  const outputs = (cell.outputs ?? []).map((output) => `<div class="output">${outputHtml(output)}</div>\n`);
  return codeBlock(sourceOf(cell), "ts") + outputs.join("");
}

/** The body of a notebook's page. */
export function notebookHtml({ cells }: Notebook): string {
  return cells.map(cellHtml).join("");
}
