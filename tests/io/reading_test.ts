import assert from "node:assert/strict";
import { ExplicitLaw } from "../../lib/control/explicit/mod.ts";
import { PolymodeError } from "../../lib/support/errors.ts";
import { readArrangement } from "../../lib/io/json/arrangement.ts";
import { Entry } from "../../lib/io/json/entry.ts";
import { parseJson } from "../../lib/io/json/parse.ts";
import { fromJson, toJson, toLatex } from "../../lib/io/mod.ts";
import { seeded } from "../random.ts";
import { unicodeEncodings } from "../support/text/encodings.ts";
import { FIXTURE_NAMES, fixtureText } from "./support.ts";

const heater = fixtureText("v1_dha");

function refuses(text, message, name = "FileFormatError") {
  assert.throws(() => fromJson(text, { file: "f.json" }), { name, message });
}

function edited(name, edit) {
  const data = JSON.parse(fixtureText(name));
  edit(data);
  return JSON.stringify(data);
}

Deno.test("a file opens in any encoding and layout, with unusual spaces and minus signs", () => {
  const text = fixtureText("v1_pwa_enumerated"), clean = toJson(fromJson(text));
  const sorted = JSON.stringify(
    JSON.parse(text),
    (_, value) => value?.constructor === Object ? Object.fromEntries(Object.entries(value).sort()) : value,
  );
  const variants = [
    text.replaceAll("\n", "\r\n"),
    text.replaceAll("  ", "\t"),
    text.replaceAll('": ', '":\u00a0'),
    sorted,
  ];
  for (const contents of [...variants, ...unicodeEncodings(text).map(([, bytes]) => bytes)]) {
    assert.equal(toJson(fromJson(contents)), clean);
  }
  const typed = fromJson(
    heater.replace('"lower": "0"', '"lower": −0.1000000000000000000001').replace("x - 12", "x – 12"),
  );
  assert.equal(String(typed.states[1].lower), "-0.1000000000000000000001");
  assert.equal(typed.step({ state: { on: true, x: 2 }, input: { u: 0 } }).output.y, 10);
});

Deno.test("a newer version and foreign files are refused", () => {
  refuses(heater.replace('"version": 1', '"version": 2, "novelty": 0'), /^f.json, version: .*newer version 2.*Update/);
  for (const text of ["{}", "[1]", "null", '"x"', '{ "format": "other" }']) refuses(text, /not a saved Polymode model/);
  refuses('{ "A": [[1]], "b": [0] }', /arrangement/);
  refuses("SYSTEM s { }", /HYSDEL/);
  refuses(" \n", /empty/);
  assert.throws(() => fromJson("model.json"), /await load/);
});

Deno.test("broken JSON is refused with its line and its path", () => {
  refuses(
    heater.replace('"role": "state"', '"role": "state", "role": "input"'),
    /^f.json:8:\d+, signals\[0\]: .*twice/,
  );
  refuses(heater.replace('"x": "keep', '"__proto__": "keep'), /selectors\[0\].modes\[0\].formulas: .*reserved/);
  refuses(heater.replace('"x + u <= 31"', '"x + u <= 31",'), /constraints: .*comma/);
  refuses(`// mine\n${heater}`, /no comments/);
  refuses(heater.replace('"kind"', "“kind”"), /straight double quotes/);
  refuses(heater + heater, /the end of the file/);
  for (let length = 1; length < heater.length - 1; length += 7) refuses(heater.slice(0, length), /^f.json:\d+:\d+/);
});

Deno.test("a fault in the contents is refused with its path", () => {
  const faults = [
    ["v1_dha", (it) => it.signals[4].formula = "abs(z)", /signals\[4\].formula, "abs\(z\)": Unknown name "z"/],
    ["v1_dha", (it) => it.signals[4].formula = "abs(", /signals\[4\].formula, "abs\(", column 5/],
    ["v1_dha", (it) => it.signals[1].uper = "3", /signals\[1\]: Unknown key "uper". Did you mean "upper"/],
    ["v1_dha", (it) => it.signals[1].lower = "31", /signals\[1\]: The bounds of "x" are reversed/],
    ["v1_dha", (it) => it.signals[2].formula = "1", /signals\[2\].formula: An input takes no formula/],
    ["v1_dha", (it) => it.signals[2].name = "__proto__", /signals\[2\].name: .*reserved/],
    ["v1_dha", (it) => delete it.params[0].value, /params\[0\].value: .*missing/],
    ["v1_dha", (it) => it.kind = "dah", /kind: Expected one of dha/],
    ["v1_pwa_loop", (it) => it.parts[0].regions[1].node = 9, /parts\[0\].regions\[1\].node: There is no node 9/],
    ["v1_pwa_loop", (it) => it.parts[0].tree[1].parent = 1, /tree\[1\].parent: There is no earlier node/],
    ["v1_pwa_loop", (it) => it.parts[0].tree[1].where = "abs(plant.x) < 1", /tree\[1\].where: .*not affine/],
    ["v1_pwa_enumerated", (it) => it.parts.pop(), /parts: No part holds c, r/],
    ["v1_pwa_loop", (it) => it.parts[0].regions.pop(), /checksum: .*damaged or edited/],
    ["v1_pwa_loop", (it) => it.model.params[0].value = "2", /checksum: .*damaged or edited/],
    ["v1_mld", (it) => it.rows[0].formula = "x - 22*hot >= 0", /checksum/],
    ["v1_automaton", (it) => it.jumps[0].to = "fyl", /jumps\[0\].to: Unknown mode "fyl". Did you mean "fly"/],
    ["v1_automaton_composition", (it) => it.wires.pop(), /Nothing feeds the input guard.level/],
    ["v1_automaton_composition", (it) => it.wires.push(it.wires[0]), /wires\[2\].to: .*fed twice/],
    ["v1_multilinear", (it) => it.equations[1].formula = "loss = x*x", /equations\[1\].formula/],
  ];
  for (const [name, edit, message] of faults) refuses(edited(name, edit), message);
});

Deno.test("deep nesting and endless numbers are refused", () => {
  refuses("[".repeat(1e6), /nests more than 100/, "LimitError");
  refuses(`[0.${"1".repeat(1e6)}]`, /longer than 20000 digits/, "LimitError");
  refuses("[1e99999999]", /exponent/, "LimitError");
  refuses(heater.replace("1/3", "(".repeat(1e4)), /params\[0\].value.*nests/, "LimitError");
  refuses(heater.replace("1/3", `0.${"1".repeat(1e6)}`), /params\[0\].value.*digits/, "LimitError");
});

Deno.test("an arrangement's decimals mean what is written, and an end of its box may be open", () => {
  const count = (text) => readArrangement(new Entry(parseJson(text), undefined)).count();
  assert.equal(count('{ "A": [[1], [1], [3]], "b": [0.1, 0.10000000000000000001, "3/10"] }'), 3);
  assert.equal(count('{ "A": [[1], [1]], "b": [−1, 1e-400], "box": [[0, null]] }'), 2);
  assert.equal(count('{ "A": [[1, 0]], "b": -1, "box": [[-Infinity, 0], ["-inf", "Inf"]] }'), 2);
  assert.throws(() => count('{ "A": [[1, 0], [1]], "b": [0, 0] }'), { name: "FileFormatError", message: /A\[1\]/ });
  assert.throws(() => count('{ "A": [[1, null]], "b": [0] }'), /A\[0\]\[1\]: Expected a finite number/);
});

const ODD_VALUES = [null, true, -1, 0, 1, 2.5, 1e9, "", "x", "pi", "t", "constructor", "a.b", "1/0", "x > 0", [], {}, [
  [],
]];

function slotsOf(value) {
  if (typeof value !== "object" || value === null) return [];
  return Object.keys(value).flatMap((key) => [[value, key], ...slotsOf(value[key])]);
}

function mutated(text, random) {
  const pick = (list) => list[Math.floor(random() * list.length)];
  if (random() < 0.25) {
    const at = Math.floor(random() * text.length);
    return text.slice(0, at) + pick([...'"\\{}[],:-0e.\0−', ""]) + text.slice(at + pick([0, 1, 1, 9]));
  }
  const data = JSON.parse(text), slots = slotsOf(data), [owner, key] = pick(slots), [other, otherKey] = pick(slots);
  const way = random();
  if (way < 0.7) owner[key] = structuredClone(way < 0.35 ? pick(ODD_VALUES) : other[otherKey]);
  else if (Array.isArray(owner)) owner.splice(key, 1, ...way < 0.85 ? [] : [owner[key], owner[key]]);
  else delete owner[key];
  return JSON.stringify(data);
}

Deno.test("mutated files give only typed errors, and a result that opens is unchanged", () => {
  const random = seeded(8), rounds = Number(Deno.env.get("FUZZ_ROUNDS") ?? 100);
  for (const name of FIXTURE_NAMES) {
    const text = fixtureText(name), clean = toJson(fromJson(text));
    for (let i = 0; i < rounds; i++) {
      const mutant = mutated(text, random);
      let model;
      try {
        model = fromJson(mutant);
      } catch (error) {
        assert.ok(error instanceof PolymodeError, `${error.stack}\n${mutant}`);
        continue;
      }
      assert.ok(String(model) && toLatex(model instanceof ExplicitLaw ? model.model : model));
      assert.ok(toJson(model) === clean || !text.includes('"checksum"'), mutant);
    }
  }
});
