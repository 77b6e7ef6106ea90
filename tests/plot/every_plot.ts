// Every figure of the gallery takes the common options and can be printed. Too slow for the suite, so CI runs it apart:
//   deno test -A --no-check tests/plot/every_plot.ts
import assert from "node:assert/strict";
import { runBlock } from "../../docs/site/gallery.ts";
import { read } from "../project/support.ts";
import { elementsOf } from "./support.ts";

const STYLE = { preset: ["column", "greyscale"], title: "$\\theta$" };
const ON_AXES = { xLabel: "$\\xi$", marks: (Plot) => Plot.frame({ ariaLabel: "own mark" }) };

/** Calls a plot with each option that it does not refuse for want of axes. */
globalThis.styled = (plot) => async (subject, options) => {
  const figure = await plot(subject, { ...options, ...STYLE });
  for (const [key, value] of plot.name === "panels" ? [] : Object.entries(ON_AXES)) {
    if (plot.name === "plotChart" && key === "marks") continue;
    const outcome = await plot(subject, { ...options, ...STYLE, [key]: value }).catch((error) => error);
    if (outcome instanceof Error) {
      assert.match(outcome.message, /takes no/);
      assert.doesNotMatch(figure.svg, /aria-label="frame"/, `it has axes, but refuses ${key}`);
    } else {assert.ok(
        elementsOf(outcome.svg).some(({ group }) => group === (key === "marks" ? "own mark" : "\\xi")),
        key,
      );}
  }
  return figure;
};

for (const [, title, code] of read("docs/site/gallery.md").matchAll(/^### (.*)[^]*?^```ts ignore\n([^]*?)^```/gm)) {
  Deno.test(title, async () => {
    const figure = await runBlock(code.replace(/\nawait (\w+)\(/, "\nawait styled($1)("));
    assert.ok(figure.width <= 336);
    assert.match(figure.svg, /aria-label="\\theta"/);
    assert.deepEqual(figure.svg.match(/(fill|stroke|color)="(#(?!fff"|000"|(..)\3\3)|rgb)[^"]*"/g), null);
    assert.ok((await figure.toPdf()).length > 1000);
    if (Deno.env.get("FIGURES")) await figure.save(`${Deno.env.get("FIGURES")}/${title}.png`, { dpi: 96 });
  });
}
