import { readdirSync, statSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { open } from "lmdb";
import { expect, test } from "vitest";
import { inspectAll } from "../../peer/store/inspect.js";
import { openLmdb } from "../../peer/store/lmdb.js";
import { asText, dataFile, folder, viewing, withEngine } from "./fixture.js";

const put = (key, value = key) => ["world", key, Buffer.from(value)];
const contents = (directory) =>
  withEngine(directory, (engine) => viewing(engine, (view) => asText(view.scan("world", "", ""))));

test("a new store is two files, in a folder that is made for it", async () => {
  const directory = join(folder(), "a.b", "c.d");
  await withEngine(directory, (engine) => engine.write([put("empty", "")]));
  expect(readdirSync(directory).sort()).toEqual(["data.mdb", "lock.mdb"]);
  expect(await contents(directory)).toEqual([["empty", ""]]);
});

test("a stored value is followed by the CRC-32 of its table, its key and itself", async () => {
  const directory = folder();
  await withEngine(directory, (engine) => engine.write([put("key", "value")]));
  const root = open({ path: directory, overlappingSync: false });
  const stored = root.openDB("world", { encoding: "binary", keyEncoding: "binary" }).get(Buffer.from("key"));
  await root.close();
  expect(stored.toString("hex")).toBe("76616c7565cc3c585d");
});

test("writes apply in the order of the calls, and closing waits for them", async () => {
  const directory = folder();
  await withEngine(directory, async (engine) => {
    for (let i = 0; i <= 200; i++) {
      void engine.write([put("count", `${i}`)]);
      if (i % 7 === 0) await new Promise(setImmediate);
    }
  });
  expect(await contents(directory)).toEqual([["count", "200"]]);
});

test("a write that fails leaves no part of itself, and no later one succeeds", async () => {
  const directory = folder();
  await withEngine(directory, async (engine) => {
    await engine.write([put("before")]);
    const failing = engine.write([put("half"), put("k".repeat(5000))]);
    const writes = [failing, engine.write([put("beside")]), failing.catch(() => engine.write([put("after")]))];
    for (const write of writes) await expect(write).rejects.toThrow(`Cannot write to the store in ${directory}`);
  });
  expect(await contents(directory)).toEqual([["before", "before"]]);
});

test("a store is opened once in a process, by whatever name", async () => {
  const [directory, alias] = [folder(), join(folder(), "alias")];
  symlinkSync(directory, alias);
  await withEngine(directory, () => expect(() => openLmdb(alias, 1)).toThrow("is already open in this process"));
  expect(await contents(alias)).toEqual([]);
});

test("a folder that cannot be made is named", () => {
  const file = join(folder(), "file");
  writeFileSync(file, "");
  expect(() => openLmdb(join(file, "store"), 1)).toThrow(`Cannot open the store in ${file}/store: ENOTDIR`);
});

test("a sound file that ends before its last free page is not taken for a truncated one", async () => {
  const directory = folder();
  await withEngine(directory, (engine) =>
    engine.write([put("kept"), put("passing", "x".repeat(500_000)), ["world", "passing", null]]),
  );
  const root = open({ path: directory, overlappingSync: false, readOnly: true });
  const { lastPageNumber, pageSize } = root.getStats();
  await root.close();
  expect(statSync(dataFile(directory)).size).toBeLessThan(lastPageNumber * pageSize);
  expect(await contents(directory)).toEqual([["kept", "kept"]]);
});

test.each([false, true])("a copy made by LMDB itself is sound (compacted: %s)", async (compact) => {
  const [directory, copy] = [folder(), folder()];
  await withEngine(directory, (engine) => engine.write([put("a"), put("large", "x".repeat(20_000))]));
  const root = open({ path: directory, overlappingSync: false });
  await root.backup(copy, compact);
  await root.close();
  inspectAll(copy);
  expect(await contents(copy)).toEqual(await contents(directory));
  inspectAll(copy);
});
