import type { Definition, FlatModel, Linear } from "../../dha/flat.ts";

/** The formulas that a real signal may follow. */
function formulasOf(definition: Definition): Linear[] {
  if (definition.kind === "cases") return [...definition.cases.map(({ value }) => value), definition.otherwise];
  return definition.kind === "linear" ? [definition.value] : [];
}

/**
 * Finds where the compiler's interval arithmetic fails. The function returned gives, for a formula with no range, the
 * signal to blame: a state or input that lacks a bound, or a signal in an algebraic loop.
 */
export function findUnbounded({ signals, states, inputs }: FlatModel): (value: Linear) => number | undefined {
  const reads = signals.map(({ definition }) =>
    formulasOf(definition).flatMap(({ terms }) => terms.map(({ signal }) => signal))
  );
  const readers = signals.map((): number[] => []);
  const waiting = reads.map((read) => read.length);
  reads.forEach((read, reader) => read.forEach((signal) => readers[signal].push(reader)));
  for (const { signal, lower, upper } of [...states, ...inputs]) if (!lower || !upper) waiting[signal] = 1;
  const bounded = new Set([...signals.keys()].filter((signal) => waiting[signal] === 0));
  for (const signal of bounded) for (const reader of readers[signal]) if (--waiting[reader] === 0) bounded.add(reader);

  const blamed = new Map<number, number>();
  return ({ terms }) => {
    const path = new Set<number>();
    let signal = terms.find((term) => !bounded.has(term.signal))?.signal;
    if (signal === undefined) return undefined;
    while (!path.has(signal) && !blamed.has(signal)) {
      path.add(signal);
      signal = reads[signal].find((read) => !bounded.has(read)) ?? signal;
    }
    const cause = blamed.get(signal) ?? signal;
    for (const visited of path) blamed.set(visited, cause);
    return cause;
  };
}
