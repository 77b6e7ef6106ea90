import assert from "node:assert/strict";
import { dha } from "../../../lib/discrete/dha/mod.ts";
import { toPwa } from "../../../lib/discrete/pwa/mod.ts";

const gate = (formula) => dha("m").boolInput("a").boolInput("b").input("x").boolOutput("q").always({ q: formula });
const curve = (formula) => dha("m").input("x").output("y").always({ y: formula });

Deno.test("logic from other languages is refused with the symbol to write", () => {
  for (const formula of ["a <- b", "a<-b", "a<-x>=0", "x >= 0 <- b", "x>=0<-(a|b)"]) {
    assert.throws(() => gate(formula).build(), /"<-" is not an operator.*b -> a/);
  }
  const hints = [["a and b", '"&"'], ["not a", '"!"'], ["(a OR b)", '"|"'], ["a => b", '"->"'], ["a ^ b", '"a != b"']];
  for (const [formula, symbol] of hints) {
    assert.throws(() => gate(formula).build(), ({ message }) => message.includes(`Write ${symbol}`));
  }
  const q = (formula, x) => gate(formula).build().step({ input: { a: true, b: false, x } }).output.q;
  assert.deepEqual([q("x<-1", -2), q("x<-1", -1), q("a == !b", 0), q(1, 0)], [true, false, true, true]);
});

Deno.test("a parameter can be a switch, and guard a division", () => {
  const y = (model) => model.step({ input: { x: 6 } }).output.y;
  const switched = curve("on ? x : -x").param("on", true).build();
  assert.deepEqual([y(switched), y(switched.withParams({ on: false }))], [6, -6]);
  assert.throws(() => switched.withParams({ on: 2 }), /a truth value is needed/);
  const guarded = curve("p != 0 ? x/p : 0").param("p", 0).build();
  assert.deepEqual([y(guarded), y(guarded.withParams({ p: 3 }))], [0, 2]);
  assert.throws(() => curve("p != 0 ? z/p : 0").param("p", 0).build(), /Unknown name "z"/);
});

Deno.test("sign of a variable is 0 on a flat region", () => {
  const pwa = toPwa(curve("sign(x - 1)").build());
  assert.deepEqual([0, 1, 2].map((x) => pwa.step({ input: { x } }).output.y), [-1, 0, 1]);
  assert.deepEqual([pwa.regions.length, pwa.flatRegions.length], [2, 1]);
});

Deno.test("a convex bound trims a region and does not split it, however it is written", () => {
  for (const bound of ["abs(x) <= 1", "1 >= abs(x)", "max(x, -x) <= 1", "min(1 - x, 1 + x) >= 0"]) {
    const { regions } = toPwa(curve("x").constraint(bound).build());
    assert.deepEqual(regions.map((region) => region.describe()), ["-1 <= x <= 1"]);
  }
  assert.equal(toPwa(curve("x").constraint("abs(x) > 1").build()).regionCount, 2);
});
