import { stat, statfs } from "node:fs/promises";
import { join } from "node:path";
import type { Hash, PeerId, SignedTransaction } from "../../data-model/index.js";
import type { Engine } from "../store/engine.js";
import { DATA_FILE } from "../store/inspect.js";
import type { DiskUse, Timing } from "../torii/backend.js";

// Timing every transaction would cost more than the figure is worth.
const SAMPLE_SPACING_MS = 10;
const MAX_SAMPLES = 4096;

/** Counts and times what a peer does, for `/metrics`. Nothing here decides anything. */
export class Meter {
  readonly listeners = new Set<(timing: Timing, seconds: number) => void>();
  readonly submissions = { queued: 0, refused: 0 };
  readonly lostLinks = new Map<PeerId, number>();
  failedRounds = 0;
  readonly #storeDir: string;
  /** When each sampled transaction was queued, oldest first. */
  readonly #samples = new Map<Hash, number>();
  #nextSampleMs = 0;

  constructor(storeDir: string) {
    this.#storeDir = storeDir;
  }

  /** The same engine, with its writes timed. */
  timed(engine: Engine): Engine {
    return {
      ...engine,
      write: (...args) => {
        const startMs = performance.now();
        const written = engine.write(...args);
        written.then(
          () => this.#report("storeWrite", startMs),
          () => undefined,
        );
        return written;
      },
    };
  }

  submitted({ hash }: SignedTransaction, queued: boolean): void {
    this.submissions[queued ? "queued" : "refused"]++;
    const nowMs = performance.now();
    if (!queued || nowMs < this.#nextSampleMs) return;
    this.#nextSampleMs = nowMs + SAMPLE_SPACING_MS;
    // One that expires is never committed, so the oldest must make room.
    if (this.#samples.size >= MAX_SAMPLES) this.#samples.delete(this.#samples.keys().next().value as Hash);
    this.#samples.set(hash, nowMs);
  }

  committed(transactions: readonly SignedTransaction[], round: number): void {
    this.failedRounds += round;
    if (this.#samples.size === 0) return;
    for (const { hash } of transactions) {
      const startMs = this.#samples.get(hash);
      if (startMs === undefined) continue;
      this.#samples.delete(hash);
      this.#report("transaction", startMs);
    }
  }

  linkLost(peer: PeerId): void {
    this.lostLinks.set(peer, (this.lostLinks.get(peer) ?? 0) + 1);
  }

  /** `undefined` if the system will not say, which is no reason to fail a scrape. */
  async diskUse(): Promise<DiskUse | undefined> {
    try {
      const [{ size }, disk] = await Promise.all([stat(join(this.#storeDir, DATA_FILE)), statfs(this.#storeDir)]);
      return { storeBytes: size, freeBytes: disk.bavail * disk.bsize, totalBytes: disk.blocks * disk.bsize };
    } catch {
      return undefined;
    }
  }

  #report(timing: Timing, startMs: number): void {
    const seconds = (performance.now() - startMs) / 1000;
    for (const listener of this.listeners) listener(timing, seconds);
  }
}
