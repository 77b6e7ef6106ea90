// What only a real browser can show. Run by `deno task browser`, and not with the other tests. It needs Chromium, and
// the Jupyter Notebook 6 of Debian. Its packages have a lock file of their own, since Deno fetches all of deno.lock for
// every user of a clone.
import assert from "node:assert/strict";
import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import cascade from "../../data/example_4_8.ts";
import feedback from "../../data/example_4_10.ts";
import { dha, plotHeatMap, plotPartition, pwaReport, toPwa } from "../../mod.ts";
import { codeCells, pathOf, readNotebook } from "../../notebooks/tools/notebook.ts";
import { browserTest, pointAt, withJupyter } from "./support.ts";

/** The title of the element under the mouse, which the browser shows as its tooltip. */
const hoveredTitle = (page) => page.$eval("path:hover > title", (title) => title.textContent);

browserTest(
  "a notebook opened the README's way shows its figures, and a region has a tooltip",
  async (page, folder) => {
    const outputs = codeCells(readNotebook(pathOf("example_4_8"))).flatMap((cell) => cell.outputs);
    const figures = outputs.filter(({ data }) => data?.["image/svg+xml"]).length;
    await withJupyter(folder, ["open"], async (address) => {
      await page.goto(address("example_4_8.ipynb"));
      await page.waitForFunction(() => globalThis.Jupyter?.notebook?._fully_loaded);
      const widths = await page.$$eval(".output_svg svg", (all) => all.map((svg) => svg.getBoundingClientRect().width));
      assert.ok(figures > 0);
      assert.equal(widths.filter((width) => width > 100).length, figures);
      await pointAt(page, await page.$('[aria-label="tooltips"] path'));
      assert.match(await hoveredTitle(page), /^region: 1\nmarking: -+\n[^]*where: /);
    });
  },
);

browserTest(
  "one step gives a working notebook beside a package.json, and keeps the user's kernel",
  async (page, folder) => {
    const kernel = join(folder, "data/kernels/deno/kernel.json");
    const theirs = JSON.stringify({ argv: ["false"], display_name: "Mine", language: "typescript" });
    mkdirSync(join(kernel, ".."), { recursive: true });
    writeFileSync(kernel, theirs);
    writeFileSync(join(folder, "package.json"), "{}");
    await withJupyter(folder, ["new", "my work"], async (address) => {
      await page.goto(address("start.ipynb"));
      await page.waitForFunction(() => globalThis.Jupyter?.notebook?.kernel?.info_reply?.language_info);
      await page.evaluate(() => Jupyter.notebook.execute_all_cells());
      const shown = await page.waitForSelector(".output_svg svg, .output_error");
      assert.match(await shown.evaluate((node) => node.textContent), /room: 2 regions/);
    });
    assert.ok(existsSync(join(folder, "my work/start.ipynb")));
    assert.equal(readFileSync(kernel, "utf8"), theirs);
  },
);

/** The browser builds of the versions of Vega that JupyterLab has. Importing a manifest fetches its package. */
async function vegaScripts() {
  const manifests = await Promise.all([
    import("npm:vega@5.24.0/package.json", { with: { type: "json" } }),
    import("npm:vega-lite@5.6.1/package.json", { with: { type: "json" } }),
    import("npm:vega-tooltip@0.30.1/package.json", { with: { type: "json" } }),
  ]);
  return manifests.map(({ default: { name, version } }) =>
    readFileSync(new URL(import.meta.resolve(`npm:${name}@${version}/build/${name}.min.js`)), "utf8")
  );
}

browserTest(
  "in Vega, as in JupyterLab, a tooltip appears in the middle of each region of the same picture",
  async (page) => {
    await page.setContent('<div id="view"></div>');
    for (const content of await vegaScripts()) await page.addScriptTag({ content });
    const pwa = toPwa(cascade);
    // Points of Example 4.8, as (x1, u1), in the order of their regions.
    const middles = [[2, 1.5], [2, 5], [5, 1], [6.5, 4.5], [9, 3.5]];
    for (const figure of [await plotPartition(pwa, { tooltips: true, fontSize: 11 }), await plotHeatMap(pwa)]) {
      // The SVG itself tells where the frame lies, and what the picture must look like.
      await page.$eval("#view", (view, svg) => view.innerHTML = svg, figure.svg);
      const frame = await page.$eval('[aria-label="frame"]', (rect) => rect.getBoundingClientRect().toJSON());
      await page.evaluate(async (spec) => {
        const view = new vega.View(vega.parse(vegaLite.compile(spec).spec), { container: "#view", hover: true });
        await view.tooltip(new vegaTooltip.Handler().call).runAsync();
      }, figure.vegaLite);
      await page.waitForFunction(
        async (svg) => {
          const [shown, wanted] = [document.querySelector("#view canvas"), new Image()];
          wanted.src = `data:image/svg+xml,${encodeURIComponent(svg)}`;
          await wanted.decode();
          const copy = Object.assign(document.createElement("canvas"), { width: shown.width, height: shown.height });
          copy.getContext("2d").drawImage(wanted, 0, 0);
          const [a, b] = [shown, copy].map((it) =>
            it.getContext("2d").getImageData(0, 0, it.width - 2, it.height - 2).data
          );
          return a.filter((level, i) => Math.abs(level - b[i]) > 128).length < a.length / 10_000;
        },
        { polling: 200, timeout: 30_000 },
        figure.svg,
      );
      for (const [i, [x, u]] of middles.entries()) {
        await page.mouse.move(frame.x + frame.width * x / 10, frame.y + frame.height * (1 - u / 7), { steps: 2 });
        const text = await page.$eval("#vg-tooltip-element.visible", (tip) => tip.innerText);
        assert.match(text, new RegExp(`^region:?\\s+${i + 1}\\b[^]*y2 = `));
      }
      await page.mouse.move(0, 0);
    }
  },
);

browserTest(
  "the report's sliders move the slice, and pointing shows a region and picks out its row",
  async (page, folder) => {
    // The plane x + y + z = 15 cuts a corner of area 12.5 off the square at z = 0, and all but that at z = 10.
    const model = dha("cut").state("x", [0, 10]).state("y", [0, 10]).input("z", [0, 10])
      .mode("x + y + z < 15", { x: "x", y: "y" }, "low").mode("x + y + z >= 15", { x: "0.5*x", y: "0" }, "high")
      .build();
    const file = join(folder, "report.html");
    writeFileSync(file, await pwaReport(toPwa(model)));
    const [requests, errors] = [[], []];
    page.on("request", (request) => requests.push(request.url())).on("pageerror", (error) => errors.push(error));
    await page.goto(pathToFileURL(file).href);
    const high = await page.$$eval(
      "#regions tbody tr",
      (rows) => rows.findIndex((it) => /high/.test(it.innerText)) + 1,
    );
    const percentOfHigh = () =>
      page.$$eval("#slice polygon", (areas, high) => {
        const sizes = areas.map(({ points }) => [...points]).map((corners) =>
          corners.reduce((sum, { x, y }, i) => sum + x * corners.at(i - 1).y - y * corners.at(i - 1).x, 0)
        );
        return Math.round(1000 * sizes[high - 1] / (sizes[0] + sizes[1])) / 10;
      }, high);
    const slider = await page.$("#controls [type=range]");
    await slider.press("Home");
    assert.equal(await percentOfHigh(), 12.5);
    await pointAt(page, slider, 0.03);
    await page.mouse.down();
    await pointAt(page, slider, 1.2);
    await page.mouse.up();
    assert.equal(await percentOfHigh(), 87.5);

    for (const selector of [`#slice [data-region="${high}"]`, `#partition [data-region="${high}"]`]) {
      await pointAt(page, await page.$(selector), 0.7, 0.3);
      const tip = await page.$eval("[role=tooltip]:not([hidden])", (it) => it.innerText);
      assert.match(tip, /marking\s+[+−][^]*x \+ y \+ z ≥ 15[^]*x\+ = 0\.5·x/);
      assert.deepEqual(await page.$$eval("tr.picked", (rows) => rows.map((row) => row.cells[0].innerText)), [
        `${high}`,
      ]);
    }
    await page.select("#controls select", "z");
    assert.equal(await page.$eval("#controls [type=range]", (it) => it.parentNode.innerText.trim()), "x");
    assert.deepEqual([requests.length, errors], [1, []]);
  },
);

browserTest("texts keep their places in a wider font, and regions that overlap are all picked", async (page) => {
  await page.setContent(
    (await plotPartition(toPwa(cascade))).svg.replace(/font-family="[^"]*"/, 'font-family="monospace"'),
  );
  const [whole, ...texts] = await page.$$eval(
    'svg, [aria-label="legend"] text, [aria-label="key"] text',
    (all) => all.map((node) => node.getBoundingClientRect().toJSON()),
  );
  for (const { left, right, top } of texts) {
    assert.ok(right <= whole.right);
    assert.ok(!texts.some((other) => other.top === top && left < other.left && other.left < right));
  }
  await page.setContent(await pwaReport(toPwa(feedback)));
  await pointAt(page, await page.waitForSelector('#slice [data-region="1"]'));
  assert.deepEqual(await page.$$eval("tr.picked", (rows) => rows.map((row) => row.cells[0].innerText)), ["1", "2"]);
});
