// Texts are laid out for the metrics of Helvetica and Times. A machine without such a font, like a bare Linux, shows a
// wider one, and legends would collide. So each text states its length, and the browser fits it into that.

import { escapeSvg, type Font, FONT_SIZE, plainWidth, px } from "../text.ts";
import { inherited, type Leaf, replaceLeaves } from "./markup.ts";

/** A text of fewer pixels gains too few to matter. */
const SHORTEST = 30;
/** Scripts such as Arabic and Thai, whose widths we cannot estimate. */
const UNMEASURED = /[\u0530-\u1dff]/;
const LENGTH = / textLength="[^"]*" lengthAdjust="\w+"/g;

/** The size and weight of a text. */
export function typeOf(leaf: Leaf): { size: number; isBold: boolean } {
  const size = parseFloat(inherited(leaf, "font-size") ?? `${FONT_SIZE}`);
  return { size, isBold: inherited(leaf, "font-weight") === "bold" };
}

/** Some markup for a renderer that brings its own fonts. */
export function withoutTextLengths(markup: string): string {
  return markup.replace(LENGTH, "");
}

/** Some markup whose texts keep their lengths in any font. */
export function withTextLengths(markup: string, font: Font): string {
  return replaceLeaves(markup, (leaf) => {
    if (leaf.name !== "text" || inherited(leaf, "font-family") || inherited(leaf, "style")) return undefined;
    const { size, isBold } = typeOf(leaf);
    const length = plainWidth(leaf.text.trim().replace(/ +/g, " "), size, isBold, font);
    if (!(length >= SHORTEST) || UNMEASURED.test(leaf.text)) return undefined;
    const list = Object.entries(leaf.attributes).map(([key, value]) => ` ${key}="${value}"`).join("");
    return `<text${list} textLength="${px(length)}" lengthAdjust="spacingAndGlyphs">${escapeSvg(leaf.text)}</text>`;
  });
}
