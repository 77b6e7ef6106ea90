// Random models with small whole coefficients, so that grids of sample points land on their boundaries.

import { dha, NoSolutionError, pwaModel } from "../../../mod.ts";

export const pick = (random, items) => items[Math.floor(random() * items.length)];

/** All combinations of one value for each name. */
export function grid(axes) {
  return Object.entries(axes).reduce(
    (points, [name, values]) => points.flatMap((point) => values.map((value) => ({ ...point, [name]: value }))),
    [{}],
  );
}

export const range = (low, high, step = 1) => Array.from({ length: (high - low) / step + 1 }, (_, i) => low + i * step);

/** What a step gives, or the name of its error. */
export function outcome(model, point) {
  try {
    return model.step(point);
  } catch (error) {
    if (!(error instanceof NoSolutionError) && error.name !== "AmbiguousSolutionError") throw error;
    return error.name;
  }
}

export function threshold(random, terms = ["x", "y", "x + y", "x - y"]) {
  return `${pick(random, terms)} ${pick(random, [">=", ">", "<=", "<"])} ${pick(random, [-1, 0, 0, 1])}`;
}

/** Two real states, a Boolean one and two inputs. Whole points step to whole points; some maps are singular. */
export function randomSystem(random) {
  const next = () => pick(random, ["x", "y", "-y", "x + u", "y - u", "x - y", "u", "0", "1 - x"]);
  const builder = dha("m").state("x", [-3, 3]).state("y", [-3, 3]).boolState("on").input("u", [-1, 1]).boolInput("go")
    .event("a", threshold(random)).event("b", threshold(random, ["x", "y", "x + u"]))
    .always({
      x: `a ? ${next()} : ${next()}`,
      y: `on & b ? ${next()} : ${next()}`,
      on: pick(random, ["go", "a | on", "!on", "b & go"]),
    });
  return (random() < 0.4 ? builder.constraint(pick(random, ["x + u <= 2", "go -> y > -1"])) : builder).build();
}

/** A model that gives the number written in each rectangle `[left, right, bottom, top, value]`. */
export function tiling(rectangles, closed = false) {
  const below = closed ? "<=" : "<";
  return rectangles.reduce(
    (builder, [left, right, bottom, top, value = 0]) =>
      builder.region(`${left} <= x & x ${below} ${right} & ${bottom} <= y & y ${below} ${top}`, { z: value }),
    pwaModel("tiling").input("x").input("y").output("z"),
  ).build();
}
