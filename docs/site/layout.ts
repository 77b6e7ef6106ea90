// The frame of every page of the site.

import { posix } from "node:path";
import { escapeMarkup } from "../../lib/support/display/view.ts";

/** A page of the site. Its paths count from the root of the site, and from that of the repository. */
export interface Page {
  readonly path: string;
  readonly source: string;
  readonly title: string;
  readonly body: string;
}

/** Pages under one heading of the menu, in reading order. */
export interface Chapter {
  readonly title: string;
  readonly pages: readonly Pick<Page, "path" | "title">[];
}

/** A whole page, with the menu and a link to the next page of its chapter. */
export function layOut({ path, title, body }: Page, chapters: readonly Chapter[]): string {
  const to = (target: string): string => posix.relative(posix.dirname(path), target);
  const link = (page: Chapter["pages"][number]): string =>
    `<a href="${to(page.path)}"${page.path === path ? ' aria-current="page"' : ""}>${escapeMarkup(page.title)}</a>`;
  const menu = chapters.map(({ title, pages }) => `<h2>${title}</h2>${pages.map(link).join("")}`);
  const next = chapters.flatMap(({ pages }) => pages.filter((_, i) => pages[i - 1]?.path === path));
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${escapeMarkup(title)}</title>
<link rel="stylesheet" href="${to("style.css")}">
</head>
<body>
<main>
${body}${next.map((page) => `<p class="next">Next: ${link(page)}</p>`).join("")}
</main>
<nav>${menu.join("\n")}</nav>
</body>
</html>
`;
}
