import { escapeMarkup } from "../../lib/support/display/view.ts";
import { htmlPage } from "../../lib/plot/report/page.ts";
import { type Notebook, sourceOf } from "./notebook.ts";

/** The headline and the first paragraph of a notebook, as plain text. */
function summary(name: string, { cells }: Notebook): { title: string; lead: string } {
  const prose = cells.filter(({ cell_type }) => cell_type === "markdown").map(sourceOf).join("\n\n");
  const plain = prose.replace(/\[([^\]]*)\]\([^)]*\)|[`$]|\*\*/g, "$1");
  const lead = plain.replace(/^#.*$/gm, "").split(/\n\s*\n/).find((paragraph) => paragraph.trim()) ?? "";
  return { title: /^# (.*)/m.exec(plain)?.[1] ?? name, lead: lead.trim() };
}

/** A page that links to the report of each notebook. */
export function indexPage(notebooks: ReadonlyMap<string, Notebook>): string {
  const entries = [...notebooks].map(([name, notebook]) => {
    const { title, lead } = summary(name, notebook);
    return `<h3><a href="${encodeURIComponent(name)}.html">${escapeMarkup(title)}</a></h3><p>${escapeMarkup(lead)}</p>`;
  });
  return htmlPage("Polymode notebooks", entries.join("\n"));
}
