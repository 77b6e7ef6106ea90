// TeX as outlines, by MathJax. This module is loaded when a figure first holds maths.

import { MathJaxTexFont } from "npm:@mathjax/mathjax-tex-font@4.1.3/js/svg.js";
import { liteAdaptor } from "npm:@mathjax/src@4.1.3/js/adaptors/liteAdaptor.js";
import { HTMLDocument } from "npm:@mathjax/src@4.1.3/js/handlers/html/HTMLDocument.js";
import { TeX } from "npm:@mathjax/src@4.1.3/js/input/tex.js";
import "npm:@mathjax/src@4.1.3/js/input/tex/ams/AmsConfiguration.js";
import "npm:@mathjax/src@4.1.3/js/input/tex/boldsymbol/BoldsymbolConfiguration.js";
import "npm:@mathjax/src@4.1.3/js/input/tex/configmacros/ConfigMacrosConfiguration.js";
import "npm:@mathjax/src@4.1.3/js/input/tex/mathtools/MathtoolsConfiguration.js";
import { SVG } from "npm:@mathjax/src@4.1.3/js/output/svg.js";
import { InputError } from "../../../support/errors.ts";
import { BACKSLASH_HINT } from "../text.ts";

const adaptor = liteAdaptor();

function refuse(input: { latex: string }, error: { message: string }): never {
  throw new InputError(`The maths $${input.latex}$ cannot be typeset: ${error.message}`, { hint: BACKSLASH_HINT });
}

const page = new HTMLDocument(adaptor.parse(""), adaptor, {
  InputJax: new TeX({
    packages: ["base", "ams", "boldsymbol", "configmacros", "mathtools"],
    macros: { bm: "\\boldsymbol" },
    formatError: refuse,
  }),
  OutputJax: new SVG({ fontData: MathJaxTexFont, fontCache: "none", linebreaks: { inline: false } }),
});

/** A formula as an `<svg>` whose view box is in thousandths of an em, with the baseline at 0. */
export function texToSvg(tex: string, display = false): string {
  // Such as the tab that "\theta" starts with, if its backslash is not doubled.
  if (/[\t\v\f\b]/.test(tex)) refuse({ latex: tex }, { message: "it holds a control character" });
  const markup = adaptor.serializeXML(adaptor.firstChild(page.convert(tex, { display }) as never) as never);
  return markup.replace(/ data-[\w-]+="[^"]*"/g, "");
}
