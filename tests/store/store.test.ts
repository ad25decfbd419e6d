import { join } from "node:path";
import { log } from "hifumi/client";
import { DEFAULT_PARAMETERS, Executable, hashOf, KeyPair, signTransaction } from "hifumi/data-model";
import { loadConfig, startPeer } from "hifumi/peer";
import { expect, test, vi } from "vitest";
import { createLocalnet } from "../../kagami/localnet/create.js";
import { heightKey } from "../../peer/store/records.js";
import { Store } from "../../peer/store/store.js";
import { NO_EMPTY_BLOCKS } from "../processes/harness.js";
import { asText, damageIn, folder, text, withEngine } from "./fixture.js";

const ANY_PORT = { host: "127.0.0.1", port: 0 };
const bytes = (it) => Buffer.from(it);

/** A store that holds a real genesis. */
async function founded() {
  const dir = folder();
  const sumeragi = { ...DEFAULT_PARAMETERS.sumeragi, ...NO_EMPTY_BLOCKS.sumeragi };
  const custom = { parameters: { ...DEFAULT_PARAMETERS, sumeragi }, config: { logger: { level: "ERROR" } } };
  createLocalnet(dir, [{ api: ANY_PORT, p2p: ANY_PORT }], custom);
  const { config } = loadConfig({ file: join(dir, "peer0.toml"), env: {} });
  await (await startPeer(config)).stop();
  const { storeDir, chain, genesis } = config;
  const onDamage = vi.fn();
  const opened = (use) =>
    withEngine(storeDir, async (engine) => {
      const store = new Store(engine, { chain, genesisKey: genesis.publicKey }, storeDir, onDamage);
      await use(store, engine);
      store.release();
    });
  return { storeDir, opened, onDamage };
}

/** The store checks no more of a block than its height. */
function nextBlock({ chain }, diff) {
  const [block, summary] = [chain.block(1), chain.summary(1)];
  const header = { ...summary.header, height: BigInt(chain.height + 1) };
  const signer = KeyPair.random();
  const transaction = signTransaction(
    {
      ...block.payload.transactions[0].payload,
      authority: `${signer.publicKey}@wonderland`,
      instructions: Executable.Instructions([log("hello")]),
    },
    signer,
  );
  return {
    block: { ...block, payload: { header, transactions: [transaction] } },
    summary: { ...summary, header, hash: hashOf(transaction.signature) },
    receiptBytes: chain.leaves(1, "receipts").slice(0, 1),
    diff,
    diffBytes: [bytes("leaf")],
  };
}

const commit = async (store, diff) => (await store.append(nextBlock(store, diff)))();

test("a block shows once it is revealed, whole, and again after a restart", async () => {
  const { opened } = await founded();
  let record = {};
  const expectBlock = ({ chain, state }) => {
    const { block, summary, receiptBytes } = record;
    expect([chain.height, chain.heightOf(summary.hash), text(state.get("~a"))]).toEqual([2, 2, "1"]);
    expect(chain.summary(2)).toEqual(summary);
    expect(chain.block(2).payload.header).toEqual(summary.header);
    expect(chain.locate(block.payload.transactions[0].hash)).toEqual({ height: 2, index: 0 });
    expect(chain.leaves(2, "receipts").map(text)).toEqual(receiptBytes.map(text));
    expect(chain.leaves(2, "diff").map(text)).toEqual(["leaf"]);
  };
  await opened(async (store) => {
    record = nextBlock(store, [["~a", bytes("1")]]);
    const reveal = await store.append(record);
    expect([store.chain.height, store.state.get("~a")]).toEqual([1, undefined]);
    reveal();
    expectBlock(store);
    await expect(store.append(record)).rejects.toThrow("Block 2 is not the next");
  });
  await opened(expectBlock);
});

test("snapshots keep their block, also halfway through a range, and free their views", async () => {
  const { opened } = await founded();
  await opened(async (store) => {
    const all = (value) => Array.from({ length: 30 }, (_, i) => [`~${10 + i}`, value && bytes(value)]);
    await commit(store, all("old"));
    const [kept, twin] = [store.snapshot(), store.snapshot()];
    const range = kept.state.range("~")[Symbol.iterator]();
    const first = range.next().value;
    twin.release();
    twin.release();
    // More blocks than the engine has room for views.
    for (let i = 0; i < 40; i++) {
      const passing = store.snapshot();
      await commit(store, all(i % 2 ? null : "new"));
      passing.release();
    }
    expect(asText([first, ...range])).toEqual(asText(all("old")));
    expect([kept.chain.height, store.chain.height, [...store.state.range("~")]]).toEqual([2, 42, []]);
    kept.release();
    expect(() => kept.state.get("~10")).toThrow("after it was closed");
  });
});

test("the journal is replaced whole, outlasts a restart, and is emptied by a block", async () => {
  const { opened } = await founded();
  await opened(async (store, engine) => {
    const write = vi.spyOn(engine, "write");
    const proposal = bytes("proposal");
    const save = (entries) => store.saveJournal(new Map(Object.entries(entries)));
    await Promise.all([
      save({ a: proposal, b: bytes("b"), state: bytes("1") }),
      save({ a: proposal, state: bytes("2") }),
    ]);
    expect(write.mock.lastCall[0].map(([, key]) => key)).toEqual(["b", "state"]);
  });
  await opened(async (store) => {
    expect(Object.fromEntries(asText(store.journal))).toEqual({ a: "proposal", state: "2" });
    await commit(store, []);
    expect(store.journal.size).toBe(0);
  });
  await opened((store) => expect(store.journal.size).toBe(0));
});

test("a missing record is damage, and a block that never was is not", async () => {
  const { opened, onDamage, storeDir } = await founded();
  await opened((_, engine) => engine.write([["blocks", heightKey(1), null]]));
  await opened(async ({ chain }, engine) => {
    expect(() => chain.block(2)).toThrow("There is no block 2");
    expect(onDamage).not.toHaveBeenCalled();
    expect(() => chain.block(1)).toThrow(damageIn(storeDir, "a part of block 1 is missing"));
    expect(onDamage).toHaveBeenCalledOnce();
    await engine.write([["meta", "height", null]]);
  });
  await expect(opened(() => undefined)).rejects.toThrow(damageIn(storeDir, "height is missing"));
});
