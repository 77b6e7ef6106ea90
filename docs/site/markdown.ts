// Markdown as HTML, with GitHub's anchors, coloured code and typeset maths.

import hljs from "npm:highlight.js@11.11.1";
import { Marked, type TokenizerAndRendererExtension } from "npm:marked@18.4.2";
import { texToSvg } from "../../lib/plot/canvas/finish/mathjax.ts";
import { escapeMarkup } from "../../lib/support/display/view.ts";

/** A block of code, coloured if its language is known. */
export function codeBlock(code: string, language = ""): string {
  const markup = hljs.getLanguage(language) ? hljs.highlight(code, { language }).value : escapeMarkup(code);
  return `<pre><code>${markup}</code></pre>\n`;
}

const maths: TokenizerAndRendererExtension = {
  name: "maths",
  level: "inline",
  start: (source) => source.indexOf("$"),
  tokenizer(source) {
    const found = /^\$\$([^$]+)\$\$|^\$(?![\s),/])([^$`]*[^\s$`(])\$(?!\d)/.exec(source);
    return found
      ? { type: "maths", raw: found[0], tex: found[1] ?? found[2], isDisplay: Boolean(found[1]) }
      : undefined;
  },
  renderer: ({ tex, isDisplay }) =>
    `<span class="${isDisplay ? "display" : "maths"}">${texToSvg(tex, isDisplay)}</span>`,
};

const marked = new Marked({
  extensions: [maths],
  renderer: {
    code: ({ text, lang = "" }) => codeBlock(text, lang.split(" ")[0]),
    heading({ tokens, depth, text }) {
      const anchor = text.toLowerCase().replace(/[^\p{L}\p{N} _-]/gu, "").replaceAll(" ", "-");
      return `<h${depth} id="${anchor}">${this.parser.parseInline(tokens)}</h${depth}>\n`;
    },
  },
});

/** The HTML of some Markdown. */
export function toHtml(markdown: string): string {
  return marked.parse(markdown, { async: false });
}

/** The first headline of some Markdown, as plain text. */
export function titleOf(markdown: string): string {
  return /^# (.*)/m.exec(markdown)?.[1].replaceAll("`", "") ?? "";
}

/** The names, with those that some Markdown links to first, in the order of its links. `ending` follows each name. */
export function inLinkOrder(names: readonly string[], markdown: string, ending: string): string[] {
  const place = (name: string): number => markdown.search(new RegExp(`[(/]${name}\\${ending}[)#]`)) >>> 0;
  return names.toSorted((a, b) => place(a) - place(b));
}
