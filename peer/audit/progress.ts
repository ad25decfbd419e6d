import { setImmediate as nextTurn } from "node:timers/promises";
import { checkFile } from "../store/inspect.js";
import type { Pages } from "../store/lmdb-file.js";

/** How far one stage of the work on a store has come. `done` may stop short of `total`. */
export interface StoreProgress {
  readonly stage: "copy" | "blocks" | "pages" | "world" | "indexes";
  readonly done: number;
  readonly total: number;
}

export interface StoreWorkOptions {
  readonly onProgress?: ((progress: StoreProgress) => void) | undefined;
  /** Ends the work, which then cleans up and rejects with an `AbortError`. */
  readonly signal?: AbortSignal | undefined;
}

const PAUSE_EVERY_MS = 50;

/** Drives long, synchronous work, and pauses it now and then for a report, for signals and for other tasks. */
export async function drive(
  steps: Iterable<unknown>,
  progress: () => StoreProgress,
  { onProgress, signal }: StoreWorkOptions,
): Promise<void> {
  let pauseAt = 0;
  for (const _ of steps) {
    if (performance.now() < pauseAt) continue;
    onProgress?.(progress());
    await nextTurn(undefined, { signal });
    pauseAt = performance.now() + PAUSE_EVERY_MS;
  }
}

/** Checks the form of every page and the checksum of every entry. Rejects with a `Flaw`. */
export function checkPages(pages: Pages, options: StoreWorkOptions): Promise<void> {
  const [before, total] = [pages.bytesRead, pages.count * pages.header.pageSize];
  const progress = (): StoreProgress => ({ stage: "pages", done: Math.min(pages.bytesRead - before, total), total });
  return drive(checkFile(pages, Number.POSITIVE_INFINITY), progress, options);
}
