import { nameExpr, numberExpr } from "../../maths/expr/ast.ts";
import { evaluateConstant } from "../../maths/expr/constant.ts";
import { formatFormula } from "../../maths/expr/format.ts";
import { MOST_PREFIXES } from "../../model/names.ts";
import { evaluateParameters, type ParameterValues, withParameterValues } from "../../model/parameters.ts";
import { Budget, WORK_OPTIONS, type WorkOptions } from "../../support/budget.ts";
import { checkOptions, isRecord, showValue } from "../../support/check.ts";
import { InputError, LimitError, ModelError } from "../../support/errors.ts";
import { decodeText, plainCharacters, type TextSource } from "../../support/text/decode.ts";
import { mapFormulas } from "../dha/building/rename.ts";
import { Dha } from "../dha/dha.ts";
import type { DhaSource } from "../dha/source.ts";
import { fileBeside, MAX_HYSDEL_SIZE, type ModuleResolver, readModuleFile } from "./reading/modules.ts";
import { type ReadModule, readSystem } from "./reading/reader.ts";
import { Scanner, type Work } from "./reading/scanner.ts";
import type { HysdelSystem } from "./reading/system.ts";

/** Options of `parseHysdel`. */
export interface HysdelOptions extends WorkOptions {
  /** Values for parameters: needed for each symbolic one, and allowed for any other. A module's are `tank.area`. */
  readonly params?: ParameterValues;
  /** The file's path. Messages name it, and modules are looked for beside it. */
  readonly file?: string;
  /** Gives the contents of each module. Default: `type.hys` in the folder of `file`. */
  readonly modules?: ModuleResolver;
}

/** Reads a file and its modules. `within` are the types of the modules that it is part of, outermost first. */
function readFile(contents: TextSource, options: HysdelOptions, work: Work, within: readonly string[]): HysdelSystem {
  const { file, params = {}, modules } = options;
  const readModule: ReadModule = (type, own, place) => {
    const path = [...within, type];
    const moduleFile = fileBeside(file, type);
    if (within.includes(type) || moduleFile === file) {
      throw new ModelError(`The module "${type}" includes itself: ${path.join(" → ")}`, {
        place,
        hint: "Remove it here",
      });
    }
    if (path.length > MOST_PREFIXES) {
      throw new LimitError(`Modules nest more than ${MOST_PREFIXES} levels deep`, { place });
    }
    if (!modules && file === undefined) {
      throw new ModelError(`The module "${type}" is not found`, { place, hint: "Pass the option file or modules" });
    }
    const text = modules ? modules(type) : readModuleFile(moduleFile, place);
    if (text !== undefined) return readFile(text, { file: moduleFile, params: own, modules }, work, path);
    throw new ModelError(`The module "${type}" is not found`, { place, hint: `Nothing was found for ${moduleFile}` });
  };
  const text = plainCharacters(decodeText(contents, { file, maxSize: MAX_HYSDEL_SIZE }));
  const scanner = new Scanner(text, file, work);
  // Comments cost little, but a module may be read very often.
  if (within.length > 0) scanner.spend(text.length);
  return readSystem(scanner, params, readModule);
}

/** The source with the caller's parameters. Those that have shaped the model become plain numbers. */
function settle({ source, fixed }: HysdelSystem, params: ParameterValues): DhaSource {
  const given = withParameterValues(source, params);
  const values = evaluateParameters(given.parameters);
  for (const { name, place } of given.parameters) {
    if (!fixed.has(name) || fixed.get(name)!.equals(values.get(name)!)) continue;
    throw new ModelError(
      `"${name}" has set a size, an index or a loop as ${fixed.get(name)}, and cannot be ${values.get(name)}`,
      {
        place,
        hint: `Pass it to parseHysdel under that name: { params: { "${name}": ${values.get(name)} } }`,
      },
    );
  }
  // Of a file's constraints, only the bounds of parameters name an item.
  const broken = given.constraints.find(({ expr, place }) =>
    place.item !== undefined && evaluateConstant(expr, values, place).sign === 0
  );
  if (broken) {
    throw new ModelError(`The parameter breaks ${formatFormula(broken.expr)}`, {
      place: broken.place,
      hint: "Give it a value within them",
    });
  }
  if (fixed.size === 0) return given;
  const folded = mapFormulas(given, (name) => fixed.has(name) ? numberExpr(fixed.get(name)!) : nameExpr(name));
  return { ...folded, parameters: folded.parameters.filter(({ name }) => !fixed.has(name)) };
}

/**
 * Reads a HYSDEL 2 or 3 model from its text or its bytes. Operators bind as in the HYSDEL compiler; `model.warnings` says
 * where that differs from the usual rule, and what else may surprise.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { parseHysdel } from "@polymode/polymode";
 *
 * const tank = parseHysdel(
 *   `SYSTEM tank {
 *      INTERFACE { PARAMETER { REAL rate; } STATE { REAL level [0, 10]; } INPUT { BOOL fill; } }
 *      IMPLEMENTATION { CONTINUOUS { level = 0.5*level + rate*(REAL fill); } }
 *    }`,
 *   { params: { rate: 2 } },
 * );
 * assert.equal(tank.step({ state: { level: 4 }, input: { fill: true } }).next.level, 4);
 * ```
 */
export function parseHysdel(contents: string | Uint8Array | ArrayBuffer, options: HysdelOptions = {}): Dha {
  checkOptions("parseHysdel", options, ["params", "file", "modules", ...WORK_OPTIONS]);
  const { params = {}, file, modules } = options;
  if (!isRecord(params)) throw new InputError(`Parameters are given as an object, but got ${showValue(params)}`);
  if (modules !== undefined && typeof modules !== "function") {
    throw new InputError(`The option "modules" is a function from a type to its text, but is ${showValue(modules)}`);
  }
  if (file !== undefined && typeof file !== "string") {
    throw new InputError(`The option "file" is a name for messages, but is ${showValue(file)}`);
  }
  return new Budget(options, {}).run(() => new Dha(settle(readFile(contents, options, { done: 0 }, []), params)));
}
