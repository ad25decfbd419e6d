import { TABLES } from "../../peer/store/engine.js";

/** The store's engine over memory. A write takes time, and a crash loses those that have not reached the platter. */
export class Disk {
  #tables = Object.fromEntries(TABLES.map((name) => [name, new Map()]));
  #pending = [];
  #scheduler;
  #latencyMs;

  constructor(scheduler, latencyMs) {
    this.#scheduler = scheduler;
    this.#latencyMs = latencyMs;
  }

  view() {
    const tables = this.#tables;
    return {
      get: (table, key) => tables[table].get(key),
      scan: (table, prefix, start) =>
        [...tables[table]]
          .filter(([key]) => key >= start && key.startsWith(prefix))
          .sort(([a], [b]) => (a < b ? -1 : 1)),
      close: () => undefined,
    };
  }

  write(writes) {
    const dueMs = Math.max(this.#scheduler.nowMs + this.#latencyMs(), this.#pending.at(-1)?.dueMs ?? 0);
    return new Promise((resolve) => {
      const cancel = this.#scheduler.after(dueMs - this.#scheduler.nowMs, () => {
        this.#apply(this.#pending.shift().writes);
        resolve();
      });
      this.#pending.push({ writes, dueMs, cancel });
    });
  }

  /** The first `survivors` of the unfinished writes had been synced, though nobody was told. */
  crash(survivors) {
    for (const [index, { writes, cancel }] of this.#pending.entries()) {
      cancel();
      if (index < survivors) this.#apply(writes);
    }
    this.#pending = [];
  }

  // Copied on write, so that open views keep what they saw.
  #apply(writes) {
    const before = this.#tables;
    const after = { ...before };
    for (const [table, key, value] of writes) {
      if (after[table] === before[table]) after[table] = new Map(before[table]);
      if (value === null) after[table].delete(key);
      else after[table].set(key, value);
    }
    this.#tables = after;
  }
}
