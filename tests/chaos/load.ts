import { KeyPair, mint, register, TransactionError, transfer } from "../../client/node.js";
import type { Cluster } from "./cluster.js";
import type { Random } from "./random.js";

export const COIN = "coin#bank";
export const OPENING_BALANCE = 1000;
const HOLDERS = Array.from({ length: 8 }, (_, i) => KeyPair.fromSeed(`holder${i}`));
export const ACCOUNTS = HOLDERS.map(({ publicKey }) => `${publicKey}@bank`);

export const OPENING = [
  register.domain("bank"),
  register.assetDefinition(COIN),
  ...ACCOUNTS.flatMap((to) => [register.account(to), mint.asset(COIN, { amount: OPENING_BALANCE, to })]),
];

const MAX_UNSETTLED = 200;
const ATTEMPT_MS = 3000;
const TIME_TO_LIVE_MS = 3_600_000;
const WORTH_RETRYING = ["PEER_UNREACHABLE", "TIMEOUT", "UNEXPECTED_REPLY"];

/** A transfer as a peer reported it final. A rejected one has no height. */
export interface Payment {
  readonly hash: string;
  readonly from: string;
  readonly to: string;
  readonly amount: number;
  readonly height: bigint | undefined;
}

/** Sends `rate` transfers a second, some of them overdrafts. Each goes to one peer after another until it is final. */
export function startLoad(cluster: Cluster, rate: number, random: Random, run: AbortController) {
  const payments: Payment[] = [];
  const tally = { unsettled: 0, resent: 0 };
  const anyClient = () => cluster.members[random.below(cluster.members.length)].client;

  async function settle(transaction) {
    for (; ; tally.resent++) {
      try {
        return (await anyClient().submit(transaction, { timeoutMs: ATTEMPT_MS })).block_height;
      } catch (error) {
        if (error instanceof TransactionError && error.code === "TRANSACTION_REJECTED") return undefined;
        if (!WORTH_RETRYING.includes(error.code)) throw error;
        await cluster.pause(500);
      }
    }
  }

  async function pay() {
    const [payer, payee] = random.shuffled([...HOLDERS.keys()]);
    const order = { from: ACCOUNTS[payer], to: ACCOUNTS[payee], amount: 1 + random.below(OPENING_BALANCE / 4) };
    const client = anyClient().as({ domain: "bank", signer: HOLDERS[payer] });
    const transaction = await client.sign(transfer.asset(COIN, order), { timeToLiveMs: TIME_TO_LIVE_MS });
    payments.push({ ...order, hash: transaction.hash, height: await settle(transaction) });
    tally.unsettled--;
  }

  const timer = setInterval(() => {
    if (tally.unsettled >= MAX_UNSETTLED) return;
    tally.unsettled++;
    pay().catch((error) => run.abort(error));
  }, 1000 / rate);
  return { payments, tally, stop: () => clearInterval(timer) };
}
