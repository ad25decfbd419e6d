import { closeSync, openSync, readFileSync, writeFileSync } from "node:fs";
import fc from "fast-check";
import { expect, test, vi } from "vitest";
import { inspectAll, START_UP_BYTES } from "../../peer/store/inspect.js";
import { Pages } from "../../peer/store/lmdb-file.js";
import { asText, damageIn, dataFile, folder, overwrite, text, viewing, withEngine } from "./fixture.js";

const PAGE = 4096;
const keyOf = (i) => `key-${10_000 + i}`;
const entries = (count, sizeOf) => Array.from({ length: count }, (_, i) => [keyOf(i), `<${i}>`.padEnd(sizeOf(i), ".")]);
const SMALL = entries(300, (i) => (i % 100 === 50 ? 9000 : 40));

async function filled(rows, table = "world") {
  const directory = folder();
  const writes = rows.map(([key, value]) => [table, key, Buffer.from(value)]);
  await withEngine(directory, async (engine) => {
    await engine.write(writes.slice(0, -1));
    await engine.write(writes.slice(-1));
  });
  return directory;
}

const readAll = (engine) => viewing(engine, (view) => asText(view.scan("world", "", "")));

test.each([
  ["emptied", (bytes) => bytes.subarray(0, 0), "is cut short"],
  ["cut after its first page", (bytes) => bytes.subarray(0, PAGE), "is cut short"],
  ["cut in half", (bytes) => bytes.subarray(0, bytes.length / 2), "is cut short"],
  ["zeroed", (bytes) => bytes.fill(0), "has no valid header"],
  ["replaced by text", () => "not a database\n".repeat(999), "has no valid header"],
  ["zeroed after its headers", (bytes) => bytes.fill(0, 2 * PAGE), "has a malformed page"],
  ["without its second header", (bytes) => bytes.fill(0, PAGE, 2 * PAGE), "has no valid header"],
])("a file that is %s is refused, and left as it is", async (_, spoil, detail) => {
  const directory = await filled(SMALL);
  const spoilt = Buffer.from(spoil(readFileSync(dataFile(directory))));
  writeFileSync(dataFile(directory), spoilt);
  await expect(withEngine(directory, readAll)).rejects.toThrow(damageIn(directory, detail));
  expect(readFileSync(dataFile(directory)).equals(spoilt)).toBe(true);
});

test("a small store with a bit changed outside its free list is refused at start-up, or reads as before", async () => {
  const directory = await filled(SMALL);
  const sound = readFileSync(dataFile(directory));
  const fd = openSync(dataFile(directory), "r");
  const { freePages } = new Pages(fd).header;
  closeSync(fd);
  const outcomes = new Set();
  // Most of what steers LMDB is in the first bytes of a page.
  const offset = fc.oneof(fc.nat(159), fc.nat(PAGE - 1));
  const flip = fc.tuple(fc.noBias(fc.nat(sound.length / PAGE - 1)), fc.noBias(offset), fc.nat(7));
  const property = fc.asyncProperty(flip, async ([page, at, bit]) => {
    fc.pre(page !== freePages.root);
    const spoilt = Buffer.from(sound);
    spoilt[page * PAGE + at] ^= 1 << bit;
    writeFileSync(dataFile(directory), spoilt);
    let opened = false;
    const use = (engine) => {
      opened = true;
      return readAll(engine);
    };
    const outcome = await withEngine(directory, use).catch((error) => error.message);
    expect(outcome).toEqual(opened ? SMALL : expect.stringMatching(damageIn(directory)));
    outcomes.add(opened);
  });
  await fc.assert(property, { seed: 1, numRuns: Number(process.env.FUZZ_RUNS ?? 300) });
  expect(outcomes.size).toBe(2);
});

test.each(["world", "hashes"])("a key in `%s` that changes in use never makes an entry look absent", async (table) => {
  const directory = await filled(SMALL, table);
  const onDamage = vi.fn();
  const expectTrueOrRefused = (read, wanted) => {
    const reports = onDamage.mock.calls.length;
    let found: unknown;
    try {
      found = read();
    } catch (error) {
      expect(onDamage.mock.calls.slice(reports)).toEqual([[error]]);
      return;
    }
    if (JSON.stringify(found) !== JSON.stringify(wanted)) expect(found).toEqual(wanted);
  };
  const readEach = (view) => {
    for (const [key, value] of SMALL) expectTrueOrRefused(() => text(view.get(table, key)), value);
    for (let i = 0; i < SMALL.length; i += 10) {
      const prefix = keyOf(i).slice(0, -1);
      expectTrueOrRefused(() => asText(view.scan(table, prefix, prefix)), SMALL.slice(i, i + 10));
    }
  };
  const spoilEach = (engine) => {
    // Neighbours for longer than a page, so that some are in a branch too.
    for (const [key] of SMALL.slice(100, 170)) {
      for (const wrong of [key.replace("y", "a"), key.replace("y", "z")]) {
        onDamage.mockClear();
        overwrite(directory, key, wrong);
        viewing(engine, readEach);
        overwrite(directory, wrong, key);
        expect(onDamage.mock.calls[0][0].message).toMatch(damageIn(directory));
      }
    }
  };
  await withEngine(directory, spoilEach, onDamage);
});

test("damage beyond what start-up reads is found by a full check or a read, and ends all writing", async () => {
  const rows = entries((4 * START_UP_BYTES) / 1000, () => 1000);
  const directory = await filled(rows);
  overwrite(directory, "<2000>", "<2999>");
  const message = damageIn(directory, "an entry of the table `world` fails its checksum");
  expect(() => inspectAll(directory)).toThrow(message);
  await withEngine(directory, async (engine) => {
    viewing(engine, (view) => {
      expect(text(view.get("world", keyOf(1999)))).toBe(rows[1999][1]);
      expect(() => view.get("world", keyOf(2000))).toThrow(message);
    });
    expect(() => readAll(engine)).toThrow(message);
    await expect(engine.write([["journal", "vote", Buffer.from("yes")]])).rejects.toThrow(message);
  });
});
