// The script of a report. It runs in the reader's browser, on the data that explorer.ts writes. It slices in doubles,
// which is as exact as a screen.

import { INK } from "../canvas/palette.ts";

/** Cuts each region down to the slice and the window. */
const GEOMETRY = `
const { variables, truths, regions } = JSON.parse(document.getElementById("model").textContent);
const axes = [0, 1].map((axis) => variables.findIndex((it) => it.axis === axis)).filter((j) => j >= 0);
let booleans = truths[0].values;
const windowOf = (axis) => variables[axes[axis]]?.window ?? [0, 1];

function clip(polygon, slack) {
  return polygon.flatMap((from, i) => {
    const to = polygon[(i + 1) % polygon.length];
    const [here, there] = [slack(from), slack(to)];
    const crossing = from.map((start, k) => start + (to[k] - start) * here / (here - there));
    return [...here >= 0 ? [from] : [], ...here * there < 0 ? [crossing] : []];
  });
}

function outlineOf(region) {
  if (Object.entries(region.truths).some(([name, value]) => booleans[name] === !value)) return [];
  const [[x0, x1], [y0, y1]] = [0, 1].map(windowOf);
  return region.A.reduce((polygon, row, i) => {
    const terms = row.map((entry, j) => axes.includes(j) ? 0 : entry * variables[j].value);
    const rest = terms.reduce((sum, term) => sum - term, region.b[i]);
    const [alongX, alongY = 0] = axes.map((j) => row[j]);
    if (alongX || alongY) return clip(polygon, ([x, y]) => rest - alongX * x - alongY * y);
    const rounding = row.length * Number.EPSILON * terms.reduce((sum, term) => sum + Math.abs(term), 0);
    return (region.strict[i] ? rest > rounding : rest >= -rounding) ? polygon : [];
  }, [[x0, y0], [x1, y0], [x1, y1], [x0, y1]]);
}
`;

/** Draws the slice. */
const DRAWING = `
const [LEFT, RIGHT, TOP] = [70, 610, 8];
const BOTTOM = axes.length > 1 ? 370 : 80;
const short = (value) => String(Number(value.toPrecision(6))).replace("-", "−");

function make(parent, name, attributes = {}, text = "") {
  const isShape = name === "svg" || parent instanceof SVGElement;
  const node = isShape ? document.createElementNS("http://www.w3.org/2000/svg", name) : document.createElement(name);
  for (const [key, value] of Object.entries(attributes)) node.setAttribute(key, value);
  node.textContent = text;
  return parent.appendChild(node);
}

function toPixels(point) {
  const [across, up] = point.map((value, axis) => (value - windowOf(axis)[0]) / (windowOf(axis)[1] - windowOf(axis)[0]));
  return [LEFT + across * (RIGHT - LEFT), BOTTOM + up * (TOP - BOTTOM)];
}

function ticksIn([low, high]) {
  const power = 10 ** Math.floor(Math.log10((high - low) / 7));
  const step = power * [1, 2, 5, 10].find((factor) => factor * power >= (high - low) / 7);
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, i) => (first + i) * step);
}

function drawAxes(svg) {
  make(svg, "rect", { x: LEFT, y: TOP, width: RIGHT - LEFT, height: BOTTOM - TOP, fill: "none", stroke: "${INK}" });
  make(svg, "text", { x: (LEFT + RIGHT) / 2, y: BOTTOM + 36 }, variables[axes[0]].label);
  for (const tick of ticksIn(windowOf(0))) make(svg, "text", { x: toPixels([tick, 0])[0], y: BOTTOM + 16 }, short(tick));
  if (axes.length < 2) return;
  make(svg, "text", { transform: "translate(12," + (TOP + BOTTOM) / 2 + ") rotate(-90)" }, variables[axes[1]].label);
  for (const tick of ticksIn(windowOf(1))) {
    make(svg, "text", { x: LEFT - 5, y: toPixels([0, tick])[1] + 4, "text-anchor": "end" }, short(tick));
  }
}

function draw() {
  const holder = document.getElementById("slice");
  holder.replaceChildren();
  const svg = make(holder, "svg", { viewBox: "0 0 630 " + (BOTTOM + 44), "font-size": 12, "text-anchor": "middle" });
  const [areas, labels] = [make(svg, "g", { stroke: "${INK}", "stroke-width": 0.6 }), make(svg, "g")];
  const written = [];
  regions.forEach((region, i) => {
    const corners = outlineOf(region).map(toPixels);
    if (corners.length < 3) return;
    const area = make(areas, "polygon", { points: corners.join(" "), fill: region.color, "data-region": i + 1 });
    let [x, y] = [0, 1].map((k) => corners.reduce((sum, corner) => sum + corner[k], 0) / corners.length);
    // Regions that overlap may have one middle.
    while (written.some((at) => Math.abs(at.x - x) < at.halfWidth && Math.abs(at.y - y) < 13)) y += 14;
    const fits = (text) => [-1, 1].every((dx) => [-7, 7].every((dy) =>
      area.isPointInFill(Object.assign(svg.createSVGPoint(), { x: x + 3.6 * dx * text.length, y: y + dy }))
    ));
    const text = [i + 1 + " · D" + (region.group + 1), String(i + 1)].find(fits);
    if (!text) return;
    make(labels, "text", { x, y: y + 4 }, text);
    written.push({ x, y, halfWidth: 3.6 * text.length });
  });
  const middle = { x: (LEFT + RIGHT) / 2, y: (TOP + BOTTOM) / 2 };
  if (areas.childElementCount === 0) make(labels, "text", middle, "No region meets this slice.");
  drawAxes(svg);
}
`;

/** A choice of each axis with its window, a slider for each other variable, and a choice of the Booleans. */
const CONTROLS = `
const form = document.getElementById("controls");
form.onsubmit = (event) => event.preventDefault();

function addChoice(label, texts, chosen, choose) {
  const select = make(make(form, "label", {}, label), "select");
  for (const text of texts) make(select, "option", {}, text);
  select.selectedIndex = chosen;
  select.onchange = () => choose(select.selectedIndex);
}

function addAxis(j, axis) {
  addChoice(["across", "up"][axis], variables.map(({ label }) => label), j, (chosen) => {
    if (axes.includes(chosen)) axes[axes.indexOf(chosen)] = j;
    axes[axis] = chosen;
    drawAll();
  });
  const line = make(form, "label", {}, "from, to");
  const ends = variables[j].window.map((end) => make(line, "input", { type: "number", step: "any", value: +end.toPrecision(6) }));
  line.oninput = () => {
    const [low, high] = ends.map((input) => input.valueAsNumber);
    if (low < high) variables[j].window = [low, high];
    draw();
  };
}

function addSlider(variable) {
  const { label, value, range: [min, max] } = variable;
  const line = make(form, "label", {}, label);
  const slider = make(line, "input", { type: "range", min, max, step: "any", value });
  const field = make(line, "input", { type: "number", step: "any", value, "aria-label": label });
  line.oninput = ({ target }) => {
    if (!Number.isFinite(target.valueAsNumber)) return;
    variable.value = target === slider ? +slider.valueAsNumber.toPrecision(6) : field.valueAsNumber;
    (target === slider ? field : slider).value = variable.value;
    draw();
  };
}

function drawAll() {
  form.replaceChildren();
  axes.forEach(addAxis);
  variables.filter((_, j) => !axes.includes(j)).forEach(addSlider);
  if (truths.length > 1) {
    addChoice("Booleans", truths.map(({ label }) => label), truths.findIndex((it) => it.values === booleans), (i) => {
      booleans = truths[i].values;
      draw();
    });
  }
  draw();
}

document.getElementById("explorer").hidden = false;
drawAll();
`;

/** Ties together a region in either plot, its row and a tooltip. */
const POINTING = `
const table = document.querySelector("#regions .scroll");
const rows = [...table.querySelectorAll("tbody tr")];
const tooltip = make(document.body, "div", { role: "tooltip", hidden: "" });
rows.forEach((row, i) => row.dataset.region = i + 1);
for (const title of document.querySelectorAll('#partition [aria-label="tooltips"] title')) {
  const number = /^region: (\\d+)/.exec(title.textContent)?.[1];
  if (!number) continue;
  title.parentNode.dataset.region = number;
  title.remove();
}

let picked = "";

function pick(numbers, isOnRow) {
  if (picked === numbers.join() + isOnRow) return;
  picked = numbers.join() + isOnRow;
  for (const node of document.querySelectorAll(".picked")) node.classList.remove("picked");
  tooltip.replaceChildren();
  for (const number of numbers) {
    for (const node of document.querySelectorAll('[data-region="' + number + '"]')) node.classList.add("picked");
    for (const [heading, text] of Object.entries(regions[number - 1].fields).filter(([, text]) => text)) {
      make(tooltip, "b", {}, heading);
      make(tooltip, "span", {}, text);
    }
  }
  const row = rows[numbers[0] - 1];
  if (row && !isOnRow) table.scrollTop = row.offsetTop - (table.clientHeight - row.offsetHeight) / 2;
}

/** Every region under the pointer is picked, since an ill-posed model has some that overlap. */
function point({ clientX, clientY }) {
  const nodes = document.elementsFromPoint(clientX, clientY).flatMap((node) => node.closest("[data-region]") ?? []);
  const numbers = [...new Set(nodes.map((node) => Number(node.dataset.region)))].sort((a, b) => a - b);
  const isOnRow = rows.includes(nodes[0]);
  if (numbers.length > 0) pick(numbers, isOnRow);
  tooltip.hidden = numbers.length === 0 || isOnRow;
  const place = (at, size, room) => Math.max(0, at + 16 + size < room ? at + 16 : at - 16 - size) + "px";
  tooltip.style.left = place(clientX, tooltip.offsetWidth, innerWidth);
  tooltip.style.top = place(clientY, tooltip.offsetHeight, innerHeight);
}

for (const type of ["pointerover", "pointermove"]) document.addEventListener(type, point);
`;

/** The whole script. */
export const EXPLORER_SCRIPT: string = GEOMETRY + DRAWING + CONTROLS + POINTING;
