import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { parseHysdel } from "../../lib/discrete/hysdel/mod.ts";
import { boxesMeet } from "../../lib/plot/canvas/planar.ts";
import { textWidth } from "../../lib/plot/canvas/text.ts";

export const car = parseHysdel(readFileSync(new URL("../../data/car.hys", import.meta.url)));

const ENTITIES = { amp: "&", lt: "<", gt: ">", quot: '"' };
const unescape = (text) =>
  text.replace(/&(?:#(\d+)|(\w+));/g, (_, code, name) => code ? String.fromCodePoint(code) : ENTITIES[name]);

/** The elements of an SVG, each with its attributes, its text, its offset and its group. Fails unless it is well-formed. */
export function elementsOf(svg) {
  const open = [{ dx: 0, dy: 0 }], all = [];
  const rest = svg.replace(
    /<(\/?)([\w:]+)((?:\s+[\w:-]+="[^"<]*")*)\s*(\/?)>([^<]*)/g,
    (_, closes, name, list, isEmpty, text) => {
      assert.doesNotMatch(list + text, /&(?!#\d+;|amp;|lt;|gt;|quot;)/);
      if (closes) return assert.equal(open.pop().name, name) ?? "";
      const attributes = Object.fromEntries(
        [...list.matchAll(/([\w:-]+)="([^"]*)"/g)].map(([, key, value]) => [key, value]),
      );
      const [, dx = 0, dy = 0] = /translate\(([^, ]+)[, ]([^)]+)\)/.exec(attributes.transform ?? "") ?? [],
        parent = open.at(-1);
      const group = attributes["aria-label"] ?? parent.group;
      all.push({
        ...attributes,
        name,
        text: unescape(text),
        group,
        dx: parent.dx + Number(dx),
        dy: parent.dy + Number(dy),
      });
      if (!isEmpty) open.push(all.at(-1));
      return "";
    },
  );
  assert.deepEqual([rest, open.length], ["", 1]);
  return all;
}

/** The texts of a figure, or of one group of it such as "labels" or "legend", with plain signs and spaces. */
export function textsOf({ svg }, group) {
  return elementsOf(svg).filter((e) => e.name === "text" && !e["aria-hidden"] && (!group || e.group === group))
    .map(({ text }) => text.replaceAll("\u2009", "").replaceAll("−", "-").replaceAll("\u00a0", " "));
}

/** Well-formed, self-contained, and with no heading, label or legend text that is clipped or touches another. */
export function assertTidy(figure) {
  assert.doesNotMatch(figure.svg, /NaN|undefined|Infinity|<script|<style|href="[^#]/);
  const own = elementsOf(figure.svg).filter((e) =>
    e.name === "text" && e["text-anchor"] && e.x && e.fill && !e.transform && !e["aria-hidden"] && !e["font-family"]
  );
  const boxes = own.map((e) => {
    const size = Number(e["font-size"]),
      width = textWidth(e.text, size, e["font-weight"] === "bold"),
      bottom = e.dy + Number(e.y);
    const left = e.dx + Number(e.x) - { start: 0, middle: width / 2, end: width }[e["text-anchor"]];
    return { left, right: left + width, top: bottom - 0.75 * size, bottom, text: e.text };
  });
  boxes.forEach((box, i) => {
    assert.ok(
      box.left >= 0 && box.top >= 0 && box.right <= figure.width && box.bottom <= figure.height,
      `${box.text} is clipped`,
    );
    for (const other of boxes.slice(0, i)) assert.ok(!boxesMeet(box, other), `${box.text} touches ${other.text}`);
  });
  return figure;
}
