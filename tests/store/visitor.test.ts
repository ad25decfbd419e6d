import { execFileSync, spawnSync } from "node:child_process";
import { statSync } from "node:fs";
import { expect, test } from "vitest";
import { withVisitor } from "../../peer/store/visitor.js";
import { asText, dataFile, folder, withEngine } from "./fixture.js";

/** The arguments for another process, which has the store open as `root`. */
const withLmdb = (directory, script) => [
  "-e",
  `const root = require("lmdb").open({ path: process.argv[1], maxDbs: 32, overlappingSync: false }); ${script}`,
  directory,
];

test("a visit finds each entry of a deep table, also after another process has made the file grow", async () => {
  const directory = folder();
  const rows = Array.from({ length: 3000 }, (_, i) => [
    String(2 * i).padStart(200, "0"),
    "v".repeat(i % 500 ? 9 : 9000),
  ]);
  await withEngine(directory, (engine) => engine.write(rows.map(([key, value]) => ["world", key, Buffer.from(value)])));
  await withVisitor(directory, async (visitor) => {
    const before = await visitor.visit(({ view }) => view.pages.count);
    execFileSync(process.execPath, withLmdb(directory, 'root.openDB("x").putSync("k", Buffer.alloc(40e6))'));
    await visitor.visit(({ view }) => {
      expect(view.pages.count).toBeGreaterThan(10 * before);
      expect(asText(rows.map(([key]) => [key, view.get("world", key)]))).toEqual(rows);
      expect(["", `${rows[7][0]}!`, "z"].map((key) => view.get("world", key))).toEqual(Array(3).fill(undefined));
      expect(asText(view.scan("world", "", `${rows[1500][0]}!`))).toEqual(rows.slice(1501));
      const prefix = rows[500][0].slice(0, -2);
      expect(asText(view.scan("world", prefix, prefix))).toEqual(rows.slice(500, 550));
    });
  });
});

test("a reader that was killed does not keep the store from reusing pages", async () => {
  const directory = folder();
  await withEngine(directory, async (engine) => {
    const rewrite = () => engine.write([["world", "k", Buffer.alloc(100_000)]]);
    await rewrite();
    const script = 'root.useReadTransaction(); process.kill(process.pid, "SIGKILL")';
    expect(spawnSync(process.execPath, withLmdb(directory, script)).signal).toBe("SIGKILL");
    for (let i = 0; i < 40; i++) await rewrite();
  });
  expect(statSync(dataFile(directory)).size).toBeLessThan(2_000_000);
});
