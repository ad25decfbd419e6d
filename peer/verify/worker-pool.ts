import { createRequire } from "node:module";
import { availableParallelism } from "node:os";
import { Worker } from "node:worker_threads";
import type { Checks, Verdict } from "./checks.js";
import type { SlowLane } from "./verifier.js";

const MAX_WORKERS = 4;

interface Job {
  readonly checks: Checks;
  resolve(verdict: Verdict): void;
  reject(error: unknown): void;
}

export function startWorker(): Worker {
  return new Worker(createRequire(import.meta.url).resolve("#verify-worker"), { execArgv: [] });
}

// Posting a view would clone the whole buffer behind it.
function detached({ signed, keys }: Checks): Checks {
  if (signed === undefined) return { keys };
  const { signer, message, signature } = signed;
  return { signed: { signer, message: Uint8Array.from(message), signature: Uint8Array.from(signature) }, keys };
}

/** Runs slow checks on threads, which start only when the first such check comes. */
export class WorkerPool implements SlowLane {
  readonly #size = Math.min(MAX_WORKERS, Math.max(1, availableParallelism() - 1));
  readonly #workers = new Map<Worker, Job | undefined>();
  readonly #urgent: Job[] = [];
  readonly #ordinary: Job[] = [];
  #closed = false;

  run(checks: Checks, urgent: boolean): Promise<Verdict> {
    return new Promise((resolve, reject) => {
      (urgent ? this.#urgent : this.#ordinary).push({ checks, resolve, reject });
      this.#dispatch();
    });
  }

  /** Checks that have not finished never settle. */
  async close(): Promise<void> {
    this.#closed = true;
    await Promise.all([...this.#workers.keys()].map((worker) => worker.terminate()));
  }

  #dispatch(): void {
    while (!this.#closed && this.#urgent.length + this.#ordinary.length > 0) {
      const idle = [...this.#workers].find(([, job]) => job === undefined)?.[0];
      if (idle === undefined && this.#workers.size >= this.#size) return;
      const worker = idle ?? this.#spawn();
      const job = (this.#urgent.shift() ?? this.#ordinary.shift()) as Job;
      this.#workers.set(worker, job);
      worker.postMessage(detached(job.checks));
    }
  }

  #spawn(): Worker {
    const worker = startWorker();
    worker.on("message", (verdict: Verdict) => {
      this.#workers.get(worker)?.resolve(verdict);
      this.#workers.set(worker, undefined);
      // Later, so that the next slice of an urgent message is in the queue by then.
      setImmediate(() => this.#dispatch());
    });
    worker.on("error", (error) => {
      this.#workers.get(worker)?.reject(error);
      this.#workers.delete(worker);
      this.#dispatch();
    });
    return worker;
  }
}
