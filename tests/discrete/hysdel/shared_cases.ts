import assert from "node:assert/strict";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { parseHysdel } from "../../../lib/discrete/hysdel/mod.ts";

const FOLDER = new URL("../../../../shared/cases/hysdel/", import.meta.url);
const present = existsSync(FOLDER);

/** A test on other people's models, which are kept outside the project. It is skipped when they are absent. */
export function referenceTest(name, fn) {
  Deno.test({ name: present ? name : `${name} (skipped: the reference models are absent)`, ignore: !present, fn });
}

export function readJson(name) {
  return JSON.parse(readFileSync(new URL(name, FOLDER), "utf8"));
}

/** Each model, with the counts and samples that the reference tools give. */
export function referenceModels() {
  const files = readdirSync(FOLDER).filter((file) => file.endsWith(".hys"));
  assert.ok(files.length > 0);
  return files.map((file) => {
    const expected = readJson(file.replace(/hys$/, "json"));
    return {
      file,
      ...expected,
      model: parseHysdel(readFileSync(new URL(file, FOLDER)), { params: expected.params, file }),
    };
  });
}

/** Checks each sample to its stated accuracy. */
export function assertSamples(model, { file, samples }) {
  samples.forEach(({ state, input, infeasible, ...expected }, i) => {
    const where = `${file}, sample ${i}`;
    if (infeasible) return assert.throws(() => model.step({ state, input }), { name: "NoSolutionError" }, where);
    const actual = model.step({ state, input });
    for (const part of ["next", "output"]) {
      assert.deepEqual(Object.keys(actual[part]).sort(), Object.keys(expected[part]).sort(), where);
      for (const [name, value] of Object.entries(expected[part])) {
        const found = actual[part][name];
        assert.equal(typeof found, typeof value, where);
        assert.ok(
          Math.abs(found - value) <= 1e-9 * Math.max(1, Math.abs(value)),
          `${where}: ${name} is ${found}, not ${value}`,
        );
      }
    }
  });
}
