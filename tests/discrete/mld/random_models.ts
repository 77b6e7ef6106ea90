import { dha } from "../../../mod.ts";

/** A small model with whole and half coefficients, so that plans often meet a threshold exactly. */
export function randomModel(random) {
  const pick = (choices) => choices[Math.floor(random() * choices.length)];
  const small = () => pick([-2, -1, -1, -0.5, 0, 0.5, 1, 1, 2]);
  const states = pick([["x"], ["x", "v"]]), hasSwitch = random() < 0.4, hasFlag = random() < 0.4;
  const affine = (names) => [...names.map((name) => `${small()}*${name}`), small()].join(" + ");
  const comparison = (names) => `${pick(names)} + ${affine(names)} ${pick([">=", ">", "<=", "<"])} 0`;
  const update = () => Object.fromEntries(states.map((name) => [name, affine([...states, "u"])]));
  let model = dha("random").input("u", [-1, pick([1, 2])]).output("y");
  for (const name of states) model = model.state(name, [-4, pick([3, 5])]);
  if (hasSwitch) model = model.boolInput("b");
  if (hasFlag) model = model.boolState("f").always({ f: pick(["f | p", "f != q", "p & !f", "p <-> q"]) });
  const first = comparison(pick([states, ["x"], [...states, "u"]]));
  // The same formula with another relation makes a flat region.
  const second = random() < 0.3 ? first.replace(/[<>]=?/, pick([">=", "<="])) : comparison(states);
  const other = pick(["q", ...(hasSwitch ? ["b", "(b & q)"] : []), ...(hasFlag ? ["f", "(f | q)"] : [])]);
  model = model.event("p", first).event("q", second)
    .mode("p", update()).mode(`!p & ${other}`, update())
    .mode(random() < 0.15 ? `!p & !${other} & u >= 0` : `!p & !${other}`, update())
    .always({ y: pick(["x + u", "abs(x)", "q ? x : 1", "max(x, u) + p"]) });
  if (random() < 0.4) model = model.constraint(pick(["x + u <= 2", "q -> u >= 0", "p | u < 0.5", "!p | !q"]));
  const randomState = () => ({
    ...Object.fromEntries(states.map((name) => [name, pick([-3, -2, -1, -0.5, 0, 0.5, 1, 2, 3])])),
    ...(hasFlag && { f: random() < 0.5 }),
  });
  const randomInput = () => ({ u: pick([-1, -0.5, 0, 0.5, 1]), ...(hasSwitch && { b: random() < 0.5 }) });
  return { model: model.build(), states, randomState, randomInput };
}
