import type { LookupAddress } from "node:dns";
import { lookup } from "node:dns/promises";
import type { LookupFunction } from "node:net";

/** Every address of a host name. */
export type Lookup = (host: string) => Promise<LookupAddress[]>;

const REMEMBERED_NAMES = 4096;

/**
 * A lookup cannot be cancelled, and holds a thread of the pool that also writes the store. So at most two run
 * at once: one for a name that failed last time, and one for any other, which a dead name then cannot delay.
 */
export class Resolver {
  readonly #lookup: Lookup;
  readonly #pending = new Map<string, Promise<LookupAddress[]>>();
  readonly #failed = new Set<string>();
  /** The end of each of the two queues. */
  readonly #lanes = { failed: Promise.resolve(), other: Promise.resolve() };
  #closed = false;

  constructor(find: Lookup = (host) => lookup(host, { all: true })) {
    this.#lookup = find;
  }

  /** For `net.connect` with `autoSelectFamily`, which asks for all addresses. */
  readonly lookup: LookupFunction = (host, _options, callback) => {
    (this.#pending.get(host) ?? this.#enqueue(host)).then(
      (addresses) => callback(null, addresses),
      (error) => callback(error, []),
    );
  };

  /** Starts none of the lookups that wait. */
  close(): void {
    this.#closed = true;
  }

  #enqueue(host: string): Promise<LookupAddress[]> {
    const lane = this.#failed.has(host) ? "failed" : "other";
    const found = this.#lanes[lane].then(() => {
      if (this.#closed) throw new Error("this peer is stopping");
      return this.#lookup(host);
    });
    const settle = (failed: boolean): void => {
      this.#pending.delete(host);
      if (this.#failed.size >= REMEMBERED_NAMES) this.#failed.clear();
      if (failed) this.#failed.add(host);
      else this.#failed.delete(host);
    };
    this.#pending.set(host, found);
    this.#lanes[lane] = found.then(
      () => settle(false),
      () => settle(true),
    );
    return found;
  }
}
