// Seeded rows of every kind that has tripped a floating-point kernel.

export const KINDS = ["small", "sparse", "generic", "dependent", "nearly dependent", "scaled", "wild", "huge"] as const;

/** `count` rows of `dimension + 1` entries, constant first. */
export function randomRows(random: () => number, kind: typeof KINDS[number], dimension: number, count: number) {
  const below = (limit: number) => Math.floor(random() * limit),
    small = (most: number) => BigInt(below(2 * most + 1) - most);
  const big = (words: number): bigint => words === 0 ? small(1) : (big(words - 1) << 30n) + BigInt(below(2 ** 30));
  const vector = (entry: (i: number) => bigint) => Array.from({ length: dimension + 1 }, (_, i) => entry(i));
  const scales = vector(() => 10n ** BigInt(below(4) * below(200)));
  const rows: bigint[][] = [];
  const mixed = (words: number) => {
    if (rows.length < 2 || random() < 0.3) return vector(() => random() < 0.2 ? 0n : big(words));
    const p = rows[below(rows.length)], q = rows[below(rows.length)], s = small(2), t = small(1), shift = below(3);
    return vector((i) => s * p[i] + t * q[i] + (i === 0 && shift === 0 ? big(words) : 0n));
  };
  const make = {
    "small": () => vector(() => small(2)),
    "sparse": () => vector((i) => i === 0 || random() < 0.4 ? small(3) * (random() < 0.2 ? big(1) : 1n) : 0n),
    "generic": () => vector(() => big(2)),
    "dependent": () => mixed(2),
    "nearly dependent": () => mixed(1 + below(3)).map((entry) => entry + (random() < 0.3 ? small(1) : 0n)),
    "scaled": () => vector((i) => small(2) * scales[i]),
    "wild": () => vector(() => small(2) * 10n ** BigInt(150 * below(5))),
    "huge": () => mixed(40),
  }[kind];
  while (rows.length < count) rows.push(make());
  return rows;
}
