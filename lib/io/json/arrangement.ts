import { type ArrangementData, type Cells, enumerateCells } from "../../maths/geometry/cells/cells.ts";
import type { PolyhedronData } from "../../maths/geometry/input.ts";
import type { Exact } from "../../maths/numeric/rational.ts";
import type { Entry } from "./entry.ts";

function vector(entry: Entry): Exact[] {
  // MATLAB's `jsonencode` writes a list of one number as that number.
  return Array.isArray(entry.value) ? entry.list((item) => item.exact()) : [entry.exact()];
}

function matrix(entry: Entry): Exact[][] {
  return entry.list(vector);
}

/** JSON has no infinity, so an open end is null or a word. */
function end(entry: Entry, side: number): Exact {
  const { value } = entry;
  const infinite = side === 0 ? -Infinity : Infinity;
  const word = typeof value === "string" ? entry.maths().trim() : "";
  const isWord = /^[-+]?inf(inity)?$/i.test(word);
  return value === null || value === infinite || isWord && word.startsWith("-") === infinite < 0
    ? infinite
    : entry.exact();
}

function box(entry: Entry): Exact[][] {
  return entry.list((ends) => ends.list(end));
}

function readDomain(entry: Entry): PolyhedronData {
  const fields = entry.fields("A", "b", "strict", "Aeq", "beq", "box", "ambientDimension");
  return {
    A: fields.A.optional(matrix),
    b: fields.b.optional(vector),
    strict: Array.isArray(fields.strict.value) ? fields.strict.list((flag) => flag.flag()) : fields.strict.flag(),
    Aeq: fields.Aeq.optional(matrix),
    beq: fields.beq.optional(vector),
    box: fields.box.optional(box),
    ambientDimension: fields.ambientDimension.optional((count) => count.integer(0, 100_000)),
  };
}

/** The cells of an arrangement file `{ A, b, box }`, whose decimals mean exactly what is written. */
export function readArrangement(entry: Entry): Cells {
  const fields = entry.fields("A", "b", "box", "domain", "name", "cells", "why");
  const data: ArrangementData = {
    A: matrix(fields.A),
    b: vector(fields.b),
    box: fields.box.optional(box),
    domain: fields.domain.optional(readDomain),
  };
  return entry.checked(() => enumerateCells(data));
}
