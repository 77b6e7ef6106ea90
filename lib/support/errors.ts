// The errors that Polymode raises on purpose.

import { hideOwnFrames } from "./stack.ts";

/** Where a fault lies: a position in a file, or a block and one of its formulas. */
export interface Place {
  /** Name of the file, if the text came from one. */
  readonly file?: string;
  /** Line, from 1. */
  readonly line?: number;
  /** Column, from 1. */
  readonly column?: number;
  /** The model or block. */
  readonly block?: string;
  /** The part of the block, such as `event d1`. */
  readonly item?: string;
  /** The formula as it was written. */
  readonly formula?: string;
}

/** What an error can say beyond its cause. */
export interface ErrorDetails {
  /** Where the fault lies. */
  readonly place?: Place;
  /** The likely fix, as a sentence with no full stop. */
  readonly hint?: string;
  /** The error that led to this one. */
  readonly cause?: unknown;
}

const LONGEST_QUOTED_FORMULA = 120;

/** A place as messages print it: `car.hys:3:7`, or `S1, event d1, "x >= 4"`. */
export function describePlace({ file, line, column, block, item, formula }: Place): string {
  const inFile = file !== undefined && line !== undefined;
  const quoted = formula !== undefined && formula.length > LONGEST_QUOTED_FORMULA
    ? `${formula.slice(0, LONGEST_QUOTED_FORMULA)}…`
    : formula;
  return [
    inFile ? [file, line, column].filter((part) => part !== undefined).join(":") : file,
    block,
    item,
    quoted !== undefined && `"${quoted}"`,
    !inFile && line !== undefined && `line ${line}`,
    !inFile && column !== undefined && `column ${column}`,
  ].filter(Boolean).join(", ");
}

/** The base of every error that Polymode raises on purpose. The message reads `place: cause. fix`. */
export class PolymodeError extends Error {
  /** The cause alone, without place or fix. */
  readonly reason: string;
  /** Where the fault lies, if that is known. */
  readonly place: Place | undefined;
  /** The likely fix, if one is known. */
  readonly hint: string | undefined;

  /** Joins the cause, the place and the fix into one message. */
  constructor(reason: string, { place, hint, cause }: ErrorDetails = {}) {
    const where = place ? describePlace(place) : "";
    super(`${where && `${where}: `}${reason}${hint ? `. ${hint}` : ""}`, cause === undefined ? {} : { cause });
    this.name = new.target.name;
    this.reason = reason;
    this.place = place;
    this.hint = hint;
    hideOwnFrames(this);
  }
}

/** A model is declared wrongly: an unknown name, a product of variables, a port wired twice. */
export class ModelError extends PolymodeError {}

/** A formula or a model's text breaks the grammar. */
export class ParseError extends ModelError {}

/** A formula that must be affine is not. To users it is a `ModelError` like any other. */
export class NotAffineError extends ModelError {
  override readonly name = "ModelError";
}

/** An argument or option is missing, of the wrong type or out of range. */
export class InputError extends PolymodeError {}

/** A file cannot be read as what it should be: damaged, ambiguous, foreign or of a newer version. */
export class FileFormatError extends PolymodeError {}

/** The model has no next state at this point: it breaks a bound or a constraint, or lies in a gap. */
export class NoSolutionError extends PolymodeError {}

/** The model has several different next states or outputs at this point. */
export class AmbiguousSolutionError extends PolymodeError {}

/** Work stopped at a limit on size, count or time. */
export class LimitError extends PolymodeError {
  /** How far the work got, such as `{ regions: 1000, seconds: 0.4 }`. */
  readonly reached: Readonly<Record<string, number>>;

  /** The option that set the limit, such as `timeLimit` or `maxRegions`. Undefined for a fixed limit. */
  readonly limit: string | undefined;

  /** As `PolymodeError`, with the limit and the counts that were reached. */
  constructor(reason: string, details: ErrorDetails & Partial<Pick<LimitError, "reached" | "limit">> = {}) {
    super(reason, details);
    this.reached = details.reached ?? {};
    this.limit = details.limit;
  }
}
