// The workload: accounts that each hold some of one asset, and pay each other one unit at a time.
import { setTimeout as pause } from "node:timers/promises";
import { type Client, KeyPair, mint, register, transfer } from "../client/node.js";
import { type AccountId, accountId, Executable, type InstructionBox, signTransaction } from "../data-model/index.js";
import type { TestNetwork, TestPeer } from "../testing/index.js";

const COIN = "coin#wonderland";
const OPENING_BALANCE = 1_000_000n;
const COMMIT_DEADLINE_MS = 300_000;

export interface Holder {
  readonly id: AccountId;
  readonly keyPair: KeyPair;
}

export function holder(index: number): Holder {
  const keyPair = KeyPair.fromSeed(`holder ${index}`);
  return { id: accountId(keyPair.publicKey, "wonderland"), keyPair };
}

export async function openAccounts({ client, peers }: TestNetwork, holders: readonly Holder[]): Promise<void> {
  const opening = ({ id }: Holder): InstructionBox[] => [
    register.account(id),
    mint.asset(COIN, { amount: OPENING_BALANCE, to: id }),
  ];
  await client.submit([register.assetDefinition(COIN), ...holders.flatMap(opening)]);
  await approvedOnAll(peers, (await client.status()).txs_approved);
}

export function payment(from: Holder, to: Holder): InstructionBox {
  return transfer.asset(COIN, { amount: 1, from: from.id, to: to.id });
}

let nonce = 0;

/** Each holder in turn pays another one, and signs for it. */
export function signPayments(chain: string, holders: readonly Holder[], count: number): Uint8Array[] {
  return Array.from({ length: count }, (_, i) => {
    const from = holders[i % holders.length] as Holder;
    const to = holders[(i + 1 + ((i * 7919) % (holders.length - 1))) % holders.length] as Holder;
    const payload = {
      chain,
      authority: from.id,
      creation_time_ms: BigInt(Date.now()),
      instructions: Executable.Instructions([payment(from, to)]),
      time_to_live_ms: null,
      nonce: ++nonce,
      metadata: new Map(),
    };
    return signTransaction(payload, from.keyPair).bytes;
  });
}

export function clientOf({ client }: TestPeer, { keyPair }: Holder): Client {
  return client.as({ domain: "wonderland", signer: keyPair });
}

/** Resolves when every one of these peers has approved so many transactions. Rejects if any was rejected. */
export async function approvedOnAll(peers: readonly TestPeer[], count: bigint): Promise<void> {
  const signal = AbortSignal.timeout(COMMIT_DEADLINE_MS);
  for (const { client } of peers) {
    for (;;) {
      const { txs_approved, txs_rejected } = await client.status({ signal });
      if (txs_rejected > 0n) throw new Error(`${txs_rejected} transactions were rejected`);
      if (txs_approved >= count) break;
      await pause(10);
    }
  }
}

/** Holds back the n-th transaction from now on until at most `limit` before it are uncommitted. */
export async function inFlightLimit(
  client: Client,
  limit: number,
): Promise<(index: number) => Promise<void> | undefined> {
  const approved = async (): Promise<number> => Number((await client.status()).txs_approved);
  const signal = AbortSignal.timeout(COMMIT_DEADLINE_MS);
  const before = await approved();
  let allowed = limit;
  let polling: Promise<void> | undefined;
  const poll = async (): Promise<void> => {
    await pause(40, undefined, { signal });
    allowed = (await approved()) - before + limit;
    polling = undefined;
  };
  const wait = async (index: number): Promise<void> => {
    while (index >= allowed) {
      polling ??= poll();
      await polling;
    }
  };
  return (index) => (index < allowed ? undefined : wait(index));
}

export async function assertBalanced({ client }: TestNetwork, holders: readonly Holder[]): Promise<void> {
  let sum = 0n;
  for await (const { id, value } of client.find.assets()) if (id.startsWith("coin#")) sum += value.mantissa;
  if (sum !== OPENING_BALANCE * BigInt(holders.length)) throw new Error(`The balances add up to ${sum}`);
}
