import { copyFileSync, mkdtempSync, readdirSync, readFileSync, rmSync, truncateSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import {
  DiffEntry,
  genesisHash,
  merkleRoot,
  peersHash,
  Receipt,
  SignedBlock,
  scale,
  sealTransaction,
} from "hifumi/data-model";
import { verifyStore } from "hifumi/peer";
import { afterAll, beforeAll, expect, onTestFinished, test, vi } from "vitest";
import { Replay } from "../../peer/audit/replay.js";
import { StoredChain } from "../../peer/store/chain-reader.js";
import { Batch } from "../../peer/store/indexes/batch.js";
import { postingOf } from "../../peer/store/indexes/lists.js";
import { runWrites } from "../../peer/store/indexes/runs.js";
import { inspectAll } from "../../peer/store/inspect.js";
import { cut, placeOf } from "../../peer/store/parts.js";
import { count, hashKey, heightKey, Identity, Leaves, Location, Summary } from "../../peer/store/records.js";
import { dataFile, folder, overwrite, text, viewing, withEngine } from "./fixture.js";
import { ACCOUNT, certify, EVENTFUL, GENESIS, IDENTITY, OWNER, PEERS, writeHistory } from "./history.js";

const sound = mkdtempSync(join(tmpdir(), "hifumi-store-"));
beforeAll(() => writeHistory(sound, EVENTFUL));
afterAll(() => rmSync(sound, { recursive: true }));

function copy() {
  const directory = folder();
  copyFileSync(dataFile(sound), dataFile(directory));
  return directory;
}

// Each of these gives the writes of one forgery, from a view of the store.
const edit = (table, key, codec, change) => (view) => [
  [table, key, codec.encode(change(codec.decode(view.get(table, key), { trusted: true })))],
];
const summary = (height, change) => edit("summaries", heightKey(height), Summary, (s) => ({ ...s, ...change(s) }));
const block = (height, change) => edit("blocks", heightKey(height), SignedBlock, (b) => ({ ...b, ...change(b) }));
const leaves = (height, tree, change) => (view) =>
  cut(placeOf(height, tree), Leaves.encode(change(new StoredChain(view).leaves(height, tree))));
const transactions = (height, change) =>
  block(height, ({ payload }) => ({ payload: { ...payload, transactions: change(payload.transactions) } }));
const votes = (height, change) =>
  summary(height, ({ certificate }) => ({ certificate: { ...certificate, votes: change(certificate.votes) } }));
const signedBy =
  (height, signers, change = {}, first = undefined) =>
  (view) =>
    summary(height, (s) => {
      const genesis = genesisHash({ ...IDENTITY, commitment: first ?? new StoredChain(view).summary(1).commitment });
      const commitment = { ...s.commitment, ...change };
      return { commitment, certificate: certify(genesis, commitment, height, signers) };
    })(view);
const put = (table, key, value) => () => [[table, key, value]];
const firstRow = (table, prefix, value) => (view) => [[table, [...view.scan(table, prefix, prefix)][0][0], value]];
const flipped = (bytes) => bytes.map((byte, index) => (index === 0 ? byte ^ 1 : byte));
const zero = new Uint8Array(1);
const offsets = placeOf(2, "offsets")[1];
const moreIndexed = (add) => (view) => {
  const batch = new Batch(view);
  add(batch);
  return runWrites(view, batch.cursor());
};
const touch = (height) => (batch) => batch.of(ACCOUNT).history.push(postingOf({ height, index: 9 }));
const someHash = "11".repeat(32);

/** Other first peers, with a commitment to match: what a forger needs before signing a chain of their own. */
function otherFirstPeers(view) {
  const value = scale.vec(scale.bytes).encode([]);
  const diff = new StoredChain(view)
    .leaves(1, "diff")
    .map((leaf) =>
      text(DiffEntry.decode(leaf).key) === "V" ? DiffEntry.encode({ key: Buffer.from("V"), value }) : leaf,
    );
  const forged = { diff_root: merkleRoot("diff", diff), next_peers_hash: peersHash([]) };
  return [
    ...leaves(1, "diff", () => diff)(view),
    ...summary(1, ({ commitment }) => ({ commitment: { ...commitment, ...forged } }))(view),
  ];
}

async function forged(...forgeries) {
  const directory = copy();
  await withEngine(directory, (engine) =>
    engine.write(viewing(engine, (view) => forgeries.flatMap((forge) => forge(view)))),
  );
  // No checksum gives it away.
  inspectAll(directory);
  return directory;
}

test("a true store passes, through changes of its peers, and is left as it was", async () => {
  const [directory, scratch, stages] = [copy(), folder(), new Set()];
  vi.stubEnv("TMPDIR", scratch);
  onTestFinished(() => void vi.unstubAllEnvs());
  const facts = await verifyStore(directory, { onProgress: ({ stage }) => stages.add(stage) });
  expect(facts).toMatchObject({ ...IDENTITY, height: 7, transactions: 12 });
  expect([...stages]).toEqual(["blocks", "pages", "world", "indexes"]);
  expect([readdirSync(directory), readdirSync(scratch)]).toEqual([["data.mdb"], []]);
  expect(readFileSync(dataFile(directory)).equals(readFileSync(dataFile(sound)))).toBe(true);
  expect(await verifyStore(dataFile(sound), { genesisKey: GENESIS.publicKey })).toEqual(facts);
});

const resigned = ([first, ...rest]) => [sealTransaction({ ...first, signature: flipped(first.signature) }), ...rest];
const approved = ([first, second, ...rest]) => [
  first,
  Receipt.encode({ ...Receipt.decode(second), rejection: null }),
  ...rest,
];
const moved = Location.encode({ height: 2, index: 1 });

test.each([
  ["other first peers", otherFirstPeers, "block 1: executing it gives other results"],
  [
    "another genesis key",
    put("meta", "identity", Identity.encode({ ...IDENTITY, genesisKey: OWNER.publicKey })),
    "block 1: it is not signed by",
  ],
  ["another chain", put("meta", "identity", Identity.encode({ ...IDENTITY, chain: "x" })), "block 1: it is for chain"],
  ["a cut diff of genesis", leaves(1, "diff", (all) => all.slice(1)), "block 1: its diff does not have the root"],
  ["votes for genesis", signedBy(1, PEERS), "block 1: it has a certificate"],
  ["a false signature", transactions(2, resigned), "block 2: .*Transaction signature is invalid"],
  ["a dropped transaction", transactions(2, (all) => all.slice(1)), "block 2: .*Transactions' hash incorrect"],
  [
    "swapped transactions",
    transactions(4, (all) => all.toReversed()),
    "block 4: its header, its signature or its transactions",
  ],
  ["a hidden rejection", block(2, () => ({ errors: new Map() })), "block 2: the rejections or signatures"],
  [
    "an added signature",
    block(3, (b) => ({ signatures: [...b.signatures, [1n, zero]] })),
    "block 3: the rejections or signatures",
  ],
  ["a false receipt", leaves(2, "receipts", approved), "block 2: its receipts do not have the root"],
  ["a cut diff", leaves(6, "diff", (all) => all.slice(1)), "block 6: its diff does not have the root"],
  [
    "too few votes",
    votes(4, (all) => all.slice(1)),
    "block 4: its certificate is not signed by a quorum of .* 3 peers",
  ],
  ["one vote thrice", votes(4, ([vote]) => [vote, vote, vote]), "block 4: its certificate"],
  ["the votes of former peers", signedBy(6, PEERS), "block 6: its certificate .* 2 peers"],
  ["the votes of later peers", signedBy(3, PEERS.slice(1)), "block 3: its certificate .* 1 peers"],
  [
    "a block certified for another genesis",
    signedBy(3, [PEERS[0]], {}, someHash),
    "block 3: its certificate is not signed",
  ],
  [
    "a block built on another genesis",
    signedBy(2, [PEERS[0]], { previous: someHash }, someHash),
    "block 2: it does not follow block 1",
  ],
  ["a certified fork", signedBy(2, [PEERS[0]], { previous: someHash }), "block 2: it does not follow block 1"],
  [
    "certified other peers",
    signedBy(2, [PEERS[0]], { next_peers_hash: someHash }),
    "block 2: its diff leaves other peers",
  ],
  ["a false count", summary(5, () => ({ rejectedSoFar: 0 })), "block 5: its summary"],
  ["a missing block", put("blocks", heightKey(3), null), "block 3: a part of block 3 is missing"],
  ["a record that is none", put("summaries", heightKey(3), zero), "block 3: a record cannot be read"],
  ["too great a height", put("meta", "height", count.encode(8)), "block 8: a part of block 8 is missing"],
  [
    "too small a height",
    put("meta", "height", count.encode(6)),
    "damaged: the table `blocks` has 7 entries, but its 6 blocks",
  ],
  ["a lost index of a block", firstRow("hashes", "b", null), "block \\d: the index of hashes does not lead to it$"],
  ["a false index", put("hashes", hashKey("transaction", EVENTFUL[4][0].hash), moved), "block 6: .* its transaction 0"],
  [
    "an added index",
    put("hashes", hashKey("transaction", someHash), moved),
    "the table `hashes` has 20 entries, .* for 19",
  ],
  ["another balance", firstRow("world", "b", zero), "block 6: the row `bwonderland.* is not as this block left it$"],
  ["a lost row", put("world", "V", null), "block 5: the row `V` of the table `world`, which it wrote, is missing"],
  [
    "a lost last row",
    (view) => [["world", [...view.scan("world", "", "")].at(-1)[0], null]],
    "which it wrote, is missing$",
  ],
  ["a revived row", put("world", "dpassing\x00", zero), "damaged: the world has the row `dpassing\\\\x00`"],
  ["false offsets", (view) => [["results", offsets, flipped(view.get("results", offsets))]], "block 2: its offsets"],
  ["a stray piece", put("blocks", `${heightKey(2)}\x00\x00\x00\x09`, zero), "the table `blocks` has \\d+ entries"],
  ["a false count of rows", moreIndexed((batch) => batch.count("d", 1)), "other histories or counts than its blocks"],
  ["an added entry of a history", moreIndexed(touch(8)), "other histories or counts than its blocks"],
  ["an entry out of its turn", moreIndexed(touch(1)), "the runs of its indexes are out of order"],
  ["a lost page of the indexes", firstRow("index", "r", null), "its indexes"],
  ["a page of no run", put("index", "rzzzzzz", zero), "its indexes have a page of no run"],
  ["a lost peer set", firstRow("index", "p", null), "block 1: the row .* of the table `index`, which it wrote, is"],
  ["a false memo", firstRow("index", "m", zero), "of the table `index` is not as this block left it"],
  ["indexes that claim too much", put("meta", "indexed", count.encode(8)), "its indexes have 8 blocks"],
  ["another long row", firstRow("long", "", zero), "block 4: the row .* of the table `long` is not as"],
])("%s is found", async (_, forgery, fault) => {
  await expect(verifyStore(await forged(forgery))).rejects.toThrow(new RegExp(fault));
});

test("of several faults, the one in the lowest block is named", async () => {
  const blocks = await forged(
    votes(6, () => []),
    votes(3, () => []),
    put("world", "V", null),
  );
  await expect(verifyStore(blocks)).rejects.toThrow(`The store in ${blocks} is damaged at block 3: its certificate`);
  const rows = await forged(put("world", "A", zero), put("world", "V", null), put("world", "X", zero));
  await expect(verifyStore(rows)).rejects.toThrow(/at block 1: the row `X` .*In all, 3 rows are wrong$/);
});

test("damage to the file is named, and never crashes the reader", async () => {
  const [altered, short, blank] = [copy(), copy(), copy()];
  overwrite(altered, "ouser", "ousel");
  await expect(verifyStore(altered)).rejects.toThrow(/at block 4: data.mdb has been altered: .*fails its checksum/);
  truncateSync(dataFile(short), 20_000);
  await expect(verifyStore(short)).rejects.toThrow("is damaged: data.mdb is cut short");
  writeFileSync(dataFile(blank), readFileSync(dataFile(blank)).fill(0xff, 8192));
  writeFileSync(join(blank, "lock.mdb"), "");
  await expect(verifyStore(blank)).rejects.toThrow(/is damaged: data.mdb has (a malformed page|no valid header)/);
});

test("what is no store of this version and key is refused by name", async () => {
  const empty = folder();
  await expect(verifyStore(join(empty, "gone"))).rejects.toThrow("gone. It does not exist");
  await expect(verifyStore(empty)).rejects.toThrow("It has no data.mdb");
  expect(readdirSync(empty)).toEqual([]);
  writeFileSync(join(empty, "blocks.data"), "");
  await expect(verifyStore(empty)).rejects.toThrow("the blocks of an Iroha peer");
  await withEngine(empty, () => expect(verifyStore(empty)).rejects.toThrow("already open in this process"));
  await expect(verifyStore(empty)).rejects.toThrow("holds no block yet");
  await expect(verifyStore(sound, { genesisKey: OWNER.publicKey })).rejects.toThrow(`, not ${OWNER.publicKey}`);
  await expect(verifyStore(await forged(put("meta", "format", scale.u32.encode(3))))).rejects.toThrow("has format 3");
  const later = await forged(signedBy(2, [PEERS[0]], { protocol: 99 }));
  await expect(verifyStore(later)).rejects.toThrow(/^Block 2 is of protocol 99.*upgrade/);
});

test("a replayed world is the same when every diff goes to its file", async () => {
  const long = "k".repeat(1500);
  const diffs = [
    ["a", "b", `${long}1`, `${long}2`].map((key) => [key, zero]),
    [
      ["a", null],
      [`${long}1`, null],
    ],
    [["b", Uint8Array.of(7)]],
  ];
  const worlds = [];
  for (const replay of [new Replay(), new Replay(0)]) {
    for (const [index, diff] of diffs.entries()) replay.apply(diff, index + 1);
    worlds.push([...replay.entries("world")].map(({ key, value, height }) => [key.length, value[0], height]));
    await replay.close();
  }
  expect(worlds).toEqual(
    Array(2).fill([
      [1, 7, 3],
      [1025, 1, 2],
    ]),
  );
});
