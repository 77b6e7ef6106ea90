// What a search has found, written as the plan that the user gets.

import { modeLabel } from "../../discrete/dha/stepping/mode_names.ts";
import { type Values, withoutRounding } from "../../model/values.ts";
import type { Interruption } from "../../support/budget.ts";
import { formatNumber } from "../../support/display/view.ts";
import { listNames } from "../../support/suggest.ts";
import type { MpcSituation } from "./options.ts";
import { MpcPlan, type MpcPlanData } from "./plan.ts";
import { idleTargetWarnings, LQR_SET_OFF_TARGET } from "./problem/idle_options.ts";
import type { Incumbent } from "./replay/incumbent.ts";
import { named, startViolations } from "./replay/task.ts";

const NEEDS_FRACTIONS =
  "The inputs meet an equation of the model only to within rounding; exactInputs meets it exactly";

type Verdict = Pick<MpcPlanData, "status" | "message" | "gap" | "violations">;

/** `cause` is asked only if there is no plan. */
export function verdictOn(found: Incumbent, cause: () => Pick<Verdict, "message" | "violations">): Verdict {
  const { best, bound, shortfall } = found;
  if (!best) {
    return bound === Infinity
      ? { status: "infeasible", gap: Infinity, ...cause() }
      : { status: "unknown", gap: Infinity, message: `No plan was found: ${shortfall}`, violations: [] };
  }
  const { cost, violations } = best;
  const gap = cost > bound ? (cost - bound) / (Math.abs(cost) || best.turnover || 1) : 0;
  if (found.isProved) return { status: "optimal", message: "The plan is optimal", gap, violations };
  const extent = gap < Infinity ? `up to ${formatNumber(100 * gap, 3)}% less` : "less";
  return { status: "suboptimal", message: `Another plan may cost ${extent}: ${shortfall}`, gap, violations };
}

/** What the reader of a plan should know of its problem. */
export function taskWarnings({ task, best }: Incumbent, options: MpcSituation): string[] {
  const { design, stages, previous } = task;
  const unknown = design.model.inputs.filter((port, i) =>
    previous[i] === undefined && stages[0].inputs[i] === "free" && design.limitsChangeOf(port.signal)
  );
  const isIdle = options.previousInput !== undefined && design.previous.length === 0;
  const targets = [...new Set(stages)].flatMap((stage) => stage.targets);
  const isOffOrigin = design.hasLqrSet && targets.some(({ value }) => value !== 0);
  return [
    ...design.modelWarnings,
    ...startViolations(task, best?.signals[0]).map((label) => `The measured state breaks ${label}`),
    ...idleTargetWarnings(design, targets),
    ...isOffOrigin ? [LQR_SET_OFF_TARGET] : [],
    ...isIdle ? ["previousInput has no effect without inputRateWeight or inputRateBounds"] : [],
    ...unknown.length > 0
      ? [`No previousInput is given for ${listNames(unknown.map(({ name }) => name))}, so the first change is free`]
      : [],
  ];
}

export function planOf(found: Incumbent, verdict: Verdict, warnings: string[], interruption?: Interruption): MpcPlan {
  const { best, task, budget } = found;
  const { flat } = task.design.model;
  const exact =
    best?.inputs.map((values) => values.map((value) => typeof value === "object" ? withoutRounding(value) : value)) ??
      [];
  const signals = best?.signals.slice(0, -1) ?? [];
  const hasFractions = exact.some((values) => values.some((value) => typeof value === "object"));
  const inputs = exact.map((values) => named(flat.inputs, values));
  return new MpcPlan({
    ports: { name: flat.name, states: flat.states, inputs: flat.inputs, outputs: flat.outputs },
    ...verdict,
    step: task.step,
    cost: found.cost,
    inputs,
    exactInputs: inputs.map((input, k) =>
      hasFractions ? Object.fromEntries(flat.inputs.map(({ name }, i) => [name, exact[k][i]])) as Values : { ...input }
    ),
    states: (best?.states ?? [task.start]).map((values) => named(flat.states, values)),
    outputs: signals.map((at) =>
      named(
        flat.outputs,
        flat.outputs.map(({ type, signal }) => type === "real" ? at.rounded(signal) : at.discrete[signal] === 1),
      )
    ),
    modes: signals.map(({ discrete }) => modeLabel(flat, discrete)),
    warnings: hasFractions ? [...warnings, NEEDS_FRACTIONS] : warnings,
    ...interruption && { interruption },
    stats: { ...found.stats, nodes: budget.counts.nodes, seconds: budget.seconds },
  });
}
