// The workload: accounts that each hold some of one asset, and pay each other one unit at a time.
import { KeyPair, register, transfer } from "../client/node.js";
import {
  type AccountId,
  accountId,
  assetId,
  InstructionBox,
  MintBox,
  Numeric,
  RegisterBox,
} from "../data-model/index.js";
import { approvedBy, approvedOnAll, untilApproved } from "./commits.js";
import type { Network } from "./network.js";
import { showProgress } from "./report.js";

export const FEW_ACCOUNTS = 1000;

export const COIN = "coin#wonderland";
const OPENING_BALANCE = Numeric.fromJSON("1000000");
const OPENINGS_IN_FLIGHT = 3;
// A prime, so that its multiples visit every account, each far from the one before.
const STRIDE = 611_953;

export interface Holder {
  readonly id: AccountId;
  readonly keyPair: KeyPair;
}

/** A network on which the first `accounts` holders have a balance. */
export interface Bank<N extends Network = Network> {
  readonly network: N;
  readonly accounts: number;
}

const firstHolders: Holder[] = [];

export function holder(index: number): Holder {
  const known = firstHolders[index];
  if (known !== undefined) return known;
  const keyPair = KeyPair.fromSeed(`holder ${index}`);
  const made = { id: accountId(keyPair.publicKey, "wonderland"), keyPair };
  if (index < FEW_ACCOUNTS) firstHolders[index] = made;
  return made;
}

/** The index of the n-th holder in an order that is spread over all of them. */
export function scattered(n: number, accounts: number): number {
  return (n * STRIDE) % accounts;
}

// Without the SDK's builders, whose check of a key takes longer than making it.
function opening({ id }: Holder): InstructionBox[] {
  return [
    InstructionBox.Register(RegisterBox.Account({ object: { id, metadata: new Map() } })),
    InstructionBox.Mint(MintBox.Asset({ object: OPENING_BALANCE, destination: assetId(COIN, id) })),
  ];
}

export async function openBank<N extends Network>(
  network: N,
  accounts: number,
  perTransaction = 2000,
): Promise<Bank<N>> {
  let sent = (await approvedBy(network)) + 1;
  await network.client.send(register.assetDefinition(COIN));
  await untilApproved(network, sent);
  for (let first = 0; first < accounts; first += perTransaction) {
    const length = Math.min(perTransaction, accounts - first);
    await network.client.send(Array.from({ length }, (_, i) => opening(holder(first + i))).flat());
    await untilApproved(network, ++sent - OPENINGS_IN_FLIGHT);
    showProgress("Opening accounts", first + length, accounts);
  }
  await approvedOnAll(network.peers, sent);
  return { network, accounts };
}

export function payment(from: Holder, to: Holder): InstructionBox {
  return transfer.asset(COIN, { amount: 1, from: from.id, to: to.id });
}

export async function assertBalanced({ network, accounts }: Bank): Promise<void> {
  let sum = 0n;
  for await (const { id, value } of network.client.find.assets()) if (id.startsWith("coin#")) sum += value.mantissa;
  if (sum !== OPENING_BALANCE.mantissa * BigInt(accounts)) throw new Error(`The balances add up to ${sum}`);
}
