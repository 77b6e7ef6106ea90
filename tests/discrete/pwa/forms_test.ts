import assert from "node:assert/strict";
import { FormTable } from "../../../lib/discrete/pwa/forms/form_table.ts";
import { Ranges } from "../../../lib/discrete/pwa/forms/ranges.ts";
import { Combination } from "../../../lib/discrete/pwa/forms/rules.ts";
import { ExactCell } from "../../../lib/maths/geometry/kernel/exact_cell.ts";
import { Rational } from "../../../lib/maths/numeric/rational.ts";
import { countRegions, dha } from "../../../mod.ts";
import { seeded } from "../../random.ts";

const WIDTH = 3;
const WEIGHTS = ["1", "-1", "0.1", "-0.3", "3", "1/3", "1.000000000001", "-0.9999999999999999", "1e-200", "-1e200"];

/** The exact value of a double. */
function binary(value) {
  let shift = 0n;
  for (; !Number.isInteger(value); shift += 16n) value *= 2 ** 16;
  return Rational.of(BigInt(value), 1n << shift);
}

/** Forms that cancel, nearly cancel and leave the range of doubles, each with its coefficients worked out in fractions. */
function randomForms(random, count, solves) {
  const pick = (items) => items[Math.floor(random() * items.length)];
  const table = new FormTable(0);
  const unit = (j) => Array(WIDTH + 1).fill(Rational.ZERO).with(j, Rational.ONE);
  const made = Array.from({ length: WIDTH }, (_, j) => ({ form: table.coordinate(j), row: unit(j + 1) }));
  while (made.length < count) {
    const args = [pick(made), pick(made)].slice(random() < 0.4 ? 1 : 0);
    const [first, second] = args;
    const last = first.row.findLastIndex(({ sign }) => sign !== 0);
    if (solves && last > 0 && last === second?.row.findLastIndex(({ sign }) => sign !== 0) && random() < 0.5) {
      const row = first.row.map((entry, j) => entry.sub(second.row[j].mul(first.row[last]).div(second.row[last])));
      made.push({ form: table.substitute(first.form, second.form), row });
      continue;
    }
    const weights = [random() < 0.5 ? "0" : pick(WEIGHTS), ...args.map(() => pick(WEIGHTS))].map((it) =>
      Rational.from(it)
    );
    const formula = { signals: [...args.keys()], rule: new Combination(weights) };
    const row = unit(0).map((one, j) =>
      args.reduce((sum, arg, i) => sum.add(arg.row[j].mul(weights[i + 1])), one.mul(weights[0]))
    );
    made.push({ form: table.evaluate(formula, args.map(({ form }) => form)), row });
  }
  return made;
}

Deno.test("the doubles of a form are within their error bounds, its zeros are true, and its exact row is right", () => {
  for (let seed = 0; seed < 60; seed++) {
    for (const { form, row } of randomForms(seeded(seed), 14, true)) {
      row.forEach((wanted, j) => {
        const [value = 0, error = 0] = form.entries.slice(2 * j);
        assert.equal(value === 0, wanted.sign === 0, `seed ${seed}`);
        assert.ok(Number.isNaN(value) || binary(value).sub(wanted).abs().compare(binary(error)) <= 0, `seed ${seed}`);
      });
      assert.ok(row.every((wanted, j) => form.exact.coefficient(j).equals(wanted)), `seed ${seed}`);
    }
  }
});

Deno.test("what the ranges of forms imply holds by the BigInt simplex method", () => {
  let implied = 0;
  for (let seed = 0; seed < 60; seed++) {
    const random = seeded(seed);
    const ranges = new Ranges();
    let cell = ExactCell.wholeSpace(WIDTH);
    randomForms(random, 12, false).forEach(({ form }, depth) => {
      const side = form.side(random() < 0.5);
      for (const face of [side, side.complement].filter((face) => ranges.imply(face))) {
        assert.equal(cell.intersect([face.complement.exact]), undefined, `seed ${seed}`);
        implied++;
      }
      const face = random() < 0.5 ? side : side.complement;
      const narrower = cell.intersect([face.exact]);
      if (narrower) ranges.note(face, depth);
      cell = narrower ?? cell;
    });
  }
  assert.ok(implied > 50);
});

Deno.test("thresholds that differ by less than a double can tell still bound a region", () => {
  const model = (offset) =>
    dha("m").input("u", [-1, 1]).input("v", [-1, 1]).aux("z", "0.1*u + 0.2*v").aux("w", "3*z")
      .event("a", "w >= 0.15").event("b", `0.3*u + 0.6*v <= 0.15 + ${offset}`).build();
  assert.deepEqual(Object.values(countRegions(model("0"))), [2n, 1n, 0n]);
  assert.deepEqual(Object.values(countRegions(model("1e-40"))), [3n, 0n, 0n]);
  assert.deepEqual(Object.values(countRegions(model("-1e-40"))), [3n, 0n, 0n]);
});
