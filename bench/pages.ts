// Whether the first page of a JSON list costs more as the chain grows.
import { randomInt } from "node:crypto";
import { setTimeout as pause } from "node:timers/promises";
import { grant, log, mint, permission, register, setMetadata } from "../client/node.js";
import { Executable, type InstructionBox, signTransaction } from "../data-model/index.js";
import type { TestNetwork } from "../testing/index.js";
import { type Bank, COIN, type Holder, holder, payment } from "./bank.js";
import { Connection, get } from "./http.js";
import { median, millisecondsOf, scaled } from "./measure.js";
import { signPayments } from "./payments.js";
import type { LoadOptions } from "./program.js";
import { judge, report, showProgress, whole } from "./report.js";
import { batchRoute, pack, sendAll } from "./sender.js";

export const FEW_TRANSACTIONS = 1000;
/** Each round gives every list an item, so that all first pages are full on both chains. */
const ROUNDS = 25;
const PAGE_ITEMS = 20;
const WARM_UP = 200;
const SAMPLES = 500;
const POLL_MS = 20;
const STALL_POLLS = 3000;
const BADGE = "badge0$wonderland";

type LoneBank = Bank<TestNetwork>;

/** Its history has a few transfers in a thousand, so each of its entries is in another block. */
const watched = holder(0);

/** What one round has besides payments. The last is rejected. */
function landmarks({ network: { chain, client, keyPair } }: LoneBank, round: number): Uint8Array[] {
  const owner = { id: client.account, keyPair };
  const sign = (by: Holder, ...instructions: InstructionBox[]): Uint8Array => {
    const payload = { chain, authority: by.id, creation_time_ms: BigInt(Date.now()), time_to_live_ms: null };
    const rest = { instructions: Executable.Instructions(instructions), nonce: null, metadata: new Map() };
    return signTransaction({ ...payload, ...rest }, by.keyPair).bytes;
  };
  const [domain, definition] = [`domain${round}`, `token${round}#wonderland`];
  return [
    sign(
      owner,
      register.domain(domain),
      register.assetDefinition(definition),
      mint.asset(definition, { amount: 1, to: watched.id }),
      register.nft(`badge${round}$wonderland`),
      register.role(`role${round}`, { grantTo: owner.id }),
      grant.role(`role${round}`, { to: watched.id }),
      grant.role("role0", { to: holder(round + 1).id }),
      grant.permission(permission.CanRegisterAccount(domain), { to: watched.id }),
      register.trigger(`trigger${round}`, { run: log("run"), authority: owner.id }),
    ),
    sign(owner, setMetadata.nft(BADGE, "round", round)),
    sign(watched, payment(watched, holder(1))),
    sign(watched, payment(holder(1), watched)),
  ];
}

async function decidedBy({ client }: TestNetwork): Promise<number> {
  const { txs_approved, txs_rejected } = await client.status();
  return Number(txs_approved + txs_rejected);
}

async function untilDecided(network: TestNetwork, target: number): Promise<void> {
  for (let polls = 0; (await decidedBy(network)) < target; polls++) {
    if (polls >= STALL_POLLS) throw new Error(`The peer does not reach ${target} transactions`);
    await pause(POLL_MS);
  }
}

/** Brings the chain to so many transactions. The landmarks go in the middle of payments, and so into full blocks. */
export async function fillChain(bank: LoneBank, total: number, { batch, inFlight }: LoadOptions): Promise<void> {
  const { network } = bank;
  const route = batchRoute(batch);
  for (let round = 0; round < ROUNDS; round++) {
    const before = await decidedBy(network);
    const count = Math.round((total - before) / (ROUNDS - round));
    const marks = landmarks(bank, round);
    const transactions = await signPayments(bank, count - marks.length);
    transactions.splice(count >> 1, 0, ...marks);
    const turn = ({ first }: { first: number }): Promise<void> => untilDecided(network, before + first - inFlight);
    await sendAll(pack(route, transactions), { route, urls: [network.peers[0].url], connections: 2, turn });
    await untilDecided(network, before + count);
    showProgress("Committing transactions", before + count, total);
  }
}

async function fullestRecentBlock({ peers: [{ url }] }: TestNetwork): Promise<number> {
  const response = await fetch(`${url}/v1/blocks?empty=false`);
  const { items } = (await response.json()) as { items: { height: number; transaction_count: number }[] };
  return items.reduce((most, block) => (block.transaction_count > most.transaction_count ? block : most)).height;
}

/** Every list under each of its filters, with stand-ins for the ids. */
const LISTS = [
  ...["domains", "domains?owner=OWNER"],
  ...["accounts", "accounts?domain=wonderland", "accounts?role=role0", "accounts/ACCOUNT/permissions"],
  ...["asset-definitions", "asset-definitions?domain=wonderland", "asset-definitions?owner=OWNER"],
  ...["assets", "assets?account=ACCOUNT", "assets?definition=COIN", "assets?domain=wonderland"],
  ...["nfts", "nfts?domain=wonderland", "nfts?owner=OWNER"],
  ...["roles", "roles?account=ACCOUNT", "triggers", "triggers?authority=OWNER", "peers"],
  ...["blocks", "blocks?empty=false", "blocks/BLOCK/diff"],
  ...["transactions", "transactions?status=approved", "transactions?status=rejected", "transactions?block=BLOCK"],
  ...["transactions?authority=ACCOUNT", "transactions?authority=ACCOUNT&status=rejected"],
  ...["accounts/ACCOUNT/history", "asset-definitions/COIN/history", "nfts/NFT/history"],
];

function shuffled<T>(items: readonly T[]): T[] {
  const left = [...items];
  return items.flatMap(() => left.splice(randomInt(left.length), 1));
}

/** Times one request for a list's first page. */
async function sampler({ network }: LoneBank, connection: Connection): Promise<(list: string) => Promise<number>> {
  const block = await fullestRecentBlock(network);
  const ids = { OWNER: network.client.account, ACCOUNT: watched.id, COIN, NFT: BADGE, BLOCK: block };
  return async (list) => {
    const request = get(`/v1/${list.replace(/[A-Z]+/g, (name) => encodeURIComponent(ids[name as keyof typeof ids]))}`);
    let body = "";
    const elapsed = await millisecondsOf(async () => {
      body = (await connection.exchange([request])).join("");
    });
    const { length } = (JSON.parse(body) as { items: unknown[] }).items;
    if (length !== (list === "peers" ? 1 : PAGE_ITEMS))
      throw new Error(`The first page of ${list} has ${length} items`);
    return elapsed;
  };
}

export async function measurePages(small: LoneBank, large: LoneBank, scale: number): Promise<void> {
  const toSmall = await Connection.open(small.network.peers[0].url);
  const toLarge = await Connection.open(large.network.peers[0].url);
  const [sampleSmall, sampleLarge] = [await sampler(small, toSmall), await sampler(large, toLarge)];
  const times = LISTS.map((list) => ({ list, few: [] as number[], many: [] as number[] }));
  const warmUp = scaled(WARM_UP, scale);
  // All in turn, so that no list is timed with its own pages alone in the caches. In a fixed order, a pause that comes
  // once a round, as garbage collection does, would always fall on the same list.
  for (let n = 0; n < warmUp + scaled(SAMPLES, scale); n++) {
    for (const { list, few, many } of shuffled(times)) {
      few.push(await sampleSmall(list));
      many.push(await sampleLarge(list));
    }
  }
  toSmall.close();
  toLarge.close();
  const sizes = await Promise.all([small, large].map(async ({ network }) => whole(await decidedBy(network))));
  report("First page, median", `at ${sizes.join(" and at ")} transactions`);
  const ratios = times.map(({ list, few, many }) => {
    const [before, after] = [median(few.slice(warmUp)), median(many.slice(warmUp))];
    report(list, `${before.toFixed(2)} ms, ${after.toFixed(2)} ms, ${(after / before).toFixed(2)} times as long`);
    return after / before;
  });
  report("The highest ratio", `${Math.max(...ratios).toFixed(2)}, against a target of 2`);
  judge("the first page of every list and history takes at most twice as long", Math.max(...ratios) <= 2);
}
