import assert from "node:assert/strict";
import { PolymodeError } from "../../../lib/support/errors.ts";
import { evaluateConstant } from "../../../lib/maths/expr/constant.ts";
import { formatFormula } from "../../../lib/maths/expr/format.ts";
import { parseFormula } from "../../../lib/maths/expr/parse.ts";
import { parseHysdel, toHysdel } from "../../../lib/discrete/hysdel/mod.ts";
import { readCsv } from "../../../lib/support/text/csv.ts";
import { seeded } from "../../random.ts";
import { CAR, system } from "../../discrete/hysdel/sources.ts";
import { unicodeEncodings } from "./encodings.ts";

const STRANGERS = [
  ..."(){}[];,.^*/-+~!&|?:=<>\"'#%\n\t\0\ufeff\ud800−é0",
  ..."1e308 1e-4999 9^9^9 /* */ -> <- <= IF REAL BOOL TRUE FOR __proto__ constructor sep= NaN".split(" "),
];

/** A few edits to the words of a text, and now and then damage to its bytes. */
function mutate(text, random, allowBytes) {
  const below = (count) => Math.floor(random() * count), pick = (items) => items[below(items.length)];
  const words = text.match(/\w+|\s+|[^]/g);
  for (let edits = 1 + below(3); edits > 0; edits--) {
    words.splice(below(words.length), pick([0, 1, 1, 3]), ...pick([[], [pick(words)], [pick(STRANGERS)]]));
  }
  if (!allowBytes || random() < 0.9) return words.join("");
  const [, bytes] = pick(unicodeEncodings(words.join("")));
  bytes[below(bytes.length)] = below(256);
  return bytes.subarray(0, bytes.length - below(3));
}

/** Some mutants must be read and some refused, and only our own errors may come out. */
function fuzz(read, samples, count, allowBytes = true) {
  const random = seeded(8);
  let refused = 0;
  for (let i = 0; i < count; i++) {
    const mutant = mutate(samples[i % samples.length], random, allowBytes);
    try {
      read(mutant);
    } catch (error) {
      if (!(error instanceof PolymodeError)) throw new Error(`On ${JSON.stringify(mutant)}`, { cause: error });
      refused++;
    }
  }
  assert.ok(refused > 0 && refused < count);
}

Deno.test("only typed errors come out of mutated HYSDEL", () => {
  const small = system(
    `AUX { REAL z [0, 1], w; BOOL d, e; } AD { d = x - p <= 0 [-1, 1, 1e-6]; } LOGIC { e = ~d | (a -> b) <-> c; }
     DA { z = {IF e THEN x/p ELSE -w}; } LINEAR { w = z/2 + (REAL a); } CONTINUOUS { x = z; } MUST { u >= -p; }`,
    "PARAMETER { REAL p = sqrt(2)^3; BOOL f = TRUE; }",
  );
  fuzz((text) => toHysdel(parseHysdel(text), { bigM: 1 }), [small, small, small, CAR], 1200);
});

Deno.test("only typed errors come out of mutated CSV", () => {
  const samples = [
    'Title\nu,"a,b"\n-1.5,true\n\n2e3,false\n',
    "sep=;\nu;v\n1.234,5;0,5\n",
    "u\n0,5\n1\n",
    "u\tv\n1\t2",
  ];
  fuzz((text) => readCsv(text), samples, 1000);
  fuzz((text) => readCsv(text, { columns: ["U"], allowEmpty: true }), samples, 500);
});

Deno.test("only typed errors come out of mutated formulas", () => {
  const samples = [
    "0 <= 2*(1 - pi)/3 < 4 & !true -> 1 != 2 <-> false",
    "min(2^-3, sqrt(1.21)) > 1e-3 ? abs(-1) : log(2)",
  ];
  const read = (text) => evaluateConstant(parseFormula(formatFormula(parseFormula(text))), new Map(), {});
  fuzz(read, samples, 2000, false);
});
