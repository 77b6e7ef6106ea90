// Sets up a user's own folder for notebooks. No file that is there already is changed.

import { existsSync } from "node:fs";
import { join } from "node:path";
import { writeWhole } from "../../lib/support/text/files.ts";
import { writeNotebook } from "./notebook.ts";
import { fromScript } from "./script.ts";

const PACKAGE = "@polymode/polymode";
const ENTRY = new URL("../../mod.ts", import.meta.url).href;

function firstNotebook(from: string): string {
  return `// %% [markdown]
// # A first model
//
// A room cools, and its heater loses power above 22 degrees. Run each cell with Shift and Enter.

// %%
import { dha, plotPartition, toPwa } from ${JSON.stringify(from)};

const room = dha("room").state("temp", [10, 30]).input("heat", [0, 1])
  .mode("temp < 22", { temp: "0.9*temp + 1 + 2*heat" }, "full power")
  .mode("temp >= 22", { temp: "0.9*temp + 1 + heat" }, "half power")
  .build();
const pwa = toPwa(room);
pwa;

// %%
await plotPartition(pwa, { units: { temp: "°C" }, tooltips: true });
`;
}

/** Writes a deno.json that finds this clone, and a first notebook. */
export async function setUpFolder(folder: string): Promise<void> {
  const config = join(folder, "deno.json");
  const notebook = join(folder, "start.ipynb");
  // Without "none", a package.json nearby sends Deno to a node_modules that lacks our dependencies.
  const settings = { nodeModulesDir: "none", imports: { [PACKAGE]: ENTRY } };
  const present = [config, `${config}c`].find((file) => existsSync(file));
  const isMapped = !present || (await Deno.readTextFile(present)).includes(`"${PACKAGE}"`);
  if (!present) await writeWhole(config, `${JSON.stringify(settings, null, 2)}\n`);
  if (!isMapped) {
    console.log(`${present} is left as it is. To import Polymode by name, add: ${JSON.stringify(settings)}`);
  }
  if (existsSync(notebook)) return;
  await writeNotebook(notebook, fromScript(firstNotebook(isMapped ? PACKAGE : ENTRY), notebook));
  console.log(`Wrote ${notebook}`);
}
