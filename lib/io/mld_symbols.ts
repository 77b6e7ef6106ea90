import type { MldSource } from "../discrete/mld/matrices.ts";

/**
 * A distinct name for each column that formulas can use. Ports keep theirs. An auxiliary such as `x >= 0` has no such
 * name, and is `d1`, `d2`, … if it is binary or `z1`, `z2`, … if it is real, in the order of the matrices.
 */
export function symbolsOf({ ports: { states, inputs, outputs }, columns }: MldSource): string[] {
  const taken = new Set([...states, ...inputs, ...outputs].map(({ name }) => name)), counts = { d: 0, z: 0 };
  return columns.map(({ name, binary }, j) => {
    if (j < states.length + inputs.length) return name;
    const letter = binary ? "d" : "z";
    let symbol = `${letter}${++counts[letter]}`;
    if (/^[\p{L}_][\p{L}\p{N}_]*$/u.test(name) && !/^([dz]\d+_*|true|false)$/.test(name) && !taken.has(name)) {
      symbol = name;
    }
    while (taken.has(symbol)) symbol += "_";
    taken.add(symbol);
    return symbol;
  });
}
