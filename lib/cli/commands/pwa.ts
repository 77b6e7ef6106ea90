import type { Dha } from "../../discrete/dha/dha.ts";
import { realVariables } from "../../discrete/dha/flat.ts";
import { countOf, viewToText } from "../../support/display/view.ts";
import { planModelShard } from "../../parallel/models/model_shards.ts";
import { type AsyncPwaOptions, type ModelSummary, summarize, toPwaAsync } from "../../parallel/models/models.ts";
import { Pwa, type RegionCounts } from "../../discrete/pwa/pwa.ts";
import { toPwa } from "../../discrete/pwa/to_pwa.ts";
import { checkWellPosed } from "../../discrete/pwa/well_posedness/well_posed.ts";
import type { Arguments, Flags } from "../arguments.ts";
import { type Command, JSON_FLAG, LONG_WORK_FLAGS, printJson, printWarnings, withProgress } from "../command.ts";
import { writeWhole } from "../files.ts";
import { loadDiscrete, MODEL_FLAGS } from "../load.ts";
import { SCALE_FLAGS, shardOf, workersOf, writeShard } from "../shards.ts";
import type { Terminal } from "../terminal.ts";

const MOST_FINDINGS_PRINTED = 10, MOST_REGIONS_LISTED = 100_000;

/** The flags that say what to do with a PWA model. */
export const PWA_RESULT_FLAGS: Flags = {
  ...JSON_FLAG,
  list: { help: "List the regions, with their dynamics" },
  report: { value: "FILE", help: "Write a self-contained HTML report with figures" },
  unit: { value: "NAME=UNIT", help: "Give a signal its unit in the report; may be repeated" },
};

function headline(name: string, { regions, flatRegions }: RegionCounts, dynamics: number | undefined): string {
  const distinct = dynamics === undefined ? [] : [countOf(dynamics, "distinct dynamics", "distinct dynamics")];
  return `${name}: ${[countOf(regions, "region"), ...distinct, countOf(flatRegions, "flat region")].join(", ")}`;
}

/** Prints what is known of a model whose regions were not stored. In JSON, what is not known is null. */
export function presentSummary(summary: ModelSummary, args: Arguments, terminal: Terminal): void {
  const { model: { name, flat, warnings }, counts, dynamics, wellPosed } = summary;
  const verdict = wellPosed === undefined
    ? `Whether ${name} is well-posed is not decided, since its regions were not stored`
    : `${name} is ${wellPosed ? "" : "not "}well-posed`;
  printWarnings(terminal, warnings);
  if (!args.has("json")) return terminal.out(`${headline(name, counts, dynamics)}\n${verdict}\n`);
  const variables = realVariables(flat).map(({ name }) => name);
  printJson(terminal, {
    name,
    variables,
    ...counts,
    dynamics: dynamics ?? null,
    wellPosed: wellPosed ?? null,
    verdict,
    warnings,
  });
}

/** Checks a PWA model, and prints and writes what the flags ask for. */
export async function presentPwa(pwa: Pwa, args: Arguments, terminal: Terminal): Promise<void> {
  const timeLimit = args.number("time-limit");
  const report = args.text("report");
  if (report === undefined) args.refuse(["unit"], "a run that has no --report");
  const check = await withProgress(args, terminal, (onProgress) => checkWellPosed(pwa, { onProgress, timeLimit }));
  const counts = pwa.exactCounts, { dynamicsCount: dynamics, warnings } = pwa;
  const listed = args.has("list") ? Math.min(pwa.regionCount, MOST_REGIONS_LISTED) : 0;
  printWarnings(terminal, warnings);
  if (args.has("list") && listed < pwa.regionCount) {
    printWarnings(terminal, [`Only the first ${listed} regions are listed`]);
  }
  if (args.has("json")) {
    const regionList = args.has("list")
      ? [...pwa.regions.slice(0, listed), ...pwa.flatRegions.slice(0, MOST_REGIONS_LISTED)]
      : undefined;
    printJson(terminal, {
      name: pwa.name,
      variables: pwa.variables,
      ...counts,
      dynamics,
      ...check.toJSON(),
      warnings,
      regionList,
    });
  } else {
    const findings = [...check.gaps, ...check.overlaps, ...check.singularLoops],
      unprinted = findings.length - MOST_FINDINGS_PRINTED;
    const lines = [
      headline(pwa.name, counts, dynamics),
      check.verdict,
      ...findings.slice(0, MOST_FINDINGS_PRINTED).map(({ kind, message }) => `  ${kind}: ${message}`),
      ...(unprinted > 0 ? [`  and ${unprinted} more: see --json`] : []),
      ...(check.escapes.length > 0 ? [`The next state can pass ${check.escapes.length} of the state bounds`] : []),
      ...(listed > 0 ? [viewToText({ title: "", tables: pwa.view().tables }, listed).replace(/^\n/, "")] : []),
    ];
    terminal.out(`${lines.join("\n")}\n`);
  }
  if (report === undefined) return;
  const { pwaReport } = await import("../../plot/report/report.ts");
  await writeWhole(terminal, report, await pwaReport(pwa, { wellPosedness: check, units: args.assignments("unit") }));
  terminal.err(`Wrote ${report}\n`);
}

function enumerate(model: Dha, options: AsyncPwaOptions): Pwa | Promise<Pwa> {
  const { workers = 1, ...limits } = options;
  return workers > 1 ? toPwaAsync(model, options) : toPwa(model, limits);
}

/** `cli pwa`. */
export const pwaCommand: Command = {
  summary: "Enumerate the modes of a model, and check that it is well-posed",
  operands: "FILE",
  description: "Finds the piecewise affine model of a .hys file, or of a model that a .ts module exports, and says\n" +
    "whether it is well-posed. The exit code is 0 for either verdict.",
  flags: {
    ...MODEL_FLAGS,
    ...PWA_RESULT_FLAGS,
    count: { help: "Only count the regions, which takes no memory for them" },
    ...SCALE_FLAGS,
    "max-regions": { value: "N", help: "Stop if there are more regions" },
    ...LONG_WORK_FLAGS,
  },
  async run(args: Arguments, terminal: Terminal): Promise<number> {
    const shard = shardOf(args), onlyCounts = args.has("count");
    if (shard) args.refuse(["list", "report", "unit"], "--shard: give it to `join`");
    if (onlyCounts) args.refuse(["list", "report", "unit"], "--count");
    const limits = {
      workers: workersOf(args),
      maxRegions: args.number("max-regions"),
      timeLimit: args.number("time-limit"),
    };
    const loaded = await loadDiscrete(args, terminal), model = loaded instanceof Pwa ? loaded.model : loaded;
    if (loaded instanceof Pwa && loaded.origin !== "enumerated") {
      args.refuse(["shard", "count"], "a PWA model whose regions are given");
    }
    const result = await withProgress(args, terminal, async (onProgress) => {
      const options = { ...limits, onProgress };
      if (shard) {
        return writeShard(await planModelShard(model, onlyCounts ? "counts" : "pwa", shard, options), args, terminal);
      }
      if (onlyCounts) return summarize(model, options);
      return loaded instanceof Pwa ? loaded : enumerate(model, options);
    });
    if (result instanceof Pwa) await presentPwa(result, args, terminal);
    else if (result) presentSummary(result, args, terminal);
    return 0;
  },
};
