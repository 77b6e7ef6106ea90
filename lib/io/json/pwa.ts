import type { Dha } from "../../discrete/dha/dha.ts";
import { MergedPwa } from "../../discrete/analysis/merging/merge.ts";
import { Pwa } from "../../discrete/pwa/pwa.ts";
import { readDha, writeDha } from "./dha.ts";
import type { Entry } from "./entry.ts";
import type { JsonObject } from "./parse.ts";
import { FactorReader } from "./regions/read_factor.ts";
import { readPart } from "./regions/read_part.ts";
import { writePart } from "./regions/write_part.ts";

const REGION_KEYS = ["origin", "seconds", "parts", "lowerBound", "original"];

function writeRegions(pwa: Pwa, listRegions: boolean): JsonObject {
  const parts = pwa.parts.map((part) => writePart(pwa.model.flat, part, listRegions));
  const regions = { origin: pwa.origin, seconds: pwa.seconds, parts };
  if (!(pwa instanceof MergedPwa)) return regions;
  // `lowerBound` is a double, which may have been rounded across the count.
  const count = pwa.exactCounts.regions;
  const bound = pwa.lowerBound < Number(count) ? BigInt(pwa.lowerBound) : count - 1n;
  return {
    ...regions,
    lowerBound: String(pwa.method === "fewest" ? count : bound),
    original: writeRegions(pwa.original, listRegions),
  };
}

/** The fields of a PWA model. */
export function writePwa(pwa: Pwa, listRegions: boolean): JsonObject {
  return { model: writeDha(pwa.model), ...writeRegions(pwa, listRegions) };
}

/** Whether the fields of a PWA model hold the answers of a search, which version 1 cannot. */
export function hasAnswers({ parts, original }: JsonObject): boolean {
  return (parts as JsonObject[]).some(({ search }) => search) ||
    original !== undefined && hasAnswers(original as JsonObject);
}

function readRegions(entry: Entry, model: Dha): Pwa {
  const origin = entry.get("origin").choice(["enumerated", "given", "merged"]);
  const seconds = entry.get("seconds").number();
  const list = entry.get("parts");
  const factors = new FactorReader(model.flat);
  const isWhole = list.list(() => {}).length === 1;
  const parts = list.list((part) => readPart(part, model.flat, factors, isWhole));
  factors.checkComplete(list);
  if (origin !== "merged") return new Pwa(model, parts, seconds, origin);
  const original = entry.get("original");
  original.fields(...REGION_KEYS);
  return new MergedPwa(readRegions(original, model), parts, seconds, entry.get("lowerBound").exact().floor());
}

/** A PWA model from its fields. */
export function readPwa(entry: Entry): Pwa {
  return readRegions(entry, readDha(entry.fields("model", ...REGION_KEYS).model));
}
