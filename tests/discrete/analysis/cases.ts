// The cases of data/control as models.
import { readdirSync, readFileSync } from "node:fs";
import { dha } from "../../../mod.ts";

const FOLDER = new URL("../../../data/control/", import.meta.url);

/** The cases whose names start with `prefix`, each with its `model`. */
export function casesOf(prefix) {
  return readdirSync(FOLDER).filter((file) => file.startsWith(prefix)).sort().map((file) => {
    const data = JSON.parse(readFileSync(new URL(file, FOLDER), "utf8"));
    return { ...data, model: modelOf(data) };
  });
}

/** The automaton with these states, inputs and modes `x+ = A x + B u + f`. */
export function modelOf({ name = "m", states, inputs = [], modes }) {
  let builder = dha(name);
  for (const { name, bounds } of states) builder = builder.state(name, bounds);
  for (const { name, bounds } of inputs) builder = builder.input(name, bounds);
  const ports = [...states, ...inputs];
  for (const { when, A, B, f } of modes) {
    const sum = (i) =>
      [...A[i], ...B?.[i] ?? []].map((a, j) => `(${a})*${ports[j].name} + `).join("") + `(${f?.[i] ?? 0})`;
    builder = builder.mode(when, Object.fromEntries(states.map(({ name }, i) => [name, sum(i)])));
  }
  return builder.build();
}
