// The script behind `deno task site`: builds the manual, the API reference, the gallery and the notebooks as static
// pages in out/site/, and checks their links.

import { cpSync, existsSync, readdirSync, readFileSync, rmSync, statSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { writeWhole } from "../../lib/support/text/files.ts";
import { outputOf } from "../../notebooks/tools/jupyter.ts";
import { notebookNames, pathOf, readNotebook, sourceOf } from "../../notebooks/tools/notebook.ts";
import { galleryHtml } from "./gallery.ts";
import { layOut, type Page } from "./layout.ts";
import { brokenLinks, relinked } from "./links.ts";
import { inLinkOrder, titleOf, toHtml } from "./markdown.ts";
import { notebookHtml } from "./notebook_page.ts";

const ROOT = fileURLToPath(new URL("../..", import.meta.url));
const SITE = join(ROOT, "out", "site");
const read = (path: string): string => readFileSync(join(ROOT, path), "utf8");

function markdownPage(source: string, path = source.replace(/\.md$/, ".html")): Page {
  return { source, path, title: titleOf(read(source)), body: toHtml(read(source)) };
}

/** Every page of docs/, in the order in which the README links to them. */
function manual(): Page[] {
  const names = readdirSync(join(ROOT, "docs")).filter((name) => name.endsWith(".md")).map((name) => name.slice(0, -3));
  const table = read("README.md").split("\n").filter((line) => line.startsWith("|")).join("\n");
  return inLinkOrder(names.sort(), table + read("README.md"), ".md").map((name) => markdownPage(`docs/${name}.md`));
}

/** Every notebook, in the order in which docs/examples.md links to them. */
function notebooks(): Page[] {
  return inLinkOrder(notebookNames(), read("docs/examples.md"), ".ipynb").map((name) => {
    const notebook = readNotebook(pathOf(name));
    const title = titleOf(sourceOf(notebook.cells[0]));
    return { source: `notebooks/${name}.ipynb`, path: `notebooks/${name}.html`, title, body: notebookHtml(notebook) };
  });
}

async function gallery(): Promise<Page> {
  const source = "docs/site/gallery.md";
  return { source, path: "gallery.html", title: titleOf(read(source)), body: await galleryHtml(read(source)) };
}

/** Copies a file that a page links to, or lists a folder. What does not exist is left for the check to report. */
function publish(path: string, paths: ReadonlyMap<string, string>, listings: Map<string, Page>): string {
  const file = join(ROOT, path);
  if (paths.has(path) || path.startsWith("..") || !existsSync(file)) return paths.get(path) ?? path;
  if (statSync(file).isFile()) {
    cpSync(file, join(SITE, path));
    return path;
  }
  const body = toHtml(
    `# ${path}/\n\nThis folder of a clone holds:\n\n${readdirSync(file).map((it) => `- \`${it}\`\n`).join("")}`,
  );
  listings.set(path, { source: path, path: `${path}/index.html`, title: path, body });
  return `${path}/index.html`;
}

async function build(): Promise<void> {
  rmSync(SITE, { recursive: true, force: true });
  cpSync(join(ROOT, "docs/site/style.css"), join(SITE, "style.css"));
  outputOf(Deno.execPath(), ["doc", "--html", "--name=Polymode", `--output=${join(SITE, "api")}`, "mod.ts"]);
  const [home, pictures, contributing] = [
    markdownPage("README.md", "index.html"),
    await gallery(),
    markdownPage("CONTRIBUTING.md"),
  ];
  const [pages, examples] = [manual(), notebooks()];
  const chapters = [
    { title: "Start", pages: [home, pictures, { path: "api/all_symbols.html", title: "API reference" }, contributing] },
    { title: "Manual", pages },
    { title: "Notebooks", pages: examples },
  ];
  const all = [home, pictures, contributing, ...pages, ...examples];
  const paths = new Map([
    ["notebooks", "docs/examples.html"],
    ...all.map(({ source, path }) => [source, path] as const),
  ]);
  const listings = new Map<string, Page>();
  const write = (page: Page): Promise<void> => {
    const body = relinked(page.body, page.source, page.path, (path) => publish(path, paths, listings));
    return writeWhole(join(SITE, page.path), layOut({ ...page, body }, chapters));
  };
  for (const page of all) await write(page);
  for (const page of listings.values()) await write(page);
}

if (Deno.args.length > 0) {
  console.error(
    "Usage: deno task site\n\nBuilds the site into out/site/, and checks its links. It takes no arguments.",
  );
  Deno.exit(Deno.args.some((arg) => arg === "--help" || arg === "-h") ? 0 : 2);
}
await build();
const broken = brokenLinks(SITE);
for (const link of broken) console.error(`Broken link in ${link}`);
console.log("Wrote out/site/index.html");
Deno.exitCode = broken.length > 0 ? 1 : 0;
