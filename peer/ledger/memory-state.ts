import type { Diff, Key, StateReader } from "./storage.js";
import { SortedKeys } from "./world/sorted-keys.js";

/** A world that lives in memory, for tests and dry runs. */
export interface MemoryState extends StateReader {
  apply(diff: Diff): void;
  /** The same entries, which later changes to either side do not reach. The values' bytes are shared. */
  copy(): MemoryState;
}

export function memoryState(entries: Iterable<readonly [Key, Uint8Array]> = []): MemoryState {
  const values = new Map(entries);
  const keys = new SortedKeys();
  for (const key of values.keys()) keys.add(key);
  return {
    get: (key) => values.get(key),
    *range(prefix, after) {
      for (let key = keys.next(prefix, after); key !== undefined; key = keys.next(prefix, key)) {
        yield [key, values.get(key) as Uint8Array];
      }
    },
    apply(diff) {
      for (const [key, value] of diff) {
        if (value === null) {
          keys.delete(key);
          values.delete(key);
        } else {
          keys.add(key);
          values.set(key, value);
        }
      }
    },
    copy: () => memoryState(values),
  };
}
