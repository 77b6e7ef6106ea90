// Continuous-time hybrid automata: building, composing and simulating them, with their Zeno behaviour.

export { Automaton, type AutomatonPort, type JumpListing, type ProductOptions } from "./automaton.ts";
export {
  automaton,
  type AutomatonBuilder,
  type AutomatonJump,
  type AutomatonMode,
  type FormulasFor,
  type InitialSet,
  type JumpRules,
} from "./building/builder.ts";
export { complementarity, type ComplementarityBuilder, type PairOptions } from "./complementarity/builder.ts";
export type { ComponentBuilder } from "./building/component_builder.ts";
export { type AutomatonComposition, composeAutomata } from "./building/compose.ts";
export type { ExecutionOptions, ExecutionProgress } from "./simulation/executions.ts";
export { sampleAutomaton, type SamplingOptions } from "./sample.ts";
export type { AutomatonRunOptions, JumpChooser, TimedEvent } from "./simulation/start.ts";
