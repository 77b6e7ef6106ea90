// Helper threads. The module is its own entry point, so that a package build compiles it.
//
// Starting a thread and compiling the search in it take a few tenths of a second, so one that has finished its work
// waits a while for more. It never keeps the process alive.

import { clearTimeout, setTimeout } from "node:timers";
import { isMainThread, parentPort, Worker, workerData } from "node:worker_threads";
import { serve } from "./serve.ts";
import type { Listener, Orders, Report, Thread } from "./work.ts";

const NAME = "polymode search";
const MILLISECONDS_KEPT_IDLE = 30_000;

const idle = new Set<HelperThread>();

class HelperThread implements Thread {
  // Some of the parent's flags, such as --input-type, would keep the thread from starting.
  readonly #worker = new Worker(new URL(import.meta.url), { workerData: NAME, execArgv: [] });
  /** Counts the orders, so that a late report on earlier ones is ignored. */
  #turn = 0;
  #listener: Listener | undefined;
  #timer: ReturnType<typeof setTimeout> | undefined;

  constructor() {
    this.#worker.on("message", ({ turn, report }: { turn: number; report: Report<unknown> }) => {
      if (turn === this.#turn) this.#listener?.onReport(report);
    });
    this.#worker.on("error", (error: Error) => {
      idle.delete(this);
      this.#listener?.onCrash(error.message);
    });
    // A reader that waits keeps the process alive by itself, and one that has walked away should not.
    this.#worker.unref();
  }

  give(orders: Orders, listener: Listener): void {
    idle.delete(this);
    clearTimeout(this.#timer);
    this.#listener = listener;
    this.#worker.postMessage({ turn: ++this.#turn, orders });
  }

  release(): void {
    this.#listener = undefined;
    this.#timer = setTimeout(() => this.terminate(), MILLISECONDS_KEPT_IDLE).unref();
    idle.add(this);
  }

  terminate(): Promise<unknown> {
    idle.delete(this);
    return this.#worker.terminate();
  }
}

/** Gives orders to an idle thread, or to a new one. */
export function startThread(orders: Orders, listener: Listener): Thread {
  const [thread = new HelperThread()] = idle;
  thread.give(orders, listener);
  return thread;
}

if (!isMainThread && workerData === NAME) {
  parentPort!.on("message", ({ turn, orders }: { turn: number; orders: Orders }) => {
    serve(orders, (report) => parentPort!.postMessage({ turn, report }));
  });
}
