// Seeded random control problems. Their numbers have one decimal, which makes ties and dependent constraints common.
import { dha } from "../../../mod.ts";
import { seeded } from "../../random.ts";

/** `kind` is "linear", "switched", "boolean" or "tracking". */
export function randomProblem(seed, kind, norm) {
  const random = seeded(seed);
  const number = (size) => Math.round(10 * size * (2 * random() - 1)) / 10;
  const pick = (...items) => items[Math.floor(random() * items.length)];
  const states = kind === "tracking" ? ["x1"] : kind === "linear" && random() < 0.3 ? ["x1", "x2", "x3"] : ["x1", "x2"];
  const inputs = kind === "linear" && random() < 0.4 ? ["u", "v"] : ["u"];
  const sum = (names, size = 1) => names.map((name) => `(${number(size)})*${name}`).join(" + ");
  const dynamics = (rest = () => "0") =>
    Object.fromEntries(states.map((name) => [name, `0.3*${name} + ${sum([...states, ...inputs])} + ${rest()}`]));
  let builder = dha(`${kind}_${seed}`);
  for (const name of states) builder = builder.state(name, [-pick(2, 4), pick(3, 4)]);
  for (const name of inputs) builder = builder.input(name, [-1, pick(0.5, 1)]);
  const options = {
    horizon: pick(2, 3),
    norm,
    stateWeight: Object.fromEntries(states.map((name) => [name, pick(0, 1, 1, 2)])),
    inputWeight: pick(0, 0.5, 1),
    terminalWeight: pick(0, 1, 3),
    ...pick({}, {}, { constraints: `${sum([...states, "u"])} <= 1.5` }, { softConstraints: { "x1 <= 0.5": 7 } }),
    ...pick({}, {}, {}, { controlHorizon: 1 }, { linearCost: { u: 0.3 } }, { terminalSet: "x1 == 0" }),
  };
  let signalsOf = () => ({});
  if (kind === "linear") builder = builder.always(dynamics());
  if (kind === "switched") {
    const guard = `x1 + ${sum(pick(["x2"], ["x2"], ["x2", "u"]))} >= ${number(1)}`;
    builder = builder.mode(guard, dynamics(() => number(0.5))).mode(`!(${guard})`, dynamics(() => number(0.5)));
  }
  if (kind === "boolean") {
    builder = builder.boolState("on").boolInput("push")
      .always({
        ...dynamics(() => `(on ? ${number(1)} : 0) + (push ? ${number(1)} : 0)`),
        on: pick("push", "push != on"),
      });
    Object.assign(options, { horizon: 2, inputWeight: { u: options.inputWeight, push: 0.2 } });
  }
  if (kind === "tracking") {
    builder = builder.input("load", [-0.5, 0.5]).always(dynamics(() => "load"));
    const parameters = { reference: { x1: [-2, 2] }, forecast: { load: true } };
    Object.assign(options, {
      stateWeight: 1,
      inputRateWeight: { u: 1 },
      inputRateBounds: { u: [-0.7, 0.7] },
      parameters,
    });
    signalsOf = (random) => (
      { reference: { x1: 4 * random() - 2 }, forecast: { load: random() - 0.5 }, previousInput: { u: random() - 0.5 } }
    );
  }
  return { model: builder.build(), options, signalsOf, random };
}
