// The script behind `deno task bench`: runs the benchmarks of this folder in turn, each in a process of its own.
import { spawnSync } from "node:child_process";
import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { suggestName } from "../../lib/support/suggest.ts";

const FOLDER = import.meta.dirname;
const NAMES = readdirSync(FOLDER).filter((file) => file.endsWith(".ts") && file !== "main.ts")
  .map((file) => file.slice(0, -".ts".length)).sort();
const USAGE = `Usage: deno task bench [NAME...] [-- ARGUMENT...]

Runs these benchmarks, or all: ${NAMES.join(", ")}.
Each gets the options, such as --full, and whatever follows "--". Run them on idle cores.`;

const succeeds = (program, args, input) => spawnSync(program, args, { input }).status === 0;

const SCIPY = {
  packages: "python3-scipy",
  isPresent: () => succeeds(existsSync("/usr/bin/python3") ? "/usr/bin/python3" : "python3", ["-c", "import scipy"]),
};
const POLYHEDRA_LIBRARIES = {
  packages: "python3 g++ libppl-dev libcdd-dev",
  isPresent: () =>
    succeeds("python3", ["--version"]) &&
    succeeds("g++", ["-M", "-x", "c++", "-"], "#include <ppl.hh>\n#include <cddlib/setoper.h>\n"),
  isRequired: true,
};
/** The baselines that are not part of the project. Without one that is not required, our own times are still shown. */
const BASELINES = new Map([
  ["arrangements", POLYHEDRA_LIBRARIES],
  ["automata", SCIPY],
  ["reachability", SCIPY],
  ["multilinear", SCIPY],
  [
    "polytopes",
    SCIPY,
  ],
]);

/** Runs one benchmark, and says what kept it from being complete, if anything did. */
function run(name, args) {
  console.log(`== ${name}\n`);
  const baseline = BASELINES.get(name), isMissing = baseline && !baseline.isPresent();
  const advice = isMissing ? `its baseline is missing. On Debian: apt-get install ${baseline.packages}` : undefined;
  if (isMissing && baseline.isRequired) return `not run, since ${advice}`;
  const command = ["run", "--allow-all", join(FOLDER, `${name}.ts`), ...args];
  const { status, signal } = spawnSync(Deno.execPath(), command, { stdio: "inherit" });
  return status === 0 ? advice : `failed with ${signal ?? `exit code ${status}`}`;
}

function main(words) {
  const end = words.includes("--") ? words.indexOf("--") : words.length, own = words.slice(0, end);
  const options = own.filter((word) => word.startsWith("-")), names = own.filter((word) => !word.startsWith("-"));
  if (options.includes("--help") || options.includes("-h")) {
    console.log(USAGE);
    return 0;
  }
  const unknown = names.find((name) => !NAMES.includes(name));
  if (unknown !== undefined) {
    console.error(`There is no benchmark "${unknown}". ${suggestName(unknown, NAMES)}`);
    return 2;
  }
  const troubles = (names.length > 0 ? names : NAMES).flatMap((name) => {
    const trouble = run(name, [...options, ...words.slice(end + 1)]);
    return trouble ? `${name}: ${trouble}` : [];
  });
  troubles.forEach((trouble) => console.error(trouble));
  return troubles.length > 0 ? 1 : 0;
}

Deno.exitCode = main(Deno.args);
