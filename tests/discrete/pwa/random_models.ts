// Seeded compositions with small integer coefficients, so that points of a coarse grid often lie on thresholds, and
// singular loops, flat regions, gaps and overlaps are all common.
import { compose, dha } from "../../../lib/discrete/dha/mod.ts";
import { AmbiguousSolutionError, NoSolutionError } from "../../../lib/support/errors.ts";
import { seeded } from "../../random.ts";

export function randomComposition(seed, { loops = true, constraints = true } = {}) {
  const random = seeded(seed), pick = (list) => list[Math.floor(random() * list.length)];
  const affine = (names) =>
    [...names.map((name) => `${pick([-1, -1, 0, 0, 0.5, 1, 1, 2])}*${name}`), pick([-1, 0, 0, 1])].join(" + ");
  const comparison = (names) => `${affine(names)} ${pick([">=", "<=", ">", "<"])} 0`;
  const block = (name) => {
    const hasState = random() < 0.6, reals = hasState ? ["x", "u"] : ["u"];
    let builder = dha(name).input("u", constraints && random() < 0.3 ? [-2, 2] : undefined).output("y").boolOutput("q");
    if (hasState) builder = builder.state("x", [-2, 2]);
    builder = builder.event("d", comparison(reals)).event("e", comparison(reals));
    const switched = random() < 0.4, other = switched ? pick(["b", "e"]) : "e";
    if (switched) builder = builder.boolInput("b");
    if (random() < 0.2) builder = builder.boolState("m").always({ m: `m <-> ${other}` });
    const conditions = pick([
      ["d", "!d"],
      ["d", "!d"],
      [`d & ${other}`, `d & !${other}`, "!d"],
      [`d | ${other}`, `!d & !${other}`],
      ["d", other],
    ]);
    for (const condition of conditions) {
      builder = builder.mode(condition, { y: affine(reals), ...(hasState ? { x: affine(reals) } : {}) });
    }
    if (constraints && random() < 0.25) builder = builder.constraint(pick(["", "e -> "]) + comparison([...reals, "y"]));
    return builder.always({ q: pick(["d", `!${other}`, `d | ${other}`]) }).build();
  };
  const blocks = Array.from({ length: pick([2, 2, 3]) }, (_, i) => block(`B${i}`)), wires = [];
  blocks.forEach(({ name, inputs }, i) => {
    const sources = loops ? blocks : blocks.slice(0, i);
    for (const input of inputs) {
      if (sources.length === 0 || random() < 0.25) continue;
      wires.push([`${pick(sources).name}.${input.type === "real" ? "y" : "q"}`, `${name}.${input.name}`]);
    }
  });
  const exported = random() < 0.5 ? pick(blocks).name : undefined;
  const build = (order = blocks) => {
    const wired = wires.reduce((builder, [from, to]) => builder.connect(from, to), compose(...order));
    return (exported ? wired.output(`${exported}.y`) : wired).build("random");
  };
  return { model: build(), blocks, build, random };
}

export function randomPoint(model, random) {
  const values = (ports) =>
    Object.fromEntries(
      ports.map((
        { fullName, type },
      ) => [fullName, type === "real" ? Math.floor(random() * 9) / 2 - 2 : random() < 0.5]),
    );
  return { state: values(model.states), input: values(model.inputs) };
}

/** The result of a step, or the kind of its failure. */
export function outcome(model, point) {
  try {
    return model.step(point);
  } catch (error) {
    if (error instanceof NoSolutionError) return "none";
    if (error instanceof AmbiguousSolutionError) return "many";
    throw error;
  }
}
