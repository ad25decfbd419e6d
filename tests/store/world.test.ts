import fc from "fast-check";
import { expect, test } from "vitest";
import { worldReader, worldWrites } from "../../peer/store/world.js";
import { asText, folder, text, viewing, withEngine } from "./fixture.js";

const CHUNK = 1024;
const byKey = ([a], [b]) => (a < b ? -1 : 1);

// Few letters, and lengths around one, two and three chunks, so that keys often share or extend each other's chunks.
const letters = (maxLength) => fc.string({ unit: fc.constantFrom("\x00", "a", "\xff"), maxLength });
const stretch = (length) => fc.tuple(letters(1), letters(2)).map(([a, b]) => a + "a".repeat(length - a.length) + b);
const bound = fc.oneof(letters(3), ...[1, 2, 3].map((chunks) => stretch(chunks * CHUNK - 1)));
const key = bound.filter((it) => it !== "");
const value = fc.option(fc.uint8Array({ maxLength: 3 }), { freq: 3 });
const diff = fc.uniqueArray(fc.tuple(key, value), { selector: ([it]) => it, maxLength: 40, size: "max" });
const step = fc.record({ diff, probes: fc.array(fc.tuple(bound, fc.option(bound, { nil: undefined }))) });

const apply = (engine, changes) => engine.write(viewing(engine, (view) => worldWrites(view, changes.toSorted(byKey))));

function expectSame(view, model, probes) {
  const world = worldReader(() => view);
  const sorted = [...model].sort(byKey);
  for (const [prefix, after] of [["", undefined], ...probes]) {
    const wanted = sorted.filter(([it]) => it.startsWith(prefix) && it > (after ?? ""));
    expect(asText(world.range(prefix, after))).toEqual(wanted);
  }
  const keys = [...model.keys(), ...probes.map(([it]) => it).filter(Boolean)];
  expect(keys.map((it) => text(world.get(it)))).toEqual(keys.map((it) => model.get(it)));
}

test("keys of any length behave as in a sorted map, and leave nothing behind", () =>
  withEngine(folder(), (engine) => {
    const property = fc.asyncProperty(fc.array(step, { minLength: 1, maxLength: 4 }), async (steps) => {
      const model = new Map();
      try {
        for (const { diff, probes } of steps) {
          await apply(engine, diff);
          for (const [it, bytes] of diff) bytes === null ? model.delete(it) : model.set(it, text(bytes));
          viewing(engine, (view) => expectSame(view, model, probes));
        }
      } finally {
        await apply(
          engine,
          Array.from(model.keys(), (it) => [it, null]),
        );
      }
      expect(viewing(engine, (view) => [...view.scan("world", "", ""), ...view.scan("long", "", "")])).toEqual([]);
    });
    return fc.assert(property, { seed: 1, numRuns: 80 });
  }));

test("a range goes on across many pages, of small values and of large ones", () =>
  withEngine(folder(), async (engine) => {
    const entries = Array.from({ length: 1500 }, (_, i) => [`k${1000 + i}`, Buffer.alloc(i % 400 ? 1 : 700_000, i)]);
    await apply(engine, entries);
    viewing(engine, (view) => expectSame(view, new Map(asText(entries)), [["k1", "k1399"], ["k2"], ["k13"]]));
  }));
