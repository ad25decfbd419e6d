import assert from "node:assert/strict";
import type { Cluster, Member } from "./cluster.js";
import { ACCOUNTS, COIN, OPENING_BALANCE, type Payment } from "./load.js";

function expectedBalances(payments: readonly Payment[]) {
  const change = (account, { from, to, amount }) => amount * (Number(to === account) - Number(from === account));
  const approved = payments.filter(({ height }) => height !== undefined);
  return ACCOUNTS.map((account) => approved.reduce((sum, each) => sum + change(account, each), OPENING_BALANCE));
}

/** Gives the peer's block hashes, oldest first. */
async function auditPeer({ client: { find }, peer: { name } }: Member, payments: readonly Payment[]) {
  const headers = find.blockHeaders().select((header) => header.hash);
  const hashes = (await headers.fetchSize(5000).all()).reverse();
  const heights = new Map(hashes.map((hash, index) => [hash, BigInt(index + 1)]));
  const stored = new Map<string, bigint | undefined>();
  for await (const { value, block_hash, error } of find.transactions().fetchSize(1000)) {
    const height = heights.get(block_hash);
    assert(!stored.has(value.hash), `${name} holds ${value.hash} twice`);
    if (height !== 1n) stored.set(value.hash, error === null ? height : undefined);
  }
  for (const { hash, height } of payments) {
    assert(stored.has(hash), `${name} has lost ${hash}`);
    assert(stored.get(hash) === height, `${name} has ${hash} approved at ${stored.get(hash)}, not at ${height}`);
  }
  assert.equal(stored.size, payments.length, `${name} holds transactions that nobody sent`);
  const balances = await Promise.all(ACCOUNTS.map(async (id) => Number(`${await find.balance(COIN, id)}`)));
  assert.deepEqual(balances, expectedBalances(payments), `${name} has the balances ${balances}`);
  return hashes;
}

/** Throws unless every peer holds each payment once, as it was reported, and the balances that follow. */
export async function audit(cluster: Cluster, payments: readonly Payment[]) {
  await cluster.until("the chain came to rest", async () => {
    const [first, ...rest] = await cluster.statuses();
    const tip = await cluster.members[0].client.find.blockHeaders().first();
    // An empty block closes each spell of activity.
    const isClosed = tip?.transactions_hash === null && tip.height === first?.blocks;
    return isClosed && rest.every((status) => status?.blocks === first.blocks);
  });
  const chains = [];
  for (const member of cluster.members) chains.push(await auditPeer(member, payments));
  for (const hashes of chains) assert(hashes.join() === chains[0].join(), "The peers have different blocks");
  return chains[0].length;
}
