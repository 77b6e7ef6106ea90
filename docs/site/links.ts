// The links of the site: from those of the sources, and checked once all is built.

import { existsSync, readdirSync, readFileSync, statSync } from "node:fs";
import { dirname, join, posix } from "node:path";

/** A link in a tag, unless it leaves the site. */
const LINK = /(<(?:a|img|link|script)\b[^<>]*? (?:href|src)=")(?![a-z]+:|\/\/)([^"#]*)(#[^"]*)?"/g;

/** Some HTML with its links led to where `resolve` says. Paths count from the root; `source` is that of the text. */
export function relinked(html: string, source: string, page: string, resolve: (path: string) => string): string {
  return html.replace(LINK, (whole, lead, target, anchor = "") => {
    if (!target) return whole;
    const path = resolve(posix.join(posix.dirname(source), decodeURI(target)).replace(/\/$/, ""));
    return `${lead}${encodeURI(posix.relative(posix.dirname(page), path))}${anchor}"`;
  });
}

/** Each link under a folder that leads to no file there, or to no anchor in that file. */
export function brokenLinks(folder: string): string[] {
  const files = readdirSync(folder, { recursive: true, encoding: "utf8" }).filter((name) => name.endsWith(".html"));
  const pages = new Map(files.map((name) => [join(folder, name), readFileSync(join(folder, name), "utf8")]));
  const resolves = (path: string, anchor: string): boolean => {
    // The API reference is deno doc's own, and names anchors that it does not always write.
    if (pages.has(path)) {
      return !anchor || path.startsWith(join(folder, "api")) || pages.get(path)!.includes(` id="${anchor}"`);
    }
    return path.startsWith(folder) && existsSync(path) &&
      (statSync(path).isFile() || pages.has(join(path, "index.html")));
  };
  return [...pages].flatMap(([page, html]) =>
    [...html.replaceAll("&#x2F;", "/").matchAll(LINK)].filter(([, , target, anchor = "#"]) => {
      const path = target ? join(dirname(page), decodeURI(target)) : page;
      return !resolves(path, decodeURIComponent(anchor.slice(1)));
    }).map(([, , target, anchor = ""]) => `${page}: ${target}${anchor}`)
  );
}
