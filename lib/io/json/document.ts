// The envelope of a saved file: its format, version, kind and checksum. docs/formats.md is the schema.
//
// Every file that a release has written must open in all later ones. A change that an older release could misread
// raises the version of its kind, keeps the reader of the older form, and adds a fixture beside the older ones.

import { ExplicitLaw } from "../../control/explicit/law.ts";
import { Automaton } from "../../continuous/automata/automaton.ts";
import { Dha } from "../../discrete/dha/dha.ts";
import { Budget, WORK_OPTIONS, type WorkOptions } from "../../support/budget.ts";
import { checkOptions, isRecord, showValue } from "../../support/check.ts";
import { InputError, LimitError, ModelError, PolymodeError } from "../../support/errors.ts";
import { ContinuousPwa } from "../../continuous/filippov/model.ts";
import { Mld } from "../../discrete/mld/mld.ts";
import { Pwa } from "../../discrete/pwa/pwa.ts";
import { MAX_TEXT_SIZE } from "../../support/text/decode.ts";
import { readLaw, writeLaw } from "../law/json.ts";
import { cannotWrite, isModel, type LoadedModel, type Saveable } from "../model.ts";
import { readAutomaton, writeAutomaton } from "./automaton.ts";
import { readContinuousPwa, readDha, writeContinuousPwa, writeDha } from "./dha.ts";
import { Entry } from "./entry.ts";
import { readMld, writeMld } from "./mld.ts";
import { readMultilinear, writeMultilinear } from "./multilinear.ts";
import { type JsonObject, parseJson } from "./parse.ts";
import { checksumOf, printJson, tooLarge } from "./print.ts";
import { hasAnswers, readPwa, writePwa } from "./pwa.ts";

const FORMAT = "polymode";

const READERS = {
  dha: readDha,
  pwa: readPwa,
  mld: readMld,
  automaton: readAutomaton,
  continuousPwa: readContinuousPwa,
  multilinear: readMultilinear,
  explicitLaw: readLaw,
};

type Kind = keyof typeof READERS;

/** Only enumerating again could tell whether an edited result is still true, so results carry a checksum. */
const RESULTS: readonly Kind[] = ["pwa", "mld", "explicitLaw"];

/** The newest version of each kind that has more than one. A file gets the lowest that can hold it. */
const NEWEST_VERSIONS: Partial<Record<Kind, number>> = { pwa: 2 };

/** Options of `toJson` and `save`. */
export interface ToJsonOptions extends WorkOptions {
  /**
   * Whether to write out the inequalities and dynamics of every region of a PWA model, for other programs to read.
   * Default: only for an enumerated part of at most 200 regions, since that takes a hundred times the room and time.
   */
  readonly listRegions?: boolean;
}

/** The keys of `ToJsonOptions`. */
export const TO_JSON_OPTIONS: readonly string[] = [...WORK_OPTIONS, "listRegions"];

/** Options of `fromJson`. */
export interface FromJsonOptions extends WorkOptions {
  /** The file's name, for messages. */
  readonly file?: string;
}

function contentsOf(model: LoadedModel | ExplicitLaw, listRegions: boolean): [Kind, JsonObject] {
  if (model instanceof ExplicitLaw) return ["explicitLaw", writeLaw(model)];
  if (model instanceof Dha) return ["dha", writeDha(model)];
  if (model instanceof Pwa) return ["pwa", writePwa(model, listRegions)];
  if (model instanceof Mld) return ["mld", writeMld(model)];
  if (model instanceof Automaton) return ["automaton", writeAutomaton(model)];
  if (model instanceof ContinuousPwa) return ["continuousPwa", writeContinuousPwa(model)];
  return ["multilinear", writeMultilinear(model)];
}

/**
 * A model or an explicit law as versioned JSON, with formulas as text and numbers exact. The text is read back before it is
 * returned, so what cannot be opened again is never written.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { dha, toJson } from "@polymode/polymode";
 *
 * const third = dha("third").state("x").always({ x: "x/3" }).build();
 * assert.deepEqual(JSON.parse(toJson(third)).signals, [{ name: "x", role: "state", formula: "x/3" }]);
 * ```
 */
export function toJson(model: Saveable, options: ToJsonOptions = {}): string {
  if (!isModel(model) && !(model instanceof ExplicitLaw)) throw cannotWrite("toJson", "a model", model);
  checkOptions("toJson", options, TO_JSON_OPTIONS);
  const { listRegions = false } = options;
  if (typeof listRegions !== "boolean") {
    throw new InputError(`listRegions must be true or false, but is ${showValue(listRegions)}`);
  }
  return new Budget(options, {}, model.name).run(() => writeDocument(model as LoadedModel, listRegions));
}

function writeDocument(model: LoadedModel | ExplicitLaw, listRegions: boolean): string {
  const [kind, contents] = contentsOf(model, listRegions);
  const checksum = RESULTS.includes(kind) ? checksumOf(contents) : undefined;
  const version = kind === "pwa" && hasAnswers(contents) ? 2 : 1;
  const text = printJson({ format: FORMAT, version, kind, checksum, ...contents });
  if (text.length > MAX_TEXT_SIZE / 3 && new TextEncoder().encode(text).length > MAX_TEXT_SIZE) throw tooLarge();
  try {
    fromJson(text);
  } catch (cause) {
    if (!(cause instanceof PolymodeError) || cause instanceof LimitError && cause.limit === "timeLimit") throw cause;
    const Fault = cause instanceof LimitError ? LimitError : ModelError;
    throw new Fault(`Cannot be saved, since the file would not open: ${cause.message}`, {
      place: { block: model.name },
      cause,
    });
  }
  return text;
}

/** Whether a parsed file is the planes `{ A, b }` of an arrangement, and no saved model. */
export function isArrangement({ value }: Entry): boolean {
  const keys = isRecord(value) ? Object.keys(value) : [];
  return keys.includes("A") && !keys.includes("format");
}

function checkEnvelope(root: Entry): void {
  if (!isRecord(root.value) || root.get("format").value !== FORMAT) {
    root.fail(
      `This is not a saved Polymode model: it has no "format": "${FORMAT}"`,
      isArrangement(root) ? "If it is an arrangement, give it to the script `cells`" : "Write one with save or toJson",
    );
  }
  const version = root.get("version");
  const { value: kind } = root.get("kind");
  const newest = Object.entries(NEWEST_VERSIONS).find(([name]) => name === kind)?.[1] ?? 1;
  if (version.integer(1) <= newest) return;
  version.fail(
    `The file is of the newer version ${version.value}, and this release reads up to version ${newest}`,
    "Update Polymode",
  );
}

/** The model that a parsed file holds. */
export function readDocument(root: Entry, file?: string): LoadedModel | ExplicitLaw {
  checkEnvelope(root);
  const kind = root.get("kind").choice(Object.keys(READERS) as Kind[]);
  const stated = root.get("checksum");
  const { format: _, version: __, kind: ___, checksum: ____, ...contents } = root.value as JsonObject;
  // The contents come first, since a fault in them can be named.
  const model = READERS[kind](new Entry(contents, file));
  if ((RESULTS.includes(kind) || stated.value !== undefined) && stated.text() !== checksumOf(contents)) {
    stated.fail(
      "The file was damaged or edited after it was saved",
      "Restore it, or change the model and work the result out again",
    );
  }
  return model;
}

/**
 * The model in the text or the bytes of a file from `toJson` or `save`. A PWA model is not enumerated again. A damaged
 * or foreign file, or one of a newer version, gives a `FileFormatError` that names the place in it.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { dha, fromJson, Pwa, toJson, toPwa } from "@polymode/polymode";
 *
 * const fold = dha("fold").state("x").always({ x: "abs(x)/3" }).build();
 * const pwa = fromJson(toJson(toPwa(fold)));
 * assert.ok(pwa instanceof Pwa);
 * assert.equal(pwa.step({ state: { x: -0.3 } }).next.x, 0.1);
 * ```
 */
export function fromJson<Kind extends Saveable = LoadedModel>(
  contents: string | Uint8Array | ArrayBuffer,
  options: FromJsonOptions = {},
): NoInfer<Kind> {
  checkOptions("fromJson", options, [...WORK_OPTIONS, "file"]);
  const { file } = options;
  if (file !== undefined && typeof file !== "string") {
    throw new InputError(`The option "file" is a name for messages, but is ${showValue(file)}`);
  }
  if (typeof contents === "string" && /^[^{\n]{1,4096}\.json$/i.test(contents)) {
    throw new InputError("fromJson takes the contents of a file, but got its name", { hint: "Use await load(path)" });
  }
  return new Budget(options, {}).run(() => readDocument(new Entry(parseJson(contents, file), file), file)) as Kind;
}
