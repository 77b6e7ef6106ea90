import { countOf, formatNumber, type Table, type View } from "../../support/display/view.ts";
import { formatFormula } from "../../maths/expr/format.ts";
import type { FlatModel } from "./flat.ts";
import type { DhaSource } from "./source.ts";
import type { Located, SourceSignal } from "../../model/source.ts";

function formula({ expr }: Located): string {
  return formatFormula(expr);
}

function range({ type, lower, upper }: SourceSignal): string {
  if (type === "boolean") return "Boolean";
  return lower || upper ? `[${lower ? formatFormula(lower) : "-∞"}, ${upper ? formatFormula(upper) : "∞"}]` : "real";
}

/** What a model shows of itself. */
export function viewOfModel(source: DhaSource, flat: FlatModel, params: Readonly<Record<string, number>>): View {
  const states = new Set(flat.states.map(({ fullName }) => fullName));
  const equation = (target: string, value: Located): string =>
    `${target}${states.has(target) ? "+" : ""} = ${formula(value)}`;
  const signals = source.signals.map((signal) => {
    const { name, role, type, definition } = signal;
    const shownRole = role === "auxiliary" && type === "boolean" ? "event" : role;
    return [name, shownRole, range(signal), definition ? equation(name, definition) : ""];
  });
  const modes = source.selectors.flatMap(({ block, modes }) =>
    modes.map((
      { name, condition, assignments },
    ) => [block, name, formula(condition), assignments.map((value) => equation(value.target, value)).join("; ")])
  );
  const constraints = source.constraints.map((constraint) => [formula(constraint)]);
  const tables: (Table & { rows: unknown[] })[] = [
    { columns: ["signal", "role", "range", "formula"], rows: signals },
    { columns: ["block", "mode", "when", "then"], rows: modes },
    { columns: ["constraint"], rows: constraints },
  ];
  const values = Object.entries(params).map(([name, value]) => `${name} = ${formatNumber(value)}`);
  const sizes = [
    countOf(flat.states.length, "state"),
    countOf(flat.inputs.length, "input"),
    countOf(flat.outputs.length, "output"),
  ];
  return {
    title: `Discrete hybrid automaton ${source.name}: ${sizes.join(", ")}`,
    notes: [
      ...(values.length > 0 ? [`Parameters: ${values.join(", ")}`] : []),
      ...source.warnings.map((text) => `Warning: ${text}`),
    ],
    tables: tables.filter(({ rows }) => rows.length > 0),
  };
}
