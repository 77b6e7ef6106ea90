import { Dha } from "../../discrete/dha/dha.ts";
import { ExplicitLaw } from "../../control/explicit/law.ts";
import { nearestHysdelName } from "../../discrete/hysdel/writing/spelling.ts";
import { Pwa } from "../../discrete/pwa/pwa.ts";
import { Budget, WORK_OPTIONS, type WorkOptions } from "../../support/budget.ts";
import { checkOptions } from "../../support/check.ts";
import { cannotWrite } from "../model.ts";
import { lawToC } from "../law/c_source.ts";
import { type Field, fieldsOf, literal, struct } from "./declarations.ts";
import { comment } from "./names.ts";
import { SIDES, Tables } from "./tables.ts";

// In the templates, `$` stands for the model's prefix. Users' text is added only after that has been filled in.

const STATUSES = `enum {
  $_OK = 0,          /* The results were written. */
  $_ROUNDED = 1,     /* So they were, from a region that holds the point to within rounding. */
  $_NO_REGION = -1,  /* The point breaks a bound or a constraint, or lies in a gap. */
  $_AMBIGUOUS = -2,  /* It lies in an overlap, or where a loop has many solutions. */
  $_NOT_FINITE = -3  /* A value is NaN or beyond 1e300, or a result overflows. */
};`;

const SIGNATURE = "int $_step(const $_state *state, const $_input *input, $_state *next, $_output *output)";

const TYPES = `enum { $_BELOW = ${SIDES.below}, $_ON = ${SIDES.on}, $_ABOVE = ${SIDES.above} };

typedef struct { int variable; double coefficient; } $_term;
/* A constant plus count terms. For a plane in one variable, tie is the side of the point that makes it zero. */
typedef struct { double constant; long first; int count, tie; } $_form;
/* A test: go on if the point is on one of the sides of the plane, and else go to skip. With no sides it is a region,
   and form is where its results start, or -1 if they are ambiguous. */
typedef struct { long form; int sides; long skip; } $_node;
/* A part that shares no signal with the rest: its nodes, and the slots of its results. */
typedef struct { long first, end; int first_slot, count; } $_part;`;

const WALK = `static double $_abs(double value) {
  return value < 0 ? -value : value;
}

/* The value of a form, and in size the sum of the sizes of its terms. */
static double $_evaluate(const $_form *form, const double *z, double *size) {
  double value = form->constant;
  *size = $_abs(value);
  for (long i = form->first; i < form->first + form->count; i++) {
    const double product = $_terms[i].coefficient * z[$_terms[i].variable];
    value += product;
    *size += $_abs(product);
  }
  return value;
}

/* The side of a plane. A point within the rounding error counts as on it, or on every side if lenient. */
static int $_side(const $_form *plane, const double *z, bool lenient) {
  double size;
  const double value = $_evaluate(plane, z, &size);
  const double error = plane->tie ? 0 : (plane->count + 3) * DBL_EPSILON * size + DBL_MIN;
  if (value > error) return $_ABOVE;
  if (value < -error) return $_BELOW;
  if (plane->tie) return plane->tie;
  return lenient ? $_BELOW | $_ON | $_ABOVE : $_ON;
}

/* The first region of a part that holds the point, or -1. */
static long $_find(const $_part *part, const double *z, bool lenient) {
  long at = part->first;
  while (at < part->end) {
    const $_node *node = &$_nodes[at];
    if (!node->sides) return at;
    at = $_side(&$_forms[node->form], z, lenient) & node->sides ? at + 1 : node->skip;
  }
  return -1;
}

static int $_solve(const double *z, double *results) {
  int status = $_OK;
  for (int i = 0; i < $_VARIABLES; i++) {
    if (!($_abs(z[i]) <= 1e300)) return $_NOT_FINITE;
  }
  for (const $_part *part = $_parts; part < $_parts + $_PARTS; part++) {
    long at = $_find(part, z, false);
    if (at < 0) {
      /* Where several planes meet, the rounded sides may fit no region. The true region always passes this walk. */
      at = $_find(part, z, true);
      status = $_ROUNDED;
    }
    if (at < 0) return $_NO_REGION;
    if ($_nodes[at].form < 0) return $_AMBIGUOUS;
    for (int i = 0; i < part->count; i++) {
      double size;
      const double value = $_evaluate(&$_forms[$_results[$_nodes[at].form + i]], z, &size);
      if (!($_abs(value) <= DBL_MAX)) return $_NOT_FINITE;
      results[$_slots[part->first_slot + i]] = value;
    }
  }
  return status;
}`;

function tableSource(prefix: string, { forms, nodes, results, parts }: Tables): string {
  // C has no empty array either.
  const table = (type: string, name: string, rows: readonly string[]): string =>
    `static const ${type} ${prefix}_${name}[] = {\n  ${rows.join("\n  ") || (type.includes("_") ? "{0}" : "0")}\n};`;
  let terms = 0, slots = 0;
  const formRows = forms.map(({ constant, terms: { length }, tie }) =>
    `{${literal(constant)}, ${(terms += length) - length}, ${length}, ${tie}},`
  );
  const termRows = forms.filter(({ terms }) => terms.length > 0)
    .map(({ terms }) => terms.map(([variable, coefficient]) => `{${variable}, ${literal(coefficient)}},`).join(" "));
  const nodeRows = nodes.map((node) =>
    "label" in node
      ? `{${node.results ?? -1}, 0, 0}, ${comment(node.label)}`
      : `{${node.form}, ${node.sides}, ${node.skip}},`
  );
  const partRows = parts.map(({ first, end, results: { length } }) =>
    `{${first}, ${end}, ${(slots += length) - length}, ${length}},`
  );
  return [
    table(`${prefix}_term`, "terms", termRows),
    table(`${prefix}_form`, "forms", formRows),
    table(`${prefix}_node`, "nodes", nodeRows),
    table("long", "results", results.map((form) => `${form},`)),
    table("int", "slots", parts.flatMap(({ results }) => results.map((slot) => `${slot},`))),
    table(`${prefix}_part`, "parts", partRows),
  ].join("\n\n");
}

function stepBody(prefix: string, [states, inputs, outputs]: readonly Field[][]): string {
  const through = (pointer: string, fields: readonly Field[]): Field[] =>
    fields.map((port) => ({ ...port, field: `${pointer}->${port.field}` }));
  const given = [...through("state", states), ...through("input", inputs)];
  const results = [...through("next", states), ...through("output", outputs)];
  const unused = Object.entries({ state: states, input: inputs, next: states, output: outputs })
    .flatMap(([pointer, { length }]) => length === 0 ? [`(void)${pointer};`] : []);
  return [
    `const double z[] = {${given.map(({ field }) => field).join(", ") || "0"}};`,
    `double results[${Math.max(1, results.length)}] = {0};`,
    `const int status = ${prefix}_solve(z, results);`,
    ...unused,
    "if (status < 0) return status;",
    ...results.map(({ field, type }, i) => `${field} = results[${i}]${type === "real" ? "" : " > 0.5"};`),
    "return status;",
  ].map((line) => `  ${line}\n`).join("");
}

function pwaToC(pwa: Pwa): string {
  const prefix = nearestHysdelName(pwa.name), fill = (template: string): string => template.replaceAll("$", prefix);
  const fields = [pwa.states, pwa.inputs, pwa.outputs].map(fieldsOf), variables = pwa.states.length + pwa.inputs.length;
  return [
    `${
      comment(`One step of the PWA model ${pwa.name}, written by Polymode. C99; do not compile it with -ffast-math.`)
    }\n` +
    fill("/* To use this file as its own header, define $_DECLARATIONS_ONLY and include it. */"),
    "#include <float.h>\n#include <stdbool.h>",
    ...["state", "input", "output"].map((role, i) => struct(`${prefix}_${role}`, fields[i])),
    fill(STATUSES),
    fill(
      `/* Gives a status. If that is negative, nothing was written. next may be the same as state. */\n${SIGNATURE};`,
    ),
    fill("#ifndef $_DECLARATIONS_ONLY"),
    fill(`enum { $_VARIABLES = ${variables}, $_PARTS = ${pwa.parts.length} };\n${TYPES}`),
    tableSource(prefix, new Tables(pwa)),
    fill(WALK),
    `${fill(SIGNATURE)} {\n${stepBody(prefix, fields)}}`,
    "#endif\n",
  ].join("\n\n");
}

/**
 * A C99 source file with one step of a PWA model, `int NAME_step(&state, &input, &next, &output)`. It walks the search
 * tree in doubles, and needs no library and no heap. A point in no region gives a negative status; rounding never
 * does that to a point which lies in one.
 *
 * For an explicit law it is `int NAME_mpc_control(&parameters, &input)`, which gives what `evaluate` gives. The head of
 * the file states the size of its tables, and the most operations that one call takes.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { dha, toC, toPwa } from "@polymode/polymode";
 *
 * const source = toC(toPwa(dha("fold").state("x").always({ x: "abs(x) - 1" }).build()));
 * assert.ok(source.includes("int fold_step(const fold_state *state"));
 * ```
 */
export function toC<State, Input, Output>(
  pwa: Pwa<State, Input, Output> | ExplicitLaw<State, Input, Output>,
  options: WorkOptions = {},
): string {
  if (!(pwa instanceof Pwa || pwa instanceof ExplicitLaw)) {
    throw cannotWrite(
      "toC",
      "a PWA model or an explicit law",
      pwa,
      (pwa as unknown) instanceof Dha ? "Pass toPwa(model)" : undefined,
    );
  }
  checkOptions("toC", options, WORK_OPTIONS);
  const subject = pwa as Pwa | ExplicitLaw;
  return new Budget(options, {}, pwa.name).run(() => subject instanceof Pwa ? pwaToC(subject) : lawToC(subject));
}
