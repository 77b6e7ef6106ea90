import { Dha } from "../dha/dha.ts";
import { type ParameterValues, withParameterValues } from "../../model/parameters.ts";
import type { DhaSource } from "../dha/source.ts";
import type { SourceParameter, SourceSignal } from "../../model/source.ts";
import { checkOptions, showValue } from "../../support/check.ts";
import { describePlace, InputError, ModelError } from "../../support/errors.ts";
import { listNames } from "../../support/suggest.ts";
import { type Expr, numberExpr } from "../../maths/expr/ast.ts";
import { decodeText, plainCharacters, type TextSource } from "../../support/text/decode.ts";
import { readSystem } from "./reading/reader.ts";
import { Scanner } from "./reading/scanner.ts";
import type { Declaration } from "./reading/scope.ts";

/** Options of `parseHysdel`. */
export interface HysdelOptions {
  /** Values for parameters: needed for each symbolic one, and allowed for any other. */
  readonly params?: ParameterValues;
  /** The file's name, for messages. */
  readonly file?: string;
}

const MAX_HYSDEL_SIZE = 4 * 2 ** 20;

function toParameter({ token, definition }: Declaration, scanner: Scanner): SourceParameter {
  return { name: token.text, place: scanner.place(token), ...definition && { value: definition.expr } };
}

/** The signal of a declaration, or none for an auxiliary that is neither defined nor used. */
function toSignal(declaration: Declaration, scanner: Scanner): SourceSignal[] {
  const { token, type, role, bounds, firstUse } = declaration, name = token.text, place = scanner.place(token);
  if (role === "parameter") return [];
  let { definition } = declaration;
  if (!definition && role === "auxiliary") {
    if (firstUse) {
      throw new ModelError(`The auxiliary "${name}" is used, but never defined`, {
        place: scanner.place(firstUse),
        hint: `Define it in ${type === "real" ? "LINEAR or DA" : "LOGIC or AD"}, or make it an INPUT if it is free`,
      });
    }
    scanner.warn(`The auxiliary "${name}" is never defined or used, and is left out`, token);
    return [];
  }
  if (!definition && role !== "input") {
    const expr: Expr = type === "real" ? numberExpr(0) : { kind: "boolean", value: false };
    const lack = role === "state" ? "no update, so its next value" : "no definition, so its value";
    scanner.warn(`The ${role} "${name}" has ${lack} is ${type === "real" ? "0" : "false"}`, token);
    definition = { expr, place };
  }
  return [{ name, type, role, place, ...role !== "auxiliary" && bounds, ...definition && { definition } }];
}

/** The compiler only sizes its big-M constants by them. In a `DhaSource` they would cut states away. */
function warnOfAuxiliaryBounds(declarations: readonly Declaration[], scanner: Scanner): void {
  const bounded = declarations.filter(({ role, bounds }) => role === "auxiliary" && bounds);
  if (bounded.length === 0) return;
  const names = listNames(bounded.map(({ token }) => token.text));
  scanner.warn(
    `Bounds on auxiliaries (${names}) do not restrict the model. To enforce them, use MUST`,
    bounded[0].token,
  );
}

/** Reads a HYSDEL file into a source whose parameters are still symbolic. */
function readHysdelSource(contents: TextSource, file?: string): DhaSource {
  const scanner = new Scanner(plainCharacters(decodeText(contents, { file, maxSize: MAX_HYSDEL_SIZE })), file);
  const { name, declarations, constraints } = readSystem(scanner);
  const parameters = declarations.filter(({ role }) => role === "parameter").map((it) => toParameter(it, scanner));
  const signals = declarations.flatMap((declaration) => toSignal(declaration, scanner));
  warnOfAuxiliaryBounds(declarations, scanner);
  const warnings = [...scanner.warnings].map(([message, { place, count }]) =>
    `${describePlace(place)}${count > 1 ? ` and ${count - 1} more` : ""}: ${message}`
  );
  return { name, parameters, signals, selectors: [], constraints, blocks: [], warnings };
}

/**
 * Reads a HYSDEL 2 model from its text or its bytes. Operators bind as in the HYSDEL compiler; `model.warnings` says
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
  checkOptions("parseHysdel", options, ["params", "file"]);
  const { params = {}, file } = options;
  if (file !== undefined && typeof file !== "string") {
    throw new InputError(`The option "file" is a name for messages, but is ${showValue(file)}`);
  }
  return new Dha(withParameterValues(readHysdelSource(contents, file), params));
}
