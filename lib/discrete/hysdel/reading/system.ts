// From the names and definitions of a HYSDEL file, and the modules that it uses, to the source of one model.

import { type Expr, joinExprs, nameExpr, numberExpr } from "../../../maths/expr/ast.ts";
import type { Rational } from "../../../maths/numeric/rational.ts";
import type { Located, SourceSignal } from "../../../model/source.ts";
import { describePlace, ModelError } from "../../../support/errors.ts";
import { listNames } from "../../../support/suggest.ts";
import type { DhaSource } from "../../dha/source.ts";
import type { Scanner } from "./scanner.ts";
import type { Declaration, Scalar, Scope } from "./scope.ts";

/** What a file holds. */
export interface HysdelSystem {
  /** The model, with its parameters still symbolic. */
  readonly source: DhaSource;
  readonly declarations: readonly Declaration[];
  /** The parameters that have shaped the model, with the values that they had. */
  readonly fixed: ReadonlyMap<string, Rational>;
}

/** The signal of a scalar, or none for an auxiliary that is neither defined nor used. */
function toSignal(scalar: Scalar, scanner: Scanner): SourceSignal[] {
  const { name, declaration: { token, type, role }, bounds, firstUse } = scalar;
  if (role === "parameter") return [];
  const place = scanner.place(token);
  let { definition } = scalar;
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
function warnOfAuxiliaryBounds(scalars: readonly Scalar[], scanner: Scanner): void {
  const bounded = scalars.filter(({ declaration, bounds }) => declaration.role === "auxiliary" && bounds);
  if (bounded.length === 0) return;
  const names = listNames([...new Set(bounded.map(({ declaration }) => declaration.token.text))]);
  scanner.warn(
    `Bounds on auxiliaries (${names}) do not restrict the model. To enforce them, use MUST`,
    bounded[0].declaration.token,
  );
}

/** As a constraint, the bounds of a parameter still hold when `withParams` changes it. */
function parameterBounds({ name, declaration, bounds }: Scalar, scanner: Scanner): Located[] {
  if (declaration.role !== "parameter" || !bounds) return [];
  const atMost = (left: Expr, right: Expr): Expr => ({ kind: "compare", relation: "<=", args: [left, right] });
  const expr = joinExprs("and", [atMost(bounds.lower, nameExpr(name)), atMost(nameExpr(name), bounds.upper)]);
  return [{ expr, place: { ...scanner.place(declaration.token), item: `bounds of ${name}` } }];
}

/** A module's signal inside the whole: an input that the file defines is a wire, and its outputs are no longer ports. */
function asMember(signal: SourceSignal, scope: Scope, hasOwnOutputs: boolean): SourceSignal[] {
  if (signal.role === "output" && hasOwnOutputs) return [{ ...signal, role: "auxiliary" }];
  const definition = signal.role === "input" ? scope.scalars.get(signal.name)?.definition : undefined;
  if (!definition) return [signal];
  const { expr, place } = definition;
  const startsAtSignal = expr.kind === "name" && scope.scalars.get(expr.name)!.declaration.role !== "parameter";
  if (startsAtSignal) return [{ ...signal, role: "wire", definition }];
  const feed: SourceSignal = { name: `feed.${signal.name}`, type: signal.type, role: "auxiliary", definition, place };
  return [feed, { ...signal, role: "wire", definition: { expr: nameExpr(feed.name), place } }];
}

/** Puts a file together. Its `modules` are blocks, as in a composition. */
export function assembleSystem(
  { name, constraints, modules }: { name: string; constraints: readonly Located[]; modules: readonly DhaSource[] },
  scope: Scope,
  scanner: Scanner,
): HysdelSystem {
  const scalars = [...scope.scalars.values()];
  const own = scalars.filter(({ declaration }) => !declaration.isMember);
  const signals = own.flatMap((scalar) => toSignal(scalar, scanner));
  warnOfAuxiliaryBounds(own, scanner);
  const hasOwnOutputs = signals.some(({ role }) => role === "output");
  const namesOf = ({ signals }: DhaSource, wanted: string): string[] =>
    signals.filter(({ role }) => role === wanted).map(({ name }) => name);
  const warnings = scanner.warnings.map(({ message, place, positions: { size } }) =>
    `${describePlace(place)}${size > 1 ? ` and ${size - 1} more` : ""}: ${message}`
  );
  const source: DhaSource = {
    name,
    parameters: scalars.filter(({ declaration }) => declaration.role === "parameter").map((it) =>
      scope.parameterOf(it)
    ),
    signals: [
      ...signals,
      ...modules.flatMap(({ signals }) => signals).flatMap((it) => asMember(it, scope, hasOwnOutputs)),
    ],
    selectors: [],
    constraints: [
      ...modules.flatMap((it) => it.constraints),
      ...own.flatMap((it) => parameterBounds(it, scanner)),
      ...constraints,
    ],
    blocks: modules.map((it) => ({ name: it.name, inputs: namesOf(it, "input"), outputs: namesOf(it, "output") })),
    warnings: [...new Set([...warnings, ...modules.flatMap((it) => it.warnings)])],
  };
  return { source, declarations: [...scope.declarations.values()], fixed: scope.fixed };
}
