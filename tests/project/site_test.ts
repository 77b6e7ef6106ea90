// `deno task site` runs the gallery and checks the links of the whole site. These tests are the quick part.
import assert from "node:assert/strict";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { brokenLinks, relinked } from "../../docs/site/links.ts";
import * as polymode from "../../mod.ts";
import { read } from "./support.ts";

Deno.test("the gallery calls every exported plot", () => {
  const plots = Object.keys(polymode).filter((name) => /^plot[A-Z]/.test(name)), gallery = read("docs/site/gallery.md");
  assert.ok(plots.length >= 25);
  assert.deepEqual([...plots, "panels"].filter((name) => !gallery.includes(`\nawait ${name}(`)), []);
});

Deno.test("links move with their pages, and those to no file or heading are found", () => {
  const html = '<a href="../a.md#top">a</a> <a href="https://example.org/a.md">b</a>';
  assert.equal(
    relinked(html, "docs/site/b.md", "b.html", (path) => path.replace(".md", ".html")),
    html.replace("../a.md", "docs/a.html"),
  );
  const folder = mkdtempSync(join(tmpdir(), "site")), page = join(folder, "a.html");
  try {
    writeFileSync(page, '<h1 id="top"></h1><a href="a.html#top"></a><a href="#end"></a><img alt="" src="b.svg">');
    assert.deepEqual(brokenLinks(folder), [`${page}: #end`, `${page}: b.svg`]);
  } finally {
    rmSync(folder, { recursive: true });
  }
});
