// The quadratic MPC cases of control/, whose answers come from SciPy and GLPK, as models and options.

import { readdirSync, readFileSync } from "node:fs";
import { type Dha, dha, type MpcOptions, Polyhedron } from "../mod.ts";

type Matrix = number[][];

interface Variable {
  readonly name: string;
  readonly bounds: [number, number];
  readonly boolean?: boolean;
}

/** A start, with the best cost and first input if there is a plan. */
export interface Start {
  readonly x0: number[];
  readonly feasible: boolean;
  readonly cost: number;
  readonly u0: number[];
}

/** A file as it is: in each mode `x+ = A x + B u + f`, and the terminal set is `H x <= h`. */
export interface CaseFile {
  readonly states: readonly Variable[];
  readonly inputs: readonly Variable[];
  readonly modes: readonly { when: string; A: Matrix; B: Matrix; f: number[] }[];
  readonly problem: { horizon: number; Q: Matrix; R: Matrix; P: Matrix; terminalSet?: { H: Matrix; h: number[] } };
  readonly answers: { readonly starts: readonly Start[] };
}

const FOLDER = new URL("control/", import.meta.url);

/** The names of the cases. Those that end in `_long` are for timing. */
export const MPC_CASES: readonly string[] = readdirSync(FOLDER).filter((file) => file.startsWith("miqp_"))
  .map((file) => file.slice("miqp_".length, -".json".length)).sort();

/** One case. */
export function mpcCase(name: string): { file: CaseFile; model: Dha; options: MpcOptions; starts: readonly Start[] } {
  const file: CaseFile = JSON.parse(readFileSync(new URL(`miqp_${name}.json`, FOLDER), "utf8"));
  const { states, inputs, modes, problem: { horizon, Q, R, P, terminalSet: set } } = file;
  const names = [...states, ...inputs].map((variable) => variable.name);
  let builder = dha(name) as ReturnType<typeof dha<string>>;
  for (const { name, bounds } of states) builder = builder.state(name, bounds);
  for (const { name, bounds, boolean } of inputs) {
    builder = boolean ? builder.boolInput(name) : builder.input(name, bounds);
  }
  for (const { when, A, B, f } of modes) {
    const next = (i: number): string =>
      [f[i], ...[...A[i], ...B[i]].map((entry, j) => `${entry}*${names[j]}`)].join(" + ");
    builder = builder.mode(when, Object.fromEntries(states.map(({ name }, i) => [name, next(i)])));
  }
  const terminalSet = set ? Polyhedron.from({ A: set.H, b: set.h }) : undefined;
  const options = { horizon, norm: 2, stateWeight: Q, inputWeight: R, terminalWeight: P, terminalSet };
  return { file, model: builder.build() as Dha, options, starts: file.answers.starts };
}
