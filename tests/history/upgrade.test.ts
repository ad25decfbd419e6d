// `format-1.mdb.br` is a `data.mdb` of format 1 with 18 blocks of `ledger.ts`, in Brotli.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { brotliDecompressSync } from "node:zlib";
import { scale } from "hifumi/data-model";
import { backUpStore, verifyStore } from "hifumi/peer";
import { expect, test, vi } from "vitest";
import { IndexesPending } from "../../peer/ledger/storage.js";
import { Store } from "../../peer/store/store.js";
import { pay } from "../ledger/build.js";
import { ALICE, BOB, roses } from "../ledger/chain.js";
import { dataFile, folder, viewing, withEngine } from "../store/fixture.js";
import { commitBlock, IDENTITY, withChain } from "./ledger.js";
import { expectTrueIndexes } from "./scan.js";

const OLD = brotliDecompressSync(readFileSync(new URL("format-1.mdb.br", import.meta.url)));
const PAYMENT = [[ALICE, pay(roses(ALICE), 1, BOB)]];

function oldStore() {
  const directory = folder();
  writeFileSync(dataFile(directory), OLD);
  return directory;
}

const formatOf = (engine) => viewing(engine, (view) => scale.u32.decode(view.get("meta", "format")));

/** All that can be read of each block, whole and item by item. */
function contentsOf({ chain }) {
  const hex = (bytes) => Buffer.from(bytes).toString("hex");
  return Array.from({ length: 18 }, (_, i) => {
    const { transactionCount, commitment } = chain.summary(i + 1);
    const items = (length, read) => Array.from({ length }, (_, index) => hex(read(index)));
    return [
      [chain.blockBytes(i + 1), chain.encodedLeaves(i + 1, "receipts"), chain.encodedLeaves(i + 1, "diff")].map(hex),
      items(transactionCount, (index) => chain.transactionBytes(i + 1, index)),
      items(commitment.receipt_count, (index) => chain.receiptBytes(i + 1, index)),
      items(commitment.diff_count, (index) => chain.leaf(i + 1, "diff", index)),
      chain.diffTags(i + 1),
    ];
  });
}

test("a store of format 1 is verified and backed up as it is", async () => {
  const [directory, copy] = [oldStore(), join(folder(), "backup")];
  expect(await backUpStore(directory, copy)).toMatchObject({ height: 18 });
  expect(await verifyStore(copy)).toMatchObject({ height: 18 });
  expect(readFileSync(dataFile(directory)).equals(OLD)).toBe(true);
});

test("it gets its indexes while blocks go on being committed, and its blocks read the same", async () => {
  const directory = oldStore();
  await withChain(directory, async ({ engine, store, chain }) => {
    const before = contentsOf(store);
    const early = store.snapshot();
    expect(() => early.index.history(ALICE)).toThrow(new IndexesPending(0, 18));
    expect(() => [...early.index.peerSets(0)]).toThrow(IndexesPending);
    await commitBlock(chain, PAYMENT);
    expect(formatOf(engine)).toBe(1);

    const info = vi.fn();
    const upgraded = store.upgrade({ info });
    const behind = [];
    for (let i = 0; i < 8; i++) {
      await commitBlock(chain, PAYMENT);
      behind.push(store.chain.height - store.chain.indexed);
    }
    await upgraded;
    expect([behind[0] > 0, behind.at(-1), formatOf(engine)]).toEqual([true, 0, 2]);
    expect([info.mock.calls[0], info.mock.lastCall[1]]).toEqual([
      [{ indexed: 0, height: 19 }, "Building the store's indexes"],
      "The store's indexes are complete",
    ]);
    expect(contentsOf(store)).toEqual(before);
    expect(contentsOf(early)).toEqual(before);
    early.release();
    expectTrueIndexes(store);
  });
  const copy = join(folder(), "backup");
  await backUpStore(directory, copy);
  expect(await verifyStore(copy)).toMatchObject({ height: 27 });
  await withChain(copy, ({ store }) => expect(store.chain.indexed).toBe(27));
});

test("an upgrade that is cut off after each of its writes goes on from there", async () => {
  const directory = oldStore();
  const reached = [];
  while (reached.at(-1) !== 18) {
    await withEngine(directory, async (engine) => {
      const write = (writes) => engine.write(writes).then(() => Promise.reject(new Error("The power went")));
      const store = new Store({ ...engine, write }, IDENTITY, directory);
      await expect(store.upgrade({ info() {} })).rejects.toThrow("The power went");
      store.release();
    });
    reached.push(await withChain(directory, ({ store }) => store.chain.indexed));
    if (reached.length === 2) await verifyStore(directory);
  }
  expect(reached).toEqual([4, 8, 12, 16, 18]);
  await withChain(directory, ({ store }) => expectTrueIndexes(store));
});

test("releasing the store ends an upgrade", async () => {
  await withEngine(oldStore(), async (engine) => {
    const store = new Store(engine, IDENTITY, "here");
    const upgraded = store.upgrade({ info() {} });
    store.release();
    await upgraded;
    expect(formatOf(engine)).toBe(1);
  });
});
