import { log } from "hifumi/client";
import { scale } from "hifumi/data-model";
import { expect, test } from "vitest";
import { MAX_TRANSACTION_ITEMS } from "../../peer/ledger/limits.js";
import { LIMITS } from "../../peer/torii/limits.js";
import { manyKeys } from "./inputs.js";
import { MIB, rig } from "./rig.js";

const PATH = "/v1/transactions";
const LOG = [log("a")];
const batchOf = (transactions) => Buffer.concat([scale.compactU32.encode(transactions.length), ...transactions]);

test("the longest batch", async () => {
  const peer = await rig();
  const body = batchOf(peer.sign(LIMITS.batchTransactions, LOG));
  const reply = await peer.one("the longest batch", () => peer.request(PATH, body), peer.commits);
  expect(JSON.parse(`${reply.body}`).filter(({ accepted }) => accepted)).toHaveLength(LIMITS.batchTransactions);
  const counts = await peer.many("  32 at once", () => peer.statuses(PATH, Array(32).fill(body)), peer.commits);
  expect(counts).toEqual({ 200: 32 });
});

test("batches of transactions with the most items", async () => {
  const peer = await rig();
  const metadata = manyKeys(MAX_TRANSACTION_ITEMS - 1);
  const [{ length }] = peer.sign(1, LOG, metadata);
  const body = batchOf(peer.sign(Math.floor((16 * MIB - 4) / length), LOG, metadata));
  const send = () => peer.statuses(PATH, Array(3).fill(body));
  expect(await peer.many("3 batches of transactions with the most items", send, peer.commits)).toEqual({ 200: 3 });
});
