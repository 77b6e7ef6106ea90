import { InputError } from "../../../support/errors.ts";
import {
  cycleThrough,
  type Digraph,
  isCyclic,
  reachable,
  reversed,
  strongComponents,
} from "../../../maths/graph/components.ts";
import { feedbackArcs } from "../../../maths/graph/feedback.ts";
import { type FlatModel, type Signal, signalsRead } from "../flat.ts";
import { NameTable } from "../../../model/names.ts";

/** Signals that are worked out together: one alone, or those of an algebraic loop. */
export interface Group {
  /** Each comes after those that it reads, cut signals apart. */
  readonly signals: readonly number[];
  /** The signals whose value is assumed to open the loop, and checked against their definition to close it. */
  readonly cuts: readonly number[];
}

const graphs = new WeakMap<FlatModel, Digraph>();

/** For each signal, the signals that its definition reads. */
export function dependencies(model: FlatModel): Digraph {
  if (!graphs.has(model)) graphs.set(model, model.signals.map(({ definition }) => signalsRead(definition)));
  return graphs.get(model)!;
}

/** The signals at which a loop may be cut, best first: wires between blocks as in the paper, then any with a name. */
const CUT_CANDIDATES: readonly ((signal: Signal) => boolean)[] = [
  ({ role }) => role === "wire",
  ({ role }) => role !== "derived",
];

function without(graph: Digraph, cuts: ReadonlySet<number>): Digraph {
  return graph.map((reads) => reads.filter((read) => !cuts.has(read)));
}

function onCycles(graph: Digraph): number[] {
  return strongComponents(graph).filter((component) => isCyclic(graph, component)).flat().sort((a, b) => a - b);
}

/** The heads of feedback arcs among the candidates, where an arc is a path through other signals. */
function feedbackHeads(reads: Digraph, candidates: readonly number[]): number[] {
  const position = new Map(candidates.map((vertex, i) => [vertex, i]));
  const feeders = candidates.map((vertex) =>
    [...reachable(reads, reads[vertex], (other) => !position.has(other))].flatMap((other) => position.get(other) ?? [])
  );
  return feedbackArcs(reversed(feeders)).map(([, head]) => candidates[head]);
}

function openLoop(model: FlatModel, members: readonly number[], chosen: ReadonlySet<number>): Group {
  const position = new Map(members.map((signal, i) => [signal, i]));
  const reads = members.map((signal) => dependencies(model)[signal].flatMap((read) => position.get(read) ?? []));
  const cuts = new Set(members.flatMap((signal, i) => chosen.has(signal) ? [i] : []));
  for (const isCandidate of CUT_CANDIDATES) {
    const rest = without(reads, cuts);
    const candidates = onCycles(rest).filter((i) => isCandidate(model.signals[members[i]]));
    for (const head of feedbackHeads(rest, candidates)) cuts.add(head);
  }
  // Each cut costs a dimension or doubles the search, so drop those that the others make needless.
  for (const cut of [...cuts].reverse()) {
    if (chosen.has(members[cut])) continue;
    cuts.delete(cut);
    if (reachable(reads, reads[cut], (other) => !cuts.has(other)).has(cut)) cuts.add(cut);
  }
  return {
    signals: strongComponents(without(reads, cuts)).map(([i]) => members[i]),
    cuts: [...cuts].map((i) => members[i]).sort((a, b) => a - b),
  };
}

/** Options that choose where algebraic loops are opened. The closed model is the same for every choice. */
export interface LoopOptions {
  /** Signals at which to cut, such as `"S2.u2"`. More are added if a loop remains. Default: chosen by the library. */
  readonly cutAt?: readonly string[];
}

/** All signals in an order of evaluation, with loops grouped and opened. What `first` needs comes first. */
export function schedule(model: FlatModel, { cutAt = [] }: LoopOptions = {}, first: readonly number[] = []): Group[] {
  const reads = dependencies(model);
  const place = { block: model.name };
  if (!Array.isArray(cutAt)) throw new InputError("cutAt must be an array of signal names", { place });
  const inLoops = cutAt.length > 0 ? onCycles(reads).filter((signal) => model.signals[signal].role !== "derived") : [];
  const byName = new Map(inLoops.map((signal) => [model.signals[signal].name, signal]));
  const names = new NameTable(byName.keys());
  const chosen = new Set(cutAt.map((name) => byName.get(names.resolve(name, "signal of a loop", place, InputError))!));
  return strongComponents(reads, [...first, ...reads.keys()]).map((members) =>
    isCyclic(reads, members) ? openLoop(model, members, chosen) : { signals: members, cuts: [] }
  );
}

/** The named signals along one cycle of a loop, in the direction in which values flow, such as `a → b → a`. */
export function loopPath(model: FlatModel, { cuts: [start] }: Group): string {
  const [, ...upstream] = cycleThrough(dependencies(model), start);
  return [start, ...upstream.reverse(), start].map((signal) => model.signals[signal])
    .filter(({ role }) => role !== "derived").map(({ name }) => name).join(" → ");
}
