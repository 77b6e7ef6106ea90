/** One output in several formats, keyed by media type, as Jupyter takes it. */
export type MimeBundle = Readonly<Record<string, unknown>>;

/** A cell of a table. Numbers are shown to six digits. */
export type TableCell = string | number | bigint | boolean;

/** A table. Only its first rows are shown. */
export interface Table {
  /** A line above the table. */
  readonly caption?: string;
  /** Headings of the columns. */
  readonly columns: readonly string[];
  /** Read no further than is shown, so it may be lazy. */
  readonly rows: Iterable<readonly TableCell[]>;
  /** How many rows there are in all, if `rows` is not an array. */
  readonly total?: number;
}

/** What a result shows of itself. All strings are plain text. */
export interface View {
  /** The headline. */
  readonly title: string;
  /** Sentences under the headline. */
  readonly notes?: readonly string[];
  /** Tables under the sentences. */
  readonly tables?: readonly Table[];
}

const MOST_ROWS_SHOWN = 32;

/** Makes text safe inside HTML or SVG, attributes included. */
export function escapeMarkup(text: string): string {
  return text.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

/** A number for people to read: whole numbers in full, others to `digits` significant digits. */
export function formatNumber(value: number, digits = 6): string {
  return String(Number.isSafeInteger(value) ? value : Number(value.toPrecision(digits)));
}

/** A count with its noun: `1 region`, `1,024 regions`. */
export function countOf(count: number | bigint, singular: string, plural = `${singular}s`): string {
  return `${count.toLocaleString("en-US")} ${Number(count) === 1 ? singular : plural}`;
}

function shownRows(table: Table, limit: number): { rows: string[][]; footer: string } {
  const rows: string[][] = [];
  for (const row of table.rows) {
    if (rows.length === limit) break;
    rows.push(row.map((cell) => typeof cell === "number" ? formatNumber(cell) : String(cell)));
  }
  const hidden = (table.total ?? (Array.isArray(table.rows) ? table.rows.length : rows.length)) - rows.length;
  return { rows, footer: hidden > 0 ? `… and ${countOf(hidden, "more row")}` : "" };
}

/** A view as aligned plain text. */
export function viewToText({ title, notes = [], tables = [] }: View, maxRows = MOST_ROWS_SHOWN): string {
  const blocks = tables.map((table) => {
    const { rows, footer } = shownRows(table, maxRows), grid = [table.columns, ...rows];
    const widths = table.columns.map((_, j) => grid.reduce((most, row) => Math.max(most, row[j]?.length ?? 0), 0));
    const lines = grid.map((row) => row.map((cell, j) => cell.padEnd(widths[j])).join("  ").trimEnd());
    return [table.caption, ...lines, footer].filter(Boolean).join("\n");
  });
  return [[title, ...notes].join("\n"), ...blocks].join("\n\n");
}

/** A view as an HTML fragment. */
function viewToHtml({ title, notes = [], tables = [] }: View, maxRows = MOST_ROWS_SHOWN): string {
  const paragraph = (text?: string): string => text ? `<p>${escapeMarkup(text)}</p>` : "";
  const line = (tag: string, cells: readonly string[]): string =>
    `<tr>${cells.map((cell) => `<${tag} style="text-align:left">${escapeMarkup(cell)}</${tag}>`).join("")}</tr>`;
  const blocks = tables.map((table) => {
    const { rows, footer } = shownRows(table, maxRows);
    const body = rows.map((row) => line("td", row)).join("");
    return `${paragraph(table.caption)}<table><thead>${
      line("th", table.columns)
    }</thead><tbody>${body}</tbody></table>` +
      paragraph(footer);
  });
  return `<div><p><strong>${escapeMarkup(title)}</strong></p>${notes.map(paragraph).join("")}${blocks.join("")}</div>`;
}

/** A result that shows itself: as HTML in a notebook, and as text in the console of Deno or Node. */
export abstract class Displayable {
  /** What to show. */
  abstract view(): View;

  /** The result as plain text. */
  toString(): string {
    return viewToText(this.view());
  }
}

// Attached here because declaration files cannot name computed symbol keys.
Object.defineProperties(Displayable.prototype, {
  [Symbol.for("Jupyter.display")]: {
    value(this: Displayable): MimeBundle {
      return { "text/html": viewToHtml(this.view()), "text/plain": this.toString() };
    },
  },
  ...Object.fromEntries(["Deno.customInspect", "nodejs.util.inspect.custom"].map((key) => [Symbol.for(key), {
    value(this: Displayable): string {
      return this.toString();
    },
  }])),
});
