import { automaton } from "../../../mod.ts";

export { near } from "../ode/support.ts";

/** The times of a run's jumps. */
export const timesOf = (run) => run.jumps.map(({ time }) => time);

/** A builder with a state for each key of `flow`, and that flow in every mode. */
export function flowing(flow, name = "model") {
  return Object.keys(flow).reduce((builder, state) => builder.state(state), automaton(name)).always({ flow });
}

/** Goes from mode a to b on one guard, and back on another if it is given. */
export function toggle(flow, there, back, name = "model") {
  const builder = flowing(flow, name).mode("a").mode("b").jump("a", "b", { guard: there }).initial("a");
  return (back ? builder.jump("b", "a", { guard: back }) : builder).build();
}

/** The first `count` values of a sequence. */
export const sequence = (count, term) => Array.from({ length: count }, (_, k) => term(k));
