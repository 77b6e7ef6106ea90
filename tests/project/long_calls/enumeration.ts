import {
  checkWellPosed,
  countRegions,
  countRegionsAsync,
  enumerateCells,
  enumerateCellsAsync,
  fromJson,
  load,
  save,
  streamRegions,
  toJson,
  toPwa,
  toPwaAsync,
  unroll,
} from "../../../mod.ts";
import { saturationChain } from "../../../data/families.ts";
import rotation from "../../../data/rotation.ts";

/** A long call on something that is made beforehand. */
const on = (make, call) => () => {
  const made = make();
  return (limits) => call(made, limits);
};

const endless = () => saturationChain(25);
const stored = () => toPwa(saturationChain(8));
const longList = () => JSON.stringify(Array(100_000).fill(0));
const unit = (i, length) => Array(length).fill(0).with(i, 1);
const orthants = () => ({ A: Array.from({ length: 40 }, (_, i) => unit(i, 40)), b: Array(40).fill(0) });
const inWideBox = () => ({ A: [unit(0, 400)], b: [0], box: Array(400).fill([-1, 1]) });

async function withFile(text, call) {
  const path = await Deno.makeTempFile({ suffix: ".json" });
  try {
    await Deno.writeTextFile(path, text);
    return await call(path);
  } finally {
    await Deno.remove(path);
  }
}

export const LONG = {
  toPwa: on(endless, toPwa),
  countRegions: on(endless, countRegions),
  streamRegions: on(endless, (model, limits) => {
    for (const _ of streamRegions(model, limits));
  }),
  checkWellPosed: on(endless, checkWellPosed),
  "checkWellPosed of a PWA model": on(stored, checkWellPosed),
  "Pwa.withParams": on(stored, (pwa, limits) => pwa.withParams({}, limits)),
  toPwaAsync: on(endless, (model, limits) => toPwaAsync(model, { workers: 1, ...limits })),
  countRegionsAsync: on(endless, (model, limits) => countRegionsAsync(model, { workers: 1, ...limits })),
  unroll: () => (limits) => unroll(rotation, 100_000, limits),
  enumerateCells: on(orthants, (planes, limits) => enumerateCells(planes, limits).count()),
  "enumerateCells in its set-up": on(inWideBox, (planes, limits) => enumerateCells(planes, limits).count()),
  enumerateCellsAsync: on(orthants, (planes, limits) => enumerateCellsAsync(planes, { workers: 1, ...limits }).count()),
  toJson: on(stored, (pwa, limits) => toJson(pwa, { listRegions: true, ...limits })),
  save: on(stored, (pwa, limits) => withFile("", (path) => save(path, pwa, { listRegions: true, ...limits }))),
  fromJson: on(longList, fromJson),
  load: on(longList, (text, limits) => withFile(text, (path) => load(path, limits))),
};

export const QUICK = ["buckBound"];
