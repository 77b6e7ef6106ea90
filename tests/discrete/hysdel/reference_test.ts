import assert from "node:assert/strict";
import { ModelError } from "../../../lib/support/errors.ts";
import { parseHysdel, toHysdel } from "../../../lib/discrete/hysdel/mod.ts";
import { assertSamples, readJson, referenceModels, referenceTest } from "./shared_cases.ts";

referenceTest("real models step as the compiler's do, before and after toHysdel", () => {
  for (const reference of referenceModels()) {
    assertSamples(reference.model, reference);
    const copy = parseHysdel(toHysdel(reference.model));
    assert.deepEqual(copy.warnings, [], reference.file);
    assertSamples(copy, reference);
  }
});

const MEANINGLESS = ["value 1/0", "value sqrt(-1)", "reversed bounds", "undefined aux"];
const SYMBOLIC = { "symbolic derived": { p: 1 }, "param list": { r: 1 } };
/** The compiler refuses these for its own reasons, and nothing in them can surprise. */
const READ_SILENTLY = ["BOM", "no bounds, AD"];

referenceTest("each source that the compiler accepts is read, and each other one is refused or gets a warning", () => {
  for (const { about, source, accepted } of readJson("syntax.json")) {
    const read = () => parseHysdel(source, { params: SYMBOLIC[about] ?? {} });
    if (MEANINGLESS.includes(about)) assert.throws(read, ModelError, about);
    else if (accepted || READ_SILENTLY.includes(about)) assert.doesNotMatch(read().warnings.join(), /refuses/, about);
    else {
      let complaint;
      try {
        complaint = read().warnings[0];
      } catch (error) {
        if (!(error instanceof ModelError)) throw error;
        complaint = error.message;
      }
      assert.match(complaint ?? "", /^line \d+, column \d+/, about);
    }
  }
});
