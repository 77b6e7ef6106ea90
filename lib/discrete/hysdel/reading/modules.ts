// The modules of HYSDEL 3: finding their files, and making their names members of an instance.

import process from "node:process";
import { nameExpr, substitute } from "../../../maths/expr/ast.ts";
import { withPrefix } from "../../../model/names.ts";
import type { ParameterValues } from "../../../model/parameters.ts";
import { LimitError, ModelError, type Place } from "../../../support/errors.ts";
import type { TextSource } from "../../../support/text/decode.ts";
import { asBlock } from "../../dha/building/rename.ts";
import type { DhaSource } from "../../dha/source.ts";
import type { Token } from "./scanner.ts";
import type { Scope } from "./scope.ts";
import type { HysdelSystem } from "./system.ts";

/** Gives the contents of `type.hys` for the type of a module, or `undefined` if there is no such module. */
export type ModuleResolver = (type: string) => TextSource | undefined;

/** The most bytes of one HYSDEL file. */
export const MAX_HYSDEL_SIZE: number = 4 * 2 ** 20;

/** The name of a module's file, in the folder of the file that uses it. A type is a plain name, so it cannot leave. */
export function fileBeside(file: string | undefined, type: string): string {
  return `${file?.replace(/[^\\/]*$/, "") ?? ""}${type}.hys`;
}

/** The bytes of a module's file, if there is one. */
export function readModuleFile(file: string, place: Place): Uint8Array | undefined {
  const { readFileSync, statSync } = process.getBuiltinModule("node:fs");
  try {
    const found = statSync(file, { throwIfNoEntry: false });
    if (!found?.isFile()) return undefined;
    if (found.size <= MAX_HYSDEL_SIZE) return readFileSync(file);
  } catch (cause) {
    throw new ModelError(`The module ${file} cannot be read: ${(cause as Error).message}`, { place, cause });
  }
  throw new LimitError(`The module ${file} is larger than ${MAX_HYSDEL_SIZE / 2 ** 20} MiB`, { place });
}

/** The values that the caller has given for the parameters of one instance. */
export function paramsOfInstance(params: ParameterValues, instance: string): ParameterValues {
  const own = Object.entries(params).filter(([name]) => name.startsWith(`${instance}.`));
  return Object.fromEntries(own.map(([name, value]) => [name.slice(instance.length + 1), value]));
}

/** Declares the names of a module as members of an instance, and gives the instance as a block. */
export function addInstance(scope: Scope, instance: Token, module: HysdelSystem): DhaSource {
  const prefixed = (name: string): string => withPrefix(instance.text, name);
  const block = asBlock({ ...module.source, name: instance.text });
  const wires = new Set(block.signals.filter(({ role }) => role === "wire").map(({ name }) => name));
  const definitions = new Map([
    ...block.parameters.map(({ name, value, place }) => [name, value && { expr: value, place }] as const),
    ...block.signals.filter(({ name }) => wires.has(name)).map(({ name, definition }) => [name, definition] as const),
  ]);
  for (const declaration of module.declarations) {
    const entries = declaration.array.entries.map((entry) => substitute(entry, (name) => nameExpr(prefixed(name))));
    const token = { ...instance, text: prefixed(declaration.token.text) };
    const scalars = scope.add({ ...declaration, token, array: { ...declaration.array, entries }, isMember: true });
    for (const scalar of scalars) scalar.definition = definitions.get(scalar.name);
  }
  module.fixed.forEach((value, name) => scope.fixed.set(prefixed(name), value));
  return block;
}
