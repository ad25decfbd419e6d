// What a peer takes of the disk and of memory.
import { readdirSync, readFileSync, rmSync, statSync } from "node:fs";
import { join } from "node:path";
import { attempt } from "../kagami/failure.js";
import type { TestPeer } from "../testing/index.js";
import { median, sum } from "./measure.js";

const STAT_BLOCK_BYTES = 512;
const MEMORY_POLL_MS = 50;

/** What the file system has allotted to the store, its free pages included. */
export function storeBytes({ storeDir }: TestPeer): number {
  return STAT_BLOCK_BYTES * sum(readdirSync(storeDir).map((name) => statSync(join(storeDir, name)).blocks));
}

export async function wipe(peer: TestPeer): Promise<void> {
  await peer.stop();
  rmSync(peer.storeDir, { recursive: true });
}

/** Resident memory that no file backs, in millions of bytes. */
function anonymousMegabytes({ pid }: TestPeer): number {
  const status = attempt("Memory is read from Linux's /proc", () => readFileSync(`/proc/${pid}/status`, "latin1"));
  return (1024 * Number(/^RssAnon:\s*(\d+) kB/m.exec(status)?.[1])) / 1e6;
}

export interface Memory {
  /** The median over the last fifth of the time, since a heap rises and falls with its collections. */
  readonly megabytes: number;
  readonly mostMegabytes: number;
}

export async function withMemory<T>(peer: TestPeer, work: () => Promise<T>): Promise<T & Memory> {
  const samples: number[] = [];
  const timer = setInterval(() => {
    try {
      samples.push(anonymousMegabytes(peer));
    } catch {
      // The peer has died, which the work reports.
    }
  }, MEMORY_POLL_MS);
  const result = await work().finally(() => clearInterval(timer));
  samples.push(anonymousMegabytes(peer));
  const megabytes = median(samples.slice(-Math.ceil(samples.length / 5)));
  return { ...result, megabytes, mostMegabytes: Math.max(...samples) };
}
