import { chmodSync, cpSync, mkdirSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { mint, register } from "hifumi/client";
import { type Backup, backUpStore, readStoredBlocks, verifyStore } from "hifumi/peer";
import { startNetwork } from "hifumi/testing";
import { expect, onTestFinished, test, vi } from "vitest";
import { withProgress } from "../../kagami/progress.js";
import { openLmdb } from "../../peer/store/lmdb.js";
import { withVisitor } from "../../peer/store/visitor.js";
import { storeOf } from "../processes/settings.js";
import { dataFile, folder, overwrite } from "../store/fixture.js";
import { EVENTFUL, GENESIS, writeHistory } from "../store/history.js";
import { expectFailure, kagami } from "./run.js";

async function storeWithHistory() {
  const directory = folder();
  await writeHistory(directory, EVENTFUL);
  return directory;
}

test("a peer that is committing can be backed up and verified, keeps its claim, and starts on the copy", async () => {
  const network = await startNetwork();
  onTestFinished(() => network.stop());
  const { client, peers } = network;
  const [store, copy] = [storeOf(peers[0]), join(folder(), "new", "copy")];
  const roses = `rose##${client.account}`;
  await client.submit(register.domain("before"));
  let writing = true;
  const writer = (async () => {
    while (writing) await client.submit(mint.asset("rose#wonderland", { amount: 1, to: client.account }));
  })();
  const heightNow = async () => Number((await client.status()).blocks);
  let backup: Backup;
  try {
    // A visit outlasts many writes, each of which would otherwise reuse its pages.
    await withVisitor(store, (visitor) =>
      visitor.visit(async ({ view }) => {
        const [rows, height] = [[...view.scan("world", "", "")], await heightNow()];
        await expect.poll(heightNow).toBeGreaterThan(height + 10);
        view.close();
        expect([...view.scan("world", "", "")]).toEqual(rows);
      }),
    );
    backup = await backUpStore(store, copy);
    expect((await verifyStore(store)).height).toBeGreaterThanOrEqual(backup.height);
  } finally {
    writing = false;
    await writer;
  }
  await client.submit(register.domain("after"));
  expect(() => openLmdb(store, 1)).toThrow(`in use by process ${peers[0].pid}`);
  expect(backup).toMatchObject(await verifyStore(copy));

  await peers[0].stop();
  rmSync(store, { recursive: true });
  cpSync(copy, store, { recursive: true });
  await peers[0].start();
  expect((await client.find.domains().all()).map(({ id }) => id)).toEqual(["before", "genesis", "wonderland"]);
  // Genesis has four transactions, and the domain one.
  expect(String((await client.find.asset(roses)).value)).toBe(String(13 + backup.transactions - 5));
  await client.submit(register.domain("after"));
  expect((await verifyStore(store)).height).toBeGreaterThan(backup.height);
});

test("a store that its folder closes to others gives a backup that is closed to them", async () => {
  const [store, copy] = [await storeWithHistory(), folder()];
  chmodSync(dataFile(store), 0o644);
  chmodSync(store, 0o700);
  await backUpStore(store, copy);
  expect(statSync(dataFile(copy)).mode & 0o777).toBe(0o600);
});

test("a backup replaces only another backup, and only if forced", async () => {
  const [store, other, copy] = [await storeWithHistory(), folder(), folder()];
  await writeHistory(other, []);
  await backUpStore(other, copy);
  await expect(backUpStore(store, copy)).rejects.toThrow("holds a backup already");
  expect((await verifyStore(copy)).height).toBe(1);
  await backUpStore(store, copy, { force: true });
  expect([(await verifyStore(copy)).height, readdirSync(copy)]).toEqual([7, ["data.mdb"]]);
  for (const used of [other, store]) {
    await expect(backUpStore(store, used, { force: true })).rejects.toThrow("is a peer's store");
  }
  await expect(backUpStore(store, dataFile(copy))).rejects.toThrow(/^Cannot back up .*data\.mdb: not a directory$/);
});

test("a backup that is interrupted or finds damage leaves nothing, and spares the earlier one", async () => {
  const [store, parent] = [await storeWithHistory(), folder()];
  const [fresh, earlier] = [join(parent, "fresh"), join(parent, "earlier")];
  mkdirSync(earlier);
  writeFileSync(dataFile(earlier), "earlier");
  for (const stopAt of ["copy", "pages"]) {
    const controller = new AbortController();
    const onProgress = ({ stage }) => {
      expect(readdirSync(parent)).not.toContain("fresh");
      if (stage === stopAt) controller.abort();
    };
    await expect(backUpStore(store, fresh, { onProgress, signal: controller.signal })).rejects.toThrow("aborted");
  }
  overwrite(store, "ouser", "ousel");
  for (const copy of [fresh, earlier]) {
    await expect(backUpStore(store, copy, { force: true })).rejects.toThrow(`The store in ${store} is damaged`);
  }
  expect(readdirSync(parent, { recursive: true })).toEqual(["earlier", join("earlier", "data.mdb")]);
  expect(readFileSync(dataFile(earlier), "utf8")).toBe("earlier");
});

test("a store that changes under a reader without its lock file is not believed", async () => {
  const [store, other] = [await storeWithHistory(), folder()];
  await writeHistory(other, []);
  rmSync(join(store, "lock.mdb"));
  const onProgress = () => writeFileSync(dataFile(store), readFileSync(dataFile(other)), { flag: "r+" });
  await expect(backUpStore(store, join(other, "copy"), { onProgress })).rejects.toThrow("changed while it was read");
  expect(readdirSync(other)).toEqual(["data.mdb", "lock.mdb"]);
});

test("the commands report on stdout, and show no progress in a pipe", async () => {
  const [store, cwd] = [await storeWithHistory(), folder()];
  const facts = `Genesis key: ${GENESIS.publicKey}\n  Height:      7, with 12 transactions\n`;
  const reported = { code: 0, stderr: "", stdout: expect.stringContaining(facts) };
  expect(await kagami(["store", "backup", store, "-o", "copy"], { cwd })).toMatchObject(reported);
  expect(await kagami(["store", "verify", "copy"], { cwd })).toMatchObject(reported);
  overwrite(store, "ouser", "ousel");
  expectFailure(await kagami(["store", "verify", store]), "is damaged at block 4");
});

test("kura prints blocks, with their text made harmless", async () => {
  const store = await storeWithHistory();
  const [last, some] = await Promise.all([
    kagami(["kura", "-f", "99", store, "print"]),
    kagami(["kura", "--from", "4", store, "print", "-n", "9", "--json"]),
  ]);
  const { size } = await readStoredBlocks(store, (blocks) => blocks.block(7));
  expect(last.stdout).toContain(`The store holds 7 blocks.\nShowing 7 to 7.\nBlock 7, of ${size} bytes:\n{\n`);
  expect(last.stderr).toContain("there is no block 99");
  const lines = some.stdout.trimEnd().split("\n");
  expect(lines.map((line) => JSON.parse(line).content.payload.header.height)).toEqual([4, 5, 6, 7]);
  expect(lines[0]).toContain('"curi\\u009bouser"');
});

test.each([
  [true, ["\r\x1b[KCopying 25% [######--", "\r\x1b[KChecking 100% [######", "\r\x1b[K"]],
  [false, []],
])("progress is one line that is wiped, and only for a terminal (%s)", async (isTTY, expected) => {
  const written = [];
  const work = async (show) => {
    show("Copying", 1, 4);
    show("Checking", 4, 4);
    throw new Error("failed");
  };
  vi.stubEnv("TERM", "xterm");
  await expect(withProgress(work, { isTTY, columns: 22, write: (text) => written.push(text) })).rejects.toThrow();
  expect(written).toEqual(expected);
});
