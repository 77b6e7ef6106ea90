// What all continuous-time models share when they run: inputs, events, limits and the recorded result.

export type { InputFunction, InputSignal, InputTable } from "./input_signal.ts";
export type { Accuracy, RunOptions } from "./options.ts";
export type { IntegrationMethod } from "../ode/integrator.ts";
export { Run } from "./run.ts";
export type {
  FlowInterval,
  Jump,
  RunProgress,
  RunVariables,
  Sample,
  SampleOptions,
  SignalValue,
  Stop,
  StopReason,
  Transition,
} from "./run_types.ts";
