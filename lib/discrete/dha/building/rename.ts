import type { Place } from "../../../support/errors.ts";
import { type Expr, nameExpr, substitute } from "../../../maths/expr/ast.ts";
import { withPrefix } from "../../../model/names.ts";
import type { DhaSource } from "../source.ts";
import type { Located } from "../../../model/source.ts";

/** The source with each declared name, and each place, replaced. Built-in names such as `pi` stay. */
export function mapNames(
  source: DhaSource,
  rename: (name: string) => string,
  move: (place: Place) => Place = (place) => place,
): DhaSource {
  const declared = new Set([...source.parameters, ...source.signals].map(({ name }) => name));
  return mapFormulas(source, (name) => declared.has(name) ? nameExpr(rename(name)) : undefined, rename, move);
}

/** The source with names replaced by formulas where they are read, and by `rename` where they are declared. */
export function mapFormulas(
  source: DhaSource,
  replacement: (name: string) => Expr | undefined,
  rename: (name: string) => string = (name) => name,
  move: (place: Place) => Place = (place) => place,
): DhaSource {
  const inExpr = (expr: Expr): Expr => substitute(expr, replacement);
  const inLocated = ({ expr, place }: Located): Located => ({ expr: inExpr(expr), place: move(place) });
  return {
    ...source,
    parameters: source.parameters.map(({ name, value, place }) => (
      { name: rename(name), value: value && inExpr(value), place: move(place) }
    )),
    signals: source.signals.map((signal) => ({
      ...signal,
      name: rename(signal.name),
      lower: signal.lower && inExpr(signal.lower),
      upper: signal.upper && inExpr(signal.upper),
      definition: signal.definition && inLocated(signal.definition),
      place: move(signal.place),
    })),
    selectors: source.selectors.map(({ block, modes }) => ({
      block,
      modes: modes.map(({ name, condition, assignments }) => ({
        name,
        condition: inLocated(condition),
        assignments: assignments.map((assignment) => ({ ...inLocated(assignment), target: rename(assignment.target) })),
      })),
    })),
    constraints: source.constraints.map(inLocated),
  };
}

/** The source under another name. */
export function renameModel(source: DhaSource, name: string): DhaSource {
  const renamed = (block: string): string => block === source.name && source.blocks.length === 0 ? name : block;
  const moved = mapNames(
    source,
    (same) => same,
    (place) => place.block ? { ...place, block: renamed(place.block) } : place,
  );
  return { ...moved, name, selectors: moved.selectors.map(({ block, modes }) => ({ block: renamed(block), modes })) };
}

/** The source as one block of a composition: all its names get the model's name as a prefix. */
export function asBlock(source: DhaSource): DhaSource {
  const prefixed = (name: string): string => withPrefix(source.name, name);
  const inner = (block: string | undefined): string =>
    block === undefined || (block === source.name && source.blocks.length === 0) ? source.name : prefixed(block);
  const moved = mapNames(
    source,
    prefixed,
    (place) => ({ ...place, block: place.block === source.name ? source.name : inner(place.block) }),
  );
  return { ...moved, selectors: moved.selectors.map(({ block, modes }) => ({ block: inner(block), modes })) };
}
