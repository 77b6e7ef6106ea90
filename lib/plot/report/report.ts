import { Budget, WORK_OPTIONS, type WorkOptions } from "../../support/budget.ts";
import { resultName } from "../../discrete/dha/stepping/point.ts";
import { countOf, formatNumber } from "../../support/display/view.ts";
import { checkOptions } from "../../support/check.ts";
import { InputError, LimitError } from "../../support/errors.ts";
import { checkPwa, type Pwa } from "../../discrete/pwa/pwa.ts";
import { checkWellPosed, type Finding, WellPosedness } from "../../discrete/pwa/well_posedness/well_posed.ts";
import { plotBlockDiagram } from "../structure/block_diagram.ts";
import { checkFigureOptions, type Figure, withUnit } from "../canvas/figure.ts";
import { plotFunction } from "../regions/function.ts";
import { resultsByInterest } from "../regions/function_graph.ts";
import { htmlPage, paragraph, section, table } from "./page.ts";
import { plotPartition } from "../regions/partition.ts";
import { regionTables } from "./region_tables.ts";
import { printable, typeset } from "../canvas/text.ts";
import { plotWellPosedness } from "../regions/well_posedness.ts";

/** What `pwaReport` takes. */
export interface ReportOptions extends WorkOptions {
  /** The unit of each signal, by its name, such as `{ speed: "m/s" }`. */
  readonly units?: Readonly<Record<string, string>>;
  /** The verdict on this model, if it is at hand. By default the report checks, for at most 30 seconds. */
  readonly wellPosedness?: WellPosedness;
}

const SECONDS_FOR_CHECK = 30;
const MOST_SIGNALS = 500;
const MOST_FINDINGS = 50;
const MOST_FUNCTIONS = 2;

/** Draws a figure as markup, or gives the reason why this model has none. */
type Draw = (plot: (options: Pick<ReportOptions, "units">) => Promise<Figure>) => Promise<string>;

function drawing(budget: Budget, units: ReportOptions["units"]): Draw {
  return async (plot) => {
    try {
      return `<figure>${(await budget.run(() => plot({ units }))).svg}</figure>`;
    } catch (error) {
      budget.check();
      if (error instanceof InputError || error instanceof LimitError) return paragraph(`No figure. ${error.reason}.`);
      throw error;
    }
  };
}

function counts(pwa: Pwa): string {
  const { regions, flatRegions, singularRegions } = pwa.exactCounts;
  const { dynamics, binaries, thresholds } = pwa.stats;
  const entries: [number | bigint, string, string?][] = [
    [regions, "region"],
    [dynamics, "distinct dynamics", "distinct dynamics"],
    [flatRegions, "flat region"],
    ...singularRegions > 0n ? [[singularRegions, "singular set"] as [bigint, string]] : [],
    [pwa.variables.length, "real variable"],
    [binaries, "Boolean variable"],
    [thresholds, "threshold"],
  ];
  const tiles = entries.map((entry) => countOf(...entry).replace(/^(\S+) (.*)/, "<div><dt>$2</dt><dd>$1</dd></div>"));
  return `<dl class="counts">${tiles.join("")}</dl>`;
}

function findingTable(findings: readonly Finding[]): string {
  const rows = findings.slice(0, MOST_FINDINGS).map(({ kind, message }) => [kind, typeset(message)]);
  return table(["kind", "finding"], rows, findings.length);
}

async function faults(check: WellPosedness | undefined, draw: Draw): Promise<string> {
  if (!check || check.wellPosed) return "";
  const picture = check.pwa.variables.length > 0 ? await draw((options) => plotWellPosedness(check, options)) : "";
  return section("Findings", picture, findingTable([...check.gaps, ...check.overlaps, ...check.singularLoops]));
}

/** The results that switch, or else the first. */
async function functions(pwa: Pwa, draw: Draw): Promise<string[]> {
  if (pwa.variables.length === 0 || pwa.regionCount === 0) return [];
  const chosen = resultsByInterest(pwa).filter(({ switches }, i) => switches || i === 0).slice(0, MOST_FUNCTIONS);
  return await Promise.all(
    chosen.map(({ position }) =>
      draw((options) => plotFunction(pwa, { ...options, output: resultName(pwa.model.flat, position) }))
    ),
  );
}

function signalTable({ states, inputs, outputs }: Pwa, units: ReportOptions["units"]): string {
  const rows = Object.entries({ state: states, input: inputs, output: outputs }).flatMap(([role, ports]) =>
    ports.map(({ name, type, lower, upper }) => {
      const [low, high] = [lower, upper].map((bound) => bound && formatNumber(bound.toNumber()));
      return [
        withUnit(name, units),
        role,
        type === "real" ? "real" : "Boolean",
        low || high ? typeset(`${low ?? "-∞"} to ${high ?? "∞"}`) : "",
      ];
    })
  );
  return table(["signal", "role", "type", "bounds"], rows.slice(0, MOST_SIGNALS), rows.length);
}

function checkInTime(pwa: Pwa, budget: Budget): WellPosedness | undefined {
  try {
    return budget.run(() => checkWellPosed(pwa, { timeLimit: SECONDS_FOR_CHECK }));
  } catch (error) {
    budget.check();
    if (error instanceof LimitError) return undefined;
    throw error;
  }
}

/**
 * A report on a PWA model, as one HTML page that loads nothing else: counts, the verdict on well-posedness with its
 * findings, warnings, figures, and tables of the regions and their dynamics. Pointing at a region shows its marking,
 * inequalities and dynamics, and picks out its row. Sliders move the slice, if the regions times the real variables
 * number at most 20,000. The tables list up to 500 regions.
 *
 * @example
 * ```ts
 * import { dha, pwaReport, toPwa } from "@polymode/polymode";
 * import assert from "node:assert/strict";
 *
 * const page = await pwaReport(toPwa(dha("fold").state("x", [-1, 1]).always({ x: "abs(x)" }).build()));
 * assert.match(page, /fold is well-posed/);
 * ```
 */
export async function pwaReport<S, I, O>(model: Pwa<S, I, O>, options: ReportOptions = {}): Promise<string> {
  const pwa: unknown = model;
  checkPwa("pwaReport", pwa);
  checkOptions("pwaReport", options, ["wellPosedness", "units", ...WORK_OPTIONS]);
  const { units } = options;
  checkFigureOptions("pwaReport", { units });
  const budget = new Budget(options, {}, pwa.name);
  const draw = drawing(budget, units);
  const check = options.wellPosedness ?? checkInTime(pwa, budget);
  if (check !== undefined && !(check instanceof WellPosedness && check.pwa === pwa)) {
    throw new InputError("wellPosedness must be the result of checkWellPosed for this very PWA model");
  }
  const verdict = check?.verdict ?? `Well-posedness was not decided within ${SECONDS_FOR_CHECK} seconds`;
  const parameters = Object.entries(pwa.model.params).map(([name, value]) =>
    `${name}\u00a0=\u00a0${typeset(formatNumber(value))}`
  );
  const escapes = findingTable(check?.escapes ?? []);
  const body = [
    counts(pwa),
    paragraph(`${verdict}.`, check?.wellPosed && pwa.regionCount > 0 ? "verdict" : "verdict bad"),
    section(
      "Warnings",
      table(["warning"], pwa.warnings.slice(0, MOST_FINDINGS).map((text) => [text]), pwa.warnings.length),
    ),
    await faults(check, draw),
    section(
      "Partition",
      pwa.variables.length > 0
        ? `<div id="partition">${await draw((options) => plotPartition(pwa, options))}</div>`
        : "",
    ),
    ...budget.run(() => regionTables(pwa, units)),
    section("Functions", ...await functions(pwa, draw)),
    section(
      "Model",
      await draw(() => plotBlockDiagram(pwa.model)),
      signalTable(pwa, units),
      parameters.length > 0 ? paragraph(`Parameters: ${parameters.join(", ")}.`) : "",
    ),
    section(
      "Leaving the bounds",
      escapes && paragraph("The next state can leave its bounds. This is no part of the verdict."),
      escapes,
    ),
  ];
  return printable(htmlPage(`PWA model ${pwa.name}`, body.filter(Boolean).join("\n")));
}
