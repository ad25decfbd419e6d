interface Capacity {
  readonly count: number;
  readonly bytes: number;
}

/** Keeps the values that were used last. The latest is kept whatever its size. */
export class Recent<K, V> {
  readonly #capacity: Capacity;
  /** Oldest first. */
  readonly #kept = new Map<K, readonly [value: V, bytes: number]>();
  #bytes = 0;

  constructor(capacity: Capacity) {
    this.#capacity = capacity;
  }

  get(key: K, load: () => readonly [value: V, bytes: number]): V {
    const known = this.#kept.get(key);
    const found = known ?? load();
    this.#kept.delete(key);
    this.#kept.set(key, found);
    if (known === undefined) this.#makeRoom(found[1]);
    return found[0];
  }

  clear(): void {
    this.#kept.clear();
    this.#bytes = 0;
  }

  #makeRoom(added: number): void {
    this.#bytes += added;
    for (const [oldest, [, bytes]] of this.#kept) {
      const fits = this.#kept.size <= this.#capacity.count && this.#bytes <= this.#capacity.bytes;
      if (fits || this.#kept.size === 1) return;
      this.#kept.delete(oldest);
      this.#bytes -= bytes;
    }
  }
}
