// An explicit law as C. The code does what `ExplicitLaw.evaluate` does, operation for operation.

import type { ExplicitLaw } from "../../control/explicit/law.ts";
import { scaleOf } from "../../control/explicit/parameters.ts";
import { type AffineRow, CANCELLATION } from "../../control/explicit/parametric/rows.ts";
import { REACH } from "../../control/explicit/partition/cell.ts";
import type { SearchNode, TreeEffort } from "../../control/explicit/partition/search_tree.ts";
import { nearestHysdelName } from "../../discrete/hysdel/writing/spelling.ts";
import { countOf } from "../../support/display/view.ts";
import { fieldsOf, literal, struct } from "../c/declarations.ts";
import { comment } from "../c/names.ts";

// In the templates, `$` stands for the law's prefix. Users' text is added only after that has been filled in.

/** On a chip the longest search counts, so the lists are short. */
const DEEP_TREE: TreeEffort = { leafSize: 4, mostRepeats: 32, planesTried: 128 };

const STATUSES = `enum {
  $_OPTIMAL = 0,     /* The input was written. */
  $_INFEASIBLE = -1, /* No plan exists, or a value is outside its bounds. */
  $_NOT_FINITE = -2  /* A value is NaN or beyond 1e150. */
};`;

const SIGNATURE = "int $_control(const $_parameters *parameters, $_input *input)";

const HELPERS = `static double $_abs(double value) {
  return value < 0 ? -value : value;
}

static double $_value(const double *row, const double *p) {
  double sum = row[0];
  for (int j = 0; j < $_PARAMETERS; j++) sum += row[j + 1] * p[j];
  return sum;
}

/* How far a point lies outside a region; -1 if beyond the limit, or on or beyond a strict face. */
static double $_distance(long region, const double *p, double limit) {
  double distance = 0;
  for (long face = $_first_face[region]; face < $_first_face[region + 1]; face++) {
    double value = $_faces[face][0];
    double size = $_abs(value);
    for (int j = 0; j < $_PARAMETERS; j++) {
      const double term = $_faces[face][j + 1] * p[j];
      value += term;
      size += $_abs(term);
    }
    const double rounding = ${CANCELLATION} * size;
    if (value > rounding) continue;
    const double outside = -value - rounding;
    if (outside > distance) distance = outside;
    if ($_is_strict[face] || distance > limit) return -1;
  }
  return distance;
}`;

const TAKE_FIRST = `    if (distance == 0) return region;
    if (best >= 0 && distance == nearest) continue;`;

const TAKE_CHEAPEST = `    const double (*form)[$_PARAMETERS + 1] = &$_costs[region * ($_PARAMETERS + 1)];
    double offset[$_PARAMETERS];
    for (int j = 0; j < $_PARAMETERS; j++) offset[j] = p[j] - $_center[j];
    double cost = $_value(form[0], offset);
    for (int j = 0; j < $_PARAMETERS; j++) cost += offset[j] * $_value(form[j + 1], offset);
    if (best >= 0 && distance == nearest && cost >= cheapest) continue;
    cheapest = cost;`;

function locator(comparesCosts: boolean): string {
  return `/* The region of a point, or -1. One that misses it only by rounding will do, so no point falls between two. */
static long $_locate(const double *p) {
  long node = $_root;
  long best = -1;
  double nearest = ${REACH};${comparesCosts ? "\n  double cheapest = 0;" : ""}
  while (node >= 0) node = $_children[node][$_value($_planes[node], p) >= 0];
  for (long at = -1 - node; $_lists[at] >= 0; at++) {
    const long region = $_lists[at];
    const double distance = $_distance(region, p, nearest);
    if (distance < 0) continue;
${comparesCosts ? TAKE_CHEAPEST : TAKE_FIRST}
    best = region;
    nearest = distance;
  }
  return best;
}`;
}

/** A search tree in arrays. A fork is its index, and a leaf is -1 less the start of its list, which ends in -1. */
class FlatTree {
  readonly planes: AffineRow[] = [];
  readonly children: number[][] = [];
  readonly lists: number[] = [];

  add(node: SearchNode): number {
    if (!("plane" in node)) {
      const start = this.lists.length;
      for (const index of [...node.candidates, -1]) this.lists.push(index);
      return -1 - start;
    }
    const index = this.planes.push(node.plane) - 1;
    this.children[index] = [this.add(node.below), this.add(node.above)];
    return index;
  }
}

/** The most additions, multiplications, comparisons and changes of sign that one call does on doubles. */
function mostOperations({ data: { cells, model, parameters }, comparesCosts }: ExplicitLaw, tree: SearchNode): number {
  const d = parameters.length;
  const row = 2 * d;
  const face = 5 * d + 8;
  const choice = 3 + (comparesCosts ? (d + 2) * row + d : 0);
  const search = (node: SearchNode): number =>
    "plane" in node
      ? row + 1 + Math.max(search(node.above), search(node.below))
      : node.candidates.reduce((sum, i) => sum + cells[i].set.faces.length * face + choice, 0);
  return 3 * d + search(tree) + model.inputs.length * (row + 2);
}

/** The tables, and the bytes that they take. */
function tablesOf(law: ExplicitLaw, tree: SearchNode): { source: string; bytes: number } {
  const { cells, parameters } = law.data;
  const divisors = [1, ...parameters.map(scaleOf)];
  const flat = new FlatTree();
  const root = flat.add(tree);
  const faces = cells.flatMap(({ set }) => set.faces);
  const firstFaces = [0];
  for (const { set } of cells) firstFaces.push(firstFaces.at(-1)! + set.faces.length);
  const [index, indexBytes] = Math.max(faces.length, flat.lists.length) < 2 ** 15 ? ["short", 2] : ["int_least32_t", 4];
  let bytes = 0;
  // C has no empty array.
  const table = (declaration: string, items: readonly string[], itemBytes: number): string => {
    bytes += items.length * itemBytes;
    const lines = items.join(",\n  ") || (declaration.endsWith("[]") ? "0" : "{0}");
    return `static const ${declaration} = {\n  ${lines}\n};`;
  };
  const rows = (name: string, list: readonly AffineRow[]): string =>
    table(
      `double $_${name}[][$_PARAMETERS + 1]`,
      list.map((row) => `{${row.map((entry, j) => literal(entry / divisors[j])).join(", ")}}`),
      8 * divisors.length,
    );
  const costs = cells.flatMap(({ cost }) => cost.map((row, i) => row.map((entry) => entry / divisors[i])));
  const centers = parameters.map(({ center }) => literal(center));
  const source = [
    `static const long $_root = ${root};`,
    rows("planes", flat.planes),
    table(`${index} $_children[][2]`, flat.children.map((pair) => `{${pair.join(", ")}}`), 2 * indexBytes),
    table(`${index} $_lists[]`, flat.lists.map(String), indexBytes),
    table(`${index} $_first_face[]`, firstFaces.map(String), indexBytes),
    rows("faces", faces.map(({ row }) => row)),
    table("bool $_is_strict[]", faces.map(({ strict }) => String(Number(strict))), 1),
    rows("gains", cells.flatMap(({ input }) => input)),
    ...(law.comparesCosts ? [rows("costs", costs), table("double $_center[]", centers, 8)] : []),
  ].join("\n\n");
  return { source, bytes };
}

function controlBody(law: ExplicitLaw, prefix: string): string {
  const given = fieldsOf(law.parameters).map(({ field }) => `parameters->${field}`);
  const inputs = fieldsOf(law.model.inputs).flatMap(({ field, type }, i, { length }) => {
    const value = `${prefix}_value(${prefix}_gains[region * ${length} + ${i}], p)`;
    const target = `input->${field}`;
    if (type === "boolean") return [`${target} = ${value} > 0.5;`];
    const { lower, upper } = law.model.inputs[i];
    const limits = ([[lower, "<"], [upper, ">"]] as const).flatMap(([bound, beyond]) =>
      bound ? [`if (${target} ${beyond} ${literal(bound.toNumber())}) ${target} = ${literal(bound.toNumber())};`] : []
    );
    return [`${target} = ${value};`, ...limits];
  });
  return [
    `const double p[] = {${given.join(", ")}};`,
    `for (int j = 0; j < ${prefix}_PARAMETERS; j++) {`,
    `  if (!(${prefix}_abs(p[j]) <= 1e150)) return ${prefix}_NOT_FINITE;`,
    "}",
    `const long region = ${prefix}_locate(p);`,
    `if (region < 0) return ${prefix}_INFEASIBLE;`,
    ...inputs.length > 0 ? inputs : ["(void)input;", `(void)${prefix}_gains;`],
    `return ${prefix}_OPTIMAL;`,
  ].map((line) => `  ${line}\n`).join("");
}

/** A C99 source file with `int NAME_mpc_control(&parameters, &input)`. */
export function lawToC(law: ExplicitLaw): string {
  const prefix = `${nearestHysdelName(law.name)}_mpc`;
  const fill = (template: string): string => template.replaceAll("$", prefix);
  const tree = law.searchTree(DEEP_TREE);
  const { source, bytes } = tablesOf(law, tree);
  const operations = mostOperations(law, tree);
  return [
    [
      comment(`The explicit MPC law of ${law.name}, written by Polymode. C99; do not compile it with -ffast-math.`),
      comment(`${countOf(law.data.cells.length, "region")} in ${countOf(bytes, "byte")} of constant tables.`),
      comment(`No heap, no recursion, no library. One call takes at most ${operations} floating-point operations.`),
      ...law.warnings.map((text) => comment(`Warning: ${text}`)),
      fill("/* To use this file as its own header, define $_DECLARATIONS_ONLY and include it. */"),
    ].join("\n"),
    "#include <stdbool.h>\n#include <stdint.h>",
    struct(`${prefix}_parameters`, fieldsOf(law.parameters)),
    struct(`${prefix}_input`, fieldsOf(law.model.inputs)),
    fill(STATUSES),
    fill(
      `/* Additions, multiplications, comparisons and changes of sign. */\n#define $_MOST_OPERATIONS ${operations}L`,
    ),
    fill(`/* Gives a status. If that is negative, nothing was written. */\n${SIGNATURE};`),
    fill("#ifndef $_DECLARATIONS_ONLY"),
    fill(`enum { $_PARAMETERS = ${law.parameters.length} };`),
    fill(source),
    fill(HELPERS),
    fill(locator(law.comparesCosts)),
    `${fill(SIGNATURE)} {\n${controlBody(law, prefix)}}`,
    "#endif\n",
  ].join("\n\n");
}
