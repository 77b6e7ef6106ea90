import { ExplicitLaw } from "../control/explicit/law.ts";
import { Budget, WORK_OPTIONS, type WorkOptions } from "../support/budget.ts";
import { checkOptions } from "../support/check.ts";
import { InputError } from "../support/errors.ts";
import { readPath, readWhole, writeWhole } from "../support/text/files.ts";
import { fromJson, TO_JSON_OPTIONS, toJson, type ToJsonOptions } from "./json/document.ts";
import { checkJsonFile } from "./json/limits.ts";
import { cannotWrite, isModel, type LoadedModel, type Saveable } from "./model.ts";

/** Endings that promise another format, and the function that writes it. */
const OTHER_FORMATS = new Map([["hys", "toHysdel"], ["mat", "toMat"], ["c", "toC"], ["tex", "toLatex"]]);

/**
 * Saves a model or an explicit law as JSON, and makes its folder if need be. The file is written whole or not at all.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { dha, load, save } from "@polymode/polymode";
 *
 * const path = await Deno.makeTempFile({ suffix: ".json" });
 * await save(path, dha("half").state("x").always({ x: "x/2" }).build());
 * assert.equal((await load(path)).name, "half");
 * await Deno.remove(path);
 * ```
 */
export async function save(path: string | URL, model: Saveable, options: ToJsonOptions = {}): Promise<void> {
  const file = await readPath("save", path);
  const writer = OTHER_FORMATS.get(/\.(\w+)$/.exec(file)?.[1].toLowerCase() ?? "");
  if (!isModel(model) && !(model instanceof ExplicitLaw)) throw cannotWrite("save", "a model", model);
  checkOptions("save", options, TO_JSON_OPTIONS);
  if (writer) {
    throw new InputError("save writes JSON, but this name promises another format", {
      place: { file },
      hint: `End it in .json, or write what ${writer} gives`,
    });
  }
  await writeWhole(file, toJson(model, options));
}

/**
 * Opens a file from `save`, as `fromJson` does. For the type of an explicit law, write `load<ExplicitLaw>(path)`.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { load } from "@polymode/polymode";
 *
 * await assert.rejects(load("absent.json"), /absent.json: Cannot be read: there is no such file/);
 * ```
 */
export async function load<Kind extends Saveable = LoadedModel>(
  path: string | URL,
  options: WorkOptions = {},
): Promise<NoInfer<Kind>> {
  const file = await readPath("load", path);
  checkOptions("load", options, WORK_OPTIONS);
  const budget = new Budget(options, {});
  await checkJsonFile(file, file, () => budget.pause());
  const bytes = await readWhole(file);
  return budget.run(() => fromJson<Kind>(bytes, { file }));
}
