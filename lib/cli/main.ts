/**
 * The scripts: `deno task cli COMMAND`.
 *
 * @module
 */

import process from "node:process";
import { run } from "./run.ts";
import { terminal } from "./terminal.ts";

if (typeof Deno === "undefined") {
  console.error("error: Polymode's scripts need Deno. With Node alone, run:");
  console.error(
    `  npx -y deno@2.9.6 run -RW ${[import.meta.filename ?? import.meta.url, ...process.argv.slice(2)].join(" ")}`,
  );
  process.exitCode = 2;
} else if (import.meta.main) Deno.exit(await run(Deno.args, terminal()));
