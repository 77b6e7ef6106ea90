// Models that grow with a number, for benchmarks and tests of scale.

import { compose, type Dha, dha } from "../mod.ts";

function numbered(count: number, make: (i: number) => Dha): Dha[] {
  return Array.from({ length: count }, (_, i) => make(i).named(`B${i}`));
}

/** Wires each block's `y` to the next one's `u`, and the last to the first if `closed`. */
function inSeries(name: string, blocks: readonly Dha[], closed = false): Dha {
  const last = blocks.length - 1;
  let series = compose(...blocks).output(`B${last}.y`);
  for (let i = 0; i < last; i++) series = series.connect(`B${i}.y`, `B${i + 1}.u`);
  return (closed ? series.connect(`B${last}.y`, "B0.u") : series).build(name);
}

/** A block that limits `gain * u + x` to [-1, 1]. Its state can reach each of the three modes whatever `u` is. */
function saturation(gain: number): Dha {
  return dha("saturation").state("x", [-3, 3]).input("u").output("y").param("gain", gain)
    .aux("z", "gain*u + x").event("low", "z < -1").event("high", "z > 1")
    .mode("low", { y: "-1" }).mode("!low & !high", { y: "z" }).mode("high", { y: "1" })
    .always({ x: "0.9*x + 0.1*y" })
    .build();
}

/** `count` saturations in cascade: 3^count regions. */
export function saturationChain(count: number): Dha {
  return inSeries("chain", numbered(count, () => saturation(0.8)));
}

/** `count` saturations in one algebraic loop of negative gain: well-posed, with 3^count regions. */
export function saturationLoop(count: number): Dha {
  return inSeries("ring", numbered(count, (i) => saturation(i === 0 ? -0.8 : 0.8)), true);
}

/** A row of tanks, each joined to the next by a pipe at height 0.3 that carries what stands above it: 2^count regions. */
export function coupledTanks(count: number): Dha {
  const tank = dha("tank").state("h", [0, 0.62]).input("left").input("right").output("head")
    .event("above", "h >= 0.3").mode("above", { head: "h - 0.3" }).mode("!above", { head: "0" })
    .always({ h: "0.98*h + 0.07*(left + right - 2*head)" })
    .build();
  let row = compose(...numbered(count, () => tank)).output("B0.head");
  for (let i = 1; i < count; i++) {
    row = row.connect(`B${i - 1}.head`, `B${i}.left`).connect(`B${i}.head`, `B${i - 1}.right`);
  }
  return row.build("tanks");
}

/** Two-mode blocks that share nothing: 2^count regions. */
export function independentBlocks(count: number): Dha {
  const block = dha("block").state("x", [-1, 1]).mode("x >= 0", { x: "0.5*x" }).mode("x < 0", { x: "-0.5*x" }).build();
  return compose(...numbered(count, () => block)).build("independent");
}

/** Saturations that feed each other through dense decimal weights, so that their loop needs two cuts. */
export function saturationNetwork(count: number): Dha {
  const weight = (i: number, j: number): number => Math.round(100 * Math.sin(7 * i + 3 * j + 1)) / 100;
  let network = dha("network").state("x0", [-4, 4]).state("x1", [-4, 4]).state("x2", [-4, 4]).state("x3", [-4, 4]);
  for (let i = 0; i < count; i++) {
    const loop = [1, 2].map((k) => `${weight(i, k)}/4*y${(i + k) % count}`);
    const drive = [0, 1, 2, 3].map((j) => `${weight(i * (j + 1), 3 + j)}*x${j}`);
    network = network.aux(`y${i}`, `max(-1, min(1, ${[...loop, ...drive].join(" + ")}))`) as typeof network;
  }
  return network.always({ x0: "0.9*x0 + y0", x1: "0.9*x1 + y1", x2: "0.9*x2 + y2", x3: "0.9*x3 + y3" }).build();
}
