// Runs the code of gallery.md, and puts each figure under the code that drew it.

import { Buffer } from "node:buffer";
import { Figure } from "../../mod.ts";
import { toHtml } from "./markdown.ts";

const ROOT = new URL("../../", import.meta.url);
const BLOCK = /^```ts ignore\n([^]*?)^```\n/m;

/** Runs a block as a user would from the root of a clone. Its last statement gives the figure. */
export async function runBlock(code: string): Promise<Figure> {
  const last = code.lastIndexOf("\nawait ");
  const source = `${code.slice(0, last)}\nexport default ${code.slice(last + 1)}`
    .replaceAll('"@polymode/polymode"', '"./mod.ts"')
    .replace(/from "(\.\/[^"]*)"/g, (_, path) => `from "${new URL(path, ROOT)}"`);
  const { default: figure } = await import(
    `data:application/typescript;base64,${Buffer.from(source).toString("base64")}`
  );
  if (figure instanceof Figure) return figure;
  throw new TypeError(`This block of the gallery ends in no figure:\n${code}`);
}

/** The body of the gallery's page. */
export async function galleryHtml(markdown: string): Promise<string> {
  let html = "";
  for (const [i, piece] of markdown.split(BLOCK).entries()) {
    html += i % 2
      ? `${toHtml(`\`\`\`ts\n${piece}\`\`\``)}<div class="output">${(await runBlock(piece)).svg}</div>`
      : toHtml(piece);
  }
  return html;
}
