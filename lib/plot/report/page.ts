import { escapeMarkup } from "../../support/display/view.ts";
import { COLORS, FAINT, INK, MUTED, tint } from "../canvas/palette.ts";
import { FONT_FAMILIES } from "../canvas/text.ts";

const STYLE = `
body { font: 15px/1.5 ${FONT_FAMILIES.sans}; color: ${INK}; background: #fff }
body { max-width: 66rem; margin: 2rem auto; padding: 0 1.25rem }
h1 { font-size: 1.7rem; margin: 0 0 1rem; overflow-wrap: anywhere }
h2 { font-size: 1.2rem; margin: 2.2rem 0 .8rem; padding-bottom: .25rem; border-bottom: 1px solid ${FAINT} }
h3 { font-size: 1rem; margin: 1.4rem 0 .3rem }
p { margin: .4rem 0 }
a { color: ${COLORS.blue} }
figure { margin: .6rem 0 .6rem -12px }
svg { max-width: 100%; height: auto }
table { border-collapse: collapse; font-size: .85rem; min-width: 50% }
th, td { text-align: left; vertical-align: top; white-space: pre-line }
th, td { padding: .3rem .7rem; border-bottom: 1px solid ${FAINT} }
th { border-bottom-color: ${INK}; white-space: nowrap }
.scroll { overflow-x: auto }
.note { color: ${MUTED}; font-size: .9rem }
.item { display: inline-block }
.counts { display: flex; flex-wrap: wrap; gap: .6rem; margin: 1rem 0 }
.counts div { display: flex; flex-direction: column-reverse }
.counts div { border: 1px solid ${FAINT}; border-radius: 6px; padding: .5rem 1rem }
.counts dd { margin: 0; font-size: 1.5rem; font-weight: bold; overflow-wrap: anywhere }
.counts dt { color: ${MUTED}; font-size: .85rem }
.verdict { padding: .6rem 1rem; border-left: 4px solid ${COLORS.green}; background: ${tint(COLORS.green, 0.1)} }
.verdict.bad { border-color: ${COLORS.vermilion}; background: ${tint(COLORS.vermilion, 0.1)} }
#regions .scroll { max-height: 20rem; overflow-y: auto; position: relative }
#regions th { position: sticky; top: 0; background: #fff }
#explorer:not([hidden]) { display: flex; flex-wrap: wrap; gap: 1rem; align-items: start }
#slice { flex: 0 1 630px }
#slice text { pointer-events: none }
#slice polygon { fill-opacity: .85; pointer-events: fill }
#controls { flex: 1 1 18rem; display: grid; gap: .4rem; font-size: .85rem; max-height: 26rem; overflow-y: auto }
#controls label { display: grid; grid-template-columns: 7rem 1fr 6rem; gap: .4rem; align-items: center }
#controls input, #controls select { min-width: 0; width: 100%; box-sizing: border-box; margin: 0 }
#controls select { grid-column: span 2 }
svg .picked { stroke: ${INK}; stroke-width: 3 }
tr.picked { background: ${tint(COLORS.yellow, 0.5)} }
[role=tooltip]:not([hidden]) { position: fixed; display: grid; grid-template-columns: auto auto; gap: .1rem .7rem }
[role=tooltip] { padding: .5rem .7rem; background: #fff; border: 1px solid ${MUTED}; border-radius: 4px }
[role=tooltip] { font-size: .8rem; white-space: pre-line; pointer-events: none; width: max-content; max-width: 36rem }
@media print { #regions .scroll { max-height: none } #controls { display: none } }
@media print { figure, tr { break-inside: avoid } h2 { break-after: avoid } }`;

/** A whole HTML page that loads nothing else. The title is text, the body markup. */
export function htmlPage(title: string, body: string): string {
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${escapeMarkup(title)}</title>
<style>${STYLE}
</style>
</head>
<body>
<h1>${escapeMarkup(title)}</h1>
${body}
</body>
</html>
`;
}

/** A paragraph of plain text, of a class that the style sheet knows. */
export function paragraph(text: string, kind = "note"): string {
  return `<p class="${kind}">${escapeMarkup(text)}</p>`;
}

/** A heading over some markup, or nothing if all of that is empty. */
export function section(title: string, ...parts: string[]): string {
  return parts.some(Boolean) ? [`<h2>${title}</h2>`, ...parts.filter(Boolean)].join("\n") : "";
}

/** A table of plain text, without the columns that are empty throughout. */
export function table(
  columns: readonly string[],
  rows: readonly (readonly string[])[],
  total: number | bigint = rows.length,
): string {
  if (rows.length === 0) return "";
  const line = (tag: string, cells: readonly string[]): string =>
    cells.map((cell, j) => rows.some((row) => row[j]) ? `<${tag}>${escapeMarkup(cell)}</${tag}>` : "").join("");
  const body = rows.map((row) => `<tr>${line("td", row)}</tr>`).join("\n");
  const note = total > rows.length
    ? paragraph(`These are the first ${rows.length} of ${total.toLocaleString("en-US")}.`)
    : "";
  return `<div class="scroll"><table><thead><tr>${
    line("th", columns)
  }</tr></thead><tbody>\n${body}\n</tbody></table></div>${note}`;
}
