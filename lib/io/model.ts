import type { ExplicitLaw } from "../control/explicit/law.ts";
import { Automaton } from "../continuous/automata/automaton.ts";
import { Dha } from "../discrete/dha/dha.ts";
import { isRecord, showValue } from "../support/check.ts";
import { InputError } from "../support/errors.ts";
import { ContinuousPwa } from "../continuous/filippov/model.ts";
import { Mld } from "../discrete/mld/mld.ts";
import { Multilinear } from "../continuous/multilinear/model.ts";
import { Pwa } from "../discrete/pwa/pwa.ts";
import { missingStep } from "../model/model.ts";

/** A model of any class, as a file gives it back. Tell the classes apart with `instanceof`. */
export type LoadedModel = Dha | Pwa | Mld | Automaton | ContinuousPwa | Multilinear;

/** A model of any class, whatever names its type carries. */
export type AnyModel =
  | Dha<unknown, unknown, unknown>
  | Pwa<unknown, unknown, unknown>
  | Mld<unknown, unknown, unknown>
  | ContinuousPwa<unknown, unknown, unknown>
  | Automaton
  | Multilinear;

/** What a file can hold. */
export type Saveable = AnyModel | ExplicitLaw<unknown, unknown, unknown>;

/** Whether a value is a model of some class. */
export function isModel(value: unknown): value is LoadedModel {
  return [Dha, Pwa, Mld, Automaton, ContinuousPwa, Multilinear].some((kind) => value instanceof kind);
}

function hintFor(value: unknown): string | undefined {
  if (typeof value === "function") return "Code cannot be written to a file: call it, and pass the model that it makes";
  if (!isRecord(value)) return undefined;
  if (typeof value.toCsv === "function") return "A run is written with .toCsv()";
  const inner = ["dha", "model", "pwa"].find((key) => isModel(value[key]));
  return inner && `Pass its .${inner}`;
}

/** The error for a value that `owner` cannot write. It names the value, and says what to pass. */
export function cannotWrite(owner: string, wanted: string, value: unknown, hint?: string): InputError {
  const kind = isRecord(value) && value.constructor !== Object ? value.constructor?.name : undefined;
  const found = typeof value === "function" && value.name
    ? `the function "${value.name}"`
    : kind
    ? `an object of the class ${kind}`
    : showValue(value);
  return new InputError(`${owner} takes ${wanted}, but got ${found}`, {
    hint: hint ?? missingStep(value) ?? hintFor(value),
  });
}
