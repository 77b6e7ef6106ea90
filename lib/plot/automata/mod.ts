// Diagrams of hybrid automata.

export { type AutomatonPlotOptions, plotAutomaton } from "./diagram.ts";
