// Keeps large work from running out of heap, which would end the process with no error to catch.

import type * as V8 from "node:v8";
import { LimitError } from "./errors.ts";

const ITEMS_PER_CHECK = 1024;
/** The heap's limit includes this much for young objects, which lasting data cannot use. */
const YOUNG_BYTES = 96 * 2 ** 20;
/** No heap is taken to be smaller. */
const SMALLEST_HEAP = 32 * 2 ** 20;
/** V8 gives up when collecting garbage no longer brings the heap well below its limit. */
const USABLE_FRACTION = 0.8;

/** Loading the statistics takes as long as a small job, and these cannot fill a heap. */
const ITEMS_UNCHECKED = 8 * ITEMS_PER_CHECK;
const BYTES_UNCHECKED = 2 ** 20;

let itemsUntilCheck = ITEMS_UNCHECKED;
let v8: typeof V8 | undefined;

/** Throws a `LimitError` if the heap is nearly full. It looks once in a thousand `items`, such as rows, so it is cheap. */
export function checkHeap(items = 1): void {
  itemsUntilCheck -= items;
  if (itemsUntilCheck > 0) return;
  itemsUntilCheck = ITEMS_PER_CHECK;
  checkRoom(0);
}

/** Throws a `LimitError` unless the heap has room for so many more bytes. */
export function checkHeapFor(bytes: number): void {
  if (bytes > BYTES_UNCHECKED) checkRoom(bytes);
}

function checkRoom(bytes: number): void {
  v8 ??= globalThis.process?.getBuiltinModule?.("node:v8");
  if (!v8) return;
  const { heap_size_limit: limit, used_heap_size: used } = v8.getHeapStatistics();
  const size = Math.max(limit - YOUNG_BYTES, SMALLEST_HEAP);
  if (used + bytes < USABLE_FRACTION * size) return;
  const young = v8.getHeapSpaceStatistics().find((space) => space.space_name === "new_space")?.space_used_size ?? 0;
  // Young objects are mostly garbage, but they must fit too: if they all last, they are moved at one stroke.
  if (used - young + bytes < USABLE_FRACTION * size && used + bytes < size) return;
  throw new LimitError(`The work needs more memory than the heap of ${Math.round(size / 2 ** 20)} MB has left`, {
    hint: "Keep less, or raise the heap's size in MB, as in deno run --v8-flags=--max-old-space-size=8000",
    reached: { bytes: used },
  });
}
