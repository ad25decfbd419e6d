import fc from "fast-check";
import { log } from "hifumi/client";
import { assetId, DiffEntry, describeChange } from "hifumi/data-model";
import { expect, test } from "vitest";
import { PAGE_BYTES, toBytes } from "../../peer/store/records.js";
import { ALICE, TABLES } from "../ledger/chain.js";
import { folder } from "../store/fixture.js";
import { commitBlock, commitGenesis, OPENING, withChain } from "./ledger.js";

test("each item reads as in its whole block, wherever the pieces end", async () => {
  await withChain(folder(), async ({ chain: writer, store }) => {
    await commitGenesis(writer);
    const note = (length) => [ALICE, log("x".repeat(length))];
    await commitBlock(writer, [note(100)]);
    const exact = 100 + PAGE_BYTES - store.chain.blockBytes(2).length;
    for (const length of [exact - 1, exact, exact + 1, exact + PAGE_BYTES]) await commitBlock(writer, [note(length)]);
    await commitBlock(writer, [...OPENING, ...Array.from({ length: 508 }, (_, i) => note(i % 90))]);
    const { chain } = store;
    expect([3, 4, 5, 6].map((height) => chain.blockBytes(height).length - PAGE_BYTES)).toEqual([-1, 0, 1, PAGE_BYTES]);
    const hex = (bytes) => Buffer.from(bytes).toString("hex");
    for (let height = 1; height <= chain.height; height++) {
      const { transactions } = chain.block(height).payload;
      expect(transactions.map((_, at) => chain.transaction(height, at).hash)).toEqual(
        transactions.map((it) => it.hash),
      );
      expect(() => chain.transaction(height, transactions.length)).toThrow(RangeError);
      for (const tree of ["receipts", "diff"]) {
        const leaves = chain.leaves(height, tree);
        expect(leaves.map((_, at) => hex(chain.leaf(height, tree, at)))).toEqual(leaves.map(hex));
        for (const at of [-1, 0.5, leaves.length]) expect(() => chain.leaf(height, tree, at)).toThrow(RangeError);
      }
    }
  });
});

test("every row of a real diff is described as its table would show it", async () => {
  const kinds = new Set();
  await withChain(folder(), async ({ chain, store }) => {
    await commitGenesis(chain);
    await commitBlock(chain, OPENING);
    for (const entry of [1, 2].flatMap((height) =>
      store.chain.leaves(height, "diff").map((it) => DiffEntry.decode(it)),
    )) {
      const { kind, id, value } = describeChange(entry);
      if (kind === "internal") continue;
      const { codec } = Object.values(TABLES).find(({ tag }) => tag === String.fromCharCode(entry.key[0]));
      const row = codec.decode(entry.value);
      expect(value).toEqual(kind === "executor" ? Buffer.from(row).toString("base64") : codec.toJSON(row));
      expect(id).toBe(value.id ?? id);
      kinds.add(kind);
    }
  });
  expect(kinds.size).toBeGreaterThanOrEqual(11);
});

test("a removed row is named by its key alone, whatever its names hold", () => {
  const name = fc.string({ unit: fc.constantFrom("a", "\x00", "\x01", "\x02", "é", "😀", "\ufeff"), minLength: 1 });
  const key = fc.constantFrom(ALICE.split("@")[0], `e70121${"02".repeat(33)}`, `ea0130${"AB".repeat(48)}`);
  const removal = (table, id) => describeChange({ key: toBytes(TABLES[table].storedKey(id)), value: null });
  const property = fc.property(name, name, name, key, (a, b, c, signatory) => {
    const account = `${signatory}@${c}`;
    for (const [table, kind, id, shown = id] of [
      ["domains", "domain", a],
      ["accounts", "account", account],
      ["definitions", "asset_definition", `${a}#${b}`],
      ["assets", "asset", assetId(`${a}#${b}`, account)],
      ["nfts", "nft", `${a}$${b}`],
      ["accountRoles", "account_role", [account, a], `${account} ${a}`],
    ]) {
      expect(removal(table, id)).toEqual({ kind, id: shown, value: null });
    }
  });
  fc.assert(property, { seed: 3, numRuns: 100 });
});

test.each(["d", "dx", "dx\x00y", "dx\x01\x00", "d\xff\x00", "ax\x00\x09", "ax\x00\x00short"])(
  "the key %j, which no ledger writes, is refused",
  (key) => expect(() => describeChange({ key: toBytes(key), value: null })).toThrow(/key|data|buffer/),
);
