import { availableParallelism } from "node:os";
import type { Worker } from "node:worker_threads";
import type { FastLane } from "./batcher.js";
import type { Packed } from "./packed.js";
import { startWorker } from "./worker-pool.js";

// The main thread spends about as long on a transaction as its signature takes, so it cannot feed more.
const MAX_THREADS = 3;
/** Enough to keep a thread busy while the main thread executes a block. */
const CHECKS_PER_THREAD = 1024;

interface Job {
  readonly count: number;
  resolve(verdicts: readonly boolean[]): void;
  reject(error: unknown): void;
}

interface Thread {
  readonly worker: Worker;
  readonly jobs: Job[];
  waiting: number;
}

/** Threads for batches of Ed25519 signatures, apart from those that a flood of slow keys can keep busy. */
export class BatchPool implements FastLane {
  readonly #threads = new Set<Thread>();
  #size: number;

  constructor(size: number = Math.min(MAX_THREADS, availableParallelism() - 1)) {
    this.#size = size;
  }

  verify(count: number, pack: () => Packed): Promise<readonly boolean[]> | undefined {
    const thread = this.#leastBusy();
    if (thread === undefined || thread.waiting + count > CHECKS_PER_THREAD) return undefined;
    const packed = pack();
    thread.worker.postMessage(packed, [packed.buffer]);
    thread.waiting += count;
    return new Promise((resolve, reject) => thread.jobs.push({ count, resolve, reject }));
  }

  /** Checks that have not finished never settle. */
  async close(): Promise<void> {
    this.#size = 0;
    await Promise.all([...this.#threads].map(({ worker }) => worker.terminate()));
  }

  // A thread starts only when the others are well behind.
  #leastBusy(): Thread | undefined {
    const [best] = [...this.#threads].sort((a, b) => a.waiting - b.waiting);
    const needsMore = best === undefined || best.waiting > CHECKS_PER_THREAD / 2;
    return needsMore && this.#threads.size < this.#size ? this.#spawn() : best;
  }

  #spawn(): Thread {
    const thread: Thread = { worker: startWorker(), jobs: [], waiting: 0 };
    thread.worker.on("message", (verdicts: readonly boolean[]) => {
      const job = thread.jobs.shift() as Job;
      thread.waiting -= job.count;
      job.resolve(verdicts);
    });
    thread.worker.on("error", (error) => {
      this.#threads.delete(thread);
      for (const job of thread.jobs) job.reject(error);
    });
    this.#threads.add(thread);
    return thread;
  }
}
