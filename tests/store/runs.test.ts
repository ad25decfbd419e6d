import fc from "fast-check";
import { expect, test } from "vitest";
import { Batch } from "../../peer/store/indexes/batch.js";
import { postingOf } from "../../peer/store/indexes/lists.js";
import { StoredIndexes } from "../../peer/store/indexes/reader.js";
import { manifestOf, runWrites } from "../../peer/store/indexes/runs.js";

/** One table's worth of engine, in memory. */
function memory() {
  const rows = new Map();
  let sorted = [];
  return {
    rows,
    get: (_, key) => rows.get(key),
    *scan(_, prefix, start) {
      for (const key of sorted) if (key >= start && key.startsWith(prefix)) yield [key, rows.get(key)];
    },
    apply(writes) {
      for (const [, key, value] of writes) rows[value === null ? "delete" : "set"](key, value);
      sorted = [...rows.keys()].sort();
    },
  };
}

const readerOf = (view) => new StoredIndexes(view, { height: 1, indexed: 1 }, expect.unreachable);
const texts = (positions) => Array.from(positions, ({ height, index }) => `${height}.${index}`).join();

test("lists and counters read the same at every stage of merging, for writes of any size", () => {
  const size = fc.oneof(fc.integer({ min: 0, max: 3 }), fc.integer({ min: 100, max: 1500 }));
  let midMerge = 0;
  const property = fc.property(fc.array(size, { minLength: 40, maxLength: 70 }), fc.nat(700), (sizes, spread) => {
    const view = memory();
    const lists = new Map([["hot", []]]);
    const counts = [0, 0, 0];
    for (const [at, length] of sizes.entries()) {
      const batch = new Batch(view);
      // Beyond 32 bits, as a chain's height may be.
      const height = 2 ** 32 - 20 + at;
      for (let index = 0; index < length; index++) {
        for (const name of ["hot", `cold ${(index * 31 + at) % (spread + 1)}`]) {
          batch.of(name).history.push(postingOf({ height, index }, index % 4));
          (lists.get(name) ?? lists.set(name, []).get(name)).push({ height, index });
        }
      }
      const change = at % 2 === 0 ? length : -counts[at % 3];
      batch.count(`t${at % 3}`, change);
      counts[at % 3] += change;
      view.apply(runWrites(view, batch.cursor()));
      if (manifestOf(view).merges.length === 0 && at % 16 !== 0) continue;
      midMerge += manifestOf(view).merges.length;

      const index = readerOf(view);
      expect(counts.map((_, i) => index.count({ tag: "t" }, `${i}`))).toEqual(counts);
      for (const name of [...(at % 8 === 0 ? ["hot"] : []), `cold ${at % (spread + 1)}`]) {
        const all = lists.get(name)?.toReversed() ?? [];
        const cut = all.length >> 1;
        expect([index.history(name).total, texts(index.history(name).olderThan())]).toEqual([all.length, texts(all)]);
        expect(texts(index.history(name).olderThan(all[cut]))).toBe(texts(all.slice(cut + 1)));
      }
    }
    const index = readerOf(view);
    for (const [name, { length }] of lists) expect(index.history(name).total).toBe(length);
  });
  fc.assert(property, { seed: 7, numRuns: 4 });
  expect(midMerge).toBeGreaterThan(20);
});

test("runs stay few, a write stays small, and merged runs leave no page behind", () => {
  const view = memory();
  let [mostRuns, mostWrites] = [0, 0];
  for (let height = 1; height <= 300; height++) {
    const batch = new Batch(view);
    for (let index = 0; index < 150; index++) batch.of(`${height} ${index}`).history.push(postingOf({ height, index }));
    const writes = runWrites(view, batch.cursor());
    view.apply(writes);
    mostRuns = Math.max(mostRuns, manifestOf(view).runs.length);
    mostWrites = Math.max(mostWrites, writes.length);
  }
  while (manifestOf(view).merges.length + manifestOf(view).spent.length > 0) {
    view.apply(runWrites(view, new Batch(view).cursor()));
  }
  view.rows.delete("runs");
  const bytes = [...view.rows.values()].reduce((sum, { length }) => sum + length, 0);
  // Each list has a head of 24 bytes and one posting of 8. The whole is over 350 pages.
  expect([bytes, mostRuns <= 16, mostWrites <= 60]).toEqual([300 * 150 * 32, true, true]);
});
