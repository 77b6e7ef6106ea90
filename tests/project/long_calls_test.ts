// Every long call obeys timeLimit and signal, and reports progress. Each file in long_calls/ exports LONG, which starts
// each call on work that is far too large to finish, and QUICK, the public functions that need no limits.
import assert from "node:assert/strict";
import * as polymode from "../../mod.ts";
import { filesIn, ROOT } from "./support.ts";

const TABLES = await Promise.all(filesIn("tests/project/long_calls", ".ts").map((path) => import(new URL(path, ROOT))));
const LONG = TABLES.flatMap((table) => Object.entries(table.LONG));
const TIME_LIMIT = 0.25;
const LATENESS_ALLOWED = 0.1;

/** Runs a call under a clock that gains a millisecond whenever it is read. Gives its result or error, and the time. */
async function underFakeClock(call) {
  let milliseconds = 0;
  performance.now = () => milliseconds++;
  try {
    const outcome = await Promise.resolve().then(call).then((result) => ({ result }), (error) => ({ error }));
    return { ...outcome, seconds: milliseconds / 1000 };
  } finally {
    delete performance.now;
  }
}

/** A call stops by throwing, or with a result that keeps what it has and says why. */
function causeOf({ result, error }, signal) {
  if (error instanceof polymode.LimitError && error.limit === "timeLimit") return "time-limit";
  if (error !== undefined && error === signal?.reason) return "aborted";
  if (error !== undefined) throw error;
  return result?.stop?.cause ?? result?.interruption;
}

for (const [name, prepare] of LONG) {
  Deno.test(`${name} reports progress, and stops at its time limit or when aborted`, async () => {
    const call = await prepare();
    const reports = [];
    const timed = await underFakeClock(() => call({ timeLimit: TIME_LIMIT, onProgress: (it) => reports.push(it) }));
    assert.equal(causeOf(timed), "time-limit");
    assert.ok(timed.seconds <= TIME_LIMIT + LATENESS_ALLOWED, `it stopped after ${timed.seconds} s`);
    assert.ok(reports.length > 0 && reports.every(({ seconds }) => seconds >= 0));

    const controller = new AbortController();
    const { signal } = controller;
    const aborted = await underFakeClock(() => call({ signal, onProgress: () => controller.abort() }));
    assert.equal(causeOf(aborted, signal), "aborted");
    assert.equal(causeOf(await underFakeClock(() => call({ signal })), signal), "aborted");
  });
}

Deno.test("every public function is listed as long or as quick, so that a new one cannot forget its limits", () => {
  const listed = new Set(
    [...LONG.map(([name]) => name), ...TABLES.flatMap(({ QUICK }) => QUICK)].flatMap((name) => name.match(/\w+/)),
  );
  const functions = Object.keys(polymode).filter((name) => /^[a-z]/.test(name));
  assert.deepEqual(functions.filter((name) => !listed.has(name)), []);
});
